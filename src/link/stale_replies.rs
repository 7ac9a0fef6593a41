//! What earlier exchanges may still have on the line.
//!
//! An RTU or ASCII reply does not say which request it answers. So that an old one never passes for a new one, we
//! assume that whatever a request brings, late or twice, is here within two time-outs, and keep three lists for as long.

use std::collections::VecDeque;
use std::time::Duration;

use super::attempt::Attempt;
use crate::modbus::{Effect, Framing, ReplyShape, UnitId};

/// A copy is looked out for no longer than this, however patient the request was.
const COPY_WITHIN: Duration = Duration::from_secs(5);
/// A line that has repeated a reply is distrusted for so long.
const DISTRUST_FOR: Duration = Duration::from_secs(600);
const MAX_REMEMBERED: usize = 256;

/// The replies that could be taken for one another, exceptions among them.
#[derive(Clone, Copy, PartialEq, Eq)]
struct ReplyKey {
    /// `None` is an address that any device answers.
    unit: Option<UnitId>,
    function: u8,
    framing: Framing,
    baud: u32,
}

/// A request that has had no reply. Nothing more goes to its channel until the reply can no longer come.
struct Unanswered {
    channel: ReplyKey,
    until: Duration,
}

/// A request that may yet get a second answer. That harms only another request with a reply of the same shape.
struct PossibleDuplicate {
    channel: ReplyKey,
    sent: Vec<u8>,
    shape: ReplyShape,
    until: Duration,
}

/// A reply whose copy may come.
struct RecentReply {
    unit: UnitId,
    sent: Vec<u8>,
    reply: Vec<u8>,
    until: Duration,
}

#[derive(Default)]
pub(super) struct StaleReplyGuard {
    owed: Vec<Unanswered>,
    spare: Vec<PossibleDuplicate>,
    answered: VecDeque<RecentReply>,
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
    /// Whether the line has lately delivered a reply twice.
    pub fn repeats(&self, now: Duration) -> bool {
        now < self.repeats_until
    }

    pub fn note_repeat(&mut self, now: Duration) {
        self.repeats_until = now + DISTRUST_FOR;
    }

    /// Looks for a known reply among bytes that nobody asked for.
    pub fn inspect(&mut self, bytes: &[u8], now: Duration) {
        let holds = |reply: &[u8]| bytes.windows(reply.len()).any(|window| window == reply);
        if self.answered.iter().any(|earlier| holds(&earlier.reply)) {
            self.note_repeat(now);
        }
    }

    pub fn unit_free_at(&self, unit: UnitId) -> Duration {
        let owed = self.owed.iter().filter(|owed| owed.channel.unit == Some(unit));
        owed.map(|owed| owed.until).max().unwrap_or_default()
    }

    /// From when nothing that is still on its way could pass for the reply to this.
    pub fn clear_at(&self, attempt: &Attempt, now: Duration) -> Duration {
        if attempt.is_numbered() {
            return Duration::ZERO;
        }
        let channel = ReplyKey::of(attempt);
        let request = attempt.request;
        let owed = self.owed.iter().filter(|owed| owed.channel.overlaps(channel)).map(|owed| owed.until);
        let spare = (self.spare.iter())
            .filter(|spare| spare.channel.overlaps(channel) && spare.shape == request.reply)
            .filter(|spare| spare.sent != attempt.sent || request.effect != Effect::Read)
            .map(|spare| spare.until);
        // One acknowledgement is just like another, and after a write every earlier reading is out of date.
        let writes = request.effect != Effect::Read && request.reply.is_foreseen() && self.repeats(now);
        let copies = self.answered.iter().filter(|earlier| writes && earlier.unit == attempt.target.unit);
        owed.chain(spare).chain(copies.map(|earlier| earlier.until)).max().unwrap_or_default()
    }

    /// Comes before the request goes out, so that the debt stands however the wait for its reply ends.
    pub fn ask(&mut self, attempt: &Attempt, now: Duration, horizon: Duration) {
        self.owed.retain(|owed| owed.until > now);
        self.spare.retain(|spare| spare.until > now);
        self.answered.retain(|earlier| earlier.until > now);
        if !attempt.is_numbered() {
            self.owed.push(Unanswered { channel: ReplyKey::of(attempt), until: horizon });
        }
    }

    /// How many earlier replies, to something else, this one could be a copy of.
    pub fn originals(&self, attempt: &Attempt, reply: &[u8]) -> usize {
        let another = |earlier: &RecentReply| earlier.sent != attempt.sent || attempt.request.effect != Effect::Read;
        self.answered.iter().filter(|earlier| earlier.reply == reply && another(earlier)).count()
    }

    /// The reply came, although it could not be read. If that was a misjudgement, the true one is here by `until`.
    pub fn damaged(&mut self, attempt: &Attempt, until: Duration) {
        if self.mark_answered(attempt).is_some() {
            self.expect_duplicate(attempt, until);
        }
    }

    /// On a line that does not repeat, a second answer would show itself within `grace`.
    pub fn answer(&mut self, attempt: &Attempt, reply: Vec<u8>, now: Duration, grace: Duration) {
        let Some(horizon) = self.mark_answered(attempt) else { return };
        let horizon = horizon.min(now + COPY_WITHIN);
        let repeats = self.repeats(now);
        // An earlier answer to the same read is as good as a new one, but leaves the new one still to come.
        let mut suspects = self.answered.iter().rev().take(if repeats { MAX_REMEMBERED } else { 1 });
        if attempt.request.effect == Effect::Read
            && (suspects.any(|earlier| earlier.sent == attempt.sent && earlier.reply == reply)
                || self.spare.iter().any(|spare| spare.sent == attempt.sent))
        {
            self.expect_duplicate(attempt, if repeats { horizon } else { now + grace });
        }
        if self.answered.len() == MAX_REMEMBERED {
            self.answered.pop_front();
        }
        self.answered.push_back(RecentReply {
            unit: attempt.target.unit,
            sent: attempt.sent.clone(),
            reply,
            until: horizon,
        });
    }

    /// Returns until when the reply would have been owed.
    fn mark_answered(&mut self, attempt: &Attempt) -> Option<Duration> {
        self.owed.pop_if(|_| !attempt.is_numbered()).map(|owed| owed.until)
    }

    pub fn expect_duplicate(&mut self, attempt: &Attempt, until: Duration) {
        self.spare.retain(|spare| spare.sent != attempt.sent);
        let sent = attempt.sent.clone();
        let shape = attempt.request.reply.clone();
        self.spare.push(PossibleDuplicate { channel: ReplyKey::of(attempt), sent, shape, until });
    }
}
