//! A request as a person may see it.

use base64::prelude::*;
use culvert_config::fields::sounds_secret;
use http::{HeaderMap, HeaderName, header};
use indexmap::IndexMap;
use serde::Serialize;
use serde_json::Value;

use super::Credential;
use crate::body::{Body, header_text, is_form};
use crate::call::AccountSession;
use crate::credentials::token::Token;
use crate::credentials::{REDACTED, Redaction, takes_credentials, unescaped_marks};
use crate::error::Result;
use crate::memory;
use crate::records::{self, Format};
use crate::upstream::{Request, USER_AGENT};

/// A request with `[redacted]` in place of each secret.
#[derive(Serialize)]
pub(super) struct RequestView {
    pub method: String,
    pub url: String,
    headers: IndexMap<String, String>,
    body: Value,
    /// What else a real call would do, and what is not shown as it is.
    #[serde(skip)]
    pub notes: Vec<&'static str>,
}

impl AccountSession {
    /// The view of `request`, which does not have its credential yet.
    pub(super) async fn view(
        &self,
        mut request: Request,
        credential: Credential,
    ) -> Result<RequestView> {
        let (account, mut notes) = (self.account(), Vec::new());
        let auth = account.auth(&self.integration)?;
        let context = self.engine.store.call_context(&account, auth).await?;
        let redaction = Redaction::new(&self.integration, auth, &context)?;
        if credential == Credential::Attached {
            if auth.body().is_some_and(|credentials| takes_credentials(credentials, &request)) {
                let limit = self.engine.limits.max_body_size;
                request.body = Body::Whole(request.body.read(limit, "--max-body-size").await?);
            }
            redaction.attach(&mut request)?;
            let lacks_token = !Token::new(&context).works_at(jiff::Timestamp::now());
            notes.extend((auth.token_source().is_some() && lacks_token).then_some(NEEDS_TOKEN));
            notes.extend(auth.client_certificate.as_ref().map(|_| HAS_CERTIFICATE));
            if let Some(csrf) = auth.csrf() {
                notes.extend(self.mark_csrf(&account, csrf, &mut request).await?);
            }
        }
        let Request { method, target, mut headers, body, .. } = request;
        headers.entry(header::USER_AGENT).or_insert(USER_AGENT);
        let body = match body.whole_if_within(MAX_SHOWN_BYTES).await? {
            Body::Whole(bytes) if bytes.len() <= MAX_SHOWN_BYTES => {
                memory::cover(4 * bytes.len()).await?;
                shown_body(&redaction.redactor.blank(&bytes), &headers, &mut notes)
            }
            _ => {
                notes.push(TOO_LARGE);
                Value::Null
            }
        };
        let joined = |name: &HeaderName| {
            let values = headers.get_all(name).iter();
            let values: Vec<_> = values.map(|it| String::from_utf8_lossy(it.as_bytes())).collect();
            // A file may have a key written into its `headers`, where `auth` does not know of it.
            match redaction.text(&values.join(", ")) {
                text if sounds_secret(name.as_str()) && !text.contains(REDACTED) => REDACTED.into(),
                text => text,
            }
        };
        let headers = headers.keys().map(|name| (name.to_string(), joined(name))).collect();
        Ok(RequestView {
            method: method.to_string(),
            url: redaction.url(&target)?,
            headers,
            body,
            notes,
        })
    }
}

impl RequestView {
    /// Each header that holds a secret, as `name: value`.
    pub fn credential_headers(&self) -> Vec<String> {
        let secret = self.headers.iter().filter(|(_, value)| value.contains(REDACTED));
        secret.map(|(name, value)| format!("{name}: {value}")).collect()
    }
}

/// JSON as its value, other text as a string, and anything else in base64.
fn shown_body(body: &[u8], headers: &HeaderMap, notes: &mut Vec<&'static str>) -> Value {
    let format = header_text(headers, header::CONTENT_TYPE).and_then(Format::of_content_type);
    match str::from_utf8(body) {
        Ok("") => Value::Null,
        Ok(text) if format == Some(Format::Json) => {
            records::to_value(body).unwrap_or_else(|_| text.into())
        }
        Ok(text) if is_form(headers) => unescaped_marks(text).into(),
        Ok(text) => text.into(),
        Err(_) => {
            notes.push(NOT_TEXT);
            BASE64_STANDARD.encode(body).into()
        }
    }
}

const MAX_SHOWN_BYTES: usize = 1 << 20;
const TOO_LARGE: &str = "the body is larger than 1 MiB, so it is not shown";
const NOT_TEXT: &str = "the body is not UTF-8, so it is shown in base64";
const NEEDS_TOKEN: &str = "the account has no current token, so a real call would get one first";
const HAS_CERTIFICATE: &str = "the connection would present the account's client certificate";
