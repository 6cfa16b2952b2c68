//! `culvert vault rekey`.
//!
//! A key file and a vault cannot change in one step. So the file holds both keys while the vault
//! changes, and opens it wherever the command is killed. A key service needs no such care: what it
//! has encrypted is stored in the same step that changes the vault.

use std::fs;
use std::path::PathBuf;
use std::time::Duration;

use anyhow::{Context, Result, bail, ensure};
use culvert_vault::{ExternalKey, Filter, Location, MasterKey, Unlock, Vault};
use tokio::time::{Instant, sleep};

use super::key_file::{keep_old_key, key_file_in_use, replace_keys, retire};
use super::{ACTOR, Place, rotate};
use crate::cli::terminal::print;
use crate::key_service::KeyUri;
use crate::server::opener::{KMS_TOKEN, Opener, held_key};
use crate::server::secrets::{key_file_of, secret, unlock};
use crate::store::Stored;
use crate::store::refresh_lease::RefreshLease;

#[derive(clap::Args)]
#[command(after_help = SECRETS_HELP)]
pub struct Rekey {
    /// Also replace the root key and rotate, for when the old secret and a copy of the vault may
    /// both have leaked. Running servers cannot write until they are restarted
    #[arg(long)]
    new_root: bool,
    /// Move the master key to this key service
    #[arg(long, value_name = "URI", env = "CULVERT_NEW_MASTER_KEY_URI", hide_env_values = true)]
    new_master_key_uri: Option<String>,
    #[command(flatten)]
    place: Place,
}

/// What is to open the vault from now on.
enum NewSecret {
    Local(Unlock),
    Held(ExternalKey),
}

/// What to tell the operator of the new secret, and the file that keeps the old key.
type Report = (String, Option<PathBuf>);

impl Rekey {
    pub async fn run(self) -> Result<()> {
        let given = self.given_secret()?;
        let (before_lock, _) = self.open(given.as_ref()).await?;
        let _lock = before_lock.try_lock("rekey").await?.context("another rekey is under way")?;
        // Read again, since one may have ended just before the lock was ours.
        let (vault, opener) = self.open(given.as_ref()).await?;
        let new = match (given, &opener) {
            (Some(new), _) => new,
            (None, Opener::Held { key, .. }) => NewSecret::Held(key.clone()),
            (None, Opener::Local(access)) if access.key_file.is_some() => {
                NewSecret::Local(Unlock::Key(MasterKey::generate()))
            }
            (None, Opener::Local(_)) => {
                bail!(
                    "set CULVERT_NEW_MASTER_KEY or CULVERT_NEW_PASSPHRASE, or give --new-master-key-uri"
                )
            }
        };
        let (note, kept) = match &new {
            NewSecret::Local(new) => self.change_to_local(&vault, &opener, new).await?,
            NewSecret::Held(new) => self.change_to_held(&vault, &opener, new).await?,
        };
        print(format!("Rekeyed the vault. {note} Earlier backups still need the old secret."))?;
        if let Some(kept) = kept {
            print(format!(
                "The old key is kept in {}; delete it when they are gone.",
                kept.display()
            ))?;
        }
        if self.new_root {
            eprintln!("Restart every server now: none can write until it has the new secret.");
            let refreshing = refreshes_under_way(&vault).await?;
            rotate(&vault, &refreshing).await?;
            for id in refreshing {
                eprintln!(
                    "The account {id:?} is being refreshed, and keeps the old data key so that its \
                     new token can be saved. Run `culvert vault rotate` once the servers are restarted."
                );
            }
        }
        Ok(())
    }

    fn given_secret(&self) -> Result<Option<NewSecret>> {
        let local = unlock("CULVERT_NEW")?;
        let Some(uri) = &self.new_master_key_uri else { return Ok(local.map(NewSecret::Local)) };
        ensure!(
            local.is_none(),
            "give --new-master-key-uri, or CULVERT_NEW_MASTER_KEY or CULVERT_NEW_PASSPHRASE, not both"
        );
        // One service's token is not shown to another.
        let old_server = self.place.vault.master_key_uri.as_deref().and_then(transit_server);
        let is_other_server = old_server.is_some_and(|old| Some(old) != transit_server(uri));
        let has_own_token = is_other_server || secret(NEW_KMS_TOKEN)?.is_some();
        let variable = if has_own_token { NEW_KMS_TOKEN } else { KMS_TOKEN };
        Ok(Some(NewSecret::Held(held_key("--new-master-key-uri", uri, variable)?)))
    }

