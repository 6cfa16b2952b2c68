//! `culvert policies`.

use std::path::PathBuf;

use anyhow::{Context, Result};
use culvert_config::template::encode_component;
use http::{HeaderValue, Method};
use serde_json::json;

use super::client::{Client, read_json};
use super::input::read_input;
use super::terminal::{Column, Output, print_json};
use crate::wire::query::pair;

#[derive(clap::Subcommand)]
pub enum Policies {
    /// Save a policy from a YAML or JSON file, as its next version
    #[command(visible_alias = "put", alias = "set", alias = "apply")]
    Save {
        /// The policy's name
        name: String,
        /// The file, or - for standard input
        #[arg(default_value = "-")]
        file: PathBuf,
        #[command(flatten)]
        options: Options,
    },
    /// List policies
    List(Options),
    /// Print a policy as JSON, which `save` takes
    #[command(visible_alias = "get")]
    Show {
        /// The policy's name
        name: String,
        #[command(flatten)]
        options: Options,
    },
    /// List the versions of a policy
    Versions {
        /// The policy's name
        name: String,
        #[command(flatten)]
        options: Options,
    },
    /// Save an earlier version of a policy as its next one
    Rollback {
        /// The policy's name
        name: String,
        /// The version to return to
        version: u64,
        #[command(flatten)]
        options: Options,
    },
    /// Delete a policy that nothing is bound to
    #[command(visible_alias = "delete")]
    Remove {
        /// The policy's name
        name: String,
        #[command(flatten)]
        options: Options,
    },
}

#[derive(clap::Args)]
pub struct Options {
    /// The environment [default: the token's own, or else `default`; for `list`, all]
    #[arg(long, value_name = "NAME")]
    environment: Option<String>,
    #[command(flatten)]
    output: Output,
}

impl Policies {
    pub async fn run(self) -> Result<()> {
        let client = &Client::from_env()?;
        match self {
            Self::Save { name, file, options } => {
                let (file, bytes) = read_input(&file)?;
                let (target, text) = (options.target(&name, ""), bytes.to_vec().into());
                let mut reply = client.send_bytes(Method::PUT, &target, Some((YAML, text))).await?;
                options.output.print(&read_json(&mut reply).await.context(file)?, COLUMNS)
            }
            Self::List(options) => options.list(client, POLICIES).await,
            Self::Show { name, options } => {
                print_json(&client.json(Method::GET, &options.target(&name, ""), None).await?)
            }
            Self::Versions { name, options } => {
                options.list(client, &path(&name, "/versions")).await
            }
            Self::Rollback { name, version, options } => {
                let (target, to) =
                    (options.target(&name, "/rollback"), json!({"version": version}));
                options.output.print(&client.json(Method::POST, &target, Some(&to)).await?, COLUMNS)
            }
            Self::Remove { name, options } => {
                let deleted = client.json(Method::DELETE, &options.target(&name, ""), None).await?;
                options.output.print(&deleted, &[("DELETED", "id")])
            }
        }
    }
}

impl Options {
    fn target(&self, name: &str, rest: &str) -> String {
        let query = self.environment.as_ref().map(|it| format!("?{}", pair("environment_id", it)));
        path(name, rest) + &query.unwrap_or_default()
    }

    async fn list(self, client: &Client, path: &str) -> Result<()> {
        let items = client.list(path, &[("environment_id", self.environment)]).await?;
        self.output.print(&items.into(), COLUMNS)
    }
}

fn path(name: &str, rest: &str) -> String {
    format!("{POLICIES}/{}{rest}", encode_component(name).collect::<String>())
}

/// JSON is YAML too.
const YAML: HeaderValue = HeaderValue::from_static("application/yaml");
const POLICIES: &str = "/policy";
const COLUMNS: &[Column] = &[
    ("NAME", "name"),
    ("ENVIRONMENT", "environment_id"),
    ("VERSION", "version"),
    ("MODE", "mode"),
    ("SAVED", "created_at"),
    ("BY", "created_by"),
];
