//! What is wrong with a document, and where.

use std::fmt;

use crate::path::Path;
use crate::suggest::suggest;

/// A fault in a file, a mapping or a request.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
pub struct Problem {
    /// The keys that lead to the fault.
    pub path: Path,
    /// The cause.
    pub message: String,
}

impl Problem {
    pub(crate) fn new(message: impl Into<String>) -> Self {
        Self { path: Vec::new(), message: message.into() }
    }

    pub(crate) fn unknown(what: &str, name: &str, known: &[&str]) -> Self {
        Self::new(format!("unknown {what} `{name}`; {}", suggest(name, known.iter().copied())))
    }

    /// The same problem, as seen from where `keys` start.
    pub(crate) fn under(mut self, keys: &[impl ToString]) -> Self {
        self.path.splice(..0, keys.iter().map(ToString::to_string));
        self
    }
}

impl fmt::Display for Problem {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self.path.is_empty() {
            true => f.write_str(&self.message),
            false => write!(f, "{}: {}", self.path.join("."), self.message),
        }
    }
}
