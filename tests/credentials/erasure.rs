//! Erasing a tenant, and revoking grants. `interop/revocation.test.js` has a real OAuth server.

use std::sync::atomic::{AtomicBool, Ordering};

use super::cluster::Postgres;
use super::*;
use crate::support::transit::{Fault, Transit};

const REVOKING: &str = "type: oauth2, revoke_url: '{url}/revoke'";

/// An issuer whose revocation endpoint is a provider of its own.
fn with_endpoint(issuer: &Issuer, endpoint: &Provider) -> Setup {
    issuer.setup(&REVOKING.replace("{url}", &endpoint.url))
}

fn accepting() -> Provider {
    Provider::start(|_| Mock::bytes("text/plain", ""))
}

async fn account_of(culvert: &Culvert, tenant: &str, context: Value) -> Account {
    let body = json!({"integration_name": "acme", "tenant_id": tenant, "context": context});
    culvert.account_from(body).await
}

fn erase(culvert: &Culvert, rest: &str) -> Call {
    culvert.call("DELETE", &format!("/tenant/{rest}"))
}

fn revoked(endpoint: &Provider) -> Vec<String> {
    endpoint.seen().iter().map(|seen| seen.form("token").unwrap()).collect()
}

async fn events(culvert: &Culvert, action: &str) -> Vec<Value> {
    let mut all = culvert.get("/audit-event?limit=1000").await.expect(200)["result"].take();
    all.as_array_mut().unwrap().extract_if(.., |event| event["action"] == action).collect()
}

/// The kind of each record for which `condition` holds.
fn kinds(culvert: &Culvert, condition: &str) -> Vec<String> {
    let select = format!("SELECT kind FROM culvert_records WHERE {condition} ORDER BY kind");
    let database = database(&culvert.setup);
    let mut rows = database.prepare(&select).unwrap();
    rows.query_map([], |row| row.get(0)).unwrap().map(Result::unwrap).collect()
}

/// Gives `tenant` one of everything, and the calls that work only while it has them.
async fn furnish(culvert: &Culvert, environment: &str, tenant: &str) -> Vec<Call> {
    let scope = json!({"environment_id": environment, "tenant_id": tenant});
    let with = |mut more: Value| {
        more.as_object_mut().unwrap().extend(scope.as_object().unwrap().clone());
        more
    };
    let new = with(json!({"integration_name": "acme", "context": consented(3600)}));
    let account = culvert.account_from(new).await;
    account.manage("PATCH", "").json(&json!({"unified_model_override": {}})).await.expect(200);
    let token = culvert.token(with(json!({"role": "read"}))).await;
    let link = culvert.post("/link-token", scope.clone()).await.expect(201);
    let mcp = account.manage("POST", "/mcp").json(&json!({"name": "agent"})).await.expect(201);
    let ping = json!({"jsonrpc": "2.0", "id": 1, "method": "ping"});
    vec![
        account.get("/raw/me"),
        account.manage("GET", "/override/versions"),
        culvert.get("/ping").token(text(&token["token"])),
        culvert.get(&format!("/connect-account?link_token={}", text(&link["link_token"]))),
        culvert.post(&format!("/mcp/{}", text(&mcp["token"])), ping).anonymous(),
    ]
}

async fn statuses(calls: &[Call]) -> Vec<u16> {
    futures_util::future::join_all(calls.iter().map(async |call| call.clone().await.status)).await
}

