//! Request bodies for providers that do not take JSON.
//!
//! Names as well as values may come from a caller, so each writer checks or escapes both.

mod form;
mod multipart;
mod xml;

use std::borrow::Cow;

pub use form::form;
pub use multipart::multipart;
use serde_json::Value;
pub use xml::xml;

/// Why a value has no spelling in the format asked for.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
pub enum WriteError {
    /// The format cannot hold a value of this shape.
    #[error("{0}")]
    Shape(&'static str),
    /// A key cannot name an XML element or attribute.
    #[error("a key is not a valid XML name")]
    InvalidName,
    /// A string holds a character that XML cannot carry, even escaped.
    #[error("a string holds a control character that XML does not allow")]
    InvalidCharacter,
    /// A file of a multipart body is described wrongly.
    #[error("{0}")]
    InvalidFile(&'static str),
}

/// The text of a string, a number or a boolean.
fn scalar_text(value: &Value) -> Option<Cow<'_, str>> {
    match value {
        Value::String(text) => Some(text.into()),
        Value::Number(_) | Value::Bool(_) => Some(value.to_string().into()),
        Value::Null | Value::Array(_) | Value::Object(_) => None,
    }
}
