//! A tenant's own key: set, show and remove.

use axum::Json;
use axum::extract::State;
use culvert_vault::{ExternalKey, KeyFault, Tenant, Vault};
use jiff::Timestamp;
use secrecy::SecretString;
use serde::{Deserialize, Serialize};
use utoipa::ToSchema;
use utoipa_axum::router::OpenApiRouter;
use utoipa_axum::routes;

use super::App;
use super::extract::{Admin, InEnvironment, Input, Params, Path};
use super::listing::Deleted;
use crate::error::{Code, Error, Result};
use crate::key_service::{AccessKey, KeyUri};
use crate::store::principal::Principal;

pub fn routes() -> OpenApiRouter<App> {
    OpenApiRouter::new().routes(routes!(put_tenant_key, get_tenant_key, delete_tenant_key))
}

/// A key that the tenant holds.
#[derive(Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
struct NewTenantKey {
    /// `transit+https://HOST/MOUNT/KEY` or `awskms://ARN`.
    uri: String,
    credentials: Option<KeyCredentials>,
    environment_id: Option<String>,
}

/// For transit, `token`. For AWS KMS an access key, or nothing to use Culvert's own credentials.
#[derive(Default, Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
struct KeyCredentials {
    token: Option<String>,
    access_key_id: Option<String>,
    secret_access_key: Option<String>,
    session_token: Option<String>,
}

/// A tenant's key, without its credentials.
#[derive(Serialize, ToSchema)]
#[schema(as = TenantKey)]
struct TenantKeyView {
    /// What errors and the log call this key.
    id: String,
    tenant_id: String,
    environment_id: String,
    uri: String,
    /// `key_unavailable` while the tenant's calls fail for it, and `removing` while its records move back.
    #[schema(inline)]
    status: KeyStatus,
    /// Why it is unavailable.
    last_error: Option<String>,
    /// How many records it seals.
    records: u64,
    /// How many have yet to move.
    pending_records: u64,
    #[schema(value_type = String, format = DateTime)]
    created_at: Timestamp,
}

#[derive(Serialize, ToSchema)]
#[serde(rename_all = "snake_case")]
enum KeyStatus {
    Active,
    KeyUnavailable,
    Removing,
}

/// Seals a tenant's records under a key in the tenant's own key service. Sent again, it changes the
/// key or its credentials.
#[utoipa::path(
    put, path = "/tenant/{id}/key", tag = "Tenants",
    params(("id" = String, Path), InEnvironment),
    request_body = NewTenantKey,
    responses((status = OK, body = TenantKeyView)),
)]
async fn put_tenant_key(
    State(app): State<App>,
    Admin(caller): Admin,
    Path(id): Path<String>,
    Params(query): Params<InEnvironment>,
    Input(new): Input<NewTenantKey>,
) -> Result<Json<TenantKeyView>> {
    let tenant = tenant(&caller, query.or(new.environment_id)?.as_deref(), id)?;
    let uri = new.uri.trim().to_owned();
    let place = KeyUri::parse(&uri).map_err(|cause| Error::invalid(format!("`uri`: {cause}")))?;
    let credentials = new.credentials.unwrap_or_default().for_key_at(&place)?;
    match &place {
        KeyUri::Transit(key) => app.engine.upstream.approve(&key.mount).await?,
        // Culvert's own credentials reach every key that was ever granted to them.
        KeyUri::Aws(_) if credentials.is_none() && caller.scope.tenant.is_some() => {
            return Err(Code::Forbidden.error(
                "a tenant's token cannot name a key for Culvert's own AWS credentials; send `credentials`, or use a token of the whole environment",
            ));
        }
        KeyUri::Aws(_) => {}
    }
    let vault = &app.engine.store.vault;
    let key = ExternalKey { uri, credentials, tenant: Some(tenant.clone()) };
    vault.set_tenant_key(key, &caller.id).await.map_err(failure_to_set)?;
    view(vault, &tenant).await.map(Json)
}

/// Shows where a tenant's key is held, and whether it can be used.
#[utoipa::path(
    get, path = "/tenant/{id}/key", tag = "Tenants",
    params(("id" = String, Path), InEnvironment),
    responses((status = OK, body = TenantKeyView)),
)]
async fn get_tenant_key(
    State(app): State<App>,
    Admin(caller): Admin,
    Path(id): Path<String>,
    Params(query): Params<InEnvironment>,
) -> Result<Json<TenantKeyView>> {
    let tenant = tenant(&caller, query.environment_id.as_deref(), id)?;
    view(&app.engine.store.vault, &tenant).await.map(Json)
}

