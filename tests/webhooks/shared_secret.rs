//! One app's secret signs for every customer, so the event must say whose it is.

use super::*;

const APP_URL: &str = "/environment-integration-webhook/default/acme";
const UNBOUND: &str =
    "  verify: {type: hmac, secret: '{{client_secret}}', header: x-signature}\n  events: body\n";
const RULE: &str = "  account: {value: event.data.portal, field: portal_id, ignore_case: true}";

async fn rig(webhook: &str) -> (Culvert, Receiver) {
    let culvert = Culvert::builder().integration(file(webhook)).start();
    let app = json!({"client_id": "app", "client_secret": SECRET});
    culvert.call("PUT", "/integration/acme/oauth-app").json(&app).await.expect(200);
    let receiver = Receiver::subscribe(&culvert, json!({"event_types": ["deal"]})).await;
    (culvert, receiver)
}

async fn customer(culvert: &Culvert, tenant: &str, portal: impl Into<Value>) -> Account {
    let context = json!({"portal_id": portal.into()});
    culvert
        .account_from(json!({"integration_name": "acme", "tenant_id": tenant, "context": context}))
        .await
}

fn deal(portal: impl Into<Value>) -> Value {
    json!({"id": "1", "event": "deal", "data": {"portal": portal.into()}})
}

/// The accounts as whose `body` is delivered from the app's URL, sorted.
async fn heard_as(culvert: &Culvert, receiver: &Receiver, body: Value) -> Vec<String> {
    let before = receiver.events().len();
    signed(culvert, APP_URL, SECRET, &body).await.expect(200);
    let ids = receiver.each("integrated_account_id").split_off(before);
    let mut ids: Vec<_> = ids.iter().map(|id| id.as_str().unwrap().to_owned()).collect();
    ids.sort();
    ids
}

#[tokio::test]
async fn one_customers_event_cannot_be_delivered_as_anothers() {
    let (culvert, receiver) = rig(&[UNBOUND, RULE].concat()).await;
    let (ann, bob) =
        (customer(&culvert, "ann", 62515).await, customer(&culvert, "bob", "Portal-Of-Bob").await);
    let unnamed = culvert.account("acme", json!({})).await;
    for (account, body) in
        [(&bob, deal(62515)), (&unnamed, deal(62515)), (&unnamed, deal(Value::Null))]
    {
        signed(&culvert, &url_of(account), SECRET, &body).await.expect_error(403, "forbidden");
    }
    signed(&culvert, APP_URL, "another", &deal(62515)).await.expect_error(403, "forbidden");
    assert!(receiver.events().is_empty());

    let batch = json!([deal("62515"), deal("portal-of-bob"), deal("unknown")]);
    assert_eq!(signed(&culvert, &url_of(&ann), SECRET, &batch).await.expect(200)["events"], 1);
    assert_eq!(receiver.each("tenant_id"), ["ann"]);
    assert_eq!(heard_as(&culvert, &receiver, batch).await.len(), 2);
    for event in receiver.events() {
        let owner = if event["data"]["portal"] == "62515" { &ann } else { &bob };
        assert_eq!(event["integrated_account_id"], owner.id);
    }
    assert!(!on_disk(&culvert).to_lowercase().contains("portal-of-bob"));
}

#[tokio::test]
async fn the_index_follows_the_context_and_keeps_to_one_environment_and_app() {
    let (culvert, receiver) = rig(&[UNBOUND, RULE].concat()).await;
    assert!(heard_as(&culvert, &receiver, deal(1)).await.is_empty());
    let account = customer(&culvert, "ann", 1).await;
    let elsewhere =
        json!({"integration_name": "acme", "environment_id": "other", "context": {"portal_id": 1}});
    culvert.account_from(elsewhere).await;
    culvert
        .account("acme", json!({"portal_id": 1, "client_id": "own", "client_secret": "own"}))
        .await;
    assert_eq!(heard_as(&culvert, &receiver, deal(1)).await, [&*account.id]);

    account.manage("PATCH", "").json(&json!({"context": {"portal_id": 2}})).await.expect(200);
    assert!(heard_as(&culvert, &receiver, deal(1)).await.is_empty());
    assert_eq!(heard_as(&culvert, &receiver, deal(2)).await, [&*account.id]);
    account.manage("DELETE", "").await.expect(200);
    assert!(heard_as(&culvert, &receiver, deal(2)).await.is_empty());
}

#[tokio::test]
async fn one_tenants_accounts_share_a_claim_and_two_tenants_get_nothing() {
    let (mut culvert, receiver) = rig(&[UNBOUND, RULE].concat()).await;
    let mut anns = [customer(&culvert, "ann", 1).await.id, customer(&culvert, "ann", 1).await.id];
    anns.sort();
    assert_eq!(heard_as(&culvert, &receiver, deal(1)).await, anns);
    customer(&culvert, "bob", 1).await;
    assert!(heard_as(&culvert, &receiver, deal(1)).await.is_empty());
    culvert.stop().await;
    assert_eq!(culvert.log().matches("webhook_contested").count(), 3);
}

#[tokio::test]
async fn an_apps_secret_counts_once_the_file_has_a_rule_and_older_accounts_are_found() {
    let (mut culvert, receiver) = rig(UNBOUND).await;
    let account = customer(&culvert, "ann", 1).await;
    for url in [APP_URL, &url_of(&account)] {
        signed(&culvert, url, SECRET, &deal(1)).await.expect_error(403, "forbidden");
    }
    std::fs::write(culvert.setup.path("integrations/0.yaml"), file(&[UNBOUND, RULE].concat()))
        .unwrap();
    culvert.restart();
    assert_eq!(heard_as(&culvert, &receiver, deal(1)).await, [account.id]);
}

#[tokio::test]
async fn one_tenants_disabled_key_holds_back_no_others_events() {
    let (mut culvert, receiver) = rig(&[UNBOUND, RULE].concat()).await;
    let keys = transit::Transit::start();
    let (ann, _) = (customer(&culvert, "ann", 1).await, customer(&culvert, "bob", 2).await);
    keys.set_for(&culvert, "ann").await;
    keys.fail("ann", transit::Fault::Disabled);
    culvert.restart();

    let both = json!([deal(1), deal(2)]);
    signed(&culvert, &url_of(&ann), SECRET, &both).await.expect_error(503, "key_unavailable");
    signed(&culvert, APP_URL, SECRET, &both).await.expect_error(503, "key_unavailable");
    assert_eq!(receiver.each("tenant_id"), ["bob"]);
    assert_eq!(heard_as(&culvert, &receiver, deal(2)).await.len(), 1);
}
