//! What a reader works out from a record, kept for as long as the record is cached. Whatever
//! empties the cache, or replaces the record, drops this too.

use std::any::Any;
use std::sync::Arc;

use crate::error::{Error, Result};
use crate::keys::{Cipher, Opened};
use crate::record::Record;

impl Record {
    /// The value that [`Self::keep`] was given, if it is a `T`.
    pub fn derived<T: Any + Send + Sync>(&self) -> Option<Arc<T>> {
        self.derived.get()?.clone().downcast().ok()
    }

    /// Keeps `value` with this copy of the record, unless it has one already. A secret in it must
    /// be [sealed](Self::seal_derived).
    pub fn keep<T: Any + Send + Sync>(&self, value: Arc<T>) {
        self.derived.get_or_init(|| value);
    }

    /// Seals `plain` under the key of the record's body, so that it opens only when that does.
    /// The result is for memory alone: it does not count toward the key's limit of nonces.
    pub fn seal_derived(&self, plain: &[u8]) -> Result<Vec<u8>> {
        self.with_body_key(|key| Some(key.seal(&[], DERIVED, plain)))
    }

    /// Opens what [`Self::seal_derived`] gave.
    pub fn open_derived(&self, sealed: &[u8]) -> Result<Opened> {
        self.with_body_key(|key| key.open(DERIVED, sealed))
    }

    fn with_body_key<T>(&self, work: impl FnOnce(&Cipher) -> Option<T>) -> Result<T> {
        let outcome = match self.tenant_key() {
            Some(slot) => work(&slot.key()?.cipher),
            None => self.key.as_ref().and_then(|key| work(key)),
        };
        outcome.ok_or_else(|| Error::damaged(&self.kind, &self.id))
    }
}

/// The associated data. A stored value's begins with a length, and so differs.
const DERIVED: &[u8] = b"derived";
