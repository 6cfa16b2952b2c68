//! Sends a request with the account's credential on it. This is the only caller of `attach`.

use std::sync::Arc;

use bytes::Bytes;
use culvert_config::resource::{Method, ResponseFormat};
use http::{HeaderMap, HeaderValue, StatusCode, header};
use serde_json::{Map, Value};

use super::Connected;
use super::plan::Plan;
use crate::body::header_text;
use crate::credentials::attach;
use crate::error::{Code, Result};
use crate::records::{Format, Source};
use crate::store::account::Account;
use crate::sync::lock;
use crate::upstream::draft::Draft;
use crate::upstream::{Request, Response, ResponseBody, Target};
use crate::wire::end_to_end;
use crate::wire::redact::Redactor;

/// A provider's reply, with the means to blank the credential in it.
pub(super) struct Answer {
    pub status: StatusCode,
    /// As they came. Only `public_headers` may be shown.
    pub headers: HeaderMap,
    pub body: ResponseBody,
    pub redactor: Redactor,
}

impl Connected {
    /// The account, with a token that can be used now.
    pub(super) async fn ready_account(&self) -> Result<Arc<Account>> {
        let account = self.engine.credentials.ready(&self.integration, self.account()).await?;
        *lock(&self.account) = account.clone();
        Ok(account)
    }

    pub(super) async fn send(&self, account: &Account, mut request: Request) -> Result<Answer> {
        let auth = account.auth(&self.integration)?;
        let context = self.engine.store.call_context(account, auth).await?;
        let redactor = attach(&self.integration, auth, &context, &mut request)?;
        let Response { status, headers, body } = self.engine.upstream.send(request).await?;
        let answer = Answer { status, headers, body, redactor };
        self.note_rate_limit(&answer, None).await;
        Ok(answer)
    }

    /// Sends a method's request. A redirect is followed only within the origin that gave it.
    pub(super) async fn answer_of(&self, plan: &Plan, draft: Draft) -> Result<Answer> {
        self.answer_and_address(plan, draft).await.map(|(answer, _)| answer)
    }

    /// The same, with the address that answered.
    pub(super) async fn answer_and_address(
        &self,
        plan: &Plan,
        mut draft: Draft,
    ) -> Result<(Answer, Target)> {
        draft.headers.entry(header::ACCEPT_ENCODING).or_insert(HeaderValue::from_static("gzip"));
        if plan.method.response_format.is_none_or(|format| format == ResponseFormat::Json) {
            draft
                .headers
                .entry(header::ACCEPT)
                .or_insert(HeaderValue::from_static("application/json, */*;q=0.5"));
        }
        if plan.method.is_overridden
            && !self
                .integration
                .own_hosts
                .allow(draft.target.site(), self.account().context.values())
        {
            return Err(Code::UpstreamNotAllowed
                .error("a method that an override wrote can reach only the account's own host"));
        }
        for _ in 0..MAX_REDIRECTS {
            let answer = self.send(&*self.ready_account().await?, draft.clone().finish()?).await?;
            let keeps_request = matches!(answer.status.as_u16(), 307 | 308)
                || (answer.status.is_redirection() && draft.method.is_safe());
            let Some(location) =
                header_text(&answer.headers, header::LOCATION).filter(|_| keeps_request)
            else {
                return Ok((answer, draft.target));
            };
            let elsewhere = "the provider redirected to another host, where the credential does not follow; /raw returns the redirect";
            let next = draft
                .target
                .join(location)
                .ok()
                .filter(|next| next.origin() == draft.target.origin());
            draft.target = next.ok_or_else(|| Code::UpstreamNotAllowed.error(elsewhere))?;
        }
        Err(Code::UpstreamMalformed.error("the provider redirected too many times"))
    }
}

impl Answer {
    /// How to read the body.
    pub fn source(&self, method: Option<&Method>) -> Source<'_> {
        let content_type = header_text(&self.headers, header::CONTENT_TYPE);
        let format = match method.and_then(|method| method.response_format) {
            Some(ResponseFormat::Json) => Format::Json,
            Some(ResponseFormat::Ndjson) => Format::Ndjson,
            Some(ResponseFormat::Xml) => Format::Xml,
            Some(ResponseFormat::Csv) => Format::Csv,
            None => content_type.and_then(Format::of_content_type).unwrap_or(Format::Json),
        };
        Source {
            format,
            content_type,
            content_encoding: header_text(&self.headers, header::CONTENT_ENCODING),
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
}

const MAX_REDIRECTS: usize = 6;
