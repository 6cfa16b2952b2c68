//! Finding blocks by their labels and their time. Nothing here checks the chain.

use super::chain::{BLOCKS_AT_ONCE, Chained};
use super::{AccessBlock, BLOCKS};
use crate::error::Result;
use crate::record::storable;
use crate::store::Statement;
use crate::vault::Vault;

/// Which blocks to read. Each label that is set must equal the block's.
#[derive(Clone, Debug, Default)]
#[allow(missing_docs, reason = "the labels are those of `AccessBlock`")]
pub struct AccessFilter {
    /// A gap concerns every environment, so its block passes this one.
    pub environment: Option<String>,
    pub tenant: Option<String>,
    pub account: Option<String>,
    pub token: Option<String>,
    /// Only blocks with an event at this time or later.
    pub since: Option<i64>,
    /// Only blocks with an event before this time.
    pub until: Option<i64>,
}

impl Vault {
    /// The next few blocks, each with its sequence, in the order of `(earliest, sequence)` and from
    /// just `after` such a pair. None at the end. The vault must [have](Self::has_access_trail) a trail.
    pub async fn access_blocks(
        &self,
        filter: &AccessFilter,
        after: (i64, i64),
    ) -> Result<Vec<(i64, AccessBlock)>> {
        let AccessFilter { environment, tenant, account, token, .. } = filter;
        if ![environment, tenant, account, token].into_iter().flatten().all(|it| storable(it)) {
            return Ok(Vec::new());
        }
        let rows = self.0.store.read(filter.select(after)).await?;
        let read = |row| Chained::from_row(row).map(|chained| (chained.sequence, chained.block));
        rows.into_iter().map(read).collect()
    }
}

impl AccessFilter {
    fn select(&self, (earliest, sequence): (i64, i64)) -> Statement {
        let select = BLOCKS.select().and("WHERE (earliest, sequence) > ($?,", earliest);
        select
            .and("$?)", sequence)
            .and_some("AND (environment = $? OR account = '')", self.environment.as_deref())
            .and_some("AND tenant = $?", self.tenant.as_deref())
            .and_some("AND account = $?", self.account.as_deref())
            .and_some("AND token = $?", self.token.as_deref())
            .and_some("AND latest >= $?", self.since)
            .and_some("AND earliest < $?", self.until)
            .and("ORDER BY earliest, sequence LIMIT $?", BLOCKS_AT_ONCE)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{Location, MasterKey, Unlock};

    #[tokio::test]
    async fn a_label_and_a_period_are_one_range_of_an_index() {
        let dir = tempfile::tempdir().unwrap();
        let (location, key) = (Location::Embedded(dir.path().into()), MasterKey::generate());
        let vault = Vault::open(&location, &Unlock::Key(key)).await.unwrap();
        vault.start_access_trail("test").await.unwrap();

        let label = || Some("a".to_owned());
        let (environment, since, until) = (label(), Some(1), Some(2));
        let day = AccessFilter { environment, since, until, ..AccessFilter::default() };
        for (filter, range) in [
            (AccessFilter { tenant: label(), ..day.clone() }, "by_tenant (tenant=? AND "),
            (AccessFilter { account: label(), ..day.clone() }, "by_account (account=? AND "),
            (AccessFilter { token: label(), ..day.clone() }, "by_token (token=? AND "),
            (day, "by_time ("),
        ] {
            let mut plan = vault.0.store.read(filter.select((0, 0)).explained()).await.unwrap();
            // A second step would be a sort.
            assert_eq!(plan.len(), 1);
            let step = format!("{:?}", plan.remove(0).values());
            assert!(step.contains(range) && step.contains(">") && step.contains("<?"), "{step}");
        }
    }
}
