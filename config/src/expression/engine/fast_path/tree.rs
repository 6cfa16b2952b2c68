//! An expression as the fast path runs it, with every variable and function resolved.

use std::ops::Range;
use std::sync::Arc;

use jlens_core::ast::{BinaryOp, FallbackOp};

use super::functions::{Plain, WithFunction, WithPattern};
use super::pattern::Pattern;
use super::value::Kind;
use crate::expression::functions::Function;
use crate::expression::json::Json;

pub(super) enum Expr {
    Literal(Json<'static>),
    Text(String),
    Variable(Variable),
    /// A name in a path.
    Member(String),
    /// `*`.
    Wildcard,
    /// `a.b.c` or `$query.a`, which needs its general form only where it crosses a list.
    Members(Variable, Vec<String>, Path),
    Path(Path),
    /// `[a, b]`, and the kind of list that it makes.
    Array(Vec<Item>, Kind),
    Object(Pairs),
    /// `base[filter]{key: value}[]`, with any of the three.
    Refined {
        base: Box<Self>,
        filters: Vec<Self>,
        group: Option<Pairs>,
        keeps_list: bool,
    },
    Block(Vec<Self>),
    /// `$name := value`.
    Bind(Slot, Box<Self>),
    /// `$name := function…`, which has only to remember its context.
    Define(Slot),
    Concat(Vec<Self>),
    Binary(BinaryOp, Box<Self>, Box<Self>),
    Fallback(FallbackOp, Box<Self>, Box<Self>),
    Condition(Box<Self>, Box<Self>, Option<Box<Self>>),
    /// `text ~> /pattern/`, where it matters only whether there is a match.
    Matches(Box<Self>, Pattern),
    Call(Call),
    /// A call that gives the result of the function around it.
    TailCall(Call),
}

#[derive(Clone)]
pub(super) enum Variable {
    /// `$`.
    Context,
    /// `$$`.
    Root,
    /// One that the evaluation is given, such as `$query`.
    Named(String),
    /// One that the expression binds.
    Own(Slot),
}

pub(super) type Slot = usize;

pub(super) struct Path {
    pub steps: Vec<Step>,
    /// Whether a step ends in `[]`.
    pub keeps_list: bool,
    /// Whether it starts at a variable, and so runs once even where the context is a list.
    pub is_absolute: bool,
}

pub(super) struct Step {
    pub action: Action,
    pub filters: Vec<Expr>,
    /// Whether what it finds goes into the expression's result unread.
    pub is_result: bool,
}

pub(super) enum Action {
    /// Evaluates on each item.
    Map(Expr),
    /// Evaluates once, as the `[a, b]` that begins a path.
    Start(Expr),
    /// `^(a, >b)`.
    Sort(Vec<SortKey>),
}

pub(super) struct SortKey {
    pub key: Expr,
    pub is_descending: bool,
}

pub(super) struct Item {
    pub value: Expr,
    /// A list written inside a list is not flattened, unlike any other.
    pub is_nested: bool,
}

pub(super) struct Pairs {
    pub pairs: Vec<(Expr, Expr)>,
    /// Whether it is known that no two pairs have the same key.
    pub are_distinct: bool,
}

pub(super) struct Call {
    pub callee: Callee,
    /// Whether the context stands in for a first argument that was left out.
    pub takes_context: bool,
    /// Without the function or pattern that the callee holds.
    pub arguments: Vec<Expr>,
}

pub(super) enum Callee {
    Plain(Plain),
    WithFunction(WithFunction, Arc<Lambda>),
    WithPattern(WithPattern, Pattern),
    Library(&'static Function),
    Own(Arc<Lambda>),
}

/// A function that the expression defines. It is never a value, so it cannot outlive its block.
pub(super) struct Lambda {
    pub parameters: Range<Slot>,
    pub body: Expr,
    /// Where a function with a name keeps the context of its definition.
    pub context: Option<Slot>,
    /// Whether what it returns goes into the expression's result unread.
    pub is_result: bool,
}
