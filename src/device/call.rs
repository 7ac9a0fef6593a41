//! Finds out who has called, and reaches the meters behind a terminal.

use std::sync::Arc;
use std::time::Duration;

use super::terminal::AttachedMeter;
use super::{Device, DeviceError, DeviceQuery, JobObserver, Result, Route, Session, driver, identify};
use crate::link::{Cancel, Line, LinkError, Retries};
use crate::modbus::{Framing, NoReplyCause, UnitId};
use crate::profile::{Catalog, Profile};

/// These are the time-outs of the first and the second round of probes. The line adds the mobile network's latency.
const QUICK: Duration = Duration::from_millis(250);
const SLOW: Duration = Duration::from_millis(600);
const MIN_TIMEOUT: Duration = Duration::from_millis(50);

#[derive(Clone, Debug)]
pub struct Caller {
    pub device: Device,
    pub meters: Vec<AttachedMeter>,
}

impl Caller {
    /// Returns the session's device, with the meters that it lists now.
    pub fn read(session: &mut Session) -> Result<Self> {
        let meters = match session.driver().terminal_driver() {
            Some(terminal) => terminal.attached(session)?,
            None => Vec::new(),
        };
        Ok(Self { device: session.device.clone(), meters })
    }

    /// Narrows what the user asked for to one device of this call: the caller, unless they named another unit or model.
    pub fn narrow_query(&self, query: DeviceQuery) -> DeviceQuery {
        let Device { profile, route, .. } = &self.device;
        // The serial number has chosen the caller, so it is not a way to address a device.
        let names_caller = route.serial.is_none() && query.serial == self.device.identity.serial;
        let query = DeviceQuery { serial: query.serial.filter(|_| !names_caller), ..query };
        let other_model = query.model.as_ref().is_some_and(|model| model.id() != profile.id());
        let other_serial = query.serial.is_some_and(|serial| Some(serial) != self.device.identity.serial);
        let meant = query.unit.map_or(!other_model && !other_serial, |unit| unit == route.unit);
        if meant {
            let model = query.model.or_else(|| Some(Arc::new(profile.resolve(Default::default()))));
            return DeviceQuery { model, unit: Some(route.unit), likely_framing: Some(route.framing), ..query };
        }
        // A modem may have several meters on its bus.
        if driver(profile).terminal_driver().is_none() {
            return DeviceQuery { unit: query.unit.or(Some(route.unit)), likely_framing: Some(route.framing), ..query };
        }
        let listed = |model: &Arc<Profile>| {
            let meter = self.meters.iter().find(|meter| meter.model == Some(&**model.id()));
            meter.map_or(model.spec.line.unit, |meter| meter.unit)
        };
        // A terminal's own network address changes from call to call, and its meters' data must stay together.
        let key = self.device.key();
        DeviceQuery {
            unit: query.unit.or_else(|| query.model.as_ref().map(listed)),
            // With the terminal's model and a meter's unit, the model describes the terminal and not the meter.
            model: query.model.filter(|_| other_model),
            place: format!("{} {}", key.model, key.tag),
            ..query
        }
    }

    /// Identifies the device that the narrowed query gives. A meter whose model the user left open is taken from the list.
    pub fn reach(
        &self,
        line: &mut Line,
        observer: &mut dyn JobObserver,
        cancel: &Cancel,
        catalog: &Catalog,
        query: DeviceQuery,
    ) -> Result<Device> {
        let query = self.narrow_query(query);
        let listed = self.meters.iter().find(|meter| Some(meter.unit) == query.unit && query.model.is_none());
        let Some(meter) = listed else { return identify(line, observer, cancel, catalog, &query) };
        let mut find = |model: Option<&str>| {
            let model = model.and_then(|id| catalog.get(id)).cloned();
            identify(line, observer, cancel, catalog, &DeviceQuery { model, ..query.clone() })
        };
        // The list was typed in by someone, and may be wrong.
        let found = match find(meter.model) {
            Err(DeviceError::WrongModel { .. }) => find(None),
            found => found,
        };
        match found {
            Err(DeviceError::Unrecognised { candidates, .. }) if candidates.is_empty() => find(Some("generic")),
            found => found,
        }
    }
}

/// Identifies whoever has called on this line. A terminal becomes the line's gateway.
///
/// `query` applies only to a caller that is not a terminal. A terminal is always looked for, whichever device the user
/// wants.
pub fn answer_call(line: &mut Line, cancel: &Cancel, catalog: &Catalog, query: &DeviceQuery) -> Result<Caller> {
    let terminals = catalog.iter().filter(|model| driver(model).terminal_driver().is_some()).cloned().collect();
    let framings = line.framings_to_try(None, None);
    let wake_to = line.settings().framing.unwrap_or(Framing::Rtu);
    let mut probe = CallerProbe { line, cancel, catalog, query, terminals, woken: false, misses: Vec::new() };
    for (timeout, answer_all) in [(QUICK, true), (SLOW, false)] {
        for &framing in &framings {
            if let Some(caller) = probe.terminal(framing, timeout, framing == wake_to)? {
                return Ok(caller);
            }
            if let Some(unit) = probe.probe_meter(framing, answer_all)? {
                return probe.identify_meter(unit, framing);
            }
        }
        // A caller that sends without end and never answers gets no second round.
        if probe.misses.iter().all(|(heard, _)| !heard.is_silence()) {
            break;
        }
    }
    let (heard, unit) = probe.misses.into_iter().max().ok_or(DeviceError::Unsupported)?;
    Err(LinkError::NoReply { unit, heard }.into())
}

