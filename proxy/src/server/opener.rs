//! Opens the vault with whichever master key the operator has: one of their own, or one that a key
//! service holds.

use anyhow::{Context, Result, anyhow, ensure};
use culvert_vault::{Error, ExternalKey, Location, MasterKey, Unlock, Vault};
use secrecy::ExposeSecret;

use super::secrets::{VaultAccess, secret, unlock};
use super::settings::VaultPlace;
use crate::key_service::{KeyServices, KeyUri};

pub(crate) enum Opener {
    Local(VaultAccess),
    Held { location: Location, key: ExternalKey },
}

impl Opener {
    /// `local` is asked only if `place` names no key service, since it may write a first key.
    pub fn find(place: &VaultPlace, local: impl FnOnce() -> Result<VaultAccess>) -> Result<Self> {
        let Some(uri) = &place.master_key_uri else { return local().map(Self::Local) };
        ensure!(
            unlock("CULVERT")?.is_none(),
            "give --master-key-uri, or CULVERT_MASTER_KEY or CULVERT_PASSPHRASE, not both"
        );
        let key = held_key("--master-key-uri", uri, KMS_TOKEN)?;
        Ok(Self::Held { location: place.location()?, key })
    }

    pub fn location(&mut self) -> &mut Location {
        match self {
            Self::Local(VaultAccess { location, .. }) | Self::Held { location, .. } => location,
        }
    }
}

/// Opens the vault whose master key `key` decrypts, and with `may_create` makes it if there is
/// none. The service is not needed afterwards.
pub(crate) async fn open_held(
    location: &Location,
    key: &ExternalKey,
    services: &KeyServices,
    may_create: bool,
) -> Result<Vault> {
    let open_existing = async || {
        let master = MasterKey::recover(location, services, key).await?;
        Vault::open_existing(location, &Unlock::Key(master)).await
    };
    let create = async || {
        Vault::open(location, &Unlock::Key(MasterKey::generate_in(services, key).await?)).await
    };
    let opened = match open_existing().await {
        Err(Error::NoVault) if may_create => match create().await {
            // Another replica made it first.
            Err(Error::HeldElsewhere { .. }) => open_existing().await,
            created => created,
        },
        opened => opened,
    };
    opened.map_err(with_advice).with_context(|| format!("cannot open the vault with {}", key.uri))
}

/// The master key at `uri`, which `flag` gave. A transit engine's token is in `token_variable`.
pub(crate) fn held_key(flag: &str, uri: &str, token_variable: &str) -> Result<ExternalKey> {
    let uri = uri.trim();
    let credentials = match KeyUri::parse(uri).map_err(|cause| anyhow!("{flag}: {cause}"))? {
        KeyUri::Aws(_) => None,
        KeyUri::Transit(_) => {
            let missing =
                || format!("{flag} needs a token in {token_variable} or {token_variable}_FILE");
            Some(secret(token_variable)?.with_context(missing)?.expose_secret().trim().into())
        }
    };
    Ok(ExternalKey { uri: uri.to_owned(), credentials, tenant: None })
}

/// A failure to open the vault, with what to do if the key is of the wrong sort.
pub(super) fn with_advice(error: Error) -> anyhow::Error {
    match error {
        Error::HeldElsewhere { fault: None, .. } => {
            anyhow!("{error}; give that as --master-key-uri, in place of a key or passphrase")
        }
        Error::NotHeld => {
            anyhow!("{error}; `culvert vault rekey --new-master-key-uri` moves it there")
        }
        _ => error.into(),
    }
}

pub(crate) const KMS_TOKEN: &str = "CULVERT_KMS_TOKEN";
