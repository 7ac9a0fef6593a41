//! Works on the devices that call one address. Calls may come in any order, and are served in parallel.

use std::collections::{HashMap, HashSet};
use std::sync::{Arc, Mutex};
use std::time::Instant;

use super::expected::{CallMatch, Candidate, ExpectedDevice, ExpectedDevices, ServiceState};
use super::site_device::{DeviceConnector, DeviceIndex};
use super::site_work::{SiteEvent, SiteWork};
use crate::device::{Device, DeviceError};
use crate::job::calls::{Call, DropReason, InboundEvent, InboundOptions, InboundServer};
use crate::job::mutex::lock;
use crate::job::{JobError, Result};
use crate::link::{LinkError, Listener};
use crate::store::Store;

/// After this number of lost calls, a device's last result is final.
const MAX_LOST_CALLS: u8 = 3;

struct CallerRun<'a, T> {
    site: &'a SiteWork<'a, T>,
    expected: Mutex<ExpectedDevices>,
    /// Holds the outcome of each device whose call was lost, until it calls again.
    interrupted: Mutex<HashMap<DeviceIndex, Result<T>>>,
    /// The wait is counted from the last device that was finished.
    waiting_since: Mutex<Instant>,
}

pub(super) fn serve_callers<T: Send>(site: &SiteWork<T>, address: &str, devices: &[DeviceIndex]) {
    let mut expected = ExpectedDevices::default();
    for &index in devices {
        match site.connector(index) {
            Ok(connector) => expected.devices.push(ExpectedDevice::new(index, connector, site.listed(index).1)),
            Err(error) => site.finish(index, Err(error)),
        }
    }
    let waiting_since = Mutex::new(Instant::now());
    let run = CallerRun { site, expected: Mutex::new(expected), interrupted: Mutex::default(), waiting_since };
    let absence = run.listen(address).err().unwrap_or_else(|| LinkError::nobody_called(&address));
    run.finish_absent(&absence.into());
}

