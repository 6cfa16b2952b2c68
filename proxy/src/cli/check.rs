//! `culvert check`.

use std::path::PathBuf;

use anyhow::{Context, Result, ensure};
use culvert_config::Catalog;
use culvert_config::catalog::Loaded;

use super::terminal::print;

#[derive(clap::Args)]
pub struct Check {
    /// A directory of integration files, or one file [default: the shipped ones]
    dir: Option<PathBuf>,
}

impl Check {
    pub fn run(self) -> Result<()> {
        let Loaded { catalog, errors } = match &self.dir {
            Some(dir) => Catalog::default()
                .with_files(dir, &Catalog::default())
                .with_context(|| format!("cannot read {}", dir.display()))?,
            None => Catalog::shipped(),
        };
        for integration in catalog.iter() {
            let endpoints = &integration.endpoints;
            let methods: usize =
                endpoints.resources.values().map(|resource| resource.methods.len()).sum();
            let unified: usize = endpoints
                .unified
                .values()
                .flat_map(|model| model.values())
                .map(|methods| methods.len())
                .sum();
            print(format!("ok  {}: {methods} methods, {unified} unified", integration.name))?;
        }
        errors.iter().for_each(|error| eprintln!("{error}"));
        ensure!(
            errors.is_empty(),
            "{} of {} files have errors",
            errors.len(),
            errors.len() + catalog.iter().count()
        );
        ensure!(catalog.iter().next().is_some(), "found no .yaml, .yml or .json file");
        Ok(())
    }
}
