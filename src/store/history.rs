//! Every write and command: recorded before it is sent, and again with its outcome.

use chrono::NaiveDateTime;
use rusqlite::params;
use serde::{Deserialize, Serialize};

use super::database::{seconds, to_column};
use super::devices::remember;
use super::{Result, Store};
use crate::device::Device;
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

#[derive(Clone, Copy, Debug)]
pub struct EntryId(i64);

/// A password's values are left out.
#[derive(Clone, Debug, Deserialize, Serialize, PartialEq)]
pub enum Action {
    Write { param: Id, old: Option<Value>, new: Option<Value> },
    Command { command: Id, args: Vec<Value> },
    Raw { pdu: Vec<u8> },
}

#[derive(Clone, Copy, Debug, Deserialize, Serialize, PartialEq, Eq)]
pub enum Outcome {
    Done,
    Refused(u8),
    /// It was not sent, or the device holds something else afterwards.
    NotDone,
    /// Also what stays if the program dies in between.
    Unknown,
}

impl Store {
    pub fn record_intent(&self, device: &Device, time: NaiveDateTime, action: &Action) -> Result<EntryId> {
        let operator = self.operator();
        self.write(|db| {
            db.execute(
                "INSERT INTO history (device, time, operator, action, outcome) VALUES (?1, ?2, ?3, ?4, ?5)",
                params![
                    remember(db, device)?,
                    seconds(time),
                    operator,
                    to_column(action)?,
                    to_column(&Outcome::Unknown)?
                ],
            )?;
            Ok(EntryId(db.last_insert_rowid()))
        })
    }

    pub fn record_outcome(&self, entry: EntryId, outcome: Outcome) -> Result<()> {
        self.write(|db| {
            Ok(db
                .execute("UPDATE history SET outcome = ?1 WHERE id = ?2", params![to_column(&outcome)?, entry.0])
                .map(drop)?)
        })
    }
}
