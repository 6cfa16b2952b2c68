//! From the engine's syntax tree to the fast path's. Each method gives `None` for a form that only
//! the engine knows.

use std::collections::{HashMap, HashSet};
use std::sync::Arc;

use jlens_core::ast::{BinaryOp, FallbackOp, LambdaDef, Stage};
use jlens_core::{Node, NodeKind};

use super::FastPath;
use super::functions::{self, Standard};
use super::pattern::Pattern;
use super::tree::{
    Action, Call, Callee, Expr, Item, Lambda, Pairs, Path, Slot, SortKey, Step, Variable,
};
use super::value::Kind;
use crate::expression::engine::analysis::{is_plain, variable};
use crate::expression::engine::host;
use crate::expression::functions::Function;
use crate::expression::json::Json;

impl FastPath {
    pub fn compile(root: &Node) -> Option<Self> {
        let mut compiler = Compiler::default();
        let root = compiler.node(root, Use::Result)?;
        Some(Self { root, slots: compiler.slots })
    }
}

#[derive(Default)]
struct Compiler<'n> {
    /// The blocks and functions around the current node, the outermost first.
    scopes: Vec<Scope<'n>>,
    slots: usize,
    patterns: usize,
}

#[derive(Default)]
struct Scope<'n> {
    bindings: HashMap<&'n str, Binding>,
    /// The names in the functions that were defined here. Those would see a later binding too.
    captured: HashSet<&'n str>,
}

enum Binding {
    Value(Slot),
    Function(Arc<Lambda>),
}

/// What becomes of a node's value.
#[derive(Clone, Copy, PartialEq)]
enum Use {
    Value,
    /// Only whether it exists and is true matters.
    Test,
    /// It goes into the expression's result, and no part of the expression looks into it.
    Result,
}

impl Use {
    /// The use of a value that is put into this one.
    fn of_part(self) -> Self {
        if self == Self::Result { self } else { Self::Value }
    }
}

impl<'n> Compiler<'n> {
    fn value(&mut self, node: &'n Node) -> Option<Expr> {
        self.node(node, Use::Value)
    }

    fn boxed(&mut self, node: &'n Node, usage: Use) -> Option<Box<Expr>> {
        self.node(node, usage).map(Box::new)
    }

    fn node(&mut self, node: &'n Node, usage: Use) -> Option<Expr> {
        let attrs = &node.attrs;
        // `@`, `#` and `%`.
        if attrs.tuple {
            return None;
        }
        if attrs.predicate.is_empty() && attrs.group.is_none() && !attrs.keep_array {
            return self.form(node, usage);
        }
        // The engine would refine the pending call, and not its result.
        if ends_in_tail_call(node) {
            return None;
        }
        let group = match &attrs.group {
            Some(group) => Some(self.pairs(&group.pairs, Use::Value)?),
            None => None,
        };
        Some(Expr::Refined {
            base: Box::new(self.form(node, Use::Value)?),
            filters: self.filters(&attrs.predicate)?,
            group,
            keeps_list: attrs.keep_array,
        })
    }

    fn form(&mut self, node: &'n Node, usage: Use) -> Option<Expr> {
        Some(match &node.kind {
            NodeKind::Null => Expr::Literal(Json::Null),
            NodeKind::Bool { value } => Expr::Literal(Json::Bool(*value)),
            NodeKind::Number { value } => Expr::Literal(Json::Number(*value)),
            NodeKind::String { value } => Expr::Text(value.clone()),
            NodeKind::Variable { name } => Expr::Variable(self.variable(name)?),
            NodeKind::Name { name } if name.len() <= MAX_NAME_BYTES => Expr::Member(name.clone()),
            NodeKind::Wildcard => Expr::Wildcard,
            NodeKind::Path { steps, keep_singleton_array: keeps } => {
                self.path(steps, *keeps, usage)?
            }
            NodeKind::Array { items } => {
                let kind = if node.attrs.cons_array { Kind::Constructed } else { Kind::Plain };
                let items = items.iter().map(|item| self.item(item, usage.of_part()));
                Expr::Array(items.collect::<Option<_>>()?, kind)
            }
            NodeKind::Object { pairs } => Expr::Object(self.pairs(pairs, usage.of_part())?),
            NodeKind::Block { exprs, .. } => self.block(exprs, usage)?,
            NodeKind::Negate { expr } => {
                let zero = Box::new(Expr::Literal(Json::Number(0.0)));
                Expr::Binary(BinaryOp::Sub, zero, self.boxed(expr, Use::Value)?)
            }
            NodeKind::Binary { op, lhs, rhs } => self.binary(*op, lhs, rhs)?,
            NodeKind::Fallback { op, lhs, rhs } => {
                Expr::Fallback(*op, self.boxed(lhs, usage)?, self.boxed(rhs, usage)?)
            }
            NodeKind::Condition { condition, then, otherwise } => {
                let otherwise = match otherwise {
                    Some(otherwise) => Some(self.boxed(otherwise, usage)?),
                    None => None,
                };
                let test = self.boxed(condition, Use::Test)?;
                Expr::Condition(test, self.boxed(then, usage)?, otherwise)
            }
            NodeKind::Function { procedure, args } => {
                Expr::Call(self.call(procedure, None, args, usage)?)
            }
            NodeKind::Apply { lhs, rhs } => self.chain(lhs, rhs, usage)?,
            NodeKind::Lambda(tail) if tail.thunk => match self.form(&tail.body, usage)? {
                // The context of a tail call is not that of the place where it is written.
                Expr::Call(call) if !call.takes_context => Expr::TailCall(call),
                _ => return None,
            },
            _ => return None,
        })
    }

