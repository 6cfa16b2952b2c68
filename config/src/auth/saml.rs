//! `saml2_bearer`: the assertion that is traded for a token (RFC 7522).

use crate::node::{Node, Parsed};
use crate::schema::auth as keys;
use crate::template::{Template, Variable};

/// A SAML 2.0 assertion to sign.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct SamlAssertion {
    /// The RSA private key, as PEM.
    pub key: Template,
    /// The key's certificate, for the signature's `KeyInfo`.
    pub certificate: Option<Template>,
    /// Who vouches for the subject.
    pub issuer: Template,
    /// The user whose token is wanted.
    pub subject: Template,
    /// The `Format` of the subject's `NameID`.
    pub subject_format: String,
    /// Who may accept it, if not the token URL.
    pub audience: Option<Template>,
    /// Where it is presented, if not at the token URL.
    pub recipient: Option<Template>,
    /// Attributes, by name.
    pub attributes: Vec<(String, Template)>,
    /// Whether it is sent in padded base64, and not in the base64url of RFC 7522 §2.1.
    pub is_plain_base64: bool,
}

impl SamlAssertion {
    pub(super) fn parse(node: &Node) -> Parsed<Self> {
        node.check_keys(&keys::SAML_ASSERTION)?;
        let template = |key| node.read(key, Node::template);
        let encodings = [("base64url", false), ("base64", true)];
        Ok(Self {
            key: template("key")?.unwrap_or_else(|| Template::of_field("private_key")),
            certificate: template("certificate")?,
            issuer: template("issuer")?.unwrap_or_else(|| Template::of_field("client_id")),
            subject: node.need("subject")?.template()?,
            subject_format: (node.read("subject_format", Node::text)?)
                .unwrap_or_else(|| UNSPECIFIED.to_owned()),
            audience: template("audience")?,
            recipient: template("recipient")?,
            attributes: node
                .read_or_default("attributes", |node| node.table(|_, value| value.template()))?,
            is_plain_base64: node.read_or_default("encoding", |node| node.choice(&encodings))?,
        })
    }

    /// The variables of all but the key.
    pub(super) fn settings(&self) -> impl Iterator<Item = &Variable> {
        [&self.issuer, &self.subject]
            .into_iter()
            .chain([&self.certificate, &self.audience, &self.recipient].into_iter().flatten())
            .chain(self.attributes.iter().map(|(_, value)| value))
            .flat_map(Template::variables)
    }
}

const UNSPECIFIED: &str = "urn:oasis:names:tc:SAML:1.1:nameid-format:unspecified";
