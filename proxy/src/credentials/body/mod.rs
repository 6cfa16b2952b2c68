//! Puts the credentials of `auth.body` in a request's body. No IO.
//!
//! This runs after every mapping and template, so none of them sees a secret. The body is parsed to
//! find each place, so nothing that a caller writes can move a secret to another.

mod xml;

use culvert_config::auth::BodyCredentials;
use culvert_config::path::Path;
use culvert_config::template::{Place, Template, Values};
use http::{Method, header};
use serde_json::{Map, Value};

use crate::body::{Body, FORM, JSON, header_text, is_form, to_json};
use crate::error::{Error, Result};
use crate::memory;
use crate::records::{self, Format, ReadError};
use crate::upstream::Request;
use crate::wire::query;

#[derive(Clone, Copy)]
enum Syntax {
    Json,
    Form,
    Xml,
}

/// Whether the body of `request` takes any of `credentials`, and so must be whole.
pub fn takes_credentials(credentials: &BodyCredentials, request: &Request) -> bool {
    syntax(credentials, request).is_some()
}

/// Adds to the body of `request` those of `credentials` that are for its format.
pub(super) fn insert(
    credentials: &BodyCredentials,
    values: Values,
    request: &mut Request,
) -> Result<()> {
    let Some(syntax) = syntax(credentials, request) else { return Ok(()) };
    let text = match &request.body {
        Body::Whole(bytes) if is_plain_utf8(request) => str::from_utf8(bytes).ok(),
        _ => None,
    };
    let text = text.ok_or_else(|| unfit("uncompressed UTF-8"))?.trim_start_matches('\u{feff}');
    memory::cover_now(2 * text.len())?;
    let (bytes, content_type) = match syntax {
        Syntax::Json => (into_json(text, &credentials.json, values)?, Some(JSON)),
        Syntax::Form => (into_form(text, &credentials.form, values)?.into(), Some(FORM)),
        Syntax::Xml => (into_xml(text, &credentials.xml, values)?.into(), None),
    };
    if let Some(content_type) = content_type.filter(|_| text.is_empty()) {
        request.headers.insert(header::CONTENT_TYPE, content_type);
    }
    request.body = Body::Whole(bytes.into());
    Ok(())
}

/// The format of the body, if the file has places in it. A POST without a body is given one.
fn syntax(credentials: &BodyCredentials, request: &Request) -> Option<Syntax> {
    let format =
        header_text(&request.headers, header::CONTENT_TYPE).and_then(Format::of_content_type);
    let json = Some(Syntax::Json).filter(|_| !credentials.json.is_empty());
    let form = Some(Syntax::Form).filter(|_| !credentials.form.is_empty());
    match (request.body.is_empty(), format) {
        (true, _) if ![Method::POST, Method::PUT, Method::PATCH].contains(&request.method) => None,
        (_, Some(Format::Json)) => json,
        _ if is_form(&request.headers) => form,
        (true, _) => json.or(form),
        (false, Some(Format::Xml)) => Some(Syntax::Xml).filter(|_| !credentials.xml.is_empty()),
        (false, _) => None,
    }
}

/// In another charset or coding, the provider would not read the structure that is read here.
fn is_plain_utf8(request: &Request) -> bool {
    let mut types = request.headers.get_all(header::CONTENT_TYPE).iter();
    let content_type = types.next().and_then(|value| value.to_str().ok()).unwrap_or_default();
    let mut charsets = (content_type.split(';').filter_map(|it| it.split_once('=')))
        .filter(|(name, _)| name.trim().eq_ignore_ascii_case("charset"));
    charsets.all(|(_, charset)| is_utf8(charset.trim().trim_matches('"')))
        && types.next().is_none()
        && !request.headers.contains_key(header::CONTENT_ENCODING)
}

fn is_utf8(charset: &str) -> bool {
    ["utf-8", "utf8", "us-ascii"].iter().any(|name| name.eq_ignore_ascii_case(charset))
}

fn into_json(text: &str, places: &[(Path, Template)], values: Values) -> Result<Vec<u8>> {
    let mut document = match records::to_value(text.as_bytes()) {
        _ if text.is_empty() => Value::Null,
        Err(ReadError::NoMemory(cause)) => return Err(cause.into()),
        parsed => parsed.map_err(|_| unfit("well-formed JSON"))?,
    };
    for (path, template) in places {
        if let Some(value) = template.value(values)? {
            *member(&mut document, path).ok_or_else(|| unfit("JSON with a place for it"))? = value;
        }
    }
    Ok(to_json(&document))
}

/// The member at `path`. Objects are made on the way, and an array may grow by one item.
fn member<'a>(document: &'a mut Value, path: &[String]) -> Option<&'a mut Value> {
    path.iter().try_fold(document, |parent, key| {
        if parent.is_null() {
            *parent = Map::new().into();
        }
        match parent {
            Value::Object(members) => Some(members.entry(key).or_insert(Value::Null)),
            Value::Array(items) => {
                let index: usize = key.parse().ok()?;
                items.extend((index == items.len()).then_some(Value::Null));
                items.get_mut(index)
            }
            _ => None,
        }
    })
}

fn into_form(text: &str, places: &[(String, Template)], values: Values) -> Result<String> {
    let mut pairs = Vec::new();
    for (name, template) in places {
        let value = template.render(values, Place::Plain)?;
        pairs.extend((!value.is_empty()).then(|| query::pair(name, &value)));
    }
    let others =
        query::pairs(text).filter(|pair| places.iter().all(|(name, _)| *name != pair.name));
    Ok(pairs
        .iter()
        .map(String::as_str)
        .chain(others.map(|pair| pair.raw))
        .collect::<Vec<_>>()
        .join("&"))
}

fn into_xml(text: &str, places: &[(Path, Template)], values: Values) -> Result<String> {
    places.iter().try_fold(text.to_owned(), |document, (path, template)| {
        let mut escaped = String::new();
        culvert_config::template::escape_xml(&template.render(values, Place::Plain)?, &mut escaped)
            .map_err(|_| Error::invalid("the credential has a character that XML cannot hold"))?;
        if escaped.is_empty() {
            return Ok(document);
        }
        xml::set(document, path, &escaped)
            .ok_or_else(|| unfit("well-formed XML in UTF-8, with no declarations in its DOCTYPE"))
    })
}

fn unfit(wanted: &str) -> Error {
    Error::invalid(format!("the credential goes in the body, so the body must be {wanted}"))
}
