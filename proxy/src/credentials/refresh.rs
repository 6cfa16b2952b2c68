//! Renewing a token without ever losing one.
//!
//! A refresh token may work once, so there is one refresh at a time for each account, across
//! replicas: take the lease, exchange, save, and only then use. It runs in a task of its own, so
//! a caller who leaves cannot stop it between the exchange and the save.

use std::sync::Arc;
use std::time::Duration;

use culvert_config::Integration;
use culvert_config::auth::{Auth, TokenSource};
use jiff::Timestamp;
use rand::Rng;
use tokio::time::{Instant, sleep, timeout, timeout_at};

use super::Credentials;
use super::exchange::{EXCHANGE_TIMEOUT, Failure, Issued, STATIC};
use super::lease::Lease;
use super::token::{Token, is_consented};
use super::unsaved::entry_of;
use crate::error::{Code, Error, Result};
use crate::log::Level;
use crate::store::account::{Account, Backoff, Status, no_account};
use crate::store::{SYSTEM, Saved};
use crate::time::{after, between};

/// Why a token is renewed.
#[derive(Clone)]
pub enum Renewal {
    /// At this moment, a call found it missing or about to end.
    Expiring(Timestamp),
    /// The provider refused the token that this account had.
    Refused(Arc<Account>),
    /// Its time has come.
    Scheduled,
    /// The holder of this API token asked.
    Requested(String),
}

impl Credentials {
    /// `account`, with a token that can be used now.
    pub async fn ready(
        self: &Arc<Self>,
        integration: &Arc<Integration>,
        account: Arc<Account>,
    ) -> Result<Arc<Account>> {
        check_status(&account)?;
        let Some(source) = account.auth(integration)?.token_source() else { return Ok(account) };
        let (token, now) = (Token::new(&account.context), Timestamp::now());
        let is_due =
            if token.can_renew(source) { token.is_due_at(now) } else { !token.works_at(now) };
        if !is_due || (account.refresh_paused && token.access.is_some()) {
            return Ok(account);
        }
        // While the old token works, a slow or failing token URL must not fail the call.
        if let Some(left) = token.access.and(token.expires_at).and_then(|end| between(now, end)) {
            let (wait, why) = ((left / 2).min(WAIT_WITH_TOKEN), Renewal::Expiring(now));
            match Box::pin(self.renew_within(wait, integration, &account.id, why)).await {
                Err(error) if error.code() == Code::NotFound => return Err(error),
                Err(_) if token.works_at(Timestamp::now()) => return Ok(account),
                Err(_) => {}
                renewed => return renewed,
            }
        }
        Box::pin(self.renew(integration, &account.id, Renewal::Expiring(now))).await
    }

    /// After a 401: the account with which the call is worth one more try, if there is one.
    pub async fn after_refusal(
        self: &Arc<Self>,
        integration: &Arc<Integration>,
        refused: Arc<Account>,
    ) -> Result<Option<Arc<Account>>> {
        let Some(source) = refused.auth(integration)?.token_source() else { return Ok(None) };
        let token = Token::new(&refused.context);
        // Another replica's clock may be ahead, which must not lengthen the wait.
        let age = token.obtained_at.map(|at| between(at, Timestamp::now()).unwrap_or_default());
        if let Some(age) = age.filter(|age| *age < source.settle) {
            sleep(source.settle - age).await;
            return Ok(Some(refused));
        } else if refused.refresh_paused || !token.can_renew(source) {
            return Ok(None);
        }
        self.renew(integration, &refused.id, Renewal::Refused(refused.clone())).await.map(Some)
    }

    /// Renews the token of the account `id`, unless somebody else has done what `why` asks for.
    pub async fn renew(
        self: &Arc<Self>,
        integration: &Arc<Integration>,
        id: &str,
        why: Renewal,
    ) -> Result<Arc<Account>> {
        self.renew_within(WAIT, integration, id, why).await
    }

    pub(super) async fn renew_within(
        self: &Arc<Self>,
        wait: Duration,
        integration: &Arc<Integration>,
        id: &str,
        why: Renewal,
    ) -> Result<Arc<Account>> {
        let renewal = async {
            let share = self.turns.share(id);
            let turn = Arc::clone(&share).lock_owned().await;
            // Most who waited find that the first of them has done the work.
            let account = self.store.get::<Account>(id).await?.ok_or_else(no_account)?;
            if !matches!(why, Renewal::Scheduled | Renewal::Requested(_))
                && !why.needs_exchange(&account)?
            {
                return Ok(Arc::new(account.into_inner()));
            }
            let (this, integration, id) = (self.clone(), integration.clone(), id.to_owned());
            let task = self.tasks.spawn(async move {
                let _held = (turn, share);
                // A tenant's key that lapsed during the exchange would lose the new token.
                let refresh = this.store.vault.holding_keys(this.refresh(&integration, &id, why));
                refresh.await.inspect_err(|error| {
                    if error.vault_failure().is_some() {
                        let mut entry = entry_of(&id, &integration.name);
                        entry.fail(error);
                        entry.write(Level::Error, "refresh_failed");
                    }
                })
            });
            task.await
                .map_err(|_| Code::Internal.error("the refresh failed unexpectedly"))?
                .map(|account| Arc::new(account.into_inner()))
        };
        timeout(wait, renewal).await.map_err(|_| still_refreshing())?
    }

