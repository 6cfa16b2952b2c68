//! Credentials through their whole life: in, refreshed, moved, rekeyed and out.

mod access_trail;
mod accounts;
mod auth_types;
mod cluster;
mod database;
mod echoes;
mod erasure;
mod fixture;
mod held_keys;
mod import;
mod killed;
mod lease;
mod outages;
mod prepared;
mod refresh;
mod replicas;
mod vault;
mod ws_security;

use std::collections::VecDeque;
use std::io::Write;
use std::process::{Command, Stdio};
use std::sync::{Arc, Mutex, MutexGuard};

use tokio::sync::watch;

use crate::support::culvert::Setup;
use crate::support::*;

/// A provider whose refresh tokens work once. The nth exchange gives `access-n` and `refresh-n`,
/// and its API answers with the `n` of the token that it was shown.
struct Issuer {
    provider: Provider,
    state: Arc<Mutex<State>>,
    /// While false, the token URL holds back its replies.
    answers: watch::Sender<bool>,
}

#[derive(Default)]
struct State {
    issued: u64,
    /// The API refuses access tokens before this one.
    oldest_accepted: u64,
    /// Whether a spent refresh token still works.
    is_lenient: bool,
    /// Members of each token reply, over the usual ones.
    extra: Value,
    /// The token URL's next replies, ahead of its usual ones.
    script: VecDeque<Mock>,
}

/// How a command ended.
struct Ran {
    is_success: bool,
    stdout: String,
    stderr: String,
}

impl Issuer {
    fn start() -> Self {
        let (state, (answers, may_answer)) = (Arc::<Mutex<State>>::default(), watch::channel(true));
        let shared = state.clone();
        let provider = Provider::serve(None, move |seen| {
            let (reply, mut may_answer) =
                (shared.lock().unwrap().answer(&seen), may_answer.clone());
            async move {
                drop(may_answer.wait_for(|may| *may || seen.path() != "/token").await);
                reply
            }
        });
        Self { provider, state, answers }
    }

    fn state(&self) -> MutexGuard<'_, State> {
        self.state.lock().unwrap()
    }

    /// A server with an integration `acme` whose `auth` has these keys beside its token URL.
    fn setup(&self, keys: &str) -> Setup {
        let auth = format!("auth: {{token_url: '{}/token', {keys}}}", self.provider.url);
        Culvert::builder().integration(acme(&self.provider, &auth))
    }

    /// A server, and an account whose token has expired.
    async fn connect(&self) -> (Culvert, Account) {
        let culvert = self.setup("type: oauth2").start();
        let account = culvert.account("acme", consented(-1)).await;
        (culvert, account)
    }

    fn exchanges(&self) -> Vec<Seen> {
        self.provider.seen().into_iter().filter(|seen| seen.path() == "/token").collect()
    }

    async fn until_exchanges(&self, count: usize) {
        let is_reached = async || (self.exchanges().len() >= count).then_some(());
        eventually("the token URL is asked", is_reached).await;
    }
}

impl State {
    fn answer(&mut self, seen: &Seen) -> Mock {
        if seen.path() != "/token" {
            let shown =
                seen.header("authorization").and_then(|text| text.strip_prefix("Bearer access-"));
            return match shown.map(|number| number.parse::<u64>().unwrap()) {
                Some(number) if number >= self.oldest_accepted => Mock::json(number),
                _ => Mock::json(json!({})).status(401),
            };
        }
        let is_spent = |token| token != format!("refresh-{}", self.issued) && !self.is_lenient;
        if let Some(scripted) = self.script.pop_front() {
            return scripted;
        } else if seen.form("refresh_token").is_some_and(is_spent) {
            return Mock::json(json!({"error": "invalid_grant"})).status(400);
        }
        self.issued += 1;
        let mut reply = tokens(self.issued);
        reply["expires_in"] = 3600.into();
        let members = reply.as_object_mut().unwrap();
        members.extend(self.extra.as_object().cloned().unwrap_or_default());
        members.retain(|_, value| !value.is_null());
        Mock::json(reply)
    }
}

fn tokens(number: u64) -> Value {
    json!({"access_token": format!("access-{number}"), "refresh_token": format!("refresh-{number}")})
}

/// The context of an OAuth account with the issuer's first tokens, which end in so many seconds.
fn consented(seconds: i64) -> Value {
    let mut token = tokens(0);
    token["expires_at"] = (jiff::Timestamp::now().as_second() + seconds).into();
    json!({"client_id": "client", "client_secret": "client-secret", "oauth": {"token": token}})
}

/// The number of the access token with which the account's calls arrive.
async fn token_in_use(account: &Account) -> u64 {
    account.get("/raw/me").await.expect(200).as_u64().unwrap()
}

async fn shown(account: &Account) -> Value {
    account.manage("GET", "").await.expect(200)
}

fn refresh_now(culvert: &Culvert, account: &Account) -> Call {
    culvert.post("/integrated-account/refresh-credentials", json!({"id": account.id}))
}

fn text(value: &Value) -> &str {
    value.as_str().unwrap()
}

/// The vault's database, behind the server's back.
fn database(setup: &Setup) -> rusqlite::Connection {
    let connection = rusqlite::Connection::open(setup.path("data/vault.db")).unwrap();
    connection.busy_timeout(std::time::Duration::from_secs(60)).unwrap();
    connection
}

/// Runs `command` with `input`, while the test's providers go on answering.
async fn run(mut command: Command, input: impl AsRef<[u8]>) -> Ran {
    command.env("SSL_CERT_FILE", "/dev/null");
    let piped = command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped());
    let (mut child, input) = (piped.spawn().unwrap(), input.as_ref().to_vec());
    let waiting = tokio::task::spawn_blocking(move || {
        drop(child.stdin.take().unwrap().write_all(&input));
        child.wait_with_output().unwrap()
    });
    let output = waiting.await.unwrap();
    let [stdout, stderr] =
        [output.stdout, output.stderr].map(|bytes| String::from_utf8(bytes).unwrap());
    Ran { is_success: output.status.success(), stdout, stderr }
}

impl Ran {
    /// The output of a command that must succeed.
    #[track_caller]
    fn ok(self) -> String {
        assert!(self.is_success, "{}{}", self.stdout, self.stderr);
        self.stdout
    }

    #[track_caller]
    fn json(self) -> Value {
        serde_json::from_str(&self.ok()).unwrap()
    }

    /// The output of a command that must fail, saying `cause`.
    #[track_caller]
    fn fails(self, cause: &str) -> String {
        assert!(!self.is_success && self.stderr.contains(cause), "{}{}", self.stdout, self.stderr);
        self.stdout
    }
}

/// Runs `culvert vault`.
async fn vault(setup: &Setup, args: &[&str]) -> Ran {
    run(setup.command(&[&["vault"], args].concat()), "").await
}
