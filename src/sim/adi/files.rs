//! Simulates the АДИ's archive files, and the events that it logs.

use chrono::{NaiveDateTime, TimeDelta};

use crate::profile::{ArchiveKind, Order, TimeForm, Type, Value, encode_bytes};
use crate::sim::archives::{Entry, History};
use crate::sim::memory::{Memory, Written, value_for};

const PARAMETER_CHANGED: u8 = 0x02;
const POWER_ON: u8 = 0x04;
const FIRST_START: u8 = 0x13;
const ARCHIVE_RESET: u8 = 0x15;
pub const CLOCK_SET: u8 = 0x24;
pub const CLOCK_CORRECTED: u8 = 0x25;

/// Gives each file's archive and capacity, from file 1. Changes of parameters have an event file of their own.
const FILES: [(&str, usize); 5] = [("events", 128), ("events", 128), ("hourly", 2208), ("daily", 400), ("monthly", 64)];
const PERIOD_LEN: usize = 137;
const EVENT_LEN: usize = 59;
/// One sector of the flash memory holds this number of records.
const PERIODS_IN_SECTOR: usize = 16;
const EVENTS_IN_SECTOR: usize = 64;
/// One hour in this number has a short power cut, which gives the demo something abnormal to show.
const POWER_CUT_EVERY: usize = 211;

/// The old value comes first in `values`.
struct LoggedChange {
    register: u16,
    kind: Type,
    values: [Value; 2],
}

pub struct Files {
    pub history: History,
    /// This number of hourly records have been given their power cuts.
    hours_marked: usize,
}

impl Files {
    pub fn new(memory: &Memory, since: NaiveDateTime) -> Self {
        let mut history = History::new(memory, since);
        history.makes_events = false;
        let described = history.rings.clone();
        let file = |(id, capacity): (&str, usize)| {
            let mut ring = described.iter().find(|ring| ring.archive == id)?.clone();
            let is_events = memory.profile.archive(id)?.spec.kind == ArchiveKind::Events;
            ring.slots = vec![None; capacity];
            ring.record_size = if is_events { EVENT_LEN } else { PERIOD_LEN };
            ring.sector = if is_events { EVENTS_IN_SECTOR } else { PERIODS_IN_SECTOR };
            Some(ring)
        };
        history.rings = FILES.into_iter().filter_map(file).collect();
        let mut files = Self { history, hours_marked: 0 };
        files.log(memory, FIRST_START, since, None, None);
        let later = |hours| Some(since + TimeDelta::hours(hours)).filter(|time| *time < memory.now());
        if let Some(time) = later(2) {
            let change = LoggedChange { register: 71, kind: Type::F32, values: [Value::F32(1.0), Value::F32(10.0)] };
            files.log(memory, PARAMETER_CHANGED, time, Some(time), Some(change));
        }
        for time in [700, 3100, 9400].into_iter().filter_map(later) {
            files.log(memory, POWER_ON, time, None, None);
        }
        files
    }

    pub fn catch_up(&mut self, memory: &mut Memory) {
        self.history.catch_up(memory);
        let Some(hours) = self.history.ring("hourly").filter(|ring| ring.written != self.hours_marked) else { return };
        let marked = std::mem::replace(&mut self.hours_marked, hours.written);
        let entries = hours.slots.iter_mut().flatten();
        for entry in entries.filter(|entry| entry.number > marked && entry.number % POWER_CUT_EVERY == 98) {
            entry.fields = vec![("status".into(), Value::Int(1 << 10)), ("unpowered_delta".into(), Value::Int(7))];
        }
    }

    pub fn reset(&mut self, memory: &Memory, stamp: Option<NaiveDateTime>) {
        self.history.rings.iter_mut().for_each(|ring| ring.erase());
        self.log(memory, ARCHIVE_RESET, memory.now(), stamp, None);
    }

    #[cfg(test)]
    pub fn log_power_on(&mut self, memory: &Memory) {
        self.log(memory, POWER_ON, memory.now(), None, None);
    }

    pub fn log_change(&mut self, memory: &Memory, written: &Written, stamp: NaiveDateTime) {
        let change = written.old.held().map(|old| LoggedChange {
            register: written.param.address,
            kind: written.param.kind,
            values: [old.clone(), written.new.clone()],
        });
        self.log(memory, PARAMETER_CHANGED, memory.now(), Some(stamp), change);
    }

    pub fn log_clock(&mut self, memory: &Memory, code: u8, before: NaiveDateTime, stamp: Option<NaiveDateTime>) {
        let values = [Value::Time(before), Value::Time(memory.now())];
        let change = LoggedChange { register: 0, kind: Type::Time(TimeForm::BcdSmhDmy), values };
        self.log(memory, code, memory.now(), stamp, Some(change));
    }

    fn log(
        &mut self,
        memory: &Memory,
        code: u8,
        time: NaiveDateTime,
        stamp: Option<NaiveDateTime>,
        change: Option<LoggedChange>,
    ) {
        let mut record = vec![0; EVENT_LEN];
        let number = self.history.rings.iter().take(2).map(|ring| ring.written).sum::<usize>() + 1;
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
        if let Some(LoggedChange { register, kind, values }) = change {
            record[23] = match kind {
                Type::F32 => 7,
                Type::F64 => 10,
                Type::Time(_) => 17,
                _ => 3,
            };
            record[24..26].copy_from_slice(&register.to_le_bytes());
            for (at, value) in [26, 34].into_iter().zip(values) {
                let bytes = encode_bytes(kind, Order::Cdab, &value).unwrap_or_default();
                record[at..at + bytes.len()].copy_from_slice(&bytes);
            }
        }
        if let Some(ring) = self.history.rings.get_mut(usize::from(code == PARAMETER_CHANGED)) {
            record[..8].copy_from_slice(&(ring.written as u64 + 1).to_le_bytes());
            ring.push(Entry { bytes: Some(record), ..Entry::new(code.into(), time, time) });
        }
    }
}
