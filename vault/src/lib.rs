//! A store of sealed records, on SQLite or PostgreSQL. Knows nothing of HTTP or providers.
//!
//! ```
//! # #[tokio::main]
//! # async fn main() -> Result<(), Box<dyn std::error::Error>> {
//! # let dir = tempfile::tempdir()?;
//! use culvert_vault::{Change, Labels, Location, MasterKey, Unlock, Vault};
//!
//! let location = Location::Embedded(dir.path().into());
//! let vault = Vault::open(&location, &Unlock::Key(MasterKey::generate())).await?;
//!
//! let mut change = Change::new();
//! change.insert("account", "a1", Labels::default(), b"a credential");
//! vault.commit(change).await?;
//!
//! let record = vault.get("account", "a1").await?.ok_or("no such record")?;
//! assert_eq!(&*vault.unseal(&record)?, b"a credential");
//! # Ok(())
//! # }
//! ```
//!
//! All cryptography is in `keys`, and `record` says what it authenticates. `store` is the two
//! databases, which see ciphertext and labels only. `vault` holds these together, and
//! each module that imports it is one thing that a [`Vault`] does. `docs/vault.md` is the manual.

mod access_trail;
mod audit;
mod backup;
mod cache;
mod change;
mod derived;
mod erase;
mod error;
mod head;
mod keys;
mod last_use;
mod lock;
mod named_lock;
mod open;
mod read;
mod record;
mod rotate;
mod row;
mod status;
mod store;
mod tenant;
mod vault;
mod writer;

pub use access_trail::{AccessBlock, AccessFilter, AccessVerdict};
pub use audit::{AuditEntry, AuditEvent, AuditFault, AuditFilter, AuditVerdict};
pub use change::Change;
pub use erase::Deletions;
pub use error::{Cause, Error, KeyFault, Result};
pub use keys::{
    Ciphertext, ExternalKey, KeyService, MasterKey, Opened, ParseKeyError, Tenant, Unlock,
};
pub use named_lock::Lock;
pub use open::Location;
pub use read::Filter;
pub use record::{Labels, MAX_LABEL_BYTES, Record};
pub use rotate::{Progress, Rotation};
pub use status::{DataKeyStatus, Status};
pub use store::sqlite::embedded_vault_exists;
pub use tenant::TenantKey;
pub use vault::Vault;
