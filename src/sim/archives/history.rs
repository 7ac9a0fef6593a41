//! Fills a simulated device's rings as its clock runs, and follows any change of that clock.

use std::collections::BTreeMap;

use chrono::{NaiveDateTime, TimeDelta};

use super::contents::{ABNORMAL_EVERY, episodes, stamp};
use super::ring::{Entry, Ring};
use crate::profile::{Archive, ArchiveKind, Condition, Locate, Newest, ReadBy, Role, SelectorCell, Stamp};
use crate::sim::memory::Memory;
use crate::sim::signal::Signal;

/// The made-up events of any journal but the first are this number of hours apart.
const RARE_EVERY: i64 = 271;
/// This applies to an archive whose capacity only a real device could tell.
const USUAL_CAPACITY: usize = 100;

pub struct History {
    pub rings: Vec<Ring>,
    /// Holds the registers of selectors and of unread counters, by address.
    pub selectors: BTreeMap<u16, u16>,
    pub quirks: ArchiveQuirks,
    /// Events are made up at regular times. A family that logs its own turns this off.
    pub makes_events: bool,
    /// Everything that ended by this time, by the device's clock, is in the rings.
    filled_to: NaiveDateTime,
    /// The device's clock was this far ahead of the computer's at that time.
    ahead: TimeDelta,
}

/// Lists the behaviour in which real devices are known or thought to differ.
#[derive(Clone, Debug, Default)]
pub struct ArchiveQuirks {
    pub multi_record: MultiRecordSupport,
    /// Function 65 gives an exception for a record that is not there, and not zeros.
    pub refuses_missing: bool,
    /// Function 65 sends this number of bytes after each record.
    pub spare: usize,
    /// Function 20 sends records with no swap of bytes, and a group's length leaves out its type byte.
    pub other_dialect: bool,
    /// A depth beyond the oldest record selects the oldest record.
    pub limits_depth: bool,
    /// A number that is written to a depth selector is added to it.
    pub relative_depth: bool,
}

impl History {
    pub fn new(memory: &Memory, since: NaiveDateTime) -> Self {
        let ring = |archive: &Archive| {
            let spec = &archive.spec;
            let start = spec.kind.start_of(since).or(ArchiveKind::Hourly.start_of(since)).unwrap_or(since);
            let mut ring = Ring::new(spec.id.clone(), start);
            ring.open.measured.start -= memory.ahead;
            let has_two_pointers =
                matches!(&spec.locate, Some(Locate::Pointers(pointers)) if pointers.oldest.is_some());
            ring.keeps_slot_free = spec.newest == Newest::Unfinished || has_two_pointers;
            ring
        };
        Self {
            rings: memory.profile.archives.iter().map(ring).collect(),
            selectors: BTreeMap::new(),
            quirks: ArchiveQuirks::default(),
            makes_events: true,
            filled_to: since,
            ahead: memory.ahead,
        }
    }

