//! Plays a device that a test describes by itself, with no help from the profiles or the simulators.

use std::collections::VecDeque;
use std::io;
use std::time::Duration;

use super::Rig;
use crate::link::{LineSettings, LinkProperties, TimeSource, Transport};
use crate::modbus::{Frame, Framing, UnitId};
use crate::profile::Reading;
use crate::sim::SimBus;

const UNIT: UnitId = UnitId(1);

struct StandIn<F> {
    framing: Framing,
    units: Vec<u8>,
    answer: F,
    unread: VecDeque<u8>,
    clock: TimeSource,
}

/// Makes a line with a device that understands one framing, and answers each of `units` as address 1.
///
/// `answer` takes a request's PDU and returns that of the reply, or `None` for silence.
pub fn stand_in(framing: Framing, units: &[u8], answer: impl FnMut(&[u8]) -> Option<Vec<u8>> + Send + 'static) -> Rig {
    let clock = Rig::clock();
    let transport = StandIn { framing, units: units.to_vec(), answer, unread: VecDeque::new(), clock: clock.clone() };
    Rig::over(transport, LineSettings::default(), SimBus::new(Vec::new(), clock))
}

/// Checks a list such as `"t 96.49, mass -3.5"`. Each number must be right to its last printed digit.
#[track_caller]
pub fn assert_numbers(expected: &str, read: impl Fn(&str) -> Reading) {
    for pair in expected.split(',') {
        let (id, number) = pair.trim().split_once(' ').unwrap();
        let decimals = number.split_once('.').map_or(0, |(_, digits)| digits.len());
        let reading = read(id);
        let error = reading.number().map(|found| (found - number.parse::<f64>().unwrap()).abs());
        let allowed = if decimals == 0 { 0.0 } else { 10f64.powi(-(decimals as i32)) };
        assert!(error.is_some_and(|error| error <= allowed), "{id} is {reading:?}, and not {number}");
    }
}

impl<F: FnMut(&[u8]) -> Option<Vec<u8>> + Send> Transport for StandIn<F> {
    fn properties(&self) -> LinkProperties {
        LinkProperties::SERIAL
    }

    fn send(&mut self, bytes: &[u8]) -> io::Result<()> {
        let request = self.framing.decode(bytes).filter(|request| self.units.contains(&request.unit.0));
        if let Some(pdu) = request.and_then(|request| (self.answer)(&request.pdu)) {
            self.unread.extend(self.framing.encode(&Frame { transaction: 0, unit: UNIT, pdu }));
        }
        Ok(())
    }

    fn receive(&mut self, into: &mut [u8], wait: Duration) -> io::Result<usize> {
        if self.unread.is_empty() {
            self.clock.sleep(wait);
        }
        io::Read::read(&mut self.unread, into)
    }
}
