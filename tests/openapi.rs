//! The OpenAPI document, and the completions of shells.

use crate::support::*;

fn printed(args: &[&str]) -> String {
    run(binary().args(args), "").unwrap()
}

#[test]
fn the_committed_document_is_current() {
    let committed =
        std::fs::read_to_string(concat!(env!("CARGO_MANIFEST_DIR"), "/../docs/openapi.json"));
    assert!(
        committed.unwrap().lines().eq(printed(&["openapi"]).lines()),
        "docs/openapi.json is out of date; run `cargo run -q -- openapi > docs/openapi.json`"
    );
}

#[tokio::test]
async fn the_document_is_served_to_any_token_and_to_nobody_else() {
    let culvert = Culvert::builder().start();
    let reader = culvert.token(json!({"role": "read"})).await;
    let served = culvert.get("/openapi.json").token(reader["token"].as_str().unwrap()).await;
    assert_eq!(served.expect(200), printed(&["openapi"]).parse::<Value>().unwrap());
    culvert.get("/openapi.json").anonymous().await.expect_error(401, "unauthorized");
}

#[tokio::test]
async fn every_operation_is_served_and_takes_the_token_that_it_says() {
    let provider = Provider::answering(json!({}));
    let (culvert, account) = connect(&provider, "").await;
    let document = culvert.get("/openapi.json").await.expect(200);
    for (path, item) in document["paths"].as_object().unwrap() {
        for (method, operation) in item.as_object().unwrap() {
            let call = account.call(&method.to_uppercase(), &path.replace(['{', '}'], ""));
            let reply = call.clone().await;
            let is_served = reply.status != 405 && !reply.text().contains("no such route");
            assert!(is_served, "{method} {path}");
            if operation["security"] == json!([{"bearer": []}]) {
                assert_eq!(call.anonymous().await.status, 401, "{method} {path}");
            } else {
                let text = call.anonymous().await.text();
                assert!(!text.contains("send an API token"), "{method} {path}");
            }
            assert!(operation["responses"]["4XX"].is_object(), "{method} {path}");
        }
    }
}

#[tokio::test]
async fn a_method_that_a_data_route_lacks_is_a_405() {
    let (_culvert, account) = connect(&Provider::answering(json!({})), "").await;
    for (method, path) in [("POST", "/unified/crm/contacts/meta/list"), ("TRACE", "/custom/a")] {
        let reply = account.call(method, path).await;
        reply.expect_error(405, "invalid_request");
        assert!(reply.header("allow").unwrap().starts_with("GET"));
    }
}

#[test]
fn completions_know_the_commands_and_flags() {
    for shell in ["bash", "zsh", "fish", "powershell", "elvish"] {
        let script = printed(&["completions", shell]);
        assert!(script.contains("serve") && script.contains("allow-upstream"), "{shell}");
    }
    let refused = run(binary().args(["completions", "csh"]), "").unwrap_err();
    assert!(refused.contains("possible values: bash"));
}
