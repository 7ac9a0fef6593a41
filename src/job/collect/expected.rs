//! Decides which of a project's devices a call may bring. Another meter must never be taken for one of them.

use std::collections::HashSet;

use super::site_device::{DeviceConnector, DeviceIndex};
use crate::device::{Device, DeviceKey, driver};
use crate::job::JobError;
use crate::job::calls::{Call, CallerFilter};
use crate::link::CallerId;
use crate::store::project::ProjectDevice;

/// Each further query adds a time-out to the call of a silent device.
const MAX_QUERIES: usize = 4;

/// This device is expected at a listening address.
pub(super) struct ExpectedDevice {
    pub index: DeviceIndex,
    pub connector: DeviceConnector,
    /// The project names this caller for the device.
    pub caller: Option<CallerId>,
    pub state: ServiceState,
    pub lost_calls: u8,
    /// This error is reported if the device never calls successfully.
    pub last_error: Option<JobError>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum ServiceState {
    Awaited,
    Serving,
    Finished,
}

/// Says why a device may belong to a call. The strongest reason comes first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum CallMatch {
    /// The project names this caller for the device, or lists only this terminal on its line.
    Named,
    /// The line has several terminals, and the device is listed after this one.
    Follows,
    /// Only the device's own serial number can show that it belongs.
    BySerial,
    /// The device has no serial number, but another one on its line has. Both come in the same call.
    WithNeighbour,
    /// The project says nothing by which the device could be known.
    Unknown,
}

#[derive(Clone, Copy)]
pub(super) struct Candidate {
    /// This is the device's index among the expected ones.
    pub at: usize,
    pub reason: CallMatch,
}

#[derive(Default)]
pub(super) struct ExpectedDevices {
    pub devices: Vec<ExpectedDevice>,
    /// A device that calls twice must not be taken for two entries.
    pub served: HashSet<DeviceKey>,
}

impl ExpectedDevice {
    pub fn new(index: DeviceIndex, connector: DeviceConnector, listed: &ProjectDevice) -> Self {
        let caller = listed.caller.clone();
        Self { index, connector, caller, state: ServiceState::Awaited, lost_calls: 0, last_error: None }
    }

    fn is_terminal(&self) -> bool {
        self.connector.query.model.as_ref().is_some_and(|model| driver(model).terminal_driver().is_some())
    }

    /// Returns the name under which it calls. A terminal that the project gives no caller is named by its serial number.
    fn name(&self) -> Option<CallerId> {
        let own_serial = self.connector.serial.filter(|_| self.is_terminal());
        self.caller.clone().or(own_serial.map(CallerId::of_serial))
    }
}

impl ExpectedDevices {
    pub fn filter(&self) -> CallerFilter {
        let unnamed = |device: &ExpectedDevice| device.name().is_none() && self.terminals(device).next().is_none();
        let names = self.devices.iter().filter_map(ExpectedDevice::name).collect();
        let mut filter = CallerFilter { names, admits_others: self.devices.iter().any(unnamed), queries: Vec::new() };
        // The first query finds a meter at a usual address, whatever its model.
        filter.queries.push(Default::default());
        let may_be_asked = |device: &&ExpectedDevice| {
            unnamed(device) || device.caller.as_ref().is_some_and(|caller| caller.serial().is_some())
        };
        for device in self.devices.iter().filter(may_be_asked).filter(|device| !device.is_terminal()) {
            let query = &device.connector.query;
            let is_new = filter.queries.iter().all(|known| known.unit != query.unit || known.serial != query.serial);
            if is_new && filter.queries.len() <= MAX_QUERIES {
                filter.queries.push(query.clone());
            }
        }
        filter
    }

    /// Returns whether a call could still bring a device.
    pub fn awaits_any(&self) -> bool {
        self.devices.iter().filter(|device| device.state == ServiceState::Awaited).any(|device| {
            let mut terminals = self.terminals(device).peekable();
            let comes_alone = device.caller.is_some() || device.lost_calls > 0 || terminals.peek().is_none();
            comes_alone || terminals.any(|terminal| terminal.state != ServiceState::Finished)
        })
    }

    /// Returns each device that this call may bring, the best match first.
    pub fn candidates(&self, call: &Call) -> Vec<Candidate> {
        let candidate = |(at, device)| Some(Candidate { at, reason: self.match_call(device, call)? });
        let mut candidates: Vec<_> = self.devices.iter().enumerate().filter_map(candidate).collect();
        if candidates.iter().any(|candidate| candidate.reason <= CallMatch::Follows) {
            candidates.retain(|candidate| candidate.reason != CallMatch::Unknown);
        }
        candidates.sort_by_key(|candidate| candidate.reason);
        candidates
    }

    /// Returns whether some entry has this device's serial number. An entry with no number must then not take it.
    pub fn lists(&self, found: &Device) -> bool {
        let same = |connector: &DeviceConnector| {
            let same_model = connector.query.model.as_ref().is_some_and(|model| model.id() == found.profile.id());
            same_model && connector.serial.is_some() && connector.serial == found.identity.serial
        };
        self.devices.iter().any(|device| same(&device.connector))
    }

    fn match_call(&self, device: &ExpectedDevice, call: &Call) -> Option<CallMatch> {
        if let Some(name) = device.name() {
            return call.is_from(&name).then_some(CallMatch::Named);
        }
        let terminals: Vec<_> = self.terminals(device).collect();
        let has_serial = device.connector.serial.is_some();
        if terminals.is_empty() || device.is_terminal() {
            let has_known_neighbour = self.on_line_of(device).any(|other| other.connector.serial.is_some());
            return Some(match (has_serial, has_known_neighbour) {
                (true, _) => CallMatch::BySerial,
                (false, true) => CallMatch::WithNeighbour,
                (false, false) => CallMatch::Unknown,
            });
        }
        let is_calling = |terminal: &ExpectedDevice| terminal.name().is_some_and(|name| call.is_from(&name));
        let before = terminals.iter().rfind(|terminal| terminal.index < device.index).or(terminals.first())?;
        if is_calling(before) {
            return Some(if terminals.len() == 1 { CallMatch::Named } else { CallMatch::Follows });
        }
        // An older project lists devices in the order of their arrival, and a meter may also call by itself.
        let possible = call.terminal().is_none() || terminals.iter().any(|terminal| is_calling(terminal));
        (has_serial && possible).then_some(CallMatch::BySerial)
    }

    fn on_line_of<'a>(&'a self, device: &'a ExpectedDevice) -> impl Iterator<Item = &'a ExpectedDevice> {
        self.devices.iter().filter(|other| other.index.line == device.index.line)
    }

    /// Returns the named terminals on a device's line.
    fn terminals<'a>(&'a self, device: &'a ExpectedDevice) -> impl Iterator<Item = &'a ExpectedDevice> {
        self.on_line_of(device).filter(|other| other.is_terminal() && other.name().is_some())
    }
}
