//! The checks: each looks in one place, and says what it saw.

use std::collections::{BTreeSet, HashMap};
use std::path::{Path, PathBuf};
use std::time::Duration;
use std::{fs, io};

use anyhow::Result;
use serde_json::Value;

use super::client::{Sent, TestClient};
use super::marks::Marks;
use super::memory::Region;
use super::report::Check;
use super::report::CheckResult::{Failed, NotChecked, Passed};
use super::scenarios;
use super::server::ServerUnderTest;
use crate::api;
use crate::server::sandbox::{PROBE_ALLOWED, PROBE_DENIED};

/// The server's log.
pub struct Log(Vec<Value>);

/// Searches the names and contents of all that is under `dir`.
pub fn directory(name: &'static str, dir: &Path, marks: &Marks) -> Result<Check> {
    let (mut finds, mut files, mut size) = (BTreeSet::new(), 0, 0);
    let mut waiting = vec![PathBuf::new()];
    while let Some(inner) = waiting.pop() {
        let mut bytes = inner.as_os_str().as_encoded_bytes().to_vec();
        let path = dir.join(&inner);
        if path.is_dir() {
            for entry in fs::read_dir(path)? {
                waiting.push(inner.join(entry?.file_name()));
            }
        } else {
            bytes.extend(fs::read(path)?);
            (files, size) = (files + 1, size + bytes.len());
        }
        finds
            .extend(marks.find(&bytes).iter().map(|what| format!("{what} in {}", inner.display())));
    }
    Ok(searched(name, finds, format!("no mark in {files} files, {} KiB", size >> 10)))
}

pub fn text(name: &'static str, text: &[u8], marks: &Marks) -> Check {
    let lines = text.iter().filter(|&&byte| byte == b'\n').count();
    searched(
        name,
        marks.find(text).into_iter().map(Into::into).collect(),
        format!("no mark in {lines} lines"),
    )
}

/// Searches during a call, to show that the search works, and then once the server is idle. The
/// connections are left for the server to close.
pub async fn memory(subject: &ServerUnderTest, client: &TestClient<'_>) -> Result<Check> {
    const NAME: &str = "memory";
    let call = scenarios::endless_call(client).await?;
    let opened = subject.memory.as_ref().map_err(ToString::to_string);
    let read =
        opened.and_then(|memory| Ok((memory, memory.snapshot().map_err(|e| e.to_string())?)));
    drop(call);
    let (memory, during) = match read {
        Ok(read) => read,
        Err(cause) => {
            return Ok(NotChecked.into_check(NAME, format!("it cannot be read here: {cause}")));
        }
    };
    if !during.iter().any(|region| client.marks.find(&region.bytes).contains("a payload")) {
        return Ok(NotChecked.into_check(NAME, "the search did not see a call that was in flight"));
    }

    Ok(search_when_idle(NAME, client.marks, || memory.snapshot()).await?)
}

/// Searches until the marks are gone, or should long have been.
pub async fn search_when_idle(
    name: &'static str,
    marks: &Marks,
    snapshot: impl Fn() -> io::Result<Vec<Region>>,
) -> io::Result<Check> {
    let (mut finds, mut size) = (BTreeSet::new(), 0);
    for _ in 0..IDLE_ROUNDS {
        tokio::time::sleep(IDLE_ROUND).await;
        let regions = snapshot()?;
        let search = |Region { name, bytes }: &Region| {
            Vec::from_iter(marks.find(bytes).iter().map(|what| format!("{what} in {name}")))
        };
        finds = regions.iter().flat_map(search).collect();
        size = regions.iter().map(|region| region.bytes.len()).sum::<usize>() >> 20;
        if finds.is_empty() {
            break;
        }
    }
    Ok(searched(name, finds, format!("marks during a call; none in {size} MiB once idle")))
}

fn searched(name: &'static str, finds: BTreeSet<String>, clean: String) -> Check {
    match finds.is_empty() {
        true => Passed.into_check(name, clean),
        false => Failed.into_check(name, format!("found {}", Vec::from_iter(finds).join(", "))),
    }
}

