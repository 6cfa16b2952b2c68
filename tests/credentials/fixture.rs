//! A vault that the binary once wrote, which every later release must open whole.
//!
//! The files in `format-1/` never change. A new format gets a directory beside it, from
//! `cargo test --workspace --test culvert write_the_fixture -- --ignored`.

use std::fs;
use std::path::Path;

use super::*;

const DIR: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/../tests/credentials/format-1");
const FILE: &str = "
name: acme
base_url: https://api.acme.example
auth:
  - {type: bearer, token: '{{api_key}}'}
  - {type: oauth2, token_url: 'https://api.acme.example/token'}
resources: {items: {list: {path: /items}}}
unified: {crm: {contacts: {list: {resource: items, response_mapping: {id: id}}}}}";

/// A server whose operator's token is in its vault, and a provider at the address in the file.
fn setup() -> (Setup, Provider) {
    let provider = Provider::start_tls(&["api.acme.example"], |seen| match seen.path() {
        "/token" => Mock::json(tokens(2)),
        _ => Mock::json(records(0..3)),
    });
    let setup = Culvert::builder().integration(FILE).trusting_test_ca();
    (setup.resolve("api.acme.example", &provider).without_env("CULVERT_ADMIN_TOKEN"), provider)
}

#[tokio::test]
async fn a_vault_in_format_1_opens_whole() {
    let (setup, provider) = setup();
    fs::create_dir(setup.path("data")).unwrap();
    fs::copy(format!("{DIR}/vault.db"), setup.path("data/vault.db")).unwrap();
    let known: Value =
        serde_json::from_slice(&fs::read(format!("{DIR}/known.json")).unwrap()).unwrap();
    let status = run(setup.command(&["vault", "status", "--json"]), "").await.json();
    assert_eq!((&status["records"], &status["audit"]), (&known["records"], &known["audit"]));
    let culvert = setup.start();
    let operator = text(&known["operator"]);
    let [keyed, consented] = ["keyed", "consented"]
        .map(|name| Account { id: text(&known[name]).into(), url: culvert.url.clone() });

    let page = keyed.page(
        "/unified/crm/contacts?culvert_ignore_remote_data=true",
        Some(1),
        &known["cursor"],
    );
    let page = page.token(text(&known["reader"])).await.expect(200);
    assert_eq!(page["result"], json!([{"id": 1, "of_environment": 1, "of_account": 1}]));
    assert_eq!(provider.last().header("authorization").unwrap(), format!("Bearer {API_KEY}"));
    consented.get("/raw/items").token(text(&known["reader"])).await.expect(404);

    refresh_now(&culvert, &consented).token(operator).await.expect(200);
    let sent = ["refresh_token", "client_secret"].map(|name| provider.last().form(name).unwrap());
    assert_eq!(sent, ["refresh-2", "sample-secret"]);
    for (path, count) in
        [("/integrated-account", 2), ("/api-token", 1), ("/integration/acme/override/versions", 1)]
    {
        assert_eq!(culvert.get(path).token(operator).await.expect(200)["result_count"], count);
    }
    run(culvert.setup.command(&["vault", "rotate"]), "").await.ok();
}

#[tokio::test]
#[ignore = "writes the fixture of a new format"]
async fn write_the_fixture() {
    assert!(!Path::new(DIR).exists(), "a fixture is written once; name a new directory");
    let (setup, _provider) = setup();
    let culvert = setup.start();
    let operator =
        culvert.banner.split_whitespace().find(|word| word.starts_with("culvert_admin_")).unwrap();
    let send = async |method: &str, path: &str, body: Value| {
        let reply = culvert.call(method, path).token(operator).json(&body).await;
        reply.expect(if reply.status == 201 { 201 } else { 200 })
    };
    let mapping = |field: &str| json!({"unified_model_override": {"crm": {"contacts": {"list": {"response_mapping": {field: "id"}}}}}});
    send(
        "PUT",
        "/integration/acme/oauth-app",
        json!({"client_id": "sample", "client_secret": "sample-secret"}),
    )
    .await;
    send("PUT", "/integration/acme/override", mapping("of_environment")).await;
    let keyed = send(
        "POST",
        "/integrated-account",
        json!({"integration_name": "acme", "tenant_id": "t", "context": {"api_key": API_KEY}}),
    )
    .await;
    send("PATCH", &format!("/integrated-account/{}", text(&keyed["id"])), mapping("of_account"))
        .await;
    let imported = send(
        "POST",
        "/integrated-account/import",
        json!({"rows": [{"service_id": "acme", "credentials": tokens(1)}]}),
    )
    .await;
    let consented = &imported["result"][0]["id"];
    send("POST", "/integrated-account/refresh-credentials", json!({"id": consented})).await;
    let reader =
        send("POST", "/api-token", json!({"name": "sample", "role": "read", "tenant_id": "t"}))
            .await;
    let first_page =
        format!("/unified/crm/contacts?limit=1&integrated_account_id={}", text(&keyed["id"]));
    let cursor = &culvert.get(&first_page).token(operator).await.expect(200)["next_cursor"];

    run(culvert.setup.command(&["vault", "rotate"]), "").await.ok();
    let status = run(culvert.setup.command(&["vault", "status", "--json"]), "").await.json();
    run(culvert.setup.command(&["vault", "backup", DIR]), "").await.ok();
    let known = json!({
        "operator": operator, "reader": reader["token"], "keyed": keyed["id"], "consented": consented,
        "cursor": cursor, "records": status["records"], "audit": status["audit"],
    });
    fs::write(format!("{DIR}/known.json"), format!("{known:#}\n")).unwrap();
}
