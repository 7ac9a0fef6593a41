//! Tells a simulated device from a real one, so that a trial is never taken for a real result.

use super::{DeviceError, Result, Session};
use crate::modbus::{Request, Table, exception, wire_bytes};
use crate::profile::Block;

/// Our simulator keeps [`SIMULATOR_MARK`] here. A real device refuses the address, or has something else there.
const SIMULATOR_MARK_ADDRESS: u16 = 0xFF00;
pub const SIMULATOR_MARK: &[u8; 16] = b"METERBENCH SIMUL";
const MARK_REGISTERS: u16 = SIMULATOR_MARK.len() as u16 / 2;

/// One stray exception must not make a simulator pass for a real device.
const TRIES: usize = 3;

/// Returns the request that a simulator answers with its mark.
pub fn simulator_mark_request(table: Table) -> Request {
    Request::read(table, SIMULATOR_MARK_ADDRESS, MARK_REGISTERS)
}

impl Session<'_> {
    /// Returns whether the link says that it is simulated, or the device gives the simulator's mark. It fails only on a
    /// cancel.
    pub fn is_simulated(&mut self) -> Result<bool> {
        if self.line.properties().simulated {
            return Ok(true);
        }
        // A device may stay silent on a function that it lacks, so the request uses a table that its profile has.
        let has_holding = self.device.profile.params.iter().any(|param| param.table == Table::Holding);
        let table = if has_holding { Table::Holding } else { Table::Input };
        for _ in 0..TRIES {
            match self.read_mark(table) {
                Ok(reply) => return Ok(reply.ends_with(SIMULATOR_MARK)),
                Err(DeviceError::Refused { code, .. }) if !exception::is_permanent(code) => {}
                Err(error) if error == DeviceError::CANCELLED => return Err(error),
                Err(_) => break,
            }
        }
        Ok(false)
    }

    fn read_mark(&mut self, table: Table) -> Result<Vec<u8>> {
        // Only the driver knows how to address a device by its serial number.
        if self.device.route.serial.is_some() {
            let block = Block { table, address: SIMULATOR_MARK_ADDRESS, count: MARK_REGISTERS };
            return Ok(wire_bytes(&self.read_block(block)?));
        }
        self.ask(&simulator_mark_request(table))
    }
}

#[cfg(test)]
mod tests {
    use crate::device::DeviceQuery;
    use crate::modbus::{Framing, UnitId};
    use crate::profile::Catalog;
    use crate::tests::Rig;

    #[test]
    fn every_simulated_model_is_known_as_such_also_by_its_serial_number() {
        for model in Catalog::shipped().iter() {
            let mut rig = Rig::connected(model.id(), Rig::START);
            assert_eq!(rig.run(|context| context.session.is_simulated()), Ok(true), "{}", model.id());
        }
        let mut rig = Rig::connected("sipu", Rig::START);
        rig.identify(&DeviceQuery { serial: rig.device().identity.serial, ..DeviceQuery::default() }).unwrap();
        assert_eq!(rig.run(|context| context.session.is_simulated()), Ok(true));
    }

    #[test]
    fn a_device_that_refuses_the_address_is_real() {
        let mut rig = Rig::scripted("sipu", UnitId(1), Framing::Rtu, "> 01 03 FF00 0008 7418 \n < 01 83 02 C0F1");
        assert_eq!(rig.run(|context| context.session.is_simulated()), Ok(false));
    }
}
