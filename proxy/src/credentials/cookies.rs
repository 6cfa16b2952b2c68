//! The cookies of one short session with one origin. No IO.
//!
//! They go back only to the origin that set them, so `Domain` and `Path` are not read.

use std::collections::BTreeMap;

use http::{HeaderMap, header};
use serde::{Deserialize, Serialize};

use super::attach::set_secret_header;
use crate::body::header_text;
use crate::error::Result;
use crate::upstream::Request;

/// Values by name. It has no `Debug`, since a cookie can stand for the credential.
#[derive(Default, Serialize, Deserialize)]
#[serde(transparent)]
pub struct Cookies(pub BTreeMap<String, String>);

impl Cookies {
    /// The cookies that a reply sets.
    pub fn set_by(headers: &HeaderMap) -> Self {
        let mut cookies = Self::default();
        cookies.update(headers);
        cookies
    }

    /// Takes the `Set-Cookie` lines of a reply (RFC 6265 §5.2).
    pub fn update(&mut self, headers: &HeaderMap) {
        for line in headers.get_all(header::SET_COOKIE).iter().filter_map(|it| it.to_str().ok()) {
            let (pair, attributes) = line.split_once(';').unwrap_or((line, ""));
            let Some((name, value)) = pairs(pair).next() else { continue };
            let is_expired = pairs(attributes).any(|(name, age)| {
                name.eq_ignore_ascii_case("max-age") && age.parse().is_ok_and(|age: i64| age <= 0)
            });
            match is_expired || value.is_empty() {
                true => self.0.remove(name),
                false => self.0.insert(name.to_owned(), value.to_owned()),
            };
        }
    }

    /// Puts them on `request`, after those of its own that have other names (RFC 6265 §5.4).
    pub fn add_to(&self, request: &mut Request) -> Result<()> {
        if self.0.is_empty() {
            return Ok(());
        }
        let own = pairs(header_text(&request.headers, header::COOKIE).unwrap_or_default());
        let all = (own.filter(|(name, _)| !self.0.contains_key(*name)))
            .chain(self.0.iter().map(|(name, value)| (name.as_str(), value.as_str())));
        let line = all.map(|(name, value)| [name, "=", value].concat()).collect::<Vec<_>>();
        set_secret_header(request, &header::COOKIE, line.join("; "))
    }
}

fn pairs(text: &str) -> impl Iterator<Item = (&str, &str)> {
    let pairs = text.split(';').filter_map(|pair| pair.split_once('='));
    pairs.map(|(name, value)| (name.trim(), value.trim())).filter(|(name, _)| !name.is_empty())
}
