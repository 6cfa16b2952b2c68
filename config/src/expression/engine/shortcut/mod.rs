//! The commonest forms of expression, evaluated straight on the record.
//!
//! Most mappings rename, join and pick members. The engine would copy each of them in and out
//! again, which costs many times more than the work. A shortcut knows those few forms, and only on
//! values for which JSONata's rules are plain. It has no errors of its own: for anything else it is
//! [`Unsure`], and the engine evaluates that field, or the whole expression.

mod compile;
mod operators;
#[cfg(test)]
mod tests;

use jlens_core::ast::{BinaryOp, FallbackOp};
use regex::Regex;

use super::general::General;
use crate::expression::functions::{Arguments, Function};
use crate::expression::json::{Json, MEMBER_BYTES, Members, Text};
use crate::expression::{Budget, Fault};

pub(super) enum Shortcut {
    Literal(Json<'static>),
    Text(String),
    /// `a.b`, `$query.a` or `$`.
    Path(Start, Vec<String>),
    /// `a.{…}`: the second, with the first as its context.
    Within(Box<Self>, Box<Self>),
    /// `($a := …; $b := …; result)`.
    Block(Vec<(String, Self)>, Box<Self>),
    Object(Vec<(String, Self)>),
    Array(Vec<Self>),
    Concat(Vec<Self>),
    Binary(BinaryOp, Box<Self>, Box<Self>),
    Fallback(FallbackOp, Box<Self>, Box<Self>),
    Condition(Box<Self>, Box<Self>, Option<Box<Self>>),
    /// `$sift(object, function($v, $k) {…})`.
    Sift(Box<Self>, Box<Self>),
    /// Whether a text matches. A failed match gives the last, since `~>` and `$contains` differ.
    Matches(Box<Self>, Regex, Option<bool>),
    Standard(operators::Standard, Box<Self>),
    Library(&'static Function, Vec<Self>),
    /// A field of the result, with the engine to evaluate it where there is no shortcut.
    Field(Option<Box<Self>>, Box<General>),
}

pub(super) enum Start {
    Context,
    Variable(String),
    SiftedValue,
    SiftedKey,
}

/// The engine must decide.
pub(super) struct Unsure;

impl From<Fault> for Unsure {
    fn from(_: Fault) -> Self {
        Self
    }
}

type Outcome<'a> = Result<Option<Json<'a>>, Unsure>;

#[derive(Clone, Copy)]
struct Frame<'f, 'a> {
    /// Always an object.
    context: &'f Json<'a>,
    named: &'f Json<'a>,
    sifted: Option<(&'f Text<'a>, &'f Json<'a>)>,
    budget: &'f Budget,
}

impl Shortcut {
    pub fn run<'a>(&'a self, root: &Json<'a>, named: &Json<'a>, budget: &Budget) -> Outcome<'a> {
        match root {
            Json::Object(_) => self.evaluate(&Frame { context: root, named, sifted: None, budget }),
            _ => Err(Unsure),
        }
    }

    fn evaluate<'a>(&'a self, frame: &Frame<'_, 'a>) -> Outcome<'a> {
        frame.budget.step()?;
        match self {
            Self::Literal(value) => Ok(Some(value.clone())),
            Self::Text(text) => Ok(Some(Json::String(Text::Borrowed(text)))),
            Self::Path(start, names) => follow(start, names, frame),
            Self::Within(path, body) => within(path, body, frame),
            Self::Block(variables, result) => block(variables, result, frame),
            Self::Object(pairs) => object(pairs, frame),
            Self::Array(items) => array(items, frame),
            Self::Concat(parts) => concat(parts, frame),
            Self::Binary(op, lhs, rhs) => {
                operators::binary(*op, lhs.evaluate(frame)?, || rhs.evaluate(frame))
            }
            Self::Fallback(op, lhs, rhs) => match lhs.evaluate(frame)? {
                Some(value) if *op == FallbackOp::Coalesce || value.is_true() => Ok(Some(value)),
                _ => rhs.evaluate(frame),
            },
            Self::Condition(test, then, otherwise) => {
                let branch = if test.holds(frame)? { Some(then) } else { otherwise.as_ref() };
                branch.map_or(Ok(None), |branch| branch.evaluate(frame))
            }
            Self::Sift(object, test) => sift(object, test, frame),
            Self::Matches(text, regex, otherwise) => {
                operators::matches(text.evaluate(frame)?, regex, *otherwise)
            }
            Self::Standard(function, argument) => function(argument.evaluate(frame)?, frame.budget),
            Self::Library(function, arguments) => call(function, arguments, frame),
            Self::Field(shortcut, engine) => {
                shortcut.as_ref().ok_or(Unsure).and_then(|field| field.evaluate(frame)).or_else(
                    |Unsure| engine.run(frame.context, frame.named, frame.budget).or(Err(Unsure)),
                )
            }
        }
    }

    fn holds<'a>(&'a self, frame: &Frame<'_, 'a>) -> Result<bool, Unsure> {
        Ok(self.evaluate(frame)?.is_some_and(|value| value.is_true()))
    }
}

