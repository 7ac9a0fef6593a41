//! Opening the database. Several threads and several copies of the program may have it open at once.

use std::cell::OnceCell;
use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, PoisonError};
use std::time::{Duration, Instant};

use chrono::{DateTime, NaiveDateTime};
use rusqlite::{Connection, Transaction, TransactionBehavior};
use serde::Serialize;
use serde::de::DeserializeOwned;

use super::{DataDir, Fault, Result};
use crate::profile::SourceError;

/// Step `n` takes a database from version `n` to `n + 1`. A released step never changes.
const MIGRATIONS: [&[&str]; 2] = [
    &[
        super::devices::SCHEMA,
        super::archives::SCHEMA,
        super::history::SCHEMA,
        super::snapshots::SCHEMA,
        super::measuring::SCHEMA,
        super::verification::SCHEMA,
    ],
    &[
        // These make version 2.
        super::archives::RECORD_FACTS,
        super::device_labels::SCHEMA,
        super::archives::ORDER_OF_WRITING,
        super::measuring::ALARMS_SCHEMA,
    ],
];
const LOCK_WAIT: Duration = Duration::from_secs(10);

/// Each clone has a connection of its own, opened when it is first needed.
pub struct Store {
    pub home: DataDir,
    connection: OnceCell<Connection>,
}

impl Clone for Store {
    fn clone(&self) -> Self {
        Self::new(self.home.clone())
    }
}

impl Store {
    pub fn new(home: DataDir) -> Self {
        Self { home, connection: OnceCell::new() }
    }

    pub fn path(&self) -> PathBuf {
        self.home.data().join("meterbench.sqlite")
    }

    pub(super) fn read<T>(&self, work: impl FnOnce(&Connection) -> Result<T, Fault>) -> Result<T> {
        let run = || match self.connection.get() {
            Some(connection) => work(connection),
            None => self.open().and_then(|opened| work(self.connection.get_or_init(|| opened))),
        };
        run().map_err(|fault| fault.at(&self.path()))
    }

    /// All of `work` is kept, or none of it.
    pub(super) fn write<T>(&self, work: impl FnOnce(&Connection) -> Result<T, Fault>) -> Result<T> {
        self.read(|connection| self.in_turn(|| atomically(connection, work)))
    }

    /// SQLite makes a waiting writer poll, and among hundreds of lines some would never get their turn.
    /// So the threads of this program queue here, and SQLite's own wait is only for other programs.
    fn in_turn<T>(&self, write: impl FnOnce() -> T) -> T {
        static QUEUES: Mutex<BTreeMap<PathBuf, Arc<Mutex<()>>>> = Mutex::new(BTreeMap::new());
        let queue = QUEUES.lock().unwrap_or_else(PoisonError::into_inner).entry(self.path()).or_default().clone();
        let _turn = queue.lock().unwrap_or_else(PoisonError::into_inner);
        write()
    }

    /// As [`Self::write`], and the change is on the disk when this returns, so a power failure cannot take it.
    pub(super) fn write_durably<T>(&self, work: impl FnOnce(&Connection) -> Result<T, Fault>) -> Result<T> {
        self.read(|connection| {
            let usual: u8 = connection.pragma_query_value(None, "synchronous", |row| row.get(0))?;
            connection.pragma_update(None, "synchronous", "FULL")?;
            let result = self.in_turn(|| atomically(connection, work));
            _ = connection.pragma_update(None, "synchronous", usual);
            result
        })
    }

    fn open(&self) -> Result<Connection, Fault> {
        std::fs::create_dir_all(self.home.data())?;
        let connection = Connection::open(self.path())?;
        connection.busy_timeout(LOCK_WAIT)?;
        // Before anything is changed, so that a newer database is left untouched.
        let outdated = !pending(&connection)?.is_empty();
        // A write-ahead log needs memory that all its users share, and computers on a network have none.
        let remote = std::fs::canonicalize(self.home.data()).is_ok_and(|folder| is_network_path(&folder));
        let (journal, synchronous) = if remote { ("DELETE", "FULL") } else { ("WAL", "NORMAL") };
        // SQLite does not wait for another program while it changes the journal mode.
        let started = Instant::now();
        while let Err(fault) = connection.pragma_update(None, "journal_mode", journal).map_err(Fault::from) {
            if fault != Fault::Locked || started.elapsed() > LOCK_WAIT {
                return Err(fault);
            }
            std::thread::sleep(Duration::from_millis(10));
        }
        connection.pragma_update(None, "synchronous", synchronous)?;
        connection.pragma_update(None, "foreign_keys", true)?;
        if outdated {
            atomically(&connection, |connection| {
                for sql in pending(connection)?.iter().copied().flatten() {
                    connection.execute_batch(sql)?;
                }
                Ok(connection.pragma_update(None, "user_version", MIGRATIONS.len() as u32)?)
            })?;
        }
        Ok(connection)
    }
}

/// Takes a canonical path, in which Windows has replaced the letter of a mapped drive by the name of its share.
fn is_network_path(path: &Path) -> bool {
    path.to_string_lossy().starts_with(r"\\?\UNC\")
}

fn pending(connection: &Connection) -> Result<&'static [&'static [&'static str]], Fault> {
    let found: u32 = connection.pragma_query_value(None, "user_version", |row| row.get(0))?;
    MIGRATIONS.get(found as usize..).ok_or(SourceError::Newer { found, known: MIGRATIONS.len() as u32 }.into())
}

fn atomically<T>(connection: &Connection, work: impl FnOnce(&Connection) -> Result<T, Fault>) -> Result<T, Fault> {
    let transaction = Transaction::new_unchecked(connection, TransactionBehavior::Immediate)?;
    let result = work(&transaction)?;
    transaction.commit()?;
    Ok(result)
}

/// Times are stored as wall-clock seconds from 1970, with no zone.
pub(super) fn seconds(time: NaiveDateTime) -> i64 {
    time.and_utc().timestamp()
}

pub(super) fn time_from(seconds: i64) -> NaiveDateTime {
    DateTime::from_timestamp(seconds, 0).unwrap_or_default().naive_utc()
}

/// A structured value as the text of one column.
pub(super) fn to_column(value: &impl Serialize) -> Result<String, Fault> {
    ron::to_string(value).map_err(|error| Fault::Other(error.to_string()))
}

pub(super) fn from_column<T: DeserializeOwned>(text: &str) -> Result<T, Fault> {
    ron::from_str(text).map_err(|_| Fault::Damaged)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_share_is_told_from_a_local_disk() {
        assert!(is_network_path(Path::new(r"\\?\UNC\server\tools\meterbench-data")));
        assert!(!is_network_path(Path::new(r"\\?\C:\tools\meterbench-data")));
    }

    #[test]
    fn a_durable_write_is_synced_and_leaves_the_others_fast() {
        const NORMAL: u8 = 1;
        const FULL: u8 = 2;
        let folder = tempfile::tempdir().unwrap();
        let store = Store::new(DataDir::new(Some(folder.path().into()), false));
        let level = |db: &Connection| Ok(db.pragma_query_value(None, "synchronous", |row| row.get::<_, u8>(0))?);
        assert_eq!(store.write_durably(level), Ok(FULL));
        assert_eq!(store.write(level), Ok(NORMAL));
    }
}
