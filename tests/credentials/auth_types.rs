//! What each type of `auth` puts on the wire. Signatures are checked by third parties, in `interop`.

use base64::prelude::*;

use super::*;

fn basic(pair: &str) -> String {
    format!("Basic {}", BASE64_STANDARD.encode(pair))
}

#[tokio::test]
async fn one_integration_takes_each_static_type_by_what_the_context_has() {
    let provider = Provider::answering(json!({}));
    let ways = "auth:
  - {type: bearer, token: '{{api_key}}'}
  - {type: basic, username: '{{user}}', password: '{{password}}'}
  - {type: header, headers: {x-key: 'v1 {{header_key}}'}}
  - {type: query, params: {key: '{{query_key}}'}}
  - {type: oauth1, consumer_key: '{{consumer}}', consumer_secret: '{{signing}}'}
  - {type: none}";
    let culvert = Culvert::builder().integration(acme(&provider, ways)).start();
    let call = async |context: Value| {
        culvert.account("acme", context).await.get("/raw/x?key=mine").await.expect(200);
        provider.last()
    };
    assert_eq!(call(json!({"api_key": "k"})).await.header("authorization"), Some("Bearer k"));
    let seen = call(json!({"user": "zoë", "password": "a:b"})).await;
    assert_eq!(seen.header("authorization").unwrap(), basic("zoë:a:b"));
    assert_eq!(call(json!({"header_key": "k"})).await.header("x-key"), Some("v1 k"));
    assert_eq!(call(json!({"query_key": "a&b"})).await.target, "/v1/x?key=a%26b");
    let seen = call(json!({"consumer": "c", "signing": "s"})).await;
    assert!(seen.header("authorization").unwrap().starts_with("OAuth oauth_consumer_key=\"c\""));
    assert_eq!(call(json!({})).await.header("authorization"), None);

    let both = json!({"integration_name": "acme", "context": {"api_key": "k", "query_key": "k"}});
    let refusal =
        culvert.post("/integrated-account", both).await.expect_error(400, "invalid_request");
    assert!(refusal.contains("authentication_method"), "{refusal}");
}

#[tokio::test]
async fn a_client_secret_with_reserved_characters_works_in_each_style() {
    for (style, header, in_body) in [
        ("basic", Some(basic("id:p%2Bq%2Fr%3D")), None),
        ("basic_raw", Some(basic("id:p+q/r=")), None),
        ("body", None, Some("p+q/r=".to_owned())),
    ] {
        let issuer = Issuer::start();
        let keys = format!("type: oauth2_client_credentials, client_auth: {style}, scopes: [a, b]");
        let culvert = issuer.setup(&keys).start();
        let account =
            culvert.account("acme", json!({"client_id": "id", "client_secret": "p+q/r="})).await;
        assert_eq!(token_in_use(&account).await, 1);
        let seen = &issuer.exchanges()[0];
        assert_eq!(
            (seen.header("authorization"), seen.form("client_secret")),
            (header.as_deref(), in_body)
        );
        assert_eq!(seen.form("scope").unwrap(), "a b");
    }
}

#[tokio::test]
async fn a_token_exchange_trades_a_secret_by_the_providers_own_request() {
    let provider = Provider::start(|seen| match seen.path() {
        "/v1/login" if seen.json()["secret"] == "right" => {
            Mock::json(json!({"session": {"id": "s-1", "ttl": 600}}))
        }
        "/v1/login" => Mock::json(json!({"message": "no"})).status(401),
        _ => Mock::json(json!({})),
    });
    let auth = "auth:
  type: token_exchange
  request: {method: POST, path: /login, body: {secret: '{{api_key}}'}}
  token_path: session.id
  expires_in_path: session.ttl
  headers: {x-session: '{{access_token}}'}";
    let culvert = Culvert::builder().integration(acme(&provider, auth)).start();
    let account = culvert.account("acme", json!({"api_key": "wrong"})).await;
    account.get("/raw/x").await.expect_error(401, "needs_reauth");
    account.manage("PATCH", "").json(&json!({"context": {"api_key": "right"}})).await.expect(200);
    account.get("/raw/x").await.expect(200);
    let seen = provider.last();
    assert_eq!((seen.header("x-session"), seen.header("authorization")), (Some("s-1"), None));
    assert!(shown(&account).await["token_expires_at"].is_string());
}

