//! Taking credentials in: a new account, or a change to one. Whatever is wrong with them is refused
//! here, by name, and not at some later call. No IO.

use std::time::Duration;

use culvert_config::Integration;
use culvert_config::auth::{Auth, ClientAuth, Grant};
use culvert_config::integration::is_client_field;
use culvert_config::suggest::suggest;
use culvert_config::template::RenderError;
use http::Method;
use jiff::Timestamp;
use serde_json::{Map, Value};

use super::attach::{approve, attach, base_target};
use super::token::{self, Token, is_consented};
use super::{jwt, saml};
use crate::error::{Error, Result};
use crate::random;
use crate::store::DEFAULT_ENVIRONMENT;
use crate::store::account::{Account, AccountSecrets, Status};
use crate::store::oauth_app::OauthApp;
use crate::store::principal::Scope;
use crate::time;
use crate::upstream::{Request, Target};

/// An account in `scope`, not yet checked. Without `method`, the context must make the way plain.
pub fn draft(
    integration: &Integration,
    scope: Scope,
    method: Option<&str>,
    mut context: AccountSecrets,
) -> Result<Account> {
    context.retain(|_, value| !value.is_null());
    let auth = match method {
        Some(name) => auth_named(integration, name)?,
        None => evident_auth(integration, &context)?,
    };
    settle_token(auth, &mut context)?;
    let used = integration.fields_of(auth);
    for (name, field) in
        integration.fields.iter().filter(|(name, _)| used.contains_key(name.as_str()))
    {
        if let Some(default) = field.default.as_ref().filter(|_| !has(&context, name)) {
            context.insert(name.clone(), default.clone());
        }
    }
    let now = Timestamp::now();
    Ok(Account {
        id: random::id(),
        environment: scope.environment.unwrap_or_else(|| DEFAULT_ENVIRONMENT.to_owned()),
        tenant: scope.tenant,
        integration: integration.name.clone(),
        authentication_method: auth.name.clone(),
        context,
        status: Status::Active,
        last_error: None,
        refresh_paused: false,
        refresh_at: None,
        backoff: None,
        override_version: None,
        claim: None,
        imported: None,
        policy: None,
        consent: None,
        created_at: now,
        updated_at: now,
    })
}

/// Merges `patch` into the account's context, where null removes a member. New secrets make the
/// account active again. The result is not yet checked.
pub fn amend(
    integration: &Integration,
    account: &mut Account,
    method: Option<&str>,
    mut patch: AccountSecrets,
) -> Result<()> {
    let before = account.auth(integration).ok();
    let auth =
        method.map_or_else(|| account.auth(integration), |name| auth_named(integration, name))?;
    let new_token = take_token(auth, &mut patch)?;
    let mut old_token = token::take(&mut account.context);
    if before.is_none_or(|before| before.name != auth.name) {
        old_token = None;
        let retired =
            before.iter().flat_map(|before| before.credentials()).map(|variable| variable.root());
        retired
            .filter(|name| integration.secrets.includes(name))
            .for_each(|name| drop(account.context.shift_remove(name)));
    }

    if let Some(field) = changed_host_field(integration, &account.context, &patch) {
        // Otherwise whoever may edit an account could have its stored secrets sent to a host of their own.
        let lacks_token = old_token.take().is_some() && is_consented(auth) && new_token.is_none();
        let absent = sent_members(integration).find(|name| {
            integration.secrets.includes(name)
                && has(&account.context, name)
                && !patch.contains_key(*name)
        });
        if let Some(secret) = absent.or(lacks_token.then_some("oauth.token")) {
            return Err(Error::invalid(format!(
                "`{field}` decides the host, so a change to it must bring `{secret}` again"
            )));
        }
        // They replace the stored ones whole, so that naming one part of a nested credential does
        // not carry its other parts to the new host.
        for name in sent_members(integration).filter(|name| patch.contains_key(*name)) {
            account.context.shift_remove(name);
        }
    }
    let brings_secret = |name: &String| integration.secrets.includes(name) || is_client_field(name);
    let is_credential = |name: &String| {
        is_client_field(name) || auth.variables().iter().any(|variable| variable.root() == name)
    };
    if new_token.is_some()
        || method.is_some()
        || patch.keys().any(|name| brings_secret(name) && is_credential(name))
    {
        account.mark_working();
    }
    if !is_consented(auth) && patch.keys().any(is_credential) {
        old_token = None;
    }

    merge(&mut account.context, &patch);
    account.authentication_method = auth.name.clone();
    let mut members = old_token.unwrap_or_default();
    if let Some(new_token) = new_token {
        members.retain(|name, _| name == "refresh_token");
        members.extend(new_token.0.clone());
    }
    if !members.is_empty() {
        token::put(&mut account.context, &members);
    }
    Ok(())
}

