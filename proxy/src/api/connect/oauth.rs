//! OAuth's authorization code grant (RFC 6749 §4.1), with PKCE (RFC 7636).
//!
//! The provider sees only a random `state`. All that the callback needs is in a cookie sealed
//! for that state, so a callback works in the browser that began it, and in no other.

use std::time::Duration;

use axum::extract::State;
use axum::response::{IntoResponse, Response};
use base64::prelude::*;
use culvert_config::template::{Place, Values};
use http::{HeaderMap, StatusCode};
use ring::digest::{SHA256, digest};
use serde::{Deserialize, Serialize};
use serde_json::{Map, Value};
use url::Url;
use utoipa_axum::router::OpenApiRouter;
use utoipa_axum::routes;

use super::answers::text_of;
use super::auth_methods::{AuthMethod, Offer};
use super::cookie::Cookie;
use super::error::{ConnectError, Step};
use super::page::Page;
use super::session::LinkSession;
use super::terms::Acceptance;
use super::view::View;
use crate::api::App;
use crate::api::extract::{Params, Path};
use crate::error::{Code, Error, Result};
use crate::log::RequestLog;
use crate::random;
use crate::store::account::AccountSecrets;
use crate::wire::query;

pub fn routes() -> OpenApiRouter<App> {
    OpenApiRouter::new().routes(routes!(oauth_callback))
}

/// What the browser carries to the provider and back.
#[derive(Serialize, Deserialize)]
struct OAuthState {
    link_token: String,
    integration: String,
    #[serde(rename = "way")]
    method: String,
    patch: AccountSecrets,
    verifier: String,
    acceptance: Option<Acceptance>,
}

/// Sends the browser to the consent page. `patch` is what the customer entered.
pub fn begin(
    method: &AuthMethod,
    patch: AccountSecrets,
    acceptance: Option<Acceptance>,
) -> Step<(HeaderMap, View)> {
    let mut known = patch.clone();
    known.extend(method.stored_client().0.clone());
    let context = method.stand_in(&known)?.context_over(method.oauth_app);
    let (state, verifier) = (random::secret(), random::secret());
    let url =
        consent_url(method, &context, &state, &verifier).map_err(|error| method.explain(error))?;
    let oauth_state = OAuthState {
        link_token: method.session.token.clone(),
        integration: method.integration.name.clone(),
        method: method.auth.name.clone(),
        patch,
        verifier,
        acceptance,
    };
    let cookie =
        Cookie::new(&method.session.app, PURPOSE, &state).set(&oauth_state, STATE_LIFETIME)?;
    Ok((cookie, View::Consent { url: url.into() }))
}

/// Where a provider sends the browser after a consent. Register it as the OAuth app's redirect URI.
#[utoipa::path(
    get, path = "/connect-account/callback/{name}", tag = "Connecting", security(()),
    params(("name" = String, Path), ("state" = String, Query), ("code" = Option<String>, Query)),
    responses(
        (status = OK, content_type = "text/html", body = String),
        (status = "4XX", content_type = "text/html", body = String),
    ),
)]
async fn oauth_callback(
    State(app): State<App>,
    request_log: RequestLog,
    Path(name): Path<String>,
    headers: HeaderMap,
    said: Result<Params<Map<String, Value>>>,
) -> Response {
    let said = said.map(|Params(said)| said).unwrap_or_default();
    let cookie =
        Cookie::new(&app, PURPOSE, said.get("state").and_then(Value::as_str).unwrap_or_default());
    let Some(oauth_state) =
        cookie.read::<OAuthState>(&headers).filter(|oauth_state| oauth_state.integration == name)
    else {
        let failure = ConnectError::message(
            "It was started in another browser, or too long ago. Open your link again to start over.",
        );
        let failure = failure.with_cause(Error::invalid(
            "the callback's state is not one that this browser was given",
        ));
        let failure = ConnectError { status: StatusCode::BAD_REQUEST, ..failure };
        return Page::closed(&app, "This sign-in cannot be finished", failure).into_response();
    };
    let page = match LinkSession::open(&app, &oauth_state.link_token, &headers, &request_log).await
    {
        Ok(session) => match finish(&session, &oauth_state, &said).await {
            Ok((pass, view)) => Page::for_session(&session, view).await.with_headers(pass),
            Err(failure) => {
                Page::retry(&session, &oauth_state.integration, &oauth_state.method, failure).await
            }
        },
        Err(failure) => Page::refusing(&app, failure),
    };
    page.with_headers(cookie.clear()).into_response()
}

