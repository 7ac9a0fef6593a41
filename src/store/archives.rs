//! Stores archive records, and where each download stopped.

use std::collections::{BTreeMap, HashMap};
use std::sync::Arc;

use chrono::NaiveDateTime;
use rusqlite::{Connection, params};

use super::database::{id_at, key_at, query, ron_at, seconds, time_at, to_column};
use super::devices::upsert_device;
use super::{Period, Result, Store, StoreFault};
use crate::device::{Batch, Device, DeviceKey, Record};
use crate::profile::{Facts, Id};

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

/// Each record keeps the device's facts of the time when it was stored, since its units may depend on them.
pub(super) const RECORD_FACTS: &str = "
    CREATE TABLE record_facts (id INTEGER PRIMARY KEY, facts TEXT NOT NULL UNIQUE);
    ALTER TABLE record ADD COLUMN facts INTEGER REFERENCES record_facts;
    INSERT INTO record_facts (facts) SELECT DISTINCT facts FROM device;
    UPDATE record SET facts = (
        SELECT record_facts.id FROM archive
        JOIN device ON device.id = archive.device JOIN record_facts ON record_facts.facts = device.facts
        WHERE archive.id = record.archive
    );";

/// Version 1 ordered intervals by their time. Where it read a ring from its oldest record on, the row's id is the true
/// order.
pub(super) const ORDER_OF_WRITING: &str = r#"
    UPDATE record SET place = id WHERE archive IN (
        SELECT id FROM archive WHERE bookmark LIKE '{"slot":%' OR bookmark LIKE '{"resets":%' AND name != 'events'
    );"#;

const OF_ARCHIVE: &str = "archive = (SELECT archive.id FROM archive JOIN device ON device.id = device WHERE model = ?1 AND tag = ?2 AND name = ?3)";

/// Says how much of one archive is stored.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct ArchiveSummary {
    pub name: Id,
    pub records: u64,
    pub earliest: Option<NaiveDateTime>,
    pub latest: Option<NaiveDateTime>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct StoredRecord {
    pub time: Option<NaiveDateTime>,
    pub bytes: Vec<u8>,
    /// The device had these facts when the record was stored. Records with equal facts share one allocation.
    pub facts: Arc<Facts>,
}

impl Store {
    pub fn checkpoint(&self, device: &DeviceKey, archive: &str) -> Result<Option<String>> {
        let sql = "SELECT bookmark FROM archive JOIN device ON device.id = device WHERE model = ?1 AND tag = ?2 AND name = ?3";
        self.query_one(sql, params![&*device.model, device.tag, archive], |row| Ok(row.get(0)?))
    }

    /// Returns how many of the records were new or had changed.
    pub fn keep(&self, device: &Device, archive: &str, batch: &Batch) -> Result<u64> {
        self.write(|db| {
            let mut mark = db.prepare_cached(
                "INSERT INTO archive (device, name, bookmark) VALUES (?1, ?2, ?3) ON CONFLICT DO UPDATE SET bookmark = ?3 RETURNING id",
            )?;
            let archive: i64 = mark.query_row(params![upsert_device(db, device)?, archive, batch.checkpoint], |row| row.get(0))?;
            let facts = facts_row(db, &to_column(&device.profile.facts)?)?;
            let mut insert = db.prepare_cached(
                "INSERT INTO record (archive, time, place, key, bytes, facts) VALUES (?1, ?2, ?3, ?4, ?5, ?6)
                 ON CONFLICT DO UPDATE SET time = ?2, bytes = ?5 WHERE bytes != ?5",
            )?;
            let mut reorder = db.prepare_cached("UPDATE record SET place = ?3 WHERE archive = ?1 AND key = ?2 AND place != ?3")?;
            let mut changed = 0;
            for record in &batch.records {
                changed += insert.execute(params![archive, record.time.map(seconds), record.order, record.key, record.bytes, facts])? as u64;
                reorder.execute(params![archive, record.key, record.order])?;
            }
            Ok(changed)
        })
    }

    /// Returns the `order` of the record with this key, if it is stored.
    pub fn order_of(&self, device: &DeviceKey, archive: &str, key: &[u8]) -> Result<Option<i64>> {
        let sql = format!("SELECT place FROM record WHERE {OF_ARCHIVE} AND key = ?4");
        self.query_one(&sql, params![&*device.model, device.tag, archive, key], |row| Ok(row.get(0)?))
    }

