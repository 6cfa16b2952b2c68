//! `culvert vault`. These commands open the vault itself, beside any server that is using it.

mod export;
mod key_file;
mod place;
mod rekey;

use std::path::{Path, PathBuf};

use anyhow::{Context, Result, bail, ensure};
use culvert_vault::{AuditVerdict, Location, TenantKey, Vault};
use serde_json::json;

use self::place::Place;
use super::terminal::{Output, ProgressBar, print, print_json, printable};

#[derive(clap::Subcommand)]
pub enum VaultCommand {
    /// Describe the vault, and check its audit trail
    Status {
        #[command(flatten)]
        place: Place,
        #[command(flatten)]
        output: Output,
    },
    /// Seal every record with a new data key, and destroy the old ones
    Rotate {
        #[command(flatten)]
        place: Place,
    },
    /// Change the master key or passphrase, or move the key to or from a key service
    Rekey(rekey::Rekey),
    /// Copy one moment of the vault, still sealed, to a new data directory
    Backup {
        /// The directory to make
        dir: PathBuf,
        #[command(flatten)]
        place: Place,
    },
    /// Copy a backup into an empty data directory or database
    Restore {
        /// The backup's directory
        dir: PathBuf,
        #[command(flatten)]
        place: Place,
    },
    /// Write every credential, OAuth app and override, encrypted with age, for `accounts import`
    Export(export::Export),
}

impl VaultCommand {
    pub async fn run(self) -> Result<()> {
        match self {
            Self::Status { place, output } => status(&place.open().await?, output).await,
            Self::Rotate { place } => rotate(&place.open().await?, &[]).await,
            Self::Rekey(rekey) => rekey.run().await,
            Self::Backup { dir, place } => backup(&place.open().await?, &dir).await,
            Self::Restore { dir, place } => restore(&dir, &place).await,
            Self::Export(export) => export.run().await,
        }
    }
}

async fn status(vault: &Vault, output: Output) -> Result<()> {
    let (status, audit) = (vault.status().await?, vault.verify_audit().await?);
    let (master_key_uri, tenant_keys) = (vault.master_key_uri(), vault.tenant_keys(None).await?);
    if output.json {
        let mut report = json!(status);
        report["audit"] = json!(audit);
        report["master_key_uri"] = json!(master_key_uri);
        report["tenant_keys"] = json!(tenant_keys);
        print_json(&report)?;
    } else {
        let keys =
            status.data_keys.iter().map(|key| format!("{} ({} records)", key.version, key.records));
        let records =
            status.records.iter().map(|(kind, count)| format!("{count} {}", printable(kind)));
        let chain = if matches!(audit, AuditVerdict::Intact { .. }) { "intact" } else { "BROKEN" };
        let lines = [
            ("Store", format!("{}, schema {}", status.store, status.schema_version)),
            ("Opened by", printable(master_key_uri.as_deref().unwrap_or(status.unlocked_by))),
            ("Data keys", keys.collect::<Vec<_>>().join(", ")),
            ("Records", records.collect::<Vec<_>>().join(", ")),
            ("Audit trail", format!("{} events, {chain}", status.audit_events)),
        ];
        let tenant_keys = tenant_keys.iter().map(|key| ("Tenant key", describe(key)));
        for (name, value) in lines.into_iter().chain(tenant_keys) {
            print(format!("{name:<13}{}", if value.is_empty() { "none" } else { &value }))?;
        }
        if status.data_keys.len() > 1 {
            eprintln!("A rotation is unfinished; `culvert vault rotate` finishes it.");
        }
    }
    if let AuditVerdict::Broken { sequence, fault } = audit {
        bail!(
            "the audit trail breaks at event {sequence}, which is {}",
            format!("{fault:?}").to_lowercase()
        );
    }
    Ok(())
}

fn describe(key: &TenantKey) -> String {
    let TenantKey { id, environment, tenant, uri, records, pending, .. } = key;
    let moving = match (key.is_current, pending) {
        (true, 0) => String::new(),
        (true, _) => format!(", {pending} yet to move here"),
        (false, _) => ", being replaced or removed".to_owned(),
    };
    printable(&format!("{tenant} in {environment}: {uri} (id {id}, {records} records{moving})"))
}

async fn rotate(vault: &Vault, spared: &[String]) -> Result<()> {
    let bar = ProgressBar::new("Resealing");
    let rotation = vault
        .rotate_except(spared, ACTOR, move |progress| bar.show(progress.done, progress.total))
        .await?;
    for (kind, id) in &rotation.damaged {
        eprintln!("The {kind:?} record {id:?} is damaged, and was left as it is.");
    }
    ensure!(rotation.damaged.is_empty(), "older keys stay until the damaged records are deleted");
    let (count, version) = (rotation.resealed, rotation.key_version);
    print(format!("Resealed {count} records with data key {version}."))
}

async fn backup(vault: &Vault, dir: &Path) -> Result<()> {
    vault.backup(dir).await.with_context(|| format!("cannot back up to {}", dir.display()))?;
    let note = "It holds no key, and opens with the one that the vault has now.";
    print(format!("Backed up to {}. {note}", dir.display()))
}

/// The key is looked for where a server of the restored vault will look.
async fn restore(dir: &Path, place: &Place) -> Result<()> {
    let no_key = "a backup needs its key, in CULVERT_MASTER_KEY, CULVERT_PASSPHRASE, --master-key-uri or the key file beside --data";
    let mut opener = place.opener().context(no_key)?;
    let destination = std::mem::replace(opener.location(), Location::Embedded(dir.to_owned()));
    let backup = place.open_with(&mut opener).await;
    let backup = backup.with_context(|| format!("{} ({OLD_KEY})", dir.display()))?;
    backup.restore_into(&destination).await.context("cannot restore")?;
    print(format!("Restored the vault from {}.", dir.display()))
}

/// Who the audit trail says ran these commands.
const ACTOR: &str = "master_key";
const OLD_KEY: &str = "if the vault was rekeyed since this backup, set CULVERT_MASTER_KEY_FILE to the old key, which `rekey` kept beside the key file";
