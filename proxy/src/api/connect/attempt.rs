//! One try at connecting. The credential is tried on a stand-in account that is never stored, so a
//! failure leaves nothing behind and cannot harm an account that is being reconnected.

use std::time::Duration;

use culvert_config::auth::Auth;
use culvert_config::path::find;
use http::HeaderMap;
use serde_json::{Map, Value};

use super::auth_methods::AuthMethod;
use super::error::{ConnectError, Step};
use super::session::form_pass;
use super::terms::Acceptance;
use super::view::View;
use crate::call::{Call, Fetched};
use crate::credentials::exchange::Failure;
use crate::credentials::intake;
use crate::error::{Code, Error};
use crate::store::account::{Account, AccountSecrets};
use crate::store::link::{FORM_TIME, Stage};

impl AuthMethod<'_> {
    /// Tries the credential in `patch`, or the one that the parameters `code` are traded for. If it
    /// works, it is saved and the link is spent. Gives the next view, and its cookie.
    pub async fn connect(
        &self,
        mut patch: AccountSecrets,
        code: Option<Map<String, Value>>,
        acceptance: Option<Acceptance>,
    ) -> Step<(HeaderMap, View)> {
        let (session, integration) = (self.session, self.integration);
        let agreement = match acceptance {
            Some(acceptance) => Some(acceptance.agreement(session, &integration.name).await?),
            None => None,
        };
        patch.extend(self.stored_client().0.clone());
        let mut trial = self.stand_in(&patch)?;
        if code.is_none() {
            self.check(&mut trial).map_err(|error| self.explain(error))?;
        }
        if self.auth.token_source().is_some() {
            let issued = session.app.engine.credentials.exchange(integration, &trial, code).await;
            let issued = issued.map_err(|failure| self.explain_exchange(failure))?;
            issued.apply(&mut trial.context);
            issued.apply(&mut patch);
            let found = self.look_up(&trial).await.map_err(|error| self.explain(error))?;
            trial.context.extend(found.clone());
            patch.extend(found);
            self.check(&mut trial).map_err(|error| self.explain(error))?;
        }
        // The store does not know the stand-in, so nothing may try to refresh it there.
        let paused = Account { refresh_paused: true, ..trial.clone() };
        let health = session
            .app
            .engine
            .connect(paused, &session.request_log.detached())?
            .check_health()
            .await;
        health.map_err(|error| self.explain(error))?;

        let stage = if integration.form.is_some() { Stage::Form } else { Stage::Spent };
        let account = match &session.account {
            None => session.create(trial, stage, agreement).await?,
            Some(account) => {
                session
                    .edit(&account.id, &patch, stage, agreement, |account| {
                        self.renew(account, &patch)
                    })
                    .await?
            }
        };
        session.request_log.note(|entry| {
            (entry.account_id, entry.integration) =
                (Some(account.id.clone()), Some(integration.name.clone()))
        });
        Ok(match &integration.form {
            Some(form) => {
                let pass = form_pass(&session.app, &session.link).set(&(), FORM_TIME)?;
                (pass, View::form(integration, form, &account, Stage::Form))
            }
            None => (HeaderMap::new(), View::done(&session.link, integration, &account)),
        })
    }

    /// The values of `keep_from_call`, asked for with the new token of `trial`.
    async fn look_up(&self, trial: &Account) -> Result<Map<String, Value>, Error> {
        let mut found = Map::new();
        for (name, lookup) in self.consent().iter().flat_map(|(_, consent)| &consent.keep_from_call)
        {
            let paused = Account { refresh_paused: true, ..trial.clone() };
            let connected =
                self.session.app.engine.connect(paused, &self.session.request_log.detached())?;
            let value = match connected.fetch(Call::to(&lookup.resource, "get")).await? {
                Fetched::Record(record) => find(&record, &lookup.path).cloned(),
                Fetched::Page(..) => None,
            };
            let lacking =
                || Code::UpstreamMalformed.error("the reply lacks a value of `keep_from_call`");
            found.insert(name.clone(), value.filter(|value| !value.is_null()).ok_or_else(lacking)?);
        }
        Ok(found)
    }

    /// An account that has `patch`, and none of the secrets of the account being reconnected.
    pub fn stand_in(&self, patch: &AccountSecrets) -> Step<Account> {
        let stored = self.session.account.as_ref();
        let mut context = AccountSecrets(
            stored
                .map(|account| self.integration.secrets.strip(&account.context))
                .unwrap_or_default(),
        );
        context.extend(self.without_old_credential(patch).0.clone());
        let scope = self.session.link.authority.scope.clone();
        Ok(intake::draft(self.integration, scope, Some(&self.auth.name), context)?)
    }

    /// `error`, told against the question that it names if it names one.
    pub fn explain(&self, error: Error) -> ConnectError {
        match self.blame(error.message()).filter(|_| error.code() == Code::InvalidRequest) {
            Some(problem) => ConnectError::new(vec![problem]).with_cause(error),
            None => ConnectError::at(&self.integration.label, error),
        }
    }

    fn explain_exchange(&self, failure: Failure) -> ConnectError {
        let error = match failure {
            Failure::Passing(error, _) if error.code() != Code::Unavailable => {
                return self.explain(error);
            }
            Failure::Passing(..) => Code::Unavailable.error("the token URL gave no token"),
            Failure::Rejected(_) => Code::NeedsReauth.error("the token URL rejected the grant"),
        };
        let advice = match self.consent() {
            Some(_) if !self.asks_for_app() => {
                "Try again, and if it happens again, tell whoever sent you this link."
            }
            _ => "Check the credentials, and try again.",
        };
        ConnectError::message(format!("{} did not grant access. {advice}", self.integration.label))
            .with_cause(error)
    }

    /// Gives `account` the credential in `patch`. Its id, overrides and other settings stay.
    fn renew(&self, account: &mut Account, patch: &AccountSecrets) -> Result<(), Error> {
        intake::amend(
            self.integration,
            account,
            Some(&self.auth.name),
            self.without_old_credential(patch),
        )?;
        // The refresh token of a new consent is Culvert's alone.
        account.refresh_paused &= self.consent().is_none();
        self.check(account)
    }

    /// `patch`, with null for every part of a credential that it does not bring.
    fn without_old_credential(&self, patch: &AccountSecrets) -> AccountSecrets {
        let read = self
            .integration
            .auth
            .iter()
            .flat_map(Auth::credentials)
            .map(|variable| variable.root());
        let secrets =
            read.filter(|name| *name != "oauth" && self.integration.secrets.includes(name));
        let mut whole = patch.clone();
        // Beside a static key a client is no credential, but its secret may verify webhooks.
        let client = self.auth.token_source().map(|_| ["client_id", "client_secret"]);
        for name in secrets.chain(client.into_iter().flatten()) {
            whole.entry(name).or_insert(Value::Null);
        }
        whole
    }

    fn check(&self, account: &mut Account) -> Result<(), Error> {
        intake::check(self.integration, account, self.oauth_app, Duration::ZERO)
    }
}
