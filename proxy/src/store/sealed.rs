//! What can be done with a record whose tenant's key is unavailable. Its labels are authenticated
//! all the same, and say whose it is.

use culvert_vault::{AuditEntry, Change, Labels};

use super::account::{Account, no_account};
use super::principal::Principal;
use super::token::{Bearer, no_token};
use super::{Store, Stored};
use crate::error::{Code, Error, Result};

impl Store {
    /// The `error` of opening the account `id`, as `caller` may hear it. One who cannot see the
    /// account must not learn from its key that it exists.
    pub(crate) async fn account_error(&self, caller: &Principal, id: &str, error: Error) -> Error {
        if error.code() != Code::KeyUnavailable {
            return error;
        }
        let sees = |Labels { environment, tenant, .. }: &Labels, id| {
            caller.scope.holds(Some(environment), tenant.as_ref(), Some(id))
        };
        match self.vault.get_sealed(Account::KIND, id).await {
            Ok(Some(record)) if sees(&record.labels, &record.id) => error,
            Ok(_) => no_account(),
            Err(other) => other.into(),
        }
    }

    /// Revokes the token or link `id` without opening it, so that one that has leaked does not work
    /// again when the key does.
    pub(crate) async fn revoke_sealed<T: Bearer>(
        &self,
        caller: &Principal,
        id: &str,
        action: &str,
    ) -> Result<()> {
        let covers = |Labels { environment, tenant, owner, .. }: &Labels| {
            caller.scope.holds(Some(environment), tenant.as_ref(), owner.as_ref())
        };
        let record = self.vault.get_sealed(T::KIND, id).await?.filter(|it| covers(&it.labels));
        let record = record.ok_or_else(no_token)?;
        let mut change = Change::new();
        change.delete(T::KIND, id, None).audit(
            AuditEntry {
                actor: caller.id.clone(),
                action: action.to_owned(),
                subject: id.to_owned(),
                environment: Some(record.labels.environment.clone()),
                fields: Vec::new(),
            }
            .labelled(&record.labels),
        );
        self.commit(change).await
    }
}
