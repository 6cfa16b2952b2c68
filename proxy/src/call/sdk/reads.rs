//! What an SDK token with the role `read` may send.
//!
//! Some SDKs post their reads, so the HTTP method cannot decide alone. A POST is a read only where
//! the file shows that nothing but a read can happen at its path, whatever the caller sends.

use std::borrow::Cow;
use std::mem;

use culvert_config::endpoints::Endpoints;
use culvert_config::request::{Body as MethodBody, BodyFormat, RequestTemplate};
use culvert_config::resource::Method;
use culvert_config::template::JsonTemplate;
use http::header;
use serde::Deserialize;
use serde::de::IgnoredAny;

use crate::body::{Body, HELD_BYTES};
use crate::call::read_only::{UNSEARCHABLE, has_override_in_target, refuse_if};
use crate::call::{AccountSession, RawCall};
use crate::error::{Code, Result};
use crate::policy::PathPattern;
use crate::store::principal::{Principal, Role};
use crate::wire::method_override;

impl AccountSession {
    /// Refuses `call` if it could write and `caller` may not.
    pub(super) async fn require_sdk_role(
        &self,
        caller: &Principal,
        call: &mut RawCall<'_>,
    ) -> Result<()> {
        if caller.require(Role::Write).is_ok() {
            return Ok(());
        }
        caller.require(Role::Read)?;
        match call.method {
            http::Method::GET | http::Method::HEAD => self.require_read_by_get(call.path).await,
            http::Method::POST => self.require_read_by_post(call).await,
            _ => caller.require(Role::Write),
        }
    }

    /// A provider whose reads are all posted gives HTTP's methods no meaning, and may write on a GET.
    async fn require_read_by_get(&self, path: &str) -> Result<()> {
        let of_file = || methods(&self.integration.endpoints);
        let posts_all_reads = of_file().any(|(name, _)| is_read(name))
            && of_file().all(|(_, method)| !method.request.method.is_safe());
        if !posts_all_reads {
            return Ok(());
        }
        let endpoints = self.endpoints().await?;
        let at_path = self.methods_at(&endpoints, path);
        let is_declared = at_path.iter().any(|(_, method)| method.request.method.is_safe());
        refuse_unless(is_declared || is_read_by_path(&at_path))
    }

    async fn require_read_by_post(&self, call: &mut RawCall<'_>) -> Result<()> {
        let endpoints = self.endpoints().await?;
        let mut at_path = self.methods_at(&endpoints, call.path);
        at_path.retain(|(_, method)| method.request.method == http::Method::POST);
        let takes_graphql = at_path.iter().any(|(name, method)| {
            is_read(name) && matches!(method.request.body, MethodBody::Graphql { .. })
        });
        refuse_unless(takes_graphql || is_read_by_path(&at_path))?;

        call.body = mem::replace(&mut call.body, Body::empty()).whole_if_within(HELD_BYTES).await?;
        let is_plain = !call.headers.contains_key(header::CONTENT_ENCODING);
        let body = match &call.body {
            Body::Whole(body) if is_plain && body.len() <= HELD_BYTES => body,
            _ => return Err(Code::Forbidden.error(UNSEARCHABLE)),
        };
        let in_header = call.headers.keys().any(|name| method_override::is_header(name.as_str()));
        refuse_if(in_header || has_override_in_target(call) || method_override::is_in_body(body))?;
        refuse_unless(!takes_graphql || is_graphql_query(call, body))
    }

    /// The methods whose path matches `path`, by name. A health call counts as a `get`.
    fn methods_at<'a>(
        &'a self,
        endpoints: &'a Endpoints,
        path: &str,
    ) -> Vec<(&'a str, &'a Method)> {
        let Some(path) = self.path_under_base(path) else { return Vec::new() };
        let health = self.integration.health.iter().map(|method| ("get", &**method));
        let matches = |(_, method): &(&str, &Method)| {
            let sketch = method.request.path.sketch();
            let own = sketch.split('?').next().unwrap_or_default().trim_start_matches('/');
            PathPattern::parse(&format!("/{own}")).is_ok_and(|pattern| pattern.matches(path))
        };
        methods(endpoints).chain(health).filter(matches).collect()
    }
}

