//! The keys of `pagination`.

use super::Type::{self, *};
use super::{TEXT_MAP, Table, Tagged, key};

pub(super) const TYPE_ALONE: Type =
    Choice(&["none", "offset", "page", "cursor", "next_url", "link_header", "dynamic"]);

pub(super) static OF_FILE: Tagged =
    Tagged { name: "pagination", variants: &TYPES, untagged: Some(Keys(&SHARED)) };

pub(super) static OF_METHOD: Tagged = Tagged {
    name: "method_pagination",
    variants: &TYPES,
    untagged: Some(Partial(&Keys(&INHERITED))),
};

static TYPES: [(&str, &Table); 7] = [
    ("none", &SHARED),
    ("offset", &OFFSET),
    ("page", &PAGE),
    ("cursor", &CURSOR),
    ("next_url", &NEXT_URL),
    ("link_header", &SHARED),
    ("dynamic", &DYNAMIC),
];

/// The type is the file's, so a key may be of any.
#[rustfmt::skip]
static INHERITED: Table = Table::new("pagination_inherited", &[
    key("first", Text, "The first offset or page number. For a dynamic pagination, JSONata that changes the first request."),
]).with(&[&OFFSET, &PAGE, &CURSOR, &NEXT_URL, &DYNAMIC]);

#[rustfmt::skip]
pub(crate) static SHARED: Table = Table::new("pagination_shared", &[
    key("type", Text, "How the next page is asked for. With none, the provider sends everything."),
    key("in", Choice(&["query", "body"]), "Where the paging parameters go. Default: the query, or GraphQL's variables."),
    key("limit_param", Text, "The parameter that asks for a page size."),
    key("max_limit", Positive, "The largest page that the provider sends."),
    key("default_limit", Positive, "The size to ask for when the caller gives no limit."),
    key("fixed_size", Flag, "Keep the first page's size on every page."),
    key("has_more_path", Path, "Where the reply says whether more follows."),
    key("is_last_path", Path, "Where the reply says that nothing follows."),
    key("short_page_ends", Flag, "A page with fewer records than were asked for is the last."),
    key("empty_page_ends", Flag, "An empty page is the last, even if it points to another."),
    key("repeats_last_page", Flag, "Past the end, the provider sends the last page again."),
    key("id_path", Path, "Where a record has its identity. Without it, the whole record is."),
    key("total_path", Path, "Where the reply has the exact number of records in the whole list."),
    key("total_header", Text, "The header with the exact number of records in the whole list."),
    key("keyset", Keys(&KEYSET), "Page by a unique, sorted field wherever that applies. Deleted records then shift no others."),
    key("delta_path", Path, "Where the last page has the link or token that later gives only the changes."),
    key("delta_param", Text, "The parameter that takes that token."),
]);

#[rustfmt::skip]
pub(crate) static OFFSET: Table = Table::new("pagination_offset", &[
    key("offset_param", Text, "The parameter with the number of records to skip. Default: offset."),
    key("first", Number, "The offset of the first record. Default: 0."),
]).with(&[&SHARED]);

#[rustfmt::skip]
pub(crate) static PAGE: Table = Table::new("pagination_page", &[
    key("page_param", Text, "The parameter with the page number. Default: page."),
    key("first", Number, "The number of the first page. Default: 1."),
    key("total_pages_path", Path, "Where the reply has the number of pages."),
    key("total_pages_header", Text, "The header with the number of pages."),
]).with(&[&SHARED]);

#[rustfmt::skip]
pub(crate) static CURSOR: Table = Table::new("pagination_cursor", &[
    key("cursor_param", Text, "The parameter that takes the cursor.").required(),
    key("cursor_path", Path, "Where the reply has the next cursor."),
    key("cursor_header", Text, "The header with the next cursor."),
    key("last_record_field", Path, "The field of a page's last record that is the next cursor."),
]).with(&[&SHARED]);

#[rustfmt::skip]
pub(crate) static NEXT_URL: Table = Table::new("pagination_next_url", &[
    key("url_path", Path, "Where the reply has the URL of the next page.").required(),
]).with(&[&SHARED]);

#[rustfmt::skip]
pub(crate) static DYNAMIC: Table = Table::new("pagination_dynamic", &[
    key("first", Text, "JSONata that changes the first request."),
    key("next", Text, "JSONata that gives the next request's path, method, query, body and body_format, or nothing at the end.").required(),
]).with(&[&SHARED]);

#[rustfmt::skip]
pub(crate) static KEYSET: Table = Table::new("keyset", &[
    key("field", Path, "Where a record has its key.").required(),
    key("param", Text, "The parameter that takes the last record's key, such as id[gt].").required_unless("request"),
    key("order", TEXT_MAP, "The parameters that sort by the key."),
    key("request", Text, "JSONata that puts the key in the request, in place of param and order."),
]);
