//! Downloading a ring of function 65 by index: all of it once, and afterwards from where the newest record was.

use std::collections::{BTreeMap, BTreeSet};

use super::arrays::{Reader, Start};
use super::by_time::{self, device_time, longest_period};
use super::content::{Content, Replies, is_open};
use super::models::Model;
use super::slots::{Seen, Slots};
use crate::device::{DeviceError, Download, Progress, Record, Result, Session};
use crate::profile::{Archive, ArchiveKind};

/// So many slots in a row with nothing new end the new records; one may be a hole.
const LOOK_AHEAD: usize = 2;
/// Where each slot costs a request, so many empty ones in a row end a ring that has not wrapped.
const EMPTY_RUN: usize = 8;
/// One download looks at so many more places that may be the ring's end, and at so many old holes in vain.
const OTHER_ENDS: usize = 1;
const HOLES: usize = 2;
/// The bookmark is large, so it is not stored with every single record.
const BATCH: usize = 16;

struct Walk<'a, 's, 'd> {
    session: &'a mut Session<'s>,
    download: &'a mut Download<'d>,
    archive: &'a Archive,
    reader: Reader,
    replies: Replies,
    slots: Slots,
    /// Any record may turn out to be the unfinished one, until the newest is known.
    holding_back: bool,
    held_back: BTreeMap<usize, Record>,
    ready: Vec<Record>,
    /// The slots that this download has read.
    fresh: BTreeSet<usize>,
}

pub fn download(session: &mut Session, archive: &Archive, download: &mut Download) -> Result<()> {
    let (model, capacity) = (Model::of(&session.device.profile), usize::from(archive.spec.capacity));
    if capacity == 0 || archive.spec.size == 0 {
        return Err(DeviceError::Unsupported);
    }
    let mut slots =
        Some(download.bookmark::<Slots>()).filter(|slots| slots.fits(capacity)).unwrap_or(Slots::unread(capacity));
    let reader = || Reader::new(archive, model.spare);
    if model.by_time && slots.head.is_none() && by_time::fetch(session, archive, reader(), &mut slots, download)? {
        return Ok(());
    }
    let mut walk = Walk {
        session,
        download,
        archive,
        reader: reader(),
        replies: Replies::default(),
        slots,
        holding_back: model.newest_unfinished,
        held_back: BTreeMap::new(),
        ready: Vec::new(),
        fresh: BTreeSet::new(),
    };
    let walked = walk.run();
    walk.keep().and(walked)
}

