//! Tenants' keys in memory.
//!
//! A key is wiped one time to live after its key service gave it out. One that is in use is asked
//! for again before that, in the background, so that a call waits for a key service only if its
//! tenant was idle. One request at a time goes to the service for each key.

use std::collections::HashMap;
use std::sync::{Arc, Mutex, OnceLock, Weak};
use std::time::{Duration, Instant};

use futures_util::FutureExt;
use futures_util::future::{BoxFuture, Shared};
use tokio::time::{sleep, timeout_at};

use super::KEY_KIND;
use super::stored::{StoredKey, unavailable};
use crate::error::{Error, KeyFault, Result, joined};
use crate::keys::{KeyId, KeyService, TenantCipher};
use crate::lock::guard;
use crate::vault::Vault;

impl Vault {
    /// Lets this process use tenants' keys, and keep each for `ttl`. Only the first call counts.
    pub fn use_key_service(&self, service: Arc<dyn KeyService>, ttl: Duration) {
        self.0.opened_keys.source.get_or_init(|| Source { service, ttl });
    }

    /// Runs `work`, during which each tenant's key that [`Self::get_fresh`] or [`Self::commit`] has
    /// once had stays usable, for that work alone. For what must be saved once it has begun.
    pub async fn holding_keys<T>(&self, work: impl Future<Output = T>) -> T {
        Held::current().scope(work).await
    }
}

/// The keys that this process has a use for.
#[derive(Default)]
pub(crate) struct OpenedKeys {
    source: OnceLock<Source>,
    slots: Mutex<HashMap<KeyId, Weak<Slot>>>,
}

pub(super) struct Source {
    pub(super) service: Arc<dyn KeyService>,
    pub(super) ttl: Duration,
}

impl OpenedKeys {
    pub(super) fn source(&self) -> Result<&Source, KeyFault> {
        self.source.get().ok_or(KeyFault::Refused("this process uses no key service"))
    }

    pub(crate) fn slot(&self, id: KeyId) -> Arc<Slot> {
        let mut slots = guard(&self.slots);
        slots.get(&id).and_then(Weak::upgrade).unwrap_or_else(|| {
            if slots.len() == slots.capacity() {
                slots.retain(|_, slot| slot.strong_count() > 0);
            }
            let slot = Arc::new(Slot { id, state: Mutex::default() });
            slots.insert(id, Arc::downgrade(&slot));
            slot
        })
    }

    /// Wipes the key whose record is `id`, because that was deleted.
    pub(crate) fn wipe(&self, id: &str) {
        if let Some(id) = KeyId::parse(id) {
            guard(&self.slot(id).state).term = None;
        }
    }
}

/// The place of one key, which the records that it seals share.
pub(crate) struct Slot {
    pub(crate) id: KeyId,
    state: Mutex<State>,
}

#[derive(Default)]
struct State {
    term: Option<Term>,
    request: Option<Request>,
    failure: Option<Failure>,
}

impl State {
    fn usable_key(&self, now: Instant) -> Option<Arc<TenantCipher>> {
        let term = self.term.as_ref().filter(|term| now - term.began < term.stop_after)?;
        Some(term.key.clone())
    }
}

/// A key's time in memory.
struct Term {
    key: Arc<TenantCipher>,
    began: Instant,
    renew_after: Duration,
    /// A little before the wiping, so that a record that was just read can still be unsealed.
    stop_after: Duration,
}

/// A request to the key service that is under way.
#[derive(Clone)]
struct Request {
    outcome: Shared<BoxFuture<'static, Result<Arc<TenantCipher>>>>,
    began: Instant,
}

/// A run of failed requests.
struct Failure {
    error: Error,
    since: Instant,
    retry_at: Instant,
}

impl Slot {
    /// Whether [`Self::open`] has nothing to do.
    pub(crate) fn is_fresh(&self) -> bool {
        guard(&self.state).term.as_ref().is_some_and(|term| term.began.elapsed() < term.renew_after)
    }

    /// The key, if it is in memory.
    pub(crate) fn key(&self) -> Result<Arc<TenantCipher>> {
        let key = guard(&self.state).term.as_ref().map(|term| term.key.clone());
        key.or_else(|| Held::get(self.id)).ok_or_else(|| {
            let failure = guard(&self.state).failure.as_ref().map(|it| it.error.clone());
            failure.unwrap_or_else(|| unavailable(self.id, NOT_OPEN))
        })
    }

    /// The key, if new work may begin with it. Reads and writes thus stop at the same moment.
    pub(super) fn usable_key(&self) -> Option<Arc<TenantCipher>> {
        Held::get(self.id).or_else(|| guard(&self.state).usable_key(Instant::now()))
    }

    /// The key, from the key service if need be.
    pub(crate) async fn open(self: &Arc<Self>, vault: &Vault) -> Result<Arc<TenantCipher>> {
        if let Some(key) = Held::get(self.id) {
            return Ok(key);
        }
        let key = match self.look(vault)? {
            Found::Key(key) => key,
            Found::Coming(request) => request.outcome.await?,
            // A service that hangs must not hold up, each time, what also serves other tenants.
            Found::Doubtful(request, error) => {
                let deadline = request.began + RETRY_WAIT;
                timeout_at(deadline.into(), request.outcome).await.unwrap_or(Err(error))?
            }
        };
        Held::add(&key);
        Ok(key)
    }

