//! Opens a connection: resolve the name, pass the guard, connect to that very address, shake hands.

use std::collections::HashMap;
use std::net::SocketAddr;
use std::sync::Arc;
use std::time::Duration;

use futures_util::future::select_ok;
use moka::sync::Cache;
use rustls::pki_types::ServerName;
use tokio::net::{TcpStream, lookup_host};

use super::Target;
use super::guard::{Approved, Guard};
use super::tls::{Identity, Tls};
use crate::error::{Code, Error, Result};
use crate::socket::{ReadAhead, Socket};

/// Opens connections.
pub struct Dialer {
    guard: Guard,
    tls: Tls,
    /// The hosts of `--resolve`.
    pinned: HashMap<String, SocketAddr>,
    resolved: Cache<(String, u16), Arc<[SocketAddr]>>,
}

impl Dialer {
    /// A dialer that connects to `pinned` addresses in place of asking DNS for their hosts.
    pub fn new(guard: Guard, tls: Tls, pinned: HashMap<String, SocketAddr>) -> Self {
        let resolved =
            Cache::builder().max_capacity(10_000).time_to_live(Duration::from_secs(30)).build();
        Self { guard, tls, pinned, resolved }
    }

    pub(super) async fn dial(
        &self,
        target: &Target,
        identity: Option<&Identity>,
    ) -> Result<Socket> {
        let tcp = connect(&self.approve(target).await?).await?;
        if !target.is_tls() {
            return Ok(Socket::plain(tcp, false));
        }
        let name = ServerName::try_from(target.host().to_owned())
            .map_err(|_| unreachable("the host's name is not valid for TLS"))?;
        match self.tls.connector(identity)?.connect(name, ReadAhead::new(tcp)).await {
            Ok(tls) => Ok(Socket::tls(tls.into())),
            Err(error) => {
                Err(unreachable(match error.get_ref().and_then(|inner| inner.downcast_ref()) {
                    Some(rustls::Error::InvalidCertificate(_)) => {
                        "the host's TLS certificate is expired, for another name, or from an unknown issuer; --upstream-ca adds an issuer"
                    }
                    _ => "the TLS handshake with the host failed",
                }))
            }
        }
    }

    /// The addresses of `target` that pass the guard; at least one.
    pub(super) async fn approve(&self, target: &Target) -> Result<Vec<Approved>> {
        let verdicts: Vec<_> = self
            .resolve(target)
            .await?
            .iter()
            .map(|address| self.guard.check(*address, target.is_tls()))
            .collect();
        match verdicts.iter().any(Result::is_ok) {
            true => Ok(verdicts.into_iter().flatten().collect()),
            false => verdicts.into_iter().collect(),
        }
    }

    async fn resolve(&self, target: &Target) -> Result<Arc<[SocketAddr]>> {
        if let Some(address) = self.pinned.get(target.host()) {
            return Ok([*address].into());
        }
        let name = (target.host().to_owned(), target.port());
        if let Some(addresses) = self.resolved.get(&name) {
            return Ok(addresses);
        }
        let addresses: Arc<[_]> =
            lookup_host(name.clone()).await.into_iter().flatten().take(8).collect();
        if addresses.is_empty() {
            return Err(unreachable(
                "the host's name does not resolve; check the account's host or subdomain",
            ));
        }
        self.resolved.insert(name, addresses.clone());
        Ok(addresses)
    }
}

/// Tries the addresses a moment apart, so that a dead one does not use up the whole timeout.
async fn connect(addresses: &[Approved]) -> Result<TcpStream> {
    let attempts = (0..).zip(addresses).map(|(turn, approved)| {
        Box::pin(async move {
            if turn > 0 {
                tokio::time::sleep(Duration::from_millis(250) * turn).await;
            }
            let tcp = TcpStream::connect(approved.address()).await?;
            tcp.set_nodelay(true).map(|()| tcp)
        })
    });
    select_ok(attempts)
        .await
        .map(|(tcp, _)| tcp)
        .map_err(|_| unreachable("the host refused the connection, or cannot be reached"))
}

fn unreachable(cause: &'static str) -> Error {
    Code::UpstreamUnreachable.error(cause)
}
