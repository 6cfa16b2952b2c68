//! One record of a provider, from its bytes to the bytes that the caller gets.
//!
//! Everything that is made from a record lives on the stack of one call, and is gone when it
//! returns.

use std::sync::Arc;

use serde_json::Value;

use super::Mapping;
use super::merge::merge;
use crate::expression::json::{Json, Members, Text};
use crate::expression::{
    Budget, EvalError, Expression, Fault, Input, Limits, RESPONSE, Reads, Scope,
};

/// Applies a method's rules to the records of one call.
#[derive(Clone, Debug)]
pub struct RecordMapper {
    rules: Arc<RecordRules>,
    scope: Scope,
    options: Arc<RecordOptions>,
}

impl RecordMapper {
    /// `scope` holds what the rules see beside each record: `query`, `context` and so on.
    pub fn new(rules: Arc<RecordRules>, scope: Scope, options: RecordOptions) -> Self {
        let scope = scope.parsed(|name| rules.reads(name));
        Self { rules, scope, options: Arc::new(options) }
    }

    /// Whether the filter, if there is one, keeps `record`.
    pub fn keeps(&self, record: &[u8], limits: Limits) -> Result<bool, EvalError> {
        let Some(filter) = &self.rules.filter else { return Ok(true) };
        let budget = Budget::start(limits);
        let record = budget.parse(record)?;
        let verdict = self.with_response(&record, |input| filter.run(input, &budget))?;
        Ok(verdict.is_some_and(|verdict| verdict.is_true()))
    }

    /// Appends the mapped record to `out` as one JSON value. On an error `out` is unchanged.
    pub fn map(&self, record: &[u8], out: &mut Vec<u8>, limits: Limits) -> Result<(), EvalError> {
        let budget = Budget::start(limits);
        let parsed = budget.parse(record)?;
        let mut mapped = self.run_layers(&parsed, &budget)?;

        // The provider's own bytes are not the mapping's doing, so they do not count against it.
        let max_bytes = limits.max_bytes.saturating_add(record.len());
        let members = mapped.members_mut().ok_or(Fault::NOT_AN_OBJECT)?;
        members.remove(REMOTE_DATA);
        if self.options.remote_data {
            members.insert(Text::Borrowed(REMOTE_DATA), parsed.clone());
        }
        if let Some(reshape) = &self.rules.reshape {
            mapped.size_within(max_bytes)?;
            let reshaped = self.with_response(&mapped, |input| reshape.run(input, &budget))?;
            mapped = reshaped.unwrap_or(Json::Null);
            mapped.size_within(max_bytes)?;
        }
        if !self.options.exclude_fields.is_empty() {
            // Excluding a field copies the parts on the way to it.
            mapped.size_within(limits.working_bytes().saturating_add(record.len()))?;
        }
        for path in &self.options.exclude_fields {
            budget.time_left()?;
            exclude(&mut mapped, path);
        }
        if self.options.remote_data {
            self.restore_bytes(&mut mapped, &parsed, record);
        }
        Ok(budget.write(&mapped, out, max_bytes)?)
    }

    /// What the topmost layer alone gives for `record`, whether or not that is an object.
    pub fn preview(&self, record: &[u8], limits: Limits) -> Result<Option<Value>, EvalError> {
        let Some(layer) = self.rules.layers.last() else { return Ok(None) };
        let budget = Budget::start(limits);
        let record = budget.parse(record)?;
        budget.hand_over(self.with_response(&record, |input| layer.run(input, &budget))?)
    }

    fn run_layers<'a>(&'a self, record: &Json<'a>, budget: &Budget) -> Result<Json<'a>, EvalError> {
        if self.rules.layers.is_empty() {
            return Ok(record.clone());
        }
        self.with_response(record, |input| {
            let mut merged = None;
            for layer in &self.rules.layers {
                match layer.run(input, budget)? {
                    Some(result @ Json::Object(_)) => {
                        merge(merged.get_or_insert(Json::Null), result, budget)?;
                    }
                    Some(_) => {
                        return Err(EvalError::from(Fault::NOT_AN_OBJECT).written_at(&layer.1));
                    }
                    None => {}
                }
            }
            Ok(merged.unwrap_or_else(|| Members::default().into()))
        })
    }

