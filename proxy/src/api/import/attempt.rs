//! Merges a batch's rows with what is stored, into one change.
//!
//! A row always leads to the same id, so a second run makes no duplicates. It changes an account
//! only where the row is known to be the newer of the two, because a refresh token that has been
//! spent can cost the whole grant.

use std::collections::{HashMap, HashSet};
use std::sync::Arc;
use std::time::Duration;

use culvert_config::Integration;
use culvert_config::endpoints::Endpoints;
use culvert_config::unified::Level;
use culvert_vault::Change;
use serde_json::{Value, json};
use zeroize::Zeroizing;

use super::policy::ImportedPolicy;
use super::row::{KIND_MEMBER, Kind, Row};
use super::{ImportBatch, ImportOutcome};
use crate::api::App;
use crate::api::overrides::{add_version, save_for_account};
use crate::body::to_json;
use crate::credentials::intake;
use crate::credentials::token::Token;
use crate::error::{Error, Result};
use crate::store::Saved;
use crate::store::account::{Account, AccountSecrets, Imported, Status};
use crate::store::oauth_app::OauthApp;
use crate::store::overrides::{Current, Subject};
use crate::store::principal::Principal;
use crate::store::token::SecretHash;

/// One try at a batch.
pub(super) struct Attempt<'a> {
    pub app: &'a App,
    pub caller: &'a Principal,
    pub batch: &'a ImportBatch,
    pub change: Change,
    accounts: HashSet<String>,
    /// What earlier rows brought and later ones may rely on, by environment and integration.
    oauth_apps: HashMap<(String, String), Saved<OauthApp>>,
    overrides: HashMap<(String, String), Arc<Endpoints>>,
    /// By their ids.
    pub policies: HashMap<String, ImportedPolicy>,
}

impl<'a> Attempt<'a> {
    pub fn new(app: &'a App, caller: &'a Principal, batch: &'a ImportBatch) -> Self {
        Self {
            app,
            caller,
            batch,
            change: Change::new(),
            accounts: HashSet::new(),
            oauth_apps: HashMap::new(),
            overrides: HashMap::new(),
            policies: HashMap::new(),
        }
    }

    /// Adds one row to the change. A row that is refused adds nothing. `ignored` gets the names of
    /// the members that were of no use, which may be why.
    pub async fn take(
        &mut self,
        row: &AccountSecrets,
        ignored: &mut Vec<String>,
    ) -> Result<(ImportOutcome, Option<String>)> {
        if row.get(KIND_MEMBER).is_some_and(|kind| kind == "policy") {
            return Ok((self.take_policy(row).await?, None));
        }
        let mut row = Row::read(row, &self.app.engine.store.catalog(), &self.batch.rename)?;
        ignored.append(&mut row.ignored);
        let named = self.batch.environment_id.as_deref().or(row.environment.as_deref());
        let environment = self.caller.environment(named)?;
        let place = (environment.clone(), row.integration.name.clone());
        row.environment = Some(environment);
        match row.kind {
            Kind::OauthApp => Ok((self.take_oauth_app(place, row).await?, None)),
            Kind::Override => Ok((self.take_override(place, row).await?, None)),
            Kind::Account => self.take_account(place, row).await.map(|(how, id)| (how, Some(id))),
        }
    }

    async fn take_oauth_app(&mut self, place: (String, String), row: Row) -> Result<ImportOutcome> {
        if !row.context.get("client_id").is_some_and(Value::is_string) {
            return Err(Error::invalid("an OAuth app needs `client_id`"));
        }
        let stored = self.app.engine.store.oauth_app(&place.0, &place.1).await?;
        if let Some(earlier) = stored.as_ref().or(self.oauth_apps.get(&place)) {
            return Ok(ImportOutcome::left(earlier.client == row.context));
        }
        let fields = row.context.keys().cloned().collect();
        let mut saved = Saved::new(OauthApp::new(&place.0, &place.1, row.context));
        saved.put(&mut self.change);
        saved.audit(&mut self.change, &self.caller.id, "oauth_app.saved", fields);
        self.oauth_apps.insert(place, saved);
        Ok(ImportOutcome::Created)
    }

    async fn take_override(&mut self, place: (String, String), row: Row) -> Result<ImportOutcome> {
        let (store, subject) = (&self.app.engine.store, Subject::environment(&place.0, &place.1));
        let document = row.overrides.unwrap_or_else(|| json!({}));
        if let Some(current) = store.current_override(&subject).await? {
            let stored = store.override_version(&subject, current.version).await?;
            return Ok(ImportOutcome::left(stored.document == document));
        } else if self.overrides.contains_key(&place) {
            return Ok(ImportOutcome::Kept);
        }
        let endpoints = self
            .app
            .engine
            .compile_override(&row.integration.endpoints, &document, Level::Environment)
            .await?;
        let version = add_version(&subject, None, document, self.caller, &mut self.change).version;
        Saved::new(Current { subject, version }).put(&mut self.change);
        self.overrides.insert(place, Arc::new(endpoints));
        Ok(ImportOutcome::Created)
    }

