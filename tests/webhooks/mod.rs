//! Webhooks, in and out. Signatures are computed here, with none of Culvert's code.

mod account_events;
mod answers;
mod handshakes;
mod inbound;
mod shared_secret;
mod shipped;
mod subscriptions;

use std::sync::Arc;
use std::sync::atomic::{AtomicU16, Ordering};

use base64::prelude::*;
use ring::hmac;

use crate::support::*;

const SECRET: &str = "signing-secret-5b1d7c";

/// A subscriber whose status a test can change.
struct Receiver {
    server: Provider,
    status: Arc<AtomicU16>,
    id: String,
    secret: String,
}

impl Receiver {
    async fn subscribe(culvert: &Culvert, mut body: Value) -> Self {
        let status = Arc::new(AtomicU16::new(200));
        let answer = status.clone();
        let server =
            Provider::start(move |_| Mock::json("ok").status(answer.load(Ordering::SeqCst)));
        body["target_url"] = format!("{}/events", server.url).into();
        let made = culvert.post("/webhook", body).await.expect(201);
        let text = |name: &str| made[name].as_str().unwrap().to_owned();
        Self { server, status, id: text("id"), secret: text("secret") }
    }

    fn answer(&self, status: u16) {
        self.status.store(status, Ordering::SeqCst);
    }

    /// Every delivery so far, each with a valid signature.
    fn events(&self) -> Vec<Value> {
        let checked = |seen: &Seen| {
            assert_signed(seen, &self.secret);
            seen.json()
        };
        self.server.seen().iter().map(checked).collect()
    }

    fn each(&self, member: &str) -> Vec<Value> {
        self.events().iter().map(|event| event[member].clone()).collect()
    }

    async fn wait_for(&self, count: usize) {
        eventually("the events have come", async || {
            (self.server.seen().len() >= count).then_some(())
        })
        .await;
    }
}

/// The file of an integration `acme` with this `webhook`, which is never called.
fn file(webhook: &str) -> String {
    format!("name: acme\nbase_url: http://127.0.0.1:1\nauth: {{type: none}}\nwebhook:\n{webhook}")
}

/// A provider's request to `path`.
fn post(culvert: &Culvert, path: &str, body: &str) -> Call {
    Call::new("POST", &culvert.url, path).body("application/json", body.to_owned())
}

/// The same, with the hex HMAC-SHA256 of the body in `x-signature`.
fn signed(culvert: &Culvert, path: &str, secret: &str, body: &Value) -> Call {
    let body = body.to_string();
    post(culvert, path, &body).header("x-signature", &hex::encode(sha256(secret, &body)))
}

fn url_of(account: &Account) -> String {
    format!("/integrated-account-webhook/{}", account.id)
}

fn sha256(key: impl AsRef<[u8]>, message: impl AsRef<[u8]>) -> hmac::Tag {
    hmac::sign(&hmac::Key::new(hmac::HMAC_SHA256, key.as_ref()), message.as_ref())
}

fn standard_signature(secret: &str, id: &str, time: &str, body: &str) -> String {
    let key = BASE64_STANDARD.decode(secret.strip_prefix("whsec_").unwrap()).unwrap();
    format!("v1,{}", BASE64_STANDARD.encode(sha256(key, format!("{id}.{time}.{body}"))))
}

/// Checks the signature of a delivery to the subscription that has `secret`.
#[track_caller]
pub fn assert_signed(seen: &Seen, secret: &str) {
    let header = |name| seen.header(name).unwrap();
    let (id, time) = (header("webhook-id"), header("webhook-timestamp"));
    assert_eq!(header("webhook-signature"), standard_signature(secret, id, time, &seen.text()));
}

fn now() -> i64 {
    jiff::Timestamp::now().as_second()
}

/// Every byte of the vault's files and of the log.
fn on_disk(culvert: &Culvert) -> String {
    let files = std::fs::read_dir(culvert.setup.path("data")).unwrap();
    let bytes: Vec<u8> =
        files.flat_map(|file| std::fs::read(file.unwrap().path()).unwrap()).collect();
    String::from_utf8_lossy(&bytes).into_owned() + &culvert.log()
}

/// The vault, opened beside the server.
pub async fn vault(culvert: &Culvert) -> culvert_vault::Vault {
    let location = culvert_vault::Location::Embedded(culvert.setup.path("data"));
    let key = culvert_vault::Unlock::Key(culvert_vault::MasterKey::parse(MASTER_KEY).unwrap());
    culvert_vault::Vault::open_existing(&location, &key).await.unwrap()
}

/// How many account events wait in `vault`.
async fn waiting(vault: &culvert_vault::Vault) -> u64 {
    let counts = vault.status().await.unwrap().records;
    ["account_event", "queued_event"].into_iter().filter_map(|kind| counts.get(kind)).sum()
}
