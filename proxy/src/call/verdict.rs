//! Judges a reply: whether it is a failure, whether it means "limited", and what it says of limits.

use std::time::SystemTime;

use bytes::Bytes;
use culvert_config::expression::{Expression, Reads, Scope};
use culvert_config::resource::Method;
use http::{HeaderMap, HeaderName, StatusCode, header};
use serde_json::Value;

use super::Connected;
use super::send::Answer;
use crate::body::to_json;
use crate::error::{Code, Error, Result};
use crate::records::{self, Format, Inflater, ReadError, Source};
use crate::sync::lock;
use crate::wire::rate_limit::{self, RateLimit};

/// A reply that is not a success.
pub(super) struct Failure {
    /// 429 for any that means "limited".
    pub status: StatusCode,
    /// What the `error` rule said.
    message: Option<String>,
}

impl Connected {
    /// Whether a successful reply's body could change the verdict.
    pub(super) fn judges_successes(&self, method: Option<&Method>) -> bool {
        self.error_rule(method).is_some()
            || self.integration.rate_limit.limited.is_some()
            || self.rate_limit_reads_body()
    }

    /// Judges `answer`, whose body (or all of it but the records) is the JSON text `body`.
    pub(super) async fn judge(
        &self,
        method: Option<&Method>,
        answer: &Answer,
        body: &[u8],
    ) -> Result<Option<Failure>> {
        let (error_rule, limited_rule) =
            (self.error_rule(method), self.integration.rate_limit.limited.as_ref());
        if self.rate_limit_reads_body() {
            self.note_rate_limit(answer, Some(body)).await;
        }
        let scope = scope_of(answer, Some(body), error_rule.into_iter().chain(limited_rule));
        let said = match error_rule {
            // A rule that fails must not hide a failure that the status tells of.
            Some(rule) if !answer.status.is_success() => {
                self.evaluator.value(rule, &scope).await.unwrap_or_default()
            }
            Some(rule) => self.evaluator.value(rule, &scope).await?,
            None => None,
        };
        let mut failure = Failure::of(answer.status, said);

        let told = *lock(&self.rate_limit);
        let is_limited = match answer.status {
            StatusCode::FORBIDDEN if told.remaining == Some(0) || told.retry_after.is_some() => {
                true
            }
            StatusCode::SERVICE_UNAVAILABLE if told.remaining == Some(0) => true,
            _ if failure.as_ref().is_some_and(Failure::is_limited) => true,
            _ => match limited_rule {
                Some(rule) => self.evaluator.test(rule, &scope).await.unwrap_or(false),
                None => false,
            },
        };
        if is_limited {
            let quota = self
                .integration
                .rate_limit
                .quota
                .map(|quota| quota.per.as_secs_f64().ceil() as u64);
            *lock(&self.rate_limit) = limited(told, quota);
            failure = Some(Failure {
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
        answer: &Answer,
        body: &[u8],
    ) -> Result<()> {
        match self.judge(method, answer, body).await? {
            Some(failure) => Err(failure.into_error(&self.integration.label, answer, body)),
            None => Ok(()),
        }
    }

    /// Takes note of what `answer` says of limits.
    pub(super) async fn note_rate_limit(&self, answer: &Answer, body: Option<&[u8]>) {
        let (rules, now) = (&self.integration.rate_limit, SystemTime::now());
        let mut told = rate_limit::read(&answer.headers, now);
        let own = [&rules.limit, &rules.remaining, &rules.reset];
        if own.iter().any(|rule| rule.is_some()) {
            let scope = scope_of(answer, body, own.into_iter().flatten());
            let mut texts = [const { String::new() }; 3];
            for (text, rule) in
                texts.iter_mut().zip(own).filter_map(|(text, rule)| Some((text, rule.as_ref()?)))
            {
                // A header that makes no sense is left out, and fails nothing.
                if let Ok(Some(value)) = Box::pin(self.evaluator.value(rule, &scope)).await {
                    *text = value.as_str().map_or_else(|| value.to_string(), String::from);
                }
            }
            told.limit = rate_limit::count(&texts[0]).or(told.limit);
            told.remaining = rate_limit::count(&texts[1]).or(told.remaining);
            told.reset = rate_limit::reset_seconds(&texts[2], now).or(told.reset);
        }
        told.limit = told.limit.or(rules.quota.map(|quota| quota.requests));
        told.reset = told.reset.or(told.retry_after);
        *lock(&self.rate_limit) = told;
    }

    /// What the provider last said of its limits, in Culvert's one form.
    pub fn rate_limit_headers(&self) -> HeaderMap {
        let RateLimit { limit, remaining, reset, retry_after } = *lock(&self.rate_limit);
        let headers = [
            (LIMIT, limit),
            (REMAINING, remaining),
            (RESET, reset),
            (header::RETRY_AFTER, retry_after),
        ];
        headers.into_iter().filter_map(|(name, value)| Some((name, value?.into()))).collect()
    }

    fn error_rule<'a>(&'a self, method: Option<&'a Method>) -> Option<&'a Expression> {
        method.and_then(|method| method.error.as_ref()).or(self.integration.error.as_ref())
    }

    fn rate_limit_reads_body(&self) -> bool {
        let rules = &self.integration.rate_limit;
        [&rules.limit, &rules.remaining, &rules.reset]
            .into_iter()
            .flatten()
            .any(|rule| rule.reads("body") != Reads::Nothing)
    }
}

impl Answer {
    /// Reads the whole body and accepts the reply. The result is the body as JSON, if it has one.
    pub async fn judge_whole(
        &mut self,
        connected: &Connected,
        method: &Method,
    ) -> Result<Result<Bytes, ReadError>> {
        let limits = connected.engine.limits.records();
        if !self.status.is_success() {
            // The status is worth more than a body that did not arrive.
            let body = self.body.read(MAX_FAILURE_BYTES).await.unwrap_or_default();
            connected.accept(Some(method), self, &self.loosely(&body, limits)).await?;
            return Ok(Ok(Bytes::from_static(b"null")));
        }
        let body = self.body.read(limits.record_bytes).await?;
        let json = if body.is_empty() {
            Ok(Bytes::from_static(b"null"))
        } else {
            records::document(body.clone(), self.source(Some(method)), limits)
        };
        if connected.judges_successes(Some(method)) {
            connected
                .accept(
                    Some(method),
                    self,
                    &json.clone().unwrap_or_else(|_| self.loosely(&body, limits)),
                )
                .await?;
        }
        let is_plain_text =
            self.source(None).content_type.is_some_and(|kind| kind.starts_with("text/plain"));
        Ok(json.or_else(|error| {
            if is_plain_text && matches!(error, ReadError::Malformed(_)) {
                Ok(self.loosely(&body, limits))
            } else {
                Err(error)
            }
        }))
    }

    /// Any body as JSON: converted if it is JSON or XML, else as a string, else null.
    pub fn loosely(&self, body: &Bytes, limits: records::Limits) -> Bytes {
        let source = self.source(None);
        let format = if source.format == Format::Xml { Format::Xml } else { Format::Json };
        records::document(body.clone(), Source { format, ..source }, limits).unwrap_or_else(|_| {
            // Zero bytes go, so that a credential in UTF-16 text is still found and blanked.
            let text = self
                .inflate(body, limits.record_bytes)
                .ok()
                .map(|plain| String::from_utf8_lossy(&plain).replace('\0', ""));
            to_json(&text).into()
        })
    }

    /// `body` without its content encoding.
    pub fn inflate(&self, body: &Bytes, limit: usize) -> Result<Vec<u8>, ReadError> {
        let mut inflater = Inflater::new(self.source(None).content_encoding)?;
        inflater.push(body.clone());
        inflater.finish();
        let mut plain = Vec::new();
        while let Some(step) = inflater.next()? {
            if plain.len() + step.len() > limit {
                return Err(ReadError::TooLarge { limit });
            }
            plain.extend_from_slice(&step);
        }
        Ok(plain)
    }
}

impl Failure {
    /// From the status, and what the `error` rule gave: an object, a message, or true.
    fn of(status: StatusCode, said: Option<Value>) -> Option<Self> {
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

    pub fn into_error(self, provider: &str, answer: &Answer, body: &[u8]) -> Error {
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
            Some(said) => {
                String::from_utf8_lossy(&answer.redactor.blank(said.as_bytes())).into_owned()
            }
            None => format!("{provider} answered {}: {advice}", answer.status.as_u16()),
        };
        let raw_response = records::to_value(&answer.redactor.blank(body)).unwrap_or_default();
        code.error(message).with_status(self.status).with_raw_response(raw_response)
    }
}

/// The limits of a limited call: none left, and a wait of a second or more. A reset belongs to the
/// window that the headers describe, so it is the wait only if that window is the one used up.
fn limited(told: RateLimit, quota_seconds: Option<u64>) -> RateLimit {
    let reset = told.reset.map(|reset| {
        if told.remaining.is_some_and(|left| left > 0) { reset.min(DEFAULT_WAIT) } else { reset }
    });
    let wait = Some(told.retry_after.or(reset).or(quota_seconds).unwrap_or(DEFAULT_WAIT).max(1));
    RateLimit { limit: told.limit, remaining: Some(0), reset: wait, retry_after: wait }
}

/// `{status, headers, body}`, as far as `rules` read them.
fn scope_of<'a>(
    answer: &Answer,
    body: Option<&[u8]>,
    rules: impl Iterator<Item = &'a Expression> + Clone,
) -> Scope {
    let is_read = |name| rules.clone().any(|rule| rule.reads(name) != Reads::Nothing);
    let mut scope = Scope::default().with("status", &answer.status.as_u16().into());
    if is_read("headers") {
        scope = scope.with("headers", &answer.header_values());
    }
    body.filter(|_| is_read("body"))
        .and_then(|body| scope.clone().with_json("body", body).ok())
        .unwrap_or(scope)
}

const LIMIT: HeaderName = HeaderName::from_static("ratelimit-limit");
const REMAINING: HeaderName = HeaderName::from_static("ratelimit-remaining");
const RESET: HeaderName = HeaderName::from_static("ratelimit-reset");
const DEFAULT_WAIT: u64 = 60;
const MAX_FAILURE_BYTES: usize = 1 << 20;
