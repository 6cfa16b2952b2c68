//! Finds the fields of a unified write that do not reach the provider.
//!
//! A mapping can be any expression, so this is done by trial: a field counts as sent if the request
//! is another without it. Nothing is sent for a trial, and most writes need none, since their values
//! can be seen in the request.

mod fields;

use std::collections::VecDeque;

use culvert_config::expression::Reads;
use culvert_config::request::{Body, BodyFormat};
use culvert_config::unified::{ResourceChoice, UnifiedMethod};
use serde_json::{Map, Value, json};

use self::fields::{Evidence, Field, is_clearing, is_void};
use super::inputs::Inputs;
use super::plan::Plan;
use super::{AccountSession, Call, Payload};
use crate::error::{Error, Result};
use crate::records;
use crate::upstream::draft::{Content, RequestBuilder};
use crate::warning::quoted;

/// A unified write whose request has been planned.
pub(super) struct UnifiedWrite<'a> {
    pub unified: &'a UnifiedMethod,
    pub inputs: &'a Inputs,
    /// The call, with the provider's query.
    pub call: &'a Call,
    /// The provider's resource.
    pub resource: &'a str,
    /// The body as the caller sent it.
    pub body: &'a Payload,
}

/// Plans one write again with other bodies.
struct Prober<'a> {
    session: &'a AccountSession,
    write: &'a UnifiedWrite<'a>,
    plan: &'a Plan,
    body: &'a Value,
    /// The request that `body` gives.
    request: &'a Value,
    left: usize,
}

/// What becomes of a field.
enum FieldUse {
    Sent,
    /// Its members must be looked at one by one.
    Mixed,
    Ignored,
    /// It asks for a value to be removed, and the mapping can only set one.
    NotCleared,
}

impl AccountSession {
    /// Warns of the fields that `plan` leaves out, and refuses an update that cannot clear a field.
    pub(super) async fn account_for_fields(
        &self,
        write: UnifiedWrite<'_>,
        plan: &mut Plan,
    ) -> Result<()> {
        let Payload::Json(json) = write.body else { return Ok(()) };
        let by_steps = write.unified.steps_read("body");
        if write.unified.request_body_mapping.is_empty() && passes_body(plan) {
            blank_cleared(plan, &Value::Null);
            return Ok(());
        } else if json.len() > MAX_BODY_BYTES {
            self.request_log
                .warn("the body is too large for a check that each of its fields is sent");
            return Ok(());
        }
        let (body, left) = (records::to_value(json)?, MAX_TRIALS.min(MAX_TRIED_BYTES / json.len()));
        let Ok(request) = self.request_for(&write, plan, body.clone()).await else { return Ok(()) };
        let mut trials =
            Prober { session: self, write: &write, plan, body: &body, request: &request, left };
        trials.run(&by_steps).await?;

        if takes_blanks(plan) {
            let unasked = self.request_for(&write, plan, fields::without_clearing(&body)).await;
            blank_cleared(plan, &unasked.unwrap_or_default()["body"]);
        }
        Ok(())
    }

    /// Warns if a write to one of the provider's own resources leaves out its id or its whole body.
    pub(super) fn warn_of_unsent_parts(&self, call: &Call, plan: &Plan) {
        if matches!(call.method.as_str(), "update" | "delete") && !plan.method.sends_id() {
            self.request_log
                .warn("the id in the path was ignored, since this method does not send it");
        }
        let reads_body = || plan.method.request.variables().iter().any(|it| it.root() == "body");
        if matches!(call.method.as_str(), "create" | "update")
            && !matches!(call.payload, Payload::None)
            && !passes_body(plan)
            && !reads_body()
        {
            self.request_log.warn("the body was ignored, since this method does not send it");
        }
    }

    /// All of the request that can depend on `body`.
    async fn request_for(
        &self,
        write: &UnifiedWrite<'_>,
        plan: &Plan,
        body: Value,
    ) -> Result<Value> {
        let UnifiedWrite { unified, resource, .. } = *write;
        let (mut inputs, mut call) = (write.inputs.clone(), write.call.clone());
        call.payload = Payload::from(&body);
        inputs.set("body", body);
        let chosen = match &unified.resource {
            ResourceChoice::Expression(name) => self.evaluator.value(name, inputs.scope()).await?,
            ResourceChoice::Cases(_) => None,
        };
        let query = self.map_request(&unified.query_mapping, &inputs).await?;
        if !unified.request_body_mapping.is_empty() {
            let mapped = self.map_request(&unified.request_body_mapping, &inputs).await?;
            call.payload = Payload::from(&mapped.unwrap_or_default());
        }
        let RequestBuilder { target, headers, content, format, .. } =
            self.plan_with_steps(plan.method.clone(), resource, &call, inputs.get("steps"))?.draft;
        let headers: Vec<_> =
            headers.values().map(|value| String::from_utf8_lossy(value.as_bytes())).collect();
        let mut body = match content {
            Content::None => json!({}),
            Content::Value(value) => value,
            Content::Written(bytes) => {
                records::to_value(&bytes).unwrap_or_else(|_| String::from_utf8_lossy(&bytes).into())
            }
        };
        if format == BodyFormat::Xml {
            // XML writes a list by repeating an element, and so an empty one not at all.
            fields::prune(&mut body, &|value| value.as_array().is_some_and(Vec::is_empty));
        }
        Ok(json!({"body": body, "rest": [chosen, query, target.to_url(), headers]}))
    }
}

