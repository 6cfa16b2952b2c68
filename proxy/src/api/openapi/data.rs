//! Describes the data routes, which have no handler in the router to describe them.

use serde_json::{Value, json};

use super::component;

/// Adds the data routes to `document`.
pub fn describe(document: &mut Value) {
    let components = &mut document["components"];
    components["parameters"] = parameters();
    components["headers"] = headers();
    components["schemas"]["RecordPage"] = page_schema();
    components["schemas"]["Explanation"] = explanation_schema();
    components["schemas"]["UnifiedMethod"] = meta_schema();

    let paths = &mut document["paths"];
    describe_passage(
        paths,
        "raw",
        "Passes a request to the provider, and its reply back, byte for byte.",
    );
    describe_passage(
        paths,
        "custom",
        "The same as `/raw`, with a JSON reply wrapped as `{\"result\": …}`.",
    );
    describe_origin(paths);
    describe_resources(paths, "proxy", &["resource"], "as the provider has it");
    describe_resources(paths, "unified", &["model", "resource"], "through a mapping");
    paths["/unified/{model}/{resource}/meta/{method}"]["get"] = operation(
        "unified_meta",
        "Gets a unified method's schemas, and its mapping with the level that set each part.",
        &["model", "resource", "method"],
        json!({"200": reply("The method.", json_content(component("schemas", "UnifiedMethod")))}),
    );
}

/// A surface that takes any request, and gives whatever the provider answers.
fn describe_passage(paths: &mut Value, surface: &str, summary: &str) {
    let failure = json!({
        "application/json": {"schema": {"anyOf": [component("schemas", "Error"), {}]}},
        "*/*": {},
    });
    let failure = reply("Culvert's failure, or the provider's.", failure);
    for method in ["get", "head", "post", "put", "patch", "delete", "options"] {
        let responses = json!({
            "2XX": reply("The provider's reply.", json!({"*/*": {}})),
            "3XX": reply("The provider's redirect, which is not followed.", json!({"*/*": {}})),
            "4XX": failure,
            "5XX": failure,
        });
        let mut operation = operation(
            &format!("{surface}_{method}"),
            summary,
            &["path", "culvert_explain"],
            responses,
        );
        if matches!(method, "post" | "put" | "patch") {
            operation["requestBody"] = request_body();
        }
        paths[format!("/{surface}/{{path}}")][method] = operation;
    }
}

/// The token names the account here, and the path starts elsewhere.
fn describe_origin(paths: &mut Value) {
    let summary =
        "The same as `/raw`, from the root of the provider's host, for a token with `sdk`.";
    describe_passage(paths, "origin", summary);
    let operations = paths["/origin/{path}"].as_object_mut().into_iter().flatten();
    for (_, operation) in operations {
        operation["parameters"] = ["origin_path", "culvert_explain"]
            .iter()
            .map(|name| component("parameters", name))
            .collect();
    }
}

