//! `culvert branding`.

use std::path::PathBuf;

use anyhow::{Context, Result};
use http::Method;
use serde_json::{Value, json};

use super::client::Client;
use super::input::read_input;
use super::terminal::{Column, Output, explain};
use crate::store::branding::logo_url;
use crate::wire::query::pair;

#[derive(clap::Subcommand)]
pub enum Branding {
    /// Set the name, logo and colour. What is left out is removed
    Set {
        /// Who is asking for access, as customers know you
        #[arg(long)]
        name: Option<String>,
        /// A PNG, JPEG, GIF, WebP or SVG of up to 256 KiB
        #[arg(long, value_name = "FILE")]
        logo: Option<PathBuf>,
        /// The colour of buttons and links, such as 0d6b64
        #[arg(long, alias = "colour", value_name = "HEX")]
        color: Option<String>,
        #[command(flatten)]
        of: Environment,
    },
    /// Show them
    Show(Environment),
    /// Give the page its plain look again
    Remove(Environment),
}

#[derive(clap::Args)]
pub struct Environment {
    /// The environment [default: the token's own, or `default`]
    #[arg(long, value_name = "NAME")]
    environment: Option<String>,
    #[command(flatten)]
    output: Output,
}

impl Branding {
    pub async fn run(self) -> Result<()> {
        match self {
            Self::Set { name, logo, color, of } => {
                let read = |path: PathBuf| {
                    let (name, image) = read_input(&path)?;
                    logo_url(&image).map_err(explain).context(name)
                };
                let body =
                    json!({"name": name, "logo": logo.map(read).transpose()?, "color": color});
                of.send(Method::PUT, Some(&body), COLUMNS).await
            }
            Self::Show(of) => of.send(Method::GET, None, COLUMNS).await,
            Self::Remove(of) => of.send(Method::DELETE, None, &[("REMOVED", "id")]).await,
        }
    }
}

impl Environment {
    async fn send(self, method: Method, body: Option<&Value>, columns: &[Column]) -> Result<()> {
        let query = pair("environment_id", self.environment.as_deref().unwrap_or_default());
        let mut reply =
            Client::from_env()?.json(method, &format!("/branding?{query}"), body).await?;
        // A table shows the logo's type, and not its bytes.
        if let Some(Value::String(logo)) = reply.get_mut("logo").filter(|_| !self.output.json) {
            *logo = logo.split([':', ';']).nth(1).unwrap_or_default().to_owned();
        }
        self.output.print(&reply, columns)
    }
}

const COLUMNS: &[Column] =
    &[("ENVIRONMENT", "environment_id"), ("NAME", "name"), ("LOGO", "logo"), ("COLOR", "color")];
