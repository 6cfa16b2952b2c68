//! Reads a JSON Schema of any draft, or OpenAPI's dialect. What it cannot read demands nothing.

use std::collections::HashSet;
use std::ptr;
use std::sync::Arc;

use indexmap::IndexMap;
use serde_json::Value;

use super::{Bound, Member, Members, Schema, Type, Variant};

struct Reader<'a> {
    /// What a `$ref` points into.
    root: &'a Value,
    /// The parts of the variants that the one being read is inside.
    ancestors: Vec<HashSet<*const Value>>,
    /// About how many more bytes may be read. References and alternatives multiply a schema.
    budget: usize,
}

/// Subschemas that must all hold.
type Parts<'a> = Vec<&'a Value>;

impl Schema {
    pub fn new(root: &Value) -> Self {
        let budget = root.to_string().len().saturating_mul(MAX_GROWTH);
        Reader { root, ancestors: Vec::new(), budget }.schema([root])
    }
}

impl<'a> Reader<'a> {
    /// The schema of a value that must fit all of `nodes`.
    fn schema(&mut self, nodes: impl IntoIterator<Item = &'a Value>) -> Schema {
        let mut variants = vec![Parts::new()];
        for node in nodes {
            variants = self.expand(variants, node, 0);
        }
        variants.retain(|parts| parts.iter().all(|part| **part != false));
        Schema(variants.into_iter().map(|parts| Arc::new(self.variant(parts))).collect())
    }

