//! Tracks which replies could be another request's. Only a second reading can confirm their value.

use std::time::Duration;

use super::attempt::Attempt;
use crate::modbus::{Effect, Frame, PduSummary, ReplyShape, UnitId};

/// The line waits two time-outs for a late reply. A very late one is thought possible for this number of time-outs.
const VERY_LATE_TIMEOUTS: u32 = 6;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum ReplyDoubt {
    /// It equals a recent reply to another request, so it may be a copy that came while the true reply was lost.
    Copy,
    /// Another request with a reply of this shape has lately gone unanswered.
    VeryLate,
}

struct LostRequest {
    unit: UnitId,
    pdu: Vec<u8>,
    shape: ReplyShape,
    until: Duration,
}

/// The reply to this read was in doubt, so the read is about to be repeated.
struct FirstReading {
    unit: UnitId,
    request: Vec<u8>,
    reply: Vec<u8>,
    doubt: ReplyDoubt,
}

#[derive(Default)]
pub(super) struct DoubtTracker {
    lost: Vec<LostRequest>,
    first_reading: Option<FirstReading>,
    pub last_reply_in_doubt: bool,
}

impl DoubtTracker {
    /// Notes a request whose reply may yet come and would not say which request it answers.
    pub fn note_lost(&mut self, attempt: &Attempt, now: Duration) {
        let Attempt { target, request, timeout, .. } = attempt;
        self.lost.retain(|lost| lost.until > now);
        if !request.reply.is_known_in_advance() {
            let until = now + *timeout * VERY_LATE_TIMEOUTS;
            self.lost.push(LostRequest {
                unit: target.unit,
                pdu: request.pdu.clone(),
                shape: request.reply.clone(),
                until,
            });
        }
    }

    /// A reply is copied at most once, so a frame that repeats the first reading of the same request is the true reply.
    pub fn is_confirmed_by(&self, attempt: &Attempt, frame: &Frame) -> bool {
        self.first_reading.as_ref().is_some_and(|first| first.is_of(attempt) && first.reply == frame.pdu)
    }

    /// Checks an accepted reply. If it contradicts a first reading, returns the doubt that has proved right.
    pub fn note_reply(
        &mut self,
        attempt: &Attempt,
        frame: &Frame,
        may_be_copy: bool,
        now: Duration,
    ) -> Option<ReplyDoubt> {
        let first = self.first_reading.take().filter(|first| first.is_of(attempt));
        let doubt = if may_be_copy {
            Some(ReplyDoubt::Copy)
        } else if first.is_none() && self.may_be_very_late(attempt, now) {
            Some(ReplyDoubt::VeryLate)
        } else {
            None
        };
        self.last_reply_in_doubt = doubt.is_some();
        if let Some(doubt) = doubt
            && attempt.request.effect == Effect::Read
            && !matches!(PduSummary::of_reply(&frame.pdu), PduSummary::Exception { .. })
        {
            let request = attempt.request.pdu.clone();
            self.first_reading =
                Some(FirstReading { unit: attempt.target.unit, request, reply: frame.pdu.clone(), doubt });
        }
        first.filter(|first| first.reply != frame.pdu).map(|first| first.doubt)
    }

    fn may_be_very_late(&self, attempt: &Attempt, now: Duration) -> bool {
        let Attempt { target, request, .. } = attempt;
        let mut recent = self.lost.iter().filter(|lost| lost.until > now && lost.unit == target.unit);
        recent.any(|lost| {
            lost.shape == request.reply && lost.pdu.first() == request.pdu.first() && lost.pdu != request.pdu
        })
    }
}

impl FirstReading {
    fn is_of(&self, attempt: &Attempt) -> bool {
        self.unit == attempt.target.unit && self.request == attempt.request.pdu
    }
}
