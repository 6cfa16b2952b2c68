//! The form after connecting: its options, live from the provider, and its saving.
//!
//! The page names a field and never a resource, so a link reaches only the form's data sources.

use std::sync::Arc;

use axum::Json;
use culvert_config::Integration;
use culvert_config::expression::Scope;
use culvert_config::form::{Form, SEARCH};
use culvert_config::template::Values;
use http::HeaderMap;
use serde::{Deserialize, Serialize};
use serde_json::Value;
use utoipa::ToSchema;
use utoipa_axum::router::OpenApiRouter;
use utoipa_axum::routes;

use super::answers::{Answers, Choice};
use super::error::{ConnectError, Problem, Step};
use super::session::{LinkSession, form_pass};
use super::terms::{Terms, not_agreed};
use super::view::View;
use crate::api::App;
use crate::api::extract::Input;
use crate::body::to_json;
use crate::call::{Call, Evaluator, Fetched};
use crate::error::{Code, Error, Result};
use crate::store::account::{Account, AccountSecrets};
use crate::store::link::Stage;

pub fn routes() -> OpenApiRouter<App> {
    OpenApiRouter::new().routes(routes!(list_form_options)).routes(routes!(submit_form))
}

/// Which options to load.
#[derive(Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
#[schema(as = ConnectOptionsWanted)]
struct OptionsRequest {
    field: String,
    /// The answers that the field depends on.
    #[serde(default)]
    #[schema(value_type = Object)]
    values: AccountSecrets,
    search: Option<String>,
    next_cursor: Option<String>,
}

/// A page of options.
#[derive(Serialize, ToSchema)]
#[schema(as = ConnectOptions)]
struct Options {
    result: Vec<Choice>,
    next_cursor: Option<String>,
}

/// A form, filled in.
#[derive(Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
#[schema(as = ConnectAnswers)]
struct FormSubmission {
    #[serde(default)]
    #[schema(value_type = Object)]
    values: AccountSecrets,
}

/// For the connect page: a page of one field's options. The bearer token is the link's.
#[utoipa::path(
    post, path = "/connect-account/options", tag = "Connecting", security(()),
    request_body = OptionsRequest,
    responses((status = OK, body = Options), (status = "4XX", body = ConnectError)),
)]
async fn list_form_options(
    session: LinkSession,
    Input(wanted): Input<OptionsRequest>,
) -> Step<Json<Options>> {
    let (account, integration) = connected(&session).await?;
    let form = form_of(&integration)?;
    let field =
        form.fields.get(&wanted.field).and_then(|field| Some((field, field.source.as_ref()?)));
    let (field, source) =
        field.ok_or_else(|| Error::invalid("the form has no such data source"))?;
    let public = integration.secrets.strip(&account.context);
    let answers = Answers::read(form, &wanted.values, &account.context, &public);
    if !field.depends_on.iter().all(|other| answers.has(other)) {
        return Err(ConnectError::message("Answer the questions above first."));
    }

    let search = wanted.search.filter(|text| !text.is_empty()).into();
    let (known, named) = (answers.over(form, &public), [(SEARCH, &search)]);
    let query = source.query.render_table(Values::new(&known, &named)).map_err(Error::from)?;
    let mut call = Call { query: query.into(), ..Call::to(&source.resource, &source.method) };
    if let Some(cursor) = wanted.next_cursor {
        call.query.set("next_cursor", cursor);
    }
    let calls = session.app.engine.connect(account.clone(), &session.request_log)?;
    let fetched = calls.under_policies_of(&session.link.authority).fetch(call).await;
    let (records, next_cursor) =
        match fetched.map_err(|error| ConnectError::at(&integration.label, error))? {
            Fetched::Page(records, cursor) => (records, cursor),
            Fetched::Record(Value::Array(records)) => (records, None),
            Fetched::Record(record) => (vec![record], None),
        };
    let result = records.iter().filter_map(|record| Choice::new(source, record)).collect();
    Ok(Json(Options { result, next_cursor }))
}

