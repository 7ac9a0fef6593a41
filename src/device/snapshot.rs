//! Holds the values that one reading of a device gave.

use std::time::Duration;

use chrono::NaiveDateTime;

use super::DeviceError;
use crate::profile::{Absence, Profile, Reading, Readings, RegisterImage};

#[derive(Clone, Debug, Default)]
pub struct Snapshot {
    /// The time of the read is by the computer's clock.
    pub time: NaiveDateTime,
    pub readings: Readings,
    pub image: RegisterImage,
    /// The device's clock is this number of seconds ahead of the computer's, if it was read.
    pub drift: Option<i64>,
    pub timing: ReadTiming,
}

impl Snapshot {
    pub fn get(&self, id: &str) -> &Reading {
        self.readings.get(id).unwrap_or(&Reading::Absent(Absence::NotRead))
    }

    /// Returns the device's refusal or silence, if it gave no value at all.
    pub fn refusal(&self, profile: &Profile) -> Option<DeviceError> {
        let gave = |reading: &Reading| reading.held().is_some() || *reading == Reading::Absent(Absence::NoData);
        if self.readings.values().any(gave) {
            return None;
        }
        self.readings.keys().find_map(|id| self.failure_of(profile, id))
    }

    /// Returns the error, if the device refused or ignored this parameter.
    pub fn failure_of(&self, profile: &Profile, id: &str) -> Option<DeviceError> {
        match *self.get(id) {
            Reading::Absent(Absence::Refused(code)) => Some(DeviceError::refused(profile, code)),
            Reading::Absent(Absence::Ignored) => {
                profile.param(id).map(|param| DeviceError::Ignored { id: param.id.clone(), address: param.address })
            }
            _ => None,
        }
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
