//! A caller's filters as a query in SQL or its kin.
//!
//! A caller chooses values and nothing else. Columns come from the author's table and operators
//! from [`OPERATORS`]. A value is either escaped inside quotes, or parsed and written anew.

use jiff::tz::TimeZone;
use serde_json::Value;

use super::dates::read_iso;
use super::{Arguments, Failure, Outcome, as_list, as_text};

pub(super) fn quote(arguments: Arguments<'_>) -> Outcome {
    let dialect = Dialect::from_argument(arguments, 1)?;
    let Some(value) = arguments.get(0) else { return Ok(None) };
    let literal = |value: &Value| {
        let kind = match value {
            Value::Number(_) => Kind::Number,
            Value::Bool(_) => Kind::Boolean,
            _ => Kind::Text,
        };
        dialect.literal(value, kind)
    };
    let quoted = match value {
        Value::Array(items) => list(items, literal),
        _ => literal(value),
    };
    let refusal = || Failure::Raised(format!("A value in a query must be {}", Kind::Text.name()));
    Ok(Some(quoted.ok_or_else(refusal)?.into()))
}

pub(super) fn convert_query(arguments: Arguments<'_>) -> Outcome {
    let query = arguments.optional(0, Value::as_object)?;
    let columns = arguments.required(1, Value::as_object)?;
    let dialect = Dialect::from_argument(arguments, 2)?;

    let mut conditions = Vec::new();
    for (name, filter) in query.into_iter().flatten() {
        let column = columns.get(name);
        let column = column.ok_or_else(|| unknown("filter", name, columns.keys().map(|k| &**k)))?;
        let column = Column::parse(name, column, dialect).ok_or(Failure::Usage)?;
        match filter {
            Value::Object(tests) if !tests.is_empty() => {
                for (operator, operand) in tests {
                    conditions.push(column.condition(operator, operand)?);
                }
            }
            Value::Array(_) => conditions.push(column.condition("in", filter)?),
            _ => conditions.push(column.condition("eq", filter)?),
        }
    }
    Ok(Some(conditions.join(" AND ").into()))
}

struct Column<'a> {
    /// What the caller calls it.
    filter: &'a str,
    name: &'a str,
    kind: Kind,
    dialect: Dialect,
}

impl<'a> Column<'a> {
    fn parse(filter: &'a str, definition: &'a Value, dialect: Dialect) -> Option<Self> {
        let mut column = Self { filter, name: filter, kind: Kind::Text, dialect };
        match definition {
            Value::Object(settings) => {
                for (key, value) in settings {
                    match key.as_str() {
                        "column" => column.name = value.as_str()?,
                        "type" => column.kind = Kind::named(value.as_str()?)?,
                        _ => return None,
                    }
                }
            }
            name => column.name = name.as_str()?,
        }
        // An author may build the table from data, so a column can only be a name.
        let is_word = |byte: u8| byte.is_ascii_alphanumeric() || matches!(byte, b'_' | b'.');
        (!column.name.is_empty() && column.name.bytes().all(is_word)).then_some(column)
    }

    fn condition(&self, operator: &str, operand: &Value) -> Result<String, Failure> {
        let known = OPERATORS.iter().find(|(name, _)| *name == operator);
        let (_, symbol) =
            known.ok_or_else(|| unknown("operator", operator, OPERATORS.iter().map(|op| op.0)))?;
        let literal = |value: &Value| self.dialect.literal(value, self.kind);
        let test = match (operator, operand, self.dialect) {
            ("eq", Value::Null, Dialect::Doubled) => Some("IS NULL".to_owned()),
            ("ne", Value::Null, Dialect::Doubled) => Some("IS NOT NULL".to_owned()),
            ("in" | "nin", ..) => {
                list(as_list(operand), literal).map(|all| format!("{symbol} {all}"))
            }
            _ => literal(operand).map(|literal| format!("{symbol} {literal}")),
        };
        let refusal = || format!("The filter `{}` takes {}", self.filter, self.kind.name());
        Ok(format!("{} {}", self.name, test.ok_or_else(|| Failure::Raised(refusal()))?))
    }
}

