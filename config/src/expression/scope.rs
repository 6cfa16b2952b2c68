//! The named values that an expression can see.

use std::fmt;

use serde_json::Value;

use super::json::{Json, Members, Text};
use super::{EvalError, Fault};

/// Named JSON values. Each is a member of the input (`query.x`) and a variable (`$query`).
#[derive(Clone)]
pub struct Scope {
    /// An object, or why a value could not be added to it, which every evaluation then reports.
    named: Result<Json<'static>, Fault>,
}

impl Scope {
    /// Adds a value, in place of any other of that name.
    #[must_use]
    pub fn with(self, name: &str, value: &Value) -> Self {
        match Json::from_payload(value) {
            Ok(value) => self.insert(name, value),
            Err(fault) => Self { named: Err(fault) },
        }
    }

    /// Adds a value given as JSON text.
    pub fn with_json(self, name: &str, json: &[u8]) -> Result<Self, EvalError> {
        Ok(self.insert(name, Json::parse(json)?.into_owned()))
    }

    fn insert(mut self, name: &str, value: Json<'static>) -> Self {
        if let Some(members) = self.named.as_mut().ok().and_then(Json::members_mut) {
            members.insert(Text::copy(name), value);
        }
        self
    }

    pub(crate) fn input<'a>(&self) -> Result<Input<'_, 'a>, Fault> {
        Ok(Input { named: self.named.as_ref().map_err(|fault| *fault)?, subject: None })
    }
}

impl Default for Scope {
    fn default() -> Self {
        Self { named: Ok(Members::default().into()) }
    }
}

impl fmt::Debug for Scope {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Scope").finish_non_exhaustive()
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
