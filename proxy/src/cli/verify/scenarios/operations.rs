//! The routes that only describe the server.

use anyhow::{Result, ensure};

use crate::cli::verify::client::TestClient;

pub async fn run(client: &TestClient<'_>) -> Result<()> {
    for path in PATHS {
        client.get(*path).expect(200).await?;
    }
    Ok(())
}

/// Reads the access trail once it is full, and shows that it was written to where marks are looked for.
pub async fn read_access_trail(client: &TestClient<'_>) -> Result<()> {
    let events = client.get("/access-event?limit=1000").expect(200).await?;
    events.text_at("/result/0/request_id")?;
    let verdict = client.get("/access-event/verify").expect(200).await?.text_at("/verdict")?;
    ensure!(verdict == "intact", "the chain of the access trail is broken");
    Ok(())
}

const PATHS: &[&str] = &[
    "/healthz",
    "/readyz",
    "/ping",
    "/status",
    "/openapi.json",
    "/integration",
    "/integration/plain",
    "/unified-model",
    "/coverage",
    "/integration/plain/coverage",
    "/audit-event",
    "/audit-event/verify",
];
