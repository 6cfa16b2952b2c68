//! What erasing a tenant deletes. Records are found by their labels and not opened, so neither a
//! damaged record nor a key that is gone can hold it up.

use std::sync::Arc;

use culvert_vault::{Change, Filter, Record};
use jiff::Timestamp;

use super::account::Account;
use super::account_event::{self, AccountEvent, Queued};
use super::{Store, Stored};
use crate::error::Result;

/// A tenant of one environment.
pub(crate) struct TenantId {
    pub environment: String,
    pub tenant: String,
}

impl Store {
    /// The tenant's accounts, sealed.
    pub(crate) async fn sealed_accounts(&self, of: &TenantId) -> Result<Vec<Arc<Record>>> {
        let filter = Filter { tenant: Some(of.tenant.clone()), ..of.whole_environment() };
        Ok(self.vault.list(Account::KIND, &filter, None, usize::MAX).await?)
    }

    /// The change that deletes every record of the tenant. It conflicts unless the tenant's accounts
    /// are then still exactly `accounts`, whose grants have been dealt with.
    pub(crate) async fn erasure(&self, of: &TenantId, accounts: &[Arc<Record>]) -> Result<Change> {
        let mut change = Change::new();
        // An event that moves into the queues meanwhile conflicts, so the queues are read second.
        for (id, version) in self.waiting::<AccountEvent>(of, |event| event).await? {
            change.delete(AccountEvent::KIND, id, Some(version));
        }
        for (id, _) in self.waiting::<Queued>(of, |queued| &queued.event).await? {
            change.delete(Queued::KIND, id, None);
        }
        for account in accounts {
            change.delete(Account::KIND, &account.id, Some(account.version));
            change.delete_owned_by(&account.id);
        }
        change.delete_tenant(&of.environment, &of.tenant, Account::KIND);
        accounts.iter().for_each(|account| deletion_of(account).raise(&mut change));
        Ok(change)
    }

    /// The ids and versions of the tenant's waiting events, but for those that tell of a deletion.
    /// An event has no tenant label, so this one kind is opened.
    async fn waiting<T: Stored>(
        &self,
        of: &TenantId,
        event: fn(&T) -> &AccountEvent,
    ) -> Result<Vec<(String, u64)>> {
        let is_erased = |record: &&Arc<Record>| {
            self.open::<T>(record).is_ok_and(|opened| {
                let AccountEvent { tenant, name, .. } = event(&opened);
                tenant.as_ref() == Some(&of.tenant) && name != account_event::DELETED
            })
        };
        let (filter, mut found, mut after) = (of.whole_environment(), Vec::new(), None::<String>);
        loop {
            let page = self.vault.list(T::KIND, &filter, after.as_deref(), PAGE).await?;
            found.extend(page.iter().filter(is_erased).map(|it| (it.id.clone(), it.version)));
            let Some(last) = page.get(PAGE - 1) else { return Ok(found) };
            after = Some(last.id.clone());
        }
    }
}

impl TenantId {
    fn whole_environment(&self) -> Filter {
        Filter { environment: Some(self.environment.clone()), ..Filter::default() }
    }
}

fn deletion_of(account: &Record) -> AccountEvent {
    let (now, labels) = (Timestamp::now(), account.labels.clone());
    AccountEvent {
        id: AccountEvent::new_id(now),
        name: account_event::DELETED.to_owned(),
        created_at: now,
        environment: labels.environment,
        tenant: labels.tenant,
        account: account.id.clone(),
        integration: labels.class.unwrap_or_default(),
    }
}

const PAGE: usize = 1000;
