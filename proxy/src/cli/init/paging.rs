//! Guesses how a list is paged, from the names of its parameters and of its reply's members.

use serde_json::Value;

use super::names::is_parameter_name;
use super::reply::Reply;
use super::shape::{Kind, Shape};
use super::spec::{Operation, Parameter, Spec, scalar_text, text};
use super::yaml::Block;
use crate::records::plain_name;

/// The parameters of an operation that look like those of paging.
pub struct Paging<'a> {
    size: Option<Parameter<'a>>,
    cursor: Option<Parameter<'a>>,
    offset: Option<Parameter<'a>>,
    page: Option<Parameter<'a>>,
}

impl<'a> Paging<'a> {
    pub fn new(spec: &'a Spec, operation: &Operation<'a>) -> Self {
        let in_query: Vec<_> = operation.parameters_in("query").copied().collect();
        let paging = Self::among(&in_query);
        if paging.position().is_some() || operation.verb != "POST" {
            return paging;
        }
        let body = Shape::new(spec, &[spec.request_body(operation).1]);
        let member = |(&name, schemas): (&&'a str, &Vec<&'a Value>)| {
            let schema = spec.resolve(schemas.first()?);
            let description = text(&schema["description"]);
            is_parameter_name(name).then_some(Parameter {
                name,
                place: "body",
                is_required: false,
                schema,
                description,
            })
        };
        // A record that is created may well have an `offset` or a `page`, but no page size too.
        Some(Self::among(&body.properties.iter().filter_map(member).collect::<Vec<_>>()))
            .filter(|in_body| in_body.size.is_some())
            .unwrap_or(paging)
    }

    /// The name of the parameter that says which page is wanted.
    pub fn position(&self) -> Option<&'a str> {
        self.cursor.or(self.offset).or(self.page).map(|parameter| parameter.name)
    }

    /// Whether the file's `pagination` may send this parameter.
    pub fn sends(&self, name: &str) -> bool {
        let all = [self.size, self.cursor, self.offset, self.page];
        self.position().is_some() && all.iter().flatten().any(|it| it.name == name)
    }

    /// The keys of `pagination` for a list with this `reply`.
    pub fn draft(&self, reply: &Reply) -> Block {
        let Some(mut keys) = self
            .by_pointer(reply)
            .or_else(|| self.by_number(reply))
            .or_else(|| self.by_unseen_cursor(reply))
        else {
            return self.unpaged();
        };
        if [self.cursor, self.offset, self.page].iter().flatten().any(|it| it.place == "body") {
            keys.set("in", "body");
        }
        if let Some(size) = self.size {
            keys.set("limit_param", size.name);
            largest(&size).inspect(|largest| keys.set("max_limit", *largest));
            if size.is_required {
                let default = number(&size.schema["default"]).filter(|default| *default > 0);
                keys.set("default_limit", default.or(largest(&size)).unwrap_or(USUAL_SIZE));
            }
        }
        if let Some(flag) = reply.find(&HAS_MORE, &[Kind::Flag]) {
            keys.set("has_more_path", flag.path());
        } else if let Some(flag) = reply.find(&IS_LAST, &[Kind::Flag]) {
            keys.set("is_last_path", flag.path());
        }
        keys
    }

    fn among(parameters: &[Parameter<'a>]) -> Self {
        let find = |names: &[&str], fits: fn(&Parameter) -> bool| {
            let named =
                |name: &&str| parameters.iter().find(|it| plain_name(it.name) == *name && fits(it));
            names.iter().find_map(named).copied()
        };
        let is_scalar =
            |it: &Parameter| !["boolean", "object", "array"].iter().any(|kind| it.has_type(kind));
        let is_number = |it: &Parameter| it.has_type("integer") || it.has_type("number");
        // `after` may also be a filter by time.
        let is_token = |it: &Parameter| !text(&it.schema["format"]).starts_with("date");
        Self {
            size: find(&SIZES, is_scalar),
            cursor: find(&CURSORS, is_token).or_else(|| find(&LAST_IDS, is_token)),
            offset: find(&OFFSETS, is_scalar).or_else(|| find(&["start", "from"], is_number)),
            page: find(&PAGES, is_scalar),
        }
    }

    /// Paging by what the reply says of the next page.
    fn by_pointer(&self, reply: &Reply) -> Option<Block> {
        if reply.headers.iter().any(|name| name.eq_ignore_ascii_case("link")) {
            return Some(of_type(
                "link_header",
                "the reply's Link header points to the next page.",
            ));
        }
        // Some providers call their cursor `page`.
        let parameter = self.cursor.or(self.page.filter(|page| page.has_type("string")));
        let cursor =
            reply.find(&NEXT_CURSORS, &[Kind::Text, Kind::Url, Kind::Number, Kind::Unknown]);
        let url = reply.find(&NEXT_URLS, &[Kind::Text, Kind::Url, Kind::Unknown]);
        let either = |kind| reply.find(&["nextpage", "next"], &[kind]);
        let header = reply.headers.iter().find(|name| {
            let is_name = http::HeaderName::try_from(name.as_str()).is_ok();
            is_name && NEXT_CURSORS.iter().any(|it| plain_name(name).ends_with(it))
        });
        let cursor = cursor.or(either(Kind::Text).filter(|_| url.is_none()));
        let source = cursor.map(|it| ("cursor_path", it.path()));
        let source = source.or(header.map(|name| ("cursor_header", name.clone())));
        if let (Some(parameter), Some((key, place))) = (parameter, source) {
            let mut keys = by_cursor(&parameter, "the reply has the next page's cursor.");
            keys.set(key, place);
            return Some(keys);
        }
        let url = url.or(either(Kind::Url))?;
        let mut keys = of_type("next_url", "the reply has the next page's URL.");
        keys.set("url_path", url.path());
        Some(keys)
    }

    fn by_number(&self, reply: &Reply) -> Option<Block> {
        let (kind, parameter, usual_first) = match (self.offset, self.page) {
            (_, Some(page)) if self.offset.is_none() => ("page", page, 1),
            // RFC 7644 §3.4.2.4: SCIM counts from 1.
            (offset, _) => ("offset", offset?, u64::from(plain_name(offset?.name) == "startindex")),
        };
        let mut keys =
            of_type(kind, "by the parameters' names. Check the number that `first` starts at.");
        keys.set(&format!("{kind}_param"), parameter.name);
        let stated = ["default", "minimum"].iter().find_map(|key| number(&parameter.schema[key]));
        keys.set("first", stated.filter(|first| *first <= 1).unwrap_or(usual_first));
        if let Some(total) = reply.find(&TOTALS, &[Kind::Number]) {
            keys.set("total_path", total.path());
        } else if let Some(pages) =
            reply.find(&TOTAL_PAGES, &[Kind::Number]).filter(|_| kind == "page")
        {
            keys.set("total_pages_path", pages.path());
        }
        Some(keys)
    }

    /// Paging by a cursor whose source the document does not show.
    fn by_unseen_cursor(&self, reply: &Reply) -> Option<Block> {
        let parameter = self.cursor?;
        if LAST_IDS.contains(&&*plain_name(parameter.name)) {
            let mut keys = by_cursor(&parameter, "the cursor is the id of a page's last record.");
            keys.set("last_record_field", "id");
            return Some(keys);
        } else if reply.is_array {
            let reason = "the spec shows no cursor in the reply. Without a Link header, the list ends early.";
            return Some(of_type("link_header", reason));
        }
        let reason = "the spec shows no cursor in the reply. With a wrong `cursor_path`, the list may end early.";
        let mut keys = by_cursor(&parameter, reason);
        keys.set("cursor_path", "next_cursor");
        Some(keys)
    }

    fn unpaged(&self) -> Block {
        match self.size {
            Some(_) => of_type(
                "none",
                "the spec has a page size, but no way to the next page. The list may be cut short.",
            ),
            None => of_type("none", "the spec shows no paging."),
        }
    }
}

