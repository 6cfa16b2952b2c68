//! One module for each surface of the server. A route that none of them reaches is reported as
//! not checked, which fails the test suite.
//!
//! The credential's mark goes into whatever is stored sealed, and the payload's into everything
//! else but the names that are stored in clear by design, such as a tenant's.

mod accounts;
mod batches;
mod connecting;
mod data;
mod failures;
mod keys;
mod mcp;
mod operations;
mod overrides;
mod policies;
mod sdks;
mod webhooks;

use anyhow::Result;

use super::client::TestClient;
use crate::upstream::Response;

pub async fn run(client: &TestClient<'_>) -> Result<()> {
    operations::run(client).await?;
    accounts::run(client).await?;
    keys::run(client).await?;
    overrides::run(client).await?;
    data::run(client).await?;
    sdks::run(client).await?;
    mcp::run(client).await?;
    batches::run(client).await?;
    policies::run(client).await?;
    webhooks::run(client).await?;
    connecting::run(client).await?;
    failures::run(client).await?;
    operations::read_access_trail(client).await
}

/// Uses an `integration` whose name is marked.
pub async fn leak(client: &TestClient<'_>, integration: &str) -> Result<()> {
    let account = client.account(integration).await?;
    client.get("/raw/items").account(&account).expect(200).await.map(drop)
}

/// A call that stays in flight until it is dropped.
pub async fn endless_call(client: &TestClient<'_>) -> Result<Response> {
    let account = client.account("tls").await?;
    client.get(format!("/raw/events/{}", client.marks.payload)).account(&account).open().await
}
