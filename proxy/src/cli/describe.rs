//! `culvert openapi` and `culvert completions`: Culvert, described for other programs.

use anyhow::Result;
use clap::Command;
use clap_complete::Shell;

use super::terminal::{print, print_json};
use crate::api::openapi;

pub fn print_openapi() -> Result<()> {
    print_json(openapi::document())
}

pub fn print_completions(shell: Shell, mut command: Command) -> Result<()> {
    // The generator panics on a closed pipe, so it does not get to write to one.
    let mut script = Vec::new();
    clap_complete::generate(shell, &mut command, "culvert", &mut script);
    print(String::from_utf8(script)?.trim_end())
}
