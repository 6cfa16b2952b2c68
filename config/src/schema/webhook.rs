//! The keys of `webhook`.

use super::Type::*;
use super::{TEXTS, Table, Tagged, key};

#[rustfmt::skip]
pub(crate) static WEBHOOK: Table = Table::new("webhook", &[
    key("verify", ByType(&VERIFY), "How a request proves that its sender has the secret.").required(),
    key("challenge", Either(&[Text, Keys(&CHALLENGE)]), "JSONata that gives the answer to a verified request that only tests the URL."),
    key("validation", Text, "JSONata that gives the answer to an unverified request that only tests the URL."),
    key("handshake", Either(&[Text, Keys(&HANDSHAKE)]), "JSONata that finds the secret in a first, unverified request, or the header that has it."),
    key("events", Text, "JSONata over body, query and headers that gives any number of {id, event, data}.").required(),
    key("account", Keys(&ACCOUNT), "Tells whose an event is, where one secret signs for all customers."),
]);

static VERIFY: Tagged = Tagged {
    name: "verify",
    variants: &[
        ("hmac", &HMAC),
        ("standard_webhooks", &SHARED),
        ("basic", &BASIC),
        ("bearer", &BEARER),
    ],
    untagged: None,
};

#[rustfmt::skip]
pub(crate) static SHARED: Table = Table::new("verify_shared", &[
    key("type", Text, "The scheme by which the provider signs or authenticates its requests."),
    key("secret", TEXTS, "A template, such as \"{{webhook_secret}}\". Of a list, the first with a value is used.").required(),
]);

#[rustfmt::skip]
pub(crate) static HMAC: Table = Table::new("verify_hmac", &[
    key("algorithm", Choice(&["sha1", "sha256", "sha384", "sha512"]), "The hash. Default: sha256."),
    key("header", Text, "The header with the signature.").required_unless("signatures"),
    key("signatures", Text, "JSONata that gives signatures, of which one must match. In place of header."),
    key("prefix", Text, "What stands before a signature, such as sha256=."),
    key("encoding", Choice(&["hex", "base64"]), "How a signature is written. Default: hex."),
    key("signed", Text, "What is signed: a template over raw_body, timestamp, method and url. Default: {{raw_body}}."),
    key("timestamp_header", Text, "The header with the time of sending."),
    key("timestamp", Text, "JSONata that finds the time of sending. In place of timestamp_header."),
    key("tolerance", Duration, "How far that time may be from Culvert's. Default: 5m."),
]).with(&[&SHARED]);

#[rustfmt::skip]
pub(crate) static BASIC: Table = Table::new("verify_basic", &[
    key("username", Text, "A template for the user name.").required(),
    key("password", TEXTS, "A template for the password. Of a list, the first with a value is used.").required_unless("secret"),
    key("secret", TEXTS, "Another name for password."),
]).with(&[&SHARED]);

#[rustfmt::skip]
pub(crate) static BEARER: Table = Table::new("verify_bearer", &[
    key("token", TEXTS, "A template for the token. Of a list, the first with a value is used.").required_unless("secret"),
    key("secret", TEXTS, "Another name for token."),
    key("header", Text, "The header with the token. Default: authorization."),
    key("prefix", Text, "What stands before the token. Default: Bearer and a space, unless header is given."),
    key("tokens", Text, "JSONata that finds the token in the body or the query. In place of header and prefix."),
]).with(&[&SHARED]);

#[rustfmt::skip]
pub(crate) static CHALLENGE: Table = Table::new("challenge", &[
    key("sign", Text, "JSONata that finds the text whose HMAC the provider wants.").required(),
    key("answer", Text, "JSONata that gives the answer. It sees that HMAC as signature.").required(),
]);

#[rustfmt::skip]
pub(crate) static HANDSHAKE: Table = Table::new("handshake", &[
    key("header", Text, "The header in which the provider sends the secret, and wants it back.").required(),
    key("save", Flag, "Save the secret in the account's context."),
]);

#[rustfmt::skip]
pub(crate) static ACCOUNT: Table = Table::new("webhook_account", &[
    key("value", Text, "JSONata that finds the provider's name for the customer in an event.").required(),
    key("field", Text, "The member of an account's context that must equal it.").required(),
    key("ignore_case", Flag, "Compare the two in any letter case."),
]);
