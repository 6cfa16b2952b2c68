//! Feeds the access trail from the call path: one event for each method of a resource that a request
//! reached. Pages, steps, retries and renewals belong to the event of the call that needed them.

use std::borrow::Cow;
use std::sync::Mutex;

use http::StatusCode;

use super::{AccountSession, Call};
use crate::error::{Code, Error, Result};
use crate::policy::Verdict;
use crate::store::principal::Principal;
use crate::sync::lock;
use crate::trail::{Decision, Event, Mode};

/// The events of one session. The last is that of the call that runs, or ran last.
#[derive(Default)]
pub(super) struct Accesses(Mutex<Vec<Access>>);

struct Access {
    event: Event,
    is_durable: bool,
    /// The records of the call that runs. A step's count is overwritten by its call's, which ends later.
    records: Option<u64>,
    is_running: bool,
}

impl AccountSession {
    /// Begins the event of `call`. Of the names that the caller gave, it takes only those that the
    /// configuration has.
    pub(super) async fn begin_access(&self, call: &Call) {
        if !self.engine.trail.is_on() {
            return;
        }
        let endpoints = Box::pin(self.endpoints()).await.ok();
        let resource = endpoints.and_then(|endpoints| match &call.model {
            Some(model) => {
                let (model, resource) = self.engine.models.resolve(model, &call.resource);
                endpoints.unified_method(model, resource, &call.method).ok()?;
                Some(format!("{model}/{resource}"))
            }
            None => {
                endpoints.method(&call.resource, &call.method).ok()?;
                endpoints.resource(&call.resource).map(|(name, _)| name.to_owned())
            }
        });
        let method = resource.is_some().then(|| call.method.clone().into());
        self.begin(resource, method);
    }

    /// Begins the event of a call to a raw `path`.
    pub(super) fn begin_raw_access(&self, path: &str) {
        if self.engine.trail.is_on() {
            let names = &self.engine.trail.raw_names;
            let resource =
                self.path_under_base(path).and_then(|path| names.resource(&self.integration, path));
            // The log has the HTTP method, if that is a standard one.
            self.begin(resource, self.request_log.note(|entry| entry.method.clone()));
        }
    }

    /// Begins the event of a health call, and says so, unless another call is the cause of it.
    pub(super) fn begin_health_access(&self) -> bool {
        let is_own = self.engine.trail.is_on() && lock(&self.accesses.0).is_empty();
        if is_own {
            self.begin(None, Some("health".into()));
        }
        is_own
    }

    /// With `required`, waits until the running call's event is durable. This comes before every
    /// request to a provider, so one that began no event gets a nameless one here.
    pub(super) async fn secure_access(&self) -> Result<()> {
        if !self.engine.trail.is_on() {
            return Ok(());
        } else if lock(&self.accesses.0).is_empty() {
            self.begin(None, None);
        }
        if self.engine.trail.mode != Mode::Required {
            return Ok(());
        }
        let (trail, account) = (&self.engine.trail, self.account_facts());
        let receipt = self.with_access(|access| {
            let event = &mut access.event;
            (!access.is_durable).then(|| trail.record_now(event, &account, &self.request_log))
        });
        if let Some(receipt) = receipt.flatten() {
            Box::pin(receipt.durable()).await?;
            self.with_access(|access| access.is_durable = true);
        }
        Ok(())
    }

    /// Notes what policies made of the running call.
    pub(super) fn note_access_verdict(&self, verdict: &Verdict) {
        self.with_access(|access| access.event.note_verdict(verdict));
    }

    /// Gives the running call's event another method than the one that the caller named.
    pub(super) fn rename_access(&self, method: &'static str) {
        self.with_access(|access| access.event.method = Some(method.into()));
    }

    /// Notes how many records the running call has passed on, if they are counted.
    pub(super) fn count_access(&self, records: Option<u64>) {
        self.with_access(|access| access.records = records);
    }

    /// Notes how the running call ended. An event of several calls keeps its first failure.
    pub(super) async fn end_access(&self, outcome: Result<StatusCode, &Error>) {
        let is_refusal = self.with_access(|access| {
            let event = &mut access.event;
            if event.status.is_none_or(|status| status < 400) {
                event.status = Some(outcome.unwrap_or_else(Error::status).as_u16());
            }
            if let Err(error) = outcome {
                access.records = Some(0);
                if error.code() == Code::Forbidden {
                    event.decision = Decision::Denied;
                }
            }
            access.is_running = false;
            event.decision == Decision::Denied
        });
        if is_refusal == Some(true) {
            // It is refused either way, and an event that is not durable yet is still saved later.
            let _ = Box::pin(self.secure_access()).await;
        }
    }

    /// Refuses `call` on the record, if the role of `caller` is too low for it.
    pub(crate) async fn require_role(&self, caller: &Principal, call: &Call) -> Result<()> {
        let Err(error) = caller.require(call.role()) else { return Ok(()) };
        self.begin_access(call).await;
        self.end_access(Err(&error)).await;
        Err(error)
    }

    /// Records that a call to a raw `path` was refused with `error`, and gives that back.
    pub(crate) async fn refused_raw(&self, path: &str, error: Error) -> Error {
        self.begin_raw_access(path);
        self.end_access(Err(&error)).await;
        error
    }

    fn begin(&self, resource: Option<String>, method: Option<Cow<'static, str>>) {
        let mut accesses = lock(&self.accesses.0);
        accesses.last_mut().map(Access::add_up);
        let is_same = |it: &Access| it.event.resource == resource && it.event.method == method;
        let access = match accesses.iter().position(is_same) {
            Some(index) => Access { is_running: true, ..accesses.remove(index) },
            None => {
                let event = Event::new(resource, method);
                Access { event, is_durable: false, records: None, is_running: true }
            }
        };
        accesses.reserve_exact(1);
        accesses.push(access);
    }

    fn with_access<T>(&self, change: impl FnOnce(&mut Access) -> T) -> Option<T> {
        self.engine.trail.is_on().then(|| lock(&self.accesses.0).last_mut().map(change))?
    }
}

/// A streamed reply holds its session, so this comes once the last record has left.
impl Drop for AccountSession {
    fn drop(&mut self) {
        if !self.engine.trail.is_on() {
            return;
        }
        let account = self.account_facts();
        for access in lock(&self.accesses.0).iter_mut() {
            access.add_up();
            if access.is_running {
                access.event.status = Some(CALLER_LEFT);
            }
            self.engine.trail.record(&mut access.event, &account, &self.request_log);
        }
    }
}

impl Access {
    fn add_up(&mut self) {
        if let Some(records) = self.records.take() {
            *self.event.records.get_or_insert(0) += records;
        }
    }
}

/// As in the log.
const CALLER_LEFT: u16 = 499;
