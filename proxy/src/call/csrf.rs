//! The CSRF token that a provider wants on writes, and the cookies that came with it.
//!
//! Each replica fetches its own, and keeps it only in memory, sealed for one account as it then was.
//! So new credentials never ride on the session of the old.

use std::sync::{Arc, Mutex};
use std::time::Duration;

use bytes::Bytes;
use culvert_config::auth::{Csrf, TokenLocation};
use http::{HeaderValue, StatusCode};
use moka::sync::Cache;
use serde::{Deserialize, Serialize};
use zeroize::Zeroizing;

use super::AccountSession;
use super::response::ProviderResponse;
use crate::body::{header_text, to_json};
use crate::credentials::{Cookies, REDACTED, TokenReply, set_secret_header};
use crate::error::{Code, Result};
use crate::store::account::Account;
use crate::sync::lock;
use crate::upstream::Request;
use crate::upstream::draft::RequestBuilder;

/// The sealed tokens of this process, by account.
pub(super) struct CsrfTokens(Cache<String, Arc<Slot>>);

#[derive(Default)]
struct Slot {
    sealed: Mutex<Option<Vec<u8>>>,
    /// Held during a fetch, so that calls which come together share one session.
    turn: tokio::sync::Mutex<()>,
}

/// A token and its cookies.
#[derive(Serialize, Deserialize)]
struct CsrfToken {
    value: String,
    cookies: Cookies,
}

/// One call's use of its account's token.
struct CsrfSession<'a> {
    session: &'a AccountSession,
    account: &'a Account,
    csrf: &'a Csrf,
    fetch: RequestBuilder,
    slot: Arc<Slot>,
    binding: Zeroizing<Vec<u8>>,
}

impl AccountSession {
    /// Sends `request`, with the token if it is a write. A write whose token is refused is sent once
    /// more, with a new one.
    pub(super) async fn send_with_csrf(
        &self,
        account: &Account,
        csrf: &Csrf,
        request: Request,
    ) -> Result<ProviderResponse> {
        let session = CsrfSession::new(self, account, csrf).await?;
        let mut response = match session.is_needed_by(&request) {
            true => session.write(request).await?,
            false => session.read(request).await?,
        };
        // A caller can ask for a token itself, as SDKs do.
        if response.headers.contains_key(&csrf.header) && !says_required(csrf, &response) {
            response.headers.insert(&csrf.header, HeaderValue::from_static(REDACTED));
        }
        Ok(response)
    }

    /// Marks where `request` would carry the token and its cookies, and fetches neither. Gives a
    /// note if a real call would have to.
    pub(super) async fn mark_csrf(
        &self,
        account: &Account,
        csrf: &Csrf,
        request: &mut Request,
    ) -> Result<Option<&'static str>> {
        let session = CsrfSession::new(self, account, csrf).await?;
        if !session.is_needed_by(request) {
            return Ok(None);
        }
        set_secret_header(request, &csrf.header, REDACTED.to_owned())?;
        let Some(token) = session.stored() else {
            return Ok(Some(
                "a real call would fetch a CSRF token first, and send its cookies too",
            ));
        };
        if !token.cookies.0.is_empty() {
            set_secret_header(request, &http::header::COOKIE, REDACTED.to_owned())?;
        }
        Ok(None)
    }
}

impl<'a> CsrfSession<'a> {
    async fn new(
        session: &'a AccountSession,
        account: &'a Account,
        csrf: &'a Csrf,
    ) -> Result<Self> {
        let auth = account.auth(&session.integration)?;
        let context = session.engine.store.call_context(account, auth).await?;
        let mut fetch =
            RequestBuilder::render(&csrf.request, session.base_target()?, context.values())?;
        fetch.headers = session.with_file_headers(fetch.headers)?;
        if matches!(&csrf.location, TokenLocation::Header(name) if *name == csrf.header) {
            fetch.headers.entry(&csrf.header).or_insert(HeaderValue::from_static("Fetch"));
        }
        let binding = to_json(&("csrf", &account.id, &auth.name, fetch.target.origin(), &*context));
        let slot = session.engine.csrf_tokens.0.get_with_by_ref(&account.id, Arc::default);
        Ok(Self { session, account, csrf, fetch, slot, binding: binding.into() })
    }

    fn is_needed_by(&self, request: &Request) -> bool {
        !request.method.is_safe() && request.target.origin() == self.fetch.target.origin()
    }

    async fn read(&self, request: Request) -> Result<ProviderResponse> {
        let token = self.stored();
        let secrets: Vec<&str> = token.iter().flat_map(CsrfToken::secrets).collect();
        self.session.send_authenticated(self.account, request, &secrets, |_| Ok(())).await
    }

