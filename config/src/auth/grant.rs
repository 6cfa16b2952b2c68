//! The `auth` types that trade a lasting secret for a short-lived token.

use std::time::Duration;

use serde_json::Value;

use super::login::{self, LoginStep, TokenLocation};
use super::saml::SamlAssertion;
use crate::fields::sounds_secret;
use crate::node::{Node, Parsed};
use crate::path::Path;
use crate::request::{BodyFormat, RequestTemplate};
use crate::schema::auth as keys;
use crate::template::{JsonTemplate, Template, Variable};

/// How tokens are obtained, and how long they last.
#[derive(Clone, Debug)]
pub struct TokenSource {
    /// What is traded for a token.
    pub grant: Grant,
    /// Where the reply holds the token.
    pub token_path: Path,
    /// Where the reply holds the token's life, in seconds.
    pub expires_in_path: Path,
    /// The life of a token whose reply gives none. Without it, such a token is used until refused.
    pub default_lifetime: Option<Duration>,
    /// Renew a token at this age, even if it would last longer.
    pub refresh_after: Option<Duration>,
    /// How long the provider may refuse a new token before all its servers know it.
    pub settle: Duration,
    /// Members of the context, and where the reply holds them.
    pub keep: Vec<(String, Path)>,
    /// The provider's own error codes, or statuses, that mean a dead grant.
    pub reauth_on: Vec<String>,
    token_location: TokenLocation,
    login_steps: Vec<LoginStep>,
    saml_assertion: Option<SamlAssertion>,
}

/// What is traded for a token.
#[derive(Clone, Debug)]
pub enum Grant {
    /// The client's own credentials, or a [SAML assertion](TokenSource::saml_assertion) that it signs.
    ClientCredentials(Client),
    /// A user's consent, and from then on a refresh token.
    AuthorizationCode(Client, Authorize),
    /// A signed assertion (RFC 7523).
    JwtBearer(Client, Assertion),
    /// A request of the provider's own design.
    Exchange(RequestTemplate),
}

/// How to speak to an OAuth token URL.
#[derive(Clone, Debug)]
pub struct Client {
    /// The token URL.
    pub token_url: Template,
    /// The scopes, joined by the provider's separator.
    pub scope: Option<Template>,
    /// How the client proves itself.
    pub auth: ClientAuth,
    /// `Form` or `Json`.
    pub body_format: BodyFormat,
    /// More members of every token request.
    pub token_params: JsonTemplate,
    revocation: Option<RevocationEndpoint>,
}

/// Where an OAuth client revokes its tokens (RFC 7009).
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct RevocationEndpoint {
    /// The endpoint.
    pub url: Template,
    /// `Form` or `Json`.
    pub body_format: BodyFormat,
    /// Whether the provider ends a grant by its access token, and not by its refresh token.
    pub by_access_token: bool,
}

/// How an OAuth client proves itself.
#[derive(Clone, Debug)]
pub enum ClientAuth {
    /// It does not: the grant is proof enough.
    None,
    /// Its id and secret go in the body.
    Body,
    /// They go in a Basic header, form-encoded first as RFC 6749 asks.
    Basic,
    /// They go in a Basic header as they are.
    BasicRaw,
    /// It signs an assertion.
    PrivateKeyJwt(Assertion),
}

/// How to ask a user for consent.
#[derive(Clone, Debug)]
pub struct Authorize {
    /// The provider's consent page. Without it, accounts must arrive with their tokens.
    pub url: Option<Template>,
    /// More query parameters of that page.
    pub params: JsonTemplate,
    /// Whether to send a PKCE challenge.
    pub pkce: bool,
    /// Members of the context, and the parameters of the callback that hold them.
    pub keep_from_callback: Vec<(String, String)>,
    /// Members of the context, and the calls that give them once the user has signed in.
    pub keep_from_call: Vec<(String, Lookup)>,
}

