//! This ring has no pointer. A record is new if its slot has changed; its time does not decide that.
//!
//! The newest slot is at first only guessed, which sets the order of asking. Once every slot has been read it is derived
//! from all the times, and later downloads go on from it. Whenever the newest record does not fit the device's clock,
//! the whole ring is read again.

use std::collections::HashMap;

use chrono::NaiveDateTime;

use super::newest_slot::newest_slot;
use crate::device::Result;
use crate::device::archive::checkpoint::HeadCertainty;
use crate::device::archive::download::{FailedPosition, Scope};
use crate::device::archive::engine::{Continuity, Engine};
use crate::device::archive::fetcher::{Content, Fetcher};
use crate::device::archive::locator::{Locator, RecordDecision};
use crate::device::archive::positions::{KnownPositions, Position, PositionState};
use crate::device::archive::read::Address;
use crate::device::archive::record::{Record, seconds, time_from};
use crate::profile::{Archive, Newest};

/// The new records end where this number of slots in a row, and at least two replies, hold nothing new.
const LOOK_AHEAD: i64 = 8;
/// A ring that takes at most this number of requests is read whole every time.
const SMALL_RING: i64 = 16;
/// The search for new records stays this number of slots short of a lap, where the stored ones still lie.
const KEPT_SLOTS: i64 = 3;
/// The newest record may be this number of intervals behind the clock, since its stamp may be its interval's start.
const USUAL_LAG: std::ops::RangeInclusive<i64> = 0..=2;

struct ScannedRing<'a> {
    archive: &'a Archive,
    capacity: i64,
    head: Position,
    now: Option<NaiveDateTime>,
    /// This number of slots after the head, 0 or 1, holds an unfinished record.
    unfinished: i64,
    /// The head is known well enough to say which record is the unfinished one.
    trusted: bool,
    /// Slots that the head has passed and that still hold their old records were skipped by the device.
    skips: bool,
    /// The slots gave these contents during the search for the head.
    seen: HashMap<Address, Content>,
}

/// The times of other records are compared with this one.
#[derive(Clone, Copy)]
struct DatedPosition {
    position: Position,
    time: NaiveDateTime,
}

pub fn download(engine: &mut Engine) -> Result<()> {
    let mut ring = ScannedRing {
        archive: engine.archive,
        capacity: engine.capacity()?,
        head: engine.ring().head.unwrap_or(-1),
        unfinished: i64::from(engine.archive.spec.newest == Newest::Unfinished),
        now: engine.now,
        trusted: false,
        skips: false,
        seen: HashMap::new(),
    };

    let was_empty = engine.known().stored().next().is_none() && engine.known().count() as i64 >= ring.capacity - 1;
    let resumed = engine.ring().head.is_some() && (was_empty || engine.continuity(&ring)? == Continuity::Same);
    if resumed {
        let expected = ring.expected_records(engine);
        ring.advance_head(engine, expected, false)?;
    } else {
        if engine.ring().head.is_some() {
            engine.start_again()?;
        }
        ring.guess_head(engine)?;
    }
    ring.fetch(engine)?;

    if engine.wanted.scope != Scope::Newest && !ring.fits_the_clock(engine) {
        // The wanted period may lie anywhere in a ring whose newest record has not been found.
        engine.wanted.scope = Scope::All;
        if resumed {
            ring.advance_head(engine, 0, true)?;
        }
        ring.fetch(engine)?;
    }
    if engine.writer.checkpoint.certainty == HeadCertainty::Guessed && !engine.has_unasked(&ring) {
        ring.derive_head(engine)?;
    }
    ring.trusted = true;
    engine.resume_postponed();
    ring.fetch(engine)?;
    engine.conclude(&ring);
    if !engine.outcome.older_remain {
        engine.writer.checkpoint.usual_lag = ring.lag(engine);
    }
    ring.report_failures_ahead(engine);
    Ok(())
}

