//! `culvert_explain`: answers the request that a call would send, in place of sending it.

use std::mem;
use std::sync::Arc;
use std::sync::atomic::Ordering;

use http::{HeaderValue, header};
use serde_json::json;

use super::{Purpose, State, parameter};
use crate::body::Reply;
use crate::call::{AccountSession, Call, RawCall};
use crate::error::{Code, Result};
use crate::sync::lock;

impl AccountSession {
    /// The explanation of `call`, whose query `asked` for one or else failed to.
    pub(in crate::call) async fn explain_call(
        self: &Arc<Self>,
        asked: Result<bool>,
        mut call: Call,
    ) -> Result<Reply> {
        self.rename_access(parameter::NAME);
        let outcome = async {
            asked?;
            // A policy that restricts records has refused by now. This only makes sure.
            if self.authorize(&call).await?.permit()?.is_some() {
                return Err(Code::Forbidden.error("a policy limits this call's fields or records"));
            }
            call.query.take(parameter::NAME);
            self.explain(self.run(call, None)).await
        };
        self.conclude_explanation(outcome.await).await
    }

    /// The same for a raw call.
    pub(in crate::call) async fn explain_raw(
        self: &Arc<Self>,
        asked: Result<bool>,
        call: RawCall<'_>,
    ) -> Result<Reply> {
        self.rename_access(parameter::NAME);
        let outcome = async {
            asked?;
            self.explain(self.run_raw(call)).await
        };
        self.conclude_explanation(outcome.await).await
    }

    /// Runs `call` up to the first request that is not the read of a step.
    async fn explain(&self, call: impl Future<Output = Result<Reply>>) -> Result<Reply> {
        if !self.is_admin.load(Ordering::Relaxed) {
            return Err(
                Code::Forbidden.error("`culvert_explain` needs a token with the role `admin`")
            );
        }
        let may_show_steps = !self.is_policy_enforced().await?;
        let dry_run = self.begin_dry_run(Purpose::Explanation { may_show_steps });
        self.base_target().map_err(|error| error.within(NO_ADDRESS))?;
        let outcome = call.await;
        let State { held, mut notes, observed, .. } = mem::take(&mut *lock(&dry_run.state));
        match (&held, outcome) {
            (Some(view), _) => notes.extend(view.notes.iter().map(|note| (*note).to_owned())),
            (None, Ok(_)) => notes.push(JOB_WAITS.to_owned()),
            (None, Err(error)) => return Err(error),
        }
        let mut reply =
            Reply::json(&json!({"request": held, "sent": observed.exchanges, "notes": notes}));
        reply.headers.insert(header::CACHE_CONTROL, HeaderValue::from_static("no-store"));
        Ok(reply)
    }

    /// The log, like the trail, must not tell of a write that did not happen.
    async fn conclude_explanation(self: &Arc<Self>, outcome: Result<Reply>) -> Result<Reply> {
        self.request_log.note(|entry| entry.method = Some(parameter::NAME.into()));
        self.count_access(Some(0));
        self.conclude(outcome).await
    }
}

pub(in crate::call) const NO_ADDRESS: &str = "the base URL may come with the first token, which an explanation does not fetch; validate the account first";
const JOB_WAITS: &str = "nothing would be sent now, since the next poll of the job is not due";
