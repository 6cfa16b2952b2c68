//! Removing the oldest blocks, so that the rest of the chain still holds.
//!
//! A block's time is believed only with its MAC. Otherwise whoever can edit the database could
//! backdate yesterday's events, and have Culvert itself remove them and sign for it.

use std::time::Instant;

use super::ENDS;
use super::chain::{Chained, Ends, Pruned};
use crate::error::Result;
use crate::store::{Access, Statement};
use crate::vault::Vault;

impl Vault {
    /// Removes blocks from the chain's start, up to the first that has an event at `cutoff` or later.
    /// A damaged block goes once a later, sound one does.
    pub async fn prune_access(&self, cutoff: i64) -> Result<()> {
        let (store, keys) = (&self.0.store, &self.0.lasting);
        let any_old =
            Statement::new("SELECT sequence FROM culvert_access WHERE earliest < $1 LIMIT 1");
        if store.read(any_old.bind(cutoff)).await?.is_empty() {
            return Ok(());
        }
        let Some(ends) = Ends::from_rows(store.read(ENDS.select()).await?)? else { return Ok(()) };
        let mut link = ends.pruned.link(keys);
        loop {
            let began = Instant::now();
            let rows = store.read(Chained::select_after(link.sequence)).await?;
            let (mut is_done, mut last_old) = (rows.is_empty(), None);
            for row in rows {
                let chained = Chained::from_row(row)?;
                let is_sound = chained.follows(keys, &link);
                link = chained.link(keys);
                if is_sound && chained.block.latest >= cutoff {
                    is_done = true;
                    break;
                } else if is_sound {
                    last_old = Some((chained.sequence, chained.mac));
                }
            }
            if let Some((sequence, mac)) = last_old {
                self.prune_through(Pruned::through(keys, sequence, mac)).await?;
            }
            if is_done {
                return Ok(());
            }
            // SQLite does not queue writers of other processes, so leave them half of the time.
            tokio::time::sleep(began.elapsed()).await;
        }
    }

    async fn prune_through(&self, pruned: Pruned) -> Result<()> {
        let mut transaction = self.0.store.begin(Access::Write).await?;
        let ends = Ends::read(&mut *transaction).await?;
        // Another replica may have got further.
        if ends.is_some_and(|ends| ends.pruned.sequence < pruned.sequence) {
            let delete = Statement::new("DELETE FROM culvert_access WHERE sequence <= $1");
            transaction.run_all(vec![delete.bind(pruned.sequence), pruned.save()]).await?;
        }
        transaction.commit(&[]).await
    }
}
