//! The engine asks for the positions that are due, newest first, until each has given a record or has been asked twice.

use std::collections::{BTreeSet, HashMap};
use std::time::Duration;

use chrono::NaiveDateTime;

use super::checkpoint::{ClockReading, RingState};
use super::download::{Download, Downloaded, FailedPosition, Scope};
use super::fetcher::{Content, Fetcher};
use super::locator::{ArchiveChange, Locator, RecordDecision};
use super::positions::{KnownPositions, Position, PositionState, StoredMark};
use super::read::{Address, Reader};
use super::record::{Record, time_from};
use super::writer::ArchiveWriter;
use crate::device::{DeviceError, Failure, Result, Session};
use crate::profile::{Archive, ArchiveKind, Role};

/// This number of positions is read together. They are read oldest first if a reply or the selector runs forward.
const CHUNK: usize = 64;
const SHORT_CHUNK: usize = 16;
/// At most this number of stored records is read again, to check that the archive is still the same.
const REFERENCE_RECORDS: usize = 3;
/// The search for the newest record gives up after this number of positions.
const NEWEST_WITHIN: usize = 24;
/// A device that writes faster than it can be read must not keep a download going for ever.
const MAX_CHANGES: u32 = 32;

pub(super) struct Engine<'a, 's> {
    pub session: &'a mut Session<'s>,
    pub archive: &'a Archive,
    pub fetcher: Fetcher<'a>,
    pub writer: ArchiveWriter<'a>,
    pub wanted: Download,
    /// The device's clock showed this time when the download began.
    pub now: Option<NaiveDateTime>,
    pub outcome: Downloaded,
    /// The ring of this file is being read.
    file: Option<u16>,
    asked: HashMap<Position, AskedPosition>,
    changes: u32,
    started: Duration,
}

/// Holds the result of asking for a position in this download.
#[derive(Default)]
struct AskedPosition {
    /// It gave no record, and is to be asked for once more.
    again: bool,
    /// It was blank at a time when the device gave a known record.
    confirmed: bool,
    failure: Option<Failure>,
}

/// Tells whether the newest stored records are still at their positions in the device.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Continuity {
    Same,
    Different,
    /// None of them is stored, or none could be read.
    Unknown,
}

impl<'a, 's> Engine<'a, 's> {
    pub fn new(
        session: &'a mut Session<'s>,
        archive: &'a Archive,
        reader: Reader,
        writer: ArchiveWriter<'a>,
        wanted: Download,
    ) -> Self {
        Self {
            fetcher: Fetcher::new(session, archive, reader),
            started: session.line.clock().now(),
            session,
            archive,
            writer,
            wanted,
            now: None,
            outcome: Downloaded::default(),
            file: None,
            asked: HashMap::new(),
            changes: 0,
        }
    }

    pub fn elapsed(&self) -> Duration {
        self.session.line.clock().now().saturating_sub(self.started)
    }

    /// Keeps the device's clock for the next download.
    pub fn note_clock(&mut self) {
        let computer = self.session.line.clock().wall() - self.elapsed();
        self.writer.checkpoint.clock = self.now.map(|device| ClockReading { device, computer });
    }

    /// Returns the number of records that the device keeps.
    pub fn capacity(&mut self) -> Result<i64> {
        let spec = &self.archive.spec;
        let capacity = match &spec.capacity_from {
            None => Some(spec.capacity.into()),
            Some(id) => match self.session.device.profile.facts.get(id) {
                Some(fact) => Some(*fact),
                None => self.session.read_one(id)?.code(),
            },
        };
        capacity.filter(|capacity| (1..=u16::MAX.into()).contains(capacity)).ok_or(DeviceError::Unsupported)
    }

    pub fn was_asked(&self, position: Position) -> bool {
        self.asked.contains_key(&position)
    }

    pub fn turn_to_file(&mut self, file: u16, reader: Reader) {
        self.file = Some(file);
        self.fetcher = Fetcher::new(self.session, self.archive, reader);
        self.asked.clear();
    }

    pub fn ring(&mut self) -> &mut RingState {
        self.writer.checkpoint.ring(self.file)
    }

    pub fn known(&mut self) -> &mut KnownPositions {
        &mut self.ring().known
    }

    pub fn record(&self, address: Address, bytes: Vec<u8>) -> Record {
        Record::read_at(self.archive, &self.session.device.profile.facts, address, bytes)
    }

    /// Forgets every position, so that all that the device holds is asked for and placed after what is stored.
    pub fn start_again(&mut self) -> Result<()> {
        self.asked.clear();
        self.fetcher.clear_cache();
        self.writer.start_again(self.session.device.identity.serial.is_none())
    }

