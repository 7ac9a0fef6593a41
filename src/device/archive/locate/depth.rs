//! This journal has no record numbers, only a depth from the newest record. The depth of a stored record shows how many
//! are new.

use crate::device::archive::engine::{Continuity, Engine};
use crate::device::archive::fetcher::{Content, Fetcher};
use crate::device::archive::locator::{ArchiveChange, Locator};
use crate::device::archive::positions::{KnownPositions, Position};
use crate::device::archive::read::Address;
use crate::device::archive::record::{fingerprint, seconds};
use crate::device::{DeviceError, Failure, Result, Session};

struct DepthJournal {
    capacity: i64,
    head: Position,
    /// This is the fingerprint of the record at the head. It is `None` for an empty journal.
    newest: Option<u32>,
}

pub fn download(engine: &mut Engine) -> Result<()> {
    let stored_head = engine.ring().head;
    let first = engine.fetcher.read_with_retry(engine.session, Address::Depth(1))?;
    let mut journal =
        DepthJournal { capacity: engine.capacity()?, head: stored_head.unwrap_or(0), newest: fingerprint_of(&first) };
    let still_empty = journal.newest.is_none() && engine.known().stored().next().is_none();
    let mut arrived = 0;
    if stored_head.is_some() && !still_empty {
        let new = journal.count_new(engine)?;
        journal.head += new.unwrap_or(0);
        let same = new.is_some() && engine.continuity(&journal)? == Continuity::Same;
        // A record that comes during the search shifts every depth, so that the search proves nothing.
        arrived = journal.arrivals(engine.session, &mut engine.fetcher)?;
        if !same || arrived > 0 {
            engine.start_again()?;
        }
    }
    engine.ring().head = Some(journal.head);
    let checkpoint = &mut engine.writer.checkpoint;
    if let Some(saved) = &mut checkpoint.saved {
        saved.head = journal.newest.map(|_| (checkpoint.epoch, journal.head - arrived));
        checkpoint.unread = saved.cells.first().copied().unwrap_or(0);
    }
    if let (Content::Record(_), 0) = (&first, arrived) {
        engine.note(&journal, journal.head, first)?;
    }
    engine.fetch(&mut journal)?;
    engine.conclude(&journal);
    Ok(())
}

fn fingerprint_of(content: &Content) -> Option<u32> {
    if let Content::Record(bytes) = content { Some(fingerprint(bytes)) } else { None }
}

impl DepthJournal {
    /// Looks for a stored record: where the rise of the unread counter suggests, then by doubling, then by halving.
    fn count_new(&self, engine: &mut Engine) -> Result<Option<i64>> {
        let stored_head = self.head;
        let count = |known: &KnownPositions, depth: i64, fingerprint: u32| {
            known.find(fingerprint).map(|position| depth - 1 - (stored_head - position)).filter(|new| *new >= 0)
        };
        if let Some(new) = self.newest.and_then(|newest| count(engine.known(), 1, newest)) {
            return Ok(Some(new));
        }
        let checkpoint = &engine.writer.checkpoint;
        let unread = checkpoint.saved.as_ref().and_then(|saved| saved.cells.first().copied()).unwrap_or(0);
        let mut depth = (i64::from(unread) - i64::from(checkpoint.unread) + 1).clamp(2, self.capacity.max(2));
        let stored_time = engine.known().stored().find_map(|(_, mark)| mark.time);
        let mut newer = 1;
        let mut older = self.capacity + 1;
        while older - newer > 1 {
            let address = Address::Depth(depth as u16);
            let record = match engine.fetcher.read_with_retry(engine.session, address)? {
                Content::Record(bytes) => Some(engine.record(address, bytes)),
                _ => None,
            };
            if let Some(new) = record.as_ref().and_then(|record| count(engine.known(), depth, record.fingerprint())) {
                return Ok(Some(new));
            }
            if record.is_some_and(|record| record.time.map(seconds) >= stored_time) {
                newer = depth;
            } else {
                older = depth;
            }
            depth = (2 * newer).min(newer + (older - newer) / 2);
        }
        Ok(None)
    }

    /// Counts the records that have come since the newest was last read. If that cannot be told, all count as new.
    fn arrivals(&mut self, session: &mut Session, fetcher: &mut Fetcher) -> Result<i64> {
        let mut content = fetcher.read_with_retry(session, Address::Depth(1))?;
        if self.newest.is_some() && fingerprint_of(&content).is_none() {
            content = fetcher.read_with_retry(session, Address::Depth(1))?;
        }
        let (known, now) = match (self.newest, fingerprint_of(&content), content) {
            (known, now, _) if known == now => return Ok(0),
            (known, Some(now), _) => (known, now),
            (_, None, Content::Failed(failure)) => return Err(DeviceError::NoRecordsGiven(failure)),
            (_, None, _) => return Err(DeviceError::NoRecordsGiven(Failure::Malformed)),
        };
        self.newest = Some(now);
        for depth in (2..=self.capacity).take_while(|_| known.is_some()) {
            if fingerprint_of(&fetcher.read_with_retry(session, Address::Depth(depth as u16))?) == known {
                return Ok(depth - 1);
            }
        }
        Ok(self.capacity)
    }
}

impl Locator for DepthJournal {
    fn positions(&self, _: &KnownPositions) -> Vec<Position> {
        (self.head - self.capacity + 1..=self.head).rev().collect()
    }

    fn address(&self, position: Position) -> Address {
        Address::Depth((self.head - position + 1) as u16)
    }

    fn needs_refresh(&self, _: Position) -> bool {
        true
    }

    fn refresh(&mut self, session: &mut Session, fetcher: &mut Fetcher, _: &KnownPositions) -> Result<ArchiveChange> {
        let arrived = self.arrivals(session, fetcher)?;
        self.head += arrived;
        Ok(if arrived == 0 { ArchiveChange::None } else { ArchiveChange::Shifted })
    }

    fn head(&self) -> Option<Position> {
        Some(self.head)
    }
}
