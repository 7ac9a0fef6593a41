//! Makes the rows of a statement: one for each record, or one for each day.

use std::ops::Range;

use chrono::{NaiveDateTime, NaiveTime, TimeDelta};

use crate::job::consumption::{Consumption, Gap};
use crate::profile::ArchiveKind;

/// A longer run of intervals with no record takes one row.
const MAX_LISTED_GAP: u64 = 31;
/// An hourly statement for a longer time has a row for each day.
const MAX_HOURS_LISTED: i64 = 48;
const DAY: TimeDelta = TimeDelta::days(1);

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct StatementRow {
    /// Where rows are hours, this is the record's stamp. Otherwise it is a time in the row's day or month.
    pub time: NaiveDateTime,
    /// These are its records in the timeline. A row with none stands for missing intervals.
    pub records: Range<usize>,
    /// The row lacks this number of the archive's intervals.
    pub missing: u64,
    /// If the row stands for many, this is the time of the last of them.
    pub until: Option<NaiveDateTime>,
}

pub(super) fn is_long(consumption: &Consumption) -> bool {
    let is_fine = matches!(consumption.timeline.archive.spec.kind, ArchiveKind::Hourly | ArchiveKind::Variable);
    is_fine && consumption.to() - consumption.from() > TimeDelta::hours(MAX_HOURS_LISTED)
}

pub(super) fn by_record(consumption: &Consumption) -> Vec<StatementRow> {
    let timeline = &consumption.timeline;
    let kind = timeline.archive.spec.kind;
    let is_coarse = matches!(kind, ArchiveKind::Daily | ArchiveKind::Monthly);
    let shown = |stamp| if is_coarse { timeline.anchor(stamp) } else { stamp };
    let rows_of = |gap: &Gap| -> Vec<StatementRow> {
        let time = |step: u64| shown(kind.shifted(gap.first, step as i64).unwrap_or(gap.first));
        if gap.count > MAX_LISTED_GAP {
            return vec![StatementRow {
                time: time(0),
                records: 0..0,
                missing: gap.count,
                until: Some(time(gap.count - 1)),
            }];
        }
        (0..gap.count).map(|step| StatementRow { time: time(step), records: 0..0, missing: 1, until: None }).collect()
    };
    let mut gaps = consumption.gaps().iter().peekable();
    let mut lines = Vec::new();
    for index in consumption.range.clone() {
        while let Some(gap) = gaps.next_if(|gap| timeline.anchor(gap.first) < timeline.placed[index]) {
            lines.extend(rows_of(gap));
        }
        lines.push(StatementRow {
            time: shown(timeline.stamp(index)),
            records: index..index + 1,
            missing: 0,
            until: None,
        });
    }
    lines.extend(gaps.flat_map(rows_of));
    lines
}

/// Each day starts at `day_start`, which is the report hour in a report month.
pub(super) fn by_day(consumption: &Consumption, day_start: NaiveTime) -> Vec<StatementRow> {
    let timeline = &consumption.timeline;
    let range = &consumption.range;
    let placed = &timeline.placed[range.clone()];
    let earliest = placed.first().map_or(consumption.from(), |first| consumption.from().min(*first));
    let latest = placed.last().map_or(consumption.to(), |last| consumption.to().max(*last));
    let mut start = (earliest - (day_start - NaiveTime::MIN)).date().and_time(day_start);
    let mut gaps = consumption.gaps();
    let mut lines: Vec<StatementRow> = Vec::new();
    while start <= latest {
        let end = start + DAY;
        let [first, after] = [start, end].map(|bound| range.start + placed.partition_point(|time| *time < bound));
        let hours_before = |gap: &Gap, bound: NaiveDateTime| {
            let seconds = (bound - timeline.anchor(gap.first)).num_seconds().max(0) as u64;
            seconds.div_ceil(3600).min(gap.count)
        };
        gaps = &gaps[gaps.iter().take_while(|gap| hours_before(gap, start) == gap.count).count()..];
        let touched = gaps.iter().take_while(|gap| hours_before(gap, end) > 0);
        let missing = touched.map(|gap| hours_before(gap, end) - hours_before(gap, start)).sum();
        if first < after || missing > 0 {
            lines.push(StatementRow { time: start + DAY / 2, records: first..after, missing, until: None });
        }
        start = end;
    }
    lines.chunk_by(|a, b| a.records.is_empty() && b.records.is_empty()).flat_map(joined).collect()
}

fn joined(run: &[StatementRow]) -> Vec<StatementRow> {
    match run {
        [first, .., last] if run.len() as u64 > MAX_LISTED_GAP => {
            let missing = run.iter().map(|line| line.missing).sum();
            vec![StatementRow { missing, until: Some(last.time), ..first.clone() }]
        }
        _ => run.to_vec(),
    }
}
