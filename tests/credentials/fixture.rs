//! A vault that the binary once wrote, which every later release must open whole.
//!
//! The files in `format-1/` never change. A new format gets a directory beside it, from
//! `cargo test --workspace --test culvert write_the_fixture -- --ignored`. `format-2/` is written and
//! read by `tests/interop/format-2.test.js`.
//!
//! Most members of a record are optional, so one that is renamed reads as absent and fails nothing.
//! That is why these tests use each record, and do not only open it.

mod migration;

use std::fs;
use std::path::Path;

use culvert_vault::{Change, Labels};

use super::*;
use crate::webhooks::{assert_signed, vault};

const DIR: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/../tests/credentials/format-1");
const FILE: &str = "
name: acme
base_url: https://api.acme.example
auth:
  - {type: bearer, token: '{{api_key}}'}
  - {type: oauth2, token_url: 'https://api.acme.example/token'}
resources:
  items:
    tags: [stock]
    list: {path: /items, description: List items.}
    create: {method: POST, path: /items, description: Create an item.}
  people: {list: {path: /people, description: List people.}}
unified: {crm: {contacts: {list: {resource: items, response_mapping: {id: id}}}}}
form: {type: form, config: {fields: [{name: note, type: text}]}}
webhook:
  verify: {type: bearer, token: '{{webhook_secret}}'}
  events: body
  account: {value: event.data.portal, field: portal_id}";
/// Every `Stored::KIND`.
const KINDS: [&str; 11] = [
    "account",
    "account_event",
    "api_token",
    "current_override",
    "link",
    "mcp_url",
    "oauth_app",
    "operator_token",
    "override",
    "queued_event",
    "webhook",
];
const FAR_OFF: &str = "2999-01-01T00:00:00Z";

/// A server on a copy of the fixture.
struct Opened {
    culvert: Culvert,
    provider: Provider,
    /// The secrets and ids that the server gave out when the fixture was written.
    known: Value,
}

impl Opened {
    async fn new() -> Self {
        let (setup, provider) = setup(200);
        fs::create_dir(setup.path("data")).unwrap();
        fs::copy(format!("{DIR}/vault.db"), setup.path("data/vault.db")).unwrap();
        let known: Value =
            serde_json::from_slice(&fs::read(format!("{DIR}/known.json")).unwrap()).unwrap();
        let status = run(setup.command(&["vault", "status", "--json"]), "").await.json();
        assert_eq!((&status["records"], &status["audit"]), (&known["records"], &known["audit"]));
        Self { culvert: setup.start(), provider, known }
    }

    fn known(&self, name: &str) -> &str {
        text(&self.known[name])
    }

    fn account(&self, name: &str) -> Account {
        Account { id: self.known(name).into(), url: self.culvert.url.clone() }
    }

    fn call(&self, method: &str, path: &str) -> Call {
        self.culvert.call(method, path).token(self.known("operator"))
    }

    async fn shown(&self, account: &str) -> Value {
        self.call("GET", &format!("/integrated-account/{}", self.known(account))).await.expect(200)
    }

    fn seen_at(&self, path: &str) -> Vec<Seen> {
        self.provider.seen().into_iter().filter(|seen| seen.path() == path).collect()
    }
}

/// A server whose operator's token is in its vault, and a provider and subscriber at the address in
/// the file. Those answer events, and the eighth refresh token, with `status`.
fn setup(status: u16) -> (Setup, Provider) {
    let provider = Provider::start_tls(&["api.acme.example"], move |seen| match seen.path() {
        "/token" => match &*seen.form("refresh_token").unwrap() {
            "refresh-7" => Mock::json(json!({"error": "invalid_grant"})).status(400),
            "refresh-8" => Mock::json(tokens(9)).status(status),
            _ => Mock::json(tokens(2)),
        },
        "/events" => Mock::json("").status(status),
        _ => Mock::json(records(0..3)),
    });
    let setup = Culvert::builder().integration(FILE).trusting_test_ca();
    (setup.resolve("api.acme.example", &provider).without_env("CULVERT_ADMIN_TOKEN"), provider)
}

fn imported_rows() -> Value {
    json!({"rows": [{"service_id": "acme", "consumer_id": "i", "credentials": tokens(1)}]})
}

