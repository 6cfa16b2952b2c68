//! Webhooks: providers' events that are relayed, refused, and met by a subscriber who is down.

use anyhow::{Result, ensure};
use http::Method;
use serde_json::json;

use crate::cli::verify::client::TestClient;

pub async fn run(client: &TestClient<'_>) -> Result<()> {
    let (mark, secret) = (&client.marks.payload, &client.marks.credential);
    let target = |behaviour| json!({"target_url": format!("http://{}/api/{behaviour}?{secret}", client.providers.plain)});
    let id = client.post("/webhook", target("items")).expect(201).await?.text_at("/id")?;
    let subscription = format!("/webhook/{id}");
    client.get("/webhook").expect(200).await?;
    client.get(&subscription).expect(200).await?;
    client.post("/webhook/test", json!({"id": id})).expect(200).await?;

    let app = json!({"client_id": "verify", "client_secret": secret, "webhook_secret": secret});
    client.request(Method::PUT, "/integration/plain/oauth-app").json(app).expect(200).await?;
    let context = json!({"api_key": secret, "webhook_secret": secret, "company": "verify"});
    let own = format!(
        "/integrated-account-webhook/{}",
        client.account_with("plain", "bearer", context).await?
    );
    let event = |path: &str, company: &str| {
        let body = json!({"id": mark, "type": mark, "company": company, mark: mark});
        client.post(format!("{path}?{mark}={mark}"), body).header("x-proof", secret)
    };
    let shared = "/environment-integration-webhook/default/plain";
    for path in [&own, shared] {
        client
            .get(format!("{path}?challenge={mark}"))
            .header("x-proof", secret)
            .expect(200)
            .await?;
        let relayed = event(path, "verify").expect(200).await?;
        ensure!(relayed.body == r#"{"events":1}"#, "an event was not relayed");
        event(path, "verify").header("x-proof", mark).expect(403).await?;
        event(path, "verify").body("application/json", format!("{{{mark}")).expect(400).await?;
    }
    event(shared, mark).expect(200).await?;

    client.request(Method::PATCH, &subscription).json(target("failing")).expect(200).await?;
    event(&own, "verify").expect(503).await?;
    client.delete(&subscription).expect(200).await.map(drop)
}
