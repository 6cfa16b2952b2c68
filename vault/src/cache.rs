//! Sealed records in memory, and the knowledge that a record does not exist.
//!
//! The danger is a slow read that lands after a write and brings back what the write replaced. So
//! every id belongs to a stripe that counts what happens to its ids, and a read is cached only if
//! that count did not move while it was under way.

use std::hash::{BuildHasher, RandomState};
use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::{Arc, Mutex};
use std::time::{Duration, Instant};

use futures_util::FutureExt;
use futures_util::future::{BoxFuture, Shared};
use moka::Equivalent;

use crate::error::Result;
use crate::lock::guard;
use crate::record::{Address, Record};

pub(crate) struct Cache {
    /// Only ids that the store has come in here, so nobody can choose ones that collide.
    present: moka::sync::Cache<Address, Entry, foldhash::quality::RandomState>,
    /// Kept apart, so that a stranger who tries ids cannot push records out. Such an id may be
    /// any text of a caller's, so only its digest is held.
    absent: moka::sync::Cache<Digest, Entry>,
    /// Goes up when the cache is cleared. An entry of an earlier era does not count.
    era: AtomicU64,
    stripes: Vec<Mutex<u64>>,
    hasher: RandomState,
}

impl Cache {
    pub(crate) fn new() -> Self {
        let present = moka::sync::Cache::builder().max_capacity(PRESENT_BYTES).weigher(weigh);
        let absent = moka::sync::Cache::builder().max_capacity(ABSENT_IDS);
        Self {
            present: present
                .time_to_live(FRESH_FOR + OUTAGE_GRACE)
                .build_with_hasher(<_>::default()),
            absent: absent.time_to_live(FRESH_FOR + OUTAGE_GRACE).build(),
            era: AtomicU64::new(0),
            stripes: (0..STRIPES).map(|_| Mutex::new(0)).collect(),
            hasher: RandomState::new(),
        }
    }

    pub(crate) fn get(&self, kind: &str, id: &str) -> Option<Entry> {
        let key = Key { kind, id };
        let entry = self.present.get(&key).or_else(|| self.absent.get(&self.digest(key)))?;
        (entry.era == self.era.load(Ordering::SeqCst)).then_some(entry)
    }

    /// To be called before the store is asked.
    pub(crate) fn begin_fill<'a>(&'a self, kind: &'a str, id: &'a str) -> Fill<'a> {
        let key = Key { kind, id };
        let (era, events) = (self.era.load(Ordering::SeqCst), *guard(self.stripe(key)));
        Fill { cache: self, key, era, events, began: Instant::now() }
    }

    /// To be called after a record has changed in the store.
    pub(crate) fn forget(&self, kind: &str, id: &str) {
        let key = Key { kind, id };
        let mut events = guard(self.stripe(key));
        *events += 1;
        self.remove(key);
    }

    /// To be called when changes may have been missed.
    pub(crate) fn clear(&self) {
        self.era.fetch_add(1, Ordering::SeqCst);
        self.present.invalidate_all();
        self.absent.invalidate_all();
    }

    fn remove(&self, key: Key<'_>) {
        self.present.invalidate(&key);
        self.absent.invalidate(&self.digest(key));
    }

    fn digest(&self, key: Key<'_>) -> Digest {
        [0_u8, 1].map(|half| self.hasher.hash_one((half, key)))
    }

    fn stripe(&self, key: Key<'_>) -> &Mutex<u64> {
        &self.stripes[self.hasher.hash_one(key) as usize % STRIPES]
    }
}

/// What the store said about an id, and when.
#[derive(Clone)]
pub(crate) struct Entry {
    pub(crate) record: Option<Arc<Record>>,
    read_at: Instant,
    era: u64,
    revalidation: Arc<Mutex<Option<Revalidation>>>,
}

/// A read that will replace an entry, and until when it is waited for.
pub(crate) type Revalidation =
    (Shared<BoxFuture<'static, Result<Option<Arc<Record>>>>>, tokio::time::Instant);

impl Entry {
    /// The read of this entry's record that is under way, or else the one that `start` begins.
    pub(crate) fn revalidation(&self, start: impl FnOnce() -> Revalidation) -> Revalidation {
        let mut current = guard(&self.revalidation);
        current.take_if(|(read, _)| read.clone().now_or_never().is_some());
        current.get_or_insert_with(start).clone()
    }

    /// An entry that is no longer fresh is served only while the store is slow or unavailable.
    pub(crate) fn is_fresh(&self, now: Instant) -> bool {
        now.duration_since(self.read_at) < FRESH_FOR
    }

    fn holds(&self, record: Option<&Record>) -> bool {
        self.record.as_ref().map(|held| &held.sealed) == record.map(|record| &record.sealed)
    }
}

/// A read of the store that is under way.
pub(crate) struct Fill<'a> {
    cache: &'a Cache,
    key: Key<'a>,
    era: u64,
    events: u64,
    began: Instant,
}

