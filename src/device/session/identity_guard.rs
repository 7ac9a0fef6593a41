//! Makes sure that a session still talks to the device that was identified.
//!
//! After a reconnection or a silence, another device may answer at the same address. [`Session::ask`] then accepts no
//! reply and sends no write until the identity is confirmed. The state is kept in the device, so it outlives a session.

use std::sync::Arc;
use std::time::Duration;

use super::Session;
use crate::device::model::IdentityState;
use crate::device::{DeviceError, Result};
use crate::profile::{Facts, Role};

/// The identity check is skipped if the device was identified less than this long ago.
const FRESH_FOR: Duration = Duration::from_secs(1);
/// A wait for the user that is longer than this leaves time to move the cable to another device.
const MAX_UNCHECKED_WAIT: Duration = Duration::from_secs(2);

impl Session<'_> {
    /// Reads the model and the serial number again. After a failure, the device stays in doubt.
    pub fn confirm_identity(&mut self) -> Result<()> {
        let mut same = self.compare_identity();
        // One stray exception can make a device look like another model.
        if same == Err(DeviceError::Replaced { serial: None }) {
            same = self.compare_identity();
        }
        match same {
            Ok(()) => self.trust_identity(),
            Err(_) => self.doubt_identity(),
        }
        same
    }

    /// Confirms the identity only if another device could have taken this one's place since the last check.
    pub fn confirm_if_doubted(&mut self) -> Result<()> {
        match self.device.identity_state {
            IdentityState::Unidentified => Ok(()),
            IdentityState::Confirmed { link_epoch } if link_epoch == self.link_epoch() => Ok(()),
            IdentityState::Confirmed { .. } | IdentityState::Doubted => self.confirm_identity(),
        }
    }

    /// Confirms the identity, unless the device was identified a moment ago for this session.
    pub fn confirm_unless_fresh(&mut self) -> Result<()> {
        let fresh = self.identified_at.take().is_some_and(|at| self.line.clock().now() - at < FRESH_FOR);
        if fresh { self.confirm_if_doubted() } else { self.confirm_identity() }
    }

    /// Makes the next request confirm the identity.
    pub fn doubt_identity(&mut self) {
        self.device.identity_state = IdentityState::Doubted;
    }

    /// Runs a step that may wait for the user, and doubts the identity if the wait was long.
    pub fn wait_for_user<T>(&mut self, step: impl FnOnce(&mut Self) -> T) -> T {
        let started = self.line.clock().now();
        let result = step(self);
        if self.line.clock().now() - started > MAX_UNCHECKED_WAIT {
            self.doubt_identity();
        }
        result
    }

    /// Records that the device was identified just now, for this session.
    pub(super) fn mark_fresh(&mut self) {
        // A serial number that the device refused is asked for again before anything is stored without it.
        let complete = self.device.identity.serial.is_some() || self.device.profile.with_role(&Role::Serial).is_none();
        self.identified_at = complete.then(|| self.line.clock().now());
    }

    pub(in crate::device) fn trust_identity(&mut self) {
        self.device.identity_state = IdentityState::Confirmed { link_epoch: self.link_epoch() };
    }

    fn link_epoch(&self) -> u64 {
        self.line.link_epoch(self.device.route.unit)
    }

    fn compare_identity(&mut self) -> Result<()> {
        let known = self.device.clone();
        let found = self.recognise_among(&[Arc::new(known.profile.resolve(Facts::new()))], true);
        self.probe_cache = None;
        let serial = std::mem::replace(&mut self.device, known).identity.serial;
        match found {
            Ok(()) if serial == self.device.identity.serial => Ok(()),
            Ok(()) => Err(DeviceError::Replaced { serial }),
            Err(DeviceError::WrongModel { .. }) => Err(DeviceError::Replaced { serial: None }),
            Err(error) => Err(error),
        }
    }
}
