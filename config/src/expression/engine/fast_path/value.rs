//! Values as JSONata has them: JSON or nothing, with lists of several kinds.

use std::sync::Arc;

use super::{GaveUp, Outcome, Run};
use crate::expression::json::{Json, Text};

#[derive(Clone)]
pub(super) struct Value<'a> {
    pub json: Option<Json<'a>>,
    pub kind: Kind,
}

/// How a list is flattened and unwrapped. Any other value is [`Kind::Plain`].
///
/// It fills a word, since a value with padding is moved in many small pieces.
#[derive(Clone, Copy, PartialEq)]
#[repr(usize)]
pub(super) enum Kind {
    Plain,
    /// From a step such as `a.[b, c]`. A path does not flatten it.
    Constructed,
    /// What a path finds. An empty one is nothing, and one of one item is that item.
    Sequence,
    /// A sequence that `[]` keeps a list.
    Kept,
    /// A sequence from a tail call, which stays as it is until its function has returned.
    Returned,
}

impl<'a> Value<'a> {
    pub const NOTHING: Self = Self { json: None, kind: Kind::Plain };

    pub fn list(items: Vec<Json<'a>>, kind: Kind) -> Self {
        Self { json: Some(items.into()), kind }
    }

    pub fn is_sequence(&self) -> bool {
        matches!(self.kind, Kind::Sequence | Kind::Kept)
    }

    pub fn as_list(&self) -> Option<&[Json<'a>]> {
        match &self.json {
            Some(Json::Array(items)) => Some(items),
            _ => None,
        }
    }

    /// The items of a list, or else the value itself.
    pub fn items(&self) -> &[Json<'a>] {
        self.as_list().unwrap_or(self.json.as_slice())
    }

    /// A string or nothing.
    pub fn text(&self) -> Result<Option<&Text<'a>>, GaveUp> {
        self.json.as_ref().map(text).transpose()
    }

    /// A number or nothing.
    pub fn number(&self) -> Result<Option<f64>, GaveUp> {
        self.json.as_ref().map(number).transpose()
    }

    /// Applies `[]`.
    pub fn keep(mut self) -> Outcome<'a> {
        if let (Kind::Sequence, Some(Json::Array(items))) = (self.kind, &self.json) {
            // The engine would mark the list for its other holders too.
            if items.len() == 1 && Arc::strong_count(items) > 1 {
                return Err(GaveUp);
            }
            self.kind = Kind::Kept;
        }
        Ok(self)
    }
}

impl<'a> From<Option<Json<'a>>> for Value<'a> {
    fn from(json: Option<Json<'a>>) -> Self {
        Self { json, kind: Kind::Plain }
    }
}

impl<'a> From<Json<'a>> for Value<'a> {
    fn from(json: Json<'a>) -> Self {
        Some(json).into()
    }
}

impl<'a> From<Text<'a>> for Value<'a> {
    fn from(text: Text<'a>) -> Self {
        Json::String(text).into()
    }
}

impl From<bool> for Value<'_> {
    fn from(value: bool) -> Self {
        Json::Bool(value).into()
    }
}

impl From<usize> for Value<'_> {
    fn from(count: usize) -> Self {
        Json::Number(count as f64).into()
    }
}

impl<'a> Run<'_, 'a> {
    /// Takes a value out of a list or an object.
    #[inline]
    pub(super) fn load(&self, json: &Json<'a>) -> Value<'a> {
        let kind = address(json).and_then(|address| self.kinds.get(&address));
        Value { json: Some(json.clone()), kind: kind.map_or(Kind::Plain, |(_, kind)| *kind) }
    }

    /// Readies a value to be put into a list or an object.
    ///
    /// That is how a value can come to hold one part many times over, or to nest without end. So it
    /// is weighed here, and no value is ever larger than what was paid for.
    #[inline(always)]
    pub(super) fn store(&mut self, value: Value<'a>) -> Result<Option<Json<'a>>, GaveUp> {
        let Some(json) = value.json else { return Ok(None) };
        self.quota.weigh(&json)?;
        if let Some(address) = address(&json).filter(|_| value.kind != Kind::Plain) {
            self.note_kind(address, &json, value.kind)?;
        }
        Ok(Some(json))
    }

    #[inline(never)]
    fn note_kind(&mut self, address: usize, list: &Json<'a>, kind: Kind) -> Result<(), GaveUp> {
        self.quota.allocate_members(1)?;
        self.kinds.insert(address, (list.clone(), kind));
        Ok(())
    }

    /// Adds a value, unless it is nothing, to a list as one item.
    pub(super) fn push(&mut self, list: &mut Vec<Json<'a>>, item: Value<'a>) -> Result<(), GaveUp> {
        if let Some(item) = self.store(item)? {
            self.quota.allocate_items(list.len(), 1)?;
            list.push(item);
        }
        Ok(())
    }

    /// Adds the items of a value to a list.
    pub(super) fn push_items(
        &mut self,
        list: &mut Vec<Json<'a>>,
        value: Value<'a>,
    ) -> Result<(), GaveUp> {
        let Some(items) = value.as_list() else { return self.push(list, value) };
        items.iter().try_for_each(|item| self.quota.weigh(item).map(drop))?;
        self.quota.select(list, items)
    }

    /// Turns a short sequence into nothing or into its item, as happens after each expression.
    pub(super) fn settle(&self, value: Value<'a>) -> Value<'a> {
        match (value.kind, value.items()) {
            (Kind::Sequence | Kind::Kept, []) => Value::NOTHING,
            (Kind::Sequence, [item]) => self.load(item),
            _ => value,
        }
    }
}

pub(super) fn text<'j, 'a>(json: &'j Json<'a>) -> Result<&'j Text<'a>, GaveUp> {
    match json {
        Json::String(text) => Ok(text),
        _ => Err(GaveUp),
    }
}

pub(super) fn number(json: &Json<'_>) -> Result<f64, GaveUp> {
    match json {
        Json::Number(number) => Ok(*number),
        _ => Err(GaveUp),
    }
}

/// A number that was computed. JSON has no infinity and no NaN.
pub(super) fn finite<'a>(number: f64) -> Outcome<'a> {
    if number.is_finite() { Ok(Json::Number(number).into()) } else { Err(GaveUp) }
}

fn address(json: &Json<'_>) -> Option<usize> {
    match json {
        Json::Array(items) => Some(Arc::as_ptr(items).addr()),
        _ => None,
    }
}
