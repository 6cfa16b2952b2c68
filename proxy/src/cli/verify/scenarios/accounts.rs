//! Credentials on their way in, in use, refreshed and removed; and API tokens.

use anyhow::Result;
use http::Method;
use serde_json::json;

use crate::cli::verify::client::TestClient;

pub async fn run(client: &TestClient<'_>) -> Result<()> {
    static_credentials(client).await?;
    oauth(client).await?;
    tokens(client).await
}

async fn static_credentials(client: &TestClient<'_>) -> Result<()> {
    let secret = &client.marks.credential;
    let (key, login) = (json!({"api_key": secret}), json!({"username": "u", "password": secret}));
    for (method, context) in [("bearer", &key), ("query", &key), ("basic", &login)] {
        let id = client.account_with("plain", method, context.clone()).await?;
        let path = format!("/integrated-account/{id}");
        client.get("/raw/failing").account(&id).expect(500).await?;
        client
            .request(Method::PATCH, &path)
            .json(json!({"context": {"note": secret}}))
            .expect(200)
            .await?;
        client.post(format!("{path}/validate"), json!({})).expect(200).await?;
        client.get(&path).expect(200).await?;
        client.get("/integrated-account").expect(200).await?;
        client.delete(&path).expect(200).await?;
    }
    let rows = json!([{"integration_name": "plain", "tenant_id": "verify", "context": key}, {"context": key}]);
    client
        .post("/integrated-account/import", json!({"rows": rows}))
        .expect(200)
        .await?
        .text_at("/result/0/id")?;
    let unfit = json!({"integration_name": "plain", "context": {"other": secret}});
    client.post("/integrated-account", unfit).expect(400).await.map(drop)
}

async fn oauth(client: &TestClient<'_>) -> Result<()> {
    let (secret, app) = (&client.marks.credential, "/integration/tls/oauth-app");
    let registration = json!({"client_id": "verify", "client_secret": secret});
    client.request(Method::PUT, app).json(registration).expect(200).await?;
    client.get(app).expect(200).await?;
    for (refresh_token, status) in [(secret.clone(), 200), (format!("revoked-{secret}"), 401)] {
        let token = json!({"access_token": secret, "refresh_token": refresh_token});
        let id = client.account_with("tls", "oauth2", json!({"oauth": {"token": token}})).await?;
        client.get("/proxy/refusing").account(&id).expect(401).await?;
        client
            .post("/integrated-account/refresh-credentials", json!({"id": id}))
            .expect(status)
            .await?;
        client.get("/proxy/items").account(&id).expect(status).await?;
    }
    let context = json!({"access_token": secret, "refresh_token": secret});
    let erased = json!({"integration_name": "tls", "authentication_method": "oauth2", "tenant_id": "erased", "context": context});
    client.post("/integrated-account", erased).expect(201).await?;
    client.delete("/tenant/erased").expect(200).await?;
    client.delete(app).expect(200).await.map(drop)
}

async fn tokens(client: &TestClient<'_>) -> Result<()> {
    let account = client.account("plain").await?;
    client
        .post("/integrated-account/token", json!({"integrated_account_id": account}))
        .expect(201)
        .await?;
    let made =
        client.post("/api-token", json!({"name": "verify", "role": "read"})).expect(201).await?;
    let write =
        client.post("/proxy/items", json!({"name": client.marks.payload})).account(&account);
    write
        .header("authorization", format!("Bearer {}", made.text_at("/token")?))
        .expect(403)
        .await?;
    client.get("/api-token").expect(200).await?;
    let path = format!("/api-token/{}", made.text_at("/id")?);
    client.delete(&path).expect(200).await?;
    client.get(&path).expect(200).await.map(drop)
}
