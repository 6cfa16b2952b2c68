//! Writing: a list of changes that happen together or not at all.

use std::sync::atomic::Ordering;

use zeroize::Zeroizing;

use crate::audit::AuditEntry;
use crate::erase::Deletions;
use crate::error::{Cause, Error, Result, joined};
use crate::keys::{Ring, TenantCipher};
use crate::record::{Address, Labels, Record, UNSTORABLE, storable};
use crate::store::Statement;
use crate::tenant::{Halt, Held, KEY_KIND, OWNER_KIND, Sealer};
use crate::vault::Vault;
use crate::writer::Writer;

/// Writes for [`Vault::commit`], applied in order. The bodies that it holds are wiped on drop.
#[derive(Default)]
pub struct Change {
    writes: Vec<Write>,
    audit: Vec<AuditEntry>,
    /// The last event, which is completed once the deletions have been counted.
    receipt: Option<AuditEntry>,
    outlives_root: bool,
}

impl Change {
    /// A change that does nothing yet.
    pub fn new() -> Self {
        Self::default()
    }

    /// Adds a record at version 1. Conflicts if the id is taken.
    pub fn insert(
        &mut self,
        kind: &'static str,
        id: impl AsRef<str>,
        labels: Labels,
        body: &[u8],
    ) -> &mut Self {
        self.push(Write::Insert(UnsealedRecord::new(kind, id.as_ref(), labels, body)))
    }

    /// Adds a record only if its environment has a record of the kind `other` at the commit.
    /// It never conflicts: a taken id adds nothing.
    pub fn insert_beside(
        &mut self,
        other: &'static str,
        kind: &'static str,
        id: impl AsRef<str>,
        labels: Labels,
        body: &[u8],
    ) -> &mut Self {
        self.push(Write::InsertBeside(UnsealedRecord::new(kind, id.as_ref(), labels, body), other))
    }

    /// Replaces a record's labels and body. Conflicts unless the record is at `version`.
    pub fn update(
        &mut self,
        kind: &'static str,
        id: impl AsRef<str>,
        version: u64,
        labels: Labels,
        body: &[u8],
    ) -> &mut Self {
        self.push(Write::Update(UnsealedRecord::new(kind, id.as_ref(), labels, body), version))
    }

    /// Deletes a record. With a `version`, conflicts unless the record is there at that version.
    pub fn delete(
        &mut self,
        kind: &'static str,
        id: impl AsRef<str>,
        version: Option<u64>,
    ) -> &mut Self {
        self.push(Write::Delete { kind, id: id.as_ref().to_owned(), version })
    }

    /// Deletes the records, of any kind, whose `owner` label is `owner_id`, but not what they own.
    pub fn delete_owned_by(&mut self, owner_id: impl AsRef<str>) -> &mut Self {
        self.push(Write::DeleteOwnedBy(owner_id.as_ref().to_owned()))
    }

    /// Deletes the records, of any kind, that have these two labels. It conflicts if one is of the
    /// kind `known`, all of which the caller means to have deleted by name.
    pub fn delete_tenant(
        &mut self,
        environment: &str,
        tenant: &str,
        known: &'static str,
    ) -> &mut Self {
        let (environment, tenant) = (environment.to_owned(), tenant.to_owned());
        self.push(Write::DeleteTenant { environment, tenant, known })
    }

    /// Changes nothing, and conflicts unless the record exists at the commit.
    pub fn require(&mut self, kind: &'static str, id: impl AsRef<str>) -> &mut Self {
        self.push(Write::Require { kind, id: id.as_ref().to_owned() })
    }

    /// Adds a last event to the audit trail, whose `fields` gain `deleted.KIND=COUNT` for each kind
    /// of record that the change deletes.
    pub fn audit_deletions(&mut self, entry: AuditEntry) -> &mut Self {
        self.receipt = Some(entry);
        self
    }

    /// Adds an event to the audit trail.
    pub fn audit(&mut self, entry: AuditEntry) -> &mut Self {
        self.audit.push(entry);
        self
    }

    /// Lets a process write this after another has replaced the root key, with the data key that it
    /// has, for as long as the vault keeps that key. For what would otherwise be lost for good.
    pub fn even_after_new_root(&mut self) -> &mut Self {
        self.outlives_root = true;
        self
    }

    /// Whether there is nothing to commit.
    pub fn is_empty(&self) -> bool {
        self.writes.is_empty() && self.audit.is_empty() && self.receipt.is_none()
    }

    fn push(&mut self, write: Write) -> &mut Self {
        self.writes.push(write);
        self
    }
}

impl Vault {
    /// Applies all of `change` or none of it, and returns once it is durable.
    ///
    /// A commit that has begun runs to its end, even if the caller stops waiting.
    pub async fn commit(&self, change: Change) -> Result<()> {
        self.commit_counting(change).await.map(drop)
    }