/// A request of the connect page.
fn on_page(culvert: &Culvert, link: &Value, route: &str, body: Value) -> Call {
    culvert.post(&format!("/connect-account/{route}"), body).token(text(&link["link_token"]))
}

#[tokio::test]
async fn format_1_keeps_keys_overrides_and_cursors_also_through_a_rotation() {
    let opened = Opened::new().await;
    run(opened.culvert.setup.command(&["vault", "rotate"]), "").await.ok();
    let path = "/unified/crm/contacts?culvert_ignore_remote_data=true";
    let page = opened.account("keyed").page(path, Some(1), &opened.known["cursor"]);
    let page = page.token(opened.known("reader")).await.expect(200);
    assert_eq!(page["result"], json!([{"id": 1, "of_environment": 1, "of_account": 1}]));
    let sent = &opened.seen_at("/items")[0];
    assert_eq!(sent.header("authorization").unwrap(), format!("Bearer {API_KEY}"));
    for (path, count) in
        [("/integrated-account", 6), ("/api-token", 3), ("/integration/acme/override/versions", 1)]
    {
        assert_eq!(opened.call("GET", path).await.expect(200)["result_count"], count, "{path}");
    }
}

#[tokio::test]
async fn format_1_keeps_each_accounts_tokens_state_and_schedule() {
    let opened = Opened::new().await;
    let is_renewed = async || opened.shown("failing").await["last_error"].is_null().then_some(());
    eventually("the schedule has tried again", is_renewed).await;
    assert_eq!(opened.seen_at("/token")[0].form("refresh_token").unwrap(), "refresh-8");

    let imported = opened.account("imported");
    refresh_now(&opened.culvert, &imported).token(opened.known("operator")).await.expect(200);
    let exchange = &opened.seen_at("/token")[1];
    let sent = ["refresh_token", "client_secret"].map(|name| exchange.form(name).unwrap());
    assert_eq!(sent, ["refresh-2", "sample-secret"]);
    let again = opened.call("POST", "/integrated-account/import").json(&imported_rows()).await;
    assert_eq!(again.expect(200)["result"], json!([{"outcome": "unchanged", "id": imported.id}]));

    let rejected = opened.shown("rejected").await;
    assert_eq!(
        [&rejected["status"], &rejected["last_error"]],
        ["needs_reauth", "the token URL answered 400 invalid_grant"]
    );
    assert_eq!(opened.shown("paused").await["refresh_paused"], true);
}

#[tokio::test]
async fn format_1_keeps_the_limits_of_tokens_and_mcp_urls() {
    let opened = Opened::new().await;
    let with = |token: &str, method: &str, account: &str| {
        opened.account(account).call(method, "/raw/items").token(opened.known(token))
    };
    with("reader", "POST", "keyed").await.expect(403);
    with("reader", "GET", "imported").await.expect(404);
    with("bound", "POST", "keyed").await.expect(200);
    with("bound", "GET", "paused").await.expect(404);
    let elsewhere = opened.culvert.get("/webhook?environment_id=other");
    elsewhere.token(text(&opened.known["parent"]["token"])).await.expect(403);
    let parent = format!("/api-token/{}", text(&opened.known["parent"]["id"]));
    let listed = opened.call("GET", "/api-token").await.expect(200);
    assert!(listed["result"].as_array().unwrap().iter().all(|it| it["expires_at"] == FAR_OFF));

    let list = json!({"jsonrpc": "2.0", "id": 1, "method": "tools/list"});
    let list = opened.culvert.post(&format!("/mcp/{}", opened.known("mcp")), list);
    list.clone().anonymous().await.expect(401);
    let list = list.token(opened.known("operator"));
    let tools = &list.clone().await.expect(200)["result"]["tools"];
    assert_eq!((text(&tools[0]["name"]), &tools[1]), ("list_all_acme_items", &Value::Null));

    opened.call("DELETE", &parent).await.expect(200);
    with("reader", "GET", "keyed").await.expect(401);
    list.await.expect(401);
}

