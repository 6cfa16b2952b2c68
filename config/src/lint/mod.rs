//! What loads, but is probably not what its author meant. Each finding is a warning on its node.

mod names;
mod templates;

use crate::node::Node;
use crate::resource::Method;

pub(crate) use self::names::{new_resource, new_unified_method};
pub(crate) use self::templates::{file_templates, override_templates};

/// Warns of the keys of the method `name` that have no effect, and of a write that would go astray.
pub(crate) fn method(name: &str, node: &Node, method: &Method) {
    let is_write = ["create", "update", "delete"].contains(&name);
    if is_write && method.request.method.is_safe() && node.get("method").is_none() {
        node.warn(format!("`{name}` has no `method`, so it is sent as GET, without a body"));
    }
    let names_record = method.request.variables().iter().any(|it| it.root() != "resource");
    if ["update", "delete"].contains(&name) && !method.sends_id() && !names_record {
        node.warn("nothing sends the record's id; put `{{id}}` in the path, or give `id_field`");
    }
    if method.pagination.is_none() {
        let of_lists = ["pagination", "empty_on", "response_transform"];
        for unused in of_lists.into_iter().filter_map(|key| node.get(key)) {
            unused.warn(format!("`{name}` gives no list, so this has no effect"));
        }
    }
    if let Some(field) = node.get("id_field")
        && (node.get("body").is_some() || node.get("graphql").is_some())
    {
        field.warn("this has no effect on a body that the file writes; put `{{id}}` in that body");
    }
}

/// The name among `known` that `name` is a misspelling of, if it is not one of them.
fn near<'a>(name: &str, known: impl IntoIterator<Item = &'a str>) -> Option<&'a str> {
    let plain = |name: &str| -> String {
        let letters = name.chars().filter(|c| c.is_alphanumeric());
        letters.flat_map(char::to_lowercase).take(64).collect()
    };
    let known: Vec<_> = known.into_iter().collect();
    let given = plain(name);
    let distances =
        known.iter().map(|ours| (strsim::damerau_levenshtein(&given, &plain(ours)), *ours));
    let (distance, ours) = distances.min().filter(|_| !known.contains(&name))?;
    (distance <= ours.len() / 4).then_some(ours)
}
