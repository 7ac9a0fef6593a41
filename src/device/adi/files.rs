//! Files of function 20: descriptors, and records with their own CRC-32.

use crate::device::{DeviceError, Result, Session};
use crate::modbus::{FileGroup, Request, exception, words};
use crate::profile::swap_pairs;

const CRC: crc::Crc<u32> = crc::Crc::<u32>::new(&crc::CRC_32_ISO_HDLC);
/// One reply has room for this many registers in one group; each further group takes one of them for its header.
const MAX_REGISTERS: u16 = 124;
const DESCRIPTOR_REGISTERS: u16 = 8;
/// The walk ends here even if a device never says "no such file".
const MAX_FILES: u16 = 64;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct File {
    pub number: u16,
    pub capacity: u16,
    pub record_len: u16,
    /// The ring index of the next record.
    pub next: u16,
    /// Records written since the last reset. A record's ordinal is its place in this count, from 0.
    pub total: u32,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Slot {
    Empty,
    Damaged,
    Sound(Vec<u8>),
    /// Its checksum lies beyond what one reply can hold.
    Unchecked(Vec<u8>),
}

impl Slot {
    pub fn bytes(&self) -> Option<&[u8]> {
        if let Self::Sound(bytes) | Self::Unchecked(bytes) = self { Some(bytes) } else { None }
    }
}

/// The files that hold this type of content: all of them, or only the first. `last_known` has been seen before.
pub fn find(session: &mut Session, content: u16, all: bool, last_known: u16) -> Result<Vec<File>> {
    let mut files = Vec::new();
    for number in 1..=MAX_FILES {
        let descriptor = [FileGroup { file: number, record: 0, registers: DESCRIPTOR_REGISTERS }];
        let is_end = |reply: &Result<_>| reply.as_ref().is_err_and(|error| error.refusal() == Some(exception::ADDRESS));
        let mut reply = ask(session, &descriptor);
        // An end that comes too soon may be a stray exception.
        if is_end(&reply) && (files.is_empty() || number <= last_known) {
            reply = ask(session, &descriptor);
        }
        if is_end(&reply) {
            break;
        }
        let groups = reply?.unwrap_or_default();
        if let Some(&[_, 1, capacity, record_len, kind, next, low, high]) =
            groups.first().map(|data| words(data)).as_deref()
            && kind == content
            && capacity > 0
        {
            files.push(File {
                number,
                capacity,
                record_len,
                next: next % capacity,
                total: u32::from(high) << 16 | u32::from(low),
            });
            if !all {
                break;
            }
        }
    }
    Ok(files)
}

impl File {
    /// The ordinal of the oldest record that the ring can still hold.
    pub fn oldest(&self) -> u32 {
        self.total.saturating_sub(self.capacity.into())
    }

    /// How many records fit one reply.
    pub fn per_request(&self) -> u32 {
        u32::from((MAX_REGISTERS + 1) / (self.registers() + 1))
    }

    pub fn read_one(&self, session: &mut Session, ordinal: u32) -> Result<Slot> {
        let data = ask(session, &[self.group(ordinal)])?.and_then(|mut groups| groups.pop());
        Ok(data.map_or(Slot::Empty, |data| self.open(data)))
    }

    pub fn read(&self, session: &mut Session, ordinals: std::ops::Range<u32>) -> Result<Vec<Slot>> {
        if ordinals.len() > 1 {
            // What a missing record does to a request for several is not known, so anything odd sends us back to one at a time.
            match ask(session, &ordinals.clone().map(|ordinal| self.group(ordinal)).collect::<Vec<_>>()) {
                Ok(Some(groups)) => return Ok(groups.into_iter().map(|data| self.open(data)).collect()),
                Ok(None) | Err(DeviceError::Refused { .. } | DeviceError::Malformed) => {}
                Err(error) => return Err(error),
            }
        }
        ordinals.map(|ordinal| self.read_one(session, ordinal)).collect()
    }

    fn registers(&self) -> u16 {
        self.record_len.div_ceil(2).min(MAX_REGISTERS)
    }

    fn group(&self, ordinal: u32) -> FileGroup {
        let capacity = u32::from(self.capacity);
        let index = (u32::from(self.next) + capacity - (self.total - ordinal) % capacity) % capacity;
        FileGroup { file: self.number, record: index as u16 + 1, registers: self.registers() }
    }

    /// The registers should be swapped to give the record; if its CRC holds only without that, the CRC is believed.
    fn open(&self, wire: Vec<u8>) -> Slot {
        if wire.iter().all(|byte| *byte == 0xFF) || wire.iter().all(|byte| *byte == 0) {
            return Slot::Empty;
        }
        let (swapped, len) = (swap_pairs(wire.clone()), usize::from(self.record_len));
        if wire.len() < len {
            return Slot::Unchecked(swapped);
        }
        let sound = |bytes: &&[u8]| {
            bytes.split_last_chunk().is_some_and(|(body, crc)| CRC.checksum(body) == u32::from_le_bytes(*crc))
        };
        [&swapped[..len], &wire[..len]]
            .into_iter()
            .find(sound)
            .map_or(Slot::Damaged, |bytes| Slot::Sound(bytes.to_vec()))
    }
}

/// Each group's registers as they came, or `None` for "no record".
fn ask(session: &mut Session, groups: &[FileGroup]) -> Result<Option<Vec<Vec<u8>>>> {
    let request = Request::read_file(groups);
    // Neither a stray exception nor a stray reply of another size may end a download.
    match session.ask(&request).and_then(|reply| split(&reply, groups)) {
        Err(DeviceError::Refused { code: exception::ADDRESS, words }) if groups[0].record == 0 => {
            Err(DeviceError::Refused { code: exception::ADDRESS, words })
        }
        Err(DeviceError::Refused { .. } | DeviceError::Malformed) if groups.len() == 1 => {
            split(&session.ask(&request)?, groups)
        }
        other => other,
    }
}

fn split(reply: &[u8], groups: &[FileGroup]) -> Result<Option<Vec<Vec<u8>>>> {
    if reply.len() == 4 {
        return Ok(None);
    }
    let mut rest = reply.get(2..).unwrap_or_default();
    let mut split = Vec::new();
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
    if rest.is_empty() { Ok(Some(split)) } else { Err(DeviceError::Malformed) }
}
