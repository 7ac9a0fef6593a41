//! These records are asked for by their time.
//!
//! A journal with power gaps reaches further back than its capacity. Unless the device names its oldest record, every
//! interval is asked for over the capacity and a stretch beyond the oldest record found, and then some of them over more
//! than a year before it.

use std::collections::BTreeSet;

use chrono::{Datelike, NaiveDateTime, TimeDelta, Timelike};

use crate::device::archive::checkpoint::{Checkpoint, EPOCH_SPAN};
use crate::device::archive::download::Scope;
use crate::device::archive::engine::{Continuity, Engine};
use crate::device::archive::fetcher::{Fetcher, retry};
use crate::device::archive::locator::{FoundRecord, Locator, RecordDecision};
use crate::device::archive::positions::{KnownPositions, Position, PositionState};
use crate::device::archive::read::Address;
use crate::device::archive::record::{Record, fingerprint, is_set, seconds, time_from};
use crate::device::{DeviceError, Result};
use crate::profile::{Absence, Archive, ArchiveKind, Id, Newest, Reading, Role, TimeBounds};

/// An oldest stamp that lies more than this number of capacities back is from a clock that was set wrongly.
const MAX_SPAN: i64 = 8;
/// A month with no record is asked for on all its days only this near to a record, or to the present.
const ANY_DAY_WITHIN: i64 = 6;

/// Tells how many intervals the search goes back beyond the oldest record found.
struct SearchDepth {
    every: i64,
    some: i64,
    /// Beyond `every`, one interval in this number is asked for.
    step: i64,
}

struct ArchiveByTime<'a> {
    archive: &'a Archive,
    kind: ArchiveKind,
    capacity: i64,
    /// The search starts at this calendar interval: that of the device's clock, or of its newest record.
    top: NaiveDateTime,
    /// No record can be due after this time.
    now: NaiveDateTime,
    /// This is the start of the oldest record's calendar interval, if the device names it.
    oldest: Option<NaiveDateTime>,
    /// The intervals may have been closed on these days and hours. The likeliest is first.
    closings: Vec<ClosingTime>,
    any_day: bool,
    /// Only the intervals that lie ahead of the clock are listed.
    only_ahead: bool,
}

#[derive(Clone, Copy, PartialEq, Eq)]
struct ClosingTime {
    day: u32,
    hour: u32,
}

pub fn download(engine: &mut Engine, bounds: &TimeBounds) -> Result<()> {
    let Some(mut by_time) = ArchiveByTime::read(engine, bounds)? else { return Ok(()) };
    let last = engine.writer.checkpoint.clock;
    let continuity = engine.continuity(&by_time)?;
    let has_no_serial = engine.session.device.identity.serial.is_none();
    if continuity == Continuity::Different || by_time.clock_was_set_back(engine) {
        let earliest = last.map_or(by_time.now, |last| last.device.min(by_time.now));
        let earliest = by_time.kind.start_of(earliest).map(seconds);
        // Nothing is stored for a meter with no serial number before it is known to be the same one.
        let rewritten = if has_no_serial { None } else { by_time.fetch_ahead_of_clock(engine)? };
        let checkpoint = &mut engine.writer.checkpoint;
        checkpoint.rewinds.extend(earliest.max(rewritten));
        checkpoint.rewinding = true;
        engine.ask_again_for_all();
    } else if continuity == Continuity::Unknown && has_no_serial {
        engine.known().recheck_all();
    } else if let Some(last) = last {
        // What was still to be written at the last download may have been written since.
        engine.known().forget_after(seconds(last.device));
        engine.known().forget_blanks_after(seconds(last.device - TimeDelta::hours(1)));
    }
    if continuity != Continuity::Same && has_no_serial {
        engine.writer.compare_with_stored(true)?;
    }
    // The clock is noted at once, so that a download which breaks off does not see the same change of it again.
    engine.note_clock();
    engine.fetch(&mut by_time)?;
    engine.conclude(&by_time);
    by_time.note_rewinds(engine);

    let unread = engine.writer.checkpoint.saved.as_ref().and_then(|saved| saved.unread);
    if let Some(unread) = unread.filter(|_| engine.wanted.scope == Scope::All) {
        let stored = engine.known().stored().count() as i64;
        engine.outcome.not_found = (i64::from(unread).min(by_time.capacity) - stored).max(0) as u64;
    }
    Ok(())
}

