//! Mappings: from a provider's shape to a unified one, and back.
//!
//! A mapping is one expression or a table of fields. The file, the environment and the account may
//! each have one; these layers run on the same input, and their results are merged.

mod format;
mod merge;
mod record;
mod sensitive;
mod table;
#[cfg(test)]
mod tests;
mod translation;

use std::sync::Arc;

use serde_json::Value;

pub(crate) use self::merge::deep_merge;
pub use self::record::{RecordMapper, RecordOptions, RecordRules};
pub use self::sensitive::{INCLUDE, Sensitive};
use self::table::{Table, compile_expression};
use crate::expression::json::{Json, Shape};
use crate::expression::{Budget, EvalError, Expression, Input, Limits, Origin, Reads, Scope};
use crate::problem::Problem;

/// A compiled mapping.
#[derive(Clone, Debug)]
pub struct Mapping(Form, Option<Arc<Origin>>);

#[derive(Clone, Debug)]
enum Form {
    Expression(Expression),
    Table(Arc<Table>),
}

impl Mapping {
    /// Compiles a string as an expression, or an object as a table of fields.
    pub fn compile(definition: &Value) -> Result<Self, Problem> {
        let form = match definition {
            Value::String(_) => Form::Expression(compile_expression(definition)?),
            Value::Object(_) => Form::Table(Arc::new(Table::compile(definition, 0)?)),
            _ => return Err(Problem::new("expected an expression or a table of fields")),
        };
        Ok(Self(form, None))
    }

    /// The same mapping, whose errors name `origin`.
    pub(crate) fn written_at(self, origin: Option<Arc<Origin>>) -> Self {
        Self(self.0, origin)
    }

    /// The mapping's value, or `None` if it gives nothing.
    pub fn evaluate(&self, scope: &Scope, limits: Limits) -> Result<Option<Value>, EvalError> {
        evaluate_layers(std::slice::from_ref(self), scope, limits)
    }

    /// Which members of `name` or `$name` the mapping may read.
    pub fn reads(&self, name: &str) -> Reads {
        match &self.0 {
            Form::Expression(expression) => expression.reads(name),
            Form::Table(table) => table.reads(name, Expression::reads),
        }
    }

    /// The keys at the top of the result, where they are known without running the mapping.
    pub fn field_names(&self) -> Option<Vec<String>> {
        match &self.0 {
            Form::Expression(expression) => expression.keys(),
            Form::Table(table) => Some(table.keys()),
        }
    }

    /// The dotted paths that the mapping may read of a record: for a table by the dotted name of
    /// each field, and for an expression all together and without a name.
    pub fn record_paths(&self) -> Vec<(Option<&str>, Vec<String>)> {
        match &self.0 {
            Form::Expression(expression) => vec![(None, expression.record_paths())],
            Form::Table(table) => table.record_paths(),
        }
    }

    /// The fields that are mapped only for a caller who names them.
    pub fn sensitive_fields(&self) -> impl Iterator<Item = &Sensitive> {
        let table = match &self.0 {
            Form::Expression(_) => None,
            Form::Table(table) => Some(table),
        };
        table.into_iter().flat_map(|table| table.sensitive_fields())
    }

    fn reads_beside_subject(&self, name: &str) -> Reads {
        match &self.0 {
            Form::Expression(expression) => expression.reads_beside_subject(name),
            Form::Table(table) => table.reads(name, Expression::reads_beside_subject),
        }
    }

    fn run<'a>(
        &'a self,
        input: Input<'_, 'a>,
        budget: &Budget,
    ) -> Result<Option<Json<'a>>, EvalError> {
        match &self.0 {
            Form::Expression(expression) => expression.run(input, budget),
            Form::Table(table) => table.run(input, budget).map(Some),
        }
        .map_err(|error| error.written_at(&self.1))
    }
}

impl From<Expression> for Mapping {
    fn from(expression: Expression) -> Self {
        Self(Form::Expression(expression), None)
    }
}

/// Runs each layer on the same input and merges the results in order: objects member by
/// member, and all else by replacing.
pub fn evaluate_layers(
    layers: &[Mapping],
    scope: &Scope,
    limits: Limits,
) -> Result<Option<Value>, EvalError> {
    let budget = Budget::start(limits);
    merge_layers(layers, scope, &budget, |merged| budget.hand_over(merged))
}

/// The same as JSON text, which takes far less memory than a `Value`.
pub fn evaluate_layers_json(
    layers: &[Mapping],
    scope: &Scope,
    limits: Limits,
) -> Result<Option<Vec<u8>>, EvalError> {
    let budget = Budget::start_for_text(limits);
    merge_layers(layers, scope, &budget, |merged| budget.hand_over_json(merged))
}

fn merge_layers<T>(
    layers: &[Mapping],
    scope: &Scope,
    budget: &Budget,
    finish: impl FnOnce(Option<Json<'_>>) -> Result<T, EvalError>,
) -> Result<T, EvalError> {
    let shape = |name: &str| match layers {
        [Mapping(Form::Expression(only), _)] => only.shape_of(name),
        _ => Shape::new(layers.iter().map(|layer| layer.reads(name)).collect()),
    };
    let excerpts = scope.excerpts(shape, budget)?;
    let is_for_worker =
        matches!(layers, [Mapping(Form::Expression(only), _)] if only.runs_only_in_worker());
    let (named, mut merged) = (excerpts.parse(is_for_worker, budget)?, None);
    for layer in layers {
        if let Some(result) = layer.run(Input { named: &named, subject: None }, budget)? {
            merge::merge(merged.get_or_insert(Json::Null), result, budget)?;
        }
    }
    drop(named);
    finish(merged)
}
