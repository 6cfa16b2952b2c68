//! Who is calling. After this, no part of the request holds the caller's token.

use std::sync::Arc;

use http::request::Parts;
use http::{HeaderMap, Uri, header};

use crate::body::header_text;
use crate::error::{Code, Error, Result};
use crate::store::Store;
use crate::store::token::{ApiToken, AuditorToken};
use crate::wire::query;

/// Finds the API token of the request, and takes it out of `head`, wherever it is.
pub async fn authenticate(
    store: &Store,
    operator: &Arc<ApiToken>,
    Parts { headers, uri, .. }: &mut Parts,
) -> Result<Arc<ApiToken>> {
    let token = bearer_token(headers)
        .ok_or_else(|| unauthorized("send an API token as `Authorization: Bearer <token>`"))?;
    let caller = redeem(store, operator, token).await?;
    // A provider's SDK that is pointed here may repeat its "API key" in a header or a
    // parameter of its own.
    if let Some(cleaned) = without_parameters_holding(uri, token) {
        *uri = cleaned;
    }
    let holds_token = |value: &http::HeaderValue| {
        value.len() >= token.len()
            && memchr::memmem::find(value.as_bytes(), token.as_bytes()).is_some()
    };
    let holders: Vec<_> = headers
        .iter()
        .filter(|(name, value)| *name != header::AUTHORIZATION && holds_token(value))
        .map(|(name, _)| name.clone())
        .collect();
    holders.iter().chain([&header::AUTHORIZATION]).for_each(|name| drop(headers.remove(name)));
    Ok(caller)
}

/// The record of `token`, whose use is noted.
pub async fn redeem(store: &Store, operator: &Arc<ApiToken>, token: &str) -> Result<Arc<ApiToken>> {
    let caller = match store.redeem_api_token(token).await? {
        Some(found) => found,
        None if store.hash(token).matches(&operator.hash) => operator.clone(),
        None => {
            let auditor = Box::pin(store.redeem::<AuditorToken>(token)).await?;
            let unknown = || unauthorized("the API token is unknown, expired or revoked");
            Arc::new(auditor.ok_or_else(unknown)?.into_inner().0)
        }
    };
    if !Arc::ptr_eq(&caller, operator) {
        store.note_use(&caller.authority.id);
    }
    Ok(caller)
}

/// `uri` without the parameters that hold `token`, if it has any.
pub fn without_parameters_holding(uri: &Uri, token: &str) -> Option<Uri> {
    let holds = |raw: &&str| {
        raw.len() > token.len() && query::pairs(raw).any(|pair| pair.value.contains(token))
    };
    let pairs = query::spelled_pairs(uri.query().filter(|query| query.len() > token.len())?);
    pairs.clone().find(holds)?;
    format!("{}?{}", uri.path(), pairs.filter(|raw| !holds(raw)).collect::<Vec<_>>().join("&"))
        .parse()
        .ok()
}

/// The token in the `Authorization` header.
pub fn bearer_token(headers: &HeaderMap) -> Option<&str> {
    let (scheme, token) = header_text(headers, header::AUTHORIZATION)?.split_once(' ')?;
    scheme.eq_ignore_ascii_case("bearer").then(|| token.trim())
}

/// The error that asks for a token.
pub fn unauthorized(message: &'static str) -> Error {
    Code::Unauthorized.error(message).with_headers(HeaderMap::from_iter([(
        header::WWW_AUTHENTICATE,
        http::HeaderValue::from_static("Bearer"),
    )]))
}
