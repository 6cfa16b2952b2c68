//! A tenant's own key: set, used, refused and removed.

use anyhow::Result;
use http::Method;
use serde_json::json;

use crate::cli::verify::client::TestClient;

pub async fn run(client: &TestClient<'_>) -> Result<()> {
    let (secret, path) = (&client.marks.credential, "/tenant/keyed/key");
    let put = |mount: &str| {
        let uri = format!("transit+http://{}/{mount}/verify", client.providers.plain);
        client
            .request(Method::PUT, path)
            .json(json!({"uri": uri, "credentials": {"token": secret}}))
    };
    put("refusing").expect(400).await?;
    put("transit").expect(200).await?;
    let account = json!({"integration_name": "plain", "tenant_id": "keyed", "authentication_method": "bearer", "context": {"api_key": secret}});
    let id = client.post("/integrated-account", account).expect(201).await?.text_at("/id")?;
    client.get("/proxy/items").account(&id).expect(200).await?;
    client.get(path).expect(200).await?;
    client.delete(path).expect(200).await.map(drop)
}
