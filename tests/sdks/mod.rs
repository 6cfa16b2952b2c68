//! `/origin` and `--sdk-listen`. `tests/interop/sdks` has the providers' own SDKs.

mod links;
mod reads;
mod tokens;

use crate::support::culvert::Setup;
use crate::support::*;

/// A server with both listeners, and an account of `acme`.
struct Rig {
    culvert: Culvert,
    account: Account,
}

impl Rig {
    async fn start(provider: &Provider, file: &str) -> Self {
        Self::with(Culvert::builder().integration(acme(provider, file))).await
    }

    async fn with(setup: Setup) -> Self {
        let culvert = setup.args(["--sdk-listen", "127.0.0.1:0"]).start();
        let account = culvert.account("acme", json!({"api_key": API_KEY})).await;
        Self { culvert, account }
    }

    fn sdk_url(&self) -> &str {
        let banner = self.culvert.banner.split_once("SDKs are served at ").unwrap().1;
        banner.lines().next().unwrap()
    }

    async fn token(&self, role: &str) -> String {
        self.token_with(json!({"role": role})).await
    }

    async fn token_with(&self, mut body: Value) -> String {
        (body["integrated_account_id"], body["sdk"]) = (json!(self.account.id), json!(true));
        self.culvert.token(body).await["token"].as_str().unwrap().to_owned()
    }

    /// A request without a token for the provider's `path`, on the main listener.
    fn call(&self, method: &str, path: &str) -> Call {
        Call::new(method, &self.culvert.url, &format!("/origin{path}"))
    }

    /// The same on each listener.
    fn on_both(&self, method: &str, path: &str) -> [Call; 2] {
        [self.call(method, path), Call::new(method, self.sdk_url(), path)]
    }
}

const FORM: &str = "application/x-www-form-urlencoded";

#[tokio::test]
async fn a_path_starts_at_the_root_of_the_host() {
    let provider = Provider::answering(json!({"id": 1}));
    let rig = Rig::start(&provider, "headers: {x-version: '7'}").await;
    let token = rig.token("write").await;
    for (path, sent) in [
        ("/v1/items?a=%2f&b", "/v1/items?a=%2f&b"),
        ("/v1", "/v1"),
        ("/v1/", "/v1/"),
        ("/v10/a%20b", "/v10/a%20b"),
        ("//v2/items", "/v2/items"),
        ("/", "/"),
        ("/@other.example/a", "/@other.example/a"),
        ("/healthz", "/healthz"),
        ("/api-token", "/api-token"),
        ("/origin/raw/a", "/origin/raw/a"),
    ] {
        for call in rig.on_both("PUT", path) {
            call.token(&token).body("text/plain", "sent").await.expect(200);
            let seen = provider.last();
            assert_eq!((&*seen.target, &*seen.text()), (sent, "sent"));
            assert_eq!(seen.header("authorization"), Some(&*format!("Bearer {API_KEY}")));
            assert_eq!(seen.header("x-version"), Some("7"));
        }
    }
    let before = provider.seen().len();
    for path in ["/v1/../admin", "/v2/%2e%2e/admin", "/..;/a"] {
        for call in rig.on_both("GET", path) {
            call.token(&token).await.expect_error(400, "invalid_request");
        }
    }
    rig.call("TRACE", "/a").token(&token).await.expect_error(405, "invalid_request");
    assert_eq!(provider.seen().len(), before);
}

#[tokio::test]
async fn the_host_and_the_base_path_may_come_from_the_account() {
    let provider = Provider::answering(json!({}));
    let file = "name: acme\nbase_url: '{{instance_url}}/data/v{{version}}'\nallowed_hosts: [127.0.0.1]\nauth: {type: bearer, token: '{{api_key}}'}";
    let culvert = Culvert::builder().integration(file).start();
    let context = json!({"api_key": API_KEY, "instance_url": provider.url, "version": "62.0"});
    let rig = Rig { account: culvert.account("acme", context).await, culvert };
    let token = rig.token("read").await;
    for path in ["/data/v62.0/query", "/data/v59.0/query", "/apex/own"] {
        rig.call("GET", path).token(&token).await.expect(200);
        assert_eq!(provider.last().target, path);
    }
}

