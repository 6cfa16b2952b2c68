//! The members of an object, in the order in which they came.
//!
//! Most objects are small, and to search a few keys is cheaper than to build a hash table of them.
//! A wide object gets one, so that no look-up takes long.

use std::{mem, slice, vec};

use foldhash::HashMap;

use super::{Json, Text};

/// It is four words, since a dense document has one for every few bytes of its text.
#[derive(Clone)]
pub(crate) enum Members<'a> {
    /// With a Bloom filter of the keys, which spares most searches for a key that is being added.
    Narrow(Entries<'a>, u64),
    /// With the place of each key.
    Wide(Box<(Entries<'a>, HashMap<Text<'a>, usize>)>),
}

type Entries<'a> = Vec<(Text<'a>, Json<'a>)>;

impl<'a> Members<'a> {
    pub fn with_capacity(capacity: usize) -> Self {
        Self::Narrow(Vec::with_capacity(capacity), 0)
    }

    pub fn len(&self) -> usize {
        self.entries().len()
    }

    pub fn is_empty(&self) -> bool {
        self.entries().is_empty()
    }

    pub fn iter(&self) -> slice::Iter<'_, (Text<'a>, Json<'a>)> {
        self.entries().iter()
    }

    pub fn keys(&self) -> impl Iterator<Item = &Text<'a>> {
        self.entries().iter().map(|(key, _)| key)
    }

    pub fn values(&self) -> impl Iterator<Item = &Json<'a>> {
        self.entries().iter().map(|(_, value)| value)
    }

    pub fn values_mut(&mut self) -> impl Iterator<Item = &mut Json<'a>> {
        self.entries_mut().iter_mut().map(|(_, value)| value)
    }

    pub fn contains_key(&self, key: &str) -> bool {
        self.position(key).is_some()
    }

    #[inline(always)]
    pub fn get(&self, key: &str) -> Option<&Json<'a>> {
        self.position(key).map(|at| &self.entries()[at].1)
    }

    pub fn get_mut(&mut self, key: &str) -> Option<&mut Json<'a>> {
        self.position(key).map(|at| &mut self.entries_mut()[at].1)
    }

    /// Sets a member, and gives the value that it had. It keeps its place if it had one.
    #[inline(always)]
    pub fn insert(&mut self, key: Text<'a>, value: Json<'a>) -> Option<Json<'a>> {
        if let Some(at) = self.claim(&key) {
            return Some(mem::replace(&mut self.entries_mut()[at].1, value));
        }
        self.push(key, value);
        None
    }

    /// The same, where it is too seldom needed to be worth inlining.
    #[inline(never)]
    pub fn set(&mut self, key: Text<'a>, value: Json<'a>) {
        self.insert(key, value);
    }

    /// Adds a member whose key is known to be new.
    #[inline(always)]
    pub fn insert_new(&mut self, key: Text<'a>, value: Json<'a>) {
        debug_assert!(!self.contains_key(&key));
        self.add_to_filter(&key);
        self.push(key, value);
    }

    /// The member called `key`, which is added as null if it is not there.
    #[inline(always)]
    pub fn slot(&mut self, key: Text<'a>) -> &mut Json<'a> {
        let at = self.claim(&key).unwrap_or(self.len());
        if at == self.len() {
            self.push(key, Json::Null);
        }
        &mut self.entries_mut()[at].1
    }

    pub fn remove(&mut self, key: &str) {
        let Some(removed) = self.position(key) else { return };
        self.entries_mut().remove(removed);
        if let Self::Wide(wide) = self {
            wide.1.remove(key);
            wide.1.values_mut().filter(|at| **at > removed).for_each(|at| *at -= 1);
        }
    }

    #[inline(always)]
    fn entries(&self) -> &Entries<'a> {
        match self {
            Self::Narrow(entries, _) => entries,
            Self::Wide(wide) => &wide.0,
        }
    }

    #[inline(always)]
    fn entries_mut(&mut self) -> &mut Entries<'a> {
        match self {
            Self::Narrow(entries, _) => entries,
            Self::Wide(wide) => &mut wide.0,
        }
    }

    #[inline(always)]
    fn position(&self, key: &str) -> Option<usize> {
        match self {
            Self::Narrow(entries, _) => entries.iter().position(|(known, _)| is_same(known, key)),
            Self::Wide(wide) => indexed(&wide.1, key),
        }
    }

    /// Adds `key` to the filter, and gives its place if it has one already.
    #[inline(always)]
    fn claim(&mut self, key: &str) -> Option<usize> {
        if self.add_to_filter(key) { None } else { self.position(key) }
    }

    /// Whether the filter shows `key` to be new.
    #[inline(always)]
    fn add_to_filter(&mut self, key: &str) -> bool {
        let Self::Narrow(_, filter) = self else { return false };
        mem::replace(filter, *filter | 1 << (hash(key) >> 58)) != *filter
    }

    #[inline(always)]
    fn push(&mut self, key: Text<'a>, value: Json<'a>) {
        match self {
            Self::Narrow(entries, _) if entries.len() < MAX_SEARCHED => entries.push((key, value)),
            _ => self.push_indexed(key, value),
        }
    }

    #[inline(never)]
    fn push_indexed(&mut self, key: Text<'a>, value: Json<'a>) {
        if let Self::Narrow(entries, _) = self {
            *self = Self::Wide(Box::new((mem::take(entries), HashMap::default())));
        }
        let Self::Wide(wide) = self else { return };
        let (entries, index) = &mut **wide;
        entries.push((key, value));
        index.reserve(entries.capacity() - index.len());
        for (at, (key, _)) in entries.iter().enumerate().skip(index.len()) {
            index.insert(key.clone(), at);
        }
    }
}