    /// Reads the newest stored records again.
    pub fn continuity(&mut self, locator: &dyn Locator) -> Result<Continuity> {
        let listed: BTreeSet<Position> = locator.positions(self.known()).into_iter().collect();
        let has_no_serial = self.session.device.identity.serial.is_none();
        let mut references: Vec<_> = self.known().stored().filter(|(position, _)| listed.contains(position)).collect();
        // With no serial number, the record must also identify the meter. A record of zeros cannot do that.
        let nonzero = references.iter().find(|(_, mark)| !mark.idle).filter(|_| has_no_serial).copied();
        references.truncate(REFERENCE_RECORDS);
        let newest = self.compare(locator, &references)?;
        match nonzero {
            Some(reference) if newest == Continuity::Same && references[0].1.idle => {
                self.compare(locator, &[reference])
            }
            _ => Ok(newest),
        }
    }

    fn compare(&mut self, locator: &dyn Locator, references: &[(Position, StoredMark)]) -> Result<Continuity> {
        for (position, mark) in references {
            let address = locator.address(*position);
            let mut differences = 0;
            for _ in 0..2 {
                let Content::Record(bytes) = self.fetcher.read_fresh(self.session, address)? else { continue };
                if self.record(address, bytes).fingerprint() == mark.fingerprint {
                    return Ok(Continuity::Same);
                }
                differences += 1;
            }
            if differences > 0 {
                return Ok(Continuity::Different);
            }
        }
        Ok(Continuity::Unknown)
    }

    /// Asks for all that is due in the wanted scope.
    pub fn fetch(&mut self, locator: &mut dyn Locator) -> Result<()> {
        if std::mem::take(&mut self.wanted.refetch) {
            self.known().recheck_all();
        }
        let listed = locator.positions(self.known());
        let deferred = self.known().deferred(&listed);
        let mut refreshed = true;
        loop {
            self.ring().head = locator.head();
            let scope = self.in_scope(locator);
            let due: Vec<Position> =
                scope.iter().copied().filter(|at| self.is_due(*at) && !deferred.contains(at)).collect();
            let again: Vec<Position> =
                scope.iter().copied().filter(|at| self.asked.get(at).is_some_and(|asked| asked.again)).collect();
            self.fetcher.total = self.fetcher.done + (due.len() + again.len()) as u64;
            let next = if due.is_empty() { &again } else { &due };
            if !next.is_empty() {
                let mut length = self.chunk_length(locator, next[0]).min(next.len());
                if locator.time_of(next[0]).is_some() {
                    // What the newer positions give decides how far back the older ones are needed.
                    let adjoining = scope.iter().skip_while(|at| **at != next[0]).zip(next);
                    length = length.min(adjoining.take_while(|(listed, due)| listed == due).count());
                }
                refreshed = self.ask(locator, &next[..length])?;
            } else if refreshed || self.refresh(locator)? == ArchiveChange::None {
                return Ok(());
            } else {
                refreshed = true;
            }
        }
    }

    /// Makes the postponed positions due again.
    pub fn resume_postponed(&mut self) {
        let known = &self.writer.checkpoint.ring(self.file).known;
        self.asked.retain(|position, _| known.get(*position).is_some_and(|state| state != PositionState::Recheck));
    }

    pub fn has_unasked(&mut self, locator: &dyn Locator) -> bool {
        locator.positions(self.known()).into_iter().any(|position| {
            !self.asked.contains_key(&position)
                && matches!(self.known().get(position), None | Some(PositionState::Recheck))
        })
    }

