//! `culvert vault export`: JSON Lines inside age. No part of it is ever on disk in clear.

use std::fs::File;
use std::io::{self, IsTerminal, Write};
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::Duration;

use anyhow::{Context as _, Result, anyhow, ensure};
use culvert_config::Catalog;
use culvert_vault::{AuditEntry, Change, Filter};
use serde_json::{Value, json};
use tempfile::NamedTempFile;
use zeroize::Zeroizing;

use super::{ACTOR, Place};
use crate::api::import::KIND_MEMBER;
use crate::body::to_json;
use crate::cli::terminal::explain;
use crate::error::{self, Code};
use crate::store::account::{Account, Context};
use crate::store::oauth_app::OauthApp;
use crate::store::overrides::{Current, Subject};
use crate::store::policy::PolicyHead;
use crate::store::{Store, Stored};

#[derive(clap::Args)]
pub struct Export {
    /// Who can read it: an age public key, age1… (repeatable)
    #[arg(long, value_name = "AGE_RECIPIENT", required = true)]
    to: Vec<String>,
    /// Write to this new file [default: standard output]
    #[arg(long, short, value_name = "FILE")]
    output: Option<PathBuf>,
    #[command(flatten)]
    place: Place,
}

/// Writes rows, and counts them.
struct Exporter<'a> {
    store: &'a Store,
    out: &'a mut dyn Write,
    damaged: usize,
    /// Records whose tenant's key is unavailable.
    sealed: usize,
}

impl Export {
    pub async fn run(self) -> Result<()> {
        let recipients =
            self.to.iter().map(|key| recipient(key.trim())).collect::<Result<Vec<_>>>()?;
        let encryptor = age::Encryptor::with_recipients(recipients.iter().map(|key| &**key))?;
        let draft = self.output.as_deref().map(draft_of).transpose()?;
        ensure!(
            draft.is_some() || !io::stdout().is_terminal(),
            "an export is binary; give --output FILE, or redirect it"
        );
        let store = Store::new(self.place.open().await?, Catalog::default());
        // A key's record that is damaged is met again, and named, with the accounts that it seals.
        if !store.vault.tenant_keys(None).await.is_ok_and(|keys| keys.is_empty()) {
            store.vault.use_key_service(Arc::new(self.place.key_services()?), TENANT_KEY_TTL);
        }
        let mut change = Change::new();
        change.audit(AuditEntry {
            actor: ACTOR.to_owned(),
            action: "vault.exported".to_owned(),
            subject: "vault".to_owned(),
            ..AuditEntry::default()
        });
        store.vault.commit(change).await?;

        let sink: Box<dyn Write> = match &draft {
            Some(draft) => Box::new(draft.as_file()),
            None => Box::new(io::stdout()),
        };
        let mut out = encryptor.wrap_output(sink)?;
        let mut exporter = Exporter { store: &store, out: &mut out, damaged: 0, sealed: 0 };
        // Accounts come last, since they rely on the rest.
        let oauth_apps = exporter.write_all(oauth_app_row).await?;
        let overrides = exporter.write_all(override_row).await?;
        let policies = exporter.write_all(policy_row).await?;
        let accounts = exporter.write_all(account_row).await?;
        let Exporter { damaged, sealed, .. } = exporter;
        out.finish()?.flush()?;
        if let Some((draft, path)) = draft.zip(self.output) {
            draft.as_file().sync_all()?;
            draft
                .persist_noclobber(&path)
                .with_context(|| format!("cannot write {}", path.display()))?;
            File::open(directory_of(&path))?.sync_all()?;
        }
        eprintln!(
            "Exported {accounts} accounts, {oauth_apps} OAuth apps and {overrides} environment overrides."
        );
        if policies > 0 {
            eprintln!("Exported {policies} policies.");
        }
        ensure!(damaged == 0, "{damaged} damaged records were left out");
        ensure!(
            sealed == 0,
            "{sealed} accounts were left out, whose tenants' keys are unavailable"
        );
        Ok(())
    }
}

