//! The proxy.

pub mod records;
pub mod wire;
