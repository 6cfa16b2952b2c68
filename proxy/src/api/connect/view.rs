//! What the page is told to show. This is all that an outsider learns of an account.

use culvert_config::Integration;
use culvert_config::form::{Form, FormField, Kind};
use culvert_config::template::Values;
use serde::Serialize;
use serde_json::{Map, Value};
use url::Url;
use utoipa::ToSchema;

use super::answers::{self, Choice, MAX_CHOSEN};
use super::auth_methods::{AuthMethod, Offer, Question};
use super::error::{ConnectError, Step};
use super::session::LinkSession;
use super::terms::{Terms, TermsView};
use crate::store::account::{Account, Status};
use crate::store::link::{Link, Stage};

/// A step of the connect page.
#[derive(Serialize, ToSchema)]
#[serde(tag = "step", rename_all = "snake_case")]
#[schema(as = ConnectView)]
pub enum View {
    /// Choose an integration, and enter what it asks for.
    Connect { integrations: Vec<Offered>, reconnects: bool },
    /// Go to the provider's consent page.
    Consent { url: String },
    /// Fill in the integration's form.
    Form {
        label: String,
        title: Option<String>,
        description: Option<String>,
        fields: Vec<FieldView>,
        /// Whether the link is unspent, and so could reconnect the account instead.
        reopened: bool,
        max_chosen: usize,
    },
    /// The account is connected.
    Done {
        label: String,
        integration: String,
        integrated_account_id: String,
        redirect_uri: Option<String>,
        opener_origin: Option<String>,
    },
    /// There is no way on from here.
    Closed { title: String },
}

/// An integration that a link can connect.
#[derive(Serialize, ToSchema)]
#[schema(as = ConnectIntegration)]
pub struct Offered {
    name: String,
    label: String,
    ways: Vec<AuthMethodView>,
    /// What the customer must agree to first, where the link has a policy.
    terms: Option<TermsView>,
}

/// A way to authenticate.
#[derive(Serialize, ToSchema)]
#[schema(as = ConnectWay)]
struct AuthMethodView {
    name: String,
    label: String,
    /// Whether it goes through the provider's consent page.
    consents: bool,
    /// What to register, if the customer brings the OAuth app.
    callback_url: Option<String>,
    questions: Vec<Question>,
}

/// A field of a form.
#[derive(Serialize, ToSchema)]
#[schema(as = ConnectField)]
pub struct FieldView {
    name: String,
    r#type: &'static str,
    label: String,
    help_text: Option<String>,
    placeholder: Option<String>,
    disabled_text: Option<String>,
    required: bool,
    high_cardinality: bool,
    depends_on: Vec<String>,
    resets_on: Vec<String>,
    /// The options, unless they are loaded from the provider.
    options: Option<Vec<Choice>>,
    /// Whether the provider does the searching.
    searches: bool,
    /// The saved answer, or else the default. Never a secret.
    value: Value,
    /// Whether a secret answer is saved.
    has_secret: bool,
}

impl View {
    /// Where a session starts: at the form of an account that works, unless it `reconnects`.
    pub async fn first(session: &LinkSession, reconnects: bool) -> Step<Self> {
        let stage = session.link.stage;
        if let (Some(account), [integration]) = (&session.account, &session.integrations()[..])
            && let Some(form) = &integration.form
            && (stage == Stage::Form || (account.status == Status::Active && !reconnects))
            && Terms::pending(session).await?.is_none()
        {
            return Ok(Self::form(integration, form, account, stage));
        }
        Self::connect(session).await
    }

