//! Judges a reply: whether it is a failure, and whether it means "limited".

use bytes::Bytes;
use culvert_config::expression::{Expression, Reads};
use culvert_config::resource::Method;
use http::StatusCode;
use serde_json::Value;

use super::AccountSession;
use super::parameters::ReplyFormat;
use super::plan::Plan;
use super::response::ProviderResponse;
use crate::error::{Code, Error, Result};
use crate::records::{self, ReadError};
use crate::sync::lock;

/// A reply that is not a success.
pub(super) struct ProviderFailure {
    /// 429 for any that means "limited".
    pub status: StatusCode,
    /// What the `error` rule said.
    message: Option<String>,
}

impl AccountSession {
    /// Whether a successful reply's body could change the verdict.
    pub(super) fn judges_successes(&self, method: Option<&Method>) -> bool {
        self.error_rule(method).is_some()
            || self.integration.rate_limit.limited.is_some()
            || self.rate_limit_reads_body()
    }

    /// Whether the rules that judge a reply read its `status`, `headers` or `body`.
    pub(super) fn rules_read(&self, method: Option<&Method>, part: &str) -> bool {
        let rules = [self.error_rule(method), self.integration.rate_limit.limited.as_ref()];
        rules.into_iter().flatten().any(|rule| rule.reads(part) != Reads::Nothing)
    }

    /// Judges a success whose body is still to come. A rule that wanted the body is believed only
    /// if it finds a refused credential or a limit, which no missing body is taken for.
    pub(super) async fn judge_head(
        &self,
        method: Option<&Method>,
        response: &ProviderResponse,
    ) -> Option<ProviderFailure> {
        if !self.rules_read(method, "headers") && !self.rules_read(method, "status") {
            return None;
        }
        // No JSON text is empty, so the rules find `body` missing.
        let failure = Box::pin(self.judge(method, response, b"")).await.ok()??;
        let is_sure = failure.status == StatusCode::UNAUTHORIZED || failure.is_limited();
        (is_sure || !self.rules_read(method, "body")).then_some(failure)
    }

    /// Fails a page whose headers show it to be a failure, before any of its records is sent.
    pub(super) async fn accept_head(&self, plan: &Plan, response: &ProviderResponse) -> Result<()> {
        let method = Some(&*plan.method);
        if plan.list.is_some()
            && plan.options.format != ReplyFormat::Raw
            && response.status.is_success()
            && self.rules_read(method, "headers")
            && let Some(failure) = self.judge_head(method, response).await
        {
            return Err(failure.into_error(&self.integration.label, response, b"null"));
        }
        Ok(())
    }

    /// Judges `response`, whose body (or all of it but the records) is the JSON text `body`.
    pub(super) async fn judge(
        &self,
        method: Option<&Method>,
        response: &ProviderResponse,
        body: &[u8],
    ) -> Result<Option<ProviderFailure>> {
        let (error_rule, limited_rule) =
            (self.error_rule(method), self.integration.rate_limit.limited.as_ref());
        if self.rate_limit_reads_body() {
            self.note_rate_limit(response, Some(body)).await;
        }
        let scope = response.scope(Some(body), error_rule.into_iter().chain(limited_rule));
        let said = match error_rule {
            // A rule that fails must not hide a failure that the status tells of.
            Some(rule) if !response.status.is_success() => {
                self.evaluator.value(rule, &scope).await.unwrap_or_default()
            }
            Some(rule) => self.evaluator.value(rule, &scope).await?,
            None => None,
        };
        let mut failure = ProviderFailure::new(response.status, said);

        let told = *lock(&self.rate_limit);
        let is_limited = match response.status {
            StatusCode::FORBIDDEN if told.remaining == Some(0) || told.retry_after.is_some() => {
                true
            }
            StatusCode::SERVICE_UNAVAILABLE if told.remaining == Some(0) => true,
            _ if failure.as_ref().is_some_and(ProviderFailure::is_limited) => true,
            _ => match limited_rule {
                Some(rule) => self.evaluator.test(rule, &scope).await.unwrap_or(false),
                None => false,
            },
        };
        if is_limited {
            self.note_limited();
            failure = Some(ProviderFailure {
                status: StatusCode::TOO_MANY_REQUESTS,
                message: failure.and_then(|failure| failure.message),
            });
        }
        Ok(failure)
    }