impl<'a> ArchiveByTime<'a> {
    /// Returns `None` if the device says that the archive is empty.
    fn read(engine: &mut Engine<'a, '_>, bounds: &TimeBounds) -> Result<Option<Self>> {
        let archive = engine.archive;
        let kind = archive.spec.kind;
        let profile = engine.session.device.profile.clone();
        let [day, hour] =
            [Role::ReportDay, Role::ReportHour].map(|role| profile.with_role(&role).map(|param| &param.id));
        let reported = [day, hour].into_iter().flatten().filter(|_| kind != ArchiveKind::Hourly);
        let ids: Vec<&Id> = bounds.oldest.iter().chain(&bounds.newest).chain(reported).collect();
        let snapshot = retry(|| {
            let snapshot = engine.session.read_ids(ids.iter().copied())?;
            let refused = ids.iter().find_map(|id| match snapshot.get(id) {
                Reading::Absent(Absence::Refused(code)) => Some(DeviceError::Refused { code: *code, words: None }),
                _ => None,
            });
            refused.map_or(Ok(snapshot), Err)
        })?;
        if bounds.newest.as_ref().is_some_and(|id| *snapshot.get(id) == Reading::Absent(Absence::NoData)) {
            return Ok(None);
        }
        let [oldest, newest] =
            [&bounds.oldest, &bounds.newest].map(|id| snapshot.get(id.as_ref()?).time().filter(is_set));
        let latest = newest.max(oldest).or(engine.now).ok_or(DeviceError::NoClock)?;

        let [day, hour] = [day, hour].map(|id| u32::try_from(snapshot.get(id?).code()?).ok());
        let stamped = [newest, oldest].into_iter().flatten().map(ClosingTime::of);
        let set = ClosingTime { day: day.unwrap_or(1), hour: hour.unwrap_or(0) };
        // The newest stamp has the right hour. Its day may be the last of a month that was too short for the report day.
        let likeliest = newest.map(|newest| ClosingTime { day: day.unwrap_or(newest.day()), hour: newest.hour() });
        let closings = match archive.spec.selector() {
            Some(_) => likeliest.into_iter().chain([set]).chain(stamped).collect(),
            None => vec![ClosingTime { day: 1, hour: 0 }],
        };
        Ok(Some(Self {
            archive,
            kind,
            capacity: engine.capacity()?,
            top: kind.start_of(latest).ok_or(DeviceError::Unsupported)?,
            now: engine.now.unwrap_or(latest),
            oldest: oldest.and_then(|oldest| kind.start_of(oldest.min(newest.unwrap_or(oldest)))),
            closings,
            any_day: bounds.any_day && kind == ArchiveKind::Monthly,
            only_ahead: false,
        }))
    }

    fn clock_was_set_back(&self, engine: &mut Engine) -> bool {
        let Some(now) = engine.now else { return false };
        let Some(last) = engine.writer.checkpoint.clock else {
            return engine.known().stored().any(|(position, _)| position > seconds(now));
        };
        let expected = last.expected_at(engine.session.line.clock().wall());
        let lost_an_interval = self.kind.shifted(now, 1).is_some_and(|next| next <= expected + TimeDelta::minutes(1));
        self.kind.start_of(now) < self.kind.start_of(last.device) || lost_an_interval
    }

    /// Records ahead of the clock were written before it was set back, so they are stored first.
    ///
    /// The newest of them and the time that the clock has lost give the position from which records were written again.
    fn fetch_ahead_of_clock(&mut self, engine: &mut Engine) -> Result<Option<Position>> {
        let Some(last) = engine.writer.checkpoint.clock else { return Ok(None) };
        let lost = last.expected_at(engine.session.line.clock().wall()) - self.now;
        engine.known().forget_blanks_after(seconds(last.device - TimeDelta::hours(1)));
        self.only_ahead = true;
        engine.fetch(self)?;
        self.only_ahead = false;

        let now = seconds(self.now);
        let newest = engine.known().stored().next().map(|(position, _)| position).filter(|position| *position > now);
        let half_interval = self.kind.shifted(self.top, 1).map_or(0, |next| (next - self.top).num_seconds() / 2);
        Ok(newest.map(|newest| (newest - lost.num_seconds() + half_interval).min(now)))
    }