#[tokio::test]
async fn all_of_one_tenant_goes_and_nothing_else_and_the_receipt_is_in_the_trail() {
    let (issuer, endpoint) = (Issuer::start(), accepting());
    let culvert = with_endpoint(&issuer, &endpoint).start();
    let erased = furnish(&culvert, "default", "Zoë & Co/1").await;
    let mut others = furnish(&culvert, "default", "zoë & co/1").await;
    others.extend(furnish(&culvert, "staging", "Zoë & Co/1").await);
    assert_eq!(statuses(&erased).await, [200; 5]);

    let reply = erase(&culvert, "Zo%C3%AB%20%26%20Co%2F1").await;
    let receipt = reply.expect(200);
    assert!(reply.header("culvert-warning").unwrap().contains("`staging`"));
    let deleted = json!({"account": 1, "api_token": 1, "link": 1, "mcp_url": 1, "override": 1});
    assert_eq!((&receipt["deleted"], &receipt["tenant_id"]), (&deleted, &json!("Zoë & Co/1")));
    assert_eq!(receipt["revocations"][0]["outcome"], "revoked");
    assert_eq!(revoked(&endpoint), ["refresh-0", "access-0"]);
    let first = &endpoint.seen()[0];
    let sent = ["token_type_hint", "client_id", "client_secret"].map(|name| first.form(name));
    assert_eq!(sent.map(Option::unwrap), ["refresh_token", "client", "client-secret"]);

    assert!(statuses(&erased).await.iter().all(|status| matches!(status, 401 | 404)));
    assert_eq!(statuses(&others).await, [200; 10]);
    assert!(kinds(&culvert, "environment = 'default' AND tenant = 'Zoë & Co/1'").is_empty());
    assert_eq!(kinds(&culvert, "kind = 'override'").len(), 2);

    let [event] = &events(&culvert, "tenant.erased").await[..] else { panic!("not one receipt") };
    let mut fields =
        vec![format!("receipt={}", text(&receipt["id"])), "revocation.revoked=1".into()];
    fields.extend(deleted.as_object().unwrap().keys().map(|kind| format!("deleted.{kind}=1")));
    assert_eq!((&event["subject"], &event["fields"]), (&receipt["tenant_id"], &json!(fields)));
    let deletions = events(&culvert, "integrated_account.deleted").await;
    assert_eq!(deletions[0]["fields"], json!(["revocation=revoked"]));
    let of_tenant = "/audit-event?environment_id=default&tenant_id=Zo%C3%AB%20%26%20Co%2F1";
    let history = culvert.get(of_tenant).await.expect(200)["result"].take();
    assert!(
        history.as_array().unwrap().ends_with(&[deletions[0].clone(), event.clone()]),
        "{history}"
    );
    assert_eq!(culvert.get("/audit-event/verify").await.expect(200)["verdict"], "intact");
}

#[tokio::test]
async fn a_request_that_may_not_mean_what_it_says_erases_nothing() {
    let (issuer, endpoint) = (Issuer::start(), accepting());
    let culvert = with_endpoint(&issuer, &endpoint).start();
    let account = account_of(&culvert, "t1", consented(3600)).await;
    let message = erase(&culvert, "T1").await.expect_error(404, "not_found");
    assert!(message.contains("`default`"), "{message}");
    erase(&culvert, "t1?environment_id=staging").await.expect_error(404, "not_found");
    for query in ["revoke=never", "dry_run=true", "environment=staging", "revok=false"] {
        erase(&culvert, &format!("t1?{query}")).await.expect_error(400, "invalid_request");
    }
    let in_body = erase(&culvert, "t1").json(&json!({"environment_id": "staging"}));
    in_body.await.expect_error(400, "invalid_request");
    assert_eq!(token_in_use(&account).await, 0);
    assert!(events(&culvert, "tenant.erased").await.is_empty() && endpoint.seen().is_empty());
}

#[tokio::test]
async fn one_account_is_revoked_only_when_asked_and_a_tenant_unless_told_not_to() {
    let (issuer, endpoint) = (Issuer::start(), accepting());
    let culvert = with_endpoint(&issuer, &endpoint).start();
    let new = async || account_of(&culvert, "t1", consented(3600)).await;
    let account = new().await;
    assert_eq!(account.manage("DELETE", "").await.expect(200), json!({"id": account.id}));
    new().await.manage("DELETE", "?revoke=false").await.expect(200);
    new().await;
    let receipt = erase(&culvert, "t1?revoke=False").await.expect(200);
    assert_eq!(receipt["revocations"][0]["outcome"], "skipped");
    assert!(endpoint.seen().is_empty());

    let account = new().await;
    let reply = account.manage("DELETE", "?revoke=true").await.expect(200);
    assert_eq!(reply["revocation"]["outcome"], "revoked");
    assert_eq!(revoked(&endpoint), ["refresh-0", "access-0"]);
    account.manage("GET", "").await.expect_error(404, "not_found");
}

