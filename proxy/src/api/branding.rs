//! An environment's name, logo and colour on the connect page: save, show and delete.

use axum::Json;
use axum::extract::State;
use serde::{Deserialize, Serialize};
use utoipa::ToSchema;
use utoipa_axum::router::OpenApiRouter;
use utoipa_axum::routes;

use super::extract::{Admin, InEnvironment, Input, Params};
use super::listing::Deleted;
use super::{App, writing};
use crate::error::{Code, Error, Result};
use crate::store::branding::{Branding, EnvironmentBranding, parse_color, parse_logo};
use crate::store::{Saved, Store, check_label};

pub fn routes() -> OpenApiRouter<App> {
    OpenApiRouter::new().routes(routes!(put_branding, get_branding, delete_branding))
}

/// An environment's branding. What is left out is removed.
#[derive(Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
struct NewBranding {
    /// Who is asking for access, as customers know you.
    name: Option<String>,
    /// A PNG, JPEG, GIF, WebP or SVG of up to 256 KiB, as a `data:` URL.
    logo: Option<String>,
    /// Such as `#0d6b64`. Also accepted as `colour`.
    #[serde(alias = "colour")]
    color: Option<String>,
    environment_id: Option<String>,
}

/// An environment's branding.
#[derive(Serialize, ToSchema)]
#[schema(as = EnvironmentBranding)]
struct BrandingView {
    environment_id: String,
    #[serde(flatten)]
    branding: Branding,
}

/// Sets the name, logo and colour of an environment's connect page.
#[utoipa::path(
    put, path = "/branding", tag = "Connecting",
    params(InEnvironment),
    request_body = NewBranding,
    responses((status = OK, body = BrandingView)),
)]
async fn put_branding(
    State(app): State<App>,
    Admin(caller): Admin,
    Params(query): Params<InEnvironment>,
    Input(new): Input<NewBranding>,
) -> Result<Json<BrandingView>> {
    let store = &app.engine.store;
    let environment = caller.whole_environment(query.or(new.environment_id)?.as_deref())?;
    let read = |text: Option<String>, parse: fn(&str) -> Result<String>| {
        text.as_deref().map(str::trim).filter(|text| !text.is_empty()).map(parse).transpose()
    };
    let branding = Branding {
        name: read(new.name, |name| check_label("name", name).map(|()| name.to_owned()))?,
        logo: read(new.logo, parse_logo)?,
        color: read(new.color, parse_color)?,
    };
    let members = [("name", &branding.name), ("logo", &branding.logo), ("color", &branding.color)];
    let fields: Vec<_> =
        members.iter().filter(|(_, it)| it.is_some()).map(|(name, _)| (*name).to_owned()).collect();
    if fields.is_empty() {
        return Err(Error::invalid("give a `name`, a `logo` or a `color`"));
    }
    let earlier = store.get_fresh(&environment).await?;
    let mut saved = Saved::replacing(earlier, EnvironmentBranding { environment, branding });
    writing::save(store, &caller, &mut saved, "branding.saved", fields).await?;
    Ok(Json(saved.into()))
}

/// Shows the name, logo and colour of an environment's connect page.
#[utoipa::path(
    get, path = "/branding", tag = "Connecting",
    params(InEnvironment),
    responses((status = OK, body = BrandingView)),
)]
async fn get_branding(
    State(app): State<App>,
    Admin(caller): Admin,
    Params(query): Params<InEnvironment>,
) -> Result<Json<BrandingView>> {
    let environment = caller.whole_environment(query.environment_id.as_deref())?;
    Ok(Json(find(&app.engine.store, &environment).await?.into()))
}

/// Gives an environment's connect page its plain look again.
#[utoipa::path(
    delete, path = "/branding", tag = "Connecting",
    params(InEnvironment),
    responses((status = OK, body = Deleted)),
)]
async fn delete_branding(
    State(app): State<App>,
    Admin(caller): Admin,
    Params(query): Params<InEnvironment>,
) -> Result<Json<Deleted>> {
    let store = &app.engine.store;
    let environment = caller.whole_environment(query.environment_id.as_deref())?;
    writing::delete(store, &caller, find(store, &environment).await, "branding.deleted").await?;
    Ok(Json(Deleted { id: environment }))
}

async fn find(store: &Store, environment: &str) -> Result<Saved<EnvironmentBranding>> {
    let found = store.get(environment).await?;
    found.ok_or_else(|| Code::NotFound.error("this environment has no branding"))
}

impl From<Saved<EnvironmentBranding>> for BrandingView {
    fn from(saved: Saved<EnvironmentBranding>) -> Self {
        let EnvironmentBranding { environment, branding } = saved.into_inner();
        Self { environment_id: environment, branding }
    }
}
