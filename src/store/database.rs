//! Reads and writes the database. Several threads and several copies of the program may have it open at once.

use std::cell::OnceCell;
use std::collections::BTreeMap;
use std::path::PathBuf;
use std::sync::{Arc, Mutex, PoisonError};

use chrono::{DateTime, NaiveDateTime};
use rusqlite::{Connection, Params, Row, Transaction, TransactionBehavior};
use serde::Serialize;
use serde::de::DeserializeOwned;

use super::{DataDir, Result, StoreFault};
use crate::device::DeviceKey;
use crate::profile::Id;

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

    pub(super) fn read<T>(&self, work: impl FnOnce(&Connection) -> Result<T, StoreFault>) -> Result<T> {
        let run = || match self.connection.get() {
            Some(connection) => work(connection),
            None => self.open().and_then(|opened| work(self.connection.get_or_init(|| opened))),
        };
        run().map_err(|fault| fault.at(&self.path()))
    }

    pub(super) fn query<T>(&self, sql: &str, params: impl Params, convert: impl FromRow<T>) -> Result<Vec<T>> {
        self.read(|db| query(db, sql, params, convert))
    }

    /// Runs a query that finds at most one row.
    pub(super) fn query_one<T>(&self, sql: &str, params: impl Params, convert: impl FromRow<T>) -> Result<Option<T>> {
        Ok(self.query(sql, params, convert)?.pop())
    }

    pub(super) fn execute(&self, sql: &str, params: impl Params) -> Result<()> {
        self.write(|db| Ok(db.execute(sql, params).map(drop)?))
    }

    /// Runs `work` in one transaction.
    pub(super) fn write<T>(&self, work: impl FnOnce(&Connection) -> Result<T, StoreFault>) -> Result<T> {
        self.read(|connection| self.queued(|| atomically(connection, work)))
    }

    /// SQLite makes a waiting writer poll, and among hundreds of lines some would never get their turn.
    /// So the threads of this program queue here, and SQLite's own wait is only for other programs.
    fn queued<T>(&self, write: impl FnOnce() -> T) -> T {
        static QUEUES: Mutex<BTreeMap<PathBuf, Arc<Mutex<()>>>> = Mutex::new(BTreeMap::new());
        let queue = QUEUES.lock().unwrap_or_else(PoisonError::into_inner).entry(self.path()).or_default().clone();
        let _turn = queue.lock().unwrap_or_else(PoisonError::into_inner);
        write()
    }

    /// Works as [`Self::write`], but the change is on the disk when this returns, so a power failure cannot lose it.
    pub(super) fn write_durably<T>(&self, work: impl FnOnce(&Connection) -> Result<T, StoreFault>) -> Result<T> {
        self.read(|connection| {
            let usual: u8 = connection.pragma_query_value(None, "synchronous", |row| row.get(0))?;
            connection.pragma_update(None, "synchronous", "FULL")?;
            let result = self.queued(|| atomically(connection, work));
            _ = connection.pragma_update(None, "synchronous", usual);
            result
        })
    }
}

/// Converts one row of a query's result.
pub(super) trait FromRow<T>: FnMut(&Row) -> Result<T, StoreFault> {}

impl<T, F: FnMut(&Row) -> Result<T, StoreFault>> FromRow<T> for F {}

pub(super) fn query<T>(
    db: &Connection,
    sql: &str,
    params: impl Params,
    convert: impl FromRow<T>,
) -> Result<Vec<T>, StoreFault> {
    db.prepare_cached(sql)?.query_and_then(params, convert)?.collect()
}

pub(super) fn atomically<T>(
    connection: &Connection,
    work: impl FnOnce(&Connection) -> Result<T, StoreFault>,
) -> Result<T, StoreFault> {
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

pub(super) fn time_at(row: &Row, column: usize) -> Result<Option<NaiveDateTime>, StoreFault> {
    Ok(row.get::<_, Option<i64>>(column)?.map(time_from))
}

pub(super) fn id_at(row: &Row, column: usize) -> Result<Id, StoreFault> {
    Ok(row.get::<_, String>(column)?.as_str().into())
}

/// Reads the model from this column, and the tag from the next.
pub(super) fn key_at(row: &Row, column: usize) -> Result<DeviceKey, StoreFault> {
    Ok(DeviceKey { model: id_at(row, column)?, tag: row.get(column + 1)? })
}

/// Serializes a structured value as the text of one column.
pub(super) fn to_column(value: &impl Serialize) -> Result<String, StoreFault> {
    ron::to_string(value).map_err(|error| StoreFault::Other(error.to_string()))
}

/// Reads what [`to_column`] wrote.
pub(super) fn ron_at<T: DeserializeOwned>(row: &Row, column: usize) -> Result<T, StoreFault> {
    ron::from_str(&row.get::<_, String>(column)?).map_err(|_| StoreFault::Damaged)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_durable_write_is_synced_and_leaves_the_others_fast() {
        const NORMAL: u8 = 1;
        const FULL: u8 = 2;
        let folder = tempfile::tempdir().unwrap();
        let store = Store::new(DataDir::at(folder.path()));
        let level = |db: &Connection| Ok(db.pragma_query_value(None, "synchronous", |row| row.get::<_, u8>(0))?);
        assert_eq!(store.write_durably(level), Ok(FULL));
        assert_eq!(store.write(level), Ok(NORMAL));
    }
}
