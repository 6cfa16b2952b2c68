//! `--upstream-proxy`: an HTTP proxy through which hosts are reached, by CONNECT (RFC 9110 §9.3.6).
//!
//! TLS runs through the tunnel from end to end, so the proxy sees no credential and no payload.

use std::net::IpAddr;

use base64::prelude::*;
use ipnet::IpNet;
use percent_encoding::percent_decode_str;
use secrecy::{ExposeSecret, SecretString};
use tokio::io::{AsyncReadExt, AsyncWriteExt};
use tokio::net::TcpStream;
use url::Url;

use super::failure::unreachable;
use crate::error::Result;

/// A proxy, and the hosts that it is for.
#[derive(Clone)]
pub(crate) struct ForwardProxy {
    host: String,
    port: u16,
    /// `user:password` in base64 (RFC 7617).
    credentials: Option<SecretString>,
    exceptions: Vec<Exception>,
    resolves_names: bool,
}

/// An entry of `NO_PROXY`.
#[derive(Clone)]
enum Exception {
    All,
    /// Hosts that are written as an address in this network.
    Network(IpNet),
    /// A host and the names under it, on one port or on any.
    Host(String, Option<u16>),
}

impl ForwardProxy {
    /// Reads `http://[user[:password]@]host[:port]`. No error quotes it.
    pub fn parse(url: &str, password: Option<&SecretString>) -> Result<Self, &'static str> {
        const EXPECTED: &str = "expected a URL such as http://proxy.example.com:3128";
        let url = url.trim();
        let scheme = if url.contains("://") { "" } else { "http://" };
        let url = Url::parse(&[scheme, url].concat()).map_err(|_| EXPECTED)?;
        if url.scheme() != "http" {
            return Err("only an http:// proxy is supported; TLS to providers runs through it");
        } else if url.path() != "/" || url.query().is_some() || url.fragment().is_some() {
            return Err(EXPECTED);
        }
        let decoded = |text| percent_decode_str(text).collect::<Vec<u8>>();
        let password = match (url.password(), password) {
            (Some(_), Some(_)) => return Err("its password is given twice"),
            (None, Some(_)) if url.username().is_empty() => {
                return Err("a password needs a user name, as in http://user@proxy.example.com");
            }
            (None, Some(password)) => Some(password.expose_secret().as_bytes().to_vec()),
            (None, None) if url.username().is_empty() => None,
            (written, None) => Some(decoded(written.unwrap_or_default())),
        };
        let basic =
            |password| BASE64_STANDARD.encode([decoded(url.username()), password].join(&b':'));
        Ok(Self {
            host: url.host_str().ok_or(EXPECTED)?.trim_matches(['[', ']']).to_owned(),
            port: url.port_or_known_default().ok_or(EXPECTED)?,
            credentials: password.map(basic).map(SecretString::from),
            exceptions: Vec::new(),
            resolves_names: false,
        })
    }

    /// Leaves out the hosts of a `NO_PROXY` list.
    pub fn except(self, no_proxy: &str) -> Self {
        let entries = no_proxy.split([',', ' ', '\t', '\n']).filter(|entry| !entry.is_empty());
        Self { exceptions: entries.map(Exception::parse).collect(), ..self }
    }

    /// Sets whether the proxy is given names to resolve.
    pub fn resolving_names(self, resolves_names: bool) -> Self {
        Self { resolves_names, ..self }
    }

    pub(super) fn host(&self) -> &str {
        &self.host
    }

    pub(super) fn port(&self) -> u16 {
        self.port
    }

    pub(super) fn resolves_names(&self) -> bool {
        self.resolves_names
    }

    /// Whether `host` is reached through the proxy.
    pub(super) fn serves(&self, host: &str, port: u16) -> bool {
        !self.exceptions.iter().any(|exception| exception.covers(host, port))
    }

    /// Turns a connection to the proxy into one to `authority`.
    pub(super) async fn open_tunnel(
        &self,
        mut tcp: TcpStream,
        authority: &str,
    ) -> Result<TcpStream> {
        let mut request = format!("CONNECT {authority} HTTP/1.1\r\nHost: {authority}\r\n");
        if let Some(credentials) = &self.credentials {
            request.extend(["Proxy-Authorization: Basic ", credentials.expose_secret(), "\r\n"]);
        }
        request.push_str("\r\n");
        let status = async {
            tcp.write_all(request.as_bytes()).await.ok()?;
            read_status(&mut tcp).await
        };
        Err(unreachable(match status.await {
            Some(200..300) => return Ok(tcp),
            Some(401 | 407) => {
                "the --upstream-proxy wants a user name and password, or refused those given"
            }
            Some(400..500) if self.resolves_names => {
                "the --upstream-proxy does not allow this host or port"
            }
            Some(400..500) => {
                "the --upstream-proxy does not allow this address or port; if it allows hosts by name, start Culvert with --upstream-proxy-resolves"
            }
            Some(_) => "the --upstream-proxy could not reach the host",
            None => "the --upstream-proxy did not answer CONNECT as an HTTP proxy does",
        }))
    }
}

