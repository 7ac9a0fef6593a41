//! Simulates a СИПУ: its frame limit, the differences between its builds, and addressing by serial number.

use chrono::{NaiveDateTime, TimeDelta};

use super::archives::{Entry, History};
use super::mark::mark_reply;
use super::{Answer, Memory, Simulated};
use crate::modbus::{Framing, Table, UnitId, exception, wire_bytes};
use crate::profile::Value;

const SERIAL_UNIT: UnitId = UnitId(253);
/// Functions 6 and 65 to 67 came with this build.
const LATER_FUNCTIONS: i64 = 15;
/// A frame has 128 bytes, with its address and checksum.
const MAX_SIPU_PDU: usize = 125;
const OVERFLOW: u8 = 4;
const COMMAND: u16 = 0x000B;
const UNREAD_HOURS: u16 = 0x2100;
const CURSOR: u16 = 0x2102;
/// The first event is the restart with which the journals begin, and these follow it in turn.
const EVENT_ROUND: [i64; 3] = [0x0002, 0x0004, 0x0008];
const FIRST_EVENT_AFTER: TimeDelta = TimeDelta::seconds(754);
const BETWEEN_EVENTS: TimeDelta = TimeDelta::hours(53);

pub struct SipuSim {
    pub memory: Memory,
    pub history: History,
    /// The next event happens at this time, by the computer's clock.
    next_event: NaiveDateTime,
    events_made: usize,
    /// It takes its serial number high byte first, which the manual leaves open.
    pub serial_high_first: bool,
}

pub(super) fn simulate(memory: Memory, since: NaiveDateTime) -> Box<dyn Simulated> {
    let mut history = History::new(&memory, since);
    history.makes_events = false;
    let cursor = since.and_utc().timestamp();
    history.select(&memory, CURSOR, &[cursor as u16, (cursor >> 16) as u16]);
    Box::new(SipuSim {
        memory,
        history,
        next_event: since + FIRST_EVENT_AFTER,
        events_made: 0,
        serial_high_first: false,
    })
}

impl SipuSim {
    fn serial_bytes(&mut self) -> Vec<u8> {
        let bcd = u64::from_str_radix(&self.memory.code("serial").to_string(), 16).unwrap_or(0);
        let words = if self.serial_high_first { [32, 16, 0] } else { [0, 16, 32] };
        wire_bytes(&words.map(|shift| (bcd >> shift) as u16))
    }

    /// `room` is what the frame leaves for the plain request or its reply.
    fn serve(&mut self, pdu: &[u8], room: usize) -> Answer {
        // A request by serial number shows as the request for the mark only here, once it is unwrapped.
        if let Some(reply) = mark_reply(pdu) {
            return Ok(reply);
        }
        self.archives();
        if pdu.first() == Some(&3) {
            let block = Memory::parse_read(Table::Holding, pdu)?;
            if 2 + 2 * usize::from(block.count) > room {
                return Err(OVERFLOW);
            }
            let cells = self.history.read(&mut self.memory, block).unwrap_or_else(|| self.memory.read(block))?;
            return Ok(Memory::read_reply(3, &cells));
        }
        match Memory::parse_write(pdu)? {
            _ if pdu.len() > room => return Err(OVERFLOW),
            (_, COMMAND, cells) if cells == [1] => {
                self.history.ring("hourly").into_iter().for_each(|ring| ring.erase());
                self.history.select(&self.memory, UNREAD_HOURS, &[0]);
            }
            (_, COMMAND, _) => return Err(exception::VALUE),
            (_, address, cells) if self.history.select(&self.memory, address, &cells) => {}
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

    fn archives(&mut self) -> Option<(&mut Memory, &mut History)> {
        self.history.catch_up(&mut self.memory);
        while self.next_event <= self.memory.clock().wall() {
            let code = self.events_made.checked_sub(1).map_or(1, |turn| EVENT_ROUND[turn % EVENT_ROUND.len()]);
            let time = self.next_event + self.memory.ahead;
            let fields = vec![("inputs".into(), Value::Int((self.events_made / 3 % 2) as i128))];
            self.history.ring("events")?.push(Entry {
                measured: self.next_event..self.next_event,
                fields,
                ..Entry::new(code, time, time)
            });
            self.next_event += BETWEEN_EVENTS;
            self.events_made += 1;
        }
        self.history.show_pointers(&mut self.memory);
        Some((&mut self.memory, &mut self.history))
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
