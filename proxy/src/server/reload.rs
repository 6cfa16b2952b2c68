//! Reads the integration files and the certificate again, on SIGHUP and when they change.
//!
//! Each is swapped whole, so a call in flight keeps what it began with. Changes are found by
//! polling, which also sees a symbolic link that is pointed elsewhere, as in a mounted volume.

use std::os::unix::fs::MetadataExt;
use std::path::{Path, PathBuf};
use std::sync::mpsc::{self, Receiver, RecvTimeoutError};
use std::sync::{Arc, Weak};
use std::time::Duration;
use std::{fs, io, iter, thread};

use culvert_config::Catalog;
use tokio::signal::unix::{SignalKind, signal};

use super::tls::Certificate;
use crate::log::{self, Level};
use crate::store::Store;

/// Files, and what is made of them.
pub struct Watched {
    source: Source,
    /// The state of the files when they were last read.
    loaded: Vec<Stamp>,
    /// Their state at the last look.
    seen: Vec<Stamp>,
}

enum Source {
    Integrations(PathBuf),
    Certificate(Arc<Certificate>),
}

/// What tells one version of a file from another: its inode, its size and when it last changed.
type Stamp = (PathBuf, Option<(u64, u64, i64, i64)>);

impl Watched {
    /// The integration files at `path`, which are about to be read.
    pub fn integrations(path: &Path) -> Self {
        let source = Source::Integrations(path.to_owned());
        Self { loaded: source.stamps(), seen: Vec::new(), source }
    }

    /// The files of `certificate`, which has just been read.
    pub fn certificate(certificate: Arc<Certificate>) -> Self {
        let source = Source::Certificate(certificate);
        Self { loaded: source.stamps(), seen: Vec::new(), source }
    }

    /// A change counts once it has held for two looks, so that a file is not read half written.
    fn look(&mut self, store: &Store, is_forced: bool) {
        let now = self.source.stamps();
        if is_forced || (now != self.loaded && now == self.seen) {
            self.loaded.clone_from(&now);
            let failures = self.source.reload(store).unwrap_or_else(|cause| vec![cause]);
            for cause in &failures {
                log::notice(Level::Error, "reload_failed", cause);
            }
            if failures.is_empty() {
                log::notice(Level::Info, "reloaded", self.source.name());
            }
        }
        self.seen = now;
    }
}

impl Source {
    /// Gives what is wrong with the files that keep their old version.
    fn reload(&self, store: &Store) -> Result<Vec<String>, String> {
        match self {
            Self::Integrations(path) => {
                let loaded = (Catalog::shipped_on_demand().with_files(path, &store.catalog()))
                    .map_err(|cause| {
                        let unread = format!("the files cannot be read: {cause}");
                        store.replace_catalog(store.catalog().with_unread_files(&unread));
                        format!("cannot read {}: {cause}", path.display())
                    })?;
                log_warnings(&loaded.catalog);
                store.replace_catalog(loaded.catalog);
                Ok(loaded.errors.iter().map(ToString::to_string).collect())
            }
            Self::Certificate(certificate) => {
                certificate.reload().map(|()| Vec::new()).map_err(|cause| format!("{cause:#}"))
            }
        }
    }

    fn stamps(&self) -> Vec<Stamp> {
        let mut paths: Vec<PathBuf> = match self {
            Self::Integrations(path) => {
                let entries = fs::read_dir(path).into_iter().flatten().flatten();
                iter::once(path.clone()).chain(entries.map(|entry| entry.path())).collect()
            }
            Self::Certificate(certificate) => certificate.files().into(),
        };
        paths.sort();
        let state = |file: fs::Metadata| (file.ino(), file.len(), file.ctime(), file.ctime_nsec());
        paths.into_iter().map(|path| (path.clone(), fs::metadata(path).ok().map(state))).collect()
    }

    fn name(&self) -> &'static str {
        match self {
            Self::Integrations(_) => "integrations",
            Self::Certificate(_) => "certificate",
        }
    }
}

/// Tells the operator what `culvert check` would warn of.
pub fn log_warnings(catalog: &Catalog) {
    for warning in catalog.file_warnings() {
        log::notice(Level::Warn, "file_warning", warning);
    }
}

/// Follows `watched` until the runtime ends, on a thread of its own since files can be slow. It
/// does not keep `store` open, which must be closed before the process ends.
pub fn follow(watched: Vec<Watched>, store: Weak<Store>) -> io::Result<()> {
    let (mut hangups, (sender, asked)) = (signal(SignalKind::hangup())?, mpsc::channel());
    tokio::spawn(async move { while hangups.recv().await.is_some() && sender.send(()).is_ok() {} });
    thread::Builder::new().name("reload".into()).spawn(move || poll(watched, &store, &asked))?;
    Ok(())
}

fn poll(mut watched: Vec<Watched>, store: &Weak<Store>, asked: &Receiver<()>) {
    while let outcome @ (Ok(()) | Err(RecvTimeoutError::Timeout)) = asked.recv_timeout(PERIOD)
        && let Some(store) = store.upgrade()
    {
        watched.iter_mut().for_each(|files| files.look(&store, outcome.is_ok()));
    }
}

const PERIOD: Duration = Duration::from_secs(1);
