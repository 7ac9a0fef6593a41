//! A checkpoint holds what a download has learnt, for the next download. It is stored as JSON, in one transaction with
//! the records.

use std::collections::BTreeMap;

use chrono::{NaiveDateTime, TimeDelta};
use serde::{Deserialize, Serialize};

use super::positions::{KnownPositions, Position};

const VERSION: u32 = 2;
/// The `order` values of one epoch begin this far above those of the epoch before.
pub(super) const EPOCH_SPAN: i64 = 1 << 40;

#[derive(Clone, Debug, Deserialize, Serialize)]
#[serde(default)]
pub struct Checkpoint {
    /// Version 1 had no such member.
    #[serde(default)]
    version: u32,
    /// The epoch rises when the archive was erased, or when no stored record was found in the device again.
    pub(super) epoch: u32,
    /// The key is the file number. An archive that is not in files has only ring 0.
    pub(super) rings: BTreeMap<u16, RingState>,
    pub(super) clock: Option<ClockReading>,
    pub(super) certainty: HeadCertainty,
    /// This number of intervals lay between the newest record and the clock when the whole ring was last read.
    pub(super) usual_lag: Option<i64>,
    /// Each entry is the earliest time that the device wrote again after its clock was set back.
    pub(super) rewinds: Vec<Position>,
    /// A later download may still find an earlier time for the last entry of `rewinds`.
    pub(super) rewinding: bool,
    /// The last download found this value in the counter of unread records.
    pub(super) unread: u16,
    pub(super) saved: Option<SavedSelector>,
    /// Before each of these `order` values, the device overwrote records that were never downloaded.
    pub losses: Vec<i64>,
}

#[derive(Clone, Debug, Default, Deserialize, Serialize)]
pub(super) struct RingState {
    /// The head is the position of the newest finished record.
    pub head: Option<Position>,
    pub known: KnownPositions,
}

/// Holds the device's time and the computer's time at the same moment.
#[derive(Clone, Copy, Debug, Deserialize, Serialize)]
pub(super) struct ClockReading {
    pub device: NaiveDateTime,
    pub computer: NaiveDateTime,
}

impl ClockReading {
    /// Returns what the device's clock shows at this computer time, if nobody has set it since.
    pub fn expected_at(self, computer: NaiveDateTime) -> NaiveDateTime {
        self.device + (computer - self.computer)
    }
}

/// Tells how the newest slot was found in a ring that has no pointer.
#[derive(Clone, Copy, Debug, Default, Deserialize, Serialize, PartialEq, Eq)]
pub(super) enum HeadCertainty {
    #[default]
    Guessed,
    /// It follows from the times of all the records.
    Derived,
    /// A new record has appeared in that slot between two downloads.
    Seen,
}

/// Holds another system's selector and counter. They are saved before a download changes them, so that a later download
/// can restore them after a failure.
#[derive(Clone, Debug, Deserialize, Serialize)]
pub(super) struct SavedSelector {
    pub cells: Vec<u16>,
    pub unread: Option<u16>,
    /// The registers were read at this device time.
    pub at: NaiveDateTime,
    /// The newest record had this epoch and position at that time.
    pub head: Option<(u32, Position)>,
    /// Our download may have left any of these values in the selector. It is `None` if the program ended before it
    /// could store them.
    pub left: Option<Vec<Vec<u16>>>,
}

impl Default for Checkpoint {
    fn default() -> Self {
        Self {
            version: VERSION,
            epoch: 0,
            rings: BTreeMap::new(),
            clock: None,
            certainty: HeadCertainty::Guessed,
            usual_lag: None,
            rewinds: Vec::new(),
            rewinding: false,
            unread: 0,
            saved: None,
            losses: Vec::new(),
        }
    }
}

impl Checkpoint {
    /// Returns `None` for a checkpoint of version 1, and for one that cannot be read.
    pub fn parse(text: &str) -> Option<Self> {
        serde_json::from_str(text).ok().filter(|checkpoint: &Self| checkpoint.version == VERSION)
    }

    /// Returns the state of one file of the archive. An archive with no files has one ring, under number 0.
    pub(super) fn ring(&mut self, file: Option<u16>) -> &mut RingState {
        self.rings.entry(file.unwrap_or(0)).or_default()
    }

    /// Returns how far the device's clock was ahead of the computer's at the last download.
    pub fn drift(&self) -> Option<TimeDelta> {
        self.clock.map(|clock| clock.device - clock.computer)
    }

    /// Returns the `order` of a ring's record. It is greater than any that version 1 gave.
    pub(super) fn order_in_ring(&self, position: Position) -> i64 {
        (i64::from(self.epoch) + 1) * EPOCH_SPAN + position
    }
}
