//! One SQLite connection: its settings, its values and its errors. Everything here blocks.

use std::path::Path;
use std::time::Duration;

use rusqlite::types::{Assign, ValueRef};
use rusqlite::{Connection, ErrorCode, OpenFlags, ToSql, params_from_iter};

use crate::error::{Cause, Error, Result};
use crate::store::{Row, Statement, Value};

pub(super) fn open(path: &Path) -> Result<Connection> {
    let flags = OpenFlags::SQLITE_OPEN_READ_WRITE
        | OpenFlags::SQLITE_OPEN_NO_MUTEX
        | OpenFlags::SQLITE_OPEN_URI;
    let connection = Connection::open_with_flags(path, flags).map_err(unavailable)?;
    connection.busy_timeout(WRITER_TIMEOUT).map_err(unavailable)?;
    connection.execute_batch(SETTINGS).map_err(unavailable)?;
    Ok(connection)
}

pub(super) fn run(connection: &Connection, statement: &Statement) -> Result<Vec<Row>> {
    // To SQLite `$2` is a name, numbered by where it first appears. `?2` is the second parameter.
    let sql = statement.sql.replace('$', "?");
    let mut prepared = connection.prepare_cached(&sql).map_err(unavailable)?;
    let width = prepared.column_count();
    let rows = prepared.query_map(params_from_iter(&statement.values), |row| {
        let values = (0..width).map(|column| row.get_ref(column).map(to_value));
        values.collect::<Result<_, _>>().map(Row::new)
    });
    rows.and_then(Iterator::collect).map_err(unavailable)
}

/// Moves the write-ahead log, which holds earlier states of pages, into the database and empties
/// it. Returns false if a reader is still using one of those states.
pub(super) fn empty_log(connection: &Connection) -> Result<bool> {
    connection.busy_timeout(CHECKPOINT_TIMEOUT).map_err(unavailable)?;
    let rows = run(connection, &Statement::new("PRAGMA wal_checkpoint(TRUNCATE)"));
    connection.busy_timeout(WRITER_TIMEOUT).map_err(unavailable)?;
    Ok(Row::scalar::<i64>(rows?)? == 0)
}

fn to_value(value: ValueRef<'_>) -> Value {
    match value {
        ValueRef::Integer(number) => Value::Integer(number),
        ValueRef::Text(text) => Value::Text(String::from_utf8_lossy(text).into_owned()),
        ValueRef::Blob(bytes) => Value::Bytes(bytes.to_vec()),
        ValueRef::Null | ValueRef::Real(_) => Value::Null,
    }
}

impl ToSql for Value {
    fn to_sql(&self, parameter: Assign<'_>) -> rusqlite::Result<()> {
        match self {
            Self::Null => parameter.assign_null(),
            Self::Integer(number) => number.to_sql(parameter),
            Self::Text(text) => text.to_sql(parameter),
            Self::Bytes(bytes) => bytes.to_sql(parameter),
        }
    }
}

fn unavailable(error: rusqlite::Error) -> Error {
    Error::Unavailable(match error.sqlite_error_code() {
        Some(ErrorCode::DatabaseBusy | ErrorCode::DatabaseLocked) => Cause::Busy,
        Some(ErrorCode::DiskFull) => Cause::DiskFull,
        Some(ErrorCode::ReadOnly) => Cause::ReadOnly,
        Some(ErrorCode::PermissionDenied) => Cause::Denied,
        Some(ErrorCode::CannotOpen | ErrorCode::SystemIoFailure) => Cause::Io,
        Some(ErrorCode::DatabaseCorrupt | ErrorCode::NotADatabase) => Cause::Corrupt,
        _ => Cause::Other,
    })
}

const SETTINGS: &str = "
    PRAGMA journal_mode = WAL;   -- Readers and backups do not hold up the writer.
    PRAGMA synchronous = FULL;   -- A commit is on disk before it returns,
    PRAGMA fullfsync = ON;       -- on macOS too.
    PRAGMA secure_delete = ON;   -- Freed space is overwritten with zeros.
    PRAGMA temp_store = MEMORY;  -- No file outside the data directory.
    PRAGMA trusted_schema = OFF; -- A planted trigger or view gets no special functions.
";
const WRITER_TIMEOUT: Duration = Duration::from_secs(10);
const CHECKPOINT_TIMEOUT: Duration = Duration::from_millis(250);

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn names_a_full_disk_and_a_read_only_store() {
        for (limit, cause) in [
            ("PRAGMA max_page_count = 1", Cause::DiskFull),
            ("PRAGMA query_only = ON", Cause::ReadOnly),
        ] {
            let connection = Connection::open_in_memory().unwrap();
            connection.execute_batch(limit).unwrap();
            let outcome = run(&connection, &Statement::new("CREATE TABLE t (c)"));
            assert_eq!(outcome.err(), Some(Error::Unavailable(cause)));
        }
    }
}
