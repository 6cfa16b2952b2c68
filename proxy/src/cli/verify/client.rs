//! The caller of the server under test. Every request carries marks in its headers, and is
//! remembered so that the report can say which routes were reached.

use std::cell::RefCell;
use std::collections::HashMap;
use std::fs;

use anyhow::{Context, Result, ensure};
use bytes::Bytes;
use http::{HeaderMap, HeaderName, Method};
use serde_json::{Value, json};
use tokio::io::{AsyncReadExt, AsyncWriteExt};
use tokio::net::TcpStream;
use tokio_rustls::TlsConnector;

use super::marks::Marks;
use super::provider::Providers;
use super::server::Scratch;
use crate::body::{Body, header_text};
use crate::cli::arguments::default_limits;
use crate::cli::terminal::explain;
use crate::upstream::tls::Tls;
use crate::upstream::{Dialer, Guard, Request, Response, Target, Upstream};

pub struct TestClient<'a> {
    pub marks: &'a Marks,
    pub providers: &'a Providers,
    pub url: &'a str,
    upstream: Upstream,
    tls: TlsConnector,
    sent: RefCell<Vec<Sent>>,
}

/// A request that was answered.
#[derive(Clone)]
pub struct Sent {
    pub method: Method,
    pub request_id: String,
    pub succeeded: bool,
}

/// A request that is yet to be sent.
#[must_use]
pub struct TestRequest<'a> {
    client: &'a TestClient<'a>,
    method: Method,
    path: String,
    headers: Vec<(&'static str, String)>,
    body: Bytes,
}

/// A reply, with as much of its body as came.
pub struct TestResponse {
    pub status: u16,
    pub headers: HeaderMap,
    pub body: Bytes,
}

impl<'a> TestClient<'a> {
    pub fn new(
        url: &'a str,
        marks: &'a Marks,
        providers: &'a Providers,
        scratch: &Scratch,
    ) -> Result<Self> {
        let tls =
            Tls::new(Some(&fs::read(scratch.path("cert.pem"))?)).map_err(anyhow::Error::msg)?;
        let connector = tls.connector(None).map_err(explain)?;
        let dialer = Dialer::new(Guard::new(vec!["127.0.0.1/32".parse()?]), tls, HashMap::new());
        let upstream = Upstream::new(dialer, default_limits()?);
        Ok(Self { marks, providers, url, upstream, tls: connector, sent: RefCell::default() })
    }

    /// A request with the operator's token, over HTTP/2.
    pub fn request(&self, method: Method, path: impl Into<String>) -> TestRequest<'_> {
        let mut headers =
            vec![("authorization", format!("Bearer {}", self.marks.operator_token()))];
        for name in
            ["user-agent", "cookie", "referer", "x-request-id", "idempotency-key", "x-marked"]
        {
            headers.push((name, self.marks.payload.clone()));
        }
        TestRequest { client: self, method, path: path.into(), headers, body: Bytes::new() }
    }

    pub fn get(&self, path: impl Into<String>) -> TestRequest<'_> {
        self.request(Method::GET, path)
    }

    pub fn post(&self, path: impl Into<String>, body: Value) -> TestRequest<'_> {
        self.request(Method::POST, path).json(body)
    }

    pub fn delete(&self, path: impl Into<String>) -> TestRequest<'_> {
        self.request(Method::DELETE, path)
    }

    /// Makes an account of `integration` with a marked API key, and gives its id.
    pub async fn account(&self, integration: &str) -> Result<String> {
        self.account_with(integration, "bearer", json!({"api_key": self.marks.credential})).await
    }

    pub async fn account_with(
        &self,
        integration: &str,
        method: &str,
        context: Value,
    ) -> Result<String> {
        let account = json!({"integration_name": integration, "authentication_method": method, "context": context});
        self.post("/integrated-account", account).expect(201).await?.text_at("/id")
    }

    /// Sends `bytes` as they are in place of HTTP/1.1, stops sending, and gives what came back.
    pub async fn send_bytes(&self, bytes: &[u8]) -> Result<String> {
        let tcp = TcpStream::connect(self.url.trim_start_matches("https://")).await?;
        let mut tls = self.tls.with_alpn(Vec::new()).connect("127.0.0.1".try_into()?, tcp).await?;
        tls.write_all(bytes).await?;
        let mut reply = Vec::new();
        // The server closes the connection, and need not do so politely.
        let _ = tls.read_to_end(&mut reply).await;
        Ok(String::from_utf8_lossy(&reply).into_owned())
    }

    pub fn sent(&self) -> Vec<Sent> {
        self.sent.borrow().clone()
    }
}

impl TestRequest<'_> {
    /// Sets a header, in place of an earlier one.
    pub fn header(mut self, name: &'static str, value: impl Into<String>) -> Self {
        self.headers.push((name, value.into()));
        self
    }

    pub fn account(self, id: &str) -> Self {
        self.header("x-integrated-account-id", id)
    }

    pub fn body(self, content_type: &str, body: impl Into<Bytes>) -> Self {
        Self { body: body.into(), ..self.header("content-type", content_type) }
    }

    pub fn json(self, body: Value) -> Self {
        self.body("application/json", body.to_string())
    }

    /// The reply, which must have `status`: a path that was not taken would prove nothing.
    pub async fn expect(self, status: u16) -> Result<TestResponse> {
        let request = format!("{} {:.100}", self.method, self.path);
        let answer = self.send().await.with_context(|| request.clone())?;
        let body = String::from_utf8_lossy(&answer.body);
        ensure!(
            answer.status == status,
            "{request} gave {}, not {status}: {body:.400}",
            answer.status
        );
        Ok(answer)
    }

    pub async fn send(self) -> Result<TestResponse> {
        let Response { status, headers, mut body } = self.open().await?;
        let body = body.read(usize::MAX).await.unwrap_or_default();
        Ok(TestResponse { status: status.as_u16(), headers, body })
    }

    /// The reply as soon as its head has come.
    pub async fn open(self) -> Result<Response> {
        let Self { client, method, path, headers, body } = self;
        let mut target = Target::parse(client.url).map_err(explain)?;
        target.path = path;
        let mut request = Request::new(method.clone(), target);
        for (name, value) in headers {
            request.headers.insert(HeaderName::from_static(name), value.try_into()?);
        }
        request.body = Body::Whole(body);
        let response = client.upstream.send(request).await.map_err(explain)?;
        let request_id = header_text(&response.headers, "x-request-id").unwrap_or_default().into();
        let succeeded = response.status.as_u16() < 400;
        client.sent.borrow_mut().push(Sent { method, request_id, succeeded });
        Ok(response)
    }
}

impl TestResponse {
    /// The string at the JSON `pointer` of the body.
    pub fn text_at(&self, pointer: &str) -> Result<String> {
        let body: Value = serde_json::from_slice(&self.body)?;
        let text = body.pointer(pointer).and_then(Value::as_str);
        Ok(text.with_context(|| format!("a reply has no {pointer}"))?.to_owned())
    }
}
