//! The transit secrets engine of OpenBao and HashiCorp Vault.

use base64::prelude::*;
use culvert_vault::{Ciphertext, ExternalKey, KeyFault};
use http::{HeaderMap, HeaderName, header};
use secrecy::ExposeSecret;
use serde_json::{Value, json};
use zeroize::Zeroizing;

use super::client::{self, Client, DISABLED, NO_SUCH_KEY, NOT_ITS_CIPHERTEXT, secret_header};
use crate::body::{JSON, to_json};
use crate::upstream::Target;

/// A key of a transit engine. Its [`ExternalKey::credentials`] are the token.
pub(crate) struct TransitKey {
    /// The engine's own address, `/v1/MOUNT`. A namespace is the start of a mount's path.
    pub mount: Target,
    name: String,
}

impl TransitKey {
    /// Reads `HOST/MOUNT/KEY`.
    pub(super) fn parse(scheme: &str, rest: &str) -> Result<Self, &'static str> {
        const EXPECTED: &str =
            "expected transit+https://HOST/MOUNT/KEY, with no token or query in it";
        let (host, path) = rest.trim_end_matches('/').split_once('/').ok_or(EXPECTED)?;
        let (mount, name) = path.rsplit_once('/').ok_or(EXPECTED)?;
        let is_of = |text: &str, marks: &str| {
            !text.trim_matches('.').is_empty()
                && text.chars().all(|c| c.is_ascii_alphanumeric() || marks.contains(c))
        };
        if !is_of(host, "-_.:[]") || !path.split('/').all(|segment| is_of(segment, "-_.")) {
            return Err(EXPECTED);
        }
        let mount =
            Target::parse(&format!("{scheme}://{host}/v1/{mount}")).map_err(|_| EXPECTED)?;
        Ok(Self { mount, name: name.to_owned() })
    }

    pub(super) async fn encrypt(
        &self,
        client: &Client,
        key: &ExternalKey,
        plain: &[u8],
    ) -> Result<Ciphertext, KeyFault> {
        // Encrypting makes a missing key if the token may. After a slip in the name, disabling the
        // key that was meant would then stop nothing. Decrypting makes none.
        let probe = self.call(client, key, "decrypt", json!({"ciphertext": "vault:v1:AAAA"})).await;
        if let Err(fault @ (NO_SUCH_KEY | KeyFault::Unreachable(_))) = probe {
            return Err(fault);
        }
        let body = json!({"plaintext": BASE64_STANDARD.encode(plain)});
        let data = self.call(client, key, "encrypt", body).await?;
        Ok(Ciphertext { text: client::text(&data["ciphertext"])?.to_owned(), key_name: None })
    }

    pub(super) async fn decrypt(
        &self,
        client: &Client,
        key: &ExternalKey,
        text: &str,
    ) -> Result<Zeroizing<Vec<u8>>, KeyFault> {
        let data = self.call(client, key, "decrypt", json!({"ciphertext": text})).await?;
        client::bytes(&data["plaintext"])
    }

    /// Gives the reply's `data`.
    async fn call(
        &self,
        client: &Client,
        key: &ExternalKey,
        operation: &str,
        mut body: Value,
    ) -> Result<Value, KeyFault> {
        let token = key.credentials.as_ref().ok_or(KeyFault::Refused("there is no token"))?;
        let headers = HeaderMap::from_iter([
            (header::CONTENT_TYPE, JSON),
            (HeaderName::from_static("x-vault-token"), secret_header(token.expose_secret())?),
        ]);
        // A key that was made with `derived` needs this, and any other ignores it.
        let owner = key.tenant.as_ref().map(|tenant| [&tenant.environment, &tenant.id]);
        body["context"] = BASE64_STANDARD.encode(to_json(&("culvert", owner))).into();
        let mut target = self.mount.clone();
        target.descend(&format!("{operation}/{}", self.name));
        let reply = client.post(target, headers, to_json(&body)).await?;
        match reply.status.is_success() {
            true => Ok(reply.json().get_mut("data").map(Value::take).unwrap_or_default()),
            false => Err(reply.fault(FAILURES)),
        }
    }
}

const FAILURES: &[(&str, KeyFault)] = &[
    ("encryption key not found", NO_SUCH_KEY),
    ("soft-deleted", DISABLED),
    (
        "disallowed by policy",
        KeyFault::Refused("the key's version is below its `min_decryption_version`"),
    ),
    ("message authentication failed", NOT_ITS_CIPHERTEXT),
    ("version is too new", NOT_ITS_CIPHERTEXT),
    ("is sealed", KeyFault::Unreachable("it is sealed")),
];
