//! `/raw` and `/custom`: a path under the base URL, with the bytes left as they are.

use std::borrow::Cow;
use std::sync::Arc;
use std::time::Duration;

use bytes::{Bytes, BytesMut};
use culvert_config::resource::Method;
use culvert_config::template::{Values, has_dot_segment};
use futures_util::{FutureExt, StreamExt};
use http::{HeaderMap, HeaderValue, StatusCode, header};
use serde_json::Map;
use tokio::time::{Instant, timeout_at};

use super::decoder::GZIP;
use super::response::ProviderResponse;
use super::verdict::ProviderFailure;
use super::{AccountSession, explain, is_own_parameter};
use crate::body::{Body, HELD_BYTES, Reply, header_text};
use crate::error::{Code, Error, Result};
use crate::records::{self, Format};
use crate::sync::lock;
use crate::upstream::draft::add_headers;
use crate::upstream::{Request, Target};
use crate::warning::quoted;
use crate::wire::query::{Pair, spelled_pairs};
use crate::wire::{end_to_end, method_override, rate_limit};

/// A request as the caller spelled it.
pub struct RawCall<'a> {
    /// The method.
    pub method: http::Method,
    /// The path under the base URL.
    pub path: &'a str,
    /// The query, Culvert's own parameters included.
    pub query: Option<&'a str>,
    /// The headers, without the caller's token.
    pub headers: &'a HeaderMap,
    /// The body.
    pub body: Body,
    /// Whether a JSON reply is wrapped in `{"result": …}`, and a failure in Culvert's error.
    pub wraps: bool,
}

impl AccountSession {
    /// Makes `call`.
    pub async fn raw(self: &Arc<Self>, call: RawCall<'_>) -> Result<Reply> {
        self.begin_raw_access(call.path);
        if let asked @ (Ok(true) | Err(_)) = explain::is_asked(call.query) {
            return Box::pin(self.explain_raw(asked, call)).await;
        }
        self.conclude(self.run_raw(call).await).await
    }

    pub(super) async fn run_raw(self: &Arc<Self>, mut call: RawCall<'_>) -> Result<Reply> {
        self.authorize_path(&mut call).await?.permit()?;
        if has_dot_segment(call.path) {
            return Err(Error::invalid(
                "a path cannot hold `.` or `..` as a segment, in any spelling",
            ));
        } else if call.method == http::Method::TRACE {
            let others =
                http::HeaderValue::from_static("GET, HEAD, POST, PUT, PATCH, DELETE, OPTIONS");
            return Err(Error::invalid("TRACE would echo the credential, so it is refused")
                .with_status(http::StatusCode::METHOD_NOT_ALLOWED)
                .with_headers(HeaderMap::from_iter([(http::header::ALLOW, others)])));
        }
        call.body = call.body.whole_if_within(HELD_BYTES).await?;
        self.refuse_raw_override(&call)?;
        let RawCall { method, path, query, headers, body, wraps } = call;
        let (mut body, method) = (Some(body), &method);
        self.replaying(|| {
            // A body that streamed is gone after the first attempt.
            let body = body.as_ref().and_then(Body::try_clone).or_else(|| body.take());
            async move {
                let body = body.ok_or_else(upload_is_spent)?;
                let ready = self.ready_unless_prepared().await?;
                let request = Request {
                    headers: self.with_file_headers(forwarded(headers, method))?,
                    body,
                    ..Request::new(method.clone(), self.raw_target(path, query)?)
                };
                let response = self.send_ready(ready, request).await?;
                self.pass_back(response, None, wraps).await
            }
        })
        .await
    }

    fn raw_target(&self, path: &str, query: Option<&str>) -> Result<Target> {
        let mut target = self.raw_root.get().cloned().map_or_else(|| self.base_target(), Ok)?;
        target.descend(path);
        for raw in query.into_iter().flat_map(spelled_pairs) {
            match Pair::parse(raw).filter(|pair| is_own_parameter(&pair.name)) {
                None => target.add_parameter(raw),
                Some(pair) if matches!(&*pair.name, "integrated_account_id" | explain::NAME) => {}
                Some(pair) => self
                    .request_log
                    .warn(format!("this route ignored the query's {}", quoted([pair.name]))),
            }
        }
        Ok(target)
    }

