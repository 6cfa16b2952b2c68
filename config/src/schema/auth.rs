//! The keys of `auth`.

use super::Type::{self, *};
use super::resource::REQUEST;
use super::{OBJECT, TEXT_MAP, TEXTS, Table, Tagged, key};

pub(super) static AUTH: Tagged = Tagged {
    name: "auth",
    variants: &[
        ("none", &SHARED),
        ("header", &HEADER),
        ("bearer", &BEARER),
        ("basic", &BASIC),
        ("query", &QUERY),
        ("oauth1", &OAUTH1),
        ("oauth2_client_credentials", &CLIENT_CREDENTIALS),
        ("oauth2", &AUTHORIZATION_CODE),
        ("jwt_bearer", &CLIENT_CREDENTIALS),
        ("saml2_bearer", &SAML_BEARER),
        ("token_exchange", &EXCHANGE),
    ],
    untagged: None,
};

#[rustfmt::skip]
pub(crate) static SHARED: Table = Table::new("auth_shared", &[
    key("type", Text, "The kind of credential. oauth2 is the authorization code grant, and token_exchange a login of the provider's own design."),
    key("name", Text, "What an account's authentication_method calls this method. Default: its type."),
    key("label", Text, "The name that a customer sees."),
    key("headers", TEXT_MAP, "Headers that go with the credential. If one reads {{access_token}}, no Authorization: Bearer is sent."),
    key("client_certificate", Keys(&CLIENT_CERTIFICATE), "A certificate for mutual TLS."),
    key("base_url", Text, "Replaces the file's base_url for accounts that use this method."),
    key("ws_security", Keys(&WS_SECURITY), "A WS-Security UsernameToken, which SOAP envelopes carry in place of the credential."),
    key("body", Keys(&BODY), "The places in a request's body that take a credential."),
    key("csrf", Keys(&CSRF), "How to get the CSRF token that writes need."),
]);

#[rustfmt::skip]
pub(crate) static HEADER: Table = Table::new("auth_header", &[
    key("headers", TEXT_MAP, "The headers with the credential, such as x-api-key: \"{{api_key}}\".").required(),
]).with(&[&SHARED]);

#[rustfmt::skip]
pub(crate) static BEARER: Table = Table::new("auth_bearer", &[
    key("token", Text, "The token for Authorization: Bearer, such as \"{{api_key}}\".").required(),
]).with(&[&SHARED]);

#[rustfmt::skip]
pub(crate) static BASIC: Table = Table::new("auth_basic", &[
    key("username", Text, "A template for the user name.").required(),
    key("password", Text, "A template for the password. Default: empty."),
]).with(&[&SHARED]);

#[rustfmt::skip]
pub(crate) static QUERY: Table = Table::new("auth_query", &[
    key("params", TEXT_MAP, "The query parameters with the credential, such as key: \"{{api_key}}\".").required(),
]).with(&[&SHARED]);

#[rustfmt::skip]
pub(crate) static OAUTH1: Table = Table::new("auth_oauth1", &[
    key("consumer_key", Text, "A template for the client's identifier.").required(),
    key("consumer_secret", Text, "A template for the client's secret.").required(),
    key("token", Text, "A template for the token's identifier."),
    key("token_secret", Text, "A template for the token's secret."),
    key("realm", Text, "A template for the realm, which is sent but not signed."),
    key("signature_method", Choice(&["HMAC-SHA1", "HMAC-SHA256", "HMAC-SHA512"]), "How requests are signed. Default: HMAC-SHA1."),
]).with(&[&SHARED]);

pub(crate) static CLIENT_CREDENTIALS: Table =
    Table::new("auth_client_credentials", &[]).with(&[&SHARED, &TOKEN, &CLIENT, &JWT]);

#[rustfmt::skip]
pub(crate) static AUTHORIZATION_CODE: Table = Table::new("auth_oauth2", &[
    key("authorize_url", Text, "The provider's consent page. Without it, accounts must come with their tokens."),
    key("authorize_params", OBJECT, "More query parameters of the consent page."),
    key("pkce", Flag, "Whether to send a PKCE challenge. Default: true."),
    key("keep_from_callback", TEXT_MAP, "Members of the context, each with the callback's parameter that gives it."),
    key("keep_from_call", Map(&Keys(&LOOKUP)), "Members of the context, each with the call that gives it after sign-in."),
]).with(&[&CLIENT_CREDENTIALS]);

#[rustfmt::skip]
pub(crate) static SAML_BEARER: Table = Table::new("auth_saml2_bearer", &[
    key("assertion", Keys(&SAML_ASSERTION), "The SAML assertion that is traded for a token (RFC 7522).").required(),
]).with(&[&SHARED, &TOKEN, &CLIENT]);

#[rustfmt::skip]
pub(crate) static EXCHANGE: Table = Table::new("auth_token_exchange", &[
    key("before", List(&Keys(&LOGIN_STEP)), "The requests that come first."),
    key("request", Keys(&REQUEST), "The request that gives the token.").required(),
]).with(&[&SHARED, &TOKEN, &TOKEN_LOCATION]);

