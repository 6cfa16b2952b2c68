//! The first step: what the customer entered is tried at once, or taken to a consent.

use axum::Json;
use http::HeaderMap;
use serde::Deserialize;
use utoipa::ToSchema;
use utoipa_axum::router::OpenApiRouter;
use utoipa_axum::routes;

use super::consent;
use super::setback::{Setback, Step};
use super::view::View;
use super::visit::Visit;
use super::ways::Offer;
use crate::api::App;
use crate::api::extract::Input;
use crate::store::account::Context;

pub fn routes() -> OpenApiRouter<App> {
    OpenApiRouter::new().routes(routes!(submit_credentials))
}

/// What a customer entered to connect.
#[derive(Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
#[schema(as = ConnectCredentials)]
struct Entered {
    integration: String,
    authentication_method: String,
    /// The answers to that method's questions.
    #[serde(default)]
    #[schema(value_type = Object)]
    values: Context,
}

/// For the connect page: checks and saves a credential, or starts a consent. The bearer token is the link's.
#[utoipa::path(
    post, path = "/connect-account/credentials", tag = "Connecting", security(()),
    request_body = Entered,
    responses((status = OK, body = View), (status = "4XX", body = Setback)),
)]
async fn submit_credentials(
    visit: Visit,
    Input(entered): Input<Entered>,
) -> Step<(HeaderMap, Json<View>)> {
    let offer = Offer::named(&visit, &entered.integration).await?;
    let way = offer.way_named(&entered.authentication_method)?;
    let patch = way.read(&entered.values)?;
    let (cookie, view) = match way.consent() {
        Some(_) => consent::begin(&way, patch)?,
        None => way.connect(patch, None).await?,
    };
    Ok((cookie, Json(view)))
}
