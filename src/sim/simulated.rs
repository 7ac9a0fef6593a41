//! Defines what every simulated device does.

use std::any::Any;

use super::memory::{Answer, Memory};
use crate::modbus::{Framing, UnitId};

pub trait Simulated: Any + Send {
    fn memory(&mut self) -> &mut Memory;

    /// Returns the address under which it answers this request, if it answers.
    fn hears(&mut self, unit: UnitId, framing: Framing, _pdu: &[u8]) -> Option<UnitId> {
        self.memory().hears(unit, framing)
    }

    /// Returns the archives, with every record that is due by now.
    fn archives(&mut self) -> Option<(&mut Memory, &mut super::archives::History)> {
        None
    }

    fn answer(&mut self, pdu: &[u8]) -> Answer {
        self.memory().serve(pdu)
    }

    /// Performs the action that the profile's `unlock` text asks of the user.
    fn press_button(&mut self) {}
}

/// This device has only its registers.
impl Simulated for Memory {
    fn memory(&mut self) -> &mut Memory {
        self
    }
}
