//! Stored records for a period, with the missing intervals marked and the columns added up.

use std::sync::Arc;

use chrono::{Datelike, Months, NaiveDateTime, TimeDelta};

use super::{Result, find_archive};
use crate::device::{DeviceKey, Event, driver};
use crate::profile::{Aggregation, Archive, ArchiveKind, Param, Profile, Role};
use crate::store::{Period, Store, StoredRecord};

pub struct ArchiveView {
    pub profile: Arc<Profile>,
    pub archive: Archive,
    pub records: Vec<StoredRecord>,
    pub rows: Vec<Row>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Row {
    /// An index into the records.
    Record(usize),
    /// So many intervals have no record, the first of which would have had this time.
    Gap { first: NaiveDateTime, count: u64 },
}

impl ArchiveView {
    pub fn load(
        store: &Store,
        profile: &Arc<Profile>,
        device: &DeviceKey,
        archive: &str,
        period: Period,
    ) -> Result<Self> {
        let archive = find_archive(profile, archive)?.clone();
        let records = store.records(device, &archive.spec.id, period)?;
        Ok(Self::new(profile.clone(), archive, records))
    }

    pub fn new(profile: Arc<Profile>, archive: Archive, records: Vec<StoredRecord>) -> Self {
        let (mut rows, mut last) = (Vec::with_capacity(records.len()), None);
        for (index, record) in records.iter().enumerate() {
            rows.extend(last.zip(record.time).and_then(|(last, time)| gap(archive.spec.kind, last, time)));
            rows.push(Row::Record(index));
            last = record.time.or(last);
        }
        Self { profile, archive, records, rows }
    }

    pub fn is_events(&self) -> bool {
        self.archive.spec.kind == ArchiveKind::Events
    }

    /// The fields beside a record's time and, for an event, its sentence.
    pub fn columns(&self) -> impl Iterator<Item = &Param> {
        self.archive.fields.iter().filter(|field| !matches!(field.role, Some(Role::Time | Role::Code | Role::End)))
    }

    /// The columns that the profile marks as the main ones, or all if it marks none.
    pub fn main_columns(&self) -> Vec<&Param> {
        let marked = self.columns().any(|field| field.overview);
        self.columns().filter(|field| field.overview || !marked).collect()
    }

    pub fn event(&self, record: &StoredRecord) -> Event {
        driver(&self.profile).event(&self.profile, &self.archive, &record.bytes)
    }

    pub fn missing(&self) -> u64 {
        self.rows.iter().map(|row| if let Row::Gap { count, .. } = row { *count } else { 0 }).sum()
    }

    /// What a column comes to over the good values: their sum, mean, least or greatest, or how far a counter rose.
    /// A counter that fell was reset, and that step counts for nothing.
    pub fn total(&self, field: &Param) -> Option<f64> {
        let tally = field.tally?;
        let values: Vec<f64> =
            self.records.iter().filter_map(|record| field.read_field(&record.bytes).number()).collect();
        let sum = || values.iter().sum::<f64>();
        values.first()?;
        match tally {
            Aggregation::Sum | Aggregation::Abnormal => Some(sum()),
            Aggregation::Mean => Some(sum() / values.len() as f64),
            Aggregation::Min => values.iter().copied().reduce(f64::min),
            Aggregation::Max => values.iter().copied().reduce(f64::max),
            Aggregation::Total | Aggregation::AbnormalTotal => {
                values.windows(2).map(|pair| (pair[1] - pair[0]).max(0.0)).reduce(|a, b| a + b)
            }
        }
    }
}

/// Steps are rounded, since a record may be stamped a few seconds either side of its hour.
fn gap(kind: ArchiveKind, last: NaiveDateTime, next: NaiveDateTime) -> Option<Row> {
    let by = |step: TimeDelta| {
        Some(((next - last + step / 2).num_seconds() / step.num_seconds(), last.checked_add_signed(step)?))
    };
    let (steps, first) = match kind {
        ArchiveKind::Hourly => by(TimeDelta::hours(1))?,
        ArchiveKind::Daily => by(TimeDelta::days(1))?,
        ArchiveKind::Monthly => {
            let months = i64::from(next.year() - last.year()) * 12 + i64::from(next.month()) - i64::from(last.month());
            let days = i64::from(next.day()) - i64::from(last.day());
            (months + days / 16, last.checked_add_months(Months::new(1))?)
        }
        ArchiveKind::Variable | ArchiveKind::Events => return None,
    };
    (steps > 1).then(|| Row::Gap { first, count: steps as u64 - 1 })
}
