//! `rate_limit`: what the usual headers do not tell about a provider's limits.

use std::time::Duration;

use crate::expression::Expression;
use crate::node::{Node, Parsed};
use crate::schema::integration as keys;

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
    /// Several windows, of which the tightest counts.
    pub windows: Vec<WindowRules>,
}

/// How to read one of a provider's windows.
#[derive(Clone, Debug)]
pub struct WindowRules([Option<Expression>; 3]);

/// So many requests in so much time.
#[derive(Clone, Copy, Debug)]
pub struct Quota {
    /// The number of requests.
    pub requests: u64,
    /// The window.
    pub per: Duration,
}

impl RateLimitRules {
    /// The rules for `limit`, `remaining` and `reset` of each window that the file describes.
    pub fn each_window(&self) -> impl Iterator<Item = [Option<&Expression>; 3]> + Clone {
        let only = [&self.limit, &self.remaining, &self.reset].map(Option::as_ref);
        let several = self.windows.iter().map(|window| window.0.each_ref().map(Option::as_ref));
        several.chain(only.iter().any(Option::is_some).then_some(only))
    }

    pub(crate) fn parse(node: &Node) -> Parsed<Self> {
        node.check_keys(&keys::RATE_LIMIT)?;
        if node.get("headers").is_some() && node.get("windows").is_some() {
            return Err(node.problem("give `headers` for one window or `windows`, not both"));
        }
        let [limit, remaining, reset] =
            node.read("headers", WindowRules::parse)?.map(|window| window.0).unwrap_or_default();
        Ok(Self {
            limited: node.read("limited", Node::expression)?,
            limit,
            remaining,
            reset,
            windows: node.read_or_default("windows", |list| list.list(WindowRules::parse))?,
            quota: node.read("quota", |quota| {
                quota.check_keys(&keys::QUOTA)?;
                Ok(Quota {
                    requests: quota.need("requests")?.positive()?,
                    per: quota.need("per")?.duration()?,
                })
            })?,
        })
    }
}

impl WindowRules {
    fn parse(node: &Node) -> Parsed<Self> {
        node.check_keys(&keys::WINDOW)?;
        let rule = |key| node.read(key, Node::expression);
        Ok(Self([rule("limit")?, rule("remaining")?, rule("reset")?]))
    }
}
