//! One request's part of the budget, and the short wait for more.

use std::any::Any;
use std::cell::RefCell;
use std::sync::{Arc, Mutex};
use std::time::Duration;

use bytes::Bytes;

use super::budget::{BUDGET, Exhausted, Tenant};
use super::connections::RequestCharge;
use crate::sync::lock;

/// All that one request has reserved. It is given back when the last part of the request ends.
pub(crate) struct Claim(Mutex<State>);

struct State {
    tenant: Tenant,
    bytes: usize,
    /// The part of `bytes` that every call of a tenant takes.
    fixed: usize,
    /// The part of `bytes` that [`cover`] took.
    covered: usize,
    request_charge: Option<RequestCharge>,
}

/// Bytes of the current request's claim, until this is dropped. A small amount costs nothing.
#[derive(Default)]
pub(crate) struct Reservation {
    claim: Option<Arc<Claim>>,
    bytes: usize,
}

impl Claim {
    /// Runs a request, which is a stranger's until it is [admitted](admit).
    pub fn scope<F: Future>(
        request_charge: RequestCharge,
        request: F,
    ) -> impl Future<Output = F::Output> {
        CLAIM.scope(Self::new(Tenant::STRANGERS, Some(request_charge)), request)
    }

    /// The claim of the request that is running, or else one of the server's own.
    pub fn current() -> Arc<Self> {
        CLAIM.try_with(Arc::clone).unwrap_or_else(|_| Self::new(Tenant::SERVER, None))
    }

    pub fn tenant(&self) -> Tenant {
        lock(&self.0).tenant
    }

    /// Runs a part of the request on a thread that may block, and so may wait for memory. `turn`
    /// is dropped before such a wait, since what holds the memory may need a turn to finish.
    pub fn blocking<T>(self: Arc<Self>, turn: impl Any, work: impl FnOnce() -> T) -> T {
        BLOCKING.sync_scope(RefCell::new(Some(Box::new(turn))), || CLAIM.sync_scope(self, work))
    }

    fn new(tenant: Tenant, request_charge: Option<RequestCharge>) -> Arc<Self> {
        Arc::new(Self(Mutex::new(State { tenant, bytes: 0, fixed: 0, covered: 0, request_charge })))
    }

    fn assign(&self, tenant: Tenant) -> Result<(), Exhausted> {
        let state = &mut *lock(&self.0);
        if state.tenant == tenant {
            return Ok(());
        }
        let fixed = CALL_BYTES + state.request_charge.as_ref().map_or(0, RequestCharge::head_bytes);
        state.request_charge.as_ref().map_or(Ok(()), RequestCharge::may_admit)?;
        lock(&BUDGET).transfer((state.tenant, tenant), state.bytes, fixed - state.fixed)?;
        (state.tenant, state.bytes) = (tenant, state.bytes + fixed - state.fixed);
        state.fixed = fixed;
        state.request_charge.iter_mut().for_each(RequestCharge::admit);
        Ok(())
    }

    fn cover(&self, bytes: usize) -> Result<(), Exhausted> {
        let state = &mut *lock(&self.0);
        if bytes > state.covered {
            state.take(bytes - state.covered)?;
            state.covered = bytes;
        }
        Ok(())
    }
}

impl State {
    fn take(&mut self, more: usize) -> Result<(), Exhausted> {
        lock(&BUDGET).take(self.tenant, self.bytes, more).map(|()| self.bytes += more)
    }

    fn give_back(&mut self, bytes: usize) {
        if bytes > 0 {
            lock(&BUDGET).give_back(self.tenant, bytes);
            self.bytes -= bytes;
        }
    }
}

impl Drop for State {
    fn drop(&mut self) {
        self.give_back(self.bytes);
    }
}

impl Reservation {
    /// Makes this at least `bytes`, after a short wait if need be.
    pub async fn grow_to(&mut self, bytes: usize) -> Result<(), Exhausted> {
        wait_for_room(|| self.try_grow_to(bytes)).await
    }

    /// The same for code that cannot await. It waits only on a thread that may block.
    pub fn grow_now(&mut self, bytes: usize) -> Result<(), Exhausted> {
        blocking_if_allowed(|| self.try_grow_to(bytes))
    }