    /// Records that lie ahead of the clock will be written again, and the new ones are to follow them.
    fn note_rewinds(&self, engine: &mut Engine) {
        let current = self.kind.start_of(self.now).map(seconds);
        let horizon = seconds(self.now) + engine.elapsed().as_secs() as i64;
        let ahead = engine.known().stored().next().is_some_and(|(position, _)| position > horizon);
        let rechecking = engine.known().awaits_recheck() && engine.outcome.older_remain;
        let checkpoint = &mut engine.writer.checkpoint;
        if ahead && (checkpoint.rewinding || checkpoint.rewinds.is_empty()) {
            checkpoint.rewinds.extend(current);
        }
        checkpoint.rewinding &= rechecking && !ahead;
    }

    fn search_depth(&self) -> SearchDepth {
        match self.kind {
            ArchiveKind::Hourly => SearchDepth { every: 7 * 24, some: 400 * 24, step: 24 },
            ArchiveKind::Daily => SearchDepth { every: 31, some: 400, step: 1 },
            _ => SearchDepth { every: 6, some: 24, step: 1 },
        }
    }

    /// Counts the intervals from this time to `top`.
    fn back_to(&self, time: NaiveDateTime) -> i64 {
        self.kind.start_of(time).and_then(|start| self.kind.steps_between(start, self.top)).unwrap_or(0)
    }

    /// Lists the intervals that may hold a record, each as the number of intervals back from `top`.
    fn intervals(&self, held: &BTreeSet<i64>) -> Vec<i64> {
        // After a clock was set back, the records go on beyond it. A month is never asked for before it is due.
        let mut first = 0;
        if self.kind != ArchiveKind::Monthly {
            first = -1;
            while held.contains(&first) && -first < self.capacity {
                first -= 1;
            }
        }
        if self.only_ahead {
            return (first..0).collect();
        }
        let span = self.oldest.map(|oldest| self.back_to(oldest));
        if let Some(span) = span.filter(|span| *span <= MAX_SPAN * self.capacity) {
            // Records that were written after the clock was set back may bear earlier times than the oldest one.
            let mut last = span + 1;
            while held.contains(&last) && last - span < self.capacity {
                last += 1;
            }
            return (first..=last).collect();
        }
        let search_depth = self.search_depth();
        let mut deepest = 0;
        let mut count = held.range(first..0).count() as i64;
        for &back in held.range(0..) {
            let full = count >= self.capacity;
            if back - deepest > if full { 1 } else { search_depth.some.max(self.capacity + 1) }
                || count >= 2 * self.capacity
            {
                break;
            }
            deepest = back;
            count += 1;
        }
        let mut intervals: Vec<i64> = if count >= self.capacity {
            (first..=deepest + 1).collect()
        } else {
            let every = (deepest + search_depth.every).max(self.capacity + 1);
            // The same hour of each day is chosen, so that a later download finds these asked for already.
            let chosen = |back: &i64| (back - i64::from(self.top.hour())) % search_depth.step == 0;
            (first..=every).chain((every + 1..=deepest + search_depth.some).filter(chosen)).collect()
        };
        let last = intervals.last().copied().unwrap_or(0);
        intervals.extend(span.into_iter().flat_map(|span| (span - self.capacity).max(last + 1)..=span));
        intervals
    }

