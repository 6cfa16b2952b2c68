//! `culvert serve`.

use anyhow::{Result, ensure};

use super::terminal::print;
use crate::log;
use crate::server::sandbox::Sandbox;
use crate::server::settings::Settings;
use crate::server::{Prepared, runtime, secrets, stop_signal};

pub fn run(settings: Settings) -> Result<()> {
    let sandbox = Sandbox::hide_memory().with_workers();
    log::set_level(settings.log_level);
    let (threads, place) = (settings.threads, settings.vault.clone());
    let metrics_token = secrets::token("CULVERT_METRICS_TOKEN")?;
    let prepared =
        Prepared::new(settings, sandbox, secrets::admin_token()?, || place.access(true))?
            .with_metrics_token(metrics_token);
    secrets::wipe_variables();
    log::start()?;
    let runtime = runtime(threads)?;
    let outcome: Result<_> = runtime.block_on(async {
        let stop = stop_signal()?;
        let mut server = prepared.start().await?;
        server.follow_files()?;
        if let Some(url) = &server.sdk_url {
            print(format!("Providers' SDKs are served at {url}"))?;
        }
        print(format!("Culvert is listening on {}", server.url))?;
        let credentials = server.credentials();
        server.run(stop).await;
        Ok(credentials)
    });
    // A name lookup cannot be interrupted, and must not keep the process.
    runtime.shutdown_timeout(std::time::Duration::from_secs(1));
    let lost = outcome?.unsaved.log_lost();
    ensure!(lost == 0, "stopped before every new token was saved: see `token_lost` in the log");
    Ok(())
}

pub const SECRETS_HELP: &str = "\
Secrets come by variable, never by flag. Each also has a _FILE form:
  CULVERT_MASTER_KEY     32 bytes, as hex or base64 [default: a new key file beside a new data directory]
  CULVERT_PASSPHRASE     In place of a key
  CULVERT_KMS_TOKEN      For a --master-key-uri of OpenBao or Vault; AWS KMS takes the usual AWS_* variables
  CULVERT_ADMIN_TOKEN    The operator's API token, 32 characters or more [default: made and shown once]
  CULVERT_METRICS_TOKEN  A token that reads /metrics and nothing else, 32 characters or more
  CULVERT_UPSTREAM_PROXY_PASSWORD
                         The password of the user in --upstream-proxy";
