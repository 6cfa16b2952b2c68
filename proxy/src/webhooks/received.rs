//! A provider's request, and what expressions see of it.

use bytes::Bytes;
use culvert_config::expression::Scope;
use http::{HeaderMap, HeaderName, Method, header};
use serde_json::{Map, Value};

use crate::body::{header_text, is_form};
use crate::call::{Payload, Query};
use crate::error::{Error, Result};
use crate::limits::Limits;
use crate::records::{self, Format, Source};

/// A request as it came.
pub struct Received {
    /// The method.
    pub method: Method,
    /// The URL as the provider knows it.
    pub url: String,
    /// The headers.
    pub headers: HeaderMap,
    /// The body.
    pub body: Bytes,
}

impl Received {
    /// `headers` and `query`, without the headers that may hold a secret.
    pub(super) fn head_scope(&self, secret_header: Option<&HeaderName>) -> Scope {
        let is_shown = |name: &&HeaderName| {
            ![Some(&header::AUTHORIZATION), Some(&header::COOKIE), secret_header]
                .contains(&Some(*name))
        };
        let headers: Map<String, Value> = (self.headers.keys().filter(is_shown))
            .filter_map(|name| Some((name.to_string(), header_text(&self.headers, name)?.into())))
            .collect();
        let query = self.url.split_once('?').and_then(|(_, query)| parameters(query).ok());
        Scope::default().with("headers", &headers.into()).with("query", &query.unwrap_or_default())
    }

    /// `scope` with the `body`: JSON, XML or a form as a value, and anything else as text.
    pub(super) fn with_body(&self, scope: Scope, limits: &Limits) -> Result<Scope> {
        let limits = Limits { max_body_size: limits.max_webhook_size, ..*limits };
        let content_type = header_text(&self.headers, header::CONTENT_TYPE);
        let json = match Payload::read(self.body.clone(), &self.headers, &limits)? {
            Payload::None => return Ok(scope),
            Payload::Json(json) => json,
            Payload::Other(xml, _)
                if content_type.and_then(Format::of_content_type) == Some(Format::Xml) =>
            {
                let source = Source { format: Format::Xml, content_type, content_encoding: None };
                records::document(xml, source, limits.records()).map_err(|error| {
                    Error::invalid(format!("the body cannot be read as XML: {error}"))
                })?
            }
            Payload::Other(bytes, _) => {
                let text = String::from_utf8_lossy(&bytes);
                let body = if is_form(&self.headers) { parameters(&text)? } else { text.into() };
                return Ok(scope.with("body", &body));
            }
        };
        Ok(scope.with_json("body", &json)?)
    }
}

/// Text, or a number as text.
pub fn text_of(value: &Value) -> Option<String> {
    match value {
        Value::String(text) if !text.is_empty() => Some(text.clone()),
        Value::Number(number) => Some(number.to_string()),
        _ => None,
    }
}

/// The items of a list. A lone value is a list of one, and nothing or null a list of none.
pub fn items_of(value: Option<Value>) -> Vec<Value> {
    match value {
        None | Some(Value::Null) => Vec::new(),
        Some(Value::Array(items)) => items,
        Some(lone) => vec![lone],
    }
}

fn parameters(encoded: &str) -> Result<Value> {
    Ok(Query::parse(encoded)?.values().clone().into())
}