#[tokio::test]
async fn a_revocation_that_fails_is_reported_in_our_own_words_and_stops_nothing() {
    let was_busy = AtomicBool::new(false);
    let endpoint = Provider::start(move |seen| match &*seen.form("token").unwrap() {
        "busy-once" if !was_busy.swap(true, Ordering::Relaxed) => Mock::json(0).status(503),
        "down" => Mock::json(json!({"error": "providers-words"})).status(500),
        "refused" => Mock::json(json!({"error": "invalid_client"})).status(401),
        "soft" => Mock::json(json!({"ok": false, "error": "providers-words"})),
        "moved" => Mock::json(0).status(302).header("location", "/login"),
        _ => Mock::bytes("text/plain", ""),
    });
    let issuer = Issuer::start();
    let fixed = acme(&issuer.provider, "").replace("name: acme", "name: fixed");
    let mut culvert = with_endpoint(&issuer, &endpoint).integration(fixed).start();
    let key =
        json!({"integration_name": "fixed", "tenant_id": "t1", "context": {"api_key": API_KEY}});
    let mut expected = vec![(culvert.account_from(key).await, "unsupported", "static key")];
    for (token, outcome, detail) in [
        ("busy-once", "revoked", ""),
        ("down", "failed", "answered 500"),
        ("refused", "failed", "answered 401 invalid_client"),
        ("soft", "failed", "answered 200 with an error"),
        ("moved", "failed", "answered 302"),
    ] {
        let context =
            json!({"client_id": "client", "client_secret": "client-secret", "access_token": token});
        expected.push((account_of(&culvert, "t1", context).await, outcome, detail));
    }

    let command = culvert.command(&["tenants", "erase", "t1", "--json"]);
    let printed = run(command, "").await.fails("4 of the grants could not be revoked");
    let receipt: Value = printed.parse().unwrap();
    for (account, outcome, detail) in expected {
        let mut all = receipt["revocations"].as_array().unwrap().iter();
        let found = all.find(|it| it["integrated_account_id"] == *account.id).unwrap();
        assert!(
            found["outcome"] == outcome && found["detail"].to_string().contains(detail),
            "{found}"
        );
    }
    assert!(kinds(&culvert, "tenant = 't1'").is_empty());
    culvert.stop().await;
    for private in ["providers-words", "client-secret", "busy-once"] {
        assert!(!printed.contains(private) && !culvert.log().contains(private), "{private}");
    }
}

#[tokio::test]
async fn a_token_goes_to_no_revocation_endpoint_outside_allowed_hosts() {
    let (issuer, endpoint) = (Issuer::start(), accepting());
    let (url, keys) = (&issuer.provider.url, REVOKING.replace("{url}", &endpoint.url));
    let file = format!(
        "allowed_hosts: ['{}']\nauth: {{token_url: '{url}/token', {keys}}}",
        issuer.provider.address
    );
    let culvert = Culvert::builder().integration(acme(&issuer.provider, &file)).start();
    let new = json!({"integration_name": "acme", "tenant_id": "t1", "context": consented(3600)});
    let refusal = culvert.post("/integrated-account", new).await;
    assert!(refusal.status >= 400 && refusal.text().contains("allowed_hosts"), "{refusal:?}");
}

/// `servers` share a vault. The first is refreshing when the last is asked to erase.
async fn erase_during_a_refresh(
    issuer: &Issuer,
    endpoint: &Provider,
    servers: &[Culvert],
    context: Value,
) {
    let account = account_of(&servers[0], "t1", context).await;
    issuer.answers.send_replace(false);
    let refreshing = tokio::spawn(refresh_now(&servers[0], &account).into_future());
    issuer.until_exchanges(1).await;
    let erasing = tokio::spawn(erase(servers.last().unwrap(), "t1").into_future());
    // Time for an erasure that did not wait to send the token that is being replaced.
    tokio::time::sleep(std::time::Duration::from_millis(300)).await;
    issuer.answers.send_replace(true);

    assert_eq!(erasing.await.unwrap().expect(200)["deleted"], json!({"account": 1}));
    refreshing.await.unwrap();
    assert_eq!(revoked(endpoint), ["refresh-1", "access-1"]);
    let is_gone = async || (account.get("/raw/me").await.status == 404).then_some(());
    eventually("every replica has forgotten the account", is_gone).await;
}

