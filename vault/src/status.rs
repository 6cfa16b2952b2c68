//! Whether a vault can be used now, and what is in it.

use std::collections::BTreeMap;
use std::sync::atomic::Ordering;

use serde::Serialize;

use crate::error::{Cause, Error, Result};
use crate::lock::guard;
use crate::store::Statement;
use crate::vault::Vault;
use crate::writer::Writer;

/// A description of a vault that holds no secret.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
pub struct Status {
    /// `sqlite` or `postgres`.
    pub store: &'static str,
    /// The version of the tables.
    pub schema_version: u32,
    /// `key`, `passphrase` or `key_service`.
    pub unlocked_by: &'static str,
    /// The version of the data key that seals new writes.
    pub current_key: u32,
    /// Every data key. More than one means that a rotation is unfinished or met damaged records.
    pub data_keys: Vec<DataKeyStatus>,
    /// The number of records of each kind.
    pub records: BTreeMap<String, u64>,
    /// The length of the audit trail.
    pub audit_events: u64,
    /// Whether this process has its keys in locked memory.
    pub keys_locked: bool,
}

/// One data key.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
pub struct DataKeyStatus {
    /// Counts from 1.
    pub version: u32,
    /// How many records it seals.
    pub records: u64,
}

/// What has gone wrong since anybody last asked.
#[derive(Default)]
pub(crate) struct Faults {
    latest: Option<Error>,
    reconnections: u64,
}

impl Vault {
    /// The latest failure of the store since this was last called. It tells of an outage that was
    /// too short for [`Self::check`] to meet, or that only some statements met.
    pub fn take_fault(&self) -> Option<Error> {
        let (mut faults, now) = (guard(&self.0.faults), self.0.store.reconnections().unwrap_or(0));
        let has_reconnected = now > faults.reconnections;
        faults.reconnections = faults.reconnections.max(now);
        faults.latest.take().or(has_reconnected.then_some(Cause::Unreachable.into()))
    }

    pub(crate) fn note_fault(&self, error: &Error) {
        if matches!(error, Error::Unavailable(_) | Error::RootReplaced) {
            guard(&self.0.faults).latest = Some(error.clone());
        }
    }

    /// Asks the store whether a commit can be expected to succeed now.
    ///
    /// Writes nothing, unless the last write was refused: only another can show that a full disk
    /// has room again.
    pub async fn check(&self) -> Result<()> {
        self.0.store.check_writable().await?;
        self.reload_ring().await?;
        if self.0.write_refused.load(Ordering::Relaxed) {
            let mut writer = Writer::begin(self).await?;
            let probe = Statement::new("UPDATE culvert_vault SET probes = probes + 1");
            writer.transaction.run(probe).await?;
            writer.commit(Vec::new(), &[]).await?;
            self.0.write_refused.store(false, Ordering::Relaxed);
        }
        Ok(())
    }

    /// Describes the vault as it is stored now.
    pub async fn status(&self) -> Result<Status> {
        let head = self.head().await?;
        let ring = self.follow_ring(&head.ring)?;
        let by_key = self.records_by_key().await?;
        let describe =
            |version| DataKeyStatus { version, records: *by_key.get(&version).unwrap_or(&0) };

        let mut records = BTreeMap::new();
        let by_kind = Statement::new("SELECT kind, count(*) FROM culvert_records GROUP BY kind");
        for mut row in self.0.store.read(by_kind).await? {
            records.insert(row.take()?, row.take()?);
        }
        Ok(Status {
            store: self.0.store.dialect().name,
            schema_version: head.schema_version,
            unlocked_by: match ring.held_master_key() {
                Some(_) => "key_service",
                None if ring.has_passphrase() => "passphrase",
                None => "key",
            },
            current_key: ring.current().0,
            data_keys: ring.versions().map(describe).collect(),
            records,
            audit_events: head.audit.sequence,
            keys_locked: self.keys_locked(),
        })
    }

    pub(crate) async fn records_by_key(&self) -> Result<BTreeMap<u32, u64>> {
        let count = "SELECT key_version, count(*) FROM culvert_records GROUP BY key_version";
        let mut counts = BTreeMap::new();
        for mut row in self.0.store.read(Statement::new(count)).await? {
            if let Ok(version) = row.take::<i64>()?.try_into() {
                counts.insert(version, row.take()?);
            }
        }
        Ok(counts)
    }
}
