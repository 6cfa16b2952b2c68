//! `culvert docs-mcp`: the manual as an MCP server, with one message a line on standard input.

use std::io::{self, BufRead, Write};

use anyhow::Result;

use crate::api::openapi;
use crate::mcp;
use crate::mcp::manual::Manual;

pub fn run() -> Result<()> {
    let manual = Manual::new(openapi::document());
    let runtime = tokio::runtime::Builder::new_current_thread().build()?;
    for line in io::stdin().lock().split(b'\n') {
        let line = line?;
        let line = line.strip_prefix("\u{feff}".as_bytes()).unwrap_or(&line).trim_ascii();
        if line.is_empty() {
            continue;
        }
        let message =
            serde_json::from_slice(line).map_err(|cause| format!("the line is not JSON: {cause}"));
        if let Some(response) = runtime.block_on(mcp::answer(&manual, message, None)).body {
            writeln!(io::stdout(), "{response}")?;
        }
    }
    Ok(())
}
