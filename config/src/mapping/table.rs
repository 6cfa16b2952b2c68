//! A mapping written as a table of fields, for those who would rather not write JSONata.

use serde_json::{Map, Value};

use super::format::Format;
use super::merge::merge;
use super::sensitive::Sensitive;
use super::translation::Translation;
use crate::expression::json::{Json, Members, Text, Written};
use crate::expression::{Budget, EvalError, Expression, Fault, Input, Reads};
use crate::problem::Problem;
use crate::schema::mapping as keys;

#[derive(Debug)]
pub(super) struct Table {
    fields: Vec<Field>,
    /// Whether one field lies inside another, as `a.b` in `a`, so that their values may have to merge.
    has_overlap: bool,
}

impl Table {
    /// Compiles a table whose result will lie `depth` objects deep.
    pub fn compile(definition: &Value, depth: usize) -> Result<Self, Problem> {
        let fields = definition.as_object();
        let fields = fields.ok_or_else(|| Problem::new("expected a table of fields"))?;
        let compile = |(name, field): (&String, &Value)| {
            Field::compile(name, field, depth).map_err(|error| error.under(&[name]))
        };
        let lies_inside_another =
            |name: &String| name.match_indices('.').any(|(at, _)| fields.contains_key(&name[..at]));
        Ok(Self {
            fields: fields.iter().map(compile).collect::<Result<_, _>>()?,
            has_overlap: fields.keys().any(lies_inside_another),
        })
    }

    pub fn keys(&self) -> Vec<String> {
        let keys = self.fields.iter().filter_map(|field| field.name.split('.').next());
        keys.collect::<indexmap::IndexSet<_>>().into_iter().map(str::to_owned).collect()
    }

    pub fn record_paths(&self) -> Vec<(Option<&str>, Vec<String>)> {
        let paths = |field: &Field| field.from.iter().flat_map(Expression::record_paths).collect();
        self.fields.iter().map(|field| (Some(field.name.as_str()), paths(field))).collect()
    }

    pub fn sensitive_fields(&self) -> impl Iterator<Item = &Sensitive> {
        self.fields.iter().flat_map(|field| &field.sensitive)
    }

    /// What the fields may read of `name`, where `reads` tells that for one expression.
    pub fn reads(&self, name: &str, reads: fn(&Expression, &str) -> Reads) -> Reads {
        let own = self.fields.iter().flat_map(|field| &field.from).map(|from| reads(from, name));
        let nested = self.fields.iter().flat_map(|field| &field.fields);
        own.chain(nested.map(|table| table.reads(name, Expression::reads_beside_subject))).collect()
    }

    pub fn run<'a>(&'a self, input: Input<'_, 'a>, budget: &Budget) -> Result<Json<'a>, EvalError> {
        let mut members = Members::with_capacity(self.fields.len());
        for field in &self.fields {
            if field.sensitive.as_ref().is_some_and(|sensitive| sensitive.is_withheld(input)) {
                continue;
            }
            let in_field = |error: EvalError| error.in_field(&field.name);
            budget.step().map_err(|fault| in_field(fault.into()))?;
            // Most fields only pass on a member, and need none of the general steps.
            let value = match field.from.as_ref().and_then(|from| from.pick(input)) {
                Some(picked) if field.leaves(picked) => picked.cloned(),
                Some(picked) => field.convert(picked.cloned(), input, budget).map_err(in_field)?,
                None => field.run(input, budget).map_err(in_field)?,
            };
            if let Some(value) = value {
                self.place(&mut members, &field.path, value, budget)?;
            }
        }
        Ok(members.into())
    }

    /// Puts `value` under a dotted name, making the objects on the way.
    #[inline(always)]
    fn place<'a>(
        &self,
        mut members: &mut Members<'a>,
        path: &'a [String],
        value: Json<'a>,
        budget: &Budget,
    ) -> Result<(), Fault> {
        let Some((name, parents)) = path.split_last() else { return Ok(()) };
        for parent in parents {
            let slot = members.slot(Text::Borrowed(parent));
            if !matches!(slot, Json::Object(_)) {
                *slot = Members::with_capacity(4).into();
            }
            let Some(inner) = slot.members_mut() else { return Ok(()) };
            members = inner;
        }
        if self.has_overlap {
            return merge(members.slot(Text::Borrowed(name)), value, budget);
        }
        members.insert_new(Text::Borrowed(name), value);
        Ok(())
    }
}

#[derive(Debug, Default)]
struct Field {
    name: String,
    /// The parts of the name, between its dots.
    path: Vec<String>,
    from: Option<Expression>,
    fields: Option<Table>,
    formats: Vec<(String, Format)>,
    translation: Option<Translation>,
    default: Option<Value>,
    required: bool,
    sensitive: Option<Sensitive>,
}

impl Field {
    fn compile(name: &str, definition: &Value, depth: usize) -> Result<Self, Problem> {
        let depth = depth + name.split('.').count();
        if depth > MAX_DEPTH {
            return Err(Problem::new(format!("fields nest more than {MAX_DEPTH} deep")));
        }
        if name.split('.').any(str::is_empty) {
            return Err(Problem::new("a field's name, or a part of it, is empty"));
        }
        let path = name.split('.').map(str::to_owned).collect();
        let mut field = Self { name: name.to_owned(), path, ..Self::default() };
        match definition {
            Value::String(_) => field.from = Some(compile_expression(definition)?),
            Value::Object(settings) => field.configure(settings, depth)?,
            _ => return Err(Problem::new("expected an expression, or a table with `from`")),
        }
        Ok(field)
    }