impl ScannedRing<'_> {
    fn fetch(&mut self, engine: &mut Engine) -> Result<()> {
        if self.unfinished > 0 {
            // A record is final only if it was read after the next one had begun.
            engine.fetcher.clear_cache();
        }
        self.trusted |= engine.writer.checkpoint.certainty != HeadCertainty::Guessed;
        engine.fetch(self)
    }

    /// Returns the record in a position's slot. A slot with no record is asked for twice.
    fn record_at(&mut self, engine: &mut Engine, position: Position) -> Result<Option<Record>> {
        self.read_slot(engine, position, 2)
    }

    /// Reads the slot together with its neighbours, unless it has been read already.
    fn read_slot(&mut self, engine: &mut Engine, position: Position, tries: u8) -> Result<Option<Record>> {
        let address = self.address(position);
        if !self.seen.contains_key(&address) {
            let batch = engine.fetcher.batch() as i64;
            let first = position.rem_euclid(self.capacity) / batch * batch;
            let mut block: Vec<Address> =
                (first..self.capacity.min(first + batch)).map(|slot| self.address(slot)).collect();
            for _ in 0..tries {
                let mut contents = Vec::new();
                engine.fetcher.read(engine.session, &block, &mut contents)?;
                self.seen.extend(block.iter().copied().zip(contents));
                block.retain(|address| !matches!(self.seen.get(address), Some(Content::Record(_))));
            }
        }
        Ok(match self.seen.get(&address) {
            Some(Content::Record(bytes)) => Some(engine.record(address, bytes.clone())),
            _ => None,
        })
    }

    /// A ring fills from slot 0, so the newest record is likely the last that is not older than slot 0's.
    fn guess_head(&mut self, engine: &mut Engine) -> Result<()> {
        let mut newer = -1;
        if let Some(first) = self.record_at(engine, 0)? {
            let mut older = self.capacity;
            newer = 0;
            while older - newer > 1 {
                let middle = newer + (older - newer) / 2;
                if self.read_slot(engine, middle, 1)?.is_some_and(|record| record.time >= first.time) {
                    newer = middle;
                } else {
                    older = middle;
                }
            }
            // One reading is enough for a guess. The search that follows asks again, and so it passes a stray blank.
            self.seen.retain(|_, content| matches!(content, Content::Record(_)));
        }
        let dated = self.dated(engine, newer)?;
        self.head = self.scan_forward(engine, newer, dated, newer + self.capacity, false)? - self.unfinished;
        Ok(())
    }

    fn dated(&mut self, engine: &mut Engine, position: Position) -> Result<Option<DatedPosition>> {
        Ok(self
            .record_at(engine, position)?
            .and_then(|record| record.time)
            .map(|time| DatedPosition { position, time }))
    }

    /// Estimates from the clock how many records have been written since the last download.
    fn expected_records(&self, engine: &mut Engine) -> i64 {
        let newest = engine.known().stored().find_map(|(_, mark)| mark.time).map(time_from);
        let then = engine.writer.checkpoint.clock.map(|clock| clock.device).or(newest);
        let now = engine.now.unwrap_or_else(|| engine.session.line.clock().wall());
        let steps = then.and_then(|then| self.archive.spec.kind.steps_between(then, now));
        steps.unwrap_or(0).min(self.capacity - 1 - KEPT_SLOTS).max(0)
    }

    /// Moves the head to the last slot that has changed. Blank slots among the `expected` ones do not end the search.
    fn advance_head(&mut self, engine: &mut Engine, expected: i64, whole: bool) -> Result<()> {
        let start = self.head;
        let reference = engine.known().stored().next();
        let dated =
            reference.and_then(|(position, mark)| Some(DatedPosition { position, time: time_from(mark.time?) }));
        let mut newest = start;
        for position in (start + 1..=start + expected).rev() {
            if self.is_new(engine, position, dated, position == start + 1)? == Some(true) {
                newest = position;
                break;
            }
        }
        let end = reference.map_or(start + 1, |(position, _)| position) + self.capacity;
        self.head = start.max(self.scan_forward(engine, newest, dated, end, whole)? - self.unfinished);
        if self.head > start {
            let replaced = engine.known().get(start + 1 + self.unfinished - self.capacity);
            let was_certain = matches!(replaced, Some(PositionState::Stored(_) | PositionState::Empty));
            if was_certain && self.is_new(engine, start + 1 + self.unfinished, None, false)? == Some(true) {
                engine.writer.checkpoint.certainty = HeadCertainty::Seen;
            }
            self.skips = engine.writer.checkpoint.certainty == HeadCertainty::Seen || !whole;
        }
        Ok(())
    }

    /// Goes forward from a position until nothing new follows, and returns the last position that is new.
    fn scan_forward(
        &mut self,
        engine: &mut Engine,
        from: Position,
        mut dated: Option<DatedPosition>,
        end: Position,
        whole: bool,
    ) -> Result<Position> {
        let mut newest = from;
        let mut unchanged = 0;
        for position in from + 1..end {
            let batch = engine.fetcher.batch() as i64;
            let small = self.capacity <= SMALL_RING * batch
                && engine.wanted.scope != Scope::Newest
                && engine.ring().head.is_some();
            if unchanged >= LOOK_AHEAD.max(2 * batch) && !whole && !small {
                break;
            }
            match self.is_new(engine, position, dated, position == newest + 1)? {
                Some(true) => {
                    newest = position;
                    unchanged = 0;
                    dated = self.dated(engine, position)?.or(dated);
                }
                Some(false) => unchanged += 1,
                // A slot that could not be read may hide a record. A first download reads them all anyway.
                None => unchanged += i64::from(engine.ring().head.is_none()),
            }
        }
        Ok(newest)
    }

    /// Tells whether the position's slot has been written since the last lap. `newest` is the newest record so far. If
    /// `adjoins` is set, that record is in the previous slot.
    fn is_new(
        &mut self,
        engine: &mut Engine,
        position: Position,
        newest: Option<DatedPosition>,
        adjoins: bool,
    ) -> Result<Option<bool>> {
        let Some(record) = self.record_at(engine, position)? else {
            return Ok((self.seen.get(&self.address(position)) == Some(&Content::Blank)).then_some(false));
        };
        let times = newest.map(|newest| newest.time).zip(record.time);
        let distance = newest.map_or(0, |newest| position - newest.position);
        let steps = times.and_then(|(newest, time)| self.archive.steps_between(newest, time));
        Ok(Some(match engine.known().get(position - self.capacity) {
            // The last download may have stored a record that was written while it ran as the oldest one.
            Some(PositionState::Stored(mark)) if mark.fingerprint == record.fingerprint() => {
                adjoins && steps == Some(1)
            }
            Some(PositionState::Stored(_) | PositionState::Empty) => true,
            // The old content of the slot is not known, so the time decides: an old record is a whole ring behind a new
            // one.
            _ => match steps {
                Some(steps) => steps > distance - self.capacity / 2,
                None => times.is_none_or(|(newest, time)| time >= newest),
            },
        }))
    }

    /// Counts the intervals from the newest stored record to the device's clock.
    fn lag(&self, engine: &mut Engine) -> Option<i64> {
        let newest = engine.known().stored().find_map(|(_, mark)| mark.time)?;
        self.archive.steps_between(time_from(newest), engine.now?)
    }

    fn fits_the_clock(&self, engine: &mut Engine) -> bool {
        let kind = self.archive.spec.kind;
        let Some(now) = engine.now.filter(|now| kind.start_of(*now).is_some()) else { return true };
        let last = engine.writer.checkpoint.clock;
        let same_interval = last.is_some_and(|last| kind.start_of(last.device) == kind.start_of(now));
        match self.lag(engine) {
            Some(lag) => USUAL_LAG.contains(&lag) || engine.writer.checkpoint.usual_lag == Some(lag),
            None => same_interval,
        }
    }

    /// Finds the newest slot from the times of all of them. The head moves only forward, even if by nearly a lap.
    fn derive_head(&mut self, engine: &mut Engine) -> Result<()> {
        let mut times = vec![None; self.capacity as usize];
        self.seen.clear();
        for position in self.head + self.unfinished - self.capacity + 1..=self.head + self.unfinished {
            let time = match engine.known().get(position) {
                Some(PositionState::Stored(mark)) => mark.time,
                // The unfinished record and the postponed ones are not among the stored.
                None | Some(PositionState::Recheck) => {
                    self.record_at(engine, position)?.and_then(|record| record.time).map(seconds)
                }
                Some(_) => None,
            };
            times[position.rem_euclid(self.capacity) as usize] = time;
        }
        let now = engine.now.map(|now| seconds(now) + engine.elapsed().as_secs() as i64);
        if let Some(slot) = newest_slot(&times, now, self.archive.spec.kind) {
            self.head += (slot as i64 - self.unfinished - self.head).rem_euclid(self.capacity);
            self.skips = false;
        }
        engine.writer.checkpoint.certainty = HeadCertainty::Derived;
        Ok(())
    }

    /// A slot after the head that could not be read may hold a newer record.
    fn report_failures_ahead(&self, engine: &mut Engine) {
        for position in self.head + 1..self.head + self.capacity {
            let address = self.address(position);
            let settled = engine.was_asked(position - self.capacity);
            if let (Some(Content::Failed(failure)), false) = (self.seen.get(&address), settled) {
                engine.outcome.failed.push(FailedPosition { file: None, address, failure: *failure });
            }
        }
    }
}

