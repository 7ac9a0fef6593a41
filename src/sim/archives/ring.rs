//! Holds one ring of a simulated device. A slot keeps only times, and its bytes are made when they are asked for.

use std::ops::Range;

use chrono::NaiveDateTime;

use crate::profile::{Id, Value};

/// An entry is an interval or an event.
#[derive(Clone, Debug, Default)]
pub struct Entry {
    pub code: i64,
    /// The start and the end are by the device's clock.
    pub start: Option<NaiveDateTime>,
    pub end: Option<NaiveDateTime>,
    /// This is by the computer's clock, which the measured quantities follow.
    pub measured: Range<NaiveDateTime>,
    /// Counts the ring's entries up to this one.
    pub number: usize,
    /// These values replace those of the signals.
    pub fields: Vec<(Id, Value)>,
    /// This is set if the simulator of the family makes the record's bytes itself.
    pub bytes: Option<Vec<u8>>,
    /// Its checksum is wrong.
    pub damaged: bool,
    /// The device says that there is no record here.
    pub hidden: bool,
    /// The device answers a request for it with this exception.
    pub refusal: Option<u8>,
}

impl Entry {
    pub fn new(code: i64, start: NaiveDateTime, end: NaiveDateTime) -> Self {
        Self { code, start: Some(start), end: Some(end), measured: start..end, ..Self::default() }
    }
}

#[derive(Clone, Default)]
pub struct Ring {
    pub archive: Id,
    pub slots: Vec<Option<Entry>>,
    /// Counts the slots that were written since it was last erased.
    pub written: usize,
    /// A record has this length in bytes. With 0, the profile decides.
    pub record_size: usize,
    /// Flash memory erases this number of slots together, before the first of them is written.
    pub sector: usize,
    /// The slot that is written next holds no finished record.
    pub keeps_slot_free: bool,
    /// This interval is still running.
    pub(super) open: Entry,
    /// An unread counter has yet to count this number of entries.
    pub(super) uncounted: usize,
}

impl Ring {
    pub(super) fn new(archive: Id, since: NaiveDateTime) -> Self {
        Self { archive, sector: 1, open: Entry::new(0, since, since), ..Self::default() }
    }

    /// Returns the slot that is written next.
    pub fn next(&self) -> usize {
        self.written % self.slots.len().max(1)
    }

    pub fn push(&mut self, entry: Entry) {
        let slot = self.next();
        if slot.is_multiple_of(self.sector) {
            for slot in self.slots.iter_mut().skip(slot).take(self.sector) {
                *slot = None;
            }
        }
        self.written += 1;
        self.uncounted += 1;
        if let Some(slot) = self.slots.get_mut(slot) {
            *slot = Some(Entry { number: self.written, ..entry });
        }
    }

    pub fn erase(&mut self) {
        self.slots.fill(None);
        self.written = 0;
    }

    /// Returns the finished entries, oldest first.
    pub fn entries(&self) -> impl DoubleEndedIterator<Item = &Entry> {
        let (newer, older) = self.slots.split_at(self.next().min(self.slots.len()));
        let older = older.get(usize::from(self.keeps_slot_free)..).unwrap_or_default();
        older.iter().chain(newer).flatten()
    }

    /// Returns the slot that lies this number of records back from the newest.
    #[cfg(test)]
    pub fn back(&mut self, count: usize) -> &mut Option<Entry> {
        let slot = (self.written - 1 - count) % self.slots.len();
        &mut self.slots[slot]
    }
}
