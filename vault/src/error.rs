//! What can go wrong, in words that are safe to log.
//!
//! A database's own error text can quote rows and connection strings, so it is never kept: it is
//! sorted into a [`Cause`] and dropped.

use std::io;

/// The result of a vault operation.
pub type Result<T, E = Error> = std::result::Result<T, E>;

/// Why a vault operation failed. Never holds a record's content, a key or a database password.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The master key or passphrase is not the one that the vault is locked with.
    #[error("the master key or passphrase does not open this vault")]
    WrongKey,
    /// Another process called [`rekey_root`](crate::Vault::rekey_root).
    #[error("the vault's root key was replaced: restart with the new master key or passphrase")]
    RootReplaced,
    /// Something stored failed authentication.
    #[error("the {kind} record {id:?} is damaged, or was altered outside Culvert")]
    Damaged {
        /// The record's kind, or `vault` for the vault's own state.
        kind: String,
        /// The record's id.
        id: String,
    },
    /// A record to insert exists, or one to update or delete is not at the stated version.
    #[error("the record already exists, or has changed since it was read")]
    Conflict,
    /// The store cannot be used now. A write that fails this way may still have been applied.
    #[error("the vault is unavailable: {0}")]
    Unavailable(Cause),
    /// A later release wrote the vault or the record.
    #[error("the vault has format {found} and this release reads up to {supported}: upgrade")]
    NewerFormat {
        /// The stored format version.
        found: u32,
        /// The latest version that this release reads.
        supported: u32,
    },
    /// There is no vault to open.
    #[error("there is no vault at this location")]
    NoVault,
    /// A copy would overwrite a vault.
    #[error("the destination already holds a vault")]
    AlreadyExists,
    /// An argument cannot be used. The text says why without quoting it.
    #[error("{0}")]
    Invalid(&'static str),
    /// A record is whole, but is under a tenant's key that cannot be used now.
    #[error("the tenant's key {key} cannot be used: {fault}")]
    KeyUnavailable {
        /// The key's [id](crate::TenantKey::id).
        key: String,
        /// Why.
        fault: KeyFault,
    },
    /// The key service of the master key, or of a key that is being set, failed.
    #[error("{0}")]
    KeyService(KeyFault),
    /// A key that is being set would be reached with the operator's credentials, and is in use.
    #[error("this key is already another tenant's, or holds the master key")]
    KeyTaken,
    /// The master key is in a key service, and what was given does not lead there.
    #[error("the vault's master key is in a key service, at {uri:?}")]
    HeldElsewhere {
        /// The URI that it was set with.
        uri: String,
        /// What came of the URI that was given, if one was.
        #[source]
        fault: Option<KeyFault>,
    },
    /// A key service was given for a vault whose master key is in none.
    #[error("the vault opens with a master key or passphrase, and not through a key service")]
    NotHeld,
}

/// Why a key that is held elsewhere cannot be used. The text is a constant, never the service's own.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum KeyFault {
    /// The service said no, or cannot be asked as things are set up.
    #[error("{0}")]
    Refused(&'static str),
    /// The service gave no usable answer.
    #[error("the key service cannot be reached: {0}")]
    Unreachable(&'static str),
    /// The vault's own record of the key is gone or damaged.
    #[error("the vault's record of it is missing or damaged")]
    NoRecord,
}

impl Error {
    pub(crate) fn damaged(kind: &str, id: &str) -> Self {
        Self::Damaged { kind: kind.to_owned(), id: id.to_owned() }
    }
}

impl From<Cause> for Error {
    fn from(cause: Cause) -> Self {
        Self::Unavailable(cause)
    }
}

/// Why the store is unavailable.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
#[allow(missing_docs, reason = "each message is the documentation")]
pub enum Cause {
    #[error("the database cannot be reached")]
    Unreachable,
    #[error("the database did not answer in time")]
    TimedOut,
    #[error("the database is too busy")]
    Busy,
    #[error("the database refused the user name or password")]
    LoginRefused,
    #[error("the database named in the URL does not exist")]
    NoDatabase,
    #[error("TLS to the database failed: check sslmode, sslrootcert and the server's certificate")]
    Tls,
    #[error("permission to use the data directory or the database was denied")]
    Denied,
    #[error("the disk is full")]
    DiskFull,
    #[error("the store is read-only")]
    ReadOnly,
    #[error("the data directory cannot be read or written")]
    Io,
    #[error("the database is corrupt, or is not a vault")]
    Corrupt,
    #[error("the database reported an unexpected error")]
    Other,
    #[error("the database does not offer TLS, which sslmode demands")]
    NoTls,
    #[error("the database's certificate is not in sslrootcert, nor issued by an authority there")]
    CertificateUntrusted,
    #[error("the database's certificate is not for the host name in the URL")]
    CertificateName,
    #[error("the database's certificate has expired, or is not valid yet")]
    CertificateExpired,
}

impl Cause {
    pub(crate) fn of_file(error: io::Error) -> Self {
        match error.kind() {
            io::ErrorKind::StorageFull | io::ErrorKind::QuotaExceeded => Self::DiskFull,
            io::ErrorKind::ReadOnlyFilesystem => Self::ReadOnly,
            io::ErrorKind::PermissionDenied => Self::Denied,
            _ => Self::Io,
        }
    }
}

/// Waits for a task of ours. It fails only by a bug or because the runtime is shutting down.
pub(crate) async fn joined<T>(task: tokio::task::JoinHandle<Result<T>>) -> Result<T> {
    task.await.map_err(|_| Cause::Other)?
}
