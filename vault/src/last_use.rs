//! When each record was last used. That is kept beside the records, so that noting it neither
//! reseals one nor makes replicas forget theirs.

use crate::error::Result;
use crate::store::schema::{Dialect, OptionalTable};
use crate::store::{Access, Row, Statement};
use crate::vault::Vault;

impl Vault {
    /// Notes that the records with these ids were used at these times, unless later ones are known.
    pub async fn save_last_uses(&self, uses: &[(String, i64)]) -> Result<()> {
        let upsert = "INSERT INTO culvert_last_use (id, at) VALUES ($1, $2)
                      ON CONFLICT (id) DO UPDATE SET at = excluded.at
                      WHERE excluded.at > culvert_last_use.at";
        let upserts =
            uses.iter().map(|(id, at)| Statement::new(upsert).bind(id.as_str()).bind(*at));
        let mut transaction = self.0.store.begin(Access::Write).await?;
        LAST_USE.create(&mut *transaction, self.0.store.dialect()).await?;
        transaction.run_all(upserts.collect()).await?;
        transaction.commit(&[]).await
    }

    /// The last use of each of `ids`, in their order.
    pub async fn last_uses(&self, ids: &[&str]) -> Result<Vec<Option<i64>>> {
        if !LAST_USE.is_in(&*self.0.store).await? {
            return Ok(vec![None; ids.len()]);
        }
        let select = |id: &&str| {
            Statement::new("SELECT max(at) FROM culvert_last_use WHERE id = $1").bind(*id)
        };
        let mut snapshot = self.0.store.begin(Access::Snapshot).await?;
        let found = snapshot.run_all(ids.iter().map(select).collect()).await;
        snapshot.rollback().await;
        found?.into_iter().map(Row::scalar).collect()
    }

    /// Forgets the last use of whatever is no longer a record of one of these `kinds`.
    pub async fn forget_last_uses_except(&self, kinds: &[&'static str]) -> Result<()> {
        if !LAST_USE.is_in(&*self.0.store).await? {
            return Ok(());
        }
        let is_not = "AND NOT EXISTS (SELECT 1 FROM culvert_records
                                      WHERE kind = $? AND id = culvert_last_use.id)";
        let delete = Statement::new("DELETE FROM culvert_last_use WHERE true");
        let mut transaction = self.0.store.begin(Access::Write).await?;
        transaction
            .run(kinds.iter().fold(delete, |delete, kind| delete.and(is_not, *kind)))
            .await?;
        transaction.commit(&[]).await
    }
}

pub(crate) const LAST_USE: OptionalTable = OptionalTable {
    name: "culvert_last_use",
    columns: "id, at",
    key: "id",
    definition: |Dialect { text, integer, .. }| {
        format!("id {text} PRIMARY KEY, at {integer} NOT NULL")
    },
    indexes: &[],
};
