//! Regular expressions, matched in time that is linear in the text.
//!
//! JSONata's patterns are JavaScript's (ECMA-262 §22.2). One is translated for the `regex` crate
//! only if the two are sure to find the same matches and groups. That leaves out back references,
//! look-around, the flag `m`, and a repeated group that can be empty or holds another group.

use std::iter::Peekable;
use std::str::Chars;

use regex::{Captures, Regex, RegexBuilder};

use super::GaveUp;
use super::quota::Quota;

pub(super) struct Pattern {
    regex: Regex,
    /// About how many states a search may have to follow for each byte.
    states: usize,
    ignores_case: bool,
    affix: Option<Affix>,
}

impl Pattern {
    pub fn compile(source: &str, flags: &str) -> Option<Self> {
        let ignores_case = match flags.replace('g', "").as_str() {
            "" => false,
            "i" => true,
            _ => return None,
        };
        let rest = source.chars().peekable();
        let mut translator = Translator { rest, out: String::new(), groups: 0, states: 1 };
        translator.alternatives(MAX_NESTING)?;
        if translator.rest.next().is_some() || translator.groups > MAX_GROUPS || !source.is_ascii()
        {
            return None;
        }
        let regex = RegexBuilder::new(&translator.out)
            .case_insensitive(ignores_case)
            .size_limit(MAX_AUTOMATON_BYTES)
            .dfa_size_limit(MAX_AUTOMATON_BYTES)
            .build();
        let affix = Affix::new(source);
        Some(Self { regex: regex.ok()?, states: translator.states, ignores_case, affix })
    }

    #[inline]
    pub fn is_match(&self, text: &str, quota: &mut Quota<'_, '_>) -> Result<bool, GaveUp> {
        if let Some(affix) = &self.affix {
            return quota.work(1).map(|()| affix.is_in(text.as_bytes(), self.ignores_case));
        }
        self.pay_for_search(text, quota)?;
        Ok(self.regex.is_match(text))
    }

    /// Every match, with its groups. JSONata has rules of its own for an empty one.
    pub fn matches<'t>(
        &self,
        text: &'t str,
        quota: &mut Quota<'_, '_>,
    ) -> Result<Vec<Captures<'t>>, GaveUp> {
        let (mut all, mut from) = (Vec::new(), 0);
        while all.is_empty() || from < text.len() {
            self.pay_for_search(&text[from..], quota)?;
            let Some(found) = self.regex.captures_at(text, from) else { break };
            from = found.get(0).filter(|whole| !whole.is_empty()).ok_or(GaveUp)?.end();
            quota.allocate_members(found.len())?;
            all.push(found);
        }
        Ok(all)
    }

    fn pay_for_search(&self, text: &str, quota: &mut Quota<'_, '_>) -> Result<(), GaveUp> {
        let worst = text.len().saturating_mul(self.states);
        // The two differ on which letters beyond ASCII are another case of `k` and `s`.
        if worst > MAX_SEARCH || self.ignores_case && !text.is_ascii() {
            return Err(GaveUp);
        }
        quota.work(1 + worst / 4)
    }
}

/// A pattern such as `^custom_` or `__c$`, which needs no automaton to be tested.
struct Affix {
    word: Box<[u8]>,
    is_suffix: bool,
}

impl Affix {
    fn new(source: &str) -> Option<Self> {
        let word = source.strip_prefix('^').or_else(|| source.strip_suffix('$'))?;
        let is_plain =
            word.bytes().all(|byte| byte.is_ascii_alphanumeric() || b"_- ".contains(&byte));
        (is_plain && word.len() <= MAX_AFFIX_BYTES)
            .then(|| Self { word: word.as_bytes().into(), is_suffix: source.ends_with('$') })
    }

    /// ECMA-262 §22.2.2.7.3: no letter beyond ASCII is another case of one within it.
    #[inline]
    fn is_in(&self, text: &[u8], ignores_case: bool) -> bool {
        let Some(others) = text.len().checked_sub(self.word.len()) else { return false };
        let end = if self.is_suffix { &text[others..] } else { &text[..self.word.len()] };
        let is_same = |(a, b): (&u8, &u8)| a == b || (ignores_case && a.eq_ignore_ascii_case(b));
        end.iter().zip(&self.word).all(is_same)
    }
}

/// Each method gives `None` for what cannot be translated.
struct Translator<'s> {
    rest: Peekable<Chars<'s>>,
    out: String,
    groups: usize,
    states: usize,
}

