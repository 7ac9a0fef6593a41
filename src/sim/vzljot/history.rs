//! The rings of a simulated device. A slot keeps only its times, and its bytes are made when they are asked for.

use chrono::{DateTime, NaiveDateTime, TimeDelta};

use crate::profile::{Aggregation, Archive, ArchiveKind, Check, Param, Role, Value};
use crate::sim::Memory;
use crate::sim::memory::value_for;
use crate::sim::periods::Periods;

/// Hours between the made-up events of the journal of abnormal situations, and of any other.
const ABNORMAL_EVERY: i64 = 29;
const RARE_EVERY: i64 = 271;
const ABNORMAL_JOURNAL: &str = "events";

/// An interval or an event.
#[derive(Clone, Copy, Debug)]
pub struct Entry {
    pub code: i64,
    pub start: Option<NaiveDateTime>,
    pub end: Option<NaiveDateTime>,
    /// Its check byte is wrong.
    pub damaged: bool,
}

pub struct Ring {
    pub archive: Archive,
    pub slots: Vec<Option<Entry>>,
    /// How many entries it has ever taken.
    pub written: usize,
    /// By the device's clock: everything before this is in the ring.
    filled_to: NaiveDateTime,
}

pub struct History(Vec<Ring>);

impl History {
    pub fn new(memory: &Memory, since: NaiveDateTime) -> Self {
        let ring = |archive: &Archive| Ring {
            archive: archive.clone(),
            slots: vec![None; archive.spec.capacity.max(1).into()],
            written: 0,
            filled_to: since,
        };
        Self(memory.profile.archives.iter().map(ring).collect())
    }

    pub fn rings(&self) -> &[Ring] {
        &self.0
    }

    pub fn ring(&mut self, id: &str) -> Option<&mut Ring> {
        self.0.iter_mut().find(|ring| ring.archive.spec.id == id)
    }

    pub fn catch_up(&mut self, now: NaiveDateTime) {
        self.0.iter_mut().for_each(|ring| ring.catch_up(now));
    }

    /// The clock was set, so the time in between never passed.
    pub fn jump_to(&mut self, now: NaiveDateTime) {
        self.0.iter_mut().for_each(|ring| ring.filled_to = now);
    }
}

impl Entry {
    pub fn new(code: i64, start: NaiveDateTime, end: NaiveDateTime) -> Self {
        Self { code, start: Some(start), end: Some(end), damaged: false }
    }
}

impl Ring {
    /// The slot that is written next.
    pub fn next(&self) -> usize {
        self.written % self.slots.len()
    }

    pub fn push(&mut self, entry: Entry) {
        let slot = self.next();
        self.slots[slot] = Some(entry);
        self.written += 1;
    }

    /// The interval that is running, so far.
    pub fn running(&self, now: NaiveDateTime) -> Entry {
        Entry::new(0, Periods::new(self.archive.spec.kind, now).start(0), now)
    }

    fn catch_up(&mut self, now: NaiveDateTime) {
        let from = std::mem::replace(&mut self.filled_to, now);
        if self.archive.spec.kind != ArchiveKind::Events {
            let periods = Periods::new(self.archive.spec.kind, from);
            (0..periods.closed(now)).for_each(|at| self.push(Entry::new(0, periods.start(at), periods.end(at))));
            return;
        }
        let every = if self.archive.spec.id == ABNORMAL_JOURNAL { ABNORMAL_EVERY } else { RARE_EVERY };
        let codes = self.archive.field(&Role::Code).and_then(|field| field.choices.clone()).unwrap_or_default();
        for (number, start, end) in episodes(every, from, now) {
            let code = codes.get(number as usize % codes.len().max(1)).map_or(0, |item| item.code);
            self.push(Entry::new(code, start, end));
        }
    }

    /// An interval is stamped with its end.
    pub fn bytes(&self, memory: &Memory, entry: Option<Entry>) -> Vec<u8> {
        let mut bytes = vec![0; self.archive.spec.size.into()];
        let Some(entry) = entry else { return bytes };
        for field in &self.archive.fields {
            let value = match (&field.role, self.archive.spec.kind) {
                (Some(Role::Code), _) => Some(Value::Int(entry.code.into())),
                (Some(Role::Time), ArchiveKind::Events) => entry.start.map(Value::Time),
                _ if !field.kind.is_number() => entry.end.map(Value::Time),
                _ => entry
                    .start
                    .zip(entry.end)
                    .and_then(|(start, end)| value_for(field, number(memory, field, start, end)?)),
            };
            value.and_then(|value| field.write_field(&value, &mut bytes));
        }
        if let (Some(check), Some((last, data))) = (self.archive.spec.check, bytes.split_last_mut()) {
            let sum = match check {
                Check::Xor => data.iter().fold(0xFF, |sum, byte| sum ^ byte),
                Check::Sum => data.iter().fold(0u8, |sum, byte| sum.wrapping_add(*byte)),
            };
            *last = sum ^ u8::from(entry.damaged);
        }
        bytes
    }
}

/// A field follows the live parameter of its name: `X_delta` is the rise of `X`, and `X_mean` its mean.
fn number(memory: &Memory, field: &Param, start: NaiveDateTime, end: NaiveDateTime) -> Option<f64> {
    let live = field.id.trim_end_matches("_delta").trim_end_matches("_mean");
    let rise = |id: &str| Some(memory.number_at(id, end)? - memory.number_at(id, start)?);
    match field.tally {
        Some(Aggregation::Abnormal) if live.ends_with("abnormal") => {
            Some(episodes(ABNORMAL_EVERY, start, end).map(|(_, start, end)| (end - start).as_seconds_f64()).sum())
        }
        Some(Aggregation::Sum | Aggregation::Abnormal) => rise(live).or_else(|| rise(&format!("{live}_time"))),
        Some(Aggregation::Mean) => memory.number_at(live, start + (end - start) / 2),
        _ => memory.number_at(live, end),
    }
}

/// The made-up events that end after `from` and by `to`, one in so many hours, each with its number, start and end.
fn episodes(
    every: i64,
    from: NaiveDateTime,
    to: NaiveDateTime,
) -> impl Iterator<Item = (i64, NaiveDateTime, NaiveDateTime)> {
    let number = move |time: NaiveDateTime| time.and_utc().timestamp() / (every * 3600);
    let episode = move |number: i64| {
        let start = DateTime::from_timestamp(number * every * 3600 + 60 * (number % 41) + 17, 0)?.naive_utc();
        Some((number, start, start + TimeDelta::seconds(45 + 50 * (number % 11))))
    };
    (number(from)..=number(to)).filter_map(episode).filter(move |(_, _, end)| from < *end && *end <= to)
}