    /// `bytes`, which keep as much of this reservation as they take until their last copy goes.
    pub fn attach(mut self, mut bytes: Vec<u8>) -> Bytes {
        struct Reserved(Vec<u8>, #[expect(dead_code, reason = "it is only held")] Reservation);
        impl AsRef<[u8]> for Reserved {
            fn as_ref(&self) -> &[u8] {
                &self.0
            }
        }
        if self.bytes == 0 {
            return bytes.into();
        }
        if bytes.capacity() > self.bytes {
            bytes.shrink_to_fit();
        }
        self.shrink_to(bytes.capacity());
        Bytes::from_owner(Reserved(bytes, self))
    }

    fn try_grow_to(&mut self, bytes: usize) -> Result<(), Exhausted> {
        if bytes > self.bytes.max(FREE_BYTES) {
            let bytes = bytes.checked_next_multiple_of(FREE_BYTES).ok_or(Exhausted::TooLarge)?;
            lock(&self.claim.get_or_insert_with(Claim::current).0).take(bytes - self.bytes)?;
            self.bytes = bytes;
        }
        Ok(())
    }

    fn shrink_to(&mut self, bytes: usize) {
        if let Some(claim) = self.claim.as_ref().filter(|_| bytes < self.bytes) {
            lock(&claim.0).give_back(self.bytes - bytes);
            self.bytes = bytes;
        }
    }
}

impl Drop for Reservation {
    fn drop(&mut self) {
        self.shrink_to(0);
    }
}

/// Counts the current request against `tenant` from now on, after a short wait if need be.
pub(crate) async fn admit(tenant: Tenant) -> Result<(), Exhausted> {
    wait_for_room(|| reassign(tenant)).await
}

/// The same without a wait, for a request that turns out to be for another tenant.
pub(crate) fn reassign(tenant: Tenant) -> Result<(), Exhausted> {
    CLAIM.try_with(|claim| claim.assign(tenant)).unwrap_or(Ok(()))
}

/// Keeps room for `bytes` until the request ends. Only the largest amount counts, so this suits
/// what is made again and again, and has no one owner.
pub(crate) async fn cover(bytes: usize) -> Result<(), Exhausted> {
    wait_for_room(|| try_cover(bytes)).await
}

/// The same for code that cannot await. It waits only on a thread that may block.
pub(crate) fn cover_now(bytes: usize) -> Result<(), Exhausted> {
    blocking_if_allowed(|| try_cover(bytes))
}

/// Counts a finished reply until the request ends, even past the share: a change that was made must
/// not be answered with a refusal. A slow reader then keeps its tenant's next calls waiting.
pub(crate) fn count_reply(bytes: usize) {
    if bytes > FREE_BYTES {
        let claim = Claim::current();
        let state = &mut *lock(&claim.0);
        let more = bytes.saturating_sub(state.bytes - state.fixed);
        lock(&BUDGET).overdraw(state.tenant, more);
        state.bytes += more;
    }
}

/// Whether the current request holds so much that working on it would stall a thread.
pub(crate) fn is_large() -> bool {
    CLAIM.try_with(|claim| lock(&claim.0).bytes > LARGE_BYTES).unwrap_or(false)
}

fn try_cover(bytes: usize) -> Result<(), Exhausted> {
    if bytes <= FREE_BYTES { Ok(()) } else { Claim::current().cover(bytes) }
}

/// Asking again and again costs a waiter a little, and those who give back nothing.
async fn wait_for_room(mut ask: impl FnMut() -> Result<(), Exhausted>) -> Result<(), Exhausted> {
    let mut pauses = pauses();
    loop {
        match (ask(), pauses.next()) {
            (Err(cause), Some(pause)) if cause != Exhausted::TooLarge => {
                Box::pin(tokio::time::sleep(pause)).await;
            }
            (outcome, _) => return outcome,
        }
    }
}

fn blocking_if_allowed(mut ask: impl FnMut() -> Result<(), Exhausted>) -> Result<(), Exhausted> {
    let may_block = || BLOCKING.try_with(|turn| drop(turn.take())).is_ok();
    let mut pauses = pauses();
    loop {
        match (ask(), pauses.next()) {
            (Err(cause), Some(pause)) if cause != Exhausted::TooLarge && may_block() => {
                std::thread::sleep(pause);
            }
            (outcome, _) => return outcome,
        }
    }
}

/// 5 ms, 10 ms, 15 ms and so on, to three seconds in all.
fn pauses() -> impl Iterator<Item = Duration> {
    (1..=34).map(|round| Duration::from_millis(5 * round))
}

/// What any call may hold unasked: its buffers toward both peers, and a few small values.
const CALL_BYTES: usize = 192 << 10;
const FREE_BYTES: usize = 64 << 10;
const LARGE_BYTES: usize = CALL_BYTES + (512 << 10);

tokio::task_local! {
    static CLAIM: Arc<Claim>;
    static BLOCKING: RefCell<Option<Box<dyn Any>>>;
}
