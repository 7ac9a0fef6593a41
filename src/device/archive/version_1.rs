//! A download resumes from a stored checkpoint, or from the bookmark that version 1 of the database kept instead.
//!
//! A bookmark of version 1 does not say which positions were skipped. So only the stored records count as done. Each
//! gets its place in the order of writing, and every other position is asked for.

use std::collections::{BTreeMap, HashMap};
use std::ops::Range;

use serde::Deserialize;
use serde::de::{DeserializeOwned, IgnoredAny};

use super::checkpoint::{Checkpoint, RingState, SavedSelector};
use super::positions::{Position, PositionState, StoredMark};
use super::record::{Record, seconds, time_from};
use super::writer::ArchiveWriter;
use crate::device::Result;
use crate::profile::{Archive, ArchiveKind, Facts, Locate, Newest, Role};

const FINGERPRINT: crc::Crc<u32> = crc::Crc::<u32>::new(&crc::CRC_32_ISO_HDLC);

#[derive(Deserialize)]
struct FilesBookmark {
    resets: u32,
    files: BTreeMap<u16, FileBookmark>,
}

#[derive(Deserialize)]
struct FileBookmark {
    next: u32,
    anchor: Option<LastRecord>,
}

#[derive(Deserialize)]
struct LastRecord {
    #[serde(alias = "slot")]
    ordinal: u32,
    bytes: Vec<u8>,
}

#[derive(Deserialize)]
struct ScanBookmark {
    seen: Vec<SlotBookmark>,
    head: Option<u16>,
}

#[derive(Deserialize)]
enum SlotBookmark {
    Unread,
    Empty,
    Damaged,
    Held(i64),
}

#[derive(Deserialize)]
struct JournalBookmark {
    loan: Option<MovedPointers>,
    fetched: Fetched,
}

#[derive(Deserialize)]
struct MovedPointers {
    pointers: JournalPointers,
    at: i64,
    events_left: u16,
}

#[derive(Deserialize)]
struct JournalPointers {
    hours: u16,
    events: u16,
    cursor: [u16; 2],
}

#[derive(Deserialize, Default)]
#[serde(default)]
struct Fetched {
    /// These hours, counted from 1970, were asked for.
    runs: Vec<Range<u32>>,
    /// These are the checksums of the newest events, oldest first.
    fingerprints: Vec<u32>,
}

struct Migration<'m, 'a> {
    writer: &'m mut ArchiveWriter<'a>,
    archive: &'m Archive,
    capacity: i64,
    /// The records are in the order in which they were stored.
    records: Vec<Record>,
}

/// Loads the stored checkpoint into the writer, and converts it if it is of version 1.
pub(super) fn resume(writer: &mut ArchiveWriter, archive: &Archive, facts: &Facts, has_no_serial: bool) -> Result<()> {
    let Some(text) = writer.store.checkpoint() else { return Ok(()) };
    if let Some(checkpoint) = Checkpoint::parse(&text) {
        writer.checkpoint = checkpoint;
        return Ok(());
    }
    let records = writer.store.records()?;
    let stated = archive.spec.capacity_from.as_ref().and_then(|id| facts.get(id).copied());
    let mut migration =
        Migration { writer, archive, capacity: stated.unwrap_or(archive.spec.capacity.into()), records };
    match &archive.spec.locate {
        Some(Locate::Descriptor) => parsed(&text).map(|bookmark| migration.files(bookmark)),
        Some(Locate::Pointers(_)) => parsed(&text).map(|bookmark| migration.pointers(&bookmark)),
        Some(Locate::Scan) => parsed(&text).map(|bookmark| migration.scan(&bookmark)),
        Some(Locate::ByTime(_) | Locate::Depth) => parsed(&text).map(|bookmark| migration.journal(bookmark)),
        None => None,
    };
    if writer.checkpoint.rings.values().all(|ring| ring.known.stored().next().is_none()) {
        // The checkpoint cannot be read, so the stored records may have any `order`. New records must get a greater
        // one.
        if serde_json::from_str::<HashMap<String, IgnoredAny>>(&text)
            .is_ok_and(|members| members.contains_key("version"))
        {
            writer.skip_stored_epochs()?;
        }
        writer.compare_with_stored(has_no_serial)?;
    }
    Ok(())
}

fn parsed<T: DeserializeOwned>(text: &str) -> Option<T> {
    serde_json::from_str(text).ok()
}

impl Migration<'_, '_> {
    fn ring(&mut self, file: u16) -> &mut RingState {
        self.writer.checkpoint.ring(Some(file))
    }

    fn mark(&mut self, file: u16, position: Position, record: &Record) {
        let mark = StoredMark::of(self.archive, record);
        self.ring(file).known.set(position, PositionState::Stored(mark));
    }

    /// Marks a ring's position as done, and moves its record to that place in the order.
    fn adopt(&mut self, file: u16, position: Position, record: Record) {
        self.mark(file, position, &record);
        let order = self.writer.checkpoint.order_in_ring(position);
        self.writer.keep(Record { order, ..record });
    }

    /// Lists the stored records up to the one with these bytes, newest first.
    fn back_from(&self, last: &LastRecord) -> Vec<Record> {
        self.records.iter().rev().skip_while(|record| record.bytes != last.bytes).cloned().collect()
    }

