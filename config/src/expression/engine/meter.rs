//! Time and memory, measured after each step of an evaluation.
//!
//! The engine limits each string and list but not their sum, and reads the clock only every 256
//! steps, any of which may copy megabytes. The meter follows the evaluation as a tracer, estimates
//! what the unfinished steps hold, and stops it when that, the time or a value's
//! [unfolded size](Unfolding) is too much. It keeps sizes, and never a value.

use std::panic::{self, AssertUnwindSafe};

use jlens_core::audit::{CaptureLimits, Outcome, Tracer, ValueRef};
use jlens_core::{Node, NodeKind};
use serde_json::Value;

use super::analysis::{callee, joins};
use super::host;
use super::unfolding::Unfolding;
use crate::expression::{Budget, Fault};

#[cfg(not(panic = "unwind"))]
compile_error!("an evaluation that passes its limits is stopped by unwinding");

pub(super) struct Meter<'b> {
    budget: &'b Budget,
    /// The steps that have begun and not ended, the outermost first.
    open: Vec<Held>,
    /// The sum of what they hold.
    held: usize,
    unfolding: Unfolding,
    prelude_length: usize,
    failed_at: Option<usize>,
}

impl<'b> Meter<'b> {
    pub fn new(budget: &'b Budget, prelude_length: usize) -> Self {
        Self {
            budget,
            open: Vec::with_capacity(16),
            held: 0,
            unfolding: Unfolding::new(budget.limits.working_bytes()),
            prelude_length,
            failed_at: None,
        }
    }

    /// What `evaluation` gives, unless the meter had to stop it.
    pub fn watch<T>(&mut self, evaluation: impl FnOnce(&mut Self) -> T) -> Result<T, Fault> {
        panic::catch_unwind(AssertUnwindSafe(|| evaluation(self))).map_err(|cause| {
            cause.downcast().map_or_else(|other| panic::resume_unwind(other), |fault| *fault)
        })
    }

    /// Where the innermost step that failed begins, of those that the author wrote.
    pub fn failed_at(&self) -> Option<usize> {
        self.failed_at
    }

    /// Hands what a finished step holds to the step that asked for it.
    fn hand_up(&mut self, result: Held) -> Result<(), Fault> {
        let Some(outer) = self.open.last_mut() else { return Ok(()) };
        self.held -= outer.total();
        outer.rest += result.rest + if outer.gathers { outer.latest } else { 0 };
        outer.latest = result.latest;
        self.held += outer.total();
        if self.held > self.budget.limits.working_bytes() { Err(Fault::TOO_LARGE) } else { Ok(()) }
    }

    /// Unwinds to [`Self::watch`], which runs no panic hook. The engine's own way to cancel comes
    /// too late: it would first apply every enclosing function and operator to the refused value.
    fn stop_on(&mut self, verdict: Result<(), Fault>, written_at: Option<usize>) {
        if let Err(fault) = verdict {
            self.failed_at = written_at;
            panic::resume_unwind(Box::new(fault));
        }
    }
}

impl Tracer for Meter<'_> {
    fn enter(&mut self, node: &Node, context: ValueRef<'_>) {
        // `$reduce` and a loop of tail calls drop each result when they have the next.
        let drops = |name| name == "reduce" || !host::names().contains(name);
        let gathers = !callee(node).is_some_and(drops);
        let start = Some(node.span.start).filter(|start| *start >= self.prelude_length);
        let written_at = start.or_else(|| self.open.last()?.written_at);
        self.open.push(Held { gathers, joins: joins(node), written_at, ..Held::default() });
        let verdict = self.unfolding.enter(node, context);
        self.stop_on(verdict, written_at);
    }

    fn filter_item(&mut self, _: &Node, _: usize, _: ValueRef<'_>, passed: bool) {
        if passed {
            self.unfolding.passed();
        }
    }

    fn exit(&mut self, node: &Node, outcome: Outcome<'_>) {
        let parts = self.open.pop().unwrap_or_default();
        self.held -= parts.total();
        let Outcome::Value(value) = outcome else {
            self.failed_at = self.failed_at.or(parts.written_at);
            return;
        };
        let mut result = weigh(node, value, parts);
        let joins = self.open.last().map_or(0, |outer| outer.joins);
        if joins > 0 && value.type_name() == "array" {
            result.rest += TUPLE_BYTES.max(MEMBER_BYTES * joins) * length(value);
        }
        let verdict = self
            .hand_up(result)
            .and_then(|()| self.unfolding.exit(node, value))
            .and_then(|()| self.budget.time_left().map(drop));
        self.stop_on(verdict, parts.written_at);
    }
}

/// The bytes that a step holds of the results of its parts.
#[derive(Clone, Copy, Default)]
struct Held {
    /// Of the latest result itself, without the values inside it.
    latest: usize,
    /// Of everything else.
    rest: usize,
    /// Whether the step keeps earlier results beside the latest.
    gathers: bool,
    /// How many names a path binds, for which it makes an object of each item.
    joins: usize,
    /// Where this step begins, or the nearest around it that the author wrote.
    written_at: Option<usize>,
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
    Held { latest, rest, ..Held::default() }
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
