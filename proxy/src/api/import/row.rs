//! One row of an import, from any of the shapes in which accounts are exported. No IO.

use std::collections::{BTreeSet, HashMap};
use std::sync::Arc;

use culvert_config::auth::Auth;
use culvert_config::fields::sounds_secret;
use culvert_config::{Catalog, Integration, path};
use serde_json::{Map, Value, json};
use uuid::Uuid;
use zeroize::Zeroizing;

use super::names::{self, only, plain};
use super::policy::ExportedConsent;
use crate::body::to_json;
use crate::credentials::token::LOOSE_MEMBERS;
use crate::error::{Error, Result};
use crate::store::account::AccountSecrets;

/// A row, in Culvert's own names.
pub struct Row {
    pub kind: Kind,
    pub integration: Arc<Integration>,
    pub environment: Option<String>,
    pub tenant: Option<String>,
    pub method: Option<String>,
    /// An account's context, or an OAuth app's client.
    pub context: AccountSecrets,
    /// `{unified_model_override, integration_override}`, if the row has either.
    pub overrides: Option<Value>,
    pub policy: Option<String>,
    pub consent: Option<ExportedConsent>,
    pub refresh_paused: bool,
    pub needs_reauth: bool,
    /// The members or columns that nothing was taken from.
    pub ignored: Vec<String>,
    /// What its source calls it.
    id: Option<String>,
    /// Where a vendor has one connection for each of its APIs, which of them this is.
    category: Option<String>,
}

/// What a row holds.
#[derive(Clone, Copy)]
pub enum Kind {
    Account,
    OauthApp,
    Override,
}

/// The members of a row that have not been read yet.
struct Members<'a> {
    left: AccountSecrets,
    rename: &'a HashMap<String, String>,
}

impl Row {
    /// Reads `row`, where `rename` gives our names for some of its own.
    pub fn read(
        row: &AccountSecrets,
        catalog: &Catalog,
        rename: &HashMap<String, String>,
    ) -> Result<Self> {
        let mut members = Members::new(row, rename);
        // Our own export is taken as it is: a password in it may well look like a mask.
        let (kind, is_ours) = match members.text(&[&plain(KIND_MEMBER)]).as_deref() {
            None => (Kind::Account, false),
            Some("account" | "restricted_account") => (Kind::Account, true),
            Some("oauth_app") => (Kind::OauthApp, true),
            Some("override") => (Kind::Override, true),
            Some(_) => return Err(Error::invalid("a later release of Culvert wrote this row")),
        };
        let name = members.text(names::INTEGRATION).ok_or_else(|| {
            Error::invalid("the row has neither `integration_name` nor `service_id`")
        })?;
        let integration = names::integration(catalog, renamed(rename, &name))?;
        let method = members.text(names::METHOD);
        let auth =
            method.as_ref().and_then(|given| names::method(&integration, renamed(rename, given)));
        let is_method = |name: &&String| names::METHOD.contains(&&*plain(renamed(rename, name)));
        let unknown_method =
            row.keys().find(is_method).filter(|_| method.is_some() && auth.is_none());
        let mut overrides = Map::new();
        for part in ["unified_model_override", "integration_override"] {
            let given = members.object(part)?.filter(|given| is_ours || !given.is_empty());
            overrides.extend(given.map(|given| (part.to_owned(), given.0.clone().into())));
        }
        let paused = members.text(&["refreshpaused"]).unwrap_or_default();
        let refresh_paused = match plain(&paused).as_str() {
            "true" | "yes" | "1" => true,
            "false" | "no" | "0" | "" => false,
            _ => return Err(Error::invalid("`refresh_paused` must be true or false")),
        };
        let is_field = field_names(&integration, auth).contains("policy");
        let policy = (is_ours || !is_field).then(|| members.text(&["policy"])).flatten();
        let consent =
            is_ours.then(|| members.take("consent")).flatten().map(serde_json::from_value);
        let consent = consent.transpose().map_err(|_| Error::invalid("`consent` is damaged"))?;
        let mut row = Self {
            policy,
            consent,
            kind,
            environment: members.text(&["environmentid"]),
            tenant: members.text(names::TENANT),
            method: auth.map(|auth| auth.name.clone()),
            overrides: (!overrides.is_empty()).then(|| overrides.into()),
            refresh_paused,
            needs_reauth: members.text(&["status"]).is_some_and(|is| plain(&is) == "needsreauth"),
            ignored: unknown_method.into_iter().cloned().collect(),
            id: members.text(names::ID),
            category: members.text(&["unifiedapi", "category"]),
            context: members.object("context")?.unwrap_or_default(),
            integration: integration.clone(),
        };
        if !is_ours {
            refuse_damage("tenant_id", &json!(row.tenant), false)?;
            row.ignored.extend(members.fill(&mut row.context, &integration, auth)?);
            for (name, value) in
                row.context.iter().filter(|(name, _)| !ASIDE.contains(&name.as_str()))
            {
                refuse_damage(name, value, integration.secrets.includes(name))?;
            }
        }
        Ok(row)
    }

