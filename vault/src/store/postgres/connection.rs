//! One PostgreSQL connection: its settings, its values and its errors.

use std::collections::HashMap;
use std::error::Error as StdError;
use std::future::poll_fn;
use std::io;
use std::time::Duration;

use bytes::BytesMut;
use futures_util::future::try_join_all;
use tokio::task::JoinHandle;
use tokio::time::timeout;
use tokio_postgres::config::SslMode;
use tokio_postgres::error::SqlState;
use tokio_postgres::types::{FromSql, IsNull, ToSql, Type, to_sql_checked};
use tokio_postgres::{AsyncMessage, Client, SimpleQueryMessage};

use super::config::Config;
use crate::error::Cause;
use crate::store::{Row, Statement, Value};

/// Closed on drop, which rolls back its transaction and releases its locks.
pub(super) struct Connection {
    client: Client,
    prepared: HashMap<String, tokio_postgres::Statement>,
    driver: JoinHandle<()>,
}

impl Connection {
    /// Connects, and passes the payload of each notification to `on_notice`.
    pub(super) async fn open(
        config: &Config,
        on_notice: impl FnMut(&str) + Send + 'static,
    ) -> Result<Self, Cause> {
        let connection = Self::bare(config, on_notice).await?;
        connection.script(SETTINGS).await?;
        Ok(connection)
    }

    /// The same, with the server's own settings.
    pub(super) async fn bare(
        config: &Config,
        mut on_notice: impl FnMut(&str) + Send + 'static,
    ) -> Result<Self, Cause> {
        let mut database = config.database.clone();
        let timeout = database.get_connect_timeout().copied().unwrap_or(CONNECT_TIMEOUT);
        let hosts = u32::try_from(database.get_hosts().len()).unwrap_or(1);
        let connecting = async {
            match database.connect_timeout(timeout).connect(config.tls.clone()).await {
                Err(error) if config.may_fall_back && may_work_without_tls(&error) => {
                    let plain = database.ssl_mode(SslMode::Disable).connect(config.tls.clone());
                    plain.await.map_err(|_| error)
                }
                outcome => outcome,
            }
        };
        // The driver's timeout is for each host, and does not cover TLS or logging in.
        let (client, mut socket) = within(timeout.saturating_mul(hosts), connecting).await?;

        let driver = tokio::spawn(async move {
            while let Some(Ok(message)) = poll_fn(|context| socket.poll_message(context)).await {
                if let AsyncMessage::Notification(notice) = message {
                    on_notice(notice.payload());
                }
            }
        });
        Ok(Self { client, prepared: HashMap::new(), driver })
    }

    pub(super) fn is_closed(&self) -> bool {
        self.client.is_closed()
    }

    pub(super) async fn closed(&mut self) {
        let _ = (&mut self.driver).await;
    }

    /// Runs statements that have no parameters, in one round trip.
    pub(super) async fn script(&self, sql: &str) -> Result<(), Cause> {
        within(ANSWER_TIMEOUT, self.client.batch_execute(sql)).await
    }

    /// The one value that `sql` selects. Nothing is prepared, so it works through any pooler.
    pub(super) async fn text(&self, sql: &str) -> Result<String, Cause> {
        let messages = within(ANSWER_TIMEOUT, self.client.simple_query(sql)).await?;
        let value = messages.iter().find_map(|message| match message {
            SimpleQueryMessage::Row(row) => row.try_get(0).ok()?,
            _ => None,
        });
        value.map(String::from).ok_or(Cause::Other)
    }

    /// Runs statements in order, sending many before it waits for the first answer.
    pub(super) async fn run(&mut self, statements: &[Statement]) -> Result<Vec<Vec<Row>>, Cause> {
        for Statement { sql, .. } in statements {
            if !self.prepared.contains_key(&**sql) {
                let prepared = within(ANSWER_TIMEOUT, self.client.prepare(sql)).await?;
                self.prepared.insert(sql.to_string(), prepared);
            }
        }
        let mut answers = Vec::with_capacity(statements.len());
        for batch in statements.chunks(BATCH) {
            // A prepared statement is sent when its future is first polled, and those go in order.
            let queries = batch.iter().map(|statement| self.query_prepared(statement));
            answers.extend(within(ANSWER_TIMEOUT, try_join_all(queries)).await?);
        }
        Ok(answers)
    }

    async fn query_prepared(&self, statement: &Statement) -> Result<Vec<Row>, DriverError> {
        let parameters = statement.values.iter().map(|value| value as &(dyn ToSql + Sync));
        let parameters: Vec<_> = parameters.collect();
        let rows = self.client.query(&self.prepared[&*statement.sql], &parameters).await?;
        rows.iter().map(to_row).collect()
    }
}

impl Drop for Connection {
    fn drop(&mut self) {
        // Left alone, the driver would wait for outstanding answers from a server that may be gone.
        self.driver.abort();
    }
}

fn to_row(row: &tokio_postgres::Row) -> Result<Row, DriverError> {
    (0..row.len()).map(|column| row.try_get(column)).collect::<Result<_, _>>().map(Row::new)
}