impl Default for Members<'_> {
    fn default() -> Self {
        Self::with_capacity(0)
    }
}

/// Order does not matter.
impl PartialEq for Members<'_> {
    fn eq(&self, other: &Self) -> bool {
        self.len() == other.len() && self.iter().all(|(key, value)| other.get(key) == Some(value))
    }
}

impl<'a> FromIterator<(Text<'a>, Json<'a>)> for Members<'a> {
    fn from_iter<I: IntoIterator<Item = (Text<'a>, Json<'a>)>>(entries: I) -> Self {
        let entries = entries.into_iter();
        let mut members = Self::with_capacity(entries.size_hint().0);
        entries.for_each(|(key, value)| drop(members.insert(key, value)));
        members
    }
}

impl<'a> IntoIterator for Members<'a> {
    type Item = (Text<'a>, Json<'a>);
    type IntoIter = vec::IntoIter<Self::Item>;

    fn into_iter(mut self) -> Self::IntoIter {
        mem::take(self.entries_mut()).into_iter()
    }
}

/// Most keys are short, and two words that may overlap are compared sooner than `memcmp` is called.
#[inline(always)]
fn is_same(one: &str, other: &str) -> bool {
    fn ends<const N: usize>(text: &[u8]) -> Option<([u8; N], [u8; N])> {
        Some((*text.first_chunk()?, *text.last_chunk()?))
    }
    let (one, other) = (one.as_bytes(), other.as_bytes());
    one.len() == other.len()
        && match one.len() {
            2..4 => ends::<2>(one) == ends(other),
            4..8 => ends::<4>(one) == ends(other),
            8..=16 => ends::<8>(one) == ends(other),
            _ => one.last() == other.last() && one == other,
        }
}

#[inline(never)]
fn indexed(index: &HashMap<Text<'_>, usize>, key: &str) -> Option<usize> {
    index.get(key).copied()
}

/// A larger Bloom filter than an object keeps, for while it is parsed.
#[derive(Default)]
pub(super) struct KeyFilter([u64; 8]);

impl KeyFilter {
    /// Whether the filter shows `key` to be new.
    #[inline(always)]
    pub fn add(&mut self, key: &str) -> bool {
        let hash = hash(key);
        let (word, bit) = (&mut self.0[(hash >> 55 & 7) as usize], 1 << (hash >> 58));
        mem::replace(word, *word | bit) & bit == 0
    }
}

/// A Fibonacci hash of the key's length and its end, of which the top bits are the best.
#[inline(always)]
fn hash(key: &str) -> u64 {
    let end = match (key.as_bytes().last_chunk(), key.as_bytes()) {
        (Some(end), _) => u64::from_le_bytes(*end),
        (None, [first, .., last]) => u64::from(*first) << 16 | u64::from(*last) << 8,
        (None, _) => 0,
    };
    (end ^ key.len() as u64).wrapping_mul(0x9e37_79b9_7f4a_7c15)
}

const MAX_SEARCHED: usize = 40;

#[cfg(test)]
mod tests {
    use indexmap::IndexMap;
    use rand::rngs::StdRng;
    use rand::{Rng, SeedableRng};

    use super::*;

    #[test]
    fn keys_that_differ_in_any_one_byte_are_not_the_same() {
        for length in 0..20 {
            let key = "a".repeat(length);
            assert!(is_same(&key, &key.clone()) && !is_same(&key, &format!("{key}a")));
            for at in 0..length {
                assert!(!is_same(&key, &format!("{}b{}", &key[..at], &key[at + 1..])));
            }
        }
    }

    #[test]
    fn narrow_and_wide_objects_behave_as_an_ordered_hash_table() {
        let mut random = StdRng::seed_from_u64(1);
        for width in [3, MAX_SEARCHED * 3 / 2, 300] {
            let (mut members, mut model) = (Members::default(), IndexMap::new());
            for round in 0..2000 {
                let key = random.gen_range(0..width).to_string();
                let value = Json::Number(round.into());
                assert!(members.get(&key) == model.get(&key));
                match random.gen_range(0..3) {
                    0 => {
                        members.remove(&key);
                        model.shift_remove(&key);
                    }
                    1 => {
                        *members.slot(Text::copy(&key)) = value.clone();
                        model.insert(key, value);
                    }
                    _ => {
                        let old = members.insert(Text::copy(&key), value.clone());
                        assert!(old == model.insert(key, value));
                    }
                }
                assert!(members.keys().map(|key| &**key).eq(model.keys()));
            }
            assert!(members == members.iter().rev().cloned().collect());
        }
    }
}
