//! Setting, describing and removing a tenant's key.

use std::time::{SystemTime, UNIX_EPOCH};

use serde::Serialize;

use super::KEY_KIND;
use super::opened::{Held, Source};
use super::stored::{StoredKey, unavailable};
use crate::audit::AuditEntry;
use crate::change::Change;
use crate::error::{Error, KeyFault, Result, joined};
use crate::keys::{ExternalKey, KeyId, Tenant, TenantCipher};
use crate::read::Filter;
use crate::vault::Vault;

/// A description of a tenant's key that holds no secret.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct TenantKey {
    /// What errors call it. Each setting of a key gives a new one.
    pub id: String,
    /// The tenant's environment.
    pub environment: String,
    /// The tenant.
    pub tenant: String,
    /// Where the key is held.
    pub uri: String,
    /// Milliseconds since the epoch.
    pub created_at: i64,
    /// Whether it seals new writes. If not, it was replaced or removed, and its records are moving.
    pub is_current: bool,
    /// How many records it seals.
    pub records: u64,
    /// How many of the tenant's records have yet to move to it, or from it if it is not current.
    pub pending: u64,
}

impl Vault {
    /// Seals the records of `key`'s tenant with a new data key, which only `key` opens.
    ///
    /// An earlier key must still open, as it was set or by the new URI and credentials. Like a
    /// commit, this runs to its end even if the caller stops waiting.
    pub async fn set_tenant_key(&self, key: ExternalKey, actor: &str) -> Result<()> {
        let tenant = key.tenant.clone().ok_or(Error::Invalid("the key names no tenant"))?;
        self.replace_key(tenant, Some(key), actor).await.map(drop)
    }

    /// Moves a tenant's records back under the vault's keys alone. False if it has no key.
    pub async fn remove_tenant_key(&self, tenant: &Tenant, actor: &str) -> Result<bool> {
        self.replace_key(tenant.clone(), None, actor).await
    }

    /// The keys of `tenant`, or of all tenants, by tenant and age. Asks no key service.
    pub async fn tenant_keys(&self, tenant: Option<&Tenant>) -> Result<Vec<TenantKey>> {
        let mut described = Vec::new();
        for key in self.stored_keys(tenant).await? {
            // A move may go on between two counts. In this order, none pending means all counted.
            let comparison = if key.is_current { "<>" } else { "=" };
            let pending = self.count(&key.tenant, comparison, key.id).await?;
            let records = match key.is_current {
                true => self.count(&key.tenant, "=", key.id).await?,
                false => pending,
            };
            described.push(TenantKey {
                id: key.id.to_string(),
                environment: key.tenant.environment,
                tenant: key.tenant.id,
                uri: key.external.uri,
                created_at: key.created_at,
                is_current: key.is_current,
                records,
                pending,
            });
        }
        described
            .sort_by_cached_key(|it| (it.environment.clone(), it.tenant.clone(), it.created_at));
        Ok(described)
    }

    /// Fails as reading a record under `key` would.
    pub async fn check_tenant_key(&self, key: &TenantKey) -> Result<()> {
        let id = KeyId::parse(&key.id).ok_or_else(|| Error::damaged(KEY_KIND, &key.id))?;
        self.0.opened_keys.slot(id).open(self).await.map(drop)
    }

    /// Whether the tenant had a key.
    async fn replace_key(
        &self,
        tenant: Tenant,
        new: Option<ExternalKey>,
        actor: &str,
    ) -> Result<bool> {
        let action = if new.is_some() { "tenant_key.set" } else { "tenant_key.removed" };
        let entry = AuditEntry {
            actor: actor.to_owned(),
            action: action.to_owned(),
            subject: tenant.id.clone(),
            environment: Some(tenant.environment.clone()),
            fields: Vec::new(),
        };
        let vault = self.clone();
        let work = async move {
            let mut old = vault.stored_keys(Some(&tenant)).await?;
            if old.is_empty() && new.is_none() {
                return Ok(false);
            }
            let new = match new {
                Some(external) => Some(vault.generate_key(&tenant, external).await?),
                None => None,
            };
            for key in &mut old {
                if vault.count(&tenant, "=", key.id).await? > 0 {
                    vault.reopen(key, new.as_ref().map(|new| &new.external)).await?;
                }
            }
            let had_key = !old.is_empty();
            vault.store_keys(&tenant, old, new, entry).await?;
            vault.move_records(&tenant).await.map(|()| had_key)
        };
        joined(tokio::spawn(Held::default().scope(work))).await
    }

