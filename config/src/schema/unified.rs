//! The keys under `unified`.

use super::Type::*;
use super::mapping::MAPPING;
use super::{OBJECT, Table, key};

#[rustfmt::skip]
pub(super) static RESOURCE: Table = Table {
    others: Some(Keys(&METHOD)),
    ..Table::new("unified_resource", &[
        key("list", Keys(&METHOD), "Serves GET /unified/{model}/{resource}.").not_null(),
        key("get", Keys(&METHOD), "Serves GET /unified/{model}/{resource}/{id}.").not_null(),
        key("create", Keys(&METHOD), "Serves POST /unified/{model}/{resource}.").not_null(),
        key("update", Keys(&METHOD), "Serves PATCH /unified/{model}/{resource}/{id}.").not_null(),
        key("delete", Keys(&METHOD), "Serves DELETE /unified/{model}/{resource}/{id}.").not_null(),
    ])
};

#[rustfmt::skip]
pub(crate) static METHOD: Table = Table::new("unified_method", &[
    key("resource", Either(&[Text, Array(&Keys(&CASE)), Keys(&COMPUTED_RESOURCE)]), "The provider's resource: a name, cases of which the first that fits serves, or {expression}. Default: the unified name.").not_null(),
    key("method", Text, "The provider's method. Default: the unified method's name.").not_null(),
    key("query_mapping", MAPPING, "Gives the provider's query. JSONata, or a table of fields."),
    key("request_body_mapping", MAPPING, "Gives the provider's body. JSONata, or a table of fields. Without it, the body passes as it is."),
    key("response_mapping", MAPPING, "Gives the unified record from the provider's, which is response. JSONata, or a table of fields."),
    key("filter", Text, "JSONata that keeps the provider's records for which it is true."),
    key("reshape", MAPPING, "Sees the finished record as response, and replaces it."),
    key("envelope", Keys(&ENVELOPE), "Renames the members around a list."),
    key("before", List(&Keys(&STEP)), "Steps that run before the call."),
    key("reuse_request", Either(&[Flag, Array(&Text)]), "Later pages reuse the first one's request, and skip the before steps. A list names steps whose values they keep."),
    key("details", Keys(&DETAILS), "Reads a list's records again in full, many at a time."),
    key("after", List(&Keys(&STEP)), "Steps that run for each record."),
    key("description", Text, "What the method does."),
    key("query_schema", OBJECT, "The JSON Schema of the query. A parameter that breaks it is a 400.").not_null(),
    key("body_schema", OBJECT, "The JSON Schema of the body.").not_null(),
    key("replace", Flag, "In an override, drops what the levels below say of this method."),
]);

#[rustfmt::skip]
pub(crate) static CASE: Table = Table::new("resource_case", &[
    key("resource", Text, "The provider's resource.").required(),
    key("query_param", Text, "A parameter that the call must have."),
    key("query_param_value", Text, "The value that it must have."),
]);

#[rustfmt::skip]
pub(crate) static COMPUTED_RESOURCE: Table = Table::new("computed_resource", &[
    key("expression", Text, "JSONata that gives the name of the provider's resource.").required(),
]);

#[rustfmt::skip]
pub(crate) static ENVELOPE: Table = Table::new("envelope", &[
    key("result", Text, "The name of the records.").not_null(),
    key("next_cursor", Text, "The name of the cursor. A dotted name nests, and null leaves it out."),
    key("result_count", Text, "The name of the count. A dotted name nests, and null leaves it out."),
    key("extra", OBJECT, "Fixed members to add."),
    key("cursor_param", Text, "Another name for the parameter next_cursor."),
    key("limit_param", Text, "Another name for the parameter limit."),
]);

#[rustfmt::skip]
pub(crate) static STEP: Table = Table::new("step", &[
    key("name", Text, "The step's value is steps.NAME from then on.").required(),
    key("run_if", Text, "JSONata. The step is skipped unless it is true."),
    key("request", Keys(&STEP_REQUEST), "A call to one of the file's resources.").required_unless("expression"),
    key("expression", Text, "JSONata that gives the step's value, in place of a request."),
    key("loop_on", Any, "Gives a list. The request is made for each item of it."),
]);

#[rustfmt::skip]
pub(crate) static STEP_REQUEST: Table = Table::new("step_request", &[
    key("id", Any, "The record's id. JSONata, or a template if it holds {{."),
    key("loop_on", Any, "Gives a list. The request is made for each item of it."),
]).with(&[&CALL]);

#[rustfmt::skip]
pub(crate) static CALL: Table = Table::new("call", &[
    key("resource", Text, "One of the provider's resources.").required(),
    key("method", Text, "Its method. Default: get with an id, and list without."),
    key("query", Any, "The query. JSONata, or a table of templates."),
    key("body", Any, "The body. JSONata, or a table of templates."),
]);

#[rustfmt::skip]
pub(crate) static DETAILS: Table = Table::new("details", &[
    key("run_if", Text, "JSONata. Unless it is true, the list's own records serve."),
    key("request", Keys(&CALL), "The call that reads the records. It sees their ids as ids.").required(),
    key("response_path", Path, "Where its value has the records."),
    key("id_path", Path, "Where a listed record has its id. Default: id."),
    key("response_id_path", Path, "Where a record of the second reply has its id. Default: id_path."),
    key("max_ids", Positive, "The most ids in one request. Default: 100."),
    key("deleted", Text, "JSONata that gives the ids that no longer exist. They are left out of the list."),
    key("optional", Flag, "A record that the second reply lacks goes on as it was listed, and is no error."),
]);
