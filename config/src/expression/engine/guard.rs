//! Guards around the parts of the engine that ignore its limits.
//!
//! A range, `$pad`, `$split` and `$replace` allocate before anything is checked. `$distinct` and
//! `$keys` take quadratic time, as does a regular expression with many matches, and do not look at
//! the clock. The engine has no hook for these, so a source that uses one is compiled behind a
//! prelude that redefines it in JSONata. Within the limits a guard changes no result, except
//! that a partial application has its arguments checked like any call, and that `$keys` and a
//! long `$distinct` work on a copy, which has no functions in it.

use std::collections::BTreeSet;
use std::ops::Range;

use indexmap::IndexSet;
use jlens_core::ast::BinaryOp;
use jlens_core::{Bindings, Expression, Node, NodeKind};
use serde_json::Value;

use super::analysis::variable;
use super::host;
use crate::expression::functions::{Arguments, Failure, Function, Outcome};
use crate::expression::{Limits, SyntaxError};

/// An expression as the engine runs it: a prelude, and then the author's source with a few edits.
pub(super) struct Guarded {
    expression: Expression,
    prelude_length: usize,
    edits: Edits,
}

impl Guarded {
    pub fn compile(parsed: &Expression) -> Result<Self, SyntaxError> {
        let mut edits = Edits::default();
        let mut named = BTreeSet::new();
        parsed.ast().root.walk(&mut |node| named.extend(edits.guard(node)));

        let guards = GUARDS.iter().filter(|(name, _)| named.contains(name));
        let guards: String = guards.map(|(name, guard)| format!("${name} := {guard};")).collect();
        let source = edits.apply(parsed.source());
        // In a function of its own, the source cannot rebind what a guard calls. As an argument,
        // its result stays as it is, where a block would unwrap a sequence of one a second time.
        let (prelude, end) = match guards.as_str() {
            "" => (String::new(), ""),
            guards => (format!("({PACE}{guards} function() {{ $__result("), ") }())"),
        };
        let expression = Expression::compile(&format!("{prelude}{source}{end}"))
            .map_err(|error| SyntaxError::at(parsed.source(), 0, error.message()))?;
        Ok(Self { expression, prelude_length: prelude.len(), edits })
    }

    pub fn expression(&self) -> &Expression {
        &self.expression
    }

    pub fn has_guards(&self) -> bool {
        self.prelude_length > 0
    }

    pub fn prelude_length(&self) -> usize {
        self.prelude_length
    }

    /// The place in the author's source that became `offset`, unless that is in the prelude.
    pub fn offset_in_source(&self, offset: usize) -> Option<usize> {
        Some(self.edits.undo(offset.checked_sub(self.prelude_length)?))
    }
}

/// Tells the guards the limits of one evaluation.
pub(super) fn bind_limits(bindings: Bindings, limits: Limits) -> Bindings {
    bindings.var("__maxBytes", limits.max_bytes).var("__maxItems", limits.max_items())
}

/// The source of `parsed`, in which, if it is a list, an item that gives nothing is null.
pub(super) fn keep_places(parsed: &Expression) -> String {
    let mut edits = Edits::default();
    edits.keep_places(&parsed.ast().root);
    edits.apply(parsed.source())
}

/// Replacements of parts of a source.
#[derive(Default)]
struct Edits(Vec<(Range<usize>, &'static str)>);

impl Edits {
    /// Edits `node` if it needs that, and gives the name of any guard that it may need.
    fn guard<'n>(&mut self, node: &'n Node) -> Option<&'n str> {
        match &node.kind {
            NodeKind::Binary { op: BinaryOp::Range, .. } => {
                self.surround(node, "$__range(", ")");
                self.0.push((node.pos - "..".len()..node.pos, ","));
                return Some("__range");
            }
            // The meter is not shown the result of a tail call, but it is shown one that is bound.
            NodeKind::Lambda(tail) if tail.thunk && callee(&tail.body).is_some_and(can_bind) => {
                self.surround(&tail.body, "($__ := ", ")");
            }
            NodeKind::Function { args, .. } if callee(node) == Some("translate") => {
                self.keep_places(args.first()?);
            }
            _ => {}
        }
        variable(node)
    }

    /// JSONata leaves a missing value out of a list, which would shift the others to wrong cells.
    fn keep_places(&mut self, list: &Node) {
        let NodeKind::Array { items } = &list.kind else { return };
        for item in items {
            match item.kind {
                NodeKind::Array { .. } | NodeKind::Binary { op: BinaryOp::Range, .. } => {}
                _ => self.surround(item, "(", ") ?? null"),
            }
        }
    }

    /// Nodes are visited from the outside in, so a later ending goes before an earlier one.
    fn surround(&mut self, node: &Node, before: &'static str, after: &'static str) {
        self.0.push((node.span.start..node.span.start, before));
        self.0.insert(0, (node.span.end..node.span.end, after));
    }

    fn apply(&mut self, source: &str) -> String {
        self.0.sort_by_key(|(range, _)| (range.start, range.end));
        let (mut edited, mut copied) = (String::new(), 0);
        for (range, text) in &self.0 {
            edited.extend([&source[copied..range.start], text]);
            copied = range.end;
        }
        edited + &source[copied..]
    }

    fn undo(&self, mut offset: usize) -> usize {
        for (range, text) in &self.0 {
            if offset < range.start + text.len() {
                return offset.min(range.start);
            }
            offset = offset - text.len() + range.len();
        }
        offset
    }
}

