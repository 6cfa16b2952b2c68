//! The built binary against real sockets. Every server here is on loopback and started by its test.

#![allow(clippy::unwrap_used, reason = "a test fails by panicking")]

mod support;

mod access;
mod batches;
mod bytes;
mod connect;
mod containment;
mod credentials;
mod data_commands;
mod debugging;
mod examples;
mod faults;
mod formats;
mod init;
mod language;
mod limits;
mod lists;
mod manual;
mod mappings;
mod mcp;
mod memory;
mod openapi;
mod operations;
mod overrides;
mod paging_property;
mod policies;
mod protocols;
mod providers;
mod rate_limits;
mod replies;
mod report;
mod retention;
mod sandbox;
mod schemas;
mod sdks;
mod sensitive_fields;
mod starting;
mod trail;
mod transport;
mod webhooks;
mod writes;
