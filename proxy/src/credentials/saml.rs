//! Writes and signs the assertion of `saml2_bearer` (RFC 7522 §3). No IO.
//!
//! An XML signature covers a document's canonical form. The assertion is written in that form
//! (Exclusive XML Canonicalization 1.0), so its bytes can be hashed as they are.

use base64::prelude::*;
use culvert_config::auth::SamlAssertion;
use culvert_config::template::{Place, Template, Values, escape_xml};
use jiff::{SignedDuration, Timestamp};
use ring::digest::{SHA256, digest};
use rustls::SignatureScheme;
use zeroize::Zeroizing;

use super::signing_key::SigningKey;
use crate::error::{Error, Result};
use crate::random;

/// A signed assertion for `token_url`, as the token request carries it.
pub(super) fn sign(assertion: &SamlAssertion, values: Values, token_url: &str) -> Result<String> {
    let key = Zeroizing::new(assertion.key.render(values, Place::Plain)?);
    let key = SigningKey::parse(&key).ok_or_else(unusable_key)?;
    let certificate = assertion.certificate.as_ref().map(|it| it.render(values, Place::Plain));
    let certificate = certificate.transpose()?.filter(|text| !text.trim().is_empty());
    let certificate = certificate.map(|text| key.certificate(&text)).transpose()?;

    // An ID is an XML name, which cannot start with a digit.
    let (id, now) = (format!("_{}", random::id()), Timestamp::now());
    let issuer = element("saml2:Issuer", &[], &text(&assertion.issuer, values)?);
    let statements = statements(assertion, values, token_url, now)?;
    let attributes = [
        ("xmlns:saml2", "urn:oasis:names:tc:SAML:2.0:assertion"),
        ("xmlns:xs", "http://www.w3.org/2001/XMLSchema"),
        ("ID", &id),
        ("IssueInstant", &instant(now)),
        ("Version", "2.0"),
    ];
    // SAML Core §2.3.3: the signature follows the issuer.
    let document = |signature: &str| {
        element("saml2:Assertion", &attributes, &[&issuer, signature, &statements].concat())
    };
    let signed = document(&signature(&document(""), &id, &key, certificate.as_deref())?);
    Ok(match assertion.is_plain_base64 {
        true => BASE64_STANDARD.encode(signed),
        false => BASE64_URL_SAFE_NO_PAD.encode(signed),
    })
}

/// All that follows the signature.
fn statements(
    assertion: &SamlAssertion,
    values: Values,
    token_url: &str,
    now: Timestamp,
) -> Result<String> {
    let or_token_url = |template: &Option<Template>| match template {
        Some(template) => plain(template, values),
        None => Ok(token_url.to_owned()),
    };
    let (start, end) = (instant(now - CLOCK_SKEW), instant(now + LIFETIME));
    let limits = [("NotOnOrAfter", &*end), ("Recipient", &or_token_url(&assertion.recipient)?)];
    let subject = [
        element(
            "saml2:NameID",
            &[("Format", &assertion.subject_format)],
            &text(&assertion.subject, values)?,
        ),
        element(
            "saml2:SubjectConfirmation",
            &[("Method", "urn:oasis:names:tc:SAML:2.0:cm:bearer")],
            &element("saml2:SubjectConfirmationData", &limits, ""),
        ),
    ];
    let audience =
        element("saml2:Audience", &[], &escape_text(&or_token_url(&assertion.audience)?));
    let class = "urn:oasis:names:tc:SAML:2.0:ac:classes:unspecified";
    let mut statements = vec![
        element("saml2:Subject", &[], &subject.concat()),
        element(
            "saml2:Conditions",
            &[("NotBefore", &start), ("NotOnOrAfter", &end)],
            &element("saml2:AudienceRestriction", &[], &audience),
        ),
        element(
            "saml2:AuthnStatement",
            &[("AuthnInstant", &instant(now))],
            &element("saml2:AuthnContext", &[], &element("saml2:AuthnContextClassRef", &[], class)),
        ),
    ];
    let typed =
        [("xmlns:xsi", "http://www.w3.org/2001/XMLSchema-instance"), ("xsi:type", "xs:string")];
    let mut attributes = String::new();
    for (name, value) in &assertion.attributes {
        let value = element("saml2:AttributeValue", &typed, &text(value, values)?);
        attributes += &element("saml2:Attribute", &[("Name", name)], &value);
    }
    if !attributes.is_empty() {
        statements.push(element("saml2:AttributeStatement", &[], &attributes));
    }
    Ok(statements.concat())
}

