//! Bounds callers' connections, in number and in the memory that they hold before a token is shown.
//!
//! Refusing newcomers would let a stranger lock everyone out by holding connections open. So room
//! is made by closing those that serve no tenant's call: the oldest, largest and unknown first.

use std::collections::HashMap;
use std::net::IpAddr;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicBool, AtomicU64, AtomicUsize};
use std::sync::{Arc, Mutex, OnceLock, Weak};
use std::time::Instant;

use tokio::task::AbortHandle;

use super::Exhausted;
use crate::sync::lock;

/// The connections of one listener.
pub(crate) struct Connections {
    max_count: usize,
    max_bytes: usize,
    open: Mutex<HashMap<u64, Weak<Slot>>>,
    next_id: AtomicU64,
    /// How many serve a tenant's call.
    busy: AtomicUsize,
    bytes: AtomicUsize,
    epoch: Instant,
}

/// One connection's place among them.
pub(crate) struct Slot {
    /// The address at the connection's other end.
    pub peer: IpAddr,
    all: Arc<Connections>,
    id: u64,
    task: OnceLock<AbortHandle>,
    bytes: AtomicUsize,
    /// How much has come of the head that is being read, or `NO_HEAD`.
    head: AtomicUsize,
    /// The tenants' calls that it serves now.
    calls: AtomicUsize,
    has_shown_token: AtomicBool,
    /// When it was opened or last served a tenant, in milliseconds.
    last_used: AtomicU64,
}

/// One request on a connection, which bears its cost until a tenant does.
pub(crate) struct RequestCharge {
    slot: Arc<Slot>,
    head_bytes: usize,
    charged: usize,
    is_admitted: bool,
}

impl Connections {
    pub fn new(max_count: usize, max_bytes: usize) -> Arc<Self> {
        Arc::new(Self {
            max_count,
            max_bytes,
            open: Mutex::default(),
            next_id: 0.into(),
            busy: 0.into(),
            bytes: 0.into(),
            epoch: Instant::now(),
        })
    }

    /// A place for a connection that was just accepted.
    pub fn add(self: &Arc<Self>, peer: IpAddr, has_tls: bool) -> Arc<Slot> {
        let slot = Arc::new(Slot {
            peer,
            all: self.clone(),
            id: self.next_id.fetch_add(1, Relaxed),
            task: OnceLock::new(),
            bytes: 0.into(),
            head: NO_HEAD.into(),
            calls: 0.into(),
            has_shown_token: false.into(),
            last_used: self.now().into(),
        });
        let mut open = lock(&self.open);
        open.insert(slot.id, Arc::downgrade(&slot));
        let is_crowded = open.len() > self.max_count;
        drop(open);
        OPEN.fetch_add(1, Relaxed);
        if is_crowded {
            self.make_room();
        }
        slot.charge(if has_tls { TLS_BYTES } else { PLAIN_BYTES });
        slot
    }

    /// Closes a few more than it must, so that a flood does not sort the table for each one.
    fn make_room(&self) {
        // A slot locks the table as it is dropped, so none may be dropped while that is held.
        let mut slots: Vec<_> = lock(&self.open).values().filter_map(Weak::upgrade).collect();
        let mut count = slots.len();
        let mut bytes: usize = slots.iter().map(|slot| slot.bytes.load(Relaxed)).sum();
        if count <= self.max_count && bytes <= self.max_bytes {
            return;
        }
        let now = self.now();
        slots.retain(|slot| slot.calls.load(Relaxed) == 0);
        slots.sort_by_cached_key(|slot| (std::cmp::Reverse(slot.eviction_score(now)), slot.id));
        for slot in slots {
            if count <= self.max_count - self.max_count / 16
                && bytes <= self.max_bytes - self.max_bytes / 16
            {
                break;
            }
            if let Some(task) = slot.task.get() {
                task.abort();
                lock(&self.open).remove(&slot.id);
                SHED.fetch_add(1, Relaxed);
                (count, bytes) = (count - 1, bytes.saturating_sub(slot.bytes.load(Relaxed)));
            }
        }
    }

    fn now(&self) -> u64 {
        self.epoch.elapsed().as_millis() as u64
    }
}

impl Slot {
    /// Names the task whose end closes the connection.
    pub fn served_by(&self, task: AbortHandle) {
        self.task.get_or_init(|| task);
    }

    /// The connection speaks HTTP/2, whose frames and headers are bounded but not seen here.
    pub fn speaks_http2(&self) {
        self.charge(HTTP2_BYTES);
    }

