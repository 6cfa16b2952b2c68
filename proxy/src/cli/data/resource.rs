//! The resource that a command names, and the walk through all of its pages.

use std::time::Duration;

use anyhow::{Context, Result};
use http::{Method, StatusCode, header};

use crate::body::header_text;
use crate::cli::client::{Client, read_json};
use crate::cli::terminal::{explain, print_json};
use crate::records::{self, Format, Next, RecordReader, Source};
use crate::upstream::Response;
use crate::wire::query;

/// A resource of an account, and the filters to ask it with.
#[derive(clap::Args)]
pub struct Resource {
    /// `MODEL/RESOURCE`, or the name of one of the provider's own resources
    #[arg(value_name = "RESOURCE")]
    name: String,
    /// The account's id
    #[arg(long, short, value_name = "ID")]
    account: String,
    /// A query parameter, such as limit=5 or 'updated_at[gt]=2027-01-01' (repeatable)
    #[arg(long, short, value_name = "NAME=VALUE", value_parser = parameter)]
    pub query: Vec<String>,
    /// Print the request that the provider would get, and send nothing. This needs an admin token
    #[arg(long)]
    pub explain: bool,
}

impl Resource {
    pub fn is_unified(&self) -> bool {
        self.name.contains('/')
    }

    /// The path and query of the resource, or of the record or method `under` it.
    pub fn target(&self, under: Option<&str>) -> String {
        let mut target = String::from(if self.is_unified() { "/unified" } else { "/proxy" });
        for segment in self.name.split('/').chain(under) {
            target.push('/');
            query::encode(segment, &mut target);
        }
        let mut pairs = vec![query::pair("integrated_account_id", &self.account)];
        pairs.extend(self.query.iter().cloned());
        pairs.extend(self.explain.then(|| query::pair(crate::call::explain::NAME, "true")));
        format!("{target}?{}", pairs.join("&"))
    }

    /// Prints the explanation of the list's first page.
    pub async fn print_explanation(&self) -> Result<()> {
        print_json(&Client::from_env()?.json(Method::GET, &self.target(None), None).await?)
    }

    /// Hands every record of every page to `take`, as it arrives.
    pub async fn each_record(
        &self,
        client: &Client,
        mut take: impl FnMut(&[u8]) -> Result<()>,
    ) -> Result<()> {
        let mut cursor = Some(String::new());
        while let Some(at) = cursor {
            let mut page = get_with_retries(
                client,
                &format!("{}&culvert_response_format=stream&next_cursor={at}", self.target(None)),
            )
            .await?;
            let source =
                Source { format: Format::Ndjson, content_type: None, content_encoding: None };
            let mut reader = RecordReader::new(
                source,
                &[],
                records::Limits { record_bytes: 1 << 30, depth: records::Limits::MAX_DEPTH },
            )?;
            // The last line is no record: it holds the cursor.
            let mut latest = Vec::new();
            loop {
                match reader.next()? {
                    Next::Record(line) => {
                        if !latest.is_empty() {
                            take(&latest)?;
                        }
                        line.clone_into(&mut latest);
                    }
                    Next::NeedInput => match page
                        .body
                        .chunk()
                        .await
                        .map_err(explain)
                        .context("the list broke off, so the output is incomplete")?
                    {
                        Some(chunk) => reader.push(chunk),
                        None => reader.finish(),
                    },
                    Next::End => break,
                }
            }
            let end = records::to_value(&latest)?;
            cursor = end["next_cursor"].as_str().map(String::from);
            end["delta_cursor"].as_str().inspect(|delta| eprintln!("delta_cursor={delta}"));
        }
        Ok(())
    }
}

/// Asks until the answer is not "later": a 429 for as long as it takes, a 503 a few times.
async fn get_with_retries(client: &Client, target: &str) -> Result<Response> {
    let mut outages = 0;
    loop {
        let mut response = client.send(Method::GET, target, None).await?;
        let wait = header_text(&response.headers, header::RETRY_AFTER)
            .and_then(|seconds| seconds.parse().ok());
        outages += usize::from(response.status == StatusCode::SERVICE_UNAVAILABLE);
        match (response.status, wait) {
            (status, _) if status.is_success() => return Ok(response),
            (StatusCode::TOO_MANY_REQUESTS | StatusCode::SERVICE_UNAVAILABLE, Some(seconds))
                if outages <= MAX_OUTAGES =>
            {
                eprintln!("{}; waiting {seconds} s", response.status);
                tokio::time::sleep(Duration::from_secs(seconds)).await;
            }
            _ => return read_json(&mut response).await.map(|_| response),
        }
    }
}

pub fn parameter(text: &str) -> Result<String, &'static str> {
    text.split_once('=').map(|(name, value)| query::pair(name, value)).ok_or("expected NAME=VALUE")
}

const MAX_OUTAGES: usize = 5;
