//! Sets one element or attribute of an XML document, and leaves the rest as it is spelled.

use std::ops::Range;

use quick_xml::Reader;
use quick_xml::events::{BytesStart, Event};

use super::is_utf8;

/// `document` with the XML text `value` at `path`, whose missing elements are added as last
/// children. A document with another root is unchanged. `None` is one that cannot be read safely.
pub(super) fn set(mut document: String, path: &[String], value: &str) -> Option<String> {
    let attribute = path.last()?.strip_prefix('@');
    let names = &path[..path.len() - usize::from(attribute.is_some())];
    let Some(element) = Element::deepest(&document, names)? else { return Some(document) };
    let (name, old_content) = (element.tag.name().0, &document[element.content.clone()]);
    let own = attribute.map(|name| format!(" {name}=\"{value}\""));
    let (attributes, content) = match (&names[element.depth..], &own) {
        ([], Some(own)) => (element.attributes_but(attribute)? + own, old_content.to_owned()),
        ([], None) => (element.attributes_but(None)?, value.to_owned()),
        ([parents @ .., last], _) => {
            let prefix = &name[..name.find(':').map_or(0, |colon| colon + 1)];
            let last = match &own {
                Some(own) => format!("<{prefix}{last}{own}/>"),
                None => format!("<{prefix}{last}>{value}</{prefix}{last}>"),
            };
            let wrap = |inner, name| format!("<{prefix}{name}>{inner}</{prefix}{name}>");
            let added = parents.iter().rev().fold(last, wrap);
            (element.attributes_but(None)?, [old_content, &added].concat())
        }
    };
    let (span, written) = (element.span.clone(), format!("<{name}{attributes}>{content}</{name}>"));
    document.replace_range(span, &written);
    Some(document)
}

/// An element on the way to a place.
struct Element<'a> {
    tag: BytesStart<'a>,
    /// How many names of the path lead to it.
    depth: usize,
    span: Range<usize>,
    content: Range<usize>,
}

impl<'a> Element<'a> {
    /// Follows `names` from the root as far as they go, by the first child that has each.
    fn deepest(document: &'a str, names: &[String]) -> Option<Option<Self>> {
        let mut reader = Reader::from_str(document);
        reader.config_mut().check_comments = true;
        let position = |reader: &Reader<&[u8]>| usize::try_from(reader.buffer_position()).ok();
        let mut found: Option<Self> = None;
        loop {
            let start = position(&reader)?;
            let event = reader.read_event().ok()?;
            let end = position(&reader)?;
            let (tag, is_empty) = match event {
                Event::Start(tag) => (tag, false),
                Event::Empty(tag) => (tag, true),
                Event::End(_) => {
                    let mut element = found?;
                    (element.content.end, element.span.end) = (start, end);
                    return Some(Some(element));
                }
                Event::Decl(declaration) => match declaration.encoding().transpose().ok()? {
                    Some(charset) if !is_utf8(&charset) => return None,
                    _ => continue,
                },
                Event::DocType(_) if !is_external_id(&document[start..end]) => return None,
                Event::Eof => return None,
                _ => continue,
            };
            let depth = found.as_ref().map_or(0, |parent| parent.depth);
            if tag.name().0.rsplit(':').next() == names.get(depth).map(String::as_str) {
                found = Some(Self { tag, depth: depth + 1, span: start..end, content: end..end });
                if is_empty {
                    return Some(found);
                }
            } else if found.is_none() {
                return Some(None);
            } else if !is_empty {
                reader.read_to_end(tag.name()).ok()?;
            }
        }
    }

    /// Its attributes as they are written in a tag, without the one called `dropped`.
    fn attributes_but(&self, dropped: Option<&str>) -> Option<String> {
        let mut written = String::new();
        for attribute in self.tag.attributes() {
            let attribute = attribute.ok()?;
            if Some(attribute.key.0) != dropped {
                let value = attribute.value.replace('"', "&quot;");
                written.extend([" ", attribute.key.0, "=\"", &value, "\""]);
            }
        }
        Some(written)
    }
}

/// Whether a DOCTYPE only names a DTD, as that of cXML does (XML 1.0 §2.8). An internal subset or
/// an open quote could make another parser take what follows, the secret included, for a literal.
fn is_external_id(doctype: &str) -> bool {
    let open_quote = doctype.chars().fold(None, |open, next| match (open, next) {
        (None, '"' | '\'') => Some(next),
        (Some(quote), _) if quote == next => None,
        _ => open,
    });
    open_quote.is_none() && !doctype.trim_start_matches('<').contains(['[', '<'])
}
