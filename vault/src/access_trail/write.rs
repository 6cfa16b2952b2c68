//! Beginning the access trail, and adding to it.

use super::chain::{Chained, Ends};
use super::{AccessBlock, BLOCKS, ENDS, STARTED, WRITERS};
use crate::audit::AuditEntry;
use crate::error::{Error, Result};
use crate::keys::LastingKeys;
use crate::store::{Access, Row, Statement, Transaction};
use crate::vault::Vault;
use crate::writer::Writer;

impl Vault {
    /// Begins the access trail unless there is one, and says so in the audit trail, as `actor`.
    pub async fn start_access_trail(&self, actor: &str) -> Result<()> {
        let mut writer = Writer::begin(self).await?;
        let transaction = &mut *writer.transaction;
        for table in [BLOCKS, ENDS, WRITERS] {
            table.create(transaction, self.0.store.dialect()).await?;
        }
        let mut entries = Vec::new();
        if Ends::read(transaction).await?.is_none() {
            // Blocks can be left of a trail that has lost its ends.
            let last = Statement::new("SELECT coalesce(max(sequence), 0) FROM culvert_access");
            let last = Row::scalar(transaction.run(last).await?)?;
            transaction.run(Ends::new(&self.0.lasting, last).insert()).await?;
            entries.push(AuditEntry {
                actor: actor.to_owned(),
                action: STARTED.to_owned(),
                subject: "vault".to_owned(),
                ..AuditEntry::default()
            });
        }
        writer.commit(entries, &[]).await
    }

    /// Whether the access trail was ever on.
    pub async fn has_access_trail(&self) -> Result<bool> {
        BLOCKS.is_in(&*self.0.store).await
    }

    /// Adds `blocks` to the chain, all or none, and returns once they are durable.
    ///
    /// A process that holds events in memory names itself as `writer`, with the time up to which it
    /// has now saved them. It stays in [`Self::access_writers`] until it is retired.
    pub async fn append_access(
        &self,
        blocks: &[AccessBlock],
        writer: Option<(&str, i64)>,
    ) -> Result<()> {
        let appending = async {
            // The chain's key outlives every ring, so this needs no `Writer`.
            let mut transaction = self.0.store.begin(Access::Write).await?;
            let mut statements = extend(&mut *transaction, &self.0.lasting, blocks).await?;
            statements.extend(writer.map(|(id, saved_until)| {
                let upsert = "INSERT INTO culvert_access_writers (id, saved_until) VALUES ($1, $2)
                              ON CONFLICT (id) DO UPDATE SET saved_until = excluded.saved_until";
                Statement::new(upsert).bind(id).bind(saved_until)
            }));
            transaction.run_all(statements).await?;
            transaction.commit(&[]).await
        };
        appending.await.inspect_err(|error| self.note_failed_write(error))
    }

    /// Each writer that was not retired, with the time up to which it saved its events.
    pub async fn access_writers(&self) -> Result<Vec<(String, i64)>> {
        let rows = self.0.store.read(WRITERS.select()).await?;
        rows.into_iter().map(|mut row| Ok((row.take()?, row.take()?))).collect()
    }

    /// Forgets the writer `id` and adds its `last` blocks. False if another process was first.
    pub async fn retire_access_writer(&self, id: &str, last: &[AccessBlock]) -> Result<bool> {
        let mut transaction = self.0.store.begin(Access::Write).await?;
        let delete =
            Statement::new("DELETE FROM culvert_access_writers WHERE id = $1 RETURNING id");
        let was_listed = !transaction.run(delete.bind(id)).await?.is_empty();
        if was_listed {
            let statements = extend(&mut *transaction, &self.0.lasting, last).await?;
            transaction.run_all(statements).await?;
        }
        transaction.commit(&[]).await.map(|()| was_listed)
    }
}

/// The statements that put `blocks` at the end of the chain.
async fn extend(
    transaction: &mut dyn Transaction,
    keys: &LastingKeys,
    blocks: &[AccessBlock],
) -> Result<Vec<Statement>> {
    let ends = Ends::read(transaction).await?;
    let mut last = ends.ok_or_else(|| Error::damaged("vault", "access trail"))?.last;
    let mut statements = Vec::with_capacity(blocks.len() + 2);
    for block in blocks {
        let chained = Chained::new(keys, &last, block.clone());
        last = chained.link(keys);
        statements.push(chained.insert());
    }
    statements.push(last.save_as_last());
    Ok(statements)
}
