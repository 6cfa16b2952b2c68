//! The access trail: who reached which resource of which account, and with what result.
//!
//! ```text
//! a call's event → queue (blocks of lines) → saver (batches, gaps, pruning) → the vault → reader
//! ```
//!
//! It has the log's rule: no field takes text from a caller or a provider. Every name in an event is
//! the configuration's own.

mod event;
mod gap;
mod queue;
mod raw_names;
mod reader;
mod saver;

use std::net::IpAddr;
use std::sync::Mutex;
use std::time::Duration;

use ipnet::IpNet;
use serde::Serialize;
use tokio::sync::{Notify, oneshot};
use tokio::time::timeout;
use utoipa::ToSchema;

pub(crate) use self::event::Event;
pub(crate) use self::gap::Gap;
use self::queue::Queue;
use self::raw_names::RawNames;
pub(crate) use self::reader::{AccessEvent, Search};
pub(crate) use self::saver::Saver;
use crate::error::{Code, Result};
use crate::log::RequestLog;
pub(crate) use crate::policy::Decision;
use crate::store::account::Account;
use crate::sync::lock;

/// Takes events from calls.
#[derive(Default)]
pub(crate) struct Trail {
    pub mode: Mode,
    /// How many days events are kept.
    pub days: usize,
    pub raw_names: RawNames,
    trusted_proxies: Vec<IpNet>,
    queue: Mutex<Queue>,
    /// Tells the saver that a call is waiting.
    urgent: Notify,
}

/// Whether access is recorded.
#[derive(Clone, Copy, Default, PartialEq, Serialize, ToSchema, clap::ValueEnum)]
#[serde(rename_all = "lowercase")]
#[schema(as = AccessTrailMode)]
pub enum Mode {
    /// Nothing is recorded
    #[default]
    Off,
    /// Events are saved in batches, and calls do not wait for them
    On,
    /// No provider is called before the call's event is durable
    Required,
}

impl Trail {
    pub fn new(mode: Mode, days: usize, trusted_proxies: Vec<IpNet>) -> Self {
        Self { mode, days, trusted_proxies, ..Self::default() }
    }

    pub fn is_on(&self) -> bool {
        self.mode != Mode::Off
    }

    /// Hands `event` over, to be saved with the next batch. It replaces an earlier state of itself.
    pub fn record(&self, event: &mut Event, account: &Account, request_log: &RequestLog) {
        request_log.with_caller(|caller| lock(&self.queue).push_last(event, account, &caller));
    }

    /// Hands `event` over, and gives what to wait for until it is durable.
    pub fn record_now(
        &self,
        event: &mut Event,
        account: &Account,
        request_log: &RequestLog,
    ) -> Receipt {
        let saved = request_log
            .with_caller(|caller| lock(&self.queue).push_awaited(event, account, &caller));
        self.urgent.notify_one();
        Receipt(saved)
    }

    /// Who a request came from: `peer`, or whoever the trusted proxies in front of it say. Each
    /// appends the address that it saw, so all to the left of the last stranger is the stranger's word.
    pub fn client_address(&self, peer: IpAddr, headers: &http::HeaderMap) -> IpAddr {
        let is_trusted =
            |address: &IpAddr| self.trusted_proxies.iter().any(|it| it.contains(address));
        let mut client = peer.to_canonical();
        if !is_trusted(&client) {
            return client;
        }
        let lists = headers.get_all("x-forwarded-for").iter().rev();
        for hop in
            lists.flat_map(|list| list.to_str().unwrap_or_default().rsplit(',')).map(str::trim)
        {
            let with_port = || hop.parse().map(|address: std::net::SocketAddr| address.ip());
            match hop.parse().or_else(|_| with_port()) {
                Ok(address) if is_trusted(&client) => client = IpAddr::to_canonical(&address),
                _ => break,
            }
        }
        client
    }
}

/// The promise that an event will be durable. The saver drops its end if it cannot keep it.
#[must_use]
pub(crate) struct Receipt(oneshot::Receiver<()>);

impl Receipt {
    pub async fn durable(self) -> Result<()> {
        let unsaved =
            "the access trail is required and cannot be written, so nothing was passed on";
        match timeout(LONGEST_WAIT, self.0).await {
            Ok(Ok(())) => Ok(()),
            _ => Err(Code::Unavailable.error(unsaved).with_retry_after(1)),
        }
    }
}

/// Microseconds since the epoch.
fn now() -> i64 {
    jiff::Timestamp::now().as_microsecond()
}

fn timestamp(microseconds: i64) -> jiff::Timestamp {
    jiff::Timestamp::from_microsecond(microseconds).unwrap_or_default()
}

/// The events of one block began within one second of the clock. That tells a search how far back
/// a block that it needs can start.
const BLOCK_SPAN: i64 = 1_000_000;
/// How long a call waits for a database that neither answers nor fails.
const LONGEST_WAIT: Duration = Duration::from_secs(5);
