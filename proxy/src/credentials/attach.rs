//! Puts an account's credential on a request.

use base64::prelude::*;
use culvert_config::Integration;
use culvert_config::auth::{Auth, BodyCredentials, Scheme};
use culvert_config::fields::sounds_secret;
use culvert_config::template::{Place, Template, Values};
use http::{HeaderName, Method, header};
use serde_json::Value;
use zeroize::Zeroizing;

use super::{body, oauth1, token, ws_security};
use crate::error::{Code, Result};
use crate::store::account::AccountSecrets;
use crate::upstream::draft::header_value;
use crate::upstream::tls::Identity;
use crate::upstream::{Request, Target};
use crate::wire::redact::Redactor;

/// Authenticates `request`, unless it goes to a host that may not have the credential. The result
/// blanks the account's secrets in whatever the provider answers.
pub fn attach(
    integration: &Integration,
    auth: &Auth,
    context: &AccountSecrets,
    request: &mut Request,
) -> Result<Redactor> {
    approve(integration, auth, context, request)?;
    let access_token = token::member(context, "access_token");
    let named = [("access_token", access_token.unwrap_or(&Value::Null))];
    let values =
        if auth.token_source().is_some() { Values::new(context, &named) } else { context.values() };
    let render = |template: &Template, place| template.render(values, place).map(Zeroizing::new);

    // What is sent may differ from what is stored: it can be encoded, or a literal of the file.
    let mut sent = Vec::new();
    let mut authorize = |scheme: &str, secret: Zeroizing<String>, request: &mut Request| {
        let outcome =
            set_secret_header(request, &header::AUTHORIZATION, [scheme, " ", &secret].concat());
        sent.push(secret);
        outcome
    };
    if let Some(credentials) = auth.body() {
        body::insert(credentials, values, request)?;
    }
    let is_in_envelope = match &auth.ws_security {
        Some(token) => ws_security::secure(token, values, &mut request.body)?,
        None => false,
    };
    match &auth.scheme {
        _ if is_in_envelope => {}
        Scheme::Headers => {}
        Scheme::Bearer(token) => authorize("Bearer", render(token, Place::Header)?, request)?,
        Scheme::Basic { username, password } => {
            authorize(
                "Basic",
                basic(&render(username, Place::Plain)?, &render(password, Place::Plain)?),
                request,
            )?;
        }
        Scheme::Oauth1(keys) => {
            authorize("OAuth", oauth1::sign(keys, values, request)?.into(), request)?
        }
        Scheme::Token(_) if places_token_itself(auth) => {}
        Scheme::Token(_) => authorize(
            "Bearer",
            render(&Template::of_field("access_token"), Place::Header)?,
            request,
        )?,
        Scheme::Query(parameters) => {
            for (name, value) in parameters {
                request.target.set_parameter(name, &render(value, Place::Plain)?);
            }
        }
    }
    for (name, template) in &auth.headers {
        set_secret_header(request, name, template.render(values, Place::Header)?)?;
    }

    let mut secrets: Vec<&str> = sent.iter().map(|secret| secret.as_str()).collect();
    for (name, value) in context.iter() {
        gather(value, integration.secrets.includes(name), &mut secrets);
    }
    secrets.sort_unstable();
    secrets.dedup();
    // An imported token can have members such as `instance_url`, which records rightly repeat.
    let members = context.get("oauth").and_then(|oauth| oauth.get("token")?.as_object());
    let doubtful = |text: &str| {
        let holders = members.into_iter().flatten().filter(|(_, value)| **value == text);
        holders.map(|(name, _)| !sounds_secret(name)).min() == Some(true)
    };
    let (doubtful, certain) =
        (secrets.iter().filter(|it| doubtful(it)), secrets.iter().filter(|it| !doubtful(it)));
    Ok(Redactor::new(certain.copied()).and_outside_records(doubtful.copied()))
}

/// What blanks the account's secrets in the reply to a request that goes without them.
pub(crate) fn redactor(
    integration: &Integration,
    auth: &Auth,
    context: &AccountSecrets,
) -> Result<Redactor> {
    Ok(attach_to_unsent(integration, auth, context)?.1)
}

/// Authenticates a request to the base URL that never leaves, to see what [`attach`] does.
pub(super) fn attach_to_unsent(
    integration: &Integration,
    auth: &Auth,
    context: &AccountSecrets,
) -> Result<(Request, Redactor)> {
    let mut unsent = Request::new(Method::GET, base_target(integration, auth, context)?);
    let redactor = attach(integration, auth, context, &mut unsent)?;
    Ok((unsent, redactor))
}

/// Refuses a host outside `allowed_hosts`, and gives `request` the account's client certificate.
pub(super) fn approve(
    integration: &Integration,
    auth: &Auth,
    context: &AccountSecrets,
    request: &mut Request,
) -> Result<()> {
    if !integration.allowed_hosts.allow(request.target.site(), context.values()) {
        return Err(Code::UpstreamNotAllowed.error(
            "the host is not among the integration's `allowed_hosts`, so nothing was sent to it",
        ));
    }
    if integration.requires_http1() {
        request.target.require_http1();
    }
    if let Some(certificate) = &auth.client_certificate {
        let pem = |template: &Template| template.render(context.values(), Place::Plain);
        request.identity = Some(Identity::new(pem(&certificate.cert)?, pem(&certificate.key)?));
    }
    Ok(())
}

/// The base URL of the account with this `context`.
pub fn base_target(
    integration: &Integration,
    auth: &Auth,
    context: &AccountSecrets,
) -> Result<Target> {
    Target::parse(&integration.base_url(auth).render_url(context.values())?)
}

pub(super) fn basic(username: &str, password: &str) -> Zeroizing<String> {
    BASE64_STANDARD.encode(Zeroizing::new([username, ":", password].concat())).into()
}

/// A sensitive header stays out of HTTP/2's compression table, which a connection's calls share.
pub(crate) fn set_secret_header(
    request: &mut Request,
    name: &HeaderName,
    text: String,
) -> Result<()> {
    let mut value = header_value(text)?;
    value.set_sensitive(true);
    request.headers.insert(name, value);
    Ok(())
}

pub(super) fn places_token_itself(auth: &Auth) -> bool {
    let in_body = auth.body().into_iter().flat_map(BodyCredentials::templates);
    let templates = auth.headers.iter().map(|(_, template)| template).chain(in_body);
    let mut variables = templates.flat_map(Template::variables);
    variables.any(|variable| variable.path().last().is_some_and(|key| key == "access_token"))
}

fn gather<'a>(value: &'a Value, is_secret: bool, secrets: &mut Vec<&'a str>) {
    match value {
        Value::String(text) if is_secret => secrets.push(text),
        Value::Number(number) if is_secret => secrets.push(number.as_str()),
        Value::Array(items) => items.iter().for_each(|item| gather(item, is_secret, secrets)),
        Value::Object(members) => {
            for (name, member) in
                members.iter().filter(|(name, _)| !token::HARMLESS_MEMBERS.contains(&name.as_str()))
            {
                gather(member, is_secret || sounds_secret(name), secrets);
            }
        }
        _ => {}
    }
}
