//! Revoking a grant at its provider (RFC 7009), before its account is deleted.
//!
//! A refresh that went on beside this would leave a token that nobody revokes. So the account is
//! first taken out of use, in a write that waits for any exchange and that every replica heeds.

use std::collections::HashMap;
use std::time::Duration;

use culvert_config::Integration;
use culvert_config::auth::{Auth, Client, RevocationEndpoint};
use culvert_config::request::BodyFormat;
use culvert_vault::Change;
use futures_util::{StreamExt, TryStreamExt, stream};
use http::{StatusCode, header};
use serde::Serialize;
use tokio::time::{sleep, timeout};
use utoipa::ToSchema;

use super::Credentials;
use super::attach::approve;
use super::exchange::{authenticate, post};
use super::refresh::still_refreshing;
use super::token::{Token, is_consented};
use super::token_reply::TokenReply;
use crate::error::{Code, Error, Result};
use crate::store::account::{Account, AccountSecrets, Status};
use crate::store::refresh_lease::{LEASE_TIME, RefreshLease};
use crate::store::token::SecretHash;
use crate::upstream::Request;
use crate::upstream::draft::add_headers;

/// Revokes the grants of accounts that are about to be deleted, each once.
pub(crate) struct Revoker<'a> {
    credentials: &'a Credentials,
    /// By the account's id: which tokens were sent, and what came of it.
    tried: HashMap<String, (SecretHash, Revocation)>,
}

/// What became of an account's grant at its provider.
#[derive(Clone, Serialize, ToSchema)]
pub(crate) struct Revocation {
    pub outcome: RevocationOutcome,
    /// Why it was not revoked, or what is left to do. Never a provider's words.
    detail: Option<String>,
}

/// Unless it is `revoked`, the credential may still work at the provider.
#[derive(Clone, Copy, PartialEq, Serialize, ToSchema)]
#[serde(rename_all = "snake_case")]
pub(crate) enum RevocationOutcome {
    /// The provider accepted the revocation.
    Revoked,
    /// It refused or could not be reached, or the account could not be opened.
    Failed,
    /// The account has no token, or its file no `revoke_url`.
    Unsupported,
    /// The request said `revoke=false`.
    Skipped,
}

/// One account's way to its revocation endpoint.
struct Endpoint<'a> {
    integration: &'a Integration,
    auth: &'a Auth,
    client: &'a Client,
    revocation: &'a RevocationEndpoint,
}

impl<'a> Revoker<'a> {
    pub fn new(credentials: &'a Credentials) -> Self {
        Self { credentials, tried: HashMap::new() }
    }

    /// What became of the grant that `account` has now. `None` if it is still to be revoked,
    /// which goes for an account without a token too: it may be getting its first.
    pub fn outcome(&self, account: &Account) -> Option<Revocation> {
        let Ok(integration) = self.credentials.store.integration(&account.integration) else {
            return Some(Revocation::failed("the integration's file is not loaded"));
        };
        match Endpoint::new(&integration, account) {
            Err(unsupported) => Some(unsupported),
            Ok(_) => (self.tried.get(&account.id))
                .filter(|(tokens, _)| tokens.matches(&self.fingerprint(account)))
                .map(|(_, revocation)| revocation.clone()),
        }
    }

    /// The same for the account `id`, which fails to open with `error`. Its key may have gone only
    /// since its grant was revoked.
    pub fn outcome_unopened(&self, id: &str, error: &Error) -> Revocation {
        let earlier = self.tried.get(id).map(|(_, revocation)| revocation.clone());
        earlier.unwrap_or_else(|| Revocation::failed(error.message()))
    }

    /// Revokes the grants of `accounts`. It fails only if the vault does.
    pub async fn revoke(&mut self, accounts: Vec<Account>) -> Result<()> {
        let each: Vec<_> = accounts.into_iter().map(|account| self.revoke_one(account)).collect();
        let tried: Vec<_> = stream::iter(each).buffer_unordered(AT_ONCE).try_collect().await?;
        self.tried.extend(tried.into_iter().flatten());
        Ok(())
    }

    async fn revoke_one(
        &self,
        seen: Account,
    ) -> Result<Option<(String, (SecretHash, Revocation))>> {
        let suspending = timeout(2 * LEASE_TIME, self.suspend(&seen)).await;
        let account = match suspending.map_err(|_| still_refreshing())? {
            Ok(Some(account)) => account,
            Ok(None) => return Ok(None),
            Err(error) if is_outage(&error) => return Err(error),
            // What cannot be written any more cannot be refreshed either.
            Err(_) => seen,
        };
        let revocation = match self.send_tokens(&account).await {
            Ok(revocation) => revocation,
            Err(error) if is_outage(&error) => return Err(error),
            Err(error) => Revocation::failed(error.message()),
        };
        Ok(Some((account.id.clone(), (self.fingerprint(&account), revocation))))
    }

