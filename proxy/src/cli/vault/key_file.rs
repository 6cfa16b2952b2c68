//! The key file beside a data directory, as `rekey` changes it.

use std::fs::{self, File, OpenOptions};
use std::io::Write;
use std::os::unix::fs::{MetadataExt, OpenOptionsExt, fchown};
use std::path::{Path, PathBuf};

use anyhow::{Context, Result};
use culvert_vault::{Location, MasterKey, Unlock};
use secrecy::ExposeSecret;

use crate::server::secrets::{VaultAccess, key_file_of, read_keys};

/// The key file beside the data directory, if it opens the vault, even where a variable came first.
pub(super) fn key_file_in_use(access: &VaultAccess) -> Option<PathBuf> {
    let (Location::Embedded(dir), Unlock::Key(current)) = (&access.location, &access.unlock) else {
        return None;
    };
    let path = key_file_of(dir).ok()?;
    let is_current =
        |key: &MasterKey| key.to_hex().expose_secret() == current.to_hex().expose_secret();
    read_keys(&path).ok()?.iter().any(is_current).then_some(path)
}

/// Writes `key` to a new file beside the key file at `path`, since it may be a backup's only key.
pub(super) fn keep_old_key(path: &Path, key: &MasterKey) -> Result<PathBuf> {
    let kept = unused_old_name(path);
    let keep = || {
        let old = fs::metadata(path)?;
        let mut file = OpenOptions::new().write(true).create_new(true).mode(0o600).open(&kept)?;
        writeln!(file, "{}", key.to_hex().expose_secret())?;
        fchown(&file, Some(old.uid()), Some(old.gid()))?;
        file.sync_all()?;
        File::open(fs::canonicalize(&kept)?.parent().unwrap_or(&kept))?.sync_all()
    };
    keep().with_context(|| format!("cannot keep the old key in {}", kept.display()))?;
    Ok(kept)
}

/// Makes the key file at `path` that of an old key, in one step.
pub(super) fn retire(path: &Path) -> Result<PathBuf> {
    let kept = unused_old_name(path);
    fs::rename(path, &kept).with_context(|| format!("cannot rename {}", path.display()))?;
    Ok(kept)
}

fn unused_old_name(key_file: &Path) -> PathBuf {
    let mut names = (1..).map(|number| key_file.with_added_extension(format!("old-{number}")));
    names.find(|name| name.symlink_metadata().is_err()).unwrap_or_default()
}

/// Gives the key file new content, whole or not at all, and keeps its owner and permissions.
pub(super) fn replace_keys(path: &Path, keys: &[&MasterKey]) -> Result<()> {
    let replace = || {
        let path = fs::canonicalize(path)?;
        let (old, draft) = (fs::metadata(&path)?, path.with_added_extension("draft"));
        drop(fs::remove_file(&draft));
        let mut file = OpenOptions::new().write(true).create_new(true).mode(0o600).open(&draft)?;
        for key in keys {
            writeln!(file, "{}", key.to_hex().expose_secret())?;
        }
        fchown(&file, Some(old.uid()), Some(old.gid()))?;
        file.set_permissions(old.permissions())?;
        file.sync_all()?;
        fs::rename(&draft, &path)?;
        File::open(path.parent().unwrap_or(&path))?.sync_all()
    };
    replace().with_context(|| format!("cannot write {}", path.display()))
}
