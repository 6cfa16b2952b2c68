//! `limit` and `next_cursor`.
//!
//! A cursor holds all the state of a list: the first call's filters, and a position. It is sealed
//! and bound to the account and method, so it works alone, on any replica, and for nobody else.

use std::io::{Read, Write};

use base64::prelude::*;
use culvert_config::unified::Envelope;
use culvert_vault::Vault;
use flate2::Compression;
use flate2::read::DeflateDecoder;
use flate2::write::DeflateEncoder;
use jiff::Timestamp;
use serde::{Deserialize, Serialize};
use serde_json::{Map, Value};

use super::position::Position;
use crate::body::to_json;
use crate::call::{AccountSession, Call, Payload, Query};
use crate::error::{Code, Error, Result};

/// Which part of which list a call asks for.
pub struct ListRequest {
    pub(in crate::call) limit: Option<u64>,
    pub(in crate::call) envelope: Envelope,
    pub(in crate::call) state: State,
    binding: Vec<u8>,
}

/// What a cursor holds.
#[derive(Clone, Serialize, Deserialize)]
pub struct State {
    #[serde(rename = "q")]
    query: Query,
    #[serde(rename = "b", default, skip_serializing_if = "Value::is_null")]
    body: Value,
    /// The account's origin. A link from before a change of host must not lead the new credential to the old one.
    #[serde(rename = "o")]
    origin: String,
    #[serde(rename = "p")]
    pub(in crate::call) position: Position,
    /// The first call's [`Mapped`] request, deflated. See `reuse_request`.
    #[serde(rename = "m", default, skip_serializing_if = "Option::is_none")]
    mapped: Option<String>,
    #[serde(rename = "j", default, skip_serializing_if = "Option::is_none")]
    pub(in crate::call) job: Option<JobState>,
}

/// Where the job stands that prepares a list.
#[derive(Clone, Default, Serialize, Deserialize)]
pub(in crate::call) struct JobState {
    #[serde(rename = "s")]
    pub submitted_at: Timestamp,
    /// The earliest moment for the next poll.
    #[serde(rename = "t")]
    pub poll_at: Timestamp,
    /// How many polls in a row have failed.
    #[serde(rename = "f")]
    pub failures: u8,
    /// What the job's `keep` found.
    #[serde(rename = "v")]
    pub values: Map<String, Value>,
    #[serde(rename = "p")]
    pub poll_url: Option<String>,
    #[serde(rename = "r")]
    pub result_url: Option<String>,
    #[serde(rename = "d")]
    pub is_ready: bool,
}

/// What the `before` steps and the request mappings of a unified list came to.
#[derive(Serialize, Deserialize)]
pub(in crate::call) struct Mapped {
    pub query: Map<String, Value>,
    pub body: Value,
    /// The steps that `reuse_request` names.
    pub steps: Map<String, Value>,
}

impl AccountSession {
    /// Takes `limit` and `next_cursor` out of `call`. A cursor puts back the first call's filters.
    pub(in crate::call) fn list_request(
        &self,
        call: &mut Call,
        envelope: &Envelope,
    ) -> Result<ListRequest> {
        let (limit, cursor) = self.take_paging(call, envelope);
        let limit = limit.map(|limit| read_limit(&limit)).transpose()?;
        let binding = self.cursor_binding(call);
        let vault = &self.engine.store.vault;
        let mut state = State {
            origin: self.base_target()?.origin().to_owned(),
            query: call.query.clone(),
            body: call.payload.value()?,
            position: Position::default(),
            mapped: None,
            job: None,
        };
        if let Some(cursor) = cursor {
            let first = (cursor.as_str())
                .and_then(|cursor| State::open(vault, &binding, cursor))
                .filter(|first| first.origin == state.origin)
                .ok_or_else(|| Code::InvalidCursor.error(FOREIGN))?;
            if !state.query.is_within(&first.query)
                || !(state.body.is_null()
                    || state.body == first.body
                    || state.body == serde_json::json!({}))
            {
                return Err(Code::InvalidCursor.error("the filters are not those of the call that made this cursor; send the cursor alone"));
            }
            (call.query, call.payload) = (first.query.clone(), Payload::from(&first.body));
            state = first;
        }
        let envelope = if call.plain_envelope { Envelope::default() } else { envelope.clone() };
        Ok(ListRequest { limit, envelope, state, binding })
    }

    /// Takes the same two out of `call`, and gives the call that its cursor goes on with.
    pub(in crate::call) fn take_first_call(
        &self,
        call: &mut Call,
        envelope: &Envelope,
    ) -> Option<Call> {
        let cursor = self.take_paging(call, envelope).1?;
        let first =
            State::open(&self.engine.store.vault, &self.cursor_binding(call), cursor.as_str()?)?;
        Some(Call { payload: Payload::from(&first.body), query: first.query, ..call.clone() })
    }

