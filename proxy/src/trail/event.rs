//! An event while its call runs, and the line that it is stored as.

use std::borrow::Cow;
use std::net::IpAddr;
use std::sync::atomic::{AtomicU16, Ordering};

use serde::{Deserialize, Serialize};

use crate::body::to_json;
use crate::log::Caller;
use crate::policy::{Decision, Verdict};

/// One method of one resource, as one request reached it.
pub(crate) struct Event {
    /// When it began, in microseconds since the epoch.
    pub(super) at: i64,
    /// Tells apart the events that one request begins in one microsecond.
    serial: u16,
    /// Whether an earlier state of it was queued, so that it has been counted.
    pub(super) is_queued: bool,
    pub resource: Option<String>,
    pub method: Option<Cow<'static, str>>,
    pub records: Option<u64>,
    /// Unset until the call has ended.
    pub status: Option<u16>,
    pub decision: Decision,
    pub policy: Option<String>,
}

/// The first line of a block: the account's integration and the token's name.
#[derive(Serialize, Deserialize)]
pub(super) struct Heading<Text>(pub Text, pub Option<Text>);

/// Each later line. It is the stored format: a JSON array, since names would double its size.
#[derive(Serialize, Deserialize)]
pub(super) struct Line<Text>(
    /// `at`
    pub i64,
    /// `serial`
    pub u16,
    /// `request_id`
    pub Text,
    /// `client_address`
    pub Option<IpAddr>,
    /// `surface`
    pub Text,
    /// `resource`
    pub Option<Text>,
    /// `method`
    pub Option<Text>,
    /// `records`
    pub Option<u64>,
    /// `status`
    pub Option<u16>,
    pub Decision,
    /// `policy`
    pub Option<Text>,
);

impl Event {
    /// An event that begins now. Both names must be the configuration's own, or constants.
    pub fn new(resource: Option<String>, method: Option<Cow<'static, str>>) -> Self {
        static SERIAL: AtomicU16 = AtomicU16::new(0);
        Self {
            at: super::now(),
            serial: SERIAL.fetch_add(1, Ordering::Relaxed),
            is_queued: false,
            resource,
            method,
            records: None,
            status: None,
            decision: Decision::Allowed,
            policy: None,
        }
    }

    /// An event of several calls keeps the gravest verdict.
    pub fn note_verdict(&mut self, verdict: &Verdict) {
        if verdict.decision > self.decision || self.policy.is_none() {
            self.policy.clone_from(&verdict.policy);
        }
        self.decision = self.decision.max(verdict.decision);
        self.resource = self.resource.take().or_else(|| verdict.path.clone());
    }

    pub(super) fn line<'a>(&'a self, caller: &Caller<'a>) -> Line<&'a str> {
        Line(
            self.at,
            self.serial,
            caller.request_id,
            caller.address,
            surface(caller.route),
            self.resource.as_deref(),
            self.method.as_deref(),
            self.records,
            self.status,
            self.decision,
            self.policy.as_deref(),
        )
    }
}

/// `value` as a line of a block.
pub(super) fn to_line(value: &impl Serialize) -> String {
    String::from_utf8_lossy(&to_json(value)).into_owned() + "\n"
}

/// The surface that a route's pattern belongs to.
fn surface(route: &str) -> &'static str {
    match route.split('/').nth(1).unwrap_or_default() {
        "raw" => "raw",
        "custom" => "custom",
        "origin" => "origin",
        "proxy" => "proxy",
        "unified" => "unified",
        "batch-request" | "batch-requests" => "batch",
        "mcp" => "mcp",
        "mapping-preview" => "preview",
        "connect-account" => "connect",
        "integrated-account-webhook" | "environment-integration-webhook" => "webhook",
        _ => "management",
    }
}
