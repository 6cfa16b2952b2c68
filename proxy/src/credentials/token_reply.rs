//! A reply that may hold a token, and the places where it may.

use bytes::Bytes;
use culvert_config::auth::TokenLocation;
use culvert_config::path::find;
use http::{HeaderMap, HeaderName, StatusCode, header};
use serde_json::{Map, Value, json};

use super::cookies::Cookies;
use crate::body::{header_text, is_form};
use crate::error::Result;
use crate::records::{self, Format, Source};
use crate::upstream::Response;
use crate::wire::query;

/// A reply that was read whole. All of it is secret.
pub struct TokenReply {
    pub status: StatusCode,
    pub headers: HeaderMap,
    /// JSON, XML or a form as a value, a web page as null, and anything else as text.
    pub body: Value,
}

impl TokenReply {
    /// The largest body that is read.
    pub const MAX_BYTES: usize = 1 << 20;

    pub async fn read(Response { status, headers, mut body }: Response) -> Result<Self> {
        Ok(Self::new(status, headers, body.read(Self::MAX_BYTES).await?))
    }

    pub fn new(status: StatusCode, headers: HeaderMap, body: Bytes) -> Self {
        Self { status, body: parse(&headers, body).unwrap_or_default(), headers }
    }

    /// Whether the request succeeded. A login form answers with a redirect.
    pub fn is_accepted(&self) -> bool {
        self.status.is_success() || matches!(self.status.as_u16(), 302 | 303)
    }

    /// The token at `location`, unless the reply is a failure or has none there.
    pub fn token(&self, location: &TokenLocation) -> Option<String> {
        let body = Some(&self.body).filter(|_| self.status.is_success());
        let token = match location {
            TokenLocation::Body(path) => find(body?, path)?.as_str()?.to_owned(),
            // A sentence is an error message.
            TokenLocation::Text => {
                body?.as_str().filter(|text| !text.contains(char::is_whitespace))?.to_owned()
            }
            TokenLocation::Header(name) => {
                let value = header_text(&self.headers, name)?;
                let scheme = value.split_once(' ').filter(|it| it.0.eq_ignore_ascii_case("bearer"));
                scheme.map_or(value, |(_, token)| token).trim().to_owned()
            }
            TokenLocation::Cookie(name) => Cookies::set_by(&self.headers).0.remove(name)?,
        };
        Some(token).filter(|token| self.is_accepted() && !token.is_empty())
    }

    /// What a later request of a login may read.
    pub fn into_step(self) -> Value {
        let text =
            |name: &HeaderName| Some((name.to_string(), header_text(&self.headers, name)?.into()));
        let headers: Map<String, Value> = self.headers.keys().filter_map(text).collect();
        json!({"body": self.body, "headers": headers, "cookies": Cookies::set_by(&self.headers)})
    }
}

/// Logins often mislabel their replies, so JSON and XML are told by their bytes.
fn parse(headers: &HeaderMap, body: Bytes) -> Option<Value> {
    let limits = records::Limits { record_bytes: TokenReply::MAX_BYTES, ..Default::default() };
    let content_type = header_text(headers, header::CONTENT_TYPE);
    let coding = header_text(headers, header::CONTENT_ENCODING);
    let read = |format| {
        let source = Source { format, content_type, content_encoding: coding };
        records::to_value(&records::document(body.clone(), source, limits).ok()?).ok()
    };
    if let Some(json) = read(Format::Json).filter(|json| !json.is_number()) {
        return Some(json);
    }
    let plain = records::inflate(body.clone(), coding, limits.record_bytes).ok()?;
    let text = String::from_utf8_lossy(&plain);
    let text = text.trim_start_matches('\u{feff}').trim();
    if let Some(xml) = read(Format::Xml) {
        let is_page = xml.as_object()?.keys().any(|root| root.eq_ignore_ascii_case("html"));
        Some(xml).filter(|_| !is_page)
    } else if is_form(headers) {
        query::nest(query::pairs(text)).ok().map(Value::from)
    } else {
        (!text.starts_with('<')).then(|| text.into())
    }
}