    fn binding(&self, name: &str) -> Option<&Binding> {
        self.scopes.iter().rev().find_map(|scope| scope.bindings.get(name))
    }

    fn variable(&self, name: &str) -> Option<Variable> {
        Some(match (name, self.binding(name)) {
            ("", _) => Variable::Context,
            ("$", _) => Variable::Root,
            (_, Some(Binding::Value(slot))) => Variable::Own(*slot),
            (_, None) if name.len() <= MAX_NAME_BYTES && !host::names().contains(name) => {
                Variable::Named(name.to_owned())
            }
            _ => return None,
        })
    }

    fn path(&mut self, nodes: &'n [Node], keeps_list: bool, usage: Use) -> Option<Expr> {
        let steps = nodes.iter().enumerate().map(|(index, node)| {
            let is_final = index + 1 == nodes.len() && node.attrs.stages.is_empty();
            self.step(node, index == 0, if is_final { usage.of_part() } else { Use::Value })
        });
        let steps: Vec<_> = steps.collect::<Option<_>>()?;
        let is_absolute = variable(nodes.first()?).is_some();
        let members = members(&steps).filter(|_| !keeps_list);
        let path = Path { steps, keeps_list, is_absolute };
        Some(match members {
            Some((start, names)) => Expr::Members(start, names, path),
            None => Expr::Path(path),
        })
    }

    fn step(&mut self, node: &'n Node, is_first: bool, usage: Use) -> Option<Step> {
        let action = match &node.kind {
            NodeKind::Sort { .. } if node.attrs.tuple || node.attrs.group.is_some() => return None,
            NodeKind::Sort { terms } => {
                let keys = terms.iter().map(|term| {
                    Some(SortKey { key: self.value(&term.expr)?, is_descending: term.descending })
                });
                Action::Sort(keys.collect::<Option<_>>()?)
            }
            _ if is_first && node.attrs.cons_array => Action::Start(self.value(node)?),
            _ => Action::Map(self.node(node, usage)?),
        };
        let filters = self.filters(&node.attrs.stages)?;
        Some(Step { action, filters, is_result: usage == Use::Result })
    }

