//! The proxy.

pub mod records;
