//! The one way in which work on a device reaches whoever started it.

use std::time::Duration;

use super::{Device, Snapshot};
use crate::link::Line;
use crate::profile::Label;

#[derive(Clone, Debug, PartialEq)]
pub enum Progress {
    /// At work, with nothing to count.
    Busy,
    Steps {
        done: u64,
        total: u64,
    },
    /// The user has so long to do this on the device.
    Button {
        instruction: Label,
        left: Duration,
    },
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum YieldPoint {
    /// The next request is a harmless read, so nothing is broken by putting others before it.
    BeforeRead,
    /// The work is waiting anyway.
    Waiting,
}

/// Has no `Debug` and no `Serialize`, so that it cannot reach a log or a file.
#[derive(Clone)]
pub struct Password(pub String);

pub trait JobObserver {
    fn progress(&mut self, _progress: Progress) {}

    /// Asks the user; `None` if they give none.
    fn password(&mut self, _line: &mut Line) -> Option<Password> {
        None
    }

    /// Asks the user whether a caller that they have not named may be sent writes and passwords.
    fn accepts_caller(&mut self, _line: &mut Line, _caller: &str) -> bool {
        false
    }

    /// Everything that is read passes here, whichever work read it.
    fn saw(&mut self, _device: &Device, _snapshot: &Snapshot) {}

    /// A chance to put other work on the line.
    fn interlude(&mut self, _line: &mut Line, _lull: YieldPoint) {}
}

/// Nobody is watching.
impl JobObserver for () {}
