//! Policies, in numbered versions, and what is bound to them.
//!
//! A version never changes and is never deleted, since a customer may have agreed to it. So a policy
//! that is deleted leaves its head behind, and one that takes its name goes on counting.

use culvert_vault::{Change, Filter, Labels};
use jiff::Timestamp;
use serde::{Deserialize, Serialize};
use serde_json::Value;

use super::account::Account;
use super::link::{Link, Stage};
use super::mcp_url::McpUrl;
use super::principal::Principal;
use super::token::ApiToken;
use super::{Saved, Store, Stored};
use crate::error::{Code, Error, Result};
use crate::warning::quoted;

/// A policy as it is now.
#[derive(Serialize, Deserialize)]
pub(crate) struct PolicyHead {
    id: String,
    pub name: String,
    pub environment: String,
    /// The number of the version in force, from 1.
    pub version: u64,
    /// `{mode, allow}`. Null once the policy is deleted.
    pub document: Value,
    /// The token that saved this version.
    pub updated_by: String,
    pub updated_at: Timestamp,
}

/// One version of a policy.
#[derive(Serialize, Deserialize)]
pub(crate) struct PolicyVersion {
    id: String,
    pub name: String,
    pub environment: String,
    pub version: u64,
    /// `{mode, allow}`.
    pub document: Value,
    /// The token that saved it.
    pub created_by: String,
    pub created_at: Timestamp,
}

impl Store {
    /// The policy called `name`, as the database has it now, unless it was deleted.
    pub(crate) async fn policy(
        &self,
        environment: &str,
        name: &str,
    ) -> Result<Option<Saved<PolicyHead>>> {
        Ok(self.policy_head(environment, name).await?.filter(|head| !head.is_deleted()))
    }

    /// The same, also if it was deleted.
    pub(crate) async fn policy_head(
        &self,
        environment: &str,
        name: &str,
    ) -> Result<Option<Saved<PolicyHead>>> {
        let head = self.get_fresh::<PolicyHead>(&PolicyHead::id_of(environment, name)).await?;
        // A name with a slash could spell the id of another environment's policy.
        Ok(head.filter(|head| head.name == name))
    }

    /// One version of a policy.
    pub(crate) async fn policy_version(
        &self,
        environment: &str,
        name: &str,
        version: u64,
    ) -> Result<Saved<PolicyVersion>> {
        let id = PolicyVersion::id_of(environment, name, version);
        let found = self.get::<PolicyVersion>(&id).await?.filter(|found| found.name == name);
        found.ok_or_else(|| Code::NotFound.error("the policy has no such version"))
    }

    /// Refuses to bind anything in `environment` to a `policy` that is not there.
    pub(crate) async fn require_policy(
        &self,
        environment: &str,
        policy: Option<&str>,
    ) -> Result<()> {
        match policy {
            Some(name) if self.policy(environment, name).await?.is_none() => {
                Err(Error::invalid(format!(
                    "the environment {} has no policy {}; save it first",
                    quoted([environment]),
                    quoted([name])
                )))
            }
            _ => Ok(()),
        }
    }

    /// `principal`, bound to `policy` too.
    pub(crate) async fn with_policy(
        &self,
        mut principal: Principal,
        policy: Option<String>,
    ) -> Result<Principal> {
        self.require_policy(&principal.environment(None)?, policy.as_deref()).await?;
        principal.policy = policy;
        Ok(principal)
    }

    /// The kind and the id of something that is bound to `policy`, if anything is.
    pub(crate) async fn policy_user(&self, policy: &PolicyHead) -> Result<Option<(&str, String)>> {
        let (environment, name) = (&policy.environment, &policy.name);
        let binds = |principal: &Principal| {
            principal.policies().any(|bound| bound == name)
                && principal.expires_at.is_none_or(|at| at > Timestamp::now())
        };
        let mut bearers = Vec::new();
        let tokens = self.select(environment, |it: &ApiToken| binds(&it.authority)).await?;
        bearers.extend(tokens.into_iter().map(|it| ("API token", it.into_inner().authority)));
        let urls = self.select(environment, |it: &McpUrl| binds(&it.authority)).await?;
        bearers.extend(urls.into_iter().map(|it| ("MCP URL", it.into_inner().authority)));
        let is_open = |link: &Link| link.stage != Stage::Spent && binds(&link.authority);
        let links = self.select(environment, is_open).await?;
        bearers.extend(links.into_iter().map(|it| ("link", it.into_inner().authority)));
        for (kind, principal) in bearers {
            if self.is_alive(&principal).await? {
                return Ok(Some((kind, principal.id)));
            }
        }
        let mut first = None;
        let note_first = |account: &Account| {
            if account.policy.as_ref() == Some(name) {
                first.get_or_insert_with(|| ("account", account.id.clone()));
            }
            false
        };
        self.select(environment, note_first).await?;
        Ok(first)
    }

