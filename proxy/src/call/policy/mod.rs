//! Policies in the call path.
//!
//! A caller's request gets its [`Verdict`] before anything is sent. The calls that Culvert makes on
//! its own behalf (steps, health calls) get none, and their records reach no caller but through a
//! finished record, which the verdict's restriction then sees.

mod compiled;
mod records;
mod request;

use std::sync::Arc;

use http::StatusCode;

pub(super) use self::compiled::CompiledPolicies;
pub(crate) use self::records::conceal;

use super::{AccountSession, Call, RawCall};
use crate::error::Result;
use crate::policy::{Decision, PathRequest, Policies, Verdict};
use crate::store::principal::Principal;

impl AccountSession {
    /// Binds the calls to the policies of `caller`, beside the account's own.
    pub(crate) fn under_policies_of(self: Arc<Self>, caller: &Principal) -> Arc<Self> {
        if caller.has_policy() {
            self.callers_policies.get_or_init(|| caller.policies().map(String::from).collect());
        }
        self
    }

    /// Whether any policy binds the calls.
    pub(crate) fn has_policy(&self) -> bool {
        self.callers_policies.get().is_some() || self.account_facts().has_policy()
    }

    /// Whether any of them refuses, and does not only report.
    pub(super) async fn is_policy_enforced(&self) -> Result<bool> {
        Ok(self.has_policy() && self.policies().await?.are_enforced())
    }

    /// The verdict on `call`.
    pub(super) async fn authorize(&self, call: &Call) -> Result<Verdict> {
        if !self.has_policy() {
            return Ok(Verdict::default());
        }
        Box::pin(async {
            let endpoints = self.endpoints().await?;
            if let Some(resource) = self.engine.configured_name(call, &endpoints) {
                self.note_names(&resource, &call.method);
            }
            let request = self.resource_request(call, &endpoints)?;
            Ok(self.noted(self.policies().await?.authorize_resource(&request)))
        })
        .await
    }

    /// Refuses `call` on the record, if its method is not allowed whatever it may come to send.
    pub(crate) async fn require_method(&self, call: &Call) -> Result<()> {
        if !self.has_policy() {
            return Ok(());
        }
        let resource = self.engine.resource_name(call);
        let verdict = self.policies().await?.authorize_method(&resource, &call.method);
        if verdict.decision != Decision::Denied {
            return Ok(());
        }
        self.begin_access(call).await;
        let refusal = self.noted(verdict).permit().map(drop);
        self.end_access(refusal.as_ref().map(|()| StatusCode::OK)).await;
        refusal
    }

    /// The verdict on `call`, whose body may have to be read for it.
    pub(super) async fn authorize_path(&self, call: &mut RawCall<'_>) -> Result<Verdict> {
        if !self.has_policy() {
            return Ok(Verdict::default());
        }
        Box::pin(async {
            let policies = self.policies().await?;
            let reads_body = policies.limit_http_methods();
            let may_override_method = reads_body && self.may_override_method(call).await?;
            let path = self.path_under_base(call.path);
            let request = PathRequest { method: &call.method, path, may_override_method };
            Ok(self.noted(policies.authorize_path(&request)))
        })
        .await
    }

    /// They are looked up for each call, so a change reaches a batch that is running.
    async fn policies(&self) -> Result<Policies> {
        let of_caller = self.callers_policies.get().into_iter().flatten().map(String::as_str);
        self.engine.policies(&self.account_facts(), of_caller.collect()).await
    }

    /// Every verdict on a call passes here.
    fn noted(&self, verdict: Verdict) -> Verdict {
        if verdict.decision == Decision::WouldDeny {
            self.request_log.warn(verdict.explain());
        }
        verdict.log(&self.request_log);
        self.note_access_verdict(&verdict);
        verdict
    }
}
