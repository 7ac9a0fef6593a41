//! Simulates a device from its profile alone: registers, archives, and function 72 if the profile has it.

use chrono::NaiveDateTime;

use super::archives::History;
use super::memory::Memory;
use super::{Answer, Simulated};
use crate::modbus::{Table, exception, wire_bytes, words};
use crate::profile::Block;

const NUMBERED: u8 = 72;

pub struct PlainSim {
    memory: Memory,
    history: History,
}

impl PlainSim {
    pub fn new(memory: Memory, since: NaiveDateTime) -> Self {
        Self { history: History::new(&memory, since), memory }
    }

    /// Carries out a write and then a read, and repeats the request's number in the reply.
    fn numbered(&mut self, pdu: &[u8]) -> Answer {
        let fields = words(&pdu[1..]);
        let [address, count, write_at, _, _, number, ref written @ ..] = fields[..] else {
            return Err(exception::VALUE);
        };
        if !written.is_empty() && !self.history.select(&self.memory, write_at, written) {
            self.memory.write(Table::Holding, write_at, written)?;
        }
        let block = Block { table: Table::Holding, address, count };
        let cells = match self.history.read(&mut self.memory, block) {
            _ if count == 0 => Vec::new(),
            Some(cells) => cells?,
            None => self.memory.read_any_size(block)?,
        };
        Ok([vec![NUMBERED], wire_bytes(&[count.wrapping_mul(2), number]), wire_bytes(&cells)].concat())
    }
}

impl Simulated for PlainSim {
    fn memory(&mut self) -> &mut Memory {
        &mut self.memory
    }

    fn archives(&mut self) -> Option<(&mut Memory, &mut History)> {
        self.history.caught_up(&mut self.memory)
    }

    fn answer(&mut self, pdu: &[u8]) -> Answer {
        self.archives();
        if pdu.first() == Some(&NUMBERED) && self.memory.profile.spec.line.numbered {
            return self.numbered(pdu);
        }
        self.history.answer(&mut self.memory, pdu).unwrap_or_else(|| self.memory.serve(pdu))
    }
}
