//! Simulates the devices' end of an outgoing call. The call goes through a terminal if there is one among them.

use std::any::Any;

use super::AstSim;
use super::call_state::{CallEnding, CallMode, CallState};
use super::commands::publish_meters;
use crate::link::{Cancel, LinkError, SerialSettings, Tcp, Transport};
use crate::modbus::Framing;
use crate::profile::{Catalog, Family};
use crate::sim::outbox::Burst;
use crate::sim::responder::Responder;
use crate::sim::serve::serve;
use crate::sim::{EPOCH, SimBus, simulate};

const READY: &[u8] = b"\r\nTransparent mode: ready\r\n";
/// This is more than the longest switch text.
const TEXT_KEPT: usize = 64;
const SLOTS: usize = 8;

pub struct SimCall {
    bus: SimBus,
    /// With no terminal, the devices are on the connection themselves.
    direct: Responder,
    responders: [(Framing, Responder); 3],
    text: Vec<u8>,
}

fn with_terminal<T>(bus: &SimBus, work: impl FnOnce(&mut AstSim) -> T) -> Option<T> {
    bus.devices().iter_mut().find_map(|device| (&mut **device as &mut dyn Any).downcast_mut()).map(work)
}

pub(super) fn state(bus: &SimBus) -> Option<CallState> {
    with_terminal(bus, |terminal| terminal.call).flatten()
}

impl SimCall {
    /// Without a mode, a terminal converts Modbus TCP, and other devices detect each request's framing.
    pub fn begin(bus: &SimBus, mode: Option<CallMode>) -> Self {
        let default = mode.unwrap_or(CallMode::Modbus(Framing::Tcp));
        with_terminal(bus, |terminal| terminal.call = Some(CallState { default, mode: default, ending: None }));
        let framing = if let Some(CallMode::Modbus(framing)) = mode { Some(framing) } else { None };
        Self {
            bus: bus.clone(),
            direct: Responder::new(bus.clone(), framing),
            responders: Framing::ALL.map(|framing| (framing, Responder::new(bus.clone(), Some(framing)))),
            text: Vec::new(),
        }
    }

    pub fn hear(&mut self, bytes: &[u8]) -> Vec<Burst> {
        let Some(CallState { mode, .. }) = state(&self.bus) else { return self.direct.hear(bytes, None) };
        if mode == CallMode::Transparent && self.hears_switch(bytes) {
            return vec![Burst::of(READY.to_vec())];
        }
        let spoken = |framing: Framing| match mode {
            CallMode::Transparent => framing != Framing::Tcp,
            _ => mode == CallMode::Modbus(framing),
        };
        let listening = self.responders.iter_mut().filter(|(framing, _)| spoken(*framing));
        listening.flat_map(|(_, responder)| responder.hear(bytes, None)).collect()
    }

    fn hears_switch(&mut self, bytes: &[u8]) -> bool {
        self.text.extend(bytes);
        let asked = Framing::ALL.into_iter().find(|framing| {
            let text = format!("\r\nTransparent mode - switch to: modbus {}\r\n", framing.id());
            self.text.windows(text.len()).any(|window| window == text.as_bytes())
        });
        self.text.drain(..self.text.len().saturating_sub(TEXT_KEPT));
        let Some(framing) = asked else { return false };
        self.text.clear();
        with_terminal(&self.bus, |terminal| {
            terminal.call.iter_mut().for_each(|call| call.mode = CallMode::Modbus(framing))
        });
        true
    }
}

/// Makes one call, and serves it until a terminal is told to end it. Any other end is an error.
pub fn call_in(address: &str, bus: &SimBus, mode: Option<CallMode>, cancel: &Cancel) -> Result<CallEnding, LinkError> {
    let mut tcp = Tcp::client(address);
    tcp.open(&SerialSettings::default(), cancel)?;
    let mut call = SimCall::begin(bus, mode);
    let served = serve(&mut tcp, bus, cancel, |bytes| call.hear(bytes), || CallEnding::of(bus).is_some());
    let cut = || served.and(cancel.check()).err().unwrap_or(LinkError::Lost(address.to_owned()));
    CallEnding::of(bus).ok_or_else(cut)
}

/// Makes a terminal's list of meters match the other devices on its bus. A lone terminal is given the АДИ that it
/// lists.
pub fn put_meters_behind(bus: &SimBus) {
    if with_terminal(bus, |_| ()).is_none() {
        return;
    }
    let mut devices = bus.devices();
    if let ([_], Some(adi)) = (&devices[..], Catalog::shipped().get("adi")) {
        devices.push(simulate(adi, &bus.clock, EPOCH));
    }
    let mut meters = Vec::new();
    for memory in devices.iter_mut().map(|device| device.memory()) {
        match memory.profile.spec.family {
            Family::Ast => {}
            Family::Adi => meters.push([4, memory.address().0, 1]),
            _ => meters.push([1, memory.address().0, 1]),
        }
    }
    drop(devices);
    meters.resize(SLOTS, [0; 3]);
    with_terminal(bus, |terminal| {
        for (slot, meter) in (1..).zip(meters) {
            for (field, code) in ["type", "address", "protocol"].into_iter().zip(meter) {
                terminal.memory.set(&format!("setup_meter{slot}_{field}"), code.into());
            }
        }
        publish_meters(&mut terminal.memory);
    });
}

impl CallEnding {
    /// Returns the state of the latest call that this bus's terminal made.
    pub fn of(bus: &SimBus) -> Option<Self> {
        state(bus)?.ending
    }
}