impl Log {
    pub fn new(output: &str) -> Self {
        Self(output.lines().flat_map(serde_json::from_str).collect())
    }

    /// Whether each route answered a request with success, by the server's own account.
    pub fn coverage(&self, sent: &[Sent]) -> Check {
        let routes: HashMap<_, _> = (self.0.iter())
            .filter_map(|line| Some((line["request_id"].as_str()?, line["route"].as_str()?)))
            .collect();
        let served: BTreeSet<_> = (sent.iter().filter(|sent| sent.succeeded))
            .filter_map(|sent| Some((sent.method.as_str(), *routes.get(&*sent.request_id)?)))
            .collect();
        let all = api::operations();
        let missed = all.iter().filter(|(method, path)| !served.contains(&(method.as_str(), path)));
        let missed: Vec<_> = missed.map(|(method, path)| format!("{method} {path}")).collect();
        let failures: BTreeSet<_> =
            self.0.iter().filter_map(|line| line["code"].as_str()).collect();
        if !missed.is_empty() {
            return NotChecked
                .into_check("routes", format!("no scenario for {}", missed.join(", ")));
        }
        let (requests, routes, failures) = (sent.len(), all.len(), failures.len());
        Passed.into_check(
            "routes",
            format!("{requests} requests, all {routes} routes, {failures} kinds of failure"),
        )
    }

    /// The server tries a write as it starts, in a directory that this same user has just made.
    pub fn confinement(&self) -> Check {
        const NAME: &str = "writes elsewhere";
        match (self.lack("writes"), self.details("sandbox_probe").next()) {
            (Some(lack), _) => NotChecked.into_check(NAME, lack),
            (None, Some(PROBE_DENIED)) => Passed.into_check(NAME, PROBE_DENIED),
            (None, Some(PROBE_ALLOWED)) => Failed.into_check(NAME, PROBE_ALLOWED),
            (None, other) => NotChecked.into_check(NAME, other.unwrap_or("the server tried none")),
        }
    }

    pub fn dumps(&self, process: &str) -> Check {
        const NAME: &str = "core dumps";
        match (self.lack("dump"), number_after(process, "Max core file size")) {
            (Some(lack), _) => NotChecked.into_check(NAME, lack),
            _ if process.is_empty() => NotChecked.into_check(NAME, NO_PROC),
            (None, Some(0)) => {
                Passed.into_check(NAME, "their limit is 0, and the server is not dumpable")
            }
            (None, _) => Failed.into_check(NAME, "their limit is not 0"),
        }
    }

    pub fn keys(&self, process: &str) -> Check {
        const NAME: &str = "keys";
        match (self.lack("keys"), number_after(process, "VmLck:")) {
            (Some(lack), _) => NotChecked.into_check(NAME, lack),
            (None, None) => NotChecked.into_check(NAME, NO_PROC),
            (None, Some(0)) => Failed.into_check(NAME, "no memory is locked"),
            (None, Some(size)) => {
                Passed.into_check(NAME, format!("{size} KiB are locked out of swap"))
            }
        }
    }

    /// What the server said that this system lacks, about `subject`.
    pub fn lack(&self, subject: &str) -> Option<&str> {
        self.details("sandbox_incomplete").find(|lack| lack.contains(subject))
    }

    pub fn details(&self, event: &'static str) -> impl Iterator<Item = &str> {
        let lines = self.0.iter().filter(move |line| line["event"] == event);
        lines.filter_map(|line| line["detail"].as_str())
    }
}

pub fn number_after(text: &str, label: &str) -> Option<u64> {
    text.split_once(label)?.1.split_whitespace().next()?.parse().ok()
}

const NO_PROC: &str = "this system does not show it in /proc";
/// Longer than the server's `--idle-timeout` and the wipe of its stacks that follows.
const IDLE_ROUND: Duration = Duration::from_secs(4);
/// A thread that is not needed ends after 10 s, and its stack is wiped then.
const IDLE_ROUNDS: usize = 5;