/// Checks that the account can make calls, and schedules its token's renewal. It may rely on
/// its environment's OAuth `app`. An overdue token is renewed within `spread`.
pub fn check(
    integration: &Integration,
    account: &mut Account,
    app: Option<&OauthApp>,
    spread: Duration,
) -> Result<()> {
    let client = &account.context_over(app);
    let auth = account.auth(integration)?;
    if let Some(name) = missing(integration, auth, client) {
        return Err(Error::invalid(format!("`context.{name}` is missing")));
    }
    let source = auth.token_source();
    let awaits_reply = |error: &Error| {
        source.is_some_and(|source| {
            source
                .keep
                .iter()
                .any(|(name, _)| error.message() == RenderError::Missing(name.clone()).to_string())
        })
    };
    match dry_run(integration, auth, client) {
        Err(error) if !awaits_reply(&error) => return Err(error),
        _ => {}
    }
    account.refresh_at = source
        .and_then(|source| Token::new(&account.context).schedule(source, Timestamp::now(), spread));
    Ok(())
}

/// Builds what a call and a token request would, and sends nothing.
fn dry_run(integration: &Integration, auth: &Auth, context: &AccountSecrets) -> Result<()> {
    for url in auth.urls() {
        // The rest of a login's later address is not known until its steps have run.
        let reads_step = url.variables().any(|variable| variable.root() == "steps");
        let url = if reads_step { &url.origin() } else { url };
        let target = Target::parse(&url.render_url(context.values())?)?;
        approve(integration, auth, context, &mut Request::new(Method::POST, target))?;
    }
    if let Some(assertion) = auth.token_source().and_then(|source| source.grant.assertion()) {
        jwt::sign(assertion, context.values(), None, "")?;
    }
    if let Some(assertion) = auth.token_source().and_then(|source| source.saml_assertion()) {
        saml::sign(assertion, context.values(), "")?;
    }
    let mut request = Request::new(Method::GET, base_target(integration, auth, context)?);
    match auth.token_source().is_some() && Token::new(context).access.is_none() {
        true => approve(integration, auth, context, &mut request)?,
        false => drop(attach(integration, auth, context, &mut request)?),
    }
    request.identity.map_or(Ok(()), |identity| identity.check().map(drop))
}

/// The first member that `auth` needs and `context` lacks.
fn missing<'a>(
    integration: &'a Integration,
    auth: &'a Auth,
    context: &AccountSecrets,
) -> Option<&'a str> {
    let token = Token::new(context);
    let source = auth.token_source();
    let grant = source.map(|source| &source.grant);
    let is_consented = is_consented(auth);
    // A token reply brings its `keep` members, and an environment can add its OAuth app later.
    let comes_later = |name: &str| {
        (token.access.is_none()
            && source.is_some_and(|source| source.keep.iter().any(|(kept, _)| kept == name)))
            || (is_consented && is_client_field(name))
    };
    let mut needed: Vec<&str> = integration
        .fields_of(auth)
        .into_iter()
        .filter(|(_, required)| *required)
        .map(|(name, _)| name)
        .collect();
    needed.extend(match grant.and_then(Grant::client).map(|client| &client.auth) {
        None | Some(ClientAuth::None) => &[][..],
        Some(ClientAuth::PrivateKeyJwt(_)) => &["client_id"],
        Some(_) => &["client_id", "client_secret"],
    });
    let lacks_token = is_consented && token.access.is_none() && token.refresh.is_none();
    needed
        .into_iter()
        .find(|name| !has(context, name) && !comes_later(name))
        .or(lacks_token.then_some("oauth.token.access_token"))
}

fn auth_named<'a>(integration: &'a Integration, name: &str) -> Result<&'a Auth> {
    integration.auth_named(&name.trim().to_lowercase()).ok_or_else(|| {
        let advice = suggest(name, integration.auth.iter().map(|auth| auth.name.as_str()));
        Error::invalid(format!(
            "`{}` has no authentication_method `{name}`; {advice}",
            integration.name
        ))
    })
}

