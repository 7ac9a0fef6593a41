//! The hours, days and months that a simulated archive has closed.

use chrono::{Datelike, Days, Months, NaiveDateTime, NaiveTime, TimeDelta, Timelike};

use crate::profile::ArchiveKind;

/// The periods of one archive from the one in which it began, each with its ordinal from 0.
#[derive(Clone, Copy, Debug)]
pub struct Periods {
    kind: ArchiveKind,
    first: NaiveDateTime,
}

impl Periods {
    /// An archive that is neither daily nor monthly counts hours.
    pub fn new(kind: ArchiveKind, since: NaiveDateTime) -> Self {
        let first = match kind {
            ArchiveKind::Monthly => (since.date() - Days::new(since.day0().into())).into(),
            ArchiveKind::Daily => since.date().into(),
            _ => since.date().and_time(NaiveTime::MIN) + TimeDelta::hours(since.hour().into()),
        };
        Self { kind, first }
    }

    /// How many have ended by `now`.
    pub fn closed(&self, now: NaiveDateTime) -> u32 {
        let count = match self.kind {
            ArchiveKind::Monthly => {
                i64::from((now.year() - self.first.year()) * 12) + i64::from(now.month())
                    - i64::from(self.first.month())
            }
            ArchiveKind::Daily => (now - self.first).num_days(),
            _ => (now - self.first).num_hours(),
        };
        count.max(0) as u32
    }

    pub fn start(&self, ordinal: u32) -> NaiveDateTime {
        match self.kind {
            ArchiveKind::Monthly => self.first + Months::new(ordinal),
            ArchiveKind::Daily => self.first + Days::new(ordinal.into()),
            _ => self.first + TimeDelta::hours(ordinal.into()),
        }
    }

    pub fn end(&self, ordinal: u32) -> NaiveDateTime {
        self.start(ordinal + 1)
    }
}
