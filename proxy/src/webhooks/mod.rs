//! Webhooks, in and out.
//!
//! ```text
//! provider → inbound (whose URL) → verify → events → audience (whose event) → deliver → subscriber
//! a change to an account → the vault → queue ───────────────────────────────↗
//! ```
//!
//! A provider's event is never stored: the provider is answered only once the subscribers have
//! answered, so its own retry is the queue. An account event holds no customer data, and waits in
//! the vault.

mod audience;
mod deliver;
mod inbound;
mod queue;
mod received;
mod standard;
mod verify;

use std::collections::HashMap;
use std::sync::{Arc, Mutex};

pub use deliver::{Envelope, Outgoing};
pub use inbound::{Address, Answer, Relayed};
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
}

impl Webhooks {
    /// Webhooks that use the store, client and limits of `engine`.
    pub fn new(engine: Arc<Engine>) -> Self {
        Self { engine, relays: PerKey::default(), indexed: Mutex::default() }
    }
}