#[tokio::test]
async fn the_token_of_a_refresh_under_way_is_the_one_that_is_revoked() {
    let (issuer, endpoint) = (Issuer::start(), accepting());
    let culvert = with_endpoint(&issuer, &endpoint).start();
    erase_during_a_refresh(&issuer, &endpoint, &[culvert], consented(3600)).await;
}

#[tokio::test]
#[ignore = "needs PostgreSQL installed"]
async fn postgres_a_refresh_on_another_replica_is_waited_for() {
    let (issuer, endpoint, cluster) = (Issuer::start(), accepting(), Postgres::new().await);
    let setup = with_endpoint(&issuer, &endpoint).env("CULVERT_DATABASE", &cluster.url);
    erase_during_a_refresh(
        &issuer,
        &endpoint,
        &[setup.clone().start(), setup.start()],
        consented(3600),
    )
    .await;
}

#[tokio::test]
async fn an_accounts_first_token_is_waited_for_too() {
    let (issuer, endpoint) = (Issuer::start(), accepting());
    let keys = format!("type: oauth2_client_credentials, revoke_url: '{}'", endpoint.url);
    let culvert = issuer.setup(&keys).start();
    let client = json!({"client_id": "client", "client_secret": "client-secret"});
    erase_during_a_refresh(&issuer, &endpoint, &[culvert], client).await;
}

#[tokio::test]
async fn a_request_of_the_tenants_own_that_is_under_way_adds_nothing_afterwards() {
    use tokio::io::{AsyncReadExt, AsyncWriteExt};
    let (issuer, endpoint) = (Issuer::start(), accepting());
    let culvert = with_endpoint(&issuer, &endpoint).start();
    let account = json!({"integration_name": "acme", "context": consented(3600)});
    for (path, body) in [("/integrated-account", account), ("/link-token", json!({}))] {
        let admin = culvert.token(json!({"role": "admin", "tenant_id": "t1"})).await;
        let (token, body) = (text(&admin["token"]), body.to_string());
        let head = format!(
            "POST {path} HTTP/1.1\r\nhost: x\r\nconnection: close\r\nauthorization: Bearer {token}\r\ncontent-length: {}\r\n\r\n",
            body.len()
        );
        let mut tcp =
            tokio::net::TcpStream::connect(&culvert.url["http://".len()..]).await.unwrap();
        tcp.write_all(head.as_bytes()).await.unwrap();
        let shown = culvert.get(&format!("/api-token/{}", text(&admin["id"])));
        let is_used = async || shown.clone().await.expect(200)["last_used_at"].as_str().map(drop);
        eventually("the request is authenticated", is_used).await;
        erase(&culvert, "t1").await.expect(200);

        let mut reply = String::new();
        tcp.write_all(body.as_bytes()).await.unwrap();
        tcp.read_to_string(&mut reply).await.unwrap();
        assert!(reply.starts_with("HTTP/1.1 503") && kinds(&culvert, "true").is_empty(), "{reply}");
    }
}

/// An endpoint that answers only while the switch is on.
fn held_back() -> (Provider, watch::Sender<bool>) {
    let (switch, is_on) = watch::channel(false);
    let endpoint = Provider::serve(None, move |_| {
        let mut is_on = is_on.clone();
        async move {
            drop(is_on.wait_for(|is_on| *is_on).await);
            Mock::bytes("text/plain", "")
        }
    });
    (endpoint, switch)
}

async fn until_asked(endpoint: &Provider) {
    eventually("a token is being revoked", async || endpoint.seen().pop()).await;
}

