//! The language of integration files: parsed, checked and compiled once, at start.
