//! `webhook`: how to check what a provider sends, and how to turn it into events.

use std::time::Duration;

use http::{HeaderName, header};

use crate::expression::Expression;
use crate::headers;
use crate::node::{Node, Parsed};
use crate::schema::webhook as keys;
use crate::template::{Part, Template, Variable};

/// How a provider's webhooks are received.
#[derive(Debug)]
pub struct Webhook {
    /// The key, token or password: the first of these that has a value.
    pub secrets: Vec<Template>,
    /// How a request proves that its sender has the secret.
    pub scheme: Scheme,
    /// Gives the answer to a verified request that only tests the URL.
    pub challenge: Option<Expression>,
    /// Gives the token of a provider that sends the secret itself, before anything can be verified.
    pub handshake: Option<Expression>,
    /// Gives any number of `{id, event, data}`.
    pub events: Expression,
    /// Tells whose an event is, where one secret signs for all customers.
    pub account: Option<AccountRule>,
    tokens: Option<Expression>,
    challenge_to_sign: Option<Expression>,
    validation: Option<Expression>,
    header_handshake: Option<HeaderHandshake>,
}

/// A first request that has the secret in a header, and wants that header back.
#[derive(Debug)]
#[non_exhaustive]
pub struct HeaderHandshake {
    /// The header.
    pub header: HeaderName,
    /// The member of the account's context in which the secret is saved, if it is.
    pub saved_as: Option<String>,
}

/// The `type` of `verify`.
#[derive(Debug)]
pub enum Scheme {
    /// A keyed hash of the body, in the provider's own arrangement.
    Hmac(Box<Hmac>),
    /// The Standard Webhooks scheme.
    StandardWebhooks,
    /// HTTP Basic, with this user name.
    Basic(Template),
    /// The secret itself in this header, after this prefix, or else at [`Webhook::tokens`].
    Bearer(HeaderName, String),
}

/// One provider's arrangement of HMAC.
#[derive(Debug)]
pub struct Hmac {
    /// The hash.
    pub algorithm: Algorithm,
    /// Where the signature is. An expression may give several, of which one must match.
    pub signatures: Pick,
    /// What stands before a signature.
    pub prefix: String,
    /// How a signature is written.
    pub encoding: Encoding,
    /// What is signed, in order.
    pub signed: Vec<Signed>,
    /// Where the time of sending is.
    pub timestamp: Option<Pick>,
    /// How far that time may be from ours.
    pub tolerance: Duration,
}

/// Where a value of a request is.
#[derive(Debug)]
pub enum Pick {
    /// It is this header.
    Header(HeaderName),
    /// This finds it.
    Expression(Expression),
}

/// The hash of an HMAC.
#[derive(Clone, Copy, Debug)]
#[expect(missing_docs, reason = "these are the usual names")]
pub enum Algorithm {
    Sha1,
    Sha256,
    Sha384,
    Sha512,
}

/// How bytes are written as text.
#[derive(Clone, Copy, Debug)]
#[expect(missing_docs, reason = "these are the usual names")]
pub enum Encoding {
    Hex,
    Base64,
}

/// One part of what is signed.
#[derive(Debug, PartialEq)]
pub enum Signed {
    /// This text.
    Text(String),
    /// The body, byte for byte.
    RawBody,
    /// The time of sending, as it was spelled.
    Timestamp,
    /// The HTTP method.
    Method,
    /// The public URL, with its query.
    Url,
}

/// An event is an account's if its `value` equals the account's `field`.
#[derive(Debug)]
pub struct AccountRule {
    /// Finds the provider's name for the customer in an event.
    pub value: Expression,
    /// Reads the same from an account's context.
    pub field: Template,
    /// Whether letter case makes no difference, as in a host name.
    pub ignore_case: bool,
}

impl Webhook {
    pub(crate) fn parse(node: &Node) -> Parsed<Self> {
        node.check_keys(&keys::WEBHOOK)?;
        let verify = node.need("verify")?;
        type Parser = fn(&Node) -> Parsed<Scheme>;
        let (secret_key, scheme) = verify.need("type")?.choice::<(&str, Parser)>(&[
            ("hmac", ("secret", Hmac::parse)),
            ("standard_webhooks", ("secret", standard_webhooks)),
            ("basic", ("password", basic)),
            ("bearer", ("token", bearer)),
        ])?;
        let scheme = scheme(&verify)?;
        let secret = verify.get("secret").map_or_else(|| verify.need(secret_key), Ok)?;
        let secrets = secret.list(Node::template)?;
        if secrets.is_empty() {
            return Err(secret.problem("name a secret, such as \"{{webhook_secret}}\""));
        }
        let (challenge, challenge_to_sign) =
            node.read_or_default("challenge", |node| challenge(node, &scheme))?;
        let (handshake, header_handshake) =
            node.read_or_default("handshake", |node| match node.value().is_object() {
                true => Ok((None, Some(HeaderHandshake::parse(node, &secrets)?))),
                false => Ok((Some(node.expression()?), None)),
            })?;
        Ok(Self {
            secrets,
            scheme,
            challenge,
            challenge_to_sign,
            handshake,
            header_handshake,
            tokens: verify.read("tokens", Node::expression)?,
            validation: node.read("validation", Node::expression)?,
            events: node.need("events")?.expression()?,
            account: node.read("account", AccountRule::parse)?,
        })
    }

