//! Defines the interface to a terminal's own procedures.

use super::{Result, Session};
use crate::link::Gateway;
use crate::modbus::{Framing, UnitId};

/// A terminal is a device that calls in, and passes requests on to meters behind it.
pub trait TerminalDriver: Sync {
    /// Switches a transparent caller to the session's framing. Returns false if it did not answer as a terminal.
    fn wake(&self, session: &mut Session) -> Result<bool>;

    /// Reads the terminal's list of the meters behind it.
    fn attached(&self, session: &mut Session) -> Result<Vec<AttachedMeter>>;

    /// Returns the gateway that carries the rest of the call, and ends it.
    fn gateway(&self, session: &Session, woken: bool, meters: &[AttachedMeter]) -> Box<dyn Gateway>;
}

/// A terminal's list names this meter.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct AttachedMeter {
    pub unit: UnitId,
    /// Holds the id of its profile, if the list tells.
    pub model: Option<&'static str>,
    /// The meter uses this framing on the terminal's own port.
    pub framing: Option<Framing>,
}
