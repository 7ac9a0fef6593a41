//! Tests faults of real lines. A wrong value is never shown or stored as right, and a command never runs twice.

mod bytes;
mod devices;
mod outcomes;
mod ports;
mod properties;
mod recording;
mod soak;
mod stale;
mod worker;

use std::io;
use std::time::Duration;

use super::script::frame;
use super::{EN, Rig, Script};
use crate::link::{
    Cancel, Line, LineSettings, LinkError, LinkProperties, OpenFault, Retries, SerialSettings, Target, Transport,
};
use crate::modbus::{Framing, Request, Table, UnitId, words};
use crate::sim::{Loopback, Pace, SimBus};
use crate::text::Localize;

const TIME_OUT: Duration = ms(500);

const fn ms(count: u64) -> Duration {
    Duration::from_millis(count)
}

/// Frames this PDU to or from unit 1.
fn rtu(pdu: &str) -> String {
    frame(Framing::Rtu, 0, UnitId(1), pdu)
}

fn no_retries() -> LineSettings {
    LineSettings { retries: 0, ..LineSettings::default() }
}

fn english(what: &impl Localize) -> String {
    what.tell(EN)
}

/// This Modbus master has one line and no device model.
struct Master {
    line: Line,
    target: Target,
}

impl Master {
    /// The transcript's steps may also be separated by `|`.
    fn scripted(framing: Framing, settings: LineSettings, transcript: &str) -> Self {
        let clock = Rig::clock();
        let script = Script::new(&transcript.replace('|', "\n"), clock.clone());
        Self::over(Line::new(Box::new(script), settings, clock), framing)
    }

    fn framed(framing: Framing, transcript: &str) -> Self {
        Self::scripted(framing, LineSettings::default(), transcript)
    }

    fn rtu(transcript: &str) -> Self {
        Self::framed(Framing::Rtu, transcript)
    }

    fn over(line: Line, framing: Framing) -> Self {
        let target = Target {
            unit: UnitId(1),
            answers_all: false,
            framing,
            timeout: TIME_OUT,
            retries: Retries::Default,
            exceptions: Default::default(),
        };
        Self { line, target }
    }

    fn ask(&mut self, request: &Request) -> Result<Vec<u8>, LinkError> {
        self.line.exchange(self.target, request, &Cancel::default(), &mut |_| {}).map(|reply| reply.pdu)
    }

    /// Reads one input register.
    fn read(&mut self, address: u16) -> Result<u16, LinkError> {
        self.ask(&Request::read(Table::Input, address, 1)).map(|pdu| words(&pdu[2..])[0])
    }

    fn now(&self) -> Duration {
        self.line.clock().now()
    }
}

#[derive(Clone, Copy)]
enum Step<'a> {
    Open,
    Send(&'a [u8]),
}

/// This serial line leads to simulated devices. Its hook sees each step first and may make it fail.
struct Cable<F>(Loopback, F);

impl<F: FnMut(Step) -> io::Result<()>> Cable<F> {
    fn new(bus: &SimBus, hook: F) -> Self {
        Self(Loopback::new(bus.clone(), Pace::Wire), hook)
    }
}

impl<F: FnMut(Step) -> io::Result<()> + Send> Transport for Cable<F> {
    fn properties(&self) -> LinkProperties {
        self.0.properties()
    }

    fn open(&mut self, wire: &SerialSettings, cancel: &Cancel) -> Result<(), LinkError> {
        let missing =
            |_| LinkError::Open { place: "COM4".into(), fault: OpenFault::PortMissing, detail: String::new() };
        (self.1)(Step::Open).map_err(missing)?;
        self.0.open(wire, cancel)
    }

    fn close(&mut self) {
        self.0.close();
    }

    fn send(&mut self, bytes: &[u8]) -> io::Result<()> {
        (self.1)(Step::Send(bytes))?;
        self.0.send(bytes)
    }

    fn receive(&mut self, into: &mut [u8], wait: Duration) -> io::Result<usize> {
        self.0.receive(into, wait)
    }
}
