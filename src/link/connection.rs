//! Reconnects when the server has closed a network connection or has stopped answering on it.

use std::time::Duration;

use super::attempt::Target;
use super::time::SLICE;
use super::{Cancel, Line, LinkError, Reconnect};

/// A server that is known to close after its reply is given this long to do so.
const CLOSE_WAIT: Duration = Duration::from_secs(1);

impl Line {
    /// Opens the line, and connects again if the server has closed the connection since the last exchange.
    pub fn make_ready(&mut self, cancel: &Cancel) -> Result<(), LinkError> {
        self.open(cancel)?;
        if self.properties().reconnect != Reconnect::NewConnection {
            return Ok(());
        }
        // A request that is sent while the server closes would be lost, so an expected close is waited for.
        let expected = self.state.server.is_about_to_close();
        let until = if expected { self.state.server.last_reply_at + CLOSE_WAIT } else { Duration::ZERO };
        if !self.sees_close(until, cancel)? {
            if expected {
                self.state.server.closes_after = None;
            }
            return Ok(());
        }
        self.state.server.note_close();
        if expected {
            return self.reconnect(cancel);
        }
        self.close();
        self.open(cancel)
    }

    fn sees_close(&mut self, until: Duration, cancel: &Cancel) -> Result<bool, LinkError> {
        loop {
            cancel.check()?;
            let wait = until.saturating_sub(self.clock.now()).min(SLICE);
            match self.read_ahead(wait) {
                Err(_) => return Ok(true),
                Ok(false) if self.clock.now() >= until => return Ok(false),
                Ok(_) => {}
            }
        }
    }

    /// Closes a connection on which no bytes arrive, so that the next request uses a new one.
    pub(super) fn close_if_mute(&mut self, target: Target) {
        if self.properties().reconnect != Reconnect::NewConnection {
            return;
        }
        let limit = if self.state.units.has_answered(target.unit) { MUTE_AFTER } else { MUTE_AFTER_IF_UNKNOWN };
        let unheard = self.state.server.unheard.entry((target.unit, target.framing)).or_default();
        *unheard += 1;
        if *unheard >= limit {
            self.close();
        }
    }
}

/// A connection counts as mute after this number of requests in a row to a unit that has answered before.
const MUTE_AFTER: u8 = 2;

/// This limit applies to a unit that has never answered. A search asks each address less often than this.
const MUTE_AFTER_IF_UNKNOWN: u8 = 3;
