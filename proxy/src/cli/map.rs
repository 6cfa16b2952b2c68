//! `culvert map`: the proxy's own reader and mapper, on standard input.

use std::io::{self, BufRead, BufReader, BufWriter, Read, Write};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use anyhow::{Context, Result, anyhow, ensure};
use culvert_config::expression::{Limits, Scope};
use culvert_config::mapping::{Mapping, RecordMapper, RecordOptions, RecordRules};
use culvert_config::source;
use serde_json::Value;
use serde_json::value::RawValue;

use super::input::read_file;
use super::terminal::explain;
use crate::records::{self, Format, Next, RecordReader, Shape, Source, one_line};

#[derive(clap::Args)]
#[command(
    after_help = "The input is a JSON array, one record, or records one after another. The output is one record a line."
)]
pub struct Map {
    /// A JSONata expression
    #[arg(required_unless_present = "file", conflicts_with = "file")]
    expression: Option<String>,
    /// Read the mapping from a file: an expression, or in .yaml or .json a table of fields
    #[arg(long, short, value_name = "FILE")]
    file: Option<PathBuf>,
    /// The records are at this dotted path of one document, as with `response_path`
    #[arg(long, value_name = "PATH")]
    path: Option<String>,
    /// What the mapping sees as `context`
    #[arg(long, value_name = "JSON", default_value = "{}", value_parser = json)]
    context: Value,
    /// What the mapping sees as `query`
    #[arg(long, value_name = "JSON", default_value = "{}", value_parser = json)]
    query: Value,
    /// Add each input record as `remote_data`
    #[arg(long)]
    remote_data: bool,
}

impl Map {
    pub fn run(self) -> Result<()> {
        let mapping = match &self.file {
            Some(path) => read_mapping(path)?,
            None => {
                compile(self.expression.as_deref().unwrap_or_default()).context("the expression")?
            }
        };
        let rules = Arc::new(RecordRules { layers: vec![mapping], ..RecordRules::default() });
        let scope = Scope::default().with("context", &self.context).with("query", &self.query);
        let mapper = RecordMapper::new(
            rules,
            scope,
            RecordOptions { remote_data: self.remote_data, ..RecordOptions::default() },
        );

        let mut out = BufWriter::with_capacity(BUFFER_BYTES, io::stdout().lock());
        let (mut mapped, mut line, mut count) = (Vec::new(), Vec::new(), 0);
        let mut map = |record: &[u8]| -> Result<()> {
            count += 1;
            mapped.clear();
            line.clear();
            if let Err(error) = mapper.map(record, &mut mapped, Limits::default()) {
                // The proxy needs an object, but any value is worth seeing while a mapping is written.
                let value = mapper
                    .preview(record, Limits::default())
                    .map_err(|_| explain(error.into()))
                    .with_context(|| format!("record {count}"))?;
                serde_json::to_writer(&mut mapped, &value)?;
            }
            one_line(&mapped, &mut line);
            line.push(b'\n');
            Ok(out.write_all(&line)?)
        };
        let mut input = BufReader::with_capacity(BUFFER_BYTES, io::stdin().lock());
        let is_array =
            input.fill_buf()?.iter().find(|byte| !b" \t\r\n\0\xef\xbb\xbf\xfe\xff".contains(byte))
                == Some(&b'[');
        match &self.path {
            Some(path) => each_in_list(
                input,
                &path.split('.').map(String::from).collect::<Vec<_>>(),
                &mut map,
            )?,
            None if is_array => each_in_list(input, &[], &mut map)?,
            None => each_in_sequence(input, &mut map)?,
        }
        Ok(out.flush()?)
    }
}

fn each_in_list(
    mut input: impl BufRead,
    path: &[String],
    map: &mut impl FnMut(&[u8]) -> Result<()>,
) -> Result<()> {
    let source = Source { format: Format::Json, content_type: None, content_encoding: None };
    let mut reader = RecordReader::new(source, path, records::Limits::default())?;
    loop {
        match reader.next().context("the input")? {
            Next::Record(record) => map(record)?,
            Next::NeedInput => match input.fill_buf()?.to_vec() {
                end if end.is_empty() => reader.finish(),
                chunk => {
                    input.consume(chunk.len());
                    reader.push(chunk.into());
                }
            },
            Next::End => break,
        }
    }
    ensure!(reader.shape() == Shape::List, "the input has no list at --path");
    Ok(())
}

fn each_in_sequence(
    mut input: impl BufRead,
    map: &mut impl FnMut(&[u8]) -> Result<()>,
) -> Result<()> {
    // Plain UTF-8 streams. Text with a byte-order mark, or in UTF-16, is converted whole first.
    let mut converted = Vec::new();
    if input.fill_buf()?.iter().take(2).any(|byte| *byte == 0 || !byte.is_ascii()) {
        input.read_to_end(&mut converted)?;
        converted = source::decode("standard input", &converted)?.into_owned().into_bytes();
    }
    let mut input = converted.as_slice().chain(input);
    // A line that holds one whole record is read many times faster than a stream.
    let (mut line, mut lines) = (Vec::new(), 0);
    while input.by_ref().take(MAX_LINE_BYTES).read_until(b'\n', &mut line)? > 0
        && line.ends_with(b"\n")
        && records::is_json(&line)
    {
        map(line.trim_ascii())?;
        line.clear();
        lines += 1;
    }
    // Empty lines stand in for those, so that an error names the right line.
    let rest = io::repeat(b'\n').take(lines).chain(line.as_slice()).chain(input);
    serde_json::Deserializer::from_reader(BufReader::new(rest))
        .into_iter::<Box<RawValue>>()
        .try_for_each(|record| map(record.context("the input is not JSON")?.get().as_bytes()))
}

fn read_mapping(path: &Path) -> Result<Mapping> {
    let (name, bytes) = read_file(path)?;
    match path.extension().map(|extension| extension.to_ascii_lowercase()) {
        Some(extension) if ["yaml", "yml", "json"].iter().any(|known| extension == *known) => {
            Ok(source::read(&name, &bytes, |top| top.mapping())?)
        }
        _ => compile(&source::decode(&name, &bytes)?).context(name),
    }
}

fn compile(expression: &str) -> Result<Mapping> {
    Mapping::compile(&expression.into()).map_err(|error| anyhow!(error.message))
}

fn json(text: &str) -> serde_json::Result<Value> {
    serde_json::from_str(text)
}

const BUFFER_BYTES: usize = 64 << 10;
const MAX_LINE_BYTES: u64 = 1 << 20;
