//! Which tenant's key seals a record.
//!
//! That is read during the turn at writing, as the ring is, so nobody seals with a key that was
//! replaced. But no key service is asked during a turn, which would let one tenant's stop all
//! writers. A turn that lacks a key is rolled back, and taken again once the key is open.

use std::collections::{HashMap, HashSet};
use std::sync::Arc;

use futures_util::{FutureExt, StreamExt, stream};

use super::opened::Held;
use super::stored::{CURRENT, unavailable};
use super::{KEY_KIND, OWNER_KIND};
use crate::error::{Error, KeyFault, Result};
use crate::keys::{KeyId, Tenant, TenantCipher};
use crate::read::select_records;
use crate::record::{Address, Labels, Record, header};
use crate::store::Statement;
use crate::vault::Vault;
use crate::writer::Writer;

/// Finds tenants' keys during one turn, which must run in a [`Held::scope`].
pub(crate) struct Sealer<'a> {
    vault: &'a Vault,
    /// Whether any tenant has a key, once that has been asked.
    has_keys: Option<bool>,
    /// The tenants of owners that this turn writes, by id.
    owners: HashMap<String, Option<Tenant>>,
}

/// Why a turn cannot go on.
pub(crate) enum Halt {
    Failed(Error),
    Closed(HashSet<KeyId>),
}

/// The key that seals a record, if its tenant has one.
type Choice = Option<Arc<TenantCipher>>;

impl<'a> Sealer<'a> {
    pub(crate) fn new(vault: &'a Vault) -> Self {
        Self { vault, has_keys: None, owners: HashMap::new() }
    }

    /// Notes a record that this turn writes, since what it owns may be written before it.
    pub(crate) fn expect(&mut self, kind: &str, id: &str, labels: &Labels) {
        if kind == OWNER_KIND {
            self.owners.insert(id.to_owned(), labels.own_tenant());
        }
    }

    /// The key for each of `records`, which are given by kind and labels.
    pub(crate) async fn choose(
        &mut self,
        writer: &mut Writer<'_>,
        records: &[(&str, &Labels)],
    ) -> Result<Vec<Choice>, Halt> {
        let may_have_tenant = |labels: &Labels| labels.tenant.is_some() || labels.owner.is_some();
        if !records.iter().any(|(_, it)| may_have_tenant(it)) || !self.has_keys(writer).await? {
            return Ok(vec![None; records.len()]);
        }
        let mut tenants = Vec::new();
        for (kind, labels) in records {
            tenants.push(self.tenant_of(writer, kind, labels).await?);
        }
        let current = current_keys(writer, tenants.iter().flatten().collect()).await?;
        let keys = self.opened(current.values().copied().collect())?;
        let choose = |tenant: &Option<Tenant>| {
            let Some(id) = tenant.as_ref().and_then(|it| current.get(it)) else { return Ok(None) };
            // The row's labels are not authenticated, but the key knows whose it is.
            let key = keys.get(id).filter(|key| Some(&key.tenant) == tenant.as_ref());
            key.cloned().map(Some).ok_or_else(|| unavailable(*id, KeyFault::NoRecord).into())
        };
        tenants.iter().map(choose).collect()
    }

    /// Reseals what follows the `owners` that were just updated, where they have changed tenant.
    pub(crate) async fn reseal_owned(
        &mut self,
        writer: &mut Writer<'_>,
        owners: &[(&str, &Labels)],
    ) -> Result<Vec<Address>, Halt> {
        if owners.is_empty() || self.has_keys == Some(false) {
            return Ok(Vec::new());
        }
        let records: Vec<_> = owners.iter().map(|(_, labels)| (OWNER_KIND, *labels)).collect();
        let keys = self.choose(writer, &records).await?;
        let select = |((id, _), key): (&(&str, _), Choice)| {
            let owned = Statement::new("SELECT kind, id FROM culvert_records WHERE tenant IS NULL");
            sealed_with(owned.and("AND owner = $?", *id), "<>", key.map(|key| key.id))
        };
        let selects = owners.iter().zip(keys).map(select).collect();
        let rows = writer.transaction.run_all(selects).await?.into_iter().flatten();
        let astray = rows.map(Address::from_row).collect::<Result<Vec<_>>>()?;
        self.reseal(writer, &astray).await
    }

    /// Brings records under the keys that their tenants have now, and gives those that changed.
    /// They keep their versions. One that is damaged is left as it is.
    pub(super) async fn reseal(
        &mut self,
        writer: &mut Writer<'_>,
        addresses: &[Address],
    ) -> Result<Vec<Address>, Halt> {
        if addresses.is_empty() {
            return Ok(Vec::new());
        }
        let select = |Address { kind, id }: &Address| {
            select_records().and("kind = $?", &**kind).and("AND id = $?", &**id)
        };
        let mut records = Vec::new();
        let selects = addresses.iter().map(select).collect();
        for row in writer.transaction.run_all(selects).await?.into_iter().flatten() {
            let mut record = Record::from_row(row)?;
            record.find_key(&writer.ring);
            record.open_outer_seal(&self.vault.0.opened_keys);
            records.extend(record.authenticate().is_ok().then_some(record));
        }
        let labelled: Vec<_> = records.iter().map(|it| (&*it.kind, &it.labels)).collect();
        let keys = self.choose(writer, &labelled).await?;
        self.opened(records.iter().filter_map(|it| Some(it.tenant_key()?.id)).collect())?;

        let mut updates = Vec::new();
        for (old, key) in records.into_iter().zip(keys) {
            if old.tenant_key().map(|slot| slot.id) != key.as_ref().map(|key| key.id)
                && let Ok(body) = old.open()
            {
                let new = Record::unsealed(old.kind, old.id, old.version, old.labels);
                updates.push(new.seal(&writer.ring, key.as_deref(), &body).replace(old.version));
            }
        }
        let rows = writer.transaction.run_all(updates).await?.into_iter().flatten();
        Ok(rows.map(Address::from_row).collect::<Result<_>>()?)
    }

