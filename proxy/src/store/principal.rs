//! What a caller may do. API tokens, links and MCP URLs each carry a principal, made from the
//! principal of whoever asked for them and never wider or longer-lived than that.

use culvert_vault::{Filter, Labels};
use jiff::Timestamp;
use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

use super::{DEFAULT_ENVIRONMENT, check_label};
use crate::error::{Code, Error, Result};

/// A role within a scope, until a time.
///
/// A stored member that this release does not know may be a later one's limit, and passing over it
/// would widen the principal. So here and in [`Scope`] it makes the record unreadable.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Principal {
    /// The id of the token, link or URL that carries it.
    pub id: String,
    /// What it may do.
    pub role: Role,
    /// To which accounts.
    pub scope: Scope,
    /// Until when.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub expires_at: Option<Timestamp>,
    /// The API tokens that it descends from. It ends when any of them is revoked.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub ancestors: Vec<String>,
    /// The name of its own policy.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub policy: Option<String>,
    /// The policies of its ancestors, which bind it too.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub inherited_policies: Vec<String>,
    /// Whether it serves a provider's SDK, and so reaches the whole host of its one account.
    /// Nothing that it makes inherits this.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub sdk: bool,
}

/// What a caller may do, least first.
#[derive(
    Clone, Copy, Debug, PartialEq, PartialOrd, Serialize, Deserialize, ToSchema, clap::ValueEnum,
)]
#[serde(rename_all = "lowercase")]
pub enum Role {
    /// Both trails, and nothing else.
    Auditor = -1,
    /// List and get.
    Read,
    /// Every data route.
    Write,
    /// Every route.
    Admin,
}

/// The accounts that a caller sees: those that match each member that is set.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Scope {
    /// Unset for the operator alone.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub environment: Option<String>,
    /// One tenant.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub tenant: Option<String>,
    /// One account.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub account: Option<String>,
}

impl Principal {
    /// The principal of the operator's token.
    pub fn operator() -> Self {
        Self {
            id: OPERATOR.to_owned(),
            role: Role::Admin,
            scope: Scope::default(),
            expires_at: None,
            ancestors: Vec::new(),
            policy: None,
            inherited_policies: Vec::new(),
            sdk: false,
        }
    }

    /// Whose share of memory and time a request takes until it names an account.
    pub(crate) fn payer(&self) -> crate::memory::Tenant {
        let Scope { environment, tenant, account } = &self.scope;
        crate::memory::Tenant::new(environment.as_deref(), tenant.as_deref(), account.as_deref())
    }

    /// Refuses a caller whose role is below `role`.
    pub fn require(&self, role: Role) -> Result<()> {
        match role {
            _ if self.role >= role => Ok(()),
            _ if self.role == Role::Auditor => {
                Err(Code::Forbidden.error("this token can only read the audit and access trails"))
            }
            Role::Admin => Err(Code::Forbidden.error("this needs a token with the role `admin`")),
            _ => {
                Err(Code::Forbidden
                    .error("this token can only read; use one with the role `write`"))
            }
        }
    }

    /// The name of each policy that binds it, once, and its own first.
    pub(crate) fn policies(&self) -> impl Iterator<Item = &str> {
        let inherited =
            self.inherited_policies.iter().filter(|it| self.policy.as_ref() != Some(it));
        self.policy.iter().chain(inherited).map(String::as_str)
    }

    pub(crate) fn has_policy(&self) -> bool {
        self.policy.is_some() || !self.inherited_policies.is_empty()
    }

    /// Whether all that `other` sees is within what the caller sees.
    pub fn covers(&self, other: &Scope) -> bool {
        self.scope.holds(other.environment.as_ref(), other.tenant.as_ref(), other.account.as_ref())
    }

    /// The environment that a request means: the one it names, which must be the caller's own.
    pub fn environment(&self, named: Option<&str>) -> Result<String> {
        let environment = narrow("environment_id", &self.scope.environment, named)?;
        Ok(environment.unwrap_or_else(|| DEFAULT_ENVIRONMENT.to_owned()))
    }

