//! A draft's `auth`, from a document's security schemes.

use std::cmp::Reverse;

use culvert_config::headers::is_transport_header;
use http::HeaderName;
use indexmap::{IndexMap, IndexSet};
use serde_json::{Map, Value, json};

use super::names::{is_parameter_name, snake_case_or, unique};
use super::resources::Outline;
use super::servers::Addresses;
use super::spec::{items, members, text};
use super::yaml::{Block, one_line};

#[derive(Default)]
pub struct Auth {
    /// The key `auth`, and comments on the schemes that it lacks.
    pub keys: Block,
    pub fields: Map<String, Value>,
    /// The names of the headers and parameters that carry a credential, in lower case.
    pub credentials: Vec<String>,
    methods: IndexMap<String, Block>,
}

/// The schemes that a request must satisfy together, and the scopes that operations ask of them.
#[derive(Default)]
struct Requirement<'a> {
    uses: usize,
    scopes: IndexSet<&'a str>,
}

/// The API keys of one requirement.
#[derive(Default)]
struct ApiKeys {
    guesses: Block,
    headers: Map<String, Value>,
    params: Map<String, Value>,
}

impl Auth {
    pub fn new(outline: &Outline, addresses: &mut Addresses) -> Self {
        let spec = outline.spec;
        let schemes = spec
            .top
            .get("securityDefinitions")
            .unwrap_or(&spec.top["components"]["securitySchemes"]);
        let mut auth = Self::default();
        for (names, Requirement { scopes, .. }) in requirements(outline, schemes) {
            let named: Vec<_> =
                names.iter().map(|name| (*name, spec.resolve(&schemes[name]))).collect();
            if auth.add(&named, &scopes, addresses).is_none() {
                auth.keys.comment(format!(
                    "The security scheme {} could not be drafted.",
                    names.join(" with ")
                ));
            }
        }
        if auth.methods.is_empty() {
            let mut keys = Block::default();
            if spec.top["security"] == json!([]) && members(schemes).next().is_none() {
                keys.set("type", "none");
            } else {
                keys.guess(
                    "the spec has no security scheme to go by. A bearer token is the most common.",
                );
                keys.append(auth.bearer());
            }
            auth.methods.insert(String::new(), keys);
        }
        auth.keys.list("auth", &auth.methods.values().cloned().collect::<Vec<_>>());
        auth
    }

    /// Adds the methods for one requirement: any API keys, beside at most one other scheme.
    fn add(
        &mut self,
        schemes: &[(&str, &Value)],
        scopes: &IndexSet<&str>,
        addresses: &mut Addresses,
    ) -> Option<()> {
        let (keys, others): (Vec<_>, Vec<_>) =
            schemes.iter().copied().partition(|(_, it)| it["type"] == "apiKey");
        let mut api_keys = ApiKeys::default();
        for (name, scheme) in keys {
            let field = match schemes {
                [_] => "api_key".to_owned(),
                _ => format!("{}_key", snake_case_or(name, "api").trim_end_matches("_key")),
            };
            // A bearer token beside it has that field.
            let field = unique(&field, |it| it == "api_key" && !others.is_empty());
            api_keys.add(scheme, &field)?;
            self.credentials.push(text(&scheme["name"]).to_lowercase());
            self.secret(&field, if field == "api_key" { "API key" } else { name });
        }
        let ApiKeys { guesses, headers, params } = api_keys;
        let methods = match others[..] {
            [] if params.is_empty() => vec![("header", of_type("header"))],
            [] => {
                let mut keys = of_type("query");
                keys.set("params", params);
                vec![("query", keys)]
            }
            [(_, scheme)] if params.is_empty() => self.of_scheme(scheme, scopes, addresses),
            _ => return None,
        };
        let label = schemes.iter().map(|(name, _)| *name).collect::<Vec<_>>().join(" and ");
        for (kind, own) in &methods {
            let mut keys = guesses.clone();
            keys.append(own.clone());
            if !headers.is_empty() {
                keys.set("headers", headers.clone());
            }
            let name = unique(kind, |name| self.methods.contains_key(name));
            if name != *kind {
                // Several schemes often describe the same token.
                if self.methods.get(*kind) == Some(&keys) {
                    continue;
                }
                keys.set("name", name.as_str());
                keys.set("label", one_line(&label));
            }
            self.methods.insert(name, keys);
        }
        (!methods.is_empty()).then_some(())
    }

    /// The methods that a scheme other than an API key gives, each with its type.
    fn of_scheme(
        &mut self,
        scheme: &Value,
        scopes: &IndexSet<&str>,
        addresses: &mut Addresses,
    ) -> Vec<(&'static str, Block)> {
        match (text(&scheme["type"]), &*text(&scheme["scheme"]).to_lowercase()) {
            ("http", "bearer") => vec![("bearer", self.bearer())],
            ("http", "basic") | ("basic", _) => vec![("basic", self.basic())],
            ("oauth2" | "openIdConnect", _) => {
                // In Swagger 2, a scheme is its only flow.
                let flows = members(&scheme["flows"]).chain([(text(&scheme["flow"]), scheme)]);
                let grants: Vec<_> = flows
                    .filter_map(|(name, flow)| self.grant(name, flow, scopes, addresses))
                    .collect();
                if !grants.is_empty() {
                    return grants;
                }
                let mut keys = Block::default();
                keys.guess("accounts bring an access token. The spec has no OAuth flow by which Culvert could get one.");
                keys.append(self.bearer());
                vec![("bearer", keys)]
            }
            _ => Vec::new(),
        }
    }

