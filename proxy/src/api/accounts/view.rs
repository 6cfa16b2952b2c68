//! What a reply shows of an account.

use jiff::Timestamp;
use serde::Serialize;
use serde_json::{Map, Value};
use utoipa::ToSchema;

use crate::credentials::token::Token;
use crate::store::Store;
use crate::store::account::{Account, Consent, Status};

/// An account, without its secrets.
#[derive(Serialize, ToSchema)]
#[schema(as = Account)]
pub struct AccountView {
    id: String,
    integration_name: String,
    environment_id: String,
    tenant_id: Option<String>,
    authentication_method: String,
    status: Status,
    /// Why the last refresh or check failed.
    last_error: Option<String>,
    /// Whether another system still owns the refresh token.
    refresh_paused: bool,
    /// When the access token ends.
    #[schema(value_type = Option<String>, format = DateTime)]
    token_expires_at: Option<Timestamp>,
    /// The context, without its secrets.
    #[schema(value_type = Object)]
    context: Map<String, Value>,
    /// The version of the account's override that is in force.
    override_version: Option<u64>,
    /// The policy that binds every caller of the account.
    policy: Option<String>,
    /// What the customer agreed to, which binds too.
    consent: Option<Consent>,
    #[schema(value_type = String, format = DateTime)]
    created_at: Timestamp,
    #[schema(value_type = String, format = DateTime)]
    updated_at: Timestamp,
}

impl AccountView {
    /// What may be shown of `account`.
    pub fn new(store: &Store, account: &Account) -> Self {
        // Without its integration's file, nothing tells which members are secret.
        let mut context = store
            .catalog()
            .get(&account.integration)
            .map(|integration| integration.secrets.strip(&account.context))
            .unwrap_or_default();
        context.retain(|name, value| {
            name != "oauth" || value.as_object().is_none_or(|rest| !rest.is_empty())
        });
        Self {
            id: account.id.clone(),
            integration_name: account.integration.clone(),
            environment_id: account.environment.clone(),
            tenant_id: account.tenant.clone(),
            authentication_method: account.authentication_method.clone(),
            status: account.status,
            last_error: account.last_error.clone(),
            refresh_paused: account.refresh_paused,
            token_expires_at: Token::new(&account.context).expires_at,
            context,
            override_version: account.override_version,
            policy: account.policy.clone(),
            consent: account.consent.clone(),
            created_at: account.created_at,
            updated_at: account.updated_at,
        }
    }
}
