//! What a token can reach on an account, by the rules that the server itself enforces. No IO.

use std::collections::BTreeSet;

use indexmap::{IndexMap, IndexSet};

use super::facts::{Account, Facts, Token};
use crate::policy::{Exposure, Mode, Policy, Rule, Target};
use crate::store::principal::Role;

/// All that decides what a call may do. Accounts with equal bindings are reached alike.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
pub struct Binding<'a> {
    pub environment: &'a str,
    /// The name and version of each policy that is enforced. One that is gone has no version.
    pub policies: BTreeSet<(&'a str, Option<u64>)>,
    /// It matters only under a policy.
    integration: Option<&'a str>,
    pub only_reads: bool,
}

/// What a binding with policies allows.
pub struct Reach {
    /// On resources that the integration's file has.
    pub resources: Vec<Access>,
    /// On those that only an override could add.
    pub if_defined: Vec<Access>,
    /// A raw call must match one entry of each list. With no list, none is allowed.
    pub paths: Vec<Vec<String>>,
}

/// Resources that are reached in the same way.
pub struct Access {
    pub resources: Vec<String>,
    pub methods: Vec<String>,
    pub exposure: Exposure,
}

impl Facts {
    /// The version of the policy `name` that is in force.
    fn current<'a>(&self, environment: &str, name: &'a str) -> (&'a str, Option<u64>) {
        let versions = self.policies.get(&(environment.to_owned(), name.to_owned()));
        (name, versions.and_then(|versions| versions.current))
    }

    fn policy(&self, environment: &str, (name, version): (&str, Option<u64>)) -> Option<&Policy> {
        self.policies.get(&(environment.to_owned(), name.to_owned()))?.compiled.get(&version?)
    }

    /// A policy that is gone allows nothing, and so counts as enforced.
    fn is_enforced(&self, environment: &str, version: (&str, Option<u64>)) -> bool {
        self.policy(environment, version).is_none_or(|policy| policy.mode == Mode::Enforce)
    }

    /// Whether `token` can reach data, and no policy of its own or of an ancestor is enforced on it.
    pub fn is_unlimited(&self, token: &Token) -> bool {
        let environment = token.environment_id.as_deref().unwrap_or_default();
        let limits = |name: &String| self.is_enforced(environment, self.current(environment, name));
        token.role != Role::Auditor && !token.policies().into_iter().any(limits)
    }
}

impl<'a> Binding<'a> {
    pub fn new(facts: &Facts, token: &'a Token, account: &'a Account) -> Self {
        let environment = &account.environment_id;
        let names = token.policies().into_iter().chain(&account.policy);
        let agreed = account.consent.iter().map(|it| (it.policy.as_str(), Some(it.version)));
        let policies: BTreeSet<_> =
            (names.map(|name| facts.current(environment, name)).chain(agreed))
                .filter(|version| facts.is_enforced(environment, *version))
                .collect();
        let tools = token.config.iter().flat_map(|config| &config.methods);
        let offers_reads = tools.map(|method| method == "read" || is_read(method)).min();
        Self {
            environment,
            integration: (!policies.is_empty()).then_some(&account.integration_name),
            policies,
            only_reads: token.role == Role::Read || offers_reads == Some(true),
        }
    }

    /// What it allows. `None` stands for everything.
    pub fn reach(&self, facts: &Facts) -> Option<Reach> {
        let (integration, gone) = (self.integration?, Policy::default());
        let each =
            self.policies.iter().map(|it| facts.policy(self.environment, *it).unwrap_or(&gone));
        let policies: Vec<&Policy> = each.collect();
        let file = facts.integrations.get(integration);
        let mut defined: IndexMap<&str, IndexSet<&str>> = (file.iter())
            .flat_map(|file| file.unified.iter().chain(&file.resources))
            .map(|(name, methods)| (name.as_str(), methods.iter().map(String::as_str).collect()))
            .collect();
        let mut undefined = IndexMap::<&str, IndexSet<&str>>::new();
        for rule in policies.iter().flat_map(|it| &it.rules).filter(|it| it.covers(integration)) {
            let Target::Resource { pattern, methods } = &rule.target else { continue };
            let name = pattern.as_str();
            if let Some(of_any) = defined.get("*").filter(|_| !name.contains('/')).cloned() {
                defined.entry(name).or_insert(of_any);
            } else if !defined.contains_key(name) {
                let named = methods.iter().map(String::as_str);
                undefined
                    .entry(name)
                    .or_default()
                    .extend(STANDARD_METHODS.into_iter().chain(named));
            }
        }
        let paths: IndexSet<_> = policies.iter().map(|it| self.paths(it, integration)).collect();
        Some(Reach {
            resources: self.accesses(&policies, integration, defined),
            if_defined: self.accesses(&policies, integration, undefined),
            paths: if paths.iter().any(Vec::is_empty) { Vec::new() } else { Vec::from_iter(paths) },
        })
    }

    fn accesses(
        &self,
        policies: &[&Policy],
        integration: &str,
        resources: IndexMap<&str, IndexSet<&str>>,
    ) -> Vec<Access> {
        let mut alike = IndexMap::<_, Vec<String>>::new();
        for (resource, methods) in resources {
            let mut by_exposure = IndexMap::<_, Vec<String>>::new();
            for method in methods.into_iter().filter(|method| !self.only_reads || is_read(method)) {
                let deciding: Vec<Vec<&Rule>> = policies
                    .iter()
                    .map(|it| it.rules_for_resource(integration, resource, method))
                    .collect();
                if !deciding.iter().any(Vec::is_empty) {
                    by_exposure
                        .entry(Exposure::new(&deciding))
                        .or_default()
                        .push(method.to_owned());
                }
            }
            by_exposure
                .into_iter()
                .for_each(|way| alike.entry(way).or_default().push(resource.to_owned()));
        }
        let access = |((exposure, methods), resources)| Access { resources, methods, exposure };
        alike.into_iter().map(access).collect()
    }

    /// The raw paths that `policy` allows, each after its methods.
    fn paths(&self, policy: &Policy, integration: &str) -> Vec<String> {
        let describe = |rule: &Rule| {
            let Target::Path { pattern, http_methods } = &rule.target else { return None };
            let usable = http_methods.iter().filter(|method| !self.only_reads || method.is_safe());
            let usable: Vec<_> = usable.map(http::Method::as_str).collect();
            match (http_methods.is_empty(), self.only_reads) {
                (true, true) => Some(format!("GET {pattern}")),
                (true, false) => Some(pattern.to_string()),
                _ => (!usable.is_empty()).then(|| format!("{} {pattern}", usable.join(", "))),
            }
        };
        policy.rules.iter().filter(|rule| rule.covers(integration)).filter_map(describe).collect()
    }
}

fn is_read(method: &str) -> bool {
    matches!(method, "list" | "get")
}

const STANDARD_METHODS: [&str; 5] = ["list", "get", "create", "update", "delete"];
