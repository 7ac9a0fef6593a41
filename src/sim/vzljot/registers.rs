//! Simulates a Vzljot device with registers, and functions 8, 17 and 65.

use chrono::{Datelike, NaiveDateTime, Timelike};
use encoding_rs::WINDOWS_1251;

use crate::modbus::{Framing, Table, UnitId, exception};
use crate::profile::{Block, Param};
use crate::sim::archives::{Entry, History};
use crate::sim::{Answer, Memory, Signal, Simulated};

const OPERATOR_JOURNAL: &str = "operator";
const CLOCK_CORRECTED: i64 = 1;
const DATA_CORRECTED: i64 = 2;

pub struct VzljotSim {
    memory: Memory,
    pub history: History,
    /// Holds the strings of its reply to function 17.
    pub report: String,
}

impl VzljotSim {
    pub fn new(memory: Memory, since: NaiveDateTime) -> Self {
        let named = &memory.profile.spec.function_17;
        let report = match memory.signal("function_17") {
            Some(Signal::Text(report)) => report.clone(),
            _ => {
                let start = named.versions.first().map_or("", String::as_str);
                let version: Vec<&str> = start.split_terminator('.').chain(["00"; 4]).take(4).collect();
                format!("VZLJOT {}\0{}", version.join("."), named.names.first().map_or("", String::as_str))
            }
        };
        Self { history: History::new(&memory, since), memory, report }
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
        if let Some(journal) = self.history.ring(OPERATOR_JOURNAL) {
            let code = if self.memory.ahead == ahead { DATA_CORRECTED } else { CLOCK_CORRECTED };
            journal.push(Entry::new(code, before, now));
        }
        Ok(reply)
    }
}

impl Simulated for VzljotSim {
    fn memory(&mut self) -> &mut Memory {
        &mut self.memory
    }

    fn hears(&mut self, unit: UnitId, framing: Framing, pdu: &[u8]) -> Option<UnitId> {
        self.memory.hears(unit, framing).filter(|_| !self.history.ignores(pdu))
    }

    fn archives(&mut self) -> Option<(&mut Memory, &mut History)> {
        self.history.caught_up(&mut self.memory)
    }

    fn answer(&mut self, pdu: &[u8]) -> Answer {
        self.archives();
        if let Some(answer) = self.history.answer(&mut self.memory, pdu) {
            return answer;
        }
        match pdu {
            [3, ..] => self.read(Table::Holding, pdu),
            [4, ..] => self.read(Table::Input, pdu),
            [6 | 16, ..] if self.memory.profile.spec.read_only.is_none() => self.write(pdu),
            [8, 0, 0, _, _] => Ok(pdu.to_vec()),
            [17] => Ok(Memory::counted_reply(17, [&*WINDOWS_1251.encode(&self.report).0, &[0]].concat())),
            _ => Err(exception::FUNCTION),
        }
    }
}

/// Returns whether the block begins or ends inside one of the parameter's numbers.
fn splits(block: Block, param: &Param) -> bool {
    let starts =
        [Some(0), param.fraction].into_iter().flatten().map(|above| u32::from(param.address) + u32::from(above));
    let mut insides = starts.map(|start| start + 1..start + param.width());
    param.table == block.table
        && insides.any(|inside| inside.contains(&block.address.into()) || inside.contains(&block.end()))
}
