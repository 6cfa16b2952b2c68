//! Holds arguments to their schema, and gives them as the provider should get them.
//!
//! A failure is a sentence for the model. It names the argument, and never quotes its value.

use std::collections::{HashMap, HashSet};
use std::fmt::Display;
use std::sync::Arc;
use std::time::{Duration, Instant};

use culvert_config::suggest::suggest;
use regex::{Regex, RegexBuilder};
use serde_json::{Map, Number, Value};

use super::{Bound, Members, Relation, Schema, Type, Variant, joined};
use crate::mcp::Arguments;
use crate::time::is_date_or_time;

type Checked<T> = Result<T, String>;

/// One check. Its work is the product of a schema's size and the arguments', so it has a time limit.
struct Check {
    began: Instant,
    time: Duration,
    /// Whether a value may be [`converted`] to fit.
    converts: bool,
    /// A few compiled patterns. One that needs backtracking does not compile.
    regexes: HashMap<String, Option<Regex>>,
}

impl Members {
    /// `arguments` under the names that the provider knows. Those that are no members stay as they
    /// are, and so does a null, which models write for what they mean to leave out.
    pub fn check(&self, arguments: &Arguments, time: Duration) -> Checked<Arguments> {
        let mut check =
            Check { began: Instant::now(), time, converts: true, regexes: HashMap::new() };
        self.check_each(arguments, None, &"", &mut check)
    }

    /// Refuses checked `arguments` that lack a required one.
    pub fn check_required(&self, arguments: &Arguments) -> Checked<()> {
        let is_nullable =
            |schema: &Schema| schema.0.iter().any(|it| it.types.contains(&Type::Null));
        let has = |name: &str, schema: &Schema| {
            arguments.get(name).is_some_and(|value| !value.is_null() || is_nullable(schema))
        };
        self.require(has, &"")
    }

    fn check_each(
        &self,
        given: &Map<String, Value>,
        others: Option<&Schema>,
        prefix: &dyn Display,
        check: &mut Check,
    ) -> Checked<Map<String, Value>> {
        let mut checked = Map::new();
        for (spelled, value) in given {
            check.go_on()?;
            let at = format_args!("{prefix}{spelled:.100}");
            let by_listed_name = || self.0.iter().find(|(_, it)| it.listed_name == *spelled);
            let (name, schema) = match self.0.get_key_value(spelled).or_else(by_listed_name) {
                Some((name, member)) => (name, Some(&member.schema)),
                None if others.is_some_and(|others| others.0.is_empty()) => {
                    let advice = suggest(spelled, self.listed_names());
                    return Err(format!("there is no argument `{at}`; {advice}"));
                }
                None => (spelled, others),
            };
            let value = match schema.filter(|_| !value.is_null()) {
                Some(schema) => schema.check(value, &at, check)?,
                None => value.clone(),
            };
            if checked.insert(name.clone(), value).is_some() {
                return Err(format!("`{at}` was given twice, under both of its names"));
            }
        }
        Ok(checked)
    }

    fn require(&self, has: impl Fn(&str, &Schema) -> bool, prefix: &dyn Display) -> Checked<()> {
        match self.0.iter().find(|(name, it)| it.is_required && !has(name, &it.schema)) {
            Some((_, it)) => Err(format!("the argument `{prefix}{}` is required", it.listed_name)),
            None => Ok(()),
        }
    }
}

impl Schema {
    fn check(&self, value: &Value, at: &dyn Display, check: &mut Check) -> Checked<Value> {
        // A value is converted, in any of its parts, only if no variant takes it as it is.
        if check.converts && self.0.len() > 1 && (value.is_array() || value.is_object()) {
            check.converts = false;
            let exact = self.check(value, at, check);
            check.converts = true;
            if exact.is_ok() {
                return exact;
            }
        }
        let (is_text, converted) = (value.is_string(), converted(value).filter(|_| check.converts));
        let mut first_failure = None;
        for value in [value].into_iter().chain(&converted) {
            // Text that a variant has refused as text gets no second try there as a number.
            let applies = |variant: &&Arc<Variant>| {
                variant.allows(Type::of(value))
                    && (value.is_string() || !is_text || !variant.allows(Type::String))
            };
            for variant in self.0.iter().filter(applies) {
                check.go_on()?;
                match variant.check(value, at, check) {
                    Ok(checked) => return Ok(checked),
                    Err(failure) => first_failure = first_failure.or(Some(failure)),
                }
            }
        }
        Err(first_failure.unwrap_or_else(|| self.wrong_type(at)))
    }

    fn allows(&self, given: Type) -> bool {
        self.0.iter().any(|variant| variant.allows(given))
    }

    fn wrong_type(&self, at: &dyn Display) -> String {
        let is_named = |it: &Type| self.0.iter().any(|variant| variant.types.contains(it));
        let types: Vec<_> = Type::ALL.into_iter().filter(is_named).map(Type::name).collect();
        match types.is_empty() {
            true => format!("`{at}` must be left out"),
            false => format!("`{at}` must be of type {}", types.join(" or ")),
        }
    }
}

