//! `pagination`: how a provider splits a list.

use http::HeaderName;
use serde_json::{Map, Value};

use crate::expression::Expression;
use crate::headers;
use crate::node::{Node, Parsed};
use crate::path::Path;
use crate::schema::{Table, pagination as keys};

/// How a provider splits a list.
#[derive(Clone, Debug, Default)]
pub struct Pagination {
    /// How the next page is asked for.
    pub style: Style,
    /// Whether parameters go in the body (or a GraphQL operation's variables) and not in the query.
    pub in_body: Option<bool>,
    /// The parameter that asks for a page size.
    pub limit_param: Option<String>,
    /// The largest page that the provider sends.
    pub max_limit: Option<u64>,
    /// The size to ask for when the caller gives no `limit`.
    pub default_limit: Option<u64>,
    /// Ask for the first page's size on every page.
    pub fixed_size: bool,
    /// Where the reply says whether more follows.
    pub has_more_path: Option<Path>,
    /// Where the reply says that nothing follows.
    pub is_last_path: Option<Path>,
    /// A page with fewer records than asked for is the last.
    pub short_page_ends: bool,
    /// An empty page is the last, even if it points to another.
    pub empty_page_ends: bool,
    /// Past the end, the provider sends the last page again.
    pub repeats_last_page: bool,
    /// Where a record holds its identity.
    pub id_path: Option<Path>,
    /// The number of records in the whole list.
    pub total: Option<Spot>,
    keyset: Option<Keyset>,
    delta: Option<Delta>,
}

/// What the last page gives, with which a later call gets only the changes since.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Delta {
    /// Where the page holds it.
    pub path: Path,
    /// The parameter that takes it, if it is a token and not a link.
    pub param: Option<String>,
}

/// Keyset pagination: each page asks for the records after the last key. Records that leave the
/// list do not move the others, so it is preferred to the `type` wherever it applies.
#[derive(Clone, Debug)]
pub struct Keyset {
    /// Where a record holds its key.
    pub field: Path,
    /// How the key is sent.
    pub request: KeysetRequest,
}

/// The ways to ask for the records after a key.
#[derive(Clone, Debug)]
pub enum KeysetRequest {
    /// In a parameter.
    Parameter {
        /// The parameter.
        name: String,
        /// The parameters that sort by the key.
        order: Map<String, Value>,
    },
    /// By an expression that gives changes to the request, or nothing where keys do not apply.
    Expression(Expression),
}

/// The ways to ask for the next page.
#[derive(Clone, Debug, Default)]
pub enum Style {
    /// The provider sends everything.
    #[default]
    None,
    /// By the number of records to pass over.
    Offset {
        /// The parameter.
        param: String,
        /// The offset of the first record.
        first: u64,
    },
    /// By page number.
    Page {
        /// The parameter.
        param: String,
        /// The number of the first page.
        first: u64,
        /// The number of pages.
        total_pages: Option<Spot>,
    },
    /// By a value from the page before.
    Cursor {
        /// The parameter.
        param: String,
        /// Where the value is.
        from: Spot,
    },
    /// By a URL in the body.
    NextUrl(Path),
    /// By the `Link` header.
    LinkHeader,
    /// By expressions that describe the request.
    Dynamic {
        /// Changes to the first request.
        first: Option<Expression>,
        /// Changes that make the next request; nothing at the end.
        next: Expression,
    },
}

/// Where a reply holds a value.
#[derive(Clone, Debug)]
pub enum Spot {
    /// In the body, around the records.
    Body(Path),
    /// In a header.
    Header(HeaderName),
    /// In the page's last record.
    LastRecord(Path),
}

type ReadStyle = fn(&Node) -> Parsed<Style>;

impl Pagination {
    /// How to page by key, where the provider can.
    pub fn keyset(&self) -> Option<&Keyset> {
        self.keyset.as_ref()
    }

    /// How to ask for what has changed, where the provider can say.
    pub fn delta(&self) -> Option<&Delta> {
        self.delta.as_ref()
    }

    /// Whether an expression describes the requests.
    pub fn has_expressions(&self) -> bool {
        matches!(self.style, Style::Dynamic { .. })
            || self.keyset().is_some_and(|keyset| !keyset.is_parameter())
    }

    /// Reads `node`. One that names no `type` changes single keys of the file's own pagination.
    pub(crate) fn parse_over(node: &Node, inherited: Option<&Value>) -> Parsed<Self> {
        match (node.value(), inherited) {
            (Value::String(kind), _) => {
                Self::parse(&node.holding(&serde_json::json!({"type": kind})))
            }
            (Value::Object(own), Some(Value::Object(inherited))) if !own.contains_key("type") => {
                Self::parse(
                    &node.holding(&inherited.clone().into_iter().chain(own.clone()).collect()),
                )
            }
            _ => Self::parse(node),
        }
    }

