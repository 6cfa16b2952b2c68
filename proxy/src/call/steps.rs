//! Runs a unified method's `before` and `after` steps. Their requests are calls like any other, to
//! the provider's own resources, so steps cannot nest.

use std::sync::Arc;
use std::sync::atomic::Ordering;

use culvert_config::steps::{Action, Argument, Step, StepRequest};
use futures_util::future::BoxFuture;
use serde_json::Value;

use super::inputs::Inputs;
use super::{AccountSession, Call, Fetched};
use crate::error::{Code, Result};
use crate::memory;

/// How much more JSON a step may gather, and the memory that it has gathered so far.
struct Room {
    text: usize,
    parsed: usize,
}

impl AccountSession {
    /// Runs `steps` in order, and adds each one's value to the `steps` of `inputs`.
    pub(super) fn run_steps<'a>(
        self: &'a Arc<Self>,
        steps: &'a [Step],
        inputs: &'a mut Inputs,
    ) -> BoxFuture<'a, Result<()>> {
        Box::pin(async move {
            for step in steps {
                if let Some(test) = &step.run_if
                    && !self.evaluator.test(test, inputs.scope()).await?
                {
                    continue;
                }
                let value = match &step.action {
                    Action::Expression(expression) => {
                        self.evaluator.value(expression, inputs.scope()).await?
                    }
                    Action::Request(request) => Some(self.run_request(request, inputs).await?),
                };
                if let Some(value) = value {
                    let mut values = inputs.get("steps").clone();
                    values[&step.name] = value;
                    inputs.set("steps", values);
                    inputs.cover_steps(0).await?;
                }
            }
            Ok(())
        })
    }

    /// The value of `request`. It is boxed since a list, which it may read, may itself make one.
    pub(super) fn request_value<'a>(
        self: &'a Arc<Self>,
        request: &'a StepRequest,
        inputs: &'a Inputs,
    ) -> BoxFuture<'a, Result<Value>> {
        Box::pin(self.run_request(request, inputs))
    }

    async fn run_request(
        self: &Arc<Self>,
        request: &StepRequest,
        inputs: &Inputs,
    ) -> Result<Value> {
        let mut room = Room { text: self.engine.limits.max_expression_size, parsed: 0 };
        if request.loop_on.is_none() {
            return self.gather(request, inputs, &mut room).await;
        }
        // JSONata gives a list of one as the item itself.
        let items = match self.argument(&request.loop_on, inputs).await? {
            Value::Null => Vec::new(),
            Value::Array(items) => items,
            item => vec![item],
        };
        let (mut inputs, mut values) = (inputs.clone(), Vec::new());
        for item in items {
            inputs.set("item", item);
            values.push(self.gather(request, &inputs, &mut room).await?);
        }
        Ok(values.into())
    }

    /// The record, or the records of every page, within `room` bytes. A `limit` stops at one page.
    async fn gather(
        self: &Arc<Self>,
        request: &StepRequest,
        inputs: &Inputs,
        room: &mut Room,
    ) -> Result<Value> {
        let mut call = Call {
            resource: request.resource.clone(),
            method: request.method.clone(),
            ..Call::default()
        };
        call.payload = (&self.argument(&request.body, inputs).await?).into();
        call.id = match self.argument(&request.id, inputs).await? {
            Value::Null => None,
            Value::String(id) => Some(id),
            other => Some(other.to_string()),
        };
        match self.argument(&request.query, inputs).await? {
            Value::Null => {}
            Value::Object(parameters) => call.query = parameters.into(),
            _ => return Err(Code::MappingFailed.error("a step's `query` must be an object")),
        }
        let mut all = Vec::new();
        loop {
            if self.step_calls.fetch_add(1, Ordering::Relaxed) >= self.engine.limits.max_step_calls
            {
                return Err(Code::TooLarge.error("the mapping's steps made too many calls; ask for less, or raise --max-step-calls"));
            }
            let (fetched, size) = self.run_and_parse(call.clone()).await?;
            room.text = room.text.checked_sub(size).ok_or_else(|| {
                Code::TooLarge.error("a step gathered more than --max-expression-size")
            })?;
            room.parsed += match &fetched {
                Fetched::Record(record) => memory::size_of_value(record),
                Fetched::Page(records, _) => records.iter().map(memory::size_of_value).sum(),
            };
            inputs.cover_steps(room.parsed).await?;
            match fetched {
                Fetched::Record(record) => return Ok(record),
                Fetched::Page(records, cursor) => {
                    all.extend(records);
                    // An empty page, such as that of a job that is not ready, is not the one asked for.
                    let is_enough = call.query.values().contains_key("limit") && !all.is_empty();
                    let Some(cursor) = cursor.filter(|_| !is_enough) else {
                        return Ok(all.into());
                    };
                    call.query.set("next_cursor", cursor);
                }
            }
        }
    }

    async fn argument(&self, argument: &Option<Argument>, inputs: &Inputs) -> Result<Value> {
        let value = match argument {
            None => None,
            Some(Argument::Expression(expression)) => {
                self.evaluator.value(expression, inputs.scope()).await?
            }
            Some(Argument::Template(template)) => inputs.render(template)?,
        };
        Ok(value.unwrap_or_default())
    }
}
