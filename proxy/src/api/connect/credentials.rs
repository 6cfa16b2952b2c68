//! The first step: what the customer entered is tried at once, or taken to a consent.

use axum::Json;
use http::HeaderMap;
use serde::Deserialize;
use utoipa::ToSchema;
use utoipa_axum::router::OpenApiRouter;
use utoipa_axum::routes;

use super::auth_methods::Offer;
use super::error::{ConnectError, Step};
use super::oauth;
use super::session::LinkSession;
use super::terms::Terms;
use super::view::View;
use crate::api::App;
use crate::api::extract::Input;
use crate::store::account::AccountSecrets;

pub fn routes() -> OpenApiRouter<App> {
    OpenApiRouter::new().routes(routes!(submit_credentials))
}

/// What a customer entered to connect.
#[derive(Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
#[schema(as = ConnectCredentials)]
struct CredentialsForm {
    integration: String,
    authentication_method: String,
    /// The answers to that method's questions.
    #[serde(default)]
    #[schema(value_type = Object)]
    values: AccountSecrets,
    /// The `digest` of the terms that the customer agreed to, where the link has a policy.
    agreed: Option<String>,
}

/// For the connect page: checks and saves a credential, or starts a consent. The bearer token is the link's.
#[utoipa::path(
    post, path = "/connect-account/credentials", tag = "Connecting", security(()),
    request_body = CredentialsForm,
    responses((status = OK, body = View), (status = "4XX", body = ConnectError)),
)]
async fn submit_credentials(
    session: LinkSession,
    Input(entered): Input<CredentialsForm>,
) -> Step<(HeaderMap, Json<View>)> {
    let offer = Offer::named(&session, &entered.integration).await?;
    let method = offer.auth_method_named(&entered.authentication_method)?;
    let acceptance =
        Terms::accept(&session, &entered.integration, entered.agreed.as_deref()).await?;
    let patch = method.read(&entered.values)?;
    let (cookie, view) = match method.consent() {
        Some(_) => oauth::begin(&method, patch, acceptance)?,
        None => method.connect(patch, None, acceptance).await?,
    };
    Ok((cookie, Json(view)))
}