fn follow<'a>(start: &Start, names: &[String], frame: &Frame<'_, 'a>) -> Outcome<'a> {
    let key;
    let mut value = match start {
        Start::Context => Some(frame.context),
        Start::Variable(name) => frame.named.get(name),
        Start::SiftedValue => frame.sifted.map(|(_, value)| value),
        Start::SiftedKey => {
            key = frame.sifted.map(|(key, _)| Json::String(key.clone()));
            key.as_ref()
        }
    };
    for name in names {
        value = match value {
            Some(Json::Array(_)) => return Err(Unsure),
            _ => value.and_then(|value| value.get(name)),
        };
    }
    // The clock is read only every so many steps, so no step may have much to work on.
    match value {
        Some(Json::String(text)) if text.len() > MAX_TEXT => Err(Unsure),
        Some(Json::Array(items)) if items.len() > MAX_ITEMS => Err(Unsure),
        Some(Json::Object(members)) if members.len() > MAX_ITEMS => Err(Unsure),
        _ => Ok(value.cloned()),
    }
}

fn within<'a>(path: &'a Shortcut, body: &'a Shortcut, frame: &Frame<'_, 'a>) -> Outcome<'a> {
    let value = match &path.evaluate(frame)? {
        Some(context @ Json::Object(_)) => body.evaluate(&Frame { context, ..*frame })?,
        Some(_) => return Err(Unsure),
        None => None,
    };
    if matches!(value, Some(Json::Array(_))) { Err(Unsure) } else { Ok(value) }
}

fn block<'a>(
    variables: &'a [(String, Shortcut)],
    result: &'a Shortcut,
    frame: &Frame<'_, 'a>,
) -> Outcome<'a> {
    let mut named = frame.named.clone();
    for (name, value) in variables {
        let value = value.evaluate(&Frame { named: &named, ..*frame })?;
        let members = named.members_mut().ok_or(Unsure)?;
        match value {
            Some(value) => {
                // A variable can be used many times over, so it is bounded as if it were a copy.
                value.size_within(MAX_TEXT)?;
                members.insert(Text::Borrowed(name), value)
            }
            None => members.swap_remove(name.as_str()),
        };
    }
    result.evaluate(&Frame { named: &named, ..*frame })
}

fn object<'a>(pairs: &'a [(String, Shortcut)], frame: &Frame<'_, 'a>) -> Outcome<'a> {
    let mut members = Members::with_capacity_and_hasher(pairs.len(), Default::default());
    for (key, value) in pairs {
        if let Some(value) = value.evaluate(frame)? {
            members.insert(Text::Borrowed(key), value);
        }
    }
    Ok(Some(members.into()))
}

fn array<'a>(items: &'a [Shortcut], frame: &Frame<'_, 'a>) -> Outcome<'a> {
    let mut array = Vec::with_capacity(items.len());
    for item in items {
        match item.evaluate(frame)? {
            // Whether a list is true depends on every list inside it, however often that is there.
            Some(Json::Array(inner)) if inner.iter().any(|item| matches!(item, Json::Array(_))) => {
                return Err(Unsure);
            }
            Some(Json::Array(inner)) => {
                frame.budget.spend_bytes(size_of_val(inner.as_slice()))?;
                array.extend(inner.iter().cloned());
            }
            value => array.extend(value),
        }
    }
    Ok(Some(array.into()))
}

fn concat<'a>(parts: &'a [Shortcut], frame: &Frame<'_, 'a>) -> Outcome<'a> {
    let mut text = String::with_capacity(64);
    for part in parts {
        if let Some(value) = part.evaluate(frame)? {
            text.push_str(&operators::stringify(value)?);
        }
        if text.len() > MAX_TEXT {
            return Err(Unsure);
        }
    }
    operators::built(&text, frame.budget)
}

fn sift<'a>(object: &'a Shortcut, test: &'a Shortcut, frame: &Frame<'_, 'a>) -> Outcome<'a> {
    let Some(Json::Object(members)) = object.evaluate(frame)? else { return Err(Unsure) };
    frame.budget.spend_bytes(members.len() * MEMBER_BYTES)?;
    let mut kept = Members::with_capacity_and_hasher(members.len(), Default::default());
    for (key, value) in members.iter() {
        if test.holds(&Frame { sifted: Some((key, value)), ..*frame })? {
            kept.insert(key.clone(), value.clone());
        }
    }
    Ok((!kept.is_empty()).then(|| kept.into()))
}

fn call<'a>(function: &Function, arguments: &'a [Shortcut], frame: &Frame<'_, 'a>) -> Outcome<'a> {
    let copy = |argument: &'a Shortcut| {
        let Some(value) = argument.evaluate(frame)? else { return Ok(None) };
        frame.budget.spend_bytes(value.size_within(MAX_TEXT)?)?;
        Ok(Some(value.to_value()))
    };
    let arguments = arguments.iter().map(copy).collect::<Result<Vec<_>, Unsure>>()?;
    let result = (function.run)(Arguments(&arguments, frame.budget.allowance())).or(Err(Unsure))?;
    let Some(result) = result else { return Ok(None) };
    let result = Json::from_result(&result)?;
    frame.budget.spend(&result)?;
    frame.budget.time_left()?;
    Ok(Some(result))
}

const MAX_TEXT: usize = 64 << 10;
const MAX_ITEMS: usize = 4096;