    /// Adds `node` and what it refers to to each of `variants`, which its alternatives multiply.
    fn expand(
        &mut self,
        mut variants: Vec<Parts<'a>>,
        node: &'a Value,
        depth: usize,
    ) -> Vec<Parts<'a>> {
        if depth > MAX_DEPTH || !self.spend([node], variants.len()) {
            // A plain member that comes after a costly one still has its own keywords.
            if let [only] = &mut variants[..]
                && only.is_empty()
            {
                only.push(node);
            }
            return variants;
        }
        variants.iter_mut().for_each(|parts| parts.push(node));
        let target = node["$ref"].as_str().and_then(|to| self.root.pointer(to.strip_prefix('#')?));
        for part in target.into_iter().chain(each(&node["allOf"])) {
            variants = self.expand(variants, part, depth + 1);
        }
        for alternatives in [each(&node["anyOf"]), each(&node["oneOf"])] {
            let copies = alternatives.len().saturating_sub(1).max(1);
            if !alternatives.is_empty() && self.spend(variants.iter().flatten().copied(), copies) {
                let expand = |it| self.expand(variants.clone(), it, depth + 1);
                variants = alternatives.iter().flat_map(expand).collect();
            }
        }
        variants
    }

    fn variant(&mut self, parts: Parts<'a>) -> Variant {
        let first = |keyword: &str| parts.iter().find_map(|part| part.get(keyword));
        let text = |keyword| Some(first(keyword)?.as_str()?.trim().to_owned());
        let mut variant = Variant {
            types: first("type").map(types).unwrap_or_default(),
            description: text("description").or_else(|| text("title")),
            default: first("default").cloned(),
            choices: match first("const") {
                Some(only) => vec![only.clone()],
                None => first("enum").map(each).unwrap_or_default().to_vec(),
            },
            bounds: bounds(&parts),
            format: text("format"),
            pattern: first("pattern").and_then(Value::as_str).map(String::from),
            has_unique_items: first("uniqueItems").is_some_and(|it| *it == true),
            ..Variant::default()
        };
        if variant.types.is_empty() {
            let is_chosen = |it: &Type| variant.choices.iter().any(|value| Type::of(value) == *it);
            variant.types = Type::ALL.into_iter().filter(is_chosen).collect();
        }
        if !variant.types.is_empty() && first("nullable").is_some_and(|it| *it == true) {
            variant.types.push(Type::Null);
        }
        if self.budget > 0 && self.ancestors.len() < MAX_DEPTH && !self.is_recursive(&parts) {
            self.ancestors.push(parts.iter().copied().map(ptr::from_ref).collect());
            variant.items = self.items(&parts);
            variant.members = Arc::new(self.members(&parts));
            variant.other_members = self.other_members(&parts);
            self.ancestors.pop();
        }
        variant
    }

    fn items(&mut self, parts: &[&'a Value]) -> Option<Schema> {
        let part =
            parts.iter().find(|it| !it["items"].is_null() || it["prefixItems"].is_array())?;
        // The items of a tuple may come in any order.
        let nodes = each(&part["prefixItems"]).iter().chain(each(&part["items"]));
        let mut variants: Vec<_> = nodes.flat_map(|node| self.schema([node]).0).collect();
        // JSON Schema 2020-12 §10.3.1.2: without `items`, anything may follow them.
        variants.extend(part["items"].is_null().then(Arc::default));
        Some(Schema(variants))
    }

    fn members(&mut self, parts: &[&'a Value]) -> Members {
        let mut nodes = IndexMap::<&str, Parts>::new();
        for (name, node) in parts.iter().filter_map(|it| it["properties"].as_object()).flatten() {
            nodes.entry(name).or_default().push(node);
        }
        let mut members = IndexMap::new();
        for (name, nodes) in nodes {
            members.insert(name.to_owned(), Member::new(self.schema(nodes), false));
        }
        for name in parts.iter().flat_map(|it| each(&it["required"])).filter_map(Value::as_str) {
            let undescribed =
                || Member { is_described: false, ..Member::new(Schema::default(), true) };
            members.entry(name.to_owned()).or_insert_with(undescribed).is_required = true;
        }
        Members::new(members)
    }

    fn other_members(&mut self, parts: &[&'a Value]) -> Option<Schema> {
        let part = parts.iter().find(|part| part.get("additionalProperties").is_some())?;
        part["patternProperties"].is_null().then(|| self.schema([&part["additionalProperties"]]))
    }

    /// Whether `parts` only lead back to a variant that is being read.
    fn is_recursive(&self, parts: &[&Value]) -> bool {
        let is_open = |part| self.ancestors.iter().any(|it| it.contains(&ptr::from_ref(part)));
        parts.iter().all(|&part| is_open(part) || !has_subschemas(part))
    }

    /// Pays for `copies` of `nodes`. Once that has failed, nothing more is read.
    fn spend(&mut self, nodes: impl IntoIterator<Item = &'a Value>, copies: usize) -> bool {
        if self.budget > 0 {
            let size: usize = nodes.into_iter().map(own_size).sum();
            self.budget = self.budget.saturating_sub(size.saturating_mul(copies));
        }
        self.budget > 0
    }
}

fn types(named: &Value) -> Vec<Type> {
    let read = |name: &Value| {
        // In YAML, `[string, null]` holds a null and not its name.
        let name = name.as_str().unwrap_or("null");
        Type::ALL.into_iter().find(|it| it.name().eq_ignore_ascii_case(name))
    };
    each(named).iter().map(read).collect::<Option<_>>().unwrap_or_default()
}

fn bounds(parts: &[&Value]) -> Vec<(Bound, serde_json::Number)> {
    let read = |bound: Bound| {
        let limit = parts.iter().find_map(|part| part[bound.keyword].as_number())?;
        (bound.of == Type::Number || limit.is_u64()).then(|| (bound, limit.clone()))
    };
    Bound::ALL.into_iter().filter_map(read).collect()
}

/// The values of a keyword that may have one or a list.
fn each(keyword: &Value) -> &[Value] {
    match keyword {
        Value::Array(values) => values,
        Value::Null => &[],
        one => std::slice::from_ref(one),
    }
}

fn has_subschemas(node: &Value) -> bool {
    let keywords = ["properties", "required", "additionalProperties", "items", "prefixItems"];
    keywords.iter().any(|keyword| node.get(keyword).is_some())
}

/// About how many bytes `node` has, without its subschemas.
fn own_size(node: &Value) -> usize {
    let kept = ["type", "description", "title", "default", "const", "enum", "format", "pattern"];
    let keywords = kept.into_iter().chain(["required"]).chain(Bound::ALL.map(|it| it.keyword));
    let values = keywords.filter_map(|keyword| node.get(keyword)).map(|it| it.to_string().len());
    let names = node["properties"].as_object().into_iter().flatten().map(|(name, _)| name.len());
    let lists = ["allOf", "items", "prefixItems"].map(|keyword| each(&node[keyword]).len());
    values.chain(names).chain(lists).sum::<usize>() + NODE_SIZE
}

/// Gemini takes 32 levels, and may count `properties` as one.
const MAX_DEPTH: usize = 15;
const MAX_GROWTH: usize = 32;
const NODE_SIZE: usize = 32;
