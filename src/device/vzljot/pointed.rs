//! Downloading a ring that lies in a device's memory and has pointers.

use serde::{Deserialize, Serialize};

use super::content::{Content, Replies};
use crate::device::{DeviceError, Download, Progress, Result, Session};
use crate::modbus::{Table, exception};
use crate::profile::{Archive, Block};

/// The finished records: from the oldest slot up to the one that is written next.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Pointers {
    pub oldest: usize,
    pub next: usize,
}

/// The last record that was read, by which a ring that only grew is told from one that was cleared or went round.
#[derive(Deserialize, Serialize)]
struct Anchor {
    slot: usize,
    bytes: Vec<u8>,
}

pub fn download(
    session: &mut Session,
    archive: &Archive,
    download: &mut Download,
    read_pointers: impl Fn(&mut Session) -> Result<Pointers>,
) -> Result<()> {
    let capacity = usize::from(archive.spec.capacity);
    let mut ring = Ring::new(session, archive)?;
    let pointers = read_pointers(session)?;
    if pointers.oldest.max(pointers.next) >= capacity {
        return Err(DeviceError::Malformed);
    }
    let left = |slot: usize| (pointers.next + capacity - slot % capacity) % capacity;
    let mut slot = pointers.oldest;
    if let Some(anchor) = download.bookmark::<Option<Anchor>>()
        && anchor.slot < capacity
        && (1..=left(pointers.oldest)).contains(&left(anchor.slot))
        && ring.read(session, anchor.slot, 1)? == [anchor.bytes]
    {
        slot = (anchor.slot + 1) % capacity;
    }

    let (total, mut order) = (left(slot) as u64, 0);
    while left(slot) > 0 {
        session.host.progress(Progress::Steps { done: total - left(slot) as u64, total });
        let mut read = ring.read(session, slot, left(slot).min(capacity - slot))?;
        // In a full ring the oldest slot is the next to be reopened, perhaps since the pointers were read.
        if left(slot) == capacity - 1 && read_pointers(session)? != pointers {
            read[0].fill(0);
        }
        let anchor = Anchor { slot: slot + read.len() - 1, bytes: read.last().cloned().unwrap_or_default() };
        let mut records = Vec::new();
        for (slot, bytes) in (slot..).zip(read) {
            if let Content::Held(mut record) = Content::of(archive, slot, bytes) {
                // One with an impossible date stays beside its neighbour.
                order = record.time.map_or(order, |_| record.order);
                record.order = order;
                records.push(record);
            }
        }
        slot = (anchor.slot + 1) % capacity;
        download.keep(records, &Some(anchor))?;
    }
    Ok(())
}

struct Ring<'a> {
    archive: &'a Archive,
    size: usize,
    per_request: usize,
    replies: Replies,
}

impl<'a> Ring<'a> {
    fn new(session: &Session, archive: &'a Archive) -> Result<Self> {
        let size = usize::from(archive.spec.size);
        let end = usize::from(archive.spec.source) + size * usize::from(archive.spec.capacity);
        let per_request = usize::from(session.driver().most_cells(&session.device)).checked_div(size);
        let per_request = per_request.filter(|count| *count > 0 && end <= 0x1_0000).ok_or(DeviceError::Unsupported)?;
        Ok(Self { archive, size, per_request, replies: Replies::default() })
    }

    /// At least one record and at most `wanted`. It asks for fewer from the time that the device refuses so many.
    fn read(&mut self, session: &mut Session, first: usize, wanted: usize) -> Result<Vec<Vec<u8>>> {
        let mut refused = false;
        loop {
            let count = wanted.min(self.per_request);
            let address = self.archive.spec.source + (first * self.size) as u16;
            let block = Block { table: Table::Holding, address, count: (count * self.size) as u16 };
            let read = || {
                let bytes: Vec<u8> = session.read_block(block)?.into_iter().map(|cell| cell as u8).collect();
                Ok(bytes.chunks(self.size).map(<[u8]>::to_vec).collect())
            };
            match self.replies.fetch(self.archive, first, read) {
                Err(DeviceError::Refused { code: exception::ADDRESS | exception::VALUE, .. }) if count > 1 => {
                    self.per_request = count / 2
                }
                // One stray exception must not end a download.
                Err(DeviceError::Refused { .. }) if !refused => refused = true,
                done => return done,
            }
        }
    }
}
