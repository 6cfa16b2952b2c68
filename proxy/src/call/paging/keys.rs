//! The keys of a page's records, where a list is walked by key. No IO.

use culvert_config::pagination::Pagination;
use culvert_config::path::Path;
use serde_json::Value;

use super::position::{Pointer, Position};
use crate::error::{Code, Result};
use crate::records;

/// The keys of the latest two records.
pub struct Keys {
    /// `None` where the page is not read by key.
    field: Option<Path>,
    /// Whether the pagination's `type` could still take over.
    can_fall_back: bool,
    pub previous: Option<Value>,
    pub latest: Option<Value>,
}

impl Keys {
    pub fn new(paging: &Pagination, position: &Position) -> Self {
        let keyset = paging.keyset().filter(|_| position.is_keyed());
        let latest = match &position.pointer {
            Some(Pointer::Key(key)) => Some(key.clone()),
            _ => None,
        };
        Self {
            field: keyset.map(|keyset| keyset.field.clone()),
            can_fall_back: latest.is_none() && keyset.is_some_and(|keyset| keyset.is_parameter()),
            previous: None,
            latest,
        }
    }

    /// Takes the key of `record`. Asking for what follows a key loses records unless they come in
    /// its order. That is checked for numbers; the order of text is the provider's own.
    pub fn see(&mut self, record: &[u8]) -> Result<()> {
        let Some(field) = &self.field else { return Ok(()) };
        let key = records::select(record, field).and_then(|key| records::to_value(key).ok());
        let is_in_order = |key: &Value| match (self.latest.as_ref(), key) {
            (Some(Value::Number(latest)), Value::Number(key)) => {
                latest.as_i128().zip(key.as_i128()).is_none_or(|(latest, key)| latest < key)
            }
            (latest, key) => (key.is_number() || key.is_string()) && latest != Some(key),
        };
        match key.filter(is_in_order) {
            Some(key) => self.previous = self.latest.replace(key),
            None if self.can_fall_back => {
                (self.field, self.previous, self.latest) = (None, None, None);
            }
            None => {
                return Err(Code::UpstreamMalformed.error(
                    "a record lacks the `field` of the integration's `keyset`, or is not in its order",
                ));
            }
        }
        Ok(())
    }
}