    /// A run that was killed may have moved the vault to the `new` key service already, so that
    /// running it again finishes the work.
    async fn open(&self, new: Option<&NewSecret>) -> Result<(Vault, Opener)> {
        let open = async |mut opener| Ok((self.place.open_with(&mut opener).await?, opener));
        let as_it_was: Result<_> = async { open(self.place.opener()?).await }.await;
        match (as_it_was, new) {
            (Err(error), Some(NewSecret::Held(key))) => {
                let location = self.place.vault.location()?;
                open(Opener::Held { location, key: key.clone() }).await.map_err(|_| error)
            }
            (outcome, _) => outcome,
        }
    }

    async fn change_to_local(&self, vault: &Vault, old: &Opener, new: &Unlock) -> Result<Report> {
        let (mut key_file, mut kept) = (None, None);
        if let Opener::Local(access) = old
            && let (Some(path), Unlock::Key(old)) = (key_file_in_use(access), &access.unlock)
        {
            kept = Some(keep_old_key(&path, old)?);
            if let Unlock::Key(new) = new {
                replace_keys(&path, &[new, old])?;
            }
            key_file = Some(path);
        }
        self.change(vault, new).await?;
        let note = match (&key_file, new) {
            (Some(path), Unlock::Key(new)) => {
                replace_keys(path, &[new])?;
                format!("The new key is in {}; back it up apart from the vault.", path.display())
            }
            (Some(path), Unlock::Passphrase(_)) => {
                fs::remove_file(path)
                    .with_context(|| format!("cannot remove {}", path.display()))?;
                format!("Removed {}; servers now need CULVERT_PASSPHRASE to start.", path.display())
            }
            (None, _) => "Servers need the new secret at their next start.".to_owned(),
        };
        Ok((note, kept))
    }

    async fn change_to_held(
        &self,
        vault: &Vault,
        old: &Opener,
        new: &ExternalKey,
    ) -> Result<Report> {
        let master = MasterKey::generate_in(&self.place.key_services()?, new).await;
        let master = master.with_context(|| format!("nothing was changed: {}", new.uri))?;
        let key_file = match old {
            Opener::Local(access) => key_file_in_use(access),
            // One that a killed run left.
            Opener::Held { location: Location::Embedded(dir), .. } => {
                key_file_of(dir).ok().filter(|path| path.exists())
            }
            Opener::Held { .. } => None,
        };
        self.change(vault, &Unlock::Key(master)).await?;
        let note = format!("Servers need --master-key-uri {} at their next start.", new.uri);
        Ok((note, key_file.as_deref().map(retire).transpose()?))
    }

    async fn change(&self, vault: &Vault, new: &Unlock) -> culvert_vault::Result<()> {
        match self.new_root {
            true => vault.rekey_root(new, ACTOR).await,
            false => vault.rekey(new, ACTOR).await,
        }
    }
}

/// The scheme, host and port of `uri`, if it is a transit engine's.
fn transit_server(uri: &str) -> Option<String> {
    let Ok(KeyUri::Transit(key)) = KeyUri::parse(uri.trim()) else { return None };
    Some(key.mount.origin().to_owned())
}

/// The accounts whose refresh began under the old root, and has not ended after a short wait.
async fn refreshes_under_way(vault: &Vault) -> Result<Vec<String>> {
    let deadline = Instant::now() + REFRESH_WAIT;
    loop {
        // A lease that has run out counts too: its holder may have a token that it could not save.
        let leases =
            vault.list_sealed(RefreshLease::KIND, &Filter::default(), None, usize::MAX).await?;
        if leases.is_empty() || Instant::now() > deadline {
            return Ok(leases.iter().map(|lease| lease.id.clone()).collect());
        }
        sleep(REFRESH_WAIT / 50).await;
    }
}

const REFRESH_WAIT: Duration = Duration::from_secs(5);
const NEW_KMS_TOKEN: &str = "CULVERT_NEW_KMS_TOKEN";
const SECRETS_HELP: &str = "\
The new secret comes by variable. Each also has a _FILE form:
  CULVERT_NEW_MASTER_KEY  32 bytes, as hex or base64 [default: a random key, if the old one is in the key file or a key service]
  CULVERT_NEW_PASSPHRASE  In place of a key
  CULVERT_NEW_KMS_TOKEN   For --new-master-key-uri [default: CULVERT_KMS_TOKEN, unless that is another server's]";
