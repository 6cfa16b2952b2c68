//! The fast path: the usual forms of JSONata, evaluated straight on the record.
//!
//! The engine copies its input in and its result out, and cannot be bounded inside one step. The
//! fast path copies nothing that it only passes on, and pays for each step and allocation from a
//! [`Quota`] in proportion to its input. So it is safe to run on anyone's expression.
//!
//! It has no errors of its own. On a wrong type, a corner of the language or a spent quota it
//! [gives up](GaveUp), and the engine evaluates the whole expression.

mod compile;
mod constructors;
mod evaluate;
mod functions;
mod operators;
mod path;
mod pattern;
mod quota;
#[cfg(test)]
mod tests;
mod tree;
mod value;

use std::collections::BTreeMap;

use self::quota::Quota;
use self::tree::{Expr, Variable};
use self::value::{Kind, Value};
use crate::expression::json::Json;
use crate::expression::{Budget, Fault};

/// An expression that has only forms which the fast path knows.
pub(super) struct FastPath {
    root: Expr,
    /// How many variables and parameters the expression binds.
    slots: usize,
}

impl FastPath {
    /// Evaluates on `root`, with the members of `named` as variables. Only a result is charged to
    /// `budget`, so after giving up the engine has all of its bytes.
    #[inline]
    pub fn run<'a>(
        &'a self,
        root: &Json<'a>,
        named: &Json<'a>,
        budget: &Budget,
    ) -> Result<Option<Json<'a>>, GaveUp> {
        // JSONata has rules of its own for an input that is a list.
        if matches!(root, Json::Array(_)) {
            return Err(GaveUp);
        }
        if let Some(found) = self.pick(root) {
            budget.step()?;
            return Ok(found.cloned());
        }
        self.evaluate(root, named, budget)
    }

    /// The value of an expression that only names a member, unless there is a list on the way to it.
    #[inline(always)]
    pub fn pick<'j, 'a>(&self, root: &'j Json<'a>) -> Option<Option<&'j Json<'a>>> {
        let Expr::Members(Variable::Context, names, _) = &self.root else { return None };
        path::follow(Some(root), names)
    }

    #[inline(never)]
    fn evaluate<'a>(
        &'a self,
        root: &Json<'a>,
        named: &Json<'a>,
        budget: &Budget,
    ) -> Result<Option<Json<'a>>, GaveUp> {
        let mut quota = Quota::new(budget, [root, named]);
        quota.allocate(self.slots * size_of::<Value<'_>>())?;
        let mut run = Run {
            root,
            named,
            slots: vec![Value::NOTHING; self.slots],
            kinds: BTreeMap::new(),
            quota,
            levels_left: MAX_NESTING.min(budget.limits.max_depth),
            now: None,
        };
        let result = run.evaluate(&self.root, &root.clone().into())?.json;
        result.iter().try_for_each(|result| run.quota.charge_for(result))?;
        Ok(result)
    }
}

/// The engine must decide.
pub(super) struct GaveUp;

impl From<Fault> for GaveUp {
    fn from(_: Fault) -> Self {
        Self
    }
}

type Outcome<'a> = Result<Value<'a>, GaveUp>;

/// One evaluation.
struct Run<'r, 'a> {
    root: &'r Json<'a>,
    named: &'r Json<'a>,
    /// No function can call itself, so one place for each variable is enough.
    slots: Vec<Value<'a>>,
    /// The kinds of the lists inside other values, by address. Holding a list keeps its address.
    kinds: BTreeMap<usize, (Json<'a>, Kind)>,
    quota: Quota<'r, 'a>,
    levels_left: usize,
    /// What `$now` and `$millis` give throughout the evaluation.
    now: Option<jiff::Timestamp>,
}

/// How deeply the parts of an expression may nest while it runs. This bounds the stack.
const MAX_NESTING: usize = 100;
