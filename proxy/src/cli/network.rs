//! The flags by which a command reaches other servers the way that `serve` does.

use std::net::SocketAddr;
use std::path::PathBuf;

use anyhow::Result;
use ipnet::IpNet;

use super::arguments::settings_of;
use crate::server::settings::{Settings, network, pinned_host};

// These have the ids of `serve`'s flags, and so its variables and keys of `--config`.
#[derive(clap::Args)]
pub struct Network {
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

impl Network {
    /// The settings of a server that is given these flags and no others.
    pub fn settings(&self) -> Result<Settings> {
        Ok(Settings {
            allow_upstream: self.allow_upstream.clone(),
            resolve: self.resolve.clone(),
            upstream_ca: self.upstream_ca.clone(),
            upstream_proxy: self.upstream_proxy.clone(),
            upstream_proxy_resolves: self.upstream_proxy_resolves,
            ..settings_of([])?
        })
    }
}
