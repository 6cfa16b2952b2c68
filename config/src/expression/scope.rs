//! The named values that an expression can see.

use std::borrow::Cow;
use std::fmt;
use std::sync::Arc;

use serde_json::Value;

use super::json::{Json, Members, Shape, Text, parsed_bytes};
use super::{Budget, EvalError, Fault, Reads, isolation};

/// Named JSON values. Each is a member of the input (`query.x`) and a variable (`$query`).
#[derive(Clone)]
pub struct Scope {
    /// An object, or why a value could not be added to it, which every evaluation then reports.
    named: Result<Json<'static>, Fault>,
    /// Large values that stay text, of which each evaluation parses only what it reads.
    texts: Vec<(Text<'static>, SharedText)>,
}

type SharedText = Arc<dyn AsRef<[u8]> + Send + Sync>;

impl Scope {
    /// Adds a value, in place of any other of that name.
    #[must_use]
    pub fn with(self, name: &str, value: &Value) -> Self {
        self.insert(name, Json::from_payload(value))
    }

    /// Adds a value given as JSON text.
    pub fn with_json(self, name: &str, json: &[u8]) -> Result<Self, EvalError> {
        Ok(self.insert(name, Ok(parse_to_keep(json)?)))
    }

    /// The same for text that is known to be valid JSON. If it is large, it is not parsed now.
    #[must_use]
    pub fn with_text(mut self, name: &str, json: impl AsRef<[u8]> + Send + Sync + 'static) -> Self {
        if json.as_ref().len() <= PARSED_AT_ONCE {
            return self.insert(name, parse_to_keep(json.as_ref()));
        }
        self.texts.retain(|(earlier, _)| &**earlier != name);
        self.texts.push((Text::copy(name), Arc::new(json)));
        self
    }

    fn insert(mut self, name: &str, value: Result<Json<'static>, Fault>) -> Self {
        self.texts.retain(|(earlier, _)| &**earlier != name);
        match (self.named.as_mut().ok().and_then(Json::members_mut), value) {
            (Some(members), Ok(value)) => drop(members.insert(Text::copy(name), value)),
            (Some(_), Err(fault)) => self.named = Err(fault),
            (None, _) => {}
        }
        self
    }

    /// The scope for many evaluations, with the texts parsed once, as far as `reads` names them.
    pub(crate) fn parsed(mut self, reads: impl Fn(&str) -> Reads) -> Self {
        for (name, text) in std::mem::take(&mut self.texts) {
            if let Some(shape) = Shape::new(reads(&name)) {
                let value = shape.cut((*text).as_ref()).and_then(|cut| parse_to_keep(&cut));
                self = self.insert(&name, value);
            }
        }
        self
    }

    /// The values that are parsed already.
    pub(crate) fn input<'a>(&self) -> Result<Input<'_, 'a>, Fault> {
        Ok(Input { named: self.named.as_ref().map_err(|fault| *fault)?, subject: None })
    }

    /// What `shape` names of each text, for one evaluation. The time that this takes is in
    /// proportion to the input, and is not counted against the expression.
    pub(crate) fn excerpts(
        &self,
        shape: impl Fn(&str) -> Option<Shape>,
        budget: &Budget,
    ) -> Result<Excerpts<'_>, Fault> {
        let mut texts = Vec::new();
        for (name, text) in &self.texts {
            let text = (**text).as_ref();
            let excerpt = match shape(name) {
                None => continue,
                Some(_) if budget.limits.is_quick() => return Err(Fault::OUT_OF_TIME),
                Some(Shape::Whole) => Cow::Borrowed(text),
                Some(shape) => budget.uncounted(|| {
                    let _at_most = budget.borrow(text.len())?;
                    // A copy that leaves out next to nothing is not worth holding.
                    let is_worth = |cut: &[u8]| cut.len() < text.len() - text.len() / 16;
                    shape
                        .cut(text)
                        .map(|cut| if is_worth(&cut) { cut.into() } else { Cow::Borrowed(text) })
                })?,
            };
            texts.push((&**name, excerpt));
        }
        Ok(Excerpts { named: self.input()?.named, texts })
    }
}

impl Default for Scope {
    fn default() -> Self {
        Self { named: Ok(Members::default().into()), texts: Vec::new() }
    }
}

impl fmt::Debug for Scope {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Scope").finish_non_exhaustive()
    }
}

/// A scope, with only those parts of its texts that one evaluation reads.
pub(crate) struct Excerpts<'s> {
    named: &'s Json<'s>,
    texts: Vec<(&'s str, Cow<'s, [u8]>)>,
}

impl Excerpts<'_> {
    /// An object of all the named values. What `is_for_worker` alone is parsed only in part.
    pub fn parse(&self, is_for_worker: bool, budget: &Budget) -> Result<Json<'_>, Fault> {
        let mut named = self.named.clone();
        for (name, text) in &self.texts {
            let value = budget.uncounted(|| {
                let copied = if let Cow::Owned(copy) = text { copy.len() } else { 0 };
                budget.reserve(copied)?;
                if is_for_worker {
                    return Json::parse_but_long_lists(text, budget);
                }
                budget.reserve(parsed_bytes(text))?;
                Json::parse_within(text, usize::MAX)
            })?;
            named.members_mut().and_then(|all| all.insert(Text::Borrowed(name), value));
        }
        Ok(named)
    }
}

/// What one evaluation sees.
#[derive(Clone, Copy)]
pub(crate) struct Input<'i, 'a> {
    /// An object of the named values.
    pub named: &'i Json<'a>,
    /// A record, or an item of a nested list. An expression runs on this, unless one of its paths
    /// starts at `response`.
    pub subject: Option<&'i Json<'a>>,
}

fn parse_to_keep(json: &[u8]) -> Result<Json<'static>, Fault> {
    if json.len() > 2048 {
        isolation::keep(2 * parsed_bytes(json) + json.len())?;
    }
    Ok(Json::parse(json)?.into_owned())
}

const PARSED_AT_ONCE: usize = 32 << 10;
