//! Things that go wrong around the server. Each gives a clear error, and the server serves on.

mod callers;
mod disk;
mod providers;
mod shutdown;

use crate::support::*;

const ITEMS: &str = "resources: {items: {list: {path: /items}, get: {path: '/items/{{id}}'}}}";

/// A server with these flags, and an account at `provider`.
async fn serve(provider: &Provider, flags: &[&str]) -> (Culvert, Account) {
    start(Culvert::builder().args(flags), provider).await
}

async fn start(setup: culvert::Setup, provider: &Provider) -> (Culvert, Account) {
    let culvert = setup.integration(acme(provider, ITEMS)).start();
    let account = culvert.account("acme", json!({"api_key": API_KEY})).await;
    (culvert, account)
}

/// Waits until no call is left in flight, which also shows that the server still answers.
async fn settles(culvert: &Culvert) {
    let is_idle = async || culvert.get("/metrics").await.text().contains("in_flight 0\n");
    eventually("no call is in flight", async || is_idle().await.then_some(())).await;
    assert!(!culvert.log().contains("panic"));
}
