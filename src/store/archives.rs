//! Archive records, and where each download stopped.

use chrono::NaiveDateTime;
use rusqlite::{OptionalExtension, params};

use super::database::{seconds, time_from};
use super::devices::remember;
use super::{Period, Result, Store};
use crate::device::{Batch, Device, DeviceKey};

pub(super) const SCHEMA: &str = "
    CREATE TABLE archive (
        id INTEGER PRIMARY KEY,
        device INTEGER NOT NULL REFERENCES device,
        name TEXT NOT NULL,
        bookmark TEXT NOT NULL,
        UNIQUE (device, name)
    );
    CREATE TABLE record (
        id INTEGER PRIMARY KEY,
        archive INTEGER NOT NULL REFERENCES archive,
        time INTEGER,
        place INTEGER NOT NULL,
        key BLOB NOT NULL,
        bytes BLOB NOT NULL,
        UNIQUE (archive, key)
    );
    CREATE INDEX record_order ON record (archive, place);";

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct StoredRecord {
    pub time: Option<NaiveDateTime>,
    pub bytes: Vec<u8>,
}

impl Store {
    pub fn bookmark(&self, device: &DeviceKey, archive: &str) -> Result<Option<String>> {
        let sql = "SELECT bookmark FROM archive JOIN device ON device.id = device WHERE model = ?1 AND tag = ?2 AND name = ?3";
        self.read(|db| {
            Ok(db.query_row(sql, params![&*device.model, device.tag, archive], |row| row.get(0)).optional()?)
        })
    }

    /// Returns how many of the records were new or had changed.
    pub fn keep(&self, device: &Device, archive: &str, batch: &Batch) -> Result<u64> {
        self.write(|db| {
            let mut mark = db.prepare_cached(
                "INSERT INTO archive (device, name, bookmark) VALUES (?1, ?2, ?3) ON CONFLICT DO UPDATE SET bookmark = ?3 RETURNING id",
            )?;
            let archive: i64 = mark.query_row(params![remember(db, device)?, archive, batch.bookmark], |row| row.get(0))?;
            let mut insert = db.prepare_cached(
                "INSERT INTO record (archive, time, place, key, bytes) VALUES (?1, ?2, ?3, ?4, ?5)
                 ON CONFLICT DO UPDATE SET time = ?2, bytes = ?5 WHERE bytes != ?5",
            )?;
            let mut changed = 0;
            for record in &batch.records {
                changed += insert.execute(params![archive, record.time.map(seconds), record.order, record.key, record.bytes])? as u64;
            }
            Ok(changed)
        })
    }

    /// Oldest first. Records with no time are in only a period that is open at both ends.
    pub fn records(&self, device: &DeviceKey, archive: &str, period: Period) -> Result<Vec<StoredRecord>> {
        self.read(|db| {
            let mut query = db.prepare(
                "SELECT time, bytes FROM record
                 WHERE archive = (SELECT archive.id FROM archive JOIN device ON device.id = device WHERE model = ?1 AND tag = ?2 AND name = ?3)
                   AND (?4 IS NULL OR time >= ?4) AND (?5 IS NULL OR time <= ?5)
                 ORDER BY place, id",
            )?;
            let bounds = params![&*device.model, device.tag, archive, period.from.map(seconds), period.to.map(seconds)];
            let record = |row: &rusqlite::Row| Ok(StoredRecord { time: row.get::<_, Option<i64>>(0)?.map(time_from), bytes: row.get(1)? });
            query.query_and_then(bounds, record)?.collect()
        })
    }
}
