//! The account of a trial, from a file, standard input, variables, flags or questions.
//!
//! No message here quotes a value, since any of them may be a secret.

use std::io::{self, IsTerminal};
use std::path::{Path, PathBuf};
use std::time::Duration;

use anyhow::{Context, Result, anyhow, bail, ensure};
use culvert_config::auth::{Auth, Grant};
use culvert_config::{Integration, source};
use indexmap::IndexSet;
use secrecy::ExposeSecret;
use serde_json::Number;

use crate::cli::input::read_input;
use crate::cli::terminal::{ask, explain};
use crate::credentials::intake;
use crate::credentials::token::Token;
use crate::server::secrets::secret;
use crate::store::account::{Account, AccountSecrets};
use crate::store::principal::Scope;
use crate::warning::quoted;

#[derive(clap::Args)]
pub struct Given {
    /// Read the account's context from this JSON or YAML file, or - for standard input
    #[arg(long, value_name = "FILE")]
    context: Option<PathBuf>,
    /// A member of the context that is no secret, such as subdomain=acme (repeatable)
    #[arg(long, value_name = "NAME=VALUE")]
    set: Vec<String>,
    /// The authentication method, where the file has several
    #[arg(long, value_name = "NAME")]
    auth: Option<String>,
    /// Use a refresh token. If the provider then replaces it, the new one is lost
    #[arg(long)]
    refresh: bool,
}

impl Given {
    pub fn read(&self, integration: &Integration) -> Result<Account> {
        let mut context =
            self.context.as_deref().map(read_context).transpose()?.unwrap_or_default();
        self.add_variables_and_flags(integration, &mut context)?;
        // What is lacking may still come from standard input.
        if self.context.is_none() && self.account(integration, &context).is_err() {
            match io::stdin().is_terminal() {
                true => self.ask_for_rest(integration, &mut context)?,
                false => context = read_context("-".as_ref())?,
            }
            self.add_variables_and_flags(integration, &mut context)?;
        }
        let mut account = self.account(integration, &context).map_err(|error| {
            let empty = context.iter().find(|(_, value)| value.is_null() || *value == "");
            let given = match (context.is_empty(), empty) {
                (true, _) => "give it by --context or CULVERT_CONTEXT_<NAME>".to_owned(),
                (false, Some((name, _))) => format!("`{name}` is empty"),
                (false, None) => format!("the context has {}", quoted(context.keys())),
            };
            anyhow!("the context does not fit the file's `auth` and `fields`: {error}; {given}")
        })?;
        let token = Token::new(&account.context);
        let is_spared = token.refresh.is_some() && !self.refresh;
        ensure!(!is_spared || token.access.is_some(), ONLY_REFRESH_TOKEN);
        account.refresh_paused = is_spared;
        Ok(account)
    }

    fn account(&self, integration: &Integration, context: &AccountSecrets) -> Result<Account> {
        let (scope, method) = (Scope::default(), self.auth.as_deref());
        let mut account =
            intake::draft(integration, scope, method, context.clone()).map_err(explain)?;
        intake::check(integration, &mut account, None, Duration::ZERO).map_err(explain)?;
        Ok(account)
    }

    fn add_variables_and_flags(
        &self,
        integration: &Integration,
        context: &mut AccountSecrets,
    ) -> Result<()> {
        let of_auth = integration.auth.iter().flat_map(|auth| members(integration, auth));
        let names: IndexSet<&str> = of_auth.chain(["refresh_token"]).collect();
        for name in names {
            let spelled = name.to_uppercase().replace(|c: char| !c.is_alphanumeric(), "_");
            let value = secret(&format!("CULVERT_CONTEXT_{spelled}"))?;
            context.extend(value.map(|value| (name.to_owned(), value.expose_secret().into())));
        }
        for pair in &self.set {
            let (name, value) = pair.split_once('=').context("--set takes NAME=VALUE")?;
            ensure!(
                !integration.secrets.includes(name),
                "`{name}` is a secret, and other users can see a flag; give it by --context or CULVERT_CONTEXT_<NAME>"
            );
            context.insert(name.to_owned(), value.into());
        }
        Ok(())
    }

    fn ask_for_rest(&self, integration: &Integration, context: &mut AccountSecrets) -> Result<()> {
        let auth = match (&self.auth, &integration.auth[..]) {
            (Some(name), _) => integration.auth_named(name),
            (None, [only]) => Some(only),
            (None, _) => None,
        };
        let Some(auth) = auth else {
            bail!("name one of {} with --auth", quoted(integration.auth.iter().map(|it| &it.name)))
        };
        for name in members(integration, auth) {
            if !context.contains_key(name) {
                let label = integration.fields.get(name).map_or(name, |field| &field.label);
                let answer = ask(label, integration.secrets.includes(name))?;
                context.extend((!answer.is_empty()).then(|| (name.to_owned(), answer.into())));
            }
        }
        Ok(())
    }
}

/// The names of what an account gives to authenticate by `auth`.
fn members<'a>(integration: &'a Integration, auth: &'a Auth) -> IndexSet<&'a str> {
    let of_grant: &[&str] = match auth.token_source().map(|source| &source.grant) {
        Some(Grant::AuthorizationCode(..)) => &["access_token", "client_id", "client_secret"],
        Some(grant) if grant.client().is_some() => &["client_id", "client_secret"],
        _ => &[],
    };
    integration.fields_of(auth).into_keys().chain(of_grant.iter().copied()).collect()
}

fn read_context(path: &Path) -> Result<AccountSecrets> {
    ensure!(!path.to_string_lossy().trim_start().starts_with('{'), INLINE_CONTEXT);
    let (name, bytes) = read_input(path)?;
    if bytes.trim_ascii().is_empty() {
        return Ok(AccountSecrets::default());
    }
    let text = source::decode(&name, &bytes)?;
    let members = source::read(&name, &bytes, |top| Ok(top.value().as_object().cloned()))
        .map_err(|error| {
            anyhow!("{name}:{}: this is not JSON or YAML, or it repeats a key", error.line)
        })?
        .with_context(|| format!("{name} must hold one object, the account's context"))?;
    // YAML reads a key such as `12e45` or `0x1F` as a number, and its spelling is then lost.
    let is_spelled = |number: &Number| {
        let mut words = text.split(|it: char| it.is_whitespace() || ",:{}[]".contains(it));
        words.any(|word| word == number.as_str())
    };
    let respelled = members.iter().find(|(_, it)| it.as_number().is_some_and(|it| !is_spelled(it)));
    if let Some((member, _)) = respelled {
        bail!("{name}: `{member}` would be read as a number and changed; put it in quotes");
    }
    Ok(AccountSecrets(members))
}

const INLINE_CONTEXT: &str = "--context takes the name of a file, since other users can see a flag; pipe the JSON to `--context -`";
const ONLY_REFRESH_TOKEN: &str = "using the refresh token may end it, and the provider's new one would be lost; give an `access_token`, or allow it with --refresh";
pub const HELP: &str = "\
It sends only reads, and stores nothing. The account's context comes from, in rising order:
  --context FILE          Or from standard input. On a terminal, what is missing is asked for
  CULVERT_CONTEXT_<NAME>  One member, such as CULVERT_CONTEXT_API_KEY; or its _FILE form
  --set NAME=VALUE        One member that is no secret";
