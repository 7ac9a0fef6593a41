//! Stores the results of averaging.

use std::sync::Arc;

use chrono::NaiveDateTime;
use rusqlite::params;
use serde::{Deserialize, Serialize};

use super::Quantity;
use crate::device::{Device, DeviceKey};
use crate::store::database::{ron_at, to_column};
use crate::store::devices::upsert_device;
use crate::store::{Result, Store};

/// Holds the statistics of a run of samples.
#[derive(Clone, Copy, Debug, Default, Deserialize, Serialize, PartialEq)]
#[serde(rename = "Summary")]
pub struct SampleSummary {
    pub mean: Option<f64>,
    pub min: Option<f64>,
    pub max: Option<f64>,
    pub departure: Option<f64>,
    pub deviation: Option<f64>,
    /// This percentage of the samples was valid.
    pub share: Option<f64>,
    pub good: u64,
    pub missing: u64,
}

#[derive(Clone, Debug, Deserialize, Serialize, PartialEq)]
pub struct Average {
    /// These are the times of its first and last sample.
    pub from: NaiveDateTime,
    pub to: NaiveDateTime,
    pub results: Vec<(Arc<Quantity>, SampleSummary)>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct AverageId(i64);

impl Store {
    pub fn keep_average(&self, device: &Device, average: &Average) -> Result<()> {
        self.write(|db| {
            let row = params![upsert_device(db, device)?, to_column(average)?];
            Ok(db.execute("INSERT INTO average (device, result) VALUES (?1, ?2)", row).map(drop)?)
        })
    }

    /// Returns the newest first.
    pub fn averages(&self, device: &DeviceKey) -> Result<Vec<(AverageId, Average)>> {
        let sql = "SELECT average.id, result FROM average JOIN device ON device.id = device
                   WHERE model = ?1 AND tag = ?2 ORDER BY average.id DESC";
        self.query(sql, params![&*device.model, device.tag], |row| Ok((AverageId(row.get(0)?), ron_at(row, 1)?)))
    }

    pub fn delete_average(&self, id: AverageId) -> Result<()> {
        self.execute("DELETE FROM average WHERE id = ?1", [id.0])
    }
}
