//! A rule's `where`: an expression that a finished record must satisfy.

use std::sync::Arc;

use culvert_config::expression::{EvalError, Expression, Limits, Reads, Scope, SyntaxError};
use culvert_config::mapping::{RecordMapper, RecordOptions, RecordRules};

/// A compiled `where`. It sees the record, and nothing that the caller sent.
#[derive(Clone)]
pub(super) struct Condition {
    expression: Expression,
    filter: RecordMapper,
}

impl Condition {
    pub fn new(expression: Expression) -> Result<Self, SyntaxError> {
        // To a filter, `response` is the record itself. Here it is a field like any other.
        let filter = match expression.reads("response") {
            Reads::Nothing => expression.clone(),
            _ => Expression::compile(&format!("response.({})", expression.source()))?,
        };
        let rules = Arc::new(RecordRules { filter: Some(filter), ..RecordRules::default() });
        let filter = RecordMapper::new(rules, Scope::default(), RecordOptions::default());
        Ok(Self { expression, filter })
    }

    /// Whether `record` satisfies it. As in SQL, a record whose value cannot be compared does not:
    /// JSONata's codes for a value of the wrong type, such as null in `pay < 5`, start with `T`.
    pub fn holds(&self, record: &[u8], limits: Limits) -> Result<bool, EvalError> {
        match self.filter.keeps(record, limits) {
            Err(error) if error.code().starts_with('T') => Ok(false),
            verdict => verdict,
        }
    }

    /// Whether the verdict may depend on the field `name`.
    pub fn reads(&self, name: &str) -> bool {
        self.expression.reads(name) != Reads::Nothing
    }

    /// The fields that it reads by name. One that takes the whole record names none.
    pub fn named_fields(&self) -> impl Iterator<Item = &str> {
        let words =
            self.expression.source().split(|c: char| !c.is_alphanumeric() && !"_$".contains(c));
        // No field has an empty name, so only an expression that reads every field reads that one.
        let reads_all = self.reads("");
        words.filter(move |word| !reads_all && self.reads(word))
    }
}
