//! For these rings the device says where the newest record is: in a file's descriptor, or in registers.

use crate::device::archive::checkpoint::Checkpoint;
use crate::device::archive::download::FailedPosition;
use crate::device::archive::engine::{Continuity, Engine};
use crate::device::archive::fetcher::{Fetcher, retry};
use crate::device::archive::locator::{ArchiveChange, FoundRecord, Locator};
use crate::device::archive::positions::{KnownPositions, Position};
use crate::device::archive::read::{Address, Descriptor, Reader, find_files, read_descriptor};
use crate::device::{DeviceError, Failure, Result, Session};
use crate::profile::{Archive, ArchiveKind, Condition, Id, Newest, ReadBy, RingPointers, Role};

/// This number of a full ring's oldest records may be written over while one chunk is being read.
const MAX_OVERWRITTEN: i64 = 64;

struct PointerRing<'a> {
    archive: &'a Archive,
    source: PointerSource<'a>,
    capacity: i64,
    pointers: Pointers,
    head: Position,
}

#[derive(Clone, Copy)]
enum PointerSource<'a> {
    File(u16),
    Registers(&'a RingPointers),
}

#[derive(Clone, Copy, PartialEq, Eq)]
struct Pointers {
    /// The device writes this slot next.
    next: i64,
    /// The ring holds this number of finished records.
    count: i64,
    /// The device has written this number of records in all, if it counts them.
    total: Option<i64>,
}

pub fn download_ring(engine: &mut Engine, pointers: &RingPointers) -> Result<()> {
    let capacity = engine.capacity()?;
    let now = read_pointers(engine.session, engine.archive, pointers, capacity)?;
    let source = PointerSource::Registers(pointers);
    let mut ring = PointerRing { archive: engine.archive, source, capacity, pointers: now, head: now.next - 1 };
    if let Some(head) = engine.ring().head {
        ring.head = head + (now.next - 1 - head).rem_euclid(capacity);
        if engine.continuity(&ring)? != Continuity::Same {
            engine.start_again()?;
        }
    }
    engine.fetch(&mut ring)?;
    engine.conclude(&ring);
    Ok(())
}

/// Events may lie in several files. Any other archive is the first file of its content.
pub fn download_files(engine: &mut Engine) -> Result<()> {
    let archive = engine.archive;
    let Some(ReadBy::FileRecord { content }) = archive.spec.read else { return Err(DeviceError::Unsupported) };
    let found = find_files(engine.session, content, archive.spec.kind == ArchiveKind::Events)?;
    let mut unreadable = found.unreadable;
    let present =
        |file: &u16| found.files.iter().any(|own| own.file == *file) || unreadable.iter().any(|(own, _)| own == file);
    let vanished: Vec<u16> = engine.writer.checkpoint.rings.keys().copied().filter(|file| !present(file)).collect();
    unreadable.extend(vanished.into_iter().filter(|_| found.files.is_empty()).map(|file| (file, None)));
    if found.files.is_empty() && unreadable.is_empty() {
        return Err(DeviceError::Unsupported);
    }
    for (file, code) in unreadable {
        let failure = code.map_or(Failure::Malformed, Failure::Refused);
        engine.outcome.failed.push(FailedPosition { file: Some(file), address: Address::Descriptor, failure });
    }
    let shortest = archive.record_size() + archive.spec.check.map_or(0, |check| check.length());
    if found.files.iter().any(|file| archive.spec.size == 0 && usize::from(file.record_size) < shortest) {
        return Err(DeviceError::Malformed);
    }

    for file in &found.files {
        if was_reset(engine, file)? {
            engine.start_again()?;
            break;
        }
    }
    for file in &found.files {
        let mut ring = PointerRing::of_file(archive, file);
        engine.turn_to_file(file.file, Reader::File(*file));
        engine.fetch(&mut ring)?;
        engine.conclude(&ring);
    }
    Ok(())
}

/// A reset starts the counters again, so the count alone cannot tell it from growth.
fn was_reset(engine: &mut Engine, file: &Descriptor) -> Result<bool> {
    let ring = PointerRing::of_file(engine.archive, file);
    engine.turn_to_file(file.file, Reader::File(*file));
    if engine.ring().head > Some(ring.head) {
        return Ok(true);
    }
    // The oldest records of a full ring may have been erased with their sector, which is no sign of a reset.
    let newest_stored = engine.known().stored().next().map(|(position, _)| position);
    Ok(match engine.continuity(&ring)? {
        Continuity::Same => false,
        Continuity::Different => true,
        Continuity::Unknown => {
            newest_stored.is_some_and(|position| position >= ring.oldest() && !ring.needs_refresh(position))
        }
    })
}

