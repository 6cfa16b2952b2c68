//! Connections that wait for their next request.
//!
//! They are kept by origin and client certificate, so one account never rides on a connection
//! that another authenticated. Idle ones are closed soon, since TLS buffers may hold the last call.

use std::collections::HashMap;
use std::pin::Pin;
use std::sync::Mutex;
use std::task::{Context, Waker};
use std::time::{Duration, Instant};

use pingora_core::connectors::http::v2::ConnectionRef;
use tokio::io::{AsyncRead, ReadBuf};

use crate::socket::Socket;
use crate::sync::lock;

/// The open connections.
#[derive(Default)]
pub struct Pool(Mutex<HashMap<Key, Connections>>);

/// What makes two connections interchangeable.
#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Key {
    pub origin: String,
    pub identity: Option<Vec<u8>>,
}

/// A connection that can take a request.
pub enum Connection {
    Http1(Socket),
    Http2(ConnectionRef),
}

/// Each with the time of its last use.
#[derive(Default)]
struct Connections {
    idle: Vec<(Socket, Instant)>,
    shared: Vec<(ConnectionRef, Instant)>,
}

impl Pool {
    /// A connection for `key`. An HTTP/1 one must have been used within `freshness`.
    pub fn take(&self, key: &Key, freshness: Duration) -> Option<Connection> {
        let mut pool = lock(&self.0);
        let connections = pool.get_mut(key)?;
        if let Some((shared, used)) =
            connections.shared.iter_mut().find(|(shared, _)| shared.can_accept_streams(1))
        {
            *used = Instant::now();
            return Some(Connection::Http2(shared.clone()));
        }
        while let Some((mut socket, _)) =
            connections.idle.pop_if(|(_, used)| used.elapsed() < freshness)
        {
            if is_quiet(&mut socket) {
                return Some(Connection::Http1(socket));
            }
        }
        None
    }

    pub fn put(&self, key: Key, connection: Connection) {
        let mut pool = lock(&self.0);
        let connections = pool.entry(key).or_default();
        match connection {
            Connection::Http1(socket) if connections.idle.len() < MAX_IDLE => {
                connections.idle.push((socket, Instant::now()))
            }
            Connection::Http1(_) => {}
            Connection::Http2(shared) => connections.shared.push((shared, Instant::now())),
        }
    }

    /// Closes the connections that were not used within `idle`, and those that the peer closed.
    pub fn sweep(&self, idle: Duration) {
        lock(&self.0).retain(|_, connections| {
            connections.idle.retain_mut(|(socket, used)| used.elapsed() < idle && is_quiet(socket));
            connections.shared.retain(|(shared, used)| {
                used.elapsed() < idle && !shared.is_closed() && !shared.is_shutting_down()
            });
            !connections.idle.is_empty() || !connections.shared.is_empty()
        });
    }
}

/// A connection with something to read between requests is closed, or out of step.
fn is_quiet(socket: &mut Socket) -> bool {
    Pin::new(socket)
        .poll_read(&mut Context::from_waker(Waker::noop()), &mut ReadBuf::new(&mut [0]))
        .is_pending()
}

const MAX_IDLE: usize = 512;
