//! Where a command finds the vault, and how it reaches key services.

use anyhow::Result;
use culvert_vault::Vault;

use crate::cli::network::Network;
use crate::key_service::KeyServices;
use crate::server::dialer;
use crate::server::opener::{Opener, open_held};
use crate::server::settings::VaultPlace;

#[derive(clap::Args)]
pub struct Place {
    #[command(flatten)]
    pub vault: VaultPlace,
    #[command(flatten, next_help_heading = "Reaching key services, as in `serve`")]
    network: Network,
}

impl Place {
    pub fn opener(&self) -> Result<Opener> {
        Opener::find(&self.vault, || self.vault.access(false))
    }

    pub async fn open(&self) -> Result<Vault> {
        self.open_with(&mut self.opener()?).await
    }

    pub async fn open_with(&self, opener: &mut Opener) -> Result<Vault> {
        match opener {
            Opener::Local(access) => access.open(false).await,
            Opener::Held { location, key } => {
                open_held(location, key, &self.key_services()?, false).await
            }
        }
    }

    /// Made only when needed, so that a command without a key service reads none of these settings.
    pub fn key_services(&self) -> Result<KeyServices> {
        let settings = self.network.settings()?;
        Ok(KeyServices::new(&dialer(&settings)?, settings.limits))
    }
}
