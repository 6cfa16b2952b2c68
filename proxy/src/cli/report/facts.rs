//! What the server says of itself. A request that fails ends the report, since one with a part
//! missing would read as if there were nothing to tell.

use std::collections::{BTreeMap, BTreeSet, HashSet};

use anyhow::{Context, Result, anyhow, ensure};
use culvert_config::models::Models;
use culvert_config::template::encode_component;
use futures_util::{StreamExt, TryStreamExt, stream};
use http::{Method, StatusCode};
use indexmap::IndexMap;
use jiff::Timestamp;
use serde::Deserialize;
use serde::de::DeserializeOwned;
use serde_json::{Value, json};

use crate::cli::client::{Client, read_json};
use crate::policy::Policy;
use crate::store::account::Consent;
use crate::store::mcp_url::McpConfig;
use crate::store::principal::Role;

pub struct Facts {
    /// The one environment that the report is about, unless it is about all.
    pub environment: Option<String>,
    pub status: Status,
    /// The operator's token, then API tokens and MCP URLs that work.
    pub tokens: Vec<Token>,
    pub accounts: Vec<Account>,
    /// Tokens and accounts that could not be read.
    pub sealed: Vec<Sealed>,
    /// By environment and name.
    pub policies: BTreeMap<(String, String), Versions>,
    pub integrations: BTreeMap<String, Integration>,
    /// The oldest event of the audit trail.
    pub first_event: Option<Event>,
    /// Its events that `vault` commands wrote.
    pub key_events: Vec<Event>,
    pub audit_trail: Chain,
    pub access_trail: Chain,
}

#[derive(Deserialize)]
pub struct Status {
    pub version: String,
    pub public_url: String,
    pub time: Timestamp,
    pub sandbox_lacks: Option<Vec<String>>,
    pub vault: VaultStatus,
    pub master_key_uri: Option<String>,
    pub tenant_keys: Vec<TenantKey>,
}

#[derive(Deserialize)]
pub struct VaultStatus {
    pub unlocked_by: String,
    pub current_key: u32,
    pub data_keys: Vec<DataKey>,
    records: BTreeMap<String, u64>,
}

#[derive(Deserialize)]
pub struct DataKey {
    pub version: u32,
    pub records: u64,
}

#[derive(Deserialize)]
pub struct TenantKey {
    pub environment: String,
    pub tenant: String,
    pub uri: String,
    /// In milliseconds since the epoch.
    pub created_at: i64,
    pub is_current: bool,
}

/// An API token or an MCP URL.
#[derive(Deserialize)]
pub struct Token {
    pub id: String,
    pub name: String,
    pub role: Role,
    pub environment_id: Option<String>,
    pub tenant_id: Option<String>,
    pub integrated_account_id: Option<String>,
    policy: Option<String>,
    #[serde(default)]
    inherited_policies: Vec<String>,
    #[serde(default)]
    pub sdk: bool,
    pub expires_at: Option<Timestamp>,
    pub last_used_at: Option<Timestamp>,
    created_by: Option<String>,
    /// What an MCP URL offers.
    pub config: Option<McpConfig>,
}

#[derive(Deserialize)]
pub struct Account {
    pub id: String,
    pub environment_id: String,
    pub tenant_id: Option<String>,
    pub integration_name: String,
    pub policy: Option<String>,
    pub consent: Option<Consent>,
}

/// A record whose tenant's key is unavailable.
#[derive(Deserialize)]
pub struct Sealed {
    id: String,
    pub environment_id: String,
    pub tenant_id: Option<String>,
}

/// A policy: the version in force, unless it was deleted, and those that customers agreed to.
#[derive(Default)]
pub struct Versions {
    pub current: Option<u64>,
    pub compiled: BTreeMap<u64, Policy>,
}

/// The methods of each resource.
#[derive(Deserialize)]
pub struct Integration {
    name: String,
    pub resources: IndexMap<String, Vec<String>>,
    pub unified: IndexMap<String, Vec<String>>,
}

#[derive(Deserialize)]
pub struct Event {
    pub action: String,
    pub created_at: Timestamp,
}

/// The verdict on a trail.
#[derive(Deserialize)]
pub struct Chain {
    verdict: String,
    pub events: Option<u64>,
    pub gaps: Option<u64>,
    pub sequence: Option<u64>,
    pub fault: Option<String>,
    pub mode: Option<String>,
    pub retention_days: Option<u64>,
}

