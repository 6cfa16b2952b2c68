//! The connect page, where a customer connects an account with nothing but a link.
//!
//! The link's holder is an outsider, so these routes differ from all others. They show no stored
//! secret and none of a provider's errors, and they write only what the page asked for.
//!
//! ```text
//! page → terms → credentials ─────────────────────────────┬→ attempt (check, then save) → form → done
//!                            └→ consent → provider → back ┘
//! ```

mod answers;
mod attempt;
mod auth_methods;
mod cookie;
mod credentials;
mod error;
mod form;
mod oauth;
mod page;
mod permissions;
mod session;
mod terms;
mod view;

use axum::extract::Request;
use axum::middleware::{self, Next};
use axum::response::Response;
use http::{HeaderName, HeaderValue};
use utoipa_axum::router::OpenApiRouter;

use super::App;
use crate::log::RequestLog;

pub fn routes() -> OpenApiRouter<App> {
    OpenApiRouter::new()
        .merge(page::routes())
        .merge(credentials::routes())
        .merge(oauth::routes())
        .merge(form::routes())
        .route_layer(middleware::from_fn(finish))
}

/// Gives every reply the page's policy, and the log the cause that the customer was spared.
async fn finish(request: Request, next: Next) -> Response {
    let request_log = request.extensions().get::<RequestLog>().cloned().unwrap_or_default();
    let mut response = next.run(request).await;
    if let Some(error::Cause(error)) = response.extensions_mut().remove() {
        request_log.note(|entry| entry.fail(&error));
    }
    let policy = POLICY
        .map(|(name, value)| (HeaderName::from_static(name), HeaderValue::from_static(value)));
    response.headers_mut().extend(policy);
    response
}

/// The page's path. Its other routes are below it.
pub const PATH: &str = "/connect-account";

const POLICY: [(&str, &str); 4] = [
    (
        "content-security-policy",
        "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self' data:; \
         connect-src 'self'; base-uri 'none'; form-action 'none'; frame-ancestors 'none'; \
         require-trusted-types-for 'script'",
    ),
    // The page's address holds the link token.
    ("referrer-policy", "no-referrer"),
    ("x-content-type-options", "nosniff"),
    ("x-robots-tag", "noindex"),
];
