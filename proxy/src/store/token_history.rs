//! What is known of API tokens beside their records: when each was last used, and what a revoked
//! one was. Both trails name tokens by id, long after they are gone.

use std::collections::HashMap;
use std::sync::Mutex;
use std::sync::atomic::{AtomicU64, Ordering};
use std::time::Duration;

use culvert_vault::{AuditEntry, Change, Filter, Labels};
use jiff::Timestamp;
use serde::{Deserialize, Serialize};
use xxhash_rust::xxh3::xxh3_64;

use super::principal::{Principal, Role};
use super::token::{ApiToken, AuditorToken};
use super::{Saved, Store, Stored};
use crate::error::{Code, Result};
use crate::sync::lock;

/// An API token that was revoked. It holds nothing of the secret.
#[derive(Serialize, Deserialize)]
pub(crate) struct RevokedToken {
    pub name: String,
    pub authority: Principal,
    pub created_at: Timestamp,
    pub revoked_at: Timestamp,
    /// The token whose request revoked it.
    pub revoked_by: String,
}

/// The uses that this process has seen and not saved yet.
pub(super) struct Uses {
    /// A hash of the token and second that were last noted in each place. Most requests stop here.
    recent: Box<[AtomicU64]>,
    /// In milliseconds since the epoch, by the token's id.
    unsaved: Mutex<HashMap<String, i64>>,
}

impl Store {
    /// Revokes `tokens` for `actor`, and keeps what each of them was.
    pub(crate) async fn revoke(&self, tokens: &[ApiToken], actor: &str) -> Result<()> {
        let revocation = || {
            let mut change = Change::new();
            tokens.iter().for_each(|token| delete(&token.authority, actor, &mut change));
            change
        };
        let mut with_history = revocation();
        for ApiToken { name, authority, created_at, .. } in tokens {
            // Another replica may be revoking it at the same moment.
            with_history.delete(RevokedToken::KIND, &authority.id, None);
            let revoked = RevokedToken {
                name: name.clone(),
                authority: authority.clone(),
                created_at: *created_at,
                revoked_at: Timestamp::now(),
                revoked_by: actor.to_owned(),
            };
            Saved::new(revoked).put(&mut with_history);
        }
        match self.commit(with_history).await {
            // A history is sealed under its tenant's key, and a revocation must not wait for that.
            Err(error) if error.code() == Code::KeyUnavailable => self.commit(revocation()).await,
            outcome => outcome,
        }
    }

    /// Notes that the token `id` is being used.
    pub(crate) fn note_use(&self, id: &str) {
        let (hash, now) = (xxh3_64(id.as_bytes()), Timestamp::now());
        let place = &self.uses.recent[hash as usize % PLACES];
        let stamp = hash ^ now.as_second().cast_unsigned();
        if place.load(Ordering::Relaxed) != stamp {
            place.store(stamp, Ordering::Relaxed);
            lock(&self.uses.unsaved).insert(id.to_owned(), now.as_millisecond());
        }
    }

    /// When each of the tokens `ids` was last used, as far as this process and the vault know.
    pub(crate) async fn last_uses(&self, ids: &[&str]) -> Result<Vec<Option<Timestamp>>> {
        // Looked at first, since a use leaves here only after it is in the vault.
        let unsaved: Vec<_> =
            ids.iter().map(|id| lock(&self.uses.unsaved).get(*id).copied()).collect();
        let saved = self.vault.last_uses(ids).await?;
        let later =
            |(one, other): (Option<i64>, _)| Timestamp::from_millisecond(one.max(other)?).ok();
        Ok(unsaved.into_iter().zip(saved).map(later).collect())
    }

    /// Saves the uses so far. Those that cannot be saved wait for the next time.
    pub(crate) async fn save_uses(&self) -> Result<()> {
        let uses = Vec::from_iter(lock(&self.uses.unsaved).clone());
        for uses in uses.chunks(USES_AT_ONCE) {
            self.vault.save_last_uses(uses).await?;
            let mut unsaved = lock(&self.uses.unsaved);
            for (id, at) in uses {
                if unsaved.get(id) == Some(at) {
                    unsaved.remove(id);
                }
            }
        }
        if !uses.is_empty() {
            let kinds = [ApiToken::KIND, AuditorToken::KIND, RevokedToken::KIND];
            self.vault.forget_last_uses_except(&kinds).await?;
        }
        Ok(())
    }

    /// Saves uses after each `pause`. Never returns.
    pub(crate) async fn keep_saving_uses(&self, pause: Duration) {
        loop {
            tokio::time::sleep(pause).await;
            // An outage of the vault is logged where it is watched.
            let _ = self.save_uses().await;
        }
    }

    /// The name of the API token `id`, if its record or its history can be read.
    pub(crate) async fn token_name(&self, id: &str) -> Option<String> {
        match self.get::<ApiToken>(id).await.ok()? {
            Some(token) => Some(token.into_inner().name),
            None => Some(self.get::<RevokedToken>(id).await.ok()??.into_inner().name),
        }
    }
}

impl RevokedToken {
    /// The filter that finds the histories of the tokens that `tokens` would have found.
    pub(crate) fn filter(tokens: Filter) -> Filter {
        Filter { owner: None, class: tokens.owner.clone(), ..tokens }
    }
}

impl Stored for RevokedToken {
    const KIND: &'static str = "revoked_token";

    fn id(&self) -> &str {
        &self.authority.id
    }

    /// It outlives its account and its own expiry, so the account is its class and not its owner.
    fn labels(&self) -> Labels {
        let Labels { environment, tenant, owner, .. } = self.authority.labels();
        Labels { environment, tenant, class: owner, ..Labels::default() }
    }
}

impl Default for Uses {
    fn default() -> Self {
        Self { recent: (0..PLACES).map(|_| AtomicU64::new(0)).collect(), unsaved: Mutex::default() }
    }
}

fn delete(token: &Principal, actor: &str, change: &mut Change) {
    let kind = if token.role == Role::Auditor { AuditorToken::KIND } else { ApiToken::KIND };
    let entry = AuditEntry {
        actor: actor.to_owned(),
        action: REVOKED.to_owned(),
        subject: token.id.clone(),
        environment: token.scope.environment.clone(),
        fields: Vec::new(),
    };
    change.delete(kind, &token.id, None).audit(entry.labelled(&token.labels()));
}

/// The action of a revocation in the audit trail.
pub(crate) const REVOKED: &str = "api_token.revoked";
const PLACES: usize = 4096;
const USES_AT_ONCE: usize = 1000;
