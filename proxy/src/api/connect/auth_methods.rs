//! The authentication methods that a link offers for an integration, and what each asks the
//! customer for. What is not asked for cannot be written.

use std::sync::Arc;

use culvert_config::Integration;
use culvert_config::auth::{Auth, Authorize, Client, ClientAuth, Grant, Scheme};
use culvert_config::integration::is_client_field;
use culvert_config::resource::Method;
use culvert_config::template::{Template, Variable};
use serde::Serialize;
use serde_json::Value;
use utoipa::ToSchema;

use super::answers::text_of;
use super::error::{ConnectError, Problem, REQUIRED, Step, TOO_LONG};
use super::session::LinkSession;
use crate::store::Saved;
use crate::store::account::{Account, AccountSecrets};
use crate::store::link::Stage;
use crate::store::oauth_app::OauthApp;

/// An integration, as one link may connect it.
pub struct Offer<'a> {
    session: &'a LinkSession,
    integration: Arc<Integration>,
    oauth_app: Option<Saved<OauthApp>>,
}

/// One of an offer's authentication methods.
pub struct AuthMethod<'a> {
    pub session: &'a LinkSession,
    pub integration: &'a Arc<Integration>,
    pub auth: &'a Auth,
    /// The environment's OAuth app. It serves only a consent: with any other grant, an outsider
    /// could name somebody else's instance and get in on the app's own credentials.
    pub oauth_app: Option<&'a OauthApp>,
    /// The account, if it has an OAuth client of its own that is used again.
    client_owner: Option<&'a Account>,
    pub questions: Vec<Question>,
}

/// A member of the context that the customer is asked for.
#[derive(Clone, Serialize, ToSchema)]
#[schema(as = ConnectQuestion)]
pub struct Question {
    name: String,
    label: String,
    help_text: Option<String>,
    placeholder: Option<String>,
    required: bool,
    secret: bool,
    /// Whether the answer is a key or a certificate.
    multiline: bool,
    /// What the account has now, or else the default. Never a secret.
    value: Option<String>,
}

impl<'a> Offer<'a> {
    pub async fn new(session: &'a LinkSession, integration: Arc<Integration>) -> Step<Self> {
        let environment = session.link.authority.environment(None)?;
        let oauth_app = session.app.engine.store.oauth_app(&environment, &integration.name).await?;
        Ok(Self { session, integration, oauth_app })
    }

    /// The offer of the integration `name`, if the link can still connect and is for that one.
    pub async fn named(session: &'a LinkSession, name: &str) -> Step<Self> {
        if session.link.stage != Stage::Open {
            return Err(ConnectError::dead_link());
        }
        let integration = session.integrations().into_iter().find(|offered| offered.name == name);
        Self::new(session, integration.ok_or_else(not_offered)?).await
    }

    /// The methods, the likeliest first: the account's own, then a consent, and last one that needs
    /// an OAuth app of the customer's.
    pub fn auth_methods(&self) -> Vec<AuthMethod<'_>> {
        let mut methods: Vec<_> =
            self.integration.auth.iter().filter_map(|auth| self.auth_method(auth)).collect();
        methods.sort_by_key(|method| {
            (
                !is_current(self.session, method.auth),
                method.asks_for_app(),
                method.consent().is_none(),
            )
        });
        methods
    }

    pub fn auth_method_named(&self, name: &str) -> Step<AuthMethod<'_>> {
        self.auth_methods()
            .into_iter()
            .find(|method| method.auth.name == name)
            .ok_or_else(not_offered)
    }

    fn auth_method(&'a self, auth: &'a Auth) -> Option<AuthMethod<'a>> {
        let (session, consent) = (self.session, consent_of(auth));
        let is_keyless = auth.token_source().is_none() && auth.credentials().is_empty();
        let is_meant = match session.account {
            Some(_) => is_current(session, auth),
            None => session.link.integration.is_some(),
        };
        // Anybody can use a method that needs no credential, so the link must name its integration.
        if (is_keyless && !is_meant)
            || consent.is_some_and(|(_, authorize)| authorize.url.is_none())
        {
            return None;
        }
        let client_owner = session.account.as_deref().filter(|account| {
            consent.is_some() && is_meant && account.context.contains_key("client_id")
        });
        let oauth_app =
            self.oauth_app.as_deref().filter(|_| consent.is_some() && client_owner.is_none());
        let mut method = AuthMethod {
            session,
            integration: &self.integration,
            auth,
            oauth_app,
            client_owner,
            questions: Vec::new(),
        };
        method.questions = method.ask();
        Some(method)
    }
}

