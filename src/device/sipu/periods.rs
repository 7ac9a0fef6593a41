//! The hourly and the monthly journal. A record can only be asked for by its time, so what was asked is remembered.

use std::ops::Range;

use chrono::{DateTime, Datelike, NaiveDate, NaiveDateTime, NaiveTime};
use serde::{Deserialize, Serialize};

use super::journal::{HOUR, Journal, Place};
use crate::device::Result;
use crate::profile::ArchiveKind;

/// Periods are numbered from January 1970.
#[derive(Clone, Copy, Default, Deserialize, Serialize, PartialEq)]
enum Calendar {
    #[default]
    Hours,
    Months {
        report_day: u32,
    },
}

#[derive(Default, Deserialize, Serialize)]
pub struct Asked {
    calendar: Calendar,
    /// In order, and apart from each other.
    runs: Vec<Range<u32>>,
}

pub fn fetch(journal: &mut Journal<Asked>) -> Result<()> {
    let calendar = match journal.archive.spec.kind {
        ArchiveKind::Monthly => Calendar::Months { report_day: journal.report_day },
        _ => Calendar::Hours,
    };
    let end = calendar.count_until(journal.now.and_utc().timestamp());
    // Under another report day, or a clock that has been put back, the old answers say nothing.
    if journal.fetched.calendar != calendar || journal.fetched.runs.last().is_some_and(|run| run.end > end) {
        journal.fetched = Asked { calendar, runs: Vec::new() };
    }
    let first = journal.since().map_or(0, |since| calendar.count_until(since.and_utc().timestamp() - 1));
    let start = end.saturating_sub(journal.capacity()?.into()).max(first);
    let due: Vec<u32> = (start..end).filter(|period| journal.fetched.run_of(*period).is_none()).collect();
    for (done, &period) in due.iter().enumerate() {
        journal.progress(done as u64, due.len() as u64);
        let record = record(journal, period)?;
        // The newest may be missing only because it is not written yet.
        if record.is_some() || period + 1 < end {
            journal.fetched.add(period..period + 1);
            journal.keep(record)?;
        }
    }
    fetch_older(journal, first..start.min(end))
}

/// A journal with gaps reaches further back than its capacity. It is followed until a run of records is missing.
fn fetch_older(journal: &mut Journal<Asked>, mut left: Range<u32>) -> Result<()> {
    let mut missing = 0;
    while let Some(period) = left.next_back() {
        if let Some(run) = journal.fetched.run_of(period) {
            (left.end, missing) = (run.start, 0);
            continue;
        }
        let record = record(journal, period)?;
        missing = if record.is_some() { 0 } else { missing + 1 };
        let ended = missing == journal.fetched.calendar.longest_gap();
        journal.fetched.add(if ended { 0 } else { period }..period + 1);
        journal.keep(record)?;
    }
    Ok(())
}

/// The counter sends only the readings; the time that was asked for goes before them.
fn record(journal: &mut Journal<Asked>, period: u32) -> Result<Option<Vec<u8>>> {
    let Some(time) = journal.fetched.calendar.time_of(period) else { return Ok(None) };
    Ok(journal.record(Place::Time(time))?.map(|readings| [&time.to_le_bytes()[..], &readings].concat()))
}

impl Calendar {
    fn time_of(self, period: u32) -> Option<u32> {
        let Self::Months { report_day } = self else { return period.checked_mul(HOUR) };
        let day = |day| NaiveDate::from_ymd_opt(1970 + (period / 12) as i32, period % 12 + 1, day);
        let date = (1..=report_day.clamp(1, 31)).rev().find_map(day)?;
        u32::try_from(NaiveDateTime::new(date, NaiveTime::MIN).and_utc().timestamp()).ok()
    }

    /// How many periods have their time at or before this one.
    fn count_until(self, time: i64) -> u32 {
        let Some(date) = DateTime::from_timestamp(time.min(u32::MAX.into()), 0).filter(|_| time >= 0) else { return 0 };
        let period = match self {
            Self::Hours => date.timestamp() as u32 / HOUR,
            Self::Months { .. } => (date.year() - 1970) as u32 * 12 + date.month0(),
        };
        period + u32::from(self.time_of(period).is_some_and(|own| i64::from(own) <= time))
    }

    fn longest_gap(self) -> u32 {
        if self == Self::Hours { 24 } else { 3 }
    }
}

impl Asked {
    fn run_of(&self, period: u32) -> Option<Range<u32>> {
        self.runs.iter().find(|run| run.contains(&period)).cloned()
    }

    fn add(&mut self, mut new: Range<u32>) {
        self.runs.retain(|run| {
            let apart = run.end < new.start || new.end < run.start;
            if !apart {
                new = new.start.min(run.start)..new.end.max(run.end);
            }
            apart
        });
        self.runs.insert(self.runs.partition_point(|run| run.start < new.start), new);
    }
}
