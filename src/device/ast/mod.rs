//! Drives the АСТ terminal. A password opens its settings, which are written in batches. It connects to a server and
//! passes requests on to its meters.

mod access;
mod gprs;

use super::numbered;
use super::{Driver, Match, Result, Session, TerminalDriver, WriteKind};
use crate::device::Device;
use crate::device::driver::recognise_by_conditions;
use crate::modbus::{RegisterAddress, Table};
use crate::profile::Block;

use access::command;

const BEGIN_SETTINGS: u16 = 27;
const END_SETTINGS: u16 = 28;

/// This read also recognises an АДИ. Its reply is cached, so testing for an АСТ costs no request.
const FIRST_PROBE: Block = Block { table: Table::Input, address: 0, count: 10 };

pub(super) struct Ast;

impl Driver for Ast {
    fn recognise(&self, session: &mut Session) -> Result<Match> {
        session.read_block(FIRST_PROBE)?;
        if !session.line.properties().serial {
            numbered::allow_long_reads(&mut session.device);
        }
        recognise_by_conditions(session)
    }

    fn max_cells(&self, device: &Device) -> u16 {
        numbered::max_cells(device)
    }

    fn read_cells(&self, session: &mut Session, block: Block) -> Result<Vec<u16>> {
        numbered::read(session, block)
    }

    fn write_cells(&self, session: &mut Session, start: RegisterAddress, cells: &[u16], kind: WriteKind) -> Result<()> {
        numbered::write(session, start.address, cells, kind.effect)
    }

    fn unlock(&self, session: &mut Session) -> Result<()> {
        access::open(session)
    }

    fn means_locked(&self, code: u8) -> bool {
        access::means_locked(code)
    }

    fn relock(&self, session: &mut Session) -> Result<()> {
        access::close(session)
    }

    fn stages_settings(&self) -> bool {
        true
    }

    fn begin_settings(&self, session: &mut Session) -> Result<()> {
        command(session, BEGIN_SETTINGS).map_err(super::DeviceError::without_unconfirmed)
    }

    fn end_settings(&self, session: &mut Session) -> Result<()> {
        command(session, END_SETTINGS)
    }

    fn terminal_driver(&self) -> Option<&'static dyn TerminalDriver> {
        Some(&Ast)
    }
}
