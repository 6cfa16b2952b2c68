//! The operator's secrets, which come by variable or by file and never by flag, and the key that a
//! first start makes for itself.

use std::env;
use std::fs::{self, DirBuilder, File, OpenOptions};
use std::io::Write;
use std::os::unix::fs::{DirBuilderExt, OpenOptionsExt};
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, bail, ensure};
use culvert_config::source::decode;
use culvert_vault::{Location, MasterKey, Unlock, Vault, embedded_vault_exists};
use secrecy::{ExposeSecret, SecretString};
use zeroize::Zeroizing;

use super::opener::with_advice;
use super::settings::VaultPlace;

/// A vault and what opens it.
pub struct VaultAccess {
    /// Where it is.
    pub location: Location,
    /// Its master key or passphrase.
    pub unlock: Unlock,
    /// The key file beside the data directory, if that is where the key came from.
    pub key_file: Option<PathBuf>,
    /// The second key of a key file whose rekeying was cut short. One of the two opens the vault.
    pub spare: Option<Unlock>,
}

impl VaultAccess {
    /// Opens the vault, and with `may_create` makes it if there is none. Afterwards, `unlock` is
    /// what opened it.
    pub async fn open(&mut self, may_create: bool) -> Result<Vault> {
        loop {
            let opened = match may_create {
                true => Vault::open(&self.location, &self.unlock).await,
                false => Vault::open_existing(&self.location, &self.unlock).await,
            };
            match (opened, self.spare.take()) {
                (Err(culvert_vault::Error::WrongKey), Some(spare)) => self.unlock = spare,
                (opened, _) => return opened.map_err(with_advice).context("cannot open the vault"),
            }
        }
    }
}

impl VaultPlace {
    /// Where the vault is.
    pub fn location(&self) -> Result<Location> {
        let database = match &self.database {
            Some(url) => Some(url.as_str().into()),
            None => secret("CULVERT_DATABASE")?,
        };
        Ok(match (database, &self.data) {
            (Some(url), _) => Location::Postgres(url),
            (None, Some(dir)) => Location::Embedded(std::path::absolute(dir)?),
            (None, None) => Location::Embedded(default_data_dir()?),
        })
    }

    /// Finds the key. With `may_make_key`, an embedded vault that does not exist yet gets one.
    pub fn access(&self, may_make_key: bool) -> Result<VaultAccess> {
        let location = self.location()?;
        if let Some(unlock) = unlock("CULVERT")? {
            return Ok(VaultAccess { location, unlock, key_file: None, spare: None });
        }
        let Location::Embedded(dir) = &location else {
            bail!(
                "a vault in PostgreSQL needs CULVERT_MASTER_KEY or CULVERT_PASSPHRASE, or --master-key-uri"
            )
        };
        let key_file = key_file_of(dir)?;
        if !key_file.exists() {
            ensure!(
                !embedded_vault_exists(dir),
                "the vault in {} needs its key: set CULVERT_MASTER_KEY or CULVERT_PASSPHRASE, give --master-key-uri, or restore {}",
                dir.display(),
                key_file.display()
            );
            ensure!(may_make_key, "there is no vault in {}", dir.display());
            write_key(&key_file, &MasterKey::generate()).with_context(|| {
                format!("cannot write a key to {}; set CULVERT_MASTER_KEY", key_file.display())
            })?;
            println!(
                "Wrote a new master key to {}. Back it up apart from the vault: nothing else can open it.",
                key_file.display()
            );
        }
        let mut keys = read_keys(&key_file)?.into_iter().map(Unlock::Key);
        let unlock = keys.next().with_context(|| format!("{} is empty", key_file.display()))?;
        Ok(VaultAccess { location, unlock, key_file: Some(key_file), spare: keys.next() })
    }
}

/// The keys of a key file, one on each line. It has two only during a rekeying.
pub fn read_keys(path: &Path) -> Result<Vec<MasterKey>> {
    let keys: Result<_, _> =
        read(path)?.expose_secret().split_whitespace().map(MasterKey::parse).collect();
    keys.with_context(|| format!("{} holds no key", path.display()))
}

/// The key or passphrase in `<prefix>_MASTER_KEY` or `<prefix>_PASSPHRASE`.
pub fn unlock(prefix: &str) -> Result<Option<Unlock>> {
    let (key_name, passphrase_name) =
        (format!("{prefix}_MASTER_KEY"), format!("{prefix}_PASSPHRASE"));
    Ok(match (secret(&key_name)?, secret(&passphrase_name)?) {
        (Some(_), Some(_)) => bail!("set {key_name} or {passphrase_name}, not both"),
        (Some(key), None) => {
            Some(Unlock::Key(MasterKey::parse(key.expose_secret()).context(key_name)?))
        }
        (None, passphrase) => passphrase.map(Unlock::Passphrase),
    })
}

