//! An exchange is one request and its reply. The line may echo, lose, delay, repeat or damage either.

use std::time::Duration;

use super::attempt::{Attempt, Reply, Target};
use super::doubt::ReplyDoubt;
use super::receiver::{ReplyReceiver, RxOutcome};
use super::time::SLICE;
use super::{Cancel, Direction, Line, LinkError, Reconnect};
use crate::modbus::{Effect, ExceptionKind, Frame, Framing, NoReplyCause, PduSummary, Request, UnitId};

const BUSY_PAUSE: Duration = Duration::from_millis(200);
const BUSY_RETRIES: u8 = 5;

impl Line {
    pub fn next_number(&mut self) -> u16 {
        self.state.number = self.state.number.checked_add(1).unwrap_or(1);
        self.state.number
    }

    /// Returns true if the latest reply could have been another request's. The caller must then read again.
    pub fn reply_in_doubt(&self) -> bool {
        self.state.doubts.last_reply_in_doubt
    }

    /// Returns the whole PDU of the latest exception, which may hold more than its code.
    pub fn last_exception(&self) -> &[u8] {
        &self.state.exception
    }

    /// The epoch rises when another device could have taken this unit's place: the line was reopened, or a request got
    /// no reply.
    pub fn link_epoch(&self, unit: UnitId) -> u64 {
        self.openings() + self.state.units.silences(unit)
    }

    /// Returns the time from which `unit` can be asked without waiting for a late reply.
    pub fn free_at(&self, unit: UnitId) -> Duration {
        self.state.stale.unit_free_at(unit)
    }

    /// `between` may put other work on the line before a read is repeated, and while it waits for a late reply.
    pub fn exchange(
        &mut self,
        target: Target,
        request: &Request,
        cancel: &Cancel,
        between: &mut dyn FnMut(&mut Line),
    ) -> Result<Reply, LinkError> {
        if request.effect != Effect::Read {
            self.check_accepted()?;
        }
        let mut retries = target.retries.count(&self.settings);
        let mut busy_retries = if request.effect == Effect::Command { 0 } else { BUSY_RETRIES };
        let wire = self.settings.wire;
        let reads = request.effect == Effect::Read;
        let can_reconnect = self.properties().reconnect == Reconnect::NewConnection;
        let mut lend = |line: &mut Line| {
            between(line);
            line.set_wire(wire, cancel)
        };
        loop {
            let known_to_close = self.state.server.serves_one_request();
            let waited = if reads { self.wait_out(target, request, cancel, &mut lend) } else { Ok(()) };
            match waited.and_then(|()| self.pass(target, request, cancel)) {
                Err(LinkError::Exception(code))
                    if target.exceptions.kind(code) == ExceptionKind::Busy && busy_retries > 0 =>
                {
                    busy_retries -= 1;
                    self.clock.pause_until(self.clock.now() + BUSY_PAUSE, cancel)?;
                }
                // Finding out that the server closes after each reply does not use up a retry.
                Err(LinkError::Lost(_))
                    if reads && can_reconnect && !known_to_close && self.state.server.serves_one_request() => {}
                Err(error) if reads && self.redials_after(&error) => {}
                Err(LinkError::NoReply { .. } | LinkError::Lost(_)) if reads && retries > 0 => retries -= 1,
                done => return done,
            }
            if reads {
                lend(self)?;
            }
        }
    }

    /// The end of the wait is fixed at its start, so that other work on the line cannot extend it for ever.
    fn wait_out(
        &mut self,
        target: Target,
        request: &Request,
        cancel: &Cancel,
        lend: &mut dyn FnMut(&mut Line) -> Result<(), LinkError>,
    ) -> Result<(), LinkError> {
        let until = self.state.stale.clear_at(&self.prepare(target, request, 0), self.clock.now());
        while self.clock.now() + SLICE < until {
            self.make_ready(cancel)?;
            let stale_bytes = self.wait_for_silence(self.clock.now() + SLICE, SLICE, cancel)?;
            self.discard_stale(&stale_bytes);
            lend(self)?;
        }
        Ok(())
    }

    /// Makes one try directly, without the line's gateway.
    pub fn attempt(&mut self, target: Target, request: &Request, cancel: &Cancel) -> Result<Reply, LinkError> {
        let transaction = if target.framing == Framing::Tcp { self.next_number() } else { 0 };
        let attempt = self.prepare(target, request, transaction);
        self.open(cancel)?;
        let openings = self.openings();
        self.make_ready(cancel)?;
        // The caller identified the device on the old connection, so nothing is written on a new one.
        if request.effect != Effect::Read && openings != self.openings() {
            return Err(LinkError::Lost(std::io::ErrorKind::ConnectionAborted.to_string()));
        }
        self.settle(&attempt, cancel)?;

        self.state.carried_secret |= request.secret;
        self.counters.requests += 1;
        let sent_at = self.clock.now();
        let outcome = self.transact(&attempt, cancel);
        self.record(|writer| {
            writer.exchange(target.framing, target.unit, request, &outcome, self.clock.now() - sent_at)
        });
        let frame = outcome.map_err(|error| {
            self.counters.errors += u64::from(error != LinkError::Cancelled && !self.probing);

            if request.effect == Effect::Read { error } else { LinkError::Unconfirmed(Box::new(error)) }
        })?;
        match PduSummary::of_reply(&frame.pdu) {
            PduSummary::Exception { code, .. } => Err(LinkError::Exception(code)),
            _ => Ok(Reply { unit: frame.unit, pdu: frame.pdu }),
        }
    }

