//! The files that commands read. What they hold may be a secret, so it is wiped.

use std::fs;
use std::io::{self, Read};
use std::path::Path;

use anyhow::{Context, Result};
use zeroize::Zeroizing;

/// What an error calls an input, and its content.
pub type Input = (String, Zeroizing<Vec<u8>>);

/// The file at `path`, or standard input for `-`.
pub fn read_input(path: &Path) -> Result<Input> {
    if path != Path::new("-") {
        return read_file(path);
    }
    let mut bytes = Zeroizing::new(Vec::new());
    io::stdin().read_to_end(&mut bytes)?;
    Ok(("standard input".to_owned(), bytes))
}

pub fn read_file(path: &Path) -> Result<Input> {
    let name = path.display().to_string();
    let bytes = fs::read(path).with_context(|| format!("cannot read {name}"))?;
    Ok((name, bytes.into()))
}
