//! Defines how a job reports to whoever started it, and asks the user.

use std::time::Duration;

use super::{Device, Snapshot};
use crate::link::Line;
use crate::profile::Label;

#[derive(Clone, Debug, PartialEq)]
pub enum Progress {
    /// The job is running, and has nothing to count.
    Busy,
    Steps {
        done: u64,
        total: u64,
    },
    /// The user must press a button on the device. `left` is the time remaining.
    Button {
        instruction: Label,
        left: Duration,
    },
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum YieldPoint {
    /// The next request is a harmless read, so other requests may safely go first.
    BeforeRead,
    /// The job is waiting, and does not need the line.
    Waiting,
}

/// It has no `Debug` and no `Serialize`, so that it cannot reach a log or a file.
#[derive(Clone)]
pub struct Password(pub String);

pub trait JobObserver {
    fn progress(&mut self, _progress: Progress) {}

    /// Asks the user for the password. Returns `None` if they give none.
    fn password(&mut self, _line: &mut Line) -> Option<Password> {
        None
    }

    /// Asks the user whether a caller that they have not named may be sent writes and passwords.
    fn accepts_caller(&mut self, _line: &mut Line, _caller: &str) -> bool {
        false
    }

    /// Asks once more after a wrong password. A front that cannot get another one gives `None`.
    fn password_again(&mut self, _line: &mut Line) -> Option<Password> {
        None
    }

    /// Receives every snapshot, whichever job read it.
    fn on_snapshot(&mut self, _device: &Device, _snapshot: &Snapshot) {}

    /// Lets other work use the line.
    fn lend_line(&mut self, _line: &mut Line, _point: YieldPoint) {}
}

/// This observer ignores everything.
impl JobObserver for () {}
