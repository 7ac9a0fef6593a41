//! Drives the СИПУ, which can be addressed by its serial number.

mod by_serial;

use super::{Device, Driver, Match, Result, Session, WriteKind};
use crate::device::driver::recognise_by_conditions;
use crate::modbus::{Effect, RegisterAddress, Request, Table, UnitId, words};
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
        read(session, block.address, block.count, Effect::Read)
    }

    fn write_cells(
        &self,
        session: &mut Session,
        start: RegisterAddress,
        cells: &[u16],
        purpose: WriteKind,
    ) -> Result<()> {
        write(session, start.address, cells, purpose.effect)
    }

    fn addressed(&self, device: &Device, request: Request) -> Request {
        by_serial::addressed(device, request)
    }
}

fn read(session: &mut Session, address: u16, count: u16, effect: Effect) -> Result<Vec<u16>> {
    let request = by_serial::addressed(&session.device, Request::read(Table::Holding, address, count));
    let reply = session.ask(&request.with_effect(effect))?;
    Ok(words(&reply[reply.len().saturating_sub(2 * usize::from(count))..]))
}

/// Function 16 serves for one register too: every build has it, and its reply cannot be taken for an echo.
fn write(session: &mut Session, address: u16, cells: &[u16], effect: Effect) -> Result<()> {
    let request = by_serial::addressed(&session.device, Request::write_registers(address, cells));
    session.ask(&request.with_effect(effect)).map(drop)
}
