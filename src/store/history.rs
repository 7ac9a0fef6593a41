//! Records every write and command before it is sent, and again with its outcome.

use chrono::NaiveDateTime;
use rusqlite::params;
use serde::{Deserialize, Serialize};

use super::database::{key_at, ron_at, seconds, time_from, to_column};
use super::devices::upsert_device;
use super::{Period, Result, Store};
use crate::device::{Device, DeviceKey};
use crate::profile::{Id, Value};

pub(super) const SCHEMA: &str = "
    CREATE TABLE history (
        id INTEGER PRIMARY KEY,
        device INTEGER NOT NULL REFERENCES device,
        time INTEGER NOT NULL,
        operator TEXT NOT NULL,
        action TEXT NOT NULL,
        outcome TEXT NOT NULL
    );
    CREATE INDEX history_of_device ON history (device, time);";

/// A later entry has a greater id.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct EntryId(pub(super) i64);

/// A password's values are left out.
#[derive(Clone, Debug, Deserialize, Serialize, PartialEq)]
pub enum Action {
    Write {
        param: Id,
        old: Option<Value>,
        new: Option<Value>,
    },
    Command {
        command: Id,
        args: Vec<Value>,
        /// The clock showed this before a command that moves it.
        #[serde(default, skip_serializing_if = "Option::is_none")]
        old: Option<Value>,
    },
    Raw {
        pdu: Vec<u8>,
    },
}

#[derive(Clone, Copy, Debug, Deserialize, Serialize, PartialEq, Eq)]
pub enum Outcome {
    Done,
    Refused(u8),
    /// It was not sent, or the device holds something else afterwards.
    NotDone,
    /// The outcome also stays unknown if the program dies before recording it.
    Unknown,
}

#[derive(Clone, Debug, PartialEq)]
pub struct HistoryEntry {
    pub id: EntryId,
    pub device: DeviceKey,
    pub time: NaiveDateTime,
    pub operator: String,
    pub action: Action,
    pub outcome: Outcome,
}

impl Store {
    /// Returns the entries of one device or of all, oldest first.
    pub fn history(&self, device: Option<&DeviceKey>, period: Period) -> Result<Vec<HistoryEntry>> {
        let sql = "SELECT history.id, time, model, tag, operator, action, outcome
                   FROM history JOIN device ON device.id = device WHERE (?1 IS NULL OR model = ?1 AND tag = ?2)
                   AND (?3 IS NULL OR time >= ?3) AND (?4 IS NULL OR time <= ?4) ORDER BY 1";
        let model = device.map(|key| &*key.model);
        let tag = device.map(|key| &key.tag);
        self.query(sql, params![model, tag, period.from.map(seconds), period.to.map(seconds)], |row| {
            Ok(HistoryEntry {
                id: EntryId(row.get(0)?),
                time: time_from(row.get(1)?),
                device: key_at(row, 2)?,
                operator: row.get(4)?,
                action: ron_at(row, 5)?,
                outcome: ron_at(row, 6)?,
            })
        })
    }

    pub fn record_intent(&self, device: &Device, time: NaiveDateTime, action: &Action) -> Result<EntryId> {
        let sql = "INSERT INTO history (device, time, operator, action, outcome) VALUES (?1, ?2, ?3, ?4, ?5)";
        let operator = self.operator();
        self.write_durably(|db| {
            let outcome = to_column(&Outcome::Unknown)?;
            db.execute(sql, params![upsert_device(db, device)?, seconds(time), operator, to_column(action)?, outcome])?;
            Ok(EntryId(db.last_insert_rowid()))
        })
    }

    pub fn correct_action(&self, entry: EntryId, action: &Action) -> Result<()> {
        let sql = "UPDATE history SET action = ?1 WHERE id = ?2";
        self.write(|db| Ok(db.execute(sql, params![to_column(action)?, entry.0]).map(drop)?))
    }

    pub fn record_outcome(&self, entry: EntryId, outcome: Outcome) -> Result<()> {
        let sql = "UPDATE history SET outcome = ?1 WHERE id = ?2";
        self.write_durably(|db| Ok(db.execute(sql, params![to_column(&outcome)?, entry.0]).map(drop)?))
    }
}
