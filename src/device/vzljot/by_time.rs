//! A short cut for a user who wants only recent records of a ring that has not been downloaded yet.
//!
//! The manual does not say what a device gives for a time that no record has. So this way is trusted only while the
//! records come one interval apart, right up to the device's clock.

use chrono::{Datelike, Months, NaiveDateTime, TimeDelta, Timelike};

use super::arrays::{Reader, Start};
use super::content::Content;
use super::slots::Slots;
use crate::device::{Download, Progress, Result, Session};
use crate::profile::{Archive, ArchiveKind, Role};

/// In seconds; `None` if its records come at no known step.
pub fn longest_period(archive: &Archive) -> Option<i64> {
    match archive.spec.kind {
        ArchiveKind::Hourly => Some(3600),
        ArchiveKind::Daily => Some(86_400),
        ArchiveKind::Monthly => Some(31 * 86_400),
        ArchiveKind::Variable | ArchiveKind::Events => None,
    }
}

pub fn device_time(session: &mut Session) -> Result<Option<NaiveDateTime>> {
    let Some(clock) = session.device.profile.with_role(&Role::Clock).cloned() else { return Ok(None) };
    Ok(session.read([&clock])?.get(&clock.id).time())
}

/// Returns whether it got every record that the user wants.
pub fn fetch(
    session: &mut Session,
    archive: &Archive,
    mut reader: Reader,
    slots: &mut Slots,
    download: &mut Download,
) -> Result<bool> {
    let Some((since, period)) = download.since.zip(longest_period(archive)) else { return Ok(false) };
    let Some(now) = device_time(session)? else { return Ok(false) };
    let periods = |from: NaiveDateTime| (now - from).num_seconds() / period;
    let Some(first) =
        period_start(archive, since).filter(|_| (0..archive.spec.capacity.into()).contains(&periods(since)))
    else {
        return Ok(false);
    };
    let next = |time: NaiveDateTime| match archive.spec.kind {
        ArchiveKind::Monthly => time + Months::new(1),
        _ => time + TimeDelta::seconds(period),
    };
    let known = slots.by_time.filter(|(from, to)| (*from..=*to).contains(&since));
    let (from, mut last) = known.map_or((since, None), |(from, to)| (from, Some(to)));
    let follows = |last: Option<NaiveDateTime>, time: NaiveDateTime| match last {
        Some(last) => (time - next(last)).num_seconds().abs() < period / 2,
        None => time < next(since) && next(time) >= first,
    };

    let total = periods(since) as u64 + 1;
    for _ in 0..archive.spec.capacity {
        let start = last.map_or(first, next);
        session.host.progress(Progress::Steps { done: total.saturating_sub(periods(start).max(0) as u64 + 1), total });
        let (mut records, mut broken) = (Vec::new(), false);
        for bytes in reader.read(session, Start::Time(start), usize::MAX)? {
            match Content::of(archive, 0, bytes) {
                Content::Held(record) if !broken && record.time.is_some_and(|time| follows(last, time)) => {
                    last = record.time;
                    records.push(record);
                }
                _ => broken = true,
            }
        }
        slots.by_time = last.map(|last| (from, last));
        download.keep(records, slots)?;
        if broken {
            break;
        }
    }
    Ok(last.is_some_and(|last| next(last) > now))
}

fn period_start(archive: &Archive, time: NaiveDateTime) -> Option<NaiveDateTime> {
    match archive.spec.kind {
        ArchiveKind::Hourly => time.date().and_hms_opt(time.hour(), 0, 0),
        ArchiveKind::Monthly => Some(time.date().with_day(1)?.into()),
        _ => Some(time.date().into()),
    }
}
