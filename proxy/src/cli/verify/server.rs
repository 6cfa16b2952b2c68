//! The server under test: this same binary's `serve`, as a child process in a directory of its own.

use std::io::{self, BufRead, BufReader, Read};
use std::path::PathBuf;
use std::process::{Child, Command, Stdio};
use std::thread::{self, JoinHandle};
use std::time::Duration;
use std::{env, fs};

use anyhow::{Context, Result, anyhow, bail, ensure};
use rustix::process::{Pid, Signal, kill_process};
use tempfile::TempDir;

use super::marks::Marks;
use super::memory::Memory;
use super::workers::Workers;

/// The directory of one run, with a certificate that all its servers show and trust.
pub struct Scratch(TempDir);

/// A running server. Dropping it kills it.
pub struct ServerUnderTest {
    pub url: String,
    pub memory: io::Result<Memory>,
    pub workers: Workers,
    child: KillOnDrop,
    /// Gathers all that it prints and logs.
    output: JoinHandle<String>,
}

struct KillOnDrop(Child);

impl Scratch {
    pub fn new() -> Result<Self> {
        let dir = tempfile::Builder::new().prefix("culvert-verify-").tempdir();
        let scratch = Self(dir.context("cannot make a temporary directory")?);
        for name in ["tmp", "integrations"] {
            fs::create_dir(scratch.path(name))?;
        }
        let made = rcgen::generate_simple_self_signed(["127.0.0.1".to_owned()])?;
        fs::write(scratch.path("cert.pem"), made.cert.pem())?;
        fs::write(scratch.path("key.pem"), made.signing_key.serialize_pem())?;
        Ok(scratch)
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }
}

impl ServerUnderTest {
    pub async fn start(scratch: &Scratch, marks: &Marks, flags: &[String]) -> Result<Self> {
        let (reader, writer) = io::pipe()?;
        let child =
            command(scratch, marks)?.args(flags).stdout(writer.try_clone()?).stderr(writer).spawn();
        let mut child = KillOnDrop(child.context("cannot start the server")?);

        // It waits for the end of its `--config`, which is its standard input.
        let memory = open_memory(child.0.id()).await;
        drop(child.0.stdin.take());
        let workers = Workers::wait_for(child.0.id()).await;

        let (mut reader, mut said) = (BufReader::new(reader), String::new());
        let url = loop {
            if reader.read_line(&mut said)? == 0 {
                bail!("the server did not start: {}", said.trim());
            } else if let Some((_, url)) = said.split_once("listening on ") {
                break url.trim().to_owned();
            }
        };
        let output = thread::spawn(move || {
            let mut rest = Vec::new();
            // What was read before an error is kept.
            let _ = reader.read_to_end(&mut rest);
            said + &String::from_utf8_lossy(&rest)
        });
        Ok(Self { url, memory, workers, child, output })
    }

    /// What the system says of the process's limits and state, where it has a `/proc`.
    pub fn process_facts(&self) -> String {
        let read = |name| fs::read_to_string(format!("/proc/{}/{name}", self.child.0.id()));
        ["limits", "status"].map(|name| read(name).unwrap_or_default()).concat()
    }

    /// Stops the server as an operator would, and gives its output.
    pub fn stop(mut self) -> Result<String> {
        kill_process(Pid::from_child(&self.child.0), Signal::TERM)?;
        let status = self.child.0.wait()?;
        ensure!(status.success(), "the server ended with {status}");
        self.output.join().map_err(|_| anyhow!("the server's output was lost"))
    }
}

impl Drop for KillOnDrop {
    fn drop(&mut self) {
        // It may have ended already.
        let _ = self.0.kill().and_then(|()| self.0.wait());
    }
}

/// Wherever the server might put a file of its own accord is the one directory that is searched.
fn command(scratch: &Scratch, marks: &Marks) -> Result<Command> {
    let mut command = Command::new(env::current_exe()?);
    command
        .args(["serve", "--config=/dev/stdin", "--log-level=trace", "--listen=127.0.0.1:0"])
        .args(["--allow-upstream=127.0.0.1", "--threads=2", "--max-body-size=1MiB"])
        .args(["--idle-timeout=2s", "--upstream-timeout=4s", "--access-trail=required"])
        .stdin(Stdio::piped())
        .current_dir(scratch.path("tmp"))
        .env_clear()
        .env("CULVERT_MASTER_KEY", &marks.master_key)
        .env("CULVERT_ADMIN_TOKEN", marks.operator_token());
    let paths = [
        ("TMPDIR", "tmp"),
        ("HOME", "tmp"),
        ("CULVERT_DATA", "data"),
        ("CULVERT_INTEGRATIONS", "integrations"),
        ("CULVERT_TLS_CERT", "cert.pem"),
        ("CULVERT_TLS_KEY", "key.pem"),
        ("SSL_CERT_FILE", "cert.pem"),
    ];
    command.envs(paths.map(|(variable, name)| (variable, scratch.path(name))));
    Ok(command)
}

/// For an instant after it is spawned, a child still has its parent's memory and arguments.
async fn open_memory(pid: u32) -> io::Result<Memory> {
    for _ in 0..1000 {
        if fs::read_to_string(format!("/proc/{pid}/cmdline"))?.contains("\0serve\0") {
            return Memory::open(pid);
        }
        tokio::time::sleep(Duration::from_millis(5)).await;
    }
    Err(io::ErrorKind::TimedOut.into())
}
