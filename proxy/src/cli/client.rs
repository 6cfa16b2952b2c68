//! How commands speak to a running server.

use std::collections::{HashMap, HashSet};
use std::sync::Mutex;
use std::{env, fs};

use anyhow::{Context, Result, anyhow, bail};
use bytes::Bytes;
use culvert_config::template::encode_component;
use http::{HeaderValue, Method, header};
use secrecy::{ExposeSecret, SecretString};
use serde_json::Value;

use super::arguments::default_limits;
use super::terminal::{Output, explain};
use crate::body::{Body, JSON, header_text, to_json};
use crate::server::secrets::secret;
use crate::sync::lock;
use crate::upstream::draft::header_value;
use crate::upstream::tls::Tls;
use crate::upstream::{Dialer, Guard, Request, Response, Target, Upstream};
use crate::warning;
use crate::wire::query::pair;

/// A caller of one server.
pub struct Client {
    upstream: Upstream,
    url: String,
    token: SecretString,
    /// The warnings that have been printed, which each page or batch may repeat.
    warned: Mutex<HashSet<String>>,
}

impl Client {
    /// A caller of the server at `CULVERT_URL` (by default, where `serve` listens), with the token
    /// in `CULVERT_TOKEN` or `CULVERT_TOKEN_FILE`, trusting the authorities in `CULVERT_CA_FILE`.
    pub fn from_env() -> Result<Self> {
        let variable = |name| env::var_os(name).filter(|value| !value.is_empty());
        let url = variable("CULVERT_URL").unwrap_or_else(|| DEFAULT_URL.into());
        let token = secret("CULVERT_TOKEN")?
            .context("set CULVERT_TOKEN, or CULVERT_TOKEN_FILE, to an API token of the server")?;
        let roots = variable("CULVERT_CA_FILE")
            .map(|path| {
                fs::read(&path)
                    .with_context(|| format!("CULVERT_CA_FILE: cannot read {}", path.display()))
            })
            .transpose()?;
        let token = token.expose_secret().trim().into();
        Self::new(url.to_string_lossy().trim(), token, roots.as_deref())
    }

    /// A caller of the server at `url`, trusting the PEM `roots` beside the system's.
    pub fn new(url: &str, token: SecretString, roots: Option<&[u8]>) -> Result<Self> {
        // The address is the user's own choice, so the guard has nothing to refuse.
        let anywhere = Guard::new(vec!["0.0.0.0/0".parse()?, "::/0".parse()?]);
        let dialer =
            Dialer::new(anywhere, Tls::new(roots).map_err(|cause| anyhow!(cause))?, HashMap::new());
        Ok(Self {
            upstream: Upstream::new(dialer, default_limits()?),
            url: url.trim_end_matches('/').to_owned(),
            token,
            warned: Mutex::default(),
        })
    }

    /// Sends a request, and returns when the reply's head has come.
    pub async fn send(&self, method: Method, path: &str, body: Option<&Value>) -> Result<Response> {
        self.send_bytes(method, path, body.map(|body| (JSON, to_json(body).into()))).await
    }

    /// The same for a body of any content type.
    pub async fn send_bytes(
        &self,
        method: Method,
        path: &str,
        body: Option<(HeaderValue, Bytes)>,
    ) -> Result<Response> {
        let mut target = Target::parse(&self.url)
            .map_err(|_| anyhow!("{} is not an http:// or https:// URL", self.url))?;
        target.descend(path);
        let mut request = Request::new(method, target);
        request.headers.insert(
            header::AUTHORIZATION,
            header_value(format!("Bearer {}", self.token.expose_secret())).map_err(explain)?,
        );
        if let Some((content_type, body)) = body {
            request.headers.insert(header::CONTENT_TYPE, content_type);
            request.body = Body::Whole(body);
        }
        let response = (self.upstream.send(request).await.map_err(explain))
            .with_context(|| format!("cannot reach Culvert at {}", self.url))?;
        if let Some(warning) = header_text(&response.headers, warning::HEADER)
            && lock(&self.warned).insert(warning.to_owned())
        {
            eprintln!("warning: {warning}");
        }
        Ok(response)
    }

    /// The JSON reply to a request. A failure is an error with the server's message.
    pub async fn json(&self, method: Method, path: &str, body: Option<&Value>) -> Result<Value> {
        read_json(&mut self.send(method, path, body).await?).await
    }

    /// Every item of a management list, narrowed by the `filters` that are given.
    pub async fn list(&self, path: &str, filters: &[(&str, Option<String>)]) -> Result<Vec<Value>> {
        let mut items = Vec::new();
        let keep = |page| {
            items.extend(page);
            Ok(())
        };
        self.each_page(path, filters, keep).await.map(|()| items)
    }

    /// The same, handed to `take` a page at a time.
    pub async fn each_page(
        &self,
        path: &str,
        filters: &[(&str, Option<String>)],
        mut take: impl FnMut(Vec<Value>) -> Result<()>,
    ) -> Result<()> {
        let given = filters.iter().filter_map(|(name, value)| Some(pair(name, value.as_ref()?)));
        let query = given.chain(["limit=1000".to_owned()]).collect::<Vec<_>>().join("&");
        let mut cursor = String::new();
        loop {
            let target = format!("{path}?{query}&{}", pair("next_cursor", &cursor));
            let page = self.json(Method::GET, &target, None).await?;
            take(page["result"].as_array().context("the reply is not a list")?.clone())?;
            match page["next_cursor"].as_str() {
                Some(next) => cursor = next.to_owned(),
                None => return Ok(()),
            }
        }
    }

    /// Deletes the items `ids` of the collection at `path`, in order. Prints those that went under
    /// `heading`, also when one of them fails.
    pub async fn delete_each(
        &self,
        path: &str,
        ids: &[String],
        heading: &'static str,
        output: Output,
    ) -> Result<()> {
        let (deleted, outcome) = self.delete_all(path, ids, "").await;
        if !deleted.is_empty() {
            output.print(&deleted.into(), &[(heading, "id")])?;
        }
        outcome
    }

    /// The replies to those deletions, each with `query`, and the failure that ended them if one did.
    pub async fn delete_all(
        &self,
        path: &str,
        ids: &[String],
        query: &str,
    ) -> (Vec<Value>, Result<()>) {
        let mut deleted = Vec::new();
        for id in ids {
            let path = format!("{path}/{}{query}", encode_component(id).collect::<String>());
            match self.json(Method::DELETE, &path, None).await {
                Ok(reply) => deleted.push(reply),
                Err(error) => return (deleted, Err(error.context(id.clone()))),
            }
        }
        (deleted, Ok(()))
    }
}

/// The JSON body of `response`. A failure is an error with the server's message.
pub async fn read_json(response: &mut Response) -> Result<Value> {
    let bytes = response.body.read(usize::MAX).await.map_err(explain)?;
    let not_ours = || format!("the server answered {}, and not in JSON", response.status);
    let value = crate::records::to_value(&bytes).with_context(not_ours)?;
    match (&value["code"], &value["message"]) {
        _ if response.status.is_success() => Ok(value),
        (Value::String(code), Value::String(message)) => {
            bail!("{message} ({} {code})", response.status.as_u16())
        }
        _ => bail!("the server answered {}", response.status),
    }
}

pub const SERVER_HELP: &str = "\
The server comes by variable:
  CULVERT_URL      Its address [default: http://127.0.0.1:8080]
  CULVERT_TOKEN    An API token; or CULVERT_TOKEN_FILE
  CULVERT_CA_FILE  Certificate authorities to trust, beside the system's";

const DEFAULT_URL: &str = "http://127.0.0.1:8080";
