//! `/origin`, and every path of `--sdk-listen`: the provider's host, for the provider's own SDK.

mod token;

use std::sync::Arc;

use http::header;
use http::request::Parts;

use super::caller::{redeem, unauthorized};
use super::{Api, data, is_under};
use crate::body::{Body, HELD_BYTES, Reply, header_text};
use crate::call::RawCall;
use crate::error::{Code, Result};
use crate::log::RequestLog;

/// Where a listener serves the provider's host.
#[derive(Clone)]
pub(crate) struct Mount {
    /// What its paths start with.
    prefix: &'static str,
    /// The URL that the listener is bound to.
    listening_url: Arc<str>,
    /// Where callers reach the listener, if the operator has said.
    public_url: Option<Arc<str>>,
}

impl Mount {
    /// At `/origin`, among the other routes.
    pub fn beside_routes(listening_url: &str, public_url: Option<&str>) -> Self {
        let (listening_url, public_url) = (listening_url.into(), public_url.map(Arc::from));
        Self { prefix: PATH, listening_url, public_url }
    }

    /// At every path.
    pub fn at_root(listening_url: &str) -> Self {
        Self { prefix: "", listening_url: listening_url.into(), public_url: None }
    }

    pub(super) fn holds(&self, path: &str) -> bool {
        self.prefix.is_empty() || is_under(path, self.prefix)
    }

    /// Its URL for the sender of `head`. What the sender claims here misleads nobody else.
    fn url_for(&self, head: &Parts) -> String {
        let host = header_text(&head.headers, header::HOST).and_then(|host| host.parse().ok());
        let host = head.uri.authority().cloned().or(host);
        let is_https = self.listening_url.starts_with("https:")
            || header_text(&head.headers, "x-forwarded-proto") == Some("https");
        match (&self.public_url, host) {
            (Some(url), _) => format!("{url}{}", self.prefix),
            (None, Some(host)) if is_https => format!("https://{host}{}", self.prefix),
            (None, Some(host)) => format!("http://{host}{}", self.prefix),
            (None, None) => format!("{}{}", self.listening_url, self.prefix),
        }
    }
}

impl Api {
    pub(super) async fn respond_to_sdk(
        &self,
        mut head: Parts,
        mut body: Body,
        request_log: &RequestLog,
    ) -> Result<Reply> {
        let engine = &self.app.engine;
        request_log.note(|entry| entry.route = Some(PATH.into()));
        let mut secret = token::in_head(&head);
        if secret.is_none() {
            body = body.whole_if_within(HELD_BYTES).await?;
            secret = token::in_body(&body);
        }
        let secret = secret.ok_or_else(|| unauthorized(NO_TOKEN))?;
        let token = redeem(&engine.store, &self.operator, &secret).await?;
        self.note_caller(&token, request_log);
        let caller = &token.authority;
        if !caller.sdk {
            return Err(Code::Forbidden.error(NO_SDK_TOKEN));
        }

        let own_url = self.origin.url_for(&head);
        token::remove_from_head(&mut head, &secret)?;
        let session =
            engine.open_session(caller, &data::account_id(caller, &head)?, request_log).await?;
        let body = token::remove_from_body(&session, &head.headers, body, &secret).await?;
        // Some SDKs join a base URL that ends in a slash to a path that starts with one.
        let path =
            format!("/{}", head.uri.path()[self.origin.prefix.len()..].trim_start_matches('/'));
        let (method, query, headers) = (head.method.clone(), head.uri.query(), &head.headers);
        let call = RawCall { method, path: &path, query, headers, body, wraps: false };
        session.origin(caller, call, &own_url).await
    }
}

pub(super) const PATH: &str = "/origin";
const NO_TOKEN: &str = "send an API token as the SDK's key, or as `Authorization: Bearer <token>`";
const NO_SDK_TOKEN: &str = "this needs a token that was made with `sdk: true` for one account, as by `culvert tokens create --sdk`";
