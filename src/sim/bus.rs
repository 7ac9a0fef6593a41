//! Holds the simulated devices that share one line.

use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::Duration;

use super::faults::FaultInjector;
use super::mark::mark_reply;
use super::{EPOCH, Simulated, simulate};
use crate::link::{SerialSettings, TimeSource};
use crate::modbus::{Frame, Framing, UnitId};
use crate::profile::{Catalog, Profile};

#[derive(Clone)]
pub struct SimBus {
    devices: Arc<Mutex<Vec<Box<dyn Simulated>>>>,
    injector: Arc<Mutex<FaultInjector>>,
    pub clock: TimeSource,
}

impl SimBus {
    pub fn new(mut devices: Vec<Box<dyn Simulated>>, clock: TimeSource) -> Self {
        let time_out = devices.iter_mut().map(|device| device.memory().profile.spec.line.read_ms).min();
        let injector = FaultInjector::new(Duration::from_millis(time_out.unwrap_or_default()));
        Self { devices: Arc::new(Mutex::new(devices)), injector: Arc::new(Mutex::new(injector)), clock }
    }

    /// Simulates one device of each model, at its usual address or at the next that is free.
    pub fn of<'a>(models: impl IntoIterator<Item = &'a Arc<Profile>>, clock: TimeSource) -> Self {
        let mut taken = Vec::new();
        let place = |model: &Arc<Profile>| {
            let mut device = simulate(model, &clock, EPOCH);
            let unit = model.spec.line.unit.upwards().find(|unit| !taken.contains(unit)).unwrap_or(UnitId(u8::MAX));
            device.memory().set_unit(unit);
            taken.push(unit);
            device
        };
        Self::new(models.into_iter().map(place).collect(), clock.clone())
    }

    /// Simulates every shipped model.
    pub fn demo(clock: TimeSource) -> Self {
        Self::of(Catalog::shipped().iter(), clock)
    }

    pub fn devices(&self) -> MutexGuard<'_, Vec<Box<dyn Simulated>>> {
        self.devices.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Returns the line's fault injector. It may be changed while the line is in use.
    pub fn injector(&self) -> MutexGuard<'_, FaultInjector> {
        self.injector.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub fn press_buttons(&self) {
        self.devices().iter_mut().for_each(|device| device.press_button());
    }

    /// Returns the bytes that come back. `wire` is how the request was sent, where that is known. Replies of several
    /// devices collide.
    pub(super) fn answer(&self, framing: Framing, request: &Frame, wire: Option<&SerialSettings>) -> Vec<u8> {
        let mut line: Vec<u8> = Vec::new();
        for device in self.devices().iter_mut() {
            if wire.is_some_and(|wire| !device.memory().understands(wire)) {
                continue;
            }
            let Some(unit) = device.hears(request.unit, framing, &request.pdu) else { continue };
            let answer = mark_reply(&request.pdu).map_or_else(|| device.answer(&request.pdu), Ok);
            let pdu = answer.unwrap_or_else(|code| vec![request.pdu[0] | 0x80, code]);
            let reply = framing.encode(&Frame { transaction: request.transaction, unit, pdu });
            line.resize(line.len().max(reply.len()), 0xFF);
            line.iter_mut().zip(reply).for_each(|(level, byte)| *level &= byte);
        }
        line
    }

    /// Gives access to one device as its concrete type.
    #[cfg(test)]
    pub fn with<T: Simulated, R>(&self, index: usize, work: impl FnOnce(&mut T) -> R) -> R {
        let device: &mut dyn std::any::Any = &mut *self.devices()[index];
        work(device.downcast_mut().unwrap())
    }
}
