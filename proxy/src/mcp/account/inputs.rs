//! A tool's flat arguments, and where each goes in a call: the id, the query or the body.

use std::collections::HashMap;
use std::time::Duration;

use culvert_config::request::{Body, RequestTemplate};
use culvert_config::resource::Method;
use culvert_config::suggest::suggest;
use indexmap::IndexMap;
use serde_json::{Map, Value, json};

use crate::call::{Call, Payload, is_own_parameter};
use crate::error::{Error, Result};
use crate::mcp::Arguments;
use crate::mcp::schema::{Member, Members, Schema, Type};

/// The arguments of one tool.
#[derive(Default)]
pub struct Inputs {
    pub is_paged: bool,
    members: Members,
    places: HashMap<String, Place>,
    /// Where other arguments go, unless the schema of that place forbids them.
    others: Option<Place>,
    /// Whether the provider expects a body even when it is empty.
    needs_body: bool,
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

/// The arguments that a method's schemas and templates have named so far.
#[derive(Default)]
struct Declared(IndexMap<String, (Place, Member)>);

impl Inputs {
    pub fn new(verb: &str, method: &Method) -> Self {
        let (request, is_paged) = (&method.request, method.pagination.is_some());
        let passes_body = match request.body {
            Body::Callers => matches!(request.method.as_str(), "POST" | "PUT" | "PATCH"),
            _ => request.variables().iter().any(|variable| variable.path() == ["body"]),
        };
        let needs_body =
            passes_body && (method.body_schema.is_some() || matches!(verb, "create" | "update"));
        let (place, schema) = match passes_body {
            true => (Place::Body, &method.body_schema),
            false => (Place::Query, &method.query_schema),
        };
        let is_closed = schema.as_ref().is_some_and(|schema| {
            schema["additionalProperties"] == false && schema["patternProperties"].is_null()
        });
        let mut others = (!is_closed).then_some(place);

        // A later schema wins a name.
        let mut declared = Declared::default();
        match method.body_schema.as_ref().map(Schema::new) {
            Some(body) if matches!(body.first_type(), Some(Type::Array | Type::String)) => {
                declared.0.insert("body".into(), (Place::WholeBody, Member::new(body, true)));
                others = Some(Place::Query);
            }
            Some(body) => declared.add_members(&body, Place::Body),
            None => {}
        }
        if let Some(query) = &method.query_schema {
            declared.add_members(&Schema::new(query), Place::Query);
        }
        declared.add_variables(request);
        if is_paged {
            declared.add_members(&paging_schema(), Place::Query);
        }
        let (places, members) = (declared.0.into_iter())
            .map(|(name, (place, member))| ((name.clone(), place), (name, member)))
            .unzip();
        Self { is_paged, members: Members::new(members), places, others, needs_body }
    }

    /// The JSON Schema of the arguments. An optional one that goes on to the provider is left out
    /// unless it `is_of_use`, which is also told whether it goes in the body.
    pub fn schema(&self, is_of_use: impl Fn(&str, bool) -> bool) -> Value {
        let mut schema = self.members.listed(|name, member| match self.places.get(name) {
            _ if member.is_required => true,
            _ if self.is_paged && matches!(name, "limit" | "next_cursor") => true,
            Some(Place::Query) => is_of_use(name, false),
            Some(Place::Body) => is_of_use(name, true),
            _ => true,
        });
        if self.others == Some(Place::Body) {
            schema["description"] = "Any other argument is sent as a member of the body.".into();
        }
        schema
    }

    pub fn takes_id(&self) -> bool {
        matches!(self.places.get("id"), Some(Place::Id | Place::IdAndBody))
    }

    /// Checks `arguments` within `time`, and puts each in its place in `call`.
    pub fn fill(&self, call: &mut Call, arguments: &Arguments, time: Duration) -> Result<()> {
        let arguments = self.members.check(arguments, time).map_err(Error::invalid)?;
        // A cursor holds the first call's arguments.
        let cursor = arguments.get("next_cursor").and_then(Value::as_str);
        if !self.is_paged || cursor.is_none_or(str::is_empty) {
            self.members.check_required(&arguments).map_err(Error::invalid)?;
        }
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

    fn place_of(&self, name: &str) -> Result<Place> {
        let other = match name {
            "culvert_exclude_fields" => Some(Place::Query),
            // Culvert's other parameters would change the form of the result.
            _ => self.others.filter(|_| !is_own_parameter(name)),
        };
        self.places.get(name).copied().or(other).ok_or_else(|| {
            let advice = suggest(name, self.members.listed_names());
            Error::invalid(format!("there is no argument `{name}`; {advice}"))
        })
    }
}

impl Declared {
    fn add_members(&mut self, schema: &Schema, place: Place) {
        for (name, member) in schema.members() {
            match self.0.get_mut(&name) {
                // `required` alone moves no argument.
                Some((_, known)) if !member.is_described => known.is_required |= member.is_required,
                _ => drop(self.0.insert(name, (place, member))),
            }
        }
    }

    /// Adds what the templates read and no schema describes.
    fn add_variables(&mut self, request: &RequestTemplate) {
        for variable in request.variables() {
            let (name, place) = match (variable.root(), variable.path().get(1)) {
                ("id", _) => ("id", Place::Id),
                ("query", Some(name)) => (name.as_str(), Place::Query),
                ("body", Some(name)) => (name.as_str(), Place::Body),
                _ => continue,
            };
            let (known_place, member) = self.0.entry(name.to_owned()).or_insert_with(|| {
                let schema = match place {
                    Place::Id => json!({"type": "string", "description": "The record's id."}),
                    _ => implied_schema(request, &variable.path()[..2]),
                };
                (place, Member::new(Schema::new(&schema), false))
            });
            member.is_required |= variable.is_required();
            if place == Place::Id {
                let is_in_body = matches!(known_place, Place::Body | Place::IdAndBody);
                *known_place = if is_in_body { Place::IdAndBody } else { Place::Id };
            }
            // Providers give ids as numbers, and models hand them back so.
            if place == Place::Id || request.path.variables().any(|it| it.path() == variable.path())
            {
                member.schema.allow_number_for_text();
            }
        }
    }
}

/// What the templates of `request` show of the argument at `path`: its members and their types.
fn implied_schema(request: &RequestTemplate, path: &[String]) -> Value {
    let mut schema = json!({});
    for variable in request.variables() {
        let Some(keys) = variable.path().strip_prefix(path) else { continue };
        let node = keys.iter().fold(&mut schema, |node, key| &mut node["properties"][key]);
        node["type"] = variable.schema_type().into();
    }
    schema
}

fn paging_schema() -> Schema {
    Schema::new(&json!({"properties": {
        "limit": {"type": "integer", "minimum": 1, "description": "The most records to return."},
        "next_cursor": {
            "type": "string",
            "description": "The `next_cursor` of the page before, exactly as it came. Leave it out for the first page.",
        },
    }}))
}

fn id_text(id: &Value) -> Result<String> {
    match id {
        Value::String(text) if !text.is_empty() => Ok(text.clone()),
        Value::Number(number) => Ok(number.to_string()),
        _ => Err(Error::invalid("`id` must be a number, or a string that is not empty")),
    }
}
