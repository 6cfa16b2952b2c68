//! The top of an integration file and of an override, and their small tables.

use super::Type::*;
use super::{TEXT_MAP, TEXTS, Table, auth, form, key, pagination, resource, unified, webhook};

#[rustfmt::skip]
pub(crate) static FILE: Table = Table::new("integration", &[
    key("name", Text, "The name that accounts use. A file with the name of a shipped one replaces it.").required(),
    key("label", Text, "The name that people see."),
    key("description", Text, "What the provider is."),
    key("base_url", Text, "The address that paths start at. A template, such as https://{{subdomain}}.acme.example/api.").required(),
    key("allowed_hosts", TEXTS, "Where credentials may go: api.example.com or *.example.com. By default, the hosts that the file writes."),
    key("download_hosts", TEXTS, "The hosts from which a job's result may be fetched, without the credential."),
    key("fields", Map(&Either(&[Keys(&FIELD), Json("null")])), "What an account gives in its context, by name."),
    key("headers", TEXT_MAP, "Headers of every request. Each value is a template, and cannot name a secret."),
    key("http_version", Choice(&["auto", "1.1", "HTTP/1.1"]), "1.1 keeps the provider off HTTP/2. Default: auto."),
    key("auth", List(&ByType(&auth::AUTH)), "An authentication method, or a list of them.").required(),
    key("pagination", Either(&[pagination::TYPE_ALONE, ByType(&pagination::OF_FILE)]), "How the provider splits a list. It is the default of every list method."),
    key("missing_list", resource::MISSING_LIST, "What a reply with nothing at response_path means: an error, or an empty page."),
    key("rate_limit", Keys(&RATE_LIMIT), "What the usual headers do not tell about the provider's rate limits."),
    key("error", Text, "JSONata over {status, headers, body} that finds failures. It gives nothing for a success, or else true, a message or {status, message}."),
    key("health", List(&Keys(&resource::METHOD)), "A request that shows whether a credential works. Of a list, one must succeed."),
    key("form", Keys(&form::FORM), "What a customer is asked after connecting."),
    key("webhook", Keys(&webhook::WEBHOOK), "How the provider's webhooks are verified and turned into events."),
    key("resources", Map(&Keys(&resource::RESOURCE)), "The provider's endpoints, by resource. One named * serves any other name."),
    key("unified", Map(&Map(&Keys(&unified::RESOURCE))), "Mappings to unified models, by model, resource and method."),
]);

#[rustfmt::skip]
pub(crate) static OVERRIDE: Table = Table::new("override", &[
    key("integration_override", Keys(&INTEGRATION_OVERRIDE), "Adds or changes the provider's resources."),
    key("unified_model_override", Map(&Map(&Keys(&unified::RESOURCE))), "Adds or changes unified methods, by model, resource and method."),
]);

#[rustfmt::skip]
pub(crate) static INTEGRATION_OVERRIDE: Table = Table::new("integration_override", &[
    key("resources", Partial(&Map(&Keys(&resource::RESOURCE))), "Resources by name. Each is merged, key by key, into the one of the level below."),
]);

#[rustfmt::skip]
pub(crate) static FIELD: Table = Table::new("field", &[
    key("label", Text, "The name that people see."),
    key("help_text", Text, "Where to find the value."),
    key("placeholder", Text, "An example of the value."),
    key("secret", Flag, "Whether the value is secret. By default it is if auth sends it as a credential, or if it has a usual name for one."),
    key("required", Flag, "Whether an account is refused without it. Default: true."),
    key("default", Any, "The value of an account that gives none."),
]);

#[rustfmt::skip]
pub(crate) static RATE_LIMIT: Table = Table::new("rate_limit", &[
    key("limited", Text, "JSONata over {status, headers, body} that is true for a rate-limited reply."),
    key("headers", Keys(&WINDOW), "How to read headers that Culvert does not know."),
    key("windows", List(&Keys(&WINDOW)), "Several windows, in place of headers. The one with the least left is reported."),
    key("quota", Keys(&QUOTA), "A published limit. Culvert reports it, and does not enforce it."),
]);

#[rustfmt::skip]
pub(crate) static WINDOW: Table = Table::new("rate_limit_window", &[
    key("limit", Text, "JSONata for the number of requests that the window allows."),
    key("remaining", Text, "JSONata for the number of requests that are left."),
    key("reset", Text, "JSONata for when the window resets."),
]);

#[rustfmt::skip]
pub(crate) static QUOTA: Table = Table::new("quota", &[
    key("requests", Positive, "The number of requests.").required(),
    key("per", Duration, "The length of the window, such as 10s or minute.").required(),
]);
