//! Drives the СИПУ, which can be addressed by its serial number.

mod by_serial;

use super::{Device, Driver, Match, Result, Session, WriteKind};
use crate::device::driver::recognise_by_conditions;
use crate::modbus::{RegisterAddress, Request, Table, UnitId, words};
use crate::profile::Block;

pub(super) struct Sipu;

impl Driver for Sipu {
    fn recognise(&self, session: &mut Session) -> Result<Match> {
        if session.device.route.serial.is_some() {
            by_serial::recognise(session)
        } else {
            recognise_by_conditions(session)
        }
    }

    fn serial_unit(&self) -> Option<UnitId> {
        Some(by_serial::UNIT)
    }

    fn max_cells(&self, device: &Device) -> u16 {
        device.route.serial.map_or(device.profile.spec.line.max_read, |_| by_serial::MAX_CELLS)
    }

    fn read_cells(&self, session: &mut Session, block: Block) -> Result<Vec<u16>> {
        let reply =
            session.ask(&self.addressed(&session.device, Request::read(Table::Holding, block.address, block.count)))?;
        Ok(words(&reply[reply.len().saturating_sub(2 * usize::from(block.count))..]))
    }

    /// Function 16 serves for one register too: every build has it, and its reply cannot be taken for an echo.
    fn write_cells(&self, session: &mut Session, start: RegisterAddress, cells: &[u16], kind: WriteKind) -> Result<()> {
        let request = self.addressed(&session.device, Request::write_registers(start.address, cells));
        session.ask(&request.with_effect(kind.effect)).map(drop)
    }

    fn addressed(&self, device: &Device, request: Request) -> Request {
        by_serial::addressed(device, request)
    }
}