impl Variant {
    /// Checks a `value` of one of its types.
    fn check(&self, value: &Value, at: &dyn Display, check: &mut Check) -> Checked<Value> {
        if let Some(demand) = self.unmet_demand(value, check) {
            return Err(format!("`{at}` must {demand}"));
        }
        match (value, &self.items) {
            (Value::Array(items), Some(schema)) => (items.iter().enumerate())
                .map(|(index, item)| schema.check(item, &format_args!("{at}[{index}]"), check))
                .collect(),
            (Value::Object(given), _) => {
                let prefix = format_args!("{at}.");
                let checked =
                    self.members.check_each(given, self.other_members.as_ref(), &prefix, check)?;
                let has = |name: &str, schema: &Schema| {
                    checked.get(name).is_some_and(|it| !it.is_null() || schema.allows(Type::Null))
                };
                self.members.require(has, &prefix)?;
                Ok(checked.into())
            }
            _ => Ok(value.clone()),
        }
    }

    fn unmet_demand(&self, value: &Value, check: &mut Check) -> Option<String> {
        if !self.choices.is_empty() && !self.choices.iter().any(|it| is_same(it, value)) {
            return Some(format!("be one of: {}", joined(&self.choices)));
        }
        if let Some((bound, limit)) = self.bounds.iter().find(|(it, to)| it.excludes(value, to)) {
            return Some(bound.demand(limit));
        }
        match value {
            Value::String(text) => self.unmet_demand_on_text(text, check),
            Value::Array(items) if self.has_unique_items => {
                let distinct: HashSet<_> = items.iter().collect();
                (distinct.len() < items.len()).then(|| "not repeat an item".into())
            }
            _ => None,
        }
    }

    fn unmet_demand_on_text(&self, text: &str, check: &mut Check) -> Option<String> {
        if matches!(self.format.as_deref(), Some("date" | "date-time")) && !is_date_or_time(text) {
            return Some("be a date or a time, such as 2027-01-31 or 2027-01-31T09:00:00Z".into());
        }
        let pattern = self.pattern.as_ref()?;
        check.mismatches(pattern, text).then(|| format!("match `{pattern}`"))
    }
}

impl Check {
    fn go_on(&self) -> Checked<()> {
        match self.began.elapsed() < self.time {
            true => Ok(()),
            false => Err("the arguments take too long to check; send fewer at a time".into()),
        }
    }

    /// Whether `text` is known not to match. What cannot be told cheaply is left to the provider.
    fn mismatches(&mut self, pattern: &str, text: &str) -> bool {
        // To JavaScript these are plain characters, and to this engine word boundaries.
        if pattern.contains(r"\<") || pattern.contains(r"\>") {
            return false;
        } else if self.regexes.len() > MAX_REGEXES {
            self.regexes.clear();
        }
        let regex = self.regexes.entry(pattern.to_owned()).or_insert_with(|| {
            let mut builder = RegexBuilder::new(pattern);
            builder.size_limit(MAX_REGEX_BYTES).dfa_size_limit(MAX_REGEX_BYTES).build().ok()
        });
        text.len() <= MAX_MATCHED_BYTES && regex.as_ref().is_some_and(|it| !it.is_match(text))
    }
}

impl Bound {
    fn excludes(self, value: &Value, limit: &Number) -> bool {
        let measure = match (self.of, value) {
            (Type::Number, Value::Number(number)) => float(number),
            (Type::String, Value::String(text)) => text.chars().count() as f64,
            (Type::Array, Value::Array(items)) => items.len() as f64,
            (Type::Object, Value::Object(members)) => members.len() as f64,
            _ => return false,
        };
        let limit = float(limit);
        match self.relation {
            Relation::AtLeast => measure < limit,
            Relation::AtMost => measure > limit,
            Relation::Above => measure <= limit,
            Relation::Below => measure >= limit,
            Relation::MultipleOf => {
                // In binary, 0.07 is not quite a multiple of 0.01.
                let times = measure / limit;
                (times - times.round()).abs() > times.abs() * 4.0 * f64::EPSILON
            }
        }
    }
}

/// What a model meant by a number or a boolean in quotes, or by `5.0`.
fn converted(value: &Value) -> Option<Value> {
    let text = match value {
        Value::String(text) => text.trim(),
        Value::Number(number) => number.as_str(),
        _ => return None,
    };
    let is_zero = |fraction: &str| fraction.bytes().all(|digit| digit == b'0');
    let whole = text.split_once('.').filter(|(_, fraction)| is_zero(fraction));
    let number = whole.map_or(text, |(whole, _)| whole).parse().map(Value::Number);
    number.ok().or(text.parse().map(Value::Bool).ok()).filter(|converted| converted != value)
}

/// Whether `value` is `choice`. A file may write `1` for `"1"`, and a model `1.0` for `1`.
fn is_same(choice: &Value, value: &Value) -> bool {
    match (choice, value) {
        _ if choice == value => true,
        (Value::String(_), Value::String(_)) | (_, Value::Array(_) | Value::Object(_)) => false,
        _ => {
            converted(choice).as_ref().unwrap_or(choice)
                == converted(value).as_ref().unwrap_or(value)
        }
    }
}

/// `number`, or an infinity if it is too large.
fn float(number: &Number) -> f64 {
    number.as_str().parse().unwrap_or(f64::NAN)
}

const MAX_REGEXES: usize = 8;
const MAX_REGEX_BYTES: usize = 512 << 10;
const MAX_MATCHED_BYTES: usize = 4 << 10;
