//! Lists the stored records of a period, and marks the missing intervals. `consumption` adds the records up.

use std::sync::Arc;

use chrono::{Local, NaiveDateTime};

use super::archive_gaps::GapFinder;
use super::consumption::{Gap, conversion, profile_as_stored};
use super::{Result, find_archive};
use crate::device::{Checkpoint, DeviceKey, Event, driver};
use crate::profile::{Archive, ArchiveKind, Facts, Param, Profile, Reading, Role, SuspectReason, Value};
use crate::store::{Period, Store, StoredRecord};

pub struct ArchiveView {
    pub profile: Arc<Profile>,
    /// It has the fields and units that were in use when the last of the records was stored.
    pub archive: Archive,
    pub records: Vec<StoredRecord>,
    pub rows: Vec<ArchiveRow>,
    /// Each set of facts that the records were stored with has its own layout.
    layouts: Vec<(Arc<Facts>, Archive)>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ArchiveRow {
    /// This is an index into the records.
    Record(usize),
    /// `count` intervals have no record. The first of them would have had the time `first`.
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
        let archive = find_archive(profile, archive)?;
        let id = &archive.spec.id;
        let checkpoint = store.checkpoint(device, id)?.and_then(|text| Checkpoint::parse(&text)).unwrap_or_default();
        let losses = checkpoint.losses.iter().map(|order| store.count_before(device, id, *order));
        let losses: Vec<usize> = losses.collect::<Result<_, _>>()?;
        let now = Local::now().naive_local() + checkpoint.drift().unwrap_or_default();
        // A gap shows only between records that follow each other, so those outside the period are needed too.
        let records = store.records(device, id, Period::default())?;
        Ok(Self::of(profile.clone(), &GapFinder { archive, period, now }, records, &losses))
    }

    /// Makes a view of records that are not in a store.
    #[cfg_attr(not(test), allow(dead_code, reason = "The fuzz targets call it."))]
    pub fn new(profile: Arc<Profile>, archive: Archive, records: Vec<StoredRecord>) -> Self {
        let finder = GapFinder { archive: &archive, period: Period::default(), now: NaiveDateTime::MIN };
        Self::of(profile, &finder, records, &[])
    }

    fn of(profile: Arc<Profile>, finder: &GapFinder, all: Vec<StoredRecord>, losses: &[usize]) -> Self {
        let archive = finder.archive;
        let rows = rows(finder, &all, losses);
        let records: Vec<_> = all.into_iter().filter(|record| finder.contains(record)).collect();
        let mut layouts: Vec<(Arc<Facts>, Archive)> = Vec::new();
        for record in records.iter().rev() {
            if !layouts.iter().any(|(facts, _)| *facts == record.facts) {
                let then = profile_as_stored(&profile, &record.facts);
                layouts.push((record.facts.clone(), then.archive(&archive.spec.id).unwrap_or(archive).clone()));
            }
        }
        let archive = layouts.first().map_or(archive, |(_, last)| last).clone();
        Self { profile, archive, records, rows, layouts }
    }

    /// Returns the field as it was when the record was stored.
    pub fn field_as_stored<'a>(&'a self, field: &'a Param, record: &StoredRecord) -> &'a Param {
        let earlier = self.layouts.iter().skip(1).find(|(facts, _)| *facts == record.facts);
        earlier.and_then(|(_, layout)| layout.field_named(&field.id)).unwrap_or(field)
    }

    /// Returns a record's value in the unit of the column. A value that cannot be converted is marked as suspect.
    pub fn read(&self, field: &Param, record: &StoredRecord) -> Reading {
        let stored = self.field_as_stored(field, record);
        match stored.read_field(&record.bytes) {
            Reading::Good(value) if stored.unit != field.unit => match value.number().zip(conversion(stored, field)) {
                // Dividing by 10 gives the nearest number to the decimal; multiplying by 0.1 does not.
                Some((number, factor)) if factor < 1.0 => Reading::Good(Value::F64(number / factor.recip())),
                Some((number, factor)) => Reading::Good(Value::F64(number * factor)),
                None => Reading::Suspect(value, SuspectReason::OtherUnit),
            },
            reading => reading,
        }
    }

    pub fn is_events(&self) -> bool {
        self.archive.spec.kind == ArchiveKind::Events
    }

    /// Returns all fields except a record's time and those that make an event's text.
    pub fn columns(&self) -> impl Iterator<Item = &Param> {
        self.archive.fields.iter().filter(|field| !matches!(field.role, Some(Role::Time | Role::Code | Role::End)))
    }

    /// Returns the columns that the profile marks as the main ones, or all if it marks none.
    pub fn main_columns(&self) -> Vec<&Param> {
        let marked = self.columns().any(|field| field.overview);
        self.columns().filter(|field| field.overview || !marked).collect()
    }

    pub fn event(&self, record: &StoredRecord) -> Event {
        driver(&self.profile).event(&self.profile, &self.archive, &record.bytes)
    }

    pub fn missing(&self) -> u64 {
        self.rows.iter().map(|row| if let ArchiveRow::Gap { count, .. } = row { *count } else { 0 }).sum()
    }
}

/// Lists the period's records and gaps. `losses` are the indexes of records before which some were overwritten.
fn rows(finder: &GapFinder, all: &[StoredRecord], losses: &[usize]) -> Vec<ArchiveRow> {
    let row = |Gap { first, count }| ArchiveRow::Gap { first, count };
    let oldest = all.iter().find_map(|record| record.time);
    let mut rows = Vec::from_iter(oldest.map_or_else(|| finder.whole(), |oldest| finder.before(oldest)).map(row));
    let mut selected = 0;
    let mut then = None;
    for (index, record) in all.iter().enumerate() {
        let earlier = index.checked_sub(1).map(|before| &all[before]);
        rows.extend(earlier.and_then(|earlier| finder.between(then, earlier, record)).map(row));
        if finder.contains(record) {
            // The number of overwritten records is not known, so they count as one.
            rows.extend(losses.contains(&index).then(|| ArchiveRow::Gap { first: then.unwrap_or_default(), count: 1 }));
            rows.push(ArchiveRow::Record(selected));
            selected += 1;
        }
        then = record.time.or(then);
    }
    rows.extend(then.and_then(|newest| finder.after(newest)).map(row));
    rows
}
