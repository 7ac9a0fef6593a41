//! The state of each position of an archive is kept between downloads.

use std::collections::{BTreeMap, BTreeSet};

use serde::{Deserialize, Serialize};

use super::record::{Record, seconds};
use crate::profile::Archive;

/// A ring's positions count its records without wrapping. Positions by time are seconds from 1970.
pub(super) type Position = i64;

/// Blank positions are finally taken to be empty only in a run of at least this length.
const LONG_RUN: usize = 16;
/// A position with no good record is asked for in this number of downloads. After that it is deferred.
const DOWNLOADS_BEFORE_DEFERRING: u16 = 3;
/// Each download asks again for this number of deferred positions.
const DEFERRED_PER_DOWNLOAD: usize = 8;

#[derive(Clone, Copy, Debug, Deserialize, Serialize, PartialEq, Eq)]
pub(super) enum PositionState {
    Stored(StoredMark),
    /// It lies inside a long run of blank positions, and is not asked for again.
    Empty,
    /// It was blank in this number of downloads.
    Blank(u16),
    /// It failed its checksum in this number of downloads.
    Damaged(u16),
    Failed,
    /// It was stored or empty, and is to be asked for again.
    Recheck,
}

/// A mark holds enough of a stored record to recognise it later.
#[derive(Clone, Copy, Debug, Deserialize, Serialize, PartialEq, Eq)]
pub(super) struct StoredMark {
    #[serde(rename = "f")]
    pub fingerprint: u32,
    #[serde(rename = "t")]
    pub time: Option<i64>,
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub may_change: bool,
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub idle: bool,
}

impl StoredMark {
    pub fn of(archive: &Archive, record: &Record) -> Self {
        Self {
            fingerprint: record.fingerprint(),
            time: record.time.map(seconds),
            may_change: record.may_change(archive),
            idle: record.is_idle(archive),
        }
    }
}

#[derive(Clone, Debug, Default, Deserialize, Serialize)]
#[serde(from = "Vec<Run>", into = "Vec<Run>")]
pub(super) struct KnownPositions(BTreeMap<Position, PositionState>);

/// A run of equally spaced positions in one state keeps the checkpoint short. It holds the first position, the step,
/// the count and the state.
#[derive(Deserialize, Serialize)]
struct Run(Position, i64, u16, PositionState);

impl KnownPositions {
    pub fn get(&self, position: Position) -> Option<PositionState> {
        self.0.get(&position).copied()
    }

    pub fn set(&mut self, position: Position, state: PositionState) {
        self.0.insert(position, state);
    }

    pub fn mark(&self, position: Position) -> Option<StoredMark> {
        if let Some(PositionState::Stored(mark)) = self.get(position) { Some(mark) } else { None }
    }

    pub fn count(&self) -> usize {
        self.0.len()
    }

    pub fn within(&self, range: std::ops::Range<Position>) -> impl Iterator<Item = (Position, PositionState)> {
        self.0.range(range).map(|(position, state)| (*position, *state))
    }

    /// Lists the stored positions, newest first.
    pub fn stored(&self) -> impl Iterator<Item = (Position, StoredMark)> {
        self.0.iter().rev().filter_map(|(position, state)| match state {
            PositionState::Stored(mark) => Some((*position, *mark)),
            _ => None,
        })
    }

    pub fn find(&self, fingerprint: u32) -> Option<Position> {
        self.stored().find(|(_, mark)| mark.fingerprint == fingerprint).map(|(position, _)| position)
    }

    pub fn forget_before(&mut self, position: Position) {
        self.0 = self.0.split_off(&position);
    }

    pub fn forget_after(&mut self, position: Position) {
        self.0.retain(|own, _| *own <= position);
    }

    pub fn forget_blanks_after(&mut self, position: Position) {
        self.0.retain(|own, state| *own <= position || matches!(state, PositionState::Stored(_)));
    }

    pub fn recheck_all(&mut self) {
        self.0.values_mut().for_each(|state| *state = PositionState::Recheck);
    }

    pub fn awaits_recheck(&self) -> bool {
        self.0.values().any(|state| *state == PositionState::Recheck)
    }