    /// The id of this row's account: its own if that is a UUID, or else the `hash` of what tells it
    /// from others. That leaves out the credential, which changes, unless there is nothing else.
    pub fn account_id(&self, hash: impl FnOnce(&[u8]) -> [u8; 32]) -> String {
        if let Some(id) = self.id.as_deref().and_then(|id| Uuid::try_parse(id).ok()) {
            return id.to_string();
        }
        let integration = &self.integration;
        let distinction = match (&self.id, &self.tenant) {
            (Some(id), _) => json!({"id": id}),
            (None, None) => json!({"context": self.context}),
            (None, Some(_)) => {
                let site: Map<String, Value> = (integration.auth.iter())
                    .flat_map(|auth| integration.base_url(auth).variables())
                    .map(|variable| variable.root())
                    .filter(|name| !integration.secrets.includes(name))
                    .filter_map(|name| {
                        Some((name.to_owned(), text(self.context.get(name)?)?.into()))
                    })
                    .collect();
                json!({"category": self.category, "site": site})
            }
        };
        let mut identity = json!([
            "imported account",
            self.environment,
            integration.name,
            self.tenant,
            distinction
        ]);
        identity.sort_all_objects();
        let digest = hash(&Zeroizing::new(to_json(&identity)));
        uuid::Builder::from_random_bytes(std::array::from_fn(|at| digest[at]))
            .into_uuid()
            .to_string()
    }
}

impl<'a> Members<'a> {
    /// A spreadsheet has no nesting, so its dotted names stand for it.
    fn new(row: &AccountSecrets, rename: &'a HashMap<String, String>) -> Self {
        let mut left = AccountSecrets::default();
        for (name, value) in row.iter().filter(|(_, value)| is_given(value)) {
            let name = renamed(rename, name.trim());
            match name.split_once('.').filter(|_| name.matches('.').count() <= MAX_DOTS) {
                Some((first, rest)) => {
                    path::insert(&mut left, &format!("{}.{rest}", plain(first)), value.clone())
                }
                None => drop(left.insert(name.to_owned(), value.clone())),
            }
        }
        Self { left, rename }
    }

    fn take(&mut self, plain_name: &str) -> Option<Value> {
        let name = self.left.keys().find(|name| plain(name) == plain_name)?.clone();
        self.left.shift_remove(&name)
    }

    /// The first of `names` that the row has. Of an object, its slug or name.
    fn text(&mut self, names: &[&str]) -> Option<String> {
        names.iter().find_map(|name| {
            let value = self.take(name)?;
            text(value.get("slug").or(value.get("name")).unwrap_or(&value))
        })
    }

    /// An object, which a spreadsheet's cell holds as JSON.
    fn object(&mut self, name: &str) -> Result<Option<AccountSecrets>> {
        let value = match self.take(&plain(name)) {
            None => return Ok(None),
            Some(Value::String(cell)) => serde_json::from_str(&Zeroizing::new(cell)).ok(),
            value => value,
        };
        match value {
            Some(Value::Object(members)) => Ok(Some(AccountSecrets(members))),
            Some(Value::Null) => Ok(None),
            _ => Err(Error::invalid(format!("`{name}` must be a JSON object"))),
        }
    }