    /// Finds the secret in a request that has it in its body or query, perhaps several times.
    pub fn tokens(&self) -> Option<&Expression> {
        self.tokens.as_ref()
    }

    /// Finds the text whose HMAC the answer to a challenge needs, as `signature`.
    pub fn challenge_to_sign(&self) -> Option<&Expression> {
        self.challenge_to_sign.as_ref()
    }

    /// Finds the text that an unverified request wants back, as proof that the URL is ours.
    pub fn validation(&self) -> Option<&Expression> {
        self.validation.as_ref()
    }

    /// The handshake of a provider that sends the secret in a header.
    pub fn header_handshake(&self) -> Option<&HeaderHandshake> {
        self.header_handshake.as_ref()
    }

    /// The members of a context that hold the secret.
    pub(crate) fn credentials(&self) -> impl Iterator<Item = &Variable> {
        self.secrets.iter().flat_map(Template::variables)
    }
}

impl HeaderHandshake {
    fn parse(node: &Node, secrets: &[Template]) -> Parsed<Self> {
        node.check_keys(&keys::HANDSHAKE)?;
        let saved_as = match secrets.first().and_then(Template::lone_variable).map(Variable::path) {
            _ if !node.read_or_default("save", Node::flag)? => None,
            Some([name]) => Some(name.clone()),
            _ => {
                return Err(node.problem(
                    "to be saved, the secret must be one field, such as \"{{webhook_secret}}\"",
                ));
            }
        };
        Ok(Self { header: headers::name(&node.need("header")?)?, saved_as })
    }
}

impl Hmac {
    fn parse(node: &Node) -> Parsed<Scheme> {
        node.check_keys(&keys::HMAC)?;
        let hmac = Self {
            algorithm: (node.read("algorithm", |node| node.choice(&ALGORITHMS))?)
                .unwrap_or(Algorithm::Sha256),
            signatures: Pick::parse(node, "header", "signatures")?
                .ok_or_else(|| node.problem("`header` or `signatures` is missing"))?,
            prefix: node.read_or_default("prefix", Node::text)?,
            encoding: node
                .read("encoding", |node| node.choice(&ENCODINGS))?
                .unwrap_or(Encoding::Hex),
            signed: node.read("signed", signed)?.unwrap_or_else(|| vec![Signed::RawBody]),
            timestamp: Pick::parse(node, "timestamp_header", "timestamp")?,
            tolerance: node.read("tolerance", Node::duration)?.unwrap_or(DEFAULT_TOLERANCE),
        };
        match (&hmac.timestamp, hmac.signs_timestamp()) {
            (None, is_signed) if is_signed || node.get("tolerance").is_some() => {
                Err(node.problem("say where the time is, with `timestamp_header` or `timestamp`"))
            }
            (Some(Pick::Header(_)), false) => Err(node.problem(
                "anyone can change a header that is not signed; put {{timestamp}} in `signed`",
            )),
            _ => Ok(Scheme::Hmac(Box::new(hmac))),
        }
    }

    /// Whether the time is needed to compute the signature.
    pub fn signs_timestamp(&self) -> bool {
        self.signed.contains(&Signed::Timestamp)
    }
}

impl Pick {
    fn parse(node: &Node, header: &str, expression: &str) -> Parsed<Option<Self>> {
        match (node.read(header, headers::name)?, node.read(expression, Node::expression)?) {
            (Some(_), Some(_)) => {
                Err(node.problem(format!("give `{header}` or `{expression}`, not both")))
            }
            (name, found) => Ok(name.map(Self::Header).or(found.map(Self::Expression))),
        }
    }
}

impl AccountRule {
    fn parse(node: &Node) -> Parsed<Self> {
        node.check_keys(&keys::ACCOUNT)?;
        let field = node.need("field")?;
        Ok(Self {
            value: node.need("value")?.expression()?,
            field: Template::parse(&["{{", &field.text()?, "}}"].concat())
                .ok()
                .filter(|template| template.lone_variable().is_some_and(Variable::is_required))
                .ok_or_else(|| field.problem("expected the name of a field, such as portal_id"))?,
            ignore_case: node.read_or_default("ignore_case", Node::flag)?,
        })
    }

