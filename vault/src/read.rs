//! Reading records: one at a time through the cache, or many straight from the store.

use std::sync::Arc;
use std::time::{Duration, Instant};

use futures_util::FutureExt;
use tokio::time::timeout_at;

use crate::cache::Entry;
use crate::error::{Error, KeyFault, Result, joined};
use crate::keys::Opened;
use crate::record::{Record, storable};
use crate::store::Statement;
use crate::vault::Vault;

impl Vault {
    /// Finds a record, in the cache if possible. Its id, version and labels are authenticated.
    ///
    /// If it is under a tenant's key, that is opened too, or this is [`Error::KeyUnavailable`].
    pub async fn get(&self, kind: &'static str, id: &str) -> Result<Option<Arc<Record>>> {
        match self.get_sealed(kind, id).await? {
            Some(record) if !record.is_ready() => Box::pin(self.open_key_of(kind, record)).await,
            found => Ok(found),
        }
    }

    /// Like [`Self::get`], for the labels alone: it asks no key service.
    pub async fn get_sealed(&self, kind: &'static str, id: &str) -> Result<Option<Arc<Record>>> {
        match self.0.cache.get(kind, id) {
            Some(hit) if hit.is_fresh(Instant::now()) || self.0.store.is_down() => Ok(hit.record),
            // Boxed, so that a hit does not carry the state of a miss.
            stale => match Box::pin(self.revalidate(kind, id, stale)).await {
                Err(error @ Error::Unavailable(_)) => {
                    self.0.cache.get(kind, id).map(|hit| hit.record).ok_or(error)
                }
                outcome => outcome,
            },
        }
    }

    /// Reads a record again. Callers who have it `stale` share one read, and wait only briefly for it.
    async fn revalidate(
        &self,
        kind: &'static str,
        id: &str,
        stale: Option<Entry>,
    ) -> Result<Option<Arc<Record>>> {
        let Some(stale) = stale else { return self.read_one(kind, id).await };
        let (read, deadline) = stale.revalidation(|| {
            let (vault, id) = (self.clone(), id.to_owned());
            let task = tokio::spawn(async move { vault.read_one(kind, &id).await });
            (joined(task).boxed().shared(), tokio::time::Instant::now() + STALE_WAIT)
        });
        match timeout_at(deadline, read).await {
            Ok(outcome) => outcome,
            // The entry is looked up again, because a notice may have removed it meanwhile.
            Err(_) => match self.0.cache.get(kind, id) {
                Some(hit) => Ok(hit.record),
                None => self.read_one(kind, id).await,
            },
        }
    }

    /// Like [`Self::get`], but always asks the store, and updates the cache.
    pub async fn get_fresh(&self, kind: &'static str, id: &str) -> Result<Option<Arc<Record>>> {
        let Some(record) = self.read_one(kind, id).await? else { return Ok(None) };
        self.open_key_of(kind, record).await
    }

    /// `record` with its tenant's key open, or what has taken its place.
    async fn open_key_of(
        &self,
        kind: &'static str,
        mut record: Arc<Record>,
    ) -> Result<Option<Arc<Record>>> {
        while let Some(slot) = record.tenant_key().cloned() {
            let Err(error) = slot.open(self).await else { break };
            if !is_gone(&error) {
                return Err(error);
            }
            let Some(again) = self.read_one(kind, &record.id).await? else { return Ok(None) };
            if again.tenant_key().is_some_and(|key| key.id == slot.id) {
                return Err(error);
            }
            record = again;
        }
        Ok(Some(record))
    }

    async fn read_one(&self, kind: &'static str, id: &str) -> Result<Option<Arc<Record>>> {
        if !storable(id) {
            return Ok(None);
        }
        let fill = self.0.cache.begin_fill(kind, id);
        let select = || select_records().and("kind = $?", kind).and("AND id = $?", id);
        let record = self.read_records(select).await?.pop().map(Arc::new);
        if let Some(Err(error)) = record.as_deref().map(Record::authenticate) {
            self.0.cache.forget(kind, id);
            return Err(error);
        }
        fill.finish(record.clone());
        Ok(record)
    }

    /// Decrypts a record's body, which also authenticates its id, version and labels.
    pub fn unseal(&self, record: &Record) -> Result<Opened> {
        record.open()
    }

