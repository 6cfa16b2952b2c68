//! A place in a provider's list, and how each kind of pagination moves it. No IO.

use culvert_config::pagination::{Pagination, Spot, Style};
use culvert_config::path::{self, find};
use http::HeaderMap;
use serde::{Deserialize, Serialize};
use serde_json::{Map, Value};
use xxhash_rust::xxh3::xxh3_64;

use super::tracker::{Mark, Outline};
use crate::body::{header_text, to_json};
use crate::error::{Code, Error, Result};
use crate::records;
use crate::upstream::Target;
use crate::upstream::draft::{Content, Draft};
use crate::wire::link;

/// A page of the provider's, and perhaps a place inside it. This is the format of a cursor, so a
/// later release must still read it.
#[derive(Clone, Default, Serialize, Deserialize)]
#[serde(default)]
pub struct Position {
    /// How many pages came before.
    #[serde(rename = "i")]
    pub pages: u64,
    /// How many records they held.
    #[serde(rename = "n")]
    pub passed: u64,
    /// The page size that is asked for.
    #[serde(rename = "s", skip_serializing_if = "Option::is_none")]
    pub size: Option<u64>,
    #[serde(rename = "p", skip_serializing_if = "Option::is_none")]
    pub pointer: Option<Pointer>,
    /// The last record that was sent, if the page was cut short.
    #[serde(rename = "r", skip_serializing_if = "Option::is_none")]
    pub resume: Option<Mark>,
    /// The last page that had records.
    #[serde(rename = "b", skip_serializing_if = "Option::is_none")]
    pub before: Option<Outline>,
    #[serde(rename = "l")]
    largest: u64,
    /// Hashes of the latest pointers or pages.
    #[serde(rename = "t", skip_serializing_if = "Vec::is_empty")]
    recent: Vec<u64>,
    /// A hash from further back. It moves at each power of two, so it meets a cycle of any length.
    #[serde(rename = "a", skip_serializing_if = "Option::is_none")]
    anchor: Option<u64>,
}

/// What the provider said of the next page.
#[derive(Clone, Serialize, Deserialize)]
pub enum Pointer {
    #[serde(rename = "c")]
    Cursor(Value),
    #[serde(rename = "u")]
    Url(String),
    /// What a `dynamic` expression gave.
    #[serde(rename = "d")]
    Changes(Map<String, Value>),
    /// It pointed back. The page that did so was good, so the error waits for the next call.
    #[serde(rename = "x")]
    Loop,
}

/// A page that was read to its end.
pub struct Ended<'a> {
    pub outline: Outline,
    /// All of the body but the records.
    pub surround: &'a Value,
    pub headers: &'a HeaderMap,
    pub last_record: &'a [u8],
    /// The address that answered.
    pub address: &'a Target,
    /// What the `next` of a `dynamic` pagination gave.
    pub changes: Option<Map<String, Value>>,
}

impl Position {
    /// Chooses the page size for a caller's `limit`. A page that is fetched again must be the same
    /// page, and page numbers and links mean what they do only at the size that they began with.
    pub fn choose_size(&mut self, paging: &Pagination, limit: Option<u64>) {
        let is_flexible = matches!(paging.style, Style::Offset { .. } | Style::Cursor { .. })
            && !paging.fixed_size;
        if self.resume.is_none() && (self.pages == 0 || is_flexible) {
            // With no way to get a next page, asking for less than all would lose the rest.
            let limit = if matches!(paging.style, Style::None) { paging.max_limit } else { limit };
            self.size = limit
                .or(paging.default_limit)
                .map(|size| size.min(paging.max_limit.unwrap_or(size)));
        }
    }

    /// Makes `draft` ask for this page. A GraphQL operation takes paging in its variables.
    pub fn apply(&self, paging: &Pagination, is_graphql: bool, draft: &mut Draft) -> Result<()> {
        let mut parameters = Map::new();
        parameters.extend(paging.limit_param.clone().zip(self.size.map(Value::from)));
        let parameter = match (&paging.style, &self.pointer) {
            (_, Some(Pointer::Loop)) => return Err(looping()),
            (_, Some(Pointer::Url(url))) => {
                draft.target = Target::parse(url)?;
                return Ok(());
            }
            (Style::Offset { param, first }, _) => {
                Some((param, first.saturating_add(self.passed).into()))
            }
            (Style::Page { param, first, .. }, _) => {
                Some((param, first.saturating_add(self.pages).into()))
            }
            (Style::Cursor { param, .. }, Some(Pointer::Cursor(cursor))) => {
                Some((param, cursor.clone()))
            }
            _ => None,
        };
        parameters.extend(parameter.map(|(name, value)| (name.clone(), value)));
        if parameters.is_empty() || !paging.in_body.unwrap_or(is_graphql) {
            draft.set_parameters(&parameters);
            return Ok(());
        }
        let body = match &draft.content {
            Content::None => Value::Object(Map::new()),
            Content::Value(value) => value.clone(),
            Content::Written(json) => records::to_value(json).unwrap_or_default(),
        };
        let Value::Object(mut body) = body else {
            return Err(Error::invalid(
                "paging goes in the body, so the body must be a JSON object",
            ));
        };
        let prefix = if is_graphql { "variables." } else { "" };
        parameters
            .into_iter()
            .for_each(|(name, value)| path::insert(&mut body, &format!("{prefix}{name}"), value));
        draft.content = Content::Value(body.into());
        Ok(())
    }

