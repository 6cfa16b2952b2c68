//! The values of one unified call, in the forms that templates and expressions read.

use culvert_config::expression::Scope;
use culvert_config::template::{JsonTemplate, Values, Variable};
use serde_json::{Map, Value};

use super::{Call, Payload};
use crate::error::Result;
use crate::memory;

/// What a unified method's mappings and steps see.
#[derive(Clone)]
pub(super) struct Inputs {
    pub context: Map<String, Value>,
    /// `query`, `body`, `id` and `steps`, and then `response` and `item` where they apply.
    named: Vec<(&'static str, Value)>,
    /// A body that is too large to keep parsed. Expressions parse what they read of it.
    large_body: Option<Payload>,
    scope: Scope,
}

impl Inputs {
    pub fn new(context: Map<String, Value>, call: &Call) -> Result<Self> {
        let scope = Scope::default().with("context", &context.clone().into());
        let mut inputs = Self { context, named: Vec::new(), large_body: None, scope };
        inputs.set("query", call.query.values().clone().into());
        inputs.set("steps", Map::new().into());
        match &call.payload {
            Payload::Json(json) if json.len() > PARSED_BODY_BYTES => {
                call.payload.check_values()?;
                inputs.scope = inputs.scope.with_text("body", json.clone());
                inputs.large_body = Some(call.payload.clone());
            }
            small => inputs.set("body", small.value()?),
        }
        inputs.set("id", call.id.clone().into());
        Ok(inputs)
    }

    pub fn set(&mut self, name: &'static str, value: Value) {
        self.large_body.take_if(|_| name == "body");
        // To an expression, what the call lacks is missing and not null.
        if !value.is_null() || !self.get(name).is_null() {
            self.scope = self.scope.clone().with(name, &value);
        }
        self.named.retain(|(earlier, _)| *earlier != name);
        self.named.push((name, value));
    }

    pub fn get(&self, name: &str) -> &Value {
        self.named.iter().find(|(known, _)| *known == name).map_or(&Value::Null, |(_, value)| value)
    }

    /// The value of a step's `template`.
    pub fn render(&self, template: &JsonTemplate) -> Result<Option<Value>> {
        let reads_body = || template.variables().iter().any(|variable| variable.root() == "body");
        let body =
            self.large_body.as_ref().filter(|_| reads_body()).map(Payload::value).transpose()?;
        let parsed = self.named.iter().map(|(name, value)| (*name, value));
        let named: Vec<_> = parsed.chain(body.iter().map(|body| ("body", body))).collect();
        let values = Values::new(&self.context, &named);
        cover_rendering(&template.variables(), values)?;
        Ok(template.render(values)?)
    }

    /// Keeps room for the values of the steps so far, with `more` bytes of a step that is running.
    pub async fn cover_steps(&self, more: usize) -> Result<()> {
        // The inputs are copied for each record and each item, and kept once more for expressions.
        Ok(memory::cover(4 * (memory::size_of_value(self.get("steps")) + more)).await?)
    }

    pub fn scope(&self) -> &Scope {
        &self.scope
    }
}

/// Keeps room for what templates make of `variables`. A short template can name a large value many
/// times over, and each time it may be escaped and then copied.
pub(super) fn cover_rendering(variables: &[&Variable], values: Values) -> Result<()> {
    let (mut total, mut largest) = (0, 0);
    for value in variables.iter().filter_map(|variable| values.get(variable.path())) {
        let size = memory::size_of_value(value);
        (total, largest) = (total + size, largest.max(size));
        memory::cover_now(memory::COPIES * largest + 12 * (total - largest))?;
    }
    Ok(())
}

pub(super) const PARSED_BODY_BYTES: usize = 32 << 10;
