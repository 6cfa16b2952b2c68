//! An account in steady use is prepared. It must behave as one that is opened on every call.

use super::*;

const OTHER_KEY: &str = "another-key-0123456789abcdef";

/// The first call opens the account, the second prepares it, and the third finds it prepared.
async fn three_calls(provider: &Provider, account: &Account, path: &str) -> (Seen, String) {
    let mut rounds = Vec::new();
    for _ in 0..3 {
        let reply = account.get(path).await.text();
        rounds.push((provider.last(), reply));
    }
    let last = rounds.pop().unwrap();
    for (seen, reply) in &rounds {
        assert_eq!(
            (&seen.target, &seen.headers, reply),
            (&last.0.target, &last.0.headers, &last.1)
        );
    }
    last
}

fn echoing() -> Provider {
    Provider::start(|seen| {
        let sent = ["authorization", "x-key"].map(|name| seen.header(name).unwrap_or_default());
        Mock::json(json!({"id": 1, "sent": sent}))
    })
}

fn file(provider: &Provider, rest: &str) -> String {
    let resources = "resources: {items: {get: {path: '/items/{{id}}'}}}";
    format!("name: acme\nbase_url: '{}/{{{{zone}}}}'\n{resources}\n{rest}", provider.url)
}

#[tokio::test]
async fn each_kind_of_header_is_sent_and_blanked_as_on_the_first_call() {
    for auth in [
        "{type: bearer, token: '{{api_key}}'}",
        "{type: basic, username: '{{zone}}', password: '{{api_key}}'}",
        "{type: bearer, token: '{{api_key}}', headers: {x-key: 'k={{api_key}}'}}",
    ] {
        let provider = echoing();
        let rest =
            format!("auth: {auth}\nheaders: {{x-zone: '{{{{zone}}}}', x-none: '{{{{none?:}}}}'}}");
        let culvert = Culvert::builder().integration(file(&provider, &rest)).start();
        for path in ["/raw/items/1?a=b", "/proxy/items/1"] {
            let account = culvert.account("acme", json!({"api_key": API_KEY, "zone": "eu"})).await;
            let (seen, reply) = three_calls(&provider, &account, path).await;
            assert_eq!((seen.path(), seen.header("x-zone")), ("/eu/items/1", Some("eu")));
            let credential = seen.header("authorization").unwrap().split_once(' ').unwrap().1;
            assert!(reply.contains("************"), "{reply}");
            assert!(!reply.contains(credential) && !reply.contains(API_KEY), "{reply}");
        }
    }
}

#[tokio::test]
async fn a_change_reaches_the_next_call() {
    let provider = echoing();
    let bearer = file(&provider, "auth: {type: bearer, token: '{{api_key}}'}");
    let culvert = Culvert::builder().integration(bearer).start();
    let new = json!({"integration_name": "acme", "tenant_id": "a", "context": {"api_key": API_KEY, "zone": "eu"}});
    let account = culvert.account_from(new).await;
    three_calls(&provider, &account, "/raw/x").await;

    let change = json!({"context": {"api_key": OTHER_KEY, "zone": "us"}});
    account.manage("PATCH", "").json(&change).await.expect(200);
    let (seen, _) = three_calls(&provider, &account, "/raw/x").await;
    assert_eq!(seen.path(), "/us/x");
    assert_eq!(seen.header("authorization").unwrap(), format!("Bearer {OTHER_KEY}"));

    let stranger = culvert.token(json!({"role": "read", "tenant_id": "b"})).await;
    account.get("/raw/x").token(text(&stranger["token"])).await.expect_error(404, "not_found");
    account.manage("DELETE", "").await.expect(200);
    account.get("/raw/x").await.expect_error(404, "not_found");
}

#[tokio::test]
async fn a_refused_token_is_renewed_and_the_call_is_sent_again() {
    let issuer = Issuer::start();
    let (_culvert, account) = issuer.connect().await;
    for _ in 0..3 {
        assert_eq!(token_in_use(&account).await, 1);
    }
    issuer.state().oldest_accepted = 2;
    for _ in 0..4 {
        assert_eq!(token_in_use(&account).await, 2);
    }
    assert_eq!(issuer.exchanges().len(), 2);
}

#[tokio::test]
async fn a_new_client_of_the_oauth_app_is_sent_at_once() {
    let provider = echoing();
    let auth = format!(
        "auth: {{type: oauth2, authorize_url: '{0}/a', token_url: '{0}/t', headers: {{x-key: '{{{{client_id}}}}'}}}}",
        provider.url
    );
    let culvert = Culvert::builder().integration(file(&provider, &auth)).start();
    let put_app = async |id: &str| {
        let app = json!({"client_id": id, "client_secret": OTHER_KEY});
        culvert.call("PUT", "/integration/acme/oauth-app").json(&app).await.expect(200)
    };
    put_app("first").await;
    let token = json!({"access_token": API_KEY, "expires_in": 3600});
    let account = culvert.account("acme", json!({"zone": "eu", "oauth": {"token": token}})).await;
    assert_eq!(three_calls(&provider, &account, "/raw/x").await.0.header("x-key"), Some("first"));
    put_app("second").await;
    assert_eq!(three_calls(&provider, &account, "/raw/x").await.0.header("x-key"), Some("second"));
}
