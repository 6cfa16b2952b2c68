//! The reply of a method that changes something.
//!
//! A caller repeats what failed. So once the provider has accepted a write, whatever goes wrong
//! after that is a warning on a success, which still has the record's id.

use std::sync::Arc;

use culvert_config::expression::Reads;
use culvert_config::path;
use culvert_config::request::Body;
use culvert_config::resource::Method;
use http::{HeaderMap, StatusCode, header};
use percent_encoding::percent_decode_str;
use serde_json::{Map, Value};

use super::mapper::Mapper;
use super::parameters::ReplyFormat;
use super::plan::Plan;
use super::response::ProviderResponse;
use super::single::only_id;
use super::{AccountSession, Call, Payload, conceal};
use crate::body::{Reply, header_text, to_json};
use crate::error::{Code, Error, Result};
use crate::records;
use crate::sync::lock;

pub(super) async fn reply(session: &Arc<AccountSession>, plan: &Plan) -> Result<Reply> {
    let mut response = session.response_to(plan, plan.draft.clone()).await?;
    if plan.options.format == ReplyFormat::Raw {
        return session.pass_back(response, Some(&plan.method), false).await;
    }
    // Some providers answer a change that changes nothing with 304.
    if response.status == StatusCode::NOT_MODIFIED && plan.verb != "create" {
        response.status = StatusCode::NO_CONTENT;
    }
    let document = match response.judge_whole(session, &plan.method).await {
        Err(error) if !response.status.is_success() || is_verdict(&error) => return Err(error),
        Ok(_) if plan.verb == "delete" => Ok(Default::default()),
        read => read.and_then(|document| Ok(document?)),
    };
    let json = match document {
        Ok(document) => {
            let record = records::select(&document, &plan.method.response_path)
                .filter(|record| plan.verb != "delete" && record.trim_ascii() != b"null");
            match finish(session, plan, &response, record).await {
                Ok(json) => json,
                Err(error) => partial_reply(session, plan, &response, record, &error).await,
            }
        }
        Err(error) if status_suffices(session, plan, &response) => {
            partial_reply(session, plan, &response, None, &error).await
        }
        Err(error) => return Err(error.within(UNCERTAIN)),
    };
    let json = plan.show_written(session, json).await;
    let status = match response.status {
        StatusCode::CREATED | StatusCode::ACCEPTED if plan.verb != "delete" => response.status,
        _ => StatusCode::OK,
    };
    Ok(Reply::of_json_text(status, HeaderMap::new(), json.into()))
}

impl Plan {
    /// Whether the call may change something at the provider.
    pub(super) fn is_write(&self) -> bool {
        match (self.verb.as_str(), &self.method.request.body) {
            ("list" | "get", _) => false,
            ("create" | "update" | "delete", _) => true,
            _ if self.method.pagination.is_some() => false,
            (_, Body::Graphql { query, .. }) => query.contains("mutation"),
            _ => !self.draft.method.is_safe(),
        }
    }
}

/// The body of `call`, with the record's id where the method's `id_field` wants it.
pub(super) fn body_with_id(method: &Method, call: &Call) -> Result<Payload> {
    let (Some(field), Some(id)) = (&method.id_field, &call.id) else {
        return Ok(call.payload.clone());
    };
    let body = call.payload.value()?;
    let keys: Vec<String> = field.split('.').map(String::from).collect();
    match path::find(&body, &keys).and_then(id_text) {
        Some(given) if given == *id => return Ok(call.payload.clone()),
        Some(_) => {
            return Err(Error::invalid(format!(
                "`{field}` in the body names another record than the path does"
            )));
        }
        None => {}
    }
    let mut members = match body {
        Value::Null => Map::new(),
        Value::Object(members) => members,
        _ => return Err(Error::invalid("the body must be a JSON object")),
    };
    path::insert(&mut members, field, id.as_str().into());
    Ok(Payload::from(&members.into()))
}

/// Runs the `after` steps and the mappings on the `record` that the provider answered with.
async fn finish(
    session: &Arc<AccountSession>,
    plan: &Plan,
    response: &ProviderResponse,
    record: Option<&[u8]>,
) -> Result<Vec<u8>> {
    let only_id = only_id(plan);
    // Many providers answer a write with nothing. Steps can fetch the record, or a header name it.
    let finds_record = plan.unified.as_ref().is_some_and(|(unified, _)| {
        let reads_headers = unified.records.reads("headers") != Reads::Nothing;
        !unified.after.is_empty() || (reads_headers && plan.verb != "delete")
    });
    if record.is_none() && !finds_record {
        return Ok(only_id);
    }
    let mut out = Vec::new();
    Mapper::new(plan, response).map(session, plan, record.unwrap_or(&only_id), &mut out).await?;
    if plan.verb == "delete" {
        return Ok(only_id);
    }
    // A mapping that looks for the id in a header of a create finds none after an update.
    if let (None, Some(id)) = (record, &plan.id)
        && plan.unified.as_ref().is_some_and(|(unified, _)| unified.after.is_empty())
        && let Ok(Value::Object(mut mapped)) = records::to_value(&out)
        && mapped.get("id").is_none_or(Value::is_null)
    {
        mapped.insert("id".into(), id.as_str().into());
        return Ok(to_json(&mapped));
    }
    Ok(out)
}

