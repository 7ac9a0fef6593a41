//! Finds the records that a period lacks: by their times, by their numbers, and at the period's two ends.

use std::ops::Range;

use chrono::NaiveDateTime;

use super::consumption::{Gap, anchor_of};
use crate::profile::{Archive, Role};
use crate::store::{Period, StoredRecord};

/// No gap is counted further than this number of intervals from a record.
const MAX_STEPS: i64 = 1_000_000;

pub(super) struct GapFinder<'a> {
    pub archive: &'a Archive,
    pub period: Period,
    /// This is the device's time. An interval that has not ended by then is not missing.
    pub now: NaiveDateTime,
}

impl GapFinder<'_> {
    /// A record with no time lies only in a period that is open at both ends.
    pub fn contains(&self, record: &StoredRecord) -> bool {
        match record.time {
            Some(time) => self.period.contains(anchor_of(self.archive, time)),
            None => self.period == Period::default(),
        }
    }

    /// Finds the gap between two records that follow each other. `then` is the last time before the later one.
    pub fn between(&self, then: Option<NaiveDateTime>, earlier: &StoredRecord, later: &StoredRecord) -> Option<Gap> {
        let steps = then.zip(later.time).and_then(|(then, time)| self.archive.steps_between(then, time));
        let by_time = then.zip(steps).and_then(|(then, steps)| self.within_period(then, 1..steps));
        let [from, to] = [earlier, later].map(|record| self.archive.read(&Role::Number, &record.bytes).code());
        let hole = from.zip(to).and_then(|(from, to)| u64::try_from(to.checked_sub(from)?.checked_sub(1)?).ok());
        // Where the times explain the hole, they also say how much of it lies in the period.
        let explained = steps.is_some_and(|steps| hole <= u64::try_from(steps - 1).ok());
        match hole {
            Some(count @ 1..) if !explained && self.contains(later) => {
                let next = then.and_then(|then| self.archive.spec.kind.shifted(then, 1));
                Some(Gap { first: next.or(then).or(later.time).unwrap_or_default(), count })
            }
            _ => by_time,
        }
    }

    /// Finds the gap from the period's start to the oldest record.
    pub fn before(&self, oldest: NaiveDateTime) -> Option<Gap> {
        self.period.from?;
        self.within_period(oldest, -MAX_STEPS..0)
    }

    /// Finds the gap from the newest record to the period's end.
    pub fn after(&self, newest: NaiveDateTime) -> Option<Gap> {
        self.period.to?;
        let kind = self.archive.spec.kind;
        // A stamp whose meaning is not known may be its interval's start.
        let end = |stamp| self.archive.covered(stamp).map(|covered| covered.end).or(kind.shifted(stamp, 1));
        let ended =
            first_step(1..MAX_STEPS, |step| kind.shifted(newest, step).and_then(end).is_none_or(|end| end > self.now));
        self.within_period(newest, 1..ended)
    }

    /// Finds the gap when no record is stored at all.
    pub fn whole(&self) -> Option<Gap> {
        let kind = self.archive.spec.kind;
        self.after(kind.shifted(kind.start_of(self.period.from?)?, -1)?)
    }

    /// Returns the part of the period that lies within these numbers of intervals from `stamp`.
    fn within_period(&self, stamp: NaiveDateTime, steps: Range<i64>) -> Option<Gap> {
        let kind = self.archive.spec.kind;
        if steps.is_empty() || kind.shifted(stamp, 0).is_none() {
            return None;
        }
        let moment = |step: i64| {
            let beyond = if step < 0 { NaiveDateTime::MIN } else { NaiveDateTime::MAX };
            kind.shifted(stamp, step).map_or(beyond, |time| anchor_of(self.archive, time))
        };
        let start = first_step(steps.clone(), |step| self.period.from.is_none_or(|from| moment(step) >= from));
        let end = first_step(start..steps.end, |step| self.period.to.is_some_and(|to| moment(step) > to));
        let first = kind.shifted(stamp, start)?;
        (end > start).then_some(Gap { first, count: end.abs_diff(start) })
    }
}

/// Finds by bisection the first step for which `holds` is true. If there is none, it returns the range's end.
fn first_step(mut steps: Range<i64>, holds: impl Fn(i64) -> bool) -> i64 {
    while !steps.is_empty() {
        let middle = steps.start + (steps.end - steps.start) / 2;
        if holds(middle) {
            steps.end = middle;
        } else {
            steps.start = middle + 1;
        }
    }
    steps.start
}
