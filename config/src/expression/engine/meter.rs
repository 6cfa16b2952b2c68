//! Time and memory, measured after each step of an evaluation.
//!
//! The engine limits each string and list but not their sum, and reads the clock only every 256
//! steps, any of which may copy megabytes. The meter follows the evaluation as a tracer, estimates
//! what the unfinished steps hold, and cancels it when that or the time is too much. It keeps
//! sizes, and never a value.

use jlens_core::audit::{CaptureLimits, Outcome, Tracer, ValueRef};
use jlens_core::{CancelToken, Node, NodeKind};
use serde_json::Value;

use super::guard::callee;
use super::host;
use crate::expression::{Budget, Fault};

pub(super) struct Meter<'b> {
    budget: &'b Budget,
    /// The steps that have begun and not ended, the outermost first.
    open: Vec<Held>,
    /// The sum of what they hold.
    held: usize,
    cancel_token: CancelToken,
    fault: Option<Fault>,
    prelude_length: usize,
    failed_at: Option<usize>,
}

impl<'b> Meter<'b> {
    pub fn new(budget: &'b Budget, prelude_length: usize) -> Self {
        Self {
            budget,
            open: Vec::with_capacity(16),
            held: 0,
            cancel_token: CancelToken::new(),
            fault: None,
            prelude_length,
            failed_at: None,
        }
    }

    pub fn cancel_token(&self) -> CancelToken {
        self.cancel_token.clone()
    }

    /// Why the meter cancelled the evaluation, if it did.
    pub fn fault(&self) -> Option<Fault> {
        self.fault
    }

    /// Where the innermost step that failed begins, of those that the author wrote.
    pub fn failed_at(&self) -> Option<usize> {
        self.failed_at
    }

    /// Hands what a finished step holds to the step that asked for it.
    fn hand_up(&mut self, result: Held) {
        let Some(outer) = self.open.last_mut() else { return };
        self.held -= outer.total();
        outer.rest += result.rest + if outer.gathers { outer.latest } else { 0 };
        outer.latest = result.latest;
        outer.containers += result.containers;
        self.held += outer.total();
    }

    fn check(&self, node: &Node, value: ValueRef<'_>, parts: Held) -> Result<(), Fault> {
        let limits = self.budget.limits;
        let may_repeat = parts.containers > 1
            && matches!(node.kind, NodeKind::Object { .. } | NodeKind::Array { .. });
        if self.held > limits.working_bytes() || may_repeat && unfolds_past(value, limits.max_bytes)
        {
            return Err(Fault::TOO_LARGE);
        }
        self.budget.time_left().map(drop)
    }
}

impl Tracer for Meter<'_> {
    fn enter(&mut self, node: &Node, _: ValueRef<'_>) {
        // `$reduce` and a loop of tail calls drop each result when they have the next.
        let drops = |name| name == "reduce" || !host::names().contains(name);
        let gathers = !callee(node).is_some_and(drops);
        let joins = matches!(&node.kind, NodeKind::Path { steps, .. } if steps.iter().any(|s| s.attrs.tuple));
        self.open.push(Held { gathers, joins, ..Held::default() });
    }

    fn exit(&mut self, node: &Node, outcome: Outcome<'_>) {
        let parts = self.open.pop().unwrap_or_default();
        self.held -= parts.total();
        let Outcome::Value(value) = outcome else {
            let start = Some(node.span.start).filter(|start| *start >= self.prelude_length);
            self.failed_at = self.failed_at.or(start);
            return;
        };
        let mut result = weigh(node, value, parts);
        if value.type_name() == "array" && self.open.last().is_some_and(|outer| outer.joins) {
            result.rest += TUPLE_BYTES * length(value);
        }
        self.hand_up(result);
        if let Err(fault) = self.check(node, value, parts) {
            self.fault.get_or_insert(fault);
            self.cancel_token.cancel();
        }
    }
}

/// The bytes that a step holds of the results of its parts.
#[derive(Clone, Copy, Default)]
struct Held {
    /// Of the latest result itself, without the values inside it.
    latest: usize,
    /// Of everything else.
    rest: usize,
    /// How many of the results were lists or objects.
    containers: usize,
    /// Whether the step keeps earlier results beside the latest.
    gathers: bool,
    /// Whether the step is a path with `@`, `#` or `%`, which makes an object of each item.
    joins: bool,
}

impl Held {
    fn total(self) -> usize {
        self.latest + self.rest
    }
}

/// What the result of `node` holds, given what its parts held.
fn weigh(node: &Node, value: ValueRef<'_>, parts: Held) -> Held {
    let passes_on = matches!(
        node.kind,
        NodeKind::Block { .. }
            | NodeKind::Bind { .. }
            | NodeKind::Condition { .. }
            | NodeKind::Fallback { .. }
            | NodeKind::Variable { .. }
    ) && node.attrs.predicate.is_empty()
        && node.attrs.group.is_none();
    let is_call = matches!(node.kind, NodeKind::Function { .. } | NodeKind::Apply { .. });
    let inside = if parts.gathers { parts.total() } else { parts.rest };
    let (latest, rest) = match value.type_name() {
        "string" => (value.to_json().as_ref().and_then(Value::as_str).map_or(0, str::len), 0),
        "array" | "object" | "function" if passes_on => (parts.latest, parts.rest),
        "array" => (CONTAINER_BYTES + ITEM_BYTES * length(value), inside),
        "object" if is_call => (CONTAINER_BYTES + MEMBER_BYTES * length(value), inside),
        "object" | "function" => (CONTAINER_BYTES, inside),
        _ => (0, 0),
    };
    let containers = matches!(value.type_name(), "array" | "object").into();
    Held { latest, rest, containers, ..Held::default() }
}

/// Whether `value` is longer than `max_bytes` as text. A value that is put twice into another,
/// again and again, holds little but unfolds without bound. Measuring is costly, so it is done only
/// where a small excerpt branches as real data does not. An author who means to can avoid that.
fn unfolds_past(value: ValueRef<'_>, max_bytes: usize) -> bool {
    fn count(value: &Value) -> usize {
        match value {
            Value::Array(items) => 1 + items.iter().map(count).sum::<usize>(),
            Value::Object(members) => 1 + members.values().map(count).sum::<usize>(),
            _ => 0,
        }
    }
    let limits = CaptureLimits { max_items: 3, max_string: 0, max_depth: 8, ..Default::default() };
    if value.capture(&limits).as_ref().map_or(0, count) < 100 {
        return false;
    }
    // The engine's `Debug` is JSON text, or a short note if that would be very long or deep.
    let text = format!("{value:?}");
    text.len() > max_bytes || text.starts_with('<')
}

/// The number of items or members. The engine tells it only as the "… 7 more" of an empty excerpt.
fn length(container: ValueRef<'_>) -> usize {
    let excerpt = container.capture(&CaptureLimits { max_items: 0, ..CaptureLimits::default() });
    let note = excerpt.as_ref().and_then(|all| all.get(0).or_else(|| all.get("…"))?.as_str());
    note.and_then(|note| note.split(' ').find_map(|word| word.parse().ok())).unwrap_or(0)
}

const CONTAINER_BYTES: usize = 128;
const ITEM_BYTES: usize = 12;
const TUPLE_BYTES: usize = 192;
const MEMBER_BYTES: usize = 48;