impl Facts {
    pub async fn gather(client: &Client, environment: Option<String>) -> Result<Self> {
        let get = async |path: &str| client.json(Method::GET, path, None).await;
        let mut status: Status = shaped(get("/status").await?)?;
        status
            .tenant_keys
            .retain(|key| environment.as_ref().is_none_or(|it| *it == key.environment));
        let (within, mut sealed) = ([("environment_id", environment.clone())], Vec::new());
        let accounts: Vec<Account> =
            opened(client.list("/integrated-account", &within).await?, &mut sealed)?;
        let mut tokens: Vec<Token> =
            opened(client.list("/api-token", &within).await?, &mut sealed)?;
        let saved = client.list("/policy", &within).await?;
        if let Some(name) = &environment {
            let is_used = accounts.len() + tokens.len() + sealed.len() + saved.len() > 0;
            ensure!(is_used, "the environment `{name}` has no account, token or policy");
        }
        if status.vault.records.contains_key("mcp_url") {
            tokens.extend(mcp_urls(client, &accounts).await?);
        }
        retain_working(&mut tokens, &sealed, status.time);
        tokens.sort_by_cached_key(|it| (it.environment_id.clone(), it.name.to_lowercase()));
        tokens
            .insert(0, shaped(json!({"id": "operator", "name": "The operator", "role": "admin"}))?);

        let by_commands = [("token_id", Some("master_key".to_owned()))];
        let integrations: Vec<Integration> =
            shaped(client.list("/integration", &[]).await?.into())?;
        Ok(Self {
            policies: policies(client, saved, &accounts).await?,
            integrations: integrations.into_iter().map(|it| (it.name.clone(), it)).collect(),
            audit_trail: shaped(get("/audit-event/verify").await?)?,
            access_trail: shaped(get("/access-event/verify").await?)?,
            first_event: shaped(get("/audit-event?limit=1").await?["result"][0].clone())?,
            key_events: shaped(client.list("/audit-event", &by_commands).await?.into())?,
            environment,
            status,
            tokens,
            accounts,
            sealed,
        })
    }
}

impl Token {
    /// The names of its own policy and of those that it inherits.
    pub fn policies(&self) -> BTreeSet<&String> {
        self.policy.iter().chain(&self.inherited_policies).collect()
    }

    pub fn sees(&self, account: &Account) -> bool {
        let allows = |own: &Option<String>, other| own.is_none() || own.as_ref() == other;
        self.role != Role::Auditor
            && allows(&self.environment_id, Some(&account.environment_id))
            && allows(&self.tenant_id, account.tenant_id.as_ref())
            && allows(&self.integrated_account_id, Some(&account.id))
    }
}

impl Chain {
    pub fn is_intact(&self) -> bool {
        self.verdict == "intact"
    }
}

/// Lists still show a token that has just expired, and a URL whose maker was revoked.
fn retain_working(tokens: &mut Vec<Token>, sealed: &[Sealed], now: Timestamp) {
    let known: HashSet<String> =
        tokens.iter().map(|it| &it.id).chain(sealed.iter().map(|it| &it.id)).cloned().collect();
    tokens.retain(|token| {
        token.expires_at.is_none_or(|end| now < end)
            && token.created_by.as_ref().is_none_or(|maker| known.contains(maker))
    });
}

async fn mcp_urls(client: &Client, accounts: &[Account]) -> Result<Vec<Token>> {
    let of_account = async |account: &Account| {
        let id: String = encode_component(&account.id).collect();
        let mut urls = match client.list(&format!("/integrated-account/{id}/mcp"), &[]).await {
            Ok(urls) => urls,
            Err(_) if is_deleted(client, &id).await? => Vec::new(),
            Err(error) => return Err(error),
        };
        for url in &mut urls {
            url["role"] = json!(Role::Write);
            url["environment_id"] = json!(account.environment_id);
        }
        shaped::<Vec<Token>>(urls.into())
    };
    stream::iter(accounts).map(of_account).buffered(AT_ONCE).try_concat().await
}

/// Whether the account `id` has gone since it was listed.
async fn is_deleted(client: &Client, id: &str) -> Result<bool> {
    let mut reply = client.send(Method::GET, &format!("/integrated-account/{id}"), None).await?;
    Ok(reply.status == StatusCode::NOT_FOUND || read_json(&mut reply).await.map(|_| false)?)
}

/// Compiles the policies that are `saved`, and the earlier versions that bind `accounts`.
async fn policies(
    client: &Client,
    saved: Vec<Value>,
    accounts: &[Account],
) -> Result<BTreeMap<(String, String), Versions>> {
    let (models, mut all) = (Models::shipped()?, BTreeMap::<_, Versions>::new());
    let compile = |view: &Value| {
        let document = json!({"mode": view["mode"], "allow": view["allow"]});
        Policy::parse(&document, &models)
            .map_err(|problem| anyhow!("the policy {} cannot be read: {problem}", view["name"]))
    };
    for view in saved {
        let (key, version) =
            shaped(json!([[view["environment_id"], view["name"]], view["version"]]))?;
        let compiled = BTreeMap::from([(version, compile(&view)?)]);
        all.insert(key, Versions { current: Some(version), compiled });
    }
    for account in accounts {
        let Some(Consent { policy: name, version, .. }) = &account.consent else { continue };
        let versions = all.entry((account.environment_id.clone(), name.clone())).or_default();
        if !versions.compiled.contains_key(version) {
            let within = [("environment_id", Some(account.environment_id.clone()))];
            let earlier = client.list(&format!("/policy/{name}/versions"), &within).await?;
            let agreed = earlier.iter().find(|view| view["version"] == *version);
            let agreed =
                agreed.with_context(|| format!("the policy {name} has no version {version}"))?;
            versions.compiled.insert(*version, compile(agreed)?);
        }
    }
    Ok(all)
}

/// The `items` that the server could open. The others go to `sealed`.
fn opened<T: DeserializeOwned>(mut items: Vec<Value>, sealed: &mut Vec<Sealed>) -> Result<Vec<T>> {
    let unopened = items.extract_if(.., |item| item["status"] == "key_unavailable").collect();
    sealed.extend(shaped::<Vec<Sealed>>(unopened)?);
    shaped(items.into())
}

fn shaped<T: DeserializeOwned>(reply: Value) -> Result<T> {
    serde_json::from_value(reply).context("the server's reply is not one that this release knows")
}

const AT_ONCE: usize = 8;
