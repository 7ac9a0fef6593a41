//! The receiver waits for one reply, and tells it from an echo, noise and copies of earlier replies.

use std::ops::ControlFlow::{self, Break, Continue};
use std::time::Duration;

use super::attempt::Attempt;
use super::heartbeats::FrameReadiness;
use super::{Cancel, Line, LinkError};
use crate::modbus::{Certainty, FoundFrame, Frame, FrameFilter, Framing, NoReplyCause, ReplyShape, search};

/// This silence ends a frame whose length is not known.
const END_SILENCE: Duration = Duration::from_millis(60);
/// The rest of a heartbeat follows its first bytes within this time.
const HEARTBEAT_PAUSE: Duration = Duration::from_millis(300);
/// A reply that has begun may overrun its deadline by this for each of its bytes.
const SLOWEST_BYTE: Duration = Duration::from_millis(40);
/// An RS-485 driver may add this number of stray bytes to a frame when it changes direction.
const STRAY_BYTES: usize = 2;
/// After this number of replies without an echo, the adapter is taken not to echo. One reply is not enough evidence.
const ECHO_REMEMBERED: u8 = 2;

pub(super) enum RxOutcome {
    Reply(Frame),
    /// One frame of the right size came with a bad checksum, and silence followed.
    Damaged,
    Nothing(NoReplyCause),
}

/// The receiver either stops with an outcome, or goes on listening until the given time.
type RxStep = ControlFlow<RxOutcome, Duration>;

pub(super) struct ReplyReceiver<'a> {
    attempt: &'a Attempt<'a>,
    /// These received bytes are not yet part of a reply or an echo.
    pub bytes: Vec<u8>,
    /// The last byte arrived at this time.
    pub arrived: Duration,
    deadline: Duration,
    last_deadline: Duration,
    echo: Echo,
    /// These frames fit the request, but are held back because they may be copies of earlier replies.
    doubted: Vec<Frame>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Echo {
    /// The adapter is known to echo, and the echo has not come yet.
    Due,
    Possible,
    /// The reply equals the request, so it cannot be told from an echo unless the adapter is known.
    Indistinct,
    Passed,
}

impl<'a> ReplyReceiver<'a> {
    pub fn new(attempt: &'a Attempt, echoes: bool, now: Duration, deadline: Duration) -> Self {
        let echo = match (echoes, attempt.is_own_reply()) {
            (true, _) => Echo::Due,
            (false, true) => Echo::Indistinct,
            (false, false) => Echo::Possible,
        };
        let last_deadline = deadline + SLOWEST_BYTE * attempt.longest_reply() as u32;
        Self { attempt, bytes: Vec::new(), arrived: now, deadline, last_deadline, echo, doubted: Vec::new() }
    }

    fn search(&self) -> Result<FoundFrame, NoReplyCause> {
        self.search_in(&self.bytes)
    }

    fn search_in(&self, bytes: &[u8]) -> Result<FoundFrame, NoReplyCause> {
        let Attempt { target, request, transaction, .. } = self.attempt;
        let fit = |pdu: &[u8]| request.reply.fit(request.function(), pdu);
        let wanted = FrameFilter { unit: self.attempt.unit(), transaction: Some(*transaction), fit: &fit };
        search(target.framing, bytes, &wanted)
    }

    fn find_echo(&self) -> Option<usize> {
        let sent = &self.attempt.sent;
        let at = self.bytes.windows(sent.len()).position(|window| window == sent)?;
        (self.echo == Echo::Due || self.echo == Echo::Possible && at <= STRAY_BYTES).then_some(at)
    }

    /// Returns true if the bytes from here on may be an echo that is still arriving.
    fn begins_echo(&self, at: usize) -> bool {
        let rest = &self.bytes[at..];
        matches!(self.echo, Echo::Due | Echo::Possible) && self.attempt.sent.starts_with(rest)
    }

    fn is_reply_sized(&self) -> bool {
        let longest = self.attempt.longest_reply();
        let shortest = if matches!(self.attempt.request.reply, ReplyShape::Sized { .. }) { longest } else { 0 };
        (shortest..=longest + 2 * STRAY_BYTES).contains(&self.bytes.len())
    }
}

impl Line {
    /// Returns how long to wait for a possible second reply.
    pub(super) fn grace(&self, attempt: &Attempt) -> Duration {
        END_SILENCE + self.state.turnaround * 2 + self.wire_time(attempt.longest_reply())
    }

    pub(super) fn await_reply(
        &mut self,
        receiver: &mut ReplyReceiver,
        cancel: &Cancel,
    ) -> Result<RxOutcome, LinkError> {
        let mut until = receiver.deadline;
        loop {
            let more = self.listen(&mut receiver.bytes, until, cancel)?;
            if more {
                receiver.arrived = self.clock.now();
            }
            if let Some(at) = receiver.find_echo() {
                self.discard_echo(receiver, at);
            }
            let over = !more || self.clock.now() >= receiver.deadline;
            if let Some(then) = self.strip_heartbeats(receiver, over) {
                until = then.min(receiver.deadline);
                continue;
            }
            match self.classify(receiver, over) {
                Break(outcome) => return Ok(outcome),
                Continue(then) => until = then.min(receiver.deadline),
            }
        }
    }

    /// Discards the echo that begins at `at`, and all bytes before it.
    fn discard_echo(&mut self, receiver: &mut ReplyReceiver, at: usize) {
        let taken: Vec<u8> = receiver.bytes.drain(..at + receiver.attempt.sent.len()).collect();
        self.discard_stale(&taken[..at]);
        self.discard(&taken[at..]);
        receiver.echo = Echo::Passed;
        self.state.echoes = ECHO_REMEMBERED;
    }

