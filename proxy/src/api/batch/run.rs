//! Runs the nodes in order. A node whose input is incomplete gets an error of its own, so that no
//! output which lacks something is without one.

use std::sync::Arc;

use culvert_config::expression::Expression;
use serde_json::Value;
use tokio::time::timeout_at;

use super::ledger::{Failure, Ledger, following};
use super::node::{Action, Node};
use super::requests::{Record, Requests};
use super::variables::{Variables, place};
use crate::call::Connected;
use crate::error::Result;

/// What a batch gave.
pub(super) struct Outcome {
    /// Of each node.
    pub outputs: Vec<Vec<Arc<Record>>>,
    pub failures: Vec<Failure>,
    /// Whether the reply was meant to be a file.
    pub expects_file: bool,
}

pub(super) async fn all(
    nodes: &[Node],
    connected: &Arc<Connected>,
    variables: Variables,
) -> Outcome {
    let expects_file = nodes.iter().any(|node| node.persists && node.may_be_file);
    let ledger = Ledger::new(&connected.engine.limits, expects_file);
    let mut batch = Batch { nodes, connected, variables, ledger, outputs: Vec::new() };
    for index in 0..nodes.len() {
        let mut output = Vec::new();
        let ran = timeout_at(batch.ledger.deadline, batch.run(index, &mut output)).await;
        if let Err(error) = ran.unwrap_or_else(|_| Err(batch.ledger.run_out_of_time())) {
            batch.ledger.fail(index, error, None);
        }
        batch.outputs.push(output);
    }
    Outcome { outputs: batch.outputs, failures: batch.ledger.failures, expects_file }
}

struct Batch<'a> {
    nodes: &'a [Node],
    connected: &'a Arc<Connected>,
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
                let (connected, ledger, variables) =
                    (self.connected, &mut self.ledger, self.variables.clone());
                let path = Arc::new(node.path());
                Requests { index, request, path, connected, ledger, variables, output }
                    .run(input)
                    .await;
                Vec::new()
            }
            Action::Spool => {
                output.extend(input.into_iter().flatten());
                Vec::new()
            }
            Action::AddContext(expression) => {
                let value = self.evaluate(node, expression, input).await?;
                value.inspect(|value| self.variables.add(&node.name, value)).into_iter().collect()
            }
            Action::Transform(expression) => match self.evaluate(node, expression, input).await? {
                None | Some(Value::Null) => Vec::new(),
                Some(Value::Array(items)) => items,
                Some(value) => vec![value],
            },
        };
        let path = Arc::new(node.path());
        output.extend(
            values
                .into_iter()
                .map(|value| Arc::new(Record { value, path: path.clone(), origin: None })),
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

    /// Always on another thread, since even copying the records in may take long.
    async fn evaluate(
        &mut self,
        node: &Node,
        expression: &Expression,
        input: Option<Vec<Arc<Record>>>,
    ) -> Result<Option<Value>> {
        let (expression, scope) = (expression.clone(), self.variables.scope());
        let input = node.parent.map(|parent| self.nodes[parent].path()).zip(input);
        let job = move |limits| {
            let mut named = Value::Null;
            if let Some((path, records)) = input {
                *place(&mut named, &path) =
                    records.iter().map(|record| record.value.clone()).collect();
            }
            let scope = scope.with("resources", &named["resources"]);
            drop(named);
            expression.evaluate(&scope, limits)
        };
        let value = self.connected.evaluator.aside(job).await??;
        self.ledger.spend_on(&value).map(|()| value)
    }
}
