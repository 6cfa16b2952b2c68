//! Webhooks, in and out.
//!
//! ```text
//! inbound: provider → endpoint (whose URL) → verify → audience (whose event) → deliver → subscriber
//! queue:   a change to an account → the vault ───────────────────────────────↗
//! ```
//!
//! A provider's event is never stored: the provider is answered only once the subscribers have
//! answered, so its own retry is the queue. An account event holds no customer data, and waits in
//! the vault.

mod access;
mod audience;
mod deliver;
mod endpoint;
mod handshake;
mod inbound;
mod queue;
mod received;
mod standard;
mod verify;

use std::collections::HashMap;
use std::sync::{Arc, Mutex};

use jiff::Timestamp;

pub use deliver::{Envelope, Outgoing};
pub use endpoint::Address;
pub use inbound::{Acknowledgement, Relayed};
pub use received::Received;
pub use standard::new_secret;

use crate::call::Engine;
use crate::sync::PerKey;

/// Receives, queues and delivers events.
pub struct Webhooks {
    engine: Arc<Engine>,
    /// Counts the verified requests in flight at each URL.
    relays: PerKey<()>,
    /// By the name of an integration.
    indexed: Mutex<HashMap<String, audience::Indexed>>,
    /// Until when a subscriber wants nothing, by its id and its last change, which ends a pause.
    pauses: Mutex<HashMap<(String, Timestamp), Timestamp>>,
}

impl Webhooks {
    /// Webhooks that use the store, client and limits of `engine`.
    pub fn new(engine: Arc<Engine>) -> Self {
        Self {
            engine,
            relays: PerKey::default(),
            indexed: Mutex::default(),
            pauses: Mutex::default(),
        }
    }
}

#[doc(hidden)]
#[deprecated(note = "renamed to `Acknowledgement`")]
pub use self::Acknowledgement as Answer;
