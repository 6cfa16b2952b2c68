//! `culvert report`: one HTML page about a running server, for a reviewer.
//!
//! `facts` asks the server, `reach` works out what each token can read, and `page` writes that down
//! in the terms of `html`, which is the only code that makes markup.

mod facts;
mod html;
mod page;
mod protection;
mod reach;

use std::fs::File;
use std::io::{self, IsTerminal, Write};
use std::os::unix::fs::OpenOptionsExt;
use std::path::PathBuf;

use anyhow::{Context, Result, ensure};

use self::facts::Facts;
use super::client::Client;
use super::terminal::print;

#[derive(clap::Args)]
pub struct Report {
    /// Write the page to this file [default: standard output]
    #[arg(long, short, alias = "out", value_name = "FILE")]
    output: Option<PathBuf>,
    /// Only this environment's tokens, policies and tenants
    #[arg(long, value_name = "NAME")]
    environment: Option<String>,
}

impl Report {
    pub async fn run(self) -> Result<()> {
        ensure!(
            self.output.is_some() || !io::stdout().is_terminal(),
            "the report is an HTML page; name a file with --output, or redirect it"
        );
        let facts = Facts::gather(&Client::from_env()?, self.environment).await?;
        for (name, chain) in [("audit", &facts.audit_trail), ("access", &facts.access_trail)] {
            if !chain.is_intact() {
                eprintln!("warning: the {name} trail's chain is broken");
            }
        }
        let page = page::render(&facts);
        let Some(path) = self.output.filter(|path| path.as_os_str() != "-") else {
            return print(page);
        };
        // It names every tenant, so only its owner may read it.
        let file = File::options().write(true).create(true).truncate(true).mode(0o600).open(&path);
        file.and_then(|mut file| file.write_all(page.as_bytes()))
            .with_context(|| format!("cannot write {}", path.display()))
    }
}
