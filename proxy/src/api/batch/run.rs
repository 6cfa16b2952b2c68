//! Runs the nodes in order. A node whose input is incomplete gets an error of its own, so that no
//! output which lacks something is without one.

use std::sync::Arc;

use bytes::Bytes;
use culvert_config::expression::Expression;
use serde_json::value::RawValue;
use tokio::time::timeout_at;

use super::ledger::{Failure, Ledger, following};
use super::node::{Action, Node};
use super::record::{Record, length_of, split, text_of};
use super::requests::Requests;
use super::variables::Variables;
use crate::call::AccountSession;
use crate::error::Result;
use crate::memory::Reservation;
use crate::records;

/// What a batch gave.
pub(super) struct BatchResult {
    /// Of each node.
    pub outputs: Vec<Vec<Arc<Record>>>,
    pub failures: Vec<Failure>,
    /// Whether the reply was meant to be a file.
    pub expects_file: bool,
    pub _reservation: Reservation,
}

pub(super) async fn all(
    nodes: &[Node],
    session: &Arc<AccountSession>,
    variables: Variables,
) -> BatchResult {
    let expects_file = nodes.iter().any(|node| node.persists && node.may_be_file);
    let ledger = Ledger::new(&session.engine.limits, expects_file);
    let mut batch = Batch { nodes, session, variables, ledger, outputs: Vec::new() };
    for index in 0..nodes.len() {
        let mut output = Vec::new();
        let ran = timeout_at(batch.ledger.deadline, batch.run(index, &mut output)).await;
        if let Err(error) = ran.unwrap_or_else(|_| Err(batch.ledger.run_out_of_time())) {
            batch.ledger.fail(index, error, None);
        }
        batch.outputs.push(output);
    }
    let Ledger { failures, reservation, .. } = batch.ledger;
    BatchResult { outputs: batch.outputs, failures, expects_file, _reservation: reservation }
}

struct Batch<'a> {
    nodes: &'a [Node],
    session: &'a Arc<AccountSession>,
    variables: Variables,
    ledger: Ledger,
    outputs: Vec<Vec<Arc<Record>>>,
}

impl Batch<'_> {
    /// Adds to `output` as records come, so that they outlast a failure.
    async fn run(&mut self, index: usize, output: &mut Vec<Arc<Record>>) -> Result<()> {
        let node = &self.nodes[index];
        self.may_run(node)?;
        let input = node.parent.map(|parent| self.outputs[parent].clone());
        let values = match &node.action {
            Action::Request(request) => {
                let (session, ledger, variables) =
                    (self.session, &mut self.ledger, self.variables.clone());
                let path = Arc::new(node.path());
                Requests { index, request, path, session, ledger, variables, output }
                    .run(input)
                    .await;
                Vec::new()
            }
            Action::Spool => {
                *output = input.unwrap_or_default();
                self.ledger.hold(size_of_val(&output[..]))?;
                Vec::new()
            }
            Action::AddContext(expression) => match self.evaluate(node, expression, input).await? {
                Some(json) => self.add_context(node, &json)?,
                None => Vec::new(),
            },
            Action::Transform(expression) => match self.evaluate(node, expression, input).await? {
                Some(json) => self.items_of(&json)?,
                None => Vec::new(),
            },
        };
        let path = Arc::new(node.path());
        output.extend(
            values
                .into_iter()
                .map(|json| Arc::new(Record { json, path: path.clone(), origin: None })),
        );
        self.is_whole(node.parent, "ran on only a part of its input")
    }

    /// A request or a transform can work on some records. All else needs every one of them.
    fn may_run(&self, node: &Node) -> Result<()> {
        const SKIPPED: &str = "did not run";
        if let (Action::Request(_), Some(cause)) = (&node.action, self.ledger.stop()) {
            let message =
                format!("this node {SKIPPED}, since the batch had stopped: {}", cause.message());
            return Err(following(cause, message));
        }
        let needs_all =
            node.may_be_file || matches!(node.action, Action::Spool | Action::AddContext(_));
        self.is_whole(node.parent.filter(|_| needs_all), SKIPPED)?;
        let mut read = (0..self.outputs.len()).filter(|earlier| node.reads(&self.nodes[*earlier]));
        read.try_for_each(|earlier| self.is_whole(Some(earlier), SKIPPED))
    }

    fn is_whole(&self, input: Option<usize>, consequence: &str) -> Result<()> {
        match input
            .and_then(|input| Some((&self.nodes[input].name, self.ledger.failure_of(input)?)))
        {
            Some((name, cause)) => Err(following(
                cause,
                format!("this node {consequence}, since `{name}` is incomplete"),
            )),
            None => Ok(()),
        }
    }

    /// The expression's value as JSON text. Always on another thread, since even joining the records
    /// may take long.
    async fn evaluate(
        &self,
        node: &Node,
        expression: &Expression,
        input: Option<Vec<Arc<Record>>>,
    ) -> Result<Option<Vec<u8>>> {
        let (expression, scope) = (expression.clone(), self.variables.scope());
        let input = node.parent.map(|parent| self.nodes[parent].path()).zip(input);
        let job = move |limits| -> Result<_> {
            let mut resources = Bytes::from_static(b"null");
            if let Some((path, records)) = input {
                let mut room = Reservation::default();
                room.grow_now(length_of(&records))?;
                let items = records.iter().map(|record| record.json.get().as_bytes());
                resources = room.attach(expression.gather(("resources", &path[1..]), items)?);
            }
            Ok(expression.evaluate_json(&scope.with_text("resources", resources), limits)?)
        };
        self.session.evaluator.run_blocking(job).await?
    }

    fn add_context(&mut self, node: &Node, json: &[u8]) -> Result<Vec<Box<RawValue>>> {
        let value = records::to_any_value(json)?;
        self.ledger.spend_on(&value)?;
        self.variables.add(&node.name, &value);
        Ok(vec![text_of(&value)?])
    }

    /// The items of a list, or else the value itself. Null is a list of none.
    fn items_of(&mut self, json: &[u8]) -> Result<Vec<Box<RawValue>>> {
        let items: Vec<&RawValue> = match json.first() {
            Some(b'[') => split(json)?,
            Some(b'n') => Vec::new(),
            _ => vec![split(json)?],
        };
        items.iter().try_for_each(|item| self.ledger.spend_on_record(item))?;
        Ok(items.into_iter().map(RawValue::to_owned).collect())
    }
}
