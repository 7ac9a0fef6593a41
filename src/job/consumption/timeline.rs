//! Holds all stored records of one archive in the order of writing, each with the time at which it is counted.

use std::collections::{BTreeMap, BinaryHeap};
use std::ops::Range;
use std::sync::Arc;

use chrono::NaiveDateTime;

use super::units::conversion;
use crate::profile::{Archive, Facts, NumberReader, Param, Profile, Role};
use crate::store::{Period, StoredRecord};

pub struct Timeline {
    pub archive: Archive,
    pub records: Vec<StoredRecord>,
    /// Each record is counted at this time. The times never decrease, so any period is one unbroken run of records.
    pub placed: Vec<NaiveDateTime>,
    /// This is empty if the records have no numbers of their own.
    numbers: Vec<Option<f64>>,
    /// Each run of records has the profile as it was resolved when they were stored.
    runs: Vec<(Range<usize>, Arc<Profile>)>,
}

impl Timeline {
    pub fn new(profile: &Arc<Profile>, archive: Archive, records: Vec<StoredRecord>) -> Self {
        let runs = runs(profile, &records);
        let mut timeline = Self { archive, records, placed: Vec::new(), numbers: Vec::new(), runs };
        let anchors: Vec<_> = timeline.records.iter().map(|record| Some(timeline.anchor(record.time?))).collect();
        timeline.placed = place(&anchors);
        if let Some(number) = timeline.archive.field(&Role::Number) {
            timeline.numbers = timeline.whole_series(number);
        }
        timeline
    }

    pub fn whole(&self) -> Range<usize> {
        0..self.records.len()
    }

    pub fn anchor(&self, stamp: NaiveDateTime) -> NaiveDateTime {
        anchor_of(&self.archive, stamp)
    }

    /// Returns the record's own stamp, or the time at which it is counted if it has none.
    pub fn stamp(&self, index: usize) -> NaiveDateTime {
        self.records[index].time.unwrap_or(self.placed[index])
    }

    /// Returns the time by which the interval with this stamp has surely ended.
    pub fn end_of(&self, stamp: NaiveDateTime) -> NaiveDateTime {
        let known = self.archive.covered(stamp).map(|covered| covered.end);
        known.or_else(|| self.archive.spec.kind.shifted(stamp, 1)).unwrap_or(stamp)
    }

    pub fn end(&self, index: usize) -> NaiveDateTime {
        self.end_of(self.stamp(index))
    }

    /// Returns the records that are counted in the period.
    pub fn select(&self, period: Period) -> Range<usize> {
        let start = period.from.map_or(0, |from| self.placed.partition_point(|time| *time < from));
        let end = period.to.map_or(self.placed.len(), |to| self.placed.partition_point(|time| *time <= to));
        start..end.max(start)
    }

    /// Returns the profile with the facts that the record was stored with.
    pub fn profile_at(&self, index: usize) -> Option<&Arc<Profile>> {
        self.runs.iter().find(|(run, _)| run.contains(&index)).map(|(_, profile)| profile)
    }

    /// Returns the record's layout and units as they were when it was stored.
    pub fn layout_at(&self, index: usize) -> &Archive {
        self.profile_at(index).map_or(&self.archive, |profile| self.layout_in(profile))
    }

    fn layout_in<'a>(&'a self, profile: &'a Profile) -> &'a Archive {
        profile.archive(&self.archive.spec.id).unwrap_or(&self.archive)
    }

    /// Returns a field's good values in the unit of `field`. A value that cannot be converted to it is `None`.
    pub fn series(&self, field: &Param, range: Range<usize>) -> Vec<Option<f64>> {
        let mut values = Vec::with_capacity(range.len());
        for (run, profile) in &self.runs {
            let Some(records) = self.records.get(run.start.max(range.start)..run.end.min(range.end)) else { continue };
            let stored = self.layout_in(profile).field_named(&field.id);
            let Some((stored, factor)) = stored.and_then(|stored| Some((stored, conversion(stored, field)?))) else {
                values.extend(records.iter().map(|_| None));
                continue;
            };
            let reader = NumberReader::new(stored);
            values.extend(records.iter().map(|record| Some(reader.read(&record.bytes)? * factor)));
        }
        values
    }

    pub fn whole_series(&self, field: &Param) -> Vec<Option<f64>> {
        self.series(field, self.whole())
    }

    /// Returns each record that is the first in another unit, with the field as it was before and after.
    pub fn unit_changes(&self, field: &Param) -> Vec<(usize, &Param, &Param)> {
        let mut changes = Vec::new();
        let mut previous: Option<&Param> = None;
        for (run, profile) in &self.runs {
            let Some(stored) = self.layout_in(profile).field_named(&field.id) else { continue };
            if let Some(before) = previous.filter(|before| before.unit != stored.unit) {
                changes.push((run.start, before, stored));
            }
            previous = Some(stored);
        }
        changes
    }