    /// Catches up, and returns what a simulator's `archives` gives.
    pub fn caught_up<'a>(&'a mut self, memory: &'a mut Memory) -> Option<(&'a mut Memory, &'a mut Self)> {
        self.catch_up(memory);
        Some((memory, self))
    }

    pub fn ring(&mut self, id: &str) -> Option<&mut Ring> {
        self.rings.iter_mut().find(|ring| ring.archive == id)
    }

    /// Writes the records that are due. A clock that has been set is taken to have been set at the last call.
    pub fn catch_up(&mut self, memory: &mut Memory) {
        let profile = memory.profile.clone();
        let jump = memory.ahead - self.ahead;
        let span = self.filled_to + jump..memory.now();
        self.ahead = memory.ahead;
        self.filled_to = span.end;
        let [day, hour] = [Role::ReportDay, Role::ReportHour]
            .map(|role| profile.with_role(&role).map(|param| memory.code(&param.id) as u32));
        let mut every = ABNORMAL_EVERY;
        for ring in &mut self.rings {
            let Some(archive) = profile.archive(&ring.archive) else { continue };
            if ring.slots.is_empty() {
                let stated = archive.spec.capacity_from.as_ref().and_then(|id| profile.facts.get(id));
                let capacity = stated.map_or(archive.spec.capacity.into(), |capacity| *capacity as usize);
                ring.slots = vec![None; if capacity == 0 { USUAL_CAPACITY } else { capacity }];
            }
            if archive.spec.kind != ArchiveKind::Events {
                follow_jump(ring, archive, span.start, jump);
                close_intervals(ring, archive, &span, self.ahead, |after| next_closing(archive, after, day, hour));
            } else if self.makes_events {
                let codes = archive.field(&Role::Code).and_then(|field| field.choices.clone()).unwrap_or_default();
                for (number, lasted) in episodes(every, span.start - self.ahead..span.end - self.ahead) {
                    let code = codes.get(number as usize % codes.len().max(1)).map_or(0, |item| item.code);
                    let entry = Entry::new(code, lasted.start + self.ahead, lasted.end + self.ahead);
                    ring.push(Entry { measured: lasted, ..entry });
                }
                every = RARE_EVERY;
            }
        }
        self.show_pointers(memory);
    }

    /// Brings the parameters and the unread counters that describe the rings up to date.
    pub fn show_pointers(&mut self, memory: &mut Memory) {
        let profile = memory.profile.clone();
        for ring in &mut self.rings {
            let Some(archive) = profile.archive(&ring.archive) else { continue };
            let spec = &archive.spec;
            let capacity = ring.slots.len();
            if let Some(id) = spec.capacity_from.as_ref().filter(|id| profile.param(id).is_some()) {
                memory.set(id, capacity as f64);
            }
            let by_depth = spec.selector().filter(|selector| selector.cells == [SelectorCell::Depth]);
            let counter =
                by_depth.map(|selector| selector.write).or(spec.shared.as_ref().and_then(|shared| shared.unread));
            let new = std::mem::take(&mut ring.uncounted);
            if let Some(unread) = counter.filter(|_| new > 0).map(|address| self.selectors.entry(address).or_default())
            {
                *unread = (usize::from(*unread) + new).min(capacity) as u16;
            }
            match &spec.locate {
                Some(Locate::Pointers(pointers)) => {
                    let wrapped = ring.written >= capacity;
                    let mut next = ring.next() as i64;
                    match pointers.wrapped.as_ref() {
                        Some(Condition::Bit(id, bit)) if *id == pointers.next => {
                            next |= i64::from(wrapped) << (bit % 63)
                        }
                        Some(condition) => {
                            let holding = Condition::passing(std::slice::from_ref(condition), condition.subject());
                            let failing = (0..2).find(|value| !condition.holds_for(*value));
                            memory
                                .set(condition.subject(), if wrapped { holding } else { failing }.unwrap_or(0) as f64);
                        }
                        None => {}
                    }
                    memory.set(&pointers.next, next as f64);
                    let oldest = if wrapped { (ring.next() + 1) % capacity.max(1) } else { 0 };
                    pointers.oldest.iter().for_each(|id| memory.set(id, oldest as f64));
                }
                Some(Locate::ByTime(bounds)) => {
                    let ends = [ring.entries().next(), ring.entries().next_back()];
                    for (id, entry) in [&bounds.oldest, &bounds.newest].into_iter().zip(ends) {
                        let Some(param) = id.as_ref().and_then(|id| profile.param(id)) else { continue };
                        let none = if param.all_ones_is_absent { Signal::Absent } else { Signal::Is(0.0) };
                        let time = entry.and_then(|entry| stamp(archive, entry));
                        memory
                            .drive(&param.id, time.map_or(none, |time| Signal::Is(time.and_utc().timestamp() as f64)));
                    }
                }
                _ => {}
            }
        }
    }

    /// Returns the unfinished interval, up to now.
    pub fn running(&self, ring: &Ring) -> Entry {
        let measured = ring.open.measured.start..self.filled_to - self.ahead;
        Entry { end: Some(self.filled_to), measured, ..ring.open.clone() }
    }
}

/// Follows a change of the clock, which now shows `now`. That is `jump` later than it would have shown.
fn follow_jump(ring: &mut Ring, archive: &Archive, now: NaiveDateTime, jump: TimeDelta) {
    let spec = &archive.spec;
    let erases = matches!((&spec.read, &spec.locate), (Some(ReadBy::Function65 { .. }), Some(Locate::ByTime(_))));
    if erases && jump < -TimeDelta::hours(1) {
        for slot in ring.slots.iter_mut().filter(|slot| slot.as_ref().is_some_and(|entry| entry.end > Some(now))) {
            *slot = None;
        }
    }
    if jump.abs() >= TimeDelta::hours(1) {
        ring.open.start = spec.kind.start_of(now).or(Some(now));
    }
}

fn close_intervals(
    ring: &mut Ring,
    archive: &Archive,
    span: &std::ops::Range<NaiveDateTime>,
    ahead: TimeDelta,
    next_closing: impl Fn(NaiveDateTime) -> Option<NaiveDateTime>,
) {
    let mut after = span.start;
    while let Some(end) = next_closing(after).filter(|end| *end <= span.end) {
        let start = archive.spec.kind.shifted(end, -1).or(ring.open.start);
        ring.push(Entry { start, end: Some(end), measured: ring.open.measured.start..end - ahead, ..Entry::default() });
        ring.open = Entry { measured: end - ahead..end - ahead, ..Entry::new(0, end, end) };
        after = end;
    }
}

/// Returns the first time after this one at which an interval ends. An archive with no fixed step counts hours.
fn next_closing(archive: &Archive, after: NaiveDateTime, day: Option<u32>, hour: Option<u32>) -> Option<NaiveDateTime> {
    let kind = if archive.spec.kind == ArchiveKind::Variable { ArchiveKind::Hourly } else { archive.spec.kind };
    // Such a stamp names the report hour itself, and the interval ends with that hour.
    let includes_hour = archive.spec.stamp == Stamp::StartOfLastHour && hour.is_some() && kind != ArchiveKind::Hourly;
    let closing = |steps| {
        let time = kind.report_time(kind.shifted(after, steps)?, day.unwrap_or(1), hour.unwrap_or(0))?;
        Some(time + TimeDelta::hours(includes_hour.into()))
    };
    (0..=1).filter_map(closing).find(|time| *time > after)
}

/// Tells what a device does when it is asked for more than one record.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[cfg_attr(not(test), allow(dead_code, reason = "only tests choose the others"))]
pub enum MultiRecordSupport {
    #[default]
    Gives,
    Refuses,
    Ignores,
}
