//! Lists the devices that have data in the database.

use rusqlite::{Connection, params};

use super::database::{from_column, to_column};
use super::{Fault, Result, Store};
use crate::device::{Device, Identity};
use crate::profile::{Facts, Id};

pub(super) const SCHEMA: &str = "
    CREATE TABLE device (
        id INTEGER PRIMARY KEY,
        model TEXT NOT NULL,
        tag TEXT NOT NULL,
        identity TEXT NOT NULL,
        facts TEXT NOT NULL,
        UNIQUE (model, tag)
    );";

/// This is enough to resolve the profile and show the archives without a connection.
#[derive(Clone, Debug, PartialEq)]
pub struct StoredDevice {
    pub model: Id,
    pub identity: Identity,
    pub facts: Facts,
}

impl Store {
    pub fn devices(&self) -> Result<Vec<StoredDevice>> {
        self.read(|db| {
            let mut query = db.prepare("SELECT model, identity, facts FROM device ORDER BY model, tag")?;
            let device = |row: &rusqlite::Row| {
                let [model, identity, facts] = [0, 1, 2].map(|column| row.get::<_, String>(column));
                Ok(StoredDevice {
                    model: model?.as_str().into(),
                    identity: from_column(&identity?)?,
                    facts: from_column(&facts?)?,
                })
            };
            query.query_and_then([], device)?.collect()
        })
    }
}

/// Inserts or updates the device's row, and returns its id.
pub(super) fn remember(db: &Connection, device: &Device) -> Result<i64, Fault> {
    let key = device.key();
    let mut upsert = db.prepare_cached(
        "INSERT INTO device (model, tag, identity, facts) VALUES (?1, ?2, ?3, ?4)
         ON CONFLICT DO UPDATE SET identity = ?3, facts = ?4 RETURNING id",
    )?;
    Ok(upsert.query_row(
        params![&*key.model, key.tag, to_column(&device.identity)?, to_column(&device.profile.facts)?],
        |row| row.get(0),
    )?)
}
