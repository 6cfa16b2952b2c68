//! A request to a token URL, and what its reply means.
//!
//! A token reply is all secret, so none of it goes into an error: a failure is told by its status
//! and by an OAuth error code from a fixed list.

use std::time::{Duration, SystemTime};

use culvert_config::Integration;
use culvert_config::auth::{Auth, Client, ClientAuth, Grant, TokenLocation, TokenSource};
use culvert_config::path::find;
use culvert_config::request::BodyFormat;
use culvert_config::template::{Place, encode_component};
use http::{HeaderValue, Method, StatusCode, header};
use jiff::Timestamp;
use serde_json::{Map, Value};
use zeroize::Zeroizing;

use super::attach::{approve, basic, set_secret_header};
use super::token::{self, Token};
use super::token_reply::TokenReply;
use super::{Credentials, jwt, saml};
use crate::body::JSON;
use crate::error::{Code, Error, Result};
use crate::store::account::{Account, AccountSecrets};
use crate::time;
use crate::upstream::draft::{Content, RequestBuilder};
use crate::upstream::{Request, Target, Upstream};
use crate::wire::rate_limit;

/// What a token URL gave.
pub struct Issued {
    token: AccountSecrets,
    /// The members of the reply that the file wants in the context.
    kept: AccountSecrets,
}

/// Why a token URL gave nothing.
pub enum Failure {
    /// It rejected the grant for good.
    Rejected(String),
    /// Another try may succeed, perhaps after the wait that it asked for.
    #[doc(alias = "Transient")]
    Passing(Error, Option<Duration>),
}

/// One account's request for a token.
pub(super) struct Exchange<'a> {
    upstream: &'a Upstream,
    account: &'a Account,
    pub integration: &'a Integration,
    pub auth: &'a Auth,
    pub source: &'a TokenSource,
    pub context: &'a AccountSecrets,
}

impl Credentials {
    /// Asks the account's token URL for a token. `code` holds the parameters of an authorization
    /// code; without it, the grant is the one that renews the account's token.
    pub async fn exchange(
        &self,
        integration: &Integration,
        account: &Account,
        code: Option<Map<String, Value>>,
    ) -> Result<Issued, Failure> {
        let auth = account.auth(integration)?;
        let source = auth.token_source().ok_or_else(|| Error::invalid(STATIC))?;
        let context = account.context_over(
            self.store.oauth_app(&account.environment, &account.integration).await?.as_deref(),
        );
        let upstream = &*self.upstream;
        let exchange = Exchange { upstream, integration, account, auth, source, context: &context };
        let asked_at = Timestamp::now();
        let asking = async {
            match &source.grant {
                Grant::Exchange(request) => exchange.log_in(request).await,
                Grant::ClientCredentials(client)
                | Grant::AuthorizationCode(client, _)
                | Grant::JwtBearer(client, _) => {
                    Ok(exchange.send(oauth_request(source, client, &context, code)?).await?)
                }
            }
        };
        let too_slow = |_| Code::UpstreamTimeout.error("the token URL did not answer in time");
        let reply = tokio::time::timeout(EXCHANGE_TIMEOUT, asking).await.map_err(too_slow)??;
        let rejection = exchange.listed_rejection(&reply);
        // An error code in plain text looks like a token.
        let is_doubtful =
            rejection.is_some() && matches!(source.token_location(), TokenLocation::Text);
        (Issued::read(source, &reply, asked_at).filter(|_| !is_doubtful))
            .ok_or_else(|| rejection.unwrap_or_else(|| exchange.failure(&reply)))
    }
}

