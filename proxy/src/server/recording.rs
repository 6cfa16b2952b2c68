//! The tasks that save access events and tokens' last uses, which outlast the last call.

use std::sync::Arc;
use std::time::Duration;

use anyhow::{Context, Result};
use tokio::sync::oneshot;
use tokio::task::JoinHandle;
use tokio::time::timeout;

use crate::store::Store;
use crate::trail::{Saver, Trail};

pub(super) struct Recording {
    store: Arc<Store>,
    saver: Option<(oneshot::Sender<bool>, JoinHandle<()>)>,
    saving_uses: JoinHandle<()>,
}

impl Recording {
    pub async fn start(trail: &Arc<Trail>, store: &Arc<Store>) -> Result<Self> {
        let saver = Saver::start(trail.clone(), store.vault.clone()).await;
        let saver = saver.context("cannot start the access trail")?.map(|saver| {
            let (stop, stopped) = oneshot::channel();
            (stop, tokio::spawn(saver.run(stopped)))
        });
        // Without the trail, calls should cause next to no writes.
        let pause = Duration::from_secs(if trail.is_on() { 60 } else { 3600 });
        let (store, own) = (store.clone(), store.clone());
        let saving_uses = tokio::spawn(async move { own.keep_saving_uses(pause).await });
        Ok(Self { store, saver, saving_uses })
    }

    /// Saves what is left. `is_drained` says whether every call has ended.
    pub async fn finish(self, is_drained: bool) {
        self.saving_uses.abort();
        if let Some((stop, saver)) = self.saver
            && stop.send(is_drained).is_ok()
        {
            drop(saver.await);
        }
        // A last use that is out of date is not worth holding up a stop.
        drop(timeout(Duration::from_secs(1), self.store.save_uses()).await);
    }
}
