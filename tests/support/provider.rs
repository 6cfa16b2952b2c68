//! A provider on loopback that answers as its test says, and remembers what it was sent.

use std::io;
use std::net::SocketAddr;
use std::sync::{Arc, Mutex};

use bytes::Bytes;
use futures_util::future::{BoxFuture, ready};
use futures_util::stream::{self, BoxStream};
use futures_util::{FutureExt, Stream, StreamExt, TryStreamExt};
use http::HeaderMap;
use http_body_util::{BodyExt, StreamBody};
use hyper::body::{Frame, Incoming};
use hyper_util::rt::{TokioExecutor, TokioIo};
use hyper_util::server::conn::auto::Builder;
use serde_json::Value;
use tokio::io::{AsyncRead, AsyncReadExt, AsyncWrite};
use tokio::net::{TcpListener, TcpStream};
use tokio::task::{JoinHandle, JoinSet};
use tokio_rustls::TlsAcceptor;

/// A running provider. Dropping it closes its connections.
pub struct Provider {
    pub address: SocketAddr,
    /// `http://127.0.0.1:port`, or `https://` for one with TLS.
    pub url: String,
    seen: Arc<Mutex<Vec<Seen>>>,
    task: JoinHandle<()>,
}

/// A request as the provider got it.
#[derive(Clone, Debug)]
pub struct Seen {
    pub method: String,
    pub host: String,
    /// The path and the query, as spelled.
    pub target: String,
    pub version: http::Version,
    pub headers: HeaderMap,
    pub body: Bytes,
    /// The DER of the client's certificate.
    pub certificate: Option<Vec<u8>>,
}

/// A reply to give.
pub struct Mock {
    status: u16,
    headers: HeaderMap,
    body: BoxStream<'static, io::Result<Bytes>>,
}

type Handler = Arc<dyn Fn(Seen) -> BoxFuture<'static, Mock> + Send + Sync>;

impl Provider {
    pub fn start(answer: impl Fn(&Seen) -> Mock + Send + Sync + 'static) -> Self {
        Self::serve(None, move |seen| ready(answer(&seen)))
    }

    /// The same over TLS, with a certificate for `hosts` from the tests' authority.
    pub fn start_tls(
        hosts: &[&str],
        answer: impl Fn(&Seen) -> Mock + Send + Sync + 'static,
    ) -> Self {
        Self::serve(Some(super::tls::acceptor(hosts)), move |seen| ready(answer(&seen)))
    }

    /// One that gives the same JSON to every request.
    pub fn answering(body: Value) -> Self {
        Self::start(move |_| Mock::json(&body))
    }

    /// One whose answers may wait.
    pub fn serve<F: Future<Output = Mock> + Send + 'static>(
        tls: Option<TlsAcceptor>,
        answer: impl Fn(Seen) -> F + Send + Sync + 'static,
    ) -> Self {
        let (seen, scheme) =
            (Arc::<Mutex<Vec<Seen>>>::default(), if tls.is_some() { "https" } else { "http" });
        let log = seen.clone();
        let handler: Handler = Arc::new(move |request| {
            log.lock().unwrap().push(request.clone());
            answer(request).boxed()
        });
        let mut provider = Self::sockets(move |tcp| {
            let (tls, handler) = (tls.clone(), handler.clone());
            async move {
                let Some(tls) = tls else { return speak_http(tcp, None, handler).await };
                if let Ok(tls) = tls.accept(tcp).await {
                    let certificate =
                        tls.get_ref().1.peer_certificates().map(|chain| chain[0].to_vec());
                    speak_http(tls, certificate, handler).await;
                }
            }
        });
        (provider.seen, provider.url) = (seen, format!("{scheme}://{}", provider.address));
        provider
    }

    /// One that does what it likes with each connection.
    pub fn sockets<F: Future<Output = ()> + Send + 'static>(
        talk: impl Fn(TcpStream) -> F + Send + 'static,
    ) -> Self {
        let listener =
            TcpListener::from_std(culvert_proxy::server::listener::bind("127.0.0.1:0").unwrap())
                .unwrap();
        let address = listener.local_addr().unwrap();
        let task = tokio::spawn(async move {
            let mut connections = JoinSet::new();
            while let Ok((tcp, _)) = listener.accept().await {
                tcp.set_nodelay(true).unwrap();
                connections.spawn(talk(tcp));
            }
        });
        Self { address, url: format!("http://{address}"), seen: Arc::default(), task }
    }

    /// One that reads a request's head, writes `bytes` as they are, and hangs up.
    pub fn writing(bytes: impl Into<Bytes>) -> Self {
        let bytes = bytes.into();
        Self::sockets(move |mut tcp| {
            let bytes = bytes.clone();
            async move {
                read_head(&mut tcp).await;
                drop(tokio::io::AsyncWriteExt::write_all(&mut tcp, &bytes).await);
            }
        })
    }

    pub fn seen(&self) -> Vec<Seen> {
        self.seen.lock().unwrap().clone()
    }

    pub fn last(&self) -> Seen {
        self.seen.lock().unwrap().last().expect("the provider got no request").clone()
    }
}