#[tokio::test]
async fn a_policy_and_the_trail_see_the_path_under_the_base_url() {
    let provider = Provider::answering(json!({}));
    let file = acme(&provider, "resources: {people: {get: {path: '/people/{{id}}'}}}");
    let rig = Rig::with(Culvert::builder().integration(file).args(["--access-trail=on"])).await;
    for (name, rule) in [
        ("some", json!({"path": ["/reports/*", "/people/*"], "http_methods": "GET"})),
        ("all", json!({"path": "/**"})),
    ] {
        let saving = rig.culvert.call("PUT", &format!("/policy/{name}"));
        saving.json(&json!({"allow": [rule]})).await.expect(200);
    }
    let some = rig.token_with(json!({"role": "write", "policy": "some"})).await;
    let all = rig.token_with(json!({"role": "write", "policy": "all"})).await;
    let parent = rig.token_with(json!({"role": "admin", "policy": "some"})).await;
    let child = json!({"name": "child", "role": "write", "sdk": true});
    let child = rig.culvert.post("/api-token", child).token(&parent).await.expect(201);
    let child = child["token"].as_str().unwrap().to_owned();

    let cases = [
        (&some, "GET", "/v1/people/7", json!("people"), 200),
        (&some, "GET", "/v1/reports/7", json!("/reports/*"), 200),
        (&some, "POST", "/v1/people/7", json!("people"), 403),
        (&some, "GET", "/v1/people/7?_method=DELETE", json!("people"), 403),
        (&some, "GET", "/people/7", Value::Null, 403),
        (&some, "GET", "/v2/people/7", Value::Null, 403),
        (&some, "GET", "/v1people/7", Value::Null, 403),
        (&all, "GET", "/v1/pay", json!("/**"), 200),
        (&all, "GET", "/v2/pay", Value::Null, 403),
        (&all, "GET", "/%761/pay", Value::Null, 403),
        (&child, "GET", "/v1/pay", Value::Null, 403),
    ];
    let mut expected = Vec::new();
    for (token, method, path, resource, status) in cases {
        for call in rig.on_both(method, path) {
            let reply = call.token(token).await;
            assert_eq!(reply.status, status, "{method} {path}");
            expected.push((
                reply.header("x-request-id").unwrap().to_owned(),
                resource.clone(),
                status,
            ));
        }
    }
    assert_eq!(provider.seen().len(), 6);

    let events = eventually("the events are saved", async || {
        let events = rig.account.list_all("/access-event", Some(100)).await;
        (events.len() >= expected.len()).then_some(events)
    });
    let events = events.await;
    for (id, resource, status) in expected {
        let event = events.iter().find(|event| event["request_id"] == id).unwrap();
        let decision = if status == 200 { "allowed" } else { "denied" };
        let facts =
            json!([event["surface"], event["resource"], event["status"], event["decision"]]);
        assert_eq!(facts, json!(["origin", resource, status, decision]));
    }
}

#[tokio::test]
async fn the_second_listener_shows_the_servers_certificate() {
    let provider = Provider::start(|_| Mock::json(json!({})).header("location", "/v1/items/1"));
    let setup = Culvert::builder().integration(acme(&provider, ""));
    let (issued, cert, key) = (tls::issue(&["127.0.0.1"]), setup.path("cert"), setup.path("key"));
    std::fs::write(&cert, issued.cert).and_then(|()| std::fs::write(&key, issued.key)).unwrap();
    let setup = setup.env("CULVERT_TLS_CERT", cert.display()).env("CULVERT_TLS_KEY", key.display());
    let mut rig = Rig::with(setup).await;
    assert!(rig.sdk_url().starts_with("https://"));
    let call = Call::new("GET", rig.sdk_url(), "/v1/items").token(&rig.token("read").await);
    for call in [call.clone(), call.http2()] {
        let own = format!("{}/v1/items/1", rig.sdk_url());
        assert_eq!(call.await.header("location"), Some(&*own));
    }
    assert!(rig.culvert.stop().await.success());

    let taken = Culvert::builder().env("CULVERT_SDK_LISTEN", provider.address).try_start();
    assert!(taken.err().unwrap().contains(&format!("cannot listen on {}", provider.address)));
}
