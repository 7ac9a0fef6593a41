//! Answers the requests for records: functions 20 and 65, and reads of records that lie in registers.

use chrono::{NaiveDate, NaiveDateTime};

use super::history::{History, MultiRecordSupport};
use super::ring::{Entry, Ring};
use crate::modbus::{Table, exception, wire_bytes, word_at, words};
use crate::profile::{Addressing, Archive, ArchiveKind, Block, Newest, ReadBy, swap_pairs};
use crate::sim::Answer;
use crate::sim::memory::Memory;

const READ_FILE: u8 = 20;
const READ_ARRAY: u8 = 65;
const MAX_DATA_BYTES: usize = 251;
const NO_FILE_RECORD: [u8; 4] = [READ_FILE, 2, 1, 6];

impl History {
    /// Returns `None` for a request that is not about the archives.
    pub fn answer(&mut self, memory: &mut Memory, pdu: &[u8]) -> Option<Answer> {
        let reads = |test: fn(&ReadBy) -> bool| {
            memory.profile.archives.iter().filter_map(|archive| archive.spec.read.as_ref()).any(test)
        };
        match *pdu.first()? {
            READ_FILE if reads(|read| matches!(read, ReadBy::FileRecord { .. })) => Some(self.files(memory, pdu)),
            READ_ARRAY if reads(|read| matches!(read, ReadBy::Function65 { .. })) => Some(self.array(memory, pdu)),
            function @ (3 | 4) => {
                let block = Memory::parse_read(Table::read_by(function)?, pdu).ok()?;
                Some(self.read(memory, block)?.map(|cells| Memory::read_reply(function, &cells)))
            }
            6 | 16 => {
                let (_, address, cells) = Memory::parse_write(pdu).ok()?;
                self.select(memory, address, &cells).then(|| Ok(pdu[..5].to_vec()))
            }
            _ => None,
        }
    }

    /// Returns whether the device keeps silent to this request.
    pub fn ignores(&self, pdu: &[u8]) -> bool {
        self.quirks.multi_record == MultiRecordSupport::Ignores
            && pdu.first() == Some(&READ_ARRAY)
            && word_at(pdu, 3) > Some(1)
    }

    /// Returns `None` for cells outside the archives. Where addresses count bytes, each cell is a byte.
    pub fn read(&mut self, memory: &mut Memory, block: Block) -> Option<Result<Vec<u16>, u8>> {
        self.read_selected(memory, block).or_else(|| self.read_in_place(memory, block))
    }

