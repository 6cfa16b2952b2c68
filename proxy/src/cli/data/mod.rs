//! The commands that read and write a provider's data through a running server.

mod call;
mod csv;
mod diff;
mod equality;
mod export;
mod fields;
mod resource;

pub use call::OneCall;
pub use diff::Diff;
pub use export::Export;
pub(super) use resource::parameter;