impl<T: Send> CallerRun<'_, T> {
    fn listen(&self, address: &str) -> Result<(), LinkError> {
        let run = self.site.run;
        let Some(first) = lock(&self.expected).devices.first().map(|device| device.index) else { return Ok(()) };
        let options = InboundOptions {
            settings: self.site.listed(first).0.settings.clone(),
            catalog: run.catalog.clone(),
            filter: lock(&self.expected).filter(),
            recorder: run.recorder.clone(),
            wake: Arc::new(|| ()),
        };
        let server = InboundServer::start(Listener::bind(address)?, options);
        (self.site.on_event)(SiteEvent::Listening(server.address));
        std::thread::scope(|scope| {
            let mut calls: Vec<std::thread::ScopedJoinHandle<()>> = Vec::new();
            loop {
                for finished in calls.extract_if(.., |call| call.is_finished()) {
                    _ = finished.join();
                }
                if !self.is_waiting(!calls.is_empty()) {
                    break;
                }
                match server.next_event() {
                    Some(InboundEvent::Call(call)) => {
                        match std::thread::Builder::new().spawn_scoped(scope, || self.serve(call)) {
                            Ok(thread) => calls.push(thread),
                            Err(error) => tracing::error!("no thread for a call: {error}"),
                        }
                    }
                    Some(InboundEvent::Dropped(peer, refusal)) => {
                        (self.site.on_event)(SiteEvent::CallerDropped(peer, refusal))
                    }
                    Some(InboundEvent::Traffic(..)) | None => {}
                }
            }
            server.close();
            for call in calls {
                _ = call.join();
            }
        });
        run.cancel.check()
    }

    /// Only work on a device extends the wait, so unknown callers cannot keep the run going.
    fn is_waiting(&self, in_call: bool) -> bool {
        let expected = lock(&self.expected);
        let is_serving = expected.devices.iter().any(|device| device.state == ServiceState::Serving);
        let in_time = lock(&self.waiting_since).elapsed() < self.site.run.call_wait;
        !self.site.run.cancel.is_cancelled() && (is_serving || in_time && (in_call || expected.awaits_any()))
    }

    fn finish_absent(&self, absence: &JobError) {
        let mut interrupted = std::mem::take(&mut *lock(&self.interrupted));
        for device in lock(&self.expected).devices.iter().filter(|device| device.state != ServiceState::Finished) {
            let error = device.last_error.as_ref().unwrap_or(absence);
            let outcome = interrupted.remove(&device.index).unwrap_or_else(|| Err(error.clone()));
            self.site.finish(device.index, outcome);
        }
    }

    fn serve(&self, mut call: Box<Call>) {
        call.line.set_traffic_listener(|_, _| ());
        let store = Store::new(self.site.run.data_dir.clone());
        let mut left = lock(&self.expected).candidates(&call);
        let mut is_ours = left.iter().any(|candidate| candidate.reason <= CallMatch::Follows);
        let mut lines_met = HashSet::new();
        while let Some(&first) = left.first().filter(|_| !self.site.run.cancel.is_cancelled()) {
            // Entries with the same model and address are told apart by one identification.
            let expected = lock(&self.expected);
            let connector = expected.devices[first.at].connector.clone();
            let is_same = |other: &mut Candidate| is_same_place(&expected.devices[other.at].connector, &connector);
            let mut same_place: Vec<_> = left.extract_if(.., is_same).collect();
            same_place.retain(|&Candidate { at, reason }| {
                let device = &expected.devices[at];
                device.state == ServiceState::Awaited
                    && (reason != CallMatch::WithNeighbour || lines_met.contains(&device.index.line))
            });
            drop(expected);
            if same_place.is_empty()
                || first.reason == CallMatch::BySerial && is_ours && !may_be_behind(&call, &connector)
            {
                continue;
            }
            if let Some(index) = self.serve_place(&mut call, connector, &same_place, &store) {
                lines_met.insert(index.line);
                is_ours = true;
            }
        }
        if !is_ours {
            call.line.close();
            (self.site.on_event)(SiteEvent::CallerDropped(call.peer, DropReason::Stranger(call.id())));
        }
    }

    /// Identifies the device at one address of the call, and works on it if it is one of these entries.
    fn serve_place(
        &self,
        call: &mut Call,
        mut connector: DeviceConnector,
        entries: &[Candidate],
        store: &Store,
    ) -> Option<DeviceIndex> {
        connector.query.place = call.place();
        connector.query.likely_framing = None;
        let caller = call.recognised().cloned();
        let found = connector.find(&mut call.line, caller.as_ref(), &mut (), self.site.run.cancel);
        let taken = found.as_ref().ok().and_then(|device| self.claim(entries, device));
        for &missed in entries.iter().filter(|entry| taken.is_none_or(|taken| taken.at != entry.at)) {
            self.note_miss(missed, &found, call);
        }
        let Candidate { at, reason } = taken?;
        let mut device = found.ok()?;
        let index = lock(&self.expected).devices[at].index;
        let listed_name = &self.site.listed(index).1.name;
        if !listed_name.is_empty() {
            device.identity.name.clone_from(listed_name);
        }
        if let Some(acceptance) = call.line.acceptance() {
            if reason == CallMatch::Unknown {
                (self.site.on_event)(SiteEvent::UnnamedCaller(&acceptance.caller));
            }
            if reason != CallMatch::Unknown || self.site.run.accepts_callers {
                acceptance.accept();
            }
        }
        (self.site.on_event)(SiteEvent::Started(index));
        let key = device.key();
        let outcome = self.site.work_on(index, &mut call.line, device, store);
        let mut expected = lock(&self.expected);
        *lock(&self.waiting_since) = Instant::now();
        let entry = &mut expected.devices[at];
        entry.lost_calls += u8::from(!call.line.is_open());
        if call.line.is_open() || entry.lost_calls >= MAX_LOST_CALLS {
            entry.state = ServiceState::Finished;
            self.site.finish(index, outcome);
        } else {
            entry.state = ServiceState::Awaited;
            expected.served.remove(&key);
            lock(&self.interrupted).insert(index, outcome);
        }
        Some(index)
    }

    /// Chooses the entry that matches this device, and marks it as being served.
    fn claim(&self, entries: &[Candidate], found: &Device) -> Option<Candidate> {
        let mut expected = lock(&self.expected);
        let is_listed = expected.lists(found);
        let has_serial = found.identity.serial.is_some();
        let fits = |&Candidate { at, reason }: &Candidate| {
            let entry = &expected.devices[at];
            let is_it = match entry.connector.serial {
                Some(_) => entry.connector.check(found).is_ok(),
                None if has_serial => !is_listed && !expected.served.contains(&found.key()),
                // Its data is stored under the entry's name, so only the caller can show that it is the right device.
                None => matches!(reason, CallMatch::Named | CallMatch::WithNeighbour) || self.site.run.accepts_callers,
            };
            is_it && entry.state == ServiceState::Awaited
        };
        let taken = entries.iter().copied().find(fits)?;
        expected.devices[taken.at].state = ServiceState::Serving;
        expected.served.insert(found.key());
        Some(taken)
    }

    /// Records that an entry was not found in this call. That is final only if no other call could bring it.
    fn note_miss(&self, Candidate { at, reason }: Candidate, found: &Result<Device>, call: &Call) {
        let mut expected = lock(&self.expected);
        let entry = &mut expected.devices[at];
        let error = match found {
            Err(error) => error.clone(),
            Ok(device) if device.identity.serial.is_none() && entry.connector.serial.is_none() => {
                LinkError::CallerNotAccepted(call.place()).into()
            }
            Ok(device) => DeviceError::Replaced { serial: device.identity.serial }.into(),
        };
        if entry.state != ServiceState::Awaited || reason == CallMatch::BySerial {
            return;
        }
        if reason == CallMatch::Named && call.line.is_open() {
            entry.state = ServiceState::Finished;
            self.site.finish(entry.index, Err(error));
        } else {
            entry.lost_calls = entry.lost_calls.max(u8::from(!call.line.is_open()));
            entry.last_error = Some(error);
        }
    }
}

fn is_same_place(one: &DeviceConnector, other: &DeviceConnector) -> bool {
    let model = |connector: &DeviceConnector| connector.query.model.as_ref().map(|model| model.id().clone());
    model(one) == model(other) && one.query.unit == other.query.unit && one.query.serial == other.query.serial
}

/// Asking a terminal for another terminal's meter costs time-outs, so it is asked only for addresses in its own list.
fn may_be_behind(call: &Call, connector: &DeviceConnector) -> bool {
    let Some(terminal) = call.terminal() else { return true };
    connector.query.unit.is_none_or(|unit| terminal.meters.iter().any(|meter| meter.unit == unit))
}