    fn prepare<'a>(&self, target: Target, request: &'a Request, transaction: u16) -> Attempt<'a> {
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

    /// Waits until the line is silent and no earlier reply could still be mistaken for this one.
    fn settle(&mut self, attempt: &Attempt, cancel: &Cancel) -> Result<(), LinkError> {
        let clear_at = self.state.stale.clear_at(attempt, self.clock.now());
        let stale_bytes = self.wait_for_silence(clear_at, attempt.timeout, cancel)?;
        self.discard_stale(&stale_bytes);
        Ok(())
    }

    fn transact(&mut self, attempt: &Attempt, cancel: &Cancel) -> Result<Frame, LinkError> {
        let Attempt { target, request, sent, timeout, .. } = attempt;
        let started = self.clock.now();
        let deadline = started + self.wire_time(sent.len() + attempt.longest_reply()) + *timeout;
        self.state.stale.ask(attempt, started, deadline + *timeout);
        self.send(sent)?;
        let shown = (!request.secret).then_some(sent.as_slice());
        self.log(Direction::Sent(PduSummary::of_request(&request.pdu)), Some(target.unit), shown);

        let mut receiver = ReplyReceiver::new(attempt, self.settings.echo || self.state.echoes > 0, started, deadline);
        let outcome = match self.await_reply(&mut receiver, cancel)? {
            RxOutcome::Reply(frame) => {
                self.counters.round_trip = receiver.arrived - started;
                self.take_reply(attempt, frame)
            }
            RxOutcome::Damaged => {
                let until = self.clock.now() + self.grace(attempt);
                self.state.stale.damaged(attempt, until);
                self.log(Direction::Missed(NoReplyCause::BadChecksum), Some(target.unit), Some(&[]));
                Err(NoReplyCause::BadChecksum)
            }
            RxOutcome::Nothing(cause) => Err(self.note_no_reply(attempt, cause)),
        };
        self.discard_stale(&receiver.bytes);
        outcome.map_err(|heard| LinkError::NoReply { unit: target.unit, heard })
    }

    /// Updates the line's state from a reply. A gateway's exception for a silent device counts as no reply.
    fn take_reply(&mut self, attempt: &Attempt, frame: Frame) -> Result<Frame, NoReplyCause> {
        let Attempt { target, request, sent, timeout, .. } = attempt;
        let now = self.clock.now();
        let grace = self.grace(attempt);
        let bytes = target.framing.encode(&frame);
        let delay = self.counters.round_trip.saturating_sub(self.wire_time(sent.len() + bytes.len()));
        self.state.turnaround = delay.max(self.state.turnaround * 3 / 4);
        let summary = PduSummary::of_reply(&frame.pdu);
        self.log(Direction::Received(summary), Some(frame.unit), (!request.secret).then_some(bytes.as_slice()));
        self.state.server.note_reply(now);

        // On a line that is known to repeat, a reply is taken only when it has come too often to be a copy.
        let may_be_copy = !self.state.stale.repeats(now) && self.originals(attempt, &frame) > 0;
        self.state.stale.answer(attempt, bytes, now, grace);
        if let PduSummary::Exception { code, .. } = summary {
            self.state.exception.clone_from(&frame.pdu);
            if target.exceptions.kind(code) == ExceptionKind::GatewaySilence {
                self.state.units.note_silence(target.unit, now);
                // A gateway may hand the device's late reply to the next request, under that request's number.
                self.state.doubts.note_lost(attempt, now);
                return Err(NoReplyCause::Gateway(code));
            }
        }
        self.state.units.note_reply(frame.unit, now);
        // If the first of two readings took another request's reply, one of their own replies is still on its way.
        match self.state.doubts.note_reply(attempt, &frame, may_be_copy, now) {
            Some(ReplyDoubt::Copy) => self.state.stale.expect_duplicate(attempt, now + *timeout * 2),
            Some(ReplyDoubt::VeryLate) => self.state.stale.expect_duplicate(attempt, now + grace),
            None => {}
        }
        Ok(frame)
    }

    /// Records the missing reply, and returns the cause to show to the user.
    fn note_no_reply(&mut self, attempt: &Attempt, cause: NoReplyCause) -> NoReplyCause {
        let target = attempt.target;
        let now = self.clock.now();
        self.log(Direction::Missed(cause), Some(target.unit), Some(&[]));
        self.state.units.note_silence(target.unit, now);
        if !attempt.is_numbered() {
            self.state.doubts.note_lost(attempt, now);
        }
        if cause == NoReplyCause::Silence {
            self.close_if_mute(target);
        }
        if cause.is_silence() && self.state.units.others_answer(target.unit, now) {
            NoReplyCause::OthersAnswer
        } else {
            cause
        }
    }
}
