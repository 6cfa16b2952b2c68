//! What an `admin` token may manage while a policy binds it.
//!
//! Such a token could otherwise edit its own policy, map a hidden field onto a visible one, or
//! subscribe to every event. So a route that changes anything is closed to it unless it is listed.

use axum::extract::{MatchedPath, Request};
use axum::middleware::Next;
use axum::response::Response;

use crate::error::{Code, Result};
use crate::store::principal::Principal;

pub async fn check(route: MatchedPath, request: Request, next: Next) -> Result<Response> {
    let is_bound = request.extensions().get::<Principal>().is_some_and(Principal::has_policy);
    let operation = (request.method().as_str(), route.as_str());
    if is_bound && !request.method().is_safe() && !OPEN.contains(&operation) {
        return Err(Code::Forbidden
            .error("a token with a policy cannot change this, since that could undo the policy"));
    }
    Ok(next.run(request).await)
}

/// What these make inherits the caller's policies, and what they call is held to them.
const OPEN: [(&str, &str); 16] = [
    ("POST", "/batch-request"),
    ("POST", "/batch-requests"),
    ("POST", "/mapping-preview"),
    ("POST", "/api-token"),
    ("DELETE", "/api-token/{id}"),
    ("POST", "/link-token"),
    ("DELETE", "/link-token/{id}"),
    ("POST", "/integrated-account"),
    ("POST", "/integrated-accounts"),
    // Its `policy` and its overrides are guarded by `Principal::require_over_policy`.
    ("PATCH", "/integrated-account/{id}"),
    ("DELETE", "/integrated-account/{id}"),
    ("POST", "/integrated-account/token"),
    ("POST", "/integrated-account/refresh-credentials"),
    ("POST", "/integrated-account/{id}/validate"),
    ("POST", "/integrated-account/{id}/mcp"),
    ("DELETE", "/integrated-account/{id}/mcp/{mcp_id}"),
];
