//! AWS KMS.

mod arn;
mod credentials;
mod signature;

use std::env;
use std::sync::Arc;

use base64::prelude::*;
use culvert_vault::{Ciphertext, ExternalKey, KeyFault};
use jiff::Timestamp;
use serde_json::{Value, json};
use zeroize::Zeroizing;

pub(crate) use self::arn::Arn;
pub(crate) use self::credentials::AccessKey;
use self::credentials::OwnCredentials;
use self::signature::Signer;
use super::client::{self, Client, DISABLED, NO_SUCH_KEY, NOT_ITS_CIPHERTEXT, RATE_LIMITED};
use crate::body::to_json;
use crate::upstream::Target;

/// A key's [`ExternalKey::credentials`] are an [`AccessKey`]. Without them the server's own are used.
pub(super) struct Kms {
    endpoint: Endpoint,
    own: OwnCredentials,
}

/// Where one service of AWS is.
struct Endpoint {
    service: &'static str,
    /// In place of the region's own.
    url: Option<String>,
}

impl Kms {
    pub fn from_env() -> Self {
        Self { endpoint: Endpoint::from_env("kms"), own: OwnCredentials::from_env() }
    }

    pub async fn encrypt(
        &self,
        client: &Client,
        arn: &Arn,
        key: &ExternalKey,
        plain: &[u8],
    ) -> Result<Ciphertext, KeyFault> {
        let body = json!({"Plaintext": BASE64_STANDARD.encode(plain)});
        let reply = self.call(client, arn, key, "Encrypt", body).await?;
        // This is the ARN of the key itself, also where an alias was named.
        let used = Arn::parse(client::text(&reply["KeyId"])?).map_err(|_| client::MALFORMED)?;
        let text = client::text(&reply["CiphertextBlob"])?.to_owned();
        Ok(Ciphertext { text, key_name: Some(used.name_in_any_region()) })
    }

    pub async fn decrypt(
        &self,
        client: &Client,
        arn: &Arn,
        key: &ExternalKey,
        text: &str,
    ) -> Result<Zeroizing<Vec<u8>>, KeyFault> {
        let reply = self.call(client, arn, key, "Decrypt", json!({"CiphertextBlob": text})).await?;
        client::bytes(&reply["Plaintext"])
    }

    async fn call(
        &self,
        client: &Client,
        arn: &Arn,
        key: &ExternalKey,
        action: &str,
        mut body: Value,
    ) -> Result<Value, KeyFault> {
        // Decrypt would do without, and use whichever key the ciphertext names.
        body["KeyId"] = arn.to_string().into();
        // A key's policy can demand these, and CloudTrail shows them to its holder.
        body["EncryptionContext"] = match &key.tenant {
            Some(tenant) => {
                json!({"culvert:environment": tenant.environment, "culvert:tenant": tenant.id})
            }
            None => json!({"culvert:purpose": "master-key"}),
        };
        let access_key = match &key.credentials {
            Some(stored) => Arc::new(AccessKey::from_stored(stored)?),
            None => self.own.access_key(client, arn).await?,
        };
        let (target, body) = (self.endpoint.in_region(&arn.region)?, to_json(&body));
        let operation = format!("TrentService.{action}");
        let headers =
            [("content-type", "application/x-amz-json-1.1"), ("x-amz-target", &operation)];
        let signer = Signer { access_key: &access_key, region: &arn.region, service: "kms" };
        let headers = signer.sign_post(&target, &headers, &body, Timestamp::now())?;
        let reply = client.post(target, headers, body).await?;
        if reply.status.is_success() {
            return Ok(reply.json());
        }
        let fault = reply.fault(FAILURES);
        if matches!(fault, EXPIRED | UNKNOWN_ACCESS_KEY) && key.credentials.is_none() {
            self.own.forget_session();
        }
        Err(fault)
    }
}

impl Endpoint {
    fn from_env(service: &'static str) -> Self {
        let own = format!("AWS_ENDPOINT_URL_{}", service.to_ascii_uppercase());
        Self { service, url: variable(&own).or_else(|| variable("AWS_ENDPOINT_URL")) }
    }

    fn in_region(&self, region: &str) -> Result<Target, KeyFault> {
        let domain = if region.starts_with("cn-") { "amazonaws.com.cn" } else { "amazonaws.com" };
        let usual = || format!("https://{}.{region}.{domain}/", self.service);
        let target = Target::parse(&self.url.clone().unwrap_or_else(usual)).ok();
        target.filter(|target| target.query().is_empty()).ok_or(KeyFault::Refused(
            "AWS_ENDPOINT_URL is not an https:// URL without a query, or AWS_REGION is no region",
        ))
    }
}

/// As in AWS's own tools, one that is empty is unset.
fn variable(name: &str) -> Option<String> {
    env::var(name).ok().map(|value| value.trim().to_owned()).filter(|value| !value.is_empty())
}

const EXPIRED: KeyFault = KeyFault::Refused("the AWS credentials have expired");
const BAD_SIGNATURE: KeyFault =
    KeyFault::Refused("AWS refused the signature: check the secret access key, and the clock");
const UNKNOWN_ACCESS_KEY: KeyFault = KeyFault::Refused("AWS does not know the access key");
const FAILURES: &[(&str, KeyFault)] = &[
    ("DisabledException", DISABLED),
    (
        "KMSInvalidStateException",
        KeyFault::Refused("the key is pending deletion, or otherwise not enabled"),
    ),
    ("NotFoundException", NO_SUCH_KEY),
    ("InvalidCiphertextException", NOT_ITS_CIPHERTEXT),
    ("IncorrectKeyException", NOT_ITS_CIPHERTEXT),
    ("InvalidKeyUsageException", KeyFault::Refused("the key is not a symmetric encryption key")),
    ("AccessDenied", KeyFault::Refused("AWS denied the use of the key, or has no such key")),
    ("ExpiredToken", EXPIRED),
    ("InvalidSignatureException", BAD_SIGNATURE),
    ("SignatureDoesNotMatch", BAD_SIGNATURE),
    ("UnrecognizedClientException", UNKNOWN_ACCESS_KEY),
    ("InvalidClientTokenId", UNKNOWN_ACCESS_KEY),
    ("ThrottlingException", RATE_LIMITED),
];
