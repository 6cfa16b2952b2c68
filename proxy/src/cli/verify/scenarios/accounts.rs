//! Credentials on their way in, in use, refreshed and removed; and API tokens.

use anyhow::Result;
use http::Method;
use serde_json::json;

use crate::cli::verify::tour::Tour;

pub async fn run(tour: &Tour<'_>) -> Result<()> {
    static_credentials(tour).await?;
    oauth(tour).await?;
    tokens(tour).await
}

async fn static_credentials(tour: &Tour<'_>) -> Result<()> {
    let secret = &tour.marks.credential;
    let (key, login) = (json!({"api_key": secret}), json!({"username": "u", "password": secret}));
    for (method, context) in [("bearer", &key), ("query", &key), ("basic", &login)] {
        let id = tour.account_with("plain", method, context.clone()).await?;
        let path = format!("/integrated-account/{id}");
        tour.get("/raw/failing").account(&id).expect(500).await?;
        tour.visit(Method::PATCH, &path)
            .json(json!({"context": {"note": secret}}))
            .expect(200)
            .await?;
        tour.post(format!("{path}/validate"), json!({})).expect(200).await?;
        tour.get(&path).expect(200).await?;
        tour.get("/integrated-account").expect(200).await?;
        tour.delete(&path).expect(200).await?;
    }
    let rows = json!([{"integration_name": "plain", "tenant_id": "verify", "context": key}, {"context": key}]);
    tour.post("/integrated-account/import", json!({"rows": rows}))
        .expect(200)
        .await?
        .text_at("/result/0/id")?;
    let unfit = json!({"integration_name": "plain", "context": {"other": secret}});
    tour.post("/integrated-account", unfit).expect(400).await.map(drop)
}

async fn oauth(tour: &Tour<'_>) -> Result<()> {
    let (secret, app) = (&tour.marks.credential, "/integration/tls/oauth-app");
    let client = json!({"client_id": "verify", "client_secret": secret});
    tour.visit(Method::PUT, app).json(client).expect(200).await?;
    tour.get(app).expect(200).await?;
    for (refresh_token, status) in [(secret.clone(), 200), (format!("revoked-{secret}"), 401)] {
        let token = json!({"access_token": secret, "refresh_token": refresh_token});
        let id = tour.account_with("tls", "oauth2", json!({"oauth": {"token": token}})).await?;
        tour.get("/proxy/refusing").account(&id).expect(401).await?;
        tour.post("/integrated-account/refresh-credentials", json!({"id": id}))
            .expect(status)
            .await?;
        tour.get("/proxy/items").account(&id).expect(status).await?;
    }
    tour.delete(app).expect(200).await.map(drop)
}

async fn tokens(tour: &Tour<'_>) -> Result<()> {
    let account = tour.account("plain").await?;
    tour.post("/integrated-account/token", json!({"integrated_account_id": account}))
        .expect(201)
        .await?;
    let made =
        tour.post("/api-token", json!({"name": "verify", "role": "read"})).expect(201).await?;
    let write = tour.post("/proxy/items", json!({"name": tour.marks.payload})).account(&account);
    write
        .header("authorization", format!("Bearer {}", made.text_at("/token")?))
        .expect(403)
        .await?;
    tour.get("/api-token").expect(200).await?;
    tour.delete(format!("/api-token/{}", made.text_at("/id")?)).expect(200).await.map(drop)
}
