//! Downloading what is new in a ring, by its descriptor's counters.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use super::events;
use super::files::{self, File, Slot};
use crate::device::{DeviceError, Download, Progress, Record, Result, Session};
use crate::profile::{Archive, ArchiveKind};

/// The records that one erased flash sector can take from the oldest end of a ring.
const SECTOR_PERIODS: u32 = 16;
const SECTOR_EVENTS: u32 = 64;
/// After its fields a record has a service byte and a CRC-32.
const TRAILER: u32 = 5;

#[derive(Default, Deserialize, Serialize)]
struct Bookmark {
    /// Archive resets seen so far. Event numbers start again after each.
    resets: u32,
    files: BTreeMap<u16, Mark>,
}

#[derive(Clone, Default, Deserialize, Serialize)]
struct Mark {
    /// The ordinal to go on from.
    next: u32,
    /// The last good record, by which a ring that was reset and refilled is told from one that only grew.
    anchor: Option<Anchor>,
}

#[derive(Clone, Deserialize, Serialize)]
struct Anchor {
    ordinal: u32,
    bytes: Vec<u8>,
}

pub fn download(session: &mut Session, archive: &Archive, download: &mut Download) -> Result<()> {
    let is_events = archive.spec.kind == ArchiveKind::Events;
    let mut bookmark: Bookmark = download.bookmark();
    let last_known = bookmark.files.last_key_value().map_or(0, |(number, _)| *number);
    let files = files::find(session, archive.spec.source, is_events, last_known)?;
    let least = archive.fields.iter().map(|field| field.span().end).max().unwrap_or(0) + TRAILER;
    if files.is_empty() {
        return Err(DeviceError::Unsupported);
    }
    if files.iter().any(|file| u32::from(file.record_len) < least) {
        return Err(DeviceError::Malformed);
    }

    // After one file that still holds its last record, those that have not grown are not looked into.
    let (mut reset, mut vouched) = (false, false);
    for file in &files {
        let mark = bookmark.files.entry(file.number).or_default();
        let standing =
            if vouched && file.total == mark.next { Standing::Holds } else { standing(session, file, mark)? };
        vouched |= standing == Standing::Holds;
        reset |= standing == Standing::Reset;
        if standing != Standing::Holds {
            *mark = Mark::default();
        }
        mark.next = mark.next.max(file.oldest());
    }
    bookmark.resets += u32::from(reset);
    download.keep(Vec::new(), &bookmark)?;

    let total = files.iter().map(|file| u64::from(file.total - bookmark.files[&file.number].next)).sum();
    let mut done = 0;
    for file in &files {
        let mut mark = bookmark.files[&file.number].clone();
        if mark.next == file.oldest() && file.total >= file.capacity.into() {
            let held = first_held(session, file, if is_events { SECTOR_EVENTS } else { SECTOR_PERIODS })?;
            done += u64::from(held - mark.next);
            mark.next = held;
        }
        while mark.next < file.total {
            session.host.progress(Progress::Steps { done, total });
            let ordinals = mark.next..file.total.min(mark.next.saturating_add(file.per_request()));
            let mut records = Vec::new();
            for (ordinal, mut slot) in ordinals.clone().zip(file.read(session, ordinals.clone())?) {
                // Modbus TCP has no checksum and ASCII a weak one, so the damage may have been done on the way.
                if slot == Slot::Damaged || is_out_of_step(&slot, ordinal, &mark) {
                    slot = file.read_one(session, ordinal)?;
                }
                download.damaged += u64::from(slot == Slot::Damaged);
                download.unchecked += u64::from(matches!(slot, Slot::Unchecked(_)));
                if let Some(bytes) = slot.bytes() {
                    mark.anchor = Some(Anchor { ordinal, bytes: bytes.to_vec() });
                    let record = Record::timed(archive, bytes.to_vec());
                    records.push(if is_events {
                        events::place(&session.device.profile, record, bookmark.resets)
                    } else {
                        record
                    });
                }
            }
            mark.next = ordinals.end;
            done += ordinals.len() as u64;
            bookmark.files.insert(file.number, mark.clone());
            download.keep(records, &bookmark)?;
        }
    }
    Ok(())
}

#[derive(PartialEq)]
enum Standing {
    Holds,
    /// Nothing that we know is left in the ring.
    Outrun,
    Reset,
}

fn standing(session: &mut Session, file: &File, mark: &Mark) -> Result<Standing> {
    Ok(match &mark.anchor {
        _ if file.total < mark.next => Standing::Reset,
        Some(anchor) if (file.oldest()..file.total).contains(&anchor.ordinal) => {
            match file.read_one(session, anchor.ordinal)?.bytes() {
                Some(bytes) if bytes == anchor.bytes => Standing::Holds,
                Some(_) => Standing::Reset,
                None => Standing::Outrun,
            }
        }
        _ => Standing::Outrun,
    })
}

/// Steps over the erased run at the oldest end of a full ring by halving, so that it costs a few requests.
fn first_held(session: &mut Session, file: &File, sector: u32) -> Result<u32> {
    let (mut empty, mut held) = (file.oldest(), file.total.min(file.oldest().saturating_add(sector)));
    if file.read_one(session, empty)? != Slot::Empty {
        return Ok(empty);
    }
    while held - empty > 1 {
        let middle = empty + (held - empty) / 2;
        *(if file.read_one(session, middle)? == Slot::Empty { &mut empty } else { &mut held }) = middle;
    }
    Ok(held)
}

/// A record begins with its number, which rises with its ordinal. One that does not may be a stray reply.
fn is_out_of_step(slot: &Slot, ordinal: u32, mark: &Mark) -> bool {
    let number = |bytes: &[u8]| bytes.first_chunk().map(|number| u64::from_le_bytes(*number));
    let expected = mark
        .anchor
        .as_ref()
        .and_then(|anchor| Some(number(&anchor.bytes)?.wrapping_add((ordinal - anchor.ordinal).into())));
    expected.zip(slot.bytes().and_then(number)).is_some_and(|(expected, found)| expected != found)
}