/// The way whose needs `context` meets. Tokens from a user's consent speak for that way.
fn evident_auth<'a>(integration: &'a Integration, context: &AccountSecrets) -> Result<&'a Auth> {
    if let [only] = &integration.auth[..] {
        return Ok(only);
    }
    let mut fitting = Vec::new();
    let mut lacks = Vec::new();
    for auth in &integration.auth {
        let mut context = context.clone();
        settle_token(auth, &mut context)?;
        match missing(integration, auth, &context) {
            None if is_consented(auth) => return Ok(auth),
            None => fitting.push(auth),
            Some(name) => lacks.push(format!("`context.{name}` is missing for `{}`", auth.name)),
        }
    }
    // A way that needs nothing fits any context, and yields to one that needs something.
    if fitting.len() > 1 {
        fitting.retain(|auth| auth.token_source().is_some() || !auth.credentials().is_empty());
    }
    // Of static ways that only spell the same credential differently, the first is the usual one.
    let spelled = |auth: &Auth| {
        let members = auth.credentials().into_iter().map(|variable| variable.root().to_owned());
        auth.token_source().is_none().then(|| members.collect::<Vec<_>>())
    };
    fitting.dedup_by(|later, first| spelled(first).is_some() && spelled(first) == spelled(later));
    match fitting[..] {
        [auth] => Ok(auth),
        [] if !lacks.is_empty() => Err(Error::invalid(lacks.join("; "))),
        _ => Err(Error::invalid(
            "the context fits several ways to authenticate; name one in `authentication_method`",
        )),
    }
}

/// Moves the token of `context` to `oauth.token`, in the form in which it is stored.
fn settle_token(auth: &Auth, context: &mut AccountSecrets) -> Result<()> {
    if let Some(members) = take_token(auth, context)? {
        token::put(context, &members);
    }
    Ok(())
}

/// Takes the token out of `context`, whether it is at `oauth.token` or at the top, with its expiry
/// in one form.
fn take_token(auth: &Auth, context: &mut AccountSecrets) -> Result<Option<AccountSecrets>> {
    if auth.token_source().is_none() {
        return Ok(None);
    }
    let mut members = token::take(context).unwrap_or_default();
    for name in token::LOOSE_MEMBERS {
        if !auth
            .variables()
            .iter()
            .any(|variable| variable.root() == name && name != "access_token")
        {
            members.extend(context.shift_remove_entry(name));
        }
    }
    members.retain(|_, value| !value.is_null() && value != "");
    let unreadable =
        |name: &str, form: &str| Error::invalid(format!("`oauth.token.{name}` must be {form}"));
    if let Some(name) = ["access_token", "refresh_token"]
        .into_iter()
        .find(|name| members.get(*name).is_some_and(|value| !value.is_string()))
    {
        return Err(unreadable(name, "text"));
    }
    let moment = |name: &str, value: &Value| {
        time::moment(value)
            .ok_or_else(|| unreadable(name, "ISO 8601, or epoch seconds or milliseconds"))
    };
    let now = Timestamp::now();
    let issued = ["issued_at", "obtained_at"].map(|name| members.shift_remove_entry(name));
    let issued = issued.into_iter().flatten().next();
    let issued_at = issued.map(|(name, at)| moment(&name, &at)).transpose()?.map(|at| at.min(now));
    let expires_at = match (members.shift_remove("expires_at"), members.shift_remove("expires_in"))
    {
        (Some(at), _) => Some(moment("expires_at", &at)?),
        (None, Some(life)) => Some(time::after(
            issued_at.unwrap_or(now),
            time::seconds(&life).ok_or_else(|| unreadable("expires_in", "a number of seconds"))?,
        )),
        (None, None) => None,
    };
    members.extend(expires_at.map(|at| ("expires_at".to_owned(), at.to_string().into())));
    members.extend(issued_at.map(|at| ("obtained_at".to_owned(), at.to_string().into())));
    Ok(Some(members).filter(|members| {
        members.contains_key("access_token") || members.contains_key("refresh_token")
    }))
}

/// A field that decides the host of any authentication method, and that `patch` changes.
fn changed_host_field(
    integration: &Integration,
    context: &AccountSecrets,
    patch: &AccountSecrets,
) -> Option<String> {
    integration.auth.iter().flat_map(|auth| integration.host_fields(auth)).find(|name| {
        patch.get(name).is_some_and(|value| value != context.get(name).unwrap_or(&Value::Null))
    })
}

/// The members of a context that any authentication method sends to a host.
fn sent_members(integration: &Integration) -> impl Iterator<Item = &str> {
    (integration.auth.iter())
        .flat_map(|auth| integration.base_url(auth).variables().chain(auth.variables()))
        .map(|variable| variable.root())
        .filter(|name| *name != "oauth")
        .chain(["client_secret"])
}

fn has(context: &AccountSecrets, name: &str) -> bool {
    context.get(name).is_some_and(|value| !value.is_null() && value != "")
}

/// A JSON merge patch (RFC 7396).
fn merge(target: &mut Map<String, Value>, patch: &Map<String, Value>) {
    for (name, value) in patch {
        match (target.get_mut(name), value) {
            (_, Value::Null) => drop(target.shift_remove(name)),
            (Some(Value::Object(inner)), Value::Object(members)) => merge(inner, members),
            (_, Value::Object(members)) => {
                let mut inner = Map::new();
                merge(&mut inner, members);
                target.insert(name.clone(), inner.into());
            }
            _ => drop(target.insert(name.clone(), value.clone())),
        }
    }
}
