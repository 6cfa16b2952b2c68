//! JSON as an expression sees it.
//!
//! `serde_json::Value` would copy every string of every record, and refuses the lone surrogates
//! that providers send in cut-off text. A [`Json`] borrows its strings from the record and shares
//! its lists and objects, so picking a part of one copies nothing.

mod excerpt;
mod members;
mod number;
mod parse;
#[cfg(test)]
mod tests;
mod write;
mod written;

use std::borrow::Borrow;
use std::hash::{Hash, Hasher};
use std::ops::Deref;
use std::sync::Arc;

use serde_json::Value;

pub(crate) use self::excerpt::{Shape, Tokens, parsed_bytes};
pub(crate) use self::members::Members;
pub(crate) use self::number::with_digits;
pub(crate) use self::parse::MAX_VALUES;
pub(crate) use self::written::Written;
use super::Fault;

/// A JSON value. It has no `Debug`, because it holds a customer's data.
#[derive(Clone, PartialEq)]
pub(crate) enum Json<'a> {
    Null,
    Bool(bool),
    Number(f64),
    String(Text<'a>),
    Array(Arc<Vec<Json<'a>>>),
    Object(Arc<Members<'a>>),
    /// JSON text that no expression of this process looks into: a part of a finished result, or a
    /// long list on its way to a worker.
    Verbatim(&'a [u8]),
    /// The same for an object that an expression built.
    Written(Written),
}

impl<'a> Json<'a> {
    /// Takes a value from outside, whose numbers may have more digits than a double.
    pub fn from_payload(value: &Value) -> Result<Self, Fault> {
        Self::convert(value, MAX_DEPTH, |number| number::read(number.as_str()).into_owned())
    }

    /// Takes a value that an expression gave, whose numbers are doubles already.
    pub fn from_result(value: &Value) -> Result<Self, Fault> {
        Self::convert(value, MAX_DEPTH, |number| number.as_f64().map_or(Json::Null, Json::Number))
    }

    fn convert(
        value: &Value,
        levels: usize,
        number: fn(&serde_json::Number) -> Json<'static>,
    ) -> Result<Self, Fault> {
        let inner = |value| Self::convert(value, levels - 1, number);
        Ok(match value {
            Value::Null => Self::Null,
            Value::Bool(value) => Self::Bool(*value),
            Value::Number(value) => number(value),
            Value::String(text) => Self::String(Text::copy(text)),
            _ if levels == 0 => return Err(Fault::TOO_DEEP),
            Value::Array(items) => items.iter().map(inner).collect::<Result<Vec<_>, _>>()?.into(),
            Value::Object(members) => {
                let members =
                    members.iter().map(|(key, value)| Ok((Text::copy(key), inner(value)?)));
                members.collect::<Result<Members<'_>, Fault>>()?.into()
            }
        })
    }

    pub fn to_value(&self) -> Value {
        match self {
            Self::Null | Self::Verbatim(_) | Self::Written(_) => Value::Null,
            Self::Bool(value) => Value::Bool(*value),
            Self::Number(value) => number::to_value(*value),
            Self::String(text) => Value::from(&**text),
            Self::Array(items) => items.iter().map(Self::to_value).collect(),
            Self::Object(members) => {
                members.iter().map(|(key, value)| (&**key, value.to_value())).collect()
            }
        }
    }

    pub fn into_owned(self) -> Json<'static> {
        match self {
            Self::Null | Self::Verbatim(_) => Json::Null,
            Self::Written(object) => Json::Written(object),
            Self::Bool(value) => Json::Bool(value),
            Self::Number(value) => Json::Number(value),
            Self::String(text) => Json::String(Text::copy(&text)),
            Self::Array(items) => {
                let items = Arc::unwrap_or_clone(items).into_iter();
                items.map(Self::into_owned).collect::<Vec<_>>().into()
            }
            Self::Object(members) => Arc::unwrap_or_clone(members)
                .into_iter()
                .map(|(key, value)| (Text::copy(&key), value.into_owned()))
                .collect::<Members<'_>>()
                .into(),
        }
    }

    /// The member called `key`, if this is an object that has one.
    #[inline]
    pub fn get(&self, key: &str) -> Option<&Self> {
        match self {
            Self::Object(members) => members.get(key),
            _ => None,
        }
    }

    /// The members of an object, copied first if they are shared.
    pub fn members_mut(&mut self) -> Option<&mut Members<'a>> {
        match self {
            Self::Object(members) => Some(Arc::make_mut(members)),
            _ => None,
        }
    }

    /// Truth as JSONata's `$boolean` has it.
    pub fn is_true(&self) -> bool {
        match self {
            Self::Null | Self::Verbatim(_) => false,
            Self::Written(_) => true,
            Self::Bool(value) => *value,
            Self::Number(value) => *value != 0.0,
            Self::String(text) => !text.is_empty(),
            Self::Array(items) => items.iter().any(Self::is_true),
            Self::Object(members) => !members.is_empty(),
        }
    }

    /// About what the value's lists and objects take, if it shares none of them.
    pub fn footprint(&self) -> usize {
        match self {
            Self::Array(items) => items
                .iter()
                .fold(CONTAINER_BYTES, |bytes, item| bytes + size_of::<Self>() + item.footprint()),
            Self::Object(members) => members
                .values()
                .fold(CONTAINER_BYTES, |bytes, value| bytes + MEMBER_BYTES + value.footprint()),
            Self::Written(object) => object.text().len(),
            _ => 0,
        }
    }

    /// About how long the value is as text. The count stops as soon as it passes `limit`.
    #[inline]
    pub fn size_within(&self, limit: usize) -> Result<usize, Fault> {
        let size = match self {
            Self::Null | Self::Bool(_) | Self::Number(_) => Some(4),
            Self::String(text) => Some(text.len() + 2),
            Self::Verbatim(text) => Some(text.len()),
            Self::Written(object) => Some(object.text().len()),
            Self::Array(_) | Self::Object(_) => self.size_of_parts(limit),
        };
        size.filter(|size| *size <= limit).ok_or(Fault::TOO_LARGE)
    }

    #[inline(never)]
    fn size_of_parts(&self, limit: usize) -> Option<usize> {
        let add = |size: usize, part: &Self| {
            Some(size + part.size_within(limit.checked_sub(size)?).ok()?)
        };
        match self {
            Self::Array(items) => items.iter().try_fold(2, add),
            Self::Object(members) => {
                members.iter().try_fold(2, |size, (key, value)| add(size + key.len() + 3, value))
            }
            _ => Some(0),
        }
    }
}

impl<'a> From<Vec<Json<'a>>> for Json<'a> {
    fn from(items: Vec<Json<'a>>) -> Self {
        Self::Array(Arc::new(items))
    }
}

