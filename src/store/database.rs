//! Reads and writes the database. Several threads and several copies of the program may have it open at once.

use std::cell::OnceCell;
use std::collections::BTreeMap;
use std::path::PathBuf;
use std::sync::{Arc, Mutex, PoisonError};

use chrono::{DateTime, NaiveDateTime};
use rusqlite::{Connection, Transaction, TransactionBehavior};
use serde::Serialize;
use serde::de::DeserializeOwned;

use super::{DataDir, Fault, Result};

/// Each clone has a connection of its own, opened when it is first needed.
pub struct Store {
    pub data_dir: DataDir,
    connection: OnceCell<Connection>,
}

impl Clone for Store {
    fn clone(&self) -> Self {
        Self::new(self.data_dir.clone())
    }
}

impl Store {
    pub fn new(data_dir: DataDir) -> Self {
        Self { data_dir, connection: OnceCell::new() }
    }

    pub fn path(&self) -> PathBuf {
        self.data_dir.data().join("meterbench.sqlite")
    }

    pub(super) fn read<T>(&self, work: impl FnOnce(&Connection) -> Result<T, Fault>) -> Result<T> {
        let run = || match self.connection.get() {
            Some(connection) => work(connection),
            None => self.open().and_then(|opened| work(self.connection.get_or_init(|| opened))),
        };
        run().map_err(|fault| fault.at(&self.path()))
    }

    /// Runs `work` in one transaction.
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

    /// Works as [`Self::write`], but the change is on the disk when this returns, so a power failure cannot lose it.
    pub(super) fn write_durably<T>(&self, work: impl FnOnce(&Connection) -> Result<T, Fault>) -> Result<T> {
        self.read(|connection| {
            let usual: u8 = connection.pragma_query_value(None, "synchronous", |row| row.get(0))?;
            connection.pragma_update(None, "synchronous", "FULL")?;
            let result = self.in_turn(|| atomically(connection, work));
            _ = connection.pragma_update(None, "synchronous", usual);
            result
        })
    }
}

pub(super) fn atomically<T>(
    connection: &Connection,
    work: impl FnOnce(&Connection) -> Result<T, Fault>,
) -> Result<T, Fault> {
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

/// Serializes a structured value as the text of one column.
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
