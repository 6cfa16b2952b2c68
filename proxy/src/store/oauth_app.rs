//! An environment's own OAuth app for one integration.

use std::borrow::Cow;

use culvert_config::auth::Auth;
use culvert_config::integration::is_client_field;
use culvert_vault::Labels;
use serde::{Deserialize, Serialize};

use super::account::{Account, AccountSecrets};
use super::{Saved, Store, Stored};
use crate::error::Result;

/// The client that an environment's accounts use unless they bring their own.
#[derive(Serialize, Deserialize)]
pub struct OauthApp {
    id: String,
    environment: String,
    /// `client_id`, `client_secret` and whatever else the integration's `auth` reads of a client.
    pub client: AccountSecrets,
}

impl OauthApp {
    /// The app of `integration` in `environment`.
    pub fn new(environment: &str, integration: &str, client: AccountSecrets) -> Self {
        Self { id: id(environment, integration), environment: environment.to_owned(), client }
    }
}

impl Account {
    /// The context, over its environment's OAuth `app` unless it has a client of its own.
    pub fn context_over(&self, app: Option<&OauthApp>) -> AccountSecrets {
        let app = app.filter(|_| !self.context.contains_key("client_id"));
        let mut context = app.map(|app| app.client.clone()).unwrap_or_default();
        context.extend(self.context.0.clone());
        context
    }

    /// The id of the OAuth app that its calls draw on, if they would on one.
    pub(crate) fn oauth_app_id(&self, auth: &Auth) -> Option<String> {
        let needs_client = !self.context.contains_key("client_id")
            && auth.variables().iter().any(|variable| is_client_field(variable.root()));
        needs_client.then(|| id(&self.environment, &self.integration))
    }
}

impl Store {
    /// The context that the calls of `account` are authenticated from. Some providers want the
    /// client's id on every call, and that may be the environment's.
    pub async fn call_context<'a>(
        &self,
        account: &'a Account,
        auth: &Auth,
    ) -> Result<Cow<'a, AccountSecrets>> {
        let Some(id) = account.oauth_app_id(auth) else {
            return Ok(Cow::Borrowed(&account.context));
        };
        let app = Box::pin(self.get::<OauthApp>(&id)).await?;
        Ok(Cow::Owned(account.context_over(app.as_deref())))
    }

    /// The app of `integration` in `environment`, if it has one.
    pub async fn oauth_app(
        &self,
        environment: &str,
        integration: &str,
    ) -> Result<Option<Saved<OauthApp>>> {
        self.get(&id(environment, integration)).await
    }
}

impl Stored for OauthApp {
    const KIND: &'static str = "oauth_app";

    fn id(&self) -> &str {
        &self.id
    }

    fn labels(&self) -> Labels {
        Labels { environment: self.environment.clone(), ..Labels::default() }
    }
}

/// An integration's name holds no slash, so no two pairs have the same id.
fn id(environment: &str, integration: &str) -> String {
    format!("{integration}/{environment}")
}