#[tokio::test]
async fn what_arrives_during_an_erasure_goes_too_and_what_leaves_stays() {
    let (issuer, (endpoint, switch)) = (Issuer::start(), held_back());
    let fixed = acme(&issuer.provider, "").replace("name: acme", "name: fixed");
    let culvert = with_endpoint(&issuer, &endpoint).integration(fixed).start();
    let account = account_of(&culvert, "t1", consented(3600)).await;
    let key =
        json!({"integration_name": "fixed", "tenant_id": "t1", "context": {"api_key": API_KEY}});
    let leaving = culvert.account_from(key).await;
    let link = culvert.post("/link-token", json!({"tenant_id": "t1"})).await.expect(201);
    let erasing = tokio::spawn(erase(&culvert, "t1").into_future());
    until_asked(&endpoint).await;

    // A call would be refused by the provider, and would then get a token that nobody revokes.
    account.get("/raw/me").await.expect_error(401, "needs_reauth");
    assert!(issuer.provider.seen().is_empty());
    let again = tokio::spawn(erase(&culvert, "t1").into_future());
    account_of(
        &culvert,
        "t1",
        json!({"client_id": "c", "client_secret": "s", "access_token": "late"}),
    )
    .await;
    let entered = json!({"integration": "fixed", "authentication_method": "bearer", "values": {"api_key": API_KEY}});
    let connect = culvert.post("/connect-account/credentials", entered);
    connect.token(text(&link["link_token"])).await.expect(200);
    culvert.token(json!({"role": "read", "tenant_id": "t1"})).await;
    leaving.manage("PATCH", "").json(&json!({"tenant_id": "t2"})).await.expect(200);
    switch.send_replace(true);

    let deleted = erasing.await.unwrap().expect(200)["deleted"].take();
    assert_eq!(deleted, json!({"account": 3, "api_token": 1, "link": 1}));
    assert_eq!(revoked(&endpoint), ["refresh-0", "access-0", "late"]);
    again.await.unwrap().expect_error(404, "not_found");
    assert_eq!(kinds(&culvert, "tenant IS NOT NULL"), ["account"]);
    assert_eq!(shown(&leaving).await["tenant_id"], "t2");
}

#[tokio::test]
async fn a_crash_halfway_deletes_nothing_and_the_next_try_finishes() {
    let (issuer, (endpoint, switch)) = (Issuer::start(), held_back());
    let mut culvert = with_endpoint(&issuer, &endpoint).start();
    furnish(&culvert, "default", "t1").await;
    let before = kinds(&culvert, "true");
    let erasing = tokio::spawn(erase(&culvert, "t1").try_send());
    until_asked(&endpoint).await;
    culvert.restart();
    assert!(erasing.await.unwrap().is_err());
    assert_eq!(kinds(&culvert, "true"), before);
    assert!(events(&culvert, "tenant.erased").await.is_empty());
    let listed = culvert.get("/integrated-account").await.expect(200);
    assert!(text(&listed["result"][0]["last_error"]).contains("delete it again"), "{listed}");

    switch.send_replace(true);
    let printed = run(culvert.command(&["tenants", "erase", "t1"]), "").await.ok();
    assert!(printed.contains("account 1") && printed.contains("acme\trevoked"), "{printed}");
    assert_eq!(revoked(&endpoint), ["refresh-0", "refresh-0", "access-0"]);
}

#[tokio::test]
async fn an_erasure_goes_on_when_its_caller_leaves() {
    let (issuer, (endpoint, switch)) = (Issuer::start(), held_back());
    let culvert = with_endpoint(&issuer, &endpoint).start();
    account_of(&culvert, "t1", consented(3600)).await;
    let erasing = tokio::spawn(erase(&culvert, "t1").http2().try_send());
    until_asked(&endpoint).await;
    erasing.abort();
    assert!(erasing.await.is_err());
    switch.send_replace(true);
    eventually("there is a receipt", async || events(&culvert, "tenant.erased").await.pop()).await;
}