    /// Counts the records that were written before the one with this `order`.
    pub fn count_before(&self, device: &DeviceKey, archive: &str, order: i64) -> Result<usize> {
        let sql = format!("SELECT count(*) FROM record WHERE {OF_ARCHIVE} AND place < ?4");
        let params = params![&*device.model, device.tag, archive, order];
        self.read(|db| Ok(db.query_row(&sql, params, |row| row.get::<_, i64>(0))? as usize))
    }

    /// Returns all records in the order of writing, as the engine gave them.
    pub fn keyed_records(&self, device: &DeviceKey, archive: &str) -> Result<Vec<Record>> {
        let sql = format!("SELECT time, place, key, bytes FROM record WHERE {OF_ARCHIVE} ORDER BY place, id");
        self.query(&sql, params![&*device.model, device.tag, archive], |row| {
            Ok(Record { time: time_at(row, 0)?, order: row.get(1)?, key: row.get(2)?, bytes: row.get(3)? })
        })
    }

    pub fn archive_summaries(&self, device: &DeviceKey) -> Result<Vec<ArchiveSummary>> {
        let sql = "SELECT name, count(record.id), min(time), max(time) FROM archive JOIN device ON device.id = device
                   LEFT JOIN record ON record.archive = archive.id WHERE model = ?1 AND tag = ?2 GROUP BY archive.id";
        self.query(sql, params![&*device.model, device.tag], |row| {
            let records = row.get::<_, i64>(1)? as u64;
            Ok(ArchiveSummary { name: id_at(row, 0)?, records, earliest: time_at(row, 2)?, latest: time_at(row, 3)? })
        })
    }

    /// Returns the latest time of any stored record of each device, in the archives that `counts` accepts.
    pub fn newest_record_times(
        &self,
        counts: impl Fn(&DeviceKey, &str) -> bool,
    ) -> Result<BTreeMap<DeviceKey, NaiveDateTime>> {
        let sql = "SELECT model, tag, name, (SELECT max(time) FROM record WHERE record.archive = archive.id)
                   FROM archive JOIN device ON device.id = archive.device";
        let mut newest = BTreeMap::new();
        for (key, archive, time) in
            self.query(sql, [], |row| Ok((key_at(row, 0)?, id_at(row, 2)?, time_at(row, 3)?)))?
        {
            if let Some(time) = time.filter(|_| counts(&key, &archive)) {
                let known = newest.entry(key).or_insert(time);
                *known = time.max(*known);
            }
        }
        Ok(newest)
    }

    /// Returns the records in the order of writing. Those with no time are included only if both ends are open.
    pub fn records(&self, device: &DeviceKey, archive: &str, period: Period) -> Result<Vec<StoredRecord>> {
        let sql = format!(
            "SELECT time, bytes, facts FROM record
             WHERE {OF_ARCHIVE} AND (?4 IS NULL OR time >= ?4) AND (?5 IS NULL OR time <= ?5) ORDER BY place, id"
        );
        let bounds = params![&*device.model, device.tag, archive, period.from.map(seconds), period.to.map(seconds)];
        let mut known_facts = HashMap::new();
        self.read(|db| {
            query(db, &sql, bounds, |row| {
                let facts = shared_facts(db, &mut known_facts, row.get(2)?)?;
                Ok(StoredRecord { time: time_at(row, 0)?, bytes: row.get(1)?, facts })
            })
        })
    }
}

fn facts_row(db: &Connection, facts: &str) -> Result<i64, StoreFault> {
    let sql = "INSERT INTO record_facts (facts) VALUES (?1) ON CONFLICT DO UPDATE SET facts = ?1 RETURNING id";
    Ok(db.prepare_cached(sql)?.query_row([facts], |row| row.get(0))?)
}

fn shared_facts(db: &Connection, known: &mut HashMap<i64, Arc<Facts>>, id: i64) -> Result<Arc<Facts>, StoreFault> {
    if let Some(facts) = known.get(&id) {
        return Ok(facts.clone());
    }
    let facts: Arc<Facts> =
        db.query_row_and_then("SELECT facts FROM record_facts WHERE id = ?1", [id], |row| ron_at(row, 0))?;
    known.insert(id, facts.clone());
    Ok(facts)
}
