//! Whose an event is. Where one secret signs for all customers a signature does not say, so the
//! event must name the customer as the account's context does.

use std::collections::HashMap;
use std::sync::{Arc, Weak};

use culvert_config::Integration;
use culvert_config::expression::Scope;
use culvert_config::webhook::AccountRule;
use secrecy::ExposeSecret;
use serde_json::Value;

use super::Webhooks;
use super::endpoint::Endpoint;
use super::received::text_of;
use super::verify::{self, Verified};
use crate::error::{Code, Error, Result};
use crate::log::{Entry, Level};
use crate::store::account::{Account, AccountSecrets};
use crate::sync::lock;

/// Finds the accounts of one request's events.
pub struct Audience<'a> {
    webhooks: &'a Webhooks,
    endpoint: &'a Endpoint,
    verified: &'a Verified<'a>,
    /// By customer, since a request may hold many events of each.
    found: HashMap<String, Vec<Arc<Account>>>,
    /// Why some events have no account: a tenant's key is unavailable.
    pub withheld: Option<Error>,
}

/// The version of an integration's file that its accounts' claims were last checked against.
pub type Indexed = Arc<tokio::sync::Mutex<Weak<Integration>>>;

impl<'a> Audience<'a> {
    pub fn new(webhooks: &'a Webhooks, endpoint: &'a Endpoint, verified: &'a Verified<'a>) -> Self {
        Self { webhooks, endpoint, verified, found: HashMap::new(), withheld: None }
    }

    /// The accounts that get `event`, which was mapped in `scope`.
    pub async fn accounts_for(
        &mut self,
        event: &Value,
        scope: &Scope,
    ) -> Result<Vec<Arc<Account>>> {
        let own = self.endpoint.account.iter().cloned();
        let Some(rule) = &self.verified.webhook.account else { return Ok(own.collect()) };
        let named =
            self.verified.evaluator.value(&rule.value, &scope.clone().with("event", event)).await?;
        let Some(customer) = named.and_then(|named| rule.normalize(&text_of(&named)?)) else {
            return Ok(Vec::new());
        };
        if self.endpoint.account.is_some() {
            return Ok(own
                .filter(|account| account.customer(rule).as_ref() == Some(&customer))
                .collect());
        } else if let Some(found) = self.found.get(&customer) {
            return Ok(found.clone());
        }
        let found = match self.claimants(rule, &customer).await {
            Err(error) if error.code() == Code::KeyUnavailable => {
                self.withheld = Some(error);
                Vec::new()
            }
            found => found?,
        };
        self.found.insert(customer, found.clone());
        Ok(found)
    }

    /// The app's accounts that claim `customer`. Nothing proves a claim, so where tenants contest
    /// one, none of them gets the event.
    async fn claimants(&self, rule: &AccountRule, customer: &str) -> Result<Vec<Arc<Account>>> {
        let Endpoint { environment, integration, context, .. } = self.endpoint;
        self.webhooks.index(integration).await?;
        let store = &self.webhooks.engine.store;
        let found =
            store.claimants(environment, &integration.name, customer, MAX_CLAIMANTS + 1).await?;
        let is_crowded = found.len() > MAX_CLAIMANTS;
        let app = store.oauth_app(environment, &integration.name).await?;
        let secret = |context: &AccountSecrets| verify::secret(self.verified.webhook, context);
        let apps_secret = secret(context);
        let has_apps_secret = |account: &Account| {
            (secret(&account.context_over(app.as_deref())).zip(apps_secret.as_ref()))
                .is_some_and(|(own, apps)| own.expose_secret() == apps.expose_secret())
        };
        let claimants: Vec<_> = (found.into_iter())
            .filter(|account| {
                account.customer(rule).as_deref() == Some(customer) && has_apps_secret(account)
            })
            .map(|account| Arc::new(account.into_inner()))
            .collect();
        let is_one_tenant = claimants
            .windows(2)
            .all(|pair| pair[0].tenant.is_some() && pair[0].tenant == pair[1].tenant);
        if is_one_tenant && !is_crowded {
            return Ok(claimants);
        }
        for account in claimants {
            let mut entry = Entry::default();
            (entry.account_id, entry.integration) =
                (Some(account.id.clone()), Some(integration.name.clone()));
            entry.cause = Some("several accounts claim this customer, so its events go to none");
            entry.write(Level::Warn, "webhook_contested");
        }
        Ok(Vec::new())
    }
}

impl Webhooks {
    /// Checks the claims of an integration's accounts, once for each time that its file is loaded.
    /// The work is a task of its own, so that a provider who tires of waiting does not stop it.
    async fn index(&self, integration: &Arc<Integration>) -> Result<()> {
        let indexed = lock(&self.indexed).entry(integration.name.clone()).or_default().clone();
        let mut indexed = indexed.lock_owned().await;
        if indexed.ptr_eq(&Arc::downgrade(integration)) {
            return Ok(());
        }
        let (store, integration) = (self.engine.store.clone(), integration.clone());
        let task = tokio::spawn(async move {
            store.renew_claims(&integration).await.map(|()| *indexed = Arc::downgrade(&integration))
        });
        task.await.map_err(|_| Code::Internal.error("indexing accounts failed unexpectedly"))?
    }
}

const MAX_CLAIMANTS: usize = 16;
