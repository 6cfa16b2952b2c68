//! The record of a tenant's data key. It is sealed with the vault's data key alone.
//!
//! A tenant has one record that is `current`, and one that is `retiring` for each earlier key that
//! still seals something.

use secrecy::ExposeSecret;
use serde::{Deserialize, Serialize};
use zeroize::{Zeroize, Zeroizing};

use super::KEY_KIND;
use crate::change::Change;
use crate::error::{Error, KeyFault, Result};
use crate::keys::{ExternalKey, KeyId, KeyService, Tenant, TenantCipher, WrappedTenantKey};
use crate::read::Filter;
use crate::record::{Labels, Record};
use crate::vault::Vault;

pub(super) struct StoredKey {
    pub(super) id: KeyId,
    pub(super) tenant: Tenant,
    pub(super) is_current: bool,
    pub(super) external: ExternalKey,
    pub(super) wrapped: WrappedTenantKey,
    /// Milliseconds since the epoch.
    pub(super) created_at: i64,
    /// 0 until it is written.
    pub(super) version: u64,
}

#[derive(Serialize, Deserialize)]
struct Body {
    uri: String,
    credentials: Option<String>,
    wrapped: WrappedTenantKey,
    created_at: i64,
}

impl StoredKey {
    pub(super) fn from_record(record: &Record) -> Result<Self> {
        let damaged = || Error::damaged(KEY_KIND, &record.id);
        let body: Body = serde_json::from_slice(&record.open()?).map_err(|_| damaged())?;
        let tenant = record.labels.own_tenant().ok_or_else(damaged)?;
        let credentials = body.credentials.as_deref().map(Into::into);
        Ok(Self {
            id: KeyId::parse(&record.id).ok_or_else(damaged)?,
            is_current: record.labels.status.as_deref() == Some(CURRENT),
            external: ExternalKey {
                uri: body.uri.clone(),
                credentials,
                tenant: Some(tenant.clone()),
            },
            tenant,
            wrapped: body.wrapped.clone(),
            created_at: body.created_at,
            version: record.version,
        })
    }

    /// Asks the key service for the key.
    pub(super) async fn recover(&self, service: &dyn KeyService) -> Result<TenantCipher> {
        let recovered = TenantCipher::recover(service, &self.external, self.id, &self.wrapped);
        recovered.await.map_err(|fault| unavailable(self.id, fault))
    }

    /// Adds the writing of this record to `change`.
    pub(super) fn put(&self, vault: &Vault, change: &mut Change) {
        let credentials = self.external.credentials.as_ref();
        let body = Body {
            uri: self.external.uri.clone(),
            credentials: credentials.map(|secret| secret.expose_secret().to_owned()),
            wrapped: self.wrapped.clone(),
            created_at: self.created_at,
        };
        let body =
            Zeroizing::new(serde_json::to_vec(&body).expect("strings and numbers serialize"));
        let labels = Labels {
            environment: self.tenant.environment.clone(),
            tenant: Some(self.tenant.id.clone()),
            class: self.fingerprint(vault),
            status: Some(if self.is_current { CURRENT } else { "retiring" }.to_owned()),
            ..Labels::default()
        };
        match self.version {
            0 => change.insert(KEY_KIND, self.id.to_string(), labels, &body),
            version => change.update(KEY_KIND, self.id.to_string(), version, labels, &body),
        };
    }

    /// The `class` label, which all records of one key in a key service share.
    pub(super) fn fingerprint(&self, vault: &Vault) -> Option<String> {
        let name = self.wrapped.ciphertext.key_name.as_ref()?;
        Some(hex::encode(vault.keyed_hash(&[b"\0key name\0", name.as_bytes()].concat())))
    }
}

impl Vault {
    /// The records of the keys of `tenant`, or of every tenant.
    pub(super) async fn key_records(
        &self,
        tenant: Option<&Tenant>,
    ) -> Result<Vec<std::sync::Arc<Record>>> {
        let filter = Filter {
            environment: tenant.map(|tenant| tenant.environment.clone()),
            tenant: tenant.map(|tenant| tenant.id.clone()),
            ..Filter::default()
        };
        self.list_sealed(KEY_KIND, &filter, None, usize::MAX).await
    }

    /// The same, opened.
    pub(super) async fn stored_keys(&self, tenant: Option<&Tenant>) -> Result<Vec<StoredKey>> {
        self.key_records(tenant).await?.iter().map(|it| StoredKey::from_record(it)).collect()
    }
}

impl Drop for Body {
    fn drop(&mut self) {
        self.credentials.zeroize();
    }
}

pub(super) fn unavailable(key: KeyId, fault: KeyFault) -> Error {
    Error::KeyUnavailable { key: key.to_string(), fault }
}

pub(super) const CURRENT: &str = "current";
