//! The language of integration files: parsed, checked and compiled once, at start.

pub mod expression;
pub mod mapping;
