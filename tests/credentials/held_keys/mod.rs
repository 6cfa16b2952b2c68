//! Keys that a key service holds: the master key, and tenants' own.

mod master;
mod refresh;
mod setting;
mod tenants;

use super::*;
use crate::support::transit::{Fault, Transit, until_status};

/// A server that keeps a tenant's key for a second, a provider that shows the key it was called
/// with backwards, and a key service.
struct Rig {
    culvert: Culvert,
    provider: Provider,
    transit: Transit,
}

impl Rig {
    fn new() -> Self {
        Self::with(|setup| setup)
    }

    fn with(change: impl FnOnce(Setup) -> Setup) -> Self {
        let provider = Provider::start(|seen| {
            Mock::json(String::from_iter(seen.header("authorization").unwrap().chars().rev()))
        });
        let file = acme(&provider, "resources: {items: {list: {path: /items}}}");
        let setup = Culvert::builder().integration(file).env("CULVERT_TENANT_KEY_TTL", "1s");
        Self { culvert: change(setup).start(), provider, transit: Transit::start() }
    }

    /// An account whose API key is `key-of-TENANT`.
    async fn account(&self, tenant: &str) -> Account {
        let context = json!({"api_key": format!("key-of-{tenant}")});
        let new = json!({"integration_name": "acme", "tenant_id": tenant, "context": context});
        self.culvert.account_from(new).await
    }

    /// The same, and then a key for the tenant.
    async fn keyed_account(&self, tenant: &str) -> Account {
        let account = self.account(tenant).await;
        self.transit.set_for(&self.culvert, tenant).await;
        account
    }

    fn key(&self, method: &str, tenant: &str) -> Call {
        self.culvert.call(method, &format!("/tenant/{tenant}/key"))
    }

    /// Makes the key of `tenant` fail, waits until `account` feels it, and gives the message.
    async fn take_key(&self, tenant: &str, fault: Fault, account: &Account) -> String {
        self.transit.fail(tenant, fault);
        until_status(&account.get("/raw/me"), 503).await.expect_error(503, "key_unavailable")
    }

    /// The kinds of the records that are under a tenant's key, sorted.
    fn kinds_under_keys(&self) -> Vec<String> {
        let select =
            "SELECT kind FROM culvert_records WHERE substr(sealed, 1, 1) = x'02' ORDER BY kind";
        let database = database(&self.culvert.setup);
        let mut select = database.prepare(select).unwrap();
        select.query_map([], |row| row.get(0)).unwrap().map(Result::unwrap).collect()
    }
}

/// Checks that calls of `account` reach the provider with the API key of `tenant`.
async fn assert_serves(account: &Account, tenant: &str) {
    let shown = until_status(&account.get("/raw/me"), 200).await.expect(200);
    assert_eq!(String::from_iter(text(&shown).chars().rev()), format!("Bearer key-of-{tenant}"));
}