    /// The same, with a failure as the error that the caller gets.
    pub(super) async fn accept(
        &self,
        method: Option<&Method>,
        response: &ProviderResponse,
        body: &[u8],
    ) -> Result<()> {
        match self.judge(method, response, body).await? {
            Some(failure) => Err(failure.into_error(&self.integration.label, response, body)),
            None => Ok(()),
        }
    }

    fn error_rule<'a>(&'a self, method: Option<&'a Method>) -> Option<&'a Expression> {
        method.and_then(|method| method.error.as_ref()).or(self.integration.error.as_ref())
    }
}

impl ProviderResponse {
    /// Reads the whole body and accepts the reply. The result is the body as JSON, if it has one.
    pub async fn judge_whole(
        &mut self,
        session: &AccountSession,
        method: &Method,
    ) -> Result<Result<Bytes, ReadError>> {
        let limits = session.engine.limits.records();
        if !self.status.is_success() {
            // The status is worth more than a body that did not arrive.
            let body = self.body.read(MAX_FAILURE_BYTES).await.unwrap_or_default();
            session.accept(Some(method), self, &self.json_lossy(&body, limits)).await?;
            return Ok(Ok(Bytes::from_static(b"null")));
        }
        let body = self.body.read(limits.record_bytes).await?;
        let json = if body.is_empty() {
            Ok(Bytes::from_static(b"null"))
        } else {
            records::tolerant_document(
                body.clone(),
                self.source(Some(method)),
                limits,
                &method.reading,
            )
        };
        if session.judges_successes(Some(method)) {
            session
                .accept(
                    Some(method),
                    self,
                    &json.clone().unwrap_or_else(|_| self.json_lossy(&body, limits)),
                )
                .await?;
        }
        let is_plain_text =
            self.source(None).content_type.is_some_and(|kind| kind.starts_with("text/plain"));
        Ok(json.or_else(|error| {
            if is_plain_text && matches!(error, ReadError::Malformed(_)) {
                Ok(self.json_lossy(&body, limits))
            } else {
                Err(error)
            }
        }))
    }
}

impl ProviderFailure {
    /// From the status, and what the `error` rule gave: an object, a message, or true.
    fn new(status: StatusCode, said: Option<Value>) -> Option<Self> {
        let said =
            said.filter(|said| !matches!(said, Value::Null | Value::Bool(false)) && said != "");
        if status.is_success() && said.is_none() {
            return None;
        }
        let said = said.unwrap_or_default();
        let stated = said["status"]
            .as_u64()
            .filter(|code| (400..600).contains(code))
            .and_then(|code| StatusCode::from_u16(code as u16).ok());
        let own = match status.as_u16() {
            ..300 => StatusCode::BAD_REQUEST,
            300..400 => StatusCode::BAD_GATEWAY,
            _ => status,
        };
        Some(Self {
            status: stated.unwrap_or(own),
            message: said["message"].as_str().or(said.as_str()).map(String::from),
        })
    }

    pub fn is_limited(&self) -> bool {
        self.status == StatusCode::TOO_MANY_REQUESTS
    }

    pub fn into_error(self, provider: &str, response: &ProviderResponse, body: &[u8]) -> Error {
        let advice = match self.status.as_u16() {
            401 => "the credential was refused; update the account or connect it again",
            403 => "check the credential's permissions",
            404 => "check the id or the path",
            429 => "its rate limit is used up; try again after Retry-After seconds",
            500.. => "try again later",
            _ => "see raw_response",
        };
        let code = if self.is_limited() { Code::RateLimited } else { Code::UpstreamError };
        let message = match self.message {
            Some(said) => response.blanked_text(&said),
            None => format!("{provider} answered {}: {advice}", response.status.as_u16()),
        };
        code.error(message).with_status(self.status).with_raw_response(response.blanked_json(body))
    }
}

const MAX_FAILURE_BYTES: usize = 1 << 20;
