//! The data routes: `/raw`, `/custom`, `/proxy` and `/unified`.

use std::borrow::Cow;
use std::sync::Arc;

use http::request::Parts;
use http::{HeaderMap, HeaderValue, Method, header};
use percent_encoding::percent_decode_str;

use super::{meta, no_route, wrong_method};
use crate::body::{Body, Reply, header_text};
use crate::call::{Call, Engine, Payload, Query, RawCall};
use crate::cohort;
use crate::error::{Error, Result};
use crate::log::RequestLog;
use crate::store::principal::{Principal, Role};
use crate::wire::query;

/// A kind of data route.
#[derive(Clone, Copy, PartialEq)]
pub enum Surface {
    Raw,
    Custom,
    Proxy,
    Unified,
}

impl Surface {
    pub const ALL: [Self; 4] = [Self::Raw, Self::Proxy, Self::Unified, Self::Custom];

    /// The surface that serves `path`.
    pub fn from_path(path: &str) -> Option<Self> {
        Self::ALL.into_iter().find(|surface| super::is_under(path, surface.prefix()))
    }

    pub fn prefix(self) -> &'static str {
        match self {
            Self::Raw => "/raw",
            Self::Custom => "/custom",
            Self::Proxy => "/proxy",
            Self::Unified => "/unified",
        }
    }
}

pub async fn respond(
    engine: &Arc<Engine>,
    caller: &Principal,
    surface: Surface,
    head: &Parts,
    body: Body,
    request_log: &RequestLog,
) -> Result<Reply> {
    request_log.note(|entry| entry.route = Some(surface.prefix().into()));
    let path = &head.uri.path()[surface.prefix().len()..];
    let session = engine.open_session(caller, &account_id(caller, head)?, request_log).await?;
    cohort::end_stage().await;
    if matches!(surface, Surface::Raw | Surface::Custom) {
        let (method, query, wraps) =
            (head.method.clone(), head.uri.query(), surface == Surface::Custom);
        let call = RawCall { method, path, query, headers: &head.headers, body, wraps };
        if caller.sdk {
            return Box::pin(session.raw_for_sdk(caller, call)).await;
        }
        let is_read = matches!(head.method, Method::GET | Method::HEAD);
        if let Err(error) = caller.require(if is_read { Role::Read } else { Role::Write }) {
            return Err(Box::pin(session.refused_raw(path, error)).await);
        }
        return session.raw(call).await;
    }

    Box::pin(async {
        let segments = path
            .trim_end_matches('/')
            .split('/')
            .skip(1)
            .map(|segment| percent_decode_str(segment).decode_utf8());
        let segments = segments
            .collect::<Result<Vec<_>, _>>()
            .map_err(|_| Error::invalid("the path is not UTF-8"))?;
        let segments: Vec<&str> = segments.iter().map(AsRef::as_ref).collect();
        let mut call = match (surface, &segments[..]) {
            (Surface::Unified, [model, resource, "meta", method]) if head.method == Method::GET => {
                return meta::describe(&session, model, resource, method).await;
            }
            (Surface::Unified, [_, _, "meta", _]) => return Err(takes_only("GET")),
            (Surface::Unified, [model, resource, rest @ ..]) => {
                Call { model: Some((*model).to_owned()), ..call_of(&head.method, resource, rest)? }
            }
            (Surface::Proxy, [resource, rest @ ..]) => call_of(&head.method, resource, rest)?,
            _ => return Err(no_route()),
        };
        session.require_role(caller, &call).await?;
        call.query = Query::parse(head.uri.query().unwrap_or_default())?;
        let body = body.read(engine.limits.max_body_size, "--max-body-size").await?;
        let headers = if body.is_empty() { HeaderMap::new() } else { head.headers.clone() };
        call.headers
            .extend(head.headers.get(IDEMPOTENCY_KEY).map(|key| (IDEMPOTENCY_KEY, key.clone())));
        let calling = async move {
            call.payload = Payload::read(body, &headers, &session.engine.limits)?;
            session.call(call).await
        };
        engine.run_in_lane(calling).await?
    })
    .await
}

/// The account that the query, a header or the token names. They must not disagree.
pub fn account_id<'a>(caller: &'a Principal, head: &'a Parts) -> Result<Cow<'a, str>> {
    let in_query = query::pairs(head.uri.query().unwrap_or_default())
        .filter(|pair| pair.name == "integrated_account_id")
        .map(|pair| pair.value);
    let mut named = in_query
        .chain(header_text(&head.headers, &ACCOUNT_ID).map(Into::into))
        .filter(|id| !id.is_empty());
    match named.next() {
        Some(id) if named.all(|other| other == id) => Ok(id),
        Some(_) => Err(Error::invalid("the request names two different accounts")),
        None => caller.scope.account.as_deref().map(Cow::from).ok_or_else(|| {
            Error::invalid("name the account, by `integrated_account_id` in the query or by the header `x-integrated-account-id`")
        }),
    }
}

fn call_of(method: &Method, resource: &str, rest: &[&str]) -> Result<Call> {
    let (name, id) = match (method.as_str(), rest) {
        ("GET" | "HEAD", []) => ("list", None),
        ("POST", []) => ("create", None),
        ("GET" | "HEAD", [id]) => ("get", Some(id)),
        ("PATCH" | "PUT", [id]) => ("update", Some(id)),
        ("DELETE", [id]) => ("delete", Some(id)),
        ("POST", [name]) => (*name, None),
        (_, []) => return Err(takes_only("GET, HEAD, POST")),
        (_, [_]) => return Err(takes_only("GET, HEAD, POST, PUT, PATCH, DELETE")),
        _ => return Err(no_route()),
    };
    Ok(Call {
        resource: resource.to_owned(),
        method: name.to_owned(),
        id: id.map(|id| (*id).to_owned()),
        ..Call::default()
    })
}

fn takes_only(methods: &'static str) -> Error {
    let allow = (header::ALLOW, HeaderValue::from_static(methods));
    wrong_method().with_headers(HeaderMap::from_iter([allow]))
}

static ACCOUNT_ID: header::HeaderName = header::HeaderName::from_static("x-integrated-account-id");
const IDEMPOTENCY_KEY: header::HeaderName = header::HeaderName::from_static("idempotency-key");
