//! Finding a tenant by its labels, which needs no key and no record that opens.

use std::collections::BTreeMap;

use crate::error::Result;
use crate::record::storable;
use crate::store::Statement;
use crate::vault::Vault;

/// How many records of each kind a commit deleted.
pub type Deletions = BTreeMap<String, u64>;

impl Vault {
    /// The environments in which some record has the label `tenant`.
    pub async fn environments_of(&self, tenant: &str) -> Result<Vec<String>> {
        if !storable(tenant) {
            return Ok(Vec::new());
        }
        let select =
            "SELECT DISTINCT environment FROM culvert_records WHERE tenant = $1 ORDER BY 1";
        let rows = self.0.store.read(Statement::new(select).bind(tenant)).await?;
        rows.into_iter().map(|mut row| row.take()).collect()
    }
}
