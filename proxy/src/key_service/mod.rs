//! The key services that can hold the master key or a tenant's: the transit engine of OpenBao and
//! HashiCorp Vault, and AWS KMS. The vault asks them through [`KeyService`].
//!
//! A service's replies can hold anything, so each failure is sorted into a constant and dropped.

mod aws;
mod client;
mod transit;

use async_trait::async_trait;
use culvert_vault::{Ciphertext, ExternalKey, KeyFault, KeyService};
use zeroize::Zeroizing;

pub(crate) use self::aws::AccessKey;
use self::aws::{Arn, Kms};
use self::client::Client;
use self::transit::TransitKey;
use crate::limits::Limits;
use crate::log::{self, Level};
use crate::upstream::Dialer;

pub(crate) struct KeyServices {
    /// For an address that a tenant names. The guard holds as it does toward providers.
    guarded: Client,
    /// For one that the operator names, which may be private if it has TLS. Otherwise
    /// `--allow-upstream` would have to open it to every tenant as well.
    operators: Client,
    kms: Kms,
}

/// Where a key is held.
pub(crate) enum KeyUri {
    Transit(TransitKey),
    Aws(Arn),
}

impl KeyServices {
    /// Reads the `AWS_*` variables, and judges them only when they are needed.
    pub fn new(dialer: &Dialer, limits: Limits) -> Self {
        Self {
            guarded: Client::new(dialer.clone(), limits),
            operators: Client::new(dialer.clone().allowing_any_tls(), limits),
            kms: Kms::from_env(),
        }
    }

    fn transit_client(&self, key: &ExternalKey) -> &Client {
        if key.tenant.is_some() { &self.guarded } else { &self.operators }
    }
}

#[async_trait]
impl KeyService for KeyServices {
    async fn encrypt(&self, key: &ExternalKey, plain: &[u8]) -> Result<Ciphertext, KeyFault> {
        match KeyUri::parse(&key.uri).map_err(KeyFault::Refused)? {
            KeyUri::Transit(at) => at.encrypt(self.transit_client(key), key, plain).await,
            KeyUri::Aws(arn) => self.kms.encrypt(&self.operators, &arn, key, plain).await,
        }
    }

    async fn decrypt(&self, key: &ExternalKey, text: &str) -> Result<Zeroizing<Vec<u8>>, KeyFault> {
        let outcome = match KeyUri::parse(&key.uri).map_err(KeyFault::Refused)? {
            KeyUri::Transit(at) => at.decrypt(self.transit_client(key), key, text).await,
            KeyUri::Aws(arn) => self.kms.decrypt(&self.operators, &arn, key, text).await,
        };
        // A key is renewed in the background, where no caller would hear of this.
        if let (Err(fault), Some(_)) = (&outcome, &key.tenant) {
            log::notice(Level::Warn, "key_service_failed", fault);
        }
        outcome
    }
}

impl KeyUri {
    /// No error quotes `uri`, into which somebody may have put a token.
    pub fn parse(uri: &str) -> Result<Self, &'static str> {
        let (scheme, rest) = uri.split_once("://").filter(|_| uri.len() <= 1024).ok_or(EXPECTED)?;
        match &*scheme.to_ascii_lowercase() {
            "transit+https" => TransitKey::parse("https", rest).map(Self::Transit),
            "transit+http" => TransitKey::parse("http", rest).map(Self::Transit),
            "awskms" => Arn::parse(rest.trim_start_matches('/')).map(Self::Aws),
            _ => Err(EXPECTED),
        }
    }
}

const EXPECTED: &str = "expected transit+https://HOST/MOUNT/KEY or awskms://ARN";

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_uri_names_one_key_and_can_steer_a_request_nowhere_else() {
        let arn = |rest: &str| format!("awskms://arn:aws:kms:{rest}");
        for uri in [
            "transit+https://bao.example/transit/culvert".to_owned(),
            "TRANSIT+HTTP://127.0.0.1:8200/team/a/transit/key.v2/".to_owned(),
            arn("eu-west-1:111122223333:key/1234abcd-12ab-34cd-56ef-1234567890ab"),
            arn("us-gov-west-1:111122223333:alias/team/culvert"),
        ] {
            assert!(KeyUri::parse(&uri).is_ok(), "{uri}");
        }
        for uri in [
            String::new(),
            "https://bao.example/transit/culvert".to_owned(),
            "transit+https://bao.example/culvert".to_owned(),
            "transit+https://token@bao.example/transit/culvert".to_owned(),
            "transit+https://bao.example/transit/culvert?token=t".to_owned(),
            "transit+https://bao.example/transit/../sys/seal".to_owned(),
            "transit+https://bao.example/transit/%2e%2e/culvert".to_owned(),
            "transit+https://bao.example\\@other.example/transit/culvert".to_owned(),
            "transit+https:///transit/culvert".to_owned(),
            "awskms://1234abcd-12ab-34cd-56ef-1234567890ab".to_owned(),
            arn("other.example/:111122223333:key/1"),
            arn("s3:111122223333:key/1"),
            arn("s3-us-west-2:111122223333:key/1"),
            arn("eu-west-1:111122223333:key/"),
            arn("eu-west-1:1111:key/1"),
        ] {
            assert!(KeyUri::parse(&uri).is_err(), "{uri}");
        }
    }
}
