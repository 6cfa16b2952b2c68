//! A draft's addresses: its base URL, the fields that fill it in, and the hosts that credentials reach.

use indexmap::{IndexMap, IndexSet};
use serde_json::{Map, Value, json};
use url::{Position, Url};

use super::names::{snake_case_or, unique};
use super::resources::Outline;
use super::route::{Piece, pieces};
use super::spec::{items, scalar_text, text};
use super::yaml::{Block, one_line};

/// While a URL is parsed, a mark stands for each of its variables.
pub struct Addresses {
    /// The keys around `base_url`.
    pub keys: Block,
    base: Option<Url>,
    /// The variables, by their names in the document.
    variables: IndexMap<String, Variable>,
    hosts: IndexSet<String>,
}

struct Variable {
    field: String,
    definition: Value,
}

impl Addresses {
    pub fn new(outline: &Outline) -> Self {
        let mut servers = servers(outline);
        servers.sort_by_key(rank);
        let mut addresses = Self {
            keys: Block::default(),
            base: None,
            variables: IndexMap::new(),
            hosts: IndexSet::new(),
        };
        let first = servers.first().unwrap_or(&Value::Null);
        let written = text(&first["url"]);
        addresses.base = addresses.parse(written, &first["variables"]);
        if addresses.base.is_none() {
            addresses
                .keys
                .guess("the spec names no host. Put the provider's in place of this one.");
            addresses.variables.clear();
            addresses.base = Url::parse(UNKNOWN_HOST).ok();
            let in_path =
                addresses.parse(written, &first["variables"]).filter(|_| written.starts_with('/'));
            addresses.base = in_path.or(addresses.base);
        }
        if servers.len() > 1 {
            let others: Vec<_> = servers[1..].iter().map(|server| text(&server["url"])).collect();
            addresses.keys.guess(format!(
                "this is the server to use. The spec also has {}",
                others.join(", ")
            ));
        }
        if is_for_trials(first) {
            addresses.keys.comment("This looks like a sandbox. Production may have another host.");
        }
        if let Some(base) = addresses.base.clone() {
            if base.scheme() == "http" {
                addresses.keys.comment("Plain HTTP works only within --allow-upstream.");
            }
            let template = addresses.template(&base);
            addresses.keys.set(
                "base_url",
                template.split('?').next().unwrap_or_default().trim_end_matches('/'),
            );
        }
        addresses
    }

    /// The template of another URL, which may be relative to the base URL.
    pub fn other(&mut self, url: &Value) -> Option<String> {
        let url = self.parse(url.as_str().filter(|url| !url.is_empty())?, &Value::Null)?;
        Some(self.template(&url))
    }

    /// The `fields` that the URLs read.
    pub fn fields(&self) -> Map<String, Value> {
        let field = |(name, Variable { field, definition }): (&String, &Variable)| {
            let mut keys = json!({"label": one_line(name)});
            // Any other default is usually a sample, and may be somebody else's host.
            let key = if items(&definition["enum"]).is_empty() { "placeholder" } else { "default" };
            scalar_text(&definition["default"])
                .inspect(|default| keys[key] = one_line(default).into());
            scalar_text(&definition["description"])
                .inspect(|help| keys["help_text"] = one_line(help).into());
            (field.clone(), keys)
        };
        self.variables.iter().map(field).collect()
    }

    /// `allowed_hosts`, if an account could otherwise choose any domain.
    pub fn allowed_hosts(&self) -> Block {
        let mut keys = Block::default();
        if self.hosts.iter().any(|host| fixed_pattern(host).is_none()) {
            let patterns = |host: &String| {
                fixed_pattern(host).map_or_else(|| self.sample_patterns(host), |it| vec![it])
            };
            let patterns: IndexSet<_> = self.hosts.iter().flat_map(patterns).collect();
            keys.guess("accounts choose the host, so credentials may go only to these. They are from the spec's samples.");
            keys.set("allowed_hosts", Value::from_iter(patterns));
        }
        keys
    }

    fn parse(&mut self, written: &str, definitions: &Value) -> Option<Url> {
        let mut marked = String::new();
        for piece in pieces(written.trim()) {
            match piece {
                Piece::Text(text) => marked.push_str(text),
                Piece::Variable(name) => marked += &self.fill(name, &definitions[name], &marked),
            }
        }
        let first = marked.split('/').next().unwrap_or_default();
        let lacks_scheme =
            self.base.is_none() && !marked.contains("://") && first.trim_matches('.').contains('.');
        let mut url = match marked.strip_prefix("//").or(lacks_scheme.then_some(&*marked)) {
            Some(rest) => Url::parse(&format!("https://{rest}")),
            None => Url::options().base_url(self.base.as_ref()).parse(&marked),
        }
        .ok()?;
        let host = url.host_str().filter(|host| is_host(host))?.to_owned();
        if let Some(domain) = customers_domain(&host).filter(|_| !host.contains(MARK)) {
            let sample = json!({"default": host.split('.').next()});
            if !self.variables.contains_key("Subdomain") {
                self.keys.guess(format!(
                    "each account has its own subdomain, where the spec has {host}."
                ));
            }
            url.set_host(Some(&format!("{}.{domain}", self.mark("Subdomain", &sample)))).ok()?;
        }
        matches!(url.scheme(), "http" | "https").then_some(url)
    }

