//! What one slot of a ring holds, and whether a reply can be that slot's at all.

use std::collections::HashMap;

use chrono::NaiveDateTime;

use crate::device::{Record, Result};
use crate::profile::{Archive, ArchiveKind, Check, Role};

/// A reply that seems to be another request's is asked for again at most so often.
const STRAY_RETRIES: u8 = 2;

pub enum Content {
    Empty,
    /// It fails its own check byte.
    Damaged,
    Held(Record),
}

impl Content {
    pub fn of(archive: &Archive, slot: usize, bytes: Vec<u8>) -> Self {
        if is_unused(archive, &bytes) {
            return Self::Empty;
        }
        if !passes_check(archive, &bytes) {
            return Self::Damaged;
        }
        let mut record = Record::timed(archive, bytes);
        record.key.truncate(archive.spec.size.into());
        if archive.spec.kind == ArchiveKind::Events {
            let [start, end] = [Role::Time, Role::End].map(|role| moment(archive, &role, &record.bytes));
            record.time = start.or(end);
            record.order = record.time.map_or(0, |time| time.and_utc().timestamp());
            // The end is filled in later, and two channels may report one event in the same second.
            let code = archive.read(&Role::Code, &record.bytes).code().unwrap_or(0);
            record.key = [slot as i64, code, record.order].map(i64::to_be_bytes).concat();
        }
        Self::Held(record)
    }
}

/// Whether this is an event that has no end yet.
pub fn is_open(archive: &Archive, record: &Record) -> bool {
    archive.field(&Role::End).is_some() && moment(archive, &Role::End, &record.bytes).is_none()
}

fn moment(archive: &Archive, role: &Role, bytes: &[u8]) -> Option<NaiveDateTime> {
    archive.read(role, bytes).time().filter(|time| time.and_utc().timestamp() != 0)
}

/// It has no time at all, or was never written. Its check byte then means nothing.
pub fn is_unused(archive: &Archive, bytes: &[u8]) -> bool {
    let times = [Role::Time, Role::End].map(|role| archive.field(&role));
    let mut cells = times.into_iter().flatten().flat_map(|field| field.cells());
    cells.all(|at| bytes.get(at as usize).is_none_or(|byte| *byte == 0)) || bytes.iter().all(|byte| *byte == 0xFF)
}

fn passes_check(archive: &Archive, bytes: &[u8]) -> bool {
    match (archive.spec.check, bytes.split_last()) {
        (Some(Check::Xor), Some((check, data))) => data.iter().fold(0xFF, |sum, byte| sum ^ byte) == *check,
        (Some(Check::Sum), Some((check, data))) => data.iter().fold(0u8, |sum, byte| sum.wrapping_add(*byte)) == *check,
        _ => true,
    }
}

/// The replies of one download, each with the slot that it was for. A reply does not say which slots it holds, so
/// only its having come before shows that it is a late copy.
#[derive(Default)]
pub struct Replies(HashMap<Vec<Vec<u8>>, usize>);

impl Replies {
    /// The records from `first` on. What comes again and again is believed, since two events may be alike.
    pub fn fetch(
        &mut self,
        archive: &Archive,
        first: usize,
        mut read: impl FnMut() -> Result<Vec<Vec<u8>>>,
    ) -> Result<Vec<Vec<u8>>> {
        let mut records = read()?;
        for _ in 0..STRAY_RETRIES {
            if self.0.get(&records).is_some_and(|slot| *slot != first) {
                records = read()?;
            }
        }
        if !records.iter().all(|bytes| is_unused(archive, bytes)) {
            self.0.insert(records.clone(), first);
        }
        Ok(records)
    }
}
