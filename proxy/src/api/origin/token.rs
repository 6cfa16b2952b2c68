//! Finds Culvert's token in an SDK's request, and takes it out.
//!
//! An SDK puts its key wherever its provider wants one. A token is known by its shape, so it is
//! found in any header, in either half of Basic (RFC 7617), in the query and in the body.

use std::borrow::Cow;

use base64::prelude::*;
use bytes::Bytes;
use futures_util::stream::{self, BoxStream};
use futures_util::{StreamExt, TryStreamExt};
use http::request::Parts;
use http::{HeaderMap, HeaderValue, header};
use memchr::memmem;
use percent_encoding::percent_decode;
use serde_json::Value;

use crate::api::caller::{bearer_token, without_parameters_holding};
use crate::body::{Body, HELD_BYTES, header_text, is_form, to_json};
use crate::call::AccountSession;
use crate::error::{Error, Result};
use crate::store::token::find_api_token;
use crate::{memory, records};

/// The token in the headers or the query. `Authorization` comes first.
pub fn in_head(head: &Parts) -> Option<String> {
    let mut values =
        head.headers.get(header::AUTHORIZATION).into_iter().chain(head.headers.values());
    (values.find_map(in_header))
        .or_else(|| in_escaped(head.uri.query()?.as_bytes()))
        // Any other kind of token is looked up too, so that its holder is told what it lacks.
        .or_else(|| bearer_token(&head.headers).map(String::from))
}

/// The token in a body that is held whole.
pub fn in_body(body: &Body) -> Option<String> {
    match body {
        Body::Whole(bytes) => in_escaped(bytes),
        Body::Stream { .. } => None,
    }
}

/// Drops each header and parameter that holds a token.
pub fn remove_from_head(head: &mut Parts, token: &str) -> Result<()> {
    if let Some(cleaned) = without_parameters_holding(&head.uri, token) {
        head.uri = cleaned;
    }
    let holders = head.headers.iter().filter(|(_, value)| in_header(value).is_some());
    let holders: Vec<_> = holders.map(|(name, _)| name.clone()).collect();
    holders.iter().chain([&header::AUTHORIZATION]).for_each(|name| drop(head.headers.remove(name)));
    match head.uri.path_and_query().and_then(|target| in_escaped(target.as_str().as_bytes())) {
        Some(_) => Err(Error::invalid("the URL holds an API token where it cannot be taken out")),
        None => Ok(()),
    }
}

/// `body` without `token`. One that is too large to hold is broken off before the token would leave.
pub async fn remove_from_body(
    session: &AccountSession,
    headers: &HeaderMap,
    body: Body,
    token: &str,
) -> Result<Body> {
    let (engine, is_form) = (&session.engine, is_form(headers));
    let is_expected = is_form || session.has_credential_in_body();
    let limit = if is_expected { engine.limits.max_body_size } else { HELD_BYTES };
    let is_multipart = header_text(headers, header::CONTENT_TYPE)
        .is_some_and(|it| it.to_ascii_lowercase().starts_with("multipart/"));
    let token = token.to_owned();
    Ok(match body.whole_if_within(limit).await? {
        Body::Stream { length, chunks } => Body::Stream { length, chunks: guarded(chunks, token) },
        Body::Whole(bytes) if bytes.is_empty() => Body::Whole(bytes),
        Body::Whole(bytes) => {
            let removal = async move {
                if !(holds(&bytes, &token) || is_form && holds_escaped(&bytes, &token)) {
                    return Ok::<_, Error>(bytes);
                }
                memory::cover(2 * bytes.len()).await?;
                let rest = match records::to_value(&bytes) {
                    Ok(json) => to_json(&without_members(json, &token)),
                    Err(_) if is_form => without_pairs(&bytes, &token),
                    Err(_) if is_multipart => without_parts(&bytes, &token),
                    Err(_) => bytes.to_vec(),
                };
                Ok(split(&rest, token.as_bytes()).concat().into())
            };
            Body::Whole(engine.run_in_lane(removal).await??)
        }
    })
}

