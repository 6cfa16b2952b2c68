//! `rate_limit`: what the usual headers do not tell about a provider's limits.

use std::time::Duration;

use crate::expression::Expression;
use crate::node::{Node, Parsed};

/// A provider's own way to report limits. Each expression sees `{status, headers, body}`.
#[derive(Clone, Debug, Default)]
pub struct RateLimitRules {
    /// True for a reply that means "limited".
    pub limited: Option<Expression>,
    /// The size of the window.
    pub limit: Option<Expression>,
    /// What is left of it.
    pub remaining: Option<Expression>,
    /// When it resets, in any unit that a header may use.
    pub reset: Option<Expression>,
    /// The published limit of a provider that sends none.
    pub quota: Option<Quota>,
}

/// So many requests in so much time.
#[derive(Clone, Copy, Debug)]
pub struct Quota {
    /// The number of requests.
    pub requests: u64,
    /// The window.
    pub per: Duration,
}

impl RateLimitRules {
    pub(crate) fn parse(node: &Node) -> Parsed<Self> {
        node.only(&["limited", "headers", "quota"])?;
        node.read("headers", |headers| headers.only(&["limit", "remaining", "reset"]))?;
        let header =
            |key| node.read_or_default("headers", |headers| headers.read(key, Node::expression));
        Ok(Self {
            limited: node.read("limited", Node::expression)?,
            limit: header("limit")?,
            remaining: header("remaining")?,
            reset: header("reset")?,
            quota: node.read("quota", |quota| {
                quota.only(&["requests", "per"])?;
                Ok(Quota {
                    requests: quota.need("requests")?.positive()?,
                    per: quota.need("per")?.duration()?,
                })
            })?,
        })
    }
}
