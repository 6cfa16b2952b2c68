//! The keys of a table of fields.

use super::Type::{self, *};
use super::{OBJECT, Table, key};

pub(super) const MAPPING: Type = Either(&[STRING, Map(&EXPRESSION_OR_FIELD)]);
static EXPRESSION_OR_FIELD: Type = Either(&[STRING, Keys(&FIELD)]);
const STRING: Type = Json("string");

#[rustfmt::skip]
pub(crate) static FIELD: Table = Table::new("mapped_field", &[
    key("from", STRING, "JSONata that gives the value.").not_null(),
    key("fields", Map(&EXPRESSION_OR_FIELD), "A table of fields to run on each item. The result is a list.").not_null(),
    key("format", List(&Either(&[Words(FORMATS), Keys(&FORMAT_WITH_SETTING)])), "A conversion, or a list of them in order.").not_null(),
    key("translate", Either(&[OBJECT, Array(&Json("array"))]), "Replaces values: a table of words, or rows whose last cell is the result.").not_null(),
    key("default", Any, "The value in place of null or nothing. Alone, it is a constant."),
    key("required", Json("boolean"), "Null or nothing is an error.").not_null(),
    key("sensitive", Either(&[Json("boolean"), Array(&STRING)]), "The field is given only if culvert_include names it. A list has its paths in the provider's record.").not_null(),
]);

#[rustfmt::skip]
pub(crate) static FORMAT_WITH_SETTING: Table = Table::new("format", &[
    key("truncate", Json("integer"), "Cuts text to this length.").not_null(),
    key("convert_date", Keys(&DATE_CONVERSION), "Converts a date, as $convertDate does.").not_null(),
]);

#[rustfmt::skip]
static DATE_CONVERSION: Table = Table::new("date_conversion", &[
    key("from", STRING, "The format that the date has."),
    key("to", STRING, "The format to give it."),
    key("from_zone", STRING, "The time zone of a date that names none."),
    key("to_zone", STRING, "The time zone of the result."),
]);

/// The formats that take no setting.
pub(crate) const FORMATS: &[&str] = &[
    "string",
    "number",
    "integer",
    "boolean",
    "lowercase",
    "uppercase",
    "trim",
    "capitalize",
    "strip_html",
    "date",
    "datetime",
];