    /// Returns the record's own number minus that of the record before it.
    pub fn number_step(&self, index: usize) -> Option<f64> {
        Some((*self.numbers.get(index)?)? - (*self.numbers.get(index.checked_sub(1)?)?)?)
    }

    /// Counts the intervals between two records, by their stamps or by their indexes, whichever gives more.
    pub fn intervals_between(&self, earlier: usize, later: usize) -> f64 {
        let by_stamps = self.archive.steps_between(self.stamp(earlier), self.stamp(later));
        by_stamps.unwrap_or(0).max((later - earlier) as i64) as f64
    }

    /// Returns whether no record is missing between the two.
    pub fn are_adjacent(&self, earlier: usize, later: usize) -> bool {
        self.intervals_between(earlier, later) <= 1.0 && self.number_step(later).is_none_or(|step| step <= 1.0)
    }
}

/// Returns the time that puts a record into a period: the middle of its interval if that is known, or else its stamp.
pub fn anchor_of(archive: &Archive, stamp: NaiveDateTime) -> NaiveDateTime {
    archive.covered(stamp).map_or(stamp, |covered| covered.start + (covered.end - covered.start) / 2)
}

/// Resolves the profile with the facts that were stored with a record. A fact that was not stored is taken as it is
/// now.
pub fn profile_as_stored(profile: &Profile, stored: &Facts) -> Profile {
    let mut facts = profile.facts.clone();
    facts.extend(stored.clone());
    profile.resolve(facts)
}

fn runs(profile: &Arc<Profile>, records: &[StoredRecord]) -> Vec<(Range<usize>, Arc<Profile>)> {
    let mut resolved: BTreeMap<&Facts, Arc<Profile>> = BTreeMap::from([(&profile.facts, profile.clone())]);
    let mut runs = Vec::new();
    let mut start = 0;
    for run in records.chunk_by(|a, b| a.facts == b.facts) {
        let stored: &Facts = &run[0].facts;
        let then = resolved.entry(stored).or_insert_with(|| Arc::new(profile_as_stored(profile, stored)));
        runs.push((start..start + run.len(), then.clone()));
        start += run.len();
    }
    runs
}

/// Returns the times nearest to the records' own that never decrease (isotonic regression by the median).
///
/// Each bound of a period then cuts the records where the fewest land on the wrong side of it. A running maximum would
/// let one stamp from the far future take every later record with it.
fn place(anchors: &[Option<NaiveDateTime>]) -> Vec<NaiveDateTime> {
    let mut candidates = BinaryHeap::new();
    let mut placed = Vec::with_capacity(anchors.len());
    let in_order = anchors.iter().flatten().is_sorted();
    for anchor in anchors {
        match *anchor {
            Some(anchor) if in_order => placed.push(Some(anchor)),
            Some(anchor) => {
                candidates.push(anchor);
                if candidates.peek().is_some_and(|latest| *latest > anchor) {
                    candidates.pop();
                    candidates.push(anchor);
                }
                placed.push(candidates.peek().copied());
            }
            None => placed.push(placed.last().copied().flatten()),
        }
    }
    let mut limit = placed.last().copied().flatten().unwrap_or_default();
    let mut times = vec![limit; placed.len()];
    for (time, found) in times.iter_mut().zip(placed).rev() {
        limit = limit.min(found.unwrap_or(limit));
        *time = limit;
    }
    times
}

#[cfg(test)]
mod tests {
    use chrono::TimeDelta;

    use super::*;

    fn placed(hours: &[Option<i64>]) -> Vec<i64> {
        let zero = NaiveDateTime::default();
        let anchors: Vec<_> = hours.iter().map(|hour| Some(zero + TimeDelta::hours((*hour)?))).collect();
        place(&anchors).into_iter().map(|time| (time - zero).num_hours()).collect()
    }

    #[test]
    fn one_wild_stamp_moves_no_other_record_far() {
        assert_eq!(placed(&[1, 2, 9000, 4, 5, 6].map(Some)), [1, 2, 4, 4, 5, 6]);
        assert_eq!(placed(&[11, 12, 13, -9000, 15].map(Some)), [11, 12, 12, 12, 15]);
    }

    #[test]
    fn a_record_with_no_time_is_counted_with_its_neighbour() {
        assert_eq!(placed(&[None, Some(1), None, Some(3), None]), [1, 1, 1, 3, 3]);
    }
}
