//! Checks that a request comes from whoever has the secret: on the raw bytes, in constant time,
//! and within the time window. Until then the body is parsed only if the file's check reads it.

use std::time::Duration;

use base64::prelude::*;
use culvert_config::expression::{Expression, Reads, Scope};
use culvert_config::template::{Place, Template};
use culvert_config::webhook::{
    Algorithm, DEFAULT_TOLERANCE, Encoding, Hmac, Pick, Scheme, Signed, Webhook,
};
use http::{HeaderName, header};
use jiff::Timestamp;
use ring::{digest, hmac};
use secrecy::{ExposeSecret, SecretString};
use serde_json::Value;
use subtle::ConstantTimeEq;
use zeroize::Zeroizing;

use super::received::{Received, items_of, text_of};
use super::standard;
use crate::body::{header_text, to_json};
use crate::call::Evaluator;
use crate::error::Result;
use crate::limits::Limits;
use crate::records;
use crate::store::account::AccountSecrets;
use crate::time::moment;
use crate::wire::redact::Redactor;

/// One request, about to be checked.
pub struct Check<'a> {
    pub webhook: &'a Webhook,
    pub request: &'a Received,
    pub evaluator: &'a Evaluator,
    pub limits: &'a Limits,
}

/// A request that passed. Only [`Check::verify`] makes one.
pub struct Verified<'a> {
    check: Check<'a>,
    secret: SecretString,
}

/// Why a request did not pass. This is for the log: the sender is told nothing.
pub type Refusal = &'static str;

impl<'a> Check<'a> {
    /// Checks the request against the secret in `context`.
    pub async fn verify(self, context: &AccountSecrets) -> Result<Verified<'a>, Refusal> {
        let stored = secret(self.webhook, context).ok_or("no webhook secret is set")?;
        let secret = stored.expose_secret();
        match &self.webhook.scheme {
            Scheme::Hmac(rules) => self.hmac(rules, secret).await?,
            Scheme::StandardWebhooks => self.standard_webhooks(secret)?,
            Scheme::Basic(username) => {
                let username = filled(username, context).ok_or("no webhook user name is set")?;
                let pair = Zeroizing::new([username.expose_secret(), ":", secret].concat());
                let expected = Zeroizing::new(BASE64_STANDARD.encode(&pair));
                self.shows(&header::AUTHORIZATION, "Basic ", &expected)?;
            }
            Scheme::Bearer(name, prefix) => match self.webhook.tokens() {
                Some(tokens) => self.holds(tokens, secret).await?,
                None => self.shows(name, prefix, secret)?,
            },
        }
        Ok(Verified { check: self, secret: stored })
    }

    /// What the file's expressions see.
    pub fn scope(&self) -> Result<Scope> {
        self.request.with_body(self.head_scope(), self.limits)
    }

    async fn hmac(&self, rules: &Hmac, secret: &str) -> Result<(), Refusal> {
        let signatures = self.pick(&rules.signatures).await?;
        let signed_time = if rules.signs_timestamp() { self.timestamp(rules).await? } else { None };
        let mut mac = hmac::Context::with_key(&hmac_key(rules, secret));
        for part in &rules.signed {
            mac.update(match part {
                Signed::Text(text) => text.as_bytes(),
                Signed::RawBody => &self.request.body,
                Signed::Timestamp => signed_time.as_deref().unwrap_or_default().as_bytes(),
                Signed::Method => self.request.method.as_str().as_bytes(),
                Signed::Url => self.request.url.as_bytes(),
            });
        }
        let decode = |signature: &String| {
            let encoded = signature.trim().strip_prefix(&rules.prefix)?;
            match rules.encoding {
                Encoding::Hex => hex::decode(encoded).ok(),
                Encoding::Base64 => {
                    BASE64_STANDARD_NO_PAD.decode(encoded.trim_end_matches('=')).ok()
                }
            }
        };
        one_equals(signatures.iter().filter_map(decode), mac.sign().as_ref())?;
        // A time inside the body is read only now that the body is known to be the provider's.
        let time = if signed_time.is_some() { signed_time } else { self.timestamp(rules).await? };
        time.map_or(Ok(()), |time| is_recent(&time, rules.tolerance))
    }

    fn standard_webhooks(&self, secret: &str) -> Result<(), Refusal> {
        let (id, time) = (self.header(&standard::ID)?, self.header(&standard::TIMESTAMP)?);
        let expected = standard::sign(secret, id, time, &self.request.body)
            .ok_or("the webhook secret is not `whsec_` and base64")?;
        one_equals(self.header(&standard::SIGNATURE)?.split(' '), expected.as_bytes())?;
        is_recent(time, DEFAULT_TOLERANCE)
    }

    fn shows(&self, name: &HeaderName, prefix: &str, expected: &str) -> Result<(), Refusal> {
        let shown = (self.header(name)?.split_at_checked(prefix.len()))
            .filter(|(start, _)| start.eq_ignore_ascii_case(prefix));
        one_equals(shown.map(|(_, rest)| hash(rest.trim())), hash(expected).as_ref())
    }

    /// A batch has a token for each event, and one that is right must not vouch for the others.
    async fn holds(&self, tokens: &Expression, expected: &str) -> Result<(), Refusal> {
        let shown =
            Some(self.find(tokens).await?).filter(|shown| !shown.is_empty()).ok_or(MISSING)?;
        let expected = hash(expected);
        shown
            .iter()
            .try_for_each(|token| one_equals(text_of(token).map(|it| hash(&it)), expected.as_ref()))
    }

    async fn timestamp(&self, rules: &Hmac) -> Result<Option<String>, Refusal> {
        let Some(place) = &rules.timestamp else { return Ok(None) };
        self.pick(place).await?.into_iter().next().map(Some).ok_or(MISSING)
    }

    async fn pick(&self, place: &Pick) -> Result<Vec<String>, Refusal> {
        Ok(match place {
            Pick::Header(name) => vec![self.header(name)?.to_owned()],
            Pick::Expression(expression) => {
                self.find(expression).await?.iter().filter_map(text_of).collect()
            }
        })
    }

    async fn find(&self, expression: &Expression) -> Result<Vec<Value>, Refusal> {
        let scope = match expression.reads("body") {
            Reads::Nothing => self.head_scope(),
            _ => self.scope().map_err(|_| MISSING)?,
        };
        let found = self.evaluator.value(expression, &scope).await.map_err(|_| MISSING)?;
        Ok(items_of(found))
    }

    fn header(&self, name: &HeaderName) -> Result<&str, Refusal> {
        header_text(&self.request.headers, name).ok_or(MISSING)
    }

    fn head_scope(&self) -> Scope {
        self.request.head_scope(match &self.webhook.scheme {
            Scheme::Bearer(name, _) => Some(name),
            _ => None,
        })
    }
}

