//! Moves a stored device to another computer. The file is a database with that one device in it.

use std::collections::HashMap;
use std::path::Path;

use rusqlite::{Connection, OptionalExtension, params};

use super::data_dir::DataDir;
use super::database::{Store, atomically, query};
use super::error::{Result, StoreFault};
use super::files::replace_file;
use crate::device::DeviceKey;

const SQLITE_HEADER: &[u8] = b"SQLite format 3\0";
/// The rows of these tables refer to a device and to nothing else. Each table is listed with its other columns.
const DEVICE_TABLES: [(&str, &str); 4] = [
    ("history", "time, operator, action, outcome"),
    ("snapshot", "cause, settings"),
    ("average", "result"),
    ("alarm", "alarm"),
];

/// Counts what an import has added for one device.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Imported {
    pub device: DeviceKey,
    pub records: u64,
    /// Counts entries of the history, backups, averages, alarms and recordings.
    pub entries: u64,
}

/// One device has these row ids in the two databases.
#[derive(Clone, Copy)]
struct DeviceIds {
    main: i64,
    other: i64,
}

struct RecordRow {
    id: i64,
    time: Option<i64>,
    place: i64,
    key: Vec<u8>,
}

impl Store {
    pub fn export_device(&self, device: &DeviceKey, path: &Path) -> Result<()> {
        let folder = tempfile::tempdir().map_err(|error| StoreFault::from(error).at(path))?;
        let single = Self::new(DataDir::at(folder.path()));
        self.read(|_| Ok(()))?;
        single.copy_from(&self.path(), std::slice::from_ref(device))?;
        let packed = folder.path().join("device");
        single.read(|db| Ok(db.execute("VACUUM INTO ?1", [packed.to_string_lossy()]).map(drop)?))?;
        replace_file(path, |out| Ok(std::io::copy(&mut std::fs::File::open(&packed)?, out).map(drop)?))
    }

    /// Adds what this database lacks, all of it or none. The file is never changed.
    pub fn import_devices(&self, path: &Path) -> Result<Vec<Imported>> {
        let at_file = |error: std::io::Error| StoreFault::from(error).at(path);
        let folder = tempfile::tempdir().map_err(at_file)?;
        let copy = Self::new(DataDir::at(folder.path()));
        let mut header = [0; SQLITE_HEADER.len()];
        let read = std::io::Read::read_exact(&mut std::fs::File::open(path).map_err(at_file)?, &mut header);
        if read.is_err() || header != SQLITE_HEADER {
            return Err(StoreFault::NoDevice.at(path));
        }
        std::fs::write(copy.path(), std::fs::read(path).map_err(at_file)?).map_err(at_file)?;
        // Opening the copy brings an older file up to date, and refuses a newer one.
        let devices = copy.devices().map_err(|error| error.fault.at(path))?;
        let keys: Vec<DeviceKey> = devices.iter().map(|device| device.identity.key(&device.model)).collect();
        if keys.is_empty() {
            return Err(StoreFault::NoDevice.at(path));
        }
        self.copy_from(&copy.path(), &keys)
    }

    fn copy_from(&self, other: &Path, devices: &[DeviceKey]) -> Result<Vec<Imported>> {
        self.read(|db| {
            db.execute("ATTACH ?1 AS other", [other.to_string_lossy()])?;
            let copied = atomically(db, |db| devices.iter().map(|device| copy_device(db, device)).collect());
            db.execute("DETACH other", [])?;
            copied
        })
    }
}

fn copy_device(db: &Connection, device: &DeviceKey) -> Result<Imported, StoreFault> {
    let key = params![&*device.model, device.tag];
    db.execute(
        "INSERT OR IGNORE INTO main.device (model, tag, identity, facts)
         SELECT model, tag, identity, facts FROM other.device WHERE model = ?1 AND tag = ?2",
        key,
    )?;
    let id_in = |schema: &str| {
        db.query_row(&format!("SELECT id FROM {schema}.device WHERE model = ?1 AND tag = ?2"), key, |row| row.get(0))
    };
    let ids = DeviceIds { main: id_in("main")?, other: id_in("other")? };
    let sql = "INSERT OR IGNORE INTO main.device_label SELECT ?1, name, site FROM other.device_label WHERE device = ?2";
    db.execute(sql, [ids.main, ids.other])?;
    db.execute("INSERT OR IGNORE INTO main.record_facts (facts) SELECT facts FROM other.record_facts", [])?;

    let sql = "SELECT id, name, bookmark FROM other.archive WHERE device = ?1 ORDER BY id";
    let archives: Vec<(i64, String, String)> = query(db, sql, [ids.other], |row| Ok(row.try_into()?))?;
    let mut records = 0;
    for (source, name, bookmark) in archives {
        let sql = "INSERT INTO main.archive (device, name, bookmark) VALUES (?1, ?2, ?3) ON CONFLICT DO UPDATE SET name = ?2 RETURNING id";
        let target = db.query_row(sql, params![ids.main, name, bookmark], |row| row.get(0))?;
        records += merge_records(db, target, source, device)?;
    }

    // The settings that were last seen here already hold the effect of writes that were made elsewhere before.
    let up_to_date = "device = ?1 AND last_entry >= (SELECT coalesce(max(id), 0) FROM main.history WHERE device = ?1)";
    let sql = format!("SELECT 1 FROM main.seen WHERE {up_to_date}");
    let seen = db.query_row(&sql, [ids.main], |_| Ok(())).optional()?;
    let mut entries = copy_recordings(db, ids)?;
    for (table, columns) in DEVICE_TABLES {
        entries += copy_rows(db, table, columns, ids)?;
    }
    if seen.is_some() {
        let sql = "UPDATE main.seen SET last_entry = (SELECT coalesce(max(id), 0) FROM main.history) WHERE device = ?1";
        db.execute(sql, [ids.main])?;
    }
    Ok(Imported { device: device.clone(), records, entries })
}

