//! Webhooks: providers' events that are relayed, refused, and met by a subscriber who is down.

use anyhow::{Result, ensure};
use http::Method;
use serde_json::json;

use crate::cli::verify::tour::Tour;

pub async fn run(tour: &Tour<'_>) -> Result<()> {
    let (mark, secret) = (&tour.marks.payload, &tour.marks.credential);
    let target = |behaviour| json!({"target_url": format!("http://{}/api/{behaviour}?{secret}", tour.providers.plain)});
    let id = tour.post("/webhook", target("items")).expect(201).await?.text_at("/id")?;
    let subscription = format!("/webhook/{id}");
    tour.get("/webhook").expect(200).await?;
    tour.get(&subscription).expect(200).await?;
    tour.post("/webhook/test", json!({"id": id})).expect(200).await?;

    let app = json!({"client_id": "verify", "client_secret": secret, "webhook_secret": secret});
    tour.visit(Method::PUT, "/integration/plain/oauth-app").json(app).expect(200).await?;
    let context = json!({"api_key": secret, "webhook_secret": secret, "company": "verify"});
    let own = format!(
        "/integrated-account-webhook/{}",
        tour.account_with("plain", "bearer", context).await?
    );
    let event = |path: &str, company: &str| {
        let body = json!({"id": mark, "type": mark, "company": company, mark: mark});
        tour.post(format!("{path}?{mark}={mark}"), body).header("x-proof", secret)
    };
    let shared = "/environment-integration-webhook/default/plain";
    for path in [&own, shared] {
        tour.get(format!("{path}?challenge={mark}")).header("x-proof", secret).expect(200).await?;
        let relayed = event(path, "verify").expect(200).await?;
        ensure!(relayed.body == r#"{"events":1}"#, "an event was not relayed");
        event(path, "verify").header("x-proof", mark).expect(403).await?;
        event(path, "verify").body("application/json", format!("{{{mark}")).expect(400).await?;
    }
    event(shared, mark).expect(200).await?;

    tour.visit(Method::PATCH, &subscription).json(target("failing")).expect(200).await?;
    event(&own, "verify").expect(503).await?;
    tour.delete(&subscription).expect(200).await.map(drop)
}