    async fn refresh(
        &self,
        integration: &Integration,
        id: &str,
        why: Renewal,
    ) -> Result<Saved<Account>> {
        let account = self.store.get_fresh::<Account>(id).await?.ok_or_else(no_account)?;
        if !why.needs_exchange(&account)? {
            return Ok(account);
        }
        if !account.auth(integration).is_ok_and(|auth| auth.token_source().is_some()) {
            return self.unschedule(id, &why).await;
        }
        let (account, lease) = self.lease(id, &why).await?;
        let Some(lease) = lease else { return Ok(account) };
        if Instant::now() + EXCHANGE_TIMEOUT > lease.ends {
            self.give_up(lease);
            return Err(still_refreshing());
        }
        if Token::new(&account.context).refresh.is_some() {
            self.unsaved.open(&account);
        }
        let exchange = timeout_at(lease.ends, self.exchange(integration, &account, None)).await;
        let outcome = exchange.unwrap_or_else(|_| Err(still_refreshing().into()));
        let saved = self.save_until_done(integration, &account, &lease, &outcome, &why).await;
        let loss = saved.as_ref().err().filter(|it| outcome.is_ok() && it.code() != Code::NotFound);
        self.unsaved.close(&account, loss);
        let saved = saved.inspect_err(|_| self.give_up(lease))?;

        let mut entry = entry_of(&saved.id, &saved.integration);
        if (account.status, saved.status) == (Status::Active, Status::NeedsReauth) {
            entry.write(Level::Error, "grant_lost");
        }
        let error = match outcome {
            Ok(_) => {
                entry.write(Level::Debug, "token_refreshed");
                return Ok(saved);
            }
            Err(Failure::Passing(error, _))
                if !matches!(error.code(), Code::InvalidRequest | Code::UpstreamNotAllowed) =>
            {
                entry.fail(&error);
                backing_off(&saved)
            }
            Err(Failure::Passing(error, _)) => error,
            Err(Failure::Rejected(_)) => {
                check_status(&saved).err().unwrap_or_else(|| backing_off(&saved))
            }
        };
        entry.code.get_or_insert(error.code().name());
        entry.write(Level::Warn, "refresh_failed");
        Err(error)
    }

    /// An account whose file no longer gives it tokens would otherwise stay due for ever.
    async fn unschedule(&self, id: &str, why: &Renewal) -> Result<Saved<Account>> {
        if !matches!(why, Renewal::Scheduled) {
            return Err(Error::invalid(STATIC));
        }
        let clearing = self.store.edit_account(id, |account, _| {
            account.refresh_at = None;
            Ok(())
        });
        clearing.await
    }

    /// A new token exists only here until it is saved, so a store that is down is waited out.
    async fn save_until_done(
        &self,
        integration: &Integration,
        before: &Account,
        lease: &Lease,
        outcome: &Result<Issued, Failure>,
        why: &Renewal,
    ) -> Result<Saved<Account>> {
        let auth = before.auth(integration)?;
        loop {
            let saving = self.end_lease(lease, |account, change| {
                let was = account.status;
                if let Some(source) = auth
                    .token_source()
                    .filter(|_| has_same_grant(integration, auth, before, account))
                {
                    record(account, source, outcome);
                }
                match why {
                    Renewal::Requested(actor) if outcome.is_ok() => {
                        account.audit(change, actor, "integrated_account.refreshed", Vec::new())
                    }
                    _ if was != account.status => account.audit(
                        change,
                        SYSTEM,
                        "integrated_account.updated",
                        vec!["status".into()],
                    ),
                    _ => {}
                }
            });
            match saving.await {
                Err(error) if outcome.is_ok() && is_outage(&error) => {
                    self.unsaved.hold(before, &error);
                    sleep(SAVE_RETRY).await
                }
                saved => return saved,
            }
        }
    }
}

