//! The keys of `form`.

use super::Type::*;
use super::{OBJECT, TEXTS, Table, Tagged, key};

#[rustfmt::skip]
pub(crate) static FORM: Table = Table::new("form", &[
    key("type", Choice(&["form"]), "Always form. It may be left out."),
    key("config", Keys(&CONFIG), "The form's heading and fields.").required(),
]).with(&[&RULES]);

#[rustfmt::skip]
pub(crate) static CONFIG: Table = Table::new("form_config", &[
    key("title", Text, "The page's heading."),
    key("description", Text, "A sentence under the heading."),
    key("fields", List(&ByType(&FIELD)), "The questions, in order.").required(),
]).with(&[&RULES]);

#[rustfmt::skip]
static RULES: Table = Table::new("form_rules", &[
    key("validate", Text, "JSONata over the answers that gives nothing, or [{field, message}]."),
    key("transform", Text, "JSONata that gives what is saved in place of the answers."),
]);

static FIELD: Tagged = Tagged {
    name: "form_field",
    variants: &[
        ("single_select", &SELECT),
        ("multi_select", &SELECT),
        ("text", &INPUT),
        ("password", &SHARED),
        ("checkbox", &INPUT),
        ("hidden", &INPUT),
    ],
    untagged: None,
};

#[rustfmt::skip]
pub(crate) static SHARED: Table = Table::new("form_field_shared", &[
    key("name", Text, "The member of the account's context that gets the answer.").required(),
    key("type", Text, "The kind of control."),
    key("label", Text, "The name that people see."),
    key("help_text", Text, "A sentence under the label."),
    key("placeholder", Text, "An example of the answer."),
    key("required", Flag, "Whether the form is refused without an answer. Default: false."),
    key("depends_on", TEXTS, "Earlier fields that must have an answer first."),
    key("disabled_text", Text, "What is shown until they have one."),
]);

#[rustfmt::skip]
pub(crate) static INPUT: Table = Table::new("form_input", &[
    key("default", Any, "A template for the first answer, or for the value of a hidden field."),
]).with(&[&SHARED]);

#[rustfmt::skip]
pub(crate) static SELECT: Table = Table::new("form_select", &[
    key("data_source", Keys(&DATA_SOURCE), "The call that gives the options."),
    key("options", Either(&[Keys(&OPTION_PATHS), Array(&Either(&[Text, Keys(&OPTION)]))]), "With a data source, paths in each of its records. Without one, the list of options."),
    key("high_cardinality", Flag, "Load one page of options at first, and more on request."),
]).with(&[&SHARED]);

#[rustfmt::skip]
pub(crate) static DATA_SOURCE: Table = Table::new("data_source", &[
    key("type", Choice(&["unified", "proxy"]), "Whether the resource is a unified one or the provider's own."),
    key("resource", Text, "The provider's resource, or model/resource.").required(),
    key("method", Text, "Its method. Default: list."),
    key("query", OBJECT, "The query. Its templates read the context, earlier answers and search."),
]);

#[rustfmt::skip]
pub(crate) static OPTION_PATHS: Table = Table::new("option_paths", &[
    key("value", Path, "What is saved. Default: id."),
    key("label", Path, "What is shown. Default: name."),
    key("subText", Path, "A second line to show."),
    key("parent", Path, "The value of the option above this one, which makes a tree."),
]);

#[rustfmt::skip]
pub(crate) static OPTION: Table = Table::new("option", &[
    key("value", Text, "What is saved.").required(),
    key("label", Text, "What is shown. Default: the value."),
]);
