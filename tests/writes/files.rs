//! What a file or an override says to no effect is a warning.

use super::*;

const HEAD: &str = "name: acme\nbase_url: https://api.acme.example\nfields: {api_key: {secret: true}, region: {}}\n";
const AUTH: &str = "auth: {type: bearer, token: '{{api_key}}'}\n";

/// Whether `check` passes on `file` with `flags`, and all that it says on standard error.
fn check(file: &str, flags: &[&str]) -> (bool, String) {
    let dir = tempfile::tempdir().unwrap();
    std::fs::write(dir.path().join("acme.yaml"), file).unwrap();
    let output = binary().arg("check").args(flags).arg(dir.path()).output().unwrap();
    (output.status.success(), String::from_utf8(output.stderr).unwrap())
}

#[test]
fn check_warns_with_file_and_line_and_strict_fails() {
    let method = |text: &str| format!("{AUTH}resources:\n  orders:\n    {text}\n");
    let unified = |name: &str| {
        method("list: {path: /orders}")
            + &format!("unified:\n  {name}: {{list: {{resource: orders}}}}}}\n")
    };
    for (rest, line, words) in [
        (method("create: {path: /orders}"), 7, "sent as GET"),
        (method("delete: {path: '/orders/{{id}}'}"), 7, "sent as GET"),
        (method("update: {method: POST, path: /orders}"), 7, "nothing sends the record's id"),
        (method("get: {path: '/orders/{id}'}"), 7, "write `{{id}}`"),
        (method("get: {path: '/orders/:id'}"), 7, "write `{{id}}`"),
        (method("get: {path: '/orders/{{ID}}'}"), 7, "did you mean `id`?"),
        (method("list: {path: /orders, query: {r: '{{regoin?:}}'}}"), 7, "did you mean `region`?"),
        (method("list: {path: '/{{tenant}}/orders'}"), 7, "`tenant` is not in `fields`"),
        (method("get: {path: '/orders/{{id}}', empty_on: 404}"), 7, "no effect"),
        ("auth: {type: bearer, token: '{{apikey}}'}".into(), 4, "did you mean `api_key`?"),
        (
            "auth: {type: header, headers: {x-key: 'Key {api_key}'}}".into(),
            4,
            "write `{{api_key}}`",
        ),
        (
            method("get: {path: '/orders/{{id}}'}")
                + "unified: {a: {orders: {get: {after: [{name: b, request: {resource: orders, id: '{{respones.id}}'}}]}}}}",
            8,
            "did you mean `response`?",
        ),
        (unified("hr: {employees"), 9, "did you mean `hris/employees`?"),
        (unified("knowledge-base: {documents"), 9, "no call reaches"),
    ] {
        let file = format!("{HEAD}{rest}");
        let (passes, said) = check(&file, &[]);
        assert!(passes && said.lines().count() == 1, "{rest}{said}");
        assert!(
            said.contains(&format!("acme.yaml:{line}: warning: ")) && said.contains(words),
            "{said}"
        );
        assert!(!check(&file, &["--strict"]).0, "{rest}");
    }
}

#[test]
fn a_sound_file_and_the_shipped_ones_pass_strict() {
    let rest = r#"
auth: {type: basic, username: "{{user}}", password: "{{api_key}}"}
resources:
  orders:
    list: {path: "/{{user}}/{{context.shop}}/orders", query: {fields: "id,lines{sku}", at: "{{hour?:}}"}, description: "As in /{id}."}
    create: {method: GET, path: /orders/new}
    update: {method: POST, path: "/orders:batch", id_field: Id}
    find: {graphql: {query: "{viewer}"}}
unified: {shop: {orders: {list: {}}}}
"#;
    assert_eq!(check(&format!("{HEAD}{rest}"), &["--strict"]), (true, String::new()));
    run(binary().args(["check", "--strict"]), "").unwrap();
}

#[test]
fn a_template_may_read_what_a_sign_in_keeps() {
    let rest = r#"
auth:
  type: oauth2
  authorize_url: https://api.acme.example/authorize
  token_url: https://api.acme.example/token
  keep_from_callback: {realm: realmId}
  keep_from_call: {company: {resource: me, path: company}}
resources:
  me: {get: {path: /me}}
  orders: {list: {path: "/{{realm}}/{{company}}/orders"}}
"#;
    assert_eq!(check(&format!("{HEAD}{rest}"), &["--strict"]), (true, String::new()));
}

#[tokio::test]
async fn the_server_logs_a_files_warnings() {
    let file = format!("{HEAD}{AUTH}resources: {{orders: {{create: {{path: /orders}}}}}}");
    let culvert = Culvert::builder().integration(file).start();
    assert!(culvert.logged("file_warning").await.contains("0.yaml:5"));
}

#[tokio::test]
async fn an_override_of_nothing_is_saved_with_a_warning() {
    let file = "
resources: {employees: {list: {path: /people}, create: {path: /people}}}
unified: {hris: {employees: {list: {}}}}";
    let (culvert, account) = connect(&Provider::answering(json!([])), file).await;
    let list = json!({"list": {"response_mapping": {"size": "Size"}}});
    let unified = |part: Value| json!({"unified_model_override": part});
    let resources = |part: Value| json!({"integration_override": {"resources": part}});
    for (document, words) in [
        (unified(json!({"hr": {"employees": list}})), "did you mean `hris/employees`?"),
        (unified(json!({"people": {"employees": list}})), "overrides nothing"),
        (resources(json!({"employes": {"list": {"path": "/a"}}})), "did you mean `employees`?"),
        (resources(json!({"badges": {"get": {"path": "/badges/{id}"}}})), "write `{{id}}`"),
        (unified(json!({"hris": {"employees": list}})), ""),
        (unified(json!({"own": {"staff": {"list": {"resource": "employees"}}}})), ""),
        (resources(json!({"employees": {"list": {"path": "/{{site}}/people"}}})), ""),
    ] {
        let of_environment = culvert.call("PUT", "/integration/acme/override?environment_id=other");
        for call in [of_environment, account.manage("PATCH", "")] {
            let mut whole = json!({"unified_model_override": null, "integration_override": null});
            whole.as_object_mut().unwrap().extend(document.as_object().unwrap().clone());
            let reply = call.json(&whole).await;
            reply.expect(200);
            let said = warning(&reply);
            assert!(
                said.contains(words) && said.is_empty() == words.is_empty(),
                "{document}: {said}"
            );
        }
    }
}