impl Exporter<'_> {
    /// Writes the `row` of each record of one kind. A damaged one does not hold back the others.
    async fn write_all<T: Stored>(
        &mut self,
        row: impl AsyncFn(&Store, &T) -> error::Result<Value>,
    ) -> Result<usize> {
        let (mut after, mut count) = (None::<String>, 0);
        loop {
            let page =
                self.store.vault.list(T::KIND, &Filter::default(), after.as_deref(), 1000).await?;
            let Some(last) = page.last() else { return Ok(count) };
            after = Some(last.id.clone());
            for record in &page {
                match async { row(self.store, &*self.store.open(record)?).await }.await {
                    Ok(mut row) => {
                        let row =
                            Context(row.as_object_mut().map(std::mem::take).unwrap_or_default());
                        self.out.write_all(&Zeroizing::new(to_json(&row)))?;
                        self.out.write_all(b"\n")?;
                        count += 1;
                    }
                    Err(error) if error.code() == Code::Unavailable => return Err(explain(error)),
                    Err(error) => {
                        eprintln!("Left out {:?}: {}", record.id, error.message());
                        match error.code() {
                            Code::KeyUnavailable => self.sealed += 1,
                            _ => self.damaged += 1,
                        }
                    }
                }
            }
        }
    }
}

async fn oauth_app_row(_: &Store, app: &OauthApp) -> error::Result<Value> {
    let mut row = environment_row("oauth_app", app);
    row["context"] = json!(app.client);
    Ok(row)
}

async fn override_row(store: &Store, current: &Current) -> error::Result<Value> {
    let row = environment_row("override", current);
    with_override(row, store, &current.subject, Some(current.version)).await
}

async fn policy_row(store: &Store, policy: &PolicyHead) -> error::Result<Value> {
    let mut versions = Vec::new();
    for version in 1..=policy.version {
        let saved = store.policy_version(&policy.environment, &policy.name, version).await?;
        versions.push(saved.into_inner().document);
    }
    Ok(json!({
        KIND_MEMBER: "policy",
        "name": policy.name,
        "environment_id": policy.environment,
        "versions": versions,
        "deleted": policy.is_deleted(),
    }))
}

async fn account_row(store: &Store, account: &Account) -> error::Result<Value> {
    let mut row = json!({
        KIND_MEMBER: "account",
        "id": account.id,
        "integration_name": account.integration,
        "environment_id": account.environment,
        "tenant_id": account.tenant,
        "authentication_method": account.authentication_method,
        "status": account.status,
        "refresh_paused": account.refresh_paused,
        "context": account.context,
    });
    if account.has_policy() {
        // A release without policies refuses a kind that it does not know.
        row[KIND_MEMBER] = "restricted_account".into();
        row["policy"] = json!(account.policy);
    }
    if let Some(consent) = &account.consent {
        let agreed = store.policy_version(&account.environment, &consent.policy, consent.version);
        row["consent"] = json!(consent);
        row["consent"]["document"] = agreed.await?.into_inner().document;
    }
    with_override(row, store, &Subject::account(account), account.override_version).await
}

/// The start of the row of a record whose id is `integration/environment`.
fn environment_row(kind: &str, record: &impl Stored) -> Value {
    let (integration, environment) = record.id().split_once('/').unwrap_or_default();
    json!({KIND_MEMBER: kind, "integration_name": integration, "environment_id": environment})
}

async fn with_override(
    mut row: Value,
    store: &Store,
    subject: &Subject,
    version: Option<u64>,
) -> error::Result<Value> {
    if let Some(version) = version {
        let saved = store.override_version(subject, version).await?;
        for (name, part) in saved.document.as_object().into_iter().flatten() {
            row[name] = part.clone();
        }
    }
    Ok(row)
}

#[expect(deprecated, reason = "most age keys in use are X25519")]
fn recipient(key: &str) -> Result<Box<dyn age::Recipient>> {
    match (key.parse::<age::x25519::Recipient>(), key.parse::<age::pq::Recipient>()) {
        (Ok(key), _) => Ok(Box::new(key)),
        (_, Ok(key)) => Ok(Box::new(key)),
        _ => Err(anyhow!("--to takes an age public key, which starts with age1")),
    }
}

/// A file that gets the name `path` only once it is whole.
fn draft_of(path: &Path) -> Result<NamedTempFile> {
    ensure!(!path.exists(), "{} exists already", path.display());
    NamedTempFile::new_in(directory_of(path))
        .with_context(|| format!("cannot write {}", path.display()))
}

fn directory_of(path: &Path) -> &Path {
    path.parent().filter(|dir| !dir.as_os_str().is_empty()).unwrap_or(Path::new("."))
}

const TENANT_KEY_TTL: Duration = Duration::from_secs(300);
