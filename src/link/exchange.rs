//! One request and its reply, on a line that may echo, lose, delay, repeat or damage either.

use std::collections::HashMap;
use std::time::Duration;

use super::receiver::{ReplyReceiver, RxOutcome};
use super::stale_replies::StaleReplyGuard;
use super::time::SLICE;
use super::{Cancel, Direction, Line, LinkError, Retries};
use crate::modbus::{Effect, Frame, Framing, NoReplyCause, PduSummary, ReplyShape, Request, UnitId, exception};

const BUSY_PAUSE: Duration = Duration::from_millis(200);
const BUSY_RETRIES: u8 = 5;

/// Whom a request goes to, and how long they may take.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Target {
    pub unit: UnitId,
    /// `unit` is one that any device answers, perhaps under its own address.
    pub anyone: bool,
    pub framing: Framing,
    /// Until the reply begins. Time on the wire and on the network is added.
    pub timeout: Duration,
    pub retries: Retries,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Reply {
    pub unit: UnitId,
    pub pdu: Vec<u8>,
}

/// What earlier exchanges have shown of the line.
#[derive(Default)]
pub(super) struct LinkState {
    number: u16,
    /// For so many more replies without an echo, the adapter is still taken to echo.
    pub echoes: u8,
    pub carried_secret: bool,
    exception: Vec<u8>,
    /// How many requests each unit has left unanswered.
    silences: HashMap<UnitId, u64>,
    /// The longest that a device has lately thought before it replied.
    pub turnaround: Duration,
    pub residue: StaleReplyGuard,
}

/// One try of a request.
pub(super) struct Attempt<'a> {
    pub target: Target,
    pub request: &'a Request,
    pub transaction: u16,
    pub sent: Vec<u8>,
    pub baud: u32,
    pub timeout: Duration,
}

impl Attempt<'_> {
    /// The one that must answer.
    pub fn unit(&self) -> Option<UnitId> {
        (!self.target.anyone).then_some(self.target.unit)
    }

    /// Whether its reply says which request it answers.
    pub fn is_numbered(&self) -> bool {
        self.target.framing == Framing::Tcp || matches!(self.request.reply, ReplyShape::Numbered { .. })
    }

    /// Functions 5, 6 and 8 are answered with the request itself.
    pub fn is_own_reply(&self) -> bool {
        matches!(&self.request.reply, ReplyShape::Sized { head, .. } if *head == self.request.pdu)
    }

    pub fn longest_reply(&self) -> usize {
        self.target.framing.frame_len(self.request.longest_reply())
    }
}

impl Line {
    /// A number for a request that carries its own.
    pub fn next_number(&mut self) -> u16 {
        self.memory.number = self.memory.number.checked_add(1).unwrap_or(1);
        self.memory.number
    }

    /// The whole PDU behind the latest [`LinkError::Exception`], which may hold more than its code.
    pub fn last_exception(&self) -> &[u8] {
        &self.memory.exception
    }

    /// Rises whenever another device could have taken this unit's place: the line was reopened, or a request met silence.
    pub fn link_epoch(&self, unit: UnitId) -> u64 {
        self.openings() + self.memory.silences.get(&unit).copied().unwrap_or(0)
    }

    /// The first time at which `unit` can be asked without waiting out a late reply.
    pub fn free_at(&self, unit: UnitId) -> Duration {
        self.memory.residue.unit_free_at(unit)
    }

    /// Before a read's retry, and while it waits out a late reply, `between` may put other work on the line.
    pub fn exchange(
        &mut self,
        target: Target,
        request: &Request,
        cancel: &Cancel,
        between: &mut dyn FnMut(&mut Line),
    ) -> Result<Reply, LinkError> {
        let (mut retries, mut busy_retries) = (target.retries.count(&self.settings), BUSY_RETRIES);
        let (wire, reads) = (self.settings.wire, request.effect == Effect::Read);
        let mut lend = |line: &mut Line| {
            between(line);
            line.set_wire(wire, cancel)
        };
        loop {
            let waited = if reads { self.wait_out(target, request, cancel, &mut lend) } else { Ok(()) };
            match waited.and_then(|()| self.pass(target, request, cancel)) {
                Err(LinkError::Exception(exception::BUSY)) if request.effect != Effect::Command && busy_retries > 0 => {
                    busy_retries -= 1;
                    self.clock.pause_until(self.clock.now() + BUSY_PAUSE, cancel)?;
                }
                Err(LinkError::NoReply { .. } | LinkError::Lost(_)) if reads && retries > 0 => retries -= 1,
                done => return done,
            }
            if reads {
                lend(self)?;
            }
        }
    }

