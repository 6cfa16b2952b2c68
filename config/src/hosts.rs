//! `allowed_hosts`: where a credential may go.

use url::Url;

use crate::node::{Node, Parsed};
use crate::template::{Template, Values};

/// The hosts that may receive an integration's credentials.
#[derive(Clone, Debug)]
pub enum AllowedHosts {
    /// The file lists them.
    Listed(Vec<HostPattern>),
    /// The origins of the URLs in the file, as one account's context fills them in.
    Written(Vec<Template>),
}

/// `api.example.com` or `*.example.com`, on one port if it names one.
#[derive(Clone, Debug)]
pub struct HostPattern {
    /// A whole name, or a suffix that starts with a dot.
    name: String,
    port: Option<u16>,
}

impl AllowedHosts {
    /// Reads `allowed_hosts` of the file `top`, whose URLs are `written`.
    pub(crate) fn parse(top: &Node, written: &[&Template]) -> Parsed<Self> {
        if let Some(listed) = top.read("allowed_hosts", Self::listed)? {
            return Ok(listed);
        }
        if !written.iter().all(|url| url.fixes_domain()) {
            let cause =
                "a whole host is a variable, so `allowed_hosts` must say where credentials may go";
            return Err(top.need("base_url")?.problem(cause));
        }
        Ok(Self::written(written))
    }

    /// Reads a list of hosts.
    pub(crate) fn listed(node: &Node) -> Parsed<Self> {
        node.list(HostPattern::parse).map(Self::Listed)
    }

    /// The origins of `urls`, and no others.
    pub(crate) fn written(urls: &[&Template]) -> Self {
        Self::Written(urls.iter().map(|url| url.origin()).collect())
    }

    /// Whether the account with this `context` may send its credential to `url`.
    pub fn allow(&self, url: &Url, context: Values) -> bool {
        match self {
            Self::Listed(patterns) => patterns.iter().any(|pattern| pattern.matches(url)),
            Self::Written(origins) => {
                origins.iter().filter_map(|origin| origin.render_url(context).ok()).any(|origin| {
                    origin == url[..url::Position::BeforePath]
                        || Url::parse(&origin).is_ok_and(|origin| origin.origin() == url.origin())
                })
            }
        }
    }
}

impl HostPattern {
    fn parse(node: &Node) -> Parsed<Self> {
        let text = node.text()?.trim().to_ascii_lowercase();
        let (host, port) = match text.rsplit_once(':').map(|(host, port)| (host, port.parse())) {
            Some((host, Ok(port))) => (host, Some(port)),
            _ => (text.as_str(), None),
        };
        let domain = host.strip_prefix("*.").unwrap_or(host);
        if domain.contains(['*', '{']) || url::Host::parse(domain).is_err() {
            return Err(node.problem("expected a host such as `api.example.com` or `*.example.com`, with no scheme or path"));
        }
        Ok(Self { name: host.trim_start_matches('*').to_owned(), port })
    }

    fn matches(&self, url: &Url) -> bool {
        let host = url.host_str().unwrap_or_default();
        let name_matches =
            if self.name.starts_with('.') { host.ends_with(&self.name) } else { host == self.name };
        name_matches && self.port.is_none_or(|port| url.port_or_known_default() == Some(port))
    }
}
