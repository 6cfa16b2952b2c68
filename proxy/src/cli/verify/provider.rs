//! The providers that the server under test calls, all on loopback. Whatever they say is marked.

use std::io::Write;
use std::net::SocketAddr;
use std::sync::Arc;
use std::time::Duration;
use std::{fs, future};

use anyhow::Result;
use bytes::Bytes;
use flate2::write::GzEncoder;
use futures_util::{StreamExt, stream};
use http::request::Parts;
use http::{HeaderMap, HeaderName, Method, StatusCode};
use serde_json::{Value, json};
use socket2::{Domain, Socket, Type};
use tokio::io::{AsyncReadExt, AsyncWriteExt};
use tokio::net::TcpListener;
use tokio::sync::watch;

use super::marks::Marks;
use super::server::Scratch;
use crate::body::{Body, Reply};
use crate::cli::arguments::default_limits;
use crate::error::{self, Error};
use crate::log::RequestLog;
use crate::random;
use crate::server::exchange::{Handler, Service};
use crate::server::listener::{self, bind};
use crate::server::tls::Certificate;

/// The running providers.
pub struct Providers {
    /// Speaks HTTP/1.1.
    pub plain: SocketAddr,
    /// Speaks HTTP/2 under TLS.
    tls: SocketAddr,
    /// Speaks no HTTP.
    garbled: SocketAddr,
    /// Holds a port on which nothing listens.
    down: Socket,
    _running: watch::Sender<bool>,
}

/// Answers `/api/{behaviour}`.
#[derive(Clone)]
struct Sample {
    payload: String,
    credential: String,
}

impl Providers {
    pub fn start(marks: &Marks, scratch: &Scratch) -> Result<Self> {
        let sample =
            Sample { payload: marks.payload.clone(), credential: marks.credential.clone() };
        let certificate = Certificate::load(&scratch.path("cert.pem"), &scratch.path("key.pem"))?;
        let ((running, shutdown), limits) = (watch::channel(false), default_limits()?);
        let serve = |tls| -> Result<SocketAddr> {
            let (socket, address) = listen()?;
            tokio::spawn(listener::serve(
                socket,
                tls,
                Service::new(sample.clone(), limits),
                shutdown.clone(),
            ));
            Ok(address)
        };
        let (plain, tls) = (serve(None)?, serve(Some(Arc::new(certificate).acceptor()?))?);
        let (socket, garbled) = listen()?;
        tokio::spawn(serve_malformed(socket, marks.payload.clone()));
        let down = Socket::new(Domain::IPV4, Type::STREAM, None)?;
        down.bind(&ANY_PORT.parse::<SocketAddr>()?.into())?;
        Ok(Self { plain, tls, garbled, down, _running: running })
    }

    /// The flags that lead the server here.
    pub fn flags(&self) -> Vec<String> {
        vec![format!("--resolve=misnamed.example={}", self.tls)]
    }

    /// Writes one integration file for each provider, and one more called `extra`.
    pub fn write_integrations(&self, scratch: &Scratch, extra: Option<&str>) -> Result<()> {
        let down = self.down.local_addr()?.as_socket().map_or(0, |address| address.port());
        let all = [
            (Some("plain"), format!("http://{}", self.plain)),
            (Some("tls"), format!("https://{}", self.tls)),
            (Some("misnamed"), "https://misnamed.example".to_owned()),
            (Some("garbled"), format!("http://{}", self.garbled)),
            (Some("down"), format!("http://127.0.0.1:{down}")),
            (extra, format!("http://{}", self.plain)),
        ];
        for (name, origin) in all.iter().filter_map(|(name, origin)| Some(((*name)?, origin))) {
            let file = include_str!("sample.yaml").replace("NAME", name).replace("ORIGIN", origin);
            fs::write(scratch.path(&format!("integrations/{name}.yaml")), file)?;
        }
        Ok(())
    }
}