impl Renewal {
    /// Whether the account, as it is now, still needs the exchange. An error if it cannot have one.
    pub(super) fn needs_exchange(&self, account: &Account) -> Result<bool> {
        let (token, now) = (Token::new(&account.context), Timestamp::now());
        let is_wanted = match self {
            Self::Scheduled => {
                return Ok(account.status == Status::Active
                    && !account.refresh_paused
                    && account.refresh_at.is_some_and(|at| at <= now));
            }
            Self::Requested(_) if account.refresh_paused => return Err(Error::invalid(PAUSED)),
            Self::Requested(_) => return Ok(true),
            // A token that came while a call waited serves it, however short its life, and even if
            // it is the old one again. Otherwise each waiting call would start an exchange.
            Self::Expiring(since) => {
                token.access.is_none()
                    || (token.is_due_at(now) && token.obtained_at.is_none_or(|at| at < *since))
            }
            Self::Refused(refused) => {
                let old = Token::new(&refused.context);
                (token.access, token.obtained_at) == (old.access, old.obtained_at)
            }
        };
        check_status(account)?;
        if is_wanted && account.refresh_paused {
            Err(Code::Unavailable.error(PAUSED))
        } else if is_wanted && account.backoff.is_some_and(|backoff| now < backoff.until) {
            Err(backing_off(account))
        } else {
            Ok(is_wanted)
        }
    }
}

/// New credentials that arrived during an exchange win over its outcome.
fn has_same_grant(integration: &Integration, auth: &Auth, before: &Account, now: &Account) -> bool {
    if before.authentication_method != now.authentication_method {
        false
    } else if is_consented(auth) {
        Token::new(&before.context).refresh == Token::new(&now.context).refresh
    } else {
        (integration.fields_of(auth).into_keys())
            .chain(["client_id", "client_secret", "oauth"])
            .all(|name| before.context.get(name) == now.context.get(name))
    }
}

fn record(account: &mut Account, source: &TokenSource, outcome: &Result<Issued, Failure>) {
    let now = Timestamp::now();
    match outcome {
        Ok(issued) => {
            issued.apply(&mut account.context);
            account.mark_working();
            account.refresh_at = Token::new(&account.context).schedule(source, now, Duration::ZERO);
        }
        Err(Failure::Rejected(words)) => {
            (account.status, account.last_error) = (Status::NeedsReauth, Some(words.clone()))
        }
        Err(Failure::Passing(error, asked)) => {
            let failures = account.backoff.map_or(0, |backoff| backoff.failures).saturating_add(1);
            let doubled =
                FIRST_BACKOFF.saturating_mul(2u32.saturating_pow(failures - 1)).min(MAX_BACKOFF);
            let wait = doubled
                .mul_f64(rand::thread_rng().gen_range(0.75..1.0))
                .max(asked.unwrap_or_default())
                .min(MAX_BACKOFF);
            account.backoff =
                Some(Backoff { failures, until: after(now, wait.min(MAX_BACKOFF_OF_CALLS)) });
            account.refresh_at = Some(after(now, wait));
            account.last_error = Some(error.message().to_owned());
        }
    }
}

fn check_status(account: &Account) -> Result<()> {
    match account.status {
        Status::Active => Ok(()),
        Status::NeedsReauth if account.is_key_refused() => Ok(()),
        Status::NeedsReauth => Err(Code::NeedsReauth
            .error("the provider rejected this account's credential; connect it again")),
    }
}

fn is_outage(error: &Error) -> bool {
    use culvert_vault::Error::{KeyUnavailable, Unavailable};
    matches!(error.vault_failure(), Some(Unavailable(_) | KeyUnavailable { .. }))
}

pub(super) fn still_refreshing() -> Error {
    Code::Unavailable.error("the token is still being refreshed; try again").with_retry_after(1)
}

fn backing_off(account: &Account) -> Error {
    let wait = account
        .backoff
        .and_then(|backoff| between(Timestamp::now(), backoff.until))
        .unwrap_or_default();
    let cause = account.last_error.as_deref().unwrap_or("the last try failed");
    Code::Unavailable
        .error(format!("the token cannot be refreshed for now: {cause}"))
        .with_retry_after(wait.as_secs() + 1)
}

const PAUSED: &str = "refresh is paused for this account; set `refresh_paused` to false once no other system uses its refresh token";
const WAIT: Duration = Duration::from_secs(30);
const WAIT_WITH_TOKEN: Duration = Duration::from_secs(3);
const SAVE_RETRY: Duration = Duration::from_millis(250);
const FIRST_BACKOFF: Duration = Duration::from_secs(1);
const MAX_BACKOFF: Duration = Duration::from_secs(300);
/// A caller who is waiting makes it worth trying sooner than the schedule would.
const MAX_BACKOFF_OF_CALLS: Duration = Duration::from_secs(15);
