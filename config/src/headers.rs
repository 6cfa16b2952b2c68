//! `headers`: names and templates, checked when the file is read.

use http::HeaderName;

use crate::node::{Node, Parsed};
use crate::template::Template;

/// Headers to send.
pub type Headers = Vec<(HeaderName, Template)>;

/// Reads a table of headers, each value by `template`.
pub(crate) fn parse(node: &Node, template: impl Fn(&Node) -> Parsed<Template>) -> Parsed<Headers> {
    let header = |(key, value): &(&str, Node)| match key.parse() {
        Ok(name) if is_transport_header(&name) => {
            Err(value.problem("Culvert sets this header itself"))
        }
        Ok(_) if value.text()?.contains(['\r', '\n']) => {
            Err(value.problem("a header's value must be one line"))
        }
        Ok(name) => Ok((name, template(value)?)),
        Err(_) => Err(value.problem("this is not a header's name")),
    };
    node.entries()?.iter().map(header).collect()
}

/// Reads a header's name.
pub(crate) fn name(node: &Node) -> Parsed<HeaderName> {
    node.text()?.trim().parse().map_err(|_| node.problem("this is not a header's name"))
}

/// Whether a header describes one connection or its framing, and so never crosses Culvert.
pub fn is_transport_header(name: &HeaderName) -> bool {
    matches!(
        name.as_str(),
        "connection"
            | "content-length"
            | "expect"
            | "host"
            | "http2-settings"
            | "keep-alive"
            | "proxy-authenticate"
            | "proxy-authorization"
            | "proxy-connection"
            | "te"
            | "trailer"
            | "transfer-encoding"
            | "upgrade"
    )
}
