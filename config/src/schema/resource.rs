//! The keys under `resources`.

use super::Type::{self, *};
use super::{OBJECT, TEXT_MAP, TEXTS, Table, key, pagination};

#[rustfmt::skip]
pub(crate) static RESOURCE: Table = Table {
    others: Some(Either(&[Keys(&NAMED_METHOD), Json("null")])),
    ..Table::new("resource", &[
        key("description", Text, "What the records are."),
        key("tags", TEXTS, "Groups of resources, by which an MCP URL can choose its tools."),
        key("list", Keys(&NAMED_METHOD), "Serves GET /proxy/{resource}. Any other name than these five is called with POST /proxy/{resource}/{name}."),
        key("get", Keys(&NAMED_METHOD), "Serves GET /proxy/{resource}/{id}."),
        key("create", Keys(&NAMED_METHOD), "Serves POST /proxy/{resource}."),
        key("update", Keys(&NAMED_METHOD), "Serves PATCH /proxy/{resource}/{id}."),
        key("delete", Keys(&NAMED_METHOD), "Serves DELETE /proxy/{resource}/{id}."),
    ])
};

/// `replace` is spent when levels are merged, before the method is read.
#[rustfmt::skip]
static NAMED_METHOD: Table = Table::new("resource_method", &[
    key("replace", Json("boolean"), "In an override, drops what the levels below say of this method."),
]).with(&[&METHOD]);

#[rustfmt::skip]
pub(crate) static METHOD: Table = Table::new("method", &[
    key("id_field", Text, "The member of the caller's body that gets the id, where the path has no place for it."),
    key("response_path", Path, "Where the reply has the record or the list, such as data.items."),
    key("response_format", Choice(&["json", "ndjson", "xml", "csv"]), "The reply's format, whatever its content type says."),
    key("response_charset", Text, "The reply's charset, such as windows-1252, whatever its content type says."),
    key("response_shape", Choice(&["list", "single", "values"]), "What an object means where a list should be: an error (list), the only record (single), or records by key (values)."),
    key("response_key_field", Text, "With response_shape: values, the field in which each record gets its key."),
    key("response_transform", Text, "JSONata that rewrites each page before its records are found."),
    key("csv", Keys(&CSV), "The dialect of a CSV reply, where it cannot be detected."),
    key("pagination", Either(&[pagination::TYPE_ALONE, ByType(&pagination::OF_METHOD)]), "With a type, replaces the file's pagination. Without one, changes single keys of it."),
    key("job", Keys(&JOB), "The request only submits a job, whose result is the list."),
    key("empty_on", List(&Number), "Statuses by which the provider means an empty list, such as 404."),
    key("missing_list", MISSING_LIST, "What a reply with nothing at response_path means: an error, or an empty page."),
    key("error", Text, "JSONata that finds failures, in place of the file's error rule."),
    key("description", Text, "What the method does. A method with a description is an MCP tool."),
    key("query_schema", OBJECT, "The JSON Schema of the query."),
    key("body_schema", OBJECT, "The JSON Schema of the body."),
]).with(&[&REQUEST]);

#[rustfmt::skip]
pub(crate) static REQUEST: Table = Table::new("request", &[
    key("method", Choice(&["GET", "POST", "PUT", "PATCH", "DELETE", "HEAD"]), "The HTTP method. Default: GET, or POST with graphql."),
    key("path", Text, "A path under base_url, or a whole URL. A template, such as /orders/{{id}}.").required_unless("graphql"),
    key("query", OBJECT, "Query parameters, whose values are templates."),
    key("headers", TEXT_MAP, "Headers, whose values are templates."),
    key("body", Any, "A value or a text with templates. Without it, a resource's method sends the caller's body."),
    key("body_format", Choice(&["json", "form", "xml", "multipart", "text"]), "How the body is written. Default: json."),
    key("graphql", Keys(&GRAPHQL), "A GraphQL operation, in place of body."),
]);

#[rustfmt::skip]
pub(crate) static GRAPHQL: Table = Table::new("graphql", &[
    key("query", Text, "The operation. It takes no templates.").required(),
    key("variables", Any, "Its variables, whose values are templates."),
]);

#[rustfmt::skip]
pub(crate) static CSV: Table = Table::new("csv", &[
    key("skip_rows", Number, "How many lines stand above the header."),
    key("delimiter", Text, "What separates fields: tab, or one ASCII sign."),
    key("quoting", Flag, "Whether quotes enclose a field, as in RFC 4180."),
]);

#[rustfmt::skip]
pub(crate) static JOB: Table = Table::new("job", &[
    key("keep", TEXT_MAP, "Values for {{job.NAME}}. Each is JSONata, and comes from the first reply that has it."),
    key("poll", Keys(&JOB_REQUEST), "The request that asks how the job stands.").required(),
    key("ready", Text, "JSONata that is true when a poll says that the job is done. Default: any success but a 202."),
    key("failed", Text, "JSONata that gives true or a message when a reply says that the job has failed."),
    key("result", Keys(&JOB_REQUEST), "The request for the records, if the poll does not give them."),
    key("interval", Duration, "The time between polls. Default: 1s."),
    key("wait", Duration, "How long one call polls before it answers 202. Default: 20s."),
    key("timeout", Duration, "How long after its submission a job is given up. Default: 6h."),
]);

#[rustfmt::skip]
pub(crate) static JOB_REQUEST: Table = Table::new("job_request", &[
    key("url", Text, "JSONata that finds a URL in the reply before, such as headers.location. It stands alone."),
    key("path", Text, "A path under base_url, or a whole URL. A template, such as /exports/{{job.id}}."),
]).with(&[&REQUEST]);

pub(super) const MISSING_LIST: Type = Choice(&["error", "empty"]);
