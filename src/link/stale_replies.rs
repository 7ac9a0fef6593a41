//! Tracks the replies to earlier requests that may still arrive.
//!
//! An RTU or ASCII reply does not say which request it answers. We assume that any late or repeated reply arrives
//! within two time-outs. For that long, three lists keep an old reply from being taken for a new one.

use std::collections::VecDeque;
use std::time::Duration;

use super::attempt::Attempt;
use crate::modbus::{Effect, Framing, ReplyShape, UnitId};

/// A copy of a reply is expected for at most this long, whatever the request's time-out.
const COPY_WITHIN: Duration = Duration::from_secs(5);
/// After a line has repeated a reply, more copies are expected for this long.
const REPEATS_EXPECTED_FOR: Duration = Duration::from_secs(600);
const MAX_REMEMBERED: usize = 256;

/// Replies with the same key could be mistaken for one another. Exceptions are included.
#[derive(Clone, Copy, PartialEq, Eq)]
struct ReplyKey {
    /// `None` stands for an answer-all address.
    unit: Option<UnitId>,
    function: u8,
    framing: Framing,
    baud: u32,
}

/// This request has had no reply. No request with the same key is sent until the reply can no longer come.
struct Unanswered {
    key: ReplyKey,
    until: Duration,
}

/// This request may still get a second reply. That matters only to another request whose reply has the same shape.
struct PossibleDuplicate {
    key: ReplyKey,
    sent: Vec<u8>,
    shape: ReplyShape,
    until: Duration,
}

/// A copy of this reply may still come.
struct RecentReply {
    unit: UnitId,
    sent: Vec<u8>,
    reply: Vec<u8>,
    until: Duration,
}

#[derive(Default)]
pub(super) struct StaleReplyGuard {
    unanswered: Vec<Unanswered>,
    duplicates: Vec<PossibleDuplicate>,
    recent: VecDeque<RecentReply>,
    repeats_until: Duration,
}

impl ReplyKey {
    fn of(attempt: &Attempt) -> Self {
        let Attempt { target, request, baud, .. } = attempt;
        Self { unit: attempt.unit(), function: request.function(), framing: target.framing, baud: *baud }
    }

    fn overlaps(self, other: Self) -> bool {
        self.unit.zip(other.unit).is_none_or(|(a, b)| a == b) && Self { unit: other.unit, ..self } == other
    }
}

impl StaleReplyGuard {
    /// Returns true if the line has recently delivered a reply twice.
    pub fn repeats(&self, now: Duration) -> bool {
        now < self.repeats_until
    }

    pub fn note_repeat(&mut self, now: Duration) {
        self.repeats_until = now + REPEATS_EXPECTED_FOR;
    }

    /// Looks for a known reply among bytes that nobody asked for.
    pub fn inspect(&mut self, bytes: &[u8], now: Duration) {
        let holds = |reply: &[u8]| bytes.windows(reply.len()).any(|window| window == reply);
        if self.recent.iter().any(|earlier| holds(&earlier.reply)) {
            self.note_repeat(now);
        }
    }

    pub fn unit_free_at(&self, unit: UnitId) -> Duration {
        let unanswered = self.unanswered.iter().filter(|earlier| earlier.key.unit == Some(unit));
        unanswered.map(|earlier| earlier.until).max().unwrap_or_default()
    }

    /// Returns the time from which no earlier reply can be mistaken for the reply to this attempt.
    pub fn clear_at(&self, attempt: &Attempt, now: Duration) -> Duration {
        if attempt.is_numbered() {
            return Duration::ZERO;
        }
        let key = ReplyKey::of(attempt);
        let request = attempt.request;
        let unanswered =
            self.unanswered.iter().filter(|earlier| earlier.key.overlaps(key)).map(|earlier| earlier.until);
        let duplicates = (self.duplicates.iter())
            .filter(|earlier| earlier.key.overlaps(key) && earlier.shape == request.reply)
            .filter(|earlier| earlier.sent != attempt.sent || request.effect != Effect::Read)
            .map(|earlier| earlier.until);
        // Acknowledgements of writes look alike, and after a write every earlier reading is out of date.
        let writes = request.effect != Effect::Read && request.reply.is_known_in_advance() && self.repeats(now);
        let copies = self.recent.iter().filter(|earlier| writes && earlier.unit == attempt.target.unit);
        unanswered.chain(duplicates).chain(copies.map(|earlier| earlier.until)).max().unwrap_or_default()
    }

    /// Records the request before it is sent, so that a late reply is expected even after a cancel.
    pub fn ask(&mut self, attempt: &Attempt, now: Duration, horizon: Duration) {
        self.unanswered.retain(|earlier| earlier.until > now);
        self.duplicates.retain(|earlier| earlier.until > now);
        self.recent.retain(|earlier| earlier.until > now);
        if !attempt.is_numbered() {
            self.unanswered.push(Unanswered { key: ReplyKey::of(attempt), until: horizon });
        }
    }

    /// Counts the earlier replies to other requests of which this reply could be a copy.
    pub fn originals(&self, attempt: &Attempt, reply: &[u8]) -> usize {
        let another = |earlier: &RecentReply| earlier.sent != attempt.sent || attempt.request.effect != Effect::Read;
        self.recent.iter().filter(|earlier| earlier.reply == reply && another(earlier)).count()
    }

    /// Records a reply that came damaged. If it was really noise, the true reply arrives by `until`.
    pub fn damaged(&mut self, attempt: &Attempt, until: Duration) {
        if self.mark_answered(attempt).is_some() {
            self.expect_duplicate(attempt, until);
        }
    }

    /// Records a reply. On a line that does not repeat replies, a second one would arrive within `grace`.
    pub fn answer(&mut self, attempt: &Attempt, reply: Vec<u8>, now: Duration, grace: Duration) {
        let Some(horizon) = self.mark_answered(attempt) else { return };
        let horizon = horizon.min(now + COPY_WITHIN);
        let repeats = self.repeats(now);
        // An earlier reply to the same read is acceptable, but then the reply to this attempt may still come.
        let mut suspects = self.recent.iter().rev().take(if repeats { MAX_REMEMBERED } else { 1 });
        if attempt.request.effect == Effect::Read
            && (suspects.any(|earlier| earlier.sent == attempt.sent && earlier.reply == reply)
                || self.duplicates.iter().any(|earlier| earlier.sent == attempt.sent))
        {
            self.expect_duplicate(attempt, if repeats { horizon } else { now + grace });
        }
        if self.recent.len() == MAX_REMEMBERED {
            self.recent.pop_front();
        }
        self.recent.push_back(RecentReply {
            unit: attempt.target.unit,
            sent: attempt.sent.clone(),
            reply,
            until: horizon,
        });
    }

    /// Removes the request from the unanswered ones, and returns until when its reply was expected.
    fn mark_answered(&mut self, attempt: &Attempt) -> Option<Duration> {
        self.unanswered.pop_if(|_| !attempt.is_numbered()).map(|earlier| earlier.until)
    }

    pub fn expect_duplicate(&mut self, attempt: &Attempt, until: Duration) {
        self.duplicates.retain(|earlier| earlier.sent != attempt.sent);
        let sent = attempt.sent.clone();
        let shape = attempt.request.reply.clone();
        self.duplicates.push(PossibleDuplicate { key: ReplyKey::of(attempt), sent, shape, until });
    }
}
