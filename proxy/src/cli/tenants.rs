//! `culvert tenants`.

use std::io::{self, IsTerminal};

use anyhow::{Result, ensure};
use culvert_config::template::encode_component;
use http::Method;
use serde_json::Value;

use super::client::Client;
use super::terminal::{Column, Output, ask, print, print_json, printable};
use crate::wire::query::pair;

#[derive(clap::Subcommand)]
pub enum Tenants {
    /// Erase all that is stored of a tenant, revoke its grants, and print the receipt
    Erase(Erase),
}

#[derive(clap::Args)]
pub struct Erase {
    /// The tenant's id
    id: String,
    /// The environment [default: the token's own, or `default`]
    #[arg(long, value_name = "NAME")]
    environment: Option<String>,
    /// Leave the grants at their providers, as when another system shares them
    #[arg(long)]
    no_revoke: bool,
    /// Do not ask first, even on a terminal
    #[arg(long, short)]
    yes: bool,
    #[command(flatten)]
    output: Output,
}

impl Tenants {
    pub async fn run(self) -> Result<()> {
        let client = Client::from_env()?;
        match self {
            Self::Erase(erase) => erase.run(&client).await,
        }
    }
}

impl Erase {
    async fn run(self, client: &Client) -> Result<()> {
        if !self.yes && io::stdin().is_terminal() {
            let answer = ask("An erasure cannot be undone. To go on, type the tenant's id", false)?;
            ensure!(answer == self.id.trim(), "nothing was erased");
        }
        let path = format!(
            "/tenant/{}?revoke={}&{}",
            encode_component(&self.id).collect::<String>(),
            !self.no_revoke,
            pair("environment_id", self.environment.as_deref().unwrap_or_default()),
        );
        let receipt = client.json(Method::DELETE, &path, None).await?;
        let revocations = receipt["revocations"].as_array().map_or(&[][..], Vec::as_slice);
        if self.output.json {
            print_json(&receipt)?;
        } else {
            print(summary(&receipt))?;
            if !revocations.is_empty() {
                self.output.print(&receipt["revocations"], COLUMNS)?;
            }
        }
        check_revocations(revocations.iter())
    }
}

/// Fails if any of `revocations` did, since a script would otherwise take the grant for ended.
pub fn check_revocations<'a>(revocations: impl Iterator<Item = &'a Value>) -> Result<()> {
    let failed = revocations.filter(|revocation| revocation["outcome"] == "failed").count();
    ensure!(
        failed == 0,
        "the records are deleted, but {failed} of the grants could not be revoked; \
         ask the customer to withdraw access at the provider"
    );
    Ok(())
}

fn summary(receipt: &Value) -> String {
    let text = |name| printable(receipt[name].as_str().unwrap_or_default());
    let kinds = receipt["deleted"].as_object().into_iter().flatten();
    let counts: Vec<_> =
        kinds.map(|(kind, count)| format!("{} {count}", printable(kind))).collect();
    format!(
        "Erased the tenant {} of the environment {}.\nReceipt: {}\nDeleted: {}",
        text("tenant_id"),
        text("environment_id"),
        text("id"),
        counts.join(", "),
    )
}

const COLUMNS: &[Column] = &[
    ("ACCOUNT", "integrated_account_id"),
    ("INTEGRATION", "integration_name"),
    ("REVOCATION", "outcome"),
    ("DETAIL", "detail"),
];