impl Exception {
    fn parse(entry: &str) -> Self {
        let bare = entry.trim_matches(['[', ']']);
        if entry == "*" {
            return Self::All;
        } else if let Ok(network) =
            bare.parse().or_else(|_| bare.parse::<IpAddr>().map(IpNet::from))
        {
            return Self::Network(network);
        }
        let with_port =
            entry.rsplit_once(':').and_then(|(host, port)| Some((host, port.parse().ok()?)));
        let (host, port) = with_port.map_or((entry, None), |(host, port)| (host, Some(port)));
        Self::Host(host.trim_matches(['*', '.', '[', ']']).to_ascii_lowercase(), port)
    }

    fn covers(&self, host: &str, port: u16) -> bool {
        match self {
            Self::All => true,
            Self::Network(network) => host.parse().is_ok_and(|ip: IpAddr| network.contains(&ip)),
            Self::Host(name, only_port) => {
                let above = host.trim_end_matches('.').strip_suffix(name.as_str());
                above.is_some_and(|above| above.is_empty() || above.ends_with('.'))
                    && only_port.is_none_or(|only| only == port)
            }
        }
    }
}

/// Reads the proxy's final reply up to the end of its head. What follows is the host's.
async fn read_status(tcp: &mut TcpStream) -> Option<u16> {
    let mut head = Vec::new();
    for _ in 0..MAX_HEAD_BYTES {
        head.push(tcp.read_u8().await.ok()?);
        if head.ends_with(b"\n") {
            let mut headers = [httparse::EMPTY_HEADER; 64];
            let mut reply = httparse::Response::new(&mut headers);
            match (reply.parse(&head).ok()?.is_complete(), reply.code) {
                (true, Some(100..200)) => head.clear(),
                (true, status) => return status,
                (false, _) => {}
            }
        }
    }
    None
}

const MAX_HEAD_BYTES: usize = 16 << 10;

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn no_proxy_matches_whole_labels_networks_and_ports() {
        let list =
            "Corp.example, .lan *.int.example,db.example:8443,10.0.0.0/8,[::1],192.0.2.7:80,";
        let proxy = ForwardProxy::parse("proxy:3128", None).unwrap().except(list);
        let direct = "corp.example a.corp.example. x.lan int.example 10.1.2.3 ::1";
        for host in direct.split(' ') {
            assert!(!proxy.serves(host, 443), "{host}");
        }
        for host in ["notcorp.example", "corp.example.com", "db.example", "11.0.0.1", "192.0.2.7"] {
            assert!(proxy.serves(host, 443), "{host}");
        }
        assert!(!proxy.serves("db.example", 8443) && !proxy.serves("192.0.2.7", 80));
        assert!(!proxy.except("*").serves("any.example", 443));
    }
}
