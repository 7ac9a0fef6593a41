//! A locator tells the engine which positions of an archive may hold records.

use chrono::NaiveDateTime;

use super::checkpoint::Checkpoint;
use super::fetcher::Fetcher;
use super::positions::{KnownPositions, Position};
use super::read::Address;
use super::record::Record;
use crate::device::{Result, Session};

pub(super) trait Locator {
    /// Lists every position that may hold a record, newest first. The list may grow as records are found.
    fn positions(&self, known: &KnownPositions) -> Vec<Position>;

    fn address(&self, position: Position) -> Address;

    /// Returns the time of a position, if the archive is read by time.
    fn time_of(&self, _position: Position) -> Option<NaiveDateTime> {
        None
    }

    /// Returns the number of slots, if the records have no numbers and differ only by slot and bytes.
    fn slots(&self) -> Option<i64> {
        None
    }

    fn decide(
        &self,
        _position: Position,
        _record: &Record,
        _known: &KnownPositions,
        _fetcher: &Fetcher,
    ) -> RecordDecision {
        RecordDecision::Keep
    }

    /// Returns the record's place in the order of writing.
    fn order(&self, found: &FoundRecord, checkpoint: &mut Checkpoint) -> i64 {
        checkpoint.order_in_ring(found.position)
    }

    /// Returns true if a new record would change what this position gives. Its reading is then accepted only after
    /// `refresh`.
    fn needs_refresh(&self, _position: Position) -> bool {
        false
    }

    /// Checks whether the device has written records during the download.
    fn refresh(
        &mut self,
        _session: &mut Session,
        _fetcher: &mut Fetcher,
        _known: &KnownPositions,
    ) -> Result<ArchiveChange> {
        Ok(ArchiveChange::None)
    }

    /// Returns the position of the newest finished record, if the archive is a ring.
    fn head(&self) -> Option<Position> {
        None
    }
}

/// Describes a record that is about to be stored.
pub(super) struct FoundRecord<'a> {
    pub position: Position,
    pub record: &'a Record,
    /// This is set if the record is stored already.
    pub stored_order: Option<i64>,
    /// The position was stored or empty before.
    pub rechecked: bool,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum RecordDecision {
    Keep,
    /// The record belongs to another position, so this one has none.
    Foreign,
    /// The device skipped this slot, so it still holds the record of the previous lap.
    LeftOver,
    /// The record may be the unfinished one.
    Postpone,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum ArchiveChange {
    None,
    /// There are new positions, and the oldest may be gone.
    Grew,
    /// Every address now gives another position.
    Shifted,
}