/// The reply to a write that was accepted and then met `error`. It has the id and the provider's
/// own words, since a mapping of half a record would give plausible wrong values.
async fn partial_reply(
    session: &Arc<AccountSession>,
    plan: &Plan,
    response: &ProviderResponse,
    record: Option<&[u8]>,
    error: &Error,
) -> Vec<u8> {
    let remote = record.and_then(|record| records::to_value(record).ok());
    let id = match &plan.id {
        Some(id) => Some(id.clone()),
        None => (mapped_id(session, plan, response, record).await)
            .or_else(|| own_id(remote.as_ref()?))
            .or_else(|| located_id(response)),
    };
    let is_restricted = plan.restriction.is_some();
    let cause = match is_verdict(error) {
        // Its own message would advise another try.
        true => format!("a step after it was answered {}", error.status().as_u16()),
        false if is_restricted => conceal(error.clone()).message().to_owned(),
        false => error.message().to_owned(),
    };
    let of_id = id
        .as_ref()
        .filter(|_| !is_restricted)
        .map(|id| format!(" of `{id:.100}`"))
        .unwrap_or_default();
    session.request_log.note(|entry| entry.fail(error));
    session.request_log.warn(format!(
        "the provider accepted the write{of_id}, so do not repeat it, but this reply lacks the record: {cause}"
    ));
    lock(&session.rate_limit).retry_after = None;

    let shows_remote = !is_restricted
        && !plan.options.ignore_remote_data
        && plan.options.exclude_fields.is_empty();
    let members =
        [("id", id.map(Value::from)), ("remote_data", remote.filter(|_| shows_remote))].into_iter();
    to_json(&Map::from_iter(members.filter_map(|(name, value)| Some((name.to_owned(), value?)))))
}

/// The id that the mappings find without the `after` steps.
async fn mapped_id(
    session: &Arc<AccountSession>,
    plan: &Plan,
    response: &ProviderResponse,
    record: Option<&[u8]>,
) -> Option<String> {
    let (mapper, mut out) = (Mapper::new(plan, response).without_steps(), Vec::new());
    mapper.map(session, plan, record.unwrap_or(b"{}"), &mut out).await.ok()?;
    id_text(records::to_value(&out).ok()?.get("id")?)
}

fn own_id(record: &Value) -> Option<String> {
    let mut members = record.as_object()?.iter();
    id_text(members.find(|(name, _)| name.eq_ignore_ascii_case("id"))?.1)
}

/// The last segment of the `Location` of a 201, which names what was created (RFC 9110 §15.3.2).
fn located_id(response: &ProviderResponse) -> Option<String> {
    let headers = response.public_headers();
    let location = header_text(&headers, header::LOCATION)?.split(['?', '#']).next()?;
    let (_, last) = location.trim_end_matches('/').rsplit_once('/')?;
    (response.status == StatusCode::CREATED)
        .then(|| percent_decode_str(last).decode_utf8_lossy().into_owned())
}

fn id_text(id: &Value) -> Option<String> {
    match id {
        Value::String(text) if !text.is_empty() => Some(text.clone()),
        Value::Number(number) => Some(number.to_string()),
        _ => None,
    }
}

/// Whether a success whose body cannot be read shows that the write was accepted. A 200 does not
/// where failures come with that status too, where it is a web page, or where the body may be all
/// that the method is for.
fn status_suffices(session: &AccountSession, plan: &Plan, response: &ProviderResponse) -> bool {
    let is_page = response.source(None).content_type.is_some_and(|kind| kind.contains("html"));
    response.status != StatusCode::OK
        || (matches!(plan.verb.as_str(), "create" | "update" | "delete")
            && !is_page
            && !session.rules_read(Some(&plan.method), "body"))
}

/// Whether `error` is the judgement of a reply, and not a failure to come to one.
fn is_verdict(error: &Error) -> bool {
    matches!(error.code(), Code::UpstreamError | Code::RateLimited)
}

pub(super) const UNCERTAIN: &str =
    "the provider answered 200, so the write may have happened; look before you repeat it";
