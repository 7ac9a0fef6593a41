//! Holds all that is known of one device: what it is and how to reach it.

use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::driver_state::DriverState;
use super::read_limits::ReadLimits;
use crate::link::SerialSettings;
use crate::modbus::{ExceptionRules, Framing, UnitId};
use crate::profile::{Id, Profile, ReadBoundaries};

/// Tells how to reach a device. Each device has its own route, so one bus may mix speeds and framings.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Route {
    pub unit: UnitId,
    /// `unit` is an answer-all address: every device of the model answers it.
    pub answers_all: bool,
    /// The device is addressed by this serial number rather than by `unit`.
    pub serial: Option<u64>,
    pub framing: Framing,
    pub wire: SerialSettings,
}

#[derive(Clone, Debug, Default, Deserialize, Serialize, PartialEq, Eq)]
pub struct Identity {
    pub serial: Option<u64>,
    pub firmware: Option<String>,
    /// The user's name for the device is used if it has no serial number.
    pub name: String,
}

/// A device's data is stored under this key.
#[derive(Clone, Debug, Deserialize, Serialize, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct DeviceKey {
    pub model: Id,
    /// The tag is the serial number, or `@` and the name.
    pub tag: String,
}

#[derive(Clone, Debug)]
pub struct Device {
    /// The profile is resolved for this device's firmware and model.
    pub profile: Arc<Profile>,
    pub route: Route,
    pub identity: Identity,
    /// Its settings have been backed up since it was identified.
    pub backed_up: bool,
    pub(super) identity_state: IdentityState,
    pub(super) boundaries: ReadBoundaries,
    pub(super) limits: ReadLimits,
    pub(super) state: DriverState,
}

/// Tells whether the device that answers is known to be the one that was identified.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum IdentityState {
    /// There is nothing to compare with yet, as during a scan.
    Unidentified,
    /// The confirmation holds until the line's epoch for this unit changes.
    Confirmed {
        link_epoch: u64,
    },
    Doubted,
}

impl Identity {
    /// Returns the name of a device that the user has not named. Stored data is found by it, so it must never change.
    pub fn default_name(place: &str, unit: UnitId) -> String {
        format!("{place} #{unit}")
    }

    pub fn key(&self, model: &Id) -> DeviceKey {
        DeviceKey {
            model: model.clone(),
            tag: self.serial.map_or_else(|| format!("@{}", self.name), |serial| serial.to_string()),
        }
    }
}

impl Device {
    pub fn new(profile: Arc<Profile>, route: Route) -> Self {
        Self {
            profile,
            route,
            identity: Identity::default(),
            backed_up: false,
            identity_state: IdentityState::Unidentified,
            boundaries: ReadBoundaries::new(),
            limits: ReadLimits::default(),
            state: DriverState::default(),
        }
    }

    pub fn exception_rules(&self) -> ExceptionRules {
        ExceptionRules::new(|code| self.profile.spec.exceptions.contains_key(&code))
    }

    /// Returns a copy for probing another address, at which any device may answer.
    pub fn at_unit(&self, unit: UnitId) -> Self {
        Self { route: Route { unit, ..self.route }, identity_state: IdentityState::Unidentified, ..self.clone() }
    }

    pub fn key(&self) -> DeviceKey {
        self.identity.key(self.profile.id())
    }
}
