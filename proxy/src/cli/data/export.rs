//! `culvert export`: every page, to standard output.

use std::io::{self, BufWriter, IsTerminal, Write};
use std::time::{Duration, Instant};

use anyhow::{Result, ensure};
use indexmap::IndexSet;
use serde_json::{Map, Value};

use super::csv::write_row;
use super::fields::leaves;
use super::resource::Resource;
use crate::cli::client::{Client, SERVER_HELP};
use crate::records;

#[derive(clap::Args)]
#[command(after_help = SERVER_HELP)]
pub struct Export {
    #[command(flatten)]
    resource: Resource,
    /// The format
    #[arg(long, short, value_name = "FORMAT", default_value = "ndjson", ignore_case = true)]
    output: Output,
    /// The columns of CSV, as dotted names. Without them, all rows wait in memory until every column is known
    #[arg(long, value_name = "NAMES", value_delimiter = ',')]
    columns: Vec<String>,
}

#[derive(Clone, Copy, PartialEq, clap::ValueEnum)]
enum Output {
    Ndjson,
    Json,
    Csv,
}

impl Export {
    pub async fn run(mut self) -> Result<()> {
        if self.resource.explain {
            return self.resource.print_explanation().await;
        }
        ensure!(
            self.columns.is_empty() || self.output == Output::Csv,
            "--columns needs --output csv"
        );
        if self.output == Output::Csv
            && !self.columns.iter().any(|column| column.starts_with("remote_data"))
        {
            self.resource.query.push("culvert_ignore_remote_data=true".to_owned());
        }
        let mut out = BufWriter::new(io::stdout().lock());
        let shows_progress = io::stderr().is_terminal() && !io::stdout().is_terminal();
        let (mut count, mut shown, mut rows) = (0u64, Instant::now(), Vec::new());
        if self.output == Output::Csv && !self.columns.is_empty() {
            write_table(&mut out, &self.columns, &[])?;
        }
        let take = |record: &[u8]| {
            match self.output {
                Output::Ndjson => out.write_all(&[record, b"\n"].concat())?,
                Output::Json => {
                    out.write_all(&[if count == 0 { b"[\n" } else { b",\n" }, record].concat())?
                }
                Output::Csv if self.columns.is_empty() => {
                    rows.push(leaves(records::to_value(record)?))
                }
                Output::Csv => {
                    write_cells(&mut out, &self.columns, &leaves(records::to_value(record)?))?
                }
            }
            count += 1;
            if shows_progress && shown.elapsed() > Duration::from_millis(100) {
                eprint!("{count} records\r");
                shown = Instant::now();
            }
            Ok(())
        };
        self.resource.each_record(&Client::from_env()?, take).await?;

        if self.output == Output::Json {
            out.write_all(if count == 0 { b"[]\n" } else { b"\n]\n" })?;
        } else if !rows.is_empty() {
            let columns: IndexSet<&String> = rows.iter().flat_map(Map::keys).collect();
            write_table(&mut out, &columns.into_iter().cloned().collect::<Vec<_>>(), &rows)?;
        }
        if shows_progress {
            eprintln!("{count} records");
        }
        Ok(out.flush()?)
    }
}

fn write_table(
    out: &mut impl Write,
    columns: &[String],
    rows: &[Map<String, Value>],
) -> io::Result<()> {
    write_row(out, &columns.iter().map(|name| name.as_str().into()).collect::<Vec<_>>())?;
    rows.iter().try_for_each(|row| write_cells(out, columns, row))
}

fn write_cells(
    out: &mut impl Write,
    columns: &[String],
    row: &Map<String, Value>,
) -> io::Result<()> {
    write_row(out, columns.iter().map(|name| row.get(name).unwrap_or(&Value::Null)))
}
