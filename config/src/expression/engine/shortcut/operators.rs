//! JSONata's operators and standard functions, for the values on which they are simple.

use jlens_core::ast::BinaryOp;
use regex::Regex;

use super::{Outcome, Unsure};
use crate::expression::Budget;
use crate::expression::json::{Json, MEMBER_BYTES, Members, Text};

/// A standard function of one argument.
pub(in crate::expression::engine) type Standard =
    for<'a> fn(Option<Json<'a>>, &Budget) -> Outcome<'a>;

pub(super) fn standard(name: &str) -> Option<Standard> {
    let function: Standard = match name {
        "exists" => |value, _| Ok(Some(Json::Bool(value.is_some()))),
        "boolean" => |value, _| Ok(value.map(|value| Json::Bool(value.is_true()))),
        "not" => |value, _| Ok(value.map(|value| Json::Bool(!value.is_true()))),
        "string" => |value, _| Ok(value.map(stringify).transpose()?.map(Json::String)),
        "lowercase" => |value, budget| change_text(value, budget, str::to_lowercase),
        "uppercase" => |value, budget| change_text(value, budget, str::to_uppercase),
        "trim" => |value, budget| change_text(value, budget, trim),
        "merge" => merge,
        _ => return None,
    };
    Some(function)
}

pub(super) fn binary<'a>(
    op: BinaryOp,
    lhs: Option<Json<'a>>,
    rhs: impl FnOnce() -> Outcome<'a>,
) -> Outcome<'a> {
    let holds = |value: Option<Json<'_>>| value.is_some_and(|value| value.is_true());
    let verdict = match op {
        BinaryOp::And => holds(lhs) && holds(rhs()?),
        BinaryOp::Or => holds(lhs) || holds(rhs()?),
        _ => match (op, lhs, rhs()?) {
            (_, Some(Json::Array(_) | Json::Object(_)), _) => return Err(Unsure),
            (BinaryOp::Eq, Some(lhs), Some(rhs)) => lhs == rhs,
            (BinaryOp::Ne, Some(lhs), Some(rhs)) => lhs != rhs,
            (BinaryOp::In, Some(item), Some(Json::Array(items))) => items.contains(&item),
            (BinaryOp::Eq | BinaryOp::Ne, ..) => false,
            _ => return Err(Unsure),
        },
    };
    Ok(Some(Json::Bool(verdict)))
}

/// JavaScript's patterns and Rust's agree only on printable ASCII.
pub(super) fn matches<'a>(
    text: Option<Json<'a>>,
    regex: &Regex,
    otherwise: Option<bool>,
) -> Outcome<'a> {
    match text {
        Some(Json::String(text)) if text.bytes().all(|byte| matches!(byte, b' '..=b'~')) => {
            Ok(regex.is_match(&text).then_some(true).or(otherwise).map(Json::Bool))
        }
        Some(_) => Err(Unsure),
        None => Ok(None),
    }
}

/// What `$string` and `&` make of a value. They round fractions, which is left to the engine.
pub(super) fn stringify(value: Json<'_>) -> Result<Text<'_>, Unsure> {
    match value {
        Json::String(text) => Ok(text),
        Json::Null => Ok(Text::Borrowed("null")),
        Json::Bool(value) => Ok(Text::Borrowed(if value { "true" } else { "false" })),
        Json::Number(n) if n.fract() == 0.0 => Ok(Text::copy(ryu_js::Buffer::new().format(n))),
        _ => Err(Unsure),
    }
}

pub(super) fn built<'a>(text: &str, budget: &Budget) -> Outcome<'a> {
    let text = Json::String(Text::copy(text));
    budget.spend(&text)?;
    Ok(Some(text))
}

fn change_text<'a>(
    value: Option<Json<'a>>,
    budget: &Budget,
    change: fn(&str) -> String,
) -> Outcome<'a> {
    match value {
        Some(Json::String(text)) => built(&change(&text), budget),
        Some(_) => Err(Unsure),
        None => Ok(None),
    }
}

fn trim(text: &str) -> String {
    let words = text.split([' ', '\t', '\n', '\r']).filter(|word| !word.is_empty());
    words.collect::<Vec<_>>().join(" ")
}

fn merge<'a>(objects: Option<Json<'a>>, budget: &Budget) -> Outcome<'a> {
    let Some(Json::Array(objects)) = objects else { return Err(Unsure) };
    let mut merged = Members::default();
    for object in objects.iter() {
        let Json::Object(members) = object else { return Err(Unsure) };
        budget.spend_bytes(members.len() * MEMBER_BYTES)?;
        merged.extend(members.iter().map(|(key, value)| (key.clone(), value.clone())));
    }
    Ok(Some(merged.into()))
}
