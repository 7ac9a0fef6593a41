//! The values that one reading of a device gave.

use chrono::NaiveDateTime;
use std::time::Duration;

use super::DeviceError;
use crate::profile::{Absence, Profile, Reading, Readings, RegisterImage};

/// What one reading of a device gave.
#[derive(Clone, Debug, Default)]
pub struct Snapshot {
    /// By the computer's clock.
    pub time: NaiveDateTime,
    pub readings: Readings,
    pub image: RegisterImage,
    /// Seconds by which the device's clock is ahead of the computer's, if it was read.
    pub drift: Option<i64>,
    pub timing: ReadTiming,
}

impl Snapshot {
    pub fn get(&self, id: &str) -> &Reading {
        self.readings.get(id).unwrap_or(&Reading::Absent(Absence::NotRead))
    }

    /// The device's refusal, if it gave no value at all.
    pub fn refusal(&self, profile: &Profile) -> Option<DeviceError> {
        let refused = |reading: &Reading| match reading {
            Reading::Absent(Absence::Refused(code)) => Some(*code),
            _ => None,
        };
        let gave = |reading: &Reading| reading.held().is_some() || *reading == Reading::Absent(Absence::NoData);
        let code = self.readings.values().find_map(refused).filter(|_| !self.readings.values().any(gave))?;
        Some(DeviceError::Refused { code, words: profile.spec.exceptions.get(&code).cloned() })
    }
}

/// The device took its values at some moment between `asked` and `answered`. Both are steady time.
#[derive(Clone, Copy, Debug, Default)]
pub struct ReadTiming {
    pub asked: Duration,
    pub answered: Duration,
    /// An exchange failed in between.
    pub retried: bool,
}