#[tokio::test]
async fn damaged_records_are_erased_and_their_grants_reported_as_not_revoked() {
    let (issuer, endpoint) = (Issuer::start(), accepting());
    let mut culvert = with_endpoint(&issuer, &endpoint).start();
    furnish(&culvert, "default", "t1").await;
    culvert.kill();
    let damage =
        "UPDATE culvert_records SET sealed = x'0100' WHERE tenant = 't1' OR kind = 'override'";
    assert_eq!(database(&culvert.setup).execute(damage, []).unwrap(), 5);
    culvert.restart();

    let revocation = erase(&culvert, "t1").await.expect(200)["revocations"][0].take();
    assert!(revocation["outcome"] == "failed" && text(&revocation["detail"]).contains("damaged"));
    assert!(kinds(&culvert, "true").is_empty());
}

#[tokio::test]
async fn a_tenant_goes_with_its_own_key_whatever_has_become_of_that() {
    let (issuer, endpoint, transit) = (Issuer::start(), accepting(), Transit::start());
    let mut culvert = with_endpoint(&issuer, &endpoint).start();
    let subscriber = Provider::answering(json!({}));
    let subscription =
        json!({"target_url": subscriber.url, "event_types": ["integrated_account:deleted"]});
    culvert.post("/webhook", subscription).await.expect(201);
    let tenants = ["working", "disabled", "destroyed", "damaged"];
    for tenant in tenants {
        transit.set_for(&culvert, tenant).await;
        furnish(&culvert, "default", tenant).await;
    }
    culvert.kill();
    transit.fail("disabled", Fault::Disabled);
    transit.fail("destroyed", Fault::Destroyed);
    let damage = "UPDATE culvert_records SET sealed = x'0100' WHERE kind = 'tenant_key' AND tenant = 'damaged'";
    assert_eq!(database(&culvert.setup).execute(damage, []).unwrap(), 1);
    culvert.restart();

    for tenant in tenants {
        let receipt = erase(&culvert, tenant).await.expect(200);
        let outcome = if tenant == "working" { "revoked" } else { "failed" };
        assert_eq!(receipt["revocations"][0]["outcome"], outcome, "{receipt}");
        assert_eq!([&receipt["deleted"]["tenant_key"], &receipt["deleted"]["override"]], [1, 1]);
    }
    assert!(kinds(&culvert, "tenant IS NOT NULL OR kind = 'override'").is_empty());
    eventually("each deletion is told", async || (subscriber.seen().len() == 4).then_some(()))
        .await;
    for tenant in tenants {
        assert_eq!(token_in_use(&account_of(&culvert, tenant, consented(3600)).await).await, 0);
    }
}

#[tokio::test]
async fn waiting_events_are_dropped_and_subscribers_hear_only_of_the_deletion() {
    let is_up = Arc::new(AtomicBool::new(false));
    let heard = Arc::new(Mutex::new(Vec::new()));
    let subscriber = Provider::start({
        let (is_up, heard) = (is_up.clone(), heard.clone());
        move |seen| {
            if !is_up.load(Ordering::Relaxed) {
                return Mock::json(0).status(500);
            }
            let event = seen.json();
            heard.lock().unwrap().push(format!(
                "{} {}",
                text(&event["tenant_id"]),
                text(&event["event"])
            ));
            Mock::json(0)
        }
    });
    let (issuer, endpoint) = (Issuer::start(), accepting());
    let culvert = with_endpoint(&issuer, &endpoint).start();
    culvert.post("/webhook", json!({"target_url": subscriber.url})).await.expect(201);
    account_of(&culvert, "t1", consented(3600)).await;
    account_of(&culvert, "t2", consented(3600)).await;
    eventually("both events wait", async || (subscriber.seen().len() >= 2).then_some(())).await;
    account_of(&culvert, "t1", consented(3600)).await;

    erase(&culvert, "t1").await.expect(200);
    let waiting = "kind IN ('account_event', 'queued_event')";
    assert_eq!(kinds(&culvert, waiting).len(), 3);
    is_up.store(true, Ordering::Relaxed);
    eventually("all is delivered", async || kinds(&culvert, waiting).is_empty().then_some(()))
        .await;
    let mut heard = heard.lock().unwrap().clone();
    heard.sort();
    heard.dedup();
    assert_eq!(heard, ["t1 integrated_account:deleted", "t2 integrated_account:created"]);
}