    fn bearer(&mut self) -> Block {
        self.secret("api_key", "API key");
        let mut keys = of_type("bearer");
        keys.set("token", "{{api_key}}");
        keys
    }

    fn basic(&mut self) -> Block {
        self.fields.insert("username".to_owned(), json!({"label": "User name"}));
        self.secret("password", "Password");
        let mut keys = of_type("basic");
        keys.set("username", "{{username}}");
        keys.set("password", "{{password}}");
        keys
    }

    fn grant(
        &mut self,
        name: &str,
        flow: &Value,
        scopes: &IndexSet<&str>,
        addresses: &mut Addresses,
    ) -> Option<(&'static str, Block)> {
        let kind = match name {
            "authorizationCode" | "accessCode" => "oauth2",
            "clientCredentials" | "application" => "oauth2_client_credentials",
            _ => return None,
        };
        let mut keys = of_type(kind);
        let token_url = addresses.other(&flow["tokenUrl"])?;
        if kind == "oauth2" {
            addresses
                .other(&flow["authorizationUrl"])
                .inspect(|url| keys.set("authorize_url", url.as_str()));
        }
        keys.set("token_url", token_url);
        keys.guess("the client's id and secret go in the body. Some providers want `basic`.");
        keys.set("client_auth", "body");
        if !scopes.is_empty() {
            keys.guess(
                "these are all the scopes that the operations name. Keep only those that you need.",
            );
            keys.set("scopes", scopes.iter().copied().collect::<Value>());
        }
        self.fields
            .insert("client_id".to_owned(), json!({"label": "Client ID", "required": false}));
        let secret = json!({"label": "Client secret", "secret": true, "required": false});
        self.fields.insert("client_secret".to_owned(), secret);
        Some((kind, keys))
    }

    fn secret(&mut self, field: &str, label: &str) {
        self.fields.insert(field.to_owned(), json!({"label": one_line(label), "secret": true}));
    }
}

impl ApiKeys {
    fn add(&mut self, scheme: &Value, field: &str) -> Option<()> {
        let name = scheme["name"].as_str().filter(|name| is_parameter_name(name))?;
        let variable = format!("{{{{{field}}}}}");
        if scheme["in"] == "query" {
            self.params.insert(name.to_owned(), variable.into());
            return Some(());
        }
        // RFC 6265 §4.1.1: a cookie's name is a token, as a header's is.
        let header = HeaderName::try_from(name).ok().filter(|it| !is_transport_header(it))?;
        let (header, value) = match text(&scheme["in"]) {
            "cookie" => {
                let earlier = self.headers.get("cookie").map(|it| format!("{}; ", text(it)));
                ("cookie", format!("{}{name}={variable}", earlier.unwrap_or_default()))
            }
            "header" if header == "authorization" => {
                let prefix = prefix_in(text(&scheme["description"]));
                self.guesses.guess(match prefix {
                    Some(_) => "the word before the key is from the scheme's description.",
                    None => "the key stands alone. Many providers want a word such as `Bearer` before it.",
                });
                (
                    "authorization",
                    prefix.map_or(variable.clone(), |word| format!("{word} {variable}")),
                )
            }
            "header" => (header.as_str(), variable),
            _ => return None,
        };
        self.headers.insert(header.to_owned(), value.into());
        Some(())
    }
}

/// The requirements of the drafted operations, the most used first. If they have none, each scheme is one.
fn requirements<'a>(
    outline: &Outline<'a>,
    schemes: &'a Value,
) -> IndexMap<Vec<&'a str>, Requirement<'a>> {
    let mut found: IndexMap<Vec<&str>, Requirement> = IndexMap::new();
    for endpoint in outline.endpoints() {
        let security =
            endpoint.operation.node.get("security").unwrap_or(&outline.spec.top["security"]);
        for together in items(security).iter().filter(|it| members(it).next().is_some()) {
            let requirement =
                found.entry(members(together).map(|(name, _)| name).collect()).or_default();
            requirement.uses += 1;
            let scopes = members(together).flat_map(|(_, scopes)| items(scopes)).map(text);
            requirement.scopes.extend(scopes.filter(|scope| is_scope(scope)));
        }
    }
    if found.is_empty() {
        found.extend(members(schemes).map(|(name, _)| (vec![name], Requirement::default())));
    }
    found.sort_by_cached_key(|_, requirement| Reverse(requirement.uses));
    found
}

/// RFC 6749 §3.3, and without the braces that would make it a template.
fn is_scope(scope: &str) -> bool {
    !scope.is_empty()
        && scope.bytes().all(|byte| byte.is_ascii_graphic() && !b"\"\\{}".contains(&byte))
}

/// The usual word before a key that prose such as "SSWS {API token}" names.
fn prefix_in(description: &str) -> Option<&str> {
    let mut words = description.split(|c: char| !c.is_ascii_alphabetic());
    let before_placeholder = |word: &&str| {
        ["{", "<", "$"].iter().any(|it| description.contains(&format!("{word} {it}")))
    };
    words.find(|word| {
        ["Bearer", "SSWS"].contains(word)
            || (["Token", "token", "ApiKey", "Key"].contains(word) && before_placeholder(word))
    })
}

fn of_type(kind: &str) -> Block {
    let mut keys = Block::default();
    keys.set("type", kind);
    keys
}