    /// The form in which two values are compared. Blank text names nobody.
    pub fn normalize(&self, value: &str) -> Option<String> {
        let value = Some(value.trim()).filter(|value| !value.is_empty())?;
        Some(if self.ignore_case { value.to_lowercase() } else { value.to_owned() })
    }
}

/// The answer to a challenge, and what is signed for it.
fn challenge(node: &Node, scheme: &Scheme) -> Parsed<(Option<Expression>, Option<Expression>)> {
    if !node.value().is_object() {
        return Ok((Some(node.expression()?), None));
    }
    node.check_keys(&keys::CHALLENGE)?;
    let sign = node.need("sign")?;
    if !matches!(scheme, Scheme::Hmac(_)) {
        return Err(sign.problem("this signs as `verify` does, so that must have `type: hmac`"));
    }
    Ok((Some(node.need("answer")?.expression()?), Some(sign.expression()?)))
}

fn standard_webhooks(node: &Node) -> Parsed<Scheme> {
    node.check_keys(&keys::SHARED).map(|()| Scheme::StandardWebhooks)
}

fn basic(node: &Node) -> Parsed<Scheme> {
    node.check_keys(&keys::BASIC)?;
    node.need("username")?.template().map(Scheme::Basic)
}

fn bearer(node: &Node) -> Parsed<Scheme> {
    node.check_keys(&keys::BEARER)?;
    if node.get("tokens").is_some() && node.get("header").or(node.get("prefix")).is_some() {
        return Err(node.problem("`tokens` takes the place of `header` and `prefix`"));
    }
    let name = node.read("header", headers::name)?;
    let usual_prefix = if name.is_none() { "Bearer " } else { "" };
    let prefix = node.read("prefix", Node::text)?.unwrap_or_else(|| usual_prefix.to_owned());
    Ok(Scheme::Bearer(name.unwrap_or(header::AUTHORIZATION), prefix))
}

fn signed(node: &Node) -> Parsed<Vec<Signed>> {
    let template = node.template()?;
    let parts = template.parts().iter().map(|part| match part {
        Part::Text(text) => Ok(Signed::Text(text.clone())),
        Part::Variable(variable) => match &*variable.path().join(".") {
            "raw_body" => Ok(Signed::RawBody),
            "timestamp" => Ok(Signed::Timestamp),
            "method" => Ok(Signed::Method),
            "url" => Ok(Signed::Url),
            other => Err(node
                .problem(format!("`{other}` is not one of raw_body, timestamp, method and url"))),
        },
    });
    Some(parts.collect::<Parsed<Vec<_>>>()?)
        .filter(|parts| parts.contains(&Signed::RawBody))
        .ok_or_else(|| node.problem("a signature without {{raw_body}} says nothing of the body"))
}

/// How far the time of sending may be from ours, unless a file says otherwise.
pub const DEFAULT_TOLERANCE: Duration = Duration::from_secs(300);

const ALGORITHMS: [(&str, Algorithm); 4] = [
    ("sha1", Algorithm::Sha1),
    ("sha256", Algorithm::Sha256),
    ("sha384", Algorithm::Sha384),
    ("sha512", Algorithm::Sha512),
];
const ENCODINGS: [(&str, Encoding); 2] = [("hex", Encoding::Hex), ("base64", Encoding::Base64)];

#[cfg(test)]
mod tests {
    use crate::Integration;

    fn file(verify: &str) -> Result<Integration, String> {
        let text = format!(
            "name: acme\nbase_url: https://acme.example\nauth: {{type: none}}\n\
             webhook:\n  events: body\n  verify: {{{verify}}}"
        );
        Integration::from_file("acme.yaml", text.as_bytes()).map_err(|error| error.to_string())
    }

    #[test]
    fn a_check_that_would_prove_nothing_is_refused() {
        for (rest, cause) in [
            ("prefix: v1", "`header` or `signatures` is missing"),
            ("header: a, signatures: b", "not both"),
            ("header: a, signed: '{{url}}'", "says nothing of the body"),
            ("header: a, signed: '{{body}}'", "`body` is not one of"),
            ("header: a, signed: '{{timestamp}}{{raw_body}}'", "say where the time is"),
            ("header: a, tolerance: 5m", "say where the time is"),
            ("header: a, timestamp_header: t", "not signed"),
            ("header: a, algorithm: md5", "unknown value `md5`"),
            ("heder: a", "`header`"),
        ] {
            let error = file(&format!("type: hmac, secret: '{{{{s}}}}', {rest}")).unwrap_err();
            assert!(error.contains(cause) && error.contains("acme.yaml:6"), "{error}");
        }
        assert!(file("type: bearer").unwrap_err().contains("`token` is missing"));
    }

    #[test]
    fn the_field_that_signs_is_a_secret_whatever_its_name() {
        let integration = file("type: standard_webhooks, secret: '{{verifier}}'").unwrap();
        assert!(integration.secrets.includes("verifier"));
    }
}
