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
mod mcp;
mod operations;
mod overrides;
mod webhooks;

use anyhow::Result;

use super::tour::Tour;
use crate::upstream::Response;

pub async fn run(tour: &Tour<'_>) -> Result<()> {
    operations::run(tour).await?;
    accounts::run(tour).await?;
    overrides::run(tour).await?;
    data::run(tour).await?;
    mcp::run(tour).await?;
    batches::run(tour).await?;
    webhooks::run(tour).await?;
    connecting::run(tour).await?;
    failures::run(tour).await
}

/// Uses an `integration` whose name is marked.
pub async fn leak(tour: &Tour<'_>, integration: &str) -> Result<()> {
    let account = tour.account(integration).await?;
    tour.get("/raw/items").account(&account).expect(200).await.map(drop)
}

/// A call that stays in flight until it is dropped.
pub async fn endless_call(tour: &Tour<'_>) -> Result<Response> {
    let account = tour.account("tls").await?;
    tour.get(format!("/raw/events/{}", tour.marks.payload)).account(&account).open().await
}
