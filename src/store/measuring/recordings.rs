//! Stores recordings as numbered rows of a time and a value for each column. They can be read while they grow.

use std::ops::Range;
use std::time::Duration;

use chrono::{DateTime, NaiveDateTime};
use rusqlite::params;

use super::SeriesColumn;
use crate::device::{Device, DeviceKey};
use crate::store::database::{ron_at, to_column};
use crate::store::devices::upsert_device;
use crate::store::{Result, Store, StoreFault};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct RecordingId(i64);

/// Describes a recording as it was when it was listed.
#[derive(Clone, Debug, PartialEq)]
pub struct Recording {
    pub id: RecordingId,
    pub columns: Vec<SeriesColumn>,
    /// This is the planned interval between rows.
    pub step: Duration,
    pub rows: u32,
    pub from: NaiveDateTime,
    pub to: NaiveDateTime,
}

#[derive(Clone, Debug, PartialEq)]
pub struct RecordedRow {
    pub time: NaiveDateTime,
    pub values: Vec<Option<f64>>,
}

impl Store {
    pub fn start_recording(&self, device: &Device, columns: &[SeriesColumn], step: Duration) -> Result<RecordingId> {
        let sql = "INSERT INTO recording (device, step_ms, columns) VALUES (?1, ?2, ?3)";
        self.write(|db| {
            db.execute(sql, params![upsert_device(db, device)?, step.as_millis() as i64, to_column(&columns)?])?;
            Ok(RecordingId(db.last_insert_rowid()))
        })
    }

    /// Numbers the rows from `first`, replacing any that have those numbers.
    pub fn record<'a>(
        &self,
        id: RecordingId,
        first: u32,
        rows: impl IntoIterator<Item = &'a RecordedRow>,
    ) -> Result<()> {
        self.write(|db| {
            let mut insert = db.prepare_cached("INSERT OR REPLACE INTO recorded VALUES (?1, ?2, ?3, ?4)")?;
            for (number, row) in (first..=u32::MAX).zip(rows) {
                let bytes: Vec<u8> =
                    row.values.iter().flat_map(|value| value.unwrap_or(f64::NAN).to_le_bytes()).collect();
                insert.execute(params![id.0, number, row.time.and_utc().timestamp_millis(), bytes])?;
            }
            Ok(())
        })
    }

    /// Returns the recordings that have any rows, newest first.
    pub fn recordings(&self, device: &DeviceKey) -> Result<Vec<Recording>> {
        let sql = "SELECT r.id, columns, step_ms, tail.number + 1, head.time_ms, tail.time_ms
                   FROM recording r JOIN device ON device.id = r.device
                   JOIN recorded head ON head.recording = r.id AND head.number = 0
                   JOIN recorded tail ON tail.recording = r.id
                       AND tail.number = (SELECT max(number) FROM recorded WHERE recording = r.id)
                   WHERE model = ?1 AND tag = ?2 ORDER BY r.id DESC";
        self.query(sql, params![&*device.model, device.tag], |row| {
            Ok(Recording {
                id: RecordingId(row.get(0)?),
                columns: ron_at(row, 1)?,
                step: Duration::from_millis(row.get::<_, i64>(2)?.unsigned_abs()),
                rows: row.get(3)?,
                from: time_from(row.get(4)?)?,
                to: time_from(row.get(5)?)?,
            })
        })
    }

    /// Returns the rows with these numbers, in the order in which they were made.
    pub fn recorded(&self, recording: &Recording, numbers: Range<u32>) -> Result<Vec<RecordedRow>> {
        let sql = "SELECT time_ms, numbers FROM recorded
                   WHERE recording = ?1 AND number >= ?2 AND number < ?3 ORDER BY number";
        let rows = self.query(sql, params![recording.id.0, numbers.start, numbers.end], |row| {
            let bytes: Vec<u8> = row.get(1)?;
            if bytes.len() != size_of::<f64>() * recording.columns.len() {
                return Err(StoreFault::Damaged);
            }
            let values = bytes.as_chunks().0.iter().map(|bytes| f64::from_le_bytes(*bytes));
            let values = values.map(|value| value.is_finite().then_some(value)).collect();
            Ok(RecordedRow { time: time_from(row.get(0)?)?, values })
        })?;
        // Missing rows mean that the recording was deleted after it was listed.
        if rows.len() < numbers.len() { Err(StoreFault::Missing.at(&self.path())) } else { Ok(rows) }
    }

    pub fn delete_recording(&self, id: RecordingId) -> Result<()> {
        self.execute("DELETE FROM recording WHERE id = ?1", [id.0])
    }
}

impl Recording {
    /// Splits the numbers of all its rows into runs of at most `size`.
    pub fn runs(&self, size: u32) -> impl Iterator<Item = Range<u32>> + use<> {
        let rows = self.rows;
        (0..rows).step_by(size as usize).map(move |first| first..first.saturating_add(size).min(rows))
    }
}

fn time_from(milliseconds: i64) -> Result<NaiveDateTime, StoreFault> {
    Ok(DateTime::from_timestamp_millis(milliseconds).ok_or(StoreFault::Damaged)?.naive_utc())
}
