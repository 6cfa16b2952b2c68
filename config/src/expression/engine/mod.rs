//! The JSONata engine, `jlens-core`. No module outside this one names it.

mod analysis;

use jlens_core::reads::Read;
use jlens_core::{Bindings, Options};
use serde_json::Value;

use super::json::Json;
use super::{Budget, EvalError, Fault, Reads, SyntaxError};

/// An expression, and what is known about it before it runs.
pub(super) struct Program {
    parsed: jlens_core::Expression,
    reads: jlens_core::reads::Reads,
    starts_at_response: bool,
}

impl Program {
    pub fn compile(source: &str) -> Result<Self, SyntaxError> {
        let parsed = jlens_core::Expression::compile(source).map_err(|error| {
            SyntaxError::at(source, error.span().map_or(0, |span| span.start), error.message())
        })?;
        let reads = parsed.reads();
        let starts_at_response = analysis::starts_at_response(&parsed.ast().root, reads.input());
        Ok(Self { parsed, reads, starts_at_response })
    }

    pub fn source(&self) -> &str {
        self.parsed.source()
    }

    pub fn starts_at_response(&self) -> bool {
        self.starts_at_response
    }

    pub fn reads_member(&self, name: &str) -> Reads {
        match self.reads.input() {
            Some(Read::Fields(members)) => analysis::members(members.get(name)),
            whole_or_nothing => analysis::members(whole_or_nothing),
        }
    }

    pub fn reads_variable(&self, name: &str) -> Reads {
        analysis::members(self.reads.binding(name))
    }

    pub fn keys(&self) -> Option<Vec<String>> {
        analysis::keys(&self.parsed.ast().root)
    }

    /// Evaluates on `root`, with the members of `named` as variables.
    pub fn run<'a>(
        &'a self,
        root: &Json<'a>,
        named: &Json<'a>,
        budget: &Budget,
    ) -> Result<Option<Json<'a>>, EvalError> {
        let input = self.reads.input().map(|read| cut(root, read));
        let mut bindings = Bindings::new();
        for (name, read) in self.reads.bindings() {
            if let Some(value) = named.get(name) {
                bindings = bindings.var(name, cut(value, read));
            }
        }
        let result = self.parsed.evaluate_with(input.as_ref(), &bindings, &options(budget)?);
        let Some(value) = result.map_err(|error| self.explain(&error))? else { return Ok(None) };
        let value = Json::from_result(&value)?;
        budget.spend(&value)?;
        Ok(Some(value))
    }

    fn explain(&self, error: &jlens_core::Error) -> EvalError {
        let known = jlens_core::error::catalog().iter().find(|entry| entry.code == error.code());
        let explained = EvalError::from(Fault::of_code(known.map_or("U2004", |entry| entry.code)))
            .at(self.source(), error.span().map(|span| span.start));
        match error.code() {
            "D3137" | "D3141" => explained.raising(error.message()),
            _ => explained,
        }
    }
}

fn options(budget: &Budget) -> Result<Options, Fault> {
    let limits = budget.limits;
    Ok(Options::new()
        .timeout(budget.time_left()?)
        .max_steps(limits.max_steps)
        .max_depth(limits.max_depth)
        .max_string_length(limits.max_bytes)
        .max_array_length(limits.max_items())
        .max_result_size(limits.max_bytes))
}

/// Copies for the engine the parts of `value` that an expression reads.
fn cut(value: &Json<'_>, read: &Read) -> Value {
    match (value, read) {
        (Json::Object(_), Read::Fields(members)) => members
            .iter()
            .filter_map(|(key, read)| Some((key.as_str(), cut(value.get(key)?, read))))
            .collect(),
        (Json::Array(items), Read::Fields(_)) => items.iter().map(|item| cut(item, read)).collect(),
        _ => value.to_value(),
    }
}
