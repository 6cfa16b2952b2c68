//! `culvert accounts`.

use std::io::{self, IsTerminal};
use std::path::PathBuf;

use anyhow::{Context as _, Result, ensure};
use culvert_config::source;
use culvert_config::template::encode_component;
use http::Method;
use serde_json::{Value, json};

use super::client::Client;
use super::import::Import;
use super::input::read_input;
use super::tenants::check_revocations;
use super::terminal::{Column, Output, ask};
use crate::store::account::Context;

#[derive(clap::Subcommand)]
pub enum Accounts {
    /// List accounts
    List {
        /// Only this environment's
        #[arg(long, value_name = "NAME")]
        environment: Option<String>,
        /// Only this tenant's
        #[arg(long, value_name = "ID")]
        tenant: Option<String>,
        /// Only this integration's
        #[arg(long, value_name = "NAME")]
        integration: Option<String>,
        /// Only those with this status
        #[arg(long, value_parser = ["active", "needs_reauth"])]
        status: Option<String>,
        #[command(flatten)]
        output: Output,
    },
    /// Add an account. Its context is asked for on a terminal, or read as JSON from standard input
    Add(Add),
    /// Add the accounts of a JSON, JSON Lines or CSV file, plain or encrypted with age
    Import(Import),
    /// Get a new token for an account now
    Refresh {
        /// The account's id
        id: String,
        #[command(flatten)]
        output: Output,
    },
    /// Delete accounts, with their credentials
    Remove {
        /// The accounts' ids
        #[arg(required = true)]
        ids: Vec<String>,
        /// Revoke each account's OAuth grant at its provider too
        #[arg(long)]
        revoke: bool,
        /// Do not ask first, even on a terminal
        #[arg(long, short)]
        yes: bool,
        #[command(flatten)]
        output: Output,
    },
}

#[derive(clap::Args)]
pub struct Add {
    /// The integration's name
    integration: String,
    /// Read the context from this JSON file
    #[arg(long, value_name = "FILE")]
    context: Option<PathBuf>,
    /// Your name for the customer
    #[arg(long, value_name = "ID")]
    tenant: Option<String>,
    /// The environment [default: the token's own, or `default`]
    #[arg(long, value_name = "NAME")]
    environment: Option<String>,
    /// The way to authenticate, where the integration has several
    #[arg(long, value_name = "NAME")]
    method: Option<String>,
    /// Bind it to a policy
    #[arg(long, value_name = "NAME")]
    policy: Option<String>,
    /// Never refresh, because another system still owns the refresh token
    #[arg(long)]
    paused: bool,
    #[command(flatten)]
    output: Output,
}

impl Accounts {
    pub async fn run(self) -> Result<()> {
        let client = &Client::from_env()?;
        match self {
            Self::List { environment, tenant, integration, status, output } => {
                let filters = [
                    ("environment_id", environment),
                    ("tenant_id", tenant),
                    ("integration_name", integration),
                    ("status", status),
                ];
                output.print(&client.list(ACCOUNTS, &filters).await?.into(), COLUMNS)
            }
            Self::Add(add) => add.run(client).await,
            Self::Import(import) => import.run(client).await,
            Self::Refresh { id, output } => {
                let (path, body) = (format!("{ACCOUNTS}/refresh-credentials"), json!({"id": id}));
                output.print(&client.json(Method::POST, &path, Some(&body)).await?, COLUMNS)
            }
            Self::Remove { ids, revoke, yes, output } => {
                if !yes && io::stdin().is_terminal() {
                    let answer =
                        ask("A deleted credential cannot be brought back. Go on? [y/N]", false)?;
                    ensure!(matches!(&*answer.to_lowercase(), "y" | "yes"), "nothing was deleted");
                }
                if !revoke {
                    return client.delete_each(ACCOUNTS, &ids, "DELETED", output).await;
                }
                let (deleted, outcome) = client.delete_all(ACCOUNTS, &ids, "?revoke=true").await;
                print_revocations(&deleted, output).and(outcome)?;
                check_revocations(deleted.iter().map(|account| &account["revocation"]))
            }
        }
    }
}

