//! The OpenAPI document. The router's handlers describe themselves; this adds the routes that are
//! matched by hand, the aliases, and what all operations have in common.

mod data;

use std::sync::LazyLock;

use axum::Json;
use serde_json::{Value, json};
use utoipa::PartialSchema;
use utoipa_axum::router::OpenApiRouter;
use utoipa_axum::routes;

use super::App;
use super::extract::Caller;
use crate::error::ErrorBody;

pub(super) fn routes() -> OpenApiRouter<App> {
    OpenApiRouter::new().routes(routes!(get_openapi))
}

/// The OpenAPI document of every route.
pub fn document() -> &'static Value {
    static DOCUMENT: LazyLock<Value> = LazyLock::new(generate);
    &DOCUMENT
}

/// Gets this document.
#[utoipa::path(
    get, path = "/openapi.json", tag = "Operations",
    responses((status = OK, body = Object)),
)]
async fn get_openapi(_: Caller) -> Json<&'static Value> {
    Json(document())
}

fn generate() -> Value {
    let mut document = json!(super::routes().into_openapi());
    let schemas = document["components"]["schemas"].clone();
    document["info"] = json!({
        "title": "Culvert",
        "description": env!("CARGO_PKG_DESCRIPTION"),
        "version": env!("CARGO_PKG_VERSION"),
        "license": {"name": env!("CARGO_PKG_LICENSE"), "identifier": env!("CARGO_PKG_LICENSE")},
    });
    let components = &mut document["components"];
    components["securitySchemes"]["bearer"] =
        json!({"type": "http", "scheme": "bearer", "description": "An API token."});
    components["schemas"]["Error"] = json!(ErrorBody::schema());
    // A generated client has types of these names.
    for item in ["Account", "ApiToken"] {
        let mut former = component("schemas", &format!("List_Listed_{item}"));
        former["deprecated"] = true.into();
        components["schemas"][format!("List_{item}")] = former;
    }
    components["responses"]["Error"] = json!({
        "description": "A failure. Its `message` says what to do.",
        "content": {"application/json": {"schema": component("schemas", "Error")}},
    });
    data::describe(&mut document);
    if let Some(paths) = document["paths"].as_object_mut() {
        for (path, plural) in PLURALS {
            if let Some(item) = paths.get(path).map(|item| alias(path, item.clone())) {
                paths.entry(plural).or_insert(item);
            }
        }
        for path in CHALLENGED {
            if let Some(item) = paths.get_mut(path) {
                item["get"] = challenge(item["post"].clone());
            }
        }
        paths.sort_keys();
        paths.values_mut().flat_map(members).for_each(|operation| complete(operation, &schemas));
    }
    document
}

/// The operations of `path`, as those of its plural.
fn alias(path: &str, mut item: Value) -> Value {
    for operation in members(&mut item) {
        let id = format!("{}_plural", operation["operationId"].as_str().unwrap_or_default());
        operation["operationId"] = id.into();
        operation["description"] = format!("Another name for `{path}`.").into();
    }
    item
}

/// A webhook URL's GET, from its POST.
fn challenge(mut operation: Value) -> Value {
    let id = format!("{}_challenge", operation["operationId"].as_str().unwrap_or_default());
    operation["operationId"] = id.into();
    operation["summary"] = "Answers a provider that checks this URL with a GET.".into();
    operation["responses"] = json!({"200": {
        "description": "What the integration's `challenge` gives.",
        "content": {"application/json": {}, "text/plain": {}},
    }});
    if let Some(members) = operation.as_object_mut() {
        members.shift_remove("requestBody");
    }
    operation
}

/// Gives an operation the token and the failures of all, unless it says otherwise.
fn complete(operation: &mut Value, schemas: &Value) {
    let default = |slot: &mut Value, value: Value| {
        if slot.as_str().map_or(slot.is_null(), str::is_empty) {
            *slot = value;
        }
    };
    // No body is read as `{}`, so a body is required only if one of its members is.
    let reference =
        operation["requestBody"]["content"]["application/json"]["schema"]["$ref"].as_str();
    let body = reference.and_then(|reference| schemas.get(reference.rsplit('/').next()?));
    if body.is_some_and(|body| body["type"] == "object" && body["required"].is_null()) {
        operation["requestBody"]["required"] = false.into();
    }
    default(&mut operation["security"], json!([{"bearer": []}]));
    for response in members(&mut operation["responses"]) {
        default(&mut response["description"], "Success.".into());
    }
    for statuses in ["4XX", "5XX"] {
        default(&mut operation["responses"][statuses], component("responses", "Error"));
    }
}

fn members(object: &mut Value) -> impl Iterator<Item = &mut Value> {
    object.as_object_mut().into_iter().flat_map(|members| members.values_mut())
}

fn component(kind: &str, name: &str) -> Value {
    json!({"$ref": format!("#/components/{kind}/{name}")})
}

/// The paths that the router also serves under a plural name.
const PLURALS: [(&str, &str); 2] =
    [("/integrated-account", "/integrated-accounts"), ("/batch-request", "/batch-requests")];

/// The paths whose POST handler takes a GET too.
const CHALLENGED: [&str; 2] =
    ["/integrated-account-webhook/{id}", "/environment-integration-webhook/{environment}/{name}"];

#[cfg(test)]
mod tests {
    use std::collections::BTreeSet;

    use super::*;

    #[test]
    fn every_path_of_the_router_is_described() {
        // A router tells its paths in no other way.
        let router = format!("{:?}", axum::Router::from(crate::api::routes()));
        let served: BTreeSet<_> = router.split('"').filter(|text| text.starts_with('/')).collect();
        assert!(served.contains("/integrated-accounts"), "{served:?}");
        for path in served.iter().filter(|path| **path != "/" && !path.contains("__private__")) {
            assert!(document()["paths"][path.replace('*', "")].is_object(), "{path}");
        }
    }

    #[test]
    fn every_operation_has_a_summary_and_an_id_of_its_own() {
        let mut ids = BTreeSet::new();
        for (path, item) in document()["paths"].as_object().unwrap() {
            for (method, operation) in item.as_object().unwrap() {
                assert!(operation["summary"].is_string(), "{method} {path} has no summary");
                assert!(
                    ids.insert(operation["operationId"].as_str()),
                    "{method} {path} repeats an id"
                );
            }
        }
    }

    #[test]
    fn every_reference_resolves() {
        let text = document().to_string();
        let pointers = text.split("\"$ref\":\"#").skip(1).filter_map(|rest| rest.split('"').next());
        assert!(pointers.clone().count() > 0);
        assert_eq!(
            pointers.filter(|at| document().pointer(at).is_none()).collect::<Vec<_>>(),
            [""; 0]
        );
    }
}
