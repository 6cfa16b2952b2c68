//! Webhook subscriptions: create, list, get, change, delete and test. Each gets the events of a
//! whole environment, so a token that is narrowed to less cannot touch one.

use axum::Json;
use axum::extract::State;
use culvert_config::suggest::suggest;
use culvert_vault::Filter;
use http::StatusCode;
use jiff::Timestamp;
use serde::{Deserialize, Serialize};
use serde_json::json;
use utoipa::ToSchema;
use utoipa_axum::router::OpenApiRouter;
use utoipa_axum::routes;

use super::extract::{Admin, EnvironmentFilter, InEnvironment, Input, Params, Path, present};
use super::listing::{Deleted, List, Paging};
use super::{App, writing};
use crate::error::{Code, Error, Result};
use crate::random;
use crate::store::account_event::{FAMILY, NAMES};
use crate::store::principal::Principal;
use crate::store::subscription::Subscription;
use crate::store::{Saved, check_label};
use crate::upstream::Target;
use crate::webhooks::{Envelope, Outgoing, new_secret};

pub fn routes() -> OpenApiRouter<App> {
    OpenApiRouter::new()
        .routes(routes!(create_webhook, list_webhooks))
        .routes(routes!(get_webhook, change_webhook, delete_webhook))
        .routes(routes!(test_webhook))
}

/// A subscription to make.
#[derive(Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
struct NewWebhook {
    target_url: String,
    /// Names of events, or beginnings of names before a `*`. Without any, all events are sent.
    event_types: Option<Vec<String>>,
    is_active: Option<bool>,
    environment_id: Option<String>,
}

/// What to change in a subscription.
#[derive(Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
struct WebhookChange {
    target_url: Option<String>,
    /// Null or an empty list means all events.
    #[serde(default, deserialize_with = "present")]
    #[schema(value_type = Option<Vec<String>>)]
    event_types: Option<Option<Vec<String>>>,
    /// An inactive subscription gets nothing, and nothing is kept for it.
    is_active: Option<bool>,
}

/// A subscription.
#[derive(Serialize, ToSchema)]
#[schema(as = Webhook)]
struct WebhookView {
    id: String,
    /// Verifies deliveries. It is shown once, when the subscription is made.
    #[serde(skip_serializing_if = "Option::is_none")]
    secret: Option<String>,
    environment_id: String,
    target_url: String,
    event_types: Vec<String>,
    is_active: bool,
    #[schema(value_type = String, format = DateTime)]
    created_at: Timestamp,
    #[schema(value_type = String, format = DateTime)]
    updated_at: Timestamp,
}

/// Names a subscription.
#[derive(Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
struct WebhookId {
    id: String,
}

/// The outcome of a test delivery.
#[derive(Serialize, ToSchema)]
struct WebhookTest {
    /// Whether the subscriber answered 2xx.
    success: bool,
    /// The subscriber's status, if it answered.
    status: Option<u16>,
    /// Why it did not answer.
    error: Option<String>,
}

/// Subscribes a URL to an environment's events.
#[utoipa::path(
    post, path = "/webhook", tag = "Webhooks",
    params(InEnvironment),
    request_body = NewWebhook,
    responses((status = CREATED, body = WebhookView)),
)]
async fn create_webhook(
    State(app): State<App>,
    Admin(caller): Admin,
    Params(query): Params<InEnvironment>,
    Input(new): Input<NewWebhook>,
) -> Result<(StatusCode, Json<WebhookView>)> {
    let store = &app.engine.store;
    let environment = caller.whole_environment(query.or(new.environment_id)?.as_deref())?;
    if store.subscriptions(&environment).await?.len() >= MAX_SUBSCRIPTIONS {
        return Err(Error::invalid(format!(
            "an environment can have {MAX_SUBSCRIPTIONS} webhooks; delete one first"
        )));
    }
    let now = Timestamp::now();
    let mut subscription = Saved::new(Subscription {
        id: random::id(),
        environment,
        event_types: checked_types(new.event_types)?,
        target_url: checked_target(&app, &new.target_url).await?,
        is_active: new.is_active.unwrap_or(true),
        secret: new_secret(),
        created_at: now,
        updated_at: now,
    });
    writing::save(store, &caller, &mut subscription, "webhook.created", Vec::new()).await?;
    let secret = Some(subscription.secret.clone());
    Ok((StatusCode::CREATED, Json(WebhookView { secret, ..WebhookView::new(subscription) })))
}

/// Lists the subscriptions that the token sees.
#[utoipa::path(
    get, path = "/webhook", tag = "Webhooks",
    params(EnvironmentFilter, Paging),
    responses((status = OK, body = List<WebhookView>)),
)]
async fn list_webhooks(
    State(app): State<App>,
    Admin(caller): Admin,
    Params(query): Params<EnvironmentFilter>,
    Params(paging): Params<Paging>,
) -> Result<Json<List<WebhookView>>> {
    caller.whole_environment(None)?;
    let filter = Filter { environment: query.within(&caller)?, ..Filter::default() };
    paging.page(&app.engine.store, &filter, WebhookView::new).await.map(Json)
}

/// Gets a subscription.
#[utoipa::path(
    get, path = "/webhook/{id}", tag = "Webhooks",
    params(("id" = String, Path)),
    responses((status = OK, body = WebhookView)),
)]
async fn get_webhook(
    State(app): State<App>,
    Admin(caller): Admin,
    Path(id): Path<String>,
) -> Result<Json<WebhookView>> {
    find(&app, &caller, &id).await.map(WebhookView::new).map(Json)
}

