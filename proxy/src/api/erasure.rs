//! Erasing a tenant.
//!
//! Grants are revoked first, while their tokens still exist. Then one commit deletes everything and
//! writes the receipt. So a crash leaves either a tenant that can be erased again, or its receipt.

use std::sync::Arc;

use axum::Json;
use axum::extract::State;
use culvert_vault::{AuditEntry, Deletions, Record};
use jiff::Timestamp;
use serde::{Deserialize, Serialize};
use serde_json::{Map, Value};
use utoipa::{IntoParams, ToSchema};
use utoipa_axum::router::OpenApiRouter;
use utoipa_axum::routes;

use super::App;
use super::extract::{Admin, InEnvironment, Input, Params, Path};
use crate::credentials::revoke::{Revocation, RevocationOutcome, Revoker};
use crate::error::{Code, Error, Result};
use crate::log::RequestLog;
use crate::random;
use crate::store::Store;
use crate::store::account::Account;
use crate::store::erasure::TenantId;
use crate::warning::quoted;

pub fn routes() -> OpenApiRouter<App> {
    OpenApiRouter::new().routes(routes!(erase_tenant))
}

/// Whether a deletion reaches the provider.
#[derive(Deserialize, IntoParams)]
#[into_params(parameter_in = Query)]
pub struct Revoking {
    /// Whether to revoke grants at their providers. Unless it is given, erasing a tenant does, and
    /// deleting one account does not.
    #[param(value_type = Option<bool>)]
    revoke: Option<String>,
}

/// Proof of an erasure. The audit trail has it as the event `tenant.erased`.
#[derive(Serialize, ToSchema)]
#[schema(as = ErasureReceipt)]
struct Receipt {
    id: String,
    tenant_id: String,
    environment_id: String,
    /// The id of the token that asked, or `operator`.
    erased_by: String,
    #[schema(value_type = String, format = DateTime)]
    erased_at: Timestamp,
    /// How many records were deleted, by their kind.
    #[schema(value_type = std::collections::BTreeMap<String, u64>)]
    deleted: Deletions,
    /// One for each account.
    revocations: Vec<AccountRevocation>,
}

/// An account that was erased, and what became of its grant.
#[derive(Serialize, ToSchema)]
struct AccountRevocation {
    integrated_account_id: String,
    integration_name: Option<String>,
    #[serde(flatten)]
    revocation: Revocation,
}

/// An erasure that is under way.
struct Erasure {
    app: App,
    tenant: TenantId,
    actor: String,
    revokes: bool,
}

/// Erases a tenant: its accounts, tokens, links, MCP URLs, overrides, waiting events and key.
#[utoipa::path(
    delete, path = "/tenant/{id}", tag = "Accounts",
    params(("id" = String, Path), InEnvironment, Revoking),
    responses((status = OK, body = Receipt)),
)]
async fn erase_tenant(
    State(app): State<App>,
    Admin(caller): Admin,
    request_log: RequestLog,
    Path(tenant): Path<String>,
    Params(query): Params<InEnvironment>,
    Params(revoking): Params<Revoking>,
    Input(body): Input<Map<String, Value>>,
) -> Result<Json<Receipt>> {
    let scope = caller.tenant_scope(query.environment_id.as_deref(), Some(&tenant))?;
    if !body.is_empty() {
        return Err(Error::invalid("this route takes its parameters in the query, and no body"));
    }
    let environment = caller.environment(scope.environment.as_deref())?;
    let revokes = revoking.wanted()?.unwrap_or(true);
    if caller.scope.environment.is_none() {
        let mut others = app.engine.store.vault.environments_of(&tenant).await?;
        others.retain(|other| *other != environment);
        if !others.is_empty() {
            request_log
                .warn(format!("this tenant id is also in use, and stays, in {}", quoted(others)));
        }
    }
    let credentials = app.engine.credentials.clone();
    let erasure =
        Erasure { app, tenant: TenantId { environment, tenant }, actor: caller.id, revokes };
    credentials.run_to_end(erasure.run()).await.map(Json)
}

