//! Telling a simulated device from a real one, so that a trial never passes for a real result.

use super::{DeviceError, Result, Session};
use crate::modbus::{Request, Table, exception};

/// Where our simulator keeps [`SIMULATOR_MARK`]. A real device refuses the address, or has something else there.
const SIMULATOR_MARK_ADDRESS: u16 = 0xFF00;
pub const SIMULATOR_MARK: &[u8; 16] = b"METERBENCH SIMUL";

/// One stray exception must not make a simulator pass for a real device.
const TRIES: usize = 3;

/// The request that a simulator answers with its mark.
pub fn simulator_mark_request(table: Table) -> Request {
    Request::read(table, SIMULATOR_MARK_ADDRESS, SIMULATOR_MARK.len() as u16 / 2)
}

impl Session<'_> {
    /// Whether the link says that it is simulated, or the device gives the simulator's mark. It fails only on a cancel.
    pub fn is_simulated(&mut self) -> Result<bool> {
        if self.line.properties().simulated {
            return Ok(true);
        }
        // A device may stay silent on a function that it lacks, so the request uses a table that its profile has.
        let has_holding = self.device.profile.params.iter().any(|param| param.table == Table::Holding);
        let request = simulator_mark_request(if has_holding { Table::Holding } else { Table::Input });
        for _ in 0..TRIES {
            match self.ask(&request) {
                Ok(reply) => return Ok(reply.ends_with(SIMULATOR_MARK)),
                Err(DeviceError::Refused { code, .. }) if !exception::is_permanent(code) => {}
                Err(error) if error == DeviceError::CANCELLED => return Err(error),
                Err(_) => break,
            }
        }
        Ok(false)
    }
}
