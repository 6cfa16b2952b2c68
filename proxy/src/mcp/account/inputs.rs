//! A tool's flat arguments, and where each goes in a call: the id, the query or the body.

use culvert_config::request::Body;
use culvert_config::resource::Method;
use culvert_config::suggest::suggest;
use indexmap::IndexMap;
use serde_json::{Map, Value, json};

use crate::call::{Call, Payload, is_own_parameter};
use crate::error::{Error, Result};
use crate::mcp::Arguments;

/// The arguments of one tool.
#[derive(Default)]
pub struct Inputs {
    pub is_paged: bool,
    known: IndexMap<String, Argument>,
    /// Where other arguments go, unless the schema of that place forbids them.
    others: Option<Place>,
    /// Whether the provider expects a body even when it is empty.
    needs_body: bool,
    /// The definitions that the schemas refer to.
    definitions: Map<String, Value>,
}

struct Argument {
    place: Place,
    schema: Value,
    is_required: bool,
}

#[derive(Clone, Copy, PartialEq)]
enum Place {
    Id,
    /// An id that the body repeats.
    IdAndBody,
    Query,
    Body,
    /// A body that is no object, and so has no members to flatten.
    WholeBody,
}

impl Inputs {
    pub fn new(verb: &str, method: &Method) -> Self {
        let (request, is_paged) = (&method.request, method.pagination.is_some());
        let variables = request.variables();
        let passes_body = match request.body {
            Body::Callers => matches!(request.method.as_str(), "POST" | "PUT" | "PATCH"),
            _ => variables.iter().any(|variable| variable.path() == ["body"]),
        };
        let needs_body =
            passes_body && (method.body_schema.is_some() || matches!(verb, "create" | "update"));
        let (place, schema) = match passes_body {
            true => (Place::Body, &method.body_schema),
            false => (Place::Query, &method.query_schema),
        };
        let is_closed =
            schema.as_ref().is_some_and(|schema| schema["additionalProperties"] == false);
        let mut inputs =
            Self { is_paged, needs_body, others: (!is_closed).then_some(place), ..Self::default() };

        // A later declaration wins a name.
        match &method.body_schema {
            Some(schema) if matches!(schema["type"].as_str(), Some("array" | "string")) => {
                inputs.declare("body", Place::WholeBody, schema.clone(), true);
                inputs.others = Some(Place::Query);
            }
            Some(schema) => inputs.declare_members(schema, Place::Body),
            None => {}
        }
        if let Some(schema) = &method.query_schema {
            inputs.declare_members(schema, Place::Query);
        }
        for variable in variables {
            match (variable.root(), variable.path().get(1)) {
                ("id", _) => inputs.declare_id(variable.is_required()),
                ("query", Some(name)) => {
                    inputs.declare_used(name, Place::Query, variable.is_required())
                }
                ("body", Some(name)) => {
                    inputs.declare_used(name, Place::Body, variable.is_required())
                }
                _ => {}
            }
        }
        if is_paged {
            let limit = json!({"type": "integer", "minimum": 1, "description": "The most records to return."});
            let cursor = json!({
                "type": "string",
                "description": "The `next_cursor` of the page before, exactly as it came. Leave it out for the first page.",
            });
            inputs.declare("limit", Place::Query, limit, false);
            inputs.declare("next_cursor", Place::Query, cursor, false);
        }
        inputs
    }

    /// The JSON Schema of the arguments.
    pub fn schema(&self) -> Value {
        let properties = self.known.iter().map(|(name, argument)| (name, argument.schema.clone()));
        let mut schema = json!({"type": "object", "properties": Value::from_iter(properties)});
        if self.required().next().is_some() {
            schema["required"] = self.required().collect();
        }
        if self.others != Some(Place::Query) {
            schema["additionalProperties"] = self.others.is_some().into();
        }
        for (keyword, definitions) in &self.definitions {
            schema[keyword] = definitions.clone();
        }
        schema
    }

    pub fn takes_id(&self) -> bool {
        self.known.values().any(|argument| matches!(argument.place, Place::Id | Place::IdAndBody))
    }

