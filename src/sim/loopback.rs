//! A line to simulated devices inside the program.

use std::collections::VecDeque;
use std::io;
use std::time::Duration;

use super::Bench;
use super::responder::Responder;
use crate::link::{Cancel, Clock, LinkError, Medium, Transport, Wire};

/// How long a simulated device thinks.
const TURNAROUND: Duration = Duration::from_millis(1);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Pace {
    /// Bytes take no time, and any speed is understood.
    Instant,
    /// As on a serial line.
    Wire,
}

pub struct Loopback {
    responder: Responder,
    clock: Clock,
    pace: Pace,
    wire: Wire,
    /// What is on its way, with the time at which each piece is there.
    arriving: VecDeque<(Duration, Vec<u8>)>,
}

impl Loopback {
    pub fn new(bench: Bench, pace: Pace) -> Self {
        Self {
            clock: bench.clock.clone(),
            responder: Responder::new(bench, None),
            pace,
            wire: Wire::default(),
            arriving: VecDeque::new(),
        }
    }

    fn time_of(&self, bytes: usize) -> Duration {
        if self.pace == Pace::Wire { self.wire.time_of(bytes) } else { Duration::ZERO }
    }
}

impl Transport for Loopback {
    fn medium(&self) -> Medium {
        if self.pace == Pace::Wire { Medium::Serial } else { Medium::Network }
    }

    fn open(&mut self, wire: &Wire, _: &Cancel) -> Result<(), LinkError> {
        self.wire = *wire;
        Ok(())
    }

    fn close(&mut self) {
        self.arriving.clear();
    }

    fn send(&mut self, bytes: &[u8]) -> io::Result<()> {
        let mut at = self.clock.now() + self.time_of(bytes.len()) + TURNAROUND;
        for burst in self.responder.hear(bytes, (self.pace == Pace::Wire).then_some(&self.wire)) {
            at += burst.after + self.time_of(burst.bytes.len());
            self.arriving.insert(self.arriving.partition_point(|(earlier, _)| *earlier <= at), (at, burst.bytes));
        }
        Ok(())
    }

    fn receive(&mut self, into: &mut [u8], wait: Duration) -> io::Result<usize> {
        let now = self.clock.now();
        let Some((at, bytes)) = self.arriving.front_mut().filter(|(at, _)| *at <= now + wait) else {
            self.clock.sleep(wait);
            return Ok(0);
        };
        self.clock.sleep(at.saturating_sub(now));
        let count = bytes.len().min(into.len());
        into.iter_mut().zip(bytes.drain(..count)).for_each(|(slot, byte)| *slot = byte);
        if bytes.is_empty() {
            self.arriving.pop_front();
        }
        Ok(count)
    }
}
