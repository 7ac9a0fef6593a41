//! The simulated devices' end of a call that they made: through a terminal if there is one among them.

use std::any::Any;
use std::time::Duration;

use super::AstSim;
use super::commands::publish_meters;
use crate::link::{Cancel, LinkError, Tcp, Transport, Wire};
use crate::modbus::Framing;
use crate::profile::{Catalog, Family};
use crate::sim::outbox::Burst;
use crate::sim::responder::Responder;
use crate::sim::serve::serve;
use crate::sim::{Bench, EPOCH, simulate};

const READY: &[u8] = b"\r\nTransparent mode: ready\r\n";
/// More than the longest switch text.
const TEXT_KEPT: usize = 64;
const SLOTS: usize = 8;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Mode {
    Modbus(Framing),
    Transparent,
    /// It is not described, so the simulator says nothing in it.
    Piterflow,
}

/// How a terminal was told to end its call.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Ending {
    Finished,
    Later(Duration),
}

#[derive(Clone, Copy)]
pub(super) struct State {
    pub default: Mode,
    pub mode: Mode,
    pub ending: Option<Ending>,
}

pub struct Call {
    bench: Bench,
    /// With no terminal, the devices are on the connection themselves.
    direct: Responder,
    responders: Vec<(Framing, Responder)>,
    text: Vec<u8>,
}

fn with_terminal<T>(bench: &Bench, work: impl FnOnce(&mut AstSim) -> T) -> Option<T> {
    bench.devices().iter_mut().find_map(|device| (&mut **device as &mut dyn Any).downcast_mut()).map(work)
}

fn state(bench: &Bench) -> Option<State> {
    with_terminal(bench, |terminal| terminal.call).flatten()
}

impl Ending {
    /// Of the latest call that this bench's terminal made.
    pub fn of(bench: &Bench) -> Option<Self> {
        state(bench)?.ending
    }
}

impl Call {
    /// A terminal with no mode given converts Modbus TCP; other devices then tell each request's framing.
    pub fn begin(bench: &Bench, mode: Option<Mode>) -> Self {
        let default = mode.unwrap_or(Mode::Modbus(Framing::Tcp));
        with_terminal(bench, |terminal| terminal.call = Some(State { default, mode: default, ending: None }));
        let framing = if let Some(Mode::Modbus(framing)) = mode { Some(framing) } else { None };
        Self {
            bench: bench.clone(),
            direct: Responder::new(bench.clone(), framing),
            responders: Framing::ALL.map(|framing| (framing, Responder::new(bench.clone(), Some(framing)))).into(),
            text: Vec::new(),
        }
    }

    pub fn hear(&mut self, bytes: &[u8]) -> Vec<Burst> {
        let Some(State { mode, .. }) = state(&self.bench) else { return self.direct.hear(bytes, None) };
        if mode == Mode::Transparent && self.hears_switch(bytes) {
            return vec![Burst::of(READY.to_vec())];
        }
        let spoken = |framing: Framing| match mode {
            Mode::Transparent => framing != Framing::Tcp,
            _ => mode == Mode::Modbus(framing),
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
        with_terminal(&self.bench, |terminal| {
            terminal.call.iter_mut().for_each(|call| call.mode = Mode::Modbus(framing))
        });
        true
    }
}

/// Makes one call, and serves it until a terminal is told to end it. Any other end is an error.
pub fn call_in(address: &str, bench: &Bench, mode: Option<Mode>, cancel: &Cancel) -> Result<Ending, LinkError> {
    let mut tcp = Tcp::dial(address);
    tcp.open(&Wire::default(), cancel)?;
    let mut call = Call::begin(bench, mode);
    let served = serve(&mut tcp, bench, cancel, |bytes| call.hear(bytes), || Ending::of(bench).is_some());
    let cut = || served.and(cancel.check()).err().unwrap_or(LinkError::Lost(address.to_owned()));
    Ending::of(bench).ok_or_else(cut)
}

/// Makes a terminal's list agree with the other devices on its bench. One that is alone is given the АДИ that it lists.
pub fn put_meters_behind(bench: &Bench) {
    if with_terminal(bench, |_| ()).is_none() {
        return;
    }
    let mut devices = bench.devices();
    if let ([_], Some(adi)) = (&devices[..], Catalog::shipped().get("adi")) {
        devices.push(simulate(adi, &bench.clock, EPOCH));
    }
    let mut meters = Vec::new();
    for memory in devices.iter_mut().map(|device| device.memory()) {
        match memory.profile.spec.family {
            Family::Ast => {}
            Family::Adi => meters.push([4, memory.address(), 1]),
            _ => meters.push([1, memory.address(), 1]),
        }
    }
    drop(devices);
    meters.resize(SLOTS, [0; 3]);
    with_terminal(bench, |terminal| {
        for (slot, meter) in (1..).zip(meters) {
            for (field, code) in ["type", "address", "protocol"].into_iter().zip(meter) {
                terminal.memory.set(&format!("setup_meter{slot}_{field}"), code.into());
            }
        }
        publish_meters(&mut terminal.memory);
    });
}
