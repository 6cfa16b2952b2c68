//! Every key, and every use of one.
//!
//! ```text
//! master key, or Argon2id(passphrase)      master.rs
//! └─ root key                              ring.rs
//!    ├─ data keys 1..n: seal records       ring.rs
//!    └─ hash, ticket and audit keys        lasting.rs
//! ```

mod cipher;
mod lasting;
mod locked;
mod master;
mod ring;

pub use cipher::Opened;
pub(crate) use cipher::{Transcript, random};
pub(crate) use lasting::LastingKeys;
pub(crate) use locked::all_locked;
pub(crate) use master::WrappingKey;
pub use master::{MasterKey, ParseKeyError, Unlock};
pub(crate) use ring::{DataKey, Ring};