impl Walk<'_, '_, '_> {
    fn run(&mut self) -> Result<()> {
        let followed = self.slots.head.map(|head| self.catch_up(head)).transpose()?.flatten();
        let head = followed.map_or_else(|| self.survey(), Ok)?;
        self.slots.head = Some(head);
        self.ask_for_holes(head)?;
        self.settle(head)
    }

    /// As [`Self::follow`]. If the ring has not grown there, it may have where else its time runs back.
    fn catch_up(&mut self, head: usize) -> Result<Option<usize>> {
        let mut others = self.slots.descents();
        others.retain(|(slot, _)| *slot != head);
        others.sort_by_key(|(_, fall)| -fall);
        for from in std::iter::once(head).chain(others.into_iter().map(|(slot, _)| slot).take(OTHER_ENDS)) {
            let end = self.follow(from)?;
            if end != Some(from) || self.reads_whole() {
                return Ok(end);
            }
            self.slots.head = Some(head);
        }
        Ok(Some(head))
    }

    /// A refusal or a bad check byte may have been a passing trouble, so each gets one more try in a later download.
    fn ask_for_holes(&mut self, head: usize) -> Result<()> {
        let (holes, mut in_vain): (Vec<usize>, _) =
            (self.slots.holes(head).filter(|slot| !self.fresh.contains(slot)).collect(), 0);
        for slot in holes {
            self.fetch(slot, 1)?;
            in_vain += usize::from(self.slots.time(slot).is_none() && self.slots.asked_again.insert(slot));
            if in_vain == HOLES {
                break;
            }
        }
        Ok(())
    }

    fn capacity(&self) -> usize {
        self.slots.seen.len()
    }

    /// Sees the whole ring, and returns its newest slot.
    fn survey(&mut self) -> Result<usize> {
        let resumed = self.slots.seen.iter().any(|seen| *seen != Seen::Unread);
        self.read_unread()?;
        // What an earlier, broken download saw may have been written over since, from any place that looks like an end.
        for (slot, _) in if resumed { self.slots.descents() } else { Vec::new() } {
            if self.follow(slot)?.is_none() {
                self.read_unread()?;
                break;
            }
        }
        let now = device_time(self.session)?.map(|now| now.and_utc().timestamp());
        Ok(self.slots.newest(now, longest_period(self.archive)))
    }

    fn read_unread(&mut self) -> Result<()> {
        let last = self.capacity() - 1;
        while let Some(first) = self.slots.seen.iter().position(|seen| *seen == Seen::Unread) {
            self.session.host.progress(Progress::Steps { done: first as u64, total: self.capacity() as u64 });
            if !self.reader.takes_several() && self.slots.seen[..first].ends_with(&[Seen::Empty; EMPTY_RUN]) {
                if self.slots.seen[last] == Seen::Unread {
                    self.fetch(last, 1)?;
                }
                if self.slots.seen[last] == Seen::Empty {
                    self.slots.seen[first..].fill(Seen::Empty);
                    break;
                }
            }
            self.fetch(first, self.capacity())?;
        }
        Ok(())
    }

    /// Reads on from `from` while slots have changed, and returns the last that has. If the known record is gone, the
    /// ring was cleared or has gone all the way round, and everything is forgotten.
    fn follow(&mut self, from: usize) -> Result<Option<usize>> {
        // An unfinished record changes by itself, so the one before it stands witness.
        let (witness, known) = if self.holding_back { (self.slots.before(from), 2) } else { (from, 1) };
        let (mut head, mut steps, mut quiet) = (from, 0, 0);
        let expected = self.periods_since(from);
        while steps < self.capacity() && (quiet < LOOK_AHEAD || self.reads_whole()) {
            self.session.host.progress(Progress::Steps { done: steps as u64, total: expected.max(steps + 1) as u64 });
            for (slot, changed) in self.fetch((witness + steps) % self.capacity(), self.capacity() - steps)? {
                steps += 1;
                let seen = self.slots.seen[slot];
                if steps <= known && changed && (slot == witness || seen == Seen::Empty) {
                    (self.slots, self.held_back) = (Slots::unread(self.capacity()), BTreeMap::new());
                    return Ok(None);
                }
                // Beyond an unchanged slot, a change may also be an old record that could not be read before.
                let goes_on = quiet == 0 || self.slots.time(slot) >= self.slots.time(head);
                match seen {
                    _ if steps <= known => {}
                    Seen::Held(_) if changed && goes_on => (head, quiet) = (slot, 0),
                    Seen::Damaged => {}
                    Seen::Empty if changed => {}
                    _ => quiet += 1,
                }
            }
            self.slots.head = self.slots.head.and(Some(head));
        }
        Ok(Some(head))
    }

    /// Events are not always written in the order of their times, and a whole journal takes only a few replies.
    fn reads_whole(&self) -> bool {
        self.archive.spec.kind == ArchiveKind::Events && self.reader.takes_several()
    }

    /// A guess at how many slots are to be read, for showing progress.
    fn periods_since(&self, slot: usize) -> usize {
        let now = self.session.line.clock().wall().and_utc().timestamp();
        let periods = self.slots.time(slot).zip(longest_period(self.archive)).map(|(time, step)| (now - time) / step);
        periods.map_or(self.capacity(), |periods| (periods.max(0) as usize + LOOK_AHEAD + 1).min(self.capacity()))
    }

    /// Reads again whatever may have changed in place.
    fn settle(&mut self, head: usize) -> Result<()> {
        let mut most = self.capacity();
        if std::mem::take(&mut self.holding_back) {
            // The record before the newest may have been read a moment before its interval ended.
            let unsure = [head, self.slots.before(head)];
            let finished: Vec<usize> = self.held_back.keys().copied().filter(|slot| !unsure.contains(slot)).collect();
            finished.into_iter().for_each(|slot| self.release(slot));
            (self.fresh, most) = (BTreeSet::from([head]), 1);
        }
        while let Some(slot) = self.slots.open.difference(&self.fresh).next().copied() {
            self.fetch(slot, most)?;
        }
        Ok(())
    }

    /// Reads at least one slot, and tells of each whether it has changed.
    fn fetch(&mut self, first: usize, most: usize) -> Result<Vec<(usize, bool)>> {
        if self.ready.len() >= BATCH {
            self.keep()?;
        }
        let wanted = most.min(self.capacity() - first);
        let read = || self.reader.read(self.session, Start::Index(first), wanted);
        let records = self.replies.fetch(self.archive, first, read)?;
        Ok((first..).zip(records).map(|(slot, bytes)| (slot, self.note(slot, bytes))).collect())
    }

    fn note(&mut self, slot: usize, bytes: Vec<u8>) -> bool {
        let content = Content::of(self.archive, slot, bytes);
        let seen = match &content {
            Content::Empty => Seen::Empty,
            Content::Damaged => Seen::Damaged,
            Content::Held(record) => Seen::Held(record.order),
        };
        let changed = std::mem::replace(&mut self.slots.seen[slot], seen) != seen;
        self.fresh.insert(slot);
        if changed {
            self.slots.asked_again.remove(&slot);
        }
        match content {
            Content::Empty => _ = self.slots.open.remove(&slot),
            Content::Damaged => self.download.damaged += u64::from(changed),
            Content::Held(record) if self.holding_back => {
                if changed || self.slots.open.contains(&slot) {
                    self.hold_back(slot, record);
                }
            }
            Content::Held(record) => {
                _ = if is_open(self.archive, &record) {
                    self.slots.open.insert(slot)
                } else {
                    self.slots.open.remove(&slot)
                };
                self.ready.push(record);
            }
        }
        changed
    }

    /// A record that two more follow in step was finished when it was read.
    fn hold_back(&mut self, slot: usize, record: Record) {
        self.slots.open.insert(slot);
        self.held_back.insert(slot, record);
        let in_step = |slot: usize| {
            let step = self.slots.time(slot).zip(self.slots.time(self.slots.before(slot))).map(|(to, from)| to - from);
            step.zip(longest_period(self.archive)).is_some_and(|(step, period)| (1..=2 * period).contains(&step))
        };
        let previous = self.slots.before(slot);
        if in_step(slot) && in_step(previous) {
            self.release(self.slots.before(previous));
        }
    }

    fn release(&mut self, slot: usize) {
        if let Some(record) = self.held_back.remove(&slot) {
            self.slots.open.remove(&slot);
            self.ready.push(record);
        }
    }

    /// Records that could not be stored stay, so that no later bookmark is stored without them.
    fn keep(&mut self) -> Result<()> {
        self.download.keep(self.ready.clone(), &self.slots)?;
        self.ready.clear();
        Ok(())
    }
}
