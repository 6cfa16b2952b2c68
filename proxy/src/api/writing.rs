//! The writes that handlers end in. A record and its line of the audit trail are one commit.

use culvert_vault::Change;

use crate::error::{Error, Result};
use crate::store::account::Account;
use crate::store::principal::Principal;
use crate::store::token::ApiToken;
use crate::store::{Saved, Store, Stored};

/// Writes `record`, as the `action` of `caller` on these `fields`.
pub async fn save<T: Stored>(
    store: &Store,
    caller: &Principal,
    record: &mut Saved<T>,
    action: &str,
    fields: Vec<String>,
) -> Result<()> {
    let mut change = change_by(caller);
    // What is bound to an account must not arrive just after that was deleted, and stay for good.
    if let Some(account) = record.labels().owner {
        change.require(Account::KIND, account);
    }
    record.put(&mut change);
    record.audit(&mut change, &caller.id, action, fields);
    store.commit(change).await
}

/// A change for `caller` to add records in. A tenant's own token ends with the tenant, and its
/// request that was under way must not add to what has been erased.
pub fn change_by(caller: &Principal) -> Change {
    let mut change = Change::new();
    if caller.scope.tenant.is_some() {
        change.require(ApiToken::KIND, &caller.id);
    }
    change
}

/// Deletes the record that a look-up `found`, or found damaged.
pub async fn delete<T: Stored>(
    store: &Store,
    caller: &Principal,
    found: Result<Saved<T>>,
    action: &str,
) -> Result<()> {
    match found {
        Ok(record) => store.commit(deletion(caller, &[record], action)).await,
        Err(error) => delete_if_damaged::<T>(store, caller, error).await,
    }
}

/// The change by which `caller` deletes `records`.
pub fn deletion<T: Stored>(caller: &Principal, records: &[Saved<T>], action: &str) -> Change {
    let mut change = Change::new();
    for record in records {
        record.delete(&mut change);
        record.audit(&mut change, &caller.id, action, Vec::new());
    }
    change
}

/// Deletes the `T` whose look-up failed with `error`, if that record is itself what is damaged.
pub async fn delete_if_damaged<T: Stored>(
    store: &Store,
    caller: &Principal,
    error: Error,
) -> Result<()> {
    match error.vault_failure().cloned() {
        Some(culvert_vault::Error::Damaged { kind, id }) if kind == T::KIND => {
            store.delete_damaged::<T>(caller, &id, error).await
        }
        _ => Err(error),
    }
}

/// How the audit trail names changed `members` of a context. A caller chooses them, so it takes
/// only so many, and so much of each.
pub fn context_fields<'a>(members: impl IntoIterator<Item = &'a String>) -> Vec<String> {
    members.into_iter().take(50).map(|name| format!("context.{name:.64}")).collect()
}
