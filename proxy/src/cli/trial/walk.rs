//! Makes the calls of a trial: a resource's list, page by page, and then one of its records.

use std::sync::Arc;

use culvert_config::endpoints::Endpoints;
use culvert_config::unified::UnifiedMethod;
use serde::Deserialize;
use serde_json::Value;
use serde_json::value::RawValue;

use super::fields::Tally;
use super::report::{Outcome, Trial};
use super::{Try, failure, paging};
use crate::call::{AccountSession, Call, Observed, Query};
use crate::error::{Code, Error, Result};
use crate::log::RequestLog;
use crate::records;
use crate::store::account::Account;

pub struct Walker<'a> {
    asked: &'a Try,
    session: Arc<AccountSession>,
    request_log: RequestLog,
}

#[derive(Deserialize)]
struct Page<'a> {
    #[serde(borrow)]
    result: Vec<&'a RawValue>,
    next_cursor: Option<String>,
}

impl<'a> Walker<'a> {
    pub fn new(asked: &'a Try, (session, request_log): (Arc<AccountSession>, RequestLog)) -> Self {
        session.begin_trial(asked.pages);
        Self { asked, session, request_log }
    }

    /// Gets a token and makes the health calls, if the file has either.
    pub async fn health(&self) -> Option<Trial> {
        let (integration, account) = (&self.session.integration, self.session.account());
        let has_token = account.auth(integration).ok()?.token_source().is_some();
        let mut trial = match (integration.health.is_empty(), has_token) {
            (false, _) => Trial::new(&integration.name, "health"),
            (true, true) => Trial::new(&integration.name, "token"),
            (true, false) => return None,
        };
        let outcome = self.session.check_health().await;
        let mut observed = self.session.take_observed();
        if let Err(error) = outcome {
            // The failure is the first call's.
            observed.exchanges.truncate(1);
            failure::explain(&error, &observed, &mut trial);
            trial.is_fatal = observed.exchanges.is_empty();
            if trial.is_fatal && has_token {
                let saved = self.session.engine.store.get::<Account>(&account.id).await;
                let cause = saved.ok().flatten().and_then(|saved| saved.last_error.clone());
                let cause = cause.map(|cause| format!(": {cause}")).unwrap_or_default();
                let key = match cause.contains("without a token at") {
                    true => "`token_path` in the file's `auth`",
                    false => "the file's `auth`",
                };
                trial.add(
                    Outcome::Ok,
                    format!("no token was issued{cause}; check {key}, and then the context"),
                );
            }
        }
        Some(self.finish(trial, observed))
    }

    /// Tries the list of `resource`, and its `get` if there is an id to give it.
    pub async fn resource(&self, resource: &str) -> Vec<Trial> {
        let has = |method| has_method(&self.session.integration.endpoints, resource, method);
        let (mut trials, mut listed_id) = (Vec::new(), None);
        if has("list") {
            let (trial, first_id) = self.method(resource, "list", None).await;
            trials.push(trial);
            listed_id = first_id;
        }
        let id = self.asked.id.clone().or(listed_id);
        if has("get") && (id.is_some() || !has("list")) {
            trials.push(self.method(resource, "get", id).await.0);
        }
        trials
    }

