//! Changing keys while servers keep serving.
//!
//! Each step is one transaction that leaves a whole vault behind, so a process may die between any
//! two. A rotation that was cut short is finished by the next one.

use std::sync::Arc;
use std::time::Instant;

use serde::Serialize;

use crate::audit::AuditEntry;
use crate::error::Result;
use crate::keys::{Ring, Unlock, WrappingKey};
use crate::lock::guard;
use crate::read::select_records;
use crate::record::{Address, Record};
use crate::store::Statement;
use crate::vault::Vault;
use crate::writer::Writer;

/// How far a rotation has come.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Progress {
    /// Records resealed so far.
    pub done: u64,
    /// Records under older keys at the start. Servers may rewrite or delete some of them first.
    pub total: u64,
}

/// What a rotation did.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize)]
pub struct Rotation {
    /// The version of the new data key.
    pub key_version: u32,
    /// How many records were resealed.
    pub resealed: u64,
    /// The versions of the data keys that were destroyed.
    pub dropped_keys: Vec<u32>,
    /// The kind and id of each record that did not open. It is left as it was, and its key is kept.
    pub damaged: Vec<(String, String)>,
}

impl Vault {
    /// Makes a new data key, reseals every record with it, and destroys the keys left unused.
    ///
    /// Records keep their versions, so no concurrent update conflicts with a rotation.
    pub async fn rotate(&self, actor: &str, progress: impl FnMut(Progress)) -> Result<Rotation> {
        self.rotate_except(&[], actor, progress).await
    }

    /// Like [`Self::rotate`], but records with these `ids` stay as they are, and so do their keys.
    pub async fn rotate_except(
        &self,
        ids: &[String],
        actor: &str,
        mut progress: impl FnMut(Progress),
    ) -> Result<Rotation> {
        let ring = self.change_ring(actor, "vault.rotated", Ring::with_new_data_key).await?;
        let key_version = ring.current().0;
        let mut rotation = Rotation { key_version, ..Rotation::default() };
        let total = self.records_by_key().await?.range(..key_version).map(|(_, n)| n).sum();
        progress(Progress { done: 0, total });

        let mut after = Address { kind: String::new(), id: String::new() };
        loop {
            let began = Instant::now();
            let Some(last) = self.reseal_after(after, ids, &mut rotation).await? else { break };
            after = last;
            progress(Progress { done: rotation.resealed, total });
            // SQLite does not queue writers of other processes, so leave them half of the time.
            tokio::time::sleep(began.elapsed()).await;
        }

        // Counted during the turn, since a process with a replaced root may seal with an older key.
        let writer = Writer::begin(self).await?;
        let used = self.records_by_key().await?;
        let unused = |version: &u32| *version < key_version && !used.contains_key(version);
        rotation.dropped_keys = ring.versions().filter(unused).collect();
        let ring = writer.ring.without_data_keys(&rotation.dropped_keys)?;
        self.store_ring(writer, ring, actor, "vault.keys_dropped").await?;
        Ok(rotation)
    }

    /// Changes the master key or passphrase. Running servers are not affected.
    ///
    /// The old secret no longer opens this vault. Together with an older copy of the vault it
    /// still yields the root key: if both may have leaked, use [`Self::rekey_root`].
    pub async fn rekey(&self, new: &Unlock, actor: &str) -> Result<()> {
        let wrapping = WrappingKey::fresh(new).await?;
        self.change_ring(actor, "vault.rekeyed", |ring| ring.with_master(&wrapping)).await.map(drop)
    }

    /// Like [`Self::rekey`], and replaces the root key too. Follow it with [`Self::rotate`].
    ///
    /// Other processes fail with [`RootReplaced`](crate::Error::RootReplaced) at their next write
    /// or [`Self::check`], until they are restarted with the new secret.
    pub async fn rekey_root(&self, new: &Unlock, actor: &str) -> Result<()> {
        let wrapping = WrappingKey::fresh(new).await?;
        let replace_root = |ring: &Ring| ring.with_master_and_new_root(&wrapping);
        self.change_ring(actor, "vault.root_replaced", replace_root).await.map(drop)
    }

    async fn change_ring(
        &self,
        actor: &str,
        action: &str,
        change: impl FnOnce(&Ring) -> Result<Ring>,
    ) -> Result<Arc<Ring>> {
        let writer = Writer::begin(self).await?;
        let ring = change(&writer.ring)?;
        self.store_ring(writer, ring, actor, action).await
    }

    async fn store_ring(
        &self,
        mut writer: Writer<'_>,
        ring: Ring,
        actor: &str,
        action: &str,
    ) -> Result<Arc<Ring>> {
        let ring = Arc::new(ring);
        let store = Statement::new("UPDATE culvert_vault SET ring = $1").bind(ring.to_stored());
        writer.transaction.run(store).await?;
        let entry = AuditEntry {
            actor: actor.to_owned(),
            action: action.to_owned(),
            subject: "vault".to_owned(),
            ..AuditEntry::default()
        };
        writer.commit(vec![entry], &[]).await?;
        *guard(&self.0.ring) = ring.clone();
        self.0.store.scrub().await;
        Ok(ring)
    }

    /// Reseals the next records that have an older key, and returns the last, if there were any.
    async fn reseal_after(
        &self,
        after: Address,
        spared: &[String],
        tally: &mut Rotation,
    ) -> Result<Option<Address>> {
        // Found before taking a turn, because the search may pass over many records.
        let next = Statement::new(
            "SELECT kind, id FROM culvert_records WHERE (kind, id) > ($1, $2) AND key_version < $3
             ORDER BY kind, id LIMIT $4",
        );
        let next = next.bind(after.kind).bind(after.id).bind(tally.key_version).bind(BATCH);
        let (mut selects, mut last) = (Vec::new(), None);
        for mut row in self.0.store.read(next).await? {
            let Address { kind, id } = last.insert(Address { kind: row.take()?, id: row.take()? });
            if !spared.contains(id) {
                selects.push(select_records().and("kind = $?", &**kind).and("AND id = $?", &**id));
            }
        }

        let mut writer = Writer::begin(self).await?;
        let mut updates = Vec::new();
        for row in writer.transaction.run_all(selects).await?.into_iter().flatten() {
            let mut old = Record::from_row(row)?;
            old.find_key(&writer.ring);
            let (name, version) = ((old.kind.to_string(), old.id.clone()), old.version);
            match old.rotated(&writer.ring) {
                Ok(new) => updates.push(new.replace(version)),
                Err(_) => tally.damaged.push(name),
            }
        }
        let resealed = writer.transaction.run_all(updates).await?.len();
        // Cached copies stay good: they have the same content and carry their own key.
        writer.commit(Vec::new(), &[]).await?;
        tally.resealed += resealed as u64;
        Ok(last)
    }
}

/// Records resealed in one turn at writing.
const BATCH: u32 = 200;