    fn with_response<'a, T>(
        &self,
        response: &Json<'a>,
        run: impl FnOnce(Input<'_, 'a>) -> Result<T, EvalError>,
    ) -> Result<T, EvalError> {
        let mut named = self.scope.input()?.named.clone();
        if let Some(members) = named.members_mut() {
            members.insert(Text::Borrowed(RESPONSE), response.clone());
        }
        run(Input { named: &named, subject: Some(response) })
    }

    /// Puts the provider's bytes where `remote_data` has come through unchanged.
    fn restore_bytes<'a>(&self, mapped: &mut Json<'a>, record: &Json<'a>, bytes: &'a [u8]) {
        if self.rules.reshape.is_some() && matches!(record, Json::Object(_)) {
            restore_anywhere(mapped, record, bytes);
        } else if let Some(kept) = mapped.members_mut().and_then(|all| all.get_mut(REMOTE_DATA))
            && is_same(kept, record)
        {
            *kept = Json::Verbatim(bytes);
        }
    }
}

/// What a method does to each record.
#[derive(Clone, Debug, Default)]
pub struct RecordRules {
    /// Keeps the provider's records for which it is true.
    pub filter: Option<Expression>,
    /// Each runs on the record, and the results are merged. With none, the record stands as it is.
    pub layers: Vec<Mapping>,
    /// Runs last, on the finished record, and replaces it.
    pub reshape: Option<Mapping>,
}

impl RecordRules {
    /// Which members of `name` or `$name`, a value beside the record, any of the rules may read.
    pub fn reads(&self, name: &str) -> Reads {
        let filter = self.filter.iter().map(|filter| filter.reads_beside_subject(name));
        let mappings = self.layers.iter().chain(&self.reshape);
        filter.chain(mappings.map(|mapping| mapping.reads_beside_subject(name))).collect()
    }
}

/// What the caller asked of each record.
#[derive(Clone, Debug, Default)]
pub struct RecordOptions {
    /// Whether the record carries the provider's bytes as `remote_data`.
    pub remote_data: bool,
    /// Dotted names of fields to leave out. A name reaches into every item of a list on its way.
    pub exclude_fields: Vec<String>,
}

fn exclude(value: &mut Json<'_>, path: &str) {
    match value {
        Json::Array(items) => Arc::make_mut(items).iter_mut().for_each(|item| exclude(item, path)),
        Json::Object(members) if members.contains_key(path) => {
            Arc::make_mut(members).remove(path);
        }
        Json::Object(members) => {
            if let Some((first, rest)) = path.split_once('.')
                && members.contains_key(first)
                && let Some(inner) = Arc::make_mut(members).get_mut(first)
            {
                exclude(inner, rest);
            }
        }
        _ => {}
    }
}

/// A `reshape` may have moved `remote_data` to any place, under any name.
fn restore_anywhere<'a>(value: &mut Json<'a>, record: &Json<'a>, bytes: &'a [u8]) {
    let restore = |inner: &mut Json<'a>| restore_anywhere(inner, record, bytes);
    match value {
        _ if is_same(value, record) => *value = Json::Verbatim(bytes),
        Json::Array(items) => Arc::make_mut(items).iter_mut().for_each(restore),
        Json::Object(members) => Arc::make_mut(members).values_mut().for_each(restore),
        _ => {}
    }
}

fn is_same<'a>(a: &Json<'a>, b: &Json<'a>) -> bool {
    matches!((a, b), (Json::Object(a), Json::Object(b)) if Arc::ptr_eq(a, b)) || a == b
}

const REMOTE_DATA: &str = "remote_data";