    fn filters(&mut self, stages: &'n [Stage]) -> Option<Vec<Expr>> {
        let filter = |stage: &'n Stage| match stage {
            Stage::Filter { expr, .. } => match expr.kind {
                NodeKind::Number { .. } if !is_plain(expr) => None,
                _ => self.node(expr, Use::Test),
            },
            Stage::Index { .. } => None,
        };
        stages.iter().map(filter).collect()
    }

    fn item(&mut self, node: &'n Node, usage: Use) -> Option<Item> {
        let is_nested = matches!(node.kind, NodeKind::Array { .. });
        Some(Item { value: self.node(node, usage)?, is_nested })
    }

    fn pairs(&mut self, nodes: &'n [(Node, Node)], usage: Use) -> Option<Pairs> {
        let pairs =
            nodes.iter().map(|(key, value)| Some((self.value(key)?, self.node(value, usage)?)));
        let pairs: Vec<_> = pairs.collect::<Option<_>>()?;
        let mut keys = HashSet::new();
        let are_distinct = pairs.len() == 1
            || pairs.iter().all(|(key, _)| matches!(key, Expr::Text(key) if keys.insert(key)));
        Some(Pairs { pairs, are_distinct })
    }

    fn binary(&mut self, op: BinaryOp, lhs: &'n Node, rhs: &'n Node) -> Option<Expr> {
        let usage = if matches!(op, BinaryOp::And | BinaryOp::Or) { Use::Test } else { Use::Value };
        Some(match (op, self.node(lhs, usage)?, self.node(rhs, usage)?) {
            (BinaryOp::Concat, Expr::Concat(mut parts), last) => {
                parts.push(last);
                Expr::Concat(parts)
            }
            (BinaryOp::Concat, first, last) => Expr::Concat(vec![first, last]),
            (_, lhs, rhs) => Expr::Binary(op, Box::new(lhs), Box::new(rhs)),
        })
    }

    fn block(&mut self, nodes: &'n [Node], usage: Use) -> Option<Expr> {
        self.scopes.push(Scope::default());
        let parts = nodes.iter().map(|node| match &node.kind {
            NodeKind::Bind { lhs, rhs } if is_plain(node) => self.bind(variable(lhs)?, rhs),
            _ => self.node(node, usage),
        });
        let parts: Vec<_> = parts.collect::<Option<_>>()?;
        self.scopes.pop();
        (!matches!(parts.last(), Some(Expr::Define(_)))).then_some(Expr::Block(parts))
    }

    fn bind(&mut self, name: &'n str, node: &'n Node) -> Option<Expr> {
        let Some(definition) = lambda(node) else {
            let value = self.boxed(node, Use::Value)?;
            return match self.scopes.last()?.bindings.get(name) {
                Some(Binding::Value(slot)) => Some(Expr::Bind(*slot, value)),
                _ => Some(Expr::Bind(self.declare_value(name)?, value)),
            };
        };
        let captured = &mut self.scopes.last_mut()?.captured;
        let is_free = |name: &&str| !definition.params.iter().any(|parameter| parameter == name);
        node.walk(&mut |part| captured.extend(variable(part).filter(is_free)));
        let context = self.new_slot();
        let function = Lambda { context: Some(context), ..self.lambda(definition, Use::Value)? };
        self.declare(name, Binding::Function(Arc::new(function)))?;
        Some(Expr::Define(context))
    }

    /// Refuses a name that an earlier function mentions, so no function can reach itself.
    fn declare(&mut self, name: &'n str, binding: Binding) -> Option<()> {
        let scope = self.scopes.last_mut()?;
        let is_free = !matches!(name, "" | "$") && !scope.captured.contains(name);
        (is_free && scope.bindings.insert(name, binding).is_none()).then_some(())
    }

    fn declare_value(&mut self, name: &'n str) -> Option<Slot> {
        let slot = self.new_slot();
        self.declare(name, Binding::Value(slot)).map(|()| slot)
    }

    fn new_slot(&mut self) -> Slot {
        self.slots += 1;
        self.slots - 1
    }

    fn lambda(&mut self, definition: &'n LambdaDef, usage: Use) -> Option<Lambda> {
        self.scopes.push(Scope::default());
        let first = self.slots;
        definition.params.iter().try_for_each(|name| self.declare_value(name).map(drop))?;
        let parameters = first..self.slots;
        let body = self.node(&definition.body, usage)?;
        self.scopes.pop();
        Some(Lambda { parameters, body, context: None, is_result: usage == Use::Result })
    }

    /// `lhs ~> rhs`.
    fn chain(&mut self, lhs: &'n Node, rhs: &'n Node, usage: Use) -> Option<Expr> {
        let call = match &rhs.kind {
            NodeKind::Regex { .. } if usage == Use::Test => {
                return Some(Expr::Matches(self.boxed(lhs, Use::Value)?, self.pattern(rhs)?));
            }
            NodeKind::Function { procedure, args }
                if rhs.attrs.predicate.is_empty() && rhs.attrs.group.is_none() =>
            {
                self.call(procedure, Some(lhs), args, usage)?
            }
            _ => self.call(rhs, Some(lhs), &[], usage).filter(|call| !call.takes_context)?,
        };
        Some(Expr::Call(call))
    }

    fn call(
        &mut self,
        callee: &'n Node,
        first: Option<&'n Node>,
        rest: &'n [Node],
        usage: Use,
    ) -> Option<Call> {
        let name = variable(callee).filter(|_| is_plain(callee))?;
        let nodes: Vec<_> = first.into_iter().chain(rest).collect();
        let callee = match (self.binding(name), Function::named(name)) {
            (Some(Binding::Function(function)), _) => Callee::Own(Arc::clone(function)),
            (None, Some(function)) if Function::costly_in(name).next().is_none() => {
                Callee::Library(function)
            }
            (None, None) => {
                let of_function = if name == "map" { usage.of_part() } else { Use::Value };
                return self.standard_call(functions::standard(name)?, nodes, of_function);
            }
            _ => return None,
        };
        let mut arguments: Vec<_> = nodes.iter().map(|n| self.value(n)).collect::<Option<_>>()?;
        if name == "translate" && !rest.is_empty() {
            keep_places(&mut arguments[usize::from(first.is_some())])?;
        }
        Some(Call { callee, takes_context: false, arguments })
    }

    fn standard_call(
        &mut self,
        function: Standard,
        mut nodes: Vec<&'n Node>,
        of_function: Use,
    ) -> Option<Call> {
        let takes_context = function.takes_context && nodes.len() + 1 == *function.arity.start();
        if !function.arity.contains(&(nodes.len() + usize::from(takes_context))) {
            return None;
        }
        // A function or a pattern is always the second argument.
        let second = usize::from(!takes_context);
        let callee = match (nodes.get(second), function.with_function, function.with_pattern) {
            (Some(_), Some(run), _) => {
                let usage = if function.only_tests { Use::Test } else { of_function };
                Callee::WithFunction(run, self.callback(nodes.remove(second), usage)?)
            }
            (Some(Node { kind: NodeKind::Regex { .. }, .. }), _, Some(run)) => {
                Callee::WithPattern(run, self.pattern(nodes.remove(second))?)
            }
            _ => Callee::Plain(function.plain?),
        };
        let is_test = function.only_tests && matches!(callee, Callee::Plain(_));
        let usage = if is_test { Use::Test } else { Use::Value };
        let arguments = nodes.into_iter().map(|node| self.node(node, usage));
        Some(Call { callee, takes_context, arguments: arguments.collect::<Option<_>>()? })
    }

    /// The function that is given to `$map` or one of its kin.
    fn callback(&mut self, node: &'n Node, usage: Use) -> Option<Arc<Lambda>> {
        if let Some(definition) = lambda(node) {
            return self.lambda(definition, usage).map(Arc::new);
        }
        let name = variable(node).filter(|_| is_plain(node))?;
        let callee = match self.binding(name) {
            Some(Binding::Function(function)) => return Some(Arc::clone(function)),
            Some(Binding::Value(_)) => return None,
            None => functions::standard(name).filter(|f| f.arity == (1..=1))?.plain?,
        };
        let slot = self.new_slot();
        let arguments = vec![Expr::Variable(Variable::Own(slot))];
        let call = Call { callee: Callee::Plain(callee), takes_context: false, arguments };
        let body = Expr::TailCall(call);
        Some(Arc::new(Lambda { parameters: slot..slot + 1, body, context: None, is_result: false }))
    }

    fn pattern(&mut self, node: &Node) -> Option<Pattern> {
        let NodeKind::Regex { pattern, flags } = &node.kind else { return None };
        self.patterns += 1;
        (is_plain(node) && self.patterns <= MAX_PATTERNS)
            .then(|| Pattern::compile(pattern, flags))?
    }
}