impl Fill<'_> {
    pub(crate) fn finish(self, record: Option<Arc<Record>>) {
        let Self { cache, key, era, began, .. } = self;
        let mut events = guard(cache.stripe(key));
        let overtaken = *events != self.events;
        *events += 1;

        if overtaken {
            // Either answer may be the older one, so the cached one stays only if they agree.
            if !cache.get(key.kind, key.id).is_some_and(|entry| entry.holds(record.as_deref())) {
                cache.remove(key);
            }
            return;
        }
        let entry = Entry { record, read_at: began, era, revalidation: Arc::default() };
        if entry.record.is_some() {
            cache.absent.invalidate(&cache.digest(key));
            cache.present.insert(Address { kind: key.kind.into(), id: key.id.into() }, entry);
        } else {
            cache.present.invalidate(&key);
            cache.absent.insert(cache.digest(key), entry);
        }
    }
}

/// 128 bits of a hash under this process's random key.
type Digest = [u64; 2];

/// A borrowed [`Address`] that hashes the same, so that a hit allocates nothing.
#[derive(Clone, Copy, Hash)]
struct Key<'a> {
    kind: &'a str,
    id: &'a str,
}

impl Equivalent<Address> for Key<'_> {
    fn equivalent(&self, address: &Address) -> bool {
        self.kind == address.kind && self.id == address.id
    }
}

fn weigh(address: &Address, entry: &Entry) -> u32 {
    let record = entry.record.as_ref().map_or(0, |record| {
        record.sealed.len()
            + record.id.len()
            + record.labels.texts().map(String::len).sum::<usize>()
    });
    u32::try_from(ENTRY_OVERHEAD + address.id.len() + record).unwrap_or(u32::MAX)
}

const FRESH_FOR: Duration = Duration::from_secs(60);
const OUTAGE_GRACE: Duration = Duration::from_secs(15 * 60);
/// Room for 250,000 records of 1.5 KB.
const PRESENT_BYTES: u64 = 512 << 20;
const ABSENT_IDS: u64 = 50_000;
const ENTRY_OVERHEAD: usize = 512;
const STRIPES: usize = 4096;

#[cfg(test)]
mod tests {
    use super::*;
    use crate::record::Labels;

    fn record(version: u8) -> Option<Arc<Record>> {
        let (id, labels, sealed) = ("a".into(), Labels::default(), vec![version; 1000]);
        let (kind, version) = ("k".into(), version.into());
        Some(Arc::new(Record { sealed, ..Record::unsealed(kind, id, version, labels) }))
    }

    fn cached_version(cache: &Cache) -> Option<u64> {
        Some(cache.get("k", "a")?.record?.version)
    }

    #[test]
    fn a_read_that_a_write_overtook_is_not_cached() {
        for overtake in [|cache: &Cache| cache.forget("k", "a"), Cache::clear] {
            let cache = Cache::new();
            let slow = cache.begin_fill("k", "a");
            overtake(&cache);
            slow.finish(record(1));
            assert!(cache.get("k", "a").is_none());
        }
    }

    #[test]
    fn of_two_reads_that_disagree_neither_is_kept() {
        for (first, second, kept) in [(1, 2, None), (2, 1, None), (1, 1, Some(1))] {
            let cache = Cache::new();
            let fills = (cache.begin_fill("k", "a"), cache.begin_fill("k", "a"));
            fills.0.finish(record(first));
            fills.1.finish(record(second));
            assert_eq!(cached_version(&cache), kept);
        }
    }

    #[test]
    fn an_entry_is_fresh_for_a_minute() {
        let cache = Cache::new();
        cache.begin_fill("k", "a").finish(record(1));
        let entry = cache.get("k", "a").unwrap();
        assert!(entry.is_fresh(entry.read_at + Duration::from_secs(59)));
        assert!(!entry.is_fresh(entry.read_at + Duration::from_secs(60)));
    }

    #[test]
    fn unknown_ids_are_bounded_and_push_no_record_out() {
        let cache = Cache::new();
        cache.begin_fill("k", "a").finish(record(1));
        for n in 0..ABSENT_IDS + 1000 {
            cache.begin_fill("k", &n.to_string()).finish(None);
        }
        cache.absent.run_pending_tasks();
        assert!(cache.absent.entry_count() <= ABSENT_IDS);
        assert_eq!(cached_version(&cache), Some(1));
    }

    #[test]
    fn has_room_for_a_quarter_of_a_million_records() {
        let address = Address { kind: "account".into(), id: "0".repeat(36) };
        let entry = Entry {
            record: record(1),
            read_at: Instant::now(),
            era: 0,
            revalidation: Arc::default(),
        };
        assert!(250_000 * u64::from(weigh(&address, &entry)) <= PRESENT_BYTES);
    }
}