    async fn generate_key(&self, tenant: &Tenant, external: ExternalKey) -> Result<StoredKey> {
        let Source { service, ttl } = self.0.opened_keys.source().map_err(Error::KeyService)?;
        let made = TenantCipher::generate(&**service, &external).await;
        let (key, wrapped) = made.map_err(Error::KeyService)?;
        let id = key.id;
        Held::add(&self.0.opened_keys.slot(id).keep(key, *ttl));
        let now = SystemTime::now().duration_since(UNIX_EPOCH).unwrap_or_default();
        let created_at = i64::try_from(now.as_millis()).unwrap_or(i64::MAX);
        let tenant = tenant.clone();
        Ok(StoredKey { id, tenant, is_current: true, external, wrapped, created_at, version: 0 })
    }

    /// Asks the key service for a key that records are about to leave, even if that is in memory:
    /// whoever has just disabled it does not agree. Its token may have expired or its service moved,
    /// so the `new` way there is tried too, and then takes the place of the old.
    async fn reopen(&self, stored: &mut StoredKey, new: Option<&ExternalKey>) -> Result<()> {
        let fail = |fault: KeyFault| unavailable(stored.id, fault);
        let Source { service, ttl } = self.0.opened_keys.source().map_err(fail)?;
        let key = match (stored.recover(&**service).await, new) {
            (Err(first), Some(new)) => {
                stored.external = new.clone();
                stored.recover(&**service).await.map_err(|_| first)?
            }
            (outcome, _) => outcome?,
        };
        Held::add(&self.0.opened_keys.slot(stored.id).keep(key, *ttl));
        Ok(())
    }

    /// Retires the `old` keys and adds the `new` one, in one commit.
    async fn store_keys(
        &self,
        tenant: &Tenant,
        old: Vec<StoredKey>,
        new: Option<StoredKey>,
        entry: AuditEntry,
    ) -> Result<()> {
        // One lock for all tenants, since two may want the same key. No key service is asked under it.
        let _lock = self.lock(KEY_KIND).await?;
        let stored = self.stored_keys(Some(tenant)).await?;
        if stored.iter().any(|key| old.iter().all(|seen| seen.id != key.id)) {
            return Err(Error::Conflict);
        }
        let mut change = Change::new();
        // One that was retiring may have been deleted meanwhile.
        for key in old.into_iter().filter(|key| stored.iter().any(|it| it.id == key.id)) {
            StoredKey { is_current: false, ..key }.put(self, &mut change);
        }
        if let Some(new) = new {
            self.refuse_anothers_key(&new).await?;
            new.put(self, &mut change);
        }
        change.audit(entry);
        self.commit(change).await
    }

    /// A key that is reached without the tenant's own credentials is reached with the operator's,
    /// which reach other tenants' keys and the master key too.
    async fn refuse_anothers_key(&self, new: &StoredKey) -> Result<()> {
        if new.external.credentials.is_some() {
            return Ok(());
        }
        let master =
            self.reload_ring().await?.held_master_key().and_then(|it| it.ciphertext.key_name);
        let class = new.fingerprint(self).ok_or(Error::KeyTaken)?;
        let filter = Filter { class: Some(class), ..Filter::default() };
        let users = self.list_sealed(KEY_KIND, &filter, None, usize::MAX).await?;
        let is_taken = master == new.wrapped.ciphertext.key_name
            || users.iter().any(|user| user.labels.own_tenant().as_ref() != Some(&new.tenant));
        if is_taken { Err(Error::KeyTaken) } else { Ok(()) }
    }
}
