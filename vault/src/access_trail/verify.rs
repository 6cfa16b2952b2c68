//! Checking the access trail, from the last block that was pruned to the last that was written.

use serde::Serialize;

use super::chain::{Chained, Ends};
use super::{BLOCKS, ENDS, STARTED};
use crate::audit::AuditFault::{self, Altered, Missing};
use crate::error::Result;
use crate::store::{Access, Row, Statement, Transaction};
use crate::vault::Vault;

/// What [`Vault::verify_access`] found.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(tag = "verdict", rename_all = "snake_case")]
pub enum AccessVerdict {
    /// Every event that was not pruned is as it was written.
    Intact {
        /// How many there are.
        events: u64,
        /// How many of them tell of a gap.
        gaps: u64,
    },
    /// The blocks before `sequence` are as they were written.
    Broken {
        /// The first block at which the chain does not hold.
        sequence: i64,
        /// What is wrong there.
        fault: AuditFault,
    },
}

impl Vault {
    /// Checks the whole access trail, and says where it first breaks.
    pub async fn verify_access(&self) -> Result<AccessVerdict> {
        let mut snapshot = self.0.store.begin(Access::Snapshot).await?;
        let verdict = self.verify_access_in(&mut *snapshot).await;
        snapshot.rollback().await;
        verdict
    }

    async fn verify_access_in(&self, snapshot: &mut dyn Transaction) -> Result<AccessVerdict> {
        let (keys, dialect) = (&self.0.lasting, self.0.store.dialect());
        let broken = |sequence, fault| Ok(AccessVerdict::Broken { sequence, fault });
        let starts = "SELECT count(*) FROM culvert_audit WHERE environment IS NULL AND action = $1";
        let starts: u64 = Row::scalar(snapshot.run(Statement::new(starts).bind(STARTED)).await?)?;
        let has_blocks = BLOCKS.exists(snapshot, dialect).await?;
        let ends = match has_blocks && ENDS.exists(snapshot, dialect).await? {
            true => Ends::read(snapshot).await?,
            false => None,
        };
        let Ends { pruned, last } = match ends {
            None if starts == 0 && !has_blocks => {
                return Ok(AccessVerdict::Intact { events: 0, gaps: 0 });
            }
            // A trail that was begun again has lost an earlier one, until that would be pruned too.
            Some(ends)
                if ends.pruned.is_proven(keys) && (starts < 2 || ends.pruned.sequence > 0) =>
            {
                ends
            }
            _ => return broken(1, Missing),
        };

        let (mut link, mut after, mut events, mut gaps) = (pruned.link(keys), i64::MIN, 0, 0);
        loop {
            // `after` starts below the pruned blocks, where a forged one could hide.
            let rows = snapshot.run(Chained::select_after(after)).await?;
            if rows.is_empty() {
                break;
            }
            for row in rows {
                let chained = Chained::from_row(row)?;
                if chained.sequence > link.sequence + 1 {
                    return broken(link.sequence + 1, Missing);
                } else if !chained.follows(keys, &link) {
                    return broken(chained.sequence, Altered);
                }
                events += chained.block.events;
                gaps += u64::from(chained.block.account.is_empty());
                (link, after) = (chained.link(keys), chained.sequence);
            }
        }
        match link == last {
            true => Ok(AccessVerdict::Intact { events, gaps }),
            false => broken(link.sequence + 1, Missing),
        }
    }
}
