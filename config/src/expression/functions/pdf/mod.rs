//! `$convertMdToPdf`: Markdown as an A4 document, made in memory from fonts that are in the binary.
//!
//! ```text
//! markdown (events) → lines (wrapping) → flow, table (pages) → canvas (drawing) → write (the file)
//! ```
//!
//! Nothing recurses, and the allowance is checked at every line, so no input can outlast its limits.

mod canvas;
mod flow;
mod fonts;
mod lines;
mod markdown;
mod table;
#[cfg(test)]
mod tests;
mod write;

use serde_json::Value;

use super::file::File;
use super::{Arguments, Failure, Outcome};

pub(super) fn convert(arguments: Arguments<'_>) -> Outcome {
    let source = arguments.required(0, Value::as_str)?;
    let options = arguments.optional(1, Value::as_object)?;
    let option = |name| match options.and_then(|options| options.get(name)) {
        None | Some(Value::Null) => Ok(None),
        Some(Value::String(text)) => Ok(Some(text.trim()).filter(|text| !text.is_empty())),
        Some(_) => Err(Failure::Usage),
    };
    let title = option("title")?;
    let mut name = option("filename")?.or(title).unwrap_or("document").to_owned();
    if !name.to_ascii_lowercase().ends_with(".pdf") {
        name += ".pdf";
    }
    let canvas = markdown::typeset(source.trim_start_matches('\u{feff}'), title, arguments.1)?;
    Ok(Some(File { name, bytes: write::file(canvas, title)? }.into()))
}