/// Where a path starts and the names that it follows, if it has nothing else.
fn members(steps: &[Step]) -> Option<(Variable, Vec<String>)> {
    let (mut start, mut names) = (Variable::Context, Vec::new());
    for (index, step) in steps.iter().enumerate() {
        match (&step.action, step.filters.is_empty()) {
            (Action::Map(Expr::Member(name)), true) => names.push(name.clone()),
            (Action::Map(Expr::Variable(variable)), true) if index == 0 => start = variable.clone(),
            _ => return None,
        }
    }
    Some((start, names))
}

/// The function that `node` defines, unless it has a signature.
fn lambda(node: &Node) -> Option<&LambdaDef> {
    let NodeKind::Lambda(definition) = &node.kind else { return None };
    (is_plain(node) && !definition.thunk && definition.signature.is_none()).then_some(definition)
}

fn ends_in_tail_call(node: &Node) -> bool {
    match &node.kind {
        NodeKind::Lambda(definition) => definition.thunk,
        NodeKind::Block { exprs, .. } => exprs.last().is_some_and(ends_in_tail_call),
        NodeKind::Fallback { rhs, .. } => ends_in_tail_call(rhs),
        NodeKind::Condition { then, otherwise, .. } => {
            ends_in_tail_call(then) || otherwise.as_deref().is_some_and(ends_in_tail_call)
        }
        _ => false,
    }
}

/// In a list that is written in a call of `$translate`, an item that gives nothing is null.
fn keep_places(list: &mut Expr) -> Option<()> {
    match list {
        Expr::Array(items, _) => {
            for Item { value, .. } in items.iter_mut().filter(|item| !item.is_nested) {
                if !matches!(value, Expr::Binary(BinaryOp::Range, ..)) {
                    let null = || Expr::Literal(Json::Null);
                    let given = Box::new(std::mem::replace(value, null()));
                    *value = Expr::Fallback(FallbackOp::Coalesce, given, Box::new(null()));
                }
            }
        }
        Expr::Refined { base, .. } if matches!(**base, Expr::Array(..)) => return None,
        _ => {}
    }
    Some(())
}

/// Looking a name up counts as one step, so it must be short.
const MAX_NAME_BYTES: usize = 256;
/// Each pattern holds an automaton for as long as the expression lives.
const MAX_PATTERNS: usize = 16;