    fn files(&mut self, bookmark: FilesBookmark) {
        self.writer.checkpoint.epoch = bookmark.resets;
        for (file, FileBookmark { next, anchor }) in bookmark.files {
            self.ring(file).head = Some(i64::from(next) - 1);
            let Some(last) = anchor else { continue };
            let records = self.back_from(&last);
            if self.archive.spec.kind == ArchiveKind::Events {
                // An event does not say which file it came from, and its order is right already.
                if let Some(record) = records.first() {
                    self.mark(file, last.ordinal.into(), record);
                }
                continue;
            }
            let archive = self.archive;
            let number = |bytes: &[u8]| archive.read(&Role::Number, bytes).code();
            let mut above = i64::from(last.ordinal) + 1;
            for record in records {
                let distance =
                    number(&last.bytes).zip(number(&record.bytes)).and_then(|(last, own)| last.checked_sub(own));
                let position = distance.and_then(|distance| i64::from(last.ordinal).checked_sub(distance));
                let Some(position) = position.filter(|position| (0..above).contains(position)) else { break };
                above = position;
                self.adopt(file, position, record);
            }
        }
    }

    /// Records of consecutive intervals were in consecutive slots.
    fn pointers(&mut self, last: &LastRecord) {
        self.ring(0).head = Some(last.ordinal.into());
        let mut later = None;
        for (record, back) in self.back_from(last).into_iter().zip(0..self.capacity) {
            let steps = record.time.zip(later).and_then(|(time, later)| self.archive.steps_between(time, later));
            if back > 0 && steps != Some(1) {
                break;
            }
            later = record.time;
            self.adopt(0, i64::from(last.ordinal) - back, record);
        }
    }

    fn scan(&mut self, bookmark: &ScanBookmark) {
        let usable = bookmark.seen.len() as i64 == self.capacity && self.archive.spec.kind != ArchiveKind::Events;
        let Some(newest) = bookmark.head.filter(|_| usable) else { return };
        let head = i64::from(newest) - i64::from(self.archive.spec.newest == Newest::Unfinished);
        let mut by_time: HashMap<i64, Vec<Record>> = HashMap::new();
        for record in std::mem::take(&mut self.records) {
            by_time.entry(record.time.map_or(0, seconds)).or_default().push(record);
        }
        let mut slots_by_time: HashMap<i64, usize> = HashMap::new();
        for slot in &bookmark.seen {
            if let SlotBookmark::Held(time) = slot {
                *slots_by_time.entry(*time).or_default() += 1;
            }
        }
        let listed: Vec<Position> = (i64::from(newest) - self.capacity + 1..=head).rev().collect();
        for &position in &listed {
            match &bookmark.seen[position.rem_euclid(self.capacity) as usize] {
                // If two slots have the same time, it is not known which record came from which.
                SlotBookmark::Held(time) if slots_by_time[time] == 1 => {
                    if let Some([record]) = by_time.get(time).map(Vec::as_slice) {
                        self.adopt(0, position, record.clone());
                    }
                }
                SlotBookmark::Empty => self.ring(0).known.set(position, PositionState::Blank(1)),
                SlotBookmark::Held(_) | SlotBookmark::Unread | SlotBookmark::Damaged => {}
            }
        }
        self.ring(0).head = Some(head);
        self.ring(0).known.close_long_runs(&listed, |_| true);
    }

    fn journal(&mut self, JournalBookmark { loan, fetched }: JournalBookmark) {
        let kind = self.archive.spec.kind;
        let records = std::mem::take(&mut self.records);
        if kind == ArchiveKind::Events {
            let by_fingerprint: HashMap<u32, &Record> =
                records.iter().map(|record| (FINGERPRINT.checksum(&record.bytes), record)).collect();
            for (fingerprint, position) in fetched.fingerprints.iter().zip(0..) {
                self.ring(0).head = Some(position);
                if let Some(&record) = by_fingerprint.get(fingerprint) {
                    self.adopt(0, position, record.clone());
                }
            }
        } else {
            let hours =
                fetched.runs.iter().rev().flat_map(|run| run.clone().rev()).filter(|_| kind == ArchiveKind::Hourly);
            let listed: Vec<Position> = hours.take(self.capacity as usize).map(|hour| i64::from(hour) * 3600).collect();
            listed.iter().for_each(|position| self.ring(0).known.set(*position, PositionState::Blank(1)));
            for record in &records {
                if let Some(time) = record.time {
                    self.mark(0, seconds(time), record);
                }
            }
            self.ring(0).known.close_long_runs(&listed, |_| true);
        }
        let Some(MovedPointers { pointers, at, events_left }) = loan else { return };
        let unread = (kind == ArchiveKind::Hourly).then_some(pointers.hours);
        let mut saved =
            SavedSelector { cells: pointers.cursor.to_vec(), unread, at: time_from(at), head: None, left: None };
        if kind == ArchiveKind::Events {
            // The counter was left at the number of events that were still to be fetched, or one less.
            saved.cells = vec![pointers.events];
            saved.head = self.ring(0).head.map(|fetched| (0, fetched + i64::from(events_left)));
            saved.left = saved.head.map(|_| vec![vec![events_left], vec![events_left.saturating_sub(1)]]);
        }
        self.writer.checkpoint.saved = Some(saved);
    }
}
