//! Drives the «Взлет РТ». Each register holds one byte of its memory, of which only the archive and its pointer are
//! known.

use crate::device::archive::is_blank;
use crate::device::{DeviceError, Driver, Match, Result, Session};
use crate::modbus::{Table, UnitId};
use crate::profile::{Archive, Block, Locate, ReadBy, Role};

const WRAPPED: u16 = 0x8000;
const HIGHEST_UNIT: UnitId = UnitId(16);

pub(in crate::device) struct VzljotRt;

impl Driver for VzljotRt {
    fn recognise(&self, session: &mut Session) -> Result<Match> {
        let profile = session.device.profile.clone();
        let archive = profile.archives.first().ok_or(DeviceError::Unsupported)?;
        let dated = archive.read(&Role::Time, &open_record(session, archive)?).time().is_some();
        Ok(if dated && session.device.route.unit <= HIGHEST_UNIT { Match::Likely } else { Match::Possible })
    }

    /// The profile's input table stands for the open record.
    fn read_cells(&self, session: &mut Session, block: Block) -> Result<Vec<u16>> {
        if block.table != Table::Input {
            return Ok(read_bytes(session, block.address, block.count)?.into_iter().map(u16::from).collect());
        }
        let profile = session.device.profile.clone();
        let archive = profile.archives.first().ok_or(DeviceError::Unsupported)?;
        let mut record = open_record(session, archive)?;
        // An unused record is all zeros, which must read as "no data" and not as 0. The profile's "no data" is all
        // ones.
        if is_blank(archive, &record) {
            record.fill(0xFF);
        }
        Ok(record.into_iter().skip(block.address.into()).take(block.count.into()).map(u16::from).collect())
    }
}

fn read_bytes(session: &mut Session, address: u16, count: u16) -> Result<Vec<u8>> {
    let registers = session.read_standard(Block { table: Table::Holding, address, count })?;
    registers.into_iter().map(|register| u8::try_from(register).map_err(|_| DeviceError::Malformed)).collect()
}

fn open_record(session: &mut Session, archive: &Archive) -> Result<Vec<u8>> {
    let (Some(ReadBy::Registers { address, .. }), Some(Locate::Pointers(pointers))) =
        (&archive.spec.read, &archive.spec.locate)
    else {
        return Err(DeviceError::Unsupported);
    };
    let pointer_at = session.device.profile.param(&pointers.next).ok_or(DeviceError::Unsupported)?.address;
    let pointer = crate::modbus::word_at(&read_bytes(session, pointer_at, 2)?, 0).ok_or(DeviceError::Malformed)?;
    let slot = pointer & !WRAPPED;
    if slot >= archive.spec.capacity {
        return Err(DeviceError::Malformed);
    }
    let start = usize::from(*address) + usize::from(slot) * usize::from(archive.spec.size);
    read_bytes(session, u16::try_from(start).map_err(|_| DeviceError::Unsupported)?, archive.spec.size)
}
