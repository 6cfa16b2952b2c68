//! One provider, as its file describes it.

use std::collections::BTreeSet;
use std::sync::Arc;

use indexmap::IndexMap;
use serde_json::Value;

use crate::auth::{Auth, Grant};
use crate::endpoints::Endpoints;
use crate::expression::Expression;
use crate::fields::{Field, Secrets};
use crate::form::Form;
use crate::headers::{self, Headers};
use crate::hosts::AllowedHosts;
use crate::lint;
use crate::node::{Node, Parsed, Problem};
use crate::pagination::Pagination;
use crate::rate_limit::RateLimitRules;
use crate::resource::{Defaults, Method, MissingList, check_name};
use crate::schema::integration as keys;
use crate::source::{self, FileError};
use crate::template::{Template, Variable};
use crate::unified::Level;
use crate::webhook::Webhook;

/// A checked and compiled integration file.
#[derive(Debug)]
pub struct Integration {
    /// What accounts call it.
    pub name: String,
    /// What a person is shown.
    pub label: String,
    /// What the provider is.
    pub description: Option<String>,
    /// Where credentials may go.
    pub allowed_hosts: AllowedHosts,
    /// Where a method that an override wrote may go: the account's own origins. A wildcard in
    /// `allowed_hosts` also covers hosts of the provider's other customers.
    pub own_hosts: AllowedHosts,
    /// What an account supplies.
    pub fields: IndexMap<String, Field>,
    /// Which members of a context are secret.
    pub secrets: Secrets,
    /// Headers of every request.
    pub headers: Headers,
    /// The ways to authenticate; at least one.
    pub auth: Vec<Auth>,
    /// How the provider reports limits.
    pub rate_limit: RateLimitRules,
    /// Finds failures in replies, whatever their status.
    pub error: Option<Expression>,
    /// Cheap calls that show whether a credential works. One success is enough.
    pub health: Vec<Arc<Method>>,
    /// How the provider's webhooks are received.
    pub webhook: Option<Webhook>,
    /// The resources and unified methods, before any override.
    pub endpoints: Arc<Endpoints>,
    /// What a customer is asked after connecting.
    pub form: Option<Form>,
    base_url: Template,
    download_hosts: Option<AllowedHosts>,
    requires_http1: bool,
    warnings: Vec<FileError>,
}

impl Integration {
    /// Checks and compiles the YAML or JSON file called `file`.
    pub fn from_file(file: &str, bytes: &[u8]) -> Result<Self, FileError> {
        let (integration, warnings) = source::read_with_warnings(file, bytes, Self::parse)?;
        Ok(Self { warnings, ..integration })
    }

    /// What the file says that loads, but is probably a mistake.
    pub fn warnings(&self) -> &[FileError] {
        &self.warnings
    }

    /// Checks the override `by` of `below`, which are this integration's endpoints at the level
    /// under `level`. Gives what it says that loads, but is probably a mistake.
    pub fn check_override(
        &self,
        below: &Endpoints,
        by: &Value,
        level: Level,
    ) -> Parsed<Vec<Problem>> {
        let (_, mut warnings) = Node::read_with_warnings(by, |top| {
            let resources = top.get("integration_override").and_then(|part| part.get("resources"));
            resources.inspect(|resources| lint::override_templates(resources, self));
            below.overridden_by(top, level)
        })?;
        // A resource is read with all its methods, also those that the override leaves alone.
        warnings.retain(|it| crate::path::find(by, &it.path[..it.path.len().min(4)]).is_some());
        Ok(warnings)
    }

    /// The base URL of accounts that authenticate by `auth`.
    pub fn base_url<'a>(&'a self, auth: &'a Auth) -> &'a Template {
        auth.base_url.as_ref().unwrap_or(&self.base_url)
    }

    /// The hosts from which a report may be fetched, without the credential.
    pub fn download_hosts(&self) -> Option<&AllowedHosts> {
        self.download_hosts.as_ref()
    }

    /// Whether `http_version` keeps the provider's calls off HTTP/2.
    pub fn requires_http1(&self) -> bool {
        self.requires_http1
    }

