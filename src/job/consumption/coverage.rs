//! Finds the intervals that a period includes, and those of them that have no record.

use std::ops::Range;

use chrono::{NaiveDateTime, TimeDelta};

use super::timeline::Timeline;
use crate::profile::ArchiveKind;
use crate::store::Period;

const SECOND: TimeDelta = TimeDelta::seconds(1);

/// These intervals follow each other and have no record.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Gap {
    /// The first of them would have had this stamp.
    pub first: NaiveDateTime,
    pub count: u64,
}

pub(super) struct PeriodCoverage {
    /// If the stamp's meaning is known, these bound what the intervals cover. Otherwise they are the times as asked.
    pub from: NaiveDateTime,
    pub to: NaiveDateTime,
    /// It runs from the first interval's start to the last one's end. A stamp of unknown meaning is taken as a start.
    pub span: Range<NaiveDateTime>,
    pub gaps: Vec<Gap>,
    /// The period has intervals that have not ended yet.
    pub unfinished: bool,
}

impl PeriodCoverage {
    /// Returns `None` if no record is counted in the period or has a time in it. Intervals that end after `now` are not
    /// missing.
    pub fn of(timeline: &Timeline, range: &Range<usize>, period: Period, now: NaiveDateTime) -> Option<Self> {
        let kind = timeline.archive.spec.kind;
        let lowest = period.from.or(timeline.placed.first().copied())?;
        let highest = period.to.or(timeline.placed.last().copied())?;
        let own = timeline.records.iter().filter_map(|record| record.time);
        let mut stamps: Vec<_> = own.filter(|stamp| (lowest..=highest).contains(&timeline.anchor(*stamp))).collect();
        stamps.sort_unstable();
        let first_stored = stamps.first().copied().or_else(|| Some(timeline.stamp(range.clone().next()?)))?;
        let last_stored = stamps.last().copied().unwrap_or(first_stored);

        let has_ended = |stamp| timeline.end_of(stamp) <= now;
        let is_asked = |stamp| timeline.anchor(stamp) <= highest;
        let before = steps_while(timeline, first_stored, lowest, -1, |stamp| timeline.anchor(stamp) >= lowest);
        let after =
            steps_while(timeline, last_stored, highest.min(now), 1, |stamp| is_asked(stamp) && has_ended(stamp));
        let first = kind.shifted(first_stored, -before).unwrap_or(first_stored);
        let last = kind.shifted(last_stored, after).unwrap_or(last_stored);

        let mut gaps = vec![Gap { first, count: before as u64 }];
        for pair in stamps.windows(2) {
            let steps = timeline.archive.steps_between(pair[0], pair[1]).unwrap_or(1);
            if steps > 1 {
                gaps.extend(kind.shifted(pair[0], 1).map(|first| Gap { first, count: steps as u64 - 1 }));
            }
        }
        gaps.extend(kind.shifted(last_stored, 1).map(|first| Gap { first, count: after as u64 }));
        gaps.retain(|gap| gap.count > 0);

        let next = kind.shifted(last, 1);
        // A period ends with a whole interval, so that it is the same when printed again.
        let last_second = next.map_or(highest.min(now.max(last)), |next| highest.min(next - SECOND));
        let start = timeline.archive.covered(first).map(|covered| {
            // Months differ in length, so an interval starts where the previous one ends, if that one is stored.
            let earlier = range.start.checked_sub(1).and_then(|index| timeline.records[index].time);
            let is_next = |earlier: &NaiveDateTime| kind.steps_between(*earlier, first) == Some(1);
            let earlier = earlier.filter(|earlier| kind == ArchiveKind::Monthly && is_next(earlier));
            earlier.map_or(covered.start, |earlier| timeline.end_of(earlier))
        });
        Some(Self {
            from: start.unwrap_or(lowest),
            to: timeline.archive.covered(last).map_or(last_second, |covered| covered.end - SECOND),
            span: start.unwrap_or(first)..timeline.end_of(last),
            gaps,
            unfinished: next.is_some_and(is_asked),
        })
    }
}

/// Counts the steps in `direction` from `stamp` for which `holds` is true. It must become false near `bound`.
fn steps_while(
    timeline: &Timeline,
    stamp: NaiveDateTime,
    bound: NaiveDateTime,
    direction: i64,
    holds: impl Fn(NaiveDateTime) -> bool,
) -> i64 {
    let kind = timeline.archive.spec.kind;
    let estimate = kind.steps_between(stamp, bound).unwrap_or(0) * direction;
    let near = (estimate - 3).max(1)..=estimate + 3;
    near.rev().find(|steps| kind.shifted(stamp, steps * direction).is_some_and(&holds)).unwrap_or(0)
}