    /// Lists the times to ask for in one interval, the latest first.
    fn times_in(&self, back: i64, held: &BTreeSet<i64>, known: &KnownPositions) -> Vec<Position> {
        let Some(start) = self.kind.shifted(self.top, -back).filter(|start| seconds(*start) > 0) else {
            return Vec::new();
        };
        if self.kind == ArchiveKind::Hourly {
            return vec![seconds(start)];
        }
        let stored_in = |start: Option<NaiveDateTime>| {
            let range = start.zip(start.and_then(|start| self.kind.shifted(start, 1)));
            let states = range.into_iter().flat_map(|(start, end)| known.within(seconds(start)..seconds(end)));
            states.filter(|(_, state)| matches!(state, PositionState::Stored(_))).map(|(position, _)| position)
        };
        let at = |closing: &ClosingTime| self.kind.report_time(start, closing.day, closing.hour).map(seconds);
        let neighbours =
            [1, -1].map(|step| stored_in(self.kind.shifted(start, step)).map(time_from).map(ClosingTime::of));
        let neighbours: Vec<ClosingTime> = neighbours.into_iter().flatten().collect();
        let own: BTreeSet<Position> = stored_in(Some(start)).collect();
        let mut times = own.clone();
        let all_asked = |times: &BTreeSet<Position>| {
            times.iter().all(|time| *time > seconds(self.now) || known.get(*time).is_some())
        };
        if own.is_empty() || self.any_day && !held.contains(&(back - 1)) {
            times.extend(self.closings.first().and_then(at));
        }
        if own.is_empty() && all_asked(&times) {
            times.extend(self.closings.iter().chain(&neighbours).filter_map(at));
        }
        if self.any_day {
            // A month in which the report day was changed may have been closed twice.
            times.extend(neighbours.iter().filter_map(at));
            let due = self.closings.first().and_then(at).is_some_and(|time| time <= seconds(self.now));
            let near = back <= ANY_DAY_WITHIN || held.range(back - ANY_DAY_WITHIN..=back + 1).next().is_some();
            if own.is_empty() && due && near && all_asked(&times) {
                times.extend((1..=31).filter_map(|day| at(&ClosingTime { day, hour: self.closings[0].hour })));
            }
            times.retain(|time| *time <= seconds(self.now) || own.contains(time));
        }
        times.into_iter().rev().collect()
    }

    /// A device that answers to any day of a month gives the same readings under each of them.
    fn repeats_a_neighbour(&self, position: Position, record: &Record, known: &KnownPositions) -> bool {
        let Some(start) = self.kind.start_of(time_from(position)) else { return false };
        let stored_between = |from: i64, to: i64| {
            let [from, to] = [from, to].map(|steps| self.kind.shifted(start, steps).map_or(position, seconds));
            known
                .within(from..to)
                .filter_map(|(other, _)| Some((other, known.mark(other).filter(|_| other != position)?)))
        };
        let under = |other: Position| self.archive.restamped(&record.bytes, time_from(other));
        stored_between(0, 1).next().is_some()
            && stored_between(-1, 2).any(|(other, mark)| fingerprint(&under(other)) == mark.fingerprint)
    }
}

impl ClosingTime {
    fn of(time: NaiveDateTime) -> Self {
        Self { day: time.day(), hour: time.hour() }
    }
}

impl Locator for ArchiveByTime<'_> {
    fn positions(&self, known: &KnownPositions) -> Vec<Position> {
        let held: BTreeSet<i64> = known.stored().map(|(position, _)| self.back_to(time_from(position))).collect();
        self.intervals(&held).into_iter().flat_map(|back| self.times_in(back, &held, known)).collect()
    }

    fn address(&self, position: Position) -> Address {
        Address::Time(time_from(position))
    }

    fn time_of(&self, position: Position) -> Option<NaiveDateTime> {
        Some(time_from(position))
    }

    fn decide(&self, position: Position, record: &Record, known: &KnownPositions, _: &Fetcher) -> RecordDecision {
        let asked = time_from(position);
        let start = self.kind.start_of(asked).unwrap_or(asked);
        let end = self.kind.shifted(start, 1).unwrap_or(asked);
        let belongs = |stamp: NaiveDateTime| match self.archive.covered(stamp) {
            _ if self.archive.spec.selector().is_some() => (start..end).contains(&stamp),
            Some(covered) => covered.start < end && start < covered.end,
            None => (start..=end).contains(&stamp),
        };
        let running = self.archive.spec.newest == Newest::Unfinished && (start..end).contains(&self.now);
        let repeated =
            self.any_day && self.archive.spec.added_bytes() > 0 && self.repeats_a_neighbour(position, record, known);
        if record.time.is_some_and(belongs) && !running && !repeated {
            RecordDecision::Keep
        } else {
            RecordDecision::Foreign
        }
    }

    /// Records follow each other in time, except that those written after the clock was set back follow all the earlier.
    fn order(&self, found: &FoundRecord, checkpoint: &mut Checkpoint) -> i64 {
        if let Some(order) = found.stored_order {
            return order;
        }
        if let Some(rewind) = checkpoint.rewinds.last_mut().filter(|_| checkpoint.rewinding && found.rechecked) {
            *rewind = found.position.min(*rewind);
        }
        let generation =
            checkpoint.rewinds.iter().rposition(|rewind| *rewind <= found.position).map_or(0, |index| index + 1);
        generation as i64 * EPOCH_SPAN + found.record.time.map_or(found.position, seconds)
    }
}