    /// The same, for what affects a whole environment and so refuses a narrowed token.
    pub fn whole_environment(&self, named: Option<&str>) -> Result<String> {
        match self.scope {
            Scope { tenant: None, account: None, .. } => self.environment(named),
            _ => Err(Code::Forbidden.error("this affects a whole environment, and this token is narrowed to a tenant or an account")),
        }
    }

    /// The scope of an environment, or of a tenant in it, that the caller may add accounts to.
    pub fn tenant_scope(&self, environment: Option<&str>, tenant: Option<&str>) -> Result<Scope> {
        if self.scope.account.is_some() {
            return Err(Code::Forbidden.error("this token is bound to one account"));
        }
        let tenant = narrow("tenant_id", &self.scope.tenant, tenant)?;
        Ok(Scope { environment: Some(self.environment(environment)?), tenant, account: None })
    }

    /// A new principal called `id`. Asking for more than the caller has is refused, but a life that
    /// is too long is cut to the caller's own.
    pub fn delegate(
        &self,
        id: String,
        role: Role,
        scope: Scope,
        expires_at: Option<Timestamp>,
    ) -> Result<Self> {
        if role > self.role || !self.covers(&scope) {
            return Err(
                Code::Forbidden.error("nothing can reach further than the token that makes it")
            );
        } else if expires_at.is_some_and(|at| at <= Timestamp::now()) {
            return Err(Error::invalid("`expires_at` is in the past"));
        } else if self.ancestors.len() >= MAX_ANCESTORS {
            return Err(
                Code::Forbidden.error("this token descends from too many others to make more")
            );
        }
        let ancestors =
            self.ancestors.iter().chain([&self.id]).filter(|id| *id != OPERATOR).cloned().collect();
        Ok(Self {
            id,
            role,
            scope,
            expires_at: expires_at.into_iter().chain(self.expires_at).min(),
            ancestors,
            policy: None,
            inherited_policies: self.policies().map(String::from).collect(),
            sdk: false,
        })
    }

    /// The labels of a record that carries this principal. It goes with its account, if it has one.
    pub(super) fn labels(&self) -> Labels {
        let Scope { environment, tenant, account } = self.scope.clone();
        let due_at = self.expires_at.map(Timestamp::as_millisecond);
        Labels {
            environment: environment.unwrap_or_default(),
            tenant,
            owner: account,
            due_at,
            ..Labels::default()
        }
    }
}

impl Scope {
    /// The filter that finds records of this environment and tenant, and owned by this account.
    pub fn filter(&self) -> Filter {
        let Self { environment, tenant, account } = self.clone();
        Filter { environment, tenant, owner: account, ..Filter::default() }
    }

    pub(super) fn holds(
        &self,
        environment: Option<&String>,
        tenant: Option<&String>,
        account: Option<&String>,
    ) -> bool {
        let allows = |own: &Option<String>, other| own.is_none() || own.as_ref() == other;
        allows(&self.environment, environment)
            && allows(&self.tenant, tenant)
            && allows(&self.account, account)
    }
}

/// The one value of `field` that a request means: what it `named`, which must be the caller's `own`.
pub(crate) fn narrow(
    field: &str,
    own: &Option<String>,
    named: Option<&str>,
) -> Result<Option<String>> {
    match (own, named) {
        (Some(own), Some(named)) if own != named => {
            Err(Code::Forbidden.error(format!("this token is bound to another `{field}`")))
        }
        (_, Some(named)) => check_label(field, named).map(|()| Some(named.to_owned())),
        (own, None) => Ok(own.clone()),
    }
}

const OPERATOR: &str = "operator";
const MAX_ANCESTORS: usize = 8;

#[cfg(test)]
mod tests {
    use serde_json::json;

    use super::*;

    #[test]
    fn a_stored_limit_that_is_unknown_is_not_passed_over() {
        let reads = |stored| serde_json::from_value::<Principal>(stored).is_ok();
        assert!(reads(json!({"id": "a", "role": "read", "scope": {"tenant": "t"}})));
        assert!(!reads(json!({"id": "a", "role": "read", "scope": {"integration": "acme"}})));
        assert!(!reads(json!({"id": "a", "role": "read", "scope": {}, "networks": []})));
    }
}
