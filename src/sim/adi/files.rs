//! The simulated АДИ's archive files. Period records are made when they are asked for, from the signals.

use std::collections::BTreeSet;

use chrono::{NaiveDateTime, TimeDelta};

use crate::modbus::{exception, wire_bytes, words};
use crate::profile::{
    Aggregation, Archive, ArchiveKind, Order, Param, TimeForm, Type, Value, encode_bytes, swap_pairs,
};
use crate::sim::memory::{Written, value_for};
use crate::sim::periods::Periods;
use crate::sim::{Answer, Memory};

const PARAMETER_CHANGED: u8 = 0x02;
const POWER_ON: u8 = 0x04;
const FIRST_START: u8 = 0x13;
const ARCHIVE_RESET: u8 = 0x15;
pub const CLOCK_SET: u8 = 0x24;
pub const CLOCK_CORRECTED: u8 = 0x25;

/// Each file's content type and capacity, from file 1. Changes of parameters have an event file of their own.
const FILES: [(u16, u32); 5] = [(0, 128), (0, 128), (1, 2208), (2, 400), (3, 64)];
const PERIOD_LEN: usize = 137;
const EVENT_LEN: usize = 59;
const FLASH_SECTOR: u32 = 4096;

/// Ways in which a device may differ, for tests.
#[derive(Clone, Debug, Default)]
pub struct FileQuirks {
    /// Bytes that records have beyond the manual's.
    pub longer_by: usize,
    /// Records whose checksum fails, and records that are missing, by file and ordinal.
    pub damaged: BTreeSet<(u16, u32)>,
    pub missing: BTreeSet<(u16, u32)>,
    /// Records are sent with no swap of bytes, and a group's length leaves out its type byte.
    pub other_dialect: bool,
}

pub struct Files {
    pub quirks: FileQuirks,
    since: NaiveDateTime,
    /// The two event files, whole. Each record lacks its number and its trailer.
    events: [Vec<Vec<u8>>; 2],
}

impl Files {
    pub fn new(memory: &Memory, since: NaiveDateTime) -> Self {
        let mut files = Self { quirks: FileQuirks::default(), since, events: Default::default() };
        files.log(memory, FIRST_START, since, None, None);
        let later = |hours| Some(since + TimeDelta::hours(hours)).filter(|time| *time < memory.now());
        if let Some(time) = later(2) {
            files.log(
                memory,
                PARAMETER_CHANGED,
                time,
                Some(time),
                Some((71, Type::F32, Value::F32(1.0), Value::F32(10.0))),
            );
        }
        for time in [700, 3100, 9400].into_iter().filter_map(later) {
            files.log(memory, POWER_ON, time, None, None);
        }
        files
    }

    pub fn reset(&mut self, memory: &Memory, stamp: Option<NaiveDateTime>) {
        (self.since, self.events) = (memory.now(), Default::default());
        self.log(memory, ARCHIVE_RESET, memory.now(), stamp, None);
    }

    pub fn log_change(&mut self, memory: &Memory, written: &Written, stamp: NaiveDateTime) {
        let change =
            written.old.held().map(|old| (written.param.address, written.param.kind, old.clone(), written.new.clone()));
        self.log(memory, PARAMETER_CHANGED, memory.now(), Some(stamp), change);
    }

    pub fn log_clock(&mut self, memory: &Memory, code: u8, before: NaiveDateTime, stamp: Option<NaiveDateTime>) {
        let change = (0, Type::Time(TimeForm::BcdSmhDmy), Value::Time(before), Value::Time(memory.now()));
        self.log(memory, code, memory.now(), stamp, Some(change));
    }

    fn log(
        &mut self,
        memory: &Memory,
        code: u8,
        time: NaiveDateTime,
        stamp: Option<NaiveDateTime>,
        change: Option<(u16, Type, Value, Value)>,
    ) {
        let mut record = vec![0; EVENT_LEN - 5];
        let number = self.events.iter().map(Vec::len).sum::<usize>() + 1;
        for field in memory.profile.archive("events").iter().flat_map(|archive| &archive.fields) {
            let value = match &*field.id {
                "time" => Some(Value::Time(time)),
                "stamp" => stamp.map(Value::Time),
                "code" => Some(Value::Int(code.into())),
                "number" => Some(Value::Int(number as i128)),
                "run_time" => memory.number_at("run_time", time).and_then(|seconds| value_for(field, seconds / 60.0)),
                _ => None,
            };
            value.and_then(|value| field.write_field(&value, &mut record));
        }
        if let Some((register, kind, old, new)) = change {
            record[23] = match kind {
                Type::F32 => 7,
                Type::F64 => 10,
                Type::Time(_) => 17,
                _ => 3,
            };
            record[24..26].copy_from_slice(&register.to_le_bytes());
            for (at, value) in [(26, old), (34, new)] {
                let bytes = encode_bytes(kind, Order::Cdab, &value).unwrap_or_default();
                record[at..at + bytes.len()].copy_from_slice(&bytes);
            }
        }
        self.events[usize::from(code == PARAMETER_CHANGED)].push(record);
    }

