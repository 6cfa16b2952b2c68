//! A file as an expression holds it: an object with a name, a content type and the bytes in base64.

use base64::prelude::{BASE64_STANDARD, Engine};
use serde_json::{Value, json};

/// A PDF that `$convertMdToPdf` made.
pub struct File {
    /// Any text. Whoever puts it in a header or a path must escape it.
    pub name: String,
    /// The content.
    pub bytes: Vec<u8>,
}

impl File {
    /// The only kind of file. A value cannot choose another, such as a page with a script.
    pub const CONTENT_TYPE: &str = "application/pdf";

    /// The file that `value` is, if it is one.
    pub fn from_value(value: &Value) -> Option<Self> {
        let text = |key| value.get(key)?.as_str();
        (text("content_type")? == Self::CONTENT_TYPE).then_some(())?;
        let bytes = BASE64_STANDARD.decode(text("base64")?).ok()?;
        Some(Self { name: text("filename")?.to_owned(), bytes })
    }
}

impl From<File> for Value {
    fn from(file: File) -> Self {
        let base64 = BASE64_STANDARD.encode(file.bytes);
        json!({"filename": file.name, "content_type": File::CONTENT_TYPE, "base64": base64})
    }
}

/// The function that makes files.
pub(crate) const MAKER: &str = "convertMdToPdf";
