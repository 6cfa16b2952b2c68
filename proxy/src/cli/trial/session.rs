//! An engine with one integration and one account, on a vault in memory.

use std::path::PathBuf;
use std::sync::Arc;

use anyhow::Result;
use culvert_config::models::Models;
use culvert_config::{Catalog, Integration};
use culvert_vault::{Change, Vault};
use tokio_util::task::TaskTracker;

use crate::call::{AccountSession, Engine};
use crate::cli::network::Network;
use crate::cli::terminal::explain;
use crate::credentials::Credentials;
use crate::limits::Limits;
use crate::log::{self, Level, RequestLog};
use crate::server::dialer;
use crate::store::account::Account;
use crate::store::{Saved, Store};
use crate::upstream::Upstream;
use crate::{memory, records};

/// The settings of `serve` that bear on a call. They come by flag, variable or file, as there.
#[derive(clap::Args)]
#[command(next_help_heading = "Reaching the provider, as in `serve`")]
pub struct CallSettings {
    /// Read these settings, and the limits, from the file of a server
    #[arg(long, value_name = "FILE")]
    config: Option<PathBuf>,
    #[command(flatten)]
    network: Network,
    #[command(flatten)]
    limits: Limits,
}

impl CallSettings {
    /// The session of `account`, and the log that gathers its warnings.
    pub async fn open(
        &self,
        integration: Arc<Integration>,
        account: Account,
    ) -> Result<(Arc<AccountSession>, RequestLog)> {
        log::set_level(Level::Error);
        memory::set_limit(self.limits.max_memory.unwrap_or_else(memory::default_limit));
        records::set_max_values(self.limits.max_values);

        let mut catalog = Catalog::default();
        catalog.insert(integration);
        let store = Arc::new(Store::new(Vault::in_memory().await?, catalog));
        let (mut saved, mut change) = (Saved::new(account), Change::new());
        saved.save(&store, &mut change);
        store.commit(change).await.map_err(explain)?;

        let upstream = Arc::new(Upstream::new(dialer(&self.network.settings()?)?, self.limits));
        let credentials =
            Arc::new(Credentials::new(store.clone(), upstream.clone(), TaskTracker::new()));
        let engine = Engine::new(store, credentials, upstream, Models::shipped()?, self.limits);
        let request_log = RequestLog::default();
        let session =
            Arc::new(engine).connect(saved.into_inner(), &request_log).map_err(explain)?;
        Ok((session, request_log))
    }
}
