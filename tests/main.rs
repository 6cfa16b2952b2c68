//! The built binary against real sockets. Every server here is on loopback and started by its test.

#![allow(clippy::unwrap_used, reason = "a test fails by panicking")]

mod support;

mod lists;
mod providers;