    /// The way to authenticate called `name`. Unless one has that name, `api_key` is the static one.
    pub fn auth_named(&self, name: &str) -> Option<&Auth> {
        let first_static =
            || self.auth.iter().find(|auth| name == "api_key" && auth.token_source().is_none());
        self.auth.iter().find(|auth| auth.name == name).or_else(first_static)
    }

    /// The members of the context that an account needs to authenticate by `auth`, each with
    /// whether it is required. A field that only other ways read is not among them.
    pub fn fields_of<'a>(&'a self, auth: &'a Auth) -> IndexMap<&'a str, bool> {
        let read_by = |auth: &'a Auth| -> Vec<&'a Variable> {
            self.base_url(auth).variables().chain(auth.variables()).collect()
        };
        let used: BTreeSet<&str> = self.auth.iter().flat_map(read_by).map(Variable::root).collect();
        let mine = read_by(auth);
        let mut fields: IndexMap<&str, bool> = (self.fields.iter())
            .filter(|(name, _)| {
                !used.contains(name.as_str())
                    || mine.iter().any(|variable| variable.root() == *name)
            })
            .filter(|(name, _)| {
                !is_client_field(name)
                    || used.contains(name.as_str())
                    || auth.token_source().is_some()
            })
            .filter(|(name, _)| {
                *name != "client_secret" || used.contains(name.as_str()) || !auth.signs_for_client()
            })
            .map(|(name, field)| (name.as_str(), field.required && field.default.is_none()))
            .collect();
        for variable in mine.iter().filter(|variable| {
            !["oauth", "access_token"].contains(&variable.root()) || auth.token_source().is_none()
        }) {
            fields.entry(variable.root()).or_insert(variable.is_required());
        }
        fields
    }

    /// The members of the context that decide which hosts get the credential of `auth`.
    pub fn host_fields(&self, auth: &Auth) -> BTreeSet<String> {
        let methods =
            self.endpoints.resources.values().flat_map(|resource| resource.methods.values());
        let absolute = methods.flat_map(|method| method.urls());
        let origins: Vec<Template> = auth
            .urls()
            .chain([self.base_url(auth)])
            .chain(absolute)
            .map(Template::origin)
            .collect();
        origins
            .iter()
            .flat_map(Template::variables)
            .map(|variable| variable.root().to_owned())
            .collect()
    }

    /// The member of the context by which a webhook finds its account. Whoever could choose it
    /// freely could have another customer's events.
    pub fn claim_field(&self) -> Option<&str> {
        Some(self.webhook.as_ref()?.account.as_ref()?.field.lone_variable()?.root())
    }

    /// Checks that each `keep_from_call` names a resource that has a `get`.
    fn check_lookups(&self) -> Result<(), String> {
        for source in self.auth.iter().filter_map(Auth::token_source) {
            let Grant::AuthorizationCode(_, authorize) = &source.grant else { continue };
            for (_, lookup) in &authorize.keep_from_call {
                let found = self.endpoints.method(&lookup.resource, "get");
                found.map_err(|cause| format!("`keep_from_call`: {cause}"))?;
            }
        }
        Ok(())
    }

    /// The members of a context that hold a credential, decide where one goes, or say whose it is.
    fn reserved_fields(&self) -> BTreeSet<String> {
        let of_method = |auth: &Auth| {
            let mut read = auth.variables();
            read.extend(self.base_url(auth).variables());
            let mut names: Vec<String> = self.host_fields(auth).into_iter().collect();
            if let Some(source) = auth.token_source() {
                names.extend(source.kept_members());
                if let Grant::AuthorizationCode(_, authorize) = &source.grant {
                    read.extend(authorize.variables());
                }
            }
            names.extend(read.iter().map(|variable| variable.root().to_owned()));
            names
        };
        let others = OF_OAUTH.into_iter().chain(self.claim_field()).map(String::from);
        self.auth.iter().flat_map(of_method).chain(others).collect()
    }

