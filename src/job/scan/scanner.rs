//! Runs a scan: probes each route, recognises what answers, and lists each device once.

use std::collections::VecDeque;
use std::sync::Arc;
use std::time::Duration;

use super::plan::ALL_UNITS;
use super::probes::{Probe, probes};
use super::{FoundDevice, FoundKind, ScanEvent, ScanPlan, ScanProgress, ScanSummary, ScanWarning};
use crate::device::{self, Device, DeviceError, JobObserver, Route, Session};
use crate::job::Result;
use crate::link::{Cancel, Line, LinkError, Retries, StopBits};
use crate::modbus::{ExceptionKind, Framing, NoReplyCause, Request, Table, UnitId};
use crate::profile::{Catalog, Profile, Role};

/// The slowest of the models answers within half a second, and a USB adapter adds a little.
const TIMEOUT: Duration = Duration::from_millis(540);
/// No device can be given this address, so one that answers it answers any.
const RESERVED_UNIT: UnitId = UnitId(254);

/// A noisy line looks like a clash at every address, so only this number are reported.
const MAX_CLASHES: usize = 5;

/// After a cancel it returns what it has found. The line is left with the settings that it had.
pub fn scan(
    line: &mut Line,
    observer: &mut dyn JobObserver,
    cancel: &Cancel,
    catalog: &Catalog,
    plan: &ScanPlan,
    on_event: &mut dyn FnMut(ScanEvent),
) -> Result<ScanSummary> {
    let wire = line.settings().wire;
    let queue = probes(line, catalog, plan).into();
    let mut scanner = Scanner { line, observer, cancel, catalog, plan, on_event, queue, state: ScanState::default() };
    scanner.line.set_probing(true);
    let ended = scanner.run();
    scanner.line.set_probing(false);
    let mut summary = scanner.state.summary;
    let restored = line.set_wire(wire, &Cancel::default());
    summary.stopped = ended == Err(DeviceError::CANCELLED);
    if !summary.stopped {
        ended?;
    }
    restored?;
    summary.drop_vague_warnings();
    Ok(summary)
}

struct Scanner<'a> {
    line: &'a mut Line,
    observer: &'a mut dyn JobObserver,
    cancel: &'a Cancel,
    catalog: &'a Catalog,
    plan: &'a ScanPlan,
    on_event: &'a mut dyn FnMut(ScanEvent),
    queue: VecDeque<Probe>,
    state: ScanState,
}

#[derive(Default)]
struct ScanState {
    summary: ScanSummary,
    asked: Vec<Route>,
    /// A device was recognised on these routes, whether or not it was new.
    taken: Vec<Route>,
    /// Some bytes came back from these answer-all addresses.
    answered_routes: Vec<Route>,
    /// This is set once the other end has answered. It never mixes Modbus TCP with serial frames.
    speaks_tcp: Option<bool>,
}

fn same_speed(a: Route, b: Route) -> bool {
    (a.wire.baud, a.wire.parity) == (b.wire.baud, b.wire.parity)
}

impl ScanState {
    fn is_taken(&self, route: Route) -> bool {
        self.taken.iter().any(|taken| taken.unit == route.unit && same_speed(*taken, route))
    }

    fn is_due(&self, Probe { route, spare }: &Probe) -> bool {
        let hinted =
            || self.answered_routes.iter().any(|hint| hint.framing == route.framing && same_speed(*hint, *route));
        self.speaks_tcp.is_none_or(|tcp| tcp == (route.framing == Framing::Tcp))
            && (!spare || !self.is_taken(*route) && (self.summary.found.is_empty() || hinted()))
    }

    fn note(&mut self, warning: ScanWarning) {
        let warnings = &mut self.summary.warnings;
        let clash =
            |warning: &ScanWarning| if let ScanWarning::Clash(route) = warning { Some(route.unit) } else { None };
        let clashes = || warnings.iter().filter_map(clash);
        let known = match warning {
            ScanWarning::Clash(route) => clashes().count() >= MAX_CLASHES || clashes().any(|unit| unit == route.unit),
            ScanWarning::Crowd(_) => warnings.iter().any(|warning| matches!(warning, ScanWarning::Crowd(_))),
            ScanWarning::Outside(route) => {
                warnings.iter().any(|warning| matches!(warning, ScanWarning::Outside(own) if own.unit == route.unit))
            }
            _ => warnings.contains(&warning),
        };
        if !known {
            warnings.push(warning);
        }
    }
}

