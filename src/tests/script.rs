//! Plays a transcript as a line, and fails on any unexpected or left-over byte.

use std::collections::VecDeque;
use std::io;
use std::time::Duration;

use crate::link::{LinkProperties, TimeSource, Transport};
use crate::modbus::{Frame, Framing, UnitId, parse_hex, spaced_hex};

/// Returns the frame of this PDU, in hex.
pub fn frame(framing: Framing, transaction: u16, unit: UnitId, pdu: &str) -> String {
    spaced_hex(&framing.encode(&Frame { transaction, unit, pdu: parse_hex(pdu).unwrap() }))
}

/// Wraps each PDU of a transcript in an RTU frame.
pub fn framed(unit: UnitId, transcript: &str) -> String {
    let wrap = |line: &str| format!("{}{}\n", &line[..2], frame(Framing::Rtu, 0, unit, &line[2..]));
    transcript.lines().map(str::trim).filter(|line| !line.is_empty()).map(wrap).collect()
}

#[derive(Debug)]
enum Step {
    Expect(Vec<u8>),
    Give(Vec<u8>),
    Wait(Duration),
}

pub struct Script {
    pub properties: LinkProperties,
    steps: VecDeque<Step>,
    clock: TimeSource,
}

impl Script {
    /// `> HEX` must be sent next, `< HEX` comes back, and `~ MS` is a silence. `:…` in place of hex is an ASCII frame.
    pub fn new(transcript: &str, clock: TimeSource) -> Self {
        let bytes = |text: &str| {
            if text.starts_with(':') { format!("{text}\r\n").into_bytes() } else { parse_hex(text).unwrap() }
        };
        let step = |line: &str| match line.split_at(2) {
            ("> ", text) => Step::Expect(bytes(text)),
            ("< ", text) => Step::Give(bytes(text)),
            ("~ ", ms) => Step::Wait(Duration::from_millis(ms.parse().unwrap())),
            _ => panic!("bad transcript line: {line}"),
        };
        let steps = transcript.lines().map(str::trim).filter(|line| !line.is_empty()).map(step).collect();
        Self { properties: LinkProperties::SERIAL, steps, clock }
    }
}

impl Transport for Script {
    fn properties(&self) -> LinkProperties {
        self.properties
    }

    /// Bytes that the device had still to send remain on their way.
    fn send(&mut self, bytes: &[u8]) -> io::Result<()> {
        let next = self.steps.iter().position(|step| matches!(step, Step::Expect(_)));
        match next.and_then(|at| self.steps.remove(at)) {
            Some(Step::Expect(expected)) => assert_eq!(spaced_hex(bytes), spaced_hex(&expected)),
            _ => panic!("unexpected request {}", spaced_hex(bytes)),
        }
        Ok(())
    }

    fn receive(&mut self, into: &mut [u8], mut wait: Duration) -> io::Result<usize> {
        loop {
            match self.steps.pop_front() {
                Some(Step::Give(bytes)) => {
                    into[..bytes.len()].copy_from_slice(&bytes);
                    return Ok(bytes.len());
                }
                Some(Step::Wait(silence)) if silence <= wait => {
                    self.clock.sleep(silence);
                    wait -= silence;
                    continue;
                }
                Some(Step::Wait(silence)) => self.steps.push_front(Step::Wait(silence - wait)),
                Some(expect) => self.steps.push_front(expect),
                None => {}
            }
            self.clock.sleep(wait);
            return Ok(0);
        }
    }
}

impl Drop for Script {
    fn drop(&mut self) {
        assert!(self.steps.is_empty() || std::thread::panicking(), "left over: {:02X?}", self.steps);
    }
}
