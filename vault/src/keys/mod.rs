//! Every key, and every use of one.
//!
//! ```text
//! the operator's key service, if any       service.rs
//! master key, or Argon2id(passphrase)      master.rs
//! └─ root key                              ring.rs
//!    ├─ data keys 1..n: seal records       ring.rs
//!    └─ hash, ticket and audit keys        lasting.rs
//!
//! a tenant's key service                   service.rs
//! └─ the tenant's data key                 tenant.rs
//! ```

mod cipher;
mod lasting;
mod locked;
mod master;
mod ring;
mod service;
mod tenant;

pub use cipher::Opened;
pub(crate) use cipher::{Cipher, Transcript, random};
pub(crate) use lasting::LastingKeys;
pub(crate) use locked::all_locked;
pub(crate) use master::WrappingKey;
pub use master::{MasterKey, ParseKeyError, Unlock};
pub(crate) use ring::{DataKey, Ring};
pub use service::{Ciphertext, ExternalKey, KeyService, Tenant};
pub(crate) use tenant::{KeyId, TenantCipher, WrappedTenantKey};