    /// Stops the account's calls and refreshes, and gives it with its last tokens. `None` if it has
    /// been deleted, or given to another tenant, since it was `seen`.
    async fn suspend(&self, seen: &Account) -> Result<Option<Account>> {
        let store = &self.credentials.store;
        let _lock = store.vault.lock(&format!("refresh/{}", seen.id)).await?;
        loop {
            // The account is read first. Each write of a lease also writes it, so a later one conflicts.
            let account = store.get_fresh::<Account>(&seen.id).await?;
            let is_same =
                |it: &Account| (&it.environment, &it.tenant) == (&seen.environment, &seen.tenant);
            let Some(mut account) = account.filter(|it| is_same(it)) else { return Ok(None) };
            let lease = store.get_fresh::<RefreshLease>(&seen.id).await?;
            if store.vault.can_lose_locks() && lease.is_some_and(|lease| lease.is_live()) {
                sleep(POLL).await;
                continue;
            }
            (account.status, account.last_error) = (Status::NeedsReauth, Some(SUSPENDED.into()));
            let mut change = Change::new();
            // Not `save`: subscribers would ask the customer to connect again.
            account.put(&mut change);
            if store.try_commit(change).await? {
                return Ok(Some(account.into_inner()));
            }
        }
    }

    async fn send_tokens(&self, account: &Account) -> Result<Revocation> {
        let store = &self.credentials.store;
        let integration = store.integration(&account.integration)?;
        let endpoint = match Endpoint::new(&integration, account) {
            Ok(endpoint) => endpoint,
            Err(unsupported) => return Ok(unsupported),
        };
        let app = store.oauth_app(&account.environment, &account.integration).await?;
        let context = account.context_over(app.as_deref());
        let mut outcomes = Vec::new();
        for (kind, token) in endpoint.tokens(&context) {
            // The first token decides. The access token follows a refresh token because a server
            // only SHOULD end it with that (RFC 7009 §2.1), and some refuse one that has ended.
            let pauses = if outcomes.is_empty() { &PAUSES[..] } else { &[] };
            outcomes.push(self.send(|| endpoint.request(&context, kind, token), pauses).await);
        }
        if outcomes.into_iter().next().transpose()?.is_none() {
            return Ok(Revocation::unsupported("the account has no token to revoke"));
        }
        let detail = (!is_consented(endpoint.auth)).then(|| CLIENT_REMAINS.to_owned());
        Ok(Revocation { outcome: RevocationOutcome::Revoked, detail })
    }

    /// Sends a request, and again after each of `pauses` while its failure is transient.
    async fn send(&self, request: impl Fn() -> Result<Request>, pauses: &[Duration]) -> Result<()> {
        let mut pauses = pauses.iter();
        loop {
            let outcome = timeout(TIMEOUT, self.send_once(request()?)).await.map_err(|_| {
                Code::UpstreamTimeout.error("the revocation endpoint did not answer in time")
            })?;
            let is_transient = |error: &Error| {
                matches!(error.code(), Code::Unavailable | Code::UpstreamUnreachable)
            };
            match pauses.next() {
                Some(pause) if outcome.as_ref().is_err_and(is_transient) => sleep(*pause).await,
                _ => return outcome,
            }
        }
    }

    async fn send_once(&self, request: Request) -> Result<()> {
        let TokenReply { status, body, .. } =
            TokenReply::read(self.credentials.upstream.send(request).await?).await?;
        // Some providers tell of a failure under a 200.
        let error = body.get("error").filter(|error| !error.is_null());
        if status.is_success() && error.is_none() {
            return Ok(());
        }
        let code = ERRORS.into_iter().find(|code| error.is_some_and(|said| said == code));
        let code = code.or(error.map(|_| "with an error")).unwrap_or_default();
        let words = format!("the revocation endpoint answered {} {code}", status.as_u16());
        // RFC 7009 §2.2.1: after a 503 the token still exists, and the client may try again.
        let is_transient = status.is_server_error() || status == StatusCode::TOO_MANY_REQUESTS;
        let kind = if is_transient { Code::Unavailable } else { Code::UpstreamError };
        Err(kind.error(words.trim_end().to_owned()))
    }

    fn fingerprint(&self, account: &Account) -> SecretHash {
        let Token { access, refresh, .. } = Token::new(&account.context);
        self.credentials.store.hash(&[access, refresh].map(Option::unwrap_or_default).join("\n"))
    }
}

