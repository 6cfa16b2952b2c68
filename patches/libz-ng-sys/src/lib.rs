//! Plain zlib under the name of zlib-ng, whose Rust interface is the same.

pub use libz_sys::*;
