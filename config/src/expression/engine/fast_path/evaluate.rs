//! The walk through an expression's tree.

use std::ops::Range;
use std::slice;

use jlens_core::ast::FallbackOp;

use super::tree::{Expr, Lambda, Slot, Variable};
use super::value::{Kind, Value};
use super::{GaveUp, Outcome, Run};
use crate::expression::json::{Json, Text};

impl<'a> Run<'_, 'a> {
    /// The usual leaves of the tree are taken here, since a call would cost more than they do.
    pub(super) fn evaluate(&mut self, expr: &'a Expr, context: &Value<'a>) -> Outcome<'a> {
        self.quota.work(1)?;
        let leaf = match expr {
            Expr::Text(text) => Some(Text::Borrowed(text).into()),
            Expr::Members(start, names, _) if names.len() <= FEW_NAMES => {
                self.members(start, names, context)
            }
            Expr::Member(name) => self.members(&Variable::Context, slice::from_ref(name), context),
            _ => None,
        };
        leaf.map_or_else(|| self.descend(expr, context), Ok)
    }

    /// All recursion through the tree passes here, and is counted.
    #[inline(never)]
    fn descend(&mut self, expr: &'a Expr, context: &Value<'a>) -> Outcome<'a> {
        self.levels_left = self.levels_left.checked_sub(1).ok_or(GaveUp)?;
        let value = match expr {
            Expr::Binary(op, lhs, rhs) => self.binary(*op, lhs, rhs, context),
            Expr::Object(pairs) => self.object(pairs, context),
            _ => self.unsettled(expr, context),
        }?;
        self.levels_left += 1;
        Ok(if value.is_sequence() { self.settle(value) } else { value })
    }

    /// Whether the value of `test` is true.
    pub(super) fn holds(&mut self, test: &'a Expr, context: &Value<'a>) -> Result<bool, GaveUp> {
        if let Expr::Matches(text, pattern) = test
            && let Expr::Variable(Variable::Own(slot)) = **text
            && let Some(Json::String(text)) = &self.slots[slot].json
        {
            return pattern.is_match(text, &mut self.quota);
        }
        let value = self.evaluate(test, context)?;
        self.is_true(&value)
    }

    /// Calls a function that the expression defines. It ignores arguments beyond its parameters.
    pub(super) fn apply(
        &mut self,
        function: &'a Lambda,
        arguments: impl IntoIterator<Item = Value<'a>>,
        context: &Value<'a>,
    ) -> Outcome<'a> {
        self.assign(function.parameters.clone(), arguments)?;
        self.enter(function, context)
    }

    /// Gives each parameter its argument, or nothing.
    pub(super) fn assign(
        &mut self,
        parameters: Range<Slot>,
        arguments: impl IntoIterator<Item = Value<'a>>,
    ) -> Result<(), GaveUp> {
        self.quota.work(parameters.len())?;
        let mut arguments = arguments.into_iter();
        self.slots[parameters].fill_with(|| arguments.next().unwrap_or(Value::NOTHING));
        Ok(())
    }

    /// Evaluates a function whose parameters are assigned.
    #[inline]
    pub(super) fn enter(&mut self, function: &'a Lambda, context: &Value<'a>) -> Outcome<'a> {
        let mut result = match function.context {
            Some(slot) => self.evaluate(&function.body, &self.slots[slot].clone())?,
            None => self.evaluate(&function.body, context)?,
        };
        if result.kind == Kind::Returned {
            result.kind = Kind::Sequence;
        }
        Ok(result)
    }

    #[inline(always)]
    pub(super) fn variable<'v>(
        &'v self,
        variable: &Variable,
        context: &'v Value<'a>,
    ) -> Option<&'v Json<'a>> {
        match variable {
            Variable::Context => context.json.as_ref(),
            Variable::Root => Some(self.root),
            Variable::Named(name) => self.named.get(name),
            Variable::Own(slot) => self.slots[*slot].json.as_ref(),
        }
    }

    #[inline(never)]
    fn unsettled(&mut self, expr: &'a Expr, context: &Value<'a>) -> Outcome<'a> {
        match expr {
            Expr::Literal(value) => Ok(value.clone().into()),
            Expr::Text(text) => Ok(Text::Borrowed(text).into()),
            Expr::Variable(Variable::Context) => Ok(context.clone()),
            Expr::Variable(Variable::Own(slot)) => Ok(self.slots[*slot].clone()),
            Expr::Variable(variable) => Ok(self.variable(variable, context).cloned().into()),
            Expr::Member(name) => self.lookup(context, name),
            Expr::Wildcard => self.wildcard(context),
            Expr::Members(start, names, path) => {
                self.quota.work(names.len())?;
                self.members(start, names, context).map_or_else(|| self.path(path, context), Ok)
            }
            Expr::Path(path) => self.path(path, context),
            Expr::Array(items, kind) => self.array(items, *kind, context),
            Expr::Object(pairs) => self.object(pairs, context),
            Expr::Refined { base, filters, group, keeps_list } => {
                let base = self.unsettled(base, context)?;
                let mut value = self.filter_by_all(filters, base)?;
                if let Some(pairs) = group {
                    value = self.object(pairs, &value)?;
                }
                if *keeps_list { value.keep() } else { Ok(value) }
            }
            Expr::Block(parts) => {
                parts.iter().try_fold(Value::NOTHING, |_, part| self.evaluate(part, context))
            }
            Expr::Bind(slot, value) => {
                self.slots[*slot] = self.evaluate(value, context)?;
                Ok(self.slots[*slot].clone())
            }
            Expr::Define(slot) => {
                self.slots[*slot] = context.clone();
                Ok(Value::NOTHING)
            }
            Expr::Concat(parts) => self.concat(parts, context),
            Expr::Binary(op, lhs, rhs) => self.binary(*op, lhs, rhs, context),
            Expr::Fallback(op, lhs, rhs) => {
                let value = self.evaluate(lhs, context)?;
                let stands = match op {
                    FallbackOp::Coalesce => value.json.is_some(),
                    FallbackOp::Default => self.is_true(&value)?,
                };
                if stands { Ok(value) } else { self.evaluate(rhs, context) }
            }
            Expr::Condition(test, then, otherwise) => {
                let holds = self.holds(test, context)?;
                let branch = if holds { Some(then) } else { otherwise.as_ref() };
                branch.map_or(Ok(Value::NOTHING), |branch| self.evaluate(branch, context))
            }
            Expr::Matches(text, pattern) => match self.evaluate(text, context)?.text()? {
                Some(text) if pattern.is_match(text, &mut self.quota)? => Ok(true.into()),
                _ => Ok(Value::NOTHING),
            },
            Expr::Call(call) => self.call(call, context),
            Expr::TailCall(call) => {
                let mut result = self.call(call, context)?;
                if result.kind == Kind::Sequence {
                    result.kind = Kind::Returned;
                }
                Ok(result)
            }
        }
    }
}

/// A path of so many names counts as one step.
const FEW_NAMES: usize = 3;
