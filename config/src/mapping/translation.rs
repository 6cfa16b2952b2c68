//! The `translate` of a field: a table of words as for `$mapValues`, or rows as for `$translate`.

use serde_json::{Map, Value};

use crate::expression::Fault;
use crate::expression::functions::{Failure, translate};
use crate::expression::json::Json;
use crate::problem::Problem;

#[derive(Debug)]
pub(super) enum Translation {
    Table(Map<String, Value>),
    Rows(Vec<Value>),
}

impl Translation {
    pub fn compile(definition: &Value) -> Result<Self, Problem> {
        // Cells are compared with values that have been through a double, so they go through one
        // too.
        let width = |row: &Value| row.as_array().map_or(0, Vec::len);
        match Json::from_payload(definition).map(|definition| definition.to_value()) {
            Ok(Value::Object(table)) => Ok(Self::Table(table)),
            Ok(Value::Array(rows))
                if rows.iter().all(|row| width(row) >= 2 && width(row) == width(&rows[0])) =>
            {
                Ok(Self::Rows(rows))
            }
            _ => Err(Problem::new(
                "expected a table, or rows of one length with a cell for each value and a target",
            )),
        }
    }

    pub fn apply(&self, value: Option<Json<'_>>) -> Result<Option<Json<'static>>, Fault> {
        let value = value.map(|value| value.to_value());
        let translated = match self {
            Self::Table(table) => value.map(|value| translate::by_table(&value, table)).transpose(),
            Self::Rows(rows) => translate::by_rows(value.as_ref(), rows),
        };
        match translated {
            Ok(value) => value.as_ref().map(Json::from_result).transpose(),
            Err(Failure::TooLarge) => Err(Fault::TOO_LARGE),
            Err(_) => Err(Fault::misuse("`translate` needs one value for each cell of a row")),
        }
    }
}
