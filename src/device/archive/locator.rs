//! What the engine needs to know about the way in which an archive's records are found.

use chrono::NaiveDateTime;

use super::checkpoint::Checkpoint;
use super::fetcher::Fetcher;
use super::positions::{KnownPositions, Position};
use super::read::Address;
use super::record::Record;
use crate::device::{Result, Session};

pub(super) trait Locator {
    /// Every position that may hold a record, newest first. The list may grow with what is found.
    fn positions(&self, known: &KnownPositions) -> Vec<Position>;

    fn address(&self, position: Position) -> Address;

    /// The time of a position, where positions are times.
    fn time_of(&self, _position: Position) -> Option<NaiveDateTime> {
        None
    }

    /// The number of slots, where a ring's records are told apart only by their slots and their bytes.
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

    /// The record's place in the order of writing.
    fn order(&self, found: &FoundRecord, checkpoint: &mut Checkpoint) -> i64 {
        checkpoint.order_in_ring(found.position)
    }

    /// Whether a new record would change what this position gives, so that a reading counts only after `refresh`.
    fn needs_refresh(&self, _position: Position) -> bool {
        false
    }

    /// Looks whether the device has written records meanwhile.
    fn refresh(
        &mut self,
        _session: &mut Session,
        _fetcher: &mut Fetcher,
        _known: &KnownPositions,
    ) -> Result<ArchiveChange> {
        Ok(ArchiveChange::None)
    }

    /// The position of the newest finished record, in a ring.
    fn head(&self) -> Option<Position> {
        None
    }
}

/// A record that is about to be stored.
pub(super) struct FoundRecord<'a> {
    pub position: Position,
    pub record: &'a Record,
    /// Its `order`, if it is stored already.
    pub stored_order: Option<i64>,
    /// The position was stored or empty before.
    pub rechecked: bool,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum RecordDecision {
    Keep,
    /// The record belongs to another position, so this one has none.
    Foreign,
    /// The ring has passed the slot and left its old record there.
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
