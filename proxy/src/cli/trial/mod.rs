//! `culvert try`: the proxy's own call path, on one file and one account that live in memory.
//!
//! ```text
//! context → session → walk (list, get) → paging, fields, failure (what it means) → report
//! ```

mod context;
mod failure;
mod fields;
mod names;
mod paging;
mod report;
mod session;
mod walk;

use std::path::PathBuf;
use std::sync::Arc;

use anyhow::{Result, anyhow, ensure};
use culvert_config::Integration;
use culvert_config::endpoints::Endpoints;
use culvert_config::source::FileError;
use culvert_config::suggest::suggest;

use self::report::{Outcome, Report};
use self::walk::Walker;
use super::data::parameter;
use super::input::read_file;
use super::terminal::Output;
use crate::limits::count;

#[derive(clap::Args)]
#[command(after_help = context::HELP)]
pub struct Try {
    /// An integration file
    file: PathBuf,
    /// A provider's resource, or MODEL/RESOURCE [default: every one that has a list]
    #[arg(value_name = "RESOURCE")]
    resources: Vec<String>,
    #[command(flatten)]
    account: context::Given,
    /// A query parameter of every call (repeatable)
    #[arg(long, short, value_name = "NAME=VALUE", value_parser = parameter)]
    query: Vec<String>,
    /// The record to get [default: the first one listed]
    #[arg(long)]
    id: Option<String>,
    /// The page size to ask for. A small one makes a short list page [default: the file's]
    #[arg(long, value_name = "N", value_parser = count)]
    limit: Option<usize>,
    /// The most pages to read of each list
    #[arg(long, value_name = "N", default_value = "5", value_parser = count)]
    pages: usize,
    /// Fail on warnings too
    #[arg(long)]
    strict: bool,
    #[command(flatten)]
    output: Output,
    #[command(flatten)]
    settings: session::CallSettings,
}

impl Try {
    pub async fn run(self) -> Result<()> {
        let (name, bytes) = read_file(&self.file)?;
        let integration = Arc::new(Integration::from_file(&name, &bytes)?);
        let mut report = Report::new(self.output);
        for FileError { file, line, cause } in integration.warnings() {
            report.warn(format!("{file}:{line}: warning: {cause}"));
        }
        let resources = self.resources(&integration.endpoints)?;
        let account = self.account.read(&integration)?;
        let walker = Walker::new(&self, self.settings.open(integration, account).await?);
        if let Some(trial) = walker.health().await {
            report.add(trial)?;
        }
        for resource in &resources {
            if report.is_hopeless() {
                eprintln!("culvert: the provider has let no call in, so the rest is not tried");
                break;
            }
            for trial in walker.resource(resource).await {
                report.add(trial)?;
            }
        }
        report.finish()?;
        ensure!(report.count(Outcome::Failed) == 0, "the file did not pass");
        ensure!(report.has_tried(), "nothing could be tried");
        ensure!(
            !self.strict || !report.has_warnings(),
            "there are warnings, and --strict is given"
        );
        Ok(())
    }

    /// The resources that were named, or else all that have a list.
    fn resources(&self, endpoints: &Endpoints) -> Result<Vec<String>> {
        let own = endpoints.resources.keys().filter(|name| *name != "*").cloned();
        let unified = endpoints.unified.iter().flat_map(|(model, resources)| {
            resources.keys().map(move |resource| format!("{model}/{resource}"))
        });
        let all: Vec<String> = own.chain(unified).collect();
        let has = |resource: &str, method| walk::has_method(endpoints, resource, method);
        match self.resources.iter().find(|name| !has(name, "list") && !has(name, "get")) {
            Some(name) if all.contains(name) => Err(anyhow!("`{name}` has no `list` and no `get`")),
            Some(name) => {
                let advice = suggest(name, all.iter().map(String::as_str));
                Err(anyhow!("the file has no resource `{name}`; {advice}"))
            }
            None if self.resources.is_empty() => {
                Ok(all.into_iter().filter(|name| has(name, "list")).collect())
            }
            None => Ok(self.resources.clone()),
        }
    }
}
