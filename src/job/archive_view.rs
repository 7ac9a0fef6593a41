//! Stored records for a period, with the missing intervals marked and the columns added up.

use std::sync::Arc;

use chrono::{Local, NaiveDateTime};

use super::archive_gaps::{Gap, GapFinder};
use super::{Result, find_archive};
use crate::device::{Checkpoint, DeviceKey, Event, driver};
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
        let id = &archive.spec.id;
        let checkpoint = store.bookmark(device, id)?.and_then(|text| Checkpoint::parse(&text)).unwrap_or_default();
        let losses = checkpoint.losses.iter().map(|order| store.count_before(device, id, *order));
        let losses: Vec<usize> = losses.collect::<Result<_, _>>()?;
        let now = Local::now().naive_local() + checkpoint.drift().unwrap_or_default();
        // A gap shows only between records that follow each other, so those outside the period are needed too.
        let records = store.records(device, id, Period::default())?;
        let finder = GapFinder { archive: &archive, period, now };
        let (records, rows) = select(&finder, records, &losses);
        Ok(Self { profile: profile.clone(), archive, records, rows })
    }

    pub fn new(profile: Arc<Profile>, archive: Archive, records: Vec<StoredRecord>) -> Self {
        let finder = GapFinder { archive: &archive, period: Period::default(), now: NaiveDateTime::MIN };
        let (records, rows) = select(&finder, records, &[]);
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

/// The period's records, and its rows. `losses` are the indexes of records before which some were written over.
fn select(finder: &GapFinder, all: Vec<StoredRecord>, losses: &[usize]) -> (Vec<StoredRecord>, Vec<Row>) {
    let row = |Gap { first, count }| Row::Gap { first, count };
    let oldest = all.iter().find_map(|record| record.time);
    let mut rows = Vec::from_iter(oldest.map_or_else(|| finder.whole(), |oldest| finder.before(oldest)).map(row));
    let mut selected = 0;
    let mut then = None;
    for (index, record) in all.iter().enumerate() {
        let earlier = index.checked_sub(1).map(|before| &all[before]);
        rows.extend(earlier.and_then(|earlier| finder.between(then, earlier, record)).map(row));
        if finder.contains(record) {
            // How many were written over is not known, so they count as one.
            rows.extend(losses.contains(&index).then(|| Row::Gap { first: then.unwrap_or_default(), count: 1 }));
            rows.push(Row::Record(selected));
            selected += 1;
        }
        then = record.time.or(then);
    }
    rows.extend(then.and_then(|newest| finder.after(newest)).map(row));
    (all.into_iter().filter(|record| finder.contains(record)).collect(), rows)
}
