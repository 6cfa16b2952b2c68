//! `culvert verify`: evidence of zero retention, gathered on the reviewer's own machine.
//!
//! It starts an ordinary `culvert serve`, sends marked text down every route and failure path, and
//! then looks for the marks from outside. The server has no mode for this, and does not know.

mod client;
mod inspect;
mod marks;
mod memory;
mod provider;
mod report;
mod scenarios;
mod server;
mod workers;

use anyhow::{Context, Result, ensure};

use self::client::TestClient;
use self::marks::Marks;
use self::provider::Providers;
use self::report::Report;
use self::server::{Scratch, ServerUnderTest};
use super::terminal::{Output, print, print_json};
use crate::server::runtime;

#[derive(clap::Args)]
pub struct Verify {
    #[command(flatten)]
    output: Output,
    /// Name an integration after the payload's mark, which Culvert then stores and logs as it does
    /// any such name, to show that the check can fail
    #[arg(long)]
    plant_leak: bool,
}

impl Verify {
    pub fn run(self) -> Result<()> {
        let report = runtime(Some(2))?.block_on(self.gather())?;
        match self.output.json {
            true => print_json(&report)?,
            false => print(report.to_string().trim_end())?,
        }
        ensure!(report.passed, "the check failed");
        Ok(())
    }

    async fn gather(&self) -> Result<Report> {
        let (marks, scratch) = (Marks::new(), Scratch::new()?);
        let providers = Providers::start(&marks, &scratch)?;
        let planted = self.plant_leak.then(|| format!("leak-{}", marks.payload));
        providers.write_integrations(&scratch, planted.as_deref())?;
        let subject = ServerUnderTest::start(&scratch, &marks, &providers.flags()).await?;
        let client = TestClient::new(&subject.url, &marks, &providers, &scratch)?;

        scenarios::run(&client).await.context("the server did not answer as it should")?;
        if let Some(integration) = &planted {
            scenarios::leak(&client, integration).await?;
        }

        let memory = inspect::memory(&subject, &client).await?;
        let workers_memory = subject.workers.memory(&client).await?;
        let metrics = client.get("/metrics").expect(200).await?.body;
        let mut checks = vec![
            inspect::directory("data directory", &scratch.path("data"), &marks)?,
            inspect::directory("temporary directory", &scratch.path("tmp"), &marks)?,
            inspect::text("metrics", &metrics, &marks),
            memory,
            workers_memory,
        ];
        let (process, of_workers) = (subject.process_facts(), subject.workers.facts());
        let sent = client.sent();
        let output = subject.stop()?;
        checks.push(inspect::text("log and output", output.as_bytes(), &marks));
        let log = inspect::Log::new(&output);
        checks.extend([log.confinement(), log.dumps(&process), log.keys(&process)]);
        checks.push(workers::confinement(&log, &of_workers));
        checks.insert(0, log.coverage(&sent));
        Ok(Report::new(checks))
    }
}