#[tokio::test]
async fn format_1_keeps_links_at_each_stage() {
    let opened = Opened::new().await;
    let fill = |link| on_page(&opened.culvert, &opened.known[link], "form", json!({"values": {}}));
    let (done, id) = (fill("open_link").await.expect(200), opened.known("keyed"));
    let redirect = format!("https://app.example/done?integrated_account_id={id}&integration=acme");
    assert_eq!([&done["redirect_uri"], &done["opener_origin"]], [&redirect, "https://app.example"]);
    for link in ["open_link", "form_link", "spent_link"] {
        fill(link).await.expect(401);
        let path = format!("/link-token/{}", text(&opened.known[link]["id"]));
        opened.call("DELETE", &path).await.expect(200);
    }
}

#[tokio::test]
async fn format_1_delivers_the_events_that_waited_and_finds_a_providers() {
    let opened = Opened::new().await;
    let have_come = async || (opened.seen_at("/events").len() >= 2).then_some(());
    eventually("the events that waited have come", have_come).await;
    for name in ["unwanted", "deal"] {
        let event = json!({"id": "1", "event": name, "data": {"portal": "p1"}});
        let call = opened.culvert.post("/environment-integration-webhook/default/acme", event);
        call.token("sample-signer").await.expect(200);
    }
    let heard = |seen: &Seen| {
        assert_signed(seen, opened.known("signing"));
        let event = seen.json();
        json!([event["event"], event["integrated_account_id"], event["tenant_id"]])
    };
    let heard: Vec<_> = opened.seen_at("/events").iter().map(heard).collect();
    let created = "integrated_account:created";
    let expected = [(created, "linked", "l"), (created, "paused", "t"), ("deal", "keyed", "t")];
    assert_eq!(heard.len(), expected.len());
    for (name, account, tenant) in expected {
        assert!(heard.contains(&json!([name, opened.known(account), tenant])), "{heard:?}");
    }
}

#[tokio::test]
#[ignore = "writes the fixture of a new format"]
async fn write_the_fixture() {
    assert!(!Path::new(DIR).exists(), "a fixture is written once; name a new directory");
    let (setup, provider) = setup(503);
    let mut culvert = setup.start();
    let operator =
        culvert.banner.split_whitespace().find(|word| word.starts_with("culvert_admin_"));
    let mut known = json!({"operator": operator.unwrap()});
    write_accounts(&culvert, &mut known).await;
    write_bearers(&culvert, &mut known).await;

    // The linked account's event is in its queue, and has been refused.
    let is_event = |seen: &Seen| seen.path() == "/events";
    let is_retried = async || provider.seen().into_iter().filter(is_event).nth(1);
    eventually("the event is tried again", is_retried).await;
    // This account's is not queued yet, since a server first does that a second after its start.
    culvert.restart();
    let paused = json!({"integration_name": "acme", "tenant_id": "t", "context": tokens(5), "refresh_paused": true});
    let paused = culvert.post("/integrated-account", paused).token(text(&known["operator"])).await;
    culvert.kill();
    known["paused"] = paused.expect(201)["id"].take();
    prolong_link(&culvert, text(&known["open_link"]["id"])).await;

    run(culvert.setup.command(&["vault", "rotate"]), "").await.ok();
    let mut status = run(culvert.setup.command(&["vault", "status", "--json"]), "").await.json();
    assert_eq!(Vec::from_iter(status["records"].as_object().unwrap().keys()), KINDS);
    (known["records"], known["audit"]) = (status["records"].take(), status["audit"].take());
    run(culvert.setup.command(&["vault", "backup", DIR]), "").await.ok();
    fs::write(format!("{DIR}/known.json"), format!("{known:#}\n")).unwrap();
}