    /// Keeps `key`, which the key service has just given out, for `ttl`.
    pub(super) fn keep(self: &Arc<Self>, key: TenantCipher, ttl: Duration) -> Arc<TenantCipher> {
        let (key, began, slot) = (Arc::new(key), Instant::now(), self.clone());
        let margin = (ttl / 4).min(UNSEAL_MARGIN);
        let (renew_after, stop_after) = (ttl - (ttl / 4).max(2 * margin), ttl - margin);
        let mut state = guard(&self.state);
        state.term = Some(Term { key: key.clone(), began, renew_after, stop_after });
        state.failure = None;
        tokio::spawn(async move {
            sleep(ttl).await;
            guard(&slot.state).term.take_if(|term| term.began == began);
        });
        key
    }

    /// What there is of the key. Starts a request if one is due.
    fn look(self: &Arc<Self>, vault: &Vault) -> Result<Found> {
        let (mut state, now) = (guard(&self.state), Instant::now());
        let is_due = state.term.as_ref().is_none_or(|term| now - term.began >= term.renew_after)
            && state.failure.as_ref().is_none_or(|failure| now >= failure.retry_at);
        if is_due && state.request.is_none() {
            let task = tokio::spawn(self.clone().ask(vault.clone()));
            state.request = Some(Request { outcome: joined(task).boxed().shared(), began: now });
        }
        if let Some(key) = state.usable_key(now) {
            return Ok(Found::Key(key));
        }
        match (state.request.clone(), state.failure.as_ref().map(|it| it.error.clone())) {
            (Some(request), None) => Ok(Found::Coming(request)),
            (Some(request), Some(error)) => Ok(Found::Doubtful(request, error)),
            (None, error) => Err(error.unwrap_or_else(|| unavailable(self.id, NOT_OPEN))),
        }
    }

    async fn ask(self: Arc<Self>, vault: Vault) -> Result<Arc<TenantCipher>> {
        let outcome = match self.recover(&vault).await {
            Ok((key, ttl)) => Ok(self.keep(key, ttl)),
            Err(error) => Err(self.note_failure(error, &vault)),
        };
        guard(&self.state).request = None;
        outcome
    }

    async fn recover(&self, vault: &Vault) -> Result<(TenantCipher, Duration)> {
        let fail = |fault| unavailable(self.id, fault);
        let Source { service, ttl } = vault.0.opened_keys.source().map_err(fail)?;
        let record = vault.get_sealed(KEY_KIND, &self.id.to_string()).await;
        let stored =
            match record.and_then(|it| it.as_deref().map(StoredKey::from_record).transpose()) {
                Ok(Some(stored)) => stored,
                // What the key seals is not damaged, and must not be deleted as if it were.
                Ok(None) | Err(Error::Damaged { .. }) => return Err(fail(KeyFault::NoRecord)),
                Err(error) => return Err(error),
            };
        Ok((stored.recover(&**service).await?, *ttl))
    }

    /// The pause grows with the outage: a short one is over at once, and a key that stays disabled
    /// does not fill its holder's audit log.
    fn note_failure(self: &Arc<Self>, error: Error, vault: &Vault) -> Error {
        let (mut state, now, slot) = (guard(&self.state), Instant::now(), self.clone());
        let since = state.failure.as_ref().map_or(now, |failure| failure.since);
        let ttl = vault.0.opened_keys.source().map_or(Duration::MAX, |source| source.ttl);
        let pause = ((now - since) / 10).clamp(SHORTEST_PAUSE, LONGEST_PAUSE).min(ttl);
        state.failure = Some(Failure { error: error.clone(), since, retry_at: now + pause });
        // No cached record may be there to keep the slot, and with it this knowledge.
        tokio::spawn(sleep(2 * LONGEST_PAUSE).map(move |()| drop(slot)));
        error
    }
}

enum Found {
    Key(Arc<TenantCipher>),
    Coming(Request),
    /// A request is under way, and the one before it failed.
    Doubtful(Request, Error),
}

/// The keys that one piece of work keeps until it ends.
#[derive(Clone, Default)]
pub(crate) struct Held(Arc<Mutex<HashMap<KeyId, Arc<TenantCipher>>>>);

tokio::task_local! {
    static HELD: Held;
}

impl Held {
    /// Those of the work that this task is doing, or else none yet.
    pub(crate) fn current() -> Self {
        HELD.try_with(Self::clone).unwrap_or_default()
    }

    pub(crate) fn scope<F: Future>(self, work: F) -> impl Future<Output = F::Output> {
        HELD.scope(self, work)
    }

    pub(super) fn get(id: KeyId) -> Option<Arc<TenantCipher>> {
        HELD.try_with(|held| guard(&held.0).get(&id).cloned()).ok().flatten()
    }

    pub(super) fn add(key: &Arc<TenantCipher>) {
        // Outside such work there is nothing to add to.
        let _ = HELD.try_with(|held| guard(&held.0).insert(key.id, key.clone()));
    }
}

const NOT_OPEN: KeyFault = KeyFault::Unreachable("the key has not been asked for again yet");
const UNSEAL_MARGIN: Duration = Duration::from_secs(1);
const RETRY_WAIT: Duration = Duration::from_secs(2);
const SHORTEST_PAUSE: Duration = Duration::from_millis(100);
const LONGEST_PAUSE: Duration = Duration::from_secs(30);