/// Changes a subscription. Events that are waiting go to its new URL.
#[utoipa::path(
    patch, path = "/webhook/{id}", tag = "Webhooks",
    params(("id" = String, Path)),
    request_body = WebhookChange,
    responses((status = OK, body = WebhookView)),
)]
async fn change_webhook(
    State(app): State<App>,
    Admin(caller): Admin,
    Path(id): Path<String>,
    Input(asked): Input<WebhookChange>,
) -> Result<Json<WebhookView>> {
    let mut subscription = find(&app, &caller, &id).await?;
    let mut fields = Vec::new();
    if let Some(url) = asked.target_url {
        subscription.target_url = checked_target(&app, &url).await?;
        fields.push("target_url".to_owned());
    }
    if let Some(types) = asked.event_types {
        subscription.event_types = checked_types(types)?;
        fields.push("event_types".to_owned());
    }
    if let Some(is_active) = asked.is_active {
        subscription.is_active = is_active;
        fields.push("is_active".to_owned());
    }
    subscription.updated_at = Timestamp::now();
    writing::save(&app.engine.store, &caller, &mut subscription, "webhook.updated", fields).await?;
    Ok(Json(WebhookView::new(subscription)))
}

/// Deletes a subscription, with the events that are waiting for it.
#[utoipa::path(
    delete, path = "/webhook/{id}", tag = "Webhooks",
    params(("id" = String, Path)),
    responses((status = OK, body = Deleted)),
)]
async fn delete_webhook(
    State(app): State<App>,
    Admin(caller): Admin,
    Path(id): Path<String>,
) -> Result<Json<Deleted>> {
    let found = find(&app, &caller, &id).await;
    writing::delete(&app.engine.store, &caller, found, "webhook.deleted").await?;
    Ok(Json(Deleted { id }))
}

/// Sends one signed `webhook:test` event, and tells how the subscriber answered.
#[utoipa::path(
    post, path = "/webhook/test", tag = "Webhooks",
    request_body = WebhookId,
    responses((status = OK, body = WebhookTest)),
)]
async fn test_webhook(
    State(app): State<App>,
    Admin(caller): Admin,
    Input(WebhookId { id }): Input<WebhookId>,
) -> Result<Json<WebhookTest>> {
    let subscription = find(&app, &caller, &id).await?;
    let event = Outgoing::new(&Envelope {
        id: &random::id(),
        event: "webhook:test",
        created_at: Timestamp::now(),
        environment_id: &subscription.environment,
        tenant_id: None,
        integrated_account_id: None,
        data: &json!({"webhook_id": id}),
    });
    let outcome = app.webhooks.send(&subscription, &event).await;
    Ok(Json(WebhookTest {
        success: outcome.as_ref().is_ok_and(StatusCode::is_success),
        status: outcome.as_ref().ok().map(StatusCode::as_u16),
        error: outcome.err().map(|error| error.message().to_owned()),
    }))
}

async fn find(app: &App, caller: &Principal, id: &str) -> Result<Saved<Subscription>> {
    caller.whole_environment(None)?;
    let found = app.engine.store.get_fresh::<Subscription>(id).await?;
    found
        .filter(|subscription| caller.environment(Some(&subscription.environment)).is_ok())
        .ok_or_else(|| {
            Code::NotFound.error("there is no such webhook, or this token cannot see it")
        })
}

/// The guard judges the address again at each delivery, since a name can come to mean another.
async fn checked_target(app: &App, url: &str) -> Result<String> {
    let refused = |cause: &str| format!("`target_url`: {cause}");
    if url.len() > MAX_URL_BYTES {
        return Err(Error::invalid(refused("it is longer than 2,048 bytes")));
    }
    let target = Target::parse(url).map_err(|error| Error::invalid(refused(error.message())))?;
    match app.engine.upstream.approve(&target).await {
        Ok(()) => Ok(target.to_url()),
        Err(error) if error.code() == Code::UpstreamNotAllowed => {
            Err(error.code().error(refused(error.message())))
        }
        Err(error) => Err(Error::invalid(refused(error.message()))),
    }
}

/// Providers name their own events, so only a misspelled account event can be caught.
fn checked_types(types: Option<Vec<String>>) -> Result<Vec<String>> {
    let types = types.unwrap_or_default();
    if types.len() > MAX_EVENT_TYPES {
        return Err(Error::invalid(format!(
            "`event_types` can hold {MAX_EVENT_TYPES} names; use `*`"
        )));
    }
    for name in &types {
        check_label("event_types", name)?;
        if name.strip_suffix('*').unwrap_or(name).contains('*') {
            return Err(Error::invalid("`event_types`: a `*` can stand only at the end of a name"));
        } else if name.starts_with(FAMILY)
            && !name.ends_with('*')
            && !NAMES.contains(&name.as_str())
        {
            let advice = suggest(name, NAMES);
            return Err(Error::invalid(format!(
                "`event_types`: there is no event `{name}`; {advice}"
            )));
        }
    }
    Ok(types)
}

impl WebhookView {
    fn new(subscription: Saved<Subscription>) -> Self {
        Self {
            id: subscription.id.clone(),
            secret: None,
            environment_id: subscription.environment.clone(),
            target_url: subscription.target_url.clone(),
            event_types: subscription.event_types.clone(),
            is_active: subscription.is_active,
            created_at: subscription.created_at,
            updated_at: subscription.updated_at,
        }
    }
}

const MAX_SUBSCRIPTIONS: usize = 50;
const MAX_EVENT_TYPES: usize = 200;
const MAX_URL_BYTES: usize = 2048;
