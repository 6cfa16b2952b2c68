//! What handlers take from a request, each refused in Culvert's own form of error.

use axum::extract::{FromRequest, FromRequestParts, Request};
use axum::response::{IntoResponse, Response};
use bytes::Bytes;
use culvert_config::source;
use http::request::Parts;
use serde::Deserialize;
use serde::de::DeserializeOwned;
use serde_json::Value;
use utoipa::IntoParams;

use super::App;
use super::caller::unauthorized;
use crate::body::header_text;
use crate::call::{Payload, Query};
use crate::error::{Code, Error, Result};
use crate::log::RequestLog;
use crate::store::principal::{Principal, Role};

/// The caller, of any role.
pub struct Caller(pub Principal);

/// A caller with the role `admin`.
pub struct Admin(pub Principal);

/// Proof that the caller is the operator, for what spans all environments.
pub struct Operator;

/// A JSON body whatever its content type, or a YAML one that says so. No body is `{}`.
pub struct Input<T>(pub T);

/// The query.
pub struct Params<T>(pub T);

/// The variables of the route's path.
pub struct Path<T>(pub T);

/// Names an environment in a query.
#[derive(Deserialize, IntoParams)]
#[into_params(parameter_in = Query)]
pub struct InEnvironment {
    /// The environment: the token's own, or `default` for the operator.
    pub environment_id: Option<String>,
}

/// Narrows a list to one environment.
#[derive(Deserialize, IntoParams)]
#[into_params(parameter_in = Query)]
pub struct EnvironmentFilter {
    /// Only this environment's. Without it, those of every environment that the token sees.
    environment_id: Option<String>,
}

impl InEnvironment {
    /// The environment of a request whose body may name it too. The two must not disagree.
    pub fn or(self, in_body: Option<String>) -> Result<Option<String>> {
        match (self.environment_id, in_body) {
            (Some(one), Some(other)) if one != other => {
                Err(Error::invalid("the query and the body name two different environments"))
            }
            (in_query, in_body) => Ok(in_query.or(in_body)),
        }
    }
}

impl EnvironmentFilter {
    /// The one environment to list for `caller`, or none for all of them.
    pub fn within(&self, caller: &Principal) -> Result<Option<String>> {
        match &self.environment_id {
            Some(named) => caller.environment(Some(named)).map(Some),
            None => Ok(caller.scope.environment.clone()),
        }
    }
}

impl FromRequestParts<App> for Caller {
    type Rejection = Error;

    async fn from_request_parts(head: &mut Parts, _: &App) -> Result<Self> {
        head.extensions
            .get()
            .cloned()
            .map(Self)
            .ok_or_else(|| unauthorized("this route needs an API token"))
    }
}

impl FromRequestParts<App> for Admin {
    type Rejection = Error;

    async fn from_request_parts(head: &mut Parts, app: &App) -> Result<Self> {
        let Caller(caller) = Caller::from_request_parts(head, app).await?;
        caller.require(Role::Admin).map(|()| Self(caller))
    }
}

impl FromRequestParts<App> for Operator {
    type Rejection = Error;

    async fn from_request_parts(head: &mut Parts, app: &App) -> Result<Self> {
        let Caller(caller) = Caller::from_request_parts(head, app).await?;
        (caller.id == Principal::operator().id).then_some(Self).ok_or_else(|| {
            Code::Forbidden.error("this spans all environments, so it needs the operator's token")
        })
    }
}

impl FromRequestParts<App> for RequestLog {
    type Rejection = Error;

    async fn from_request_parts(head: &mut Parts, _: &App) -> Result<Self> {
        Ok(head.extensions.get().cloned().unwrap_or_default())
    }
}

impl<T: DeserializeOwned> FromRequest<App> for Input<T> {
    type Rejection = Error;

    async fn from_request(request: Request, app: &App) -> Result<Self> {
        let headers = request.headers().clone();
        let bytes = Bytes::from_request(request, app)
            .await
            .map_err(|_| Error::invalid("the body cannot be read"))?;
        if header_text(&headers, http::header::CONTENT_TYPE)
            .is_some_and(|kind| kind.contains("yaml"))
        {
            crate::memory::cover(YAML_BYTES_HELD * bytes.len()).await?;
            let value = source::read("the body", &bytes, |top| Ok(top.value().clone()));
            return shaped(value.map_err(|error| Error::invalid(error.to_string()))?).map(Self);
        }
        match Payload::read(bytes, &headers, &app.engine.limits)? {
            Payload::None => shaped(serde_json::Map::new().into()).map(Self),
            payload => shaped(payload.value()?).map(Self),
        }
    }
}

impl<T: DeserializeOwned> FromRequestParts<App> for Params<T> {
    type Rejection = Error;

    async fn from_request_parts(head: &mut Parts, _: &App) -> Result<Self> {
        let mut parameters = Query::parse(head.uri.query().unwrap_or_default())?.values().clone();
        parameters.retain(|_, value| value != "");
        shaped(parameters.into()).map(Self)
    }
}

impl<T: DeserializeOwned + Send> FromRequestParts<App> for Path<T> {
    type Rejection = Error;

    async fn from_request_parts(head: &mut Parts, app: &App) -> Result<Self> {
        let variables = axum::extract::Path::from_request_parts(head, app).await;
        variables.map(|variables| Self(variables.0)).map_err(|_| super::no_route())
    }
}

/// The error travels beside an empty response, and the server writes it with the request's id.
impl IntoResponse for Error {
    fn into_response(self) -> Response {
        let mut response = Response::default();
        response.extensions_mut().insert(self);
        response
    }
}

/// Reads an object as a `T`. The error names the member, but not its value, which may be a secret.
fn shaped<T: DeserializeOwned>(value: Value) -> Result<T> {
    if !value.is_object() {
        return Err(Error::invalid("expected a JSON object"));
    }
    serde_path_to_error::deserialize(value).map_err(|error| {
        let cause = error.inner().to_string();
        let cause = cause
            .rfind(", expected ")
            .filter(|_| cause.starts_with("invalid "))
            .map_or(&*cause, |at| &cause[at + 2..]);
        Error::invalid(if error.path().iter().next().is_none() {
            cause.to_owned()
        } else {
            format!("`{}`: {cause}", error.path())
        })
    })
}

/// For a member that may be absent, null or given: reads null as `Some(null)`.
pub fn present<'de, D: serde::Deserializer<'de>, T: Deserialize<'de>>(
    member: D,
) -> Result<Option<T>, D::Error> {
    T::deserialize(member).map(Some)
}

/// What YAML may take for each byte once it is parsed. It is not counted first, as JSON is.
pub const YAML_BYTES_HELD: usize = 128;
