//! Headers that each hold one value of a window, such as `X-RateLimit-Requests-Remaining`.
//!
//! One word of the name says which value it is. The other words say which window, so headers that
//! agree in those form a family, wherever the word stands among them.

use std::time::SystemTime;

use http::HeaderMap;

use super::value::{count, reset_seconds, used_of_total};
use super::{MAX_WINDOWS, Window};

pub(super) fn windows(headers: &HeaderMap, now: SystemTime) -> Vec<Window> {
    let mut families: Vec<Family<'_>> = Vec::new();
    for (name, value) in headers {
        let (Some((key, role)), Ok(value)) = (classify(name.as_str()), value.to_str()) else {
            continue;
        };
        if families.len() < MAX_WINDOWS && families.iter().all(|family| family.key != key) {
            families.push(Family { key, ..Family::default() });
        }
        if let Some(family) = families.iter_mut().find(|family| family.key == key) {
            family.values[role as usize].get_or_insert(value);
        }
    }
    families.iter().flat_map(|family| family.windows(now)).collect()
}

#[derive(Default)]
struct Family<'a> {
    key: Key<'a>,
    values: [Option<&'a str>; Role::Unnamed as usize + 1],
}

/// The parts of a name before `ratelimit`, between that and the role, and after the role.
type Key<'a> = [&'a str; 3];

#[derive(Clone, Copy)]
enum Role {
    Limit,
    Remaining,
    Used,
    Reset,
    /// No word says. `X-RateLimit-Daily` is a limit, but `X-RateLimit-Interval` is not.
    Unnamed,
}

impl Family<'_> {
    /// Usually one. Some providers list several windows in each header, in the same order.
    fn windows(&self, now: SystemTime) -> impl Iterator<Item = Window> {
        let [limit, remaining, used, reset, unnamed] = self.values;
        let usage = limit.or(unnamed).and_then(used_of_total);
        let limit = limit.or(unnamed.filter(|_| remaining.is_some()));
        let listed = remaining.map_or(1, |list| list.split(',').take(MAX_WINDOWS).count());

        (0..listed).map(move |index| {
            // A lone value is not split, because a date has a comma too.
            let entry =
                |list| if listed == 1 { Some(list) } else { str::split(list, ',').nth(index) };
            let number = |list: Option<_>| list.and_then(entry).and_then(count);
            let (used, limit) = match usage {
                Some((used, total)) => (Some(used), Some(total)),
                None => (number(used), number(limit)),
            };
            Window {
                limit,
                remaining: number(remaining).or_else(|| Some(limit?.saturating_sub(used?))),
                reset: reset.and_then(entry).and_then(|text| reset_seconds(text, now)),
                is_standard: self.key[0].is_empty(),
            }
        })
    }
}

fn classify(name: &str) -> Option<(Key<'_>, Role)> {
    if !name.contains("limit") || name == "ratelimit" {
        return None;
    }
    let Some((prefix, rest)) =
        name.split_once("ratelimit").or_else(|| name.split_once("rate-limit"))
    else {
        // Such a header counts only if its value is `used/total`.
        return Some(([name, "", ""], Role::Unnamed));
    };
    if rest.is_empty() {
        return Some(([prefix, "", ""], Role::Limit));
    }
    let named = ROLES.iter().find_map(|&(word, role)| {
        let (before, after) = rest.split_once(word)?;
        (after.is_empty() || after.starts_with('-')).then_some(([prefix, before, after], role))
    });
    named.or(Some(([prefix, rest, ""], Role::Unnamed)))
}

const ROLES: [(&str, Role); 6] = [
    ("-remaining", Role::Remaining),
    ("-reset-after", Role::Reset),
    ("-reset", Role::Reset),
    ("-used", Role::Used),
    ("-limit", Role::Limit),
    ("-max", Role::Limit),
];
