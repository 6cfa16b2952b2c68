//! An HTTP client that sends a path exactly as it is written, on a connection of its own.

use bytes::Bytes;
use futures_util::future::BoxFuture;
use http::{HeaderMap, Request, Response};
use http_body_util::{BodyExt, Full};
use hyper::body::Incoming;
use hyper::client::conn::{http1, http2};
use hyper_util::rt::{TokioExecutor, TokioIo};
use serde_json::Value;
use tokio::io::{AsyncRead, AsyncReadExt, AsyncWrite, AsyncWriteExt};
use tokio::net::TcpStream;

/// The preface of an HTTP/2 connection, and an empty frame of settings.
pub const HTTP2_OPENING: &[u8] = b"PRI * HTTP/2.0\r\n\r\nSM\r\n\r\n\0\0\0\x04\0\0\0\0\0";

/// A request. Awaiting it gives the whole reply.
#[derive(Clone)]
#[must_use]
pub struct Call {
    method: String,
    origin: String,
    path: String,
    headers: HeaderMap,
    body: Bytes,
    is_http2: bool,
}

#[derive(Debug)]
pub struct Reply {
    pub status: u16,
    pub headers: HeaderMap,
    pub body: Bytes,
}

impl Call {
    pub fn new(method: &str, origin: &str, path: &str) -> Self {
        Self {
            method: method.into(),
            origin: origin.into(),
            path: path.into(),
            headers: HeaderMap::new(),
            body: Bytes::new(),
            is_http2: false,
        }
    }

    /// Sets a header, in place of an earlier one.
    pub fn header(mut self, name: &str, value: &str) -> Self {
        self.headers.insert(http::HeaderName::try_from(name).unwrap(), value.parse().unwrap());
        self
    }

    pub fn token(self, token: &str) -> Self {
        self.header("authorization", &format!("Bearer {token}"))
    }

    pub fn anonymous(mut self) -> Self {
        self.headers.remove("authorization");
        self
    }

    pub fn body(self, content_type: &str, body: impl Into<Bytes>) -> Self {
        Self { body: body.into(), ..self.header("content-type", content_type) }
    }

    pub fn json(self, body: &Value) -> Self {
        self.body("application/json", body.to_string())
    }

    pub fn http2(self) -> Self {
        Self { is_http2: true, ..self }
    }

    /// The reply as soon as its head has come.
    pub async fn open(self) -> anyhow::Result<Response<Incoming>> {
        let (scheme, authority) = self.origin.split_once("://").unwrap();
        let tcp = TcpStream::connect(authority).await?;
        tcp.set_nodelay(true)?;
        match scheme {
            "https" => self.clone().send_on(super::tls::connect(tcp, self.is_http2).await?).await,
            _ => self.send_on(tcp).await,
        }
    }

    /// The whole reply, or an error if the connection or the body broke.
    pub async fn try_send(self) -> anyhow::Result<Reply> {
        let (head, body) = self.open().await?.into_parts();
        Ok(Reply {
            status: head.status.as_u16(),
            headers: head.headers,
            body: body.collect().await?.to_bytes(),
        })
    }

    async fn send_on(
        self,
        io: impl AsyncRead + AsyncWrite + Unpin + Send + 'static,
    ) -> anyhow::Result<Response<Incoming>> {
        let uri = if self.is_http2 { format!("{}{}", self.origin, self.path) } else { self.path };
        let mut request =
            Request::builder().method(&*self.method).uri(uri).body(Full::new(self.body))?;
        *request.headers_mut() = self.headers;
        if self.is_http2 {
            let (mut sender, connection) =
                http2::handshake(TokioExecutor::new(), TokioIo::new(io)).await?;
            tokio::spawn(connection);
            return Ok(sender.send_request(request).await?);
        }
        request
            .headers_mut()
            .entry("host")
            .or_insert(self.origin.split_once("://").unwrap().1.parse()?);
        let (mut sender, connection) = http1::handshake(TokioIo::new(io)).await?;
        tokio::spawn(connection);
        Ok(sender.send_request(request).await?)
    }
}

impl IntoFuture for Call {
    type Output = Reply;
    type IntoFuture = BoxFuture<'static, Reply>;

    fn into_future(self) -> Self::IntoFuture {
        Box::pin(async { self.try_send().await.unwrap() })
    }
}

impl Reply {
    pub fn text(&self) -> String {
        String::from_utf8_lossy(&self.body).into_owned()
    }

    pub fn header(&self, name: &str) -> Option<&str> {
        self.headers.get(name).map(|value| value.to_str().unwrap())
    }

    /// The JSON body of a reply that must have `status`.
    #[track_caller]
    pub fn expect(&self, status: u16) -> Value {
        assert_eq!(self.status, status, "{:.600}", self.text());
        serde_json::from_slice(&self.body)
            .unwrap_or_else(|error| panic!("{error}: {:.600}", self.text()))
    }

    /// The message of a reply that must be the error `code`.
    #[track_caller]
    pub fn expect_error(&self, status: u16, code: &str) -> String {
        let error = self.expect(status);
        assert_eq!(
            (&error["code"], &error["statusCode"]),
            (&code.into(), &status.into()),
            "{error}"
        );
        assert_eq!(error["request_id"].as_str(), self.header("x-request-id"));
        error["message"].as_str().unwrap().to_owned()
    }
}

/// Sends `bytes` to `origin` as they are, and reads until the other side closes.
pub async fn exchange_bytes(origin: &str, bytes: &[u8]) -> String {
    let mut tcp = TcpStream::connect(origin.split_once("://").unwrap().1).await.unwrap();
    // The server may answer and close before it has taken everything.
    drop(tcp.write_all(bytes).await);
    let mut reply = Vec::new();
    drop(tcp.read_to_end(&mut reply).await);
    String::from_utf8_lossy(&reply).into_owned()
}
