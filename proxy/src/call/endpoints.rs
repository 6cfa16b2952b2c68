//! Finds an account's endpoints: the file's, under its environment's override, under its own.

use std::sync::Arc;

use culvert_config::Integration;
use culvert_config::endpoints::Endpoints;
use culvert_config::node::Parsed;
use culvert_config::unified::Level;
use jiff::Timestamp;
use moka::sync::Cache;
use serde_json::Value;

use super::{AccountSession, Engine};
use crate::error::{Code, Result};
use crate::memory;
use crate::store::account::Account;
use crate::store::overrides::Subject;

/// Compiled overrides by the id of their version, each with the endpoints that it lies over and
/// its size in bytes.
pub(super) struct Compiled(Cache<Version, (Arc<Endpoints>, Arc<Endpoints>, usize)>);

/// The id of a version, and when its account was made.
type Version = (String, Option<Timestamp>);

impl Engine {
    /// The endpoints of `integration` in `environment`.
    pub async fn environment_endpoints(
        &self,
        integration: &Integration,
        environment: &str,
    ) -> Result<Arc<Endpoints>> {
        let subject = Subject::environment(environment, &integration.name);
        match self.store.current_override(&subject).await? {
            Some(current) => {
                self.overridden(
                    &integration.endpoints,
                    &subject,
                    current.version,
                    Level::Environment,
                    None,
                )
                .await
            }
            None => Ok(integration.endpoints.clone()),
        }
    }

    /// The endpoints of `account`.
    pub async fn endpoints(
        &self,
        integration: &Integration,
        account: &Account,
    ) -> Result<Arc<Endpoints>> {
        let below = self.environment_endpoints(integration, &account.environment).await?;
        match account.override_version {
            Some(version) => {
                let (subject, since) = (Subject::account(account), Some(account.created_at));
                self.overridden(&below, &subject, version, Level::Account, since).await
            }
            None => Ok(below),
        }
    }

    async fn overridden(
        &self,
        below: &Arc<Endpoints>,
        subject: &Subject,
        version: u64,
        level: Level,
        since: Option<Timestamp>,
    ) -> Result<Arc<Endpoints>> {
        // An import can bring a deleted account's id back, and its versions then start again.
        let id = (subject.version_id(version), since);
        if let Some((_, compiled, _)) =
            self.compiled.0.get(&id).filter(|(over, ..)| Arc::ptr_eq(over, below))
        {
            return Ok(compiled);
        }
        let saved = self.store.override_version(subject, version).await?;
        let (compiled, size) = self.compile_sized(below, &saved.document, level).await?;
        let compiled = Arc::new(compiled.map_err(|problem| {
            Code::MappingFailed.error(format!(
                "version {version} of an override no longer fits the level below it: {problem}"
            ))
        })?);
        self.compiled.0.insert(id, (below.clone(), compiled.clone(), size));
        Ok(compiled)
    }

    /// The endpoints `below` as the override `document` changes them.
    pub(crate) async fn compile_override(
        &self,
        below: &Arc<Endpoints>,
        document: &Value,
        level: Level,
    ) -> Result<Endpoints> {
        Ok(self.compile_sized(below, document, level).await?.0?)
    }

    async fn compile_sized(
        &self,
        below: &Arc<Endpoints>,
        document: &Value,
        level: Level,
    ) -> Result<(Parsed<Endpoints>, usize)> {
        // What is compiled keeps its source, beside the templates and tables that are made of it.
        let size = memory::COPIES * memory::size_of_value(document);
        memory::cover(size).await?;
        let (below, document) = (below.clone(), document.clone());
        let (compiled, more) = self.compile(move || below.overridden(&document, level)).await?;
        Ok((compiled, size + more))
    }
}

impl AccountSession {
    /// The account's endpoints.
    pub async fn endpoints(&self) -> Result<Arc<Endpoints>> {
        self.engine.endpoints(&self.integration, &self.account()).await
    }
}

impl Default for Compiled {
    fn default() -> Self {
        let kibibytes = |_: &Version, (.., size): &(_, _, usize)| (size >> 10) as u32 + 8;
        let capacity = (memory::limit() >> 13) as u64;
        Self(Cache::builder().weigher(kibibytes).max_capacity(capacity).build())
    }
}
