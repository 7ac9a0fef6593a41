//! Finds the step of a total that contains one of our own writes.

use super::timeline::Timeline;
use crate::profile::{Id, Value};
use crate::store::{Action, HistoryEntry, Outcome};

/// Holds two good readings in a row, with their indexes.
pub(super) struct ReadingPair {
    earlier: usize,
    pub later: usize,
    pub before: f64,
    pub after: f64,
}

/// Returns the records whose step contains a write to `current`, or a write or command among `others`.
pub(super) fn written_steps(
    timeline: &Timeline,
    readings: &[Option<f64>],
    history: &[HistoryEntry],
    current: Option<&Id>,
    others: &[Id],
) -> Vec<usize> {
    let mut found = Vec::new();
    for entry in history.iter().filter(|entry| matches!(entry.outcome, Outcome::Done | Outcome::Unknown)) {
        match &entry.action {
            Action::Write { param, old, new } if Some(param) == current => {
                let number = |value: &Option<Value>| value.as_ref()?.number();
                let change = number(old).zip(number(new));
                let by_readings = change.and_then(|(old, new)| by_readings(timeline, readings, entry, old, new));
                found.extend(by_readings.or_else(|| by_time(timeline, readings, entry)));
            }
            Action::Write { param: id, .. } | Action::Command { command: id, .. } if others.contains(id) => {
                found.extend(by_time(timeline, readings, entry));
            }
            _ => {}
        }
    }
    found
}

pub(super) fn pairs(readings: &[Option<f64>]) -> impl Iterator<Item = ReadingPair> {
    let good = readings.iter().enumerate().filter_map(|(index, reading)| Some((index, (*reading)?)));
    good.clone().zip(good.skip(1)).map(|((earlier, before), (later, after))| ReadingPair {
        earlier,
        later,
        before,
        after,
    })
}

/// The history is in the computer's time and the records are in the meter's, so the readings are more reliable.
fn by_readings(
    timeline: &Timeline,
    readings: &[Option<f64>],
    entry: &HistoryEntry,
    old: f64,
    new: f64,
) -> Option<usize> {
    let holds_write = |pair: &ReadingPair| {
        let step = pair.after - pair.before;
        let moved =
            if new > old { pair.before < new && step >= (new - old) / 2.0 } else { step < 0.0 && pair.before <= old };
        moved && pair.after >= new
    };
    let distance = |pair: &ReadingPair| (timeline.stamp(pair.later) - entry.time).abs();
    pairs(readings).filter(holds_write).min_by_key(distance).map(|pair| pair.later)
}

fn by_time(timeline: &Timeline, readings: &[Option<f64>], entry: &HistoryEntry) -> Option<usize> {
    let taken = |index| {
        let stamp = timeline.stamp(index);
        timeline.archive.covered(stamp).map_or(stamp, |covered| covered.end)
    };
    let holding = pairs(readings).filter(|pair| (taken(pair.earlier)..taken(pair.later)).contains(&entry.time));
    holding.last().map(|pair| pair.later)
}
