//! One request to a key service.

use std::time::Duration;

use base64::prelude::*;
use bytes::Bytes;
use culvert_vault::KeyFault;
use http::{HeaderMap, HeaderValue, Method, StatusCode};
use serde_json::Value;
use tokio::time::timeout;
use zeroize::Zeroizing;

use crate::body::Body;
use crate::error::{Code, Error};
use crate::limits::Limits;
use crate::upstream::{Dialer, Request, Target, Upstream};

pub(super) struct Client {
    dialer: Dialer,
    limits: Limits,
}

pub(super) struct ServiceReply {
    pub status: StatusCode,
    pub body: Bytes,
}

impl Client {
    pub fn new(dialer: Dialer, limits: Limits) -> Self {
        Self { dialer, limits }
    }

    /// Posts `body` on a connection of its own, whose buffers are wiped with it. Requests are
    /// minutes apart, so a pool would save nothing. A redirect is not followed.
    pub async fn post(
        &self,
        mut target: Target,
        headers: HeaderMap,
        body: Vec<u8>,
    ) -> Result<ServiceReply, KeyFault> {
        target.require_http1();
        let upstream = Upstream::new(self.dialer.clone(), self.limits);
        let request = Request {
            headers,
            body: Body::Whole(body.into()),
            ..Request::new(Method::POST, target)
        };
        let exchange = async {
            let mut response = upstream.send(request).await?;
            let body = response.body.read(MAX_REPLY_BYTES).await?;
            Ok(ServiceReply { status: response.status, body })
        };
        let outcome = timeout(TIMEOUT, exchange).await;
        outcome
            .map_err(|_| KeyFault::Unreachable("it did not answer within 10 s"))?
            .map_err(fault_of)
    }
}

impl ServiceReply {
    /// The body, or null if that is not JSON.
    pub fn json(&self) -> Value {
        serde_json::from_slice(&self.body).unwrap_or_default()
    }

    /// The first of `known` failures whose words the body holds, or else what the status says.
    pub fn fault(&self, known: &[(&str, KeyFault)]) -> KeyFault {
        let holds = |words: &str| memchr::memmem::find(&self.body, words.as_bytes()).is_some();
        let named = known.iter().find(|(words, _)| holds(words)).map(|(_, fault)| *fault);
        named.unwrap_or(match self.status.as_u16() {
            300..400 => KeyFault::Unreachable("it answered with a redirect, which is not followed"),
            401 | 403 => KeyFault::Refused(
                "the key service refused the credentials: they are wrong, have expired, or may not use this key",
            ),
            404 => NO_SUCH_KEY,
            429 => RATE_LIMITED,
            400..500 => KeyFault::Refused("the key service refused the request"),
            _ => KeyFault::Unreachable("it answered with a server error"),
        })
    }
}

/// The string `member` of a reply.
pub(super) fn text(member: &Value) -> Result<&str, KeyFault> {
    member.as_str().filter(|text| !text.is_empty()).ok_or(MALFORMED)
}

/// The bytes that a reply's `member` holds in base64.
pub(super) fn bytes(member: &Value) -> Result<Zeroizing<Vec<u8>>, KeyFault> {
    BASE64_STANDARD.decode(text(member)?).map(Zeroizing::new).map_err(|_| MALFORMED)
}

pub(super) fn secret_header(text: &str) -> Result<HeaderValue, KeyFault> {
    let mut value = HeaderValue::from_str(text).map_err(|_| {
        KeyFault::Refused("the credentials hold a character that a header cannot carry")
    })?;
    value.set_sensitive(true);
    Ok(value)
}

fn fault_of(error: Error) -> KeyFault {
    match (error.code(), error.constant_message()) {
        (Code::UpstreamNotAllowed, Some(cause)) => KeyFault::Refused(cause),
        // The client's advice about an account's host does not apply here.
        (_, Some(cause)) => {
            KeyFault::Unreachable(cause.split_once("; check the account").map_or(cause, |it| it.0))
        }
        (_, None) => MALFORMED,
    }
}

pub(super) const NO_SUCH_KEY: KeyFault = KeyFault::Refused("the key service has no such key");
pub(super) const DISABLED: KeyFault = KeyFault::Refused("the key is disabled in its key service");
pub(super) const NOT_ITS_CIPHERTEXT: KeyFault =
    KeyFault::Refused("the key in the key service is not the one that was set");
pub(super) const RATE_LIMITED: KeyFault = KeyFault::Unreachable("it is limiting requests");
pub(super) const MALFORMED: KeyFault = KeyFault::Unreachable("its reply is not a key service's");
const TIMEOUT: Duration = Duration::from_secs(10);
const MAX_REPLY_BYTES: usize = 32 * 1024;
