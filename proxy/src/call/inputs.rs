//! The values of one unified call, in the forms that templates and expressions read.

use culvert_config::expression::Scope;
use serde_json::{Map, Value};

use super::Call;
use crate::error::Result;

/// What a unified method's mappings and steps see.
#[derive(Clone)]
pub(super) struct Inputs {
    pub context: Map<String, Value>,
    /// `query`, `body`, `id` and `steps`, and then `response` and `item` where they apply.
    named: Vec<(&'static str, Value)>,
    scope: Scope,
}

impl Inputs {
    pub fn new(context: Map<String, Value>, call: &Call) -> Result<Self> {
        let scope = Scope::default().with("context", &context.clone().into());
        let mut inputs = Self { context, named: Vec::new(), scope };
        inputs.set("query", call.query.values().clone().into());
        inputs.set("steps", Map::new().into());
        inputs.set("body", call.payload.value()?);
        inputs.set("id", call.id.clone().into());
        Ok(inputs)
    }

    pub fn set(&mut self, name: &'static str, value: Value) {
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

    pub fn named(&self) -> Vec<(&str, &Value)> {
        self.named.iter().map(|(name, value)| (*name, value)).collect()
    }

    pub fn scope(&self) -> &Scope {
        &self.scope
    }
}