impl Verified<'_> {
    /// The value of `expression`, without the secret if the request itself holds that.
    pub async fn evaluate(&self, expression: &Expression, scope: &Scope) -> Result<Option<Value>> {
        match self.evaluator.value(expression, scope).await? {
            Some(value) if self.webhook.tokens().is_some() => {
                let redactor = Redactor::new([self.secret.expose_secret()]);
                Ok(Some(records::to_value(&redactor.blank(&to_json(&value)))?))
            }
            value => Ok(value),
        }
    }

    /// The answer, if the request is a challenge. Only a verified request has its text signed:
    /// otherwise anyone could get the signature of a forged event.
    pub async fn answer_challenge(&self, scope: &Scope) -> Result<Option<Value>> {
        let Some(challenge) = &self.webhook.challenge else { return Ok(None) };
        let mut scope = scope.clone();
        if let (Some(to_sign), Scheme::Hmac(rules)) =
            (self.webhook.challenge_to_sign(), &self.webhook.scheme)
        {
            let text = self.evaluator.value(to_sign, &scope).await?;
            let Some(text) = text.as_ref().and_then(text_of) else { return Ok(None) };
            let tag = hmac::sign(&hmac_key(rules, self.secret.expose_secret()), text.as_bytes());
            let signature = match rules.encoding {
                Encoding::Hex => hex::encode(tag),
                Encoding::Base64 => BASE64_STANDARD.encode(tag),
            };
            scope = scope.with("signature", &signature.into());
        }
        Ok(self.evaluate(challenge, &scope).await?.filter(|answer| !answer.is_null()))
    }
}

impl<'a> std::ops::Deref for Verified<'a> {
    type Target = Check<'a>;

    fn deref(&self) -> &Self::Target {
        &self.check
    }
}

/// The secret that `context` holds, if it holds one.
pub fn secret(webhook: &Webhook, context: &AccountSecrets) -> Option<SecretString> {
    webhook.secrets.iter().find_map(|template| filled(template, context))
}

/// The text of `template`, unless it or any value that it reads is missing or blank.
fn filled(template: &Template, context: &AccountSecrets) -> Option<SecretString> {
    let values = context.values();
    let is_complete = template.variables().all(|variable| {
        values.get(variable.path()).is_some_and(|value| {
            value.is_number() || value.as_str().is_some_and(|text| !text.trim().is_empty())
        })
    });
    let text = Zeroizing::new(template.render(values, Place::Plain).ok()?);
    (is_complete && !text.trim().is_empty()).then(|| text.trim().into())
}

fn hmac_key(rules: &Hmac, secret: &str) -> hmac::Key {
    let algorithm = match rules.algorithm {
        Algorithm::Sha1 => hmac::HMAC_SHA1_FOR_LEGACY_USE_ONLY,
        Algorithm::Sha256 => hmac::HMAC_SHA256,
        Algorithm::Sha384 => hmac::HMAC_SHA384,
        Algorithm::Sha512 => hmac::HMAC_SHA512,
    };
    hmac::Key::new(algorithm, secret.as_bytes())
}

/// Tokens are compared by their hashes, so that not even the secret's length shows in the time taken.
fn hash(token: &str) -> digest::Digest {
    digest::digest(&digest::SHA256, token.as_bytes())
}

fn one_equals(shown: impl IntoIterator<Item: AsRef<[u8]>>, expected: &[u8]) -> Result<(), Refusal> {
    let is_right = shown.into_iter().any(|shown| shown.as_ref().ct_eq(expected).into());
    is_right.then_some(()).ok_or("the signature or token does not match the webhook secret")
}

fn is_recent(time: &str, tolerance: Duration) -> Result<(), Refusal> {
    let sent = moment(&time.into()).ok_or("the timestamp is neither an epoch nor ISO 8601")?;
    let is_near = Timestamp::now().duration_since(sent).unsigned_abs() <= tolerance;
    is_near
        .then_some(())
        .ok_or("the timestamp is further from this server's clock than `tolerance`")
}

const MISSING: Refusal = "the request lacks its signature, token or timestamp";
