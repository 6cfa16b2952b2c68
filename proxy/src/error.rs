//! The one error type of a request, and the reply that it becomes.
//!
//! A message goes to the caller and may name what the caller sent. Only a message that is a
//! compile-time constant is ever logged, so outside text cannot reach the log through an error.

use std::borrow::Cow;
use std::fmt;

use culvert_config::expression::EvalError;
use culvert_config::node::Problem;
use culvert_config::template::RenderError;
use http::{HeaderMap, StatusCode, header};
use serde::Serialize;
use serde_json::Value;
use utoipa::ToSchema;

use crate::memory::Exhausted;
use crate::records::ReadError;

/// The result of serving a request.
pub type Result<T, E = Error> = std::result::Result<T, E>;

/// Why a request failed.
#[derive(Clone)]
pub struct Error(Box<Details>);

#[derive(Clone)]
struct Details {
    code: Code,
    status: StatusCode,
    message: Cow<'static, str>,
    /// The provider's reply, if the failure is the provider's.
    raw_response: Option<Value>,
    headers: HeaderMap,
    vault: Option<culvert_vault::Error>,
    /// Whether the request that failed has had its chance of a second try.
    is_non_retryable: bool,
}

/// The kinds of failure that callers can tell apart.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[expect(missing_docs, reason = "docs/api.md explains each code")]
pub enum Code {
    InvalidRequest,
    InvalidCursor,
    Unauthorized,
    NeedsReauth,
    Forbidden,
    UpstreamNotAllowed,
    NotFound,
    TooLarge,
    MappingFailed,
    RateLimited,
    UpstreamError,
    UpstreamUnreachable,
    UpstreamMalformed,
    PaginationLoop,
    Unavailable,
    UpstreamTimeout,
    Internal,
    KeyUnavailable,
}

/// The body of every failure.
#[derive(Serialize, ToSchema)]
#[schema(as = Error)]
pub struct ErrorBody<'a> {
    /// The HTTP status.
    #[serde(rename = "statusCode")]
    status_code: u16,
    /// The status's name.
    error: &'a str,
    /// What went wrong, and what to do.
    message: &'a str,
    /// The kind of failure.
    code: &'a str,
    /// Finds the request in the log.
    request_id: &'a str,
    /// The provider's reply, if the failure is the provider's.
    #[serde(skip_serializing_if = "Option::is_none")]
    raw_response: Option<&'a Value>,
    /// True if the failure is the provider's.
    #[serde(skip_serializing_if = "Option::is_none")]
    truto_is_remote_error: Option<bool>,
}

impl Code {
    /// A failure of this kind.
    pub fn error(self, message: impl Into<Cow<'static, str>>) -> Error {
        let (status, message) = (self.describe().1, message.into());
        Error(Box::new(Details {
            code: self,
            status,
            message,
            raw_response: None,
            headers: HeaderMap::new(),
            vault: None,
            is_non_retryable: false,
        }))
    }

    /// The name that callers see.
    pub fn name(self) -> &'static str {
        self.describe().0
    }

    fn describe(self) -> (&'static str, StatusCode) {
        match self {
            Self::InvalidRequest => ("invalid_request", StatusCode::BAD_REQUEST),
            Self::InvalidCursor => ("invalid_cursor", StatusCode::BAD_REQUEST),
            Self::Unauthorized => ("unauthorized", StatusCode::UNAUTHORIZED),
            Self::NeedsReauth => ("needs_reauth", StatusCode::UNAUTHORIZED),
            Self::Forbidden => ("forbidden", StatusCode::FORBIDDEN),
            Self::UpstreamNotAllowed => ("upstream_not_allowed", StatusCode::FORBIDDEN),
            Self::NotFound => ("not_found", StatusCode::NOT_FOUND),
            Self::TooLarge => ("too_large", StatusCode::PAYLOAD_TOO_LARGE),
            Self::MappingFailed => ("mapping_failed", StatusCode::UNPROCESSABLE_ENTITY),
            Self::RateLimited => ("rate_limited", StatusCode::TOO_MANY_REQUESTS),
            Self::UpstreamError => ("upstream_error", StatusCode::BAD_GATEWAY),
            Self::UpstreamUnreachable => ("upstream_unreachable", StatusCode::BAD_GATEWAY),
            Self::UpstreamMalformed => ("upstream_malformed", StatusCode::BAD_GATEWAY),
            Self::PaginationLoop => ("pagination_loop", StatusCode::BAD_GATEWAY),
            Self::Unavailable => ("unavailable", StatusCode::SERVICE_UNAVAILABLE),
            Self::UpstreamTimeout => ("upstream_timeout", StatusCode::GATEWAY_TIMEOUT),
            Self::Internal => ("internal", StatusCode::INTERNAL_SERVER_ERROR),
            Self::KeyUnavailable => ("key_unavailable", StatusCode::SERVICE_UNAVAILABLE),
        }
    }
}

impl Error {
    /// A request that cannot be served as it is.
    pub fn invalid(message: impl Into<Cow<'static, str>>) -> Self {
        Code::InvalidRequest.error(message)
    }

    /// The same failure with another status than its code's own.
    pub fn with_status(mut self, status: StatusCode) -> Self {
        self.0.status = status;
        self
    }

    /// The same failure as the provider's, whose reply was `raw_response`.
    pub fn with_raw_response(mut self, raw_response: Value) -> Self {
        self.0.raw_response = Some(raw_response);
        self
    }

    /// The same failure, with `context` before its message.
    pub fn within(mut self, context: impl fmt::Display) -> Self {
        self.0.message = format!("{context}: {}", self.0.message).into();
        self
    }

