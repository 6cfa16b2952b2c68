//! Holds a list's pages against its `response_path` and its `pagination`. No IO.

mod advice;

use culvert_config::pagination::{Pagination, Spot, Style};
use culvert_config::path::{Path, find};
use culvert_config::resource::Method;
use http::{HeaderMap, header};
use serde_json::Value;

pub use self::advice::{ignored_request, refused_request};
use super::fields::Tally;
use super::names::{listed, members, similar};
use super::report::{Outcome, PathFinding, Trial, counted};
use crate::call::{Observed, ObservedPage, is_set, read_count};
use crate::error::Result;
use crate::records::Shape;
use crate::warning::quoted;
use crate::wire::link;

/// One list's pages, of which there is at least one.
struct Walk<'a> {
    paging: &'a Pagination,
    pages: &'a [ObservedPage],
    last: &'a ObservedPage,
    /// How many records the provider sent.
    sent: u64,
}

/// Adds to `trial` what each path found and how the list ended. `has_more` is the call's outcome.
pub fn examine(observed: &Observed, has_more: &Result<bool>, tally: &Tally, trial: &mut Trial) {
    let unpaged = Pagination::default();
    let Some(method) = &observed.method else { return };
    let Some(walk) = Walk::new(observed, method.pagination.as_ref().unwrap_or(&unpaged)) else {
        match has_more {
            Ok(true) => {
                trial.add(Outcome::Warned, "the job was not ready; raise --pages to wait longer")
            }
            Ok(false) if tally.count > 0 => {
                trial.paths.push(response_path(method, "a record".into()))
            }
            Ok(false) => {
                trial.paging = Some("the status is one of `empty_on`, so the list is empty".into())
            }
            Err(_) => {}
        }
        return;
    };
    trial.pages = walk.pages.len();
    walk.check_records(method, has_more.is_ok(), trial);
    for (key, spot) in spots(walk.paging) {
        walk.check_spot(key, &spot, tally, trial);
    }
    walk.check_size(trial);
    if has_more.is_ok() && walk.sent > 0 && tally.count == 0 {
        let sent = counted(walk.sent, "record");
        trial.add(Outcome::Warned, format!("the provider sent {sent}, and the `filter` kept none"));
    }
    if tally.repeats > 0 {
        let repeats = counted(tally.repeats, "record");
        let advice = "pages may overlap, so check the `type` and `first` of `pagination`";
        trial.add(Outcome::Warned, format!("{repeats} came a second time; {advice}"));
    }
    trial.paging = Some(match (has_more, walk.stated_end()) {
        (Err(_), _) => "it failed".to_owned(),
        (Ok(true), _) => "stopped at --pages, and more may follow".to_owned(),
        (Ok(false), Some(evidence)) => format!("it ended, since {evidence}"),
        (Ok(false), None) => {
            if let Some(sign) = walk.sign_of_more() {
                let sent = counted(walk.sent, "record");
                trial.add(Outcome::Failed, format!("the list ended after {sent}, but {sign}"));
            } else if walk.may_be_first_page() {
                let advice =
                    "if the provider has more, check the `type` of `pagination`, and its keys";
                let outcome = if matches!(walk.paging.style, Style::None) {
                    Outcome::Ok
                } else {
                    Outcome::Warned
                };
                trial.add(
                    outcome,
                    format!("the only page had {} records, a usual page size; {advice}", walk.sent),
                );
            }
            format!("it ended, since {}", walk.assumed_end())
        }
    });
}

impl<'a> Walk<'a> {
    fn new(observed: &'a Observed, paging: &'a Pagination) -> Option<Self> {
        let (pages, last) = (&observed.pages[..], observed.pages.last()?);
        Some(Self { paging, pages, last, sent: pages.iter().map(|page| page.count).sum() })
    }

