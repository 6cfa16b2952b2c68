//! The reply to a batch: the outputs that persist, with every failure, or else a file.

use axum::response::{IntoResponse, Response};
use culvert_config::expression::File;
use culvert_config::template::encode_component;
use http::header::{CONTENT_DISPOSITION, CONTENT_TYPE, RETRY_AFTER, X_CONTENT_TYPE_OPTIONS};
use indexmap::IndexMap;
use serde::Serialize;
use serde_json::Value;
use serde_json::value::RawValue;
use utoipa::ToSchema;

use super::node::{Action, Node};
use super::record::length_of;
use super::run::BatchResult;
use crate::body::{JSON, header_text};
use crate::error::{Code, ErrorBody, Result};
use crate::log::RequestLog;

/// What a batch gave. It is complete only if `errors` is empty.
#[derive(Serialize, ToSchema)]
pub(super) struct BatchReply<'a> {
    /// The records of each resource.
    #[schema(value_type = std::collections::HashMap<String, Vec<Value>>)]
    result: IndexMap<&'a str, Vec<&'a RawValue>>,
    /// What each resource lacks, and why.
    #[schema(value_type = std::collections::HashMap<String, Vec<BatchError>>)]
    errors: IndexMap<&'a str, Vec<BatchError<'a>>>,
    /// What was accepted but ignored, or left undone. Absent if there is nothing.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    #[schema(required = false)]
    warnings: Vec<String>,
}

/// A failure within a batch.
#[derive(Serialize, ToSchema)]
struct BatchError<'a> {
    #[serde(flatten)]
    error: ErrorBody<'a>,
    /// The node's name, or else its place, such as `resources.0`.
    node: &'a str,
    /// The `id` and `query` of the call that failed.
    #[serde(skip_serializing_if = "Option::is_none")]
    call: Option<&'a Value>,
    /// The seconds to wait before asking again.
    #[serde(skip_serializing_if = "Option::is_none")]
    retry_after: Option<u64>,
}

pub(super) fn write(
    nodes: &[Node],
    outcome: BatchResult,
    request_log: &RequestLog,
) -> Result<Response> {
    let BatchResult { outputs, failures, expects_file, .. } = &outcome;
    // A 200 would be saved under the file's name, whatever its body said.
    if let Some(failure) = failures.first().filter(|_| *expects_file) {
        let name = &nodes[failure.node].name;
        return Err(failure
            .error
            .clone()
            .within(format_args!("no file was made, since node `{name}` failed")));
    }
    let shown = || {
        nodes
            .iter()
            .zip(outputs)
            .enumerate()
            .filter(|(index, _)| is_shown(*index, nodes))
            .map(|(_, shown)| shown)
    };
    let candidates = shown().filter(|(node, _)| node.may_be_file).flat_map(|(_, records)| records);
    let candidates = candidates.filter(|record| record.json.get().contains(File::CONTENT_TYPE));
    let mut files =
        candidates.filter_map(|record| record.value().map(|it| File::from_value(&it)).transpose());
    match (files.next().transpose()?, files.next().transpose()?) {
        (Some(file), None) => return Ok(attachment(file)),
        (Some(_), Some(_)) => return Err(Code::MappingFailed.error(SEVERAL_FILES)),
        (None, _) => {}
    }

    let warnings = request_log.warnings().into_texts();
    let mut reply = BatchReply { result: IndexMap::new(), errors: IndexMap::new(), warnings };
    for (node, records) in shown() {
        reply
            .result
            .entry(&node.key)
            .or_default()
            .extend(records.iter().map(|record| &*record.json));
    }
    let request_id = request_log.request_id();
    request_log.note(|entry| {
        entry.records = Some(reply.result.values().map(|records| records.len() as u64).sum());
        failures.first().inspect(|failure| entry.fail(&failure.error));
    });
    for failure in failures {
        let node = &nodes[failure.node];
        let wait = header_text(failure.error.headers(), RETRY_AFTER);
        reply.errors.entry(&node.key).or_default().push(BatchError {
            error: failure.error.body(&request_id),
            node: &node.name,
            call: failure.call.as_ref(),
            retry_after: wait.and_then(|seconds| seconds.parse().ok()),
        });
    }
    // Growing by steps would hold the text twice.
    let length: usize = shown().map(|(_, records)| length_of(records)).sum();
    let mut json = Vec::with_capacity(length + 1024 * (nodes.len() + failures.len()));
    serde_json::to_writer(&mut json, &reply)
        .map_err(|_| Code::Internal.error("a reply could not be written"))?;
    Ok(([(CONTENT_TYPE, JSON)], json).into_response())
}

/// A spool or transform that persists stands in for the records that it was made of.
fn is_shown(index: usize, nodes: &[Node]) -> bool {
    let source = |node: &Node| {
        node.parent.filter(|_| matches!(node.action, Action::Spool | Action::Transform(_)))
    };
    let replaces = |node: &Node| {
        std::iter::successors(source(node), |above| source(&nodes[*above]))
            .any(|above| above == index)
    };
    nodes[index].persists && !nodes.iter().any(|node| node.persists && replaces(node))
}

fn attachment(file: File) -> Response {
    let headers = [
        (CONTENT_TYPE, File::CONTENT_TYPE),
        (CONTENT_DISPOSITION, &disposition(&file.name)),
        (X_CONTENT_TYPE_OPTIONS, "nosniff"),
    ];
    (headers, file.bytes).into_response()
}

/// The name in plain ASCII and in full (RFC 6266), without what would make it a path or hide its end.
fn disposition(name: &str) -> String {
    let is_unsafe = |c: char| {
        c.is_control()
            || matches!(c, '/' | '\\' | '\u{202a}'..='\u{202e}' | '\u{2066}'..='\u{2069}')
    };
    let name = name.trim_start_matches('.').replace(is_unsafe, "_");
    let name = match name.len() {
        ..=MAX_NAME_BYTES => name,
        _ => format!("{}.pdf", &name[..name.floor_char_boundary(MAX_NAME_BYTES - 4)]),
    };
    let plain = name.replace(|c: char| !c.is_ascii() || "\"%;".contains(c), "_");
    format!(
        "attachment; filename=\"{plain}\"; filename*=UTF-8''{}",
        encode_component(&name).collect::<String>()
    )
}

const MAX_NAME_BYTES: usize = 200;
const SEVERAL_FILES: &str = "a reply can be only one file; to get several as JSON, put each in an object, as in {\"file\": …}";