/// If a row occurs several times, only the copies that this database lacks are added.
fn copy_rows(db: &Connection, table: &str, columns: &str, ids: DeviceIds) -> Result<u64, StoreFault> {
    let numbered = |schema: &str, device: u8| {
        format!(
            "SELECT id, {columns}, row_number() OVER (PARTITION BY {columns} ORDER BY id) AS copy FROM {schema}.{table} WHERE device = ?{device}"
        )
    };
    let ours = numbered("main", 1);
    let theirs = numbered("other", 2);
    let sql = format!(
        "INSERT INTO main.{table} (device, {columns}) SELECT ?1, {columns} FROM ({theirs})
         WHERE ({columns}, copy) NOT IN (SELECT {columns}, copy FROM ({ours})) ORDER BY id"
    );
    Ok(db.execute(&sql, [ids.main, ids.other])? as u64)
}

/// These values identify a recording in another database.
#[derive(PartialEq)]
struct RecordingKey {
    columns: String,
    first_time_ms: Option<i64>,
}

/// A recording that is already here and has grown gets its new rows.
fn copy_recordings(db: &Connection, ids: DeviceIds) -> Result<u64, StoreFault> {
    let listed = |schema: &str, device: i64| -> Result<Vec<(i64, RecordingKey)>, StoreFault> {
        let sql = format!(
            "SELECT id, columns, (SELECT min(time_ms) FROM {schema}.recorded WHERE recording = id) FROM {schema}.recording WHERE device = ?1"
        );
        query(db, &sql, [device], |row| {
            Ok((row.get(0)?, RecordingKey { columns: row.get(1)?, first_time_ms: row.get(2)? }))
        })
    };
    let ours = listed("main", ids.main)?;
    let mut added = 0;
    for (source, mark) in listed("other", ids.other)? {
        let known = ours.iter().find(|(_, own)| *own == mark).map(|(id, _)| *id);
        if known.is_none() {
            let sql = "INSERT INTO main.recording (device, step_ms, columns) SELECT ?1, step_ms, columns FROM other.recording WHERE id = ?2";
            added += db.execute(sql, [ids.main, source])? as u64;
        }
        let sql = "INSERT OR IGNORE INTO main.recorded SELECT ?1, number, time_ms, numbers FROM other.recorded WHERE recording = ?2";
        db.execute(sql, [known.unwrap_or_else(|| db.last_insert_rowid()), source])?;
    }
    Ok(added)
}

fn record_rows(db: &Connection, schema: &str, archive: i64) -> Result<Vec<RecordRow>, StoreFault> {
    let sql = format!("SELECT id, time, place, key FROM {schema}.record WHERE archive = ?1 ORDER BY place, id");
    query(db, &sql, [archive], |row| {
        Ok(RecordRow { id: row.get(0)?, time: row.get(1)?, place: row.get(2)?, key: row.get(3)? })
    })
}

/// Two databases may number one meter's records differently. A record that is added then takes the place of the one
/// before it, and follows that one because its row is newer.
fn merge_records(db: &Connection, target: i64, source: i64, device: &DeviceKey) -> Result<u64, StoreFault> {
    let ours = record_rows(db, "main", target)?;
    let theirs = record_rows(db, "other", source)?;
    let places: HashMap<&[u8], i64> = ours.iter().map(|row| (&row.key[..], row.place)).collect();
    let common: Vec<(&RecordRow, i64)> =
        theirs.iter().filter_map(|row| Some((row, *places.get(&row.key[..])?))).collect();
    let times: std::collections::HashSet<i64> = ours.iter().filter_map(|row| row.time).collect();
    let contradicts = common.is_empty() && theirs.iter().any(|row| row.time.is_some_and(|time| times.contains(&time)));
    if contradicts && device.is_by_name() {
        return Err(StoreFault::NameTaken(device.tag[1..].to_owned()));
    }
    let by_time = ours.iter().chain(&theirs).all(|row| Some(row.place) == row.time);
    let same_numbering =
        ours.is_empty() || by_time || !common.is_empty() && common.iter().all(|(row, place)| row.place == *place);
    let mut previous = match common.first() {
        Some((_, place)) => place - 1,
        None => {
            let start = theirs.iter().find_map(|row| row.time);
            let earlier = ours.iter().rfind(|row| row.time < start).map(|row| row.place);
            earlier.or(ours.first().map(|row| row.place - 1)).unwrap_or(0)
        }
    };
    let mut insert = db.prepare(
        "INSERT INTO main.record (archive, time, place, key, bytes, facts)
         SELECT ?1, time, ?2, key, bytes, (SELECT ours.id FROM main.record_facts AS ours JOIN other.record_facts AS theirs
             ON ours.facts = theirs.facts WHERE theirs.id = record.facts)
         FROM other.record AS record WHERE id = ?3",
    )?;
    let mut added = 0;
    for row in &theirs {
        match places.get(&row.key[..]) {
            Some(place) => previous = *place,
            None => {
                added += insert.execute([target, if same_numbering { row.place } else { previous }, row.id])? as u64
            }
        }
    }
    Ok(added)
}