    pub(super) fn with_file_headers(&self, mut headers: HeaderMap) -> Result<HeaderMap> {
        if let Some(prepared) = self.prepared() {
            for (name, value) in &prepared.headers {
                headers.entry(name).or_insert_with(|| value.clone());
            }
            return Ok(headers);
        }
        let templates = &self.integration.headers;
        let reads_context = templates.iter().any(|(_, value)| value.variables().next().is_some());
        let context = if reads_context { self.public_context() } else { Map::new() };
        add_headers(&mut headers, templates, Values::new(&context, &[]))?;
        Ok(headers)
    }

    /// The provider's reply as it came, but for a limited call's status and an echoed credential.
    pub(super) async fn pass_back(
        self: &Arc<Self>,
        mut response: ProviderResponse,
        method: Option<&Method>,
        wraps: bool,
    ) -> Result<Reply> {
        let limits = self.engine.limits.records();
        let format = || response.source(None).content_type.and_then(Format::of_content_type);
        let wraps_json = wraps && format() == Some(Format::Json) && !response.body.is_done();
        // A reply to HEAD states a length, and has no body.
        let length = header_text(&response.headers, header::CONTENT_LENGTH)
            .and_then(|length| length.parse().ok());
        // Any other body may be a stream of events, which must not wait.
        let is_judged = (self.rules_read(method, "body") || self.rate_limit_reads_body())
            && (matches!(format(), Some(Format::Json | Format::Xml))
                || length.is_some_and(|length| length <= HELD_BYTES as u64));
        if !wraps_json {
            response.body.keep_encoding().await?;
        }
        let held = match response.status.is_success() && !wraps_json {
            true if is_judged => hold(&mut response).await?,
            true => response.body.chunk().now_or_never().transpose()?.flatten().unwrap_or_default(),
            false => response.body.read(limits.record_bytes).await?,
        };

        let mut reply = Reply {
            status: response.status,
            headers: response.public_headers(),
            body: Body::Whole(held.clone()),
        };
        let replaced: Vec<_> = reply
            .headers
            .keys()
            .filter(|name| rate_limit::is_standard_header(name) || *name == header::RETRY_AFTER)
            .cloned()
            .collect();
        replaced.iter().for_each(|name| drop(reply.headers.remove(name)));
        if response.body.is_altered() || response.body.is_inflated() {
            BODY_HEADERS.iter().for_each(|name| drop(reply.headers.remove(*name)));
        }
        let length = length.filter(|_| !response.body.is_inflated());
        if !response.body.is_done() {
            match self.judge_head(method, &response).await {
                Some(failure) if wraps => {
                    return Err(failure.into_error(&self.integration.label, &response, b"null"));
                }
                Some(failure) => reply.status = self.pass_failure(&response, &failure),
                None => {}
            }
            let session = self.clone();
            let rest = response.body.into_stream().inspect(move |_| _ = &session);
            return Ok(Reply { body: Body::continuing(held, rest, length), ..reply });
        } else if held.is_empty() && length != Some(0) && response.status != StatusCode::NO_CONTENT
        {
            reply.body = Body::Stream { length, chunks: futures_util::stream::empty().boxed() };
        }

        // These say that a write was accepted, and no trouble with their body may hide that.
        let is_accepted = matches!(response.status.as_u16(), 201 | 202 | 204);
        let excuse = |error: Error| match is_accepted {
            true => {
                self.request_log
                    .warn(format!("the reply is passed on as it came: {}", error.message()));
                Ok(())
            }
            false => Err(error),
        };
        if !response.status.is_success() || self.judges_successes(method) {
            let json = response.json_lossy(&held, limits);
            let verdict = Box::pin(self.judge(method, &response, &json)).await;
            match verdict.or_else(|error| excuse(error).map(|()| None))? {
                Some(failure) if wraps && !response.status.is_redirection() => {
                    return Err(failure.into_error(&self.integration.label, &response, &json));
                }
                Some(failure) => {
                    reply.status = self.pass_failure(&response, &failure);
                    return Ok(blanked(reply, &response, &held, limits.record_bytes));
                }
                None => {}
            }
        }
        if wraps_json && !held.is_empty() {
            let (source, reading) = (response.source(None), Default::default());
            let json = match records::tolerant_document(held, source, limits, &reading) {
                Ok(json) => json,
                Err(error) => return excuse(error.into()).map(|()| reply),
            };
            BODY_HEADERS.iter().for_each(|name| drop(reply.headers.remove(*name)));
            reply = Reply::of_json_text(
                reply.status,
                reply.headers,
                [br#"{"result":"#, &json[..], b"}"].concat().into(),
            );
        }
        Ok(reply)
    }

    /// Notes that `response` goes back although it is a `failure`, and gives the status that it goes
    /// with. The provider's own SDK may be the caller, so only a limited call gets another.
    fn pass_failure(&self, response: &ProviderResponse, failure: &ProviderFailure) -> StatusCode {
        *lock(&self.passed_failure) = Some(failure.status);
        if failure.is_limited() { failure.status } else { response.status }
    }
}

/// The start of a body: all of it, or 64 KiB, or what came within seconds of its first bytes.
async fn hold(response: &mut ProviderResponse) -> Result<Bytes> {
    let first = response.body.chunk().await?.unwrap_or_default();
    if response.body.is_done() {
        return Ok(first);
    }
    let mut held = BytesMut::from(first);
    let deadline = Instant::now() + HOLD_TIME;
    while held.len() < HELD_BYTES
        && let Ok(chunk) = timeout_at(deadline, response.body.chunk()).await
        && let Some(chunk) = chunk?
    {
        held.extend_from_slice(&chunk);
    }
    Ok(held.freeze())
}

/// A failure's body stays as it came, unless it holds the credential or cannot be searched for it.
fn blanked(mut reply: Reply, response: &ProviderResponse, body: &Bytes, limit: usize) -> Reply {
    let replacement = match response.inflate(body, limit).and_then(|it| without_gzip(it, limit)) {
        _ if body.is_empty() => return reply,
        Ok(plain) => {
            let narrow: Vec<u8> = plain.iter().copied().filter(|byte| *byte != 0).collect();
            match response.redactor.blank(&narrow) {
                Cow::Borrowed(_) => return reply,
                Cow::Owned(blanked) => blanked,
            }
        }
        Err(_) => Vec::new(),
    };
    BODY_HEADERS.iter().for_each(|name| drop(reply.headers.remove(*name)));
    Reply { body: Body::Whole(replacement.into()), ..reply }
}

fn without_gzip(body: Bytes, limit: usize) -> Result<Bytes, records::ReadError> {
    if body.starts_with(&GZIP) { records::inflate(body, Some("gzip"), limit) } else { Ok(body) }
}

/// The caller's headers that the provider may see.
fn forwarded(headers: &HeaderMap, method: &http::Method) -> HeaderMap {
    let mut forwarded = HeaderMap::with_capacity(headers.len() + 4);
    for (name, value) in end_to_end(headers) {
        let value = match name.as_str() {
            "authorization" | "cookie" | "x-integrated-account-id" | "forwarded" | "x-real-ip" => {
                continue;
            }
            // These would let a token that can only read make the provider write.
            other if method.is_safe() && method_override::is_header(other) => continue,
            // Clients send this when they have no wish, and it must not hide the file's own.
            "accept" if value == "*/*" => continue,
            "accept-encoding" => readable_encodings(value),
            other if other.starts_with("x-forwarded-") => continue,
            _ => value.clone(),
        };
        forwarded.append(name, value);
    }
    forwarded
}

/// A body is searched for the credential, so only encodings that we can undo are offered.
fn readable_encodings(offered: &HeaderValue) -> HeaderValue {
    let is_readable = |coding: &&str| {
        ["gzip", "deflate", "br", "identity"]
            .contains(&coding.split(';').next().unwrap_or_default().trim())
    };
    let readable: Vec<&str> =
        offered.to_str().unwrap_or_default().split(',').filter(is_readable).collect();
    readable
        .join(",")
        .trim()
        .parse()
        .ok()
        .filter(|_| !readable.is_empty())
        .unwrap_or(HeaderValue::from_static("identity"))
}

fn upload_is_spent() -> Error {
    let cause = "the provider refused the old token during the upload, and it is renewed now; send the upload again";
    Code::Unavailable.error(cause).with_retry_after(1)
}

/// How long a reply that a rule must judge may take to arrive, before it is taken for a stream.
const HOLD_TIME: Duration = Duration::from_secs(5);
/// The headers that stop being true when a body is rewritten.
const BODY_HEADERS: [&str; 6] =
    ["content-encoding", "content-md5", "content-digest", "repr-digest", "digest", "etag"];
