//! The writer stores records with their checkpoint, and keeps one meter's records out of another meter's archive.

use std::collections::HashMap;
use std::time::Duration;

use chrono::NaiveDateTime;

use super::checkpoint::{Checkpoint, EPOCH_SPAN, HeadCertainty};
use super::download::{Batch, RecordStore};
use super::locator::{FoundRecord, Locator};
use super::positions::Position;
use super::record::Record;
use crate::device::{DeviceError, Result};
use crate::profile::Archive;

/// The checkpoint is large, so it is not stored with every single record.
const SAVE_EVERY: Duration = Duration::from_secs(1);
const MAX_UNSAVED: usize = 64;

pub(super) struct ArchiveWriter<'a> {
    pub store: &'a mut dyn RecordStore,
    pub checkpoint: Checkpoint,
    unsaved: Vec<Record>,
    /// This download has given these `order` values to these keys.
    given: HashMap<Vec<u8>, i64>,
    saved_at: Duration,
    comparison: Option<StoredComparison>,
}

/// Compares the device's records with the stored ones, after no stored record was found at its position.
struct StoredComparison {
    /// The times are sorted.
    times: Vec<NaiveDateTime>,
    /// The device has no serial number, so nothing is saved until it is known to be the same meter.
    has_no_serial: bool,
    /// The device holds a stored record that is not all zeros, so it is the same meter.
    proved: bool,
    /// The device holds some stored record.
    overlaps: bool,
    /// The device holds another record for a time that is stored.
    contradicts: bool,
}

impl<'a> ArchiveWriter<'a> {
    pub fn new(store: &'a mut dyn RecordStore, now: Duration) -> Self {
        Self {
            store,
            checkpoint: Checkpoint::default(),
            unsaved: Vec::new(),
            given: HashMap::new(),
            saved_at: now,
            comparison: None,
        }
    }

    pub fn start_again(&mut self, has_no_serial: bool) -> Result<()> {
        self.checkpoint.epoch += 1;
        self.checkpoint.rings.clear();
        self.checkpoint.certainty = HeadCertainty::Guessed;
        self.checkpoint.usual_lag = None;
        self.compare_with_stored(has_no_serial)
    }

    pub fn skip_stored_epochs(&mut self) -> Result<()> {
        let highest = self.store.records()?.last().map_or(0, |record| record.order);
        self.checkpoint.epoch = (highest / EPOCH_SPAN + 1) as u32;
        Ok(())
    }

    pub fn compare_with_stored(&mut self, has_no_serial: bool) -> Result<()> {
        let mut times: Vec<_> = self.store.records()?.into_iter().filter_map(|record| record.time).collect();
        times.sort();
        self.comparison = (!times.is_empty()).then_some(StoredComparison {
            times,
            has_no_serial,
            proved: false,
            overlaps: false,
            contradicts: false,
        });
        Ok(())
    }

    /// Returns true while the device may be another meter than the one whose records are stored.
    pub fn is_unproven(&self) -> bool {
        self.comparison.as_ref().is_some_and(|comparison| comparison.has_no_serial && !comparison.proved)
    }

    pub fn no_stored_record_remains(&self) -> bool {
        self.comparison.as_ref().is_some_and(|comparison| !comparison.overlaps)
    }

    /// Ends the comparison of a device with no serial number, once all its records have been seen.
    pub fn check_same_meter(&mut self) -> Result<()> {
        match &mut self.comparison {
            Some(StoredComparison { has_no_serial: true, proved: false, contradicts: true, .. }) => {
                Err(DeviceError::OtherMeter)
            }
            Some(comparison) => {
                // If the archive gave no record, the meter is still not confirmed.
                comparison.has_no_serial &= self.given.is_empty();
                Ok(())
            }
            None => Ok(()),
        }
    }

    pub fn add(
        &mut self,
        archive: &Archive,
        locator: &dyn Locator,
        position: Position,
        mut record: Record,
        rechecked: bool,
    ) -> Result<()> {
        let mut stored_order = self.order_of(&record.key)?;
        if let Some(slots) = locator.slots() {
            // After a clock was set back, two slots may hold the same bytes. The slot number is then added to the key
            // of the second.
            let second_key = [&record.key[..], &position.rem_euclid(slots).to_be_bytes()].concat();
            let distance = stored_order.map(|order| order - self.checkpoint.order_in_ring(position));
            let other = distance.filter(|distance| distance % slots != 0).map(|distance| position + distance);
            let other = other.and_then(|other| self.checkpoint.rings.get(&0)?.known.mark(other));
            let elsewhere = other.is_some_and(|mark| mark.fingerprint == record.fingerprint());
            let second_order = self.order_of(&second_key)?;
            if elsewhere || second_order.is_some() {
                record.key = second_key;
                stored_order = second_order;
            }
        }
        if let Some(comparison) = &mut self.comparison
            && !self.given.contains_key(&record.key)
        {
            comparison.take(archive, &record, stored_order.is_some());
        }
        let found = FoundRecord { position, record: &record, stored_order, rechecked };
        record.order = locator.order(&found, &mut self.checkpoint);
        self.keep(record);
        Ok(())
    }

    /// Stores the record with the next batch, under its own key and order.
    pub fn keep(&mut self, record: Record) {
        self.given.insert(record.key.clone(), record.order);
        self.unsaved.push(record);
    }

    fn order_of(&mut self, key: &[u8]) -> Result<Option<i64>> {
        self.given.get(key).map_or_else(|| self.store.order_of(key), |order| Ok(Some(*order)))
    }

    pub fn save_if_due(&mut self, now: Duration) -> Result<()> {
        let due = now.saturating_sub(self.saved_at) >= SAVE_EVERY || self.unsaved.len() >= MAX_UNSAVED;
        if !due || self.unsaved.is_empty() {
            return Ok(());
        }
        self.saved_at = now;
        self.save()
    }

    /// After a failure the records stay in `unsaved`, so that no later checkpoint is stored without them.
    pub fn save(&mut self) -> Result<()> {
        if self.is_unproven() {
            return Ok(());
        }
        let checkpoint = serde_json::to_string(&self.checkpoint).map_err(|_| DeviceError::Malformed)?;
        self.store.keep(&Batch { records: self.unsaved.clone(), checkpoint })?;
        self.unsaved.clear();
        Ok(())
    }
}

impl StoredComparison {
    fn take(&mut self, archive: &Archive, record: &Record, is_stored: bool) {
        self.overlaps |= is_stored;
        self.proved |= is_stored && !record.is_idle(archive);
        let Some(time) = record.time.filter(|_| !is_stored) else { return };
        let after = self.times.partition_point(|stored| *stored < time);
        let neighbours = [after.checked_sub(1), Some(after)].map(|index| self.times.get(index?));
        let same_interval = |stored: &NaiveDateTime| match archive.steps_between(*stored, time) {
            Some(steps) => steps == 0,
            // Events have no intervals. One that lies among the stored ones should have been stored with them.
            None => neighbours.iter().all(Option::is_some),
        };
        self.contradicts |= neighbours.into_iter().flatten().any(same_interval);
    }
}