    pub async fn connect(session: &LinkSession) -> Step<Self> {
        if session.link.stage != Stage::Open {
            return Err(ConnectError::dead_link());
        }
        let (pending, mut integrations) = (Terms::pending(session).await?, Vec::new());
        for integration in session.integrations() {
            let offer = Offer::new(session, integration.clone()).await?;
            let ways: Vec<_> = offer.auth_methods().iter().map(AuthMethodView::new).collect();
            let terms = match &pending {
                Some(terms) => Some(terms.view(&integration).await?),
                None => None,
            };
            integrations.extend((!ways.is_empty()).then(|| Offered {
                name: integration.name.clone(),
                label: integration.label.clone(),
                ways,
                terms,
            }));
        }
        integrations.sort_by_cached_key(|offered| offered.label.to_lowercase());
        match integrations.is_empty() {
            true => Err(ConnectError::message(
                "It has nothing that can be connected in a browser. Tell whoever sent it to you.",
            )),
            false => Ok(Self::Connect { integrations, reconnects: session.account.is_some() }),
        }
    }

    pub fn form(integration: &Integration, form: &Form, account: &Account, stage: Stage) -> Self {
        let public = integration.secrets.strip(&account.context);
        let shown = form.fields.iter().filter(|(_, field)| field.kind != Kind::Hidden);
        let view = |(name, field): (&String, &FormField)| FieldView {
            has_secret: account.context.contains_key(name) && !public.contains_key(name),
            ..FieldView::new(name, field, form, &public)
        };
        Self::Form {
            label: integration.label.clone(),
            title: form.title.clone(),
            description: form.description.clone(),
            fields: shown.map(view).collect(),
            reopened: stage == Stage::Open,
            max_chosen: MAX_CHOSEN,
        }
    }

    pub fn done(link: &Link, integration: &Integration, account: &Account) -> Self {
        let redirect = link.redirect_uri.as_deref().and_then(|text| Url::parse(text).ok());
        let with_outcome = |mut url: Url| {
            let outcome =
                [("integrated_account_id", &account.id), ("integration", &integration.name)];
            url.query_pairs_mut().extend_pairs(outcome);
            url.into()
        };
        Self::Done {
            label: integration.label.clone(),
            integration: integration.name.clone(),
            integrated_account_id: account.id.clone(),
            redirect_uri: redirect.map(with_outcome),
            opener_origin: link.opener_origin.clone(),
        }
    }
}

impl AuthMethodView {
    fn new(method: &AuthMethod) -> Self {
        Self {
            name: method.auth.name.clone(),
            label: method.label(),
            consents: method.consent().is_some(),
            callback_url: method.asks_for_app().then(|| method.callback_url()),
            questions: method.questions.clone(),
        }
    }
}

impl FieldView {
    fn new(name: &str, field: &FormField, form: &Form, public: &Map<String, Value>) -> Self {
        let default = || field.default.as_ref()?.render(Values::new(public, &[])).ok()?;
        let value = public.get(name).cloned().or_else(default).unwrap_or_default();
        let fixed =
            field.fixed.iter().map(|(value, label)| Choice::plain(value.clone(), label.clone()));
        Self {
            name: name.to_owned(),
            r#type: field.kind.name(),
            label: field.label.clone(),
            help_text: field.help_text.clone(),
            placeholder: field.placeholder.clone(),
            disabled_text: field.disabled_text.clone(),
            required: field.required,
            high_cardinality: field.high_cardinality,
            depends_on: shown(form, field, |field| &field.depends_on),
            resets_on: shown(form, field, |field| &field.resets_on),
            options: field.source.is_none().then(|| fixed.collect()),
            searches: field.source.as_ref().is_some_and(|source| source.searches()),
            // The context may hold something else under this name, which is not the page's to see.
            value: answers::read_one(field, &value).unwrap_or_default(),
            has_secret: false,
        }
    }
}

/// The fields that `field` `names`. The page knows of no hidden field, so those that such a field
/// names stand in for it.
fn shown(form: &Form, field: &FormField, names: fn(&FormField) -> &[String]) -> Vec<String> {
    let stand_ins = |name: &String| match form.fields.get(name) {
        Some(other) if other.kind == Kind::Hidden => shown(form, other, names),
        _ => vec![name.clone()],
    };
    names(field).iter().flat_map(stand_ins).collect()
}