/// The enveloped signature of `document`, as SAML Core §5.4 profiles it.
fn signature(
    document: &str,
    id: &str,
    key: &SigningKey,
    certificate: Option<&[u8]>,
) -> Result<String> {
    let algorithm = |name, uri, content: &str| element(name, &[("Algorithm", uri)], content);
    // `xs` is used only inside a value, where canonicalization would not see that it is needed.
    let kept =
        element("ec:InclusiveNamespaces", &[("xmlns:ec", EXC_C14N), ("PrefixList", "xs")], "");
    let transforms = [
        algorithm("ds:Transform", "http://www.w3.org/2000/09/xmldsig#enveloped-signature", ""),
        algorithm("ds:Transform", EXC_C14N, &kept),
    ];
    let reference = [
        element("ds:Transforms", &[], &transforms.concat()),
        algorithm("ds:DigestMethod", "http://www.w3.org/2001/04/xmlenc#sha256", ""),
        element(
            "ds:DigestValue",
            &[],
            &BASE64_STANDARD.encode(digest(&SHA256, document.as_bytes())),
        ),
    ];
    let info = [
        algorithm("ds:CanonicalizationMethod", EXC_C14N, ""),
        algorithm("ds:SignatureMethod", "http://www.w3.org/2001/04/xmldsig-more#rsa-sha256", ""),
        element("ds:Reference", &[("URI", &format!("#{id}"))], &reference.concat()),
    ];
    let namespace = [("xmlns:ds", "http://www.w3.org/2000/09/xmldsig#")];
    let info = element("ds:SignedInfo", &namespace, &info.concat());
    let value =
        key.sign(SignatureScheme::RSA_PKCS1_SHA256, info.as_bytes()).ok_or_else(unusable_key)?;
    let value = element("ds:SignatureValue", &[], &BASE64_STANDARD.encode(value));
    let key_info = certificate.map(|der| {
        let wrap = |content: String, name| element(name, &[], &content);
        let names = ["ds:X509Certificate", "ds:X509Data", "ds:KeyInfo"];
        names.into_iter().fold(BASE64_STANDARD.encode(der), wrap)
    });
    Ok(element("ds:Signature", &namespace, &[info, value, key_info.unwrap_or_default()].concat()))
}

/// An element in canonical form, if its `attributes` are in order: namespaces first, each kind
/// sorted (Canonical XML 1.0 §2.2). `content` is XML.
fn element(name: &str, attributes: &[(&str, &str)], content: &str) -> String {
    let written = |(name, value): &(&str, &str)| format!(" {name}=\"{}\"", escape_attribute(value));
    format!("<{name}{}>{content}</{name}>", attributes.iter().map(written).collect::<String>())
}

/// Canonical XML 1.0 §2.3 escapes exactly these characters, in exactly this way.
fn escape_text(text: &str) -> String {
    escape_markup(text).replace('>', "&gt;")
}

fn escape_attribute(text: &str) -> String {
    escape_markup(text).replace('"', "&quot;").replace('\t', "&#x9;").replace('\n', "&#xA;")
}

fn escape_markup(text: &str) -> String {
    text.replace('&', "&amp;").replace('<', "&lt;").replace('\r', "&#xD;")
}

fn text(template: &Template, values: Values) -> Result<String> {
    plain(template, values).map(|text| escape_text(&text))
}

/// The text of `template`, which XML must be able to hold.
fn plain(template: &Template, values: Values) -> Result<String> {
    let text = template.render(values, Place::Plain)?;
    escape_xml(&text, &mut String::new())
        .map_err(|_| Error::invalid("a value of the SAML assertion has a control character"))?;
    Ok(text)
}

fn instant(time: Timestamp) -> String {
    format!("{time:.0}")
}

fn unusable_key() -> Error {
    Error::invalid("the key is not an unencrypted PEM private key for RSA, of 2,048 bits or more")
}

const EXC_C14N: &str = "http://www.w3.org/2001/10/xml-exc-c14n#";
const CLOCK_SKEW: SignedDuration = SignedDuration::from_mins(5);
const LIFETIME: SignedDuration = SignedDuration::from_mins(5);
