//! A request while it is being put together: its templates are filled in, but paging may still
//! change its address or body, and the credential is not on it yet.

use bytes::Bytes;
use culvert_config::headers::Headers;
use culvert_config::request::{self, BodyFormat, RequestTemplate};
use culvert_config::template::{Place, Values};
use http::{HeaderMap, HeaderValue, Method, header};
use serde_json::{Map, Value, json};

use super::{Request, Target};
use crate::body::{Body, FORM, JSON, to_json};
use crate::error::{Code, Error, Result};
use crate::records::write;
use crate::wire::query;

/// A request that can still change.
#[derive(Clone)]
pub struct RequestBuilder {
    /// The method.
    pub method: Method,
    /// The address.
    pub target: Target,
    /// The headers.
    pub headers: HeaderMap,
    /// The body.
    pub content: Content,
    /// How the body is written.
    pub format: BodyFormat,
}

/// A body that is not written yet.
#[derive(Clone)]
pub enum Content {
    /// There is none.
    None,
    /// A value, to be written in the draft's format.
    Value(Value),
    /// Bytes that are in the draft's format already.
    Written(Bytes),
}

impl RequestBuilder {
    /// A request with no headers and no body.
    pub fn new(method: Method, target: Target) -> Self {
        Self {
            method,
            target,
            headers: HeaderMap::new(),
            content: Content::None,
            format: BodyFormat::Json,
        }
    }

    /// Fills in `template`, whose path is under `base` unless it is a URL.
    pub fn render(template: &RequestTemplate, mut base: Target, values: Values) -> Result<Self> {
        let path = template.path.render_path(values)?;
        if template.path.is_absolute() {
            base = Target::parse(&path)?;
        } else {
            base.descend(&escape_illegal(&path));
        }
        let mut draft =
            Self { format: template.body_format, ..Self::new(template.method.clone(), base) };
        draft.set_parameters(&template.query.render_table(values)?);
        add_headers(&mut draft.headers, &template.headers, values)?;
        draft.content = match &template.body {
            request::Body::Callers => Content::None,
            request::Body::Value(value) => {
                value.render(values)?.map_or_else(|| Content::Value(json!({})), Content::Value)
            }
            request::Body::Graphql { query, variables } => Content::Value(
                json!({"query": query, "variables": variables.render_table(values)?}),
            ),
            request::Body::Text(text) => Content::Written(match draft.format {
                BodyFormat::Json => text.render(values, Place::Json)?.into(),
                BodyFormat::Xml => text.render(values, Place::Xml)?.into(),
                BodyFormat::Form => text.render(values, Place::Form)?.into(),
                BodyFormat::Text | BodyFormat::Multipart => {
                    text.render(values, Place::Plain)?.into()
                }
            }),
        };
        Ok(draft)
    }

    /// Sets query parameters, in place of those with the same names. Null removes one.
    pub fn set_parameters(&mut self, parameters: &Map<String, Value>) {
        let pairs = query::flatten(parameters);
        let removed =
            parameters.iter().filter(|(_, value)| value.is_null()).map(|(name, _)| name.as_str());
        self.target.remove_parameters(
            &removed.chain(pairs.iter().map(|(name, _)| name.as_str())).collect(),
        );
        pairs.iter().for_each(|(name, value)| self.target.add_parameter(&query::pair(name, value)));
    }

    /// Writes the body.
    pub fn finish(self) -> Result<Request> {
        let Self { method, target, mut headers, content, format } = self;
        let mut content_type = match format {
            BodyFormat::Json => JSON,
            BodyFormat::Form => FORM,
            BodyFormat::Xml => HeaderValue::from_static("application/xml"),
            BodyFormat::Text | BodyFormat::Multipart => HeaderValue::from_static("text/plain"),
        };
        let unwritable = |cause: write::WriteError| {
            Error::invalid(format!("the body cannot be written for the provider: {cause}"))
        };
        if let Content::Value(Value::Object(members)) = &content
            && format != BodyFormat::Json
        {
            check_flat_size(members)?;
        }
        let bytes: Bytes = match (content, format) {
            (Content::None, _) => return Ok(Request { headers, ..Request::new(method, target) }),
            (Content::Written(bytes), _) => bytes,
            (Content::Value(Value::String(text)), BodyFormat::Text) => text.into(),
            (Content::Value(value), BodyFormat::Json | BodyFormat::Text) => to_json(&value).into(),
            (Content::Value(value), BodyFormat::Form) => {
                write::form(&value).map_err(unwritable)?.into()
            }
            (Content::Value(value), BodyFormat::Xml) => {
                write::xml(&value).map_err(unwritable)?.into()
            }
            (Content::Value(value), BodyFormat::Multipart) => {
                let (with_boundary, bytes) = write::multipart(&value).map_err(unwritable)?;
                content_type = header_value(with_boundary)?;
                headers.remove(header::CONTENT_TYPE);
                bytes.into()
            }
        };
        headers.entry(header::CONTENT_TYPE).or_insert(content_type);
        Ok(Request { headers, body: Body::Whole(bytes), ..Request::new(method, target) })
    }
}

/// Renders the `templates` that `headers` does not have yet. One that comes out empty is left out.
pub fn add_headers(headers: &mut HeaderMap, templates: &Headers, values: Values) -> Result<()> {
    for (name, template) in templates {
        if !headers.contains_key(name) {
            let value = template.render(values, Place::Header)?;
            if !value.is_empty() {
                headers.insert(name, header_value(value)?);
            }
        }
    }
    Ok(())
}

/// Refuses parameters that would multiply in size on their way to the provider.
pub fn check_flat_size(members: &Map<String, Value>) -> Result<()> {
    match query::flattens_small(members) {
        true => Ok(()),
        false => Err(Code::TooLarge
            .error("the parameters' names, repeated for each value, come to more than 16 MiB")),
    }
}

/// `text` as a header's value.
pub fn header_value(text: String) -> Result<HeaderValue> {
    text.try_into()
        .map_err(|_| Error::invalid("a value holds a character that a header cannot carry"))
}

/// A file may write a space or an accent in a path as it is. Values are escaped already.
pub fn escape_illegal(path: &str) -> std::borrow::Cow<'_, str> {
    const ILLEGAL: &percent_encoding::AsciiSet =
        &percent_encoding::CONTROLS.add(b' ').add(b'"').add(b'#').add(b'<').add(b'>').add(b'`');
    percent_encoding::utf8_percent_encode(path, ILLEGAL).into()
}

#[doc(hidden)]
#[deprecated(note = "renamed to `RequestBuilder`")]
pub type Draft = RequestBuilder;
