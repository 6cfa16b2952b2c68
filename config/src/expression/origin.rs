//! Where an expression or a mapping was written, for its errors to tell.

use std::fmt;
use std::sync::Arc;

use crate::unified::Level;

/// A key of a file, an override or a request.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Origin {
    key: String,
    level: Option<Level>,
}

impl Origin {
    /// The place that `path` leads to, unless that is the top of its document.
    pub fn new(path: &[String], level: Option<Level>) -> Option<Arc<Self>> {
        (!path.is_empty()).then(|| Arc::new(Self { key: path.join("."), level }))
    }
}

impl Eq for Origin {}

impl fmt::Display for Origin {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let level = match self.level {
            Some(Level::File) => " of the integration file",
            Some(Level::Environment) => " of the environment override",
            Some(Level::Account) => " of the account override",
            None => "",
        };
        write!(f, "`{}`{level}", self.key)
    }
}
