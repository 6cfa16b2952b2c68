//! The routes, as the OpenAPI document has them.

use std::collections::BTreeSet;

use culvert_config::suggest::suggest;
use serde_json::{Map, Value, json};

use super::search::{Passage, Source};

/// An OpenAPI document.
pub struct Endpoints(pub &'static Value);

struct Endpoint {
    method: String,
    path: &'static str,
    operation: &'static Value,
}

impl Endpoints {
    /// Each route in brief, or those with `tag`.
    pub fn list(&self, tag: Option<&str>) -> Result<String, String> {
        let tags: BTreeSet<_> = self.all().map(|endpoint| endpoint.tag()).collect();
        if let Some(tag) =
            tag.filter(|tag| !tags.iter().any(|known| known.eq_ignore_ascii_case(tag)))
        {
            return Err(format!("no route has the tag `{tag:.100}`; {}", suggest(tag, tags)));
        }
        let wanted = self
            .all()
            .filter(|endpoint| tag.is_none_or(|tag| endpoint.tag().eq_ignore_ascii_case(tag)));
        let brief = |endpoint: Endpoint| {
            let (tag, summary) = (endpoint.tag(), endpoint.text("summary"));
            json!({"method": endpoint.method, "path": endpoint.path, "tag": tag, "summary": summary})
        };
        Ok(json!({"endpoints": wanted.map(brief).collect::<Value>()}).to_string())
    }

    /// The operations of `path`, which may start with its method, and all that they refer to.
    pub fn get(&self, method: Option<&str>, path: &str) -> Result<String, String> {
        let (method, path) = path
            .split_once(' ')
            .map_or((method, path), |(method, path)| (Some(method), path.trim()));
        let paths: BTreeSet<_> = self.all().map(|endpoint| endpoint.path).collect();
        let fitting = paths.iter().filter(|pattern| fits(pattern, path));
        let Some(&pattern) = fitting.min_by_key(|pattern| pattern.matches('{').count()) else {
            return Err(format!("there is no route `{path:.100}`; {}", suggest(path, paths)));
        };
        let mut found: Vec<_> = self.all().filter(|endpoint| endpoint.path == pattern).collect();
        let methods: Vec<_> = found.iter().map(|endpoint| endpoint.method.clone()).collect();
        found.retain(|endpoint| {
            method.is_none_or(|method| endpoint.method.eq_ignore_ascii_case(method))
        });
        if found.is_empty() {
            return Err(format!("`{pattern}` takes only {}", methods.join(", ")));
        }
        let operations = found
            .into_iter()
            .map(|endpoint| (endpoint.method, endpoint.operation.clone()))
            .collect();
        let mut references = Map::new();
        self.gather_references(&operations, &mut references);
        Ok(json!({"path": pattern, "operations": operations, "references": references}).to_string())
    }

    /// Each route, for searching.
    pub fn passages(&self) -> impl Iterator<Item = Passage> {
        self.all().map(|endpoint| Passage {
            source: Source::Endpoint(format!("{} {}", endpoint.method, endpoint.path)),
            heading: endpoint.tag().to_owned(),
            text: format!("{} {}", endpoint.text("summary"), endpoint.text("description")),
        })
    }

    fn all(&self) -> impl Iterator<Item = Endpoint> {
        let members = |object: &'static Value| object.as_object().into_iter().flatten();
        members(&self.0["paths"]).flat_map(move |(path, item)| {
            members(item).map(move |(method, operation)| Endpoint {
                method: method.to_uppercase(),
                path,
                operation,
            })
        })
    }

    fn gather_references(&self, value: &Value, found: &mut Map<String, Value>) {
        if let Some(reference) = value["$ref"].as_str()
            && !found.contains_key(reference)
            && let Some(target) = self.0.pointer(reference.trim_start_matches('#'))
        {
            found.insert(reference.to_owned(), target.clone());
            self.gather_references(target, found);
        }
        let members = value.as_object().into_iter().flat_map(Map::values);
        for inner in members.chain(value.as_array().into_iter().flatten()) {
            self.gather_references(inner, found);
        }
    }
}

impl Endpoint {
    fn tag(&self) -> &'static str {
        self.operation["tags"][0].as_str().unwrap_or_default()
    }

    fn text(&self, member: &str) -> &'static str {
        self.operation[member].as_str().unwrap_or_default()
    }
}

/// Whether `path` is one of `pattern`, in which a last `{path}` stands for any number of segments.
fn fits(pattern: &str, path: &str) -> bool {
    let mut given = path.split('?').next().unwrap_or_default().trim_matches('/').split('/');
    let fits_so_far = pattern.split('/').skip(1).all(|wanted| {
        given
            .next()
            .is_some_and(|segment| wanted.starts_with('{') || wanted.eq_ignore_ascii_case(segment))
    });
    fits_so_far && (pattern.ends_with("{path}") || given.next().is_none())
}
