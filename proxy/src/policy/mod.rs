//! Policies: what a caller may do with an account, down to the field. No IO.
//!
//! ```text
//! document → Policy (parse) → Policies, those that bind one call → Verdict
//!                                                                  └ Restriction on each record
//! ```
//!
//! Within a policy, the rules that match a call add up. Across policies, every one must allow.

mod condition;
mod exposure;
mod fields;
mod lint;
mod parse;
mod pattern;
mod request;
mod restriction;
mod schema;
mod verdict;

use std::sync::Arc;

use culvert_config::expression::Expression;
use serde::Serialize;
use utoipa::ToSchema;

pub(crate) use self::exposure::Exposure;
pub(crate) use self::lint::Vocabulary;
pub(crate) use self::pattern::{PathPattern, Pattern};
pub(crate) use self::request::{Effect, PathRequest, ResourceRequest, is_within};
pub(crate) use self::restriction::{REMOTE_DATA, Restriction};
pub(crate) use self::schema::json_schema;
pub(crate) use self::verdict::{Decision, Policies, Verdict};

use self::restriction::Grant;

/// One version of a policy, compiled. The default allows nothing.
#[derive(Default)]
pub(crate) struct Policy {
    pub mode: Mode,
    pub rules: Vec<Rule>,
}

/// What becomes of a call that a policy does not allow.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, ToSchema)]
#[serde(rename_all = "snake_case")]
#[schema(as = PolicyMode)]
pub(crate) enum Mode {
    /// It is refused.
    #[default]
    Enforce,
    /// It is served as without the policy, and recorded.
    Report,
}

/// One thing that a policy allows.
#[derive(Clone)]
pub(crate) struct Rule {
    pub target: Target,
    /// With none, every integration.
    pub integrations: Vec<String>,
    /// The only fields that go out or may be written, beside those of `hash`.
    pub fields: Option<Vec<String>>,
    pub hash: Vec<String>,
    /// The rule's `where`.
    pub condition: Option<Expression>,
    /// Query parameters that are allowed though they name no visible field.
    pub parameters: Vec<String>,
    /// The four members above, compiled. `None` if they leave records as they are.
    grant: Option<Arc<Grant>>,
}

/// What a rule is about. A list of methods that is empty stands for every method.
#[derive(Clone)]
pub(crate) enum Target {
    Resource { pattern: Pattern, methods: Vec<String> },
    Path { pattern: PathPattern, http_methods: Vec<http::Method> },
    Events(Vec<Pattern>),
}

impl Policy {
    /// The rules that decide on `method` of `resource`.
    pub fn rules_for_resource(
        &self,
        integration: &str,
        resource: &str,
        method: &str,
    ) -> Vec<&Rule> {
        self.closest(integration, |target| match target {
            Target::Resource { pattern, methods }
                if methods.is_empty() || methods.iter().any(|name| name == method) =>
            {
                pattern.matches_resource(resource).then(|| pattern.precision())
            }
            _ => None,
        })
    }

    /// The rules that decide on a provider's event.
    fn rules_for_event(&self, integration: &str, event: &str) -> Vec<&Rule> {
        self.closest(integration, |target| {
            let Target::Events(patterns) = target else { return None };
            patterns.iter().filter(|it| it.matches(event)).map(Pattern::precision).max()
        })
    }

    /// Of the rules that match, those that name their target most precisely. Otherwise a rule for
    /// `hris/*` would undo the `fields` of one for `hris/employees`.
    fn closest<P: Copy + Ord>(
        &self,
        integration: &str,
        precision: impl Fn(&Target) -> Option<P>,
    ) -> Vec<&Rule> {
        let matching =
            self.rules_of(integration).filter_map(|rule| Some((precision(&rule.target)?, rule)));
        let matching: Vec<_> = matching.collect();
        let best = matching.iter().map(|(precision, _)| *precision).max();
        matching.into_iter().filter(|(it, _)| Some(*it) == best).map(|(_, rule)| rule).collect()
    }

    fn rules_of<'a>(&'a self, integration: &str) -> impl Iterator<Item = &'a Rule> {
        self.rules.iter().filter(move |rule| rule.covers(integration))
    }
}

impl Rule {
    /// Whether it applies to accounts of `integration`.
    pub fn covers(&self, integration: &str) -> bool {
        self.integrations.is_empty() || self.integrations.iter().any(|name| name == integration)
    }
}
