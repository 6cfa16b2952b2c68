//! `culvert report`. `interop/connect-review.test.js` has the page in a browser.

use std::os::unix::fs::PermissionsExt;

use crate::support::*;

const FILE: &str = "
resources: {people: {list: {path: /people}, create: {method: POST, path: /people}}}
unified: {hris: {employees: {list: {resource: people}}}}";

fn report(culvert: &Culvert, flags: &[&str]) -> String {
    run(culvert.command(&["report"]).args(flags), "").unwrap()
}

/// The text of `html` from `start` up to `end`, with single spaces in place of its tags.
#[track_caller]
fn text(html: &str, start: &str, end: &str) -> String {
    let part = html.split_once(start).unwrap().1.split_once(end).unwrap().0;
    let pieces = part.split('<').map(|piece| piece.split_once('>').map_or(piece, |(_, text)| text));
    pieces.flat_map(str::split_whitespace).collect::<Vec<_>>().join(" ")
}

fn section(html: &str, id: &str) -> String {
    text(html, &format!(r#"<section id="{id}">"#), "</section>")
}

/// The rows of the card of the token `name`.
fn reach(html: &str, name: &str) -> String {
    let card = text(html, &format!("<h3><bdi>{name}</bdi>"), "</article>");
    card.split_once("Can reach ").map_or(card.clone(), |(_, rows)| rows.to_owned())
}

async fn account(culvert: &Culvert, mut body: Value) -> Account {
    (body["integration_name"], body["context"]) = ("acme".into(), json!({"api_key": API_KEY}));
    culvert.account_from(body).await
}

#[tokio::test]
async fn each_token_has_its_own_tenants_and_what_all_of_its_policies_leave() {
    let provider = Provider::answering(json!([]));
    let culvert = Culvert::builder().integration(acme(&provider, FILE)).start();
    for (name, document) in [
        ("wide", json!({"allow": [{"resource": "*", "hash": ["id"]}, {"path": "/a/**"}]})),
        (
            "pay",
            json!({"allow": [
                {"resource": ["people", "extras"], "fields": ["id", "pay.rate"], "where": "active"},
                {"path": "/a/b", "http_methods": ["GET", "POST"]},
            ]}),
        ),
        ("trial", json!({"mode": "report", "allow": []})),
    ] {
        culvert.call("PUT", &format!("/policy/{name}")).json(&document).await.expect(200);
    }
    let first = account(&culvert, json!({"tenant_id": "t1"})).await;
    account(&culvert, json!({"tenant_id": "t2", "policy": "pay"})).await;
    account(&culvert, json!({"tenant_id": "elsewhere", "environment_id": "staging"})).await;
    let make =
        async |maker: &str, body| culvert.post("/api-token", body).token(maker).await.expect(201);
    let parent =
        make(ADMIN_TOKEN, json!({"name": "parent", "role": "admin", "policy": "wide"})).await;
    let child = json!({"name": "child", "role": "read", "tenant_id": "t2", "expires_at": "2999-01-01T00:00:00Z"});
    make(parent["token"].as_str().unwrap(), child).await;
    make(
        ADMIN_TOKEN,
        json!({"name": "trying", "role": "read", "tenant_id": "t1", "policy": "trial"}),
    )
    .await;
    let gone = make(ADMIN_TOKEN, json!({"name": "gone-token", "role": "admin"})).await;
    let url = first.manage("POST", "/mcp").json(&json!({"name": "gone-url"}));
    url.token(gone["token"].as_str().unwrap()).await.expect(201);
    culvert
        .call("DELETE", &format!("/api-token/{}", gone["id"].as_str().unwrap()))
        .await
        .expect(200);

    let html = report(&culvert, &[]);
    assert_eq!(
        reach(&html, "child"),
        "t2 1 account of acme pay v1 wide v1 people list pay.rate id hashed where active \
         Raw paths, with every field GET /a/b , if also GET /a/** \
         More, if an override defines it extras list, get pay.rate id hashed where active"
    );
    let unhashed =
        "t1 1 account of acme wide v1 hris/employees list every field id hashed remote_data hidden";
    assert!(reach(&html, "parent").contains(unhashed), "{}", reach(&html, "parent"));
    assert_eq!(
        reach(&html, "trying"),
        "t1 1 account of acme no policy Reads every resource and field"
    );
    assert!(reach(&html, "The operator").contains("elsewhere 1 account of acme in staging"));
    let findings = section(&html, "findings");
    assert!(
        findings.contains("Policy not enforced No end never") && !findings.contains("child"),
        "{findings}"
    );
    assert!(
        !html.contains("gone-")
            && !report(&culvert, &["--environment", "default"]).contains("elsewhere")
    );
}

#[tokio::test]
async fn keys_are_dated_by_their_rotation_and_a_broken_chain_is_named() {
    let provider = Provider::answering(json!([]));
    let (mut culvert, _) = connect(&provider, FILE).await;
    let before = section(&report(&culvert, &[]), "keys");
    assert_eq!(before.matches("with the vault at least 0 days").count(), 3, "{before}");
    run(&mut culvert.setup.command(&["vault", "rotate"]), "").unwrap();
    culvert.kill();
    let database = rusqlite::Connection::open(culvert.setup.path("data/vault.db")).unwrap();
    let backdate =
        "UPDATE culvert_audit SET at = at - 40 * 86400000 WHERE action = 'vault.rotated'";
    assert_eq!(database.execute(backdate, []).unwrap(), 1);
    drop(database);
    culvert.restart();

    let file = culvert.setup.path("report.html");
    report(&culvert, &["-o", file.to_str().unwrap()]);
    assert_eq!(file.metadata().unwrap().permissions().mode() & 0o077, 0);
    let html = std::fs::read_to_string(file).unwrap();
    let (keys, trails) = (section(&html, "keys"), section(&html, "trails"));
    assert!(keys.contains("Data key 2") && keys.ends_with(" 40 days"), "{keys}");
    assert!(
        trails.contains("Broken Event 2 is altered.") && trails.contains("Recording is off."),
        "{trails}"
    );
}

#[tokio::test]
async fn the_sandbox_is_told_as_the_server_logged_it() {
    let culvert = Culvert::builder().start();
    let is_complete = culvert.logged(r#""event":"sandbox"#).await.contains(r#""event":"sandbox","#);
    let state = section(&report(&culvert, &[]), "sandbox");
    assert_eq!(state.contains("Complete"), is_complete, "{state}");
}

#[tokio::test]
async fn a_report_that_would_be_partial_is_not_written() {
    let culvert = Culvert::builder().start();
    let admin = culvert.token(json!({"role": "admin"})).await;
    let file = culvert.setup.path("report.html");
    let mut command = culvert.command(&["report", "-o", file.to_str().unwrap()]);
    let refusal =
        run(command.env("CULVERT_TOKEN", admin["token"].as_str().unwrap()), "").unwrap_err();
    assert!(refusal.contains("the operator's token") && !file.exists(), "{refusal}");
    let mistyped = run(&mut culvert.command(&["report", "--environment", "prod"]), "").unwrap_err();
    assert!(mistyped.contains("`prod` has no account"), "{mistyped}");
}
