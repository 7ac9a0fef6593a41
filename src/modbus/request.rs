//! Builds requests. Each request knows the shape of its reply and whether it may be sent again.

use serde::{Deserialize, Serialize};

use super::{ReplyShape, wire_bytes, word_at};

const STANDARD_PDU: usize = 253;

#[derive(Clone, Copy, Debug, Deserialize, Serialize, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Table {
    Coil,
    Discrete,
    Holding,
    Input,
}

impl Table {
    pub const ALL: [Self; 4] = [Self::Coil, Self::Discrete, Self::Holding, Self::Input];

    pub fn read_function(self) -> u8 {
        match self {
            Self::Coil => 1,
            Self::Discrete => 2,
            Self::Holding => 3,
            Self::Input => 4,
        }
    }

    pub fn read_by(function: u8) -> Option<Self> {
        Self::ALL.into_iter().find(|table| table.read_function() == function)
    }

    pub fn holds_bits(self) -> bool {
        matches!(self, Self::Coil | Self::Discrete)
    }

    /// Returns the number of data bytes that carry this number of cells.
    pub fn data_len(self, count: u16) -> usize {
        if self.holds_bits() { usize::from(count).div_ceil(8) } else { 2 * usize::from(count) }
    }

    /// Converts data bytes to cells. `count` drops the padding after the last bit, and does not limit registers.
    pub fn unpack(self, data: &[u8], count: usize) -> Vec<u16> {
        if self.holds_bits() { unpack_bits(data, count) } else { words(data) }
    }

    /// Returns the spelling in JSON.
    pub fn id(self) -> &'static str {
        match self {
            Self::Coil => "coil",
            Self::Discrete => "discrete",
            Self::Holding => "holding",
            Self::Input => "input",
        }
    }
}

/// The effect of a request on the device decides whether it may be sent again.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Effect {
    /// The request is harmless, so it is repeated until it is answered.
    Read,
    /// The request is repeated only if the device replies that it is busy.
    Write,
    /// The request is never sent twice.
    Command,
}

/// Describes one sub-request of function 20.
#[derive(Clone, Copy, Debug)]
pub struct FileGroup {
    pub file: u16,
    pub record: u16,
    pub registers: u16,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Request {
    pub pdu: Vec<u8>,
    pub reply: ReplyShape,
    pub effect: Effect,
    /// It or its reply carries a password, so neither is logged.
    pub secret: bool,
    /// Marks which of the last registers of a write, or of a read's reply, hold the password. It is empty if that is
    /// not known.
    pub secret_cells: Vec<bool>,
    /// The reply may equal the previous one. The caller repeats the request itself, so the line does not wait for a
    /// second reply.
    pub checked_by_caller: bool,
}

impl Request {
    pub fn new(pdu: Vec<u8>, reply: ReplyShape, effect: Effect) -> Self {
        Self { pdu, reply, effect, secret: false, secret_cells: Vec::new(), checked_by_caller: false }
    }

    pub fn function(&self) -> u8 {
        self.pdu.first().copied().unwrap_or(0)
    }

    /// Returns the maximum length of the reply's PDU, from which its time on the wire is computed.
    pub fn longest_reply(&self) -> usize {
        match &self.reply {
            ReplyShape::Sized { len, .. } | ReplyShape::Numbered { len, .. } => *len,
            ReplyShape::FileRecord => {
                let groups = self.pdu.get(2..).unwrap_or_default().chunks(7);
                let data: usize = groups.map(|group| 2 + 2 * usize::from(word_at(group, 5).unwrap_or(0))).sum();
                (2 + data).min(STANDARD_PDU)
            }
            ReplyShape::Counted | ReplyShape::Open => STANDARD_PDU,
        }
    }

    /// Reads with function 1, 2, 3 or 4.
    pub fn read(table: Table, address: u16, count: u16) -> Self {
        let function = table.read_function();
        let data = table.data_len(count);
        let reply = ReplyShape::Sized { head: vec![function, data as u8], len: 2 + data };
        Self::new(pdu(function, &[address, count]), reply, Effect::Read)
    }

    /// Writes with function 5. `value` is 0xFF00 or 0.
    pub fn write_coil(address: u16, value: u16) -> Self {
        Self::acknowledged(pdu(5, &[address, value]))
    }

