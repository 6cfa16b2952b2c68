//! Account events: stored with their cause, once, and kept until they are delivered.

use futures_util::future::{join_all, pending};

use super::*;

/// A Culvert whose `acme` has a token URL that rejects every grant.
fn rejecting() -> (Culvert, Provider) {
    let provider = Provider::start(|seen| match seen.path() {
        "/token" => Mock::json(json!({"error": "invalid_grant"})).status(400),
        _ => Mock::json("expired").status(401),
    });
    let url = &provider.url;
    let auth =
        format!("auth: {{type: oauth2, authorize_url: '{url}/consent', token_url: '{url}/token'}}");
    (Culvert::builder().integration(acme(&provider, &auth)).start(), provider)
}

fn context() -> Value {
    json!({"client_id": "c", "client_secret": "s", "oauth": {"token": {"access_token": "a", "refresh_token": "r"}}})
}

async fn drained(culvert: &Culvert) {
    let vault = vault(culvert).await;
    eventually("no event waits", async || (waiting(&vault).await == 0).then_some(())).await;
}

#[tokio::test]
async fn each_turn_in_an_accounts_life_is_one_event_however_many_calls_race() {
    let (culvert, _provider) = rejecting();
    let receiver = Receiver::subscribe(&culvert, json!({})).await;
    let picky =
        Receiver::subscribe(&culvert, json!({"event_types": ["integrated_account:deleted"]})).await;
    let elsewhere = Receiver::subscribe(&culvert, json!({"environment_id": "other"})).await;
    let new = json!({"integration_name": "acme", "tenant_id": "t1", "context": context()});
    let account = culvert.account_from(new).await;

    for reply in join_all((0..100).map(|_| account.get("/raw/orders").into_future())).await {
        reply.expect_error(401, "needs_reauth");
    }
    for change in [json!({"refresh_paused": false}), json!({"context": context()})] {
        account.manage("PATCH", "").json(&change).await.expect(200);
    }
    let deletions = join_all((0..10).map(|_| account.manage("DELETE", "").into_future())).await;
    assert_eq!(deletions.iter().filter(|reply| reply.status == 200).count(), 1);

    drained(&culvert).await;
    let names = ["created", "authentication_error", "reactivated", "deleted"];
    assert_eq!(receiver.each("event"), names.map(|name| format!("integrated_account:{name}")));
    let data =
        json!({"integrated_account_id": account.id, "integration_name": "acme", "tenant_id": "t1"});
    assert_eq!(receiver.each("data"), vec![data; 4]);
    assert_eq!(picky.events(), receiver.events()[3..]);
    assert!(elsewhere.events().is_empty());
}

#[tokio::test]
async fn an_event_raised_while_the_receiver_is_down_arrives_after_a_restart() {
    let (mut culvert, _provider) = rejecting();
    let account = culvert.account("acme", context()).await;
    let receiver = Receiver::subscribe(&culvert, json!({})).await;
    receiver.answer(503);
    account.get("/raw/orders").await.expect_error(401, "needs_reauth");
    receiver.wait_for(2).await;

    culvert.kill();
    let refused = receiver.events().len();
    receiver.answer(204);
    culvert.restart();
    drained(&culvert).await;
    let events = receiver.events();
    assert!(events.len() > refused && events.iter().all(|event| *event == events[0]));
    assert_eq!(events[0]["event"], "integrated_account:authentication_error");
}

#[tokio::test]
async fn nothing_is_written_for_an_environment_with_no_subscriber() {
    let (culvert, _provider) = rejecting();
    let _elsewhere = Receiver::subscribe(&culvert, json!({"environment_id": "other"})).await;
    let vault = vault(&culvert).await;
    for _ in 0..5 {
        culvert.account("acme", context()).await;
        assert_eq!(waiting(&vault).await, 0);
    }
}

#[tokio::test]
async fn a_subscriber_that_hangs_holds_up_no_other_and_its_queue_goes_with_it() {
    let (mut culvert, _provider) = rejecting();
    culvert.setup = culvert.setup.clone().args(["--webhook-timeout", "1h"]);
    culvert.restart();
    let silent = Provider::serve(None, |_| pending());
    let stuck = culvert.post("/webhook", json!({"target_url": silent.url})).await.expect(201);
    let receiver = Receiver::subscribe(&culvert, json!({})).await;

    // More than a page of a queue.
    let accounts = join_all((0..300).map(|_| culvert.account("acme", context()))).await;
    let vault = vault(&culvert).await;
    receiver.wait_for(300).await;
    eventually("only the stuck queue is left", async || {
        (waiting(&vault).await == 300).then_some(())
    })
    .await;
    let heard = receiver.each("integrated_account_id");
    assert!(
        heard.len() == 300 && accounts.iter().all(|account| heard.contains(&json!(account.id)))
    );

    culvert
        .call("DELETE", &format!("/webhook/{}", stuck["id"].as_str().unwrap()))
        .await
        .expect(200);
    assert_eq!(waiting(&vault).await, 0);
}

#[tokio::test]
async fn deleting_an_account_that_has_a_subscriptions_id_leaves_its_queue() {
    let (culvert, _provider) = rejecting();
    let receiver = Receiver::subscribe(&culvert, json!({})).await;
    receiver.answer(503);
    culvert.account("acme", context()).await;
    receiver.wait_for(1).await;

    let row = json!({"id": receiver.id, "integration_name": "acme", "context": context()});
    let batch = json!({"environment_id": "other", "rows": [row]});
    culvert.post("/integrated-account/import", batch).await.expect(200);
    culvert.call("DELETE", &format!("/integrated-account/{}", receiver.id)).await.expect(200);
    assert_eq!(waiting(&vault(&culvert).await).await, 1);
}

#[tokio::test]
async fn an_event_that_is_always_refused_does_not_hold_up_later_ones() {
    let (culvert, _provider) = rejecting();
    let fussy = Provider::start(|seen| {
        Mock::json("").status(if seen.text().contains(":created") { 500 } else { 200 })
    });
    culvert.post("/webhook", json!({"target_url": fussy.url})).await.expect(201);
    let account = culvert.account("acme", context()).await;
    eventually("the first was refused", async || fussy.seen().pop()).await;
    account.manage("DELETE", "").await.expect(200);
    let is_deletion = |seen: &Seen| seen.text().contains(":deleted");
    eventually("the second has come", async || fussy.seen().into_iter().find(is_deletion)).await;
}
