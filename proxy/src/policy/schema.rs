//! The keys of a policy's document, for its parser and for editors.

use culvert_config::schema::Type::{self, *};
use culvert_config::schema::{Table, document, key};
use serde_json::Value;

/// The JSON Schema of a policy.
pub(crate) fn json_schema() -> Value {
    document("Culvert policy", "What a caller may do with an account.", &SAVED_POLICY)
}

#[rustfmt::skip]
pub(super) static POLICY: Table = Table::new("policy", &[
    key("mode", Choice(&["enforce", "report"]), "With report, every call is allowed, and those that would be refused are recorded. Default: enforce.").not_null(),
    key("allow", List(&ByKey(&RULES)), "The rules. What no rule allows is refused.").required(),
]);

/// What `GET /policy/{name}` gave may be saved again.
#[rustfmt::skip]
static SAVED_POLICY: Table = Table::new("saved_policy", &[
    key("name", Json("string"), "The policy's name. It must be the one that the policy is saved under.").not_null(),
    key("environment_id", Json("string"), "The policy's environment. It must be the one that the policy is saved in.").not_null(),
    key("version", Any, "Set by Culvert, and ignored when the policy is saved."),
    key("created_by", Any, "Set by Culvert, and ignored when the policy is saved."),
    key("created_at", Any, "Set by Culvert, and ignored when the policy is saved."),
]).with(&[&POLICY]);

/// The kinds of rule. The first key of each tells the kind.
pub(super) static RULES: [&Table; 3] = [&RESOURCE_RULE, &PATH_RULE, &EVENTS_RULE];

#[rustfmt::skip]
static RESOURCE_RULE: Table = Table::new("resource_rule", &[
    key("resource", TEXTS, "model/resource, or a provider's resource. * is any text, as in hris/*.").not_null(),
    key("methods", List(&Either(&[Words(&super::parse::STANDARD_METHODS), Text])), "The methods that are allowed: list, get, create, update, delete or the integration's own. Default: all.").not_null(),
    key("parameters", TEXTS, "Query parameters that are allowed though they name no visible field.").not_null(),
]).with(&[&ANY_RULE, &RECORD_LIMITS]);

#[rustfmt::skip]
static PATH_RULE: Table = Table::new("path_rule", &[
    key("path", TEXTS, "A path of /raw and /custom. * stays within a segment, and ** is any number of segments.").not_null(),
    key("http_methods", List(&Either(&[Choice(&HTTP_METHODS), Words(&["*"])])), "The HTTP methods that are allowed. GET includes HEAD. Default: all.").not_null(),
]).with(&[&ANY_RULE]);

#[rustfmt::skip]
static EVENTS_RULE: Table = Table::new("events_rule", &[
    key("events", TEXTS, "Names of providers' events, such as bamboohr:*. Only an account's policy decides on these.").not_null(),
]).with(&[&ANY_RULE, &RECORD_LIMITS]);

#[rustfmt::skip]
static ANY_RULE: Table = Table::new("rule", &[
    key("integration", TEXTS, "The integrations that the rule is for. Default: all.").not_null(),
]);

#[rustfmt::skip]
static RECORD_LIMITS: Table = Table::new("record_limits", &[
    key("fields", TEXTS, "The only fields that go out, and that a write may send. Dotted names reach into objects and lists.").not_null(),
    key("hash", TEXTS, "Fields that go out as a keyed hash, which is stable within an account.").not_null(),
    key("where", Text, "JSONata on the finished record. One that fails it is left out of a list, and is 404 by id.").not_null(),
]);

pub(super) const HTTP_METHODS: [&str; 7] =
    ["GET", "HEAD", "POST", "PUT", "PATCH", "DELETE", "OPTIONS"];
const TEXTS: Type = List(&Text);
