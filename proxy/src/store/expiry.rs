//! Clears away tokens, links and MCP URLs that have expired. They stop working without this.

use std::time::Duration;

use culvert_vault::{Change, Filter};
use jiff::Timestamp;

use super::link::Link;
use super::mcp_url::McpUrl;
use super::token::{ApiToken, AuditorToken};
use super::{Store, Stored};
use crate::error::Result;

impl Store {
    /// Deletes bearer records some time after they expire. Never returns.
    pub async fn forget_expired(&self) {
        loop {
            tokio::time::sleep(SWEEP).await;
            // A store that is down is asked again at the next round.
            for kind in [ApiToken::KIND, AuditorToken::KIND, Link::KIND, McpUrl::KIND] {
                while self.delete_expired(kind).await.unwrap_or(false) {}
            }
        }
    }

    /// Deletes some expired records of `kind`, and says whether there were any.
    async fn delete_expired(&self, kind: &'static str) -> Result<bool> {
        let filter =
            Filter { due_before: Some(Timestamp::now().as_millisecond()), ..Filter::default() };
        let mut change = Change::new();
        for record in self.vault.list_sealed(kind, &filter, None, 1000).await? {
            change.delete(kind, &record.id, None);
        }
        if change.is_empty() { Ok(false) } else { self.commit(change).await.map(|()| true) }
    }
}

const SWEEP: Duration = Duration::from_secs(600);
