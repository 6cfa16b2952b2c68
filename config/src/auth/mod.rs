//! `auth`: how a credential is put on a request.

mod body;
mod csrf;
mod grant;
mod login;
mod saml;

pub use body::BodyCredentials;
pub use csrf::Csrf;
pub use grant::{
    Algorithm, Assertion, Authorize, Client, ClientAuth, Grant, Lookup, RevocationEndpoint,
    TokenSource,
};
pub use login::{LoginStep, TokenLocation};
pub use saml::SamlAssertion;

use crate::headers::{self, Headers};
use crate::node::{Node, Parsed};
use crate::schema::{Table, auth as keys};
use crate::template::{Template, Variable};

/// One way to authenticate to a provider.
#[derive(Clone, Debug)]
pub struct Auth {
    /// What an account's `authentication_method` calls it; its `type` unless the file names it.
    pub name: String,
    /// What a person is shown.
    pub label: Option<String>,
    /// The `type` and its keys.
    pub scheme: Scheme,
    /// Headers that go with the credential.
    pub headers: Headers,
    /// For mutual TLS.
    pub client_certificate: Option<ClientCertificate>,
    /// Replaces the file's `base_url` for accounts that authenticate this way.
    pub base_url: Option<Template>,
    /// What a SOAP request carries in place of the scheme's credential.
    pub ws_security: Option<UsernameToken>,
    body: Option<BodyCredentials>,
    csrf: Option<Box<Csrf>>,
}

/// The user name and password of WS-Security.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct UsernameToken {
    /// The user name.
    pub username: Template,
    /// The password, which is sent as text.
    pub password: Template,
}

/// The kinds of credential.
#[derive(Clone, Debug)]
pub enum Scheme {
    /// Nothing but `headers`, if those.
    Headers,
    /// `Authorization: Bearer`.
    Bearer(Template),
    /// `Authorization: Basic`.
    Basic {
        /// The user name.
        username: Template,
        /// The password.
        password: Template,
    },
    /// Query parameters.
    Query(Vec<(String, Template)>),
    /// An OAuth 1.0a signature.
    Oauth1(Box<Oauth1>),
    /// A token that Culvert obtains and renews.
    Token(Box<TokenSource>),
}

/// The keys of RFC 5849.
#[derive(Clone, Debug)]
pub struct Oauth1 {
    /// The client's identifier.
    pub consumer_key: Template,
    /// The client's secret.
    pub consumer_secret: Template,
    /// The token's identifier.
    pub token: Option<Template>,
    /// The token's secret.
    pub token_secret: Option<Template>,
    /// Sent, but not signed.
    pub realm: Option<Template>,
    /// `HMAC-SHA1`, `HMAC-SHA256` or `HMAC-SHA512`.
    pub signature_method: &'static str,
}

/// A certificate chain and its private key, both PEM.
#[derive(Clone, Debug)]
pub struct ClientCertificate {
    /// The chain, leaf first.
    pub cert: Template,
    /// The key.
    pub key: Template,
}