impl Translator<'_> {
    /// Reads up to a `)` or the end, and tells whether that can match the empty string.
    fn alternatives(&mut self, levels: usize) -> Option<bool> {
        let (mut any_is_empty, mut this_is_empty) = (false, true);
        while let Some(next) = self.rest.next_if(|next| *next != ')') {
            if next == '|' {
                self.out.push('|');
                self.states += 1;
                any_is_empty |= std::mem::replace(&mut this_is_empty, true);
            } else {
                this_is_empty &= self.term(next, levels)?;
            }
        }
        Some(any_is_empty || this_is_empty)
    }

    /// Reads one atom and its quantifier, and tells whether they can match the empty string.
    fn term(&mut self, first: char, levels: usize) -> Option<bool> {
        let states = self.states;
        self.states += 1;
        let (mut is_empty, mut holds_group) = (false, false);
        match first {
            '^' | '$' => {
                self.out.push(first);
                is_empty = true;
            }
            '(' => (is_empty, holds_group) = self.group(levels.checked_sub(1)?)?,
            '[' => self.class()?,
            '.' => self.out.push_str(r"[^\n\r\x{2028}\x{2029}]"),
            '*' | '+' | '?' | '{' | '}' | ']' => return None,
            _ => self.character(first).map(drop)?,
        }
        let Some(quantifier) = self.rest.next_if(|next| "*+?{".contains(*next)) else {
            return Some(is_empty);
        };
        if is_empty || holds_group && quantifier != '?' {
            return None;
        }
        self.out.push(quantifier);
        let (least, most) = match quantifier {
            '{' => self.counts()?,
            _ => (usize::from(quantifier == '+'), 1),
        };
        self.out.extend(self.rest.next_if_eq(&'?'));
        self.states = states + (self.states - states).checked_mul(most + 1)?;
        (self.states <= MAX_SEARCH).then_some(least == 0)
    }

    /// Tells whether the group can match the empty string, and whether it holds one that captures.
    fn group(&mut self, levels: usize) -> Option<(bool, bool)> {
        self.out.push('(');
        if self.rest.next_if_eq(&'?').is_some() {
            self.out.extend(['?', self.rest.next_if_eq(&':')?]);
        } else {
            self.groups += 1;
        }
        let groups = self.groups;
        let is_empty = self.alternatives(levels)?;
        self.out.push(self.rest.next()?);
        Some((is_empty, self.groups > groups))
    }

    /// Reads the rest of `{2}`, `{2,}` or `{2,5}`.
    fn counts(&mut self) -> Option<(usize, usize)> {
        let is_count = |next: &char| next.is_ascii_digit() || *next == ',';
        let counts: String = std::iter::from_fn(|| self.rest.next_if(is_count)).collect();
        self.out.push_str(&counts);
        self.out.push(self.rest.next_if_eq(&'}')?);
        let (least, most) = counts.split_once(',').unwrap_or((&counts, ""));
        let least: u8 = least.parse().ok()?;
        let most: u8 = if most.is_empty() { least } else { most.parse().ok()? };
        (most > 0).then_some((least.into(), most.into()))
    }

    fn class(&mut self) -> Option<()> {
        self.out.push('[');
        self.out.extend(self.rest.next_if_eq(&'^'));
        let mut next = self.rest.next().filter(|first| *first != ']')?;
        while next != ']' {
            let is_single = self.character(next)?;
            next = self.rest.next()?;
            if next == '-' && *self.rest.peek()? != ']' {
                self.out.push('-');
                let last = self.rest.next()?;
                self.character(last).filter(|last_is_single| is_single && *last_is_single)?;
                next = self.rest.next()?;
            }
        }
        self.out.push(']');
        Some(())
    }

    /// Reads a character or an escape, and tells whether it stands for a single character.
    fn character(&mut self, first: char) -> Option<bool> {
        let literal = match if first == '\\' { Some(self.rest.next()?) } else { None } {
            None => first,
            Some('n') => '\n',
            Some('r') => '\r',
            Some('t') => '\t',
            Some(escaped) if escaped.is_ascii_punctuation() || escaped == ' ' => escaped,
            Some(letter) => {
                let members = match letter.to_ascii_lowercase() {
                    'd' => "0-9",
                    'w' => "0-9A-Za-z_",
                    's' => WHITE_SPACE,
                    _ => return None,
                };
                let opening = if letter.is_ascii_uppercase() { "[^" } else { "[" };
                self.out.extend([opening, members, "]"]);
                return Some(false);
            }
        };
        self.out.push_str(&format!(r"\x{{{:x}}}", u32::from(literal)));
        Some(true)
    }
}

/// ECMA-262 §12.2 and §12.3.
const WHITE_SPACE: &str =
    r"\t-\r \xa0\x{1680}\x{2000}-\x{200a}\x{2028}\x{2029}\x{202f}\x{205f}\x{3000}\x{feff}";

const MAX_AFFIX_BYTES: usize = 64;
const MAX_NESTING: usize = 8;
/// With more, `$10` in a replacement could name a group.
const MAX_GROUPS: usize = 9;
const MAX_AUTOMATON_BYTES: usize = 64 << 10;
/// A search cannot be interrupted, so its bytes times its states may be no more than this.
const MAX_SEARCH: usize = 1 << 20;
