//! Steps through the calendar in an archive's own intervals, and finds the interval that a stamp stands for.

use std::ops::Range;

use chrono::{Datelike, Days, Months, NaiveDateTime, NaiveTime, TimeDelta, Timelike};

use super::archive::{ArchiveKind, Stamp};

impl ArchiveKind {
    /// Returns the time that lies this number of intervals later, or earlier. An archive with no fixed step has none.
    pub fn shifted(self, time: NaiveDateTime, steps: i64) -> Option<NaiveDateTime> {
        let months = u32::try_from(steps.unsigned_abs()).ok().map(Months::new);
        match self {
            Self::Hourly => time.checked_add_signed(TimeDelta::try_hours(steps)?),
            Self::Daily => time.checked_add_signed(TimeDelta::try_days(steps)?),
            Self::Monthly if steps < 0 => time.checked_sub_months(months?),
            Self::Monthly => time.checked_add_months(months?),
            Self::Variable | Self::Events => None,
        }
    }

    /// Counts the intervals from one time to another. The count is rounded, since a stamp may miss its hour by a few
    /// seconds.
    pub fn steps_between(self, from: NaiveDateTime, to: NaiveDateTime) -> Option<i64> {
        let rounded = |step: i64| ((to - from).num_seconds() + step / 2).div_euclid(step);
        match self {
            Self::Hourly => Some(rounded(3600)),
            Self::Daily => Some(rounded(86_400)),
            Self::Monthly => {
                let months = i64::from(to.year() - from.year()) * 12 + i64::from(to.month()) - i64::from(from.month());
                let days = i64::from(to.day()) - i64::from(from.day());
                Some(months + days / 16)
            }
            Self::Variable | Self::Events => None,
        }
    }

    /// Returns the beginning of the calendar hour, day or month in which the time lies.
    pub fn start_of(self, time: NaiveDateTime) -> Option<NaiveDateTime> {
        let midnight = time.date().and_time(NaiveTime::MIN);
        match self {
            Self::Hourly => time.date().and_hms_opt(time.hour(), 0, 0),
            Self::Daily => Some(midnight),
            Self::Monthly => midnight.checked_sub_days(Days::new(time.day0().into())),
            Self::Variable | Self::Events => None,
        }
    }

    /// Returns the moment at which a device with this report day and hour closes the interval of the calendar hour, day
    /// or month in which the time lies. A month that is too short for the day closes on its last.
    pub fn report_time(self, time: NaiveDateTime, day: u32, hour: u32) -> Option<NaiveDateTime> {
        let start = self.start_of(time)?;
        let day = if self == Self::Monthly { day.clamp(1, start.num_days_in_month().into()) } else { 1 };
        let hour = if self == Self::Hourly { 0 } else { hour.min(23) };
        start.checked_add_signed(TimeDelta::days((day - 1).into()) + TimeDelta::hours(hour.into()))
    }
}

impl Stamp {
    /// Returns the interval that a record with this stamp covers, if the stamp's meaning is known.
    pub fn covered(self, kind: ArchiveKind, stamp: NaiveDateTime) -> Option<Range<NaiveDateTime>> {
        let end = match self {
            Self::Unknown => return None,
            Self::Start => return Some(stamp..kind.shifted(stamp, 1)?),
            Self::Within => kind.shifted(kind.start_of(stamp)?, 1)?,
            Self::End => stamp,
            Self::EndLessOneSecond => stamp.checked_add_signed(TimeDelta::seconds(1))?,
            Self::StartOfLastHour => stamp.checked_add_signed(TimeDelta::hours(1))?,
        };
        Some(kind.shifted(end, -1)?..end)
    }

    /// Counts the intervals from one record to another. A stamp that may lie anywhere in its interval counts as the
    /// start of that interval.
    pub fn steps_between(self, kind: ArchiveKind, from: NaiveDateTime, to: NaiveDateTime) -> Option<i64> {
        let anywhere = self == Self::Within || self == Self::EndLessOneSecond && kind == ArchiveKind::Hourly;
        if anywhere {
            kind.steps_between(kind.start_of(from)?, kind.start_of(to)?)
        } else {
            kind.steps_between(from, to)
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::tests::at;

    #[test]
    fn each_kind_of_stamp_gives_its_interval() {
        let covered = |stamp: Stamp, kind, time| stamp.covered(kind, at(time));
        let day = Some(at("2018-01-12")..at("2018-01-13"));
        assert_eq!(covered(Stamp::Start, ArchiveKind::Daily, "2018-01-12"), day);
        assert_eq!(covered(Stamp::End, ArchiveKind::Daily, "2018-01-13"), day);
        assert_eq!(covered(Stamp::EndLessOneSecond, ArchiveKind::Daily, "2018-01-12 23:59:59"), day);
        assert_eq!(covered(Stamp::StartOfLastHour, ArchiveKind::Daily, "2018-01-12 23:00"), day);
        assert_eq!(covered(Stamp::Within, ArchiveKind::Daily, "2018-01-12 05:10"), day);
        assert_eq!(covered(Stamp::Unknown, ArchiveKind::Daily, "2018-01-12"), None);
        let february = Some(at("2018-02-01")..at("2018-03-01"));
        assert_eq!(covered(Stamp::StartOfLastHour, ArchiveKind::Monthly, "2018-02-28 23:00"), february);
    }

    #[test]
    fn a_short_month_closes_on_its_last_day() {
        assert_eq!(ArchiveKind::Monthly.report_time(at("2025-02-10"), 31, 23), Some(at("2025-02-28 23:00")));
    }
}
