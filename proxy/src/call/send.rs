//! Sends a request with the account's credential on it. This is the only caller of `attach`.

use std::sync::Arc;

use culvert_config::resource::ResponseFormat;
use http::{HeaderValue, header};

use super::AccountSession;
use super::plan::Plan;
use super::reply_body::ReplyBody;
use super::response::ProviderResponse;
use crate::body::header_text;
use crate::credentials::attach;
use crate::error::{Code, Result};
use crate::store::account::Account;
use crate::sync::lock;
use crate::upstream::draft::RequestBuilder;
use crate::upstream::{Request, Response, Target};

impl AccountSession {
    /// The account, with a token that can be used now.
    pub(super) async fn ready_account(&self) -> Result<Arc<Account>> {
        self.secure_access().await?;
        let account = self.engine.credentials.ready(&self.integration, self.account()).await?;
        *lock(&self.account) = account.clone();
        Ok(account)
    }

    pub(super) async fn send(
        &self,
        account: &Account,
        mut request: Request,
    ) -> Result<ProviderResponse> {
        self.secure_access().await?;
        let auth = account.auth(&self.integration)?;
        let context = self.engine.store.call_context(account, auth).await?;
        let redactor = Arc::new(attach(&self.integration, auth, &context, &mut request)?);
        let Response { status, headers, body } = self.engine.upstream.send(request).await?;
        let body =
            ReplyBody::new(status, &headers, body, redactor.clone(), self.request_log.clone());
        let response = ProviderResponse { status, headers, body, redactor };
        self.note_rate_limit(&response, None).await;
        Ok(response)
    }

    /// Sends a method's request. A redirect is followed only within the origin that gave it.
    pub(super) async fn response_to(
        &self,
        plan: &Plan,
        draft: RequestBuilder,
    ) -> Result<ProviderResponse> {
        self.response_and_address(plan, draft).await.map(|(response, _)| response)
    }

    /// The same, with the address that answered.
    pub(super) async fn response_and_address(
        &self,
        plan: &Plan,
        mut draft: RequestBuilder,
    ) -> Result<(ProviderResponse, Target)> {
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
            let response =
                self.send(&*self.ready_account().await?, draft.clone().finish()?).await?;
            let keeps_request = matches!(response.status.as_u16(), 307 | 308)
                || (response.status.is_redirection() && draft.method.is_safe());
            let Some(location) =
                header_text(&response.headers, header::LOCATION).filter(|_| keeps_request)
            else {
                self.accept_head(plan, &response).await?;
                return Ok((response, draft.target));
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

const MAX_REDIRECTS: usize = 6;
