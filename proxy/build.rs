//! Embeds the manual for `culvert docs-mcp`, so that adding a page takes no Rust.

use std::fmt::Write;
use std::path::PathBuf;
use std::{env, fs};

/// Writes an expression of type `&[(&str, &str)]`: each page's path in the repository, and its text.
fn main() -> Result<(), Box<dyn std::error::Error>> {
    let top = PathBuf::from(env::var("CARGO_MANIFEST_DIR")?).join("..");
    // The compiler watches the files that it includes. This is for pages that come and go.
    println!("cargo::rerun-if-changed=../docs");
    let mut pages = vec!["README.md".to_owned()];
    for entry in fs::read_dir(top.join("docs"))? {
        pages.push(format!("docs/{}", entry?.file_name().display()));
    }
    pages.retain(|page| page.ends_with(".md") && top.join(page).is_file());
    pages.sort();
    let mut code = String::from("&[");
    for page in pages {
        write!(code, "({page:?}, include_str!({:?})),", top.join(&page))?;
    }
    Ok(fs::write(PathBuf::from(env::var("OUT_DIR")?).join("manual.rs"), code + "]")?)
}