/// The operator's API token, if one is set.
pub fn admin_token() -> Result<Option<SecretString>> {
    token("CULVERT_ADMIN_TOKEN")
}

/// The bearer token in the variable `name`, if one is set.
pub(crate) fn token(name: &str) -> Result<Option<SecretString>> {
    let Some(token) = secret(name)? else { return Ok(None) };
    let token = token.expose_secret().trim();
    ensure!(token.len() >= 32, "{name} must have 32 characters or more");
    ensure!(
        token.bytes().all(|byte| byte.is_ascii_graphic() || byte == b' '),
        "{name} must be ASCII text on one line"
    );
    Ok(Some(token.into()))
}

/// The variable `name`, or the content of the file that `<name>_FILE` names. One that is set but
/// empty is refused: it is a secret that failed to arrive, and not a wish for the default.
pub fn secret(name: &str) -> Result<Option<SecretString>> {
    let found = match (env::var_os(name), env::var_os(format!("{name}_FILE"))) {
        (None, None) => return Ok(None),
        (Some(_), Some(_)) => bail!("set {name} or {name}_FILE, not both"),
        (Some(text), None) => {
            text.into_string().ok().with_context(|| format!("{name} is not UTF-8"))?.into()
        }
        (None, Some(path)) => read(Path::new(&path)).with_context(|| format!("{name}_FILE"))?,
    };
    ensure!(!found.expose_secret().is_empty(), "{name} is set, but empty");
    Ok(Some(found))
}

/// Overwrites the secrets in the block of variables that the process was started with, where they
/// would stay for its whole life. No other thread may be running.
#[expect(unsafe_code, reason = "the standard library cannot reach that block")]
pub fn wipe_variables() {
    for name in [
        c"CULVERT_MASTER_KEY",
        c"CULVERT_PASSPHRASE",
        c"CULVERT_KMS_TOKEN",
        c"AWS_SECRET_ACCESS_KEY",
        c"AWS_SESSION_TOKEN",
        c"CULVERT_ADMIN_TOKEN",
        c"CULVERT_METRICS_TOKEN",
        c"CULVERT_DATABASE",
        c"CULVERT_UPSTREAM_PROXY",
        c"CULVERT_UPSTREAM_PROXY_PASSWORD",
    ] {
        // SAFETY: `getenv` gives null or a string in that block, which is writable, and no other
        // thread exists to read the environment meanwhile.
        unsafe {
            let value = libc::getenv(name.as_ptr());
            if !value.is_null() {
                value.write_bytes(0, libc::strlen(value));
                libc::unsetenv(name.as_ptr());
            }
        }
    }
}

/// Writes `key` to a new file that only its owner can read, durably.
pub fn write_key(path: &Path, key: &MasterKey) -> std::io::Result<()> {
    let dir = path.parent().unwrap_or(Path::new("."));
    DirBuilder::new().recursive(true).mode(0o700).create(dir)?;
    let mut file = OpenOptions::new().write(true).create_new(true).mode(0o600).open(path)?;
    let written = writeln!(file, "{}", key.to_hex().expose_secret()).and_then(|()| file.sync_all());
    // A file with half a key would stop the next start from making a whole one.
    written.inspect_err(|_| drop(fs::remove_file(path)))?;
    File::open(dir)?.sync_all()
}

fn read(path: &Path) -> Result<SecretString> {
    let bytes =
        Zeroizing::new(fs::read(path).with_context(|| format!("cannot read {}", path.display()))?);
    let text = Zeroizing::new(decode(&path.display().to_string(), &bytes)?.into_owned());
    Ok(text.trim_end_matches(['\r', '\n']).into())
}

/// `vault.key` for the directory `vault`: outside it, so that a copy of the data is not a copy of the key.
pub fn key_file_of(dir: &Path) -> Result<PathBuf> {
    let mut name = dir.file_name().context("--data must end in a directory's name")?.to_owned();
    name.push(".key");
    Ok(dir.with_file_name(name))
}

fn default_data_dir() -> Result<PathBuf> {
    let base = env::var_os("XDG_DATA_HOME")
        .filter(|dir| !dir.is_empty())
        .map(PathBuf::from)
        .or_else(|| Some(env::home_dir()?.join(".local/share")));
    Ok(base.context("there is no home directory for the vault; give --data")?.join("culvert/vault"))
}