    fn configure(&mut self, settings: &Map<String, Value>, depth: usize) -> Result<(), Problem> {
        for (key, value) in settings {
            self.set(key, value, depth).map_err(|error| error.under(&[key]))?;
        }
        let is_constant = self.default.is_some() && settings.len() == 1;
        if self.from.is_none() && !is_constant {
            return Err(Problem::new("a field needs `from`, or `default` alone"));
        }
        if let (Some(from), Some(Translation::Rows(_))) = (&mut self.from, &self.translation) {
            *from = from.keeping_places().map_err(|error| Problem::new(error.to_string()))?;
        }
        Ok(())
    }

    fn set(&mut self, key: &str, value: &Value, depth: usize) -> Result<(), Problem> {
        match key {
            "from" => self.from = Some(compile_expression(value)?),
            "fields" => self.fields = Some(Table::compile(value, depth)?),
            "format" => self.formats = Format::compile_all(value)?,
            "translate" => self.translation = Some(Translation::compile(value)?),
            "default" => self.default = Some(value.clone()),
            "required" => {
                let required = value.as_bool();
                self.required = required.ok_or_else(|| Problem::new("expected true or false"))?;
            }
            "sensitive" => self.sensitive = Sensitive::compile(&self.name, value)?,
            _ => return Err(Problem::unknown("key", key, &keys::FIELD.names())),
        }
        Ok(())
    }

    /// Whether the value may be copied, after which parts that it shares take room of their own.
    fn is_converted(&self) -> bool {
        self.fields.is_some() || !self.formats.is_empty() || self.translation.is_some()
    }

    /// Whether [`Self::convert`] would give `value` back as it is.
    #[inline(always)]
    fn leaves(&self, value: Option<&Json<'_>>) -> bool {
        let is_in_shape = |value| {
            self.fields.is_none() && self.formats.iter().all(|(_, format)| format.leaves(value))
        };
        self.translation.is_none()
            && self.default.is_none()
            && !self.required
            && value.is_none_or(is_in_shape)
    }

    #[inline(never)]
    fn run<'a>(
        &'a self,
        input: Input<'_, 'a>,
        budget: &Budget,
    ) -> Result<Option<Json<'a>>, EvalError> {
        let value = match &self.from {
            Some(from) => budget.reading(self.is_converted(), || from.run(input, budget))?,
            None => None,
        };
        if let Some(value) = value.as_ref().filter(|_| self.is_converted()) {
            value.size_within(budget.limits.max_bytes)?;
        }
        self.convert(value, input, budget)
    }

    /// Applies all the settings but `from` to a `value` that is bounded in size.
    #[inline(never)]
    fn convert<'a>(
        &'a self,
        mut value: Option<Json<'a>>,
        input: Input<'_, 'a>,
        budget: &Budget,
    ) -> Result<Option<Json<'a>>, EvalError> {
        if let Some(table) = &self.fields {
            let is_read = !self.formats.is_empty() || self.translation.is_some();
            let map = |list| budget.reading(is_read, || map_items(table, list, input, budget));
            value = value.map(map).transpose()?;
        }
        for (name, format) in &self.formats {
            let blame = |fault| EvalError::from(fault).in_function(format!("the format `{name}`"));
            value =
                value.map(|value| formatted(format, value, budget)).transpose().map_err(blame)?;
        }
        if let Some(translation) = &self.translation {
            value = checked(translation.apply(value)?, budget)?;
        }
        if let (None | Some(Json::Null), Some(default)) = (&value, &self.default) {
            value = checked(Some(Json::from_payload(default)?), budget)?;
        }
        if self.required && matches!(value, None | Some(Json::Null)) {
            let source = self.from.as_ref().map_or("", Expression::source);
            let message = format!("`{}` is required, and `{source}` has no value", self.name);
            return Err(EvalError::from(Fault::REQUIRED).raising(message));
        }
        Ok(value)
    }
}

pub(super) fn compile_expression(source: &Value) -> Result<Expression, Problem> {
    let source = source.as_str().ok_or_else(|| Problem::new("expected an expression"))?;
    Expression::compile(source).map_err(|error| Problem::new(error.to_string()))
}

/// Accounts for the time and the memory that it took to build `value`.
fn checked<'a>(value: Option<Json<'a>>, budget: &Budget) -> Result<Option<Json<'a>>, Fault> {
    budget.time_left()?;
    value.iter().try_for_each(|value| budget.spend(value))?;
    Ok(value)
}

/// Applies a format. A short value takes so little time that it counts as one small step.
fn formatted<'a>(format: &Format, value: Json<'a>, budget: &Budget) -> Result<Json<'a>, Fault> {
    match value.size_within(SHORT_BYTES) {
        Ok(_) => budget.step()?,
        Err(_) => budget.time_left().map(drop)?,
    }
    if format.leaves(&value) {
        return Ok(value);
    }
    let value = format.apply(&value)?;
    budget.spend(&value)?;
    Ok(value)
}

/// Maps each item of a nested list. JSONata gives a list of one as its item, so that is a list too.
fn map_items<'a>(
    table: &'a Table,
    list: Json<'a>,
    input: Input<'_, 'a>,
    budget: &Budget,
) -> Result<Json<'a>, EvalError> {
    let items = match &list {
        Json::Null => return Ok(Json::Null),
        Json::Array(items) => items.as_slice(),
        item => std::slice::from_ref(item),
    };
    let mut list = Vec::with_capacity(items.len().min(16));
    for item in items {
        budget.time_left()?;
        let mapped = table.run(Input { subject: Some(item), ..input }, budget)?;
        budget.spend(&mapped)?;
        list.push(mapped);
        Written::compact(&mut list, budget)?;
    }
    Ok(list.into())
}

const MAX_DEPTH: usize = 32;
const SHORT_BYTES: usize = 64;
