//! Defines the errors of files and of the database.

use std::io;
use std::path::{Path, PathBuf};

use rusqlite::ErrorCode;

use crate::profile::{Id, SourceError};

/// This is more than forty times the largest shipped profile.
pub const MAX_FILE_BYTES: u64 = 4 << 20;

/// Windows gives these two codes for a file that another program has open.
const SHARING_VIOLATION: i32 = 32;
const LOCK_VIOLATION: i32 = 33;

pub type Result<T, E = StoreError> = std::result::Result<T, E>;

#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{path}: {fault:?}")]
pub struct StoreError {
    pub path: PathBuf,
    pub fault: StoreFault,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum StoreFault {
    Missing,
    /// The path names a folder where a file was expected.
    Folder,
    Forbidden,
    /// Another program, such as Excel or an antivirus, has the file open.
    InUse,
    DiskFull,
    TooLarge,
    NotText,
    /// Another program holds the database for longer than we wait.
    Locked,
    Damaged,
    Source(SourceError),
    /// A user's profile has the id of one that is already known.
    IdTaken(Id),
    /// A project names a model for which there is no profile.
    UnknownModel(Id),
    /// A project has more lines or devices than it may.
    Crowded,
    /// A file that was to be imported is not an export of a stored device.
    NoDevice,
    /// Another meter with no serial number is stored under this name.
    NameTaken(String),
    /// This is the operating system's message, which is not translated.
    Other(String),
}

impl StoreFault {
    pub fn at(self, path: &Path) -> StoreError {
        StoreError { path: path.to_owned(), fault: self }
    }
}

impl From<io::Error> for StoreFault {
    fn from(error: io::Error) -> Self {
        match error.kind() {
            _ if cfg!(windows) && matches!(error.raw_os_error(), Some(SHARING_VIOLATION | LOCK_VIOLATION)) => {
                Self::InUse
            }
            io::ErrorKind::NotFound => Self::Missing,
            io::ErrorKind::IsADirectory => Self::Folder,
            io::ErrorKind::PermissionDenied | io::ErrorKind::ReadOnlyFilesystem => Self::Forbidden,
            io::ErrorKind::StorageFull | io::ErrorKind::QuotaExceeded | io::ErrorKind::FileTooLarge => Self::DiskFull,
            _ => Self::Other(error.to_string()),
        }
    }
}

impl From<rusqlite::Error> for StoreFault {
    fn from(error: rusqlite::Error) -> Self {
        match error.sqlite_error_code() {
            Some(ErrorCode::DatabaseBusy | ErrorCode::DatabaseLocked) => Self::Locked,
            Some(ErrorCode::DatabaseCorrupt | ErrorCode::NotADatabase) => Self::Damaged,
            Some(ErrorCode::DiskFull) => Self::DiskFull,
            Some(ErrorCode::ReadOnly | ErrorCode::PermissionDenied | ErrorCode::CannotOpen) => Self::Forbidden,
            _ => Self::Other(error.to_string()),
        }
    }
}

impl From<SourceError> for StoreFault {
    fn from(error: SourceError) -> Self {
        Self::Source(error)
    }
}
