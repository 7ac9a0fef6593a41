//! Parses a span of time that the user picks.

use chrono::{NaiveDateTime, TimeDelta};

use crate::profile::parse_time;

/// Both ends are inside it; a missing end is open.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Period {
    pub from: Option<NaiveDateTime>,
    pub to: Option<NaiveDateTime>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum BadPeriod {
    NotATime(String),
    Backwards,
}

impl Period {
    /// An empty text leaves that end open. An end date with no time includes its whole day.
    pub fn parse(from: &str, to: &str) -> Result<Self, BadPeriod> {
        let end = |text: &str| match text.trim() {
            "" => Ok(None),
            _ => parse_time(text).map(Some).ok_or_else(|| BadPeriod::NotATime(text.to_owned())),
        };
        let from = end(from)?.map(|(time, _)| time);
        let to = end(to)?.map(|(time, timed)| if timed { time } else { time + TimeDelta::seconds(86_399) });
        if from.zip(to).is_some_and(|(from, to)| from > to) { Err(BadPeriod::Backwards) } else { Ok(Self { from, to }) }
    }

    pub fn contains(self, time: NaiveDateTime) -> bool {
        self.from.is_none_or(|from| from <= time) && self.to.is_none_or(|to| time <= to)
    }
}
