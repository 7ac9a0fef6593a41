//! What was last seen in each slot of a ring that shows no pointer. It is the bookmark of a download.
//!
//! A new record is told by its slot's having changed, and not by its time, so a clock that was set back hides nothing.

use std::collections::BTreeSet;

use chrono::NaiveDateTime;
use serde::{Deserialize, Serialize};

const DAY: i64 = 86_400;
/// Between records that come at no known step.
const LEAP: i64 = 32 * DAY;

#[derive(Clone, Copy, Deserialize, Serialize, PartialEq, Eq)]
pub enum Seen {
    Unread,
    Empty,
    Damaged,
    /// With its time in seconds.
    Held(i64),
}

#[derive(Default, Deserialize, Serialize)]
pub struct Slots {
    pub seen: Vec<Seen>,
    /// The slot that was written last, once the whole ring has been seen.
    pub head: Option<usize>,
    /// Those whose record may yet change.
    pub open: BTreeSet<usize>,
    /// Holes that a second download has asked for too.
    #[serde(default)]
    pub asked_again: BTreeSet<usize>,
    /// The stretch that has been fetched by time, while the ring has not been seen.
    pub by_time: Option<(NaiveDateTime, NaiveDateTime)>,
}

impl Slots {
    pub fn unread(capacity: usize) -> Self {
        Self { seen: vec![Seen::Unread; capacity], ..Self::default() }
    }

    pub fn fits(&self, capacity: usize) -> bool {
        self.seen.len() == capacity && self.open.iter().chain(&self.head).all(|slot| *slot < capacity)
    }

    pub fn before(&self, slot: usize) -> usize {
        slot.checked_sub(1).unwrap_or(self.seen.len() - 1)
    }

    pub fn time(&self, slot: usize) -> Option<i64> {
        if let Seen::Held(time) = self.seen[slot] { Some(time) } else { None }
    }

    fn held(&self) -> impl Iterator<Item = (usize, i64)> + Clone {
        (0..self.seen.len()).filter_map(|slot| Some((slot, self.time(slot)?)))
    }

    /// Each slot that holds a record, with how far time runs back to the next that does.
    fn steps(&self) -> impl Iterator<Item = (usize, i64)> {
        self.held().zip(self.held().cycle().skip(1)).map(|((slot, time), (_, next))| (slot, time - next))
    }

    /// The slots after which time runs back, each with the size of that step.
    pub fn descents(&self) -> Vec<(usize, i64)> {
        self.steps().filter(|(_, fall)| *fall > 0).collect()
    }

    /// Slots that the ring has passed and that gave no good record, if they have been asked for in one download only.
    pub fn holes(&self, head: usize) -> impl Iterator<Item = usize> {
        let passed = match self.held().last() {
            Some((last, _)) if last > head => self.seen.len(),
            Some(_) => head,
            None => 0,
        };
        (0..passed).filter(|slot| self.time(*slot).is_none() && !self.asked_again.contains(slot))
    }

    /// A ring fills from slot 0. Once it is full, time runs back after its newest record, and also wherever the clock was
    /// put back. The newest has the longest step back of those within a `period` of the nearest to the device's `now`.
    pub fn newest(&self, now: Option<i64>, period: Option<i64>) -> usize {
        let last_used = self.seen.iter().rposition(|seen| *seen != Seen::Empty).unwrap_or(self.seen.len() - 1);
        let (descents, off) =
            (self.descents(), |slot| now.zip(self.time(slot)).map_or(0, |(now, time)| (now - time).abs()));
        let nearest = descents.iter().map(|(slot, _)| off(*slot)).min();
        let near = nearest.zip(period).map_or(i64::MAX, |(nearest, period)| nearest + period);
        let longest = descents.into_iter().filter(|(slot, _)| off(*slot) <= near).max_by_key(|(_, fall)| *fall);
        let Some((slot, _)) = longest.filter(|_| !self.seen.ends_with(&[Seen::Empty; 2])) else { return last_used };
        // Put back by more than the ring spans, the clock makes time leap forward after the newest record.
        let ahead = now.filter(|now| self.time(slot) > Some(now + DAY));
        let by_clock = ahead.and_then(|now| {
            self.steps()
                .filter(|(slot, _)| self.time(*slot) <= Some(now + DAY))
                .max_by_key(|(slot, _)| self.time(*slot))
        });
        by_clock.filter(|(_, fall)| -fall > period.map_or(LEAP, |period| 2 * period)).map_or(slot, |(slot, _)| slot)
    }
}

#[cfg(test)]
#[test]
fn the_newest_slot_is_found_whatever_the_clock_did() {
    let newest = |days: &[i64], now: i64| {
        let seen = days.iter().map(|day| if *day == 0 { Seen::Empty } else { Seen::Held(day * DAY) }).collect();
        Slots { seen, ..Slots::default() }.newest(Some(now * DAY), Some(DAY))
    };
    assert_eq!(newest(&[0, 0, 0, 0], 9), 3, "empty, so that slot 0 comes next");
    assert_eq!(newest(&[8, 9, 2, 0, 0], 2), 2, "set back before it wrapped");
    assert_eq!(newest(&[5, 6, 7, 8], 8), 3);
    assert_eq!(newest(&[9, 10, 5, 0, 7, 8], 10), 1, "a hole");
    assert_eq!(newest(&[10, 9, 10, 5, 6, 7, 8, 9], 10), 2, "set back a little");
    assert_eq!(newest(&[905, 1, 2, 902, 903, 904], 2), 2, "started again from the year dot");
    assert_eq!(newest(&[7, 900, 9, 10, 5, 6], 10), 3, "far ahead for a while");
    assert_eq!(newest(&[905, 1, 2, 908, 909, 902, 903, 904], 909), 4, "from the year dot for a while");
    assert_eq!(newest(&[48, 49, 20, 21, 45, 46, 47], 21), 3, "set far back");
    assert_eq!(newest(&[48, 49, 44, 45, 46, 47], 45), 1, "set back, with no record since");
}
