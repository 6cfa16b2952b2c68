//! JSONata expressions, compiled once and evaluated within limits.
//!
//! An expression is written by an operator and run on a customer's data. So every evaluation is
//! bounded in time and size, and no error that it gives can show a value that it read.

mod engine;
mod error;
pub(crate) mod functions;
pub mod isolation;
pub(crate) mod json;
mod limits;
mod origin;
mod reads;
mod scope;
#[cfg(test)]
pub(crate) mod tests;

use std::fmt;
use std::sync::Arc;

use serde_json::Value;

use self::engine::Program;
pub(crate) use self::error::Fault;
pub use self::error::{EvalError, SyntaxError};
pub use self::functions::file::File;
use self::json::{Json, Shape};
pub(crate) use self::limits::Budget;
pub use self::limits::Limits;
pub(crate) use self::origin::Origin;
pub use self::reads::Reads;
pub(crate) use self::scope::Input;
pub use self::scope::Scope;

/// A compiled JSONata expression.
#[derive(Clone)]
pub struct Expression(Arc<Program>, Option<Arc<Origin>>);

impl Expression {
    /// Parses `source`, and checks that every function it calls exists.
    pub fn compile(source: &str) -> Result<Self, SyntaxError> {
        Program::compile(source).map(|program| Self(Arc::new(program), None))
    }

    /// The same expression, whose errors name `origin`.
    pub(crate) fn written_at(self, origin: Option<Arc<Origin>>) -> Self {
        Self(self.0, origin)
    }

    /// The text that was compiled.
    pub fn source(&self) -> &str {
        self.0.source()
    }

    /// The expression's value, or `None` if it gives nothing.
    pub fn evaluate(&self, scope: &Scope, limits: Limits) -> Result<Option<Value>, EvalError> {
        let budget = Budget::start(limits);
        self.evaluate_to(scope, &budget, |value| budget.hand_over(value))
    }

    /// The same as JSON text, which takes far less memory than a `Value`.
    pub fn evaluate_json(
        &self,
        scope: &Scope,
        limits: Limits,
    ) -> Result<Option<Vec<u8>>, EvalError> {
        let budget = Budget::start_for_text(limits);
        self.evaluate_to(scope, &budget, |value| budget.hand_over_json(value))
    }

    /// Whether the expression's value is true, as `$boolean` judges it. Nothing is false.
    pub fn is_true(&self, scope: &Scope, limits: Limits) -> Result<bool, EvalError> {
        let is_true = |value: Option<Json<'_>>| Ok(value.is_some_and(|value| value.is_true()));
        self.evaluate_to(scope, &Budget::start(limits), is_true)
    }

    fn evaluate_to<T>(
        &self,
        scope: &Scope,
        budget: &Budget,
        finish: impl FnOnce(Option<Json<'_>>) -> Result<T, EvalError>,
    ) -> Result<T, EvalError> {
        let excerpts = scope.excerpts(|name| self.shape_of(name), budget)?;
        let named = excerpts.parse(self.runs_only_in_worker(), budget)?;
        let value = self.run(Input { named: &named, subject: None }, budget)?;
        drop(named);
        finish(value)
    }

    /// Which members of `name` or `$name` the expression may read.
    pub fn reads(&self, name: &str) -> Reads {
        self.0.reads_member(name).union(self.0.reads_variable(name))
    }

    /// The JSON text of `name`, an object that has the list of `items` at `keys`. Of each item, which
    /// is valid JSON, it has only what the expression may read.
    pub fn gather<'i>(
        &self,
        (name, keys): (&str, &[String]),
        items: impl Iterator<Item = &'i [u8]> + Clone,
    ) -> Result<Vec<u8>, EvalError> {
        let unread = || Shape::Members(Default::default());
        Ok(self.shape_of(name).unwrap_or_else(unread).gather(keys, items)?)
    }

    /// Whether the expression names the function that makes a [`File`].
    pub fn may_make_file(&self) -> bool {
        self.source().split('$').skip(1).any(|rest| rest.starts_with(functions::file::MAKER))
    }

    /// The same expression, but if it is a list, an item that gives nothing is null in its place.
    pub(crate) fn keeping_places(&self) -> Result<Self, SyntaxError> {
        self.0.keeping_places().map(|program| Self(Arc::new(program), self.1.clone()))
    }

    /// As [`Self::reads`], where the expression is given a record or an item of a list.
    pub(crate) fn reads_beside_subject(&self, name: &str) -> Reads {
        if self.0.starts_at_response() { self.reads(name) } else { self.0.reads_variable(name) }
    }

    pub(crate) fn runs_only_in_worker(&self) -> bool {
        self.0.runs_only_in_worker()
    }

    /// As [`Self::reads`], but at any depth.
    pub(crate) fn shape_of(&self, name: &str) -> Option<Shape> {
        self.0.shape_of(name)
    }

    /// The dotted paths that the expression may read of the record that it is given.
    pub(crate) fn record_paths(&self) -> Vec<String> {
        fn paths(shape: &Shape) -> Vec<String> {
            let Shape::Members(members) = shape else { return Vec::new() };
            let under = |(name, inner): (&String, &Shape)| match paths(inner) {
                none if none.is_empty() => vec![name.clone()],
                inner => inner.iter().map(|path| format!("{name}.{path}")).collect(),
            };
            members.iter().flat_map(under).collect()
        }
        let of_input = self.0.shape_of_input().filter(|_| !self.0.starts_at_response());
        of_input.into_iter().chain(self.shape_of(RESPONSE)).flat_map(|it| paths(&it)).collect()
    }

    /// The keys of the result, where the expression ends in an object with literal keys.
    pub(crate) fn keys(&self) -> Option<Vec<String>> {
        self.0.keys()
    }

    pub(crate) fn run<'a>(
        &'a self,
        input: Input<'_, 'a>,
        budget: &Budget,
    ) -> Result<Option<Json<'a>>, EvalError> {
        self.0.run(self.root(input), input.named, budget, &self.1)
    }

    /// What [`Self::run`] would give, if that is simply a part of the input or nothing.
    #[inline(always)]
    pub(crate) fn pick<'i, 'a>(&self, input: Input<'i, 'a>) -> Option<Option<&'i Json<'a>>> {
        self.0.pick(self.root(input))
    }

    #[inline(always)]
    fn root<'i, 'a>(&self, input: Input<'i, 'a>) -> &'i Json<'a> {
        input.subject.filter(|_| !self.0.starts_at_response()).unwrap_or(input.named)
    }
}

impl fmt::Debug for Expression {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Expression").field(&self.source()).finish()
    }
}

/// The name under which a mapping finds the provider's record.
pub(crate) const RESPONSE: &str = "response";