impl ToSql for Value {
    fn to_sql(&self, ty: &Type, out: &mut BytesMut) -> Result<IsNull, ConversionError> {
        match self {
            Self::Null => Ok(IsNull::Yes),
            Self::Integer(number) => number.to_sql_checked(ty, out),
            Self::Text(text) => text.to_sql_checked(ty, out),
            Self::Bytes(bytes) => bytes.to_sql_checked(ty, out),
        }
    }

    fn accepts(_: &Type) -> bool {
        true
    }

    to_sql_checked!();
}

impl FromSql<'_> for Value {
    fn from_sql(ty: &Type, raw: &[u8]) -> Result<Self, ConversionError> {
        Ok(match *ty {
            Type::INT8 => Self::Integer(i64::from_sql(ty, raw)?),
            Type::BOOL => Self::Integer(bool::from_sql(ty, raw)?.into()),
            Type::TEXT => Self::Text(String::from_sql(ty, raw)?),
            _ => Self::Bytes(raw.to_vec()),
        })
    }

    fn from_sql_null(_: &Type) -> Result<Self, ConversionError> {
        Ok(Self::Null)
    }

    fn accepts(_: &Type) -> bool {
        true
    }
}

type ConversionError = Box<dyn StdError + Send + Sync>;
type DriverError = tokio_postgres::Error;

async fn within<T>(
    limit: Duration,
    request: impl Future<Output = Result<T, DriverError>>,
) -> Result<T, Cause> {
    timeout(limit, request).await.map_err(|_| Cause::TimedOut)?.map_err(|error| cause(&error))
}

fn cause(error: &DriverError) -> Cause {
    let Some(code) = error.code() else {
        // The driver tells its own kinds of error apart in their text alone.
        let text = error.to_string();
        let says = |word| text.contains(word);
        return if says("TLS") {
            tls_cause(error)
        } else if says("authentication") || says("configuration") {
            Cause::LoginRefused
        } else if error.is_closed() || error.source().is_some_and(|it| it.is::<io::Error>()) {
            Cause::Unreachable
        } else {
            Cause::Other
        };
    };
    match *code {
        SqlState::DISK_FULL => Cause::DiskFull,
        SqlState::READ_ONLY_SQL_TRANSACTION => Cause::ReadOnly,
        SqlState::INSUFFICIENT_PRIVILEGE => Cause::Denied,
        SqlState::INVALID_CATALOG_NAME => Cause::NoDatabase,
        SqlState::QUERY_CANCELED | SqlState::IDLE_IN_TRANSACTION_SESSION_TIMEOUT => Cause::TimedOut,
        SqlState::DATA_CORRUPTED | SqlState::INDEX_CORRUPTED => Cause::Corrupt,
        // The first two characters of a code are its class.
        _ => match code.code().get(..2) {
            Some("08" | "55" | "57") => Cause::Unreachable,
            Some("28") => Cause::LoginRefused,
            Some("53") => Cause::Busy,
            _ => Cause::Other,
        },
    }
}

fn tls_cause(error: &DriverError) -> Cause {
    use rustls::CertificateError::*;
    let Some(source) = error.source() else { return Cause::Tls };
    let inner = source.downcast_ref::<io::Error>().and_then(io::Error::get_ref);
    match inner.and_then(|inner| inner.downcast_ref()) {
        Some(rustls::Error::InvalidCertificate(fault)) => match fault {
            NotValidForName | NotValidForNameContext { .. } => Cause::CertificateName,
            Expired | ExpiredContext { .. } | NotValidYet | NotValidYetContext { .. } => {
                Cause::CertificateExpired
            }
            _ => Cause::CertificateUntrusted,
        },
        None if source.to_string().contains("does not support TLS") => Cause::NoTls,
        _ => Cause::Tls,
    }
}

/// The handshake failed, or `pg_hba.conf` has no line for a connection with TLS.
fn may_work_without_tls(error: &DriverError) -> bool {
    error.code().map_or_else(
        || error.to_string().contains("TLS"),
        |code| *code == SqlState::INVALID_AUTHORIZATION_SPECIFICATION,
    )
}

const SETTINGS: &str = "
    SET statement_timeout = '10s';
    -- A replica that freezes while it is the writer must not hold up the others for long,
    SET idle_in_transaction_session_timeout = '8s';
    -- and one whose host vanishes must lose its locks.
    SET tcp_keepalives_idle = 15; SET tcp_keepalives_interval = 5; SET tcp_keepalives_count = 3;
    SET tcp_user_timeout = '30s';
    -- A commit is on disk before it returns. A stricter setting stays.
    SELECT set_config('synchronous_commit', 'on', false)
    WHERE current_setting('synchronous_commit') = 'off';
";
const CONNECT_TIMEOUT: Duration = Duration::from_secs(5);
/// A little over `statement_timeout`, for a server that does not even say that time is up.
const ANSWER_TIMEOUT: Duration = Duration::from_secs(12);
const BATCH: usize = 256;