/// The name of the function that `node` calls.
pub(super) fn callee(node: &Node) -> Option<&str> {
    match &node.kind {
        NodeKind::Function { procedure, .. } => variable(procedure),
        _ => None,
    }
}

/// Whether the result of a function is the same once bound. A sequence of one would become its
/// item.
fn can_bind(function: &str) -> bool {
    const GIVE_SEQUENCES: &[&str] = &[
        "distinct", "each", "filter", "keys", "lookup", "map", "match", "reduce", "single",
        "spread",
    ];
    host::names().contains(function) && !GIVE_SEQUENCES.contains(&function)
}

/// Each guard knows the engine's own function as `$own`.
const GUARDS: &[(&str, &str)] = &[
    (
        "__range",
        "function($from, $to) {
            $type($from) = 'number' and $type($to) = 'number' and $to - $from >= $__maxItems
                ? $__tooLarge() : [$from..$to] }",
    ),
    (
        "pad",
        "($own := $pad; function($text, $width, $fill)<s-ns?:s> {
            $abs($width) > $__maxBytes ? $__tooLarge() : ($_ := $own($text, $width, $fill)) })",
    ),
    (
        "split",
        "($own := $split; function($text, $at, $limit)<s-(sf)n?:a<s>> {
            $length($text) >= $__maxItems and $__pieces($text, $at) > $__maxItems
                ? $__tooLarge() : ($_ := $own($text, $__pace($at, $text), $limit)) })",
    ),
    (
        "replace",
        "($own := $replace; function($text, $old, $new, $limit)<s-(sf)(sf)n?:s> {
            $_ := $own($text, $__pace($old, $text), $new,
                $__replacements($length($text), $new, $limit, $__maxBytes)) })",
    ),
    (
        "match",
        "($own := $match; function($text, $pattern, $limit)<s-f<s:o>n?:a<o>> {
            $own($text, $__pace($pattern, $text), $limit) })",
    ),
    // For a result of one item the engine's own two are linear, and know whether that is a list.
    (
        "distinct",
        "($own := $distinct; function($list)<x:x> {
            $count($list) <= 32 ? $own($list)
                : ($items := $__distinct($list); $count($items) > 1 ? $items : $own($list)) })",
    ),
    (
        "keys",
        "($own := $keys; function($object)<x-:a<s>> {
            ($names := $__keys($object); $count($names) > 1 ? $names : $own($object)) })",
    ),
];

/// In a long text, makes each match of a pattern a step of its own, after which the clock is read.
const PACE: &str = "$__pace := function($pattern, $text) {
    $type($pattern) = 'function' and $length($text) > 16384 ? (
        $paced := function($found) {
            $found ? $merge([$found, {'next': function() { $paced($found.next()) }}]) };
        function($subject) { $paced($pattern($subject)) }
    ) : $pattern };";

/// What the guards call. No author can, because these names are reserved.
pub(super) const HELPERS: &[Function] = &[
    Function { name: "__result", arity: 1, run: |value| Ok(value.get(0).cloned()), usage: "" },
    Function { name: "__tooLarge", arity: 0, run: |_| Err(Failure::TooLarge), usage: "" },
    Function { name: "__pieces", arity: 2, run: pieces, usage: "" },
    Function { name: "__replacements", arity: 4, run: replacements, usage: "" },
    Function { name: "__distinct", arity: 1, run: distinct, usage: "" },
    Function { name: "__keys", arity: 1, run: keys, usage: "" },
];

/// How many pieces a string separator would cut a text into.
fn pieces(arguments: Arguments<'_>) -> Outcome {
    let text = arguments.required(0, Value::as_str)?;
    Ok(arguments.get(1).and_then(Value::as_str).map(|at| text.split(at).count().into()))
}

/// A limit for `$replace` that cuts it short only when its result is too large already.
fn replacements(arguments: Arguments<'_>) -> Outcome {
    let number = |index| arguments.get(index).and_then(Value::as_f64);
    let (Some(length), Some(Value::String(new)), Some(max_bytes)) =
        (number(0), arguments.get(1), number(3))
    else {
        return Ok(arguments.get(2).cloned());
    };
    // Each reference, such as `$1`, may add the whole text, or may take three bytes and add none.
    let references = new.matches('$').count() as f64;
    if references * length > 4.0 * max_bytes {
        return Err(Failure::TooLarge);
    }
    let least_added = new.len() as f64 - 3.0 * references;
    let most = if least_added > 0.0 { max_bytes / least_added + 1.0 } else { f64::MAX };
    Ok(Some(most.min(number(2).unwrap_or(f64::MAX)).into()))
}

fn distinct(arguments: Arguments<'_>) -> Outcome {
    let items = arguments.list(0).unwrap_or_default().iter().collect::<IndexSet<_>>();
    Ok(Some(items.into_iter().cloned().collect()))
}

fn keys(arguments: Arguments<'_>) -> Outcome {
    let mut keys = IndexSet::new();
    let mut waiting = Vec::from_iter(arguments.get(0));
    while let Some(value) = waiting.pop() {
        match value {
            Value::Array(items) => waiting.extend(items.iter().rev()),
            Value::Object(members) => keys.extend(members.keys().map(String::as_str)),
            _ => {}
        }
    }
    Ok(Some(keys.into_iter().collect()))
}