    fn check_records(&self, method: &Method, has_passed: bool, trial: &mut Trial) {
        if self.pages.iter().any(|page| page.shape == Shape::List) {
            let found = format!("a list, with {}", counted(self.sent, "record"));
            trial.paths.push(response_path(method, found));
        } else {
            let found = format!("no list; the reply has {}", listed(&as_strs(&leaves(self.last))));
            trial.paths.push(response_path(method, found));
        }
        if !has_passed || self.sent > 0 {
            return;
        }
        let all = members(&self.pages[0].surround);
        let lists = all.iter().filter(|(_, it)| it.get(0).is_some_and(Value::is_object));
        let lists: Vec<&str> = lists.map(|(path, _)| path.as_str()).collect();
        match (self.last.shape, &lists[..]) {
            (Shape::List, _) | (_, []) => {
                trial.add(Outcome::Warned, "the list is empty, so it proves little of the file")
            }
            (_, lists) => trial.add(
                Outcome::Failed,
                format!(
                    "`response_path` finds no list, but the reply has one at {}",
                    quoted(lists)
                ),
            ),
        }
    }

    fn check_spot(&self, key: &'static str, spot: &Spot, tally: &Tally, trial: &mut Trial) {
        let having = self.pages.iter().filter(|page| value_at(page, spot).is_some()).count();
        let (path, is_found, present) = match spot {
            Spot::Body(path) => (path.join("."), having > 0, leaves(&self.pages[0])),
            Spot::Header(name) => {
                let names = members(&self.pages[0].headers).into_iter().map(|(name, _)| name);
                (name.to_string(), having > 0, names.collect())
            }
            Spot::LastRecord(_) if tally.paths.is_empty() => return,
            Spot::LastRecord(path) => {
                let path = path.join(".");
                (path.clone(), tally.paths.contains(&path), tally.paths.iter().cloned().collect())
            }
        };
        let present = as_strs(&present);
        let found = match (is_found, spot) {
            (true, Spot::LastRecord(_)) => "found in the records".to_owned(),
            (true, _) => {
                format!("found on {having} of {}", counted(self.pages.len() as u64, "page"))
            }
            (false, Spot::LastRecord(_)) => {
                format!("nothing; the records have {}", listed(&present))
            }
            (false, _) => format!("nothing; the reply has {}", listed(&present)),
        };
        // A list of one page rightly lacks a cursor or a link.
        if !is_found && !POINTER_KEYS.contains(&key) && self.sent > 0 {
            let meant = similar(&path, &present).map(|meant| format!("; did you mean `{meant}`?"));
            let meant = meant.unwrap_or_default();
            trial.add(Outcome::Warned, format!("`{key}` finds nothing at `{path}`{meant}"));
        }
        trial.paths.push(PathFinding { key, path: format!("`{path}`"), found });
    }

    fn check_size(&self, trial: &mut Trial) {
        let larger = self
            .pages
            .iter()
            .find_map(|it| Some((it.size.filter(|size| it.count > *size)?, it.count)));
        if let (Some(name), Some((size, count))) = (&self.paging.limit_param, larger) {
            trial.add(
                Outcome::Warned,
                format!("`{name}={size}` gave {count} records, so check `limit_param`"),
            );
        }
    }

    /// The provider's own word that the last page was the last.
    fn stated_end(&self) -> Option<String> {
        let value = |path: &Option<Path>| find(&self.last.surround, path.as_ref()?);
        let number = |spot: &Option<Spot>| read_count(value_at(self.last, spot.as_ref()?)?);
        let pages = match &self.paging.style {
            Style::Page { total_pages, .. } => number(total_pages),
            _ => None,
        };
        let evidence = [
            (
                value(&self.paging.has_more_path).is_some_and(|it| !is_set(it)),
                "`has_more_path` was false",
            ),
            (value(&self.paging.is_last_path).is_some_and(is_set), "`is_last_path` was true"),
            (number(&self.paging.total) == Some(self.sent), "the total was reached"),
            (pages == Some(self.pages.len() as u64), "the total of pages was reached"),
        ];
        evidence.iter().find(|(holds, _)| *holds).map(|(_, words)| (*words).to_owned())
    }