    /// Its end is fixed at the start, so that the work which borrows the line cannot put it off for ever.
    fn wait_out(
        &mut self,
        target: Target,
        request: &Request,
        cancel: &Cancel,
        lend: &mut dyn FnMut(&mut Line) -> Result<(), LinkError>,
    ) -> Result<(), LinkError> {
        let until = self.memory.residue.clear_at(&self.question(target, request, 0), self.clock.now());
        while self.clock.now() + SLICE < until {
            self.open(cancel)?;
            let heard = self.wait_for_silence(self.clock.now() + SLICE, SLICE, cancel)?;
            self.discard_stale(&heard);
            lend(self)?;
        }
        Ok(())
    }

    /// One try, past any gateway.
    pub fn attempt(&mut self, target: Target, request: &Request, cancel: &Cancel) -> Result<Reply, LinkError> {
        let transaction = if target.framing == Framing::Tcp { self.next_number() } else { 0 };
        let question = self.question(target, request, transaction);
        self.open(cancel)?;
        self.settle(&question, cancel)?;

        self.memory.carried_secret |= request.secret;
        self.counters.requests += 1;
        let frame = self.transact(&question, cancel).map_err(|error| {
            self.counters.errors += u64::from(error != LinkError::Cancelled);
            if let LinkError::NoReply { heard, .. } = error {
                self.log(Direction::Missed(heard), Some(target.unit), Some(&[]));
            }
            if request.effect == Effect::Read { error } else { LinkError::Unconfirmed(Box::new(error)) }
        })?;
        match PduSummary::of_reply(&frame.pdu) {
            PduSummary::Exception { code, .. } => {
                self.memory.exception = frame.pdu;
                Err(LinkError::Exception(code))
            }
            _ => Ok(Reply { unit: frame.unit, pdu: frame.pdu }),
        }
    }

    fn question<'a>(&self, target: Target, request: &'a Request, transaction: u16) -> Attempt<'a> {
        let usual_timeout = self.properties().latency.added_to(target.timeout);
        Attempt {
            target,
            request,
            transaction,
            sent: target.framing.encode(&Frame { transaction, unit: target.unit, pdu: request.pdu.clone() }),
            baud: self.settings.wire.baud,
            timeout: self.settings.timeout_ms.map_or(usual_timeout, Duration::from_millis),
        }
    }

    /// Waits until the line is silent, and nothing that is still on its way could pass for the reply.
    fn settle(&mut self, question: &Attempt, cancel: &Cancel) -> Result<(), LinkError> {
        let clear_at = self.memory.residue.clear_at(question, self.clock.now());
        let heard = self.wait_for_silence(clear_at, question.timeout, cancel)?;
        self.discard_stale(&heard);
        Ok(())
    }

    fn transact(&mut self, question: &Attempt, cancel: &Cancel) -> Result<Frame, LinkError> {
        let Attempt { target, request, sent, timeout, .. } = question;
        let started = self.clock.now();
        let deadline = started + self.wire_time(sent.len() + question.longest_reply()) + *timeout;
        self.memory.residue.ask(question, started, deadline + *timeout);
        self.send(sent)?;
        let shown = (!request.secret).then_some(sent.as_slice());
        self.log(Direction::Sent(PduSummary::of_request(&request.pdu)), Some(target.unit), shown);

        let mut hearing = ReplyReceiver::new(question, self.settings.echo || self.memory.echoes > 0, started, deadline);
        let heard = self.await_reply(&mut hearing, cancel)?;
        let (now, grace) = (self.clock.now(), self.grace(question));
        let outcome = match heard {
            RxOutcome::Reply(frame) => {
                let bytes = target.framing.encode(&frame);
                self.counters.round_trip = hearing.arrived - started;
                let thought = self.counters.round_trip.saturating_sub(self.wire_time(sent.len() + bytes.len()));
                self.memory.turnaround = thought.max(self.memory.turnaround * 3 / 4);
                let shown = (!request.secret).then_some(bytes.as_slice());
                self.log(Direction::Received(PduSummary::of_reply(&frame.pdu)), Some(frame.unit), shown);
                self.memory.residue.answer(question, bytes, now, grace);
                Ok(frame)
            }
            RxOutcome::Damaged => {
                self.memory.residue.damaged(question, now + grace);
                Err(NoReplyCause::BadChecksum)
            }
            RxOutcome::Nothing(miss) => {
                *self.memory.silences.entry(target.unit).or_default() += 1;
                Err(miss)
            }
        };
        self.discard_stale(&hearing.bytes);
        outcome.map_err(|heard| LinkError::NoReply { unit: target.unit, heard })
    }
}
