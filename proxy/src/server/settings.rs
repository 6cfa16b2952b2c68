//! What the operator sets. Each flag is also a variable, `CULVERT_<NAME>`, and a key of `--config`.

use std::net::{IpAddr, SocketAddr};
use std::path::PathBuf;
use std::time::Duration;

use ipnet::IpNet;

use crate::limits::{self, Limits};
use crate::log::Level;
pub use crate::trail::Mode as AccessTrail;

/// The settings of a server.
#[derive(Clone, clap::Args)]
pub struct Settings {
    /// The address to listen on
    #[arg(long, value_name = "IP:PORT", default_value = "127.0.0.1:8080")]
    pub listen: String,
    /// A second address, where every path is one of /origin, for SDKs that take only a host and a port
    #[arg(long, value_name = "IP:PORT")]
    pub sdk_listen: Option<String>,
    #[command(flatten)]
    #[expect(missing_docs, reason = "clap would show it as the command's own help")]
    pub vault: VaultPlace,
    /// A directory of your own integration files; one with a shipped file's `name` replaces it
    #[arg(long, value_name = "DIR")]
    pub integrations: Option<PathBuf>,
    /// Allow private addresses, and plain HTTP, in this network (repeatable)
    #[arg(long, value_name = "CIDR", value_delimiter = ',', value_parser = network)]
    pub allow_upstream: Vec<IpNet>,
    /// Connect to this address for this host, in place of asking DNS (repeatable)
    #[arg(long, value_name = "HOST=IP:PORT", value_delimiter = ',', value_parser = pinned_host)]
    pub resolve: Vec<(String, SocketAddr)>,
    /// Trust the authorities or server certificates in this PEM file, beside the system's
    #[arg(long, value_name = "FILE")]
    pub upstream_ca: Option<PathBuf>,
    /// Reach providers, token URLs and webhook subscribers through this HTTP proxy. `env` follows
    /// HTTPS_PROXY and NO_PROXY
    #[arg(long, value_name = "URL")]
    pub upstream_proxy: Option<String>,
    /// Give that proxy host names in place of checked addresses. It must then refuse private
    /// addresses itself
    #[arg(long)]
    pub upstream_proxy_resolves: bool,
    /// Serve HTTPS with this PEM certificate chain
    #[arg(long, value_name = "FILE")]
    pub tls_cert: Option<PathBuf>,
    /// The PEM key of that certificate
    #[arg(long, value_name = "FILE")]
    pub tls_key: Option<PathBuf>,
    /// Where browsers and providers reach this server [default: the listening address]
    #[arg(long, value_name = "URL", value_parser = public_url)]
    pub public_url: Option<String>,
    /// Threads that serve calls [default: one for each core]
    #[arg(long, value_name = "N", value_parser = limits::count)]
    pub threads: Option<usize>,
    /// How much to log. No level logs a payload or a credential
    #[arg(long, value_name = "LEVEL", default_value = "info", ignore_case = true)]
    pub log_level: Level,
    /// Write no line for each request
    #[arg(long)]
    pub no_access_log: bool,
    /// Record who reached which resource of which account, in the vault's database
    #[arg(long, value_name = "MODE", default_value = "off", ignore_case = true)]
    pub access_trail: AccessTrail,
    /// How many days the access trail keeps an event
    #[arg(long, value_name = "N", default_value = "90", value_parser = limits::count)]
    pub access_trail_days: usize,
    /// A load balancer in this network may tell the access trail who its client is, by
    /// X-Forwarded-For (repeatable)
    #[arg(long, value_name = "CIDR", value_delimiter = ',', value_parser = network)]
    pub trusted_proxy: Vec<IpNet>,
    /// Refuse to run unless the system confines writes, forbids dumps and locks the keys in memory
    #[arg(long)]
    pub require_sandbox: bool,
    /// How long a tenant's own key is kept in memory, and so goes on working after it is disabled
    #[arg(long, value_name = "TIME", default_value = "5m", value_parser = limits::time)]
    pub tenant_key_ttl: Duration,
    #[command(flatten)]
    #[expect(missing_docs, reason = "clap would show it as the command's own help")]
    pub limits: Limits,
}

/// Where the vault is.
#[derive(Clone, clap::Args)]
pub struct VaultPlace {
    /// Read settings from this YAML or JSON file; flags and variables come before it
    #[arg(long, value_name = "FILE")]
    pub config: Option<PathBuf>,
    /// The directory of the embedded vault [default: ~/.local/share/culvert/vault]
    #[arg(long, value_name = "DIR")]
    pub data: Option<PathBuf>,
    /// Keep the vault in PostgreSQL, which replicas can share. A URL with a password belongs in
    /// the variable, or in the file that CULVERT_DATABASE_FILE names
    #[arg(long, value_name = "URL")]
    pub database: Option<String>,
    /// The key service that holds the master key: transit+https://HOST/MOUNT/KEY, with
    /// CULVERT_KMS_TOKEN, or awskms://ARN
    #[arg(long, value_name = "URI")]
    pub master_key_uri: Option<String>,
}

pub(crate) fn network(text: &str) -> Result<IpNet, &'static str> {
    let text = text.trim();
    text.parse()
        .or_else(|_| text.parse::<IpAddr>().map(IpNet::from))
        .map_err(|_| "expected a network such as 10.0.0.0/8, or one address")
}

pub(crate) fn pinned_host(text: &str) -> Result<(String, SocketAddr), &'static str> {
    let read = || {
        text.split_once('=').and_then(|(host, address)| {
            Some((host.trim().to_ascii_lowercase(), address.trim().parse().ok()?))
        })
    };
    read().ok_or("expected a host and an address, such as api.example.com=10.0.0.5:443")
}

fn public_url(text: &str) -> Result<String, &'static str> {
    let url = url::Url::parse(text).ok().filter(|url| {
        matches!(url.scheme(), "http" | "https")
            && url.query().is_none()
            && url.fragment().is_none()
    });
    url.map(|url| url.as_str().trim_end_matches('/').to_owned())
        .ok_or("expected a URL such as https://culvert.example.com")
}
