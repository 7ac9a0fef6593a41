//! A reader makes the request for a record. It does not repeat the request or check the record.

mod address;
mod files;
mod function_65;
mod selector;

pub(super) use self::files::{Descriptor, find_files, read_descriptor};
pub(super) use self::selector::{SelectorReader, read_registers, selector_cells, write_registers};
use crate::device::{DeviceError, Result, Session};
use crate::modbus::Table;
use crate::profile::{Addressing, Archive, Block, ReadBy};

pub use address::Address;

pub(super) enum Reader {
    Function65 { array: u16, max_count: usize, spare: usize },
    File(Descriptor),
    Registers { table: Table, address: u16, cells: usize },
    Selector(SelectorReader),
}

impl Reader {
    pub fn new(session: &Session, archive: &Archive) -> Result<Self> {
        let size = archive.record_size();
        Ok(match archive.spec.read.clone().ok_or(DeviceError::Unsupported)? {
            ReadBy::Function65 { array, single, spare } => {
                let spare = usize::from(spare);
                let max_count = if single { 1 } else { function_65::MAX_BYTES / (size + spare).max(1) };
                Self::Function65 { array, max_count, spare }
            }
            // The file is known only when its descriptor has been read.
            ReadBy::FileRecord { .. } => Self::File(Descriptor::default()),
            ReadBy::Registers { table, address } => {
                let in_bytes = session.device.profile.spec.addressing == Addressing::Bytes;
                Self::Registers { table, address, cells: if in_bytes { size } else { size.div_ceil(2) } }
            }
            ReadBy::Selector(selector) => Self::Selector(SelectorReader::new(selector)),
        })
    }

    /// Returns the number of records that fit one reply.
    pub fn max_count(&self, session: &Session) -> usize {
        match self {
            Self::Function65 { max_count, .. } => *max_count,
            Self::File(file) => file.records_per_reply(),
            Self::Registers { cells, .. } => usize::from(session.driver().max_cells(&session.device)) / (*cells).max(1),
            Self::Selector(_) => 1,
        }
    }

    /// A record that is longer than a reply is cut, and its checksum cannot be read.
    pub fn cuts_records(&self) -> bool {
        matches!(self, Self::File(file) if file.cuts_records())
    }

    /// Returns the length of a record up to the end of its checksum.
    pub fn checked_size(&self, archive: &Archive) -> usize {
        if let Self::File(file) = self { file.record_size.into() } else { archive.record_size() }
    }

    /// Reads at most `count` records from `first` on. The list is empty if the device says "no record". If
    /// `checked_by_caller` is set, the caller checks that the reply is not a copy of the last one.
    pub fn read(
        &mut self,
        session: &mut Session,
        archive: &Archive,
        first: Address,
        count: usize,
        checked_by_caller: bool,
    ) -> Result<Vec<Vec<u8>>> {
        match (self, first) {
            (Self::Function65 { array, spare, .. }, _) => {
                let request = function_65::request(*array, count, first).ok_or(DeviceError::Unsupported)?;
                let reply = session.ask(&request.checked_by_caller(checked_by_caller))?;
                function_65::records(&reply, count, archive.record_size(), *spare)
            }
            (Self::File(file), Address::Slot(slot)) => file.read(session, archive, slot, count, checked_by_caller),
            (Self::Registers { table, address, cells }, Address::Slot(slot)) => {
                let start = usize::from(*address) + slot as usize * *cells;
                let address = u16::try_from(start).map_err(|_| DeviceError::Unsupported)?;
                let read = session.read_block(Block { table: *table, address, count: (count * *cells) as u16 })?;
                let spec = &session.device.profile.spec;
                let record = |cells: &[u16]| {
                    let mut bytes = spec.order.memory_of(spec.addressing, cells);
                    bytes.truncate(archive.record_size());
                    bytes
                };
                Ok(read.chunks(*cells).map(record).collect())
            }
            (Self::Selector(selector), _) => {
                Ok(selector.read(session, archive, first, checked_by_caller)?.into_iter().collect())
            }
            (Self::File(_) | Self::Registers { .. }, _) => Err(DeviceError::Unsupported),
        }
    }

    pub fn selector(&mut self) -> Option<&mut SelectorReader> {
        if let Self::Selector(selector) = self { Some(selector) } else { None }
    }
}

/// Reads one record, for tests with literal frames. For an archive in files, it uses the first file.
#[cfg(test)]
pub fn read_record(session: &mut Session, archive: &Archive, address: Address) -> Result<Option<Vec<u8>>> {
    let mut reader = Reader::new(session, archive)?;
    if let Some(ReadBy::FileRecord { content }) = archive.spec.read {
        reader = Reader::File(find_files(session, content, false)?.files[0]);
    }
    Ok(reader.read(session, archive, address, 1, false)?.pop())
}
