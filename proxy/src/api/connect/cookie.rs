//! State that one browser carries. It is a sealed ticket, so any replica can read it and nobody
//! can forge it.

use std::time::Duration;

use base64::prelude::*;
use http::{HeaderMap, HeaderValue, header};
use jiff::Timestamp;
use serde::Serialize;
use serde::de::DeserializeOwned;
use zeroize::Zeroizing;

use crate::api::App;
use crate::body::to_json;
use crate::error::{Error, Result};
use crate::time::after;

/// The cookie of one purpose and subject. Each subject has its own, so two tabs do not collide.
pub struct Cookie<'a> {
    app: &'a App,
    name: String,
    binding: String,
    is_secure: bool,
}

impl<'a> Cookie<'a> {
    pub fn new(app: &'a App, purpose: &str, subject: &str) -> Self {
        let is_secure = app.public_url.starts_with("https:");
        // With this prefix, a browser lets no neighbouring host set the cookie.
        let prefix = if is_secure { "__Host-" } else { "" };
        let tag: String = subject.chars().filter(char::is_ascii_alphanumeric).take(8).collect();
        let name = format!("{prefix}culvert_{purpose}_{tag}");
        Self { app, name, binding: format!("connect/{purpose}/{subject}"), is_secure }
    }

    /// The header that gives the browser `value` for `life`.
    pub fn set(&self, value: &impl Serialize, life: Duration) -> Result<HeaderMap> {
        let plain = Zeroizing::new(to_json(&(after(Timestamp::now(), life), value)));
        let ticket = self.app.engine.store.vault.seal_ticket(self.binding.as_bytes(), &plain);
        let ticket = BASE64_URL_SAFE_NO_PAD.encode(ticket);
        if ticket.len() > MAX_TICKET_BYTES {
            return Err(Error::invalid("what was typed is too long to carry through a consent"));
        }
        Ok(self.header(&ticket, life))
    }

    /// The header that makes the browser forget it.
    pub fn clear(&self) -> HeaderMap {
        self.header("", Duration::ZERO)
    }

    /// The value that a request brought, unless its time is up.
    pub fn read<T: DeserializeOwned>(&self, headers: &HeaderMap) -> Option<T> {
        let lines = headers.get_all(header::COOKIE).iter();
        lines.flat_map(|line| line.as_bytes().split(|byte| *byte == b';')).find_map(|pair| {
            let ticket =
                pair.trim_ascii().strip_prefix(self.name.as_bytes())?.strip_prefix(b"=")?;
            let ticket = BASE64_URL_SAFE_NO_PAD.decode(ticket).ok()?;
            let plain =
                self.app.engine.store.vault.open_ticket(self.binding.as_bytes(), &ticket)?;
            let (end, value): (Timestamp, T) = serde_json::from_slice(&plain).ok()?;
            (Timestamp::now() < end).then_some(value)
        })
    }

    fn header(&self, text: &str, life: Duration) -> HeaderMap {
        let (name, seconds) = (&self.name, life.as_secs());
        let secure = if self.is_secure { "; Secure" } else { "" };
        // `Strict` would hold it back on the way home from the provider.
        let line =
            format!("{name}={text}; Max-Age={seconds}; Path=/; HttpOnly; SameSite=Lax{secure}");
        HeaderValue::try_from(line).map(|line| (header::SET_COOKIE, line)).into_iter().collect()
    }
}

/// Browsers drop a cookie of more than 4,096 bytes.
const MAX_TICKET_BYTES: usize = 4000;