fn methods(endpoints: &Endpoints) -> impl Iterator<Item = (&str, &Method)> {
    let all = endpoints.resources.values().flat_map(|resource| &resource.methods);
    all.map(|(name, method)| (name.as_str(), &**method))
}

/// Whether a token that only reads may call the method `name` on `/proxy`.
fn is_read(name: &str) -> bool {
    matches!(name, "list" | "get")
}

/// Whether the path that `methods` share is that of a read, and of nothing that writes.
fn is_read_by_path(methods: &[(&str, &Method)]) -> bool {
    methods.iter().any(|(name, method)| is_read(name) && is_named_by_path(&method.request))
        && methods.iter().all(|(name, method)| {
            (is_read(name) || method.pagination.is_some()) && method.job().is_none()
        })
}

/// Whether the path alone says what `request` does. Whatever else the file fixes may be what makes
/// it a read, such as `action: list` or a SOAP envelope, and an SDK's request could leave that out.
fn is_named_by_path(request: &RequestTemplate) -> bool {
    let path = request.path.sketch();
    // A POST to `/items/{{id}}` is often an update.
    let ends_in_name =
        !path.trim_end_matches('/').rsplit('/').next().unwrap_or_default().contains('*');
    let has_open_body = match &request.body {
        MethodBody::Callers => true,
        MethodBody::Value(template) => is_left_to_caller(template),
        MethodBody::Text(_) | MethodBody::Graphql { .. } => false,
    };
    ends_in_name
        && !path.contains('?')
        && !path.contains("**")
        && has_open_body
        && matches!(request.body_format, BodyFormat::Json | BodyFormat::Form)
        && is_left_to_caller(&request.query)
        && request.headers.iter().all(|(name, _)| NEUTRAL_HEADERS.contains(&name.as_str()))
}

fn is_left_to_caller(template: &JsonTemplate) -> bool {
    match template {
        JsonTemplate::Fixed(_) => false,
        JsonTemplate::Text(text) => {
            text.lone_variable().is_some_and(|it| matches!(it.root(), "query" | "body" | "id"))
        }
        JsonTemplate::List(items) => items.iter().all(is_left_to_caller),
        JsonTemplate::Table(members) => members.iter().all(|(_, it)| is_left_to_caller(it)),
    }
}

/// A GraphQL request with no room for a second document, such as a persisted one.
#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct GraphqlRequest<'a> {
    query: Cow<'a, str>,
    #[serde(rename = "variables")]
    _variables: Option<IgnoredAny>,
    #[serde(rename = "operationName")]
    _operation_name: Option<IgnoredAny>,
}

/// GraphQL §2.3: an operation that writes starts with the keyword `mutation`, which has one spelling.
fn is_graphql_query(call: &RawCall<'_>, body: &[u8]) -> bool {
    // In another format or charset, the provider would not read the text that is read here.
    let types: Vec<_> = call.headers.get_all(header::CONTENT_TYPE).iter().collect();
    let is_json = matches!(types[..], [only] if JSON_TYPES.iter().any(|it| only.as_bytes().eq_ignore_ascii_case(it.as_bytes())));
    let only_queries =
        |request: GraphqlRequest| !request.query.to_ascii_lowercase().contains("mutation");
    call.query.is_none_or(str::is_empty)
        && is_json
        && body.trim_ascii_start().starts_with(b"{")
        && serde_json::from_slice(body).is_ok_and(only_queries)
}

fn refuse_unless(is_read: bool) -> Result<()> {
    if is_read { Ok(()) } else { Err(Code::Forbidden.error(NOT_A_READ)) }
}

/// The headers that choose a reply's form, and never the operation.
const NEUTRAL_HEADERS: [&str; 3] = ["accept", "content-type", "prefer"];
const JSON_TYPES: [&str; 3] =
    ["application/json", "application/json; charset=utf-8", "application/json;charset=utf-8"];
const NOT_A_READ: &str = "this token can only read, and the integration does not show this request to be a read; use a token with the role `write`, and a policy to narrow it";
