//! A simulated СИПУ's journals, with the cursor and the unread counters that reading them moves.

use std::collections::BTreeSet;

use chrono::{DateTime, Datelike, NaiveDateTime, NaiveTime, TimeDelta};

use crate::modbus::exception;
use crate::profile::{ArchiveKind, Block};
use crate::sim::Memory;
use crate::sim::periods::Periods;

pub const POINTERS: u16 = 0x2100;
const HOURLY: u16 = 0x2110;
const MONTHLY: u16 = 0x2150;
const EVENTS: u16 = 0x2200;
const NO_RECORD: u8 = 5;
/// The first event is the restart with which the journals begin; these follow it in turn.
const EVENT_ROUND: [u16; 3] = [0x0002, 0x0004, 0x0008];
const HOURS_BETWEEN_EVENTS: i64 = 53;

pub struct Journals {
    /// The unread hours, the unread events, and the cursor's low and high word.
    pub pointers: [u16; 4],
    /// Times at which no record was made.
    pub missing: BTreeSet<NaiveDateTime>,
    /// It takes a depth beyond its oldest event for that event's, which the manual leaves open.
    pub limits_depth: bool,
    /// It says "no record" for any event.
    pub hides_events: bool,
    since: NaiveDateTime,
    hours_since: NaiveDateTime,
    /// The hours and events that the unread counters have counted.
    counted: [u32; 2],
}

impl Journals {
    pub(super) fn new(since: NaiveDateTime) -> Self {
        let [low, high] = words(since.and_utc().timestamp() as u32);
        let (pointers, missing) = ([0, 0, low, high], BTreeSet::new());
        Self { pointers, missing, limits_depth: false, hides_events: false, since, hours_since: since, counted: [0; 2] }
    }

    pub(super) fn catch_up(&mut self, memory: &mut Memory) {
        let hours = Periods::new(ArchiveKind::Hourly, self.since).closed(memory.now());
        let events = self.events_made(memory);
        for (index, (made, fact)) in [(hours, "hourly_capacity"), (events, "events_capacity")].into_iter().enumerate() {
            let new = made.saturating_sub(std::mem::replace(&mut self.counted[index], made));
            if new > 0 {
                self.pointers[index] = (u32::from(self.pointers[index]) + new).min(known(memory, fact)) as u16;
            }
        }
        if self.limits_depth {
            self.pointers[1] = u32::from(self.pointers[1]).min(events) as u16;
        }
    }

    pub(super) fn erase_hours(&mut self, memory: &Memory) {
        (self.hours_since, self.pointers[0]) = (memory.now(), 0);
    }

    pub(super) fn point(&mut self, address: u16, cells: &[u16]) -> Result<(), u8> {
        let start = usize::from(address - POINTERS);
        self.pointers.get_mut(start..start + cells.len()).ok_or(exception::ADDRESS)?.copy_from_slice(cells);
        Ok(())
    }

    /// `None` for registers that are not the journals'.
    pub(super) fn read(&mut self, memory: &mut Memory, block: Block) -> Option<Result<Vec<u16>, u8>> {
        let cursor = u32::from(self.pointers[2]) | u32::from(self.pointers[3]) << 16;
        let time = DateTime::from_timestamp(cursor.into(), 0)?.naive_utc();
        let cells = match block.address {
            ..POINTERS => return None,
            HOURLY => self.holds_hour(memory, time).then(|| {
                [self.pointers[2], self.pointers[3]] = words(cursor.wrapping_add(3600));
                self.pointers[0] = self.pointers[0].saturating_sub(1);
                readings(memory, time)
            }),
            MONTHLY => self.holds_month(memory, time).then(|| readings(memory, time)),
            EVENTS if self.hides_events => None,
            EVENTS => self.next_event(memory),
            address => Some(self.pointers.get(usize::from(address - POINTERS)..).unwrap_or_default().to_vec()),
        };
        let asked = |cells: Vec<u16>| cells.get(..block.count.into()).map(<[u16]>::to_vec).ok_or(exception::ADDRESS);
        Some(cells.ok_or(NO_RECORD).and_then(asked))
    }

    /// The ring holds so many records, however long the gaps between them.
    fn holds_hour(&self, memory: &Memory, time: NaiveDateTime) -> bool {
        let now = memory.now();
        let made = time > self.hours_since && time <= now && time.and_utc().timestamp() % 3600 == 0;
        let newer = || (now - time).num_hours() - self.missing.range(time..=now).count() as i64;
        made && !self.missing.contains(&time) && newer() < known(memory, "hourly_capacity").into()
    }

    fn holds_month(&self, memory: &mut Memory, time: NaiveDateTime) -> bool {
        let now = memory.now();
        let day = memory.code("report_day").clamp(1, time.num_days_in_month().into()) as u32;
        let made = time > self.since && time <= now && time.day() == day && time.time() == NaiveTime::MIN;
        let newer = Periods::new(ArchiveKind::Monthly, time).closed(now).saturating_sub((now.day() < day).into());
        made && !self.missing.contains(&time) && newer < known(memory, "monthly_capacity")
    }

    fn events_made(&self, memory: &Memory) -> u32 {
        let first = self.event_time(0);
        if memory.now() < first { 0 } else { 1 + ((memory.now() - first).num_hours() / HOURS_BETWEEN_EVENTS) as u32 }
    }

    fn event_time(&self, ordinal: u32) -> NaiveDateTime {
        self.since + TimeDelta::seconds(754) + TimeDelta::hours(i64::from(ordinal) * HOURS_BETWEEN_EVENTS)
    }

    fn next_event(&mut self, memory: &mut Memory) -> Option<Vec<u16>> {
        let depth =
            Some(self.pointers[1].into()).filter(|depth| (1..=known(memory, "events_capacity")).contains(depth));
        let ordinal = self.events_made(memory).checked_sub(depth?)?;
        self.pointers[1] -= 1;
        let time = self.event_time(ordinal);
        let code = ordinal.checked_sub(1).map_or(1, |turn| EVENT_ROUND[turn as usize % EVENT_ROUND.len()]);
        let [low, high] = words(time.and_utc().timestamp() as u32);
        Some([vec![low, high, code, (ordinal / 3 % 2) as u16, 0], readings(memory, time)].concat())
    }
}

fn known(memory: &Memory, fact: &str) -> u32 {
    memory.profile.facts.get(fact).map_or(0, |value| *value as u32)
}

fn words(number: u32) -> [u16; 2] {
    [number as u16, (number >> 16) as u16]
}

fn readings(memory: &mut Memory, time: NaiveDateTime) -> Vec<u16> {
    let channels = 1..=known(memory, "channels");
    let reading = |channel| {
        let id = format!("ch{channel}_reading");
        let number = memory.number_at(&id, time).or_else(|| memory.get(&id).number());
        words((number.unwrap_or(0.0) as f32).to_bits())
    };
    channels.flat_map(reading).collect()
}