/// A value in the record that a resource's `get` gives.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Lookup {
    /// The resource.
    pub resource: String,
    /// Where the record holds the value.
    pub path: Path,
}

/// A JWT to sign.
#[derive(Clone, Debug)]
pub struct Assertion {
    /// The private key as PEM, or the shared secret of `HS256`.
    pub key: Template,
    /// The header's `kid`.
    pub key_id: Option<Template>,
    /// The header's `alg`.
    pub algorithm: Algorithm,
    /// Claims, over the usual ones.
    pub claims: JsonTemplate,
    certificate: Option<Template>,
}

/// The signature algorithms of JWS that Culvert has.
#[derive(Clone, Copy, Debug, PartialEq)]
#[expect(missing_docs, reason = "these are the names of RFC 7518")]
pub enum Algorithm {
    RS256,
    RS384,
    RS512,
    PS256,
    ES256,
    ES384,
    HS256,
}

impl TokenSource {
    /// Where the reply holds the token, also if that is not in its body.
    pub fn token_location(&self) -> &TokenLocation {
        &self.token_location
    }

    /// The requests that come before the one that gives the token.
    pub fn login_steps(&self) -> &[LoginStep] {
        &self.login_steps
    }

    /// The assertion that is traded for a token (RFC 7522).
    pub fn saml_assertion(&self) -> Option<&SamlAssertion> {
        self.saml_assertion.as_ref()
    }

    /// The members of the context that a sign-in fills: `keep`, `keep_from_callback`, `keep_from_call`.
    pub(crate) fn kept_members(&self) -> Vec<String> {
        let mut names: Vec<_> = self.keep.iter().map(|(name, _)| name.clone()).collect();
        if let Grant::AuthorizationCode(_, authorize) = &self.grant {
            names.extend(authorize.keep_from_callback.iter().map(|(name, _)| name.clone()));
            names.extend(authorize.keep_from_call.iter().map(|(name, _)| name.clone()));
        }
        names
    }

    pub(super) fn urls(&self) -> impl Iterator<Item = &Template> {
        let paths = self.login_steps.iter().map(|step| &step.request.path);
        self.grant.url().into_iter().chain(paths.filter(|path| path.is_absolute()))
    }

    pub(super) fn credentials(&self) -> impl Iterator<Item = &Variable> {
        let of_steps = self.login_steps.iter().flat_map(|step| step.request.content_variables());
        let of_saml = self.saml_assertion.iter().flat_map(|saml| saml.key.variables());
        let all = of_steps.chain(self.grant.credentials()).chain(of_saml);
        all.filter(|variable| self.is_of_context(variable))
    }

    /// The variables that are not credentials.
    pub(super) fn settings(&self) -> impl Iterator<Item = &Variable> {
        let of_steps = self.login_steps.iter().flat_map(|step| step.request.path.variables());
        let of_saml = self.saml_assertion.iter().flat_map(SamlAssertion::settings);
        let all = of_steps.chain(self.grant.settings()).chain(of_saml);
        all.filter(|variable| self.is_of_context(variable))
    }

    fn is_of_context(&self, variable: &Variable) -> bool {
        self.login_steps.is_empty() || !login::reads_step(variable)
    }
}

impl Assertion {
    /// The key's certificate or its thumbprint, for the header's `x5t`.
    pub fn certificate(&self) -> Option<&Template> {
        self.certificate.as_ref()
    }
}

impl Grant {
    /// The OAuth client, unless the exchange is the provider's own.
    pub fn client(&self) -> Option<&Client> {
        match self {
            Self::ClientCredentials(client)
            | Self::AuthorizationCode(client, _)
            | Self::JwtBearer(client, _) => Some(client),
            Self::Exchange(_) => None,
        }
    }

    /// The assertion that the grant or its client signs.
    pub fn assertion(&self) -> Option<&Assertion> {
        match (self, self.client().map(|client| &client.auth)) {
            (Self::JwtBearer(_, assertion), _)
            | (_, Some(ClientAuth::PrivateKeyJwt(assertion))) => Some(assertion),
            _ => None,
        }
    }