/// For the connect page: saves the form, and spends the link. The bearer token is the link's.
#[utoipa::path(
    post, path = "/connect-account/form", tag = "Connecting", security(()),
    request_body = FormSubmission,
    responses((status = OK, body = View), (status = "4XX", body = ConnectError)),
)]
async fn submit_form(
    session: LinkSession,
    Input(filled): Input<FormSubmission>,
) -> Step<(HeaderMap, Json<View>)> {
    let (account, integration) = connected(&session).await?;
    let form = form_of(&integration)?;
    let public = integration.secrets.strip(&account.context);
    let Answers { given, kept, problems } =
        Answers::read(form, &filled.values, &account.context, &public);
    if !problems.is_empty() {
        return Err(ConnectError::new(problems));
    }
    let scope = Scope::default().with("context", &public.into());
    let scope = given.iter().fold(scope, |scope, (name, value)| scope.with(name, value));
    crate::memory::admit(account.payer()).await.map_err(crate::error::Error::from)?;
    let evaluator = session.app.engine.evaluator(&account.id);
    validate(form, &evaluator, &scope).await?;
    let mut patch = transform(form, &evaluator, &scope).await?.unwrap_or(given);
    if to_json(&patch).len() > MAX_SAVED_BYTES {
        return Err(ConnectError::message(
            "That is too much to save. Select fewer, and try again.",
        ));
    }
    // An answer from an earlier time must not outlive a form that no longer gives it.
    for name in form.fields.keys().filter(|name| !kept.contains(name)) {
        patch.entry(name).or_insert(Value::Null);
    }

    let write = |account: &mut Account| {
        for (name, value) in patch.iter() {
            match value {
                Value::Null => account.context.shift_remove(name),
                value => account.context.insert(name.clone(), value.clone()),
            };
        }
        Ok(())
    };
    let saved = session.edit(&account.id, &patch, Stage::Spent, None, write).await?;
    Ok((
        form_pass(&session.app, &session.link).clear(),
        Json(View::done(&session.link, &integration, &saved)),
    ))
}

async fn validate(form: &Form, evaluator: &Evaluator, scope: &Scope) -> Step<()> {
    let Some(expression) = &form.validate else { return Ok(()) };
    let found = match evaluator.value(expression, scope).await? {
        Some(Value::Array(found)) => found,
        other => Vec::from_iter(other),
    };
    let problems =
        found.into_iter().filter(|found| !found.is_null()).map(serde_json::from_value::<Problem>);
    let problems = problems.collect::<Result<Vec<_>, _>>().map_err(|_| {
        Code::MappingFailed.error("the form's `validate` must give nothing or [{field, message}]")
    })?;
    if problems.is_empty() { Ok(()) } else { Err(ConnectError::new(problems)) }
}

/// What the form's `transform` wants saved, if it has one.
async fn transform(
    form: &Form,
    evaluator: &Evaluator,
    scope: &Scope,
) -> Result<Option<AccountSecrets>> {
    let Some(expression) = &form.transform else { return Ok(None) };
    let Some(Value::Object(members)) = evaluator.value(expression, scope).await? else {
        return Err(Code::MappingFailed.error("the form's `transform` must give an object"));
    };
    let mut members = AccountSecrets(members);
    // `$` holds this beside the answers, and a transform may well start from `$`.
    members.shift_remove("context");
    match members.keys().all(|name| form.may_write(name)) {
        true => Ok(Some(members)),
        false => Err(Code::MappingFailed
            .error("the form's `transform` gave a member that a form cannot write")),
    }
}

async fn connected(session: &LinkSession) -> Step<(&Account, Arc<Integration>)> {
    if Terms::pending(session).await?.is_some() {
        return Err(not_agreed());
    }
    let account =
        session.account.as_deref().ok_or_else(|| Error::invalid("the link has no account yet"))?;
    Ok((account, session.app.engine.store.integration(&account.integration)?))
}

fn form_of(integration: &Integration) -> Result<&Form> {
    integration.form.as_ref().ok_or_else(|| Error::invalid("the integration has no form"))
}

const MAX_SAVED_BYTES: usize = 1 << 20;