impl Scanner<'_> {
    fn run(&mut self) -> device::Result<()> {
        let clock = self.line.clock().clone();
        // Nearly all remaining probes will get no reply, so the mean cost of such a probe gives the time left.
        let mut silences = 1;
        let mut silent_time = TIMEOUT;
        while let Some(probe) = self.queue.pop_front() {
            if !self.state.is_due(&probe) {
                continue;
            }
            let left = 1 + self.queue.iter().filter(|probe| self.state.is_due(probe)).count() as u32;
            let done = self.state.asked.len() as u64;
            let route = probe.route;
            let total = done + u64::from(left);
            (self.on_event)(ScanEvent::Progress(ScanProgress {
                done,
                total,
                left: silent_time / silences * left,
                route,
            }));
            self.state.asked.push(route);
            let started = clock.now();
            match self.examine(route) {
                Ok(()) => {}
                Err(DeviceError::Link(LinkError::NoReply { heard, .. })) => {
                    self.missed(route, heard);
                    silences += 1;
                    silent_time += clock.now() - started;
                }
                // If the line is really gone, opening it for the next probe fails.
                Err(DeviceError::Link(LinkError::Lost(_))) => self.state.note(ScanWarning::Dropped),
                Err(error) => return Err(error),
            }
        }
        self.state.note(ScanWarning::Heard(NoReplyCause::Silence));
        Ok(())
    }

    fn session(&mut self, route: Route) -> device::Result<Session<'_>> {
        let model = self.catalog.iter().next().ok_or(DeviceError::Unsupported)?;
        Ok(Session::new(self.line, self.observer, Device::new(model.clone(), route), self.cancel.clone()))
    }

    /// Returns whether a device is there. False means that a gateway reported none; no reply is an error.
    fn probe_route(&mut self, route: Route) -> device::Result<bool> {
        let mut session = self.session(route)?;
        session.retries = Retries::NONE;
        session.timeout = Some(TIMEOUT);
        // Two registers are read, so as not to split a 32-bit value, unless a Modbus TCP server could mistake that RTU
        // frame for a TCP request.
        let count = if !session.line.properties().serial && route.framing == Framing::Rtu { 1 } else { 2 };
        // Function 3 is the one that every model answers, if only with a refusal.
        let request = Request::read(Table::Holding, 0, count);
        let reply = match session.ask(&request) {
            Err(DeviceError::Link(LinkError::NoReply {
                heard: NoReplyCause::BadChecksum | NoReplyCause::Incomplete,
                ..
            })) => session.ask(&request),
            reply => reply,
        };
        let there = match reply {
            Err(error) if error.exception_kind() == Some(ExceptionKind::GatewaySilence) => false,
            Err(DeviceError::Refused { .. }) => true,
            Err(error) if matches!(error.no_reply_cause(), Some(NoReplyCause::OtherLength(_))) => true,
            reply => reply.map(|_| true)?,
        };
        self.state.speaks_tcp = Some(route.framing == Framing::Tcp);
        if there && route.answers_all {
            self.state.answered_routes.push(route);
        }
        Ok(there)
    }

    fn missed(&mut self, route: Route, heard: NoReplyCause) {
        let answers_all = self.catalog.iter().any(|model| model.spec.line.any_unit == Some(route.unit));
        // Replies of two different models that overlap may not even look like a frame.
        let damaged = heard == NoReplyCause::BadChecksum || heard > NoReplyCause::Echo && self.state.is_taken(route);
        match heard {
            NoReplyCause::OtherUnit(_) if answers_all => {}
            NoReplyCause::OtherUnit(unit) => self.state.note(ScanWarning::Late(unit)),
            _ if damaged && route.answers_all => self.probe_each_unit(route),
            _ if damaged && !answers_all => self.state.note(ScanWarning::Clash(route)),
            _ => self.state.note(ScanWarning::Heard(heard)),
        }
    }

    /// Several devices answered an answer-all address, so every unit is probed on that route.
    fn probe_each_unit(&mut self, crowd: Route) {
        self.state.note(ScanWarning::Crowd(crowd));
        self.state.answered_routes.push(crowd);
        let planned: Vec<Route> = self.queue.iter().map(|probe| probe.route).chain(self.state.asked.clone()).collect();
        let units = ALL_UNITS.map(UnitId).filter(|unit| self.plan.wants(*unit));
        let routes =
            units.map(|unit| Route { unit, answers_all: false, ..crowd }).filter(|route| !planned.contains(route));
        self.queue.extend(routes.map(|route| Probe { route, spare: true }));
    }

    /// Probes a route, and lists the device there if it is a new one.
    fn examine(&mut self, route: Route) -> device::Result<()> {
        if !self.probe_route(route)? || self.state.is_taken(route) {
            return Ok(());
        }
        let Some(found) = self.recognise(route)? else { return Ok(()) };
        self.state.taken.push(found.route);
        if !self.plan.wants(found.route.unit) {
            self.state.note(ScanWarning::Outside(found.route));
        } else if !self.is_listed(&found)? {
            self.state.summary.found.push(found.clone());
            (self.on_event)(ScanEvent::Found(found));
        }
        Ok(())
    }

    /// Returns `None` for a device whose own address is not known here. Another probe will find it.
    fn recognise(&mut self, route: Route) -> device::Result<Option<FoundDevice>> {
        let catalog = self.catalog;
        let own_stop_bits = self.plan.stop_bits.is_none();
        let answers_all = |model: &Profile| model.spec.line.any_unit == Some(route.unit);
        let models: Vec<Arc<Profile>> =
            catalog.iter().filter(|model| !route.answers_all || answers_all(model)).cloned().collect();
        let mut session = self.session(route)?;
        session.retries = Retries::AtMost(1);
        match session.recognise_present(&models) {
            Ok(())
                if session.device.route.answers_all || !route.answers_all && answers_all(&session.device.profile) =>
            {
                Ok(None)
            }
            Ok(()) => {
                if own_stop_bits && session.line.properties().serial {
                    session.device.route.wire.stop_bits = stop_bits(&mut session)?;
                }
                let Device { route, profile, identity, .. } = session.device;
                let model = catalog.get(profile.id()).cloned().unwrap_or(profile);
                Ok(Some(FoundDevice { route, kind: FoundKind::Sure(model, identity) }))
            }
            Err(DeviceError::Link(error)) => Err(error.into()),
            Err(_) if route.answers_all => Ok(None),
            Err(error) => {
                let ids =
                    if let DeviceError::Unrecognised { candidates, .. } = error { candidates } else { Vec::new() };
                let candidates = ids.iter().filter_map(|id| catalog.get(id)).cloned().collect();
                Ok(Some(FoundDevice { route, kind: FoundKind::Unsure(candidates) }))
            }
        }
    }

    /// One device can answer on several routes: a virtual port takes any speed, many devices any framing, and some any
    /// address.
    fn is_listed(&mut self, found: &FoundDevice) -> device::Result<bool> {
        let twins = self.state.summary.found.iter().filter(|listed| listed.is_like(found));
        match twins.map(|twin| twin.route.unit == found.route.unit).max() {
            None => Ok(false),
            Some(true) => Ok(true),
            Some(false) => match self.probe_route(Route { unit: RESERVED_UNIT, ..found.route }) {
                Err(DeviceError::Link(LinkError::NoReply { .. } | LinkError::Lost(_))) => Ok(false),
                answered => answered,
            },
        }
    }
}

/// Most receivers ignore the second stop bit, so a reply does not show how many the device is set to.
fn stop_bits(session: &mut Session) -> device::Result<StopBits> {
    let profile = session.device.profile.clone();
    let Some(param) = profile.with_role(&Role::StopBits) else { return Ok(profile.spec.line.stop_bits) };
    match session.read_one(&param.id).map(|reading| reading.code()) {
        Ok(Some(1)) => Ok(StopBits::One),
        Ok(Some(2)) => Ok(StopBits::Two),
        Err(DeviceError::CANCELLED) => Err(DeviceError::CANCELLED),
        _ => Ok(profile.spec.line.stop_bits),
    }
}
