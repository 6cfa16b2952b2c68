//! `multipart/form-data`, so that a caller who speaks JSON can upload a file.

use std::borrow::Cow;

use base64::Engine;
use base64::prelude::BASE64_STANDARD;
use serde_json::Value;

use super::{WriteError, scalar_text};

/// Writes each member of an object as a part, and returns the content type with the body.
///
/// `{filename, content_type?, content | content_base64}` is a file, any other object is a JSON
/// part, an array repeats its name, and null is left out.
pub fn multipart(value: &Value) -> Result<(String, Vec<u8>), WriteError> {
    let members =
        value.as_object().ok_or(WriteError::Shape("a multipart body must be an object"))?;
    // Drawn after the content is fixed, so no content can be made to hold it.
    let boundary = format!("culvert-{:032x}", rand::random::<u128>());
    let mut body = Vec::new();
    for (name, value) in members {
        let repeats = value.as_array().map_or(std::slice::from_ref(value), Vec::as_slice);
        for value in repeats.iter().filter(|value| !value.is_null()) {
            let part = Part::new(value)?;
            body.extend(format!("--{boundary}\r\n{}\r\n", part.headers(name)).bytes());
            body.extend_from_slice(&part.content);
            body.extend_from_slice(b"\r\n");
        }
    }
    body.extend(format!("--{boundary}--\r\n").bytes());
    Ok((format!("multipart/form-data; boundary={boundary}"), body))
}

struct Part<'a> {
    filename: Option<&'a str>,
    content_type: Option<&'a str>,
    content: Cow<'a, [u8]>,
}

impl<'a> Part<'a> {
    fn new(value: &'a Value) -> Result<Self, WriteError> {
        let has = |key| !value[key].is_null();
        if has("filename") && (has("content") || has("content_base64")) {
            return Self::file(value).map_err(WriteError::InvalidFile);
        }
        let (content_type, text) = match scalar_text(value) {
            Some(text) => (None, text.into_owned()),
            None => (Some("application/json"), value.to_string()),
        };
        Ok(Self { filename: None, content_type, content: text.into_bytes().into() })
    }

    fn file(file: &'a Value) -> Result<Self, &'static str> {
        let filename = file["filename"].as_str().ok_or("`filename` must be a string")?;
        let content_type = match &file["content_type"] {
            Value::Null => "application/octet-stream",
            Value::String(text) if text.bytes().all(|byte| matches!(byte, b' '..=b'~')) => text,
            _ => return Err("`content_type` must be a string of printable ASCII"),
        };
        let content = match (&file["content"], &file["content_base64"]) {
            (Value::String(text), Value::Null) => text.as_bytes().into(),
            (Value::Null, Value::String(encoded)) => {
                let unwrapped: String = encoded.split_ascii_whitespace().collect();
                let decoded = BASE64_STANDARD.decode(unwrapped);
                decoded.map_err(|_| "`content_base64` is not valid base64")?.into()
            }
            _ => return Err("a file needs one string, in `content` or in `content_base64`"),
        };
        Ok(Self { filename: Some(filename), content_type: Some(content_type), content })
    }

    fn headers(&self, name: &str) -> String {
        let mut headers = format!("Content-Disposition: form-data; name={}", quoted(name));
        if let Some(filename) = self.filename {
            headers.extend(["; filename=", &quoted(filename)]);
        }
        if let Some(content_type) = self.content_type {
            headers.extend(["\r\nContent-Type: ", content_type]);
        }
        headers + "\r\n"
    }
}

/// Quotes a name as browsers do, by percent-encoding what could end the string or the header.
fn quoted(name: &str) -> String {
    let mut out = String::from('"');
    for character in name.chars() {
        if character.is_ascii_control() || matches!(character, '"' | '\\') {
            out.push_str(percent_encoding::percent_encode_byte(character as u8));
        } else {
            out.push(character);
        }
    }
    out + "\""
}
