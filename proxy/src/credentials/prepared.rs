//! A credential that is rendered once, for the many calls that would each render the same.
//!
//! `attach` still decides what is sent and what is blanked. It runs on a request that never
//! leaves, and what it did there is written down as one flat text, to be kept sealed.

use std::ops::Range;

use culvert_config::Integration;
use culvert_config::auth::{Auth, Scheme};
use culvert_config::fields::sounds_secret;
use culvert_config::template::Variable;
use http::{HeaderName, HeaderValue};
use jiff::Timestamp;
use zeroize::Zeroizing;

use super::attach::attach_to_unsent;
use super::token::Token;
use crate::store::account::AccountSecrets;
use crate::upstream::{Request, Target};
use crate::wire::redact::Redactor;

/// Where a credential goes, and the places of its parts in its text. It holds no secret.
pub(crate) struct PreparedCredential {
    /// The account's base URL, whose host has passed `allowed_hosts`.
    pub base: Target,
    headers: Vec<(HeaderName, Range<usize>)>,
    /// What is blanked everywhere, and what only outside records.
    secrets: [Vec<Range<usize>>; 2],
    /// From then on, a call must see whether the token is to be renewed.
    usable_until: Option<Timestamp>,
}

impl PreparedCredential {
    /// The credential and its secret text, unless it can differ from one request to the next.
    pub fn new(
        integration: &Integration,
        auth: &Auth,
        context: &AccountSecrets,
    ) -> Option<(Self, Zeroizing<String>)> {
        let is_secret = |variable: &Variable| {
            integration.secrets.includes(variable.root())
                || variable.path().last().is_some_and(|key| sounds_secret(key))
        };
        if !is_only_headers(auth) || integration.base_url(auth).variables().any(is_secret) {
            return None;
        }
        let usable_until = match auth.token_source() {
            Some(_) => Some(Token::new(context).not_due_before()?),
            None => None,
        };
        let (unsent, redactor) = attach_to_unsent(integration, auth, context).ok()?;

        let mut text = Zeroizing::new(String::new());
        let mut place = |part: &[u8]| {
            let part = str::from_utf8(part).ok()?;
            let start = text.find(part).unwrap_or_else(|| {
                text.push_str(part);
                text.len() - part.len()
            });
            Some(start..start + part.len())
        };
        let headers = (unsent.headers.iter())
            .map(|(name, value)| Some((name.clone(), place(value.as_bytes())?)))
            .collect::<Option<_>>()?;
        let [everywhere, outside_records] =
            redactor.secrets().map(|secrets| secrets.map(&mut place).collect::<Option<_>>());
        let secrets = [everywhere?, outside_records?];
        Some((Self { base: unsent.target, headers, secrets, usable_until }, text))
    }

    /// Whether the token, if there is one, can be used without a look at it.
    pub fn is_usable(&self) -> bool {
        self.usable_until.is_none_or(|until| Timestamp::now() < until)
    }

    /// Does what `attach` would, from the opened `text`. `None` if `request` goes to another
    /// origin than the base URL's, which has not been approved.
    pub fn attach(&self, text: &[u8], request: &mut Request) -> Option<Redactor> {
        if request.target.origin() != self.base.origin() {
            return None;
        } else if self.base.is_http1_only() {
            request.target.require_http1();
        }
        let text = str::from_utf8(text).ok()?;
        for (name, place) in &self.headers {
            let mut value = HeaderValue::from_str(&text[place.clone()]).ok()?;
            value.set_sensitive(true);
            request.headers.insert(name, value);
        }
        let [everywhere, outside_records] =
            self.secrets.each_ref().map(|places| places.iter().map(|place| &text[place.clone()]));
        Some(Redactor::new(everywhere).and_outside_records(outside_records))
    }
}

/// Whether all that `auth` does to a request is to add the same headers.
fn is_only_headers(auth: &Auth) -> bool {
    let is_fixed = match auth.scheme {
        Scheme::Headers | Scheme::Bearer(_) | Scheme::Basic { .. } | Scheme::Token(_) => true,
        Scheme::Oauth1(_) | Scheme::Query(_) => false,
    };
    is_fixed
        && auth.client_certificate.is_none()
        && auth.ws_security.is_none()
        && auth.body().is_none()
        && auth.csrf().is_none()
}
