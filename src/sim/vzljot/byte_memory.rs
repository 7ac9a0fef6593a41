//! Simulates the УРСВ-010М up to v1.43 and the «Взлет РТ». Their memory is addressed in bytes, and the archives lie in
//! it.

use std::collections::BTreeSet;

use chrono::NaiveDateTime;

use crate::modbus::{Table, exception, words};
use crate::profile::{ArchiveKind, Block};
use crate::sim::archives::History;
use crate::sim::{Answer, Memory, Simulated};

const MAX_REGISTERS: u16 = 125;
const RT_LAST_ADDRESS: u16 = 0xB000;

pub struct V1Sim {
    memory: Memory,
    history: History,
    /// A register carries two bytes, and not one.
    pub wide: bool,
    /// At these addresses a write is acknowledged and changes nothing.
    pub stuck: BTreeSet<u16>,
    /// This number of further writes are accepted, and the rest are refused.
    pub writes_left: usize,
    /// The next write also clears the byte at this address.
    pub spills_to: Option<u16>,
}

pub struct RtSim {
    memory: Memory,
    history: History,
}

impl V1Sim {
    pub fn new(memory: Memory, since: NaiveDateTime) -> Self {
        let history = History::new(&memory, since);
        Self { memory, history, wide: true, stuck: BTreeSet::new(), writes_left: usize::MAX, spills_to: None }
    }

    fn catch_up(&mut self) {
        self.history.catch_up(&mut self.memory);
        let now = self.memory.clock().wall();
        for (id, kind) in [("hour", ArchiveKind::Hourly), ("day", ArchiveKind::Daily), ("month", ArchiveKind::Monthly)]
        {
            let total = |time| self.memory.number_at("volume_forward", time).unwrap_or(0.0);
            let rise = total(now) - total(kind.start_of(now).unwrap_or(now));
            self.memory.set(&format!("{id}_forward"), rise);
        }
    }

    fn read(&mut self, pdu: &[u8]) -> Answer {
        let mut block = parse_read(pdu)?;
        block.count *= if self.wide { 2 } else { 1 };
        self.catch_up();
        let cells = self.history.read(&mut self.memory, block).unwrap_or_else(|| self.memory.read_any_size(block))?;
        let bytes: Vec<u8> = cells.into_iter().map(|cell| cell as u8).collect();
        let registers = if self.wide { words(&bytes) } else { bytes.into_iter().map(u16::from).collect() };
        Ok(Memory::read_reply(3, &registers))
    }

    /// Bytes are written unchecked, since half of a float cannot be validated.
    fn write(&mut self, pdu: &[u8]) -> Answer {
        let (_, address, register) = Memory::parse_write(pdu)?;
        self.writes_left = self.writes_left.checked_sub(1).ok_or(exception::VALUE)?;
        let bytes = register[0].to_be_bytes();
        for (offset, byte) in (0..).zip(&bytes[usize::from(!self.wide)..]) {
            self.put(address.wrapping_add(offset), *byte)?;
        }
        if let Some(address) = self.spills_to.take() {
            self.put(address, 0)?;
        }
        Ok(pdu.to_vec())
    }

    fn put(&mut self, address: u16, byte: u8) -> Result<(), u8> {
        let profile = self.memory.profile.clone();
        let param = profile.params.iter().find(|param| param.writable() && param.span().contains(&address.into()));
        let (param, block) =
            param.and_then(|param| Some((param, Block::around(&[param])?))).ok_or(exception::ADDRESS)?;
        let mut cells = self.memory.read_any_size(block)?;
        if !self.stuck.contains(&address) {
            cells[usize::from(address - param.address)] = byte.into();
        }
        self.memory.poke(&param.id, &cells);
        Ok(())
    }
}

impl Simulated for V1Sim {
    fn memory(&mut self) -> &mut Memory {
        &mut self.memory
    }

    fn archives(&mut self) -> Option<(&mut Memory, &mut History)> {
        self.history.caught_up(&mut self.memory)
    }

    fn answer(&mut self, pdu: &[u8]) -> Answer {
        match pdu {
            [3, ..] => self.read(pdu),
            [6, ..] => self.write(pdu),
            _ => Err(exception::FUNCTION),
        }
    }
}

impl RtSim {
    pub fn new(memory: Memory, since: NaiveDateTime) -> Self {
        Self { history: History::new(&memory, since), memory }
    }
}

impl Simulated for RtSim {
    fn memory(&mut self) -> &mut Memory {
        &mut self.memory
    }

    fn archives(&mut self) -> Option<(&mut Memory, &mut History)> {
        self.history.caught_up(&mut self.memory)
    }

    /// All memory can be read, and what is neither the archive nor its pointer holds zeros.
    fn answer(&mut self, pdu: &[u8]) -> Answer {
        if pdu.first() != Some(&3) {
            return Err(exception::FUNCTION);
        }
        let block = parse_read(pdu)?;
        if block.address > RT_LAST_ADDRESS {
            return Err(exception::ADDRESS);
        }
        self.archives();
        let cells = self.history.read(&mut self.memory, block).unwrap_or_else(|| {
            let mut cell =
                |address| self.memory.read_any_size(Block { address, count: 1, ..block }).map_or(0, |own| own[0]);
            Ok((block.address..).take(block.count.into()).map(&mut cell).collect())
        })?;
        Ok(Memory::read_reply(3, &cells))
    }
}

fn parse_read(pdu: &[u8]) -> Result<Block, u8> {
    let block = Memory::parse_read(Table::Holding, pdu)?;
    if (1..=MAX_REGISTERS).contains(&block.count) { Ok(block) } else { Err(exception::VALUE) }
}
