//! Opens a connection: resolve the name, pass the guard, connect to that very address, shake hands.

use std::collections::HashMap;
use std::net::{IpAddr, SocketAddr};
use std::sync::Arc;
use std::time::Duration;

use futures_util::StreamExt;
use futures_util::stream::FuturesUnordered;
use moka::sync::Cache;
use rustls::pki_types::ServerName;
use tokio::net::{TcpStream, lookup_host};

use super::Target;
use super::failure::{tls_cause, unreachable};
use super::forward_proxy::ForwardProxy;
use super::guard::{Approved, Guard};
use super::tls::{Identity, Tls};
use super::transport::Transport;
use crate::error::Result;
use crate::socket::ReadAhead;

/// Opens connections.
#[derive(Clone)]
pub struct Dialer {
    guard: Guard,
    tls: Tls,
    /// The hosts of `--resolve`.
    pinned: HashMap<String, SocketAddr>,
    resolved: Cache<(String, u16), Arc<[SocketAddr]>>,
    proxy: Option<ForwardProxy>,
}

/// The way to a host.
pub(super) enum Route<'a> {
    /// To one of these addresses, of which there is at least one.
    Direct(Vec<Approved>),
    /// The same through a proxy. It is given the address, so it cannot resolve the name to another.
    Tunnel(&'a ForwardProxy, Vec<Approved>),
    /// The operator has left the name, and with it the guard's work, to the proxy.
    TunnelByName(&'a ForwardProxy),
}

impl Dialer {
    /// A dialer that connects to `pinned` addresses in place of asking DNS for their hosts.
    pub fn new(guard: Guard, tls: Tls, pinned: HashMap<String, SocketAddr>) -> Self {
        let resolved =
            Cache::builder().max_capacity(10_000).time_to_live(Duration::from_secs(30)).build();
        Self { guard, tls, pinned, resolved, proxy: None }
    }

    pub(crate) fn with_proxy(self, proxy: Option<ForwardProxy>) -> Self {
        Self { proxy, ..self }
    }

    /// A dialer for the operator's own key services, which TLS may reach at any address.
    pub(crate) fn allowing_any_tls(mut self) -> Self {
        self.guard.allows_any_tls = true;
        self
    }

    pub(super) async fn dial(
        &self,
        target: &Target,
        identity: Option<&Identity>,
        offers_http2: bool,
    ) -> Result<Transport> {
        let tcp = match self.route(target).await? {
            Route::Direct(addresses) => {
                race(addresses.iter().map(|it| connect(it.address())).collect()).await?
            }
            Route::Tunnel(proxy, addresses) => {
                let tunnel = |it: &Approved| self.tunnel(proxy, it.address().to_string());
                race(addresses.iter().map(tunnel).collect()).await?
            }
            Route::TunnelByName(proxy) => {
                self.tunnel(proxy, format!("{}:{}", target.host(), target.port())).await?
            }
        };
        if !target.is_tls() {
            return Ok(Transport::plain(tcp));
        }
        let name = ServerName::try_from(target.host().to_owned())
            .map_err(|_| unreachable("the host's name is not valid for TLS"))?;
        let connector = match offers_http2 {
            true => self.tls.connector(identity)?,
            false => self.tls.http1_connector(identity)?,
        };
        let tls = connector.connect(name, ReadAhead::new(tcp)).await;
        tls.map(Transport::tls).map_err(|error| unreachable(tls_cause(&error).unwrap_or(HUNG_UP)))
    }

    /// The way to `target`, unless the guard refuses it.
    pub(super) async fn route(&self, target: &Target) -> Result<Route<'_>> {
        let (host, port) = (target.host(), target.port());
        let proxy = self.proxy.as_ref().filter(|proxy| proxy.serves(host, port));
        if let Some(proxy) = proxy
            && proxy.resolves_names()
            && target.is_tls()
            && !self.needs_no_dns(host)
        {
            return Ok(Route::TunnelByName(proxy));
        }
        let addresses = self.resolve(host, port).await.ok_or_else(|| {
            unreachable(match proxy {
                None => "the host's name does not resolve; check the account's host or subdomain",
                Some(_) => {
                    "the host's name does not resolve; check the account's host or subdomain, or start Culvert with --upstream-proxy-resolves if only the proxy has DNS"
                }
            })
        })?;
        let verdicts: Vec<_> =
            addresses.iter().map(|address| self.guard.check(*address, target.is_tls())).collect();
        let approved = match verdicts.iter().any(Result::is_ok) {
            true => verdicts.into_iter().flatten().collect(),
            false => verdicts.into_iter().collect::<Result<_>>()?,
        };
        Ok(match proxy {
            Some(proxy) => Route::Tunnel(proxy, approved),
            None => Route::Direct(approved),
        })
    }

    /// RFC 6761 §6.3: `localhost` and the names under it are loopback.
    fn needs_no_dns(&self, host: &str) -> bool {
        self.pinned.contains_key(host)
            || host.parse::<IpAddr>().is_ok()
            || host.trim_end_matches('.').rsplit('.').next() == Some("localhost")
    }

    /// The addresses of `host` in the order to try them, if it has any.
    async fn resolve(&self, host: &str, port: u16) -> Option<Arc<[SocketAddr]>> {
        if let Some(address) = self.pinned.get(host) {
            return Some([*address].into());
        }
        let name = (host.to_owned(), port);
        if let Some(addresses) = self.resolved.get(&name) {
            return Some(addresses);
        }
        let addresses: Arc<[_]> =
            interleave(lookup_host(name.clone()).await.ok()?.collect())?.into();
        self.resolved.insert(name, addresses.clone());
        Some(addresses)
    }

    /// The operator chose the proxy, so its own address does not pass the guard.
    async fn tunnel(&self, proxy: &ForwardProxy, authority: String) -> Result<TcpStream> {
        let addresses = (self.resolve(proxy.host(), proxy.port()).await)
            .ok_or_else(|| unreachable("the name of --upstream-proxy does not resolve"))?;
        let tcp = race(addresses.iter().copied().map(connect).collect()).await.map_err(|_| {
            unreachable("the --upstream-proxy refused the connection, or cannot be reached")
        })?;
        proxy.open_tunnel(tcp, &authority).await
    }
}

