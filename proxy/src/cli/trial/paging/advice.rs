//! Guesses how a provider really pages, from the usual names in its replies. No IO.
//!
//! A wrong key often raises no error, and the list just ends after one page. So what the file does
//! not name is searched for signs that more records follow.

use culvert_config::pagination::{Spot, Style};
use serde_json::Value;

use super::{Walk, next_link, spots};
use crate::call::{Observed, is_set, read_count};
use crate::cli::trial::names::{last_key, members};
use crate::warning::quoted;
use crate::wire::query;

/// Why the provider may have sent one page twice.
pub fn ignored_request(observed: &Observed) -> Option<String> {
    let walk = Walk::new(observed, observed.method.as_ref()?.pagination.as_ref()?)?;
    let first = match walk.paging.style {
        Style::Page { first: 0, .. } => ", or counts its pages from 1 and not from `first: 0`",
        _ => "",
    };
    Some(format!("the provider seems to ignore {}{first}{}", walk.request(), walk.advice()))
}

/// Why the provider may have refused the request for a later page.
pub fn refused_request(observed: &Observed) -> Option<String> {
    let walk = Walk::new(observed, observed.method.as_ref()?.pagination.as_ref()?)?;
    Some(format!("a later page was refused, so check {}{}", walk.request(), walk.advice()))
}

impl Walk<'_> {
    /// What the replies say of further records, in places that the file does not name.
    pub(super) fn sign_of_more(&self) -> Option<String> {
        let named = spots(self.paging).into_iter().filter_map(|(_, spot)| match spot {
            Spot::Body(path) => Some(path.join(".")),
            Spot::Header(name) => Some(name.to_string()),
            Spot::LastRecord(_) => None,
        });
        let named: Vec<String> =
            named.chain(self.paging.delta().map(|it| it.path.join("."))).collect();
        let mut all = members(&self.last.surround);
        all.extend(members(&self.last.headers));
        all.retain(|(path, _)| !named.contains(path));
        let is_flag = |path: &str| MORE_KEYS.contains(&&*last_key(path));
        let flag = all.iter().find(|(path, _)| is_flag(path));
        let count = |keys: &[&str]| {
            let mut named = all.iter().filter(|(path, _)| keys.contains(&&*last_key(path)));
            named.find_map(|(path, value)| Some((path, read_count(value)?)))
        };
        let (total, pages) = (count(&TOTAL_KEYS), count(&PAGE_COUNT_KEYS));
        // Some providers give a cursor on the last page too, and on empty ones.
        let is_denied = flag.is_some_and(|(_, value)| !is_set(value))
            || total.is_some_and(|(path, total)| total == self.sent && last_key(path) != "count");
        let pointer = || self.pointer_sign(&all).filter(|_| !is_denied && self.last.count > 0);
        let flag = flag.filter(|(_, value)| is_set(value));
        let pages = pages.filter(|(_, pages)| *pages > self.pages.len() as u64);
        let total =
            total.filter(|(_, total)| *total > self.sent).or(pages).filter(|_| self.sent > 0);
        let check = "; check the `type` of `pagination`, and its keys";
        pointer()
            .or(flag.map(|(path, _)| format!("the reply's `{path}` is true{check}")))
            .or(total.map(|(path, total)| format!("the reply's `{path}` is {total}{check}")))
    }

    /// The cursor or link among `all`, with the `pagination` that would follow it.
    fn pointer_sign(&self, all: &[(String, &Value)]) -> Option<String> {
        let is_next = |path: &str| {
            let key = last_key(path);
            let is_under_next =
                path.rsplit('.').nth(1).is_some_and(|it| last_key(it).starts_with("next"));
            (key.contains("next") && !key.contains("has") && !key.contains("sync"))
                || is_under_next
                || CURSOR_KEYS.contains(&&*key)
        };
        let is_pointer = |value: &Value| (value.is_string() || value.is_number()) && is_set(value);
        let found = all.iter().find(|(path, value)| is_next(path) && is_pointer(value));
        let is_header = |path: &String| self.last.headers.get(path).is_some();
        match found {
            Some((name, _)) if is_header(name) => {
                Some(format!("the reply has the header `{name}`; `pagination` may need `type: cursor` with `cursor_header: {name}`"))
            }
            Some((path, value)) if is_link(value) => {
                Some(format!("the reply has a link at `{path}`; `pagination` may need `type: next_url` with `url_path: {path}`"))
            }
            Some((path, _)) => {
                Some(format!("the reply has a cursor at `{path}`; `pagination` may need `type: cursor` with `cursor_path: {path}`"))
            }
            None => next_link(self.last).filter(|_| !matches!(self.paging.style, Style::LinkHeader)).map(|_| {
                "the reply has a `Link` header to a next page; `pagination` may need `type: link_header`".to_owned()
            }),
        }
    }

    /// What asks for the next page, by the file's key for it.
    fn request(&self) -> String {
        match &self.paging.style {
            Style::Offset { param, .. } => {
                format!("`{param}`, the `offset_param` of `type: offset`")
            }
            Style::Page { param, .. } => format!("`{param}`, the `page_param` of `type: page`"),
            Style::Cursor { param, .. } => {
                format!("`{param}`, the `cursor_param` of `type: cursor`")
            }
            Style::NextUrl(_) => "the link at `url_path`".to_owned(),
            _ => "the request that `pagination` makes".to_owned(),
        }
    }

    /// How the provider seems to page instead, to follow a sentence.
    fn advice(&self) -> String {
        let all = members(&self.last.surround);
        let mut links =
            all.iter().filter(|(path, it)| last_key(path).contains("next") && is_link(it));
        let link = next_link(self.last).or_else(|| links.next()?.1.as_str().map(String::from));
        let names = link.as_ref().and_then(|link| link.split_once('?')).map(|(_, spelled)| {
            format!(
                "; the provider's own link has {}",
                quoted(query::pairs(spelled).map(|it| it.name))
            )
        });
        let instead = match (&self.paging.style, self.pointer().map(is_link)) {
            (Style::Cursor { .. }, Some(true)) => {
                Some("the cursor is a URL, which `type: next_url` follows".to_owned())
            }
            (Style::NextUrl(_), Some(false)) => {
                Some("that is no URL, so `pagination` may need `type: cursor`".to_owned())
            }
            (_, Some(_)) => None,
            (_, None) => self.pointer_sign(&all),
        };
        instead.map(|it| format!("; {it}")).into_iter().chain(names).collect()
    }
}

fn is_link(value: &Value) -> bool {
    value
        .as_str()
        .is_some_and(|text| ["http://", "https://", "/", "?"].iter().any(|it| text.starts_with(it)))
}

/// These are the usual names in replies, without letter case and punctuation.
const CURSOR_KEYS: [&str; 5] =
    ["after", "cursor", "endcursor", "continuation", "continuationtoken"];
const MORE_KEYS: [&str; 6] =
    ["hasmore", "hasnext", "hasnextpage", "more", "morerecords", "moreresults"];
const PAGE_COUNT_KEYS: [&str; 5] = ["lastpage", "pagecount", "pages", "totalpages", "xtotalpages"];
const TOTAL_KEYS: [&str; 10] = [
    "count",
    "odatacount",
    "total",
    "totalcount",
    "totalelements",
    "totalitems",
    "totalrecords",
    "totalresults",
    "totalsize",
    "xtotalcount",
];
