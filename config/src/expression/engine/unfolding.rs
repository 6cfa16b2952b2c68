//! The size of values that hold the same part many times over.
//!
//! The engine shares parts, so such a value costs little to make. But comparing, searching or
//! converting it visits every repeat, in one step that nothing can interrupt. Measuring every value
//! would make each look-up in a large table as slow as copying it. So a value is measured only
//! where a repeat can arise, and no value can outgrow the input by more than was measured or built.

use std::fmt::{self, Write};

use jlens_core::ast::NodeId;
use jlens_core::audit::ValueRef;
use jlens_core::{Node, NodeKind};

use super::analysis::{callee, is_plain, joins, procedure, variable};
use crate::expression::Fault;

pub(super) struct Unfolding {
    limit: usize,
    /// The steps that have begun and not ended, the outermost first.
    open: Vec<Step>,
    /// The size of all the parts that were measured.
    repeated: usize,
    /// Whether any value may hold repeats by now, so that each must be measured when it is read.
    measures_all: bool,
    latest_was_list: bool,
}

#[derive(Default)]
struct Step {
    /// Whether the result can hold several of the step's parts.
    combines: bool,
    /// Of a path that is not grouped, the step whose results are its own.
    last_step: Option<NodeId>,
    is_grouped: bool,
    /// Of a call, the part that names the function.
    procedure: Option<NodeId>,
    /// Whether the engine can put repeats into the result without showing them as parts.
    repeats_unseen: bool,
    /// Whether a part was, or held, a list or object that something else may hold too.
    has_shared: bool,
    /// The size of the parts that were measured.
    repeated: usize,
}

impl Unfolding {
    pub fn new(limit: usize) -> Self {
        let open = Vec::with_capacity(16);
        Self { limit, open, repeated: 0, measures_all: false, latest_was_list: false }
    }

    pub fn enter(&mut self, node: &Node, context: ValueRef<'_>) -> Result<(), Fault> {
        let step = Step::new(node);
        let is_called = || self.open.last().is_some_and(|outer| outer.procedure == Some(node.id));
        // A transform changes objects in place, grouping a join makes lists of its variables, and
        // `$append` as a value can be called under any name.
        self.measures_all |= matches!(node.kind, NodeKind::Transform(_))
            || step.is_grouped && joins(node) > 0
            || variable(node) == Some("append") && !is_called();
        self.open.push(step);
        if self.measures_all && context.type_name() == "array" {
            self.measure(context)?;
        }
        Ok(())
    }

    /// An item passed a filter. If the filter gave a list of indexes, it may have passed many times.
    pub fn passed(&mut self) {
        if let Some(step) = self.open.last_mut().filter(|_| self.latest_was_list) {
            step.repeats_unseen = true;
            self.measures_all |= step.is_grouped;
        }
    }

    pub fn exit(&mut self, node: &Node, value: ValueRef<'_>) -> Result<(), Fault> {
        let step = self.open.pop().unwrap_or_default();
        let is_list = value.type_name() == "array";
        self.latest_was_list = is_list;
        let Some(outer) = self.open.last().filter(|_| is_list || value.type_name() == "object")
        else {
            return Ok(());
        };
        let is_on_the_way = outer.last_step.is_some_and(|last| last != node.id);
        let is_new = matches!(node.kind, NodeKind::Array { .. } | NodeKind::Object { .. });
        let is_shared = !is_on_the_way && (step.has_shared || !is_new);
        // One shared part makes nothing larger than that part was, so a list that grows by an item
        // at a time is not measured each time, until the items may add up to too much.
        let is_repeat =
            is_shared && outer.combines && (outer.has_shared || self.repeated > self.limit);
        let is_suspect = step.repeats_unseen && !is_on_the_way
            || self.measures_all && (is_list || !is_on_the_way);
        let size = if is_repeat || is_suspect { self.measure(value)? } else { 0 };

        let Some(outer) = self.open.last_mut() else { return Ok(()) };
        outer.has_shared |= is_shared;
        if is_repeat {
            outer.repeated += size;
            self.repeated += size;
        }
        if outer.repeated > self.limit { Err(Fault::TOO_LARGE) } else { Ok(()) }
    }

    fn measure(&self, value: ValueRef<'_>) -> Result<usize, Fault> {
        let mut size = Size::default();
        // The engine's `Debug` is JSON text, or a short note if that would be very long or deep.
        let written = write!(size, "{value:?}");
        written.ok().map(|()| size.0).filter(|size| *size <= self.limit).ok_or(Fault::TOO_LARGE)
    }
}

impl Step {
    fn new(node: &Node) -> Self {
        let is_grouped = node.attrs.group.is_some();
        let procedure = procedure(node).filter(|named| is_plain(named)).map(|named| named.id);
        let mut step = Self { is_grouped, procedure, combines: is_grouped, ..Self::default() };
        match &node.kind {
            NodeKind::Array { .. } | NodeKind::Object { .. } => step.combines = true,
            NodeKind::Descendant => step.repeats_unseen = true,
            NodeKind::Path { steps, .. } if !is_grouped => {
                let is_sort = |step: &&Node| matches!(step.kind, NodeKind::Sort { .. });
                step.last_step = steps.iter().rfind(|step| !is_sort(step)).map(|step| step.id);
                step.combines = joins(node) > 0 || !only_descends(steps);
            }
            _ => match callee(node) {
                Some("append" | "zip") => step.combines = true,
                Some("each" | "map" | "match") => step.repeats_unseen = true,
                _ => {}
            },
        }
        step
    }
}

/// Whether a path reaches each part of its start at most once.
fn only_descends(steps: &[Node]) -> bool {
    steps.iter().enumerate().all(|(index, step)| match step.kind {
        NodeKind::Name { .. } | NodeKind::Wildcard | NodeKind::Sort { .. } => true,
        NodeKind::Variable { .. } => index == 0,
        _ => false,
    })
}

/// The length of the JSON text that is written to it in one piece, and more for each value in it.
#[derive(Default)]
struct Size(usize);

impl Write for Size {
    fn write_str(&mut self, text: &str) -> fmt::Result {
        if text.starts_with('<') {
            return Err(fmt::Error);
        }
        self.0 += text.len();
        let (mut bytes, mut is_in_string) = (text.bytes(), false);
        while let Some(byte) = bytes.next() {
            match byte {
                b'"' => is_in_string = !is_in_string,
                b'\\' => drop(bytes.next()),
                b',' | b'[' | b'{' if !is_in_string => self.0 += VALUE_BYTES,
                _ => {}
            }
        }
        Ok(())
    }
}

const VALUE_BYTES: usize = 16;
