//! The structured `RateLimit` and `RateLimit-Policy` fields of the IETF drafts from 07 on.
//!
//! The three separate headers of the earlier drafts are one more family of headers.

use http::HeaderMap;
use sfv::{BareItem, Item, ListEntry, Parser};

use super::{MAX_SECONDS, Window};

pub(super) fn windows(headers: &HeaderMap) -> Vec<Window> {
    let policies = items(headers, "ratelimit-policy");
    let mut windows: Vec<_> = lines(headers, "ratelimit").filter_map(dictionary).collect();

    // `"name";r=5;t=30`, whose limit is in the policy of the same name.
    for item in items(headers, "ratelimit") {
        let policy = policies.iter().find(|policy| name(policy) == name(&item));
        let remaining = parameter(&item, "r");
        // Bytes cannot be weighed against calls, and matter only when they have run out.
        if remaining.is_some() && (remaining == Some(0) || !policy.is_some_and(counts_bytes)) {
            windows.push(window(policy.and_then(quota), remaining, parameter(&item, "t")));
        }
    }

    let of_calls = policies.iter().filter(|policy| !counts_bytes(policy));
    windows.extend(of_calls.map(|policy| window(quota(policy), None, None)));
    windows
}

/// `limit=100, remaining=5, reset=30`.
fn dictionary(line: &[u8]) -> Option<Window> {
    let members = Parser::parse_dictionary(line).ok()?;
    let member = |key: &str| match members.get(key)? {
        ListEntry::Item(item) => whole(&item.bare_item),
        ListEntry::InnerList(_) => None,
    };
    Some(window(member("limit"), member("remaining"), member("reset")))
}

fn window(limit: Option<u64>, remaining: Option<u64>, reset: Option<u64>) -> Window {
    Window { limit, remaining, reset: reset.map(|reset| reset.min(MAX_SECONDS)), is_standard: true }
}

/// The limit of `"name";q=100;w=60`, or of the older `100;w=60`.
fn quota(policy: &Item) -> Option<u64> {
    parameter(policy, "q").or_else(|| whole(&policy.bare_item))
}

fn counts_bytes(policy: &Item) -> bool {
    policy.params.get("qu").and_then(BareItem::as_str) == Some("content-bytes")
}

fn name(item: &Item) -> Option<&str> {
    item.bare_item.as_str().or_else(|| item.bare_item.as_token())
}

fn parameter(item: &Item, key: &str) -> Option<u64> {
    whole(item.params.get(key)?)
}

fn whole(value: &BareItem) -> Option<u64> {
    value.as_int()?.try_into().ok()
}

fn items(headers: &HeaderMap, name: &str) -> Vec<Item> {
    let entries = lines(headers, name).filter_map(|line| Parser::parse_list(line).ok()).flatten();
    let items = entries.filter_map(|entry| match entry {
        ListEntry::Item(item) => Some(item),
        ListEntry::InnerList(_) => None,
    });
    items.take(super::MAX_WINDOWS).collect()
}

fn lines<'a>(headers: &'a HeaderMap, name: &str) -> impl Iterator<Item = &'a [u8]> + use<'a> {
    headers.get_all(name).into_iter().map(http::HeaderValue::as_bytes)
}