impl Locator for ScannedRing<'_> {
    fn positions(&self, _: &KnownPositions) -> Vec<Position> {
        (self.head + self.unfinished - self.capacity + 1..=self.head).rev().collect()
    }

    fn address(&self, position: Position) -> Address {
        Address::Slot(position.rem_euclid(self.capacity) as u32)
    }

    fn slots(&self) -> Option<i64> {
        Some(self.capacity)
    }

    fn decide(&self, position: Position, record: &Record, known: &KnownPositions, fetcher: &Fetcher) -> RecordDecision {
        let last_lap = known.mark(position - self.capacity);
        if self.skips && last_lap.is_some_and(|mark| mark.fingerprint == record.fingerprint()) {
            let newest = known.stored().find_map(|(_, mark)| mark.time);
            let steps =
                newest.zip(record.time).and_then(|(newest, time)| self.archive.steps_between(time_from(newest), time));
            if steps.is_some_and(|steps| steps < -self.capacity / 2) {
                return RecordDecision::LeftOver;
            }
        }
        // The device may have begun a new record in one of the oldest slots since the head was found.
        let lag = record.time.zip(self.now).and_then(|(time, now)| self.archive.steps_between(time, now));
        let may_be_new = position < self.head - self.capacity / 2 && lag.is_some_and(|lag| (-3..=1).contains(&lag));
        if self.unfinished == 0 || self.trusted && !may_be_new || position == self.head {
            return RecordDecision::Keep;
        }
        // A record is known to be finished if the next one follows it in step.
        let cached = fetcher.cached(self.address(position + 1));
        let next = cached.and_then(|bytes| Record::timed(self.archive, bytes.to_vec()).time);
        let next = next.or(known.mark(position + 1).and_then(|mark| mark.time).map(time_from));
        let steps = record.time.zip(next).and_then(|(time, next)| self.archive.steps_between(time, next));
        if matches!(steps, Some(0..=2)) && next > record.time { RecordDecision::Keep } else { RecordDecision::Postpone }
    }

    fn head(&self) -> Option<Position> {
        Some(self.head)
    }
}