    /// The trial of one method, and the id of its first record.
    async fn method(
        &self,
        resource: &str,
        method: &'static str,
        id: Option<String>,
    ) -> (Trial, Option<String>) {
        let call = Call { id, ..Call::to(resource, method) };
        let unified = self.unified(&call);
        let (mut trial, mut tally) = (Trial::new(resource, method), Tally::new(unified.is_some()));
        let outcome = self.read(call, &mut tally).await;
        let observed = self.session.take_observed();
        let outcome = if observed.is_cut { Ok(true) } else { outcome };
        trial.records = tally.count;
        match &outcome {
            Err(error) if !self.is_named() && is_not_for_trial(error, &observed) => {
                trial.skip(error.message());
            }
            Err(error) => failure::explain(error, &observed, &mut trial),
            Ok(_) => {}
        }
        paging::examine(&observed, &outcome, &tally, &mut trial);
        if let Some(unified) = unified {
            let (model, resource) = resource.split_once('/').unwrap_or_default();
            tally.examine(unified, self.session.engine.models.schema(model, resource), &mut trial);
        } else if method == "get" && self.asked.id.is_none() && outcome.is_err_and(is_about_id) {
            trial.excuse(
                "the id was the first record's own; if `get` takes another, give it by --id",
            );
        }
        let takes_whole_reply =
            observed.method.as_ref().is_some_and(|it| it.response_path.is_empty());
        if let Some(name) = tally.wrapper().filter(|_| method == "get" && takes_whole_reply) {
            let advice = format!(
                "the reply has an id only under `{name}`, so `response_path: {name}` may be missing"
            );
            trial.add(Outcome::Warned, advice);
        }
        let id_path =
            observed.method.as_ref().and_then(|it| it.pagination.as_ref()?.id_path.clone());
        (self.finish(trial, observed), tally.first_id(id_path))
    }

    /// Hands each record of `call` to `tally`, and tells whether more pages follow.
    async fn read(&self, mut call: Call, tally: &mut Tally) -> Result<bool> {
        let mut pairs = self.asked.query.clone();
        if let Some(limit) = self.asked.limit.filter(|_| call.method == "list") {
            // Whole pages, so that each is read to its end.
            pairs.push(format!("limit={limit}&culvert_ignore_limit=true"));
        }
        call.query = Query::parse(&pairs.join("&"))?;
        for _ in 0..self.asked.pages {
            let (json, is_page) = self.session.try_call(call.clone(), self.is_named()).await?;
            if !is_page {
                tally.add(records::to_value(&json)?);
                return Ok(false);
            }
            let page: Page = serde_json::from_slice(&json).map_err(|_| {
                Error::invalid(
                    "a trial reads pages in the usual envelope; leave out the response format",
                )
            })?;
            for record in page.result {
                tally.add(records::to_value(record.get().as_bytes())?);
            }
            let Some(cursor) = page.next_cursor else { return Ok(false) };
            call.query.set("next_cursor", Value::from(cursor));
        }
        Ok(true)
    }

    fn unified(&self, call: &Call) -> Option<&UnifiedMethod> {
        let endpoints = &self.session.integration.endpoints;
        let found = endpoints.unified_method(call.model.as_ref()?, &call.resource, &call.method);
        found.ok().map(Arc::as_ref)
    }

    fn is_named(&self) -> bool {
        !self.asked.resources.is_empty()
    }

    fn finish(&self, mut trial: Trial, observed: Observed) -> Trial {
        for warning in self.request_log.take_warnings().into_texts() {
            trial.add(Outcome::Warned, warning);
        }
        Trial { requests: observed.exchanges, ..trial }
    }
}

/// Whether `resource`, which is the provider's own or else `model/resource`, has `method`.
pub fn has_method(endpoints: &Endpoints, resource: &str, method: &str) -> bool {
    match resource.split_once('/') {
        Some((model, resource)) => endpoints.unified_method(model, resource, method).is_ok(),
        None => endpoints.method(resource, method).is_ok(),
    }
}

/// Whether the call needs a write, or a parameter that only its caller can know.
fn is_not_for_trial(error: &Error, observed: &Observed) -> bool {
    let missing = error.message().strip_prefix('`').and_then(|it| it.strip_suffix("` is missing"));
    let is_callers =
        |name: &str| ["query", "body", "id"].iter().any(|it| name.split('.').next() == Some(it));
    let is_unsent =
        error.code() == Code::InvalidRequest && observed.exchanges.iter().all(|it| it.is_step);
    observed.needs_write || (is_unsent && missing.is_none_or(is_callers))
}

fn is_about_id(error: Error) -> bool {
    matches!(error.status().as_u16(), 400 | 404 | 422)
}
