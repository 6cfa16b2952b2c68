//! Values as they cross to a worker and back: exact doubles, and parts that can be skipped.
//!
//! A value is a tag and then, in little-endian order, a double; or a length and a string; or a
//! length, a count and so many items. An object's member is its value and then its key, the order
//! in which the engine hands them out. A worker is not trusted, so every read is checked.

use std::rc::Rc;

use jlens_core::input::{Sink, Source, Sources};
use jlens_core::output::Builder;
use jlens_core::reads::Read;

use crate::expression::json::{self, Json, MAX_DEPTH, Members, Text, Tokens};

/// Writes values one after another.
#[derive(Default)]
pub(super) struct Packer(pub Vec<u8>);

/// A list or an object that is being written: where it starts, and its count so far.
pub(super) struct Open(usize, u32);

/// The bytes of exactly one value.
#[derive(Clone, Copy)]
pub(super) struct Packed<'a>(&'a [u8]);

impl Packer {
    /// Writes the parts of `value` that `read` names.
    pub fn json(&mut self, value: &Json<'_>, read: &Read) {
        match value {
            // Only a finished result holds written objects.
            Json::Null | Json::Written(_) => self.null(),
            Json::Verbatim(items) => {
                let mut list = self.open(LIST);
                for item in Tokens(items).inside() {
                    self.json(&Json::parse(item).unwrap_or(Json::Null), read);
                    self.push(&mut list, ());
                }
                self.close(list);
            }
            Json::Bool(value) => self.bool(*value),
            Json::Number(value) => self.number(*value),
            Json::String(text) => self.string(text),
            Json::Array(items) => {
                let Open(start, _) = self.open(LIST);
                items.iter().for_each(|item| self.json(item, read));
                self.close(Open(start, items.len() as u32));
            }
            Json::Object(members) => match read {
                Read::Whole => {
                    self.members(members.iter().map(|(key, value)| (&**key, value, read)));
                }
                Read::Fields(fields) => self.members(
                    fields.iter().filter_map(|(key, read)| Some((&**key, value.get(key)?, read))),
                ),
            },
        }
    }

    pub fn members<'v>(
        &mut self,
        members: impl Iterator<Item = (&'v str, &'v Json<'v>, &'v Read)>,
    ) {
        let mut object = self.open(OBJECT);
        for (key, value, read) in members {
            self.json(value, read);
            self.insert(&mut object, key, ());
        }
        self.close(object);
    }

    fn open(&mut self, tag: u8) -> Open {
        self.0.extend([tag, 0, 0, 0, 0, 0, 0, 0, 0]);
        Open(self.0.len() - HEAD_BYTES, 0)
    }

    fn close(&mut self, Open(start, count): Open) {
        let length = (self.0.len() - start - 5) as u32;
        self.0[start + 1..start + 5].copy_from_slice(&length.to_le_bytes());
        self.0[start + 5..start + 9].copy_from_slice(&count.to_le_bytes());
    }
}

impl Builder for Packer {
    type Value = ();
    type Array = Open;
    type Object = Open;

    fn null(&mut self) {
        self.0.push(NULL);
    }

    fn bool(&mut self, value: bool) {
        self.0.push(if value { TRUE } else { FALSE });
    }

    fn number(&mut self, value: f64) {
        self.0.push(NUMBER);
        self.0.extend(value.to_le_bytes());
    }

    fn string(&mut self, value: &str) {
        self.0.push(STRING);
        self.0.extend((value.len() as u32).to_le_bytes());
        self.0.extend_from_slice(value.as_bytes());
    }

    fn array(&mut self, _: usize) -> Open {
        self.open(LIST)
    }

    fn push(&mut self, array: &mut Open, (): ()) {
        array.1 += 1;
    }

    fn end_array(&mut self, array: Open) {
        self.close(array);
    }

    fn object(&mut self, _: usize) -> Open {
        self.open(OBJECT)
    }

    fn insert(&mut self, object: &mut Open, key: &str, (): ()) {
        self.string(key);
        object.1 += 1;
    }

    fn end_object(&mut self, object: Open) {
        self.close(object);
    }
}

impl<'a> Packed<'a> {
    /// The values in `bytes`, up to the first that is damaged.
    pub fn all(mut bytes: &'a [u8]) -> impl Iterator<Item = Self> {
        std::iter::from_fn(move || {
            let length = match *bytes.first()? {
                NULL | FALSE | TRUE => 1,
                NUMBER => 9,
                STRING | LIST | OBJECT => 5 + word(bytes, 1)?,
                _ => return None,
            };
            bytes.split_off(..length).map(Self)
        })
    }

