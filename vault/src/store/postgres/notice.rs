//! How replicas tell each other which records have changed.
//!
//! A notice can only make a replica forget, so a forged one costs a read and nothing more.

use serde::{Deserialize, Serialize};

use crate::cache::Cache;
use crate::record::Address;
use crate::store::Statement;

#[derive(Serialize, Deserialize)]
struct Notice<T> {
    /// Lets a replica skip its own notices, which it has already acted on.
    sender: u64,
    changed: T,
}

/// Statements that announce `changed` when their transaction commits.
pub(super) fn announce(sender: u64, changed: &[Address]) -> Vec<Statement> {
    if changed.is_empty() {
        return Vec::new();
    }
    if changed.len() <= MAX_ADDRESSES {
        let payload = serde_json::to_string(&Notice { sender, changed }).ok();
        let payload = payload.filter(|payload| payload.len() <= MAX_PAYLOAD_BYTES);
        if payload.is_some() || changed.len() == 1 {
            let notify = Statement::new("SELECT pg_notify('culvert_vault', $1)");
            return vec![notify.bind(payload.unwrap_or_default())];
        }
    }
    let (first, second) = changed.split_at(changed.len() / 2);
    [first, second].into_iter().flat_map(|half| announce(sender, half)).collect()
}

/// Acts on a notice. One that cannot be read stands for "anything may have changed".
pub(super) fn receive(payload: &str, own_sender: u64, cache: &Cache) {
    match serde_json::from_str::<Notice<Vec<Address>>>(payload) {
        Ok(notice) if notice.sender == own_sender => {}
        Ok(notice) => notice.changed.iter().for_each(|Address { kind, id }| cache.forget(kind, id)),
        Err(_) => cache.clear(),
    }
}

pub(super) const LISTEN: &str = "LISTEN culvert_vault";
const MAX_ADDRESSES: usize = 100;
const MAX_PAYLOAD_BYTES: usize = 7999;
