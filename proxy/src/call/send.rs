//! Sends a request with the account's credential on it. Every request to a provider leaves here.

use std::sync::Arc;

use culvert_config::resource::ResponseFormat;
use http::{HeaderValue, header};

use super::AccountSession;
use super::dry_run::{self, Credential};
use super::plan::Plan;
use super::redirect::SeeOther;
use super::reply_body::ReplyBody;
use super::response::ProviderResponse;
use crate::body::Body;
use crate::cohort;
use crate::credentials::{attach, takes_credentials};
use crate::error::Result;
use crate::store::account::Account;
use crate::sync::lock;
use crate::upstream::draft::RequestBuilder;
use crate::upstream::{Request, Response, Target};
use crate::wire::redact::Redactor;

impl AccountSession {
    /// The account, with a token that can be used now.
    pub(super) async fn ready_account(&self) -> Result<Arc<Account>> {
        if self.holds_requests() {
            return Ok(self.account());
        }
        self.secure_access().await?;
        let account = self.engine.credentials.ready(&self.integration, self.account()).await?;
        *lock(&self.account) = account.clone();
        Ok(account)
    }

    /// The same, unless the prepared credential can be used.
    pub(super) async fn ready_unless_prepared(&self) -> Result<Option<Arc<Account>>> {
        match self.prepared() {
            Some(_) => Ok(None),
            None => Box::pin(self.ready_account()).await.map(Some),
        }
    }

    /// Sends `request` with the prepared credential, or else that of the account, which may be
    /// `ready` already.
    pub(super) async fn send_ready(
        &self,
        ready: Option<Arc<Account>>,
        mut request: Request,
    ) -> Result<ProviderResponse> {
        if self.is_dry_run() {
            Box::pin(self.intercept(&mut request, Credential::Attached)).await?;
        }
        if let Some(redactor) = self.attach_prepared(&mut request) {
            return self.transmit(request, redactor).await;
        }
        Box::pin(async {
            match ready {
                Some(account) => self.send(&account, request).await,
                None => self.send(&*self.ready_account().await?, request).await,
            }
        })
        .await
    }

    pub(super) async fn send(
        &self,
        account: &Account,
        mut request: Request,
    ) -> Result<ProviderResponse> {
        let auth = account.auth(&self.integration)?;
        if auth.body().is_some_and(|credentials| takes_credentials(credentials, &request)) {
            let reading = request.body.read(self.engine.limits.max_body_size, "--max-body-size");
            request.body = Body::Whole(Box::pin(reading).await?);
        }
        match auth.csrf() {
            Some(csrf) => Box::pin(self.send_with_csrf(account, csrf, request)).await,
            None => self.send_authenticated(account, request, &[], |_| Ok(())).await,
        }
    }

    /// Sends `request` with the credential, and what `add` puts beside it. Its `secrets` are blanked too.
    pub(super) async fn send_authenticated(
        &self,
        account: &Account,
        mut request: Request,
        secrets: &[&str],
        add: impl FnOnce(&mut Request) -> Result<()>,
    ) -> Result<ProviderResponse> {
        let auth = account.auth(&self.integration)?;
        let context = self.engine.store.call_context(account, auth).await?;
        let redactor = attach(&self.integration, auth, &context, &mut request)?.and(secrets);
        add(&mut request)?;
        self.transmit(request, redactor).await
    }

    /// Sends `request` as it is.
    pub(super) async fn transmit(
        &self,
        request: Request,
        redactor: Redactor,
    ) -> Result<ProviderResponse> {
        if self.holds_requests() {
            return Err(dry_run::held());
        }
        self.secure_access().await?;
        let redactor = Arc::new(redactor);
        let Response { status, headers, body } = self.engine.upstream.send(request).await?;
        let length = body.length();
        let body =
            ReplyBody::new(status, &headers, body, redactor.clone(), self.request_log.clone());
        let response = ProviderResponse { status, headers, body, redactor };
        cohort::end_stage_with_body(length).await;
        self.observe_reply(&response);
        self.note_rate_limit(&response, None).await;
        Ok(response)
    }

    /// Sends a method's request, and follows its redirects.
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
            draft.headers.entry(header::ACCEPT).or_insert(PREFERS_JSON);
        }
        let (response, address) = self.follow(plan, draft, SeeOther::Follow).await?;
        self.accept_head(plan, &response).await?;
        Ok((response, address))
    }
}

pub(super) const PREFERS_JSON: HeaderValue =
    HeaderValue::from_static("application/json, */*;q=0.5");
