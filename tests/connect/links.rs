//! Who may make a link, and for how long it works.

use super::*;

fn start() -> (Provider, Culvert) {
    let provider = keyed(|_| Mock::json(json!({})));
    let culvert = Culvert::builder().integration(acme(&provider, "health: {path: /me}")).start();
    (provider, culvert)
}

#[tokio::test]
async fn a_bad_request_for_a_link_is_refused_by_name() {
    let (_provider, culvert) = start();
    let account = culvert.account("acme", json!({"api_key": "good"})).await;
    for (body, name) in [
        (json!({}), "tenant_id"),
        (json!({"tenant_id": "t", "integration_name": "acmee"}), "did you mean `acme`?"),
        (json!({"tenant_id": "t", "redirect_uri": "javascript:alert(1)"}), "redirect_uri"),
        (json!({"tenant_id": "t", "opener_origin": "*"}), "opener_origin"),
        (json!({"tenant_id": "t", "expires_at": "2001-01-01T00:00:00Z"}), "expires_at"),
        (
            json!({"integrated_account_id": account.id, "integration_name": "github"}),
            "integration_name",
        ),
    ] {
        let message = culvert.post("/link-token", body).await.expect_error(400, "invalid_request");
        assert!(message.contains(name), "{message}");
    }
}

#[tokio::test]
async fn a_link_reaches_no_further_and_lives_no_longer_than_its_maker() {
    let (_provider, culvert) = start();
    let account = culvert.account("acme", json!({"api_key": "good"})).await;
    let writer = culvert.token(json!({"role": "write"})).await;
    let narrow = culvert.token(json!({"role": "admin", "tenant_id": "t1"})).await;
    let make = |token: &Value, body| {
        culvert.post("/link-token", body).token(token["token"].as_str().unwrap())
    };
    make(&writer, json!({"tenant_id": "t1"})).await.expect_error(403, "forbidden");
    make(&narrow, json!({"tenant_id": "t2"})).await.expect_error(403, "forbidden");
    make(&narrow, json!({"integrated_account_id": account.id}))
        .await
        .expect_error(404, "not_found");

    let mut others = Browser::for_account(&culvert, &account).await;
    let revoke =
        culvert.call("DELETE", &format!("/link-token/{}", others.link["id"].as_str().unwrap()));
    revoke.clone().token(narrow["token"].as_str().unwrap()).await.expect_error(404, "not_found");
    account.get("/raw/me").token(others.token()).await.expect_error(401, "unauthorized");
    page(&others.open().await, 200);
    revoke.await.expect(200);
    page(&others.open().await, 404);

    let link = make(&narrow, json!({"expires_at": "2999-01-01T00:00:00Z"})).await.expect(201);
    let end: jiff::Timestamp = link["expires_at"].as_str().unwrap().parse().unwrap();
    assert_eq!(end.duration_since(jiff::Timestamp::now()).as_hours(), 7 * 24 - 1);
    let mut browser = Browser { link, ..others };
    page(&browser.open().await, 200);
    culvert
        .call("DELETE", &format!("/api-token/{}", narrow["id"].as_str().unwrap()))
        .await
        .expect(200);
    page(&browser.open().await, 404);
    browser.enter("bearer", json!({"api_key": "good"})).await.expect(401);
}

#[tokio::test]
async fn of_many_tries_at_once_one_spends_the_link() {
    let (_provider, culvert) = start();
    let account = culvert.account("acme", json!({"api_key": "good"})).await;
    for browser in
        [Browser::for_tenant(&culvert).await, Browser::for_account(&culvert, &account).await]
    {
        let tries = (0..8).map(async |n| {
            browser.stranger().enter("bearer", json!({"api_key": format!("good-{n}")})).await.status
        });
        let mut statuses = futures_util::future::join_all(tries).await;
        statuses.sort_unstable();
        assert_eq!(statuses, [200, 401, 401, 401, 401, 401, 401, 401]);
        assert_eq!(page(&browser.stranger().open().await, 404)["view"]["step"], "closed");
    }
    assert_eq!(accounts(&culvert).await.len(), 2);
}

#[tokio::test]
async fn the_link_stays_out_of_referers_caches_and_the_log() {
    let (_provider, mut culvert) = start();
    let mut browser = Browser::for_tenant(&culvert).await;
    for reply in [browser.open().await, browser.get("/connect-account?link_token[]=x").await] {
        assert_eq!(reply.header("referrer-policy"), Some("no-referrer"));
        assert_eq!(reply.header("cache-control"), Some("no-store"));
        assert!(reply.header("content-security-policy").unwrap().starts_with("default-src 'none'"));
    }
    problem(&browser.enter("bearer", json!({"api_key": "wrong-typed-key"})).await);
    browser.enter("bearer", json!({"api_key": "good-typed-key"})).await.expect(200);
    let audit = culvert.get("/audit-event").await.expect(200).to_string();
    for action in ["link_token.created", "link_token.used", "integrated_account.created"] {
        assert!(audit.contains(action), "{audit}");
    }

    culvert.stop().await;
    let log = culvert.log();
    assert!(
        log.contains("/connect-account/credentials") && log.contains("upstream_error"),
        "{log}"
    );
    for private in [&browser.token()[browser.token().len() - 20..], "typed-key", PROVIDERS_WORDS] {
        assert!(!log.contains(private) && !audit.contains(private), "{private}");
    }
}
