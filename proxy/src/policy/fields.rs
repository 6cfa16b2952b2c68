//! Which parts of a record may be seen, as a tree that is applied to the record's bytes.

use std::cmp::Ordering;

use serde_json::Value;

use crate::body::to_json;
use crate::records::{self, items, members, string_text};

/// How a value goes out, least revealing first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Visibility {
    Hidden,
    Hashed,
    Clear,
}

/// The visibility of a value and of all that is in it. A list is crossed: its items share one node.
#[derive(Clone, Debug, PartialEq)]
pub(super) struct Fields {
    /// Of a value that is no object, and of each member that is not named.
    rest: Visibility,
    /// The members that differ from `rest`, in the order of [`by_length`].
    named: Vec<(String, Fields)>,
}

/// The keyed hash of a value's text.
pub(super) type Hasher = dyn Fn(&[u8]) -> [u8; 32] + Send + Sync;

impl Fields {
    pub const fn all(visibility: Visibility) -> Self {
        Self { rest: visibility, named: Vec::new() }
    }

    /// Gives the value at the dotted `path`, and all that is in it, one visibility.
    pub fn set(&mut self, path: &str, visibility: Visibility) {
        self.change(&keys(path), &|_| true, visibility);
    }

    /// Hides the value at `path`, unless that is part of a hashed value, which goes out whole.
    pub fn hide(&mut self, path: &str) {
        let may_enter = |node: &Self| *node != Self::all(Visibility::Hashed);
        self.change(&keys(path), &may_enter, Visibility::Hidden);
    }

    fn change(&mut self, path: &[&str], may_enter: &impl Fn(&Self) -> bool, to: Visibility) {
        let [key, rest @ ..] = path else { return *self = Self::all(to) };
        if !may_enter(self) {
            return;
        }
        let at = self.position(key.as_bytes()).unwrap_or_else(|at| {
            self.named.insert(at, ((*key).to_owned(), Self::all(self.rest)));
            at
        });
        self.named[at].1.change(rest, may_enter, to);
        if self.named[at].1 == Self::all(self.rest) {
            self.named.remove(at);
        }
    }

    /// What either shows.
    pub fn union(&self, other: &Self) -> Self {
        self.combine(other, Ord::max)
    }

    /// What both show.
    pub fn intersection(&self, other: &Self) -> Self {
        self.combine(other, Ord::min)
    }

    fn combine(&self, other: &Self, pick: fn(Visibility, Visibility) -> Visibility) -> Self {
        let rest = pick(self.rest, other.rest);
        let mut keys: Vec<&String> =
            self.named.iter().chain(&other.named).map(|it| &it.0).collect();
        keys.sort_by(|a, b| by_length(a.as_bytes(), b.as_bytes()));
        keys.dedup();
        let combined =
            |key: &String| (key.clone(), self.child(key).combine(other.child(key), pick));
        let named = keys.into_iter().map(combined).filter(|(_, it)| *it != Self::all(rest));
        Self { rest, named: named.collect() }
    }

    /// The node of the dotted `path`.
    pub fn at(&self, path: &str) -> &Self {
        path.split('.').fold(self, Self::child)
    }

    /// The visibility of each member that is not named.
    pub fn rest(&self) -> Visibility {
        self.rest
    }

    /// Each dotted path whose visibility differs from that of the value around it.
    pub fn exceptions(&self) -> Vec<(String, Visibility)> {
        let mut found = Vec::new();
        for (key, node) in &self.named {
            found.extend((node.rest != self.rest).then(|| (key.clone(), node.rest)));
            found.extend(
                node.exceptions().into_iter().map(|(path, it)| (format!("{key}.{path}"), it)),
            );
        }
        found
    }

    /// Whether all of the value goes out as it is.
    pub fn is_clear(&self) -> bool {
        *self == Self::all(Visibility::Clear)
    }

    /// Whether nothing of the value goes out.
    pub fn is_hidden(&self) -> bool {
        *self == Self::all(Visibility::Hidden)
    }

    /// Whether any part of the value goes out as it is.
    pub fn has_clear_part(&self) -> bool {
        self.rest == Visibility::Clear || self.named.iter().any(|(_, it)| it.has_clear_part())
    }

    /// Appends what may be seen of the JSON `record` to `out`. A record that is mere text, such as
    /// a report, has no fields by which to tell what it holds.
    pub fn project(&self, record: &[u8], hasher: &Hasher, out: &mut Vec<u8>) {
        match self.shows(record) && (self.is_clear() || !record.starts_with(b"\"")) {
            true => self.write(record, hasher, out),
            false => out.extend_from_slice(b"{}"),
        }
    }