    fn assumed_end(&self) -> &'static str {
        match &self.paging.style {
            Style::None if self.paging.keyset().is_none() => {
                "`pagination` has no `type`, or `none`"
            }
            _ if self.last.count == 0 => "a page was empty",
            Style::Cursor { from, .. }
                if !matches!(from, Spot::LastRecord(_)) && !self.has_pointer() =>
            {
                "the last page had no cursor"
            }
            Style::NextUrl(_) | Style::LinkHeader if !self.has_pointer() => {
                "the last page had no link to another"
            }
            Style::Dynamic { .. } => "`next` gave nothing",
            _ if self.paging.short_page_ends => "a page was short",
            _ => "the provider had no further page",
        }
    }

    /// Whether the one page is as large as a full one may be, and nothing says that it is the last.
    fn may_be_first_page(&self) -> bool {
        let is_full = self.last.size == Some(self.sent) || USUAL_SIZES.contains(&self.sent);
        let mut spots = spots(self.paging).into_iter();
        self.pages.len() == 1 && is_full && spots.all(|(_, it)| value_at(self.last, &it).is_none())
    }

    fn has_pointer(&self) -> bool {
        match self.paging.style {
            Style::LinkHeader => next_link(self.last).is_some(),
            _ => self.pointer().is_some(),
        }
    }

    /// The last page's cursor or link, where the file says that it is.
    fn pointer(&self) -> Option<&Value> {
        let (_, spot) =
            spots(self.paging).into_iter().find(|(key, _)| POINTER_KEYS.contains(key))?;
        value_at(self.last, &spot).filter(|value| is_set(value))
    }
}

/// Each key of `paging` that names a place in the reply.
fn spots(paging: &Pagination) -> Vec<(&'static str, Spot)> {
    let either = |spot: &Spot, in_body, in_header| match spot {
        Spot::Body(_) => (in_body, spot.clone()),
        Spot::Header(_) => (in_header, spot.clone()),
        Spot::LastRecord(_) => ("last_record_field", spot.clone()),
    };
    let of_style = match &paging.style {
        Style::Cursor { from, .. } => Some(either(from, "cursor_path", "cursor_header")),
        Style::NextUrl(path) => Some(("url_path", Spot::Body(path.clone()))),
        Style::LinkHeader => Some(("link_header", Spot::Header(header::LINK))),
        Style::Page { total_pages, .. } => {
            total_pages.as_ref().map(|it| either(it, "total_pages_path", "total_pages_header"))
        }
        _ => None,
    };
    let others = [
        paging.has_more_path.clone().map(|path| ("has_more_path", Spot::Body(path))),
        paging.is_last_path.clone().map(|path| ("is_last_path", Spot::Body(path))),
        paging.total.as_ref().map(|spot| either(spot, "total_path", "total_header")),
        paging.id_path.clone().map(|path| ("id_path", Spot::LastRecord(path))),
        paging.keyset().map(|keyset| ("keyset.field", Spot::LastRecord(keyset.field.clone()))),
    ];
    of_style.into_iter().chain(others.into_iter().flatten()).collect()
}

fn value_at<'a>(page: &'a ObservedPage, spot: &Spot) -> Option<&'a Value> {
    match spot {
        Spot::Body(path) => find(&page.surround, path),
        Spot::Header(name) => page.headers.get(name.as_str()),
        Spot::LastRecord(_) => None,
    }
}

fn response_path(method: &Method, found: String) -> PathFinding {
    let path = match method.response_path.join(".") {
        top if top.is_empty() => "(none)".to_owned(),
        path => format!("`{path}`"),
    };
    PathFinding { key: "response_path", path, found }
}

/// The paths of what a page has around its records.
fn leaves(page: &ObservedPage) -> Vec<String> {
    let all = members(&page.surround).into_iter();
    let leaves = all.filter(|(_, value)| value.as_object().is_none_or(|it| it.is_empty()));
    leaves.map(|(path, _)| path).collect()
}

fn next_link(page: &ObservedPage) -> Option<String> {
    let value = page.headers.get("link")?.as_str()?.parse().ok()?;
    link::next(&HeaderMap::from_iter([(header::LINK, value)]))
}

fn as_strs(texts: &[String]) -> Vec<&str> {
    texts.iter().map(String::as_str).collect()
}

const USUAL_SIZES: [u64; 10] = [10, 20, 25, 30, 50, 100, 200, 250, 500, 1000];
const POINTER_KEYS: [&str; 4] = ["cursor_path", "cursor_header", "url_path", "link_header"];
