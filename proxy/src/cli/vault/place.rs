//! Where a command finds the vault, and how it reaches key services.

use std::net::SocketAddr;
use std::path::PathBuf;

use anyhow::Result;
use culvert_vault::Vault;
use ipnet::IpNet;

use crate::cli::arguments::settings_of;
use crate::key_service::KeyServices;
use crate::server::dialer;
use crate::server::opener::{Opener, open_held};
use crate::server::settings::{Settings, VaultPlace, network, pinned_host};

#[derive(clap::Args)]
pub struct Place {
    #[command(flatten)]
    pub vault: VaultPlace,
    #[command(flatten)]
    network: Network,
}

// These have the ids of `serve`'s flags, and so its variables and keys of `--config`.
#[derive(Clone, clap::Args)]
#[command(next_help_heading = "Reaching key services, as in `serve`")]
struct Network {
    /// Allow private addresses, and plain HTTP, in this network (repeatable)
    #[arg(long, value_name = "CIDR", value_delimiter = ',', value_parser = network)]
    allow_upstream: Vec<IpNet>,
    /// Connect to this address for this host, in place of asking DNS (repeatable)
    #[arg(long, value_name = "HOST=IP:PORT", value_delimiter = ',', value_parser = pinned_host)]
    resolve: Vec<(String, SocketAddr)>,
    /// Trust the authorities or server certificates in this PEM file, beside the system's
    #[arg(long, value_name = "FILE")]
    upstream_ca: Option<PathBuf>,
    /// Go through this HTTP proxy. `env` follows HTTPS_PROXY and NO_PROXY
    #[arg(long, value_name = "URL")]
    upstream_proxy: Option<String>,
    /// Give that proxy host names in place of checked addresses
    #[arg(long)]
    upstream_proxy_resolves: bool,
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
        let Network {
            allow_upstream,
            resolve,
            upstream_ca,
            upstream_proxy,
            upstream_proxy_resolves,
        } = self.network.clone();
        let settings = Settings {
            allow_upstream,
            resolve,
            upstream_ca,
            upstream_proxy,
            upstream_proxy_resolves,
            ..settings_of([])?
        };
        Ok(KeyServices::new(&dialer(&settings)?, settings.limits))
    }
}