    /// Closes the positions that are confirmed as empty, and adds the missing records to the outcome.
    pub fn conclude(&mut self, locator: &dyn Locator) {
        self.outcome.older_remain |= self.has_unasked(locator);
        let known = &mut self.writer.checkpoint.ring(self.file).known;
        let listed = locator.positions(known);
        known.close_long_runs(&listed, |position| self.asked.get(&position).is_some_and(|asked| asked.confirmed));
        if let Some(oldest) = listed.last() {
            // The slot of the unfinished record lies one position further back.
            known.forget_before(oldest - 1);
        }
        let oldest_stored = listed.iter().rposition(|position| known.mark(*position).is_some()).unwrap_or(0);
        for (index, &position) in listed.iter().enumerate().rev() {
            let in_ring = locator.time_of(position).is_none();
            match known.get(position) {
                Some(PositionState::Damaged(_)) => self.outcome.damaged += 1,
                Some(PositionState::Blank(_) | PositionState::Empty) if in_ring && index < oldest_stored => {
                    self.outcome.blank += 1;
                }
                _ => {}
            }
            if let Some(failure) = self.asked.get(&position).and_then(|asked| asked.failure) {
                self.outcome.failed.push(FailedPosition {
                    file: self.file,
                    address: locator.address(position),
                    failure,
                });
            }
        }
        let full = listed.last().is_some_and(|oldest| known.mark(*oldest).is_some());
        let newest = listed.iter().find_map(|position| known.mark(*position)?.time).map(time_from);
        let lag = newest.zip(self.now).and_then(|(newest, now)| self.archive.steps_between(newest, now));
        self.outcome.stopped_at = newest.filter(|_| lag > Some(2));

        // Lost intervals and numbered events show as gaps. Lost events with no numbers do not, so the loss is stored.
        let gapless = self.archive.spec.kind == ArchiveKind::Events && self.archive.field(&Role::Number).is_none();
        if let Some(oldest) = listed.last().filter(|_| gapless && full && self.writer.no_stored_record_remains()) {
            self.outcome.overwritten = true;
            self.writer.checkpoint.losses.push(self.writer.checkpoint.order_in_ring(*oldest));
        }
    }

    /// Lists the positions from the newest back to the end of the wanted scope.
    fn in_scope(&mut self, locator: &dyn Locator) -> Vec<Position> {
        let scope = if self.writer.is_unproven() { Scope::All } else { self.wanted.scope };
        let margin = margin(self.archive.spec.kind);
        let known = self.known();
        let mut listed = locator.positions(known);
        let mut older = 0;
        let last = listed.iter().enumerate().position(|(index, &position)| {
            let stamp = known.mark(position).and_then(|mark| mark.time).map(time_from);
            match (scope, locator.time_of(position)) {
                (Scope::All, _) => false,
                (Scope::Newest, _) => known.mark(position).is_some() || index >= NEWEST_WITHIN,
                // Positions by time need no margin, only the record before the period. They are asked for one by one.
                (Scope::Since(from), Some(time)) => {
                    older += usize::from(time < from);
                    time < from
                        && (stamp.is_some_and(|stamp| stamp < from) || known.get(position).is_none() || older >= margin)
                }
                // Before a clock was set back, the ring may hold the period's times again.
                (Scope::Since(from), None) => {
                    older = match stamp {
                        Some(stamp) if stamp >= from => 0,
                        Some(_) => older + 1,
                        None => older,
                    };
                    older >= margin
                }
            }
        });
        listed.truncate(last.map_or(usize::MAX, |last| last + 1));
        listed
    }

    /// Makes every position due, also those that this download has asked for.
    pub fn ask_again_for_all(&mut self) {
        self.asked.clear();
        self.known().recheck_all();
    }

    fn is_due(&mut self, position: Position) -> bool {
        match self.known().get(position) {
            _ if self.asked.contains_key(&position) => false,
            Some(PositionState::Stored(mark)) => mark.may_change,
            Some(PositionState::Empty) => false,
            _ => true,
        }
    }

    fn chunk_length(&self, locator: &dyn Locator, first: Position) -> usize {
        let batch = self.fetcher.batch();
        match self.wanted.scope {
            Scope::Newest => batch,
            Scope::Since(_) if locator.time_of(first).is_none() => SHORT_CHUNK.next_multiple_of(batch),
            _ if locator.needs_refresh(first) => SHORT_CHUNK.next_multiple_of(batch),
            _ => CHUNK.next_multiple_of(batch),
        }
    }

