//! The routes that only describe the server.

use anyhow::Result;

use crate::cli::verify::tour::Tour;

pub async fn run(tour: &Tour<'_>) -> Result<()> {
    for path in PATHS {
        tour.get(*path).expect(200).await?;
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
    "/audit-event",
    "/audit-event/verify",
];
