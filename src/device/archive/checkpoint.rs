//! What one download leaves for the next. It is stored as JSON, in one transaction with the records.

use std::collections::BTreeMap;

use chrono::{NaiveDateTime, TimeDelta};
use serde::{Deserialize, Serialize};

use super::positions::{KnownPositions, Position};

const VERSION: u32 = 2;
/// The orders of one epoch lie this far above those of the epoch before.
pub(super) const EPOCH_SPAN: i64 = 1 << 40;

#[derive(Clone, Debug, Deserialize, Serialize)]
#[serde(default)]
pub struct Checkpoint {
    /// Version 1 had no such member.
    #[serde(default)]
    version: u32,
    /// Rises whenever the positions begin anew: the archive was erased, or none of the stored records was found again.
    pub(super) epoch: u32,
    /// By the number of the file. An archive that is not in files has only ring 0.
    pub(super) rings: BTreeMap<u16, RingState>,
    pub(super) clock: Option<ClockReading>,
    pub(super) certainty: HeadCertainty,
    /// The intervals from the newest record to the device's clock, when the whole ring was last read.
    pub(super) usual_lag: Option<i64>,
    /// Each time that the clock was set back, the earliest time that the device has written again.
    pub(super) rewinds: Vec<Position>,
    /// The last of the rewinds may yet prove to be earlier.
    pub(super) rewinding: bool,
    /// The unread counter as the last download found it.
    pub(super) unread: u16,
    pub(super) saved: Option<SavedSelector>,
    /// The orders of the records before which the device wrote over some that were never downloaded.
    pub losses: Vec<i64>,
}

#[derive(Clone, Debug, Default, Deserialize, Serialize)]
pub(super) struct RingState {
    /// The position of the newest finished record.
    pub head: Option<Position>,
    pub known: KnownPositions,
}

/// The device's clock and the computer's at one moment.
#[derive(Clone, Copy, Debug, Deserialize, Serialize)]
pub(super) struct ClockReading {
    pub device: NaiveDateTime,
    pub computer: NaiveDateTime,
}

impl ClockReading {
    /// What the device's clock should show at this time of the computer's, if nobody has set it since.
    pub fn expected_at(self, computer: NaiveDateTime) -> NaiveDateTime {
        self.device + (computer - self.computer)
    }
}

/// How well the newest record of a ring with no pointer is known.
#[derive(Clone, Copy, Debug, Default, Deserialize, Serialize, PartialEq, Eq)]
pub(super) enum HeadCertainty {
    #[default]
    Guessed,
    /// It follows from the times of all the records.
    Derived,
    /// The ring has been seen to grow there.
    Seen,
}

/// Another system's registers, saved before they are moved, so that even a later download can put them back.
#[derive(Clone, Debug, Deserialize, Serialize)]
pub(super) struct SavedSelector {
    pub cells: Vec<u16>,
    pub unread: Option<u16>,
    /// The device's time when they stood so.
    pub at: NaiveDateTime,
    /// The epoch and the position of the newest record at that time.
    pub head: Option<(u32, Position)>,
    /// What our own work may have left in the selector. `None` if the program ended without saying.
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
    /// `None` for one of version 1, and for one that cannot be read.
    pub fn parse(text: &str) -> Option<Self> {
        serde_json::from_str(text).ok().filter(|checkpoint: &Self| checkpoint.version == VERSION)
    }

    /// What is known of one file of the archive. An archive that has no files has one ring, under number 0.
    pub(super) fn ring(&mut self, file: Option<u16>) -> &mut RingState {
        self.rings.entry(file.unwrap_or(0)).or_default()
    }

    /// How far the device's clock was ahead of the computer's at the last download.
    pub fn drift(&self) -> Option<TimeDelta> {
        self.clock.map(|clock| clock.device - clock.computer)
    }

    /// The `order` of a ring's record. It is above any that version 1 gave.
    pub(super) fn order_in_ring(&self, position: Position) -> i64 {
        (i64::from(self.epoch) + 1) * EPOCH_SPAN + position
    }
}
