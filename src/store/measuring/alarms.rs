//! Stores the alarms that a device's values have raised.

use std::sync::Arc;

use chrono::NaiveDateTime;
use rusqlite::params;
use serde::{Deserialize, Serialize};

use super::Quantity;
use crate::device::{Device, DeviceKey};
use crate::store::database::{ron_at, to_column};
use crate::store::devices::upsert_device;
use crate::store::{Result, Store};

pub(in crate::store) const ALARMS_SCHEMA: &str = "
    CREATE TABLE alarm (
        id INTEGER PRIMARY KEY AUTOINCREMENT,
        device INTEGER NOT NULL REFERENCES device,
        alarm TEXT NOT NULL
    );
    CREATE INDEX alarm_of_device ON alarm (device, id);";

/// A value may cross its limit back and forth for days, so only this number of the latest alarms are listed.
pub const MAX_ALARMS: usize = 1000;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct AlarmId(i64);

#[derive(Clone, Copy, Debug, Deserialize, Serialize, PartialEq, Eq)]
pub enum AlarmSide {
    Below,
    Above,
}

#[derive(Clone, Debug, Deserialize, Serialize, PartialEq)]
pub struct Alarm {
    /// It is `None` until the alarm has been stored.
    #[serde(skip)]
    pub id: Option<AlarmId>,
    pub quantity: Arc<Quantity>,
    pub side: AlarmSide,
    pub limit: f64,
    /// This value was the farthest beyond the limit.
    pub worst: f64,
    pub began: NaiveDateTime,
    /// The last sample beyond the limit was taken at this time.
    pub last_seen: NaiveDateTime,
    pub ended: Option<NaiveDateTime>,
    /// The measurement stopped while the alarm lasted, so `ended` is only the time at which it was last seen.
    #[serde(skip)]
    pub cut_short: bool,
    pub acknowledged: Option<NaiveDateTime>,
}

impl Store {
    /// Stores new alarms and replaces those that have an id. Returns their ids in the same order.
    pub fn keep_alarms(&self, device: &Device, alarms: &[&Alarm]) -> Result<Vec<AlarmId>> {
        self.write(|db| {
            let device = upsert_device(db, device)?;
            let mut ids = Vec::new();
            for alarm in alarms {
                // An end that was not observed is not stored.
                let stored = Alarm { ended: alarm.ended.filter(|_| !alarm.cut_short), ..Alarm::clone(alarm) };
                let row = params![alarm.id.map(|id| id.0), device, to_column(&stored)?];
                db.execute("REPLACE INTO alarm (id, device, alarm) VALUES (?1, ?2, ?3)", row)?;
                ids.push(AlarmId(db.last_insert_rowid()));
            }
            Ok(ids)
        })
    }

    /// Returns the latest alarms of earlier measurements, the oldest first.
    pub fn alarms(&self, device: &DeviceKey) -> Result<Vec<Alarm>> {
        let sql = "SELECT alarm.id, alarm FROM alarm JOIN device ON device.id = device
                   WHERE model = ?1 AND tag = ?2 ORDER BY alarm.id DESC LIMIT ?3";
        let mut alarms = self.query(sql, params![&*device.model, device.tag, MAX_ALARMS as i64], |row| {
            let alarm: Alarm = ron_at(row, 1)?;
            let ended = alarm.ended.or(Some(alarm.last_seen));
            Ok(Alarm { id: Some(AlarmId(row.get(0)?)), cut_short: alarm.ended.is_none(), ended, ..alarm })
        })?;
        alarms.reverse();
        Ok(alarms)
    }
}
