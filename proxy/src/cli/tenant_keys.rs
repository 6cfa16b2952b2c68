//! `culvert tenant-keys`.

use std::io::{self, IsTerminal};
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, anyhow, ensure};
use culvert_config::source::decode;
use culvert_config::template::encode_component;
use http::Method;
use serde_json::{Value, json};

use super::client::Client;
use super::input::read_input;
use super::terminal::{Column, Output, ask};
use crate::key_service::KeyUri;
use crate::wire::query::pair;

#[derive(clap::Subcommand)]
pub enum TenantKeys {
    /// Seal a tenant's records under a key that it holds, or change that key or its credentials
    Set {
        #[command(flatten)]
        tenant: Tenant,
        /// transit+https://HOST/MOUNT/KEY or awskms://ARN
        uri: String,
        /// A file with the tenant's token, or with `credentials` as JSON; `-` is standard input
        /// [default: for transit, ask or read standard input; for AWS, the server's own]
        #[arg(long, value_name = "FILE")]
        credentials: Option<PathBuf>,
    },
    /// Show where a tenant's key is held, and whether it can be used
    Show(Tenant),
    /// Move a tenant's records back under the vault's own keys
    Remove(Tenant),
}

#[derive(clap::Args)]
pub struct Tenant {
    /// The tenant's id
    tenant: String,
    /// Its environment [default: the calling token's own, or `default`]
    #[arg(long, value_name = "NAME")]
    environment: Option<String>,
    #[command(flatten)]
    output: Output,
}

impl TenantKeys {
    pub async fn run(self) -> Result<()> {
        let client = &Client::from_env()?;
        match self {
            Self::Set { tenant, uri, credentials } => {
                let place =
                    KeyUri::parse(uri.trim()).map_err(|cause| anyhow!("the URI: {cause}"))?;
                let credentials = match (credentials, place) {
                    (Some(file), _) => read_credentials(&file)?,
                    (None, KeyUri::Aws(_)) => Value::Null,
                    (None, KeyUri::Transit(_)) if io::stdin().is_terminal() => {
                        json!({"token": ask("The tenant's token", true)?})
                    }
                    (None, KeyUri::Transit(_)) => read_credentials("-".as_ref())?,
                };
                let key = json!({"uri": uri, "credentials": credentials});
                tenant.call(client, Method::PUT, Some(&key), COLUMNS).await
            }
            Self::Show(tenant) => tenant.call(client, Method::GET, None, COLUMNS).await,
            Self::Remove(tenant) => {
                tenant.call(client, Method::DELETE, None, &[("MOVED BACK", "id")]).await
            }
        }
    }
}

impl Tenant {
    async fn call(
        &self,
        client: &Client,
        method: Method,
        body: Option<&Value>,
        columns: &[Column],
    ) -> Result<()> {
        let query = pair("environment_id", self.environment.as_deref().unwrap_or_default());
        let path =
            format!("/tenant/{}/key?{query}", String::from_iter(encode_component(&self.tenant)));
        self.output.print(&client.json(method, &path, body).await?, columns)
    }
}

fn read_credentials(path: &Path) -> Result<Value> {
    let (name, bytes) = read_input(path)?;
    let text = decode(&name, &bytes)?;
    let text = text.trim();
    ensure!(!text.is_empty(), "{name} holds no token");
    // No token holds a brace.
    match text.contains('{') {
        true => serde_json::from_str(text).with_context(|| format!("{name} is not JSON")),
        false => Ok(json!({"token": text})),
    }
}

const COLUMNS: &[Column] = &[
    ("TENANT", "tenant_id"),
    ("ENVIRONMENT", "environment_id"),
    ("URI", "uri"),
    ("STATUS", "status"),
    ("RECORDS", "records"),
    ("PENDING", "pending_records"),
    ("LAST ERROR", "last_error"),
];
