//! `culvert coverage`, which also writes docs/coverage.md.

use std::path::PathBuf;

use anyhow::{Result, bail, ensure};
use culvert_config::catalog::Loaded;
use culvert_config::models::Models;
use indexmap::IndexMap;

use super::check::load;
use super::terminal::{print, print_json};
use crate::coverage::{Coverage, ResourceCoverage, model_fields};

#[derive(clap::Args)]
pub struct PrintCoverage {
    /// A directory of integration files, or one file [default: the shipped ones]
    dir: Option<PathBuf>,
    /// Print what `GET /coverage` lists, in place of Markdown
    #[arg(long)]
    json: bool,
}

impl PrintCoverage {
    pub fn run(self) -> Result<()> {
        let Loaded { catalog, errors } = load(self.dir.as_deref())?;
        if let Some(error) = errors.first() {
            bail!("{error}");
        }
        let models = Models::shipped()?;
        let mut all: Vec<_> = catalog.iter().map(|it| Coverage::new(it, &models)).collect();
        ensure!(!all.is_empty(), "found no .yaml, .yml or .json file");
        all.sort_by(|one, other| one.integration.cmp(&other.integration));
        if self.json { print_json(&all) } else { print(markdown(&all, &models)) }
    }
}

fn markdown(all: &[Coverage], models: &Models) -> String {
    let mut rows = IndexMap::<_, Vec<_>>::new();
    for model in models.iter() {
        rows.extend(model.resources.keys().map(|resource| ((&model.name, resource), Vec::new())));
    }
    for coverage in all {
        for unified in &coverage.unified {
            let of_resource = rows.entry((&unified.model, &unified.resource)).or_default();
            of_resource.push(unified_row(&coverage.integration, unified));
        }
    }

    let mut parts = vec![INTRODUCTION.to_owned()];
    for ((model, resource), rows) in rows.into_iter().filter(|(_, rows)| !rows.is_empty()) {
        parts.push(format!("## {model}/{resource}"));
        let fields = model_fields(models, model, resource);
        if !fields.is_empty() {
            parts.push(format!("The model has {}.", code(&fields)));
        }
        parts.push(format!("{UNIFIED_HEAD}\n{}", rows.join("\n")));
    }
    let own: Vec<_> = all.iter().map(own_row).collect();
    parts.push(format!("{OWN_HEAD}\n{}", own.join("\n")));
    parts.join("\n\n")
}

fn unified_row(integration: &str, unified: &ResourceCoverage) -> String {
    let fields = match unified.fields.as_ref().zip(unified.missing_fields.as_ref()) {
        None => "Not known".to_owned(),
        Some((_, missing)) if missing.is_empty() => "All".to_owned(),
        Some((fields, missing)) if missing.len() < fields.len() => {
            format!("All but {}", code(missing))
        }
        Some((fields, _)) => format!("Only {}", code(fields)),
    };
    let (reads, writes) = (unified.reads.join(", "), unified.writes.join(", "));
    format!("| `{integration}` | {reads} | {writes} | {} | {fields} |", filters(unified))
}

/// Each parameter once, with all of its operators.
fn filters(unified: &ResourceCoverage) -> String {
    let mut operators = IndexMap::<_, Vec<_>>::new();
    for filter in &unified.filters {
        let mut parts = filter.split(['[', ']']);
        operators.entry(parts.next().unwrap_or_default()).or_default().extend(parts.next());
    }
    let cells = operators.into_iter().map(|(name, operators)| {
        let is_required = unified.required_filters.iter().any(|required| required == name);
        let emphasis = if is_required { "**" } else { "" };
        match operators.is_empty() {
            true => format!("{emphasis}`{name}`{emphasis}"),
            false => format!("{emphasis}`{name}[{}]`{emphasis}", operators.join(",")),
        }
    });
    cells.collect::<Vec<_>>().join(", ")
}

fn own_row(coverage: &Coverage) -> String {
    let resources = coverage
        .resources
        .iter()
        .map(|(name, methods)| format!("`{name}` ({})", methods.join(", ")));
    format!("| `{}` | {} |", coverage.integration, resources.collect::<Vec<_>>().join(", "))
}

fn code<'a>(names: impl IntoIterator<Item = &'a String>) -> String {
    names.into_iter().map(|name| format!("`{name}`")).collect::<Vec<_>>().join(", ")
}

const INTRODUCTION: &str = "\
# Coverage

Which resources, fields, filters and writes each provider has. `culvert coverage` writes this page from
the integration files, and `GET /coverage` gives the same for the files that a server has loaded.
[providers.md](providers.md) says what each file was checked against.

A field counts if a list or a get maps it. A provider may still send no value, and a
[sensitive field](mappings.md#sensitive-fields) comes only if a call names it. A filter in bold is
required. `updated_at[gt,gte]` stands for `updated_at[gt]` and `updated_at[gte]`.";

const UNIFIED_HEAD: &str =
    "| Provider | Reads | Writes | Filters | Fields |\n|---|---|---|---|---|";

const OWN_HEAD: &str = "\
## Providers' own resources

These are under `/proxy`. A resource named `*` serves any other name.

| Provider | Resources and methods |
|---|---|";
