//! Connecting and reconnecting with a credential that is typed.

use super::*;

#[tokio::test]
async fn a_key_is_saved_only_once_the_provider_takes_it() {
    let provider = keyed(|_| Mock::json(json!({})));
    let file = acme(&provider, "label: '</script>Acme'\nhealth: {path: /me}");
    let culvert = Culvert::builder().integration(file).start();
    let link = json!({"tenant_id": "t1", "environment_id": "staging", "integration_name": "acme", "redirect_uri": "https://app.example/done?step=2"});
    let mut browser = Browser::with_link(&culvert, link).await;
    assert_eq!(asked(&browser.open().await), ["api_key"]);

    let refused = browser.enter("bearer", json!({"api_key": "bad"})).await;
    assert!(
        problem(&refused).contains("refused access") && !refused.text().contains(PROVIDERS_WORDS)
    );
    assert_eq!(
        browser.enter("bearer", json!({"api_key": " "})).await.expect(422)["problems"][0]["field"],
        "api_key"
    );
    problem(&browser.enter("bearer", json!({"api_key": "good", "is_admin": "true"})).await);
    let other = json!({"integration": "github", "authentication_method": "bearer", "values": {"api_key": "good"}});
    assert!(problem(&browser.post("credentials", other).await).contains("cannot connect"));
    assert!(accounts(&culvert).await.is_empty());

    let done = browser.enter("bearer", json!({"api_key": " good-key\n"})).await.expect(200);
    assert_eq!(provider.last().header("authorization"), Some("Bearer good-key"));
    let [account] = &accounts(&culvert).await[..] else { panic!("expected one account") };
    assert_eq!([&account["tenant_id"], &account["environment_id"]], ["t1", "staging"]);
    let id = account["id"].as_str().unwrap();
    assert_eq!(
        done["redirect_uri"],
        format!("https://app.example/done?step=2&integrated_account_id={id}&integration=acme")
    );
}