    fn url(&self) -> Option<&Template> {
        match self {
            Self::Exchange(request) => Some(&request.path).filter(|path| path.is_absolute()),
            _ => self.client().map(|client| &client.token_url),
        }
    }

    fn credentials(&self) -> Vec<&Variable> {
        match self {
            Self::Exchange(request) => request.content_variables(),
            _ => {
                let key =
                    self.assertion().into_iter().flat_map(|assertion| assertion.key.variables());
                key.chain(self.client().into_iter().flat_map(Client::secret_params)).collect()
            }
        }
    }

    fn settings(&self) -> Vec<&Variable> {
        let mut variables = Vec::new();
        if let Some(client) = self.client() {
            variables.extend(client.token_params.variables());
            variables.extend(client.scope.iter().flat_map(Template::variables));
        }
        if let Some(assertion) = self.assertion() {
            variables.extend(assertion.claims.variables());
            let in_header = assertion.key_id.iter().chain(&assertion.certificate);
            variables.extend(in_header.flat_map(Template::variables));
        }
        if let Self::Exchange(request) = self {
            variables.extend(request.path.variables());
        }
        variables
    }
}

impl Authorize {
    /// The variables that the consent page's address reads.
    pub fn variables(&self) -> Vec<&Variable> {
        self.url.iter().flat_map(Template::variables).chain(self.params.variables()).collect()
    }
}

impl Client {
    /// Where its tokens are revoked, if the file says.
    pub fn revocation(&self) -> Option<&RevocationEndpoint> {
        self.revocation.as_ref()
    }

    /// The variables of the `token_params` that are named as secrets are, such as `password`.
    fn secret_params(&self) -> Vec<&Variable> {
        let JsonTemplate::Table(params) = &self.token_params else { return Vec::new() };
        params
            .iter()
            .filter(|(name, _)| sounds_secret(name))
            .flat_map(|(_, value)| value.variables())
            .collect()
    }
}

pub(super) fn client_credentials(node: &Node) -> Parsed<TokenSource> {
    source(node, Grant::ClientCredentials(client(node, "body")?))
}

pub(super) fn authorization_code(node: &Node) -> Parsed<TokenSource> {
    let authorize = Authorize {
        url: node.read("authorize_url", Node::url)?,
        params: node.read_or_default("authorize_params", Node::table_template)?,
        pkce: node.read("pkce", Node::flag)?.unwrap_or(true),
        keep_from_callback: node
            .read_or_default("keep_from_callback", |node| node.table(|_, name| name.text()))?,
        keep_from_call: node
            .read_or_default("keep_from_call", |node| node.table(|_, call| lookup(call)))?,
    };
    source(node, Grant::AuthorizationCode(client(node, "body")?, authorize))
}

fn lookup(node: &Node) -> Parsed<Lookup> {
    node.check_keys(&keys::LOOKUP)?;
    Ok(Lookup { resource: node.need("resource")?.text()?, path: node.need("path")?.path()? })
}

pub(super) fn jwt_bearer(node: &Node) -> Parsed<TokenSource> {
    source(node, Grant::JwtBearer(client(node, "none")?, assertion(node)?))
}

pub(super) fn saml_bearer(node: &Node) -> Parsed<TokenSource> {
    let saml_assertion = Some(SamlAssertion::parse(&node.need("assertion")?)?);
    let source = source(node, Grant::ClientCredentials(client(node, "none")?))?;
    Ok(TokenSource { saml_assertion, ..source })
}

pub(super) fn exchange(node: &Node) -> Parsed<TokenSource> {
    let (login_steps, request) = login::parse(node)?;
    Ok(TokenSource { login_steps, ..source(node, Grant::Exchange(request))? })
}

