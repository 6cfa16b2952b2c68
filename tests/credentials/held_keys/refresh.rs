//! A tenant's key never costs a refresh token.

use super::*;

async fn connect_keyed(issuer: &Issuer, transit: &Transit) -> (Culvert, Account) {
    let culvert = issuer.setup("type: oauth2").env("CULVERT_TENANT_KEY_TTL", "1s").start();
    transit.set_for(&culvert, "ann").await;
    let new = json!({"integration_name": "acme", "tenant_id": "ann", "context": consented(3600)});
    let account = culvert.account_from(new).await;
    (culvert, account)
}

#[tokio::test]
async fn no_refresh_starts_while_the_key_is_disabled() {
    let (issuer, transit) = (Issuer::start(), Transit::start());
    let (mut culvert, account) = connect_keyed(&issuer, &transit).await;
    // This token lasts two seconds, so the schedule has a refresh to start.
    issuer.state().extra = json!({"expires_in": 2});
    refresh_now(&culvert, &account).await.expect(200);
    assert!(culvert.stop().await.success());
    transit.fail("ann", Fault::Disabled);
    issuer.state().extra = Value::Null;
    let (asked, exchanges) = (transit.requests(), issuer.exchanges().len());
    culvert.restart();
    let is_wanted = async || (transit.requests() > asked + 1).then_some(());
    eventually("the schedule has wanted the key twice", is_wanted).await;
    let account = account.at(&culvert);
    refresh_now(&culvert, &account).await.expect_error(503, "key_unavailable");
    account.get("/raw/me").await.expect_error(503, "key_unavailable");
    assert_eq!(issuer.exchanges().len(), exchanges);

    transit.mend("ann");
    issuer.until_exchanges(exchanges + 1).await;
    assert_eq!(token_in_use(&account).await, exchanges as u64 + 1);
    assert_eq!(shown(&account).await["status"], "active");
}

#[tokio::test]
async fn a_refresh_that_has_begun_is_saved_though_the_key_lapses() {
    let (issuer, transit) = (Issuer::start(), Transit::start());
    let (mut culvert, account) = connect_keyed(&issuer, &transit).await;
    issuer.answers.send_replace(false);
    let refresh = tokio::spawn(refresh_now(&culvert, &account).into_future());
    issuer.until_exchanges(1).await;
    transit.fail("ann", Fault::Disabled);
    // The refresh holds the key for itself, and for no call.
    until_status(&account.get("/raw/me"), 503).await.expect_error(503, "key_unavailable");
    tokio::time::sleep(std::time::Duration::from_millis(300)).await;
    issuer.answers.send_replace(true);
    refresh.await.unwrap().expect(200);

    transit.mend("ann");
    culvert.restart();
    assert_eq!(token_in_use(&account.at(&culvert)).await, 1);
}

#[tokio::test]
async fn a_refresh_under_way_survives_a_change_of_key_and_of_root() {
    let (issuer, transit) = (Issuer::start(), Transit::start());
    let (mut culvert, account) = connect_keyed(&issuer, &transit).await;
    issuer.answers.send_replace(false);
    let refresh = tokio::spawn(refresh_now(&culvert, &account).into_future());
    issuer.until_exchanges(1).await;
    culvert.call("PUT", "/tenant/ann/key").json(&transit.key("next")).await.expect(200);
    issuer.answers.send_replace(true);
    refresh.await.unwrap().expect(200);

    issuer.answers.send_replace(false);
    let refresh = tokio::spawn(refresh_now(&culvert, &account).into_future());
    issuer.until_exchanges(2).await;
    let other = "ab".repeat(32);
    let rekey = culvert.setup.clone().env("CULVERT_NEW_MASTER_KEY", &other);
    vault(&rekey, &["rekey", "--new-root"]).await.ok();
    issuer.answers.send_replace(true);
    refresh.await.unwrap();
    culvert.setup = culvert.setup.clone().env("CULVERT_MASTER_KEY", other);
    culvert.restart();
    assert_eq!(token_in_use(&account.at(&culvert)).await, 2);
}
