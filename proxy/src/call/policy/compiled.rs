//! Finds the policies that bind a caller on an account, and compiles each version once.

use std::sync::Arc;

use culvert_vault::Record;
use indexmap::IndexSet;
use moka::sync::Cache;
use serde_json::Value;

use crate::call::Engine;
use crate::error::{Code, Result};
use crate::memory;
use crate::policy::{Policies, Policy};
use crate::store::Stored;
use crate::store::account::Account;
use crate::store::policy::{PolicyHead, PolicyVersion};

/// Compiled policies by the kind, id and revision of their record, each with its size in bytes. The
/// record itself comes from the vault's cache, which hears of other replicas' changes.
pub(in crate::call) struct CompiledPolicies(Cache<Revision, (Arc<Policy>, usize)>);

type Revision = (&'static str, String, u64);

impl Engine {
    /// The policies `of_caller`, the account's own, and the version that its customer agreed to.
    pub(crate) async fn policies<'a>(
        self: &Arc<Self>,
        account: &'a Account,
        of_caller: Vec<&'a str>,
    ) -> Result<Policies> {
        let names: IndexSet<_> = of_caller.into_iter().chain(account.policy.as_deref()).collect();
        let (environment, mut bound) = (&account.environment, Vec::new());
        for name in names {
            let id = PolicyHead::id_of(environment, name);
            let policy = self.stored_policy(id, |head: PolicyHead| head.document).await?;
            bound.push((name.to_owned(), policy));
        }
        if let Some(consent) = &account.consent {
            let id = PolicyVersion::id_of(environment, &consent.policy, consent.version);
            let policy = self.stored_policy(id, |agreed: PolicyVersion| agreed.document).await?;
            bound.push((consent.policy.clone(), policy));
        }
        // No token starts with a zero byte, so no value's hash is a token's.
        let (vault, key) = (self.store.vault.clone(), format!("\0field\0{}\0", account.id));
        let hasher = move |value: &[u8]| vault.keyed_hash(&[key.as_bytes(), value].concat());
        Ok(Policies::new(bound, account.integration.clone(), Arc::new(hasher)))
    }

    /// The policy that `document` describes, and its size in bytes.
    pub(crate) async fn compile_policy(
        self: &Arc<Self>,
        document: Value,
    ) -> Result<(Policy, usize)> {
        let (engine, size) = (self.clone(), memory::COPIES * memory::size_of_value(&document));
        memory::cover(size).await?;
        let (policy, more) = self.compile(move || Policy::parse(&document, &engine.models)).await?;
        Ok((policy?, size + more))
    }

    /// A policy that is gone allows nothing. It can go while something is being bound to it.
    async fn stored_policy<T: Stored>(
        self: &Arc<Self>,
        id: String,
        document: fn(T) -> Value,
    ) -> Result<Arc<Policy>> {
        let Some(record) = self.store.vault.get(T::KIND, &id).await? else {
            return Ok(Arc::default());
        };
        let revision = (T::KIND, id, record.version);
        if let Some((policy, _)) = self.compiled_policies.0.get(&revision) {
            return Ok(policy);
        }
        let (policy, size) = self.compile_record(&record, document).await?;
        let policy = Arc::new(policy);
        self.compiled_policies.0.insert(revision, (policy.clone(), size));
        Ok(policy)
    }

    async fn compile_record<T: Stored>(
        self: &Arc<Self>,
        record: &Record,
        document: fn(T) -> Value,
    ) -> Result<(Policy, usize)> {
        let document = document(self.store.open::<T>(record)?.into_inner());
        if document.is_null() {
            return Ok(Default::default());
        }
        self.compile_policy(document).await.map_err(|error| match error.code() {
            Code::InvalidRequest => {
                Code::Internal.error("a stored policy has a form that this release cannot read")
            }
            _ => error,
        })
    }
}

impl Default for CompiledPolicies {
    fn default() -> Self {
        let kibibytes = |_: &Revision, (_, size): &(_, usize)| (size >> 10) as u32 + 2;
        let capacity = (memory::limit() >> 14) as u64;
        Self(Cache::builder().weigher(kibibytes).max_capacity(capacity).build())
    }
}