    /// Takes the limit and the cursor out of `call`, under any of their names. A provider may have
    /// a `delta_cursor` of its own, so that is taken only if it is one of ours.
    fn take_paging(&self, call: &mut Call, envelope: &Envelope) -> (Option<Value>, Option<Value>) {
        let is_ours = |delta: &str| {
            delta.is_empty()
                || State::open(&self.engine.store.vault, &self.cursor_binding(call), delta)
                    .is_some()
        };
        let delta = call.query.values().get(DELTA_CURSOR).and_then(Value::as_str);
        let delta = if delta.is_some_and(is_ours) { call.query.take(DELTA_CURSOR) } else { None };
        let mut take = |name, alias: &Option<String>| {
            alias.as_ref().and_then(|alias| call.query.take(alias)).or(call.query.take(name))
        };
        (
            take("limit", &envelope.limit_param),
            take("next_cursor", &envelope.cursor_param).or(delta),
        )
    }

    fn cursor_binding(&self, call: &Call) -> Vec<u8> {
        let Call { model, resource, method, id, .. } = call;
        to_json(&("cursor", &self.account_facts().id, model, resource, method, id))
    }
}

impl ListRequest {
    /// Refuses a `delta_cursor` that did not open, which would otherwise start a whole sync unasked.
    pub(in crate::call) fn refuse_foreign_delta(&self) -> Result<()> {
        match self.state.query.values().contains_key(DELTA_CURSOR) {
            true => Err(Code::InvalidCursor.error(FOREIGN)),
            false => Ok(()),
        }
    }

    /// The provider's request, if an earlier call of this walk has kept it.
    pub(in crate::call) fn mapped_request(&self) -> Option<Mapped> {
        let deflated = BASE64_URL_SAFE_NO_PAD.decode(self.state.mapped.as_ref()?).ok()?;
        let mut json = Vec::new();
        DeflateDecoder::new(&deflated[..]).take(MAX_MAPPED_BYTES).read_to_end(&mut json).ok()?;
        serde_json::from_slice(&json).ok()
    }

    /// Keeps the provider's request for the later calls of this walk.
    pub(in crate::call) fn keep_mapped_request(&mut self, mapped: &Mapped) {
        let json = to_json(mapped);
        if json.len() as u64 <= MAX_MAPPED_BYTES {
            let mut deflater = DeflateEncoder::new(Vec::new(), Compression::default());
            let deflated = deflater.write_all(&json).and_then(|()| deflater.finish());
            self.state.mapped = deflated.ok().map(|bytes| BASE64_URL_SAFE_NO_PAD.encode(bytes));
        }
    }

    /// The cursor that goes on from `position`.
    pub(in crate::call) fn cursor(
        &self,
        session: &AccountSession,
        position: Position,
    ) -> Result<String> {
        let vault = &session.engine.store.vault;
        let state = State { position, ..self.state.clone() };
        let mut cursor = state.seal(vault, &self.binding);
        // The mapped request only saves calls, so it gives way to a URL that any proxy passes.
        let room = MAX_PORTABLE_BYTES.min(session.engine.limits.max_url_size / 2);
        if cursor.len() > room && state.mapped.is_some() {
            cursor = State { mapped: None, ..state }.seal(vault, &self.binding);
        }
        match cursor.len() < session.engine.limits.max_url_size {
            true => Ok(cursor),
            false => Err(Code::TooLarge.error("a cursor that holds these filters would not fit in a URL; send fewer, or raise --max-url-size")),
        }
    }
}

impl State {
    /// The cursor that holds this state, and opens only with `binding`.
    pub fn seal(&self, vault: &Vault, binding: &[u8]) -> String {
        BASE64_URL_SAFE_NO_PAD.encode(vault.seal_ticket(binding, &to_json(self)))
    }

    /// The state in `cursor`, if that is whole and was sealed with `binding`.
    pub fn open(vault: &Vault, binding: &[u8], cursor: &str) -> Option<Self> {
        let sealed = BASE64_URL_SAFE_NO_PAD.decode(cursor).ok()?;
        serde_json::from_slice(&vault.open_ticket(binding, &sealed)?).ok()
    }
}

fn read_limit(limit: &Value) -> Result<u64> {
    let number = limit.as_u64().or_else(|| limit.as_str()?.trim().parse().ok());
    number
        .filter(|limit| *limit > 0)
        .ok_or_else(|| Error::invalid("`limit` must be a whole number above 0"))
}

pub(in crate::call) const DELTA_CURSOR: &str = "delta_cursor";
const MAX_MAPPED_BYTES: u64 = 64 << 10;
/// RFC 9110 §4.1 asks every recipient to take a URL of 8,000 bytes.
const MAX_PORTABLE_BYTES: usize = 7500;
const FOREIGN: &str = "the cursor is damaged, or belongs to another account, host or resource; start the list again without it";
