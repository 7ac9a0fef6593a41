//! A device that has called us, and through which everything on its line passes.

use super::{Cancel, Line, LinkError, Reply, Target};
use crate::modbus::{Framing, Request, UnitId};

/// It decides the framing for every device on the line, and may have to change its mode between one and the next.
pub trait Gateway: Send {
    /// In which this unit is reached now.
    fn framing(&self, unit: UnitId) -> Framing;

    /// One attempt at an exchange, with whatever must come before it.
    fn pass(&mut self, line: &mut Line, target: Target, request: &Request, cancel: &Cancel)
    -> Result<Reply, LinkError>;

    /// Tells the caller that we have finished, so that it does not call again.
    fn end_call(&mut self, line: &mut Line);
}

impl Line {
    pub fn set_gateway(&mut self, gateway: Box<dyn Gateway>) {
        self.gateway = Some(gateway);
    }

    /// The framing that a gateway imposes on this unit.
    pub fn imposed_framing(&self, unit: UnitId) -> Option<Framing> {
        self.gateway.as_ref().map(|gateway| gateway.framing(unit))
    }

    pub(super) fn pass(&mut self, target: Target, request: &Request, cancel: &Cancel) -> Result<Reply, LinkError> {
        let Some(mut gateway) = self.gateway.take() else { return self.attempt(target, request, cancel) };
        let outcome = gateway.pass(self, target, request, cancel);
        self.gateway = Some(gateway);
        outcome
    }
}

/// However the work on a line ends, by success, failure or cancel, its call is ended properly.
impl Drop for Line {
    fn drop(&mut self) {
        if let Some(mut gateway) = self.gateway.take().filter(|_| self.is_open()) {
            gateway.end_call(self);
        }
    }
}
