//! Where a request goes.

use std::collections::HashSet;
use std::sync::Arc;

use url::{Position, Url};

use crate::error::{Error, Result};

/// An origin, and a path and query that are sent exactly as they are spelled here.
#[derive(Clone)]
pub struct Target {
    url: Arc<Url>,
    /// The path and the query.
    pub path: String,
    is_http1_only: bool,
}

impl Target {
    /// Reads an absolute `http` or `https` URL.
    pub fn parse(url: &str) -> Result<Self> {
        Self::from_url(Url::parse(url).ok())
    }

    /// Resolves a link or a redirect against this target.
    pub fn join(&self, reference: &str) -> Result<Self> {
        Self::from_url(Url::parse(&self.to_url()).and_then(|base| base.join(reference)).ok())
    }

    fn from_url(url: Option<Url>) -> Result<Self> {
        let is_plain = |url: &Url| {
            matches!(url.scheme(), "http" | "https")
                && url.username().is_empty()
                && url.password().is_none()
        };
        let url = url.filter(is_plain).ok_or_else(|| {
            Error::invalid("an address is not an https:// URL without a user name")
        })?;
        let path = url[Position::BeforePath..Position::AfterQuery].to_owned();
        Ok(Self { url: Arc::new(url), path, is_http1_only: false })
    }

    /// Goes on to `path` under this target's path.
    pub fn descend(&mut self, path: &str) {
        if !path.is_empty() {
            self.path.reserve(path.len() + 1);
            self.path.truncate(self.path.trim_end_matches('/').len());
            if !path.starts_with(['/', '?']) || (self.path.is_empty() && path.starts_with('?')) {
                self.path.push('/');
            }
            self.path.push_str(path);
        }
    }

    /// Adds a `name=value` that is already escaped.
    pub fn add_parameter(&mut self, pair: &str) {
        self.path.push(if self.path.contains('?') { '&' } else { '?' });
        self.path.push_str(pair);
    }

    /// Drops the query parameters that have these `names`, and leaves the rest as they are spelled.
    pub fn remove_parameters(&mut self, names: &HashSet<&str>) {
        if let Some((path, query)) = self.path.split_once('?') {
            let kept: Vec<&str> = crate::wire::query::pairs(query)
                .filter(|pair| !names.contains(&*pair.name))
                .map(|pair| pair.raw)
                .collect();
            self.path = if kept.is_empty() {
                path.to_owned()
            } else {
                format!("{path}?{}", kept.join("&"))
            };
        }
    }

    /// Sets the query parameter `name`, in place of any that is there.
    pub fn set_parameter(&mut self, name: &str, value: &str) {
        self.remove_parameters(&[name].into());
        self.add_parameter(&crate::wire::query::pair(name, value));
    }

    /// The query, without its `?`.
    pub fn query(&self) -> &str {
        self.path.split_once('?').map_or("", |(_, query)| query)
    }

    /// The whole URL.
    pub fn to_url(&self) -> String {
        [self.origin(), &self.path].concat()
    }

    /// A URL with this scheme, host and port. Its path is not the target's.
    pub fn site(&self) -> &Url {
        &self.url
    }

    /// The scheme, the host, and the port unless it is the usual one.
    pub fn origin(&self) -> &str {
        &self.url[..Position::BeforePath]
    }

    /// Keeps the request off HTTP/2.
    pub(crate) fn require_http1(&mut self) {
        self.is_http1_only = true;
    }

    pub(crate) fn is_http1_only(&self) -> bool {
        self.is_http1_only
    }

    pub(super) fn authority(&self) -> &str {
        &self.url[Position::BeforeHost..Position::BeforePath]
    }

    pub(super) fn host(&self) -> &str {
        self.url.host_str().unwrap_or_default().trim_matches(['[', ']'])
    }

    pub(super) fn port(&self) -> u16 {
        self.url.port_or_known_default().unwrap_or_default()
    }

    pub(super) fn is_tls(&self) -> bool {
        self.url.scheme() == "https"
    }
}
