//! Passes every request on a line through the terminal that has connected to us.

use super::line::Gateway;
use super::{Cancel, Line, LinkError, Reply, Target};
use crate::modbus::{Framing, Request, UnitId};

impl Line {
    pub fn set_gateway(&mut self, gateway: Box<dyn Gateway>) {
        self.gateway = Some(gateway);
    }

    /// Returns the framing that a gateway imposes on this unit.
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

/// Ends the call properly, whether the work succeeded, failed or was cancelled.
impl Drop for Line {
    fn drop(&mut self) {
        if let Some(mut gateway) = self.gateway.take().filter(|_| self.is_open()) {
            gateway.end_call(self);
        }
    }
}
