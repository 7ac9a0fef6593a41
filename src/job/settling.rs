//! Waits for a device to show a value that was written.

use std::time::Duration;

use crate::device::Session;

/// A device may acknowledge a write first and show the value only this much later.
pub(super) const SETTLE_WAIT: Duration = Duration::from_secs(2);
/// A device that has replied that it is still working gets more time.
pub(super) const ACCEPTED_WAIT: Duration = Duration::from_secs(6);
/// Two clocks that agree may differ by this, since each is read in whole seconds and over a line.
pub(super) const CLOCK_SLACK_SECONDS: i64 = 3;
const READ_AGAIN_AFTER: Duration = Duration::from_millis(250);

/// Runs `read` until it returns true or `wait` has passed, even after a cancel. It runs at least once.
pub(super) fn read_until(session: &mut Session, wait: Duration, mut read: impl FnMut(&mut Session) -> bool) {
    let clock = session.line.clock().clone();
    let until = clock.now() + wait;
    session.despite_cancel(|session| {
        loop {
            // A reading that began before the end may have come too early, however long it took.
            let is_last = clock.now() >= until;
            if read(session) || is_last || session.pause(READ_AGAIN_AFTER).is_err() {
                return;
            }
        }
    });
}
