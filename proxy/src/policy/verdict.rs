//! The verdict of all the policies that bind one caller on one account.

use std::sync::Arc;

use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

use super::fields::Hasher;
use super::request::METHOD_OVERRIDE;
use super::restriction::Clause;
use super::{Mode, PathRequest, Policy, ResourceRequest, Restriction, Target};
use crate::error::{Code, Result};
use crate::log::{Level, RequestLog};
use crate::warning::quoted;

/// The policies that bind one caller on one account, each under its name.
pub(crate) struct Policies {
    bound: Vec<(String, Arc<Policy>)>,
    integration: String,
    hasher: Arc<Hasher>,
}

/// What the policies made of one request. The default is that of no policy.
#[derive(Default)]
#[must_use]
pub(crate) struct Verdict {
    pub decision: Decision,
    /// The policy that objected, or else the first that applied.
    pub policy: Option<String>,
    /// The pattern of the rule that allowed a raw path.
    pub path: Option<String>,
    /// What that policy does not allow.
    objection: String,
    restriction: Option<Box<Restriction>>,
}

/// What roles and policies made of a call, mildest first.
#[derive(
    Clone,
    Copy,
    Default,
    PartialEq,
    Eq,
    PartialOrd,
    Ord,
    Serialize,
    Deserialize,
    ToSchema,
    clap::ValueEnum,
)]
#[serde(rename_all = "snake_case")]
#[value(rename_all = "snake_case")]
pub(crate) enum Decision {
    #[default]
    Allowed,
    WouldDeny,
    Denied,
}

impl Policies {
    /// `hasher` must be keyed for the one account, which is of `integration`.
    pub fn new(
        bound: Vec<(String, Arc<Policy>)>,
        integration: String,
        hasher: Arc<Hasher>,
    ) -> Self {
        Self { bound, integration, hasher }
    }

    pub fn authorize_resource(&self, request: &ResourceRequest) -> Verdict {
        self.rule(|policy| {
            let clause = self.clause(policy, &request.resource, request.method)?;
            if request.has_method_override {
                return Err(METHOD_OVERRIDE.to_owned());
            }
            clause.iter().try_for_each(|clause| request.check(clause)).map(|()| clause)
        })
    }

    /// The verdict on a method as such, before it is known what a call would send.
    pub fn authorize_method(&self, resource: &str, method: &str) -> Verdict {
        self.rule(|policy| self.clause(policy, resource, method))
    }

    pub fn authorize_path(&self, request: &PathRequest) -> Verdict {
        let mut path = None;
        let verdict = self.rule(|policy| {
            path.get_or_insert(request.check(policy, &self.integration)?);
            Ok(None)
        });
        Verdict { path, ..verdict }
    }

    pub fn authorize_event(&self, event: &str) -> Verdict {
        self.rule(|policy| match &policy.rules_for_event(&self.integration, event)[..] {
            [] => Err(format!("the event {}", quoted([event]))),
            rules => Ok(Clause::new(rules)),
        })
    }

    /// Whether any of them is in the mode `enforce`.
    pub fn are_enforced(&self) -> bool {
        self.bound.iter().any(|(_, policy)| policy.mode == Mode::Enforce)
    }

    /// Whether a method override could get around a rule for a path.
    pub fn limit_http_methods(&self) -> bool {
        let mut rules = self.bound.iter().flat_map(|(_, it)| it.rules_of(&self.integration));
        rules.any(|rule| matches!(&rule.target, Target::Path { http_methods, .. } if !http_methods.is_empty()))
    }

    /// Whether `request` could carry a parameter, or a member of its body, called `name`.
    pub fn allow_argument(&self, request: &ResourceRequest, name: &str, is_in_body: bool) -> bool {
        let enforced = self.bound.iter().filter(|(_, policy)| policy.mode == Mode::Enforce);
        enforced
            .filter_map(|(_, policy)| {
                self.clause(policy, &request.resource, request.method).ok()?
            })
            .all(|clause| request.may_name(&clause, name, is_in_body))
    }

    fn clause(&self, policy: &Policy, resource: &str, method: &str) -> PolicyResult {
        match &policy.rules_for_resource(&self.integration, resource, method)[..] {
            [] => Err(format!("{} on {}", quoted([method]), quoted([resource]))),
            rules => Ok(Clause::new(rules)),
        }
    }

    fn rule(&self, mut judge: impl FnMut(&Policy) -> PolicyResult) -> Verdict {
        let first = self.bound.first().map(|(name, _)| name.clone());
        let (mut verdict, mut clauses) =
            (Verdict { policy: first, ..Verdict::default() }, Vec::new());
        for (name, policy) in &self.bound {
            let objecting = |decision, objection| Verdict {
                decision,
                policy: Some(name.clone()),
                objection,
                ..Verdict::default()
            };
            match (judge(policy), policy.mode) {
                (Ok(clause), Mode::Enforce) => clauses.extend(clause),
                (Err(objection), Mode::Enforce) => return objecting(Decision::Denied, objection),
                (Err(objection), Mode::Report) if verdict.decision == Decision::Allowed => {
                    verdict = objecting(Decision::WouldDeny, objection);
                }
                (_, Mode::Report) => {}
            }
        }
        let restriction =
            (!clauses.is_empty()).then(|| Box::new(Restriction::new(clauses, self.hasher.clone())));
        Verdict { restriction, ..verdict }
    }
}

impl Verdict {
    /// The limits within which the request goes ahead, or its refusal.
    pub fn permit(self) -> Result<Option<Box<Restriction>>> {
        match self.decision {
            Decision::Denied => Err(Code::Forbidden.error(self.explain())),
            Decision::Allowed | Decision::WouldDeny => Ok(self.restriction),
        }
    }

    /// Logs what only the mode `report` let through. The request's own line tells of a refusal.
    pub fn log(&self, request_log: &RequestLog) {
        if self.decision == Decision::WouldDeny {
            request_log.note(|entry| entry.clone()).write(Level::Warn, "policy_would_deny");
        }
    }

    /// The objection, for the caller. It may name what the caller sent.
    pub fn explain(&self) -> String {
        let verb = if self.decision == Decision::Denied { "does" } else { "would" };
        format!("the policy {} {verb} not allow {}", quoted(&self.policy), self.objection)
    }
}

/// One policy's limits on records, if it has any, or else what it does not allow.
type PolicyResult = Result<Option<Clause>, String>;
