//! All the integrations of one server: the shipped ones, and a directory of the operator's.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::sync::{Arc, OnceLock};
use std::{fs, io};

use crate::expression::isolation::trusting;
use crate::integration::Integration;
use crate::source::{self, FileError};

/// Integrations by name.
#[derive(Clone, Debug, Default)]
pub struct Catalog {
    integrations: BTreeMap<String, Arc<Entry>>,
    /// The name that each of the operator's files gave.
    files: BTreeMap<PathBuf, String>,
    /// Why files did not load, by the names that they had or would have had.
    failures: BTreeMap<String, FileError>,
}

/// An integration, or the embedded file that gives it when it is first asked for.
#[derive(Debug)]
struct Entry {
    embedded: &'static [u8],
    compiled: OnceLock<Option<Arc<Integration>>>,
}

/// A catalog, and what was wrong with the files that are not in it.
pub struct Loaded {
    /// The good files.
    pub catalog: Catalog,
    /// One error for each bad file.
    pub errors: Vec<FileError>,
}

impl Catalog {
    /// The files that are embedded in the binary.
    pub fn shipped() -> Loaded {
        let mut loaded = Loaded { catalog: Self::default(), errors: Vec::new() };
        for (file, bytes) in SHIPPED {
            match trusting(|| Integration::from_file(file, bytes)) {
                Ok(integration) => loaded.catalog.insert(Arc::new(integration)),
                Err(error) => loaded.errors.push(error),
            }
        }
        loaded
    }

    /// The same files, each compiled when it is first asked for. A server uses few of them.
    pub fn shipped_on_demand() -> Self {
        let entry = |&(file, embedded): &(&str, _)| {
            let name = file.trim_end_matches(".yaml").to_owned();
            (name, Arc::new(Entry { embedded, compiled: OnceLock::new() }))
        };
        Self { integrations: SHIPPED.iter().map(entry).collect(), ..Self::default() }
    }

    /// This catalog with the files at `path`, a directory or one file, over it. A bad file keeps
    /// the integration that it gave in `previous`.
    pub fn with_files(&self, path: &Path, previous: &Self) -> io::Result<Loaded> {
        let mut loaded = Loaded { catalog: self.clone(), errors: Vec::new() };
        for path in files_at(path)? {
            let file = path.display().to_string();
            let error = |cause| FileError { file: file.clone(), line: 1, cause };
            let read = fs::read(&path)
                .map_err(|cause| error(cause.to_string()))
                .and_then(|bytes| Integration::from_file(&file, &bytes));
            let read = read.and_then(|integration| {
                match loaded.catalog.files.iter().find(|(_, name)| **name == integration.name) {
                    Some((other, name)) => {
                        Err(error(format!("{} has the name `{name}` too", other.display())))
                    }
                    None => Ok(Arc::new(integration)),
                }
            });
            let kept = read.map(Some).unwrap_or_else(|error| {
                let names = previous.files.get(&path).cloned().into_iter();
                for name in names.chain([intended_name(&path)]) {
                    loaded.catalog.failures.insert(name, error.clone());
                }
                loaded.errors.push(error);
                previous.files.get(&path).and_then(|name| previous.get(name)).cloned()
            });
            if let Some(integration) = kept {
                loaded.catalog.files.insert(path, integration.name.clone());
                loaded.catalog.insert(integration);
            }
        }
        Ok(loaded)
    }

    /// The same catalog, after the place that holds the operator's files could not be read.
    pub fn with_unread_files(&self, cause: &str) -> Self {
        let failure = |(path, name): (&PathBuf, &String)| {
            let (file, cause) = (path.display().to_string(), cause.to_owned());
            (name.clone(), FileError { file, line: 1, cause })
        };
        Self { failures: self.files.iter().map(failure).collect(), ..self.clone() }
    }

    /// Why the file of the integration `name` did not load when it was last read.
    pub fn failure(&self, name: &str) -> Option<&FileError> {
        self.failures.get(name)
    }

    /// Adds an integration, in place of any with its name.
    pub fn insert(&mut self, integration: Arc<Integration>) {
        let (name, compiled) = (integration.name.clone(), Some(integration).into());
        self.integrations.insert(name, Arc::new(Entry { embedded: &[], compiled }));
    }

    /// The integration called `name`.
    pub fn get(&self, name: &str) -> Option<&Arc<Integration>> {
        self.integrations.get(name)?.get(name)
    }

    /// The warnings of the operator's files. This compiles none of the shipped ones.
    pub fn file_warnings(&self) -> impl Iterator<Item = &FileError> {
        self.files.values().filter_map(|name| self.get(name)).flat_map(|it| it.warnings())
    }

    /// The integrations that are compiled already: the operator's, and shipped ones that were used.
    pub fn compiled(&self) -> impl Iterator<Item = &Arc<Integration>> {
        self.integrations.values().filter_map(|entry| entry.compiled.get()?.as_ref())
    }

    /// Every integration, by name.
    pub fn iter(&self) -> impl Iterator<Item = &Arc<Integration>> {
        self.integrations.iter().filter_map(|(name, entry)| entry.get(name))
    }
}

impl Entry {
    fn get(&self, name: &str) -> Option<&Arc<Integration>> {
        // The tests prove that every embedded file compiles.
        let compile = || Integration::from_file(name, self.embedded).ok().map(Arc::new);
        self.compiled.get_or_init(|| trusting(compile)).as_ref()
    }
}

/// The `name` of a file that does not load, and may not even parse, or else the file's own name.
fn intended_name(path: &Path) -> String {
    let read = |bytes: &[u8]| source::read("", bytes, |top| top.need("name")?.text()).ok();
    let declared = fs::read(path).ok().and_then(|bytes| {
        read(&bytes).or_else(|| {
            let text = source::decode("", &bytes).ok()?;
            let is_name = |it: &&str| it.starts_with("name:") || it.trim().starts_with("\"name\"");
            read(text.lines().find(is_name)?.trim().trim_end_matches(',').as_bytes())
        })
    });
    declared.unwrap_or_else(|| path.file_stem().unwrap_or_default().to_string_lossy().into_owned())
}

fn files_at(path: &Path) -> io::Result<Vec<PathBuf>> {
    if path.is_file() {
        return Ok(vec![path.to_owned()]);
    }
    let mut files =
        fs::read_dir(path)?.map(|entry| Ok(entry?.path())).collect::<io::Result<Vec<_>>>()?;
    files.retain(|file| {
        let name = file.file_name().unwrap_or_default().to_string_lossy().to_lowercase();
        // Editors and mounted volumes leave hidden files beside the real ones.
        !name.starts_with('.')
            && [".yaml", ".yml", ".json"].iter().any(|ending| name.ends_with(ending))
    });
    files.sort();
    Ok(files)
}

const SHIPPED: &[(&str, &[u8])] = include!(concat!(env!("OUT_DIR"), "/integrations.rs"));