/// RFC 8305 §4: the families take turns, beginning with that of the resolver's first choice.
fn interleave(addresses: Vec<SocketAddr>) -> Option<Vec<SocketAddr>> {
    let prefers_v6 = addresses.first()?.is_ipv6();
    let (preferred, others): (Vec<_>, Vec<_>) =
        addresses.into_iter().partition(|address| address.is_ipv6() == prefers_v6);
    let turns = 0..preferred.len().max(others.len());
    let ordered = turns.flat_map(|turn| [preferred.get(turn), others.get(turn)]).flatten();
    Some(ordered.copied().take(MAX_ADDRESSES).collect())
}

/// RFC 8305 §5 (Happy Eyeballs): each attempt begins when the last has failed or has had a moment.
async fn race(attempts: Vec<impl Future<Output = Result<TcpStream>>>) -> Result<TcpStream> {
    let (mut waiting, mut running) = (attempts.into_iter(), FuturesUnordered::new());
    let mut failure = unreachable(REFUSED);
    loop {
        running.extend(waiting.next());
        tokio::select! {
            outcome = running.next() => match outcome {
                Some(Ok(tcp)) => return Ok(tcp),
                Some(Err(error)) => failure = error,
                None => return Err(failure),
            },
            () = tokio::time::sleep(ATTEMPT_DELAY), if waiting.len() > 0 => {}
        }
    }
}

async fn connect(address: SocketAddr) -> Result<TcpStream> {
    let tcp = TcpStream::connect(address).await;
    tcp.and_then(|tcp| tcp.set_nodelay(true).map(|()| tcp)).map_err(|_| unreachable(REFUSED))
}

const ATTEMPT_DELAY: Duration = Duration::from_millis(250);
const MAX_ADDRESSES: usize = 64;
const REFUSED: &str = "the host refused the connection, or cannot be reached";
const HUNG_UP: &str = "the host hung up during the TLS handshake; it may lack TLS 1.2, or have only CBC cipher suites";

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn families_take_turns_and_each_keeps_its_order() {
        let addresses = |text: &str| -> Vec<SocketAddr> {
            text.split(' ').map(|ip| SocketAddr::new(ip.parse().unwrap(), 443)).collect()
        };
        for (resolved, ordered) in [
            ("::1 ::2 ::3 127.0.0.1", "::1 127.0.0.1 ::2 ::3"),
            ("127.0.0.1 ::1 ::2 ::3 127.0.0.2", "127.0.0.1 ::1 127.0.0.2 ::2 ::3"),
        ] {
            assert_eq!(interleave(addresses(resolved)), Some(addresses(ordered)));
        }
        assert_eq!(interleave(Vec::new()), None);
    }
}
