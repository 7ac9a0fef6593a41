//! Function 20 reads files. Record 0 of each file is its descriptor, and the other records are a ring.

use crate::device::{DeviceError, Result, Session};
use crate::modbus::{FileGroup, Request, exception, words};
use crate::profile::{Archive, swap_pairs};

/// One reply has room for this number of registers in one group. Each further group takes one of them for its header.
const MAX_REGISTERS: u16 = 124;
const DESCRIPTOR_REGISTERS: u16 = 8;
/// The search for files ends here even if a device never says "no such file".
const MAX_FILES: u16 = 64;
/// A descriptor is asked for this number of times before a refusal or "no record" is believed.
const DESCRIPTOR_TRIES: u8 = 3;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Descriptor {
    pub file: u16,
    pub content: u16,
    pub capacity: u16,
    pub record_size: u16,
    /// The device writes this slot next.
    pub next: u16,
    /// The device has written this number of records since the last reset.
    pub total: u32,
}

/// Lists the files that hold one type of content.
#[derive(Default)]
pub struct FoundFiles {
    pub files: Vec<Descriptor>,
    /// The descriptors of these files could not be read. Each has its exception code, if there was one.
    pub unreadable: Vec<(u16, Option<u8>)>,
}

/// Reads the descriptors until the device has no more files. If `all` is not set, stops at the first file with this
/// content.
pub fn find_files(session: &mut Session, content: u16, all: bool) -> Result<FoundFiles> {
    let mut found = FoundFiles::default();
    for file in 1..=MAX_FILES {
        match read_descriptor(session, file) {
            Ok(Some(descriptor)) if descriptor.content == content => found.files.push(descriptor),
            Ok(_) => {}
            Err(DeviceError::Refused { code: exception::ADDRESS, .. }) if is_past_the_end(session, file)? => break,
            Err(error @ (DeviceError::Refused { .. } | DeviceError::Malformed)) => {
                found.unreadable.push((file, error.refusal()));
            }
            Err(error) => return Err(error),
        }
        if !all && !found.files.is_empty() {
            found.unreadable.clear();
            break;
        }
    }
    Ok(found)
}

/// A few stray refusals, or one bad file, must not be taken for the end of the files.
fn is_past_the_end(session: &mut Session, file: u16) -> Result<bool> {
    if file > 1 {
        read_descriptor(session, file - 1)?;
    }
    for file in [file, file + 1] {
        match ask_descriptor(session, file) {
            Err(DeviceError::Refused { .. }) => {}
            Ok(_) | Err(DeviceError::Malformed) => return Ok(false),
            Err(error) => return Err(error),
        }
    }
    Ok(true)
}

/// Returns `None` for a file that is not a ring of records.
pub fn read_descriptor(session: &mut Session, file: u16) -> Result<Option<Descriptor>> {
    for _ in 1..DESCRIPTOR_TRIES {
        match ask_descriptor(session, file) {
            Err(DeviceError::Refused { .. } | DeviceError::Malformed) => {}
            done => return done,
        }
    }
    ask_descriptor(session, file)
}

fn ask_descriptor(session: &mut Session, file: u16) -> Result<Option<Descriptor>> {
    let groups = [FileGroup { file, record: 0, registers: DESCRIPTOR_REGISTERS }];
    let reply = session.ask(&Request::read_file(&groups))?;
    let data = split(&reply, &groups)?.pop().ok_or(DeviceError::Malformed)?;
    let [_, 1, capacity @ 1..=u16::MAX, record_size, content, next, low, high] = words(&data)[..] else {
        return Ok(None);
    };
    let total = u32::from(high) << 16 | u32::from(low);
    Ok(Some(Descriptor { file, content, capacity, record_size, next: next % capacity, total }))
}

impl Descriptor {
    pub fn records_per_reply(&self) -> usize {
        usize::from((MAX_REGISTERS + 1) / (self.registers() + 1))
    }

    pub fn cuts_records(&self) -> bool {
        self.record_size > 2 * MAX_REGISTERS
    }

    pub fn read(
        &self,
        session: &mut Session,
        archive: &Archive,
        first: u32,
        count: usize,
        checked_by_caller: bool,
    ) -> Result<Vec<Vec<u8>>> {
        let group = |slot: u32| FileGroup { file: self.file, record: slot as u16 + 1, registers: self.registers() };
        let groups: Vec<FileGroup> = (first..).take(count).map(group).collect();
        let reply = session.ask(&Request::read_file(&groups).checked_by_caller(checked_by_caller))?;
        Ok(split(&reply, &groups)?.into_iter().map(|wire| self.memory_of(archive, wire)).collect())
    }

    fn registers(&self) -> u16 {
        self.record_size.div_ceil(2).min(MAX_REGISTERS)
    }

    /// The bytes of each register are normally swapped. If the checksum is right only without the swap, they are not
    /// swapped.
    fn memory_of(&self, archive: &Archive, mut wire: Vec<u8>) -> Vec<u8> {
        let mut swapped = swap_pairs(wire.clone());
        swapped.truncate(self.record_size.into());
        wire.truncate(self.record_size.into());
        let unswapped = archive.spec.check.is_some_and(|check| !check.holds_for(&swapped) && check.holds_for(&wire));
        if unswapped { wire } else { swapped }
    }
}

/// Returns the registers of each group, or an empty list if the device says "no record".
fn split(reply: &[u8], groups: &[FileGroup]) -> Result<Vec<Vec<u8>>> {
    let mut split = Vec::new();
    if reply.len() == 4 {
        return Ok(split);
    }
    let mut rest = reply.get(2..).unwrap_or_default();
    for group in groups {
        let len = 2 * usize::from(group.registers);
        // The length byte counts the type byte on some devices and not on others.
        match rest.split_at_checked(2 + len) {
            Some(([stated, 6, data @ ..], after)) if (len..=len + 1).contains(&usize::from(*stated)) => {
                split.push(data.to_vec());
                rest = after;
            }
            _ => return Err(DeviceError::Malformed),
        }
    }
    if rest.is_empty() { Ok(split) } else { Err(DeviceError::Malformed) }
}
