//! Faults that the engine would find only when a record reached them, found when a source compiles.

use std::collections::HashSet;

use jlens_core::{Bindings, Expression, Node, NodeKind};

use super::analysis::{own_variables, variable};
use super::host;
use crate::expression::SyntaxError;
use crate::suggest::suggest;

pub(super) fn parse(source: &str) -> Result<Expression, SyntaxError> {
    if source.len() > MAX_SOURCE_BYTES {
        let cause = format!("An expression may have at most {MAX_SOURCE_BYTES} bytes");
        return Err(SyntaxError::at(source, MAX_SOURCE_BYTES, cause));
    }
    let parsed = Expression::compile(source).map_err(|error| {
        SyntaxError::at(source, error.span().map_or(0, |span| span.start), error.message())
    })?;
    let root = &parsed.ast().root;
    check(root, &own_variables(root), 0)
        .map_err(|(node, cause)| SyntaxError::at(source, node.span.start, cause))?;
    Ok(parsed)
}

fn check<'n>(node: &'n Node, own: &HashSet<&str>, depth: usize) -> Result<(), (&'n Node, String)> {
    if depth > MAX_NESTING {
        return Err((node, format!("An expression may nest at most {MAX_NESTING} levels deep")));
    }
    match &node.kind {
        NodeKind::Variable { name } if name == "eval" => {
            return Err((node, "$eval is not available: it would run data as code".to_owned()));
        }
        NodeKind::Variable { name } if name.starts_with("__") => {
            return Err((node, "Names that start with $__ are reserved".to_owned()));
        }
        NodeKind::Function { procedure: callee, .. }
        | NodeKind::Partial { procedure: callee, .. }
        | NodeKind::Apply { rhs: callee, .. } => {
            check_callee(callee, own).map_err(|cause| (&**callee, cause))?;
        }
        NodeKind::Regex { pattern, flags } => {
            check_regex(pattern, flags).map_err(|cause| (node, cause))?;
        }
        _ => {}
    }
    let mut verdict = Ok(());
    node.for_each_child(|child| {
        if verdict.is_ok() {
            verdict = check(child, own, depth + 1);
        }
    });
    verdict
}

fn check_callee(callee: &Node, own: &HashSet<&str>) -> Result<(), String> {
    let Some(name) = variable(callee) else { return Ok(()) };
    if name.is_empty() || own.contains(name) || host::names().contains(name) {
        return Ok(());
    }
    let callable = host::names().iter().copied().filter(|name| *name != "eval");
    Err(format!("Unknown function ${name}; {}", suggest(name, callable)))
}

fn check_regex(pattern: &str, flags: &str) -> Result<(), String> {
    if pattern.len() > MAX_PATTERN_BYTES {
        return Err(format!("A regular expression may have at most {MAX_PATTERN_BYTES} bytes"));
    }
    let compiled = Expression::compile(&format!("/{pattern}/{flags}"))
        .and_then(|literal| literal.evaluate(None, &Bindings::new()));
    compiled.map(drop).map_err(|error| {
        let detail = error.detail("message").and_then(|message| message.as_str());
        format!("Invalid regular expression: {}", detail.unwrap_or("it cannot be parsed"))
    })
}

const MAX_SOURCE_BYTES: usize = 64 << 10;
const MAX_PATTERN_BYTES: usize = 1024;
const MAX_NESTING: usize = 200;
