//! Accepts connections, and at shutdown stops accepting and waits for those that are open.

use std::net::{SocketAddr, ToSocketAddrs};
use std::sync::Arc;
use std::time::Duration;

use anyhow::Context;
use tokio::net::{TcpListener, TcpStream};
use tokio::sync::watch;
use tokio::time::{sleep, timeout};
use tokio_rustls::TlsAcceptor;
use tokio_util::task::TaskTracker;

use super::exchange::{Handler, Service};
use super::{http1, http2};
use crate::log::{self, Level};
use crate::memory::{self, connections::Connections};
use crate::socket::{ReadAhead, Socket};

/// A listener with room for a burst of connections.
pub fn bind(address: &str) -> anyhow::Result<std::net::TcpListener> {
    let address: SocketAddr =
        address.to_socket_addrs()?.next().context("the name has no address")?;
    let socket =
        socket2::Socket::new(socket2::Domain::for_address(address), socket2::Type::STREAM, None)?;
    socket.set_reuse_address(true)?;
    socket.set_nonblocking(true)?;
    socket.bind(&address.into())?;
    socket.listen(4096)?;
    Ok(socket.into())
}

/// Serves `listener` until `shutdown` turns true and every connection has ended.
pub async fn serve<H: Handler>(
    listener: TcpListener,
    tls: Option<TlsAcceptor>,
    service: Service<H>,
    shutdown: watch::Receiver<bool>,
) {
    serve_all(vec![(listener, service)], tls, shutdown).await;
}

/// The same for several listeners, which share one limit on connections.
pub(super) async fn serve_all<H: Handler>(
    listeners: Vec<(TcpListener, Service<H>)>,
    tls: Option<TlsAcceptor>,
    shutdown: watch::Receiver<bool>,
) {
    let slots = slots(listeners.first().and_then(|(_, service)| service.limits.max_connections));
    let accepting = listeners.into_iter().map(|(listener, service)| {
        accept(listener, tls.clone(), service, slots.clone(), shutdown.clone())
    });
    futures_util::future::join_all(accepting).await;
}

async fn accept<H: Handler>(
    listener: TcpListener,
    tls: Option<TlsAcceptor>,
    service: Service<H>,
    slots: Arc<Connections>,
    mut shutdown: watch::Receiver<bool>,
) {
    let (service, connections) = (Arc::new(service), TaskTracker::new());
    let for_connections = shutdown.clone();
    loop {
        let tcp = tokio::select! {
            // Connections that the system has already queued are served too.
            biased;
            accepted = listener.accept() => accepted,
            _ = shutdown.wait_for(|stopping| *stopping) => break,
        };
        match tcp {
            Ok((tcp, peer)) => {
                let (service, tls, shutdown) =
                    (service.clone(), tls.clone(), for_connections.clone());
                let slot = slots.add(peer.ip(), tls.is_some());
                let own = slot.clone();
                let task = connections.spawn(async move {
                    if let Ok(Some(socket)) =
                        timeout(service.limits.idle_timeout, Box::pin(open(tcp, tls, &shutdown)))
                            .await
                    {
                        match socket.is_http2() {
                            true => Box::pin(http2::serve(service, socket, own, &shutdown)).await,
                            false => http1::serve(&service, socket, own, &shutdown).await,
                        }
                    }
                });
                slot.served_by(task.abort_handle());
            }
            Err(error) => {
                // Most likely the process is out of descriptors, which calls that end will free.
                log::notice(Level::Error, "accept_failed", error);
                sleep(Duration::from_millis(100)).await;
            }
        }
        if *shutdown.borrow() {
            break;
        }
    }
    drop(listener);
    connections.close();
    connections.wait().await;
}

/// A call takes a second descriptor toward its provider, and the vault and the workers need a few.
fn slots(max_connections: Option<usize>) -> Arc<Connections> {
    let possible = (memory::raise_descriptor_limit().saturating_sub(128) / 2).max(16);
    Connections::new(max_connections.unwrap_or(possible), (memory::limit() / 4).max(16 << 20))
}

/// Shakes hands. Without TLS, the first bytes tell whether the caller speaks HTTP/2.
async fn open(
    tcp: TcpStream,
    tls: Option<TlsAcceptor>,
    shutdown: &watch::Receiver<bool>,
) -> Option<Socket> {
    tcp.set_nodelay(true).ok()?;
    let mut first = [0; 3];
    tokio::select! {
        biased;
        peeked = tcp.peek(&mut first) => peeked.ok()?,
        () = http1::stopped(shutdown.clone()) => return None,
    };
    match tls {
        Some(tls) => Some(Socket::tls(tls.accept(ReadAhead::new(tcp)).await.ok()?.into())),
        None => Some(Socket::plain(tcp, &first == b"PRI")),
    }
}