    /// Adds to `context` the fields of `integration`, wherever the row has them, and keeps the rest
    /// of its credentials, settings and metadata. Gives the names of the members that are left.
    fn fill(
        mut self,
        context: &mut AccountSecrets,
        integration: &Integration,
        auth: Option<&Auth>,
    ) -> Result<Vec<String>> {
        let mut sources = [
            std::mem::take(context),
            self.object("credentials")?.unwrap_or_default(),
            self.object("settings")?.unwrap_or_default(),
            self.object("metadata")?.unwrap_or_default(),
            std::mem::take(&mut self.left),
        ];
        let fields = field_names(integration, auth);
        let is_field = |name: &str| fields.iter().any(|field| plain(field) == plain(name));
        for field in &fields {
            let is_field = |name: &str| plain(renamed(self.rename, name)) == plain(field);
            let found = places(&sources, is_field).next();
            context.extend(remove(&mut sources, found).map(|value| ((*field).to_owned(), value)));
        }
        // A key is never taken for an OAuth token, nor a token that ends for a key that lasts.
        let is_renewed = places(&sources, |name| plain(name) == "refreshtoken").next().is_some();
        let missing: Vec<&str> = (fields.iter().copied())
            .filter(|field| !context.contains_key(*field) && !LOOSE_MEMBERS.contains(field))
            .collect();
        for field in &missing {
            let is_meant = |name: &str| {
                let meant = only(missing.iter().filter(|field| names::is_synonym(field, name)));
                meant == Some(field) && !is_field(name) && !(is_renewed && sounds_secret(name))
            };
            let found = only(places(&sources, is_meant));
            context.extend(remove(&mut sources, found).map(|value| ((*field).to_owned(), value)));
        }
        let [own, credentials, settings, metadata, left] = &sources;
        // What is left of the credentials stays under a name that no reply shows.
        let run_blocking =
            ASIDE.into_iter().zip([credentials, metadata]).filter(|(_, rest)| !rest.is_empty());
        let run_blocking =
            run_blocking.map(|(name, rest)| (name.to_owned(), Value::Object(rest.0.clone())));
        for (name, value) in own.0.clone().into_iter().chain(settings.0.clone()).chain(run_blocking)
        {
            context.entry(name).or_insert(value);
        }
        Ok(left.keys().cloned().collect())
    }
}

/// The members of a context that `auth` reads, or that any method does if none is named.
fn field_names<'a>(integration: &'a Integration, auth: Option<&'a Auth>) -> BTreeSet<&'a str> {
    let mut fields = BTreeSet::new();
    for method in
        integration.auth.iter().filter(|method| auth.is_none_or(|auth| auth.name == method.name))
    {
        fields.extend(integration.fields_of(method).into_keys());
        if method.token_source().is_some() {
            fields.extend(LOOSE_MEMBERS.into_iter().chain(["client_id", "client_secret"]));
        }
    }
    fields
}

/// The source and the name of each member with a value whose name is `wanted`.
fn places(
    sources: &[AccountSecrets],
    wanted: impl Fn(&str) -> bool,
) -> impl Iterator<Item = (usize, String)> {
    let members = sources
        .iter()
        .enumerate()
        .flat_map(|(at, source)| source.iter().map(move |member| (at, member)));
    members
        .filter(move |(_, (name, value))| is_given(value) && wanted(name))
        .map(|(at, (name, _))| (at, name.clone()))
}

fn remove(sources: &mut [AccountSecrets], place: Option<(usize, String)>) -> Option<Value> {
    place.and_then(|(at, name)| sources[at].shift_remove(&name))
}

/// Refuses what an export or a spreadsheet has put in place of a value.
fn refuse_damage(name: &str, value: &Value, is_secret: bool) -> Result<()> {
    match value {
        Value::Object(members) => members.iter().try_for_each(|(inner, value)| {
            refuse_damage(&format!("{name}.{inner}"), value, is_secret || sounds_secret(inner))
        }),
        Value::String(text) if is_secret && is_mask(text) => Err(Error::invalid(format!(
            "`{name}` is masked; ask for an export with the real value"
        ))),
        Value::String(text) if is_rounded(name, text) => Err(Error::invalid(format!(
            "`{name}` was rounded by a spreadsheet; import the file as it was before"
        ))),
        _ => Ok(()),
    }
}

fn is_mask(text: &str) -> bool {
    let word = plain(text);
    ["***", "•••", "●●●", "…"].iter().any(|mask| text.contains(mask))
        || ["redacted", "masked", "hidden", "filtered"].contains(&word.as_str())
        || (word.len() >= 4 && word.bytes().all(|byte| byte == b'x'))
}

/// Such as `9.13035E+15`, or an id of `42.0`.
fn is_rounded(name: &str, text: &str) -> bool {
    (text.contains("E+") || (name.ends_with("_id") && text.ends_with(".0")))
        && text.replace(',', ".").parse::<f64>().is_ok()
}

fn renamed<'a>(rename: &'a HashMap<String, String>, name: &'a str) -> &'a str {
    rename.iter().find(|(from, _)| plain(from) == plain(name)).map_or(name, |(_, to)| to)
}

fn is_given(value: &Value) -> bool {
    !value.is_null() && value != ""
}

fn text(value: &Value) -> Option<String> {
    match value {
        Value::String(text) => Some(text.clone()),
        Value::Number(_) | Value::Bool(_) => Some(value.to_string()),
        _ => None,
    }
}

/// Marks a row of `culvert vault export`, and says what it holds.
pub const KIND_MEMBER: &str = "culvert_export";
/// Where a context keeps what a vendor's row had beyond the integration's fields.
const ASIDE: [&str; 2] = ["credentials", "metadata"];
const MAX_DOTS: usize = 8;
