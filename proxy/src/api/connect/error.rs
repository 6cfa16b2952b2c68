//! Why a step did not work, in words for a customer.
//!
//! An [`Error`] is written for the operator and may quote a provider, so only its kind is used.

use axum::response::{IntoResponse, Response};
use axum::{Extension, Json};
use http::StatusCode;
use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

use crate::error::{Code, Error};

/// The result of a step.
pub type Step<T> = Result<T, ConnectError>;

/// Why a step did not work. Nothing was saved.
#[derive(Serialize, ToSchema)]
#[schema(as = Setback)]
pub struct ConnectError {
    pub problems: Vec<Problem>,
    #[serde(skip)]
    pub status: StatusCode,
    #[serde(skip)]
    pub cause: Option<Cause>,
}

/// One thing for the customer to read.
#[derive(Serialize, Deserialize, ToSchema)]
#[schema(as = ConnectProblem)]
pub struct Problem {
    /// The field that it is about, if it is about one.
    pub field: Option<String>,
    pub message: String,
}

/// The failure behind a `ConnectError`, on its way to the log.
#[derive(Clone)]
pub struct Cause(pub Error);

impl ConnectError {
    /// Problems that the customer can mend.
    pub fn new(problems: Vec<Problem>) -> Self {
        Self { problems, status: StatusCode::UNPROCESSABLE_ENTITY, cause: None }
    }

    /// One problem that belongs to no field.
    pub fn message(message: impl Into<String>) -> Self {
        Self::new(vec![Problem { field: None, message: message.into() }])
    }

    /// The same for every link that does not work, so that nothing is learnt from a guess.
    pub fn dead_link() -> Self {
        let message =
            "It has been used, has expired or is incomplete. Ask for a new one where you got it.";
        let cause = Code::Unauthorized.error("the link is unknown, spent, expired or revoked");
        Self { status: StatusCode::UNAUTHORIZED, ..Self::message(message).with_cause(cause) }
    }

    /// `error`, from a call to the provider called `label`.
    pub fn at(label: &str, error: Error) -> Self {
        let is_refusal = matches!(error.status().as_u16(), 401 | 403);
        let message = match error.code() {
            Code::UpstreamError if is_refusal => {
                format!(
                    "{label} refused access. Check the credentials and their permissions, and try again."
                )
            }
            Code::NeedsReauth => {
                format!("{label} no longer accepts this connection. It has to be connected again.")
            }
            Code::UpstreamError if error.status().is_client_error() => {
                format!(
                    "{label} did not accept the request. Check what you entered, and try again."
                )
            }
            Code::UpstreamNotAllowed => {
                format!("That is not an address at which {label} can be connected.")
            }
            Code::RateLimited => {
                format!("{label} is getting too many requests. Wait a minute, and try again.")
            }
            Code::UpstreamUnreachable | Code::UpstreamTimeout => {
                format!(
                    "{label} could not be reached. Check what you entered, or try again in a moment."
                )
            }
            Code::UpstreamError | Code::UpstreamMalformed | Code::PaginationLoop => {
                format!("{label} is not answering as it should. Try again in a moment.")
            }
            _ => return error.into(),
        };
        Self::message(message).with_cause(error)
    }

    /// The same, with `cause` for the log.
    pub fn with_cause(self, cause: Error) -> Self {
        Self { cause: Some(Cause(cause)), ..self }
    }
}

impl Problem {
    pub fn with(field: &str, message: impl Into<String>) -> Self {
        Self { field: Some(field.to_owned()), message: message.into() }
    }

    /// The page sent something that it is not asked for.
    pub fn out_of_date() -> Self {
        Self { field: None, message: "This page is out of date. Reload it, and try again.".into() }
    }
}

impl From<Error> for ConnectError {
    fn from(error: Error) -> Self {
        let (status, message) = match error.code() {
            Code::Unavailable => {
                (error.status(), "This is not available just now. Try again in a moment.")
            }
            Code::Internal => {
                (error.status(), "Something went wrong on our side. Try again in a moment.")
            }
            _ => (
                StatusCode::UNPROCESSABLE_ENTITY,
                "That did not work. Check what you entered, and if it happens again, tell whoever sent you this link.",
            ),
        };
        Self { status, ..Self::message(message).with_cause(error) }
    }
}

impl IntoResponse for ConnectError {
    fn into_response(mut self) -> Response {
        (self.status, self.cause.take().map(Extension), Json(self)).into_response()
    }
}

pub const REQUIRED: &str = "This is required.";
pub const TOO_LONG: &str = "This is too long.";
