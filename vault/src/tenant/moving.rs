//! Bringing a tenant's records under the key that it has now.
//!
//! Each step is one transaction that leaves a whole vault behind, and an earlier key is kept until
//! it seals nothing. So a process may die at any point, and any other finishes the move.

use std::collections::HashSet;
use std::time::{Duration, Instant};

use tokio::time::sleep;

use super::opened::Held;
use super::sealing::{Sealer, sealed_with};
use super::{KEY_KIND, OWNER_KIND};
use crate::change::Change;
use crate::error::Result;
use crate::keys::{KeyId, Tenant};
use crate::record::Address;
use crate::store::{Row, Statement};
use crate::vault::Vault;
use crate::writer::Writer;

impl Vault {
    /// Finishes moves that were cut short, and takes in records that a release without tenants'
    /// keys wrote. Never returns.
    pub async fn keep_tenants_sealed(&self) {
        let ttl = self.0.opened_keys.source().map_or(SWEEP, |source| source.ttl);
        loop {
            // What fails, for the store or for a key service, is tried again at the next round.
            let keys = self.key_records(None).await.unwrap_or_default();
            let tenants: HashSet<_> = keys.iter().filter_map(|it| it.labels.own_tenant()).collect();
            for tenant in tenants {
                drop(self.move_records(&tenant).await);
            }
            sleep(ttl.clamp(Duration::from_secs(1), SWEEP)).await;
        }
    }

    /// Reseals what is not under the tenant's current key, and deletes the keys left unused.
    pub(super) async fn move_records(&self, tenant: &Tenant) -> Result<()> {
        let keys = self.stored_keys(Some(tenant)).await?;
        let current = keys.iter().rfind(|key| key.is_current).map(|key| key.id);
        let astray = sealed_with(select_of_tenant("kind, id", tenant), "<>", current);
        let astray = self.0.store.read(astray).await?.into_iter().map(Address::from_row);
        let astray = astray.collect::<Result<Vec<_>>>()?;
        for batch in astray.chunks(BATCH) {
            let began = Instant::now();
            Held::current().scope(self.reseal_batch(batch)).await?;
            // SQLite does not queue writers of other processes, so leave them half of the time.
            sleep(began.elapsed()).await;
        }
        if !astray.is_empty() {
            self.0.store.scrub().await;
        }

        // Nobody seals with a key that is retiring, so one that is unused stays so.
        let mut change = Change::new();
        for key in keys.iter().filter(|key| !key.is_current) {
            let any = Statement::new("SELECT count(*) FROM culvert_records WHERE TRUE");
            if Row::scalar::<u64>(self.0.store.read(sealed_with(any, "=", Some(key.id))).await?)?
                == 0
            {
                change.delete(KEY_KIND, key.id.to_string(), None);
            }
        }
        self.commit(change).await
    }

    /// How many of the tenant's records are (`=`) or are not (`<>`) under `key`.
    pub(super) async fn count(&self, tenant: &Tenant, comparison: &str, key: KeyId) -> Result<u64> {
        let count = sealed_with(select_of_tenant("count(*)", tenant), comparison, Some(key));
        Row::scalar(self.0.store.read(count).await?)
    }

    async fn reseal_batch(&self, batch: &[Address]) -> Result<()> {
        loop {
            let mut writer = Writer::begin(self).await?;
            match Sealer::new(self).reseal(&mut writer, batch).await {
                // A cached copy would go on being served when the new key is disabled.
                Ok(changed) => return writer.commit_and_forget(Vec::new(), &changed).await,
                Err(halt) => self.recover_from(halt, writer).await?,
            }
        }
    }
}

/// Selects from the records that `tenant`'s key is for: its own, and what those own.
///
/// Every index of labels starts with the kind, so the kinds are walked first. `|| ''` keeps SQLite
/// from preferring the index of environments.
fn select_of_tenant(columns: &str, tenant: &Tenant) -> Statement {
    let sql = format!(
        "WITH RECURSIVE kinds (kind) AS (
             SELECT min(kind) FROM culvert_records
             UNION ALL
             SELECT (SELECT min(kind) FROM culvert_records WHERE kind > kinds.kind)
             FROM kinds WHERE kind IS NOT NULL
         )
         SELECT {columns} FROM (
             SELECT kind, id, environment, sealed FROM culvert_records
             WHERE tenant = $2 AND kind IN (SELECT kind FROM kinds WHERE kind <> '{KEY_KIND}')
             UNION ALL
             SELECT kind, id, environment, sealed FROM culvert_records
             WHERE tenant IS NULL AND kind <> '{OWNER_KIND}' AND owner IN (
                 SELECT id FROM culvert_records
                 WHERE kind = '{OWNER_KIND}' AND tenant = $2 AND environment || '' = $1
             )
         ) AS records WHERE environment || '' = $1"
    );
    Statement::new(sql).bind(&*tenant.environment).bind(&*tenant.id)
}

/// Records resealed in one turn at writing.
const BATCH: usize = 200;
const SWEEP: Duration = Duration::from_secs(60);
