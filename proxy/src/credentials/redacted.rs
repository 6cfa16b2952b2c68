//! Marks the places on a request where [`attach`](super::attach()) would put the credential.
//!
//! No secret is put on the request and then searched for. So one that is short, encoded, signed or
//! written into the file is as safe as any other.

use std::iter;

use culvert_config::Integration;
use culvert_config::auth::{Auth, Scheme};
use culvert_config::template::{Place, Template, Values, Variable, encode_component};
use http::header;
use serde_json::{Map, Value};
use zeroize::Zeroizing;

use super::attach::{approve, base_target, places_token_itself, redactor, set_secret_header};
use super::token::{self, Token};
use super::{body, ws_security};
use crate::error::Result;
use crate::store::account::AccountSecrets;
use crate::upstream::{Request, Target};
use crate::wire::query;
use crate::wire::redact::Redactor;

/// Shows the requests of one account without its secrets.
pub(crate) struct Redaction<'a> {
    integration: &'a Integration,
    auth: &'a Auth,
    context: AccountSecrets,
    /// The context without its secrets.
    public: Map<String, Value>,
    /// Finds what a provider has repeated, in a link or in the record of a step.
    pub redactor: Redactor,
}

impl<'a> Redaction<'a> {
    /// Fails where `attach` would, except that the account need not have a token yet.
    pub fn new(
        integration: &'a Integration,
        auth: &'a Auth,
        context: &AccountSecrets,
    ) -> Result<Self> {
        let mut context = context.clone();
        if auth.token_source().is_some() && Token::new(&context).access.is_none() {
            let mut members = token::take(&mut context).unwrap_or_default();
            members.insert("access_token".to_owned(), REDACTED.into());
            token::put(&mut context, &members);
        }
        let redactor = redactor(integration, auth, &context)?;
        Ok(Self {
            integration,
            auth,
            public: integration.secrets.strip(&context),
            context,
            redactor,
        })
    }

    /// Puts `[redacted]` on `request` wherever its credential would go.
    pub fn attach(&self, request: &mut Request) -> Result<()> {
        let (auth, values) = (self.auth, Values::new(&self.public, &[]));
        approve(self.integration, auth, &self.context, request)?;
        if let Some(mut credentials) = auth.body().cloned() {
            let in_documents = credentials.json.iter_mut().chain(&mut credentials.xml);
            let in_forms = credentials.form.iter_mut().map(|(_, value)| value);
            for value in in_documents.map(|(_, value)| value).chain(in_forms) {
                *value = self.whole(value);
            }
            body::insert(&credentials, values, request)?;
        }
        let mut is_in_envelope = false;
        if let Some(mut token) = auth.ws_security.clone() {
            token.username = self.without_secrets(&token.username);
            token.password = self.whole(&token.password);
            is_in_envelope = ws_security::secure(&token, values, &mut request.body)?;
        }
        let scheme = match &auth.scheme {
            _ if is_in_envelope => None,
            Scheme::Headers => None,
            Scheme::Token(_) if places_token_itself(auth) => None,
            Scheme::Bearer(_) | Scheme::Token(_) => Some("Bearer"),
            Scheme::Basic { .. } => Some("Basic"),
            Scheme::Oauth1(_) => Some("OAuth"),
            Scheme::Query(parameters) => {
                parameters
                    .iter()
                    .for_each(|(name, _)| request.target.set_parameter(name, REDACTED));
                None
            }
        };
        if let Some(scheme) = scheme {
            set_secret_header(request, &header::AUTHORIZATION, format!("{scheme} {REDACTED}"))?;
        }
        for (name, template) in &auth.headers {
            set_secret_header(request, name, [&scheme_of(template), REDACTED].concat())?;
        }
        Ok(())
    }

    /// The URL of `target`.
    pub fn url(&self, target: &Target) -> Result<String> {
        let mut target = target.clone();
        // A provider's link may repeat a token that has been replaced since, and still works.
        if query::pairs(target.query()).any(|pair| pair.name == "access_token") {
            target.set_parameter("access_token", REDACTED);
        }
        let (url, template) = (target.to_url(), self.integration.base_url(self.auth));
        let base = base_target(self.integration, self.auth, &self.context)?;
        if let Some(rest) = url.strip_prefix(base.to_url().trim_end_matches('/')) {
            return Ok(self.address(template, &base.to_url())? + &self.text(rest));
        }
        let (origin, rest) = match url.strip_prefix(base.origin()) {
            Some(rest) => (self.address(&template.origin(), base.origin())?, rest),
            None => (String::new(), url.as_str()),
        };
        // A link can hold the base URL's secrets in other places, and they may be short.
        let mut rest = self.text(rest);
        for variable in template.variables().filter(|variable| self.is_secret(variable)) {
            let Some(value) = self.context.values().get(variable.path()) else { continue };
            let text = value.as_str().map_or_else(|| value.to_string(), String::from);
            let spellings = [encode_component(&text).collect(), text.to_lowercase()];
            for spelling in iter::once(text).chain(spellings).filter(|it| !it.is_empty()) {
                rest = rest.replace(&spelling, REDACTED);
            }
        }
        Ok(origin + &rest)
    }

    /// `text` without any secret that can be found in it.
    pub fn text(&self, text: &str) -> String {
        unescaped_marks(&String::from_utf8_lossy(&self.redactor.blank(text.as_bytes())))
    }

    /// The address that `template` gives, which with its secrets is `real`.
    fn address(&self, template: &Template, real: &str) -> Result<String> {
        let shown = match template.variables().any(|variable| self.is_secret(variable)) {
            true => self.without_secrets(template).render_url(Values::new(&self.public, &[]))?,
            false => real.to_owned(),
        };
        Ok(shown.trim_end_matches('/').to_owned())
    }

    fn without_secrets(&self, template: &Template) -> Template {
        template.replacing(REDACTED, |variable| self.is_secret(variable))
    }

    /// The stand-in for a whole value, unless that is empty and so left out.
    fn whole(&self, template: &Template) -> Template {
        let real = template.render(self.context.values(), Place::Plain).map(Zeroizing::new);
        match real.is_ok_and(|text| text.is_empty()) {
            true => template.clone(),
            false => Template::parse(REDACTED).unwrap_or_default(),
        }
    }

    fn is_secret(&self, variable: &Variable) -> bool {
        let public = Values::new(&self.public, &[]).get(variable.path());
        variable.root() == "access_token" || public != self.context.values().get(variable.path())
    }
}

/// `text`, with each mark that was percent-encoded for its place spelled out again.
pub(crate) fn unescaped_marks(text: &str) -> String {
    text.replace("%5Bredacted%5D", REDACTED)
}

/// The word and the space before a header's variables, such as `SSWS ` (RFC 9110 §11.4).
fn scheme_of(template: &Template) -> String {
    let sketch = template.sketch();
    let is_word = |word: &str| word.bytes().all(|byte| byte.is_ascii_alphabetic() || byte == b'-');
    match sketch.split_once(' ') {
        Some((word, _)) if is_word(word) && template.variables().next().is_some() => {
            format!("{word} ")
        }
        _ => String::new(),
    }
}

/// What stands in place of a secret.
pub(crate) const REDACTED: &str = "[redacted]";