    /// The same failure with `message`, and without the provider's reply.
    pub(crate) fn with_only_message(mut self, message: &'static str) -> Self {
        (self.0.message, self.0.raw_response) = (message.into(), None);
        self
    }

    /// The same failure with more headers on its reply.
    pub fn with_headers(mut self, headers: HeaderMap) -> Self {
        self.0.headers.extend(headers);
        self
    }

    /// The same failure, with advice to try again in so many seconds.
    pub fn with_retry_after(mut self, seconds: u64) -> Self {
        self.0.headers.insert(header::RETRY_AFTER, seconds.max(1).into());
        self
    }

    fn of_vault(mut self, cause: culvert_vault::Error) -> Self {
        self.0.vault = Some(cause);
        self
    }

    /// The vault's failure, if it was one. Its text is made of constants and record ids.
    pub fn vault_failure(&self) -> Option<&culvert_vault::Error> {
        self.0.vault.as_ref()
    }

    /// The provider's reply, if the failure is the provider's.
    pub(crate) fn raw_response(&self) -> Option<&Value> {
        self.0.raw_response.as_ref()
    }

    /// The kind of failure.
    pub fn code(&self) -> Code {
        self.0.code
    }

    /// The reply's status.
    pub fn status(&self) -> StatusCode {
        self.0.status
    }

    /// The reply's headers.
    pub fn headers(&self) -> &HeaderMap {
        &self.0.headers
    }

    /// The words for the caller. Never for the log.
    pub fn message(&self) -> &str {
        &self.0.message
    }

    /// The message, if it is a constant of this program and so holds nothing from outside.
    pub fn constant_message(&self) -> Option<&'static str> {
        match self.0.message {
            Cow::Borrowed(message) => Some(message),
            Cow::Owned(_) => None,
        }
    }

    /// Whether the provider refused the credential.
    pub fn is_provider_refusal(&self) -> bool {
        self.code() == Code::UpstreamError && self.status() == StatusCode::UNAUTHORIZED
    }

    /// Whether it is such a refusal, and a new token has not been tried or ruled out.
    pub fn is_worth_replay(&self) -> bool {
        self.is_provider_refusal() && !self.0.is_non_retryable
    }

    /// The same failure, of a request that gets no further try.
    pub fn non_retryable(mut self) -> Self {
        self.0.is_non_retryable = true;
        self
    }

    #[doc(hidden)]
    #[deprecated(note = "renamed to `non_retryable`")]
    pub fn past_replay(self) -> Self {
        self.non_retryable()
    }

    /// The reply's body.
    pub fn body<'a>(&'a self, request_id: &'a str) -> ErrorBody<'a> {
        ErrorBody {
            status_code: self.status().as_u16(),
            error: self.status().canonical_reason().unwrap_or("Error"),
            message: self.message(),
            code: self.code().name(),
            request_id,
            raw_response: self.0.raw_response.as_ref(),
            truto_is_remote_error: self.0.raw_response.as_ref().map(|_| true),
        }
    }
}

impl fmt::Debug for Error {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.debug_struct("Error")
            .field("code", &self.code())
            .field("cause", &self.constant_message())
            .finish_non_exhaustive()
    }
}

impl From<culvert_vault::Error> for Error {
    fn from(error: culvert_vault::Error) -> Self {
        use culvert_vault::Error::*;
        match error {
            Conflict => {
                Code::Unavailable.error("something else changed this at the same time; try again")
            }
            Unavailable(_) | RootReplaced => {
                Code::Unavailable.error(error.to_string()).with_retry_after(1).of_vault(error)
            }
            KeyUnavailable { .. } => Code::KeyUnavailable.error(error.to_string()).of_vault(error),
            _ => Code::Internal.error(error.to_string()).of_vault(error),
        }
    }
}

impl From<RenderError> for Error {
    fn from(error: RenderError) -> Self {
        Self::invalid(error.to_string())
    }
}

impl From<Problem> for Error {
    fn from(problem: Problem) -> Self {
        Self::invalid(problem.to_string())
    }
}

impl From<EvalError> for Error {
    fn from(error: EvalError) -> Self {
        if error.is_busy() {
            return Exhausted::Share.into();
        }
        let raised = error.raised().map(|text| format!(": {text}")).unwrap_or_default();
        Code::MappingFailed
            .error(format!("a mapping failed: {error}{}{raised}", error.whereabouts()))
    }
}

impl From<Exhausted> for Error {
    fn from(cause: Exhausted) -> Self {
        let busy = |message| Code::Unavailable.error(message).with_retry_after(1);
        match cause {
            Exhausted::Share => busy(
                "other calls hold this caller's share of memory; try again, or raise --max-memory",
            ),
            Exhausted::Budget => {
                busy("other calls hold the server's memory; try again, or raise --max-memory")
            }
            Exhausted::Connections => {
                busy("too many connections are in use; try again, or raise --max-connections")
            }
            Exhausted::TooLarge => Code::TooLarge.error(
                "this call needs more than its share of memory; ask for less, or raise --max-memory",
            ),
        }
    }
}

/// Reading a provider's reply failed.
impl From<ReadError> for Error {
    fn from(error: ReadError) -> Self {
        match error {
            ReadError::TooLarge { .. } => Code::TooLarge
                .error(format!("{error}; ask for less, use /raw, or raise --max-record-size")),
            ReadError::NoMemory(cause) => cause.into(),
            ReadError::TooManyValues { .. } => Code::TooLarge.error(error.to_string()),
            ReadError::TooDeep { .. } => {
                Code::TooLarge.error(format!("{error}; use /raw, or raise --max-depth"))
            }
            _ => Code::UpstreamMalformed
                .error(format!("the provider's reply cannot be read: {error}")),
        }
    }
}