fn read_pointers(session: &mut Session, archive: &Archive, pointers: &RingPointers, capacity: i64) -> Result<Pointers> {
    let ids: Vec<&Id> =
        [Some(&pointers.next), pointers.oldest.as_ref(), pointers.wrapped.as_ref().map(Condition::subject)]
            .into_iter()
            .flatten()
            .collect();
    retry(|| {
        let snapshot = session.read_ids(ids.iter().copied())?;
        let refused = snapshot.refusal(&session.device.profile).unwrap_or(DeviceError::Malformed);
        let code = |id: &Id| snapshot.get(id).code().ok_or_else(|| refused.clone());
        let mut next = code(&pointers.next)?;
        let mut wrapped = true;
        if let Some(condition) = &pointers.wrapped {
            wrapped = condition.holds_for(code(condition.subject())?);
            if let Condition::Bit(id, bit @ ..63) = condition
                && *id == pointers.next
            {
                next &= !(1 << bit);
            }
        }
        let oldest = pointers.oldest.as_ref().map(code).transpose()?;
        if [Some(next), oldest].into_iter().flatten().any(|slot| !(0..capacity).contains(&slot)) {
            return Err(DeviceError::Malformed);
        }
        let full = capacity - i64::from(archive.spec.newest == Newest::Unfinished);
        let count = oldest.map_or(if wrapped { full } else { next }, |oldest| (next - oldest).rem_euclid(capacity));
        Ok(Pointers { next, count, total: None })
    })
}

impl Pointers {
    fn of_file(file: &Descriptor) -> Self {
        Self {
            next: file.next.into(),
            count: file.total.min(file.capacity.into()).into(),
            total: Some(file.total.into()),
        }
    }
}

impl<'a> PointerRing<'a> {
    fn of_file(archive: &'a Archive, file: &Descriptor) -> Self {
        Self {
            archive,
            source: PointerSource::File(file.file),
            capacity: file.capacity.into(),
            pointers: Pointers::of_file(file),
            head: i64::from(file.total) - 1,
        }
    }

    fn oldest(&self) -> Position {
        self.head - self.pointers.count + 1
    }
}

impl Locator for PointerRing<'_> {
    fn positions(&self, _: &KnownPositions) -> Vec<Position> {
        (self.oldest()..=self.head).rev().collect()
    }

    fn address(&self, position: Position) -> Address {
        Address::Slot((self.pointers.next - 1 - (self.head - position)).rem_euclid(self.capacity) as u32)
    }

    fn slots(&self) -> Option<i64> {
        self.pointers.total.is_none().then_some(self.capacity)
    }

    /// Events of several files are put in order by their common numbers.
    fn order(&self, found: &FoundRecord, checkpoint: &mut Checkpoint) -> i64 {
        let in_files = self.pointers.total.is_some() && self.archive.spec.kind == ArchiveKind::Events;
        match self.archive.read(&Role::Number, &found.record.bytes).code().filter(|_| in_files) {
            Some(number) => i64::from(checkpoint.epoch) << 32 | number & 0xFFFF_FFFF,
            None => checkpoint.order_in_ring(found.position),
        }
    }

    fn needs_refresh(&self, position: Position) -> bool {
        position < self.head - self.capacity + 1 + MAX_OVERWRITTEN.min(self.capacity / 2)
    }

    fn refresh(&mut self, session: &mut Session, _: &mut Fetcher, _: &KnownPositions) -> Result<ArchiveChange> {
        let now = match self.source {
            PointerSource::File(file) => {
                Pointers::of_file(&read_descriptor(session, file)?.ok_or(DeviceError::Malformed)?)
            }
            PointerSource::Registers(pointers) => read_pointers(session, self.archive, pointers, self.capacity)?,
        };
        if now == self.pointers {
            return Ok(ArchiveChange::None);
        }
        let written = match now.total.zip(self.pointers.total) {
            Some((total, before)) => total - before,
            None => (now.next - self.pointers.next).rem_euclid(self.capacity),
        };
        if written < 0 || now.count < self.pointers.count {
            return Err(DeviceError::ArchiveChanging);
        }
        self.head += written;
        self.pointers = now;
        Ok(ArchiveChange::Grew)
    }

    fn head(&self) -> Option<Position> {
        Some(self.head)
    }
}
