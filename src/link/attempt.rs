//! An attempt is one try of a request. A target is the device that it goes to.

use std::time::Duration;

use super::Retries;
use crate::modbus::{ExceptionRules, Framing, ReplyShape, Request, UnitId};

/// Names the device that a request goes to, and says how to wait for its reply.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Target {
    pub unit: UnitId,
    /// `unit` is an answer-all address, and the reply may come from the device's own address.
    pub answers_all: bool,
    pub framing: Framing,
    /// This is the time until the reply begins. Time on the wire and on the network is added.
    pub timeout: Duration,
    pub retries: Retries,
    pub exceptions: ExceptionRules,
}

pub(super) struct Attempt<'a> {
    pub target: Target,
    pub request: &'a Request,
    pub transaction: u16,
    pub sent: Vec<u8>,
    pub baud: u32,
    pub timeout: Duration,
}

impl Attempt<'_> {
    /// Returns the unit that must answer, or `None` if any may.
    pub fn unit(&self) -> Option<UnitId> {
        (!self.target.answers_all).then_some(self.target.unit)
    }

    /// The reply to a numbered request says which request it answers.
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

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Reply {
    pub unit: UnitId,
    pub pdu: Vec<u8>,
}