    /// Returns the open positions that this download skips, because they have been asked for often enough.
    pub fn deferred(&self, listed: &[Position]) -> BTreeSet<Position> {
        let tried = |position: &Position| match self.get(*position)? {
            PositionState::Blank(count) | PositionState::Damaged(count) if count >= DOWNLOADS_BEFORE_DEFERRING => {
                Some((count, *position))
            }
            _ => None,
        };
        let mut old: Vec<(u16, Position)> = listed.iter().filter_map(tried).collect();
        old.sort_by_key(|(count, _)| *count);
        old.into_iter().skip(DEFERRED_PER_DOWNLOAD).map(|(_, position)| position).collect()
    }

    /// Marks the confirmed positions inside each long run of blanks as empty. The two ends of the run stay open.
    pub fn close_long_runs(&mut self, listed: &[Position], confirmed: impl Fn(Position) -> bool) {
        let is_blank =
            |position: &Position| matches!(self.get(*position), Some(PositionState::Empty | PositionState::Blank(_)));
        let runs: Vec<&[Position]> = listed.split(|position| !is_blank(position)).collect();
        for run in runs.into_iter().filter(|run| run.len() >= LONG_RUN) {
            for &position in &run[1..run.len() - 1] {
                if confirmed(position) {
                    self.set(position, PositionState::Empty);
                }
            }
        }
    }

    /// A record has appeared at a blank position, so the empty positions beside it must be read again.
    pub fn reopen_beside(&mut self, position: Position) {
        let is_blank = |state: &&mut PositionState| matches!(state, PositionState::Empty | PositionState::Blank(_));
        let reopen = |state: &mut PositionState| {
            if *state == PositionState::Empty {
                *state = PositionState::Recheck;
            }
        };
        self.0.range_mut(position + 1..).map(|(_, state)| state).take_while(is_blank).for_each(reopen);
        self.0.range_mut(..position).rev().map(|(_, state)| state).take_while(is_blank).for_each(reopen);
    }
}

impl From<KnownPositions> for Vec<Run> {
    fn from(known: KnownPositions) -> Self {
        let mut runs: Self = Vec::new();
        for (position, state) in known.0 {
            match runs.last_mut() {
                Some(Run(first, step, count @ 1, own)) if *own == state => {
                    *step = position - *first;
                    *count = 2;
                }
                Some(Run(first, step, count, own))
                    if *own == state && *count < u16::MAX && *first + *step * i64::from(*count) == position =>
                {
                    *count += 1;
                }
                _ => runs.push(Run(position, 0, 1, state)),
            }
        }
        runs
    }
}

impl From<Vec<Run>> for KnownPositions {
    fn from(runs: Vec<Run>) -> Self {
        let spread = |Run(first, step, count, state): Run| {
            (0..i64::from(count)).map(move |index| (first.saturating_add(step.saturating_mul(index)), state))
        };
        Self(runs.into_iter().flat_map(spread).collect())
    }
}

#[cfg(test)]
mod tests {
    use super::PositionState::{Blank, Empty, Failed, Recheck};
    use super::*;

    fn blanks(count: i64) -> (KnownPositions, Vec<Position>) {
        let listed: Vec<Position> = (0..count).rev().collect();
        (KnownPositions(listed.iter().map(|position| (*position, Blank(1))).collect()), listed)
    }

    #[test]
    fn only_the_inside_of_a_long_run_is_closed_and_a_record_at_its_end_opens_it_again() {
        let (mut known, listed) = blanks(30);
        known.set(20, Failed);
        known.close_long_runs(&listed, |_| true);
        assert_eq!([0, 1, 18, 19, 25].map(|at| known.get(at).unwrap()), [Blank(1), Empty, Empty, Blank(1), Blank(1)]);
        known.reopen_beside(0);
        assert_eq!([1, 18, 25].map(|at| known.get(at).unwrap()), [Recheck, Recheck, Blank(1)]);
    }

    #[test]
    fn a_long_run_takes_little_room_and_reads_back_the_same() {
        let (mut known, _) = blanks(5000);
        known.set(9000, Failed);
        let text = serde_json::to_string(&known).unwrap();
        assert!(text.len() < 100, "{text}");
        assert_eq!(serde_json::from_str::<KnownPositions>(&text).unwrap().0, known.0);
    }
}