    async fn has_keys(&mut self, writer: &mut Writer<'_>) -> Result<bool> {
        if self.has_keys.is_none() {
            let any = Statement::new("SELECT id FROM culvert_records WHERE kind = $1 LIMIT 1");
            self.has_keys = Some(!writer.transaction.run(any.bind(KEY_KIND)).await?.is_empty());
        }
        Ok(self.has_keys == Some(true))
    }

    async fn tenant_of(
        &mut self,
        writer: &mut Writer<'_>,
        kind: &str,
        labels: &Labels,
    ) -> Result<Option<Tenant>> {
        let owner = match (kind, &labels.tenant, &labels.owner) {
            (KEY_KIND, ..) => return Ok(None),
            (_, None, Some(owner)) if kind != OWNER_KIND => owner,
            _ => return Ok(labels.own_tenant()),
        };
        if !self.owners.contains_key(owner) {
            let select = Statement::new(
                "SELECT environment, tenant FROM culvert_records
                 WHERE kind = $1 AND id = $2 AND tenant IS NOT NULL",
            );
            let row = writer.transaction.run(select.bind(OWNER_KIND).bind(&**owner)).await?.pop();
            let tenant = match row {
                Some(mut row) => Some(Tenant { environment: row.take()?, id: row.take()? }),
                None => None,
            };
            self.owners.insert(owner.clone(), tenant);
        }
        let tenant = self.owners.get(owner).cloned().flatten();
        Ok(tenant.filter(|tenant| tenant.environment == labels.environment))
    }

    /// The keys `ids`, which are then held, unless one of them must be opened first.
    fn opened(&self, ids: HashSet<KeyId>) -> Result<HashMap<KeyId, Arc<TenantCipher>>, Halt> {
        let (mut keys, mut closed) = (HashMap::new(), HashSet::new());
        for id in ids {
            if let Some(key) = self.vault.0.opened_keys.slot(id).usable_key() {
                Held::add(&key);
                keys.insert(id, key);
            } else {
                closed.insert(id);
            }
        }
        if closed.is_empty() { Ok(keys) } else { Err(Halt::Closed(closed)) }
    }
}

impl Vault {
    /// Ends a turn that has halted. `Ok` means that it is worth taking again.
    pub(crate) async fn recover_from(&self, halt: Halt, writer: Writer<'_>) -> Result<()> {
        writer.transaction.rollback().await;
        match halt {
            Halt::Failed(error) => Err(error),
            Halt::Closed(ids) => {
                self.open_keys(ids).await.into_values().try_for_each(|key| key.map(drop))
            }
        }
    }

    /// Opens the keys `ids`, side by side.
    pub(crate) async fn open_keys(
        &self,
        ids: HashSet<KeyId>,
    ) -> HashMap<KeyId, Result<Arc<TenantCipher>>> {
        let open = |id| async move { (id, self.0.opened_keys.slot(id).open(self).await) };
        let opening: Vec<_> = ids.into_iter().map(open).collect();
        stream::iter(opening).buffer_unordered(KEYS_AT_ONCE).collect().boxed().await
    }
}

impl From<Error> for Halt {
    fn from(error: Error) -> Self {
        Self::Failed(error)
    }
}

/// The key that seals new writes, for those of `tenants` that have one.
async fn current_keys(
    writer: &mut Writer<'_>,
    tenants: HashSet<&Tenant>,
) -> Result<HashMap<Tenant, KeyId>> {
    let select = |tenant: &&Tenant| {
        Statement::new("SELECT id, environment, status FROM culvert_records")
            .and("WHERE kind = $?", KEY_KIND)
            .and("AND tenant = $? ORDER BY id", &*tenant.id)
    };
    let found = writer.transaction.run_all(tenants.iter().map(select).collect()).await?;
    let mut current = HashMap::new();
    for (tenant, rows) in tenants.iter().zip(found) {
        for mut row in rows {
            let (id, environment): (String, String) = (row.take()?, row.take()?);
            let status: Option<String> = row.take()?;
            if environment == tenant.environment && status.as_deref() == Some(CURRENT) {
                let id = KeyId::parse(&id).ok_or_else(|| Error::damaged(KEY_KIND, &id))?;
                current.insert((*tenant).clone(), id);
            }
        }
    }
    Ok(current)
}

/// Narrows `select` to rows that are (`=`) or are not (`<>`) under the tenant's key `key`, or with
/// `None` under no tenant's key.
pub(super) fn sealed_with(select: Statement, comparison: &str, key: Option<KeyId>) -> Statement {
    let header = header(key);
    select.and(&format!("AND substr(sealed, 1, {}) {comparison} $?", header.len()), header)
}

const KEYS_AT_ONCE: usize = 32;
