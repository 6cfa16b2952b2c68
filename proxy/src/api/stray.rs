//! Query parameters that a management route does not take. The OpenAPI document says which it does.
//!
//! `?environment=staging` that is ignored changes production. So a name that looks like one of ours
//! is refused, and any other gets a warning, since proxies and SDKs add parameters of their own.

use axum::extract::{MatchedPath, Request};
use axum::middleware::Next;
use axum::response::Response;
use serde_json::Value;

use super::openapi::document;
use crate::error::{Error, Result};
use crate::log::RequestLog;
use crate::records::plain_name;
use crate::store::principal::Principal;
use crate::warning::quoted;
use crate::wire::query;

/// The names that one operation knows.
struct Names {
    query: Vec<&'static str>,
    body: Vec<&'static str>,
    /// Whether it would be a mistake to think that a parameter had narrowed the operation.
    has_reach: bool,
}

/// Refuses or warns of the request's stray parameters, and then serves it.
pub(super) async fn check(route: MatchedPath, request: Request, next: Next) -> Result<Response> {
    // The public routes are called by browsers and providers, with what they please.
    let is_managed = request.extensions().get::<Principal>().is_some();
    let Some(spelled) = request.uri().query().filter(|_| is_managed).map(String::from) else {
        return Ok(next.run(request).await);
    };
    let names = Names::new(route.as_str(), request.method());
    let (head, body) = request.into_parts();
    // It has been read already, within the limit.
    let body = axum::body::to_bytes(body, usize::MAX).await.unwrap_or_default();
    let in_body = std::sync::LazyLock::new(|| serde_json::from_slice(&body).unwrap_or(Value::Null));

    let mut ignored = indexmap::IndexSet::new();
    for pair in query::pairs(&spelled) {
        let name = pair.name.split('[').next().unwrap_or_default();
        if names.takes(route.as_str(), name) || in_body[name] == *pair.value {
            continue;
        } else if let Some(advice) = names.refusal(name) {
            let name = quoted([name]);
            return Err(Error::invalid(format!("this route has no parameter {name}; {advice}")));
        } else if !pair.value.is_empty() || name != "next_cursor" {
            ignored.insert(pair.name.to_string());
        }
    }
    if let Some(request_log) = head.extensions.get::<RequestLog>().filter(|_| !ignored.is_empty()) {
        request_log.warn(format!("this route ignored the query's {}", quoted(ignored)));
    }
    drop(in_body);
    Ok(next.run(Request::from_parts(head, body.into())).await)
}

impl Names {
    fn new(route: &str, method: &http::Method) -> Self {
        let method = if method == http::Method::HEAD { &http::Method::GET } else { method };
        let operation = &document()["paths"][route][method.as_str().to_ascii_lowercase()];
        let parameters = operation["parameters"].as_array().into_iter().flatten();
        let in_query = parameters.filter(|parameter| parameter["in"] == "query");
        let query: Vec<_> = in_query.filter_map(|parameter| parameter["name"].as_str()).collect();
        let reference = &operation["requestBody"]["content"]["application/json"]["schema"]["$ref"];
        let members = (reference.as_str().and_then(|to| document().pointer(to.strip_prefix('#')?)))
            .and_then(|schema| schema["properties"].as_object());
        let body = members.into_iter().flat_map(|members| members.keys()).map(String::as_str);
        Self { has_reach: !method.is_safe() || !query.is_empty(), query, body: body.collect() }
    }

    fn takes(&self, route: &str, name: &str) -> bool {
        let is_account_list =
            self.body.is_empty() && matches!(route, "/integrated-account" | "/integrated-accounts");
        self.query.contains(&name) || (is_account_list && ACCOUNT_FILTER_ALIASES.contains(&name))
    }

    /// What to do in place of sending `name`, if that looks like one of ours.
    fn refusal(&self, name: &str) -> Option<String> {
        let near = |names: &[&'static str]| names.iter().copied().find(|ours| is_near(name, ours));
        if let Some(ours) = near(&self.query) {
            Some(format!("did you mean `{ours}`?"))
        } else if let Some(ours) = near(&self.body) {
            Some(format!("send `{ours}` in the body"))
        } else {
            let ours = near(&NARROWING).filter(|_| self.has_reach)?;
            Some(format!("it would not heed `{ours}`, so leave that out"))
        }
    }
}

/// Whether `given` is `ours` in another spelling, shortened, or with a slip of the hand.
fn is_near(given: &str, ours: &str) -> bool {
    let stem = |name: &str| {
        let name = plain_name(&name[..name.floor_char_boundary(64)]);
        let name = name.strip_suffix('s').unwrap_or(&name);
        let shorter = ["id", "name"].iter().find_map(|ending| name.strip_suffix(ending));
        shorter.filter(|rest| !rest.is_empty()).unwrap_or(name).to_owned()
    };
    let (given, ours) = (stem(given), stem(ours));
    strsim::damerau_levenshtein(&given, &ours) <= ours.len() / 5
        || OTHER_WORDS.contains(&(&given, &ours))
}

/// What `GET /integrated-account` takes beside the names in the document.
const ACCOUNT_FILTER_ALIASES: [&str; 3] = ["external_id", "integration_id", "integration"];
/// The names that limit what a request reaches or does, on whichever route.
const NARROWING: [&str; 5] =
    ["environment_id", "tenant_id", "integrated_account_id", "integration_name", "dry_run"];
/// Usual words for ours, both as stems.
const OTHER_WORDS: [(&str, &str); 8] = [
    ("env", "environment"),
    ("external", "tenant"),
    ("customer", "tenant"),
    ("account", "integratedaccount"),
    ("provider", "integration"),
    ("dry", "dryrun"),
    ("cursor", "nextcursor"),
    ("expire", "expiresat"),
];
