//! The `culvert` binary as a child process.

use std::fs::{self, File};
use std::io::{BufRead, BufReader};
use std::path::PathBuf;
use std::process::{Child, ChildStdout, Command, ExitStatus, Stdio};
use std::sync::Arc;

use serde_json::{Value, json};
use tempfile::TempDir;

use super::client::Call;

pub const ADMIN_TOKEN: &str = "operator-token-0123456789abcdef0123456789";
pub const MASTER_KEY: &str = "000102030405060708090a0b0c0d0e0f101112131415161718191a1b1c1d1e1f";

/// A running server. Dropping it kills it and deletes its directory.
pub struct Culvert {
    pub url: String,
    /// What it printed before it listened.
    pub banner: String,
    pub setup: Setup,
    child: Child,
    _stdout: BufReader<ChildStdout>,
}

/// How to start a server. A clone starts another on the same directory.
#[derive(Clone)]
pub struct Setup {
    /// Holds `data`, `integrations` and `log`.
    pub dir: Arc<TempDir>,
    args: Vec<String>,
    launcher: Vec<String>,
    variables: Vec<(String, Option<String>)>,
}

/// An account, and calls that name it.
#[derive(Clone)]
pub struct Account {
    pub id: String,
    pub url: String,
}

/// The binary, with none of the test's own environment.
pub fn binary() -> Command {
    let mut command = Command::new(env!("CARGO_BIN_EXE_culvert"));
    command.env_clear();
    command
}

impl Culvert {
    /// A server at its most verbose, which may reach loopback.
    pub fn builder() -> Setup {
        let dir = tempfile::tempdir().unwrap();
        fs::create_dir(dir.path().join("integrations")).unwrap();
        let path = |name| dir.path().join(name).display().to_string();
        let variables = [
            ("CULVERT_LISTEN", "127.0.0.1:0".to_owned()),
            ("CULVERT_DATA", path("data")),
            ("CULVERT_INTEGRATIONS", path("integrations")),
            ("CULVERT_ALLOW_UPSTREAM", "127.0.0.0/8".to_owned()),
            ("CULVERT_LOG_LEVEL", "trace".to_owned()),
            ("CULVERT_THREADS", "2".to_owned()),
            ("CULVERT_MASTER_KEY", MASTER_KEY.to_owned()),
            ("CULVERT_ADMIN_TOKEN", ADMIN_TOKEN.to_owned()),
            // Reading the system's roots is slow in a debug build, and no test needs them.
            ("SSL_CERT_FILE", "/dev/null".to_owned()),
        ];
        let variables =
            variables.into_iter().map(|(name, value)| (name.to_owned(), Some(value))).collect();
        Setup { dir: Arc::new(dir), args: Vec::new(), launcher: Vec::new(), variables }
    }

    /// A request with the operator's token.
    pub fn call(&self, method: &str, path: &str) -> Call {
        Call::new(method, &self.url, path).token(ADMIN_TOKEN)
    }

    pub fn get(&self, path: &str) -> Call {
        self.call("GET", path)
    }

    pub fn post(&self, path: &str, body: Value) -> Call {
        self.call("POST", path).json(&body)
    }

    pub async fn account(&self, integration: &str, context: Value) -> Account {
        self.account_from(json!({"integration_name": integration, "context": context})).await
    }

    pub async fn account_from(&self, body: Value) -> Account {
        let created = self.post("/integrated-account", body).await.expect(201);
        Account { id: created["id"].as_str().unwrap().to_owned(), url: self.url.clone() }
    }

    /// Makes an API token from `body`, which needs no name, and gives `{id, token, …}`.
    pub async fn token(&self, mut body: Value) -> Value {
        body["name"] = "test".into();
        self.post("/api-token", body).await.expect(201)
    }

    /// A command that manages this server.
    pub fn command(&self, args: &[&str]) -> Command {
        let mut command = binary();
        command.args(args).env("CULVERT_URL", &self.url).env("CULVERT_TOKEN", ADMIN_TOKEN);
        command
    }

    pub fn pid(&self) -> u32 {
        self.child.id()
    }

    pub fn signal(&self, name: &str) {
        let sent = Command::new("sh")
            .args(["-c", &format!("kill -s {name} {}", self.pid())])
            .status()
            .unwrap();
        assert!(sent.success());
    }

    /// Sends SIGTERM and waits for the end, after which the log is complete.
    pub async fn stop(&mut self) -> ExitStatus {
        self.signal("TERM");
        super::eventually("the server has exited", async || self.child.try_wait().unwrap()).await
    }

    /// `kill -9`.
    pub fn kill(&mut self) {
        drop(self.child.kill());
        self.child.wait().unwrap();
    }

    /// Kills the server and starts it again, on another port.
    pub fn restart(&mut self) {
        self.kill();
        *self = self.setup.clone().start();
    }

    /// What has been logged so far.
    pub fn log(&self) -> String {
        fs::read_to_string(self.setup.path("log")).unwrap()
    }

    /// Waits for a line of the log that holds `text`, and gives it.
    pub async fn logged(&self, text: &str) -> String {
        let line = async || self.log().lines().find(|line| line.contains(text)).map(String::from);
        super::eventually(&format!("the log says {text}"), line).await
    }
}

impl Drop for Culvert {
    fn drop(&mut self) {
        self.kill();
        if std::thread::panicking() {
            let log = self.log();
            eprintln!(
                "The log's end:\n{}",
                log.lines().rev().take(8).collect::<Vec<_>>().join("\n")
            );
        }
    }
}

