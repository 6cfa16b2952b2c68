//! Culvert: an outbound API proxy that keeps credentials and nothing else.
//!
//! The modules are listed in the order of their imports: each uses only those below it.

pub mod cli;

pub mod server;

pub mod api;

pub mod mcp;
pub mod webhooks;

pub mod call;

pub mod credentials;
mod trail;

pub mod store;

mod key_service;
mod policy;

pub mod upstream;

pub mod body;
pub mod limits;
pub mod socket;
mod workers;

pub mod log;

pub mod error;

pub mod records;

pub mod memory;

pub mod random;
pub mod sync;
pub mod time;
pub mod warning;
pub mod wipe;
pub mod wire;

pub mod recycle;

mod cohort;
mod coverage;
mod heap;
mod quota;
