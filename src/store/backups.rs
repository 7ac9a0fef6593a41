//! Stores settings automatically: backups, and what each device held when it was last seen.

use rusqlite::{Connection, OptionalExtension, Row, params};
use serde::{Deserialize, Serialize};

use super::database::{ron_at, to_column};
use super::devices::upsert_device;
use super::settings::Settings;
use super::{EntryId, Result, Store, StoreFault};
use crate::device::{Device, DeviceKey};

pub(super) const SCHEMA: &str = "
    CREATE TABLE snapshot (
        id INTEGER PRIMARY KEY,
        device INTEGER NOT NULL REFERENCES device,
        cause TEXT NOT NULL,
        settings TEXT NOT NULL
    );
    CREATE INDEX snapshot_of_device ON snapshot (device);
    CREATE TABLE seen (
        device INTEGER PRIMARY KEY REFERENCES device,
        settings TEXT NOT NULL,
        last_entry INTEGER NOT NULL
    );";

#[derive(Clone, Copy, Debug, Deserialize, Serialize, PartialEq, Eq)]
pub enum BackupReason {
    BeforeWrite,
    /// The device held these settings before someone else changed them.
    BeforeOthers,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Backup {
    pub number: i64,
    pub cause: BackupReason,
    pub settings: Settings,
}

pub struct LastSeenSettings {
    pub settings: Settings,
    /// This was the history's newest entry at that moment.
    pub last_entry: EntryId,
}

const OF_DEVICE: &str = "JOIN device ON device.id = device WHERE (?1 IS NULL OR model = ?1 AND tag = ?2)";

impl Store {
    /// Nothing is added if the device's newest backup holds the same values.
    pub fn keep_backup(&self, device: &Device, cause: BackupReason, settings: &Settings) -> Result<()> {
        self.write_durably(|db| {
            let device = upsert_device(db, device)?;
            let sql = "SELECT settings FROM snapshot WHERE device = ?1 ORDER BY id DESC LIMIT 1";
            let newest: Option<String> = db.query_row(sql, [device], |row| row.get(0)).optional()?;
            if newest.and_then(|text| Settings::parse(&text).ok()).is_none_or(|old| old.values != settings.values) {
                let sql = "INSERT INTO snapshot (device, cause, settings) VALUES (?1, ?2, ?3)";
                db.execute(sql, params![device, to_column(&cause)?, settings.text(&[])?])?;
            }
            insert_seen(db, "IGNORE", device, settings)
        })
    }

    /// Returns the backups of one device or of all, newest first.
    pub fn backups(&self, device: Option<&DeviceKey>) -> Result<Vec<Backup>> {
        let sql = format!("SELECT snapshot.id, cause, settings FROM snapshot {OF_DEVICE} ORDER BY 1 DESC");
        self.query(&sql, params![device.map(|key| &*key.model), device.map(|key| &key.tag)], backup)
    }

    pub fn backup(&self, number: i64) -> Result<Option<Backup>> {
        self.query_one("SELECT id, cause, settings FROM snapshot WHERE id = ?1", [number], backup)
    }

    pub fn last_seen(&self, device: &DeviceKey) -> Result<Option<LastSeenSettings>> {
        let sql = format!("SELECT settings, last_entry FROM seen {OF_DEVICE}");
        self.query_one(&sql, params![&*device.model, device.tag], |row| {
            Ok(LastSeenSettings { settings: settings_at(row, 0)?, last_entry: EntryId(row.get(1)?) })
        })
    }

    pub fn set_seen(&self, device: &Device, settings: &Settings) -> Result<()> {
        self.write(|db| insert_seen(db, "REPLACE", upsert_device(db, device)?, settings))
    }
}

fn insert_seen(db: &Connection, on_conflict: &str, device: i64, settings: &Settings) -> Result<(), StoreFault> {
    let sql = format!("INSERT OR {on_conflict} INTO seen VALUES (?1, ?2, (SELECT coalesce(max(id), 0) FROM history))");
    Ok(db.execute(&sql, params![device, settings.text(&[])?]).map(drop)?)
}

fn backup(row: &Row) -> Result<Backup, StoreFault> {
    Ok(Backup { number: row.get(0)?, cause: ron_at(row, 1)?, settings: settings_at(row, 2)? })
}

fn settings_at(row: &Row, column: usize) -> Result<Settings, StoreFault> {
    Settings::parse(&row.get::<_, String>(column)?)
}
