//! `culvert check`.

use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};
use culvert_config::Catalog;
use culvert_config::catalog::Loaded;
use culvert_config::source::FileError;

use super::terminal::print;

#[derive(clap::Args)]
pub struct Check {
    /// A directory of integration files, or one file [default: the shipped ones]
    dir: Option<PathBuf>,
    /// Fail on warnings too
    #[arg(long)]
    strict: bool,
}

impl Check {
    pub fn run(self) -> Result<()> {
        let Loaded { catalog, errors } = load(self.dir.as_deref())?;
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
        let warnings: Vec<_> = catalog.iter().flat_map(|it| it.warnings()).collect();
        for FileError { file, line, cause } in &warnings {
            eprintln!("{file}:{line}: warning: {cause}");
        }
        errors.iter().for_each(|error| eprintln!("{error}"));
        ensure!(
            errors.is_empty(),
            "{} of {} files have errors",
            errors.len(),
            errors.len() + catalog.iter().count()
        );
        ensure!(catalog.iter().next().is_some(), "found no .yaml, .yml or .json file");
        ensure!(!self.strict || warnings.is_empty(), "there are warnings, and --strict is given");
        Ok(())
    }
}

/// The files at `dir`, or else the shipped ones.
pub fn load(dir: Option<&Path>) -> Result<Loaded> {
    let Some(dir) = dir else { return Ok(Catalog::shipped()) };
    Catalog::default()
        .with_files(dir, &Catalog::default())
        .with_context(|| format!("cannot read {}", dir.display()))
}
