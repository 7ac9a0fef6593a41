//! A report month is the period between two of the meter's report times.

use std::str::FromStr;

use chrono::{Datelike, Months, NaiveDate, NaiveDateTime, NaiveTime, TimeDelta};

use crate::profile::{Archive, Profile, Role, Stamp};
use crate::store::Period;

/// A calendar month is kept as its first day.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Month(NaiveDate);

/// Says when the meter closes its months and days, if the meter reports that.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct ReportTime {
    pub day: Option<u32>,
    pub hour: Option<u32>,
}

impl Month {
    pub fn of(date: NaiveDate) -> Self {
        Self(date.with_day(1).unwrap_or(date))
    }

    pub fn first_day(self) -> NaiveDate {
        self.0
    }

    pub fn shifted(self, months: i32) -> Self {
        let step = Months::new(months.unsigned_abs());
        let shifted = if months < 0 { self.0.checked_sub_months(step) } else { self.0.checked_add_months(step) };
        Self(shifted.unwrap_or(self.0))
    }

    /// A day that the month lacks stands for its last day.
    fn day(self, day: u32) -> NaiveDateTime {
        self.0.with_day(day.min(self.0.num_days_in_month().into())).unwrap_or(self.0).and_time(NaiveTime::MIN)
    }
}

/// Parses `2026-11` or `11.2026`.
impl FromStr for Month {
    type Err = ();

    fn from_str(text: &str) -> Result<Self, ()> {
        let text = text.trim();
        let dotted = || text.split_once('.').map(|(month, year)| (year, month));
        let (year, month) = text.split_once('-').or_else(dotted).ok_or(())?;
        let year = year.parse().ok().filter(|year| (1970..=9999).contains(year)).ok_or(())?;
        NaiveDate::from_ymd_opt(year, month.parse().map_err(drop)?, 1).map(Self).ok_or(())
    }
}

impl ReportTime {
    /// Takes the facts that the profile was resolved with. A value that is not a valid day or hour is ignored.
    pub fn of(profile: &Profile) -> Self {
        let fact = |role| u32::try_from(*profile.facts.get(&profile.with_role(&role)?.id)?).ok();
        Self {
            day: fact(Role::ReportDay).filter(|day| (1..=31).contains(day)),
            hour: fact(Role::ReportHour).filter(|hour| *hour < 24),
        }
    }

    /// Returns the report month that ends in this month. With report day 1, it is the one that begins in it.
    pub fn period(self, archive: &Archive, month: Month) -> Period {
        // Such a meter's report hour names the last hour of the day, and not the moment at which the day ends.
        let last_hour = archive.spec.stamp == Stamp::StartOfLastHour;
        let hour = TimeDelta::hours(self.hour.map_or(0, |hour| i64::from(hour) + i64::from(last_hour)));
        let (closing_month, day, hour) = match self.day {
            Some(day) if day > 1 => (month, day, hour),
            Some(_) => (month.shifted(1), 1, hour),
            None => (month.shifted(1), 1, if hour.num_hours() > 12 { hour - TimeDelta::days(1) } else { hour }),
        };
        Period {
            from: Some(closing_month.shifted(-1).day(day) + hour),
            to: Some(closing_month.day(day) + hour - TimeDelta::seconds(1)),
        }
    }

    /// Returns the latest report month that has ended by `now`.
    pub fn last_ended(self, archive: &Archive, now: NaiveDateTime) -> Month {
        let current = Month::of(now.date());
        let has_ended = |month: &Month| self.period(archive, *month).to.is_some_and(|last_second| last_second < now);
        [current, current.shifted(-1)].into_iter().find(has_ended).unwrap_or(current.shifted(-2))
    }

    /// Returns whether report months equal calendar months.
    pub fn is_calendar(self) -> bool {
        self.day.unwrap_or(1) == 1 && self.hour.unwrap_or(0) == 0
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::tests::{at, model};

    fn period(stamp: Stamp, day: Option<u32>, hour: Option<u32>, month: &str) -> [NaiveDateTime; 2] {
        let mut archive = model("adi").archive("daily").unwrap().clone();
        archive.spec.stamp = stamp;
        let period = ReportTime { day, hour }.period(&archive, month.parse().unwrap());
        [period.from.unwrap(), period.to.unwrap() + TimeDelta::seconds(1)]
    }

    #[test]
    fn a_month_runs_from_one_report_time_to_the_next() {
        for (stamp, day, hour, month, from, to) in [
            (Stamp::Unknown, None, None, "2026-11", "2026-11-01", "2026-12-01"),
            (Stamp::Unknown, Some(1), Some(0), "12.2026", "2026-12-01", "2027-01-01"),
            (Stamp::End, Some(25), Some(10), "2026-11", "2026-10-25 10:00", "2026-11-25 10:00"),
            (Stamp::StartOfLastHour, Some(31), Some(23), "2026-02", "2026-02-01", "2026-03-01"),
            (Stamp::StartOfLastHour, Some(25), Some(23), "2026-01", "2025-12-26", "2026-01-26"),
            (Stamp::StartOfLastHour, None, Some(23), "2026-11", "2026-11-01", "2026-12-01"),
        ] {
            assert_eq!(period(stamp, day, hour, month), [at(from), at(to)], "{month} {day:?} {hour:?}");
        }
    }

    #[test]
    fn what_is_no_month_is_refused() {
        for text in ["2026-13", "2026", "2026-11-01", "", "11-2026", "999999-01"] {
            assert!(text.parse::<Month>().is_err(), "{text}");
        }
    }
}
