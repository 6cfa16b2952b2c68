//! Keeps a read a read: a caller who may not write cannot send a method override along with one.

use std::sync::Arc;
use std::sync::atomic::Ordering;

use http::header;
use serde_json::{Map, Value};

use super::{AccountSession, Call, Payload, RawCall};
use crate::body::Body;
use crate::error::{Code, Result};
use crate::store::principal::{Principal, Role};
use crate::wire::method_override::{is_in_body, is_in_pairs, is_parameter};

impl AccountSession {
    /// Binds the calls to the policies of `caller`, and lets reads carry a method override if it may
    /// write anyway. Until then none may.
    pub(crate) fn for_principal(self: Arc<Self>, caller: &Principal) -> Arc<Self> {
        self.may_write.store(caller.require(Role::Write).is_ok(), Ordering::Relaxed);
        self.is_admin.store(caller.role == Role::Admin, Ordering::Relaxed);
        self.under_policies_of(caller)
    }

    pub(super) fn refuse_override(&self, call: &Call) -> Result<()> {
        if self.may_write.load(Ordering::Relaxed) || call.role() != Role::Read {
            return Ok(());
        }
        refuse_if(has_override(call))
    }

    /// A body has to be read whole for this, so one that is too large to hold is refused.
    pub(super) fn refuse_raw_override(&self, call: &RawCall<'_>) -> Result<()> {
        if self.may_write.load(Ordering::Relaxed) || !call.method.is_safe() {
            return Ok(());
        }
        let in_body = match &call.body {
            body if body.is_empty() => false,
            Body::Whole(body) if !call.headers.contains_key(header::CONTENT_ENCODING) => {
                is_in_body(body)
            }
            _ => return Err(Code::Forbidden.error(UNSEARCHABLE)),
        };
        refuse_if(in_body || has_override_in_target(call))
    }
}

pub(super) fn has_override(call: &Call) -> bool {
    let query = call.query.values();
    let remote_query = query.get("remote_query").and_then(Value::as_object);
    let in_body = match &call.payload {
        Payload::None => false,
        Payload::Json(body) | Payload::Other(body, _) => is_in_body(body),
    };
    let in_spelling = call.query.spelled().is_some_and(|it| is_in_pairs(it.as_bytes()));
    in_body || in_spelling || is_among(query) || remote_query.is_some_and(is_among)
}

pub(super) fn has_override_in_target(call: &RawCall<'_>) -> bool {
    let segments = call.path.split('/').filter(|segment| segment.contains(';'));
    segments.chain(call.query).any(|it| is_in_pairs(it.as_bytes()))
}

fn is_among(parameters: &Map<String, Value>) -> bool {
    fn holds(name: &str, value: &Value) -> bool {
        match value {
            Value::String(text) => is_parameter(name, text),
            Value::Array(items) => items.iter().any(|item| holds(name, item)),
            Value::Object(members) => members.values().any(|member| holds(name, member)),
            _ => false,
        }
    }
    parameters.iter().any(|(name, value)| holds(name, value))
}

pub(super) fn refuse_if(has_override: bool) -> Result<()> {
    if has_override { Err(Code::Forbidden.error(OVERRIDE)) } else { Ok(()) }
}

const OVERRIDE: &str = "a read cannot carry a method override such as `_method`; that needs a token with the role `write`";
pub(super) const UNSEARCHABLE: &str =
    "this token can only read, so its request's body must be uncompressed and at most 64 KiB";
