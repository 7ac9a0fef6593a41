//! Finds out what is at an address, with harmless reads only.

use std::sync::Arc;

use super::session::ProbeCache;
use super::{Device, DeviceError, Identity, JobObserver, Match, Result, Route, Session, driver};
use crate::link::{Cancel, CapturedQuery, Line, LinkError, Retries};
use crate::modbus::{Framing, NoReplyCause, UnitId};
use crate::profile::{Catalog, Condition, Family, Id, Param, Profile, Role, Show};

/// Holds what the user has specified about a device. Whatever is not specified is detected.
#[derive(Clone, Debug, Default)]
pub struct DeviceQuery {
    pub model: Option<Arc<Profile>>,
    pub unit: Option<UnitId>,
    pub serial: Option<u64>,
    /// This is tried first when the line's framing is "Auto".
    pub likely_framing: Option<Framing>,
    /// A device with no serial number gets this name. By default it is made from the line's name and the address.
    pub name: Option<String>,
    /// This is the line's name.
    pub place: String,
}

impl DeviceQuery {
    /// Returns the model that the user named, or else all models.
    pub(super) fn models(&self, catalog: &Catalog) -> Vec<Arc<Profile>> {
        self.model.clone().map_or_else(|| catalog.iter().cloned().collect(), |model| vec![model])
    }
}

/// Finds the device, and resolves its profile for its firmware and model.
pub fn identify(
    line: &mut Line,
    observer: &mut dyn JobObserver,
    cancel: &Cancel,
    catalog: &Catalog,
    query: &DeviceQuery,
) -> Result<Device> {
    let mut models = query.models(catalog);
    models.retain(|model| query.serial.is_none() || driver(model).serial_unit().is_some());
    if models.is_empty() && query.serial.is_some() {
        return Err(DeviceError::NotBySerial);
    }
    line.record_query(CapturedQuery {
        model: query.model.as_ref().map(|model| model.id().to_string()),
        unit: query.unit,
        serial: query.serial,
        likely_framing: query.likely_framing,
    });
    let routes = routes(line, &models, query);
    let mut failure = None::<(NoReplyCause, DeviceError)>;
    // With several possible routes, each gets one try without retries. Only then is the likeliest tried with retries.
    let quick = routes.iter().filter(|_| routes.len() > 1).map(|attempt| (attempt, Retries::NONE));
    let has_spares = query.model.as_deref().is_some_and(has_spare_probes);
    let worth_repeating = routes.len() == 1 || line.settings().retries > 0 || has_spares;
    let again = routes.first().filter(|_| worth_repeating).map(|attempt| (attempt, Retries::Default));
    // A gateway that has answered has shown its framing, and bytes of another framing could only confuse it.
    let mut gateway_framing = None;
    for ((route, models), retries) in quick.chain(again) {
        if gateway_framing.is_some_and(|framing| framing != route.framing) {
            continue;
        }
        let mut session = Session::new(line, observer, Device::new(models[0].clone(), *route), cancel.clone());
        session.retries = retries;
        let mut found = session.recognise_among(models, query.model.is_some());
        if retries == Retries::NONE
            && matches!(&found, Err(DeviceError::Link(LinkError::NoReply { heard, .. })) if *heard > NoReplyCause::Echo)
        {
            session.retries = Retries::Default;
            found = session.recognise_among(models, query.model.is_some());
        }
        match found {
            Ok(()) => {
                session.retries = Retries::Default;
                let resolved = session.resolve();
                session.probe_cache = None;
                session.trust_identity();
                match resolved {
                    // A read that the device ignores can be split only now that the device is known.
                    Err(error) if error.is_silence() => {
                        session.confirm_identity()?;
                        session.resolve()?;
                    }
                    resolved => resolved?,
                }
                let unit = session.device.route.unit;
                session.device.identity.name =
                    query.name.clone().unwrap_or_else(|| Identity::default_name(&query.place, unit));
                return Ok(session.device);
            }
            Err(error @ DeviceError::Link(LinkError::NoReply { .. } | LinkError::Lost(_))) => {
                let heard = error.no_reply_cause().unwrap_or(NoReplyCause::Silence);
                if matches!(heard, NoReplyCause::Gateway(_)) {
                    gateway_framing = Some(route.framing);
                }
                if failure.as_ref().is_none_or(|(earlier, _)| *earlier < heard) {
                    failure = Some((heard, error));
                }
            }
            Err(error) => return Err(error),
        }
    }
    Err(failure.map_or(DeviceError::Unsupported, |(_, error)| error))
}

