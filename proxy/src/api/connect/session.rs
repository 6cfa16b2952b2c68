//! A link that works, in the browser that showed it. Every route of the page starts from one.

use std::sync::Arc;

use axum::extract::FromRequestParts;
use culvert_config::Integration;
use culvert_vault::Change;
use http::HeaderMap;
use http::request::Parts;

use super::cookie::Cookie;
use super::error::{ConnectError, Step};
use super::terms::Agreement;
use crate::api::caller::bearer_token;
use crate::api::{App, writing};
use crate::error::Result;
use crate::log::RequestLog;
use crate::store::Saved;
use crate::store::account::{Account, AccountSecrets, no_account};
use crate::store::branding::{Branding, EnvironmentBranding};
use crate::store::link::{Link, Stage};

/// A request by the holder of a link.
pub struct LinkSession {
    pub app: App,
    pub request_log: RequestLog,
    /// The link token, which this browser has shown.
    pub token: String,
    pub link: Saved<Link>,
    /// The account that the link is for, or has connected.
    pub account: Option<Saved<Account>>,
}

impl LinkSession {
    /// The session of a browser that sent `token` and the cookies in `headers`.
    pub async fn open(
        app: &App,
        token: &str,
        headers: &HeaderMap,
        request_log: &RequestLog,
    ) -> Step<Self> {
        let store = &app.engine.store;
        let id = store
            .redeem::<Link>(token)
            .await?
            .ok_or_else(ConnectError::dead_link)?
            .authority
            .id
            .clone();
        request_log.note(|entry| entry.token_id = Some(id.clone()));
        // The step before this one may have been on another replica a moment ago.
        let link = store.get_fresh::<Link>(&id).await?.filter(|link| match link.stage {
            Stage::Open => true,
            Stage::Form => form_pass(app, link).read::<()>(headers).is_some(),
            Stage::Spent => false,
        });
        let link = link.ok_or_else(ConnectError::dead_link)?;
        let account = match &link.authority.scope.account {
            Some(id) => {
                let account = store.get_fresh::<Account>(id).await?;
                let account = account.filter(|account| link.authority.sees(account));
                Some(account.ok_or_else(ConnectError::dead_link)?)
            }
            None => None,
        };
        Ok(Self {
            app: app.clone(),
            request_log: request_log.clone(),
            token: token.to_owned(),
            link,
            account,
        })
    }

    /// The integrations that the link is for.
    pub fn integrations(&self) -> Vec<Arc<Integration>> {
        let is_offered = |integration: &&Arc<Integration>| match &self.account {
            Some(account) => account.integration == integration.name,
            None => self.link.offers(&integration.name),
        };
        self.app.engine.store.catalog().iter().filter(is_offered).cloned().collect()
    }

    /// How the link's environment presents itself.
    pub async fn branding(&self) -> Result<Branding> {
        let environment = self.link.authority.environment(None)?;
        let saved = self.app.engine.store.get::<EnvironmentBranding>(&environment).await?;
        Ok(saved.map(|saved| saved.into_inner().branding).unwrap_or_default())
    }

    /// Writes the new `account` and moves the link on to `stage`, both or neither.
    pub async fn create(
        &self,
        account: Account,
        stage: Stage,
        agreement: Option<Agreement>,
    ) -> Step<Saved<Account>> {
        let (mut account, mut change) = (Saved::new(account), Change::new());
        account.policy.clone_from(&self.link.authority.policy);
        account.consent = agreement.as_ref().map(|it| it.consent.clone());
        account.save(&self.app.engine.store, &mut change);
        account.audit(
            &mut change,
            &self.link.authority.id,
            "integrated_account.created",
            Vec::new(),
        );
        agreement.inspect(|it| it.audit(&account, &mut change, &self.link));
        self.link.clone().advance(&mut change, &account, stage);
        match self.app.engine.store.try_commit(change).await? {
            true => Ok(account),
            false => Err(ConnectError::dead_link()),
        }
    }

    /// Lets `edit` write `patch` to the account `id`, and moves the link on to `stage`, both or
    /// neither.
    pub async fn edit(
        &self,
        id: &str,
        patch: &AccountSecrets,
        stage: Stage,
        agreement: Option<Agreement>,
        edit: impl Fn(&mut Account) -> Result<()>,
    ) -> Step<Saved<Account>> {
        let (store, authority) = (&self.app.engine.store, &self.link.authority);
        let fields = writing::context_fields(patch.keys());
        let edited = store.edit_account(id, |account, change| {
            if !authority.sees(account) {
                return Err(no_account());
            }
            edit(account)?;
            let mut fields = fields.clone();
            if authority.policy.is_some() && authority.policy != account.policy {
                account.policy.clone_from(&authority.policy);
                fields.push("policy".to_owned());
            }
            account.audit(change, &authority.id, "integrated_account.updated", fields);
            if let Some(agreement) = &agreement {
                account.consent = Some(agreement.consent.clone());
                agreement.audit(account, change, &self.link);
            }
            self.link.clone().advance(change, account, stage);
            Ok(())
        });
        match edited.await {
            Ok(account) => Ok(account),
            Err(error) => match store.get_fresh::<Link>(&authority.id).await? {
                Some(link) if link.stage == self.link.stage => Err(error.into()),
                _ => Err(ConnectError::dead_link()),
            },
        }
    }
}

/// The page's own requests show the link as a bearer token, which no other site can make a browser
/// send.
impl FromRequestParts<App> for LinkSession {
    type Rejection = ConnectError;

    async fn from_request_parts(head: &mut Parts, app: &App) -> Step<Self> {
        let request_log = RequestLog::from_request_parts(head, app).await?;
        Self::open(
            app,
            bearer_token(&head.headers).unwrap_or_default(),
            &head.headers,
            &request_log,
        )
        .await
    }
}

/// The cookie that only the browser which spent `link` is given.
pub fn form_pass<'a>(app: &'a App, link: &Link) -> Cookie<'a> {
    Cookie::new(app, "form", &link.authority.id)
}
