//! Whether an account's credential works, by the calls that its file names under `health`.

use std::sync::Arc;

use culvert_config::resource::Method;
use http::StatusCode;

use super::{AccountSession, Call};
use crate::error::Result;

impl AccountSession {
    /// Makes the integration's health calls until one succeeds, or without any just gets a token.
    /// If none succeeds, the failure is the first one's.
    pub async fn check_health(self: &Arc<Self>) -> Result<()> {
        let has_own_event = self.begin_health_access();
        let outcome = self.probe_each().await;
        if has_own_event {
            self.end_access(outcome.as_ref().map(|()| StatusCode::OK)).await;
        }
        outcome
    }

    async fn probe_each(self: &Arc<Self>) -> Result<()> {
        self.ready_account().await?;
        let mut first_failure = None;
        for method in &self.integration.health {
            match self.probe(method.clone()).await {
                Ok(()) => return Ok(()),
                Err(error) => first_failure = first_failure.or(Some(error)),
            }
        }
        first_failure.map_or(Ok(()), Err)
    }

    async fn probe(self: &Arc<Self>, method: Arc<Method>) -> Result<()> {
        let plan = self.plan_method(method, "", &Call::default())?;
        self.replaying(|| async {
            self.response_to(&plan, plan.draft.clone())
                .await?
                .judge_whole(self, &plan.method)
                .await
                .map(drop)
        })
        .await
    }
}
