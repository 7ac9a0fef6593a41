//! Holds the state of the call that a simulated terminal is making.

use std::time::Duration;

use crate::modbus::Framing;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum CallMode {
    Modbus(Framing),
    Transparent,
    /// This protocol is not documented, so the simulator stays silent in it.
    Piterflow,
}

/// Records how a terminal was told to end its call.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum CallEnding {
    Finished,
    Later(Duration),
}

#[derive(Clone, Copy)]
pub(super) struct CallState {
    pub default: CallMode,
    pub mode: CallMode,
    pub ending: Option<CallEnding>,
}
