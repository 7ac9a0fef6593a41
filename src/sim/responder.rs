//! Finds the requests in the bytes of one connection, and returns the simulated devices' timed replies.

use std::time::Duration;

use super::SimBus;
use super::outbox::Burst;
use crate::link::SerialSettings;
use crate::modbus::{Certainty, Frame, FrameFilter, Framing, request_length, search};

/// An unfinished request is forgotten after this silence.
const FORGET_AFTER: Duration = Duration::from_millis(250);
const MAX_RECEIVED: usize = 2048;

pub struct Responder {
    bus: SimBus,
    /// Requests in other framings are ignored.
    framings: Vec<Framing>,
    received: Vec<u8>,
    received_at: Duration,
}

impl Responder {
    /// Without a framing, it detects that of each request, as an АДИ does.
    pub fn new(bus: SimBus, framing: Option<Framing>) -> Self {
        // An RTU read of registers 0 and 1 is also a well-formed TCP frame, so those with a checksum go first.
        let framings = framing.map_or(vec![Framing::Rtu, Framing::Ascii, Framing::Tcp], |framing| vec![framing]);
        Self { bus, framings, received: Vec::new(), received_at: Duration::ZERO }
    }

    pub fn hear(&mut self, bytes: &[u8], wire: Option<&SerialSettings>) -> Vec<Burst> {
        let now = self.bus.clock.now();
        if now - self.received_at > FORGET_AFTER || self.received.len() > MAX_RECEIVED {
            self.received.clear();
        }
        self.received_at = now;
        self.received.extend(bytes);
        let wanted = FrameFilter { unit: None, transaction: None, fit: &request_length };
        let mut bursts = Vec::new();
        // Data inside one framing's request can look like another's, so the request that begins first is the real one.
        while let Some((framing, found)) = (self.framings.iter())
            .filter_map(|framing| Some((*framing, search(*framing, &self.received, &wanted).ok()?)))
            .filter(|(_, found)| found.certainty != Certainty::IfNothingElse || found.at.end == self.received.len())
            .min_by_key(|(_, found)| found.at.start)
        {
            self.received.drain(..found.at.end);
            let answer = |request: &Frame| self.bus.answer(framing, request, wire);
            bursts.extend(self.bus.injector().respond(framing, &found.frame, now, &answer));
        }
        bursts
    }
}
