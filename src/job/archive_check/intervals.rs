//! Compares hours with days, and days with months.

use std::ops::Range;

use chrono::NaiveDateTime;

use super::findings::{CheckedItem, CheckedTopic, Comparisons, Difference};
use crate::job::consumption::{Consumption, Timeline, rounding};
use crate::profile::{Aggregation, Archive, Param, Stamp};

/// A stamp of unknown meaning is tried as each of these. The start of the last hour pairs the same records as the end.
const MEANINGS: [Stamp; 2] = [Stamp::End, Stamp::Start];
/// A device may use other samples for the mean of each archive, so a mean may lie outside its parts by this fraction.
const MEAN_MARGIN: f64 = 0.02;

/// The `short` records together cover the same interval as the `long` one.
struct MatchedInterval {
    long: usize,
    short: Range<usize>,
}

/// Returns the fields that both archives have, as the long one defines them.
pub(super) fn common_fields<'a>(short: &'a Archive, long: &'a Archive) -> impl Iterator<Item = &'a Param> {
    let is_common =
        |field: &&Param| short.field_named(&field.id).is_some_and(|same| same.aggregation == field.aggregation);
    long.fields.iter().filter(|field| field.aggregation.is_some()).filter(is_common)
}

pub(super) fn check(short: &Consumption, long: &Consumption) -> Vec<CheckedItem> {
    let is_unknown = [short, long].iter().any(|stored| stored.timeline.archive.spec.stamp == Stamp::Unknown);
    let meanings = if is_unknown { &MEANINGS[..] } else { &MEANINGS[..1] };
    let tried: Vec<_> = meanings.iter().map(|meaning| (*meaning, compare(short, long, *meaning))).collect();
    let share = |all: &[Comparisons]| Comparisons::share_differing(all).unwrap_or(f64::MAX);
    let Some((meaning, best)) = tried.iter().min_by(|a, b| share(&a.1).total_cmp(&share(&b.1))) else {
        return Vec::new();
    };
    let others_differ = tried.iter().filter(|(other, _)| other != meaning).all(|(_, all)| share(all) > 0.0);
    CheckedTopic::Intervals.items(best, (is_unknown && others_differ).then_some(*meaning))
}

fn compare(short: &Consumption, long: &Consumption, meaning: Stamp) -> Vec<Comparisons> {
    let covered = covered(short, long, meaning);
    let mut all = Vec::new();
    for field in common_fields(short.layout(), long.layout()) {
        let Some(own) = short.layout().field_named(&field.id) else { continue };
        let short_field = Param { unit: field.unit.clone(), ..own.clone() };
        let short_values = short.timeline.whole_series(&short_field);
        let long_values = long.timeline.whole_series(field);
        let mut comparisons = Comparisons::new(field);
        for MatchedInterval { long: index, short: records } in &covered {
            let parts: Option<Vec<f64>> = short_values[records.clone()].iter().copied().collect();
            let Some((found, parts)) = long_values[*index].zip(parts) else { continue };
            if let Some((expected, allowed)) = expected(&short_field, &parts, found) {
                let difference = Difference { time: long.timeline.stamp(*index), found, expected };
                comparisons.add(difference, allowed + rounding(field, found));
            }
        }
        all.push(comparisons);
    }
    all
}

/// Returns what the long record should hold according to its parts, and the rounding error of those parts.
fn expected(field: &Param, parts: &[f64], found: f64) -> Option<(f64, f64)> {
    let expected = match field.aggregation? {
        Aggregation::Sum | Aggregation::Abnormal => {
            return Some((parts.iter().sum(), parts.iter().map(|part| rounding(field, *part)).sum()));
        }
        Aggregation::Total | Aggregation::AbnormalTotal => *parts.last()?,
        // However a mean is weighted, it lies between the minimum and the maximum of its parts.
        Aggregation::Mean => {
            let min = parts.iter().copied().reduce(f64::min)?;
            let nearest = found.clamp(min, parts.iter().copied().fold(min, f64::max));
            return Some((nearest, nearest.abs() * MEAN_MARGIN + rounding(field, nearest)));
        }
        // A device may take its extremes from other samples in each archive.
        Aggregation::Min | Aggregation::Max => return None,
    };
    Some((expected, rounding(field, expected)))
}

/// Returns the long records whose short ones are all stored, once each.
fn covered(short: &Consumption, long: &Consumption, meaning: Stamp) -> Vec<MatchedInterval> {
    let interval_of = |timeline: &Timeline| {
        let mut archive = timeline.archive.clone();
        if archive.spec.stamp == Stamp::Unknown {
            archive.spec.stamp = meaning;
        }
        let intervals = timeline.records.iter().map(|record| archive.covered(record.time?));
        intervals.collect::<Vec<Option<Range<NaiveDateTime>>>>()
    };
    let short_intervals = interval_of(&short.timeline);
    let long_intervals = interval_of(&long.timeline);
    let mut by_start: Vec<_> =
        short.range.clone().filter_map(|index| Some((short_intervals[index].as_ref()?.start, index))).collect();
    by_start.sort_unstable();
    let mut covered = Vec::new();
    for index in long.range.clone() {
        let Some(own) = &long_intervals[index] else { continue };
        // Months differ in length, so an interval starts where the previous one ends, if that one is stored.
        let earlier = index.checked_sub(1).filter(|earlier| long.timeline.are_adjacent(*earlier, index));
        let start =
            earlier.and_then(|earlier| long_intervals[earlier].as_ref()).map_or(own.start, |earlier| earlier.end);
        let [first, after] = [start, own.end].map(|bound| by_start.partition_point(|(time, _)| *time < bound));
        let Some(inside @ [(_, first_index), ..]) = by_start.get(first..after) else { continue };
        let is_whole = short.timeline.archive.spec.kind.steps_between(start, own.end) == Some(inside.len() as i64);
        let is_in_order = inside.windows(2).all(|pair| pair[0].0 < pair[1].0 && pair[0].1 + 1 == pair[1].1);
        if is_whole && is_in_order {
            covered.push(MatchedInterval { long: index, short: *first_index..first_index + inside.len() });
        }
    }
    covered
}