impl Exchange<'_> {
    pub(super) async fn send(&self, mut request: Request) -> Result<TokenReply> {
        let wants_json = matches!(self.source.token_location(), TokenLocation::Body(_));
        let accept = if wants_json { JSON } else { HeaderValue::from_static("*/*") };
        request.headers.entry(header::ACCEPT).or_insert(accept);
        approve(self.integration, self.auth, self.context, &mut request)?;
        TokenReply::read(self.upstream.send(request).await?).await
    }

    /// The rejection that the file's `reauth_on` names: by status, or by a code anywhere in the reply.
    pub(super) fn listed_rejection(&self, reply: &TokenReply) -> Option<Failure> {
        let status = reply.status.as_str();
        let code = self
            .source
            .reauth_on
            .iter()
            .find(|code| *code == status || holds(&reply.body, code))?;
        Some(Failure::Rejected(match code == status {
            true => format!("the token URL answered {status}"),
            false => format!("the token URL answered {status} {code}"),
        }))
    }

    pub(super) fn failure(&self, reply: &TokenReply) -> Failure {
        let (status, body) = (reply.status, &reply.body);
        let said = |code: &&str| {
            ["error", "status"]
                .iter()
                .any(|key| body[key].as_str().is_some_and(|said| said.eq_ignore_ascii_case(code)))
        };
        let of_grant = GRANT_ERRORS.into_iter().find(said);
        let of_client = CLIENT_ERRORS.into_iter().find(said);
        let words = match of_grant.or(of_client).or(OTHER_ERRORS.into_iter().find(said)) {
            Some(code) => format!("the token URL answered {} {code}", status.as_u16()),
            None => {
                let place = match self.source.token_location() {
                    TokenLocation::Body(path) if status.is_success() => {
                        format!(" at `{}`", path.join("."))
                    }
                    _ => String::new(),
                };
                format!("the token URL answered {} without a token{place}", status.as_u16())
            }
        };
        // A 401 in another form than the login's own may be that of a gateway before it.
        let is_in_own_form = body.as_object().is_some_and(|members| !members.is_empty())
            || !matches!(self.source.token_location(), TokenLocation::Body(_));
        let is_any_refusal = of_grant.or(of_client).is_some()
            || (status == StatusCode::UNAUTHORIZED && is_in_own_form);
        let is_definite = match self.source.grant {
            _ if status.is_server_error() || status == StatusCode::TOO_MANY_REQUESTS => false,
            _ if self.source.saml_assertion().is_some() && of_grant.is_some() => true,
            // Here the client is the credential. A shared app that is refused is the operator's to mend.
            Grant::ClientCredentials(_) => {
                self.account.context.contains_key("client_id") && is_any_refusal
            }
            Grant::Exchange(_) => is_any_refusal,
            _ => of_grant.is_some(),
        };
        if is_definite {
            return Failure::Rejected(words);
        }
        let wait = rate_limit::read(&reply.headers, SystemTime::now()).retry_after;
        Failure::Passing(Code::Unavailable.error(words), wait.map(Duration::from_secs))
    }
}

impl Issued {
    fn read(source: &TokenSource, reply: &TokenReply, asked_at: Timestamp) -> Option<Self> {
        let is_text = |value: &&Value| value.as_str().is_some_and(|text| !text.is_empty());
        let mut token = AccountSecrets::default();
        token.insert("access_token".into(), reply.token(source.token_location())?.into());
        let reply = &reply.body;
        for name in ["refresh_token", "scope"] {
            token.extend(
                reply.get(name).filter(is_text).map(|value| (name.to_owned(), value.clone())),
            );
        }
        // Some servers say 0 of a token that does not expire.
        let life = find(reply, &source.expires_in_path)
            .and_then(time::seconds)
            .filter(|life| !life.is_zero());
        let stated = life
            .map(|life| time::after(asked_at, life))
            .or_else(|| time::moment(reply.get("expires_at")?));
        let expires_at = stated
            .filter(|end| *end > asked_at)
            .or(source.default_lifetime.map(|life| time::after(asked_at, life)));
        token.extend(expires_at.map(|end| ("expires_at".to_owned(), end.to_string().into())));
        token.insert("obtained_at".into(), asked_at.to_string().into());
        let kept = source.keep.iter().filter_map(|(name, path)| {
            Some((name.clone(), find(reply, path).filter(|value| !value.is_null())?.clone()))
        });
        Some(Self { token, kept: AccountSecrets(kept.collect()) })
    }

    /// Puts the token in `context`. If the reply had no refresh token, the old one stays.
    pub fn apply(&self, context: &mut AccountSecrets) {
        let mut members = token::take(context).unwrap_or_default();
        members.shift_remove("expires_at");
        members.extend(self.token.0.clone());
        token::put(context, &members);
        context.extend(self.kept.0.clone());
    }
}

impl From<Error> for Failure {
    fn from(error: Error) -> Self {
        Self::Passing(error, None)
    }
}

