//! `culvert tokens`.

use anyhow::{Context, Result};
use http::Method;
use jiff::Timestamp;
use serde_json::json;

use super::client::Client;
use super::terminal::{Column, Output, print, print_json};
use crate::limits;
use crate::store::principal::Role;
use crate::time::{after, moment};

#[derive(clap::Subcommand)]
pub enum Tokens {
    /// Make an API token, and print it this once
    Create {
        /// What to call it
        name: String,
        /// What it may do
        #[arg(long, ignore_case = true)]
        role: Role,
        /// Its environment [default: the calling token's own, or `default`]
        #[arg(long, value_name = "NAME")]
        environment: Option<String>,
        /// Narrow it to one tenant's accounts
        #[arg(long, value_name = "ID")]
        tenant: Option<String>,
        /// Narrow it to one account
        #[arg(long, short, value_name = "ID")]
        account: Option<String>,
        /// Bind it to a policy
        #[arg(long, value_name = "NAME")]
        policy: Option<String>,
        /// Let the provider's own SDK use it, on /origin and --sdk-listen
        #[arg(long, requires = "account")]
        sdk: bool,
        /// When it ends: a length of time such as 12h or 90d, or a date [default: never]
        #[arg(long, value_name = "WHEN", value_parser = expiry)]
        expires: Option<Timestamp>,
        #[command(flatten)]
        output: Output,
    },
    /// List API tokens
    List {
        /// Only this environment's
        #[arg(long, value_name = "NAME")]
        environment: Option<String>,
        /// List those that were revoked, in place of the others
        #[arg(long)]
        revoked: bool,
        #[command(flatten)]
        output: Output,
    },
    /// Revoke API tokens, and with them every token, link and URL that they made
    Revoke {
        /// The tokens' ids
        #[arg(required = true)]
        ids: Vec<String>,
        #[command(flatten)]
        output: Output,
    },
}

impl Tokens {
    pub async fn run(self) -> Result<()> {
        let client = &Client::from_env()?;
        match self {
            Self::Create {
                name,
                role,
                environment,
                tenant,
                account,
                policy,
                sdk,
                expires,
                output,
            } => {
                let mut new = json!({
                    "name": name,
                    "role": role,
                    "environment_id": environment,
                    "tenant_id": tenant,
                    "integrated_account_id": account,
                    "expires_at": expires,
                });
                // A server of an earlier release refuses these members, even as null.
                if let Some(policy) = policy {
                    new["policy"] = policy.into();
                }
                if sdk {
                    new["sdk"] = true.into();
                }
                let made = client.json(Method::POST, TOKENS, Some(&new)).await?;
                if output.json {
                    return print_json(&made);
                }
                let text = |name| made[name].as_str().context("the reply holds no token");
                // The token is alone on standard output, for a script to capture.
                eprintln!("Made the token {}. It is shown this once:", text("id")?);
                print(text("token")?)
            }
            Self::List { environment, revoked, output } => {
                let status = revoked.then(|| "revoked".to_owned());
                let filters = [("environment_id", environment), ("status", status)];
                let last: &[Column] = if revoked { &[("REVOKED", "revoked_at")] } else { &[] };
                output
                    .print(&client.list(TOKENS, &filters).await?.into(), &[COLUMNS, last].concat())
            }
            Self::Revoke { ids, output } => {
                client.delete_each(TOKENS, &ids, "REVOKED", output).await
            }
        }
    }
}

fn expiry(text: &str) -> Result<Timestamp, &'static str> {
    // A bare number could be seconds from now or from 1970.
    let is_bare = text.trim().parse::<f64>().is_ok();
    let life = limits::time(text).ok().map(|life| after(Timestamp::now(), life));
    (life.or_else(|| moment(&text.into())).filter(|_| !is_bare))
        .ok_or("expected a length of time such as 12h or 90d, or a date such as 2030-01-31")
}

const TOKENS: &str = "/api-token";
const COLUMNS: &[Column] = &[
    ("ID", "id"),
    ("NAME", "name"),
    ("ROLE", "role"),
    ("ENVIRONMENT", "environment_id"),
    ("TENANT", "tenant_id"),
    ("ACCOUNT", "integrated_account_id"),
    ("EXPIRES", "expires_at"),
    ("USED", "last_used_at"),
    ("POLICY", "policy"),
    ("SDK", "sdk"),
];