    async fn take_account(
        &mut self,
        place: (String, String),
        row: Row,
    ) -> Result<(ImportOutcome, String)> {
        let (store, integration) = (&self.app.engine.store, &row.integration);
        let scope = self.caller.tenant_scope(Some(&place.0), row.tenant.as_deref())?;
        let mut new =
            intake::draft(integration, scope, row.method.as_deref(), row.context.clone())?;
        new.id = row.account_id(|identity| store.vault.keyed_hash(identity));
        self.check(integration, &mut new).await?;
        self.check_policies(&place.0, row.policy.as_deref(), row.consent.as_ref()).await?;
        new.policy.clone_from(&row.policy);
        new.consent = row.consent.as_ref().map(|exported| exported.consent.clone());
        let id = new.id.clone();
        // A dry run gives the id twice, which tells a client about rows of different batches too.
        if !self.batch.dry_run && self.accounts.contains(&id) {
            return Err(Error::invalid("an earlier row is the same account; give each an `id`"));
        }
        let outcome = match store.get_fresh::<Account>(&id).await? {
            None => self.create(&place, new, row).await?,
            Some(stored) if (&stored.environment, &stored.integration) == (&place.0, &place.1) => {
                self.update(stored, &new, &row).await?
            }
            Some(_) => return Err(Error::invalid("another account has this `id`")),
        };
        self.accounts.insert(id.clone());
        Ok((outcome, id))
    }

    async fn create(
        &mut self,
        place: &(String, String),
        mut account: Account,
        row: Row,
    ) -> Result<ImportOutcome> {
        account.refresh_paused = self.batch.refresh_paused.unwrap_or(row.refresh_paused);
        account.imported = Some(self.mark(&row, &account));
        if row.needs_reauth {
            account.status = Status::NeedsReauth;
            account.last_error =
                Some("the account needed to connect again when it was imported".into());
        }
        if let Some(document) = row.overrides {
            let below = match self.overrides.get(place) {
                Some(endpoints) => endpoints.clone(),
                None => self.app.engine.environment_endpoints(&row.integration, &place.0).await?,
            };
            self.app.engine.compile_override(&below, &document, Level::Account).await?;
            save_for_account(&mut account, None, document, self.caller, &mut self.change)?;
        }
        self.save(Saved::new(account), "integrated_account.created", Vec::new());
        Ok(ImportOutcome::Created)
    }

    async fn update(
        &mut self,
        mut stored: Saved<Account>,
        new: &Account,
        row: &Row,
    ) -> Result<ImportOutcome> {
        let mark = stored.imported.as_ref();
        let is_known = stored.context == new.context
            || mark.is_some_and(|mark| mark.row.matches(&self.hash(&row.context)));
        let is_untouched =
            mark.is_some_and(|mark| mark.context.matches(&self.hash(&stored.context)));
        let mut fields = Vec::new();
        if !is_known && !row.needs_reauth && is_newer(new, &stored, is_untouched) {
            let method = Some(new.authentication_method.as_str());
            intake::amend(&row.integration, &mut stored, method, row.context.clone())?;
            stored.imported = Some(self.mark(row, &stored));
            fields.push("context".to_owned());
        }
        if let Some(paused) = self.batch.refresh_paused.filter(|to| *to != stored.refresh_paused) {
            stored.refresh_paused = paused;
            fields.push("refresh_paused".to_owned());
        }
        // An import may bind an account that has no policy, and never changes one that it has.
        if !stored.has_policy() && new.has_policy() {
            (stored.policy, stored.consent) = (new.policy.clone(), new.consent.clone());
            fields.push("policy".to_owned());
        }
        if fields.is_empty() {
            let has_other_policy = new.policy.is_some() && new.policy != stored.policy;
            return Ok(ImportOutcome::left(is_known && !has_other_policy));
        }
        self.check(&row.integration, &mut stored).await?;
        self.save(stored, "integrated_account.updated", fields);
        Ok(ImportOutcome::Updated)
    }

    async fn check(&self, integration: &Integration, account: &mut Account) -> Result<()> {
        let place = (account.environment.clone(), account.integration.clone());
        let stored = self.app.engine.store.oauth_app(&place.0, &place.1).await?;
        let oauth_app = stored.as_ref().or(self.oauth_apps.get(&place)).map(|saved| &**saved);
        let spread = Duration::from_secs(self.batch.spread_seconds.unwrap_or(60).into());
        intake::check(integration, account, oauth_app, spread)
    }

    fn save(&mut self, mut account: Saved<Account>, action: &str, fields: Vec<String>) {
        account.save(&self.app.engine.store, &mut self.change);
        account.audit(&mut self.change, &self.caller.id, action, fields);
    }

    fn mark(&self, row: &Row, account: &Account) -> Imported {
        Imported { row: self.hash(&row.context), context: self.hash(&account.context) }
    }

    /// The same for the same members, in any order.
    fn hash(&self, context: &AccountSecrets) -> SecretHash {
        let mut sorted = context.clone();
        sorted.sort_keys();
        sorted.values_mut().for_each(Value::sort_all_objects);
        self.app.engine.store.hash(&String::from_utf8_lossy(&Zeroizing::new(to_json(&sorted))))
    }
}

/// Whether the credential of `row` may replace the stored one. A later expiry proves nothing, since
/// the two may have been given different lives.
fn is_newer(row: &Account, stored: &Account, is_untouched_since_import: bool) -> bool {
    let (theirs, ours) = (Token::new(&row.context), Token::new(&stored.context));
    match (theirs.obtained_at.zip(ours.obtained_at), theirs.expires_at.zip(ours.expires_at)) {
        (Some((theirs, ours)), _) if theirs != ours => theirs > ours,
        (_, Some((theirs, ours))) if theirs < ours => false,
        _ => is_untouched_since_import || stored.status == Status::NeedsReauth,
    }
}