impl Revocation {
    pub const SKIPPED: Self = Self { outcome: RevocationOutcome::Skipped, detail: None };

    pub fn failed(cause: &str) -> Self {
        Self { outcome: RevocationOutcome::Failed, detail: Some(cause.to_owned()) }
    }

    fn unsupported(cause: &str) -> Self {
        Self { outcome: RevocationOutcome::Unsupported, detail: Some(cause.to_owned()) }
    }

    /// How the audit trail tells it, on the deletion of the account.
    pub fn audit_field(&self) -> String {
        format!("revocation={}", self.outcome.name())
    }
}

impl RevocationOutcome {
    pub const ALL: [Self; 4] = [Self::Revoked, Self::Failed, Self::Unsupported, Self::Skipped];

    pub fn name(self) -> &'static str {
        match self {
            Self::Revoked => "revoked",
            Self::Failed => "failed",
            Self::Unsupported => "unsupported",
            Self::Skipped => "skipped",
        }
    }
}

impl<'a> Endpoint<'a> {
    /// Where the grant of `account` is revoked, or why it cannot be.
    fn new(integration: &'a Integration, account: &Account) -> Result<Self, Revocation> {
        let auth = account.auth(integration).map_err(|it| Revocation::failed(it.message()))?;
        let source = auth.token_source().ok_or_else(|| Revocation::unsupported(STATIC))?;
        (source.grant.client())
            .and_then(|client| Some((client, client.revocation()?)))
            .map(|(client, revocation)| Self { integration, auth, client, revocation })
            .ok_or_else(|| Revocation::unsupported("the integration's file has no `revoke_url`"))
    }

    /// The tokens to send, each with its `token_type_hint`.
    fn tokens<'c>(&self, context: &'c AccountSecrets) -> Vec<(&'static str, &'c str)> {
        let Token { access, refresh, .. } = Token::new(context);
        let refresh = refresh.filter(|_| !self.revocation.by_access_token || access.is_none());
        let both = [("refresh_token", refresh), ("access_token", access)];
        both.into_iter().filter_map(|(kind, token)| Some((kind, token?))).collect()
    }

    fn request(&self, context: &AccountSecrets, kind: &str, token: &str) -> Result<Request> {
        let RevocationEndpoint { url, body_format, .. } = self.revocation;
        let mut form = AccountSecrets::default();
        form.insert("token".into(), token.into());
        // A JSON body is a provider's own dialect, which may refuse a member that it does not know.
        if *body_format == BodyFormat::Form {
            form.insert("token_type_hint".into(), kind.into());
        }
        let url = url.render_url(context.values())?;
        let basic = authenticate(self.client, context, &url, &mut form)?;
        let mut request = post(&url, form, *body_format, basic)?;
        add_headers(&mut request.headers, &self.integration.headers, context.values())?;
        request.headers.entry(header::ACCEPT).or_insert(crate::body::JSON);
        approve(self.integration, self.auth, context, &mut request)?;
        Ok(request)
    }
}

impl Credentials {
    /// Runs `deletion` to its end even if its caller leaves, and has a shutdown wait for it.
    pub(crate) async fn run_to_end<T: Send + 'static>(
        &self,
        deletion: impl Future<Output = Result<T>> + Send + 'static,
    ) -> Result<T> {
        let failed = |_| Code::Internal.error("the deletion failed unexpectedly");
        self.tasks.spawn(deletion).await.map_err(failed)?
    }
}

/// Unlike a key that is unavailable, this would stop the deletion too.
fn is_outage(error: &Error) -> bool {
    matches!(error.vault_failure(), Some(culvert_vault::Error::Unavailable(_)))
}

const SUSPENDED: &str =
    "its deletion has begun, so its grant may be revoked; delete it again, or connect it again";
const STATIC: &str = "a static key can be withdrawn only at the provider";
const CLIENT_REMAINS: &str =
    "only the token is revoked; the client's own credentials can be withdrawn only at the provider";
/// RFC 7009 §2.2.1 and RFC 6749 §5.2. No other text of a reply is repeated.
const ERRORS: [&str; 6] = [
    "unsupported_token_type",
    "invalid_request",
    "invalid_client",
    "invalid_grant",
    "invalid_token",
    "unauthorized_client",
];
const AT_ONCE: usize = 16;
const TIMEOUT: Duration = Duration::from_secs(10);
const PAUSES: [Duration; 2] = [Duration::from_millis(250), Duration::from_secs(1)];
const POLL: Duration = Duration::from_millis(250);
