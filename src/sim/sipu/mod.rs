//! A simulated СИПУ: its frame limit, the differences between its builds, and addressing by serial number.

mod journals;

use chrono::NaiveDateTime;

use self::journals::Journals;
use super::{Answer, Memory, Simulated};
use crate::modbus::{Framing, Table, UnitId, exception, wire_bytes};

const SERIAL_UNIT: UnitId = UnitId(253);
/// Functions 6 and 65 to 67 came with this build.
const LATER_FUNCTIONS: i64 = 15;
/// A frame has 128 bytes, with its address and checksum.
const MAX_SIPU_PDU: usize = 125;
const OVERFLOW: u8 = 4;
const COMMAND: u16 = 0x000B;

pub struct SipuSim {
    pub memory: Memory,
    pub journals: Journals,
    /// It takes its serial number high byte first, which the manual leaves open.
    pub serial_high_first: bool,
}

pub(super) fn simulate(memory: Memory, since: NaiveDateTime) -> Box<dyn Simulated> {
    Box::new(SipuSim { journals: Journals::new(since), memory, serial_high_first: false })
}

impl SipuSim {
    fn serial_bytes(&mut self) -> Vec<u8> {
        let bcd = u64::from_str_radix(&self.memory.code("serial").to_string(), 16).unwrap_or(0);
        let words = if self.serial_high_first { [32, 16, 0] } else { [0, 16, 32] };
        wire_bytes(&words.map(|shift| (bcd >> shift) as u16))
    }

    /// `room` is what the frame leaves for the plain request or its reply.
    fn serve(&mut self, pdu: &[u8], room: usize) -> Answer {
        self.journals.catch_up(&mut self.memory);
        if pdu.first() == Some(&3) {
            let block = Memory::parse_read(Table::Holding, pdu)?;
            if 2 + 2 * usize::from(block.count) > room {
                return Err(OVERFLOW);
            }
            let cells = self.journals.read(&mut self.memory, block).unwrap_or_else(|| self.memory.read(block))?;
            return Ok(Memory::read_reply(3, &cells));
        }
        match Memory::parse_write(pdu)? {
            _ if pdu.len() > room => return Err(OVERFLOW),
            (_, COMMAND, cells) if cells == [1] => self.journals.erase_hours(&self.memory),
            (_, COMMAND, _) => return Err(exception::VALUE),
            (_, address @ journals::POINTERS.., cells) => self.journals.point(address, &cells)?,
            (table, address, cells) => {
                let written = self.memory.write(table, address, &cells)?;
                // The serial number is kept as a number, so that it survives a change of the protocol variant.
                if let Some(serial) = written.iter().find(|written| written.param.id == "serial") {
                    self.memory.set("serial", serial.new.number().unwrap_or(0.0));
                }
            }
        }
        Ok(pdu[..5].to_vec())
    }
}

impl Simulated for SipuSim {
    fn memory(&mut self) -> &mut Memory {
        &mut self.memory
    }

    fn hears(&mut self, unit: UnitId, framing: Framing, pdu: &[u8]) -> Option<UnitId> {
        if unit != SERIAL_UNIT {
            return self.memory.hears(unit, framing);
        }
        let called = matches!(pdu.first(), Some(65..=67)) && pdu[1..].starts_with(&self.serial_bytes());
        (called && framing != Framing::Ascii && self.memory.code("build") >= LATER_FUNCTIONS).then_some(unit)
    }

    fn answer(&mut self, pdu: &[u8]) -> Answer {
        let plain = match (pdu.first(), self.memory.code("build") >= LATER_FUNCTIONS) {
            (Some(3 | 16), _) | (Some(6), true) => return self.serve(pdu, MAX_SIPU_PDU),
            (Some(65), true) => 3,
            (Some(66), true) => 6,
            (Some(67), true) => 16,
            _ => return Err(exception::FUNCTION),
        };
        let serial = self.serial_bytes();
        let rest = pdu[1..].strip_prefix(&serial[..]).ok_or(exception::VALUE)?;
        let reply = self.serve(&[&[plain], rest].concat(), MAX_SIPU_PDU - serial.len())?;
        Ok([&pdu[..=serial.len()], &reply[1..]].concat())
    }
}
