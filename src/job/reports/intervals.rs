//! Counting in an archive's own steps.

use chrono::{Datelike, Months, NaiveDateTime, TimeDelta};

use crate::profile::ArchiveKind;

/// So many intervals later, or earlier; `None` for an archive with no fixed step.
pub(super) fn shifted(kind: ArchiveKind, time: NaiveDateTime, steps: i64) -> Option<NaiveDateTime> {
    let months = || Some(Months::new(u32::try_from(steps.unsigned_abs()).ok()?));
    match kind {
        ArchiveKind::Hourly => time.checked_add_signed(TimeDelta::try_hours(steps)?),
        ArchiveKind::Daily => time.checked_add_signed(TimeDelta::try_days(steps)?),
        ArchiveKind::Monthly if steps < 0 => time.checked_sub_months(months()?),
        ArchiveKind::Monthly => time.checked_add_months(months()?),
        ArchiveKind::Variable | ArchiveKind::Events => None,
    }
}

/// How many whole steps lead from `time` towards `bound` without passing it.
pub(super) fn steps_within(kind: ArchiveKind, time: NaiveDateTime, bound: NaiveDateTime) -> u64 {
    let steps = match kind {
        ArchiveKind::Hourly => (bound - time).num_hours(),
        ArchiveKind::Daily => (bound - time).num_days(),
        ArchiveKind::Monthly => {
            i64::from((bound.year() - time.year()) * 12) + i64::from(bound.month()) - i64::from(time.month())
        }
        ArchiveKind::Variable | ArchiveKind::Events => 0,
    };
    let passes = shifted(kind, time, steps).is_some_and(|end| steps > 0 && end > bound || steps < 0 && end < bound);
    steps.unsigned_abs() - u64::from(passes)
}
