//! `culvert init`: a first integration file, or one drafted from an OpenAPI document.
//!
//! A document is outside text. Nothing that it names is fetched, and its words reach the file only
//! as names (`names`), encoded addresses (`route`, `servers`) or quoted text (`yaml`).

mod auth;
mod draft;
mod endpoint;
mod method;
mod names;
mod paging;
mod reply;
mod resources;
mod route;
mod servers;
mod shape;
mod spec;
mod yaml;

use std::fs::{self, File};
use std::io::{ErrorKind, Write};
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, bail, ensure};
use culvert_config::{Catalog, Integration};
use serde_json::{Value, json};

use self::resources::Outline;
use self::spec::Spec;
use super::input::read_input;
use super::terminal::{Output, print};

#[derive(clap::Args)]
pub struct Init {
    /// The integration's name. The file is NAME.yaml
    #[arg(required_unless_present = "list")]
    name: Option<String>,
    /// Draft it from this OpenAPI 3 or Swagger 2 document, in JSON or YAML; - is standard input
    #[arg(long, value_name = "FILE")]
    openapi: Option<PathBuf>,
    /// Draft only this resource, this tag, or the paths under this one, in which * is any one
    /// segment (repeatable)
    #[arg(long, value_name = "PATTERN", requires = "openapi", value_delimiter = ',')]
    only: Vec<String>,
    /// Print the resources that would be drafted, and write nothing
    #[arg(long, requires = "openapi")]
    list: bool,
    /// Where to write the file [default: the working directory]
    #[arg(long, value_name = "DIR")]
    dir: Option<PathBuf>,
}

impl Init {
    pub fn run(self) -> Result<()> {
        let spec = self.openapi.as_deref().map(read_spec).transpose()?;
        let outline = spec.as_ref().map(|spec| Outline::new(spec, &self.only)).transpose()?;
        if let Some(outline) = outline.as_ref().filter(|_| self.list) {
            return print_resources(outline);
        }
        let name = checked_name(self.name.as_deref().unwrap_or_default())?;
        let text = match &outline {
            Some(outline) => draft::write(name, outline),
            None => starter(name),
        };
        let path = self.dir.unwrap_or_default().join(format!("{name}.yaml"));
        let integration = Integration::from_file(&path.display().to_string(), text.as_bytes())
            .context("the draft would not load, so it is not written; choose a part with --only")?;
        write_new(&path, &text)?;

        if Catalog::shipped_on_demand().get(name).is_some() {
            eprintln!("culvert: this file will replace the shipped integration `{name}`");
        }
        if let Some(spec) = &spec {
            spec.unresolved_note().inspect(|note| eprintln!("culvert: {note}"));
            eprintln!(
                "culvert: drafted {} resources; review the {} comments that start with `Guess`",
                integration.endpoints.resources.len(),
                text.lines().filter(|line| line.trim_start().starts_with(yaml::GUESS)).count(),
            );
        }
        print(path.display())
    }
}

fn read_spec(path: &Path) -> Result<Spec> {
    ensure!(
        !path.starts_with("https:") && !path.starts_with("http:"),
        "--openapi takes a file, and fetches nothing; download the document first"
    );
    let (name, bytes) = read_input(path)?;
    Spec::parse(&name, &bytes)
}

/// The name becomes a file's, so it is checked before the loader sees it.
fn checked_name(given: &str) -> Result<&str> {
    let name = given.strip_suffix(".yaml").unwrap_or(given);
    let is_plain = name.bytes().all(|byte| byte.is_ascii_alphanumeric() || b"_-.".contains(&byte));
    ensure!(
        is_plain && (1..=100).contains(&name.len()) && !name.starts_with('.'),
        "`{}` cannot be a name; use up to 100 letters, digits, `_`, `-` and `.`, and --dir for a directory",
        given.escape_debug()
    );
    Ok(name)
}

fn starter(name: &str) -> String {
    let mut top = draft::heading(name);
    top.set("name", name);
    top.set("label", name);
    format!("{top}{}", include_str!("starter.yaml"))
}

fn print_resources(outline: &Outline) -> Result<()> {
    let row = |resource: &resources::Resource| {
        let methods: Vec<_> = resource.methods.keys().map(String::as_str).collect();
        json!({
            "name": resource.name,
            "path": resource.path,
            "tags": resource.tags().join(","),
            "methods": methods.join(","),
        })
    };
    let columns =
        [("RESOURCE", "name"), ("PATH", "path"), ("TAGS", "tags"), ("METHODS", "methods")];
    Output { json: false }.print(&outline.resources.iter().map(row).collect::<Value>(), &columns)
}

fn write_new(path: &Path, text: &str) -> Result<()> {
    let cannot = || format!("cannot write {}", path.display());
    // These would load beside it, under the same name.
    if let Some(twin) = ["yml", "json"]
        .map(|it| path.with_extension(it))
        .iter()
        .find(|it| fs::read(it).is_ok_and(|bytes| Integration::from_file("", &bytes).is_ok()))
    {
        bail!("{} exists already; choose another name or --dir", twin.display());
    }
    path.parent().map_or(Ok(()), fs::create_dir_all).with_context(cannot)?;
    let mut file = match File::create_new(path) {
        Err(error) if error.kind() == ErrorKind::AlreadyExists => {
            bail!("{} exists already; choose another name or --dir", path.display())
        }
        created => created.with_context(cannot)?,
    };
    // Half a file might load, without its last resources.
    let written = file.write_all(text.as_bytes()).inspect_err(|_| drop(fs::remove_file(path)));
    written.with_context(cannot)
}
