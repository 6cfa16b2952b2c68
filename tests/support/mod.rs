//! What tests share: a Culvert process, a client, and providers that do as a test says.

pub mod client;
pub mod culvert;
pub mod provider;
pub mod tls;
pub mod transit;

use std::time::Duration;

pub use client::{Call, Reply};
pub use culvert::{ADMIN_TOKEN, Account, Culvert, MASTER_KEY, binary};
pub use provider::{Mock, Provider, Seen};
pub use serde_json::{Value, json};

/// The API key of accounts that [`connect`] makes.
pub const API_KEY: &str = "key-7f3a9c1e5b2d4086";

/// The file of an integration `acme` at `provider`, with `rest` as its other keys. Unless those
/// have an `auth`, it takes a bearer key.
pub fn acme(provider: &Provider, rest: &str) -> String {
    let has_auth = rest.lines().any(|line| line.starts_with("auth:"));
    let auth = if has_auth { "" } else { "auth: {type: bearer, token: '{{api_key}}'}" };
    format!("name: acme\nbase_url: {}/v1\n{auth}\n{rest}\n", provider.url)
}

/// A Culvert with the integration that [`acme`] gives, and an account of it with [`API_KEY`].
pub async fn connect(provider: &Provider, rest: &str) -> (Culvert, Account) {
    let culvert = Culvert::builder().integration(acme(provider, rest)).start();
    let account = culvert.account("acme", json!({"api_key": API_KEY})).await;
    (culvert, account)
}

/// An account of `tenant` with [`API_KEY`], of the integration that [`acme`] gives.
pub async fn account_of(culvert: &Culvert, tenant: &str) -> Account {
    let context = json!({"api_key": API_KEY});
    culvert
        .account_from(json!({"integration_name": "acme", "tenant_id": tenant, "context": context}))
        .await
}

/// Records with the ids in `ids`.
pub fn records(ids: impl IntoIterator<Item = usize>) -> Vec<Value> {
    ids.into_iter().map(|id| json!({"id": id, "name": format!("Zoë \"{id}\" 🎈")})).collect()
}

/// Waits until `probe` gives something. The deadline only ends a test that would hang.
pub async fn eventually<T>(what: &str, mut probe: impl AsyncFnMut() -> Option<T>) -> T {
    for _ in 0..1200 {
        if let Some(found) = probe().await {
            return found;
        }
        tokio::time::sleep(Duration::from_millis(50)).await;
    }
    panic!("gave up waiting until {what}");
}

/// Runs `command` with `input`. Gives its output, or if it fails all that it said.
pub fn run(command: &mut std::process::Command, input: impl AsRef<[u8]>) -> Result<String, String> {
    use std::process::Stdio;
    let mut child = command
        .stdin(Stdio::piped())
        .stdout(Stdio::piped())
        .stderr(Stdio::piped())
        .spawn()
        .unwrap();
    // A command may fail before it reads.
    drop(std::io::Write::write_all(&mut child.stdin.take().unwrap(), input.as_ref()));
    let output = child.wait_with_output().unwrap();
    let (out, err) =
        (String::from_utf8(output.stdout).unwrap(), String::from_utf8_lossy(&output.stderr));
    if output.status.success() { Ok(out) } else { Err(format!("{out}{err}")) }
}
