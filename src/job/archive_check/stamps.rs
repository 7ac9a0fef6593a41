//! Compares the records' times with the meter's clock, and with each other.

use chrono::{NaiveDateTime, TimeDelta};

use super::findings::{Agreement, CheckedItem, CheckedTopic, NotCheckedReason, Observation};
use crate::job::consumption::{Consumption, Timeline, Warning};
use crate::profile::{ArchiveKind, Stamp};

/// A device needs some time to close an interval, and so does the download.
const MAX_DELAY: TimeDelta = TimeDelta::minutes(15);
const TOPIC: CheckedTopic = CheckedTopic::Stamps;

/// The newest record must not be ahead of the clock, nor more than one interval behind it.
pub(super) fn newest(timeline: &Timeline, clock: NaiveDateTime) -> CheckedItem {
    let Some(index) = timeline.whole().rfind(|index| timeline.records[*index].time.is_some()) else {
        return TOPIC.not_checked(NotCheckedReason::NoRecords);
    };
    let spec = &timeline.archive.spec;
    let stamp = timeline.stamp(index);
    let written = if matches!(spec.stamp, Stamp::Unknown | Stamp::Within) { stamp } else { timeline.end(index) };
    let next_due = spec.kind.shifted(timeline.end(index), 1);
    let agrees = written <= clock + MAX_DELAY && next_due.is_none_or(|due| clock <= due + MAX_DELAY);
    TOPIC.item(if agrees { Agreement::Agrees } else { Agreement::Differs }, Observation::Newest { stamp, clock })
}

pub(super) fn order(stored: &Consumption) -> Vec<CheckedItem> {
    // Events may share a time, and some have none.
    if stored.timeline.archive.spec.kind == ArchiveKind::Events {
        return Vec::new();
    }
    let is_about_time = |warning: &Warning| matches!(warning, Warning::ClockSetBack { .. } | Warning::NoTime { .. });
    let warnings = stored.record_warnings().into_iter().filter(is_about_time);
    warnings.map(|warning| TOPIC.item(Agreement::Differs, Observation::Doubt(warning))).collect()
}