    /// Reads a chunk, given newest first. Returns whether the locator was refreshed afterwards.
    fn ask(&mut self, locator: &mut dyn Locator, chunk: &[Position]) -> Result<bool> {
        let mut chunk = chunk.to_vec();
        if self.fetcher.batch() > 1 || self.archive.spec.selector().is_some_and(|selector| selector.advances) {
            chunk.reverse();
        }
        let addresses: Vec<Address> = chunk.iter().map(|position| locator.address(*position)).collect();
        let mut contents = Vec::new();
        let read = self.fetcher.read(self.session, &addresses, &mut contents);
        let needs_refresh = chunk.iter().any(|position| locator.needs_refresh(*position));
        let mut found: Vec<(Position, Content)> = chunk.into_iter().zip(contents).collect();
        if needs_refresh {
            read.clone()?;
            match self.refresh(locator)? {
                ArchiveChange::None => {}
                ArchiveChange::Grew => {
                    let oldest = locator.positions(self.known()).pop();
                    found.retain(|(position, _)| oldest.is_some_and(|oldest| *position >= oldest));
                }
                ArchiveChange::Shifted => found.clear(),
            }
        }
        let mut repeated_blanks = Vec::new();
        found.sort_by_key(|(position, _)| std::cmp::Reverse(*position));
        for (position, content) in found {
            let asked_before = self.asked.contains_key(&position)
                || matches!(self.known().get(position), Some(PositionState::Blank(_)));
            self.note(locator, position, content)?;
            if asked_before && matches!(self.known().get(position), Some(PositionState::Blank(_))) {
                repeated_blanks.push(position);
            }
        }
        read?;
        if repeated_blanks.len() > 2 && self.fetcher.device_gives_records(self.session)? {
            for position in repeated_blanks {
                self.asked.entry(position).or_default().confirmed = true;
            }
        }
        self.writer.save_if_due(self.session.line.clock().now())?;
        Ok(needs_refresh)
    }

    fn refresh(&mut self, locator: &mut dyn Locator) -> Result<ArchiveChange> {
        let known = &self.writer.checkpoint.ring(self.file).known;
        let change = locator.refresh(self.session, &mut self.fetcher, known)?;
        if change == ArchiveChange::None {
            return Ok(change);
        }
        self.fetcher.clear_cache();
        self.ring().head = locator.head();
        self.changes += 1;
        if self.changes > MAX_CHANGES { Err(DeviceError::ArchiveChanging) } else { Ok(change) }
    }

    /// Stores the record that a position gave, or updates its state.
    pub fn note(&mut self, locator: &dyn Locator, position: Position, content: Content) -> Result<()> {
        let first_try = !self.asked.contains_key(&position);
        let before = self.known().get(position);
        let content = match content {
            Content::Record(bytes) => {
                if self.take_record(locator, position, bytes)? {
                    self.asked.insert(position, AskedPosition::default());
                    return Ok(());
                }
                Content::Blank
            }
            other => other,
        };
        let downloads = |count: u16| count.saturating_add(first_try.into());
        let state = match (&content, before) {
            // An unfinished event stays stored, even if this reading of it failed.
            (_, Some(stored @ PositionState::Stored(_))) => stored,
            (Content::Damaged, Some(PositionState::Damaged(count))) => PositionState::Damaged(downloads(count)),
            (Content::Damaged, _) => PositionState::Damaged(1),
            (Content::Failed(_), _) => PositionState::Failed,
            (_, Some(PositionState::Blank(count))) => PositionState::Blank(downloads(count)),
            _ => PositionState::Blank(1),
        };
        self.known().set(position, state);
        let as_before = matches!(state, PositionState::Blank(2..) | PositionState::Damaged(2..));
        let failure = if let Content::Failed(failure) = content { Some(failure) } else { None };
        // After one failure and one blank, the device has said "no record" only once, so it is asked again.
        let unsettled = failure.is_none() && before == Some(PositionState::Failed) && !first_try;
        self.asked
            .insert(position, AskedPosition { again: first_try && !as_before || unsettled, confirmed: false, failure });
        Ok(())
    }

    /// Returns false if the record is not this position's.
    fn take_record(&mut self, locator: &dyn Locator, position: Position, bytes: Vec<u8>) -> Result<bool> {
        let record = self.record(locator.address(position), bytes);
        let known = &mut self.writer.checkpoint.ring(self.file).known;
        let before = known.get(position);
        let decision = locator.decide(position, &record, known, &self.fetcher);
        if decision == RecordDecision::Foreign {
            return Ok(false);
        }
        if matches!(before, Some(PositionState::Blank(_))) {
            known.reopen_beside(position);
        }
        if decision == RecordDecision::Postpone {
            known.set(position, PositionState::Recheck);
            return Ok(true);
        }
        known.set(position, PositionState::Stored(StoredMark::of(self.archive, &record)));
        if decision == RecordDecision::Keep {
            self.outcome.unchecked += u64::from(self.fetcher.reader.cuts_records());
            self.writer.add(self.archive, locator, position, record, before == Some(PositionState::Recheck))?;
        }
        Ok(true)
    }
}

/// After this number of older records in a row, the search for records of the wanted period ends.
fn margin(kind: ArchiveKind) -> usize {
    match kind {
        ArchiveKind::Hourly | ArchiveKind::Variable => 80,
        ArchiveKind::Events => 16,
        ArchiveKind::Daily => 8,
        ArchiveKind::Monthly => 3,
    }
}
