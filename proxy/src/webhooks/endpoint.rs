//! What an inbound URL leads to, and where the secret of its requests is.

use std::sync::Arc;

use culvert_config::Integration;

use crate::error::Result;
use crate::store::Store;
use crate::store::account::{Account, AccountSecrets};

/// What an inbound URL names.
pub enum Address {
    /// One account.
    Account(String),
    /// The OAuth app of an environment and an integration.
    App(String, String),
}

/// What is behind an inbound URL.
pub struct Endpoint {
    pub environment: String,
    pub integration: Arc<Integration>,
    /// `None` at the URL of an app.
    pub account: Option<Arc<Account>>,
    /// Holds the secret.
    pub context: AccountSecrets,
}

impl Endpoint {
    /// What is at `address`, if anything is.
    pub async fn at(address: &Address, store: &Store) -> Result<Option<Self>> {
        let (environment, name, account) = match address {
            Address::App(environment, name) => (environment.clone(), name.clone(), None),
            Address::Account(id) => {
                let Some(account) = store.get::<Account>(id).await? else { return Ok(None) };
                let account = Arc::new(account.into_inner());
                (account.environment.clone(), account.integration.clone(), Some(account))
            }
        };
        let Some(integration) = store.catalog().get(&name).cloned() else { return Ok(None) };
        // An app's secret signs for every customer, so it counts only where events say whose they are.
        let has_rule =
            integration.webhook.as_ref().is_some_and(|webhook| webhook.account.is_some());
        let app = if has_rule { store.oauth_app(&environment, &name).await? } else { None };
        let context = match &account {
            Some(account) => Some(account.context_over(app.as_deref())),
            None => app.map(|app| app.into_inner().client),
        };
        Ok(context.map(|context| Self { environment, integration, account, context }))
    }
}