async fn finish(
    session: &LinkSession,
    oauth_state: &OAuthState,
    said: &Map<String, Value>,
) -> Step<(HeaderMap, View)> {
    let offer = Offer::named(session, &oauth_state.integration).await?;
    let method = offer.auth_method_named(&oauth_state.method)?;
    let (_, authorize) = method.consent().ok_or_else(no_consent)?;
    let label = &method.integration.label;
    let text = |name: &str| said.get(name).and_then(Value::as_str);
    let code = match (text("error"), text("code")) {
        (None, Some(code)) => code,
        (Some("access_denied"), _) => {
            return Err(ConnectError::message(format!(
                "Access to {label} was not granted, so nothing was connected. You can try again."
            )));
        }
        _ => {
            let failure = ConnectError::message(format!(
                "{label} could not complete the sign-in. Try again, and if it happens again, tell whoever sent you this link."
            ));
            return Err(
                failure.with_cause(Code::UpstreamError.error("the callback brought no code"))
            );
        }
    };

    let mut patch = oauth_state.patch.clone();
    for (member, parameter) in &authorize.keep_from_callback {
        let Some(value) = text(parameter) else { continue };
        // Whoever holds the browser can edit the callback's address.
        if method.pinned(member).is_some_and(|pinned| pinned != value) {
            let moved = Code::UpstreamNotAllowed
                .error("the callback named another host than the account's");
            return Err(method.explain(moved));
        }
        patch.insert(member.clone(), value.into());
    }
    let mut grant = Map::new();
    grant.insert("code".into(), code.into());
    grant.insert("redirect_uri".into(), method.callback_url().into());
    grant.extend(
        authorize.pkce.then(|| ("code_verifier".to_owned(), oauth_state.verifier.as_str().into())),
    );
    method.connect(patch, Some(grant), oauth_state.acceptance.clone()).await
}

fn consent_url(
    method: &AuthMethod,
    context: &AccountSecrets,
    state: &str,
    verifier: &str,
) -> Result<Url> {
    let (integration, (client, authorize)) =
        (method.integration, method.consent().ok_or_else(no_consent)?);
    let parse =
        |text: &str| Url::parse(text).map_err(|_| Error::invalid("the consent's URL is not valid"));
    // The exchange checks this too, but by then the customer has signed in for nothing.
    if let Ok(token_url) = client.token_url.render_url(context.values())
        && !integration.allowed_hosts.allow(&parse(&token_url)?, context.values())
    {
        return Err(Code::UpstreamNotAllowed.error("the token URL is not among `allowed_hosts`"));
    }

    // The customer can read this address, so no secret is there to be put in it.
    let public = integration.secrets.strip(context);
    let client_id = context.get("client_id").and_then(text_of).unwrap_or_default().into();
    let named = [("client_id", &client_id)];
    let values = Values::new(&public, &named);
    let mut url = parse(&authorize.url.as_ref().ok_or_else(no_consent)?.render_url(values)?)?;
    let mut parameters = Map::from_iter([("response_type".to_owned(), "code".into())]);
    if let Some(scope) = &client.scope {
        parameters.insert("scope".into(), scope.render(values, Place::Plain)?.into());
    }
    parameters.extend(authorize.params.render_table(values)?);
    let mut set = |name: &str, value: Value| drop(parameters.insert(name.to_owned(), value));
    set("client_id", client_id.clone());
    set("redirect_uri", method.callback_url().into());
    set("state", state.into());
    if authorize.pkce {
        set(
            "code_challenge",
            BASE64_URL_SAFE_NO_PAD.encode(digest(&SHA256, verifier.as_bytes())).into(),
        );
        set("code_challenge_method", "S256".into());
    }
    url.query_pairs_mut().extend_pairs(query::flatten(&parameters));
    Ok(url)
}

fn no_consent() -> Error {
    Error::invalid("this way to authenticate has no consent page")
}

const PURPOSE: &str = "consent";
/// Long enough to find a password, or an administrator.
const STATE_LIFETIME: Duration = Duration::from_secs(30 * 60);