#[rustfmt::skip]
static TOKEN: Table = Table::new("token", &[
    key("token_path", Path, "Where the reply has the token. Default: access_token."),
    key("expires_in_path", Path, "Where the reply has the token's lifetime in seconds. Default: expires_in."),
    key("default_lifetime", Duration, "The lifetime of a token whose reply gives none, such as 2h."),
    key("refresh_after", Duration, "The age at which a token is renewed, even if it would last longer."),
    key("settle", Duration, "How long the provider may refuse a token that it has just issued."),
    key("keep", Either(&[TEXTS, Map(&Path)]), "Members of the reply to save in the context: a list of names, or names with their paths."),
    key("reauth_on", TEXTS, "The provider's error codes or statuses that mean that the grant has ended."),
]);

#[rustfmt::skip]
static CLIENT: Table = Table::new("client", &[
    key("token_url", Text, "The OAuth token endpoint.").required(),
    key("scopes", TEXTS, "The scopes to ask for."),
    key("scope_separator", Text, "What joins the scopes. Default: a space."),
    key("client_auth", Choice(&["none", "body", "basic", "basic_raw", "private_key_jwt"]), "How the client authenticates at token_url. Default: body, or none for jwt_bearer and saml2_bearer."),
    key("body_format", FORM_OR_JSON, "The format of a token request. Default: form."),
    key("token_params", OBJECT, "More members of every token request."),
    key("revoke_url", Text, "The revocation endpoint (RFC 7009)."),
    key("revoke_body_format", FORM_OR_JSON, "The format of a revocation request. Default: form."),
    key("revoke_by", Choice(&["refresh_token", "access_token"]), "The token by which the provider ends a grant. Default: refresh_token."),
]);

#[rustfmt::skip]
static JWT: Table = Table::new("jwt", &[
    key("key", Text, "The PEM key that signs a JWT, or the secret of HS256. Default: {{private_key}}."),
    key("key_id", Text, "The kid of the JWT's header."),
    key("certificate", Text, "The key's certificate or its thumbprint, for the x5t of the JWT's header."),
    key("algorithm", Choice(&["RS256", "RS384", "RS512", "PS256", "ES256", "ES384", "HS256"]), "How the JWT is signed. Default: RS256."),
    key("claims", OBJECT, "Claims of the JWT, over iss, sub, aud, jti, iat and exp. Null drops one."),
]);

#[rustfmt::skip]
static TOKEN_LOCATION: Table = Table::new("token_location", &[
    key("token_path", Path, "Where the reply's body has the token."),
    key("token_header", Text, "The reply's header with the token."),
    key("token_cookie", Text, "The reply's cookie with the token."),
    key("response_format", Choice(&["text", "json", "xml", "form"]), "With text, the whole reply is the token."),
]);

#[rustfmt::skip]
pub(crate) static LOGIN_STEP: Table = Table::new("login_step", &[
    key("name", Text, "Later requests read the reply as steps.NAME.body, .headers or .cookies.").required(),
    key("request", Keys(&REQUEST), "The request to send.").required(),
]);

#[rustfmt::skip]
pub(crate) static LOOKUP: Table = Table::new("lookup", &[
    key("resource", Text, "The resource whose get is called.").required(),
    key("path", Path, "Where its record has the value.").required(),
]);

#[rustfmt::skip]
pub(crate) static SAML_ASSERTION: Table = Table::new("saml_assertion", &[
    key("key", Text, "The RSA key that signs. Default: {{private_key}}."),
    key("certificate", Text, "The key's certificate, for KeyInfo."),
    key("issuer", Text, "The assertion's issuer. Default: {{client_id}}."),
    key("subject", Text, "The user whose token is wanted.").required(),
    key("subject_format", Text, "The Format of the subject's NameID. Default: unspecified."),
    key("audience", Text, "Who may accept the assertion. Default: the token URL."),
    key("recipient", Text, "Where the assertion is presented. Default: the token URL."),
    key("attributes", TEXT_MAP, "The assertion's attributes, by name."),
    key("encoding", Choice(&["base64url", "base64"]), "How the assertion is encoded. Default: base64url."),
]);

#[rustfmt::skip]
pub(crate) static CLIENT_CERTIFICATE: Table = Table::new("client_certificate", &[
    key("cert", Text, "A template for the certificate chain, as PEM.").required(),
    key("key", Text, "A template for its private key, as PEM.").required(),
]);

#[rustfmt::skip]
pub(crate) static WS_SECURITY: Table = Table::new("ws_security", &[
    key("username", Text, "A template for the user name.").required(),
    key("password", Text, "A template for the password, which is sent as text.").required(),
]);

#[rustfmt::skip]
pub(crate) static BODY: Table = Table::new("auth_body", &[
    key("json", TEXT_MAP, "Dotted paths in a JSON body, each with a template."),
    key("form", TEXT_MAP, "Parameters of a form body, each with a template."),
    key("xml", TEXT_MAP, "Dotted element names from the root down, each with a template. The last may be an @attribute."),
]);

#[rustfmt::skip]
pub(crate) static CSRF: Table = Table::new("csrf", &[
    key("header", Text, "The header in which a write carries the token. Default: x-csrf-token."),
    key("refused_on", List(&Number), "Statuses that refuse a token, beside a 403 whose header says Required."),
]).with(&[&REQUEST, &TOKEN_LOCATION]);

const FORM_OR_JSON: Type = Choice(&["form", "json"]);