/// The keys of a `type`, and how to read them.
type Reader = (&'static Table, fn(&Node) -> Parsed<Scheme>);

impl Auth {
    pub(crate) fn parse(node: &Node) -> Parsed<Self> {
        let types: [(&str, Reader); 11] = [
            ("none", (&keys::SHARED, |_| Ok(Scheme::Headers))),
            ("header", (&keys::HEADER, |node| node.need("headers").map(|_| Scheme::Headers))),
            ("bearer", (&keys::BEARER, |node| Ok(Scheme::Bearer(node.need("token")?.template()?)))),
            ("basic", (&keys::BASIC, basic)),
            (
                "query",
                (&keys::QUERY, |node| {
                    Ok(Scheme::Query(node.need("params")?.table(|_, value| value.template())?))
                }),
            ),
            ("oauth1", (&keys::OAUTH1, oauth1)),
            (
                "oauth2_client_credentials",
                (&keys::CLIENT_CREDENTIALS, |node| grant::client_credentials(node).map(token)),
            ),
            (
                "oauth2",
                (&keys::AUTHORIZATION_CODE, |node| grant::authorization_code(node).map(token)),
            ),
            ("jwt_bearer", (&keys::CLIENT_CREDENTIALS, |node| grant::jwt_bearer(node).map(token))),
            ("saml2_bearer", (&keys::SAML_BEARER, |node| grant::saml_bearer(node).map(token))),
            ("token_exchange", (&keys::EXCHANGE, |node| grant::exchange(node).map(token))),
        ];
        node.entries()?;
        let kind = node.need("type")?;
        let (table, scheme) = kind.choice(&types)?;
        node.check_keys(table)?;
        Ok(Self {
            name: node.get("name").unwrap_or(kind).text()?.trim().to_lowercase(),
            label: node.read("label", Node::text)?,
            scheme: scheme(node)?,
            headers: node.read_or_default("headers", |node| {
                headers::parse(node, |value| value.template())
            })?,
            client_certificate: node.read("client_certificate", |node| {
                node.check_keys(&keys::CLIENT_CERTIFICATE)?;
                Ok(ClientCertificate {
                    cert: node.need("cert")?.template()?,
                    key: node.need("key")?.template()?,
                })
            })?,
            base_url: node.read("base_url", Node::url)?,
            ws_security: node.read("ws_security", |node| {
                node.check_keys(&keys::WS_SECURITY)?;
                Ok(UsernameToken {
                    username: node.need("username")?.template()?,
                    password: node.need("password")?.template()?,
                })
            })?,
            body: node.read("body", BodyCredentials::parse)?,
            csrf: node.read("csrf", Csrf::parse)?.map(Box::new),
        })
    }

    /// The credentials that go in a request's body.
    pub fn body(&self) -> Option<&BodyCredentials> {
        self.body.as_ref()
    }

    /// How to get the CSRF token that writes need.
    pub fn csrf(&self) -> Option<&Csrf> {
        self.csrf.as_deref()
    }

    /// The templates whose values are PEM, and so have several lines.
    pub fn pem_templates(&self) -> Vec<&Template> {
        let mut templates: Vec<&Template> =
            self.client_certificate.iter().flat_map(|pair| [&pair.cert, &pair.key]).collect();
        if let Some(source) = self.token_source() {
            if let Some(jwt) = source.grant.assertion() {
                templates.extend([&jwt.key].into_iter().chain(jwt.certificate()));
            }
            if let Some(saml) = source.saml_assertion() {
                templates.extend([&saml.key].into_iter().chain(&saml.certificate));
            }
        }
        templates
    }

    /// Where tokens come from, unless the credential is static.
    pub fn token_source(&self) -> Option<&TokenSource> {
        match &self.scheme {
            Scheme::Token(source) => Some(source),
            _ => None,
        }
    }

    /// Whether a signature proves the OAuth client, which then needs no secret.
    pub(crate) fn signs_for_client(&self) -> bool {
        self.token_source().is_some_and(|source| match source.grant.client().map(|it| &it.auth) {
            Some(ClientAuth::PrivateKeyJwt(_)) => true,
            Some(ClientAuth::None) => source.saml_assertion().is_some(),
            _ => false,
        })
    }

    /// Every variable that this method reads.
    pub fn variables(&self) -> Vec<&Variable> {
        let mut templates: Vec<&Template> =
            self.client_certificate.iter().map(|certificate| &certificate.cert).collect();
        templates.extend(self.urls());
        templates.extend(self.ws_security.iter().map(|token| &token.username));
        match &self.scheme {
            Scheme::Basic { username, .. } => templates.push(username),
            Scheme::Oauth1(keys) => templates.extend(&keys.realm),
            _ => {}
        }
        let mut variables = self.credentials();
        variables.extend(templates.into_iter().flat_map(Template::variables));
        variables.extend(self.token_source().into_iter().flat_map(TokenSource::settings));
        variables.extend(self.csrf.iter().flat_map(|csrf| csrf.request.variables()));
        variables
    }

    /// The variables that stand where a token, key or password goes.
    pub fn credentials(&self) -> Vec<&Variable> {
        let mut templates: Vec<&Template> = self.headers.iter().map(|(_, value)| value).collect();
        templates.extend(self.client_certificate.iter().map(|certificate| &certificate.key));
        templates.extend(self.ws_security.iter().map(|token| &token.password));
        templates.extend(self.body.iter().flat_map(BodyCredentials::templates));
        match &self.scheme {
            Scheme::Headers | Scheme::Token(_) => {}
            Scheme::Bearer(token) => templates.push(token),
            // Some providers take the key as the user name, with a fixed password.
            Scheme::Basic { username, password } if password.variables().next().is_none() => {
                templates.push(username)
            }
            Scheme::Basic { password, .. } => templates.push(password),
            Scheme::Query(params) => templates.extend(params.iter().map(|(_, value)| value)),
            Scheme::Oauth1(keys) => {
                templates.extend(
                    [&keys.consumer_key, &keys.consumer_secret]
                        .into_iter()
                        .chain(&keys.token)
                        .chain(&keys.token_secret),
                );
            }
        }
        let of_grant = self.token_source().into_iter().flat_map(TokenSource::credentials);
        templates.into_iter().flat_map(Template::variables).chain(of_grant).collect()
    }

    /// The absolute URLs that this method sends a credential to.
    pub fn urls(&self) -> impl Iterator<Item = &Template> {
        let grant = self.token_source().map(|source| &source.grant);
        let revocation = grant.and_then(|grant| Some(&grant.client()?.revocation()?.url));
        let of_csrf = self.csrf.iter().map(|csrf| &csrf.request.path).filter(|it| it.is_absolute());
        let of_tokens = self.token_source().into_iter().flat_map(TokenSource::urls);
        self.base_url.iter().chain(of_tokens).chain(revocation).chain(of_csrf)
    }
}

fn token(source: TokenSource) -> Scheme {
    Scheme::Token(Box::new(source))
}

fn basic(node: &Node) -> Parsed<Scheme> {
    let username = node.need("username")?.template()?;
    Ok(Scheme::Basic { username, password: node.read_or_default("password", Node::template)? })
}

fn oauth1(node: &Node) -> Parsed<Scheme> {
    let methods = ["HMAC-SHA1", "HMAC-SHA256", "HMAC-SHA512"].map(|name| (name, name));
    Ok(Scheme::Oauth1(Box::new(Oauth1 {
        consumer_key: node.need("consumer_key")?.template()?,
        consumer_secret: node.need("consumer_secret")?.template()?,
        token: node.read("token", Node::template)?,
        token_secret: node.read("token_secret", Node::template)?,
        realm: node.read("realm", Node::template)?,
        signature_method: node
            .read("signature_method", |node| node.choice(&methods))?
            .unwrap_or("HMAC-SHA1"),
    })))
}