    /// Writes with function 6.
    pub fn write_register(address: u16, value: u16) -> Self {
        Self::acknowledged(pdu(6, &[address, value]))
    }

    /// Writes with function 15.
    pub fn write_coils(address: u16, values: &[u16]) -> Self {
        Self::write_many(15, address, values.len(), pack_bits(values))
    }

    /// Writes with function 16.
    pub fn write_registers(address: u16, values: &[u16]) -> Self {
        Self::write_many(16, address, values.len(), wire_bytes(values))
    }

    /// Uses function 8 with code 0, to which the device sends the request back.
    pub fn loop_back(data: u16) -> Self {
        Self::acknowledged(pdu(8, &[0, data])).with_effect(Effect::Read)
    }

    /// Uses function 17, Report Server ID.
    pub fn report_id() -> Self {
        Self::new(vec![17], ReplyShape::Counted, Effect::Read)
    }

    /// Reads with function 20.
    pub fn read_file(groups: &[FileGroup]) -> Self {
        let mut bytes = vec![20, (7 * groups.len()) as u8];
        for group in groups {
            bytes.extend(pdu(6, &[group.file, group.record, group.registers]));
        }
        Self::new(bytes, ReplyShape::FileRecord, Effect::Read)
    }

    /// Takes any PDU. Anything but a well-formed standard read counts as a command.
    pub fn raw(bytes: Vec<u8>) -> Self {
        let fields = words(bytes.get(1..).unwrap_or_default());
        match (bytes.as_slice(), fields.as_slice()) {
            (&[function @ 1..=4, _, _, _, _], &[address, count]) => match Table::read_by(function) {
                Some(table) if count <= if table.holds_bits() { 2000 } else { 125 } => {
                    Self::read(table, address, count)
                }
                _ => Self::new(bytes, ReplyShape::Counted, Effect::Read),
            },
            ([17], _) => Self::report_id(),
            ([20, ..], _) => Self::new(bytes, ReplyShape::FileRecord, Effect::Read),
            ([8, 0, 0, _, _], &[_, data]) => Self::loop_back(data),
            ([7 | 11 | 12], _) | ([43, 14, _, _], _) => Self::new(bytes, ReplyShape::Open, Effect::Read),
            ([5 | 6 | 15 | 16, _, _, _, _, ..], _) => Self::acknowledged(bytes).with_effect(Effect::Command),
            _ => Self::new(bytes, ReplyShape::Open, Effect::Command),
        }
    }

    pub fn with_secret_cells(self, secret_cells: Vec<bool>) -> Self {
        Self { secret: secret_cells.contains(&true), secret_cells, ..self }
    }

    pub fn checked_by_caller(self, checked_by_caller: bool) -> Self {
        Self { checked_by_caller, ..self }
    }

    pub fn with_effect(self, effect: Effect) -> Self {
        Self { effect, ..self }
    }

    fn write_many(function: u8, address: u16, count: usize, data: Vec<u8>) -> Self {
        Self::acknowledged([pdu(function, &[address, count as u16]), vec![data.len() as u8], data].concat())
    }

    /// Builds a write that is acknowledged with the first five bytes of the request.
    fn acknowledged(bytes: Vec<u8>) -> Self {
        let head = bytes.iter().take(5).copied().collect();
        Self::new(bytes, ReplyShape::Sized { head, len: 5 }, Effect::Write)
    }
}

fn pdu(function: u8, fields: &[u16]) -> Vec<u8> {
    [vec![function], wire_bytes(fields)].concat()
}

/// Converts big-endian bytes to registers. An odd last byte is dropped.
pub fn words(bytes: &[u8]) -> Vec<u16> {
    bytes.chunks_exact(2).map(|pair| u16::from_be_bytes([pair[0], pair[1]])).collect()
}

/// Packs cells as bits, lowest bit first. Any cell but 0 is a set bit.
pub fn pack_bits(cells: &[u16]) -> Vec<u8> {
    cells.chunks(8).map(|bits| bits.iter().rev().fold(0u8, |byte, bit| byte << 1 | u8::from(*bit != 0))).collect()
}

/// Returns the first `count` packed bits, each as 0 or 1.
pub fn unpack_bits(bytes: &[u8], count: usize) -> Vec<u16> {
    bytes.iter().flat_map(|byte| (0..8).map(move |bit| u16::from(byte >> bit & 1))).take(count).collect()
}
