//! Embeds the shipped integration files and models, so that adding one takes no Rust.

use std::fmt::Write;
use std::path::{Path, PathBuf};
use std::{env, fs};

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let root = PathBuf::from(env::var("CARGO_MANIFEST_DIR")?);
    let out = PathBuf::from(env::var("OUT_DIR")?);
    for folder in ["integrations", "models"] {
        println!("cargo::rerun-if-changed={folder}");
        fs::write(out.join(folder).with_extension("rs"), listing(&root.join(folder))?)?;
    }
    Ok(())
}

/// A Rust expression of type `&[(&str, &[u8])]`: each YAML file's name and content.
fn listing(folder: &Path) -> Result<String, Box<dyn std::error::Error>> {
    let mut paths = fs::read_dir(folder)?
        .map(|entry| Ok(entry?.path()))
        .collect::<std::io::Result<Vec<_>>>()?;
    paths.retain(|path| path.extension().is_some_and(|extension| extension == "yaml"));
    paths.sort();
    let mut code = String::from("&[");
    for path in paths {
        write!(code, "({:?}, include_bytes!({path:?})),", path.file_name().unwrap_or_default())?;
    }
    Ok(code + "]")
}