/// Accounts in each state, their OAuth app and overrides, and a cursor.
async fn write_accounts(culvert: &Culvert, known: &mut Value) {
    let operator = text(&known["operator"]).to_owned();
    let send = |method, path: &str, body| culvert.call(method, path).token(&operator).json(&body);
    let create = async |tenant: &str, context: Value| {
        let new = json!({"integration_name": "acme", "tenant_id": tenant, "context": context});
        send("POST", "/integrated-account", new).await.expect(201)["id"].take()
    };
    let mapping = |field: &str| json!({"unified_model_override": {"crm": {"contacts": {"list": {"response_mapping": {field: "id"}}}}}});

    let app = json!({"client_id": "sample", "client_secret": "sample-secret", "webhook_secret": "sample-signer"});
    send("PUT", "/integration/acme/oauth-app", app).await.expect(200);
    send("PUT", "/integration/acme/override", mapping("of_environment")).await.expect(200);
    known["keyed"] = create("t", json!({"api_key": API_KEY, "portal_id": "p1"})).await;
    let keyed = Account { id: text(&known["keyed"]).into(), url: culvert.url.clone() };
    keyed.manage("PATCH", "").token(&operator).json(&mapping("of_account")).await.expect(200);
    let first_page = keyed.get("/unified/crm/contacts?limit=1").token(&operator).await;
    known["cursor"] = first_page.expect(200)["next_cursor"].take();

    let report = send("POST", "/integrated-account/import", imported_rows()).await;
    known["imported"] = report.expect(200)["result"][0]["id"].take();
    known["rejected"] = create("r", tokens(7)).await;
    known["failing"] = create("f", tokens(8)).await;
    for (name, status) in [("imported", 200), ("rejected", 401), ("failing", 503)] {
        let id = json!({"id": known[name]});
        send("POST", "/integrated-account/refresh-credentials", id).await.expect(status);
    }
}

/// A subscription, and a token with all that it can make. One of its links connects an account.
async fn write_bearers(culvert: &Culvert, known: &mut Value) {
    let make = async |token: &Value, path: &str, body: Value| {
        culvert.post(path, body).token(text(token)).await.expect(201)
    };
    let new = json!({"name": "parent", "role": "admin", "expires_at": FAR_OFF});
    let parent = make(&known["operator"], "/api-token", new).await;
    known["parent"] = json!({"id": parent["id"], "token": parent["token"]});
    let make = async |path: &str, body: Value| make(&parent["token"], path, body).await;
    let keyed = text(&known["keyed"]).to_owned();

    let new = json!({"target_url": "https://api.acme.example/events", "event_types": ["integrated_account:*", "deal"]});
    known["signing"] = make("/webhook", new).await["secret"].take();
    let new = json!({"name": "reader", "role": "read", "tenant_id": "t"});
    known["reader"] = make("/api-token", new).await["token"].take();
    let new = json!({"name": "bound", "role": "write", "integrated_account_id": keyed});
    known["bound"] = make("/api-token", new).await["token"].take();
    let new = json!({"name": "agent", "config": {"methods": ["read"], "tags": ["stock"], "require_api_token_auth": true}});
    known["mcp"] = make(&format!("/integrated-account/{keyed}/mcp"), new).await["token"].take();

    let open = json!({"integrated_account_id": keyed, "redirect_uri": "https://app.example/done", "opener_origin": "https://app.example"});
    for (name, new) in [
        ("open_link", open),
        ("form_link", json!({"tenant_id": "l", "integration_name": "acme"})),
        ("spent_link", json!({"integrated_account_id": keyed})),
    ] {
        let link = make("/link-token", new).await;
        known[name] = json!({"id": link["id"], "link_token": link["link_token"]});
    }
    on_page(culvert, &known["spent_link"], "form", json!({"values": {}})).await.expect(200);
    let entered = json!({"integration": "acme", "authentication_method": "bearer", "values": {"api_key": "k"}});
    let next = on_page(culvert, &known["form_link"], "credentials", entered).await.expect(200);
    assert_eq!(next["step"], "form");
    let linked = culvert.get("/integrated-account?tenant_id=l").token(text(&parent["token"])).await;
    known["linked"] = linked.expect(200)["result"][0]["id"].take();
}

/// The server makes no link for more than seven days, so this one's end is moved in the vault.
async fn prolong_link(culvert: &Culvert, id: &str) {
    let vault = vault(culvert).await;
    let record = vault.get("link", id).await.unwrap().unwrap();
    let mut link: Value = serde_json::from_slice(&vault.unseal(&record).unwrap()).unwrap();
    *link.pointer_mut("/authority/expires_at").unwrap() = FAR_OFF.into();
    let due_at = Some(FAR_OFF.parse::<jiff::Timestamp>().unwrap().as_millisecond());
    let (labels, mut change) = (Labels { due_at, ..record.labels.clone() }, Change::new());
    change.update("link", id, record.version, labels, link.to_string().as_bytes());
    vault.commit(change).await.unwrap();
}
