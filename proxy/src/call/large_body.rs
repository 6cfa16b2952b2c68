//! Puts a caller's large body into a method's JSON template without parsing it, since a parsed
//! value takes up to a hundred times the memory of its text.
//!
//! The template is rendered with a placeholder for each large part, and the caller's own bytes
//! then take its place.

use std::collections::BTreeMap;

use bytes::Bytes;
use culvert_config::request::{Body, BodyFormat, RequestTemplate};
use culvert_config::template::{JsonTemplate, Variable};
use memchr::memmem;
use serde_json::Value;

use super::Payload;
use super::inputs::PARSED_BODY_BYTES;
use crate::body::to_json;
use crate::error::Result;
use crate::upstream::draft::Content;
use crate::{memory, random, records};

/// A request's template with placeholders, and what they stand for.
pub(super) struct LargeBody {
    pub template: RequestTemplate,
    /// The other parts of the body that the template reads, at their paths.
    pub small_parts: Value,
    /// Each placeholder as JSON, and its part, in the order of the template.
    large_parts: Vec<(Vec<u8>, Bytes)>,
}

impl LargeBody {
    /// `None` if the body is small, or must be parsed whole for `template`.
    pub fn new(template: &RequestTemplate, payload: &Payload) -> Result<Option<Self>> {
        let (Payload::Json(json), BodyFormat::Json) = (payload, template.body_format) else {
            return Ok(None);
        };
        if json.len() <= PARSED_BODY_BYTES {
            return Ok(None);
        }
        // Finding a part reads the body, so each is found once, and only a few are.
        let paths = paths_in_body(template);
        if paths.len() > MAX_PATHS {
            return Ok(None);
        }
        let large = paths.into_iter().filter_map(|path| {
            let part = records::select(json, path).filter(|part| is_large_container(part))?;
            Some((path, json.slice_ref(part)))
        });
        let (large, mut template) = (large.collect(), template.clone());
        let (Body::Value(body) | Body::Graphql { variables: body, .. }) = &mut template.body else {
            return Ok(None);
        };
        payload.check_values()?;
        let mut large_parts = Vec::new();
        set_placeholders(body, &large, &mut large_parts);

        let paths = paths_in_body(&template);
        if paths.array_windows().any(|[shorter, longer]| longer.starts_with(shorter)) {
            return Ok(None);
        }
        let mut small_parts = Value::Null;
        for (path, part) in paths.iter().filter_map(|it| Some((it, records::select(json, it)?))) {
            let part = Payload::Json(json.slice_ref(part)).value()?;
            // No path leads through another's part, so each step finds an object or nothing.
            *path.iter().fold(&mut small_parts, |object, key| &mut object[key]) = part;
        }
        Ok(Some(Self { template, small_parts, large_parts }))
    }

    /// Puts the caller's bytes in place of the placeholders.
    pub fn fill(&self, content: &mut Content) -> Result<()> {
        let Content::Value(rendered) = content else { return Ok(()) };
        let frame = to_json(rendered);
        let size = self.large_parts.iter().fold(frame.len(), |sum, (_, part)| sum + part.len());
        memory::cover_now(memory::COPIES * size)?;
        let (mut filled, mut rest) = (Vec::with_capacity(size), &frame[..]);
        for (placeholder, part) in &self.large_parts {
            let Some(at) = memmem::find(rest, placeholder) else { continue };
            filled.extend_from_slice(&rest[..at]);
            filled.extend_from_slice(part);
            rest = &rest[at + placeholder.len()..];
        }
        filled.extend_from_slice(rest);
        *content = Content::Written(filled.into());
        Ok(())
    }
}

fn set_placeholders(
    template: &mut JsonTemplate,
    large: &BTreeMap<&[String], Bytes>,
    parts: &mut Vec<(Vec<u8>, Bytes)>,
) {
    match template {
        JsonTemplate::Fixed(_) => {}
        JsonTemplate::List(items) => {
            items.iter_mut().for_each(|item| set_placeholders(item, large, parts));
        }
        JsonTemplate::Table(members) => {
            members.iter_mut().for_each(|(_, member)| set_placeholders(member, large, parts));
        }
        JsonTemplate::Text(text) => {
            let path =
                text.lone_variable().filter(|it| it.keeps_containers()).and_then(path_in_body);
            if let Some(part) = path.and_then(|path| large.get(path)) {
                let placeholder = Value::from(random::id());
                parts.push((to_json(&placeholder), part.clone()));
                *template = JsonTemplate::Fixed(placeholder);
            }
        }
    }
}

/// Sorted, and each once.
fn paths_in_body(template: &RequestTemplate) -> Vec<&[String]> {
    let mut paths: Vec<_> = template.variables().into_iter().filter_map(path_in_body).collect();
    paths.sort_unstable();
    paths.dedup();
    paths
}

fn path_in_body(variable: &Variable) -> Option<&[String]> {
    variable.path().split_first().filter(|(root, _)| *root == "body").map(|(_, rest)| rest)
}

/// A form's options, `{value, label}`, do not count: a template takes only their values.
fn is_large_container(part: &[u8]) -> bool {
    let has = |json, key: &str| records::select(json, &[key.to_owned()]).is_some();
    let is_option = |json| has(json, "label") && has(json, "value");
    part.len() > PARSED_BODY_BYTES
        && match part[0] {
            b'{' => !is_option(part),
            b'[' => !records::select(part, &["0".to_owned()]).is_some_and(is_option),
            _ => false,
        }
}

const MAX_PATHS: usize = 64;
