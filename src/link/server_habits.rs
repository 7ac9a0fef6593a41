//! Tracks when a TCP server closes its connections, and whether it has stopped answering.

use std::collections::HashMap;
use std::time::Duration;

use crate::modbus::{Framing, UnitId};

#[derive(Default)]
pub(super) struct ServerHabits {
    /// Counts the replies on the present connection.
    replies: u32,
    pub last_reply_at: Duration,
    /// The server closed the previous connection after this number of replies.
    pub closes_after: Option<u32>,
    /// Counts the requests that have gone out since the last byte came in.
    pub unheard: HashMap<(UnitId, Framing), u8>,
}

impl ServerHabits {
    pub fn note_opening(&mut self) {
        self.replies = 0;
        self.unheard.clear();
    }

    pub fn note_bytes(&mut self) {
        self.unheard.clear();
    }

    pub fn note_reply(&mut self, now: Duration) {
        self.replies = self.replies.saturating_add(1);
        self.last_reply_at = now;
    }

    pub fn note_close(&mut self) {
        self.closes_after = (self.replies > 0).then_some(self.replies);
    }

    /// Returns whether the server closed its last connection after the first reply.
    pub fn serves_one_request(&self) -> bool {
        self.closes_after == Some(1)
    }

    pub fn is_about_to_close(&self) -> bool {
        self.closes_after == Some(self.replies)
    }
}