    fn parse(top: &Node) -> Parsed<Self> {
        let top = &top.clone().written_by(Level::File);
        top.check_keys(&keys::FILE)?;
        let name = top.need("name")?.text()?;
        check_name(&name, &top.need("name")?)?;
        let base_url = top.need("base_url")?.url()?;
        let fields: IndexMap<String, Field> =
            top.read_or_default("fields", |node| node.table(Field::parse))?;
        let auth = auth_methods(&top.need("auth")?)?;
        let webhook = top.read("webhook", Webhook::parse)?;
        let passwords = top.read_or_default("form", Form::passwords)?;

        let mut urls: Vec<&Template> =
            auth.iter().flat_map(Auth::urls).chain([&base_url]).collect();
        // A host name is no secret, even where a header of `auth` repeats it.
        let origins: Vec<Template> = urls.iter().map(|url| url.origin()).collect();
        let in_host = |name: &&str| {
            origins.iter().flat_map(Template::variables).any(|variable| variable.root() == *name)
        };
        let credentials = auth
            .iter()
            .flat_map(Auth::credentials)
            .chain(webhook.iter().flat_map(Webhook::credentials))
            .map(Variable::root)
            .filter(|name| !in_host(name))
            .chain(passwords.iter().map(String::as_str));
        let secrets = Secrets::new(&fields, credentials);

        top.read("pagination", |node| Pagination::parse_over(node, None))?;
        let defaults = Defaults {
            secrets: secrets.clone(),
            pagination: top.get("pagination").map(|node| node.value().clone()),
            missing_list: top.read("missing_list", MissingList::parse)?,
        };
        let health = top.read_or_default("health", |node| {
            node.list(|call| Method::parse("health", call, &defaults).map(Arc::new))
        })?;
        let endpoints = Endpoints::parse(top, defaults)?;
        let methods = endpoints
            .resources
            .values()
            .flat_map(|resource| resource.methods.values())
            .chain(&health);
        urls.extend(methods.flat_map(|method| method.urls()));

        let integration = Self {
            form: None,
            label: top.read("label", Node::text)?.unwrap_or_else(|| name.clone()),
            description: top.read("description", Node::text)?,
            allowed_hosts: AllowedHosts::parse(top, &urls)?,
            download_hosts: top.read("download_hosts", AllowedHosts::listed)?,
            own_hosts: AllowedHosts::written(&urls),
            headers: top.read_or_default("headers", |node| {
                headers::parse(node, |value| secrets.public_template(value))
            })?,
            rate_limit: top.read_or_default("rate_limit", RateLimitRules::parse)?,
            error: top.read("error", Node::expression)?,
            requires_http1: top
                .read_or_default("http_version", |node| node.choice(&HTTP_VERSIONS))?,
            endpoints: Arc::new(endpoints),
            name,
            fields,
            secrets,
            auth,
            health,
            webhook,
            base_url,
            warnings: Vec::new(),
        };
        integration.check_lookups().map_err(|cause| top.problem(cause))?;
        let Self { endpoints, secrets, .. } = &integration;
        let form =
            |node: &Node| Form::parse(node, endpoints, secrets, integration.reserved_fields());
        let integration = Self { form: top.read("form", form)?, ..integration };
        lint::file_templates(top, &integration);
        Ok(integration)
    }
}

/// Whether `name` belongs to an OAuth client, which an environment can supply for all its accounts.
pub fn is_client_field(name: &str) -> bool {
    matches!(name, "client_id" | "client_secret")
}

fn auth_methods(node: &Node) -> Parsed<Vec<Auth>> {
    let mut names = BTreeSet::new();
    let methods = node.list(|node| {
        let auth = Auth::parse(node)?;
        match names.insert(auth.name.clone()) {
            true => Ok(auth),
            false => {
                Err(node.problem(format!("two ways are called `{}`; give one a `name`", auth.name)))
            }
        }
    })?;
    if methods.is_empty() {
        Err(node.problem("list at least one way, such as `{type: none}`"))
    } else {
        Ok(methods)
    }
}

const HTTP_VERSIONS: [(&str, bool); 3] = [("auto", false), ("1.1", true), ("HTTP/1.1", true)];
const OF_OAUTH: [&str; 5] =
    ["oauth", "client_id", "client_secret", "access_token", "refresh_token"];