#[tokio::test]
async fn reconnecting_keeps_the_account_and_a_failure_does_not_touch_it() {
    let provider = keyed(|_| Mock::json(json!([])));
    let rest = "health: {path: /me}\nfields: {region: {}, hook_secret: {required: false}}";
    let culvert = Culvert::builder().integration(acme(&provider, rest)).start();
    let context = json!({"api_key": "good-old", "region": "eu", "plan": "gold-plan", "hook_secret": "stored-hook"});
    let account = culvert.account("acme", context).await;
    let own =
        json!({"integration_override": {"resources": {"notes": {"list": {"path": "/notes"}}}}});
    let before = account.manage("PATCH", "").json(&own).await.expect(200);

    let mut browser = Browser::for_account(&culvert, &account).await;
    let opened = browser.open().await;
    assert_eq!(asked(&opened), ["region", "api_key"]);
    assert!(opened.text().contains(r#""value":"eu""#));
    assert!(
        ["good-old", "gold-plan", "stored-hook"].iter().all(|text| !opened.text().contains(text))
    );
    problem(&browser.enter("bearer", json!({"api_key": "bad", "region": "us"})).await);
    assert_eq!(account.manage("GET", "").await.expect(200), before);

    let done = browser.enter("bearer", json!({"api_key": "good-new", "region": "us"})).await;
    assert_eq!(done.expect(200)["integrated_account_id"], account.id);
    assert_eq!(
        account.manage("GET", "").await.expect(200)["context"],
        json!({"region": "us", "plan": "gold-plan"})
    );
    account.get("/proxy/notes").await.expect(200);
    assert_eq!(provider.last().header("authorization"), Some("Bearer good-new"));
}

#[tokio::test]
async fn a_new_host_gets_no_stored_secret_and_a_foreign_one_gets_nothing() {
    let provider = Provider::start_tls(&["a.acme.test", "b.acme.test", "other.test"], |_| {
        Mock::json(json!({}))
    });
    let file = "name: acme\nbase_url: https://{{host}}\nallowed_hosts: ['*.acme.test']\nhealth: {path: /me}\n\
                auth: {type: header, headers: {x-key: '{{api_key}}', x-extra: '{{extra_secret?:none}}'}}";
    let setup = Culvert::builder().integration(file).trusting_test_ca();
    let culvert = ["a.acme.test", "b.acme.test", "other.test"]
        .iter()
        .fold(setup, |setup, host| setup.resolve(host, &provider))
        .start();
    let account = culvert
        .account("acme", json!({"host": "a.acme.test", "api_key": "old", "extra_secret": "stored"}))
        .await;
    let mut browser = Browser::for_account(&culvert, &account).await;

    assert!(
        problem(&browser.enter("header", json!({"host": "other.test", "api_key": "new"})).await)
            .contains("not an address")
    );
    let unfit = browser.enter("header", json!({"host": "b.acme.test/x", "api_key": "new"})).await;
    assert_eq!(unfit.expect(422)["problems"][0]["field"], "host");
    assert!(provider.seen().is_empty());

    browser.enter("header", json!({"host": "b.acme.test", "api_key": "new"})).await.expect(200);
    account.get("/raw/me").await.expect(200);
    let sent: Vec<_> = provider
        .seen()
        .iter()
        .map(|seen| format!("{} {}", seen.host, seen.header("x-extra").unwrap()))
        .collect();
    assert_eq!(sent, ["b.acme.test none"; 2]);
}

#[tokio::test]
async fn client_credentials_are_the_customers_own_and_never_the_environments() {
    let provider = Provider::start(|seen| match (seen.target.as_str(), seen.text()) {
        ("/token", body) if body.contains("client_secret=right") => {
            Mock::json(json!({"access_token": "good", "expires_in": 60}))
        }
        ("/token", body) if body.contains("client_secret=weak") => {
            Mock::json(json!({"access_token": "weak"}))
        }
        _ if seen.header("authorization") == Some("Bearer good") => Mock::json(json!({})),
        _ => Mock::json(json!({"error": "invalid_client"})).status(401),
    });
    let way = "oauth2_client_credentials";
    let rest = format!(
        "health: {{path: /me}}\nauth: {{type: {way}, token_url: '{}/token'}}",
        provider.url
    );
    let culvert = Culvert::builder().integration(acme(&provider, &rest)).start();
    let app = json!({"client_id": "shared", "client_secret": "right-shared"});
    culvert.call("PUT", "/integration/acme/oauth-app").json(&app).await.expect(200);

    let mut browser = Browser::for_tenant(&culvert).await;
    assert_eq!(asked(&browser.open().await), ["client_id", "client_secret"]);
    problem(&browser.enter(way, json!({})).await);
    for (secret, words) in [("wrong", "did not grant"), ("weak", "refused access")] {
        let refused =
            browser.enter(way, json!({"client_id": "own", "client_secret": secret})).await;
        assert!(problem(&refused).contains(words), "{}", refused.text());
    }
    assert!(accounts(&culvert).await.is_empty());
    browser.enter(way, json!({"client_id": "own", "client_secret": "right"})).await.expect(200);
    let account = &accounts(&culvert).await[0];
    assert!(account["token_expires_at"].is_string() && account["refresh_paused"] == false);
    assert!(provider.seen().iter().all(|seen| !seen.text().contains("shared")));
}

#[tokio::test]
async fn an_integration_without_a_credential_is_offered_only_by_name() {
    let provider = Provider::answering(json!({}));
    let culvert = Culvert::builder().integration(acme(&provider, "auth: {type: none}")).start();
    let mut open = Browser::with_link(&culvert, json!({"tenant_id": "t1"})).await;
    let offered = each(&page(&open.open().await, 200)["view"]["integrations"], "name");
    assert!(offered.contains(&json!("github")) && !offered.contains(&json!("acme")));
    problem(&open.enter("none", json!({})).await);
    Browser::for_tenant(&culvert).await.enter("none", json!({})).await.expect(200);
}

#[tokio::test]
async fn a_customer_cannot_claim_anothers_webhooks() {
    let provider = Provider::answering(json!({}));
    let rest = "
fields: {portal: {required: false}}
webhook:
  verify: {type: bearer, token: '{{hook_secret}}'}
  events: body
  account: {value: body.portal, field: portal}";
    let culvert = Culvert::builder().integration(acme(&provider, rest)).start();
    let mut browser = Browser::for_tenant(&culvert).await;
    assert_eq!(asked(&browser.open().await), ["api_key"]);
    problem(&browser.enter("bearer", json!({"api_key": "good", "portal": "theirs"})).await);

    let file = acme(
        &provider,
        &format!("{rest}\nform: {{config: {{fields: [{{name: portal, type: text}}]}}}}"),
    );
    let refusal = Culvert::builder().integration(file).try_start().err().unwrap();
    assert!(refusal.contains("a form cannot write"), "{refusal}");
}

#[tokio::test]
async fn a_claim_that_the_health_call_tests_is_asked_for() {
    let provider = Provider::start(|seen| {
        Mock::json(json!({})).status(if seen.path().ends_with("/mine") { 200 } else { 403 })
    });
    let rest = "
fields: {portal: {}}
health: {path: '/portals/{{portal}}'}
webhook:
  verify: {type: bearer, token: '{{hook_secret}}'}
  events: body
  account: {value: body.portal, field: portal}";
    let culvert = Culvert::builder().integration(acme(&provider, rest)).start();
    let mut browser = Browser::for_tenant(&culvert).await;
    problem(&browser.enter("bearer", json!({"api_key": "good", "portal": "theirs"})).await);
    browser.enter("bearer", json!({"api_key": "good", "portal": "mine"})).await.expect(200);
    assert_eq!(accounts(&culvert).await[0]["context"]["portal"], "mine");
}

#[tokio::test]
async fn a_new_key_leaves_the_client_secret_that_verifies_webhooks() {
    let provider = Provider::answering(json!({}));
    let rest = "webhook: {verify: {type: bearer, token: '{{client_secret}}'}, events: '[]'}";
    let culvert = Culvert::builder().integration(acme(&provider, rest)).start();
    let account =
        culvert.account("acme", json!({"api_key": "old", "client_secret": "signs"})).await;
    let mut browser = Browser::for_account(&culvert, &account).await;
    browser.enter("bearer", json!({"api_key": "new"})).await.expect(200);
    let event = culvert.post(&format!("/integrated-account-webhook/{}", account.id), json!({}));
    assert_eq!(event.token("signs").await.status / 100, 2);
}