/// Lists each route to the device with the models that could be there, likeliest first.
fn routes(line: &Line, models: &[Arc<Profile>], query: &DeviceQuery) -> Vec<(Route, Vec<Arc<Profile>>)> {
    let framings = line.framings_to_try(query.unit, query.likely_framing);
    // A serial number replaces the unit, so there is only one way to try.
    let by_serial = query.serial.and_then(|_| driver(models.first()?).serial_unit());
    let mut units: Vec<UnitId> = by_serial.or(query.unit).into_iter().collect();
    if units.is_empty() {
        let usual = models.iter().map(|model| model.spec.line.unit);
        for unit in usual.chain(models.iter().filter_map(|model| model.spec.line.any_unit)) {
            if !units.contains(&unit) {
                units.push(unit);
            }
        }
    }

    let mut routes = Vec::new();
    for (index, &unit) in units.iter().enumerate() {
        let answers = |model: &Arc<Profile>| model.spec.line.any_unit == Some(unit);
        for &framing in &framings {
            let speaks = |model: &&Arc<Profile>| {
                // A profile that was made from a register list does not know its device's framings.
                let unknown = query.model.is_some() && model.spec.family == Family::Plain;
                framing != Framing::Ascii
                    || framings.len() == 1
                    || unknown
                    || model.spec.line.framings.contains(&framing)
            };
            let expected = |model: &&Arc<Profile>| index == 0 || model.spec.line.unit == unit || answers(model);
            let mut here: Vec<_> = models.iter().filter(speaks).filter(expected).cloned().collect();
            here.sort_by_key(|model| !answers(model));
            let route = Route {
                unit,
                answers_all: here.iter().any(answers),
                serial: query.serial,
                framing,
                wire: line.settings().wire,
            };
            if !here.is_empty() {
                routes.push((route, here));
            }
        }
    }
    routes
}

