//! The reply of a method that reads one record.

use std::sync::Arc;

use http::{HeaderMap, StatusCode};
use serde_json::json;

use super::AccountSession;
use super::mapper::Mapper;
use super::missing::record_error;
use super::parameters::ReplyFormat;
use super::plan::Plan;
use crate::body::{Reply, to_json};
use crate::error::{Code, Result};
use crate::records;

pub(super) async fn reply(session: &Arc<AccountSession>, plan: &Plan) -> Result<Reply> {
    let mut response = session.response_to(plan, plan.draft.clone()).await?;
    if plan.options.format == ReplyFormat::Raw {
        return session.pass_back(response, Some(&plan.method), false).await;
    }
    let document = response.judge_whole(session, &plan.method).await?;
    let mapper = Mapper::new(plan, &response);
    let only_id = only_id(plan);
    let mut out = Vec::new();
    let document = document?;
    let record = records::select(&document, &plan.method.response_path)
        .filter(|record| record.trim_ascii() != b"null");
    let is_get = plan.verb == "get" && response.status != StatusCode::NO_CONTENT;
    let maps_nothing = plan.unified.as_ref().is_none_or(|(unified, _)| unified.after.is_empty());
    match record {
        Some(record) if !is_get || mapper.keeps(session, plan, record).await? => {
            mapper.map(session, plan, record, &mut out).await?
        }
        None if is_get => return Err(record_error(&records::to_value(&document)?, &plan.method)),
        _ if is_get => return Err(Code::NotFound.error("the provider has no such record")),
        // `after` steps can fetch a record that the reply lacks.
        _ if maps_nothing => out = only_id,
        _ => mapper.map(session, plan, &only_id, &mut out).await?,
    }
    let out = plan.show_record(session, out).await?;
    let status = if matches!(response.status, StatusCode::CREATED | StatusCode::ACCEPTED) {
        response.status
    } else {
        StatusCode::OK
    };
    Ok(Reply::of_json_text(status, HeaderMap::new(), out.into()))
}

/// What stands for the record when the provider sends none.
pub(super) fn only_id(plan: &Plan) -> Vec<u8> {
    to_json(&plan.id.as_ref().map_or_else(|| json!({}), |id| json!({"id": id})))
}
