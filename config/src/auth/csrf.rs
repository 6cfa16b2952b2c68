//! `auth.csrf`: the token that a provider wants on every write, with the cookies that came with it.

use http::HeaderName;

use super::TokenLocation;
use crate::headers;
use crate::node::{Node, Parsed};
use crate::request::RequestTemplate;
use crate::schema::auth as keys;

/// How a CSRF token is fetched and sent. The defaults are those of SAP's OData services.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Csrf {
    /// The request that gives a token.
    pub request: RequestTemplate,
    /// Where its reply holds the token.
    pub location: TokenLocation,
    /// The header in which a write carries it.
    pub header: HeaderName,
    /// Statuses that refuse a token, beside a 403 whose `header` says `Required`.
    pub refused_on: Vec<u64>,
}

impl Csrf {
    pub(super) fn parse(node: &Node) -> Parsed<Self> {
        node.check_keys(&keys::CSRF)?;
        let header = node.read("header", headers::name)?.unwrap_or(USUAL_HEADER);
        // The write is sent again, so the status must be one that says it did not happen.
        let refusal = |node: &Node| {
            Some(node.number()?)
                .filter(|status| (400..500).contains(status))
                .ok_or_else(|| node.problem("expected a status from 400 to 499"))
        };
        Ok(Self {
            request: RequestTemplate::parse(node)?,
            location: TokenLocation::parse(node)?
                .unwrap_or_else(|| TokenLocation::Header(header.clone())),
            refused_on: node.read_or_default("refused_on", |node| node.list(refusal))?,
            header,
        })
    }
}

const USUAL_HEADER: HeaderName = HeaderName::from_static("x-csrf-token");
