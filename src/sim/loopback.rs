//! Connects a line to simulated devices inside the program.

use std::collections::VecDeque;
use std::io;
use std::time::Duration;

use super::SimBus;
use super::outbox::{Outbox, Piece};
use super::responder::Responder;
use crate::link::{Cancel, LinkError, LinkProperties, SerialSettings, TimeSource, Transport};

/// A simulated device takes this long to begin its reply.
const TURNAROUND: Duration = Duration::from_millis(1);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Pace {
    /// Bytes take no time, and any speed is understood.
    Instant,
    /// Bytes take their time, as on a serial line.
    Wire,
}

pub struct Loopback {
    responder: Responder,
    clock: TimeSource,
    pace: Pace,
    wire: SerialSettings,
    outbox: Outbox,
    unread: VecDeque<u8>,
    mute: bool,
}

impl Loopback {
    pub fn new(bus: SimBus, pace: Pace) -> Self {
        Self {
            clock: bus.clock.clone(),
            responder: Responder::new(bus, None),
            pace,
            wire: SerialSettings::default(),
            outbox: Outbox::default(),
            unread: VecDeque::new(),
            mute: false,
        }
    }
}

impl Transport for Loopback {
    fn properties(&self) -> LinkProperties {
        if self.pace == Pace::Wire { LinkProperties::SERIAL } else { LinkProperties::NETWORK }
    }

    fn open(&mut self, wire: &SerialSettings, _: &Cancel) -> Result<(), LinkError> {
        self.wire = *wire;
        Ok(())
    }

    fn close(&mut self) {
        self.outbox = Outbox::default();
        self.unread.clear();
        self.mute = false;
    }

    fn send(&mut self, bytes: &[u8]) -> io::Result<()> {
        if self.mute {
            return Ok(());
        }
        let wire = (self.pace == Pace::Wire).then_some(&self.wire);
        let time_of = |bytes| wire.map_or(Duration::ZERO, |wire| wire.time_of(bytes));
        let heard_at = self.clock.now() + time_of(bytes.len()) + TURNAROUND;
        self.outbox.post(heard_at, self.responder.hear(bytes, wire), time_of);
        Ok(())
    }

    fn receive(&mut self, into: &mut [u8], wait: Duration) -> io::Result<usize> {
        if self.unread.is_empty() {
            let now = self.clock.now();
            let until = self.outbox.next_at().map_or(now + wait, |at| at.clamp(now, now + wait));
            self.clock.sleep(until - now);
            match self.outbox.take(until) {
                Some(Piece::Bytes(bytes)) => self.unread = bytes.into(),
                Some(Piece::HangUp) => return Err(io::ErrorKind::ConnectionReset.into()),
                // A serial line has no connection that could go mute, so there only the one request is lost.
                Some(Piece::GoMute) => self.mute = self.pace == Pace::Instant,
                None => {}
            }
        }
        io::Read::read(&mut self.unread, into)
    }
}
