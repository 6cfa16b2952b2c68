//! A key for each tenant, held in the tenant's own key service.
//!
//! A tenant's record is sealed twice: with the tenant's data key, and around that with the vault's.
//! So rotation, backup and deletion need no key service, and a record's labels can be trusted while
//! its body cannot be read.
//!
//! | Module | Job |
//! |---|---|
//! | `manage` | Setting, describing and removing a key |
//! | `moving` | Bringing a tenant's records under the key that it has now |
//! | `sealing` | Which key seals a record, decided during the turn at writing |
//! | `opened` | Keys in memory, and for how long |
//! | `stored` | A key's own record |

mod manage;
mod moving;
mod opened;
mod sealing;
mod stored;

pub use manage::TenantKey;
pub(crate) use opened::{Held, OpenedKeys, Slot};
pub(crate) use sealing::{Halt, Sealer};

/// The kind of a key's own record.
pub(crate) const KEY_KIND: &str = "tenant_key";
/// A record without a tenant whose `owner` is of this kind belongs to its owner's tenant.
pub(crate) const OWNER_KIND: &str = "account";
