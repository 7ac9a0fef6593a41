//! The УРСВ-010М 35.12, УРСВ-020 and ТСП-6: registers, and functions 8, 17 and 65.

use chrono::{Datelike, NaiveDate, NaiveDateTime, Timelike};
use encoding_rs::WINDOWS_1251;

use super::history::{Entry, History, Ring};
use crate::modbus::{Framing, Table, UnitId, exception, word_at};
use crate::profile::{ArchiveKind, Block, Param};
use crate::sim::{Answer, Memory, Simulated};

const MAX_BYTES: usize = 251;
const OPERATOR_JOURNAL: &str = "operator";
const CLOCK_CORRECTED: i64 = 1;
const DATA_CORRECTED: i64 = 2;

/// What a device does when it is asked for more than one record.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[cfg_attr(not(test), allow(dead_code, reason = "only tests choose the others"))]
pub enum MultiRecordSupport {
    #[default]
    Gives,
    Refuses,
    Ignores,
}

/// Where real devices are known or thought to differ.
#[derive(Default)]
pub struct Quirks {
    /// The strings of function 17.
    pub report: &'static str,
    pub several: MultiRecordSupport,
    /// A record that is not there gets an exception rather than zeros.
    pub refuses_missing: bool,
    /// Bytes after each record.
    pub spare: usize,
}

pub struct VzljotSim {
    memory: Memory,
    pub history: History,
    pub quirks: Quirks,
    by_time: bool,
    shows_running: bool,
}

impl VzljotSim {
    pub fn new(memory: Memory, since: NaiveDateTime) -> Self {
        let (report, by_time, shows_running) = match &**memory.profile.id() {
            "ursv-010m" => ("VZLJOT 35.12.00.04\0УРСВ-010М", false, false),
            "tsp-6" => ("Vzljot TSR6 62.10.03.09", true, true),
            // No real version of this model is known.
            "ursv-020" => ("VZLJOT 00.00.00.01\0УРСВ-020", true, false),
            _ => ("VZLJOT", false, false),
        };
        let mut history = History::new(&memory, since);
        history.catch_up(memory.now());
        Self { memory, history, quirks: Quirks { report, ..Quirks::default() }, by_time, shows_running }
    }

    fn read(&mut self, table: Table, pdu: &[u8]) -> Answer {
        let block = Memory::parse_read(table, pdu)?;
        if self.memory.profile.params.iter().any(|param| splits(block, param)) {
            return Err(exception::ADDRESS);
        }
        let now = self.memory.now();
        let parts = [now.year() as u32 % 100, now.month(), now.day(), now.hour(), now.minute(), now.second()];
        for (id, part) in ["rtc_year", "rtc_month", "rtc_day", "rtc_hour", "rtc_minute", "rtc_second"].iter().zip(parts)
        {
            self.memory.set(id, part.into());
        }
        self.memory.serve(pdu)
    }

    fn write(&mut self, pdu: &[u8]) -> Answer {
        let before = self.memory.now();
        let ahead = self.memory.ahead;
        let reply = self.memory.serve(pdu)?;
        let now = self.memory.now();
        self.history.jump_to(now);
        if let Some(journal) = self.history.ring(OPERATOR_JOURNAL) {
            let code = if self.memory.ahead == ahead { DATA_CORRECTED } else { CLOCK_CORRECTED };
            journal.push(Entry::new(code, before, now));
        }
        Ok(reply)
    }

    fn records(&self, pdu: &[u8]) -> Answer {
        let (array, count) = word_at(pdu, 1).zip(word_at(pdu, 3)).ok_or(exception::VALUE)?;
        let mut rings = self.history.rings().iter();
        let ring = rings.find(|ring| ring.archive.spec.source == array).ok_or(exception::ADDRESS)?;
        let count = usize::from(count);
        let size = usize::from(ring.archive.spec.size) + self.quirks.spare;
        if !(1..=MAX_BYTES).contains(&(count * size)) || count > 1 && self.quirks.several == MultiRecordSupport::Refuses
        {
            return Err(exception::VALUE);
        }
        let mut slots = ring.slots.clone();
        if self.shows_running {
            slots[ring.next()] = Some(ring.running(self.memory.now()));
        }
        let entries = match pdu.get(5..).unwrap_or_default() {
            &[0, high, low] => {
                let first = usize::from(u16::from_be_bytes([high, low]));
                slots.get(first..first + count).ok_or(exception::ADDRESS)?.to_vec()
            }
            [1, time @ ..] if self.by_time && ring.archive.spec.kind != ArchiveKind::Events => {
                let time = parse_time(time).ok_or(exception::VALUE)?;
                slots.rotate_left((ring.next() + usize::from(self.shows_running)) % ring.slots.len());
                let from_then = slots.into_iter().skip_while(|entry| entry.and_then(|entry| entry.end) < Some(time));
                from_then.chain(std::iter::repeat(None)).take(count).collect()
            }
            _ => return Err(exception::VALUE),
        };
        if self.quirks.refuses_missing && entries.iter().any(Option::is_none) {
            return Err(exception::ADDRESS);
        }
        Ok(counted(pdu[0], entries.into_iter().flat_map(|entry| self.record(ring, entry)).collect()))
    }

    fn record(&self, ring: &Ring, entry: Option<Entry>) -> Vec<u8> {
        [ring.bytes(&self.memory, entry), vec![0xA5; self.quirks.spare]].concat()
    }
}

impl Simulated for VzljotSim {
    fn memory(&mut self) -> &mut Memory {
        &mut self.memory
    }

    fn hears(&mut self, unit: UnitId, framing: Framing, pdu: &[u8]) -> Option<UnitId> {
        let ignored =
            self.quirks.several == MultiRecordSupport::Ignores && pdu.first() == Some(&65) && word_at(pdu, 3) > Some(1);
        self.memory.hears(unit, framing).filter(|_| !ignored)
    }

    fn answer(&mut self, pdu: &[u8]) -> Answer {
        self.history.catch_up(self.memory.now());
        match pdu {
            [3, ..] => self.read(Table::Holding, pdu),
            [4, ..] => self.read(Table::Input, pdu),
            [6 | 16, ..] if self.memory.profile.spec.read_only.is_none() => self.write(pdu),
            [8, 0, 0, _, _] => Ok(pdu.to_vec()),
            [17] => Ok(counted(17, [&*WINDOWS_1251.encode(self.quirks.report).0, &[0]].concat())),
            [65, ..] => self.records(pdu),
            _ => Err(exception::FUNCTION),
        }
    }
}

fn counted(function: u8, data: Vec<u8>) -> Vec<u8> {
    [vec![function, data.len() as u8], data].concat()
}

/// Whether the block begins or ends inside one of the parameter's numbers.
fn splits(block: Block, param: &Param) -> bool {
    let starts =
        [Some(0), param.fraction].into_iter().flatten().map(|above| u32::from(param.address) + u32::from(above));
    let mut insides = starts.map(|start| start + 1..start + param.width());
    param.table == block.table
        && insides.any(|inside| inside.contains(&block.address.into()) || inside.contains(&block.end()))
}

fn parse_time(bytes: &[u8]) -> Option<NaiveDateTime> {
    let [second, minute, hour, day, month, year] = <[u8; 6]>::try_from(bytes).ok()?.map(u32::from);
    let century = if year >= 70 { 1900 } else { 2000 };
    NaiveDate::from_ymd_opt(century + year as i32, month, day)?.and_hms_opt(hour, minute, second)
}
