//! The checks of the worker processes, which see payloads too.

use std::collections::BTreeSet;
use std::pin::pin;
use std::time::Duration;
use std::{fs, io};

use anyhow::Result;
use serde_json::json;

use super::client::TestClient;
use super::inspect::{Log, number_after, search_when_idle};
use super::memory::Memory;
use super::report::Check;
use super::report::CheckResult::{Failed, NotChecked, Passed};
use crate::workers::COMMAND;

/// The workers of one server.
pub struct Workers {
    server: u32,
    /// The first one's memory, which was opened before it locked itself.
    first: Option<(u32, Memory)>,
}

impl Workers {
    /// Waits for the worker that a server starts before it reads its files and keys.
    pub async fn wait_for(server: u32) -> Self {
        for _ in 0..5000 {
            match running(server).as_deref() {
                Ok([pid, ..]) => {
                    return Self { server, first: Memory::open(*pid).ok().map(|it| (*pid, it)) };
                }
                Ok([]) => tokio::time::sleep(Duration::from_millis(1)).await,
                Err(_) => break,
            }
        }
        Self { server, first: None }
    }

    /// Searches during an evaluation, to show that the search works, and then once they are idle.
    /// A worker must never hold a credential or the master key.
    pub async fn memory(&self, client: &TestClient<'_>) -> Result<Check> {
        const NAME: &str = "workers' memory";
        let endless = "($again := function($n) { $again($n + 1) }; $again($length(text)))";
        let preview = json!({"mapping": endless, "record": {"text": client.marks.payload}});
        let (mut call, mut seen) =
            (pin!(client.post("/mapping-preview", preview).expect(422)), BTreeSet::new());
        loop {
            tokio::select! {
                answer = &mut call => break drop(answer?),
                () = tokio::time::sleep(Duration::from_millis(100)) => {
                    let regions = self.snapshot().unwrap_or_default();
                    seen.extend(regions.iter().flat_map(|region| client.marks.find(&region.bytes)));
                }
            }
        }
        if let Some(secret) = seen.iter().find(|what| **what != "a payload") {
            return Ok(Failed.into_check(NAME, format!("found {secret} during an evaluation")));
        } else if seen.is_empty() {
            return Ok(NotChecked
                .into_check(NAME, "the search did not see an evaluation that was running"));
        }
        match search_when_idle(NAME, client.marks, || self.snapshot()).await {
            Ok(check) => Ok(check),
            Err(cause) => {
                Ok(NotChecked.into_check(NAME, format!("it cannot be read here: {cause}")))
            }
        }
    }

    /// What the system says of each worker's limits and state.
    pub fn facts(&self) -> Vec<String> {
        let read = |pid, name| fs::read_to_string(format!("/proc/{pid}/{name}")).ok();
        let facts = |pid| Some(read(pid, "limits")? + &read(pid, "status")?);
        running(self.server).unwrap_or_default().into_iter().filter_map(facts).collect()
    }

    /// Later workers lock themselves at once, so only root can read those.
    fn snapshot(&self) -> io::Result<Vec<super::memory::Region>> {
        let read = |pid| match &self.first {
            Some((first, memory)) if *first == pid => memory.snapshot(),
            _ => Memory::open(pid)?.snapshot(),
        };
        let all = running(self.server)?.into_iter().map(read);
        let (read, unread): (Vec<_>, Vec<_>) = all.partition(Result::is_ok);
        let read = if read.is_empty() { unread } else { read };
        Ok(read.into_iter().collect::<io::Result<Vec<_>>>()?.into_iter().flatten().collect())
    }
}

/// A worker tries to open a file and a socket once it is confined, and its server logs the outcome.
pub fn confinement(log: &Log, facts: &[String]) -> Check {
    const NAME: &str = "workers' sandbox";
    let cap = |facts: &String| number_after(facts, "Max data size");
    let is_confined =
        |facts: &String| number_after(facts, "Seccomp:") == Some(2) && cap(facts).is_some();
    match (log.lack("workers"), log.details("workers").next(), facts.iter().filter_map(cap).max()) {
        (Some(lack), ..) => NotChecked.into_check(NAME, lack),
        _ if facts.is_empty() => {
            NotChecked.into_check(NAME, "this system shows no worker in /proc")
        }
        (None, Some(_), Some(cap)) if facts.iter().all(is_confined) => {
            let evidence = "a file and a network socket were denied; memory is capped at";
            Passed.into_check(NAME, format!("{evidence} {} MiB", cap >> 20))
        }
        _ => Failed.into_check(NAME, "a worker has no filter of system calls, or no cap on memory"),
    }
}

/// The ids of the workers that `server` has started.
fn running(server: u32) -> io::Result<Vec<u32>> {
    let is_worker = |pid: &u32| {
        let read = |name| fs::read_to_string(format!("/proc/{pid}/{name}")).unwrap_or_default();
        number_after(&read("status"), "PPid:") == Some(server.into())
            && read("cmdline").contains(COMMAND)
    };
    let pids = fs::read_dir("/proc")?.filter_map(|it| it.ok()?.file_name().to_str()?.parse().ok());
    Ok(pids.filter(is_worker).collect())
}