    pub fn text(self) -> Option<&'a str> {
        str::from_utf8(self.0.strip_prefix(&[STRING])?.get(4..)?).ok()
    }

    pub fn number(self) -> Option<f64> {
        let number = f64::from_le_bytes(self.0.strip_prefix(&[NUMBER])?.try_into().ok()?);
        number.is_finite().then_some(number)
    }

    /// The members of an object.
    pub fn members(self) -> impl Iterator<Item = (&'a str, Self)> {
        let mut parts = self.items();
        std::iter::from_fn(move || {
            let value = parts.next()?;
            Some((parts.next()?.text()?, value))
        })
    }

    /// The value, with each string as `text` makes it. `None` if it is damaged or nests too deeply.
    pub fn json<'t>(self, text: fn(&'a str) -> Text<'t>) -> Option<Json<'t>> {
        self.json_within(MAX_DEPTH, text)
    }

    /// About what [`Self::json`] takes if it copies the strings.
    pub fn footprint(self) -> usize {
        let (mut rest, mut bytes) = (self.0, 0);
        while let Some(Self(value)) = Self::all(rest).next() {
            let (length, size) = match value[0] {
                LIST | OBJECT => (HEAD_BYTES.min(value.len()), json::CONTAINER_BYTES),
                STRING => (value.len(), json::TEXT_BYTES + value.len()),
                _ => (value.len(), 0),
            };
            (rest, bytes) = (&rest[length..], bytes + size_of::<Json<'_>>() + size);
        }
        bytes
    }

    fn json_within<'t>(self, levels: usize, text: fn(&'a str) -> Text<'t>) -> Option<Json<'t>> {
        Some(match self.0[0] {
            NULL => Json::Null,
            FALSE | TRUE => Json::Bool(self.0[0] == TRUE),
            NUMBER => Json::Number(self.number()?),
            STRING => Json::String(text(self.text()?)),
            LIST => {
                let (levels, mut items) =
                    (levels.checked_sub(1)?, Vec::with_capacity(self.items().count()));
                for item in self.items() {
                    items.push(item.json_within(levels, text)?);
                }
                (items.len() == self.count()?).then_some(items)?.into()
            }
            _ => {
                let (levels, count) = (levels.checked_sub(1)?, self.items().count() / 2);
                let mut members = Members::with_capacity(count);
                for (key, value) in self.members() {
                    members.insert(text(key), value.json_within(levels, text)?);
                }
                (members.len() == self.count()?).then_some(members)?.into()
            }
        })
    }

    fn items(self) -> impl Iterator<Item = Self> {
        Self::all(self.0.get(HEAD_BYTES..).unwrap_or_default())
    }

    fn count(self) -> Option<usize> {
        word(self.0, 5)
    }
}

/// A value that the engine reads where it lies, one level at a time as it gets there.
#[derive(Clone)]
pub(super) struct InPlace<'a>(Rc<Parts<'a>>);

/// The lists and objects within a value, each known by its offset.
struct Parts<'a>(Packed<'a>, std::rc::Weak<Self>);

impl<'a> InPlace<'a> {
    pub fn new(value: Packed<'a>) -> Self {
        Self(Rc::new_cyclic(|parts| Parts(value, parts.clone())))
    }
}

impl<'a> Source<'a> for InPlace<'a> {
    fn read(&self, sink: &mut Sink<'_, 'a>) -> Result<(), String> {
        self.0.write(self.0.0, sink).ok_or_else(String::new)
    }
}

impl<'a> Parts<'a> {
    fn at(&self, offset: u32) -> Option<Packed<'a>> {
        Packed::all(self.0.0.get(offset as usize..)?).next()
    }

    fn write(&self, value: Packed<'a>, sink: &mut Sink<'_, 'a>) -> Option<()> {
        let offset = (value.0.as_ptr().addr() - self.0.0.as_ptr().addr()) as u32;
        match value.0[0] {
            NULL => sink.null(),
            FALSE | TRUE => sink.bool(value.0[0] == TRUE),
            NUMBER => sink.number(value.number()?),
            STRING => sink.string(value.text()?),
            LIST => sink.array_of(&self.1.upgrade()?, offset),
            _ => sink.object_of(&self.1.upgrade()?, offset),
        }
        Some(())
    }
}

impl<'a> Sources<'a> for Parts<'a> {
    fn read(&self, offset: u32, sink: &mut Sink<'_, 'a>) -> Result<(), String> {
        let whole = self.at(offset).ok_or_else(String::new)?;
        sink.reserve(whole.count().unwrap_or(0));
        let written = match whole.0[0] {
            LIST => whole.items().try_for_each(|item| self.write(item, sink)),
            _ => whole.members().try_for_each(|(key, value)| {
                sink.key(key);
                self.write(value, sink)
            }),
        };
        written.ok_or_else(String::new)
    }

    fn read_field(&self, offset: u32, key: &str, sink: &mut Sink<'_, 'a>) -> Result<bool, String> {
        // A large table is read whole, or each look-up in it would be a search.
        let is_small = |object: &Packed<'_>| object.count().is_some_and(|count| count <= 64);
        let Some(object) = self.at(offset).filter(is_small) else { return Ok(false) };
        let found = object.members().find(|(name, _)| *name == key);
        found.map_or(Some(()), |(_, value)| self.write(value, sink)).ok_or_else(String::new)?;
        Ok(true)
    }
}

fn word(bytes: &[u8], at: usize) -> Option<usize> {
    Some(u32::from_le_bytes(*bytes.get(at..)?.first_chunk()?) as usize)
}

const NULL: u8 = 0;
const FALSE: u8 = 1;
const TRUE: u8 = 2;
const NUMBER: u8 = 3;
const STRING: u8 = 4;
const LIST: u8 = 5;
const OBJECT: u8 = 6;
/// The tag, the length and the count of a list or an object.
const HEAD_BYTES: usize = 9;

#[cfg(test)]
mod tests {
    use super::*;

    fn unpack(bytes: &[u8]) -> Option<Json<'_>> {
        let value = Packed::all(bytes).next()?;
        assert!(value.footprint() <= 100 * bytes.len());
        value.json(Text::Borrowed)
    }

    #[test]
    fn a_value_comes_back_exactly_and_damage_never_panics() {
        let text = br#"{"b":[null,true,false,{},[[]]],"a":"\u00e9\n","":0.30000000000000004}"#;
        let value: Json<'_> = vec![Json::parse(text).unwrap(), Json::Number(2f64.powi(60))].into();
        let mut packer = Packer::default();
        packer.json(&value, &Read::Whole);
        assert!(unpack(&packer.0) == Some(value));
        for at in 0..packer.0.len() {
            assert!(unpack(&packer.0[..at]).is_none());
            for byte in [0, 1, 4, 5, 6, 255] {
                let mut damaged = packer.0.clone();
                damaged[at] = byte;
                unpack(&damaged);
            }
        }
    }
}
