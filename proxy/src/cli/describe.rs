//! `culvert openapi` and `culvert completions`: Culvert, described for other programs.

use std::io::{self, Write};

use anyhow::Result;
use clap::Command;
use clap_complete::Shell;

use crate::api::openapi;

pub fn print_openapi() -> Result<()> {
    Ok(writeln!(io::stdout(), "{:#}", openapi::document())?)
}

pub fn print_completions(shell: Shell, mut command: Command) -> Result<()> {
    // The generator panics on a closed pipe, so it does not get to write to one.
    let mut script = Vec::new();
    clap_complete::generate(shell, &mut command, "culvert", &mut script);
    Ok(io::stdout().write_all(&script)?)
}