fn oauth_request(
    source: &TokenSource,
    client: &Client,
    context: &AccountSecrets,
    code: Option<Map<String, Value>>,
) -> Result<Request, Failure> {
    let values = context.values();
    let url = client.token_url.render_url(values).map_err(Error::from)?;
    let text = |name| text_of(context, name);
    let mut form = AccountSecrets(code.unwrap_or_default());
    let is_code = !form.is_empty();
    let mut set = |name: &str, value: &str| drop(form.insert(name.to_owned(), value.into()));
    match &source.grant {
        Grant::AuthorizationCode(..) if is_code => set("grant_type", "authorization_code"),
        Grant::AuthorizationCode(..) => {
            let none = || {
                Failure::Rejected(
                    "the access token has ended, and there is no refresh token".to_owned(),
                )
            };
            set("grant_type", "refresh_token");
            set("refresh_token", Token::new(context).refresh.ok_or_else(none)?);
        }
        Grant::JwtBearer(_, assertion) => {
            set("grant_type", "urn:ietf:params:oauth:grant-type:jwt-bearer");
            set("assertion", &jwt::sign(assertion, values, text("client_id"), &url)?);
        }
        _ if let Some(assertion) = source.saml_assertion() => {
            set("grant_type", "urn:ietf:params:oauth:grant-type:saml2-bearer");
            set("assertion", &saml::sign(assertion, values, &url)?);
        }
        _ => set("grant_type", "client_credentials"),
    }
    if let Some(scope) =
        client.scope.as_ref().filter(|_| !matches!(source.grant, Grant::AuthorizationCode(..)))
    {
        set("scope", &scope.render(values, Place::Plain).map_err(Error::from)?);
    }

    // RFC 7523 §3.1: the assertion itself says who asks.
    let is_named =
        matches!((&source.grant, &client.auth), (Grant::JwtBearer(..), ClientAuth::None));
    let basic = if is_named { None } else { authenticate(client, context, &url, &mut form)? };
    form.extend(client.token_params.render_table(values).map_err(Error::from)?);
    Ok(post(&url, form, client.body_format, basic)?)
}

/// Adds to `form` how `client` proves itself at `url`, or else gives its Basic credential.
pub(super) fn authenticate(
    client: &Client,
    context: &AccountSecrets,
    url: &str,
    form: &mut AccountSecrets,
) -> Result<Option<Zeroizing<String>>> {
    let mut set = |name: &str, value: &str| drop(form.insert(name.to_owned(), value.into()));
    let id = || text_of(context, "client_id").ok_or_else(|| Error::invalid(NO_CLIENT));
    let secret = text_of(context, "client_secret");
    match &client.auth {
        // RFC 6749 §3.2.1: a client that does not authenticate still names itself.
        ClientAuth::None => id().into_iter().for_each(|id| set("client_id", id)),
        ClientAuth::Body => {
            set("client_id", id()?);
            secret.inspect(|secret| set("client_secret", secret));
        }
        ClientAuth::Basic => {
            let [id, secret] = [id()?, secret.unwrap_or_default()]
                .map(|part| Zeroizing::new(encode_component(part).collect::<String>()));
            return Ok(Some(basic(&id, &secret)));
        }
        ClientAuth::BasicRaw => return Ok(Some(basic(id()?, secret.unwrap_or_default()))),
        ClientAuth::PrivateKeyJwt(assertion) => {
            set("client_assertion_type", "urn:ietf:params:oauth:client-assertion-type:jwt-bearer");
            set("client_assertion", &jwt::sign(assertion, context.values(), Some(id()?), url)?);
        }
    }
    Ok(None)
}

/// The request that posts `form` to an OAuth endpoint.
pub(super) fn post(
    url: &str,
    mut form: AccountSecrets,
    format: BodyFormat,
    basic: Option<Zeroizing<String>>,
) -> Result<Request> {
    form.retain(|_, value| !value.is_null() && value != "");
    let content = Content::Value(form.0.clone().into());
    let mut request = RequestBuilder {
        content,
        format,
        ..RequestBuilder::new(Method::POST, Target::parse(url)?)
    }
    .finish()?;
    if let Some(credential) = basic {
        set_secret_header(&mut request, &header::AUTHORIZATION, format!("Basic {}", *credential))?;
    }
    Ok(request)
}

fn text_of<'a>(context: &'a AccountSecrets, name: &str) -> Option<&'a str> {
    let value = context.get(name)?;
    value.as_str().or(value.as_number().map(|number| number.as_str()))
}

/// Whether `code` is any value of `reply`.
fn holds(reply: &Value, code: &str) -> bool {
    match reply {
        Value::String(text) => text.eq_ignore_ascii_case(code),
        Value::Number(number) => number.as_str() == code,
        Value::Array(items) => items.iter().any(|item| holds(item, code)),
        Value::Object(members) => members.values().any(|member| holds(member, code)),
        _ => false,
    }
}

pub(super) const STATIC: &str = "this account's credential is static, and has no token to refresh";
const NO_CLIENT: &str = "there is no OAuth client: PUT /integration/{name}/oauth-app, or put client_id and client_secret in the account's context";
const GRANT_ERRORS: [&str; 5] = [
    "invalid_grant",
    "invalid_refresh_token",
    "bad_refresh_token",
    "token_revoked",
    "bad_verification_code",
];
const CLIENT_ERRORS: [&str; 2] = ["invalid_client", "unauthorized_client"];
const OTHER_ERRORS: [&str; 6] = [
    "invalid_request",
    "invalid_scope",
    "unsupported_grant_type",
    "access_denied",
    "temporarily_unavailable",
    "server_error",
];
/// Long, because a provider that rotates has spent the old token whether or not we wait.
pub(super) const EXCHANGE_TIMEOUT: Duration = Duration::from_secs(60);
