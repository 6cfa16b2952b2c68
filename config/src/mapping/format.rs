//! The formats of a field table: small conversions that have a name.

use serde_json::Value;

use crate::expression::Fault;
use crate::expression::functions::dates::{Conversion, Format as DateFormat};
use crate::expression::functions::{as_list, as_text, text};
use crate::expression::json::{Json, Text, with_digits};
use crate::problem::Problem;
use crate::schema::mapping as keys;

#[derive(Debug)]
pub(super) enum Format {
    String,
    Text(fn(&str) -> String),
    Truncate(usize),
    Number,
    Integer,
    Boolean,
    Date(Conversion),
}

impl Format {
    /// Compiles one format, or a list of them to apply in order. Each comes with its name.
    pub fn compile_all(definition: &Value) -> Result<Vec<(String, Self)>, Problem> {
        as_list(definition).iter().map(Self::compile).collect()
    }

    fn compile(definition: &Value) -> Result<(String, Self), Problem> {
        let only_member = definition.as_object().filter(|members| members.len() == 1);
        let (name, setting) = match (definition, only_member.and_then(|m| m.iter().next())) {
            (Value::String(name), _) => (name, None),
            (_, Some((name, setting))) => (name, Some(setting)),
            _ => return Err(Problem::new("expected a name, or one like {truncate: 80}")),
        };
        let needs = |what| Problem::new(format!("`{name}` takes {what}"));
        let format = match (name.as_str(), setting) {
            ("string", None) => Self::String,
            ("lowercase", None) => Self::Text(str::to_lowercase),
            ("uppercase", None) => Self::Text(str::to_uppercase),
            ("trim", None) => Self::Text(|text| text.trim().to_owned()),
            ("capitalize", None) => Self::Text(text::capitalize),
            ("strip_html", None) => Self::Text(text::strip_html),
            ("number", None) => Self::Number,
            ("integer", None) => Self::Integer,
            ("boolean", None) => Self::Boolean,
            ("date", None) => Self::Date(Conversion::to(DateFormat::Date)),
            ("datetime", None) => Self::Date(Conversion::to(DateFormat::DateTime)),
            ("convert_date", options) => Self::Date(
                options
                    .and_then(Conversion::from_options)
                    .ok_or_else(|| needs("formats `from` and `to`, `from_zone` and `to_zone`"))?,
            ),
            ("truncate", length) => Self::Truncate(
                length
                    .and_then(|length| length.as_u64()?.try_into().ok())
                    .ok_or_else(|| needs("a length, as in {truncate: 80}"))?,
            ),
            _ if keys::FORMATS.contains(&name.as_str()) => return Err(needs("no setting")),
            _ => {
                let known = [keys::FORMATS, &keys::FORMAT_WITH_SETTING.names()].concat();
                return Err(Problem::unknown("format", name, &known));
            }
        };
        Ok((name.clone(), format))
    }

    /// Whether `value` is in this format already.
    #[inline]
    pub fn leaves(&self, value: &Json<'_>) -> bool {
        matches!((self, value), (_, Json::Null) | (Self::String, Json::String(_)))
    }

    /// Formats a value, or each item of a list. Null stays null.
    pub fn apply(&self, value: &Json<'_>) -> Result<Json<'static>, Fault> {
        match value {
            Json::Null => Ok(Json::Null),
            Json::Number(number) if matches!(self, Self::String) => {
                Ok(Json::String(with_digits(*number, Text::copy)))
            }
            Json::String(text)
                if let Self::Date(conversion) = self
                    && let Some(day) = conversion.day_as_written(text) =>
            {
                Ok(Json::String(Text::copy(day)))
            }
            Json::Array(items) => {
                Ok(items.iter().map(|item| self.apply(item)).collect::<Result<Vec<_>, _>>()?.into())
            }
            _ => self.convert(&value.to_value()).ok_or(Fault::UNFORMATTABLE),
        }
    }

    fn convert(&self, value: &Value) -> Option<Json<'static>> {
        let text = as_text(value)?;
        let string = |text: String| Some(Json::String(Text::copy(&text)));
        match self {
            Self::String => string(text.into_owned()),
            Self::Text(change) => string(change(&text)),
            Self::Truncate(length) => string(text::truncate(&text, *length, "")),
            Self::Date(conversion) => Json::from_result(&conversion.apply(value)?).ok(),
            // XML and CSV have no null, and send an empty string in its place.
            _ if text.trim().is_empty() => Some(Json::Null),
            Self::Number => number(text.trim()),
            Self::Integer => match number(text.trim())? {
                Json::Number(number) => Some(Json::Number(number.trunc())),
                _ => number(text.trim().split('.').next().filter(|_| !text.contains(['e', 'E']))?),
            },
            Self::Boolean => match text.trim().to_ascii_lowercase().as_str() {
                "true" | "t" | "yes" | "y" | "on" | "1" => Some(Json::Bool(true)),
                "false" | "f" | "no" | "n" | "off" | "0" => Some(Json::Bool(false)),
                _ => None,
            },
        }
    }
}

/// Reads a decimal number. One that a double would change stays a string of its digits.
fn number(text: &str) -> Option<Json<'static>> {
    let (sign, digits) = match text.strip_prefix('-') {
        Some(digits) => ("-", digits),
        None => ("", text.strip_prefix('+').unwrap_or(text)),
    };
    let bare = digits.trim_start_matches('0');
    let zero = if bare.is_empty() || bare.starts_with('.') { "0" } else { "" };
    let number = format!("{sign}{zero}{bare}").parse().ok().filter(|_| !digits.is_empty())?;
    Json::from_payload(&Value::Number(number)).ok()
}
