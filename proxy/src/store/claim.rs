//! Finding an account by the provider's name for the customer, such as a portal's id.
//!
//! That name is part of the sealed context, so the account carries a keyed hash of it, its claim,
//! as a label. The label is only an index: what it finds is opened and compared again.

use base64::prelude::*;
use culvert_config::Integration;
use culvert_config::template::Place;
use culvert_config::webhook::AccountRule;
use culvert_vault::{Change, Filter};

use super::account::Account;
use super::{Saved, Store, Stored};
use crate::body::to_json;
use crate::error::Result;

impl Account {
    /// The provider's name for this customer, in the form in which `rule` compares it.
    pub fn customer(&self, rule: &AccountRule) -> Option<String> {
        rule.normalize(&rule.field.render(self.context.values(), Place::Plain).ok()?)
    }
}

impl Store {
    /// Up to `limit` accounts whose claim is that of `customer`.
    pub async fn claimants(
        &self,
        environment: &str,
        integration: &str,
        customer: &str,
        limit: usize,
    ) -> Result<Vec<Saved<Account>>> {
        let owner = Some(self.claim(environment, integration, customer));
        self.list(&Filter { owner, ..Filter::default() }, None, limit).await
    }

    /// Corrects the claims of accounts that were saved under another version of their file.
    pub async fn renew_claims(&self, integration: &Integration) -> Result<()> {
        let filter = Filter { class: Some(integration.name.clone()), ..Filter::default() };
        let mut after = None;
        loop {
            let page = self.vault.list(Account::KIND, &filter, after.as_deref(), PAGE).await?;
            let Some(last) = page.last() else { return Ok(()) };
            let mut change = Change::new();
            // A damaged account must not hide the others.
            for mut account in page.iter().filter_map(|record| self.open::<Account>(record).ok()) {
                let claim = self.claim_of(&account);
                if account.claim != claim {
                    account.claim = claim;
                    account.put(&mut change);
                }
            }
            if self.try_commit(change).await? {
                after = Some(last.id.clone());
            }
        }
    }

    /// The claim that `account` should carry. A file without a rule leaves it as it is, since
    /// another replica may already have a file with one.
    pub(super) fn claim_of(&self, account: &Account) -> Option<String> {
        let catalog = self.catalog();
        let webhook = catalog.get(&account.integration).and_then(|file| file.webhook.as_ref());
        let Some(rule) = webhook.and_then(|webhook| webhook.account.as_ref()) else {
            return account.claim.clone();
        };
        Some(self.claim(&account.environment, &account.integration, &account.customer(rule)?))
    }

    fn claim(&self, environment: &str, integration: &str, customer: &str) -> String {
        let hash = self.vault.keyed_hash(&to_json(&["claim", environment, integration, customer]));
        format!("claim:{}", BASE64_URL_SAFE_NO_PAD.encode(hash))
    }
}

const PAGE: usize = 256;
