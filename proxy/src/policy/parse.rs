//! Reads a policy's document. Whatever could be taken in two ways is refused, since one of them
//! would allow more than the author meant.

use std::sync::Arc;

use culvert_config::expression::Expression;
use culvert_config::models::Models;
use culvert_config::node::{Node, Parsed};
use culvert_config::suggest::suggest;
use serde_json::Value;

use super::condition::Condition;
use super::fields::MAX_DEPTH;
use super::restriction::Grant;
use super::schema::{HTTP_METHODS, POLICY, RULES};
use super::{Mode, PathPattern, Pattern, Policy, Rule, Target};

impl Policy {
    /// Compiles `{mode, allow}`. Aliases of `models` become their proper names.
    pub fn parse(document: &Value, models: &Models) -> Parsed<Self> {
        let top = Node::root(document);
        check_keys(&top, &POLICY.names())?;
        let modes = [("enforce", Mode::Enforce), ("report", Mode::Report)];
        let mode = top.read_or_default("mode", |mode| mode.choice(&modes))?;
        let rules = top.need("allow")?.list(|rule| Rule::parse(rule, models))?;
        Ok(Self { mode, rules: rules.into_iter().flatten().collect() })
    }
}

impl Rule {
    /// One rule for each resource or path that `node` names.
    pub(super) fn parse(node: &Node, models: &Models) -> Parsed<Vec<Self>> {
        let kinds = RULES.map(|table| table.names());
        check_keys(node, &kinds.concat())?;
        let mut kinds = kinds.iter().filter(|keys| node.get(keys[0]).is_some());
        let (Some(keys), None) = (kinds.next(), kinds.next()) else {
            return Err(node.problem("a rule has exactly one of `resource`, `path` and `events`"));
        };
        if let Some((key, stray)) = node.entries()?.iter().find(|(key, _)| !keys.contains(key)) {
            let (kind, others) = (keys[0], keys[1..].join(", "));
            return Err(stray
                .problem(format!("a rule with `{kind}` cannot have `{key}`; it takes: {others}")));
        }
        let mut rule = Self {
            target: Target::Events(Vec::new()),
            integrations: any_of(node, "integration", |it| name(it).map(|it| it.to_lowercase()))?,
            fields: node.read("fields", |fields| fields.list(field))?,
            hash: node.read_or_default("hash", |fields| fields.list(hashed_field))?,
            condition: node.read("where", condition)?,
            parameters: node.read_or_default("parameters", |names| names.list(parameter))?,
            grant: None,
        };
        let condition = rule.condition.clone().map(Condition::new).transpose();
        let condition = condition.map_err(|cause| node.problem(format!("`where`: {cause}")))?;
        rule.grant = Grant::new(&rule, condition).map(Arc::new);
        let targets = targets(node, keys[0], models)?;
        Ok(targets.into_iter().map(|target| Self { target, ..rule.clone() }).collect())
    }
}

fn targets(rule: &Node, kind: &str, models: &Models) -> Parsed<Vec<Target>> {
    let named = rule.need(kind)?;
    match kind {
        "resource" => {
            let methods = any_of(rule, "methods", method)?;
            some(&named, |node| {
                Ok(Target::Resource { pattern: resource(node, models)?, methods: methods.clone() })
            })
        }
        "path" => {
            let http_methods = any_of(rule, "http_methods", http_method)?;
            some(&named, |node| {
                let pattern = PathPattern::parse(node.text()?.trim());
                let pattern = pattern.map_err(|cause| node.problem(cause))?;
                Ok(Target::Path { pattern, http_methods: http_methods.clone() })
            })
        }
        _ => Ok(vec![Target::Events(some(&named, |node| word(node).map(Pattern::new))?)]),
    }
}

/// An empty `fields:` in YAML is null, which must not read as "no limit".
fn check_keys(node: &Node, known: &[&str]) -> Parsed<()> {
    for (key, member) in node.entries()? {
        if !known.contains(&key) {
            let mut distinct = known.to_vec();
            distinct.sort_unstable();
            distinct.dedup();
            return Err(member.problem(format!("unknown key `{key}`; {}", suggest(key, distinct))));
        } else if member.value().is_null() {
            return Err(member.problem("this has no value; give it one, or leave the key out"));
        }
    }
    Ok(())
}

/// A list that has at least one item.
fn some<T>(node: &Node, read: impl FnMut(&Node) -> Parsed<T>) -> Parsed<Vec<T>> {
    let items = node.list(read)?;
    match items.is_empty() {
        true => Err(node.problem("an empty list matches nothing; leave the rule out")),
        false => Ok(items),
    }
}