impl Prober<'_> {
    async fn run(&mut self, by_steps: &Reads) -> Result<()> {
        let (body, call) = (self.body, self.write.call);
        let evidence = Evidence::new(body, self.request);
        let repeats_id = call.id.as_ref().is_some_and(|id| body["id"] == **id);
        let mut waiting: VecDeque<Field> = Field::top().members(body);
        waiting.retain(|field| {
            let is_in_path = repeats_id && field.name() == "id";
            !is_in_path && !by_steps.includes(&field.name())
        });
        let (mut ignored, mut unchecked) = (Vec::new(), Vec::new());
        while let Some(field) = waiting.pop_front() {
            if evidence.shows(&field) {
                continue;
            } else if self.left == 0 {
                unchecked.push(field.name());
                continue;
            }
            match self.field_use(&field).await {
                FieldUse::Sent => {}
                FieldUse::Ignored => ignored.push(field.name()),
                FieldUse::Mixed => {
                    if let Some(shorter) = field.without_last_item(body)
                        && !self.changes(shorter).await
                    {
                        ignored.push(format!("{}[-1]", field.name()));
                    }
                    waiting.extend(field.members(body));
                }
                FieldUse::NotCleared => {
                    return Err(Error::invalid(format!(
                        "{} cannot be cleared through this mapping; give a value, or leave it out",
                        quoted([field.name()])
                    )));
                }
            }
        }
        let model = call.model.as_deref().unwrap_or_default();
        for (what, names) in [("ignored", ignored), ("may have ignored", unchecked)] {
            if !names.is_empty() {
                let (resource, method, names) = (&call.resource, &call.method, quoted(names));
                self.session
                    .request_log
                    .warn(format!("{model}/{resource} {method} {what} {names}"));
            }
        }
        Ok(())
    }

    async fn field_use(&mut self, field: &Field<'_>) -> FieldUse {
        let (values, verb) = (field.values(self.body), self.plan.verb.as_str());
        let is_empty = |value: &&Value| value.as_object().is_some_and(Map::is_empty);
        // A new record has nothing to clear.
        if values.iter().all(|value| is_empty(value) || (verb == "create" && is_void(value))) {
            return FieldUse::Sent;
        } else if self.changes(field.replaced(self.body, None)).await {
            return FieldUse::Mixed;
        }
        let clears = values.iter().all(|value| is_clearing(value));
        let is_nested = !clears && values.iter().any(|value| value.is_object() || value.is_array());
        let hides_clearing = is_nested && values.iter().any(|value| fields::holds_clearing(value));
        if (verb != "update" && clears) || (is_nested && !hides_clearing) {
            return FieldUse::Ignored;
        }
        match self.is_read(field, values[0]).await {
            false => FieldUse::Ignored,
            true if clears => FieldUse::NotCleared,
            true if is_nested => FieldUse::Mixed,
            // It has the value that the mapping assumes without it.
            true => FieldUse::Sent,
        }
    }

    /// Whether some other value than `given` would have changed the request.
    async fn is_read(&mut self, field: &Field<'_>, given: &Value) -> bool {
        let Call { model, resource, .. } = self.write.call;
        let models = &self.session.engine.models;
        let schema = models.schema(model.as_deref().unwrap_or_default(), resource);
        for other in field.stand_ins(given, schema.unwrap_or(&Value::Null)) {
            if self.changes(field.replaced(self.body, Some(&other))).await {
                return true;
            }
        }
        false
    }

    /// Whether `body` gives another request, or none.
    async fn changes(&mut self, body: Value) -> bool {
        self.left = self.left.saturating_sub(1);
        let request = self.session.request_for(self.write, self.plan, body).await;
        request.ok().as_ref() != Some(self.request)
    }
}

/// Whether the body that the method is given is the body that it sends.
fn passes_body(plan: &Plan) -> bool {
    matches!(plan.method.request.body, Body::Callers) && !plan.draft.method.is_safe()
}

fn takes_blanks(plan: &Plan) -> bool {
    plan.verb == "update" && matches!(plan.draft.format, BodyFormat::Form | BodyFormat::Multipart)
}

/// A form has neither null nor an empty list, so an update clears a field with an empty value.
/// `unasked` is the body that would be sent if the caller cleared nothing: its nulls stay left out.
pub(super) fn blank_cleared(plan: &mut Plan, unasked: &Value) {
    if takes_blanks(plan)
        && passes_body(plan)
        && let Content::Value(body) = &mut plan.draft.content
    {
        fields::blank(body, Some(unasked));
    }
}

const MAX_BODY_BYTES: usize = 256 << 10;
const MAX_TRIALS: usize = 200;
/// Each trial copies the body, so a large one gets fewer.
const MAX_TRIED_BYTES: usize = 4 << 20;
