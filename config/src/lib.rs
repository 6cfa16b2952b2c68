//! The language of integration files: parsed, checked and compiled once, at start.
//!
//! There is one module for each part of a file. Nothing here does network IO.

pub mod auth;
pub mod catalog;
pub mod details;
pub mod endpoints;
pub mod expression;
pub mod fields;
pub mod form;
pub mod headers;
pub mod hosts;
pub mod integration;
pub mod job;
mod lint;
pub mod mapping;
pub mod models;
pub mod node;
pub mod pagination;
pub mod path;
mod problem;
pub mod rate_limit;
pub mod reading;
pub mod request;
pub mod resource;
pub mod schema;
pub mod source;
pub mod steps;
pub mod suggest;
pub mod template;
pub mod unified;
pub mod webhook;

pub use catalog::Catalog;
pub use integration::Integration;