impl Setup {
    pub fn path(&self, name: &str) -> PathBuf {
        self.dir.path().join(name)
    }

    /// Adds an integration file.
    pub fn integration(self, yaml: impl AsRef<[u8]>) -> Self {
        let count = fs::read_dir(self.path("integrations")).unwrap().count();
        fs::write(self.path(&format!("integrations/{count}.yaml")), yaml).unwrap();
        self
    }

    pub fn args<S: ToString>(mut self, args: impl IntoIterator<Item = S>) -> Self {
        self.args.extend(args.into_iter().map(|arg| arg.to_string()));
        self
    }

    /// Starts the server through a program that becomes it, such as `prlimit`.
    pub fn under(self, launcher: &[&str]) -> Self {
        let launcher = launcher.iter().map(ToString::to_string).collect();
        Self { launcher, ..self }.env("PATH", std::env::var("PATH").unwrap())
    }

    pub fn env(mut self, name: &str, value: impl ToString) -> Self {
        self.variables.push((name.to_owned(), Some(value.to_string())));
        self
    }

    pub fn without_env(mut self, name: &str) -> Self {
        self.variables.push((name.to_owned(), None));
        self
    }

    /// Trusts the tests' certificate authority.
    pub fn trusting_test_ca(self) -> Self {
        let path = self.path("ca.pem");
        fs::write(&path, &super::tls::authority().pem).unwrap();
        self.env("CULVERT_UPSTREAM_CA", path.display())
    }

    /// Sends what is meant for `host` to `provider`.
    pub fn resolve(self, host: &str, provider: &super::Provider) -> Self {
        self.args(["--resolve".to_owned(), format!("{host}={}", provider.address)])
    }

    /// A command with this server's variables, such as `vault status`.
    pub fn command(&self, args: &[&str]) -> Command {
        let mut command = binary();
        if let [program, flags @ ..] = &self.launcher[..] {
            command = Command::new(program);
            command.env_clear().args(flags).arg(binary().get_program());
        }
        for (name, value) in &self.variables {
            match value {
                Some(value) => command.env(name, value),
                None => command.env_remove(name),
            };
        }
        command.args(args);
        command
    }

    pub fn start(self) -> Culvert {
        self.try_start().unwrap_or_else(|log| panic!("the server did not start: {log}"))
    }

    /// The server, or what it said as it gave up.
    pub fn try_start(self) -> Result<Culvert, String> {
        let log = File::options().create(true).append(true).open(self.path("log")).unwrap();
        let mut child = self
            .command(&["serve"])
            .args(&self.args)
            .stdout(Stdio::piped())
            .stderr(log)
            .spawn()
            .unwrap();
        let (mut stdout, mut banner) =
            (BufReader::new(child.stdout.take().unwrap()), String::new());
        while stdout.read_line(&mut banner).unwrap() > 0 {
            if let Some((_, url)) = banner.split_once("listening on ") {
                return Ok(Culvert {
                    url: url.trim().to_owned(),
                    banner,
                    setup: self,
                    child,
                    _stdout: stdout,
                });
            }
        }
        assert!(!child.wait().unwrap().success());
        Err(fs::read_to_string(self.path("log")).unwrap())
    }
}

impl Account {
    /// The same account on another server, or on one that was restarted.
    pub fn at(&self, culvert: &Culvert) -> Self {
        Self { id: self.id.clone(), url: culvert.url.clone() }
    }

    /// A data call with the operator's token.
    pub fn call(&self, method: &str, path: &str) -> Call {
        Call::new(method, &self.url, path)
            .token(ADMIN_TOKEN)
            .header("x-integrated-account-id", &self.id)
    }

    pub fn get(&self, path: &str) -> Call {
        self.call("GET", path)
    }

    /// The account's own route, or one under it.
    pub fn manage(&self, method: &str, rest: &str) -> Call {
        Call::new(method, &self.url, &format!("/integrated-account/{}{rest}", self.id))
            .token(ADMIN_TOKEN)
    }

    /// The page of `path` at `cursor`.
    pub fn page(&self, path: &str, limit: Option<usize>, cursor: &Value) -> Call {
        let limit = limit.map(|limit| format!("limit={limit}&")).unwrap_or_default();
        let separator = if path.contains('?') { '&' } else { '?' };
        self.get(&format!(
            "{path}{separator}{limit}next_cursor={}",
            cursor.as_str().unwrap_or_default()
        ))
    }

    /// Every record of a list, with each page's limit from `limit`. Checks the envelope as it goes.
    pub async fn list_with(
        &self,
        path: &str,
        mut limit: impl FnMut() -> Option<usize>,
    ) -> Vec<Value> {
        let (mut all, mut cursor) = (Vec::new(), Value::Null);
        for _ in 0..1000 {
            let limit = limit();
            let page = self.page(path, limit, &cursor).await.expect(200);
            let records = page["result"].as_array().unwrap();
            assert_eq!(page["result_count"], records.len());
            assert!(
                records.len() <= limit.unwrap_or(usize::MAX),
                "{path} gave more than {limit:?}"
            );
            all.extend(records.iter().cloned());
            cursor = page["next_cursor"].clone();
            if cursor.is_null() {
                return all;
            }
        }
        panic!("{path} never ended");
    }

    pub async fn list_all(&self, path: &str, limit: Option<usize>) -> Vec<Value> {
        self.list_with(path, || limit).await
    }
}