    /// Text that stands where an object was expected may say anything, so it counts as `rest`.
    #[inline]
    fn shows(&self, value: &[u8]) -> bool {
        self.rest != Visibility::Hidden
            || (!self.named.is_empty() && matches!(value.first(), Some(b'{' | b'[' | b'n')))
    }

    fn write(&self, value: &[u8], hasher: &Hasher, out: &mut Vec<u8>) {
        match (value.first(), self.named.is_empty()) {
            (Some(b'{'), false) => {
                out.push(b'{');
                for (key, member) in members(value) {
                    let node = self.member(key);
                    if node.shows(member) {
                        out.extend_from_slice(key);
                        out.push(b':');
                        node.write(member, hasher, out);
                        out.push(b',');
                    }
                }
                close(out, b'}');
            }
            (Some(b'['), false) => {
                out.push(b'[');
                for item in items(value).filter(|item| self.shows(item)) {
                    self.write(item, hasher, out);
                    out.push(b',');
                }
                close(out, b']');
            }
            _ if self.rest == Visibility::Clear || value == b"null" => out.extend_from_slice(value),
            _ => write_hash(value, hasher, out),
        }
    }

    /// The dotted name of the first part of `json` that is not clear.
    pub fn first_not_clear(&self, json: &[u8]) -> Option<String> {
        let in_member = |(key, member)| {
            let inner = self.member(key).first_not_clear(member)?;
            let dot = if inner.is_empty() { "" } else { "." };
            Some(format!("{}{dot}{inner}", string_text(key)))
        };
        match json.first() {
            _ if self.is_clear() => None,
            _ if self.named.is_empty() => Some(String::new()),
            Some(b'{') if members(json).next().is_some() => members(json).find_map(in_member),
            Some(b'[') if items(json).next().is_some() => {
                items(json).find_map(|item| self.first_not_clear(item))
            }
            // Any other value replaces the members that are not clear, too.
            _ => Some(String::new()),
        }
    }

    /// The node of the member whose key is the JSON string `quoted`. A dot in a key counts as a
    /// step down, so that `@odata.etag` can be named, and `{"pay.rate": 1}` is no way around `pay`.
    #[inline]
    fn member(&self, quoted: &[u8]) -> &Self {
        let key = quoted.get(1..quoted.len().saturating_sub(1)).unwrap_or_default();
        match self.position(key) {
            Ok(at) => &self.named[at].1,
            Err(_) if key.iter().fold(false, |any, byte| any | matches!(byte, b'.' | b'\\')) => {
                self.at(&string_text(quoted))
            }
            Err(_) => self.unnamed(),
        }
    }

    fn child(&self, key: &str) -> &Self {
        self.position(key.as_bytes()).map_or(self.unnamed(), |at| &self.named[at].1)
    }

    fn unnamed(&self) -> &'static Self {
        static UNIFORM: [Fields; 3] = [
            Fields::all(Visibility::Hidden),
            Fields::all(Visibility::Hashed),
            Fields::all(Visibility::Clear),
        ];
        &UNIFORM[self.rest as usize]
    }

    #[inline]
    fn position(&self, key: &[u8]) -> Result<usize, usize> {
        self.named.binary_search_by(|(known, _)| by_length(known.as_bytes(), key))
    }
}

/// An order in which most comparisons end at the lengths.
#[inline]
fn by_length(a: &[u8], b: &[u8]) -> Ordering {
    a.len().cmp(&b.len()).then_with(|| a.cmp(b))
}

fn keys(path: &str) -> Vec<&str> {
    path.splitn(MAX_DEPTH, '.').collect()
}

/// Ends a container whose every member was written with a comma after it.
fn close(out: &mut Vec<u8>, bracket: u8) {
    out.pop_if(|last| *last == b',');
    out.push(bracket);
}

/// Equal values give equal hashes, however they are spelled. So do `7` and `"7"`, since providers
/// write one id in both ways.
fn write_hash(value: &[u8], hasher: &Hasher, out: &mut Vec<u8>) {
    let canonical = |mut value: Value| {
        value.sort_all_objects();
        to_json(&value)
    };
    let hash = match value.first() {
        Some(b'"') => hasher(string_text(value).as_bytes()),
        Some(b'{' | b'[') => hasher(&records::to_value(value).map_or(value.to_vec(), canonical)),
        _ => hasher(value),
    };
    out.push(b'"');
    out.extend_from_slice(hex::encode(&hash[..HASH_BYTES]).as_bytes());
    out.push(b'"');
}

/// The most keys in a field's dotted name.
pub(super) const MAX_DEPTH: usize = 16;
const HASH_BYTES: usize = 16;
