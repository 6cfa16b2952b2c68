//! Policies in an import. An account that had one must not arrive without it.

use culvert_vault::Change;
use serde::Deserialize;
use serde_json::Value;

use super::{Attempt, ImportOutcome};
use crate::error::{Error, Result};
use crate::store::account::{AccountSecrets, Consent};
use crate::store::policy::PolicyHead;

/// A policy as `culvert vault export` writes it.
#[derive(Deserialize)]
struct PolicyRow {
    name: String,
    environment_id: String,
    /// Every version's document, since an account's consent names one by its number.
    versions: Vec<Value>,
    deleted: bool,
}

/// What a customer agreed to, with that version's document.
#[derive(Deserialize)]
pub struct ExportedConsent {
    #[serde(flatten)]
    pub consent: Consent,
    document: Value,
}

/// A policy that an earlier row of the batch brought.
pub struct ImportedPolicy {
    versions: Vec<Value>,
    is_deleted: bool,
}

impl Attempt<'_> {
    pub(super) async fn take_policy(&mut self, row: &AccountSecrets) -> Result<ImportOutcome> {
        let PolicyRow { name, environment_id, versions, deleted } =
            serde_json::from_value(row.0.clone().into())
                .ok()
                .filter(|row: &PolicyRow| !row.versions.is_empty())
                .ok_or_else(|| Error::invalid("the row is not a policy as an export writes it"))?;
        let named = self.batch.environment_id.as_deref().unwrap_or(&environment_id);
        let (engine, environment) = (&self.app.engine, self.caller.environment(Some(named))?);
        let mut head = PolicyHead::blank(&environment, &name)?;
        let id = PolicyHead::id_of(&environment, &name);
        if let Some(stored) = engine.store.policy_head(&environment, &name).await? {
            let current = versions.last().filter(|_| !deleted).unwrap_or(&Value::Null);
            return Ok(ImportOutcome::left(stored.document == *current));
        } else if self.policies.contains_key(&id) {
            return Ok(ImportOutcome::Kept);
        }
        for document in &versions {
            engine.compile_policy(document.clone()).await?;
        }
        let (actor, change): (_, &mut Change) = (&self.caller.id, &mut self.change);
        versions.iter().for_each(|document| head.add_version(document.clone(), actor, change));
        if deleted {
            head.retire(actor, change);
        }
        self.policies.insert(id, ImportedPolicy { versions, is_deleted: deleted });
        Ok(ImportOutcome::Created)
    }

    /// Refuses an account of `environment` whose `policy` is missing, or whose `consent` would name
    /// another document than its customer saw.
    pub(super) async fn check_policies(
        &self,
        environment: &str,
        policy: Option<&str>,
        consent: Option<&ExportedConsent>,
    ) -> Result<()> {
        let store = &self.app.engine.store;
        let in_batch = |name: &str| self.policies.get(&PolicyHead::id_of(environment, name));
        let is_to_be_stored = |name: &&str| in_batch(name).is_none_or(|it| it.is_deleted);
        store.require_policy(environment, policy.filter(is_to_be_stored)).await?;
        let Some(ExportedConsent { consent, document }) = consent else { return Ok(()) };
        let is_same = match in_batch(&consent.policy) {
            Some(brought) => {
                (1..).zip(&brought.versions).any(|it| it == (consent.version, document))
            }
            None => (store.policy_version(environment, &consent.policy, consent.version).await)
                .is_ok_and(|stored| stored.document == *document),
        };
        is_same.then_some(()).ok_or_else(|| {
            Error::invalid("the version of the policy that the customer agreed to is not here")
        })
    }
}
