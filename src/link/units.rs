//! Tracks which units on a line answer and which are silent.

use std::collections::HashMap;
use std::time::Duration;

use crate::modbus::UnitId;

/// An older reply of another device says nothing about the line as it is now.
const RECENT_REPLY: Duration = Duration::from_secs(300);

#[derive(Clone, Copy, Default)]
struct UnitRecord {
    /// Counts the requests that the unit has ever left unanswered.
    silences: u64,
    answered_at: Option<Duration>,
    /// The first silence after its last reply came at this time.
    silent_since: Option<Duration>,
}

#[derive(Default)]
pub(super) struct UnitRecords(HashMap<UnitId, UnitRecord>);

impl UnitRecords {
    pub fn note_reply(&mut self, unit: UnitId, now: Duration) {
        let record = self.0.entry(unit).or_default();
        record.answered_at = Some(now);
        record.silent_since = None;
    }

    pub fn note_silence(&mut self, unit: UnitId, now: Duration) {
        let record = self.0.entry(unit).or_default();
        record.silences += 1;
        record.silent_since.get_or_insert(now);
    }

    pub fn silences(&self, unit: UnitId) -> u64 {
        self.record(unit).silences
    }

    pub fn has_answered(&self, unit: UnitId) -> bool {
        self.record(unit).answered_at.is_some()
    }

    /// Returns whether other devices show that the line itself works while this unit is silent.
    pub fn others_answer(&self, unit: UnitId, now: Duration) -> bool {
        let own = self.record(unit);
        // A broken cable silences every unit, so only replies that came after this unit fell silent count.
        let fell_silent = own.answered_at.and(own.silent_since).unwrap_or_default();
        let since = fell_silent.max(now.saturating_sub(RECENT_REPLY));
        let mut answering = self.0.values().filter(|other| other.silent_since.is_none());
        answering.any(|other| other.answered_at.is_some_and(|at| at > since))
    }

    fn record(&self, unit: UnitId) -> UnitRecord {
        self.0.get(&unit).copied().unwrap_or_default()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_broken_cable_is_not_blamed_on_the_first_unit_that_meets_it() {
        let second = Duration::from_secs;
        let mut units = UnitRecords::default();
        units.note_reply(UnitId(1), second(1));
        units.note_reply(UnitId(2), second(2));
        units.note_silence(UnitId(1), second(3));
        assert!(!units.others_answer(UnitId(1), second(3)));
        units.note_reply(UnitId(2), second(4));
        assert!(units.others_answer(UnitId(1), second(5)));
        units.note_silence(UnitId(2), second(6));
        assert!(!units.others_answer(UnitId(1), second(7)));
    }
}