fn source(node: &Node, grant: Grant) -> Parsed<TokenSource> {
    let path = |key, default: &str| {
        Ok(node.read(key, Node::path)?.unwrap_or_else(|| vec![default.to_owned()]))
    };
    let keep = |node: &Node| match node.value() {
        Value::Object(_) => node.table(|_, path| path.path()),
        _ => node.list(|name| Ok((name.text()?, vec![name.text()?]))),
    };
    let token_path: Path = path("token_path", "access_token")?;
    Ok(TokenSource {
        grant,
        token_location: TokenLocation::parse(node)?
            .unwrap_or_else(|| TokenLocation::Body(token_path.clone())),
        login_steps: Vec::new(),
        saml_assertion: None,
        token_path,
        expires_in_path: path("expires_in_path", "expires_in")?,
        default_lifetime: node.read("default_lifetime", Node::duration)?,
        refresh_after: node.read("refresh_after", Node::duration)?,
        settle: node.read_or_default("settle", Node::duration)?,
        keep: node.read_or_default("keep", keep)?,
        reauth_on: node.read_or_default("reauth_on", Node::texts)?,
    })
}

fn client(node: &Node, default_auth: &'static str) -> Parsed<Client> {
    let separator = node.read("scope_separator", Node::text)?.unwrap_or_else(|| " ".to_owned());
    let scope = |scopes: &Node| {
        Template::parse(&scopes.texts()?.join(&separator)).map_err(|cause| scopes.problem(cause))
    };
    let styles = ["none", "body", "basic", "basic_raw", "private_key_jwt"].map(|name| (name, name));
    Ok(Client {
        token_url: node.need("token_url")?.url()?,
        scope: node.read("scopes", scope)?,
        auth: match node.read("client_auth", |node| node.choice(&styles))?.unwrap_or(default_auth) {
            "body" => ClientAuth::Body,
            "basic" => ClientAuth::Basic,
            "basic_raw" => ClientAuth::BasicRaw,
            "private_key_jwt" => ClientAuth::PrivateKeyJwt(assertion(node)?),
            _ => ClientAuth::None,
        },
        body_format: body_format(node, "body_format")?,
        token_params: node.read_or_default("token_params", Node::table_template)?,
        revocation: revocation(node)?,
    })
}

fn revocation(node: &Node) -> Parsed<Option<RevocationEndpoint>> {
    let Some(url) = node.read("revoke_url", Node::url)? else {
        let stray = node.get("revoke_body_format").or(node.get("revoke_by"));
        return stray.map_or(Ok(None), |key| Err(key.problem("this needs a `revoke_url`")));
    };
    let tokens = [("refresh_token", false), ("access_token", true)];
    Ok(Some(RevocationEndpoint {
        url,
        body_format: body_format(node, "revoke_body_format")?,
        by_access_token: node.read_or_default("revoke_by", |node| node.choice(&tokens))?,
    }))
}

fn body_format(node: &Node, key: &str) -> Parsed<BodyFormat> {
    let formats = [("form", BodyFormat::Form), ("json", BodyFormat::Json)];
    Ok(node.read(key, |node| node.choice(&formats))?.unwrap_or(BodyFormat::Form))
}

fn assertion(node: &Node) -> Parsed<Assertion> {
    use Algorithm::*;
    let algorithms = [
        ("RS256", RS256),
        ("RS384", RS384),
        ("RS512", RS512),
        ("PS256", PS256),
        ("ES256", ES256),
        ("ES384", ES384),
        ("HS256", HS256),
    ];
    Ok(Assertion {
        key: node.read("key", Node::template)?.unwrap_or_else(|| Template::of_field("private_key")),
        key_id: node.read("key_id", Node::template)?,
        certificate: node.read("certificate", Node::template)?,
        algorithm: node.read("algorithm", |node| node.choice(&algorithms))?.unwrap_or(RS256),
        claims: node.read_or_default("claims", Node::table_template)?,
    })
}
