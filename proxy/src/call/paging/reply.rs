//! What a page that was read to its end says of the list: flags, totals and links. No IO.

use culvert_config::pagination::{Pagination, Spot, Style};
use culvert_config::path::{Path, find};
use culvert_config::resource::Method;
use http::{HeaderMap, StatusCode};
use serde_json::{Map, Value};

use super::loops;
use super::position::{Pointer, Position};
use super::tracker::Outline;
use crate::body::header_text;
use crate::call::missing::{Gap, is_set};
use crate::error::{Code, Error, Result};
use crate::records::plain_name;
use crate::records::{self, Shape};
use crate::upstream::Target;
use crate::wire::link;

/// A page that was read to its end.
pub struct PageReply<'a> {
    pub method: &'a Method,
    /// The address that answered.
    pub address: &'a Target,
    pub headers: &'a HeaderMap,
    pub status: StatusCode,
    pub is_xml: bool,
    pub shape: Shape,
    /// All of the body but the records.
    pub surround: &'a Value,
    pub outline: Outline,
    pub last_record: &'a [u8],
    /// The last key, where the page was read by key.
    pub key: Option<Value>,
    /// What the `next` of a `dynamic` pagination gave.
    pub changes: Option<Map<String, Value>>,
}

/// What a page states in the places that the file names.
pub struct Statement {
    /// Whether more follows, by its flag.
    pub more: Option<bool>,
    pub total: Option<u64>,
    /// Whether it gave a total below the records so far, which then is no total of this list.
    pub has_odd_total: bool,
    pub total_pages: Option<u64>,
    /// Whether it has its cursor or link in the body, and that is null or empty.
    has_void_pointer: bool,
}

impl PageReply<'_> {
    pub fn statement(&self, paging: &Pagination, at: &Position) -> Statement {
        let flag = |path: &Option<Path>| read_flag(find(self.surround, path.as_ref()?)?);
        // After a key, the provider counts only what is left.
        let count =
            |spot: Option<&Spot>| read_count(&self.value_at(spot?)?).filter(|_| self.key.is_none());
        let total = count(paging.total.as_ref());
        let is_odd =
            |total: &u64| self.outline.count > 0 && *total < at.passed + self.outline.count;
        Statement {
            more: flag(&paging.has_more_path).or(flag(&paging.is_last_path).map(|last| !last)),
            total: total.filter(|total| !is_odd(total)),
            has_odd_total: total.as_ref().is_some_and(is_odd),
            total_pages: match &paging.style {
                Style::Page { total_pages, .. } => count(total_pages.as_ref()),
                _ => None,
            },
            has_void_pointer: pointer_path(&paging.style)
                .and_then(|(_, path)| find(self.surround, path))
                .is_some_and(is_void),
        }
    }

    /// The cursor or link to the next page.
    pub fn pointer(&self, style: &Style) -> Result<Option<Pointer>> {
        let link = match style {
            Style::Cursor { from, .. } => {
                let cursor = self.value_at(from);
                if cursor.is_none() && self.outline.count > 0 && matches!(from, Spot::LastRecord(_))
                {
                    return Err(Code::UpstreamMalformed.error(
                        "the page's last record lacks the field that leads to the next page",
                    ));
                }
                return Ok(cursor.map(Pointer::Cursor));
            }
            Style::NextUrl(path) => self.value_at(&Spot::Body(path.clone())),
            Style::LinkHeader => link::next(self.headers).map(Value::from),
            _ => return Ok(self.changes.clone().map(Pointer::Changes)),
        };
        let path = pointer_path(style).map_or(&[][..], |(_, path)| path);
        let resolve = |link: Value| self.resolve(link.as_str()?, path).map(Pointer::Url);
        link.map(|link| {
            resolve(link).ok_or_else(|| {
                Code::UpstreamMalformed.error("the provider's link to the next page is not a URL")
            })
        })
        .transpose()
    }

    /// The URL that `link` stands for, which the page has at `path`. OData's links are relative to
    /// the page's context URL, and that to the request's (OData JSON Format 4.01 §4.3).
    pub fn resolve(&self, link: &str, path: &[String]) -> Option<String> {
        let name = path.join(".");
        let context =
            (ODATA_LINKS.iter().find(|(links, _)| links.iter().any(|it| name.ends_with(it))))
                .and_then(|(_, context)| self.surround.get(context)?.as_str())
                .filter(|_| !link.starts_with('?'))
                .and_then(|context| self.address.join(context).ok());
        context.as_ref().unwrap_or(self.address).join(link).ok().map(|target| target.to_url())
    }

    /// Whether the provider gave a cursor or link, or a `dynamic` pagination found one.
    pub fn has_pointer(&self, paging: &Pagination) -> bool {
        self.pointer(&paging.style).is_ok_and(|pointer| loops::is_providers(paging, &pointer))
    }

    /// The error of a page that has its cursor or link, but not where the file says.
    pub fn misplaced_pointer(&self, style: &Style) -> Option<Error> {
        let (key, path) = pointer_path(style)?;
        let gap = Gap::new(self.surround, path);
        if find(self.surround, path).is_some() || gap.is_explicit() {
            return None;
        }
        let is_pointer = |value: &Value| (value.is_string() || value.is_u64()) && is_set(value);
        let found = gap.misspelled(is_set).or_else(|| {
            gap.elsewhere(|name, value| {
                is_pointer(value) && NEXT_KEYS.contains(&&*plain_name(name))
            })
        })?;
        Some(gap.error(key, Some(found)))
    }

    fn value_at(&self, spot: &Spot) -> Option<Value> {
        let value = match spot {
            Spot::Body(path) => find(self.surround, path).cloned(),
            Spot::Header(name) => header_text(self.headers, name).map(Value::from),
            Spot::LastRecord(path) => {
                records::to_value(records::select(self.last_record, path)?).ok()
            }
        };
        value.filter(|value| !is_void(value))
    }
}