    /// Like [`Self::commit`], and tells what was deleted.
    pub async fn commit_counting(&self, change: Change) -> Result<Deletions> {
        if change.is_empty() {
            return Ok(Deletions::new());
        }
        if !change.writes.iter().all(Write::is_storable) {
            return Err(UNSTORABLE);
        }
        let vault = self.clone();
        joined(tokio::spawn(Held::current().scope(async move {
            let deletes = change.writes.iter().any(Write::deletes);
            let outcome = vault.apply(change).await.inspect_err(|error| vault.note_fault(error));
            match &outcome {
                Ok(_) if deletes => vault.0.store.scrub().await,
                Err(error) if refuses_writes(error) => {
                    vault.0.write_refused.store(true, Ordering::Relaxed);
                }
                _ => {}
            }
            outcome
        })))
        .await
    }

    /// Lets [`Self::check`] and [`Self::take_fault`] know of a write that was no [`Change`].
    pub(crate) fn note_failed_write(&self, error: &Error) {
        self.note_fault(error);
        self.0.write_refused.fetch_or(refuses_writes(error), Ordering::Relaxed);
    }

    async fn apply(&self, change: Change) -> Result<Deletions> {
        let Change { writes, mut audit, receipt, outlives_root } = change;
        loop {
            let mut writer = Writer::begin_with(self, outlives_root).await?;
            match self.write(&mut writer, &writes).await {
                Ok((changed, deleted)) => {
                    audit.extend(receipt.map(|mut entry| {
                        entry
                            .fields
                            .extend(deleted.iter().map(|(kind, n)| format!("deleted.{kind}={n}")));
                        entry
                    }));
                    return writer.commit_and_forget(audit, &changed).await.map(|()| deleted);
                }
                Err(halt) => self.recover_from(halt, writer).await?,
            }
        }
    }

    /// Runs `writes` during the turn of `writer`, and gives the records that they changed.
    async fn write(
        &self,
        writer: &mut Writer<'_>,
        writes: &[Write],
    ) -> Result<(Vec<Address>, Deletions), Halt> {
        let (mut sealer, mut changed, mut deleted) =
            (Sealer::new(self), Vec::new(), Deletions::new());
        let drafts = writes.iter().filter_map(Write::draft);
        drafts.for_each(|draft| sealer.expect(draft.kind, &draft.id, &draft.labels));
        for writes in writes.chunks(WRITES_AT_ONCE) {
            let drafts: Vec<_> =
                writes.iter().filter_map(Write::draft).map(|it| (it.kind, &it.labels)).collect();
            let mut keys = sealer.choose(writer, &drafts).await?.into_iter();
            let statement = |write: &Write| {
                let key = write.draft().and_then(|_| keys.next()?);
                write.statement(&writer.ring, key.as_deref())
            };
            let statements = writes.iter().map(statement).collect();
            for (write, rows) in writes.iter().zip(writer.transaction.run_all(statements).await?) {
                if let Some((kind, id)) = write.required_record().filter(|_| rows.is_empty()) {
                    // The caller may have been misled by the cache, and will now read again.
                    self.0.cache.forget(kind, id);
                    return Err(Error::Conflict.into());
                }
                if matches!(write, Write::Require { .. }) {
                    continue;
                }
                for row in rows {
                    let address = Address::from_row(row)?;
                    if matches!(write, Write::DeleteTenant { known, .. } if *known == address.kind)
                    {
                        return Err(Error::Conflict.into());
                    } else if write.deletes() {
                        *deleted.entry(address.kind.clone()).or_default() += 1;
                    }
                    if write.deletes() && address.kind == KEY_KIND {
                        self.0.opened_keys.wipe(&address.id);
                    }
                    changed.push(address);
                }
            }
        }
        let owners: Vec<_> = writes.iter().filter_map(Write::updated_owner).collect();
        changed.extend(sealer.reseal_owned(writer, &owners).await?);
        Ok((changed, deleted))
    }
}