    /// Lists up to `limit` records whose id sorts after `after_id`, in the byte order of their ids.
    ///
    /// A damaged record is listed too, so that it cannot hide the others. Trust a listed record's
    /// labels only once [`Self::unseal`] has accepted it, or has lacked only its tenant's key.
    pub async fn list(
        &self,
        kind: &'static str,
        filter: &Filter,
        after_id: Option<&str>,
        limit: usize,
    ) -> Result<Vec<Arc<Record>>> {
        let mut may_read_again = true;
        loop {
            let mut records = self.select(kind, filter, after_id, limit).await?;
            let ids = records.iter().filter_map(|record| Some(record.tenant_key()?.id)).collect();
            let keys = self.open_keys(ids).await;
            if may_read_again && keys.values().any(|key| key.as_ref().is_err_and(is_gone)) {
                may_read_again = false;
                continue;
            }
            records.iter_mut().for_each(|record| record.take_key(&keys));
            return Ok(records.into_iter().map(Arc::new).collect());
        }
    }

    /// Like [`Self::list`], for ids and labels alone: it asks no key service.
    pub async fn list_sealed(
        &self,
        kind: &'static str,
        filter: &Filter,
        after_id: Option<&str>,
        limit: usize,
    ) -> Result<Vec<Arc<Record>>> {
        Ok(self.select(kind, filter, after_id, limit).await?.into_iter().map(Arc::new).collect())
    }

    async fn select(
        &self,
        kind: &'static str,
        filter: &Filter,
        after_id: Option<&str>,
        limit: usize,
    ) -> Result<Vec<Record>> {
        if !filter.can_match() {
            return Ok(Vec::new());
        }
        // No id holds a NUL, so the same ids follow the part before one.
        let after_id = after_id.and_then(|id| id.split('\0').next());
        self.read_records(|| {
            let mut select = filter.narrow(select_records(), kind);
            if let Some(id) = after_id {
                select = select.and("AND id > $?", id);
            }
            select.and("ORDER BY id LIMIT $?", i64::try_from(limit).unwrap_or(i64::MAX))
        })
        .await
    }

    /// Reads records and finds each one's key.
    async fn read_records(&self, select: impl Fn() -> Statement) -> Result<Vec<Record>> {
        let mut ring = self.ring();
        loop {
            let rows =
                self.0.store.read(select()).await.inspect_err(|error| self.note_fault(error))?;
            let mut records = rows.into_iter().map(Record::from_row).collect::<Result<Vec<_>>>()?;
            let keyless = records.iter_mut().map(|record| record.find_key(&ring));
            if keyless.filter(|found| !found).count() > 0 {
                // If the ring has moved on, read again with it. If not, those records are damaged.
                let latest = self.reload_ring().await?;
                if !latest.versions().eq(ring.versions()) {
                    ring = latest;
                    continue;
                }
            }
            records.iter_mut().for_each(|record| record.open_outer_seal(&self.0.opened_keys));
            return Ok(records);
        }
    }
}

/// Whether a record may have moved to another key since it was read, and its old one been deleted.
fn is_gone(error: &Error) -> bool {
    matches!(error, Error::KeyUnavailable { fault: KeyFault::NoRecord, .. })
}

/// Which records to list. Each member that is set must equal the label of that name.
#[derive(Clone, Debug, Default)]
#[allow(missing_docs, reason = "the members are those of `Labels`")]
pub struct Filter {
    pub environment: Option<String>,
    pub tenant: Option<String>,
    pub owner: Option<String>,
    pub class: Option<String>,
    pub status: Option<String>,
    /// Only records whose `due_at` is this moment or earlier.
    pub due_before: Option<i64>,
}

impl Filter {
    fn narrow(&self, select: Statement, kind: &str) -> Statement {
        let mut select = select.and("kind = $?", kind);
        for (label, value) in self.equalities() {
            select = select.and(&format!("AND {label} = $?"), value);
        }
        if let Some(moment) = self.due_before {
            // As a plain condition, SQLite would walk the whole kind in id order to find these few.
            let due = "AND id IN (SELECT id FROM culvert_records WHERE kind = $1 AND due_at <= $?)";
            select = select.and(due, moment);
        }
        select
    }

    fn can_match(&self) -> bool {
        self.equalities().all(|(_, value)| storable(value))
    }

    fn equalities(&self) -> impl Iterator<Item = (&'static str, &str)> {
        let labels = [
            ("environment", &self.environment),
            ("tenant", &self.tenant),
            ("owner", &self.owner),
            ("class", &self.class),
            ("status", &self.status),
        ];
        labels.into_iter().filter_map(|(label, value)| Some((label, value.as_deref()?)))
    }
}

pub(crate) fn select_records() -> Statement {
    Statement::new(format!("SELECT {} FROM culvert_records WHERE", Record::COLUMNS))
}

/// How long a store that is slow, as under `LOCK TABLE`, may hold up a record that is cached.
const STALE_WAIT: Duration = Duration::from_millis(150);