impl<'a> From<Members<'a>> for Json<'a> {
    fn from(members: Members<'a>) -> Self {
        Self::Object(Arc::new(members))
    }
}

/// A string that is cheap to clone: a part of a record or a mapping, or one that was built.
#[derive(Clone)]
pub(crate) enum Text<'a> {
    Borrowed(&'a str),
    Shared(Arc<str>),
}

impl Text<'_> {
    pub fn copy(text: &str) -> Self {
        Self::Shared(text.into())
    }
}

impl Deref for Text<'_> {
    type Target = str;

    #[inline]
    fn deref(&self) -> &str {
        match self {
            Self::Borrowed(text) => text,
            Self::Shared(text) => text,
        }
    }
}

impl Borrow<str> for Text<'_> {
    fn borrow(&self) -> &str {
        self
    }
}

impl PartialEq for Text<'_> {
    fn eq(&self, other: &Self) -> bool {
        **self == **other
    }
}

impl Eq for Text<'_> {}

impl Hash for Text<'_> {
    fn hash<H: Hasher>(&self, state: &mut H) {
        (**self).hash(state);
    }
}

pub(crate) const MEMBER_BYTES: usize = size_of::<(Text<'_>, Json<'_>)>();

/// What a list or an object takes beside its items, and a copied string beside its text.
pub(super) const CONTAINER_BYTES: usize = 64;
pub(super) const TEXT_BYTES: usize = 24;

/// How deeply a value may nest, so that walking one by recursion needs little stack.
pub(super) const MAX_DEPTH: usize = 256;
