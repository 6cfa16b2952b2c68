//! A provider's reply to a call, and the forms in which callers and rules may see it.

use std::sync::Arc;

use bytes::Bytes;
use culvert_config::expression::{Expression, Reads, Scope};
use culvert_config::resource::{Method, ResponseFormat};
use http::{HeaderMap, HeaderValue, StatusCode, header};
use serde_json::{Map, Value};

use super::reply_body::ReplyBody;
use crate::body::{header_text, to_json};
use crate::records::{self, Format, ReadError, Source};
use crate::wire::end_to_end;
use crate::wire::redact::Redactor;

/// A provider's reply, with the means to blank the credential in it.
pub(super) struct ProviderResponse {
    pub status: StatusCode,
    /// As they came. Only `public_headers` may be shown.
    pub headers: HeaderMap,
    pub body: Box<ReplyBody>,
    pub redactor: Arc<Redactor>,
}

impl ProviderResponse {
    /// How to read the body.
    pub fn source(&self, method: Option<&Method>) -> Source<'_> {
        let content_type = header_text(&self.headers, header::CONTENT_TYPE);
        let format = match method.and_then(|method| method.response_format) {
            Some(ResponseFormat::Json) => Format::Json,
            Some(ResponseFormat::Ndjson) => Format::Ndjson,
            Some(ResponseFormat::Xml) => Format::Xml,
            Some(ResponseFormat::Csv) => Format::Csv,
            None => {
                let disposition = header_text(&self.headers, header::CONTENT_DISPOSITION);
                Format::of_reply(content_type, disposition).unwrap_or(Format::Json)
            }
        };
        Source {
            format,
            content_type,
            content_encoding: header_text(&self.headers, header::CONTENT_ENCODING)
                .filter(|_| !self.body.is_inflated()),
        }
    }

    /// The headers that may leave Culvert, with the credential blanked. A cookie can stand for the
    /// credential, and the rest that are dropped speak of the provider's own connection or origin.
    pub fn public_headers(&self) -> HeaderMap {
        let mut headers = HeaderMap::with_capacity(self.headers.len() + 4);
        for (name, value) in end_to_end(&self.headers) {
            let is_dropped = matches!(
                name.as_str(),
                "set-cookie" | "alt-svc" | "strict-transport-security" | "date"
            );
            if !is_dropped {
                let blanked = match self.redactor.blank(value.as_bytes()) {
                    std::borrow::Cow::Borrowed(_) => Ok(value.clone()),
                    std::borrow::Cow::Owned(blanked) => {
                        self.body.log_echo();
                        HeaderValue::from_maybe_shared(Bytes::from(blanked))
                    }
                };
                if let Ok(blanked) = blanked {
                    headers.append(name, blanked);
                }
            }
        }
        headers
    }

    /// Whether `text`, which came with this reply, repeats one of the account's secrets.
    pub fn holds_secret(&self, text: &str) -> bool {
        *self.redactor.blank(text.as_bytes()) != *text.as_bytes()
    }

    /// The JSON text `json`, which came with this reply, as an error's `raw_response`.
    pub fn blanked_json(&self, json: &[u8]) -> Value {
        records::to_value(&self.redactor.blank(json)).unwrap_or_default()
    }

    /// `text`, which quotes this reply, as an error's message.
    pub fn blanked_text(&self, text: &str) -> String {
        String::from_utf8_lossy(&self.redactor.blank(text.as_bytes())).into_owned()
    }

    /// `{status, headers, body}`, as far as `rules` read them.
    pub fn scope<'a>(
        &self,
        body: Option<&[u8]>,
        rules: impl Iterator<Item = &'a Expression> + Clone,
    ) -> Scope {
        let is_read = |name| rules.clone().any(|rule| rule.reads(name) != Reads::Nothing);
        let mut scope = Scope::default().with("status", &self.status.as_u16().into());
        if is_read("headers") {
            scope = scope.with("headers", &self.header_values());
        }
        match body.filter(|_| is_read("body")) {
            Some(body) if body.len() > 2048 => scope.with_text("body", body.to_vec()),
            Some(body) => scope.clone().with_json("body", body).unwrap_or(scope),
            None => scope,
        }
    }

    /// The public headers as expressions see them: by lower-case name, repeats joined by commas.
    pub fn header_values(&self) -> Value {
        let headers = self.public_headers();
        let joined = |name| {
            headers
                .get_all(name)
                .iter()
                .map(|value| String::from_utf8_lossy(value.as_bytes()))
                .collect::<Vec<_>>()
                .join(", ")
        };
        headers
            .keys()
            .map(|name| (name.to_string(), joined(name).into()))
            .collect::<Map<_, _>>()
            .into()
    }

    /// Any body as JSON: converted if it is JSON or XML, else as a string, else null.
    pub fn json_lossy(&self, body: &Bytes, limits: records::Limits) -> Bytes {
        let source = self.source(None);
        let format = if source.format == Format::Xml { Format::Xml } else { Format::Json };
        let (source, reading) = (Source { format, ..source }, Default::default());
        records::tolerant_document(body.clone(), source, limits, &reading).unwrap_or_else(|_| {
            // Zero bytes go, so that a credential in UTF-16 text is still found and blanked.
            let text = self
                .inflate(body, limits.record_bytes)
                .ok()
                .map(|plain| String::from_utf8_lossy(&plain).replace('\0', ""));
            to_json(&text).into()
        })
    }

    /// `body` without its content encoding.
    pub fn inflate(&self, body: &Bytes, limit: usize) -> Result<Bytes, ReadError> {
        records::inflate(body.clone(), self.source(None).content_encoding, limit)
    }
}
