//! What a template can read.

use std::borrow::Cow;

use serde_json::{Map, Value};

/// An account's context, behind named values such as `query` and `id`.
#[derive(Clone, Copy)]
pub struct Values<'a> {
    context: &'a Map<String, Value>,
    named: &'a [(&'a str, &'a Value)],
}

impl<'a> Values<'a> {
    /// A name in `named` hides the member of `context` that has it too.
    pub fn new(context: &'a Map<String, Value>, named: &'a [(&'a str, &'a Value)]) -> Self {
        Self { context, named }
    }

    /// The value at `path`.
    pub fn get(&self, path: &[String]) -> Option<&'a Value> {
        let (root, rest) = path.split_first()?;
        let named = self.named.iter().find(|(name, _)| name == root).map(|(_, value)| *value);
        crate::path::find(named.or_else(|| self.context.get(root))?, rest)
    }
}

/// A form saves a chosen option as `{value, label}`; a template means its value.
pub(super) fn without_labels(value: &Value) -> Cow<'_, Value> {
    fn chosen(value: &Value) -> Option<&Value> {
        value
            .as_object()
            .filter(|option| option.len() == 2 && option.contains_key("label"))?
            .get("value")
    }
    let all_chosen =
        || value.as_array()?.iter().map(|item| chosen(item).cloned()).collect::<Option<Value>>();
    match chosen(value) {
        Some(value) => Cow::Borrowed(value),
        None => all_chosen().map_or(Cow::Borrowed(value), Cow::Owned),
    }
}
