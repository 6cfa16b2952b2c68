//! Statements and rows, in the four types that both databases share.

use std::borrow::Cow;
use std::vec;

use crate::error::{Cause, Result};

/// SQL with parameters `$1`, `$2` and so on. Values are always bound, never written into the text.
pub(crate) struct Statement {
    pub(super) sql: Cow<'static, str>,
    pub(super) values: Vec<Value>,
}

impl Statement {
    pub(crate) fn new(sql: impl Into<Cow<'static, str>>) -> Self {
        Self { sql: sql.into(), values: Vec::new() }
    }

    /// Binds the next parameter.
    pub(crate) fn bind(mut self, value: impl Into<Value>) -> Self {
        self.values.push(value.into());
        self
    }

    /// Appends `sql`, in which `$?` stands for `value`.
    pub(crate) fn and(mut self, sql: &str, value: impl Into<Value>) -> Self {
        let parameter = format!("${}", self.values.len() + 1);
        self.sql.to_mut().extend([" ", &sql.replace("$?", &parameter)]);
        self.bind(value)
    }

    /// The same, if there is a `value`.
    pub(crate) fn and_some(self, sql: &str, value: Option<impl Into<Value>>) -> Self {
        value.into_iter().fold(self, |statement, value| statement.and(sql, value))
    }

    #[cfg(test)]
    pub(crate) fn explained(self) -> Self {
        Self { sql: format!("EXPLAIN QUERY PLAN {}", self.sql).into(), ..self }
    }
}

/// A row, read from left to right.
pub(crate) struct Row(vec::IntoIter<Value>);

impl Row {
    pub(super) fn new(values: Vec<Value>) -> Self {
        Self(values.into_iter())
    }

    pub(crate) fn take<T: FromValue>(&mut self) -> Result<T> {
        Ok(self.0.next().and_then(T::from_value).ok_or(Cause::Corrupt)?)
    }

    /// The one value of a query such as `SELECT count(*)`.
    pub(crate) fn scalar<T: FromValue>(mut rows: Vec<Row>) -> Result<T> {
        rows.pop().ok_or(Cause::Corrupt)?.take()
    }

    pub(crate) fn values(&self) -> &[Value] {
        self.0.as_slice()
    }
}

#[derive(Clone, Debug)]
pub(crate) enum Value {
    Null,
    Integer(i64),
    Text(String),
    Bytes(Vec<u8>),
}

pub(crate) trait FromValue: Sized {
    fn from_value(value: Value) -> Option<Self>;
}

/// Converts a Rust type to a variant of [`Value`] and back.
macro_rules! column_type {
    ($type:ty, $variant:ident, $store:expr, $load:expr) => {
        impl From<$type> for Value {
            fn from(value: $type) -> Self {
                Self::$variant($store(value))
            }
        }

        impl FromValue for $type {
            fn from_value(value: Value) -> Option<Self> {
                if let Value::$variant(stored) = value { $load(stored) } else { None }
            }
        }
    };
}

column_type!(i64, Integer, i64::from, Some);
column_type!(u32, Integer, i64::from, |stored| u32::try_from(stored).ok());
column_type!(u64, Integer, u64::cast_signed, |stored| Some(i64::cast_unsigned(stored)));
column_type!(String, Text, String::from, Some);
column_type!(Vec<u8>, Bytes, Vec::from, Some);

impl From<&str> for Value {
    fn from(text: &str) -> Self {
        Self::Text(text.to_owned())
    }
}

impl<T: Into<Value>> From<Option<T>> for Value {
    fn from(value: Option<T>) -> Self {
        value.map_or(Self::Null, Into::into)
    }
}

impl<T: FromValue> FromValue for Option<T> {
    fn from_value(value: Value) -> Option<Self> {
        if let Value::Null = value { Some(None) } else { T::from_value(value).map(Some) }
    }
}
