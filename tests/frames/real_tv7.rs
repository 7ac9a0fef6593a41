//! A ТВ7 made of real frames. It shares no code with the product, so it does not share its mistakes.
//!
//! The library's tests and the programs' tests both include this file.

#![allow(clippy::unwrap_used, reason = "a test's helper fails the test")]

use std::collections::BTreeMap;
use std::ops::Range;

const FRAMES: &str = include_str!("tv7.txt");
const SELECTOR: Range<u16> = 99..105;
const BAD_FUNCTION: u8 = 1;
const BAD_ADDRESS: u8 = 2;
const READ_ONLY: u8 = 14;
const NO_SUCH_DATE: u8 = 132;

/// The frame on the line that begins with this label, such as `TV6 <`.
pub fn frame(label: &str) -> &'static str {
    FRAMES.lines().find_map(|line| line.strip_prefix(label)).unwrap().trim()
}

/// A frame without its address and its checksum.
pub fn pdu(label: &str) -> Vec<u8> {
    let bytes = hex::decode(&frame(label)[1..]).unwrap();
    bytes[1..bytes.len() - 1].to_vec()
}

/// The registers in the reply of this name.
pub fn registers(name: &str) -> Vec<u16> {
    let reply = pdu(&format!("{name} <"));
    words(&reply[if reply[0] == 0x48 { 5 } else { 2 }..])
}

fn words(bytes: &[u8]) -> Vec<u16> {
    bytes.chunks_exact(2).map(|pair| u16::from_be_bytes([pair[0], pair[1]])).collect()
}

pub struct RealTv7 {
    /// A read of any other register is refused.
    pub registers: BTreeMap<u16, u16>,
    /// Each record with the selector's number for its archive.
    pub records: Vec<(u16, Vec<u16>)>,
    pub has_function_0x48: bool,
    /// Every register that a request has tried to write.
    pub written: Vec<u16>,
}

impl RealTv7 {
    /// The meter that sent the records of 9 and 12 January 2018.
    pub fn new() -> Self {
        let records = vec![(1, registers("TV6")), (1, registers("TV7")), (3, registers("TV12"))];
        let mut meter = Self { registers: BTreeMap::new(), records, has_function_0x48: true, written: Vec::new() };
        for (first, name) in [(0, "TV1"), (105, "TV3"), (2669, "TV2"), (2676, "TV4")] {
            meter.put(first, &registers(name));
        }
        meter
    }

    pub fn put(&mut self, first: u16, values: &[u16]) {
        self.registers.extend((first..).zip(values.iter().copied()));
    }

    /// Takes and returns a PDU.
    pub fn answer(&mut self, request: &[u8]) -> Vec<u8> {
        let fields = words(&request[1..]);
        let reply = match request[0] {
            3 => self.read(fields[0], fields[1]).map(|data| [vec![3, data.len() as u8], data].concat()),
            16 => self.write(fields[0], &words(&request[6..])).map(|()| request[..5].to_vec()),
            0x48 if self.has_function_0x48 => Ok(self.write_then_read(&fields)),
            _ => Err(BAD_FUNCTION),
        };
        reply.unwrap_or_else(|code| vec![request[0] | 0x80, code])
    }

    fn write_then_read(&mut self, fields: &[u16]) -> Vec<u8> {
        let number = fields[5].to_be_bytes();
        if let Err(code) = self.write(fields[2], &fields[6..]) {
            return [&[0xC8, 0, code][..], &number].concat();
        }
        match self.read(fields[0], fields[1]) {
            Ok(data) => [&[0x48][..], &(data.len() as u16).to_be_bytes(), &number, &data].concat(),
            Err(code) => [&[0xC8, code, 0][..], &number].concat(),
        }
    }

    fn write(&mut self, first: u16, values: &[u16]) -> Result<(), u8> {
        let addresses = first..first + values.len() as u16;
        self.written.extend(addresses.clone());
        if addresses.into_iter().any(|address| !SELECTOR.contains(&address)) {
            return Err(READ_ONLY);
        }
        self.put(first, values);
        Ok(())
    }

    fn read(&self, first: u16, count: u16) -> Result<Vec<u8>, u8> {
        let values: Option<Vec<u16>> = match first {
            2740 | 2868 => self.selected()?.get(..count.into()).map(<[u16]>::to_vec),
            _ => (0..count).map(|offset| self.registers.get(&first.checked_add(offset)?).copied()).collect(),
        };
        Ok(values.ok_or(BAD_ADDRESS)?.into_iter().flat_map(u16::to_be_bytes).collect())
    }

    /// A record's first two registers are its date and hour, in the selector's own form.
    fn selected(&self) -> Result<&[u16], u8> {
        let [date, hour, archive] = [99, 100, 102].map(|address| self.registers.get(&address).copied().unwrap_or(0));
        let found = self.records.iter().find(|(number, record)| *number == archive && record[..2] == [date, hour]);
        found.map(|(_, record)| record.as_slice()).ok_or(NO_SUCH_DATE)
    }
}