struct CallerProbe<'a> {
    line: &'a mut Line,
    cancel: &'a Cancel,
    catalog: &'a Catalog,
    query: &'a DeviceQuery,
    terminals: Vec<Arc<Profile>>,
    /// The caller was transparent, and has been switched to Modbus.
    woken: bool,
    /// Lists what came instead of each reply, with the unit that was asked.
    misses: Vec<(NoReplyCause, UnitId)>,
}

impl CallerProbe<'_> {
    fn route(&self, unit: UnitId, answers_all: bool, framing: Framing) -> Route {
        Route { unit, answers_all, serial: None, framing, wire: self.line.settings().wire }
    }

    /// Tries once to recognise any of these models. Returns `None` if nothing answered.
    fn ask(&mut self, models: &[Arc<Profile>], route: Route, timeout: Duration) -> Result<Option<Result<Device>>> {
        let Some(first) = models.first() else { return Ok(None) };
        let mut no_observer = ();
        let mut session =
            Session::new(self.line, &mut no_observer, Device::new(first.clone(), route), self.cancel.clone());
        session.retries = Retries::NONE;
        session.timeout = Some(timeout);
        match session.recognise_among(models, false) {
            Ok(()) => Ok(Some(Ok(session.device))),
            Err(DeviceError::Link(LinkError::NoReply { unit, heard })) => {
                self.misses.push((heard, unit));
                Ok(None)
            }
            Err(error @ DeviceError::Link(_)) => Err(error),
            Err(error) => Ok(Some(Err(error))),
        }
    }

    fn terminal(&mut self, framing: Framing, timeout: Duration, wake: bool) -> Result<Option<Caller>> {
        for model in self.terminals.clone() {
            let Some(terminal_driver) = driver(&model).terminal_driver() else { continue };
            let route = self.route(model.spec.line.unit, false, framing);
            let mut no_observer = ();
            let mut found = self.ask(std::slice::from_ref(&model), route, timeout)?;
            let unknown = Device::new(model.clone(), route);
            if found.is_none()
                && wake
                && terminal_driver.wake(&mut Session::new(self.line, &mut no_observer, unknown, self.cancel.clone()))?
            {
                self.woken = true;
                found = self.ask(&[model], route, SLOW)?;
            }
            let Some(Ok(mut device)) = found else { continue };
            device.identity.name.clone_from(&self.query.place);
            // A cancel is ignored from here on, so that a recognised terminal always has its call ended.
            let mut session = Session::new(self.line, &mut no_observer, device, Cancel::default());
            session.resolve()?;
            let mut caller = Caller::read(&mut session)?;
            session.trust_identity();
            caller.device = session.device.clone();
            let gateway = terminal_driver.gateway(&session, self.woken, &caller.meters);
            self.line.set_gateway(gateway);
            return Ok(Some(caller));
        }
        Ok(None)
    }

    /// Probes for a caller that is not a terminal: at the user's unit, or else at an answer-all or the factory address.
    fn probe_meter(&mut self, framing: Framing, answer_all: bool) -> Result<Option<UnitId>> {
        let mut models = self.query.models(self.catalog);
        models.retain(|model| driver(model).terminal_driver().is_none());
        let any_unit = models.iter().find_map(|model| model.spec.line.any_unit);
        let usual = models.first().map(|model| model.spec.line.unit);
        let Some(unit) = self.query.unit.or(any_unit.filter(|_| answer_all)).or(usual) else {
            return Ok(None);
        };
        let answers_all = any_unit == Some(unit);
        models.retain(|model| !answers_all || model.spec.line.any_unit == any_unit);
        let route = Route { serial: self.query.serial, ..self.route(unit, answers_all, framing) };
        Ok(self.ask(&models, route, QUICK)?.map(|_| unit))
    }

    fn identify_meter(&mut self, unit: UnitId, framing: Framing) -> Result<Caller> {
        let query = DeviceQuery { unit: Some(unit), likely_framing: Some(framing), ..self.query.clone() };
        let device = identify(self.line, &mut (), self.cancel, self.catalog, &query);
        // This may be a meter behind a terminal whose first reply was late. The delay is known now, so asking is quick.
        let timeout = self.line.counters().round_trip / 2 + MIN_TIMEOUT;
        match self.terminal(framing, timeout, false)? {
            Some(terminal) => Ok(terminal),
            None => Ok(Caller { device: device?, meters: Vec::new() }),
        }
    }
}
