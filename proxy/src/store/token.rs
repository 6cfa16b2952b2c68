//! Bearer secrets: API tokens, and whatever else proves itself by showing one.
//!
//! A secret is `<prefix>_<id>_<256 random bits>`. The id finds the record, and the record holds
//! only a keyed hash of the whole, so a stolen vault yields no token even with its master key.

use std::sync::Arc;

use base64::prelude::*;
use culvert_vault::{Change, Labels};
use jiff::Timestamp;
use secrecy::{ExposeSecret, SecretString};
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};
use subtle::ConstantTimeEq;

use super::principal::Principal;
use super::{Saved, Store, Stored};
use crate::error::{Code, Error, Result};
use crate::random;

/// A record that is reached by showing a secret.
pub trait Bearer: Serialize + DeserializeOwned {
    /// Its [`Stored::KIND`].
    const STORED_AS: &'static str;

    /// What its secrets start with, so that scanners can recognize them.
    const PREFIX: &'static str;

    /// The hash of its secret.
    fn hash(&self) -> &SecretHash;

    /// What its holder may do.
    fn authority(&self) -> &Principal;
}

/// The keyed hash of a secret.
#[derive(Clone, Serialize, Deserialize)]
#[serde(transparent)]
pub struct SecretHash(String);

/// An API token.
#[derive(Serialize, Deserialize)]
pub struct ApiToken {
    /// What the operator calls it.
    pub name: String,
    /// What its holder may do.
    pub authority: Principal,
    /// The hash of the token.
    pub hash: SecretHash,
    /// When it was made.
    pub created_at: Timestamp,
}

/// An API token with the role `auditor`. As a kind of its own, it is unknown to an earlier release,
/// which refuses it like any other stranger and can still list the tokens that it knows.
#[derive(Serialize, Deserialize)]
#[serde(transparent)]
pub(crate) struct AuditorToken(pub ApiToken);

/// The operator's token, where Culvert made it.
#[derive(Serialize, Deserialize)]
struct OperatorToken {
    hash: SecretHash,
}

impl Store {
    /// A new secret for the record `id`, to be shown once, and its hash.
    pub fn mint<T: Bearer>(&self, id: &str) -> (String, SecretHash) {
        let secret = format!("{}_{id}_{}", T::PREFIX, random::secret());
        let hash = self.hash(&secret);
        (secret, hash)
    }

    /// The record that `secret` belongs to, unless it has expired or an ancestor was revoked.
    pub async fn redeem<T: Bearer>(&self, secret: &str) -> Result<Option<Saved<T>>> {
        let Some(id) = id_in::<T>(secret) else { return Ok(None) };
        let Some(found) = self.get::<T>(id).await? else { return Ok(None) };
        Ok(self.accepts(&*found, secret).await?.then_some(found))
    }

    /// The same for an API token, whose record is parsed once for as long as the vault caches it.
    pub(crate) async fn redeem_api_token(&self, secret: &str) -> Result<Option<Arc<ApiToken>>> {
        let Some(id) = id_in::<ApiToken>(secret) else { return Ok(None) };
        let Some(record) = self.vault.get(ApiToken::KIND, id).await? else { return Ok(None) };
        let token = match record.derived() {
            Some(token) => token,
            None => {
                let token = Arc::new(self.open::<ApiToken>(&record)?.into_inner());
                record.keep(token.clone());
                token
            }
        };
        Ok(self.accepts(&*token, secret).await?.then_some(token))
    }

    async fn accepts<T: Bearer>(&self, bearer: &T, secret: &str) -> Result<bool> {
        Ok(bearer.hash().matches(&self.hash(secret)) && self.is_alive(bearer.authority()).await?)
    }

    /// Whether `principal` has not expired, and every token that it descends from still exists.
    pub(super) async fn is_alive(&self, principal: &Principal) -> Result<bool> {
        for ancestor in &principal.ancestors {
            if self.vault.get(ApiToken::KIND, ancestor).await?.is_none() {
                return Ok(false);
            }
        }
        Ok(principal.expires_at.is_none_or(|at| at > Timestamp::now()))
    }

    /// The hash of the operator's token: of `given`, or else of the one that Culvert made. If there
    /// is neither, one is made, and returned this once.
    pub async fn operator_token(
        &self,
        given: Option<&SecretString>,
    ) -> Result<(SecretHash, Option<SecretString>)> {
        if let Some(given) = given {
            return Ok((self.hash(given.expose_secret()), None));
        }
        loop {
            if let Some(stored) = self.get_fresh::<OperatorToken>(OPERATOR_TOKEN).await? {
                return Ok((stored.into_inner().hash, None));
            }
            let secret = SecretString::from(format!("culvert_admin_{}", random::secret()));
            let mut made = Saved::new(OperatorToken { hash: self.hash(secret.expose_secret()) });
            let mut change = Change::new();
            made.put(&mut change);
            made.audit(&mut change, super::SYSTEM, "api_token.created", Vec::new());
            if self.try_commit(change).await? {
                return Ok((made.into_inner().hash, Some(secret)));
            }
        }
    }

    /// The keyed hash of `secret`.
    pub fn hash(&self, secret: &str) -> SecretHash {
        SecretHash(BASE64_STANDARD_NO_PAD.encode(self.vault.keyed_hash(secret.as_bytes())))
    }
}

impl SecretHash {
    /// Compares in constant time.
    pub fn matches(&self, other: &Self) -> bool {
        self.0.as_bytes().ct_eq(other.0.as_bytes()).into()
    }
}

impl<T: Bearer> Stored for T {
    const KIND: &'static str = T::STORED_AS;

    fn id(&self) -> &str {
        &self.authority().id
    }

    fn labels(&self) -> Labels {
        self.authority().labels()
    }
}

impl Bearer for ApiToken {
    const STORED_AS: &'static str = "api_token";
    const PREFIX: &'static str = "culvert_api";

    fn hash(&self) -> &SecretHash {
        &self.hash
    }

    fn authority(&self) -> &Principal {
        &self.authority
    }
}

impl Bearer for AuditorToken {
    const STORED_AS: &'static str = "auditor_token";
    const PREFIX: &'static str = "culvert_auditor";

    fn hash(&self) -> &SecretHash {
        &self.0.hash
    }

    fn authority(&self) -> &Principal {
        &self.0.authority
    }
}

impl Stored for OperatorToken {
    const KIND: &'static str = "operator_token";

    fn id(&self) -> &str {
        OPERATOR_TOKEN
    }

    fn labels(&self) -> Labels {
        Labels::default()
    }
}

/// The error for a token that does not exist, and so also for one that the caller may not see.
pub(crate) fn no_token() -> Error {
    Code::NotFound.error("there is no such token, or this token cannot see it")
}

/// The first thing in `text` that has the shape of an API token.
pub(crate) fn find_api_token(text: &[u8]) -> Option<&str> {
    memchr::memmem::find_iter(text, ApiToken::PREFIX).find_map(|start| {
        let is_inside = |byte: &&u8| byte.is_ascii_alphanumeric() || b"_-".contains(byte);
        let length = text[start..].iter().take(MAX_SECRET_BYTES).take_while(is_inside).count();
        str::from_utf8(&text[start..start + length])
            .ok()
            .filter(|it| id_in::<ApiToken>(it).is_some())
    })
}

fn id_in<T: Bearer>(secret: &str) -> Option<&str> {
    let id = secret.strip_prefix(T::PREFIX)?.split('_').nth(1)?;
    uuid::Uuid::try_parse(id).is_ok().then_some(id)
}

const OPERATOR_TOKEN: &str = "operator";
const MAX_SECRET_BYTES: usize = 128;