    fn parse(node: &Node) -> Parsed<Self> {
        let types: [(&str, (&Table, ReadStyle)); 7] = [
            ("none", (&keys::SHARED, |_| Ok(Style::None))),
            ("offset", (&keys::OFFSET, offset)),
            ("page", (&keys::PAGE, page)),
            ("cursor", (&keys::CURSOR, cursor)),
            (
                "next_url",
                (&keys::NEXT_URL, |node| Ok(Style::NextUrl(node.need("url_path")?.path()?))),
            ),
            ("link_header", (&keys::SHARED, |_| Ok(Style::LinkHeader))),
            ("dynamic", (&keys::DYNAMIC, dynamic)),
        ];
        let (table, style) = node.read("type", |node| node.choice(&types))?.unwrap_or(types[0].1);
        node.check_keys(table)?;
        let flag = |key| node.read_or_default(key, Node::flag);
        let style = style(node)?;
        Ok(Self {
            delta: delta(node, &style)?,
            style,
            in_body: node.read("in", |node| node.choice(&[("query", false), ("body", true)]))?,
            limit_param: node.read("limit_param", Node::text)?,
            max_limit: node.read("max_limit", Node::positive)?,
            default_limit: node.read("default_limit", Node::positive)?,
            fixed_size: flag("fixed_size")?,
            has_more_path: node.read("has_more_path", Node::path)?,
            is_last_path: node.read("is_last_path", Node::path)?,
            short_page_ends: flag("short_page_ends")?,
            empty_page_ends: flag("empty_page_ends")?,
            repeats_last_page: flag("repeats_last_page")?,
            id_path: node.read("id_path", Node::path)?,
            total: spot(node, "total_path", "total_header")?,
            keyset: node.read("keyset", keyset)?,
        })
    }
}

impl Keyset {
    /// Whether the key goes in a parameter.
    pub fn is_parameter(&self) -> bool {
        matches!(self.request, KeysetRequest::Parameter { .. })
    }
}

fn offset(node: &Node) -> Parsed<Style> {
    let param = node.read("offset_param", Node::text)?.unwrap_or_else(|| "offset".to_owned());
    Ok(Style::Offset { param, first: node.read("first", Node::number)?.unwrap_or(0) })
}

fn page(node: &Node) -> Parsed<Style> {
    Ok(Style::Page {
        param: node.read("page_param", Node::text)?.unwrap_or_else(|| "page".to_owned()),
        first: node.read("first", Node::number)?.unwrap_or(1),
        total_pages: spot(node, "total_pages_path", "total_pages_header")?,
    })
}

fn cursor(node: &Node) -> Parsed<Style> {
    let in_record = node.read("last_record_field", Node::path)?.map(Spot::LastRecord);
    match (spot(node, "cursor_path", "cursor_header")?, in_record) {
        (Some(from), None) | (None, Some(from)) => {
            Ok(Style::Cursor { param: node.need("cursor_param")?.text()?, from })
        }
        _ => Err(node
            .problem("give exactly one of `cursor_path`, `cursor_header` and `last_record_field`")),
    }
}

fn dynamic(node: &Node) -> Parsed<Style> {
    Ok(Style::Dynamic {
        first: node.read("first", Node::expression)?,
        next: node.need("next")?.expression()?,
    })
}

fn keyset(node: &Node) -> Parsed<Keyset> {
    let request = match node.get("request") {
        Some(request) => {
            node.only(&["field", "request"])?;
            KeysetRequest::Expression(request.expression()?)
        }
        None => {
            node.check_keys(&keys::KEYSET)?;
            let order = |node: &Node| node.table(|_, value| value.text().map(Value::from));
            KeysetRequest::Parameter {
                name: node.need("param")?.text()?,
                order: node.read_or_default("order", order)?,
            }
        }
    };
    Ok(Keyset { field: node.need("field")?.path()?, request })
}

fn delta(node: &Node, style: &Style) -> Parsed<Option<Delta>> {
    let has_links = matches!(style, Style::None | Style::NextUrl(_) | Style::LinkHeader);
    match (node.read("delta_path", Node::path)?, node.read("delta_param", Node::text)?) {
        (None, None) => Ok(None),
        (None, Some(_)) => Err(node.problem("`delta_param` needs `delta_path`")),
        (Some(_), None) if !has_links => Err(node.problem(
            "these pages have no links, so `delta_param` must name the parameter that takes the token",
        )),
        (Some(path), param) => Ok(Some(Delta { path, param })),
    }
}

fn spot(node: &Node, path_key: &str, header_key: &str) -> Parsed<Option<Spot>> {
    match (node.read(path_key, Node::path)?, node.read(header_key, headers::name)?) {
        (Some(_), Some(_)) => {
            Err(node.problem(format!("give `{path_key}` or `{header_key}`, not both")))
        }
        (path, header) => Ok(path.map(Spot::Body).or(header.map(Spot::Header))),
    }
}
