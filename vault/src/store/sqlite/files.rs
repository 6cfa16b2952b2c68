//! The data directory: who may read it, and the files that stand for locks.

use std::fs::{self, DirBuilder, File, OpenOptions, Permissions, TryLockError};
use std::io::{self, ErrorKind};
use std::os::unix::fs::{DirBuilderExt, MetadataExt, OpenOptionsExt, PermissionsExt};
use std::path::{Path, PathBuf};

/// Whether `dir` holds an embedded vault. Opens nothing and starts no thread.
///
/// A directory that cannot be searched counts as holding one, so that nobody makes a new master
/// key for a vault that is merely out of reach.
pub fn embedded_vault_exists(dir: &Path) -> bool {
    match fs::metadata(dir.join(DATABASE)) {
        Ok(file) => file.len() > 0,
        Err(error) => error.kind() == ErrorKind::PermissionDenied,
    }
}

/// Makes `dir` if it is missing, and locks it against others who are setting it up.
pub(super) fn claim_directory(dir: &Path) -> io::Result<File> {
    DirBuilder::new().recursive(true).mode(0o700).create(dir)?;
    let handle = File::open(dir)?;
    handle.lock()?;
    // A directory with other things in it is not ours to close. A mounted volume may belong to
    // another user and refuse; the files are private either way.
    if fs::read_dir(dir)?.next().is_none() {
        let _ = handle.set_permissions(Permissions::from_mode(0o700));
    }
    Ok(handle)
}

/// Creates an empty database unless there is one. SQLite gives its other files the same mode.
///
/// An existing file is not even opened: closing it would release this process's SQLite locks.
pub(super) fn create_private(path: &Path) -> io::Result<()> {
    match private().create_new(true).open(path) {
        Err(error) if error.kind() != ErrorKind::AlreadyExists => Err(error),
        _ => Ok(()),
    }
}

/// Removes a database and the files that SQLite keeps beside it.
pub(super) fn remove_database(path: &Path) -> io::Result<()> {
    for suffix in ["-wal", "-shm", "-journal", ""] {
        let mut name = path.as_os_str().to_owned();
        name.push(suffix);
        match fs::remove_file(name) {
            Err(error) if error.kind() != ErrorKind::NotFound => return Err(error),
            _ => {}
        }
    }
    Ok(())
}

/// An empty file under `flock`, which the system releases if the process dies.
pub(super) struct LockFile {
    path: PathBuf,
    _file: File,
}

impl LockFile {
    pub(super) fn try_lock(path: PathBuf) -> io::Result<Option<Self>> {
        loop {
            let file = private().create(true).open(&path)?;
            match file.try_lock() {
                Ok(()) => {}
                Err(TryLockError::WouldBlock) => return Ok(None),
                Err(TryLockError::Error(error)) => return Err(error),
            }
            // The last holder may have removed the file after we opened it.
            if file.metadata()?.nlink() > 0 {
                return Ok(Some(Self { path, _file: file }));
            }
        }
    }
}

impl Drop for LockFile {
    fn drop(&mut self) {
        // A file that stays behind is locked again by the next holder.
        let _ = fs::remove_file(&self.path);
    }
}

fn private() -> OpenOptions {
    let mut options = OpenOptions::new();
    options.write(true).mode(0o600);
    options
}

pub(super) const DATABASE: &str = "vault.db";
