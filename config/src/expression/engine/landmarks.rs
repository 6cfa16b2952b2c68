//! The fields and calls of a source, by their places, so that a failure's position can be told in
//! the author's own names. Nothing here is read until an evaluation has failed.

use std::collections::BTreeSet;
use std::ops::Range;

use jlens_core::{Node, NodeKind};

use super::analysis::variable;
use crate::expression::EvalError;

#[derive(Default)]
pub(super) struct Landmarks {
    /// Each literal key of an object with the bytes of its value, the outermost first.
    fields: Vec<(Range<usize>, Box<str>)>,
    /// Each call by name, with the byte at which the engine reports its failure.
    calls: Vec<(usize, Box<str>)>,
}

impl Landmarks {
    pub fn new(root: &Node) -> Self {
        let (mut found, mut arguments) = (Self::default(), BTreeSet::new());
        root.walk(&mut |node| {
            match &node.kind {
                NodeKind::Function { procedure, args, .. } => {
                    found.add_call(node, procedure);
                    arguments.extend(args.iter().map(|argument| argument.id));
                }
                NodeKind::Apply { rhs, .. } => found.add_call(node, rhs),
                // An object that is an argument holds settings, and no field of the result.
                NodeKind::Object { pairs } if !arguments.contains(&node.id) => {
                    found.add_fields(pairs)
                }
                _ => {}
            }
            node.attrs.group.iter().for_each(|group| found.add_fields(&group.pairs));
        });
        found
    }

    /// `error`, with the field and the function at its position in `source`.
    #[cold]
    pub fn locate(&self, source: &str, error: EvalError) -> EvalError {
        let offset = error.position().and_then(|position| source.char_indices().nth(position));
        let Some((offset, _)) = offset else { return error };
        // In `$a(x) ~> $b` both begin at one place, and nothing tells which of them failed.
        let calls = self.calls.iter().rev().filter(|(start, _)| *start == offset);
        let names: Vec<_> = calls.map(|(_, name)| format!("`${name}`")).collect();
        let error = match names.is_empty() || is_of_operator(error.code()) {
            true => error,
            false => error.in_function(format!("the function {}", names.join(" or "))),
        };
        let around = self.fields.iter().rev().filter(|(value, _)| value.contains(&offset));
        around.fold(error, |error, (_, name)| error.in_field(name))
    }

    fn add_call(&mut self, call: &Node, callee: &Node) {
        self.calls.extend(variable(callee).map(|name| (call.span.start, name.into())));
    }

    fn add_fields(&mut self, pairs: &[(Node, Node)]) {
        for (key, value) in pairs {
            if let NodeKind::String { value: name } = &key.kind {
                self.fields.push((value.span.start..value.span.end, name.as_str().into()));
            }
        }
    }
}

/// An operator fails where its left side begins, which may be a call that succeeded.
fn is_of_operator(code: &str) -> bool {
    code.starts_with("T2") || ["T1003", "D1002", "D1009"].contains(&code)
}