enum Write {
    Insert(UnsealedRecord),
    InsertBeside(UnsealedRecord, &'static str),
    Update(UnsealedRecord, u64),
    Delete { kind: &'static str, id: String, version: Option<u64> },
    DeleteOwnedBy(String),
    Require { kind: &'static str, id: String },
    DeleteTenant { environment: String, tenant: String, known: &'static str },
}

impl Write {
    /// SQL that returns the kind and id of each record that it changes.
    fn statement(&self, ring: &Ring, key: Option<&TenantCipher>) -> Statement {
        match self {
            Self::Insert(draft) => draft.seal(ring, key, 1).bind_to(Statement::new(format!(
                "INSERT INTO culvert_records ({})
                 VALUES ($1, $2, $3, $4, $5, $6, $7, $8, $9, $10, $11)
                 ON CONFLICT DO NOTHING RETURNING kind, id",
                Record::COLUMNS
            ))),
            Self::InsertBeside(draft, other) => {
                let insert = Statement::new(format!(
                    "INSERT INTO culvert_records ({})
                     SELECT $1, $2, $3, $4, $5, $6, $7, $8, $9, $10, $11
                     WHERE EXISTS (SELECT 1 FROM culvert_records WHERE kind = $12 AND environment = $13)
                     ON CONFLICT DO NOTHING RETURNING kind, id",
                    Record::COLUMNS
                ));
                let insert = draft.seal(ring, key, 1).bind_to(insert);
                insert.bind(*other).bind(draft.labels.environment.as_str())
            }
            Self::Update(draft, version) => {
                draft.seal(ring, key, version.wrapping_add(1)).replace(*version)
            }
            Self::Delete { kind, id, version } => Statement::new(
                "DELETE FROM culvert_records
                 WHERE kind = $1 AND id = $2 AND version = coalesce($3, version)
                 RETURNING kind, id",
            )
            .bind(*kind)
            .bind(id.as_str())
            .bind(*version),
            Self::DeleteOwnedBy(owner) => {
                Statement::new("DELETE FROM culvert_records WHERE owner = $1 RETURNING kind, id")
                    .bind(owner.as_str())
            }
            Self::Require { kind, id } => {
                let select = "SELECT kind, id FROM culvert_records WHERE kind = $1 AND id = $2";
                Statement::new(select).bind(*kind).bind(id.as_str())
            }
            Self::DeleteTenant { environment, tenant, .. } => Statement::new(
                "DELETE FROM culvert_records WHERE environment = $1 AND tenant = $2
                 RETURNING kind, id",
            )
            .bind(environment.as_str())
            .bind(tenant.as_str()),
        }
    }

    fn draft(&self) -> Option<&UnsealedRecord> {
        match self {
            Self::Insert(draft) | Self::InsertBeside(draft, _) | Self::Update(draft, _) => {
                Some(draft)
            }
            _ => None,
        }
    }

    /// The id and labels of a record that this may move to another tenant, with what it owns.
    fn updated_owner(&self) -> Option<(&str, &Labels)> {
        let Self::Update(draft, _) = self else { return None };
        (draft.kind == OWNER_KIND).then_some((&*draft.id, &draft.labels))
    }

    /// The record that this write must change, or else conflict.
    fn required_record(&self) -> Option<(&str, &str)> {
        match self {
            Self::Insert(draft) | Self::Update(draft, _) => Some((draft.kind, &draft.id)),
            Self::Delete { kind, id, version: Some(_) } | Self::Require { kind, id } => {
                Some((kind, id))
            }
            Self::InsertBeside(..)
            | Self::Delete { version: None, .. }
            | Self::DeleteOwnedBy(_)
            | Self::DeleteTenant { .. } => None,
        }
    }

    fn deletes(&self) -> bool {
        matches!(self, Self::Delete { .. } | Self::DeleteOwnedBy(_) | Self::DeleteTenant { .. })
    }

    fn is_storable(&self) -> bool {
        match self {
            Self::Insert(draft) | Self::InsertBeside(draft, _) | Self::Update(draft, _) => {
                draft.labels.texts().chain([&draft.id]).all(|text| storable(text))
            }
            Self::Delete { id, .. } | Self::DeleteOwnedBy(id) | Self::Require { id, .. } => {
                storable(id)
            }
            Self::DeleteTenant { environment, tenant, .. } => {
                storable(environment) && storable(tenant)
            }
        }
    }
}

/// A record before it is sealed, which has to wait until the writer knows the current key.
struct UnsealedRecord {
    kind: &'static str,
    id: String,
    labels: Labels,
    body: Zeroizing<Vec<u8>>,
}

impl UnsealedRecord {
    fn new(kind: &'static str, id: &str, labels: Labels, body: &[u8]) -> Self {
        Self { kind, id: id.to_owned(), labels, body: Zeroizing::new(body.to_vec()) }
    }

    fn seal(&self, ring: &Ring, key: Option<&TenantCipher>, version: u64) -> Record {
        let (id, labels) = (self.id.clone(), self.labels.clone());
        Record::unsealed(self.kind.into(), id, version, labels).seal(ring, key, &self.body)
    }
}

/// Whether an error says that the store takes no writes, though it may still answer reads.
fn refuses_writes(error: &Error) -> bool {
    use Cause::{Denied, DiskFull, Io, ReadOnly};
    matches!(error, Error::Unavailable(DiskFull | ReadOnly | Denied | Io))
}

/// Bounds both the memory of a large change and how long it keeps a thread from other tasks.
const WRITES_AT_ONCE: usize = 256;