impl Statement {
    /// Whether the page states anything of the list.
    pub fn is_given(&self) -> bool {
        self.more.is_some() || self.total.or(self.total_pages).is_some() || self.has_void_pointer
    }

    /// Whether it states that the list has no records from `at` on.
    pub fn is_end(&self, at: &Position) -> bool {
        (self.more.map(|more| !more))
            .or(self.total.map(|total| total <= at.passed))
            .or(self.total_pages.map(|total| total <= at.pages))
            .unwrap_or(self.has_void_pointer)
    }
}

/// The file's key for a cursor or link in the body, and its path.
fn pointer_path(style: &Style) -> Option<(&'static str, &Path)> {
    match style {
        Style::Cursor { from: Spot::Body(path), .. } => Some(("cursor_path", path)),
        Style::NextUrl(path) => Some(("url_path", path)),
        _ => None,
    }
}

fn is_void(value: &Value) -> bool {
    matches!(value, Value::Null | Value::Bool(false)) || value == ""
}

/// XML and headers give every value as text.
fn read_flag(value: &Value) -> Option<bool> {
    match value {
        Value::Bool(flag) => Some(*flag),
        Value::String(text)
            if text.eq_ignore_ascii_case("true") || text.eq_ignore_ascii_case("false") =>
        {
            Some(text.len() == "true".len())
        }
        other => read_count(other).map(|count| count > 0),
    }
}

/// A count, given as a number or as text.
pub(crate) fn read_count(value: &Value) -> Option<u64> {
    value.as_u64().or_else(|| value.as_str()?.trim().parse().ok())
}

/// The names of links and of their context URL, in OData 4.0, 4.01 and 3.
const ODATA_LINKS: [([&str; 2], &str); 3] = [
    (["@odata.nextLink", "@odata.deltaLink"], "@odata.context"),
    (["@nextLink", "@deltaLink"], "@context"),
    (["odata.nextLink", "odata.deltaLink"], "odata.metadata"),
];
/// The usual names of a cursor or link, in plain spelling.
const NEXT_KEYS: [&str; 10] = [
    "next",
    "nextcursor",
    "nextlink",
    "nextpage",
    "nextpagetoken",
    "nextpageurl",
    "nextrecordsurl",
    "nexttoken",
    "nexturl",
    "odatanextlink",
];
