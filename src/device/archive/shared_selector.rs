//! A billing system may use the same selector and unread counter, so a download restores them when it ends.

use chrono::{NaiveDateTime, TimeDelta};

use super::checkpoint::SavedSelector;
use super::engine::Engine;
use super::fetcher::retry;
use super::read::{Address, SelectorReader, read_registers, selector_cells, write_registers};
use super::record::seconds;
use crate::device::{DeviceError, Result, Session};
use crate::modbus::{Effect, Table};
use crate::profile::{Addressing, Archive, Block, Locate, Selector, SelectorCell, Type, decode_bytes};

/// Runs `work`, and then restores the registers even after an error. They are stored first, so that a later download
/// can restore them if the line or the program fails.
pub(super) fn with_selector_restored(engine: &mut Engine, work: impl FnOnce(&mut Engine) -> Result<()>) -> Result<()> {
    let archive = engine.archive;
    let selector = archive.spec.selector().ok_or(DeviceError::Unsupported)?;
    let at = engine.now.unwrap_or_else(|| engine.session.line.clock().wall());
    let found = retry(|| read_shared(engine.session, archive, selector, at))?;
    let earlier = engine.writer.checkpoint.saved.take();
    let by_depth = archive.spec.locate == Some(Locate::Depth);
    let saved = match &earlier {
        // Only the number of new records shows who last set the counter. The larger value is safe: it makes the billing
        // system read a record twice.
        Some(earlier) if by_depth => {
            SavedSelector { cells: found.cells.clone().max(earlier.cells.clone()), ..found.clone() }
        }
        Some(earlier) if is_as_we_left_it(engine.session, selector, earlier, &found.cells) => {
            let unread = unread_by_now(engine, earlier, at).max(found.unread);
            SavedSelector { cells: earlier.cells.clone(), unread, ..found.clone() }
        }
        _ => found.clone(),
    };
    engine.writer.checkpoint.saved = Some(saved);
    engine.writer.save()?;

    let worked = work(engine);
    if matches!(worked, Err(DeviceError::Replaced { .. })) {
        return worked;
    }
    if let Some(earlier) = earlier.filter(|_| by_depth) {
        settle_earlier_depth(engine, &earlier, &found);
    }
    let cancel = std::mem::take(&mut engine.session.cancel);
    let restored = restore(engine, selector);
    engine.session.cancel = cancel;
    let order = engine.session.device.profile.spec.order;
    let left = engine.fetcher.reader.selector().map(|reader| reader.left.clone()).unwrap_or_default();
    match (restored, &mut engine.writer.checkpoint.saved) {
        (Err(cause), Some(saved)) => {
            let mut cells: Vec<_> =
                left.iter().filter_map(|address| selector_cells(selector, order, *address)).collect();
            if left.is_empty() {
                cells.push(found.cells);
            }
            saved.left = Some(cells);
            Err(DeviceError::PointersNotRestored(Box::new(cause)))
        }
        (_, saved) => {
            *saved = None;
            worked
        }
    }
}

fn read_shared(
    session: &mut Session,
    archive: &Archive,
    selector: &Selector,
    at: NaiveDateTime,
) -> Result<SavedSelector> {
    let width = |cell: &SelectorCell| {
        if let SelectorCell::Time(form) = cell { Type::Time(*form).bytes().div_ceil(2) } else { 1 }
    };
    let count = selector.cells.iter().map(width).sum::<usize>() as u16;
    let mut read =
        |address, count| read_registers(session, Block { table: Table::Holding, address, count }, Effect::Read, false);
    let cells = read(selector.write, count)?;
    let counter = archive.spec.shared.as_ref().and_then(|shared| shared.unread);
    let unread = counter.map(|address| read(address, 1)).transpose()?.and_then(|mut cells| cells.pop());
    Ok(SavedSelector { cells, unread, at, head: None, left: None })
}

/// Returns true if no other system has set the time selector since our download was interrupted.
fn is_as_we_left_it(session: &Session, selector: &Selector, earlier: &SavedSelector, cells: &[u16]) -> bool {
    if let Some(left) = &earlier.left {
        return cells == earlier.cells || left.iter().any(|own| own == cells);
    }
    // Our download never leaves a later time in the selector, so a later time was written by another system.
    let order = session.device.profile.spec.order;
    let Some(SelectorCell::Time(form)) = selector.cells.first() else { return true };
    let time = decode_bytes(Type::Time(*form), order, &order.memory_of(Addressing::Registers, cells))
        .and_then(|value| value.time());
    cells == earlier.cells || time.is_none_or(|time| time <= earlier.at + TimeDelta::hours(1))
}

