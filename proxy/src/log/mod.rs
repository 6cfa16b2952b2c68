//! The log: one JSON line for each event, on standard error.
//!
//! An entry is a typed record with a fixed list of fields, and none of them takes text from a
//! caller or a provider. Dependencies' own records, which do quote requests, are compiled out.

pub mod metrics;
mod sink;

use std::borrow::Cow;
use std::net::IpAddr;
use std::sync::atomic::{AtomicU8, Ordering};
use std::sync::{Arc, Mutex};

use jiff::Timestamp;
use serde::Serialize;

pub use sink::{flush, start};

use crate::error::Error;
use crate::sync::lock;
use crate::warning::Warnings;

/// How much is logged.
#[derive(Clone, Copy, Debug, PartialEq, PartialOrd, Serialize, clap::ValueEnum)]
#[serde(rename_all = "lowercase")]
#[expect(missing_docs, reason = "these are the usual levels")]
pub enum Level {
    Error,
    Warn,
    Info,
    Debug,
    Trace,
}

/// Everything that a line can say.
#[derive(Clone, Default, Serialize)]
pub struct Entry {
    /// Made by Culvert, never taken from the caller.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub request_id: Option<String>,
    /// The id of the API token; not the token.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub token_id: Option<String>,
    /// The id of an account that exists.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub account_id: Option<String>,
    /// The account's integration.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub integration: Option<String>,
    /// The id of a webhook subscription.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub webhook_id: Option<String>,
    /// The pattern of the route, such as `/integrated-account/{id}`.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub route: Option<Cow<'static, str>>,
    /// The resource, as the configuration names it.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub resource: Option<String>,
    /// The method as the configuration names it, or else a standard HTTP method.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub method: Option<Cow<'static, str>>,
    /// The HTTP status.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub status: Option<u16>,
    /// From the request's head to the reply's end.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub duration_ms: Option<f64>,
    /// Records sent.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub records: Option<u64>,
    /// Bytes of the reply's body.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub bytes: Option<u64>,
    /// The error's code.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub code: Option<&'static str>,
    /// A sentence that is a constant of this program.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub cause: Option<&'static str>,
    #[serde(skip_serializing_if = "Option::is_none")]
    detail: Option<String>,
}

/// The entry of a request in flight, which each layer adds to. Beside it are the warnings for the
/// caller, which are no part of the entry and so cannot be logged.
#[derive(Clone, Default)]
pub struct RequestLog(Arc<Mutex<(Entry, Warnings, Client)>>);

/// What the access trail knows of a caller, and the log does not.
#[derive(Clone, Default)]
pub(crate) struct Client {
    pub address: Option<IpAddr>,
    pub token_name: Option<Arc<str>>,
}

/// Who made a request, and by which route.
pub(crate) struct Caller<'a> {
    pub request_id: &'a str,
    pub route: &'a str,
    pub token_id: Option<&'a str>,
    pub token_name: Option<&'a str>,
    pub address: Option<IpAddr>,
}

impl Entry {
    /// Notes a failure: its code, and its message only if that is a constant.
    pub fn fail(&mut self, error: &Error) {
        self.code = Some(error.code().name());
        self.cause = error.constant_message();
        self.detail = error.vault_failure().map(ToString::to_string);
    }

    /// Writes the entry as `event`, if `level` is logged.
    pub fn write(&self, level: Level, event: &'static str) {
        #[derive(Serialize)]
        struct Line<'a> {
            time: Timestamp,
            level: Level,
            event: &'static str,
            #[serde(flatten)]
            entry: &'a Entry,
        }
        if event != REQUEST {
            metrics::count_event(event);
        }
        if enabled(level) {
            sink::append(&Line { time: Timestamp::now(), level, event, entry: self });
        }
    }
}

impl RequestLog {
    /// Reads or changes the entry.
    pub fn note<T>(&self, change: impl FnOnce(&mut Entry) -> T) -> T {
        change(&mut lock(&self.0).0)
    }

    /// Tells the caller of something that was accepted but ignored, or left undone.
    pub fn warn(&self, text: impl Into<String>) {
        lock(&self.0).1.add(text.into());
    }

    /// The warnings so far.
    pub fn warnings(&self) -> Warnings {
        lock(&self.0).1.clone()
    }

    /// The same, for a surface that tells them in its own form and not in a header.
    pub fn take_warnings(&self) -> Warnings {
        std::mem::take(&mut lock(&self.0).1)
    }

    /// Changes what is known of the caller.
    pub(crate) fn note_client(&self, change: impl FnOnce(&mut Client)) {
        change(&mut lock(&self.0).2)
    }

    pub(crate) fn with_caller<T>(&self, read: impl FnOnce(Caller) -> T) -> T {
        let (entry, _, client) = &*lock(&self.0);
        read(Caller {
            request_id: entry.request_id.as_deref().unwrap_or_default(),
            route: entry.route.as_deref().unwrap_or_default(),
            token_id: entry.token_id.as_deref(),
            token_name: client.token_name.as_deref(),
            address: client.address,
        })
    }

    /// A copy for a call of the same caller, whose notes and warnings must not become the request's.
    pub(crate) fn detached(&self) -> Self {
        Self(Arc::new(Mutex::new(lock(&self.0).clone())))
    }

    /// The request's id.
    pub fn request_id(&self) -> String {
        self.note(|entry| entry.request_id.clone().unwrap_or_default())
    }
}

/// Sets how much is logged from now on.
pub fn set_level(level: Level) {
    LEVEL.store(level as u8, Ordering::Relaxed);
}

/// Whether entries of `level` are written.
pub fn enabled(level: Level) -> bool {
    level as u8 <= LEVEL.load(Ordering::Relaxed)
}

/// Tells the operator about the operator's own files, flags or system. `detail` is the only free
/// text in the log, and must never come from a request or a reply.
pub fn notice(level: Level, event: &'static str, detail: impl ToString) {
    Entry { detail: Some(detail.to_string()), ..Entry::default() }.write(level, event);
}

/// Makes a panic log where it happened, and not its message, which could quote a value.
pub fn hide_panic_messages() {
    std::panic::set_hook(Box::new(|panic| {
        let place = panic.location().map(|at| {
            format!("{}:{}", at.file().rsplit("/src/").next().unwrap_or_default(), at.line())
        });
        notice(Level::Error, "panic", place.unwrap_or_default());
        flush();
    }));
}

/// The event of a request that has ended.
pub const REQUEST: &str = "request";

static LEVEL: AtomicU8 = AtomicU8::new(Level::Info as u8);

#[doc(hidden)]
#[deprecated(note = "renamed to `RequestLog`")]
pub type Trace = RequestLog;