impl Add {
    async fn run(mut self, client: &Client) -> Result<()> {
        let context = match &self.context {
            None if io::stdin().is_terminal() => self.ask_context(client).await?,
            file => {
                let (name, bytes) = read_input(file.as_deref().unwrap_or("-".as_ref()))?;
                let text = source::decode(&name, &bytes)?;
                // The error of a typed read would quote the value.
                match serde_json::from_str(&text).with_context(|| format!("{name} is not JSON"))? {
                    Value::Object(members) => Context(members),
                    _ => anyhow::bail!("{name} must hold one JSON object, the account's context"),
                }
            }
        };
        let mut account = json!({
            "integration_name": self.integration,
            "tenant_id": self.tenant,
            "environment_id": self.environment,
            "authentication_method": self.method,
            "refresh_paused": self.paused,
            "context": context,
        });
        if let Some(policy) = self.policy {
            account["policy"] = policy.into();
        }
        self.output.print(&client.json(Method::POST, ACCOUNTS, Some(&account)).await?, COLUMNS)
    }

    async fn ask_context(&mut self, client: &Client) -> Result<Context> {
        let path =
            format!("/integration/{}", encode_component(&self.integration).collect::<String>());
        let integration = client.json(Method::GET, &path, None).await?;
        let methods = integration["authentication_methods"].as_array().cloned().unwrap_or_default();
        let names: Vec<&str> =
            methods.iter().filter_map(|method| method["name"].as_str()).collect();
        let name = match (self.method.take(), &names[..]) {
            (Some(name), _) => name,
            (None, [only]) => (*only).to_owned(),
            (None, _) => ask(&format!("Authenticate by ({})", names.join(", ")), false)?,
        };
        let method = methods.iter().find(|method| method["name"] == name.as_str());
        let method =
            method.with_context(|| format!("the ways to authenticate are {}", names.join(", ")))?;
        let mut questions = method["fields"].as_array().cloned().unwrap_or_default();
        for (name, label) in oauth_members(method["grant"].as_str()) {
            if !questions.iter().any(|field| field["name"] == *name) {
                questions
                    .push(json!({"name": name, "label": label, "secret": *name != "client_id"}));
            }
        }
        let mut context = Context::default();
        for field in &questions {
            let text = |member| field[member].as_str().unwrap_or_default();
            let note = if field["required"] == true { "" } else { " (optional)" };
            let answer = ask(&format!("{}{note}", text("label")), field["secret"] == true)?;
            context.extend((!answer.is_empty()).then(|| (text("name").to_owned(), answer.into())));
        }
        self.method = Some(name);
        Ok(context)
    }
}

fn print_revocations(deleted: &[Value], output: Output) -> Result<()> {
    let row = |account: &Value| {
        let mut row = account["revocation"].clone();
        row["id"] = account["id"].clone();
        if output.json { account.clone() } else { row }
    };
    let columns = [("DELETED", "id"), ("REVOCATION", "outcome"), ("DETAIL", "detail")];
    output.print(&deleted.iter().map(row).collect(), &columns)
}

/// What an OAuth `grant` reads beside the integration's fields.
fn oauth_members(grant: Option<&str>) -> &'static [(&'static str, &'static str)] {
    const MEMBERS: [(&str, &str); 4] = [
        ("client_id", "Client id, if not the environment's"),
        ("client_secret", "Client secret, if not the environment's"),
        ("refresh_token", "Refresh token"),
        ("access_token", "Access token"),
    ];
    match grant {
        Some("authorization_code") => &MEMBERS,
        Some("client_credentials" | "jwt_bearer") => &MEMBERS[..2],
        _ => &[],
    }
}

const ACCOUNTS: &str = "/integrated-account";
const COLUMNS: &[Column] = &[
    ("ID", "id"),
    ("INTEGRATION", "integration_name"),
    ("ENVIRONMENT", "environment_id"),
    ("TENANT", "tenant_id"),
    ("STATUS", "status"),
    ("PAUSED", "refresh_paused"),
    ("TOKEN EXPIRES", "token_expires_at"),
    ("LAST ERROR", "last_error"),
];
