//! Finds the shortcut, if there is one, for a syntax tree.

use std::collections::HashSet;
use std::sync::LazyLock;

use jlens_core::ast::BinaryOp;
use jlens_core::{Expression, Node, NodeKind};
use regex::{Regex, RegexBuilder};

use super::{Shortcut, Start, operators};
use crate::expression::engine::analysis::{is_plain, variable};
use crate::expression::engine::general::General;
use crate::expression::engine::host;
use crate::expression::functions::Function;
use crate::expression::json::Json;

impl Shortcut {
    pub fn compile(root: &Node, source: &str) -> Option<Self> {
        Compiler { source, parameters: &[] }.node(root, Use::Result)
    }
}

/// What becomes of a node's value.
#[derive(Clone, Copy, PartialEq)]
enum Use {
    /// It is written out, so it can come from the engine as JSON and lose nothing.
    Result,
    /// Something is computed from it.
    Operand,
    /// Only whether it exists and is true matters.
    Test,
}

#[derive(Clone, Copy)]
struct Compiler<'s> {
    source: &'s str,
    /// The parameters of the function given to `$sift`, when inside it.
    parameters: &'s [String],
}

impl Compiler<'_> {
    fn node(self, node: &Node, usage: Use) -> Option<Shortcut> {
        if !is_plain(node) {
            return None;
        }
        Some(match &node.kind {
            NodeKind::Null => Shortcut::Literal(Json::Null),
            NodeKind::Bool { value } => Shortcut::Literal(Json::Bool(*value)),
            NodeKind::Number { value } => Shortcut::Literal(Json::Number(*value)),
            NodeKind::String { value } => Shortcut::Text(value.clone()),
            NodeKind::Variable { name } => Shortcut::Path(self.start(name)?, Vec::new()),
            NodeKind::Path { steps, keep_singleton_array: false } => self.path(steps, usage)?,
            NodeKind::Block { exprs, .. } if exprs.len() == 1 => self.node(&exprs[0], usage)?,
            NodeKind::Block { exprs, .. } => self.block(exprs, usage)?,
            NodeKind::Lambda(tail) if tail.thunk => self.node(&tail.body, usage)?,
            NodeKind::Object { pairs } => self.object(pairs, usage)?,
            // A list written inside a list is not flattened, unlike any other.
            NodeKind::Array { items } if !items.iter().any(is_list) => {
                Shortcut::Array(self.operands(items)?)
            }
            NodeKind::Binary { op, lhs, rhs } => self.binary(*op, lhs, rhs)?,
            NodeKind::Fallback { op, lhs, rhs } => {
                Shortcut::Fallback(*op, self.boxed(lhs, Use::Operand)?, self.boxed(rhs, usage)?)
            }
            NodeKind::Condition { condition, then, otherwise } => {
                let otherwise = match otherwise {
                    Some(otherwise) => Some(self.boxed(otherwise, usage)?),
                    None => None,
                };
                let test = self.boxed(condition, Use::Test)?;
                Shortcut::Condition(test, self.boxed(then, usage)?, otherwise)
            }
            NodeKind::Apply { lhs, rhs } if usage == Use::Test => {
                Shortcut::Matches(self.boxed(lhs, Use::Operand)?, regex(rhs)?, None)
            }
            NodeKind::Function { procedure, args } => self.call(procedure, args)?,
            _ => return None,
        })
    }

    fn boxed(self, node: &Node, usage: Use) -> Option<Box<Shortcut>> {
        self.node(node, usage).map(Box::new)
    }

    fn operands(self, nodes: &[Node]) -> Option<Vec<Shortcut>> {
        nodes.iter().map(|node| self.node(node, Use::Operand)).collect()
    }

    fn start(self, variable: &str) -> Option<Start> {
        Some(match self.parameters.iter().rposition(|parameter| parameter == variable) {
            _ if variable.is_empty() => Start::Context,
            Some(0) => Start::SiftedValue,
            Some(_) => Start::SiftedKey,
            None if variable == "$" || host::names().contains(variable) => return None,
            None => Start::Variable(variable.to_owned()),
        })
    }

    fn path(self, steps: &[Node], usage: Use) -> Option<Shortcut> {
        let (last, before) = steps.split_last().filter(|_| steps.iter().all(is_plain))?;
        if !before.is_empty()
            && matches!(last.kind, NodeKind::Object { .. } | NodeKind::Block { .. })
        {
            let context =
                self.path(before, Use::Operand).filter(|c| matches!(c, Shortcut::Path(..)))?;
            return Some(Shortcut::Within(Box::new(context), self.boxed(last, usage)?));
        }
        let (start, names) = match variable(steps.first()?) {
            Some(name) => (self.start(name)?, &steps[1..]),
            None => (Start::Context, steps),
        };
        let name = |step: &Node| match &step.kind {
            NodeKind::Name { name } => Some(name.clone()),
            _ => None,
        };
        Some(Shortcut::Path(start, names.iter().map(name).collect::<Option<_>>()?))
    }

    fn block(self, parts: &[Node], usage: Use) -> Option<Shortcut> {
        let (result, bindings) = parts.split_last()?;
        let binding = |node: &Node| {
            let NodeKind::Bind { lhs, rhs } = &node.kind else { return None };
            let Start::Variable(name) = self.start(variable(lhs)?)? else { return None };
            Some((name, self.node(rhs, Use::Operand).filter(|_| is_plain(node))?))
        };
        let variables = bindings.iter().map(binding).collect::<Option<_>>()?;
        Some(Shortcut::Block(variables, self.boxed(result, usage)?))
    }

    fn object(self, pairs: &[(Node, Node)], usage: Use) -> Option<Shortcut> {
        let mut keys = HashSet::new();
        let mut members = Vec::new();
        for (key, value) in pairs {
            let Shortcut::Text(key) = self.node(key, Use::Operand)? else { return None };
            if !keys.insert(key.clone()) {
                return None;
            }
            members.push(match usage {
                Use::Result => (key, self.field(value)?),
                _ => (key, self.node(value, Use::Operand)?),
            });
        }
        Some(Shortcut::Object(members))
    }

    /// A member of the result, which the engine can evaluate without the others.
    fn field(self, node: &Node) -> Option<Shortcut> {
        let shortcut = self.node(node, Use::Result);
        if matches!(shortcut, Some(Shortcut::Object(_) | Shortcut::Text(_) | Shortcut::Literal(_)))
        {
            return shortcut;
        }
        let mut stands_alone = true;
        node.walk(&mut |part| {
            // The root and the time are the whole evaluation's, and so is a variable outside a
            // block.
            stands_alone &= !matches!(variable(part), Some("$" | "now" | "millis"))
                && (!matches!(part.kind, NodeKind::Bind { .. })
                    || matches!(node.kind, NodeKind::Block { .. }));
        });
        let source = self.source.get(node.span.start..node.span.end).filter(|_| stands_alone)?;
        let engine = General::compile(&Expression::compile(source).ok()?).ok()?;
        Some(Shortcut::Field(shortcut.map(Box::new), Box::new(engine)))
    }

    fn binary(self, op: BinaryOp, lhs: &Node, rhs: &Node) -> Option<Shortcut> {
        let usage = match op {
            BinaryOp::And | BinaryOp::Or => Use::Test,
            BinaryOp::Eq | BinaryOp::Ne | BinaryOp::In | BinaryOp::Concat => Use::Operand,
            _ => return None,
        };
        Some(match (op, self.node(lhs, usage)?, self.node(rhs, usage)?) {
            (BinaryOp::Concat, Shortcut::Concat(mut parts), last) => {
                parts.push(last);
                Shortcut::Concat(parts)
            }
            (BinaryOp::Concat, first, last) => Shortcut::Concat(vec![first, last]),
            (_, lhs, rhs) => Shortcut::Binary(op, Box::new(lhs), Box::new(rhs)),
        })
    }

    fn call(self, procedure: &Node, arguments: &[Node]) -> Option<Shortcut> {
        let name = variable(procedure).filter(|_| is_plain(procedure))?;
        if self.parameters.iter().any(|parameter| parameter == name) {
            return None;
        }
        if let Some(function) = Function::named(name) {
            // The engine's `$translate` is given null for a missing item of its list.
            let is_edited = name == "translate" && arguments.first().is_some_and(is_list);
            return Some(Shortcut::Library(
                function,
                self.operands(arguments).filter(|_| !is_edited)?,
            ));
        }
        Some(match (name, arguments) {
            ("sift", [object, test]) => {
                Shortcut::Sift(self.boxed(object, Use::Operand)?, self.sift_test(test)?)
            }
            ("contains", [text, pattern]) => Shortcut::Matches(
                self.boxed(text, Use::Operand)?,
                pattern_or_text(pattern)?,
                Some(false),
            ),
            ("not" | "boolean" | "exists", [test]) => {
                Shortcut::Standard(operators::standard(name)?, self.boxed(test, Use::Test)?)
            }
            (_, [value]) => {
                Shortcut::Standard(operators::standard(name)?, self.boxed(value, Use::Operand)?)
            }
            _ => return None,
        })
    }

    fn sift_test(self, function: &Node) -> Option<Box<Shortcut>> {
        let NodeKind::Lambda(lambda) = &function.kind else { return None };
        let is_simple = is_plain(function)
            && self.parameters.is_empty()
            && lambda.signature.is_none()
            && matches!(lambda.params.len(), 1 | 2);
        let inside = Compiler { source: self.source, parameters: &lambda.params };
        is_simple.then(|| inside.boxed(&lambda.body, Use::Test))?
    }
}

fn is_list(node: &Node) -> bool {
    matches!(node.kind, NodeKind::Array { .. })
}

fn pattern_or_text(node: &Node) -> Option<Regex> {
    match &node.kind {
        NodeKind::String { value } if is_plain(node) => Regex::new(&regex::escape(value)).ok(),
        _ => regex(node),
    }
}

/// A pattern in the syntax that JavaScript and Rust share, compiled once and linear in time.
fn regex(node: &Node) -> Option<Regex> {
    static SHARED_SYNTAX: LazyLock<Option<Regex>> = LazyLock::new(|| {
        Regex::new(r"(?-u)^([\w ^$|().*+?:@-]|\\[dw.]|\[\^?(\w-\w|\w)+\])*$").ok()
    });
    let NodeKind::Regex { pattern, flags } = &node.kind else { return None };
    if !is_plain(node) || pattern.contains("(?") || !SHARED_SYNTAX.as_ref()?.is_match(pattern) {
        return None;
    }
    RegexBuilder::new(pattern)
        .case_insensitive(flags.contains('i'))
        .size_limit(1 << 16)
        .build()
        .ok()
}