impl Drop for Provider {
    fn drop(&mut self) {
        self.task.abort();
    }
}

/// Reads up to the end of a request's head.
pub async fn read_head(tcp: &mut TcpStream) -> String {
    let mut head = Vec::new();
    while !head.ends_with(b"\r\n\r\n")
        && let Ok(byte) = tcp.read_u8().await
    {
        head.push(byte);
    }
    String::from_utf8_lossy(&head).into_owned()
}

async fn speak_http(
    io: impl AsyncRead + AsyncWrite + Unpin + Send + 'static,
    certificate: Option<Vec<u8>>,
    handler: Handler,
) {
    let service = hyper::service::service_fn(move |request: http::Request<Incoming>| {
        let (certificate, handler) = (certificate.clone(), handler.clone());
        async move {
            let (head, body) = request.into_parts();
            let host = head
                .uri
                .authority()
                .map(|host| host.as_str())
                .or_else(|| head.headers.get("host")?.to_str().ok());
            let (method, host, target) = (
                head.method.to_string(),
                host.unwrap().to_owned(),
                head.uri.path_and_query().unwrap().to_string(),
            );
            let body = body.collect().await?.to_bytes();
            let mock = handler(Seen {
                method,
                host,
                target,
                version: head.version,
                headers: head.headers,
                body,
                certificate,
            })
            .await;
            let chunks = mock.body.take(if head.method == "HEAD" { 0 } else { usize::MAX });
            let mut response = http::Response::new(StreamBody::new(chunks.map_ok(Frame::data)));
            (*response.status_mut(), *response.headers_mut()) =
                (mock.status.try_into().unwrap(), mock.headers);
            Ok::<_, hyper::Error>(response)
        }
    });
    drop(Builder::new(TokioExecutor::new()).serve_connection(TokioIo::new(io), service).await);
}

impl Seen {
    pub fn path(&self) -> &str {
        self.target.split('?').next().unwrap()
    }

    /// A query parameter, decoded.
    pub fn param(&self, name: &str) -> Option<String> {
        decoded(self.target.split_once('?')?.1.as_bytes(), name)
    }

    /// A query parameter that is a number.
    pub fn number(&self, name: &str) -> Option<usize> {
        self.param(name).map(|text| text.parse().unwrap())
    }

    /// A member of a form body, decoded.
    pub fn form(&self, name: &str) -> Option<String> {
        decoded(&self.body, name)
    }

    pub fn header(&self, name: &str) -> Option<&str> {
        self.headers.get(name).map(|value| value.to_str().unwrap())
    }

    pub fn text(&self) -> String {
        String::from_utf8_lossy(&self.body).into_owned()
    }

    /// The body as JSON, or null.
    pub fn json(&self) -> Value {
        serde_json::from_slice(&self.body).unwrap_or_default()
    }
}

fn decoded(pairs: &[u8], name: &str) -> Option<String> {
    url::form_urlencoded::parse(pairs)
        .find(|(key, _)| key == name)
        .map(|(_, value)| value.into_owned())
}

impl Mock {
    pub fn json(body: impl serde::Serialize) -> Self {
        Self::bytes("application/json", serde_json::to_vec(&body).unwrap())
    }

    /// A body with a length.
    pub fn bytes(content_type: &str, body: impl Into<Bytes>) -> Self {
        let body = body.into();
        Self::stream(content_type, stream::iter([Ok(body.clone())]))
            .header("content-length", body.len())
    }

    /// A body with no length. An error drops the connection.
    pub fn stream(
        content_type: &str,
        chunks: impl Stream<Item = io::Result<Bytes>> + Send + 'static,
    ) -> Self {
        Self { status: 200, headers: HeaderMap::new(), body: chunks.boxed() }
            .header("content-type", content_type)
    }

    /// A body that leaves in these pieces, each in a write of its own.
    pub fn chunks(content_type: &str, chunks: Vec<Bytes>) -> Self {
        Self::stream(
            content_type,
            stream::iter(chunks).then(|chunk| tokio::task::yield_now().map(|()| Ok(chunk))),
        )
    }

    pub fn status(self, status: u16) -> Self {
        Self { status, ..self }
    }

    /// Adds a header.
    pub fn header(mut self, name: &str, value: impl ToString) -> Self {
        self.headers
            .append(http::HeaderName::try_from(name).unwrap(), value.to_string().parse().unwrap());
        self
    }
}