/// Moves a tenant's records back under Culvert's own keys. The tenant's key must be usable.
#[utoipa::path(
    delete, path = "/tenant/{id}/key", tag = "Tenants",
    params(("id" = String, Path), InEnvironment),
    responses((status = OK, body = Deleted)),
)]
async fn delete_tenant_key(
    State(app): State<App>,
    Admin(caller): Admin,
    Path(id): Path<String>,
    Params(query): Params<InEnvironment>,
) -> Result<Json<Deleted>> {
    let tenant = tenant(&caller, query.environment_id.as_deref(), id)?;
    let had_key = app.engine.store.vault.remove_tenant_key(&tenant, &caller.id).await?;
    had_key.then_some(Json(Deleted { id: tenant.id })).ok_or_else(no_key)
}

/// The tenant `id`, if `caller` is an admin of all of it.
fn tenant(caller: &Principal, environment: Option<&str>, id: String) -> Result<Tenant> {
    let scope = caller.tenant_scope(environment, Some(&id))?;
    Ok(Tenant { environment: scope.environment.unwrap_or_default(), id })
}

async fn view(vault: &Vault, tenant: &Tenant) -> Result<TenantKeyView> {
    let keys = vault.tenant_keys(Some(tenant)).await?;
    let key = keys.iter().max_by_key(|key| key.is_current).ok_or_else(no_key)?;
    let mut last_error = None;
    // An earlier key that still seals records stops calls as well.
    for key in keys.iter().filter(|key| key.is_current || key.records > 0) {
        match vault.check_tenant_key(key).await {
            Err(error @ culvert_vault::Error::KeyUnavailable { .. }) => {
                last_error = Some(error.to_string());
            }
            outcome => outcome?,
        }
    }
    Ok(TenantKeyView {
        id: key.id.clone(),
        tenant_id: key.tenant.clone(),
        environment_id: key.environment.clone(),
        uri: key.uri.clone(),
        status: match (&last_error, key.is_current) {
            (Some(_), _) => KeyStatus::KeyUnavailable,
            (None, true) => KeyStatus::Active,
            (None, false) => KeyStatus::Removing,
        },
        last_error,
        records: key.records,
        pending_records: key.pending,
        created_at: Timestamp::from_millisecond(key.created_at).unwrap_or_default(),
    })
}

impl KeyCredentials {
    /// The form in which the key service's client reads them. `None` stands for Culvert's own.
    fn for_key_at(self, place: &KeyUri) -> Result<Option<SecretString>> {
        let given =
            |it: Option<String>| it.map(|it| it.trim().to_owned()).filter(|it| !it.is_empty());
        let (id, secret) = (given(self.access_key_id), given(self.secret_access_key));
        match (place, given(self.token), id, secret, given(self.session_token)) {
            (KeyUri::Transit(_), Some(token), None, None, None) => Ok(Some(token.into())),
            (KeyUri::Transit(_), ..) => Err(Error::invalid(
                "a transit key needs `credentials` of {token}; Culvert's own token is never used for a tenant",
            )),
            (KeyUri::Aws(_), None, None, None, None) => Ok(None),
            (KeyUri::Aws(_), None, Some(access_key_id), Some(secret_access_key), session_token) => {
                Ok(Some(AccessKey { access_key_id, secret_access_key, session_token }.to_stored()))
            }
            (KeyUri::Aws(_), ..) => Err(Error::invalid(
                "an AWS key takes `credentials` of {access_key_id, secret_access_key, session_token}, or none",
            )),
        }
    }
}

fn failure_to_set(error: culvert_vault::Error) -> Error {
    use culvert_vault::Error::{KeyService, KeyTaken};
    match error {
        KeyService(fault @ KeyFault::Refused(_)) => {
            Error::invalid(format!("the key was not set: {fault}"))
        }
        KeyService(fault) => Code::KeyUnavailable.error(format!("the key was not set: {fault}")),
        KeyTaken => Code::Forbidden.error(error.to_string()),
        _ => error.into(),
    }
}

fn no_key() -> Error {
    Code::NotFound.error("this tenant has no key of its own")
}
