//! Which revision of MCP a request speaks.
//!
//! Up to 2025-11-25 a client begins with `initialize`, and the revisions differ in nothing that a
//! server of tools must remember. From 2026-07-28 each request names its revision in `_meta`, and
//! over HTTP repeats that, its method and its tool in headers, for gateways to judge it by.

use base64::prelude::*;
use http::HeaderMap;
use serde_json::{Value, json};

use super::rpc::{Kind, Request, RpcError};
use crate::body::header_text;

/// The revisions that behave alike.
#[derive(Clone, Copy, PartialEq)]
pub enum RevisionFamily {
    /// Those with `initialize`.
    Handshake,
    /// Those in which each request stands alone.
    PerRequest,
}

impl RevisionFamily {
    /// The family of `request`, which came with `headers` if it came over HTTP.
    pub fn new(request: &Request, headers: Option<&HeaderMap>) -> Result<Self, RpcError> {
        let meta = |key| request.params.get("_meta")?.get(key);
        let lacks = |key| Kind::InvalidParams.fault(format!("`params._meta` needs `{key}`"));
        let Some(named) = meta(REVISION_KEY) else {
            let in_header = headers.and_then(|headers| header_text(headers, REVISION_HEADER));
            return match (request.method.as_str(), in_header.map(Self::named).transpose()) {
                ("initialize", _) => Ok(Self::Handshake),
                ("server/discover", _) | (_, Ok(Some(Self::PerRequest))) => {
                    Err(lacks(REVISION_KEY))
                }
                (_, family) => family.map(|_| Self::Handshake),
            };
        };
        let named = named.as_str().ok_or_else(|| lacks(REVISION_KEY))?;
        if let Some(headers) = headers {
            check_header(headers, REVISION_HEADER, named)?;
        }
        let family = Self::named(named)?;
        if family == Self::PerRequest {
            if !meta(CAPABILITIES_KEY).is_some_and(Value::is_object) {
                return Err(lacks(CAPABILITIES_KEY));
            }
            headers.map_or(Ok(()), |headers| check_routing(headers, request))?;
        }
        Ok(family)
    }

    fn named(revision: &str) -> Result<Self, RpcError> {
        match REVISIONS.iter().position(|known| *known == revision) {
            Some(0) => Ok(Self::PerRequest),
            Some(_) => Ok(Self::Handshake),
            None => Err(RpcError {
                data: Some(json!({"supported": REVISIONS, "requested": revision})),
                ..Kind::UnsupportedRevision.fault("this revision of MCP is not supported")
            }),
        }
    }
}

/// The revision that `initialize` settles on: the client's, or else the last that has a handshake.
pub fn negotiate(wanted: Option<&str>) -> &str {
    wanted
        .filter(|wanted| matches!(RevisionFamily::named(wanted), Ok(RevisionFamily::Handshake)))
        .unwrap_or(REVISIONS[1])
}

/// Whether the client may send a batch. The revision that took them out brought the header in.
pub fn allows_batches(headers: Option<&HeaderMap>) -> bool {
    let named = headers.and_then(|headers| header_text(headers, REVISION_HEADER));
    matches!(named, None | Some("2025-03-26" | "2024-11-05"))
}

fn check_routing(headers: &HeaderMap, request: &Request) -> Result<(), RpcError> {
    check_header(headers, "mcp-method", &request.method)?;
    match request.text("name") {
        Some(tool) if request.method == "tools/call" => check_header(headers, "mcp-name", tool),
        _ => Ok(()),
    }
}

fn check_header(headers: &HeaderMap, name: &str, in_body: &str) -> Result<(), RpcError> {
    let encoded = || format!("=?base64?{}?=", BASE64_STANDARD.encode(in_body));
    match headers.get_all(name).iter().collect::<Vec<_>>()[..] {
        [value] if value == in_body || (name == "mcp-name" && *value == encoded()) => Ok(()),
        _ => Err(Kind::HeaderMismatch
            .fault(format!("send the header `{name}` once, with the value that the body has"))),
    }
}

/// Every revision that is served, newest first.
pub const REVISIONS: [&str; 5] =
    ["2026-07-28", "2025-11-25", "2025-06-18", "2025-03-26", "2024-11-05"];
const REVISION_HEADER: &str = "mcp-protocol-version";
const REVISION_KEY: &str = "io.modelcontextprotocol/protocolVersion";
const CAPABILITIES_KEY: &str = "io.modelcontextprotocol/clientCapabilities";
