//! The УРСВ-010М up to v1.43 and «Взлет РТ»: memory addressed in bytes, with the archives lying in it.

use std::collections::BTreeSet;
use std::ops::Range;

use chrono::{NaiveDateTime, TimeDelta};

use super::history::{Entry, History, Ring};
use crate::modbus::{Table, exception, words};
use crate::profile::{ArchiveKind, Block};
use crate::sim::periods::Periods;
use crate::sim::{Answer, Memory, Simulated};

const MAX_REGISTERS: u16 = 125;
const RT_LAST_ADDRESS: u16 = 0xB000;
const RT_WRAPPED: usize = 0x8000;
const RT_UPDATE_SECONDS: i64 = 10;

pub struct V1Sim {
    memory: Memory,
    history: History,
    /// Whether a register carries two bytes.
    pub wide: bool,
    /// Addresses at which a write is acknowledged and changes nothing.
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
        let now = self.memory.now();
        self.history.catch_up(now);
        for ring in self.history.rings() {
            let id = &ring.archive.spec.id;
            let capacity = ring.slots.len();
            let oldest = if ring.written < capacity { 0 } else { (ring.next() + 1) % capacity };
            self.memory.set(&format!("{id}_next"), ring.next() as f64);
            self.memory.set(&format!("{id}_oldest"), oldest as f64);
        }
        for (id, kind) in [("hour", ArchiveKind::Hourly), ("day", ArchiveKind::Daily), ("month", ArchiveKind::Monthly)]
        {
            let total = |time| self.memory.number_at("volume_forward", time).unwrap_or(0.0);
            let rise = total(now) - total(Periods::new(kind, now).start(0));
            self.memory.set(&format!("{id}_forward"), rise);
        }
    }

    fn read(&mut self, pdu: &[u8]) -> Answer {
        let mut block = parse_read(pdu)?;
        block.count *= if self.wide { 2 } else { 1 };
        self.catch_up();
        let mut rings = self.history.rings().iter();
        let bytes = match rings.find(|ring| place(ring).contains(&block.address.into())) {
            Some(ring) if block.end() as usize > place(ring).end => return Err(exception::ADDRESS),
            Some(ring) => ring_bytes(ring, &self.memory, block, |slot| ring.slots[slot]),
            None => self.memory.read_any_size(block)?.into_iter().map(|cell| cell as u8).collect(),
        };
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

    /// All memory can be read, and what is neither the archive nor its pointer holds zeros.
    fn answer(&mut self, pdu: &[u8]) -> Answer {
        if pdu.first() != Some(&3) {
            return Err(exception::FUNCTION);
        }
        let block = parse_read(pdu)?;
        let now = self.memory.now();
        self.history.catch_up(now);
        let ring =
            self.history.rings().first().filter(|_| block.address <= RT_LAST_ADDRESS).ok_or(exception::ADDRESS)?;
        // A record carries the time of its last update.
        let entry = |slot: usize| {
            let (entry, lag) = match slot == ring.next() {
                true => (ring.running(now), now.and_utc().timestamp() % RT_UPDATE_SECONDS),
                false => (ring.slots[slot]?, RT_UPDATE_SECONDS),
            };
            Some(Entry { end: entry.end.map(|end| end - TimeDelta::seconds(lag)), ..entry })
        };
        let mut cells: Vec<u16> = ring_bytes(ring, &self.memory, block, entry).into_iter().map(u16::from).collect();
        let wrapped = if ring.written < ring.slots.len() { 0 } else { RT_WRAPPED };
        self.memory.set("pointer", (wrapped | ring.next()) as f64);
        for (address, cell) in (block.address..).zip(&mut cells) {
            if let Ok(own) = self.memory.read_any_size(Block { address, count: 1, ..block }) {
                *cell = own[0];
            }
        }
        Ok(Memory::read_reply(3, &cells))
    }
}

fn parse_read(pdu: &[u8]) -> Result<Block, u8> {
    let block = Memory::parse_read(Table::Holding, pdu)?;
    if (1..=MAX_REGISTERS).contains(&block.count) { Ok(block) } else { Err(exception::VALUE) }
}

/// The addresses of a ring.
fn place(ring: &Ring) -> Range<usize> {
    let start = usize::from(ring.archive.spec.source);
    start..start + ring.slots.len() * usize::from(ring.archive.spec.size)
}

/// The bytes of a block, with zeros beyond the ring's end.
fn ring_bytes(ring: &Ring, memory: &Memory, block: Block, entry: impl Fn(usize) -> Option<Entry>) -> Vec<u8> {
    let offset = usize::from(block.address).saturating_sub(place(ring).start);
    let size = usize::from(ring.archive.spec.size.max(1));
    let records = (offset / size..ring.slots.len()).flat_map(|slot| ring.bytes(memory, entry(slot)));
    records.skip(offset % size).chain(std::iter::repeat(0)).take(block.count.into()).collect()
}
