//! `culvert proxy` and `culvert unified`: one call.

use std::io::{self, IsTerminal};

use anyhow::{Context, Result, bail, ensure};
use culvert_config::source::decode;
use http::Method;
use serde_json::Value;

use super::resource::Resource;
use crate::cli::client::{Client, SERVER_HELP, read_json};
use crate::cli::input::read_input;
use crate::cli::terminal::{print, print_json};

#[derive(clap::Args)]
#[command(after_help = SERVER_HELP)]
pub struct OneCall {
    #[command(flatten)]
    resource: Resource,
    /// The record's id
    id: Option<String>,
    /// list, get, create, update, delete, or a method of the integration's own [default: get with an id, else list]
    #[arg(long, short)]
    method: Option<String>,
    /// The body as JSON, or - for standard input
    #[arg(long, short, value_name = "JSON")]
    body: Option<String>,
}

impl OneCall {
    pub async fn run(self, is_unified: bool) -> Result<()> {
        ensure!(
            is_unified || !self.resource.is_unified(),
            "a provider's resource has no slash; for MODEL/RESOURCE use `culvert unified`"
        );
        ensure!(
            !is_unified || self.resource.is_unified(),
            "name the resource as MODEL/RESOURCE, such as hris/employees"
        );
        ensure!(
            self.body.is_none() || self.method.is_some(),
            "a body needs a --method, such as create"
        );
        let name = self.method.as_deref().unwrap_or(if self.id.is_some() { "get" } else { "list" });
        let (method, under) = match (name.to_lowercase().as_str(), self.id.as_deref()) {
            ("list", None) => (Method::GET, None),
            ("create", None) => (Method::POST, None),
            ("get", Some(id)) => (Method::GET, Some(id)),
            ("update", Some(id)) => (Method::PATCH, Some(id)),
            ("delete", Some(id)) => (Method::DELETE, Some(id)),
            ("get" | "update" | "delete", None) => {
                bail!("`{name}` needs the record's id, after the resource")
            }
            (_, None) => (Method::POST, Some(name)),
            (_, Some(_)) => bail!("`{name}` takes no id; pass it in the body or with --query"),
        };
        let body = self.body.as_deref().map(read_body).transpose()?;
        let mut response =
            Client::from_env()?.send(method, &self.resource.target(under), body.as_ref()).await?;
        let value = read_json(&mut response).await?;
        if io::stdout().is_terminal() { print_json(&value) } else { print(value) }
    }
}

fn read_body(given: &str) -> Result<Value> {
    let bytes = if given == "-" { read_input(given.as_ref())?.1 } else { Vec::from(given).into() };
    serde_json::from_str(&decode("--body", &bytes)?).context("--body is not JSON")
}