impl Revoking {
    /// What the query says, if it says anything.
    pub fn wanted(&self) -> Result<Option<bool>> {
        let read = |text: &str| match &*text.trim().to_ascii_lowercase() {
            "true" | "1" => Ok(true),
            "false" | "0" => Ok(false),
            _ => Err(Error::invalid("`revoke` must be `true` or `false`")),
        };
        self.revoke.as_deref().map(read).transpose()
    }
}

impl Erasure {
    async fn run(self) -> Result<Receipt> {
        let (store, TenantId { environment, tenant }) = (self.store(), &self.tenant);
        let _lock = store.vault.lock(&format!("erase/{environment}/{tenant}")).await?;
        // A receipt for a mistyped id would prove an erasure that did not happen.
        if !store.vault.environments_of(tenant).await?.contains(environment) {
            let message =
                format!("nothing is stored of this tenant in the environment `{environment}`");
            return Err(Code::NotFound.error(message));
        }
        let mut revoker = Revoker::new(&self.app.engine.credentials);
        // Whatever adds an account or gives one new tokens meanwhile causes another round.
        for _ in 0..MAX_ROUNDS {
            let accounts = store.sealed_accounts(&self.tenant).await?;
            let (settled, due) = self.sort(&accounts, &revoker);
            if !due.is_empty() {
                revoker.revoke(due).await?;
            } else if let Some(receipt) = self.commit(&accounts, settled).await? {
                return Ok(receipt);
            }
        }
        let busy = "the tenant's accounts keep changing, so it was not erased; try again";
        Err(Code::Unavailable.error(busy).with_retry_after(1))
    }

    /// Parts `accounts` into those whose grant is dealt with, and those whose grant is not yet.
    fn sort(
        &self,
        accounts: &[Arc<Record>],
        revoker: &Revoker,
    ) -> (Vec<AccountRevocation>, Vec<Account>) {
        let (mut settled, mut due) = (Vec::new(), Vec::new());
        for record in accounts {
            let revocation = match self.store().open::<Account>(record) {
                _ if !self.revokes => Revocation::SKIPPED,
                Err(error) => revoker.outcome_unopened(&record.id, &error),
                Ok(account) => match revoker.outcome(&account) {
                    Some(revocation) => revocation,
                    None => {
                        due.push(account.into_inner());
                        continue;
                    }
                },
            };
            settled.push(AccountRevocation {
                integrated_account_id: record.id.clone(),
                integration_name: record.labels.class.clone(),
                revocation,
            });
        }
        (settled, due)
    }

    /// Deletes the tenant and writes its receipt, unless its `accounts` have changed.
    async fn commit(
        &self,
        accounts: &[Arc<Record>],
        revocations: Vec<AccountRevocation>,
    ) -> Result<Option<Receipt>> {
        let TenantId { environment, tenant } = &self.tenant;
        let entry = |action: &str, subject: &str, fields| AuditEntry {
            actor: self.actor.clone(),
            action: action.to_owned(),
            subject: subject.to_owned(),
            environment: Some(environment.clone()),
            fields,
        };
        let mut change = self.store().erasure(&self.tenant, accounts).await?;
        for (account, AccountRevocation { revocation, .. }) in accounts.iter().zip(&revocations) {
            let fields = vec![revocation.audit_field()];
            change.audit(
                entry("integrated_account.deleted", &account.id, fields).labelled(&account.labels),
            );
        }
        let id = random::id();
        let tally = RevocationOutcome::ALL.into_iter().filter_map(|outcome| {
            let count = revocations.iter().filter(|it| it.revocation.outcome == outcome).count();
            (count > 0).then(|| format!("revocation.{}={count}", outcome.name()))
        });
        let fields = [format!("receipt={id}")].into_iter().chain(tally).collect();
        change.audit_deletions(entry("tenant.erased", tenant, fields));
        let deleted = match self.store().vault.commit_counting(change).await {
            Err(culvert_vault::Error::Conflict) => return Ok(None),
            outcome => outcome?,
        };
        Ok(Some(Receipt {
            id,
            tenant_id: tenant.clone(),
            environment_id: environment.clone(),
            erased_by: self.actor.clone(),
            erased_at: Timestamp::now(),
            deleted,
            revocations,
        }))
    }

    fn store(&self) -> &Store {
        &self.app.engine.store
    }
}

const MAX_ROUNDS: usize = 64;
