//! The routes that only describe the server.

use anyhow::Result;

use crate::cli::verify::client::TestClient;

pub async fn run(client: &TestClient<'_>) -> Result<()> {
    for path in PATHS {
        client.get(*path).expect(200).await?;
    }
    Ok(())
}

const PATHS: &[&str] = &[
    "/healthz",
    "/readyz",
    "/ping",
    "/openapi.json",
    "/integration",
    "/integration/plain",
    "/unified-model",
    "/coverage",
    "/integration/plain/coverage",
    "/audit-event",
    "/audit-event/verify",
];
