//! The calls of `culvert try`: reads only, of which each page is kept to be looked at.

use std::mem;
use std::sync::Arc;
use std::sync::atomic::Ordering;

use bytes::Bytes;
use culvert_config::resource::Method;
use serde_json::Value;

use super::{Exchange, Purpose, may_change};
use crate::body::to_json;
use crate::call::paging::position::Position;
use crate::call::paging::reply::PageReply;
use crate::call::response::ProviderResponse;
use crate::call::{AccountSession, Call};
use crate::error::{Code, Result};
use crate::records::{self, Shape};
use crate::sync::lock;

/// What the calls of a trial met.
#[derive(Default)]
pub(crate) struct Observed {
    /// The provider's method, once it has been chosen.
    pub method: Option<Arc<Method>>,
    pub exchanges: Vec<Exchange>,
    /// The list's own pages, and not those of its steps.
    pub pages: Vec<ObservedPage>,
    /// Whether another page was due, and was one too many.
    pub is_cut: bool,
    /// Whether the call was stopped before a request that may change something.
    pub needs_write: bool,
}

/// A page of the provider's that was read to its end.
pub(crate) struct ObservedPage {
    /// All of the body but the records.
    pub surround: Value,
    /// By lower-case name.
    pub headers: Value,
    pub shape: Shape,
    pub count: u64,
    /// The page size that was asked for.
    pub size: Option<u64>,
}

impl AccountSession {
    /// Makes this the session of a trial, which reads at most `max_pages` of each list.
    pub(crate) fn begin_trial(&self, max_pages: usize) {
        self.begin_dry_run(Purpose::Trial { max_pages });
    }

    /// The JSON of the reply to `call`, and whether that is a page. A job leaves a report at the
    /// provider, so it is submitted only if the caller `may_submit`.
    pub(crate) async fn try_call(
        self: &Arc<Self>,
        call: Call,
        may_submit: bool,
    ) -> Result<(Bytes, bool)> {
        self.step_calls.store(0, Ordering::Relaxed);
        let plan = self.plan(Call { plain_envelope: true, ..call }, None).await?;
        let refusal = match plan.method.job() {
            _ if may_change(&plan) => Some("its request may change something"),
            Some(_) if !may_submit => Some("it submits a job; name the resource to try it"),
            _ => None,
        };
        if let Some(dry_run) = self.dry_run.get() {
            let observed = &mut lock(&dry_run.state).observed;
            (observed.method, observed.needs_write) =
                (Some(plan.method.clone()), refusal.is_some());
        }
        refusal.map_or(Ok(()), |cause| Err(Code::Forbidden.error(cause)))?;
        let is_list = plan.list.is_some();
        Ok((self.run_plan(plan).await?.body.read(usize::MAX, "memory").await?, is_list))
    }

    /// What has been observed since this was last asked.
    pub(crate) fn take_observed(&self) -> Observed {
        let taken = self.dry_run.get().map(|it| mem::take(&mut lock(&it.state).observed));
        taken.unwrap_or_default()
    }

    pub(in crate::call) fn observe_page(
        &self,
        page: &PageReply,
        response: &ProviderResponse,
        position: &Position,
    ) {
        let Some(dry_run) = self.dry_run.get() else { return };
        let state = &mut *lock(&dry_run.state);
        if !state.is_in_step {
            let surround = records::to_value(&response.redactor.blank(&to_json(page.surround)));
            state.observed.pages.push(ObservedPage {
                surround: surround.unwrap_or_default(),
                headers: response.header_values(),
                shape: page.shape,
                count: page.outline.count,
                size: position.size,
            });
        }
    }
}
