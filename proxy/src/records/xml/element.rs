//! One open XML element, and the JSON that it becomes.
//!
//! Children are kept as JSON text from the moment they close. A tree of values would take many
//! times the memory that the limits count.

use indexmap::IndexMap;
use quick_xml::XmlVersion;
use quick_xml::events::attributes::Attributes;

use super::{UNKNOWN_ENTITY, is_name};
use crate::records::{ReadError, json};

#[derive(Clone, Default)]
pub(super) struct Element {
    /// As written, with its prefix.
    pub(super) name: String,
    members: IndexMap<String, Member>,
    text: String,
    has_children: bool,
    says_nil: bool,
}

/// The attributes or children that share a name.
#[derive(Clone, Default)]
struct Member {
    /// Their values, with commas between.
    json: Vec<u8>,
    kept: usize,
    /// How many were handed out as records instead.
    taken: usize,
}

impl Element {
    /// Reads what stands between the brackets of a start tag.
    pub(super) fn open(tag: &str) -> Result<Self, ReadError> {
        let name = tag.split([' ', '\t', '\r', '\n']).next().unwrap_or(tag);
        if !is_name(name) || !is_name(local(name)) {
            return Err(INVALID_TAG);
        }
        let mut element = Self { name: name.to_owned(), ..Self::default() };
        for attribute in Attributes::new(tag, name.len()).with_checks(false) {
            let attribute = attribute.map_err(|_| INVALID_TAG)?;
            let value = attribute.normalized_value(XmlVersion::Implicit1_0);
            element.add_attribute(attribute.key.0, &value.map_err(|_| UNKNOWN_ENTITY)?)?;
        }
        Ok(element)
    }

    fn add_attribute(&mut self, name: &str, value: &str) -> Result<(), ReadError> {
        match name.split_once(':') {
            _ if !is_name(name) => return Err(INVALID_TAG),
            None if name == "xmlns" => {}
            Some(("xmlns", _)) => {}
            Some((_, "nil")) => self.says_nil = matches!(value, "true" | "1"),
            _ => json::quote(value, self.member(&format!("@{}", local(name))).next_value()),
        }
        Ok(())
    }

    pub(super) fn local_name(&self) -> &str {
        local(&self.name)
    }

    /// Adds text, and tells how much of it was kept. The indentation between children is not.
    pub(super) fn add_text(&mut self, text: &str) -> usize {
        if self.has_children && text.trim_ascii().is_empty() {
            return 0;
        }
        self.text.push_str(text);
        text.len()
    }

    pub(super) fn add_child(&mut self, child: &Self) {
        self.has_children = true;
        child.write(self.member(child.local_name()).next_value());
    }

    /// Notes a child that left as a record, and tells whether it was the first of its name.
    pub(super) fn take_child(&mut self, child: &Self) -> bool {
        self.has_children = true;
        let member = self.member(child.local_name());
        member.taken += 1;
        member.taken == 1
    }

    /// How many children of this name have closed so far.
    pub(super) fn count(&self, name: &str) -> usize {
        self.members.get(name).map_or(0, |member| member.kept + member.taken)
    }

    pub(super) fn is_nil(&self) -> bool {
        self.says_nil && !self.has_children && !self.holds_only_text()
    }

    pub(super) fn holds_only_text(&self) -> bool {
        !self.has_children && !self.text.trim_ascii().is_empty()
    }

    /// Appends this element's value to `out`.
    pub(super) fn write(&self, out: &mut Vec<u8>) {
        if self.is_nil() {
            return out.extend_from_slice(b"null");
        }
        if self.members.is_empty() {
            return json::quote(&self.text, out);
        }
        for (index, (name, member)) in self.members.iter().enumerate() {
            out.push(if index == 0 { b'{' } else { b',' });
            json::quote(name, out);
            out.push(b':');
            member.write(out);
        }
        if !self.text.trim_ascii().is_empty() {
            out.extend_from_slice(br##","#text":"##);
            json::quote(if self.has_children { self.text.trim_ascii() } else { &self.text }, out);
        }
        out.push(b'}');
    }

    fn member(&mut self, name: &str) -> &mut Member {
        self.members.entry(name.to_owned()).or_default()
    }
}

impl Member {
    /// The place to write one more value.
    fn next_value(&mut self) -> &mut Vec<u8> {
        self.json.extend((self.kept > 0).then_some(b','));
        self.kept += 1;
        &mut self.json
    }

    fn write(&self, out: &mut Vec<u8>) {
        let is_array = self.kept > 1 || self.taken > 0;
        out.extend(is_array.then_some(b'['));
        out.extend_from_slice(&self.json);
        out.extend(is_array.then_some(b']'));
    }
}

/// A name without its namespace prefix, which a provider may change from one reply to the next.
pub(super) fn local(name: &str) -> &str {
    name.split_once(':').map_or(name, |(_, local)| local)
}

const INVALID_TAG: ReadError = ReadError::Malformed("an XML tag is not valid");