#[tokio::test]
async fn each_environment_has_its_own_oauth_app_and_an_accounts_own_comes_first() {
    let issuer = Issuer::start();
    let keys = "type: oauth2_client_credentials, headers: {client-id: '{{client_id}}'}";
    let culvert = issuer.setup(keys).start();
    let own = json!({"client_id": "own", "client_secret": "own-secret"});
    for (environment, context, client) in
        [("a", json!({}), "a"), ("b", json!({}), "b"), ("a", own, "own")]
    {
        let app =
            json!({"client_id": environment, "client_secret": format!("{environment}-secret")});
        let path = format!("/integration/acme/oauth-app?environment_id={environment}");
        assert!(
            !culvert.call("PUT", &path).json(&app).await.expect(200).to_string().contains("secret")
        );
        let new =
            json!({"integration_name": "acme", "environment_id": environment, "context": context});
        token_in_use(&culvert.account_from(new).await).await;
        let secret = issuer.exchanges().pop().unwrap().form("client_secret").unwrap();
        assert_eq!(secret, format!("{client}-secret"));
        assert_eq!(issuer.provider.last().header("client-id"), Some(client));
    }
}

#[tokio::test]
async fn a_host_from_a_token_reply_gets_no_credential_unless_it_is_allowed() {
    let (issuer, elsewhere) = (Issuer::start(), Provider::answering(json!({})));
    let (url, address) = (&issuer.provider.url, issuer.provider.address);
    let file = format!(
        "{{name: acme, base_url: '{{{{instance_url}}}}', allowed_hosts: ['{address}'],
          auth: {{type: oauth2_client_credentials, token_url: '{url}/token', keep: [instance_url]}}}}"
    );
    let culvert = Culvert::builder().integration(file).start();
    issuer.state().extra = json!({"instance_url": url});
    let account = culvert.account("acme", json!({"client_id": "i", "client_secret": "s"})).await;
    assert_eq!(token_in_use(&account).await, 1);
    issuer.state().extra = json!({"instance_url": elsewhere.url});
    refresh_now(&culvert, &account).await.expect(200);
    account.get("/raw/me").await.expect_error(403, "upstream_not_allowed");
    assert!(elsewhere.seen().is_empty());
}

#[tokio::test]
async fn certificates_with_one_serial_number_never_share_a_connection() {
    for protocol in ["h2", "http/1.1"] {
        let acceptor = tls::acceptor_speaking(&["127.0.0.1"], &[protocol]);
        let provider = Provider::serve(Some(acceptor), async |_| Mock::json(json!({})));
        let auth = "auth:
  - {type: none, name: mutual, client_certificate: {cert: '{{cert}}', key: '{{key}}'}}
  - {type: none}";
        let culvert =
            Culvert::builder().trusting_test_ca().integration(acme(&provider, auth)).start();
        let (first, second) = (tls::issue(&["client.example"]), tls::issue(&["client.example"]));
        let mut accounts = vec![(culvert.account("acme", json!({})).await, None)];
        for issued in [&first, &second] {
            let context = json!({"cert": issued.cert, "key": issued.key});
            accounts.push((culvert.account("acme", context).await, Some(&issued.der)));
        }
        for (account, certificate) in accounts.iter().cycle().take(12) {
            account.get("/raw/x").await.expect(200);
            assert_eq!(provider.last().certificate.as_ref(), *certificate);
        }
        for (cert, key) in [(&*first.cert, &*second.key), ("not PEM", &*first.key)] {
            let new = json!({"integration_name": "acme", "context": {"cert": cert, "key": key}});
            culvert.post("/integrated-account", new).await.expect_error(400, "invalid_request");
        }
    }
}