    /// The records of `environment` that pass `test`. A damaged one can be used by nobody.
    async fn select<T: Stored>(
        &self,
        environment: &str,
        mut test: impl FnMut(&T) -> bool,
    ) -> Result<Vec<Saved<T>>> {
        let filter = Filter { environment: Some(environment.to_owned()), ..Filter::default() };
        let (mut found, mut after) = (Vec::new(), None::<String>);
        loop {
            let page = self.vault.list(T::KIND, &filter, after.as_deref(), PAGE).await?;
            let Some(last) = page.last() else { return Ok(found) };
            after = Some(last.id.clone());
            for record in &page {
                match self.open::<T>(record) {
                    Ok(opened) => found.extend(test(&opened).then_some(opened)),
                    Err(error) if error.code() == Code::Internal => {}
                    Err(error) => return Err(error),
                }
            }
        }
    }
}

impl PolicyHead {
    /// A name holds no slash, so no two policies have one id.
    pub fn id_of(environment: &str, name: &str) -> String {
        format!("{name}/{environment}")
    }

    /// The filter that finds the policies of `environment`, or of all, that are not deleted.
    pub fn filter(environment: Option<String>) -> Filter {
        Filter { environment, status: Some(ACTIVE.to_owned()), ..Filter::default() }
    }

    /// A policy that has no version yet.
    pub fn blank(environment: &str, name: &str) -> Result<Saved<Self>> {
        let is_in_name = |c: char| c.is_ascii_alphanumeric() || "_-.".contains(c);
        if name.len() > 64
            || !name.starts_with(char::is_alphanumeric)
            || !name.chars().all(is_in_name)
        {
            return Err(Error::invalid(
                "a policy's name is up to 64 letters, digits, `_`, `-` and `.`, and starts with a letter or a digit",
            ));
        }
        Ok(Saved::new(Self {
            id: Self::id_of(environment, name),
            name: name.to_owned(),
            environment: environment.to_owned(),
            version: 0,
            document: Value::Null,
            updated_by: String::new(),
            updated_at: Timestamp::now(),
        }))
    }

    pub fn is_deleted(&self) -> bool {
        self.document.is_null()
    }
}

impl Saved<PolicyHead> {
    /// Adds to `change` that `actor` saves `document` as the next version.
    pub(crate) fn add_version(&mut self, document: Value, actor: &str, change: &mut Change) {
        let differs = |key: &&str| self.document.get(key) != document.get(key);
        let fields = ["mode", "allow"].into_iter().filter(differs).map(String::from).collect();
        self.version += 1;
        (self.updated_by, self.updated_at) = (actor.to_owned(), Timestamp::now());
        self.document = document;
        self.put(change);
        let mut version = Saved::new(PolicyVersion {
            id: PolicyVersion::id_of(&self.environment, &self.name, self.version),
            name: self.name.clone(),
            environment: self.environment.clone(),
            version: self.version,
            document: self.document.clone(),
            created_by: self.updated_by.clone(),
            created_at: self.updated_at,
        });
        version.put(change);
        version.audit(change, actor, "policy.saved", fields);
    }

    /// Adds to `change` that `actor` deletes the policy.
    pub(crate) fn retire(&mut self, actor: &str, change: &mut Change) {
        self.document = Value::Null;
        self.put(change);
        self.audit(change, actor, "policy.deleted", Vec::new());
    }
}

impl PolicyVersion {
    /// Ids sort as their versions do.
    pub fn id_of(environment: &str, name: &str, version: u64) -> String {
        format!("{}@{version:010}", PolicyHead::id_of(environment, name))
    }

    /// The filter that finds all versions of one policy.
    pub fn filter(environment: &str, name: &str) -> Filter {
        let (environment, class) = (Some(environment.to_owned()), Some(name.to_owned()));
        Filter { environment, class, ..Filter::default() }
    }
}

impl Stored for PolicyHead {
    const KIND: &'static str = "policy";

    fn id(&self) -> &str {
        &self.id
    }

    fn labels(&self) -> Labels {
        let status = Some(if self.is_deleted() { "deleted" } else { ACTIVE }.to_owned());
        Labels { environment: self.environment.clone(), status, ..Labels::default() }
    }
}

impl Stored for PolicyVersion {
    const KIND: &'static str = "policy_version";

    fn id(&self) -> &str {
        &self.id
    }

    fn labels(&self) -> Labels {
        let class = Some(self.name.clone());
        Labels { environment: self.environment.clone(), class, ..Labels::default() }
    }
}

const ACTIVE: &str = "active";
const PAGE: usize = 256;
