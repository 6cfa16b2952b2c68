//! `/origin`, with the token where providers' SDKs put it, and calls that it refuses.

use anyhow::{Result, ensure};
use http::Method;
use serde_json::json;

use crate::body::header_text;
use crate::cli::verify::client::TestClient;

pub async fn run(client: &TestClient<'_>) -> Result<()> {
    let (account, mark) = (client.account("tls").await?, &client.marks.payload);
    let token = async |role: &str| {
        let new =
            json!({"name": "sdk", "role": role, "integrated_account_id": account, "sdk": true});
        client.post("/api-token", new).expect(201).await?.text_at("/token")
    };
    let (reader, writer) = (token("read").await?, token("write").await?);

    let read = client.get(format!("/origin/api/items/{mark}?{mark}={mark}"));
    let reply = read.header("authorization", format!("token {reader}")).expect(200).await?;
    let location = header_text(&reply.headers, "location").unwrap_or_default();
    ensure!(location.starts_with(client.url), "the provider's `Location` led past the server");

    for (token, status) in [(&writer, 200), (&reader, 403)] {
        let form = format!("token={token}&name={mark}");
        let write = client.request(Method::POST, "/origin/api/items").header("x-api-key", token);
        write.body("application/x-www-form-urlencoded", form).expect(status).await?;
    }
    client.get(format!("/origin/{mark}/{mark}?key={writer}")).expect(500).await?;
    client.get(format!("/origin/{mark}")).expect(403).await.map(drop)
}
