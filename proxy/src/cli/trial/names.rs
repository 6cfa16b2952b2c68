//! The names in a reply, and which of them a wrong name may stand for. No IO.

use serde_json::Value;

use crate::records::plain_name;
use crate::warning::quoted;

/// Each member of `value` by its dotted path, down through objects but not lists.
pub fn members(value: &Value) -> Vec<(String, &Value)> {
    fn add<'a>(above: &str, value: &'a Value, depth: usize, all: &mut Vec<(String, &'a Value)>) {
        for (name, member) in value.as_object().filter(|_| depth > 0).into_iter().flatten() {
            let path = format!("{above}{name}");
            all.push((path.clone(), member));
            add(&format!("{path}."), member, depth - 1, all);
        }
    }
    let mut all = Vec::new();
    add("", value, MAX_DEPTH, &mut all);
    all
}

/// The last key of `path`, without letter case and punctuation.
pub fn last_key(path: &str) -> String {
    plain_name(path.rsplit('.').next().unwrap_or(path))
}

/// The one of `known` that differs from `path` by letter case, punctuation or one letter.
/// `address1` is no misspelling of `address2`.
pub fn misspelled<'a>(path: &str, known: &[&'a str]) -> Option<&'a str> {
    let digits = |text: &str| text.replace(|c: char| !c.is_ascii_digit(), "");
    let wanted = plain_name(path);
    known.iter().copied().find(|name| {
        let plain = plain_name(name);
        let slips = usize::from(plain.len().max(wanted.len()) > 3);
        strsim::osa_distance(&plain, &wanted) <= slips && digits(name) == digits(path)
    })
}

/// The same, or else one that has its last key in another place or within a longer one.
pub fn similar<'a>(path: &str, known: &[&'a str]) -> Option<&'a str> {
    let wanted = last_key(path);
    let holds = |long: &str, short: &str| short.len() > 3 && long.contains(short);
    let find = |fits: &dyn Fn(&str) -> bool| known.iter().copied().find(|it| fits(&last_key(it)));
    misspelled(path, known)
        .or_else(|| find(&|key| key == wanted))
        .or_else(|| find(&|key| holds(key, &wanted) || holds(&wanted, key)))
}

/// The first few of `names`, for a message.
pub fn listed(names: &[&str]) -> String {
    match names.len() {
        0 => "nothing".to_owned(),
        1..=MAX_LISTED => quoted(names),
        count => format!("{} and {} more", quoted(&names[..MAX_LISTED]), count - MAX_LISTED),
    }
}

pub const MAX_DEPTH: usize = 8;
const MAX_LISTED: usize = 12;