    async fn write(&self, mut request: Request) -> Result<ProviderResponse> {
        let mut second_try = request.try_clone();
        if second_try.is_none() {
            // An upload that streams has one try, so it does not risk a token that has expired.
            *lock(&self.slot.sealed) = None;
        }
        loop {
            let token = match self.stored_or_fetched().await? {
                Ok(token) => token,
                Err(refusal) => return Ok(refusal),
            };
            let add = |request: &mut Request| {
                set_secret_header(request, &self.csrf.header, token.value.clone())?;
                token.cookies.add_to(request)
            };
            let secrets: Vec<&str> = token.secrets().collect();
            let response =
                self.session.send_authenticated(self.account, request, &secrets, add).await?;
            let is_refused = self.csrf.refused_on.contains(&response.status.as_u16().into())
                || (response.status == StatusCode::FORBIDDEN
                    && says_required(self.csrf, &response));
            if is_refused || response.status == StatusCode::UNAUTHORIZED {
                self.forget(&token);
            }
            match second_try.take().filter(|_| is_refused) {
                Some(again) => request = again,
                None => return Ok(response),
            }
        }
    }

    /// A token, or the reply that refused the credential or limited the call, which is the call's own.
    async fn stored_or_fetched(&self) -> Result<Result<CsrfToken, ProviderResponse>> {
        let _turn = tokio::time::timeout(MAX_WAIT, self.slot.turn.lock()).await.map_err(|_| {
            let cause = "the CSRF token is still being fetched, so nothing was sent; try again";
            Code::Unavailable.error(cause).with_retry_after(1)
        })?;
        if let Some(token) = self.stored() {
            return Ok(Ok(token));
        }
        let request = self.fetch.clone().finish()?;
        let mut response =
            self.session.send_authenticated(self.account, request, &[], |_| Ok(())).await?;
        let body = match (response.status, &self.csrf.location) {
            (StatusCode::UNAUTHORIZED | StatusCode::TOO_MANY_REQUESTS, _) => {
                return Ok(Err(response));
            }
            (_, TokenLocation::Header(_) | TokenLocation::Cookie(_)) => Bytes::new(),
            _ => response.body.read(TokenReply::MAX_BYTES).await?,
        };
        let reply = TokenReply::new(response.status, response.headers, body);
        let value =
            reply.token(&self.csrf.location).filter(|it| !it.eq_ignore_ascii_case(REQUIRED));
        let Some(value) = value else {
            return Err(Code::UpstreamMalformed.error(format!(
                "the request for a CSRF token was answered {} without one, so nothing was written",
                reply.status.as_u16()
            )));
        };
        let token = CsrfToken { value, cookies: Cookies::set_by(&reply.headers) };
        let json = Zeroizing::new(to_json(&token));
        *lock(&self.slot.sealed) = (json.len() <= MAX_STORED_BYTES)
            .then(|| self.session.engine.store.vault.seal_ticket(&self.binding, &json));
        Ok(Ok(token))
    }

    fn stored(&self) -> Option<CsrfToken> {
        self.open(lock(&self.slot.sealed).as_ref()?)
    }

    fn open(&self, sealed: &[u8]) -> Option<CsrfToken> {
        let json = self.session.engine.store.vault.open_ticket(&self.binding, sealed)?;
        serde_json::from_slice(&json).ok()
    }

    /// Drops `refused`, unless another call has replaced it already.
    fn forget(&self, refused: &CsrfToken) {
        lock(&self.slot.sealed).take_if(|sealed| {
            self.open(sealed)
                .is_none_or(|it| it.value == refused.value && it.cookies.0 == refused.cookies.0)
        });
    }
}

impl CsrfToken {
    /// What is blanked in replies. A short cookie is a setting, such as `sap-client=100`.
    fn secrets(&self) -> impl Iterator<Item = &str> {
        let cookies =
            self.cookies.0.values().filter(|value| value.len() >= MIN_SECRET_COOKIE_BYTES);
        [&self.value].into_iter().chain(cookies).map(String::as_str)
    }
}

impl Default for CsrfTokens {
    fn default() -> Self {
        Self(Cache::builder().max_capacity(MAX_ACCOUNTS).time_to_idle(IDLE_TIME).build())
    }
}

fn says_required(csrf: &Csrf, response: &ProviderResponse) -> bool {
    header_text(&response.headers, &csrf.header).is_some_and(|it| it.eq_ignore_ascii_case(REQUIRED))
}

const REQUIRED: &str = "Required";
const MIN_SECRET_COOKIE_BYTES: usize = 16;
const MAX_STORED_BYTES: usize = 8 << 10;
const MAX_ACCOUNTS: u64 = 2048;
/// SAP ends an idle session after half an hour, unless it is told otherwise.
const IDLE_TIME: Duration = Duration::from_secs(30 * 60);
const MAX_WAIT: Duration = Duration::from_secs(30);