/// A surface with the methods of resources, whose path has the variables `names`.
fn describe_resources(paths: &mut Value, surface: &str, names: &[&str], how: &str) {
    let base = names.iter().fold(format!("/{surface}"), |path, name| format!("{path}/{{{name}}}"));
    // OpenAPI cannot tell `{id}` from `{method}` in one place, so a path has just one of the names.
    let methods: [(_, _, _, _, &[&str]); 7] = [
        (
            "get",
            "",
            "list",
            "Lists a resource",
            &["limit", "next_cursor", "delta_cursor", "culvert_ignore_limit"],
        ),
        ("post", "", "create", "Creates a record", &[]),
        ("get", "/{id}", "get", "Gets a record", &["id"]),
        ("patch", "/{id}", "update", "Updates a record", &["id"]),
        ("put", "/{id}", "update_by_put", "Updates a record, just as PATCH does", &["id"]),
        ("delete", "/{id}", "delete", "Deletes a record", &["id"]),
        ("post", "/{id}", "call", "Calls a method that the integration defines", &["method_as_id"]),
    ];
    for (http_method, rest, name, summary, own) in methods {
        let answer = match name {
            "list" => json!({
                "application/json": {"schema": {"anyOf": [component("schemas", "RecordPage"), component("schemas", "Explanation")]}},
                "application/x-ndjson": {},
            }),
            _ => json_content(json!({})),
        };
        let description = match name {
            "list" => {
                "A page of records. With 202 it is empty, and its cursor waits for the provider's job."
            }
            "delete" => "The record's `id`.",
            "call" => "A record or, where the method is paged, a page.",
            _ => "The record.",
        };
        let mut parameters =
            [names, own, &["culvert_response_format", "culvert_exclude_fields", "culvert_explain"]]
                .concat();
        if surface == "unified" {
            parameters.extend(["culvert_ignore_remote_data", "culvert_include", "remote_query"]);
        }
        let mut operation = operation(
            &format!("{surface}_{name}"),
            &format!("{summary}, {how}."),
            &parameters,
            json!({"2XX": reply(description, answer)}),
        );
        operation["description"] = match surface {
            "unified" => "Other query parameters go through the method's `query_mapping`.",
            _ => "Other query parameters go to the provider.",
        }
        .into();
        if matches!(http_method, "post" | "put" | "patch") {
            operation["requestBody"] = request_body();
        }
        paths[format!("{base}{rest}")][http_method] = operation;
    }
}

fn operation(id: &str, summary: &str, parameters: &[&str], responses: Value) -> Value {
    let names = parameters.iter().chain(&["integrated_account_id", "x-integrated-account-id"]);
    json!({
        "tags": ["Data"],
        "summary": summary,
        "operationId": id,
        "parameters": names.map(|name| component("parameters", name)).collect::<Value>(),
        "responses": responses,
    })
}

fn request_body() -> Value {
    json!({"description": "What the provider, or the mapping, takes.", "content": json_content(json!({}))})
}

fn reply(description: &str, content: Value) -> Value {
    let headers = RATE_LIMIT_HEADERS.iter().map(|(name, _)| (*name, component("headers", name)));
    json!({"description": description, "headers": Value::from_iter(headers), "content": content})
}

fn json_content(schema: Value) -> Value {
    json!({"application/json": {"schema": schema}})
}

fn parameters() -> Value {
    let parameter = |place, name, schema: Value, description| {
        let parameter = json!({
            "name": name,
            "in": place,
            "required": place == "path",
            "description": description,
            "schema": schema,
        });
        (name, parameter)
    };
    let (text, flag) = (|| json!({"type": "string"}), || json!({"type": "boolean"}));
    let path = |name, description| parameter("path", name, text(), description);
    let query = |name, schema, description| parameter("query", name, schema, description);
    let mut parameters = Value::from_iter([
        path("path", "A path under the provider's base URL. Its slashes are not escaped."),
        (
            "origin_path",
            path("path", "A path on the provider's host. Its slashes are not escaped.").1,
        ),
        path("model", "A unified model, such as `crm`."),
        path("resource", "A resource, such as `contacts`."),
        path(
            "method",
            "`list`, `get`, `create`, `update`, `delete`, or one that the integration defines.",
        ),
        path("id", "The record's id."),
        ("method_as_id", path("id", "The method's name.").1),
        query(
            "integrated_account_id",
            text(),
            "The account, unless the header or the token names it.",
        ),
        parameter(
            "header",
            "x-integrated-account-id",
            text(),
            "The account, unless the query or the token names it.",
        ),
        query("limit", json!({"type": "integer", "minimum": 1}), "The most records to return."),
        query("next_cursor", text(), "From the page before. It holds that call's filters too."),
        query(
            "delta_cursor",
            text(),
            "From the last page of an earlier sync, for the changes since.",
        ),
        query(
            "culvert_ignore_limit",
            flag(),
            "Returns the provider's whole page, whatever `limit` is.",
        ),
        query(
            "culvert_explain",
            flag(),
            "For an admin: sends nothing, and answers the request that would be sent. The reply is then an `Explanation`, in place of the one described here.",
        ),
        query("culvert_include", text(), "Sensitive fields to give, with commas between."),
        query("culvert_ignore_remote_data", flag(), "Leaves `remote_data` out of each record."),
        query(
            "culvert_exclude_fields",
            text(),
            "Fields to leave out of each record, with commas between.",
        ),
        query(
            "culvert_response_format",
            json!({"type": "string", "enum": ["json", "raw", "stream"], "default": "json"}),
            "`json` gives the reply described here, `raw` gives the provider's as it came, and `stream` gives a list as NDJSON.",
        ),
        query(
            "remote_query",
            json!({"type": "object"}),
            "Parameters for the provider, around the mapping.",
        ),
    ]);
    parameters["remote_query"]["style"] = "deepObject".into();
    parameters["remote_query"]["explode"] = true.into();
    parameters
}