    /// The position after `page`, unless the list ends with it.
    pub fn advance(&self, paging: &Pagination, page: Ended) -> Result<Option<Self>> {
        let count = page.outline.count;
        let mut next = Self {
            pages: self.pages + 1,
            passed: self.passed + count,
            resume: None,
            largest: self.largest.max(count),
            ..self.clone()
        };
        next.before = Some(page.outline).filter(|_| count > 0).or(self.before);

        let flag = |path: &Option<path::Path>| read_flag(find(page.surround, path.as_ref()?)?);
        let said_more =
            flag(&paging.has_more_path).or(flag(&paging.is_last_path).map(|is_last| !is_last));
        let below = |total: &Option<Spot>, reached| {
            Some(reached < read_count(&page.value_at(total.as_ref()?)?)?)
        };
        let more =
            said_more.or(below(&paging.total, next.passed)).or_else(|| match &paging.style {
                Style::Page { total_pages, .. } => below(total_pages, next.pages),
                _ => None,
            });
        let is_short = paging.short_page_ends && count < self.full_size(paging);
        if more == Some(false)
            || (more.is_none() && is_short)
            || (count == 0 && paging.empty_page_ends)
        {
            return Ok(None);
        }

        next.pointer = match &paging.style {
            Style::None => return Ok(None),
            // A total can count records that the credential may not see, so it cannot outweigh an empty page.
            Style::Offset { .. } | Style::Page { .. }
                if count == 0 && said_more.is_none() && !next.has_pages_left(paging, &page) =>
            {
                return Ok(None);
            }
            Style::Offset { .. } if count == 0 => return Err(looping()),
            Style::Offset { .. } | Style::Page { .. } => None,
            _ => match page.pointer(&paging.style)? {
                None if said_more == Some(true) => {
                    return Err(Code::UpstreamMalformed
                        .error("the provider says that more records follow, but not where"));
                }
                None => return Ok(None),
                pointer => pointer,
            },
        };
        let print =
            next.pointer.as_ref().map_or(page.outline.hash, |pointer| xxh3_64(&to_json(pointer)));
        if (next.pointer.is_some() || count > 0) && next.has_visited(print) {
            if paging.repeats_last_page && self.recent.last() == Some(&print) {
                return Ok(None);
            }
            next.pointer = Some(Pointer::Loop);
        }
        Ok(Some(next))
    }

    /// The fewest records that a page which is not the last is known to hold. A provider may cap
    /// its pages below the size asked for, so without `max_limit` only an earlier page can tell.
    fn full_size(&self, paging: &Pagination) -> u64 {
        match (paging.max_limit, &paging.limit_param, self.size) {
            (Some(_), _, Some(size))
                if paging.limit_param.is_some()
                    || matches!(paging.style, Style::Dynamic { .. }) =>
            {
                size
            }
            (Some(most), None, _) => most,
            (_, Some(_), Some(size)) => size.min(self.largest),
            (_, None, _) => self.largest,
            (_, Some(_), None) => 0,
        }
    }

    fn has_pages_left(&self, paging: &Pagination, page: &Ended) -> bool {
        let Style::Page { total_pages: Some(spot), .. } = &paging.style else { return false };
        page.value_at(spot).as_ref().and_then(read_count).is_some_and(|total| self.pages < total)
    }

    fn has_visited(&mut self, print: u64) -> bool {
        let is_known = self.recent.contains(&print) || self.anchor == Some(print);
        self.recent.push(print);
        self.recent.drain(..self.recent.len().saturating_sub(RECENT));
        if self.pages.is_power_of_two() {
            self.anchor = Some(print);
        }
        is_known
    }
}

impl Ended<'_> {
    fn value_at(&self, spot: &Spot) -> Option<Value> {
        let value = match spot {
            Spot::Body(path) => find(self.surround, path).cloned(),
            Spot::Header(name) => header_text(self.headers, name).map(Value::from),
            Spot::LastRecord(path) => {
                records::to_value(records::select(self.last_record, path)?).ok()
            }
        };
        value.filter(|value| !matches!(value, Value::Null | Value::Bool(false)) && value != "")
    }

    fn pointer(&self, style: &Style) -> Result<Option<Pointer>> {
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
        let resolve = |link: Value| {
            self.address.join(link.as_str()?).ok().map(|target| Pointer::Url(target.to_url()))
        };
        link.map(|link| {
            resolve(link).ok_or_else(|| {
                Code::UpstreamMalformed.error("the provider's link to the next page is not a URL")
            })
        })
        .transpose()
    }
}

/// The error of a list that would never end.
pub fn looping() -> Error {
    Code::PaginationLoop.error("the provider repeated a page or a cursor, so the list would never end; check the integration's `pagination`")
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

fn read_count(value: &Value) -> Option<u64> {
    value.as_u64().or_else(|| value.as_str()?.trim().parse().ok())
}

const RECENT: usize = 4;