    /// Function 20. One missing record makes the whole reply "no record".
    pub fn serve(&self, memory: &Memory, pdu: &[u8]) -> Answer {
        let mut reply = vec![20, 0];
        for group in pdu.get(2..).unwrap_or_default().chunks(7) {
            let (Some(6), &[file, record, registers]) = (group.first(), words(&group[1..]).as_slice()) else {
                return Err(exception::VALUE);
            };
            let Some(mut data) = self.read(memory, file, record)? else { return Ok(vec![20, 2, 1, 6]) };
            data.resize(2 * usize::from(registers), 0);
            reply.extend([(data.len() + usize::from(!self.quirks.other_dialect)) as u8, 6]);
            reply.extend(data);
        }
        reply[1] = u8::try_from(reply.len() - 2).ok().filter(|len| *len <= 251).ok_or(exception::VALUE)?;
        Ok(reply)
    }

    fn read(&self, memory: &Memory, file: u16, record: u16) -> Result<Option<Vec<u8>>, u8> {
        let &(content, capacity) = FILES.get(usize::from(file).wrapping_sub(1)).ok_or(exception::ADDRESS)?;
        let archive =
            memory.profile.archives.iter().find(|archive| archive.spec.source == content).ok_or(exception::ADDRESS)?;
        let (events, periods) = (self.events.get(usize::from(file - 1)), Periods::new(archive.spec.kind, self.since));
        let total = events.map_or_else(|| periods.closed(memory.now()), |events| events.len() as u32);
        let (len, slot) = if events.is_some() { (EVENT_LEN, 64) } else { (PERIOD_LEN, 256) };
        let len = len + self.quirks.longer_by;
        let next = total % capacity;
        let Some(index) = u32::from(record).checked_sub(1) else {
            return Ok(Some(wire_bytes(&[
                16,
                1,
                capacity as u16,
                len as u16,
                content,
                next as u16,
                total as u16,
                (total >> 16) as u16,
            ])));
        };
        if index >= capacity {
            return Err(exception::ADDRESS);
        }
        let per_sector = FLASH_SECTOR / slot;
        let erased = (next..next.next_multiple_of(per_sector)).contains(&index);
        let ordinal = total.checked_sub((next + capacity - index - 1) % capacity + 1);
        let Some(ordinal) = ordinal.filter(|ordinal| !erased && !self.quirks.missing.contains(&(file, *ordinal)))
        else {
            return Ok(None);
        };

        let mut bytes = events.map_or_else(
            || period_record(memory, archive, &periods, ordinal),
            |events| events[ordinal as usize].clone(),
        );
        bytes[..8].copy_from_slice(&(u64::from(ordinal) + 1).to_le_bytes());
        bytes.resize(len - 4, 0);
        bytes.extend(crc::Crc::<u32>::new(&crc::CRC_32_ISO_HDLC).checksum(&bytes).to_le_bytes());
        bytes[20] ^= u8::from(self.quirks.damaged.contains(&(file, ordinal)));
        bytes.resize(len.next_multiple_of(2), 0);
        Ok(Some(if self.quirks.other_dialect { bytes } else { swap_pairs(bytes) }))
    }
}

fn period_record(memory: &Memory, archive: &Archive, periods: &Periods, ordinal: u32) -> Vec<u8> {
    let (start, end) = (periods.start(ordinal), periods.end(ordinal));
    let mut record = vec![0; PERIOD_LEN];
    for field in &archive.fields {
        let value = if field.id == "time" {
            Some(Value::Time(end))
        } else {
            period_value(memory, field, start, end).and_then(|number| value_for(field, number))
        };
        value.and_then(|value| field.write_field(&value, &mut record));
    }
    // A short power cut now and then gives the demo something abnormal to show.
    if archive.spec.kind == ArchiveKind::Hourly && ordinal % 211 == 97 {
        for (id, number) in [("status", 1 << 10), ("unpowered_delta", 7)] {
            archive
                .fields
                .iter()
                .find(|field| field.id == id)
                .and_then(|field| field.write_field(&Value::Int(number), &mut record));
        }
    }
    record
}

/// A field follows the live parameter whose id its own begins with.
fn period_value(memory: &Memory, field: &Param, start: NaiveDateTime, end: NaiveDateTime) -> Option<f64> {
    let stem = ["_delta", "_mean", "_min", "_max"]
        .iter()
        .find_map(|suffix| field.id.strip_suffix(suffix))
        .unwrap_or(&field.id);
    let per_unit = if stem == "run_time" { 60.0 } else { 1.0 };
    let at = |time| {
        Some(memory.number_at(stem, time).or_else(|| memory.number_at(&format!("{stem}_total"), time))? / per_unit)
    };
    let samples = (0..12).filter_map(|step| at(start + (end - start) * step / 12));
    match field.tally {
        Some(Aggregation::Sum) => Some(at(end)? - at(start)?),
        Some(Aggregation::Mean) => Some(samples.sum::<f64>() / 12.0),
        Some(Aggregation::Min) => samples.reduce(f64::min),
        Some(Aggregation::Max) => samples.reduce(f64::max),
        Some(_) => at(end),
        None => (stem.ends_with("_weight"))
            .then_some(10.0)
            .or_else(|| (stem == "flowmeter_serial").then(|| at(end)).flatten()),
    }
}