    fn described<'a>(&'a self, memory: &'a Memory) -> impl Iterator<Item = (&'a Ring, &'a Archive)> {
        self.rings.iter().filter_map(|ring| Some((ring, memory.profile.archive(&ring.archive)?)))
    }

    /// Returns what a request by index gets from a slot.
    fn slot(&self, ring: &Ring, archive: &Archive, index: usize) -> Result<Option<Entry>, u8> {
        if archive.spec.newest == Newest::Unfinished && index == ring.next() {
            return Ok(Some(self.running(ring)));
        }
        let entry = ring.slots.get(index).ok_or(exception::ADDRESS)?;
        entry.as_ref().and_then(|entry| entry.refusal).map_or(Ok(entry.clone().filter(|entry| !entry.hidden)), Err)
    }

    fn read_in_place(&self, memory: &Memory, block: Block) -> Option<Result<Vec<u16>, u8>> {
        let spec = &memory.profile.spec;
        self.described(memory).find_map(|(ring, archive)| {
            let Some(ReadBy::Registers { table, address }) = archive.spec.read else { return None };
            let in_bytes = spec.addressing == Addressing::Bytes;
            let width = if in_bytes { ring.size(archive) } else { ring.size(archive).div_ceil(2) }.max(1);
            let offset = usize::from(block.address.checked_sub(address)?);
            if table != block.table || offset >= width * ring.slots.len() {
                return None;
            }
            let record = |index| {
                let bytes = ring.bytes(memory, archive, self.slot(ring, archive, index)?.as_ref());
                Ok(if in_bytes { bytes.into_iter().map(u16::from).collect() } else { spec.order.registers_of(bytes) })
            };
            let slots = offset / width..(offset + usize::from(block.count)).div_ceil(width);
            let records: Result<Vec<Vec<u16>>, u8> = slots.map(record).collect();
            let cells = |records: Vec<Vec<u16>>| records.into_iter().flatten().skip(offset % width);
            Some(records.map(|records| cells(records).take(block.count.into()).collect()))
        })
    }

    fn array(&self, memory: &Memory, pdu: &[u8]) -> Answer {
        let (wanted, count) = word_at(pdu, 1).zip(word_at(pdu, 3)).ok_or(exception::VALUE)?;
        let count = usize::from(count);
        let is_wanted =
            |archive: &Archive| matches!(archive.spec.read, Some(ReadBy::Function65 { array, .. }) if array == wanted);
        let (ring, archive) =
            self.described(memory).find(|(_, archive)| is_wanted(archive)).ok_or(exception::ADDRESS)?;
        let refused = count > 1 && self.quirks.multi_record == MultiRecordSupport::Refuses;
        if refused || !(1..=MAX_DATA_BYTES).contains(&(count * (ring.size(archive) + self.quirks.spare))) {
            return Err(exception::VALUE);
        }
        let entries: Vec<Option<Entry>> = match pdu.get(5..).unwrap_or_default() {
            &[0, high, low] => {
                let first = usize::from(u16::from_be_bytes([high, low]));
                (first..first + count).map(|index| self.slot(ring, archive, index)).collect::<Result<_, _>>()?
            }
            [1, time @ ..] if archive.spec.kind != ArchiveKind::Events => {
                let time = parse_time(time).ok_or(exception::VALUE)?;
                let covering =
                    |time| ring.entries().rfind(|entry| entry.start <= time && time < entry.end && !entry.hidden);
                let entries = (0..count as i64).map(|step| covering(archive.spec.kind.shifted(time, step)).cloned());
                entries
                    .map(|entry| entry.as_ref().and_then(|entry| entry.refusal).map_or(Ok(entry), Err))
                    .collect::<Result<_, _>>()?
            }
            _ => return Err(exception::VALUE),
        };
        let for_missing =
            archive.spec.no_record.first().copied().or(self.quirks.refuses_missing.then_some(exception::ADDRESS));
        if let Some(code) = for_missing.filter(|_| entries.iter().any(Option::is_none)) {
            return Err(code);
        }
        let record = |entry: &Option<Entry>| {
            [ring.bytes(memory, archive, entry.as_ref()), vec![0xA5; self.quirks.spare]].concat()
        };
        Ok(Memory::counted_reply(READ_ARRAY, entries.iter().flat_map(record).collect()))
    }

    /// The rings are the files, from 1. One missing record makes the whole reply "no record".
    fn files(&self, memory: &Memory, pdu: &[u8]) -> Answer {
        let mut reply = vec![READ_FILE, 0];
        for group in pdu.get(2..).unwrap_or_default().chunks(7) {
            let (Some(6), &[file, record, registers]) = (group.first(), words(&group[1..]).as_slice()) else {
                return Err(exception::VALUE);
            };
            let Some(mut data) = self.file_record(memory, file, record)? else { return Ok(NO_FILE_RECORD.to_vec()) };
            data.resize(2 * usize::from(registers), 0);
            reply.extend([(data.len() + usize::from(!self.quirks.other_dialect)) as u8, 6]);
            reply.extend(data);
        }
        let length = reply.len() - 2;
        reply[1] = u8::try_from(length).ok().filter(|_| length <= MAX_DATA_BYTES).ok_or(exception::VALUE)?;
        Ok(reply)
    }

    fn file_record(&self, memory: &Memory, file: u16, record: u16) -> Result<Option<Vec<u8>>, u8> {
        let mut files = self.described(memory).filter_map(|(ring, archive)| match archive.spec.read {
            Some(ReadBy::FileRecord { content }) => Some((ring, archive, content)),
            _ => None,
        });
        let (ring, archive, content) = files.nth(usize::from(file).wrapping_sub(1)).ok_or(exception::ADDRESS)?;
        let Some(index) = usize::from(record).checked_sub(1) else {
            let sizes =
                [ring.slots.len(), ring.size(archive), content.into(), ring.next(), ring.written, ring.written >> 16];
            return Ok(Some([wire_bytes(&[16, 1]), wire_bytes(&sizes.map(|number| number as u16))].concat()));
        };
        let Some(entry) = self.slot(ring, archive, index)? else { return Ok(None) };
        let mut bytes = ring.bytes(memory, archive, Some(&entry));
        bytes.resize(bytes.len().next_multiple_of(2), 0);
        Ok(Some(if self.quirks.other_dialect { bytes } else { swap_pairs(bytes) }))
    }
}

fn parse_time(bytes: &[u8]) -> Option<NaiveDateTime> {
    let [second, minute, hour, day, month, year] = <[u8; 6]>::try_from(bytes).ok()?.map(u32::from);
    let century = if year >= 70 { 1900 } else { 2000 };
    NaiveDate::from_ymd_opt(century + year as i32, month, day)?.and_hms_opt(hour, minute, second)
}