#[derive(Clone, Copy)]
enum Kind {
    Text,
    Number,
    Boolean,
    Date,
    DateTime,
}

impl Kind {
    fn named(name: &str) -> Option<Self> {
        Some(match name {
            "string" => Self::Text,
            "number" => Self::Number,
            "boolean" => Self::Boolean,
            "date" => Self::Date,
            "datetime" => Self::DateTime,
            _ => return None,
        })
    }

    fn name(self) -> &'static str {
        match self {
            Self::Text => "text without control characters",
            Self::Number => "a number",
            Self::Boolean => "true or false",
            Self::Date => "a date such as 2027-01-31",
            Self::DateTime => "a time such as 2027-01-31T09:00:00Z",
        }
    }
}

/// How a quote is written inside a literal. The wrong one for a provider is not safe.
#[derive(Clone, Copy)]
enum Dialect {
    /// `\'`, and so `\\` too.
    Backslash,
    /// `''`, where a backslash means nothing.
    Doubled,
}

impl Dialect {
    fn from_argument(arguments: Arguments<'_>, index: usize) -> Result<Self, Failure> {
        match arguments.optional(index, Value::as_str)? {
            None | Some("backslash") => Ok(Self::Backslash),
            Some("doubled") => Ok(Self::Doubled),
            Some(_) => Err(Failure::Usage),
        }
    }

    /// `None` if `value` is not of that kind.
    fn literal(self, value: &Value, kind: Kind) -> Option<String> {
        if value.is_null() {
            return Some("null".to_owned());
        }
        let text = as_text(value)?;
        let date = || read_iso(&text, TimeZone::UTC);
        Some(match (kind, self) {
            (Kind::Text, _) => self.quote(&text)?,
            (Kind::Number, _) => text.parse::<serde_json::Number>().ok()?.to_string(),
            (Kind::Boolean, _) => text.parse::<bool>().ok()?.to_string(),
            (Kind::Date, Self::Backslash) => date()?.date().to_string(),
            (Kind::Date, Self::Doubled) => format!("TO_DATE('{}', 'YYYY-MM-DD')", date()?.date()),
            (Kind::DateTime, Self::Backslash) => match date()?.timestamp() {
                time if time.subsec_millisecond() == 0 => format!("{time:.0}"),
                time => format!("{time:.3}"),
            },
            (Kind::DateTime, Self::Doubled) => {
                let time = date()?.timestamp().strftime("%F %T");
                format!("TO_DATE('{time}', 'YYYY-MM-DD HH24:MI:SS')")
            }
        })
    }

    fn quote(self, text: &str) -> Option<String> {
        let mut literal = String::from('\'');
        for c in text.chars() {
            match (c, self) {
                ('\'', Self::Doubled) => literal.push_str("''"),
                ('\'' | '\\', Self::Backslash) => literal.extend(['\\', c]),
                ('\n' | '\r' | '\t', Self::Backslash) => literal.extend(c.escape_default()),
                ('\n' | '\r' | '\t', Self::Doubled) => literal.push(c),
                _ if c.is_control() => return None,
                _ => literal.push(c),
            }
        }
        literal.push('\'');
        Some(literal)
    }
}

/// `(a, b)`. No dialect has an empty list.
fn list(items: &[Value], literal: impl Fn(&Value) -> Option<String>) -> Option<String> {
    let literals: Vec<_> = items.iter().map(literal).collect::<Option<_>>()?;
    (!literals.is_empty()).then(|| format!("({})", literals.join(", ")))
}

fn unknown<'a>(what: &str, name: &str, known: impl Iterator<Item = &'a str>) -> Failure {
    let known = known.collect::<Vec<_>>().join(", ");
    Failure::Raised(format!("The {what} `{name}` is not supported. Use one of: {known}"))
}

const OPERATORS: &[(&str, &str)] = &[
    ("eq", "="),
    ("ne", "!="),
    ("gt", ">"),
    ("gte", ">="),
    ("lt", "<"),
    ("lte", "<="),
    ("in", "IN"),
    ("nin", "NOT IN"),
    ("like", "LIKE"),
];