    /// Returns the time until which to listen, if the bytes cannot be judged yet.
    fn strip_heartbeats(&self, receiver: &mut ReplyReceiver, over: bool) -> Option<Duration> {
        let mut bytes = std::mem::take(&mut receiver.bytes);
        let has_checksum = receiver.attempt.target.framing != Framing::Tcp;
        let find = |bytes: &[u8]| receiver.search_in(bytes).ok().map(|found| found.at);
        let stripped = self.heartbeats.strip(&mut bytes, has_checksum, over, &find);
        receiver.bytes = bytes;
        match stripped {
            FrameReadiness::Ready => None,
            FrameReadiness::AfterPause => Some(self.clock.now() + HEARTBEAT_PAUSE),
            FrameReadiness::NotYet => Some(receiver.deadline),
        }
    }

    /// Decides what the received bytes are. With `over`, no more will come and the decision is final.
    fn classify(&mut self, receiver: &mut ReplyReceiver, over: bool) -> RxStep {
        let attempt = receiver.attempt;
        let now = self.clock.now();
        loop {
            let FoundFrame { frame, at, certainty } = match receiver.search() {
                Ok(found) => found,
                Err(cause) => return self.classify_no_reply(receiver, cause, over),
            };
            // A request of function 20 has the form of a reply. Its echo may follow noise, an old reply, or the echo of
            // an earlier try.
            let may_be_echo = receiver.echo == Echo::Possible || attempt.request.reply == ReplyShape::FileRecord;
            if may_be_echo && receiver.bytes[at.start..].starts_with(&attempt.sent) {
                self.discard_echo(receiver, at.start);
                continue;
            }
            match (certainty, receiver.begins_echo(at.start)) {
                _ if over => {}
                (Certainty::IfNothingElse, _) => return Continue(receiver.deadline),
                (_, true) if receiver.echo == Echo::Due => return Continue(receiver.deadline),
                (_, true) | (Certainty::IfSilent, _) => return Continue(now + END_SILENCE),
                (Certainty::Sure, false) => {}
            }
            let taken: Vec<u8> = receiver.bytes.drain(..at.end).collect();
            self.discard_stale(&taken[..at.start]);
            if receiver.echo == Echo::Due && at.start <= STRAY_BYTES && !attempt.is_own_reply() {
                self.state.echoes = self.state.echoes.saturating_sub(1);
            }
            if !receiver.doubted.is_empty() {
                self.state.stale.note_repeat(now);
            }
            // Accept a frame once it has come more often than earlier identical replies could explain.
            let copies = receiver.doubted.iter().filter(|doubted| **doubted == frame).count();
            if self.originals(attempt, &frame) <= copies {
                let second = receiver.search().ok().filter(|next| next.frame != frame && !attempt.is_numbered());
                return Break(match second.filter(|second| self.originals(attempt, &second.frame) == 0) {
                    Some(_) => RxOutcome::Nothing(NoReplyCause::OtherRequest),
                    None => RxOutcome::Reply(frame),
                });
            }
            receiver.doubted.push(frame);
        }
    }

    fn classify_no_reply(&mut self, receiver: &mut ReplyReceiver, cause: NoReplyCause, over: bool) -> RxStep {
        let attempt = receiver.attempt;
        let now = self.clock.now();
        let repeats = self.state.stale.repeats(now);
        // Decide what to conclude if the line now stays silent. On a line that repeats replies, wait until the
        // deadline.
        let alone = |frame: &&Frame| receiver.bytes.len() < attempt.target.framing.frame_len(frame.pdu.len());
        let early = match receiver.doubted.last() {
            _ if repeats => None,
            Some(_) if cause > NoReplyCause::Garbage => None,
            Some(frame) => Some(frame).filter(alone).cloned().map(RxOutcome::Reply),
            None => (cause == NoReplyCause::BadChecksum && receiver.echo != Echo::Due && receiver.is_reply_sized())
                .then_some(RxOutcome::Damaged),
        };
        match (early, over) {
            (Some(outcome), true) => Break(outcome),
            (Some(_), false) => Continue(now + self.grace(attempt)),
            (None, true) if !receiver.doubted.is_empty() => Break(RxOutcome::Nothing(NoReplyCause::OtherRequest)),
            (None, true) if receiver.echo == Echo::Passed => Break(RxOutcome::Nothing(cause.max(NoReplyCause::Echo))),
            (None, true) => Break(RxOutcome::Nothing(cause)),
            (None, false) => {
                // The time-out limits only the start of a reply. A gateway to a slow line passes the rest on in pieces.
                if cause == NoReplyCause::Incomplete && receiver.bytes.len() <= attempt.longest_reply() + STRAY_BYTES {
                    receiver.deadline = (now + attempt.timeout).clamp(receiver.deadline, receiver.last_deadline);
                }
                Continue(receiver.deadline)
            }
        }
    }

    /// Counts the earlier replies that this frame could be a copy of.
    pub(super) fn originals(&self, attempt: &Attempt, frame: &Frame) -> usize {
        if self.state.doubts.is_confirmed_by(attempt, frame) {
            return 0;
        }
        // An acknowledgement names what it acknowledges, so it cannot be mistaken.
        if attempt.request.reply.is_known_in_advance() && frame.pdu.first() == attempt.request.pdu.first() {
            return 0;
        }
        if attempt.request.checked_by_caller {
            return 0;
        }
        self.state.stale.originals(attempt, &attempt.target.framing.encode(frame))
    }

    /// Discards bytes that may hold a copy of a reply.
    pub(super) fn discard_stale(&mut self, bytes: &[u8]) {
        if !bytes.is_empty() {
            self.state.stale.inspect(bytes, self.clock.now());
            self.discard(bytes);
        }
    }
}