impl AuthMethod<'_> {
    /// The client and its consent page, if this method goes through one.
    pub fn consent(&self) -> Option<(&Client, &Authorize)> {
        consent_of(self.auth)
    }

    /// Whether the customer must bring an OAuth app for a consent.
    pub fn asks_for_app(&self) -> bool {
        self.consent().is_some() && self.questions.iter().any(|asked| asked.name == "client_id")
    }

    /// Each integration has a callback of its own, so that one provider's code cannot be passed off
    /// as another's (RFC 9700, section 4.4.2).
    pub fn callback_url(&self) -> String {
        format!("{}{}/callback/{}", self.session.app.public_url, super::PATH, self.integration.name)
    }

    pub fn label(&self) -> String {
        let usual = || match (&self.auth.scheme, self.consent()) {
            (_, Some(_)) => "Sign in",
            (Scheme::Basic { username, password }, _)
                if username.variables().chain(password.variables()).count() > 1 =>
            {
                "User and password"
            }
            (Scheme::Token(_) | Scheme::Oauth1(_), _) => "App credentials",
            _ => "API key",
        };
        self.auth.label.clone().unwrap_or_else(|| usual().to_owned())
    }

    /// What the customer `typed`, as a patch to a context: an answer left blank is null.
    pub fn read(&self, typed: &AccountSecrets) -> Step<AccountSecrets> {
        if typed.keys().any(|name| self.questions.iter().all(|asked| asked.name != *name)) {
            return Err(ConnectError::new(vec![Problem::out_of_date()]));
        }
        let (mut patch, mut problems) = (AccountSecrets::default(), Vec::new());
        for Question { name, required, .. } in &self.questions {
            let text = typed.get(name).and_then(Value::as_str).unwrap_or_default().trim();
            let default = self.integration.fields.get(name).and_then(|field| field.default.clone());
            match text.len() {
                0 if *required => problems.push(Problem::with(name, REQUIRED)),
                0 => drop(patch.insert(name.clone(), default.unwrap_or_default())),
                1..=MAX_ANSWER_BYTES => drop(patch.insert(name.clone(), text.into())),
                _ => problems.push(Problem::with(name, TOO_LONG)),
            }
        }
        if problems.is_empty() { Ok(patch) } else { Err(ConnectError::new(problems)) }
    }

    /// The members of the account's own OAuth client, if that is used again.
    pub fn stored_client(&self) -> AccountSecrets {
        let members = self.client_owner.iter().flat_map(|account| account.context.iter());
        let members = members.filter(|(name, _)| self.is_of_client(name));
        AccountSecrets(members.map(|(name, value)| (name.clone(), value.clone())).collect())
    }

    /// The value that the member `name` must keep, because it decides where a stored secret goes.
    pub fn pinned(&self, name: &str) -> Option<&Value> {
        let account = self.client_owner?;
        account.context.get(name).filter(|_| self.integration.host_fields(self.auth).contains(name))
    }

    /// The question that `message`, an error of the intake, is about, and what is wrong with it.
    pub fn blame(&self, message: &str) -> Option<Problem> {
        let (name, fault) = message.strip_prefix('`')?.split_once("` ")?;
        let asked = self.questions.iter().find(|asked| asked.name == name)?;
        Some(Problem::with(&asked.name, format!("This {fault}.")))
    }

    fn ask(&self) -> Vec<Question> {
        let (integration, auth) = (self.integration, self.auth);
        let mut wanted = integration.fields_of(auth);
        let client = auth.token_source().and_then(|source| source.grant.client());
        let of_client: &[&str] = match client.map(|client| &client.auth) {
            Some(ClientAuth::Body | ClientAuth::Basic | ClientAuth::BasicRaw) => {
                &["client_id", "client_secret"]
            }
            Some(ClientAuth::PrivateKeyJwt(_)) => &["client_id"],
            Some(ClientAuth::None) if self.consent().is_some() => &["client_id"],
            _ => &[],
        };
        wanted.extend(of_client.iter().map(|name| (*name, true)));
        for variable in self.needed_first() {
            wanted.entry(variable.root()).or_insert(variable.is_required());
        }
        let is_read = |name: &str| {
            let mut read =
                auth.variables().into_iter().chain(integration.base_url(auth).variables());
            is_client_field(name) || read.any(|variable| variable.root() == name)
        };
        // An optional secret that connecting does not use, such as a webhook's, is the operator's.
        wanted.retain(|name, required| {
            *required || is_read(name) || !integration.secrets.includes(name)
        });
        // A claim is taken only where the health call can put it to the test.
        let is_tested = |name: &str| {
            let reads =
                |call: &Arc<Method>| call.request.variables().iter().any(|it| it.root() == name);
            is_read(name)
                || (!integration.health.is_empty() && integration.health.iter().all(reads))
        };
        wanted.retain(|name, _| integration.claim_field() != Some(*name) || is_tested(name));
        wanted.retain(|name, _| !self.is_supplied(name));
        wanted.into_iter().map(|(name, required)| self.question(name, required)).collect()
    }

    /// The variables that are read before the provider has said anything.
    fn needed_first(&self) -> Vec<&Variable> {
        self.consent().map(|(_, authorize)| authorize.variables()).unwrap_or_default()
    }

    /// Whether the member `name` comes from the provider or from a stored client.
    fn is_supplied(&self, name: &str) -> bool {
        let Some(source) = self.auth.token_source() else { return false };
        let is_named = |variable: &Variable| variable.root() == name;
        let in_token_url =
            source.grant.client().is_some_and(|client| client.token_url.variables().any(is_named));
        let from_token = source.keep.iter().any(|(kept, _)| kept == name) && !in_token_url;
        let from_callback = self.consent().is_some_and(|(_, authorize)| {
            authorize.keep_from_callback.iter().any(|(kept, _)| kept == name)
                || authorize.keep_from_call.iter().any(|(kept, _)| kept == name)
        });
        let has_client = self.oauth_app.is_some() || self.client_owner.is_some();
        ((from_token || from_callback) && !self.needed_first().into_iter().any(is_named))
            || (has_client && self.is_of_client(name))
            || self.oauth_app.is_some_and(|app| app.client.contains_key(name))
            || self.pinned(name).is_some()
    }

    fn is_of_client(&self, name: &str) -> bool {
        let assertion = self.auth.token_source().and_then(|source| source.grant.assertion());
        is_client_field(name) || assertion.is_some_and(|assertion| reads(&assertion.key, name))
    }

    fn question(&self, name: &str, required: bool) -> Question {
        let field = self.integration.fields.get(name);
        let secret = self.integration.secrets.includes(name);
        let stored = self.session.account.as_ref().and_then(|account| account.context.get(name));
        let value = stored.or(field.and_then(|field| field.default.as_ref())).filter(|_| !secret);
        Question {
            name: name.to_owned(),
            label: field
                .map(|field| &field.label)
                .filter(|label| *label != name)
                .cloned()
                .unwrap_or_else(|| humanize(name)),
            help_text: field.and_then(|field| field.help_text.clone()),
            placeholder: field.and_then(|field| field.placeholder.clone()),
            required,
            secret,
            multiline: self.auth.pem_templates().into_iter().any(|pem| reads(pem, name)),
            value: value.and_then(text_of),
        }
    }
}

fn consent_of(auth: &Auth) -> Option<(&Client, &Authorize)> {
    match &auth.token_source()?.grant {
        Grant::AuthorizationCode(client, authorize) => Some((client, authorize)),
        _ => None,
    }
}

fn is_current(session: &LinkSession, auth: &Auth) -> bool {
    session.account.as_ref().is_some_and(|account| account.authentication_method == auth.name)
}

fn reads(template: &Template, name: &str) -> bool {
    template.variables().any(|variable| variable.root() == name)
}

/// `api_key` as `API key`.
pub fn humanize(name: &str) -> String {
    let word = |word: &str| match word {
        "api" | "id" | "url" => word.to_uppercase(),
        _ => word.to_owned(),
    };
    let words = name.split(['_', '-']).map(word).collect::<Vec<_>>().join(" ");
    let mut letters = words.chars();
    letters.next().into_iter().flat_map(char::to_uppercase).chain(letters).collect()
}

fn not_offered() -> ConnectError {
    ConnectError::message("This link cannot connect that.")
}

const MAX_ANSWER_BYTES: usize = 32 * 1024;
