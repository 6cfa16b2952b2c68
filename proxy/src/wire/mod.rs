//! Pieces of HTTP, as pure functions of bytes and a clock.

pub mod link;
pub mod query;
pub mod rate_limit;
pub mod redact;
