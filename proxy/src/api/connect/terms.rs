//! The agreement that a link with a policy asks for before it connects.
//!
//! The page gets the terms with a keyed digest, and must send that back with the credential. So no
//! request connects without naming terms that were shown, and only someone who has the credential
//! can agree to more. The account keeps the version that was agreed to, which binds from then on.

use std::sync::Arc;

use culvert_config::Integration;
use culvert_vault::Change;
use jiff::Timestamp;
use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

use super::error::{ConnectError, Step};
use super::permissions::{Permission, audit_line};
use super::session::LinkSession;
use crate::body::to_json;
use crate::error::{Code, Result};
use crate::policy::{Mode, Policy};
use crate::store::Saved;
use crate::store::account::{Account, Consent};
use crate::store::link::{Link, Stage};

/// One version of a link's policy, and who asks for it.
pub struct Terms<'a> {
    session: &'a LinkSession,
    name: String,
    version: u64,
    policy: Policy,
    asker: String,
}

/// What a customer is asked to agree to, for one integration.
#[derive(Serialize, ToSchema)]
#[schema(as = ConnectTerms)]
pub struct TermsView {
    /// The environment's name, or else this server's host.
    asker: String,
    /// To be sent as `agreed`, with the credential.
    digest: String,
    /// False for a policy in the mode `report`, which limits nothing.
    is_limited: bool,
    permissions: Vec<Permission>,
}

/// That a customer agreed. It travels through an OAuth consent in a sealed cookie.
#[derive(Clone, Serialize, Deserialize)]
pub struct Acceptance {
    consent: Consent,
    asker: String,
}

/// An acceptance, ready to be saved with its account.
pub struct Agreement {
    pub consent: Consent,
    /// What the audit trail says was agreed to.
    fields: Vec<String>,
}

impl<'a> Terms<'a> {
    /// The terms that the link's holder has still to agree to, if there are any.
    pub async fn pending(session: &'a LinkSession) -> Result<Option<Self>> {
        let (engine, link) = (&session.app.engine, &session.link);
        let Some(name) = link.authority.policy.as_ref().filter(|_| link.stage == Stage::Open)
        else {
            return Ok(None);
        };
        let head = engine.store.policy(&link.authority.environment(None)?, name).await?;
        let head = head.ok_or_else(|| Code::NotFound.error("the link's policy was deleted"))?;
        let agreed = session.account.as_ref().and_then(|account| account.consent.as_ref());
        if agreed.is_some_and(|it| (&it.policy, it.version) == (name, head.version)) {
            return Ok(None);
        }
        let host = || url::Url::parse(&session.app.public_url).ok()?.host_str().map(String::from);
        Ok(Some(Self {
            session,
            name: name.clone(),
            version: head.version,
            asker: session.branding().await?.name.or_else(host).unwrap_or_default(),
            policy: engine.compile_policy(head.into_inner().document).await?.0,
        }))
    }

    /// Refuses a request whose `digest` is not that of the pending terms.
    pub async fn accept(
        session: &LinkSession,
        integration: &str,
        digest: Option<&str>,
    ) -> Step<Option<Acceptance>> {
        let Some(terms) = Terms::pending(session).await? else { return Ok(None) };
        match digest {
            None => Err(not_agreed()),
            Some(digest) if digest != terms.digest(integration) => Err(ConnectError::message(
                "What you are asked to agree to has changed. Reload this page, and read it again.",
            )),
            Some(_) => {
                let Terms { name: policy, version, asker, .. } = terms;
                let consent = Consent { policy, version, agreed_at: Timestamp::now() };
                Ok(Some(Acceptance { consent, asker }))
            }
        }
    }

    pub async fn view(&self, integration: &Arc<Integration>) -> Result<TermsView> {
        let (engine, link) = (&self.session.app.engine, &self.session.link);
        let environment = link.authority.environment(None)?;
        // Every rule is shown either way. The endpoints only tell which of them have an effect today.
        let endpoints = engine.environment_endpoints(integration, &environment).await;
        let endpoints = endpoints.unwrap_or_else(|_| integration.endpoints.clone());
        let is_limited = self.policy.mode == Mode::Enforce;
        let permissions = Permission::all(&self.policy, integration, &endpoints, &engine.models);
        Ok(TermsView {
            asker: self.asker.clone(),
            digest: self.digest(&integration.name),
            is_limited,
            permissions: if is_limited { permissions } else { Vec::new() },
        })
    }

    fn digest(&self, integration: &str) -> String {
        let Self { session, name, version, asker, .. } = self;
        let shown = ("terms", &session.link.authority.id, integration, name, version, asker);
        hex::encode(session.app.engine.store.vault.keyed_hash(&to_json(&shown)))
    }
}

impl Acceptance {
    /// Spells out the version that was accepted, which may no longer be the latest.
    pub async fn agreement(self, session: &LinkSession, integration: &str) -> Result<Agreement> {
        let (engine, Self { consent, asker }) = (&session.app.engine, self);
        let (environment, name) = (session.link.authority.environment(None)?, &consent.policy);
        let saved = engine.store.policy_version(&environment, name, consent.version).await?;
        let (policy, _) = engine.compile_policy(saved.into_inner().document).await?;
        let mut fields = vec![
            format!("policy={name}"),
            format!("version={}", consent.version),
            format!("asker={asker}"),
        ];
        let rules = policy.rules.iter().filter(|rule| rule.covers(integration));
        match policy.mode {
            Mode::Enforce => fields.extend(rules.map(|rule| format!("allow={}", audit_line(rule)))),
            Mode::Report => fields.push("allow=everything".to_owned()),
        }
        Ok(Agreement { consent, fields })
    }
}

impl Agreement {
    /// Adds to `change` that the holder of `link` agreed, for `account`.
    pub fn audit(&self, account: &Saved<Account>, change: &mut Change, link: &Link) {
        account.audit(change, &link.authority.id, "consent.given", self.fields.clone());
    }
}

/// The refusal of a step that would pass over the terms.
pub fn not_agreed() -> ConnectError {
    ConnectError::message(
        "You have not yet agreed to the access that is asked for. Reload this page.",
    )
}