/// The list at `key`. It is empty, which means "any", if it is absent or has a `*`.
fn any_of<T>(rule: &Node, key: &str, read: fn(&Node) -> Parsed<T>) -> Parsed<Vec<T>> {
    let read = |item: &Node| (item.value() != "*").then(|| read(item)).transpose();
    let items = rule.read_or_default(key, |list| some(list, read))?;
    Ok(items.into_iter().collect::<Option<_>>().unwrap_or_default())
}

fn resource(node: &Node, models: &Models) -> Parsed<Pattern> {
    let text = word(node)?;
    let is_part = |part: &str| !part.is_empty() && part.chars().all(|c| is_in_name(c) || c == '*');
    if text.split('/').count() > 2 || !text.split('/').all(is_part) {
        return Err(node.problem(
            "expected `model/resource` or a provider's resource; a raw path goes under `path`",
        ));
    }
    let Some((model, resource)) = text.split_once('/') else { return Ok(Pattern::new(text)) };
    let (model, resource) = models.resolve(model, resource);
    Ok(Pattern::new(format!("{model}/{resource}")))
}

fn method(node: &Node) -> Parsed<String> {
    let name = name(node)?;
    let standard = STANDARD_METHODS.iter().find(|it| it.eq_ignore_ascii_case(&name));
    if standard.is_none() && HTTP_METHODS.contains(&&*name) {
        let methods = STANDARD_METHODS.join(", ");
        return Err(node.problem(format!("`{name}` is an HTTP method; a resource has: {methods}")));
    }
    Ok(standard.map_or(name, |it| (*it).to_owned()))
}

fn http_method(node: &Node) -> Parsed<http::Method> {
    let name = node.choice(&HTTP_METHODS.map(|name| (name, name)))?;
    name.parse().map_err(|_| node.problem("expected an HTTP method"))
}

/// JSONata takes a no-break space or a curly quote for part of a name. A comparison that was copied
/// from a web page would then be false of every record, and its negation true.
fn condition(node: &Node) -> Parsed<Expression> {
    let (source, mut quote) = (node.text()?, None);
    let mut characters = source.chars();
    while let Some(c) = characters.next() {
        match (c, quote) {
            ('\\', _) => _ = characters.next(),
            ('"' | '\'' | '`', None) => quote = Some(c),
            (_, Some(open)) => quote = Some(open).filter(|open| *open != c),
            (_, None) if c.is_ascii() || c.is_alphanumeric() => {}
            (_, None) => {
                return Err(node.problem(format!(
                    "`{c}` (U+{:04X}) stands outside quotes; use plain spaces, quotes and signs",
                    u32::from(c)
                )));
            }
        }
    }
    node.expression()
}

/// A dotted name. Lists are crossed anyway, so `lines[].amount` and `address.*` lose their marks.
fn field(node: &Node) -> Parsed<String> {
    let text = word(node)?.replace("[*]", "").replace("[]", "");
    let path = text.strip_suffix(".*").unwrap_or(&text);
    let is_key = |key: &str| !key.is_empty() && !key.contains(['*', '[', ']', '\\', '"', '`']);
    if path != "*" && (!path.split('.').all(is_key) || path.starts_with("$.")) {
        return Err(node.problem(
            "expected keys with dots between them, such as `department.name`, and no wildcard or index",
        ));
    } else if path.split('.').count() >= MAX_DEPTH {
        return Err(node.problem(format!("a field has fewer than {MAX_DEPTH} levels")));
    }
    Ok(path.to_owned())
}

fn hashed_field(node: &Node) -> Parsed<String> {
    Some(field(node)?).filter(|it| it != "*").ok_or_else(|| node.problem("name each field to hash"))
}

fn parameter(node: &Node) -> Parsed<String> {
    match word(node)? {
        name if name.starts_with("remote_query") => Err(node.problem(
            "`remote_query` can ask the provider for anything, so a rule that limits records cannot allow it",
        )),
        name if name.contains('*') => Err(node.problem("name each parameter")),
        name => Ok(name),
    }
}

fn name(node: &Node) -> Parsed<String> {
    let text = Some(word(node)?).filter(|text| text.chars().all(is_in_name));
    text.ok_or_else(|| node.problem("expected a name of letters, digits, `_`, `-` and `.`"))
}

/// One item of a list, and not several that were meant as a list.
fn word(node: &Node) -> Parsed<String> {
    match node.text()?.trim() {
        "" => Err(node.problem("expected a name")),
        text if text.contains([',', ';']) || text.contains(char::is_control) => {
            Err(node.problem("expected one name; write several as a list, such as [a, b]"))
        }
        text => Ok(text.to_owned()),
    }
}

fn is_in_name(c: char) -> bool {
    c.is_ascii_alphanumeric() || "_-.".contains(c)
}

pub(super) const STANDARD_METHODS: [&str; 5] = ["list", "get", "create", "update", "delete"];
