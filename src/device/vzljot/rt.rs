//! «Взлет РТ»: memory with one byte in each register, of which only the archive and its pointer are known.

use super::content::is_unused;
use super::pointed::{self, Pointers};
use crate::device::{DeviceError, Download, Driver, Match, Result, Session};
use crate::modbus::{Table, UnitId};
use crate::profile::{Archive, Block, Role};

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
        // Its zeros are no pressures; all ones is the profile's "no data".
        if is_unused(archive, &record) {
            record.fill(0xFF);
        }
        Ok(record.into_iter().skip(block.address.into()).take(block.count.into()).map(u16::from).collect())
    }

    fn download(&self, session: &mut Session, archive: &Archive, download: &mut Download) -> Result<()> {
        pointed::download(session, archive, download, |session| pointers(session, archive))
    }
}

fn read_bytes(session: &mut Session, address: u16, count: u16) -> Result<Vec<u8>> {
    let registers = session.read_standard(Block { table: Table::Holding, address, count })?;
    registers.into_iter().map(|register| u8::try_from(register).map_err(|_| DeviceError::Malformed)).collect()
}

fn pointers(session: &mut Session, archive: &Archive) -> Result<Pointers> {
    let address = session.device.profile.param("pointer").ok_or(DeviceError::Unsupported)?.address;
    let pointer = crate::modbus::word_at(&read_bytes(session, address, 2)?, 0).ok_or(DeviceError::Malformed)?;
    let (next, capacity) = (usize::from(pointer & !WRAPPED), usize::from(archive.spec.capacity));
    if next >= capacity {
        return Err(DeviceError::Malformed);
    }
    Ok(Pointers { oldest: if pointer & WRAPPED == 0 { 0 } else { (next + 1) % capacity }, next })
}

fn open_record(session: &mut Session, archive: &Archive) -> Result<Vec<u8>> {
    let offset = pointers(session, archive)?.next * usize::from(archive.spec.size);
    let address = u16::try_from(usize::from(archive.spec.source) + offset).map_err(|_| DeviceError::Unsupported)?;
    read_bytes(session, address, archive.spec.size)
}