fn headers() -> Value {
    let schema = json!({"type": "integer", "minimum": 0});
    let header = |(name, about)| (name, json!({"description": about, "schema": schema}));
    RATE_LIMIT_HEADERS.into_iter().map(header).collect()
}

fn page_schema() -> Value {
    json!({
        "type": "object",
        "description": "A page of records. A mapping's `envelope` can rename these members.",
        "required": ["result", "next_cursor", "result_count"],
        "properties": {
            "result": {"type": "array", "items": {}},
            "next_cursor": {"type": ["string", "null"], "description": "Pass this as `next_cursor` for the next page. Null at the end."},
            "result_count": {"type": "integer", "minimum": 0},
            "delta_cursor": {"type": "string", "description": "On the last page of a list of changes. The next sync starts from it."},
        },
    })
}

fn explanation_schema() -> Value {
    let text = json!({"type": "string"});
    json!({
        "type": "object",
        "description": "The reply to a call with `culvert_explain=true`. Each secret is `[redacted]`.",
        "required": ["request", "sent", "notes"],
        "properties": {
            "request": {
                "type": ["object", "null"],
                "description": "The request that would be sent. Null while a job's next poll is not due.",
                "required": ["method", "url", "headers", "body"],
                "properties": {
                    "method": text,
                    "url": text,
                    "headers": {"type": "object", "additionalProperties": text},
                    "body": {"description": "JSON as its value, other text as a string, and null for none."},
                },
            },
            "sent": {
                "type": "array",
                "description": "The reads that `before` steps really made.",
                "items": {"type": "object", "properties": {"method": text, "url": text, "status": {"type": ["integer", "null"]}}},
            },
            "notes": {"type": "array", "items": text, "description": "What else a real call would do, and what is not shown."},
        },
    })
}

fn meta_schema() -> Value {
    let schema = |of| json!({"type": ["object", "null"], "description": format!("The JSON Schema of {of}.")});
    json!({
        "type": "object",
        "required": ["model", "resource", "method", "integration", "fields", "mapping"],
        "properties": {
            "model": {"type": "string"},
            "resource": {"type": "string"},
            "method": {"type": "string"},
            "integration": {"type": "string"},
            "description": {"type": ["string", "null"]},
            "schema": schema("a record"),
            "query_schema": schema("the query"),
            "body_schema": schema("the body"),
            "parameters": {"type": ["array", "null"], "items": {"type": "string"}, "description": "The query parameters that the mapping reads, if that can be told."},
            "fields": {"type": "object", "description": "Each field of a record, with the highest level that writes it."},
            "mapping": {"type": "object", "description": "Each part of the mapping, as a list of `{level, value}`."},
        },
    })
}

const RATE_LIMIT_HEADERS: [(&str, &str); 3] = [
    ("ratelimit-limit", "How many calls the provider's window allows, if it told."),
    ("ratelimit-remaining", "How many of them are left."),
    ("ratelimit-reset", "Seconds from now until the window ends."),
];