    /// What stands for a variable that follows the text `before`. In the host it is a field.
    fn fill(&mut self, name: &str, definition: &Value, before: &str) -> String {
        let is_in_host =
            before.split_once("//").is_some_and(|(_, rest)| !rest.contains(['/', ':']));
        let is_in_path = before.starts_with('/') || before.matches('/').count() > 2;
        match scalar_text(&definition["default"]) {
            // A scheme that may be chosen is the safe one.
            Some(default) if before.is_empty() && default == "http" => "https".to_owned(),
            Some(default) if default.starts_with(['/', ':']) => default,
            Some(default) if !(is_in_host || is_in_path && is_sample(&default)) => default,
            _ => self.mark(name, definition),
        }
    }

    fn mark(&mut self, name: &str, definition: &Value) -> String {
        let is_taken = |field: &str| {
            RESERVED.contains(&field) || self.variables.values().any(|it| it.field == field)
        };
        let field = unique(&snake_case_or(name, "server"), is_taken);
        let entry = self.variables.entry(name.to_owned());
        let index = entry.index();
        entry.or_insert(Variable { field, definition: definition.clone() });
        mark(index)
    }

    /// Leaves out a user name, a password and a fragment.
    fn template(&mut self, url: &Url) -> String {
        self.hosts.extend(url.host_str().map(String::from));
        let rest =
            url[Position::BeforeHost..Position::AfterQuery].replace('{', "%7B").replace('}', "%7D");
        let unmark = |text: String, (index, variable): (usize, &Variable)| {
            text.replace(&mark(index), &format!("{{{{{}}}}}", variable.field))
        };
        self.variables.values().enumerate().fold(format!("{}://{rest}", url.scheme()), unmark)
    }

    /// The hosts that the variables' listed values, or their defaults, make of `host`.
    fn sample_patterns(&self, host: &str) -> Vec<String> {
        let mut hosts = vec![host.to_owned()];
        for (index, Variable { definition, .. }) in self.variables.values().enumerate() {
            let values = items(&definition["enum"]).iter().chain([&definition["default"]]);
            let values: Vec<_> = values.filter_map(scalar_text).collect();
            if host.contains(&mark(index)) {
                let fill = |host: &String| {
                    values.iter().map(|value| host.replace(&mark(index), value)).collect::<Vec<_>>()
                };
                hosts = hosts.iter().flat_map(fill).take(MAX_HOSTS).collect();
            }
        }
        let pattern = |host: &String| {
            let host = Url::parse(&format!("https://{host}"))
                .ok()?
                .host_str()
                .filter(|it| is_host(it))?
                .to_owned();
            Some(customers_domain(&host).map_or(host.clone(), |domain| format!("*.{domain}")))
        };
        let patterns: Vec<_> = hosts.iter().filter_map(pattern).collect();
        if patterns.is_empty() { vec![UNKNOWN_HOST.replace("https://", "")] } else { patterns }
    }
}

/// The document's servers. Swagger 2 has one, in three keys.
fn servers(outline: &Outline) -> Vec<Value> {
    let top = &outline.spec.top;
    let schemes = items(&top["schemes"]);
    let scheme = if schemes == ["http"] { "http" } else { "https" };
    match (text(&top["host"]), text(&top["basePath"])) {
        _ if !outline.servers.is_empty() => outline.servers.to_vec(),
        ("", path) => vec![json!({"url": path})],
        (host, path) if host.contains("://") => vec![json!({"url": format!("{host}{path}")})],
        (host, path) => vec![json!({"url": format!("{scheme}://{host}{path}")})],
    }
}

/// Least for the server that a draft should use.
pub fn rank(server: &Value) -> (bool, bool) {
    (is_for_trials(server), text(&server["url"]).starts_with("http:"))
}

fn is_for_trials(server: &Value) -> bool {
    let words = format!("{} {}", text(&server["url"]), text(&server["description"])).to_lowercase();
    ["sandbox", "demo", "staging", "preview", "mock", "localhost"]
        .iter()
        .any(|it| words.contains(it))
}

/// Whether a name seems to stand for each customer's own, as `your-domain` does.
fn is_sample(name: &str) -> bool {
    let name = name.to_lowercase();
    ["your", "subdomain", "tenant", "example", "mycompany"].iter().any(|word| name.contains(word))
}

/// `okta.com` of `your-subdomain.okta.com`. A suffix such as `co.uk` is nobody's domain.
fn customers_domain(host: &str) -> Option<&str> {
    let (first, domain) = host.split_once('.')?;
    (is_sample(first) && domain.split_once('.')?.0.len() > 3).then_some(domain)
}

/// The pattern of a host whose domain no variable can change.
fn fixed_pattern(host: &str) -> Option<String> {
    let Some((_, suffix)) = host.rsplit_once(MARK) else { return Some(host.to_owned()) };
    let (_, domain) = suffix.split_once('.').filter(|(_, domain)| domain.contains('.'))?;
    Some(format!("*.{domain}"))
}

fn is_host(host: &str) -> bool {
    host.bytes().all(|byte| byte.is_ascii_alphanumeric() || b"-._[]:".contains(&byte))
}

fn mark(index: usize) -> String {
    format!("{MARK}{index}x")
}

const MARK: &str = "culvertvariable";
/// RFC 2606 §2: a name under `.example` belongs to nobody.
const UNKNOWN_HOST: &str = "https://api.provider.example";
const MAX_HOSTS: usize = 50;
/// The names that a call's own values and the credentials have.
#[rustfmt::skip]
const RESERVED: [&str; 14] = [
    "id", "query", "body", "steps", "resource", "job", "oauth", "access_token", "refresh_token",
    "client_id", "client_secret", "api_key", "username", "password",
];