fn of_type(kind: &str, reason: &str) -> Block {
    let mut keys = Block::default();
    keys.guess(reason);
    keys.set("type", kind);
    keys
}

fn by_cursor(parameter: &Parameter, reason: &str) -> Block {
    let mut keys = of_type("cursor", reason);
    keys.set("cursor_param", parameter.name);
    keys
}

/// The largest page size: the schema's `maximum`, or what prose such as "max 100" gives.
fn largest(size: &Parameter) -> Option<u64> {
    let prose = size.description.to_lowercase().replace(',', "");
    let after = |phrase: &&str| {
        let mut words = prose.split_once(phrase)?.1.split(|c: char| !c.is_ascii_alphanumeric());
        words.find(|word| !["", "of", "is", "value"].contains(word))?.parse().ok()
    };
    let in_prose = || ["maximum", "max", "between 1 and", "up to"].iter().find_map(after);
    // A type's own bound, such as 2147483647, is no page size.
    number(&size.schema["maximum"]).or_else(in_prose).filter(|size| (1..=100_000).contains(size))
}

fn number(value: &Value) -> Option<u64> {
    // Some generators write every bound as a fraction, such as `100.0`.
    let text = scalar_text(value)?;
    text.strip_suffix(".0").unwrap_or(&text).parse().ok()
}

const USUAL_SIZE: u64 = 20;
// Each list is in plain spelling, with the likeliest name first.
#[rustfmt::skip]
const SIZES: [&str; 12] = [
    "perpage", "pagesize", "limit", "pagelimit", "maxresults", "top", "per", "count", "size",
    "take", "maxitems", "pagelen",
];
#[rustfmt::skip]
const CURSORS: [&str; 13] = [
    "cursor", "startcursor", "nextcursor", "pagecursor", "pagetoken", "nextpagetoken", "nexttoken",
    "continuationtoken", "paginationtoken", "skiptoken", "after", "pageafter", "marker",
];
const LAST_IDS: [&str; 3] = ["startingafter", "afterid", "sinceid"];
const OFFSETS: [&str; 5] = ["offset", "pageoffset", "skip", "startat", "startindex"];
const PAGES: [&str; 5] = ["page", "pagenumber", "pagenum", "pageno", "pageindex"];
#[rustfmt::skip]
const NEXT_CURSORS: [&str; 13] = [
    "nextcursor", "nextpagetoken", "nexttoken", "nextpagecursor", "endcursor", "aftercursor",
    "continuationtoken", "nextmarker", "cursorsnext", "nextafter", "lastid", "after", "cursor",
];
#[rustfmt::skip]
const NEXT_URLS: [&str; 9] = [
    "odatanextlink", "nextlink", "nexturl", "nextpageurl", "nextpageuri", "nextrecordsurl",
    "nexthref", "linksnext", "dnext",
];
const HAS_MORE: [&str; 4] = ["hasmore", "hasnextpage", "hasnext", "moreresults"];
const IS_LAST: [&str; 3] = ["islast", "islastpage", "last"];
const TOTALS: [&str; 6] =
    ["totalcount", "totalresults", "totalelements", "totalitems", "totalrecords", "total"];
const TOTAL_PAGES: [&str; 3] = ["totalpages", "pagecount", "lastpage"];
