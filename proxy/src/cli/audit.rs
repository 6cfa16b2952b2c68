//! `culvert audit`: the trail of changes and the access trail of a running server.

use std::io::{self, BufWriter, Write};

use anyhow::{Result, ensure};
use http::Method;
use jiff::Timestamp;
use serde_json::{Value, json};

use super::client::Client;
use super::terminal::{Column, Output, print, print_json};
use crate::limits;
use crate::time::moment;
use crate::trail::Decision;

#[derive(clap::Subcommand)]
pub enum Audit {
    /// List who changed what, oldest first
    Changes(Listing),
    /// List who reached which resource of which account, oldest first
    Access {
        #[command(flatten)]
        listing: Listing,
        /// Only events with this decision
        #[arg(long, ignore_case = true)]
        decision: Option<Decision>,
    },
    /// Check the chains of both trails, and fail if either is broken
    Verify {
        #[command(flatten)]
        output: Output,
    },
}

#[derive(clap::Args)]
pub struct Listing {
    /// Only this environment's
    #[arg(long, value_name = "NAME")]
    environment: Option<String>,
    /// Only this tenant's
    #[arg(long, value_name = "ID")]
    tenant: Option<String>,
    /// Only this account's
    #[arg(long, short, value_name = "ID")]
    account: Option<String>,
    /// Only what the token with this id did
    #[arg(long, visible_alias = "token", value_name = "ID")]
    token_id: Option<String>,
    /// From this time on: a date such as 2030-01-31, or how long ago, such as 12h or 7d
    #[arg(long, value_name = "WHEN", value_parser = past)]
    since: Option<Timestamp>,
    /// Up to this time, and not including it
    #[arg(long, value_name = "WHEN", value_parser = past)]
    until: Option<Timestamp>,
    /// Print JSON Lines, as the events arrive
    #[arg(long, visible_alias = "ndjson", conflicts_with = "json")]
    jsonl: bool,
    #[command(flatten)]
    output: Output,
}

impl Audit {
    pub async fn run(self) -> Result<()> {
        let client = &Client::from_env()?;
        match self {
            Self::Changes(listing) => listing.print(client, CHANGES, None, CHANGE_COLUMNS).await,
            Self::Access { listing, decision } => {
                listing.print(client, ACCESS, decision, ACCESS_COLUMNS).await
            }
            Self::Verify { output } => verify(client, output).await,
        }
    }
}

impl Listing {
    async fn print(
        self,
        client: &Client,
        path: &str,
        decision: Option<Decision>,
        columns: &[Column],
    ) -> Result<()> {
        let filters = [
            ("environment_id", self.environment),
            ("tenant_id", self.tenant),
            ("integrated_account_id", self.account),
            ("token_id", self.token_id),
            ("since", self.since.map(|since| since.to_string())),
            ("until", self.until.map(|until| until.to_string())),
            ("decision", json!(decision).as_str().map(String::from)),
        ];
        if !self.jsonl {
            return self.output.print(&client.list(path, &filters).await?.into(), columns);
        }
        let write = |events: Vec<Value>| {
            let mut out = BufWriter::new(io::stdout().lock());
            events.iter().try_for_each(|event| writeln!(out, "{event}"))?;
            Ok(out.flush()?)
        };
        client.each_page(path, &filters, write).await
    }
}

async fn verify(client: &Client, output: Output) -> Result<()> {
    let changes = client.json(Method::GET, &format!("{CHANGES}/verify"), None).await?;
    let access = client.json(Method::GET, &format!("{ACCESS}/verify"), None).await?;
    if output.json {
        print_json(&json!({"changes": changes, "access": access}))?;
    } else {
        print(format!("changes  {}", describe(&changes, "event")))?;
        print(format!("access   {}", describe(&access, "block")))?;
    }
    ensure!([changes, access].iter().all(|it| it["verdict"] == "intact"), "a chain is broken");
    Ok(())
}

/// A chain's verdict in words. Its `sequence` counts `links`.
fn describe(chain: &Value, links: &str) -> String {
    let number = |name: &str| chain[name].as_i64().unwrap_or_default();
    if chain["verdict"] != "intact" {
        let fault = if chain["fault"] == "missing" { "is missing" } else { "was altered" };
        return format!("broken: {links} {} {fault}", number("sequence"));
    }
    let mut text = format!("intact: {} events", number("events"));
    if number("gaps") > 0 {
        text += &format!(", of which gaps: {}", number("gaps"));
    }
    if chain["mode"] == "off" {
        text += "; --access-trail is off";
    }
    text
}

fn past(text: &str) -> Result<Timestamp, &'static str> {
    // A bare number could be seconds ago or since 1970.
    let is_bare = text.trim().parse::<f64>().is_ok();
    let ago = limits::time(text).ok().and_then(|age| Timestamp::now().checked_sub(age).ok());
    (ago.or_else(|| moment(&text.into())).filter(|_| !is_bare))
        .ok_or("expected a date such as 2030-01-31, or a length of time such as 12h or 7d")
}

const CHANGES: &str = "/audit-event";
const ACCESS: &str = "/access-event";
const CHANGE_COLUMNS: &[Column] = &[
    ("TIME", "created_at"),
    ("ACTOR", "actor"),
    ("NAME", "actor_name"),
    ("ACTION", "action"),
    ("SUBJECT", "subject"),
    ("ENVIRONMENT", "environment_id"),
    ("FIELDS", "fields"),
];
const ACCESS_COLUMNS: &[Column] = &[
    ("TIME", "created_at"),
    ("TOKEN", "token_name"),
    ("ADDRESS", "client_address"),
    ("TENANT", "tenant_id"),
    ("ACCOUNT", "integrated_account_id"),
    ("SURFACE", "surface"),
    ("RESOURCE", "resource"),
    ("METHOD", "method"),
    ("RECORDS", "records"),
    ("STATUS", "status"),
    ("DECISION", "decision"),
];