impl Handler for Sample {
    async fn respond(&self, head: Parts, body: Body, _: &RequestLog) -> error::Result<Reply> {
        let (mark, body) = (&self.payload, body.read(usize::MAX, "the provider").await?);
        let mut segments = head.uri.path().split('/').skip(2);
        let (behaviour, id) = (segments.next().unwrap_or_default(), segments.next());
        let record = json!({"id": mark, "name": mark, mark: [mark]});
        let page = |next: Value| json!({"items": [record, {"id": 2, "name": mark}], "next": next});
        let echo =
            || json!({"error": mark, "you_sent": format!("{} {:?}", head.uri, head.headers)});
        let is_later_page = head.uri.query().is_some_and(|query| query.contains("after="));

        Ok(match behaviour {
            "token" if body.windows(7).any(|word| word == b"revoked") => {
                self.json(400, &json!({"error": "invalid_grant", "error_description": mark}))
            }
            "token" => {
                let token = || format!("{}-{}", self.credential, random::id());
                self.json(
                    200,
                    &json!({"access_token": token(), "refresh_token": token(), "expires_in": 3600}),
                )
            }
            // A transit engine, at `/v1/transit/`, whose ciphertext is the plaintext.
            "transit" => {
                let sent: Value = serde_json::from_slice(&body).unwrap_or_default();
                let data =
                    json!({"ciphertext": sent["plaintext"], "plaintext": sent["ciphertext"]});
                self.json(200, &json!({"data": data, "warnings": [mark]}))
            }
            "items" if id.is_some() || head.method != Method::GET => self.json(200, &record),
            "items" if is_later_page => {
                self.json(200, &json!({"items": [{"id": 3, "name": mark}]}))
            }
            "items" | "looping" => self.json(200, &page(json!(mark))),
            "leaving" => self.json(200, &page(json!(format!("https://misnamed.example/{mark}")))),
            "large" => self.json(200, &json!({"items": vec![&record; 3000]})),
            "xml" => self.reply(
                200,
                "text/xml",
                format!("<r><i a='{mark}'><{mark}>{mark}</{mark}></i></r>"),
            ),
            "csv" => self.reply(200, "text/csv", format!("id,{mark}\n{mark},\"{mark}\"\n")),
            "ndjson" => self.reply(200, "application/x-ndjson", format!("{record}\n{record}\n")),
            "gzip" => self.gzip(&page(Value::Null)),
            "malformed" => self.reply(200, "application/json", format!("{{\"items\": [{mark}")),
            "disguised" => self.json(200, &json!({"ok": false, "error": mark, "items": []})),
            "moved" => self.json(302, &echo()),
            "refusing" => self.json(401, &echo()),
            "limited" => self.json(429, &echo()),
            "stalling" => future::pending().await,
            "cut" => {
                let start = format!("{{\"items\": [{}", format!("{record},").repeat(3000));
                let end =
                    stream::once(tokio::time::sleep(PAUSE)).map(|()| Err(Error::invalid("cut")));
                Reply { body: Body::continuing(start.into(), end, None), ..self.json(200, &record) }
            }
            "events" => {
                let event = Bytes::from(format!("data: {mark}\n\n"));
                let more = stream::repeat(event.clone()).then(async |event| {
                    tokio::time::sleep(PAUSE).await;
                    Ok(event)
                });
                let body = Body::continuing(event, more, None);
                Reply { body, ..self.reply(200, "text/event-stream", Vec::new()) }
            }
            _ => self.json(500, &echo()),
        })
    }
}

impl Sample {
    fn reply(&self, status: u16, content_type: &str, body: impl Into<Bytes>) -> Reply {
        let marked = ["etag", "location", "set-cookie", "x-marked", "x-ratelimit-reset"];
        let headers = marked.map(|name| (name, &*self.payload)).into_iter();
        let headers: HeaderMap = (headers.chain([("content-type", content_type)]))
            .filter_map(|(name, value)| Some((HeaderName::from_static(name), value.parse().ok()?)))
            .collect();
        let status = StatusCode::from_u16(status).unwrap_or_default();
        Reply { status, headers, body: Body::Whole(body.into()) }
    }

    fn json(&self, status: u16, body: &Value) -> Reply {
        self.reply(status, "application/json", body.to_string())
    }

    fn gzip(&self, body: &Value) -> Reply {
        let mut encoder = GzEncoder::new(Vec::new(), flate2::Compression::fast());
        let packed = write!(encoder, "{body}").and_then(|()| encoder.finish());
        let mut reply = self.reply(200, "application/json", packed.unwrap_or_default());
        reply.headers.insert("content-encoding", http::HeaderValue::from_static("gzip"));
        reply
    }
}

async fn serve_malformed(listener: TcpListener, mark: String) {
    while let Ok((mut tcp, _)) = listener.accept().await {
        // The server may hang up at any point, which is its right.
        let _ = tcp.read(&mut [0; 4096]).await;
        let _ = tcp.write_all(format!("{mark} {mark}\r\n{mark}\r\n\r\n").as_bytes()).await;
    }
}

fn listen() -> Result<(TcpListener, SocketAddr)> {
    let listener = TcpListener::from_std(bind(ANY_PORT)?)?;
    let address = listener.local_addr()?;
    Ok((listener, address))
}

const ANY_PORT: &str = "127.0.0.1:0";
const PAUSE: Duration = Duration::from_millis(200);
