//! Enterprise protocols, mostly on the examples of docs/protocols.md.

mod body;
mod csrf;
mod downloads;
mod jobs;
mod logins;
mod odata;

use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};

use crate::support::*;

/// A password with the syntax of every format in it.
const PASSWORD: &str = r#"made-up</a>&b="c'\é]]>"#;
const PASSWORD_IN_XML: &str = r"made-up&lt;/a&gt;&amp;b=&quot;c&apos;\é]]&gt;";

/// The example of the manual that holds `mark`.
fn example(mark: &str) -> &'static str {
    example_in(include_str!("../../docs/protocols.md"), mark)
}

/// The YAML block of `page` that holds `mark`.
pub fn example_in(page: &'static str, mark: &str) -> &'static str {
    let mut blocks = page.split("```yaml\n").skip(1).filter_map(|rest| rest.split("```").next());
    blocks.find(|block| block.contains(mark)).unwrap()
}

async fn start(provider: &Provider, file: &str, context: Value) -> (Culvert, Account) {
    let culvert = Culvert::builder().integration(acme(provider, file)).start();
    let account = culvert.account("acme", context).await;
    (culvert, account)
}

/// What `culvert check --strict` says of a file with these keys.
fn check(rest: &str) -> Result<String, String> {
    let has_auth = rest.lines().any(|line| line.starts_with("auth:"));
    let auth = if has_auth { "" } else { "auth: {type: none}" };
    let dir = tempfile::tempdir().unwrap();
    let file = format!("name: acme\nbase_url: https://api.acme.example\n{auth}\n{rest}");
    std::fs::write(dir.path().join("acme.yaml"), file).unwrap();
    run(binary().args(["check", "--strict"]).arg(dir.path()), "")
}

/// A token that may see only the ids in the lists of `resource`.
async fn token_for_ids(culvert: &Culvert, resource: &str) -> String {
    let policy = json!({"allow": [{"resource": resource, "methods": ["list"], "fields": ["id"]}]});
    assert!(culvert.call("PUT", "/policy/ids").json(&policy).await.status < 300);
    let token = culvert.token(json!({"role": "read", "policy": "ids"})).await;
    token["token"].as_str().unwrap().to_owned()
}

/// Each request's method and target.
fn requests(provider: &Provider) -> Vec<String> {
    provider.seen().iter().map(|seen| format!("{} {}", seen.method, seen.target)).collect()
}

/// A number that a test and its provider share.
#[derive(Clone, Default)]
struct Counter(Arc<AtomicUsize>);

impl Counter {
    fn next(&self) -> usize {
        self.0.fetch_add(1, Ordering::SeqCst) + 1
    }

    fn get(&self) -> usize {
        self.0.load(Ordering::SeqCst)
    }
}

#[test]
fn every_example_passes_a_strict_check() {
    let blocks = include_str!("../../docs/protocols.md").split("```yaml\n").skip(1);
    for block in blocks.filter_map(|rest| rest.split("```").next()) {
        check(block).unwrap_or_else(|said| panic!("{said}\n{block}"));
    }
}

#[test]
fn a_mistake_in_these_keys_is_named() {
    let list = |keys: &str| format!("resources: {{a: {{list: {{path: /a, {keys}}}}}}}");
    let login = |keys: &str| format!("auth: {{type: token_exchange, {keys}}}");
    let steps = "before: [{name: a, request: {path: /a}}]";
    for (file, cause) in [
        ("auth: {type: none, body: {token: '{{key}}'}}".into(), "unknown key `token`"),
        ("auth: {type: none, body: {xml: {'s:a.b': '{{key}}'}}}".into(), "without prefixes"),
        ("auth: {type: none, body: {xml: {root: '{{key}}'}}}".into(), "from the root down"),
        ("auth: {type: none, csrf: {path: /, refused_on: 500}}".into(), "400 to 499"),
        (
            "auth: {type: saml2_bearer, token_url: 'https://a.example'}".into(),
            "`assertion` is missing",
        ),
        (login("request: {path: /a}, token_path: a, token_header: b"), "only one of"),
        (login(&format!("{steps}, request: {{path: '/{{{{steps.b.body}}}}'}}")), "earlier step"),
        (login(&format!("{steps}, request: {{path: 'https://{{{{steps.a.body}}}}/a'}}")), "host"),
        (list("job: {poll: {path: '/{{job.id}}'}}"), "`job.id` is not among"),
        (list("job: {poll: {path: '/{{api_key}}'}}"), "is a secret"),
        (list("job: {poll: {path: /b}, wait: 1h}"), "at most 5m"),
        (list("pagination: {type: offset, delta_path: a}"), "`delta_param`"),
        ("resources: {a: {get: {path: /a, job: {poll: {path: /b}}}}}".into(), "cannot be a `get`"),
    ] {
        let said = check(&file).unwrap_err();
        assert!(said.contains(cause) && said.contains("acme.yaml:"), "{file}: {said}");
    }
}
