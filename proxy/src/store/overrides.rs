//! Overrides, in numbered versions. A version never changes; an environment or an account names
//! the one in force, and a rollback is a new version with an old one's content.

use culvert_vault::{Filter, Labels};
use jiff::Timestamp;
use serde::{Deserialize, Serialize};
use serde_json::Value;

use super::account::Account;
use super::{Saved, Store, Stored};
use crate::error::{Code, Result};

/// Whose override it is: one integration in one environment, or one account.
#[derive(Clone, Serialize, Deserialize)]
pub struct Subject {
    key: String,
    environment: String,
    account: Option<String>,
}

/// One version of an override.
#[derive(Serialize, Deserialize)]
pub struct Override {
    id: String,
    subject: Subject,
    /// Its number, from 1.
    pub version: u64,
    /// `{unified_model_override, integration_override}`.
    pub document: Value,
    /// The token that saved it.
    pub created_by: String,
    /// When.
    pub created_at: Timestamp,
}

/// Names the version of an environment's override that is in force.
#[derive(Serialize, Deserialize)]
pub struct Current {
    /// Whose.
    pub subject: Subject,
    /// The version.
    pub version: u64,
}

impl Subject {
    /// The override of `integration` in `environment`.
    pub fn environment(environment: &str, integration: &str) -> Self {
        Self {
            key: format!("{integration}/{environment}"),
            environment: environment.to_owned(),
            account: None,
        }
    }

    /// The override of `account`.
    pub fn account(account: &Account) -> Self {
        Self {
            key: account.id.clone(),
            environment: account.environment.clone(),
            account: Some(account.id.clone()),
        }
    }

    /// The id of one version. Ids sort as their versions do.
    pub fn version_id(&self, version: u64) -> String {
        format!("{}@{version:010}", self.key)
    }

    /// The filter that finds all versions.
    pub fn versions(&self) -> Filter {
        Filter {
            environment: Some(self.environment.clone()),
            class: Some(self.key.clone()),
            ..Filter::default()
        }
    }

    /// The version that follows `current`.
    pub fn next(&self, current: Option<u64>, document: Value, actor: &str) -> Saved<Override> {
        let version = current.unwrap_or(0) + 1;
        let (id, subject, created_by) = (self.version_id(version), self.clone(), actor.to_owned());
        Saved::new(Override {
            id,
            subject,
            version,
            document,
            created_by,
            created_at: Timestamp::now(),
        })
    }
}

impl Store {
    /// Which version of an environment's override is in force.
    pub async fn current_override(&self, subject: &Subject) -> Result<Option<Saved<Current>>> {
        self.get(&subject.key).await
    }

    /// One version of an override.
    pub async fn override_version(
        &self,
        subject: &Subject,
        version: u64,
    ) -> Result<Saved<Override>> {
        self.get(&subject.version_id(version))
            .await?
            .ok_or_else(|| Code::NotFound.error("the override has no such version"))
    }
}

impl Stored for Override {
    const KIND: &'static str = "override";

    fn id(&self) -> &str {
        &self.id
    }

    fn labels(&self) -> Labels {
        let Subject { key, environment, account } = self.subject.clone();
        Labels { environment, class: Some(key), owner: account, ..Labels::default() }
    }
}

impl Stored for Current {
    const KIND: &'static str = "current_override";

    fn id(&self) -> &str {
        &self.subject.key
    }

    fn labels(&self) -> Labels {
        Labels { environment: self.subject.environment.clone(), ..Labels::default() }
    }
}