fn in_header(value: &HeaderValue) -> Option<String> {
    in_escaped(value.as_bytes()).or_else(|| {
        let (scheme, encoded) = value.to_str().ok()?.split_once(' ')?;
        let encoded = scheme.eq_ignore_ascii_case("basic").then(|| encoded.trim())?;
        in_escaped(&BASE64_STANDARD_NO_PAD.decode(encoded.trim_end_matches('=')).ok()?)
    })
}

fn in_escaped(text: &[u8]) -> Option<String> {
    find_api_token(&Cow::from(percent_decode(text))).map(String::from)
}

fn holds(text: &[u8], token: &str) -> bool {
    memmem::find(text, token.as_bytes()).is_some()
}

fn holds_escaped(text: &[u8], token: &str) -> bool {
    holds(&Cow::from(percent_decode(text)), token)
}

fn without_pairs(form: &[u8], token: &str) -> Vec<u8> {
    let pairs = form.split(|byte| *byte == b'&').filter(|pair| !holds_escaped(pair, token));
    pairs.collect::<Vec<_>>().join(&b'&')
}

fn without_members(json: Value, token: &str) -> Value {
    match json {
        Value::Object(members) => (members.into_iter())
            .filter(|(_, member)| member != token)
            .map(|(name, member)| (name, without_members(member, token)))
            .collect(),
        Value::Array(items) => items.into_iter().map(|it| without_members(it, token)).collect(),
        other => other,
    }
}

/// Drops the parts whose whole content is `token`. RFC 2046 §5.1.1: the first line is the delimiter.
fn without_parts(body: &[u8], token: &str) -> Vec<u8> {
    let Some(end) = memmem::find(body, b"\r\n").filter(|end| *end > 0) else {
        return body.to_vec();
    };
    let content = format!("\r\n\r\n{token}\r\n");
    let mut parts = split(body, &body[..end]);
    parts.retain(|part| !part.ends_with(content.as_bytes()));
    parts.join(&body[..end])
}

fn split<'a>(text: &'a [u8], separator: &[u8]) -> Vec<&'a [u8]> {
    let (mut pieces, mut start) = (Vec::new(), 0);
    for at in memmem::find_iter(text, separator) {
        pieces.push(&text[start..at]);
        start = at + separator.len();
    }
    pieces.push(&text[start..]);
    pieces
}

/// Passes `chunks` on, but holds back whatever could be the start of `token`, and fails at the token.
fn guarded(
    chunks: BoxStream<'static, Result<Bytes>>,
    token: String,
) -> BoxStream<'static, Result<Bytes>> {
    let step = |(mut chunks, token, held): (stream::Fuse<BoxStream<'static, _>>, String, Bytes)| async move {
        let mut chunk: Bytes = match chunks.try_next().await? {
            Some(chunk) if held.is_empty() => chunk,
            Some(chunk) => [held, chunk].concat().into(),
            None if held.is_empty() => return Ok(None),
            None => return Ok(Some((held, (chunks, token, Bytes::new())))),
        };
        if holds(&chunk, &token) {
            return Err(Error::invalid(
                "the body holds the API token, and is too large for that to be taken out",
            ));
        }
        let begun = (1..token.len()).rfind(|length| chunk.ends_with(&token.as_bytes()[..*length]));
        let held = chunk.split_off(chunk.len() - begun.unwrap_or(0));
        Ok(Some((chunk, (chunks, token, held))))
    };
    stream::try_unfold((chunks.fuse(), token, Bytes::new()), step)
        .try_filter(|chunk| std::future::ready(!chunk.is_empty()))
        .boxed()
}

#[cfg(test)]
mod tests {
    use futures_util::FutureExt;

    use super::*;

    #[test]
    fn no_byte_of_a_token_passes_wherever_a_stream_divides_it() {
        let pass = |text: &'static str, at: usize| {
            let chunks = [&text[..at], &text[at..]].map(|piece| Ok(Bytes::from(piece)));
            let passed = guarded(stream::iter(chunks).boxed(), "key-1".into());
            passed.collect::<Vec<_>>().now_or_never().unwrap()
        };
        for at in 0..=9 {
            let passed = pass("a=key-1&b", at);
            assert!(passed.last().unwrap().is_err());
            assert!(passed.iter().flatten().flatten().count() <= "a=".len());
            let passed = pass("key-2&key", at);
            assert!(passed.iter().flatten().flatten().eq(b"key-2&key"));
        }
    }
}
