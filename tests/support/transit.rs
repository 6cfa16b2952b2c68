//! A transit engine on loopback, whose keys a test can take away. `tests/interop` has a real one.

use std::collections::HashMap;
use std::sync::{Arc, Mutex};

use super::*;

/// Has a key of every name. The token of the key `k` is `token-of-k`.
pub struct Transit {
    pub provider: Provider,
    faults: Arc<Mutex<HashMap<String, Fault>>>,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Fault {
    Disabled,
    Destroyed,
    Hanging,
    /// Only `renewed-token-of-k` is taken.
    TokenExpired,
    /// It decrypts everything to 32 zeros.
    Lying,
}

impl Transit {
    pub fn start() -> Self {
        Self::serve(None)
    }

    pub fn start_tls(host: &str) -> Self {
        Self::serve(Some(tls::acceptor(&[host])))
    }

    fn serve(tls: Option<tokio_rustls::TlsAcceptor>) -> Self {
        let faults = Arc::<Mutex<HashMap<String, Fault>>>::default();
        let shared = faults.clone();
        let provider = Provider::serve(tls, move |seen| {
            let fault = shared.lock().unwrap().get(key_of(&seen)).copied();
            async move {
                if fault == Some(Fault::Hanging) {
                    std::future::pending::<()>().await;
                }
                answer(&seen, fault)
            }
        });
        Self { provider, faults }
    }

    pub fn uri(&self, key: &str) -> String {
        format!("transit+{}/transit/{key}", self.provider.url)
    }

    /// The body of `PUT /tenant/{id}/key`.
    pub fn key(&self, key: &str) -> Value {
        json!({"uri": self.uri(key), "credentials": {"token": format!("token-of-{key}")}})
    }

    /// Gives `tenant` the key of its own name.
    pub async fn set_for(&self, culvert: &Culvert, tenant: &str) -> Value {
        let put = culvert.call("PUT", &format!("/tenant/{tenant}/key"));
        put.json(&self.key(tenant)).await.expect(200)
    }

    pub fn fail(&self, key: &str, fault: Fault) {
        self.faults.lock().unwrap().insert(key.to_owned(), fault);
    }

    pub fn mend(&self, key: &str) {
        self.faults.lock().unwrap().remove(key);
    }

    pub fn requests(&self) -> usize {
        self.provider.seen().len()
    }
}

/// Waits until `call` has `status`, and gives that reply.
pub async fn until_status(call: &Call, status: u16) -> Reply {
    let probe = async || Some(call.clone().await).filter(|reply| reply.status == status);
    eventually(&format!("a call is answered {status}"), probe).await
}

fn key_of(seen: &Seen) -> &str {
    seen.path().rsplit('/').next().unwrap()
}

/// A ciphertext is the key's name and the context, and then the plaintext backwards.
fn answer(seen: &Seen, fault: Option<Fault>) -> Mock {
    let (key, sent) = (key_of(seen), seen.json());
    let refuse = |status, words: &str| Mock::json(json!({"errors": [words]})).status(status);
    let renewed = if fault == Some(Fault::TokenExpired) { "renewed-" } else { "" };
    let prefix = format!("vault:v1:{key}:{}:", sent["context"].as_str().unwrap());
    let backwards = |text: &str| String::from_iter(text.chars().rev());
    let data = match (fault, sent["plaintext"].as_str(), sent["ciphertext"].as_str()) {
        _ if seen.header("x-vault-token") != Some(&format!("{renewed}token-of-{key}")) => {
            return refuse(403, "permission denied");
        }
        (Some(Fault::Disabled), ..) => return refuse(400, "refusing to use soft-deleted key"),
        (Some(Fault::Destroyed), ..) => return refuse(400, "encryption key not found"),
        (Some(Fault::Lying), None, _) => json!({"plaintext": format!("{}=", "A".repeat(43))}),
        (_, Some(plain), _) => json!({"ciphertext": prefix + &backwards(plain)}),
        (_, None, text) => match text.unwrap().strip_prefix(&prefix) {
            Some(plain) => json!({"plaintext": backwards(plain)}),
            None => return refuse(400, "cipher: message authentication failed"),
        },
    };
    Mock::json(json!({"data": data}))
}