impl Session<'_> {
    /// Sets the session's device to the first model that certainly matches. A `chosen` model is accepted unless the
    /// device contradicts it. The serial number, firmware and address are then known, but the profile is not yet
    /// resolved.
    pub fn recognise_among(&mut self, models: &[Arc<Profile>], chosen: bool) -> Result<()> {
        self.probe_cache = Some(ProbeCache::new(chosen));
        self.try_models(models, chosen)
    }

    /// Works like [`Self::recognise_among`] for a device that has just answered, so unanswered requests do not end the
    /// search.
    pub fn recognise_present(&mut self, models: &[Arc<Profile>]) -> Result<()> {
        self.probe_cache.insert(ProbeCache::default()).answered = Some(self.device.route.unit);
        self.try_models(models, false)
    }

    fn try_models(&mut self, models: &[Arc<Profile>], chosen: bool) -> Result<()> {
        let route = self.device.route;
        let mut candidates = Vec::new();
        let mut silence = None;
        let mut damage = None;
        // Finding the byte order of a serial-number address costs time-outs, so it is kept from one model's test to the
        // next.
        let state = if route.serial.is_some() { self.device.state } else { Default::default() };
        for model in models {
            // Some devices ignore a function that they lack, so the search ends only after two unanswered requests.
            if self.probe_cache.as_ref().is_some_and(|cache| cache.answered.is_none() && cache.silences >= 2) {
                break;
            }
            if self.probe_cache.as_ref().is_some_and(|probe_cache| probe_cache.rules_out(model.spec.family)) {
                continue;
            }
            let limits = std::mem::take(&mut self.device.limits);
            self.device = Device::new(model.clone(), route);
            self.device.limits = limits;
            self.device.state = state;
            match self.driver().recognise(self) {
                Ok(found) if found == Match::Sure || chosen && found != Match::No => return self.read_identity(),
                Ok(Match::Likely) => candidates.push(model.id().clone()),
                // A busy device may still be this model.
                Err(error) if error.is_busy() => return Err(error),
                Ok(_) | Err(DeviceError::Refused { .. } | DeviceError::Malformed | DeviceError::Unsupported) => {}
                Err(error @ DeviceError::Link(LinkError::NoReply { heard: NoReplyCause::BadChecksum, .. })) => {
                    damage = Some(error)
                }
                Err(error @ DeviceError::Link(LinkError::NoReply { .. })) => _ = silence.get_or_insert(error),
                Err(error) => return Err(error),
            }
        }
        // Two devices on one address give identical exceptions, so the CRC error is reported and not "unknown model".
        let answered =
            self.probe_cache.take().and_then(|probe_cache| probe_cache.answered).filter(|_| damage.is_none());
        Err(match (answered, damage.or(silence), models) {
            (None, Some(error), _) => error,
            (_, Some(error), [_]) => error,
            (_, _, [model]) if chosen => {
                DeviceError::WrongModel { unit: route.unit, expected: model.spec.name.clone() }
            }
            (unit, ..) => DeviceError::Unrecognised { unit: unit.unwrap_or(route.unit), candidates },
        })
    }

    /// Reads the parameters that the profile's conditions test. It repeats, since one condition may depend on another.
    pub fn resolve(&mut self) -> Result<()> {
        let mut tried: Vec<Id> = Vec::new();
        loop {
            let profile = self.device.profile.clone();
            let round: Vec<&Param> = profile.undecided().filter(|param| !tried.contains(&param.id)).collect();
            if round.is_empty() {
                return Ok(());
            }
            tried.extend(round.iter().map(|param| param.id.clone()));
            self.read(round)?;
        }
    }

    fn read_identity(&mut self) -> Result<()> {
        self.resolve_serial_form()?;
        let profile = self.device.profile.clone();
        let [serial, firmware] = [Role::Serial, Role::Firmware].map(|role| profile.with_role(&role));
        let snapshot = self.read(serial.into_iter().chain(firmware))?;
        let Identity { serial: known_serial, firmware: known_firmware, .. } = &mut self.device.identity;
        if let Some(param) = serial {
            *known_serial =
                snapshot.get(&param.id).code().and_then(|code| u64::try_from(code).ok()).filter(|serial| *serial != 0);
        }
        if let Some((param, code)) = firmware.and_then(|param| Some((param, snapshot.get(&param.id).code()?))) {
            *known_firmware = Some(if param.show == Show::Version { version(code) } else { format!("0x{code:04X}") });
        }
        if self.device.route.serial.is_some_and(|asked| Some(asked) != *known_serial) {
            return Err(DeviceError::Replaced { serial: *known_serial });
        }
        if self.device.route.answers_all {
            self.learn_address()?;
        }
        Ok(())
    }

    /// The form of the serial number may depend on other values, so this reads them first.
    fn resolve_serial_form(&mut self) -> Result<()> {
        let spec = self.device.profile.spec.clone();
        let serials = spec.params().filter(|param| param.role == Some(Role::Serial));
        let variants = serials.flat_map(|param| &param.variants);
        for subject in variants.flat_map(|variant| &variant.when).map(Condition::subject) {
            let conditions =
                self.device.profile.param(subject).map(|param| param.conditions.clone()).unwrap_or_default();
            self.read_ids(conditions.iter().map(Condition::subject))?;
            self.read_ids([subject])?;
        }
        Ok(())
    }

    /// A write to an answer-all address would reach every device on the bus, so the device's own is used from here on.
    fn learn_address(&mut self) -> Result<()> {
        let route = self.device.route;
        let mut own =
            self.probe_cache.as_ref().and_then(|probe_cache| probe_cache.answered).filter(|unit| *unit != route.unit);
        if let (None, Some(param)) = (own, self.device.profile.with_role(&Role::Address).cloned()) {
            own = self.read([&param])?.get(&param.id).held().and_then(|value| UnitId::from_code(value.code()?));
        }
        if let Some(unit) = own
            && unit != route.unit
            && self.device.profile.spec.line.any_unit == Some(route.unit)
        {
            self.device.route = Route { unit, answers_all: false, ..route };
        }
        Ok(())
    }
}

/// Formats a version code: 0x0203 gives 2.03.
pub fn version(code: i64) -> String {
    format!("{}.{:02}", code >> 8, code & 0xFF)
}

fn has_spare_probes(model: &Profile) -> bool {
    model.spec.recognise.is_empty() && model.readable().nth(1).is_some()
}