    /// For an optional argument that goes on to the provider: whether it goes in the body.
    pub fn optional_place(&self, name: &str) -> Option<bool> {
        let is_paging = self.is_paged && matches!(name, "limit" | "next_cursor");
        match self.known.get(name).filter(|argument| !argument.is_required && !is_paging)?.place {
            Place::Query => Some(false),
            Place::Body => Some(true),
            Place::Id | Place::IdAndBody | Place::WholeBody => None,
        }
    }

    /// Puts each of `arguments` in its place in `call`. Their values are the provider's to judge.
    pub fn fill(&self, call: &mut Call, arguments: Arguments) -> Result<()> {
        self.check_required(&arguments)?;
        let (mut members, mut whole) = (Map::new(), None);
        for (name, value) in arguments {
            match self.place_of(&name)? {
                Place::Body => drop(members.insert(name, value)),
                // Models write null for what they mean to leave out.
                _ if value.is_null() => {}
                Place::Query => call.query.set(&name, value),
                Place::WholeBody => whole = Some(value),
                Place::Id => call.id = Some(id_text(&value)?),
                Place::IdAndBody => {
                    call.id = Some(id_text(&value)?);
                    members.insert(name, value);
                }
            }
        }
        let object = (self.needs_body || !members.is_empty()).then(|| members.into());
        call.payload = whole.or(object).as_ref().map(Payload::from).unwrap_or_default();
        Ok(())
    }

    fn declare(&mut self, name: &str, place: Place, schema: Value, is_required: bool) {
        self.known.insert(name.to_owned(), Argument { place, schema, is_required });
    }

    fn declare_members(&mut self, schema: &Value, place: Place) {
        for (name, member) in schema["properties"].as_object().into_iter().flatten() {
            self.declare(name, place, member.clone(), false);
        }
        for name in schema["required"].as_array().into_iter().flatten().filter_map(Value::as_str) {
            self.declare_used(name, place, true);
        }
        for keyword in ["$defs", "definitions"] {
            for (name, definition) in schema[keyword].as_object().into_iter().flatten() {
                self.definitions.entry(keyword).or_insert(Value::Null)[name] = definition.clone();
            }
        }
    }

    /// Declares what a template or a `required` names, if no schema has.
    fn declare_used(&mut self, name: &str, place: Place, is_required: bool) {
        let undescribed = Argument { place, schema: json!({}), is_required };
        self.known.entry(name.to_owned()).or_insert(undescribed).is_required |= is_required;
    }

    fn declare_id(&mut self, is_required: bool) {
        let schema = json!({"type": "string", "description": "The record's id."});
        let id = self.known.entry("id".to_owned()).or_insert(Argument {
            place: Place::Id,
            schema,
            is_required,
        });
        id.is_required |= is_required;
        id.place = if matches!(id.place, Place::Body | Place::IdAndBody) {
            Place::IdAndBody
        } else {
            Place::Id
        };
    }

    fn required(&self) -> impl Iterator<Item = &str> {
        self.known
            .iter()
            .filter(|(_, argument)| argument.is_required)
            .map(|(name, _)| name.as_str())
    }

    fn check_required(&self, arguments: &Arguments) -> Result<()> {
        let has = |name: &str| arguments.get(name).is_some_and(|value| !value.is_null());
        // A cursor holds the first call's arguments.
        let continues = self.is_paged && has("next_cursor") && arguments["next_cursor"] != "";
        match self.required().find(|name| !has(name)) {
            Some(name) if !continues => {
                Err(Error::invalid(format!("the argument `{name}` is required")))
            }
            _ => Ok(()),
        }
    }

    fn place_of(&self, name: &str) -> Result<Place> {
        let other = match name {
            "culvert_exclude_fields" => Some(Place::Query),
            // Culvert's other parameters would change the form of the result.
            _ => self.others.filter(|_| !is_own_parameter(name)),
        };
        self.known.get(name).map(|argument| argument.place).or(other).ok_or_else(|| {
            let advice = suggest(name, self.known.keys().map(String::as_str));
            Error::invalid(format!("there is no argument `{name}`; {advice}"))
        })
    }
}

fn id_text(id: &Value) -> Result<String> {
    match id {
        Value::String(text) if !text.is_empty() => Ok(text.clone()),
        Value::Number(number) => Ok(number.to_string()),
        _ => Err(Error::invalid("`id` must be a number, or a string that is not empty")),
    }
}
