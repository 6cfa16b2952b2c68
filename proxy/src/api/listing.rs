//! The list envelope of the management routes.

use base64::prelude::*;
use culvert_vault::{Filter, Record};
use serde::{Deserialize, Serialize};
use utoipa::{IntoParams, ToSchema};

use crate::error::{Code, Error, Result};
use crate::store::{Saved, Store, Stored};

/// A page of a list.
#[derive(Serialize, ToSchema)]
pub struct List<T> {
    /// The items.
    result: Vec<T>,
    /// Pass this as `next_cursor` for the next page. Null at the end.
    next_cursor: Option<String>,
    /// How many items this page has.
    result_count: usize,
}

/// An item of a list that spans tenants.
#[derive(Serialize, ToSchema)]
#[serde(untagged)]
pub enum Listed<T> {
    Opened(T),
    Sealed(SealedItem),
}

/// Stands for an item whose tenant's key is unavailable.
#[derive(Serialize, ToSchema)]
#[serde(deny_unknown_fields)]
pub struct SealedItem {
    id: String,
    environment_id: String,
    tenant_id: Option<String>,
    /// Always `key_unavailable`.
    status: &'static str,
}

/// Which page of a list.
#[derive(Deserialize, IntoParams)]
#[into_params(parameter_in = Query)]
pub struct Paging {
    /// The most items to return: 100 unless given, and at most 1,000.
    #[param(value_type = Option<usize>, minimum = 1)]
    limit: Option<String>,
    /// From the page before.
    next_cursor: Option<String>,
}

/// The reply to a deletion.
#[derive(Serialize, ToSchema)]
pub struct Deleted {
    /// What was deleted.
    pub id: String,
}

impl<T> List<T> {
    /// The first `limit` of what was `found`, each as `view` shows it. If more was found, the list
    /// goes on after the `key` of the last of them.
    pub fn page<F>(
        mut found: Vec<F>,
        limit: usize,
        key: impl FnOnce(&F) -> String,
        view: impl FnMut(F) -> T,
    ) -> Self {
        let has_more = found.len() > limit;
        found.truncate(limit);
        let last = found.last().filter(|_| has_more);
        let next_cursor = last.map(|last| BASE64_URL_SAFE_NO_PAD.encode(key(last)));
        Self { next_cursor, ..found.into_iter().map(view).collect() }
    }
}

/// A list with one page.
impl<T> FromIterator<T> for List<T> {
    fn from_iter<I: IntoIterator<Item = T>>(items: I) -> Self {
        let result = Vec::from_iter(items);
        Self { result_count: result.len(), result, next_cursor: None }
    }
}

impl<V> Listed<V> {
    /// `record` as `view` shows it, or what stands for it.
    pub fn open<T: Stored>(
        store: &Store,
        record: &Record,
        view: impl FnOnce(Saved<T>) -> V,
    ) -> Result<Self> {
        Ok(match store.open(record) {
            Err(error) if error.code() == Code::KeyUnavailable => Self::Sealed(SealedItem {
                id: record.id.clone(),
                environment_id: record.labels.environment.clone(),
                tenant_id: record.labels.tenant.clone(),
                status: error.code().name(),
            }),
            opened => Self::Opened(view(opened?)),
        })
    }
}

impl Paging {
    /// The size of the page.
    pub fn limit(&self) -> Result<usize> {
        let limit = self.limit.as_deref().map_or(Ok(100), crate::limits::count);
        limit
            .map(|limit| limit.min(1000))
            .map_err(|_| Error::invalid("`limit` must be a whole number above 0"))
    }

    /// The key of the last item of the page before.
    pub fn after<K: std::str::FromStr>(&self) -> Result<Option<K>> {
        let key = |cursor| {
            String::from_utf8(BASE64_URL_SAFE_NO_PAD.decode(cursor).ok()?).ok()?.parse().ok()
        };
        self.next_cursor
            .as_ref()
            .map(|cursor| {
                key(cursor).ok_or_else(|| Code::InvalidCursor.error("the cursor is damaged"))
            })
            .transpose()
    }

    /// This page of the records that `filter` finds, each as `view` shows it.
    pub async fn page<T: Stored, V>(
        &self,
        store: &Store,
        filter: &Filter,
        view: impl FnMut(Saved<T>) -> V,
    ) -> Result<List<V>> {
        let limit = self.limit()?;
        let found = store.list::<T>(filter, self.after::<String>()?.as_deref(), limit + 1).await?;
        Ok(List::page(found, limit, |record| record.id().to_owned(), view))
    }

    /// The same where the records are of several tenants. One tenant's key neither fails the list,
    /// nor makes that tenant's records look deleted.
    pub async fn across_tenants<T: Stored, V>(
        &self,
        store: &Store,
        filter: &Filter,
        mut view: impl FnMut(Saved<T>) -> V,
    ) -> Result<List<Listed<V>>> {
        let (limit, after) = (self.limit()?, self.after::<String>()?);
        let mut found = Vec::new();
        for record in store.vault.list(T::KIND, filter, after.as_deref(), limit + 1).await? {
            let item = Listed::open(store, &record, &mut view)?;
            found.push((record, item));
        }
        Ok(List::page(found, limit, |(record, _)| record.id.clone(), |(_, item)| item))
    }
}