/// Returns what the unread counter would show without our download. The intervals that have ended since count as unread
/// too.
fn unread_by_now(engine: &mut Engine, saved: &SavedSelector, now: NaiveDateTime) -> Option<u16> {
    let kind = engine.archive.spec.kind;
    let ended = kind.steps_between(kind.start_of(saved.at)?, kind.start_of(now)?)?.max(0);
    let unread = i64::from(saved.unread?);
    Some((unread + ended).min(engine.capacity().unwrap_or(0).max(unread)) as u16)
}

/// Counts the records that the device has written since the registers were saved, as far as they have been read.
fn written_since(engine: &mut Engine, saved: &SavedSelector) -> i64 {
    match (saved.head, engine.ring().head) {
        (Some((epoch, then)), Some(head)) if epoch == engine.writer.checkpoint.epoch => head - then,
        _ => engine.known().stored().filter(|(_, mark)| mark.time > Some(seconds(saved.at))).count() as i64,
    }
}

/// Decides from the number of new records whether another system has changed the counter since an interrupted download.
fn settle_earlier_depth(engine: &mut Engine, earlier: &SavedSelector, found: &SavedSelector) {
    let Some(mut saved) = engine.writer.checkpoint.saved.clone().filter(|saved| saved.head.is_some()) else { return };
    let between = written_since(engine, earlier) - written_since(engine, &saved);
    let then = depth_in(found) - between;
    let untouched = match &earlier.left {
        Some(left) => left.iter().any(|cells| cells.first().is_some_and(|depth| i64::from(*depth) == then)),
        None => then > 0,
    };
    let due = if untouched { depth_in(earlier) + between } else { depth_in(found) };
    saved.cells = vec![due.clamp(0, u16::MAX.into()) as u16];
    engine.writer.checkpoint.saved = Some(saved);
}

fn depth_in(saved: &SavedSelector) -> i64 {
    saved.cells.first().copied().unwrap_or(0).into()
}

fn restore(engine: &mut Engine, selector: &Selector) -> Result<()> {
    let Some(saved) = engine.writer.checkpoint.saved.clone() else { return Ok(()) };
    let archive = engine.archive;
    let now = saved.at + TimeDelta::from_std(engine.elapsed()).unwrap_or_default();
    let unread = unread_by_now(engine, &saved, now);
    let written = written_since(engine, &saved);
    let capacity = engine.capacity().unwrap_or(u16::MAX.into());
    let Some(reader) = engine.fetcher.reader.selector() else { return Ok(()) };
    if archive.spec.locate != Some(Locate::Depth) {
        let put_back =
            |_: &mut SelectorReader, session: &mut Session| put_back_time(session, archive, selector, &saved, unread);
        return retry(|| reader.retry_on_silence(engine.session, put_back));
    }
    // If the counter has risen since our last request, the device has written records that we have not read.
    let held = retry(|| reader.retry_on_silence(engine.session, |reader, session| reader.depth(session)))?;
    let unseen = match reader.left[..] {
        [] => i64::from(held) - depth_in(&saved),
        [Address::Depth(left)] => i64::from(held) - i64::from(left),
        _ => 0,
    };
    let due = (depth_in(&saved) + written + unseen.max(0)).min(capacity.max(depth_in(&saved))) as u16;
    if held == due {
        return Ok(());
    }
    retry(|| reader.retry_on_silence(engine.session, |reader, session| reader.seek_depth(session, archive, due)))
        .map(drop)
}

/// Writes only what differs, and reads it back.
fn put_back_time(
    session: &mut Session,
    archive: &Archive,
    selector: &Selector,
    saved: &SavedSelector,
    unread: Option<u16>,
) -> Result<()> {
    let held = read_shared(session, archive, selector, saved.at)?;
    let counter = archive.spec.shared.as_ref().and_then(|shared| shared.unread);
    let lowered = counter.zip(unread).filter(|_| held.unread < unread);
    if let Some((address, unread)) = lowered {
        write_registers(session, address, &[unread])?;
    }
    if held.cells != saved.cells {
        write_registers(session, selector.write, &saved.cells)?;
    } else if lowered.is_none() {
        return Ok(());
    }
    let held = read_shared(session, archive, selector, saved.at)?;
    // The counter may have risen since, by a record of the device's own.
    if held.cells == saved.cells && held.unread >= unread { Ok(()) } else { Err(DeviceError::ReadBackMismatch) }
}