    /// The bytes that come next are the head of an HTTP/1 request.
    pub fn expect_head(&self) {
        self.head.store(0, Relaxed);
    }

    /// Counts `bytes` that came from the caller.
    pub fn received(&self, bytes: usize) {
        let before = self.head.load(Relaxed);
        if before != NO_HEAD {
            self.head.store(before + bytes, Relaxed);
            self.charge(cost_of_head(before + bytes) - cost_of_head(before));
        }
    }

    /// Begins a request whose head has `head_length` bytes.
    pub fn request_charge(self: &Arc<Self>, head_length: usize, has_body: bool) -> RequestCharge {
        let mut charged = if has_body { BODY_BYTES } else { 0 };
        match self.head.swap(NO_HEAD, Relaxed) {
            NO_HEAD => charged += STREAM_BYTES,
            read => self.discharge(cost_of_head(read)),
        }
        let head_bytes = cost_of_head(head_length);
        charged += head_bytes;
        self.charge(charged);
        RequestCharge { slot: self.clone(), head_bytes, charged, is_admitted: false }
    }

    fn charge(&self, bytes: usize) {
        if bytes > 0 {
            self.bytes.fetch_add(bytes, Relaxed);
            if self.all.bytes.fetch_add(bytes, Relaxed) + bytes > self.all.max_bytes {
                self.all.make_room();
            }
        }
    }

    fn discharge(&self, bytes: usize) {
        if bytes > 0 {
            self.bytes.fetch_sub(bytes, Relaxed);
            self.all.bytes.fetch_sub(bytes, Relaxed);
        }
    }

    /// How much closing it is worth.
    fn eviction_score(&self, now: u64) -> u64 {
        let age = now.saturating_sub(self.last_used.load(Relaxed)) + 1;
        let suspicion = if self.has_shown_token.load(Relaxed) { 1 } else { 64 };
        age.saturating_mul(self.bytes.load(Relaxed) as u64 * suspicion)
    }
}

impl Drop for Slot {
    fn drop(&mut self) {
        self.discharge(self.bytes.load(Relaxed));
        lock(&self.all.open).remove(&self.id);
        OPEN.fetch_sub(1, Relaxed);
    }
}

impl RequestCharge {
    /// The memory of its head, if that is more than usual.
    pub(super) fn head_bytes(&self) -> usize {
        self.head_bytes
    }

    /// Calls never hold the last connections, so that a probe or a refusal can always be answered.
    pub(super) fn may_admit(&self) -> Result<(), Exhausted> {
        let Connections { busy, max_count, .. } = &*self.slot.all;
        let has_room = busy.load(Relaxed) < (max_count - max_count.div_ceil(8)).max(1);
        let is_counted = self.slot.calls.load(Relaxed) > 0;
        if has_room || is_counted { Ok(()) } else { Err(Exhausted::Connections) }
    }

    /// A tenant bears the request from now on, and its connection stays open.
    pub(super) fn admit(&mut self) {
        if !std::mem::replace(&mut self.is_admitted, true) {
            self.slot.discharge(std::mem::take(&mut self.charged));
            self.slot.has_shown_token.store(true, Relaxed);
            if self.slot.calls.fetch_add(1, Relaxed) == 0 {
                self.slot.all.busy.fetch_add(1, Relaxed);
            }
        }
    }
}

impl Drop for RequestCharge {
    fn drop(&mut self) {
        let slot = &self.slot;
        slot.discharge(self.charged);
        if self.is_admitted && slot.calls.fetch_sub(1, Relaxed) == 1 {
            slot.all.busy.fetch_sub(1, Relaxed);
            slot.last_used.store(slot.all.now(), Relaxed);
        }
    }
}

/// How many callers' connections this process has open.
pub(crate) fn open() -> usize {
    OPEN.load(Relaxed)
}

/// How many it has closed to make room.
pub(crate) fn shed() -> u64 {
    SHED.load(Relaxed)
}

/// A head's buffer grows by doubling, and is then copied. A usual one is in the connection's cost.
fn cost_of_head(length: usize) -> usize {
    3 * length.saturating_sub(4096)
}

const PLAIN_BYTES: usize = 24 << 10;
const TLS_BYTES: usize = 64 << 10;
const HTTP2_BYTES: usize = 256 << 10;
const STREAM_BYTES: usize = 24 << 10;
/// pingora's buffer, and the start of a body, which is not reserved.
const BODY_BYTES: usize = 192 << 10;
const NO_HEAD: usize = usize::MAX;

static OPEN: AtomicUsize = AtomicUsize::new(0);
static SHED: AtomicU64 = AtomicU64::new(0);
