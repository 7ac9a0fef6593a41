//! This module runs one download, with one of the four ways to find records.

mod by_time;
mod depth;
mod newest_slot;
mod pointers;
mod scan;

use super::download::{Download, Downloaded, RecordStore};
use super::engine::Engine;
use super::read::Reader;
use super::shared_selector::with_selector_restored;
use super::version_1;
use super::writer::ArchiveWriter;
use crate::device::{DeviceError, Result, Session};
use crate::profile::{Archive, Locate, Role};

/// Stores the records that the device holds and the store lacks. What has arrived is stored after a failure too.
pub fn download(
    session: &mut Session,
    archive: &Archive,
    wanted: Download,
    store: &mut dyn RecordStore,
) -> Result<Downloaded> {
    let locate = archive.spec.locate.as_ref().ok_or(DeviceError::Unsupported)?;
    let reader = Reader::new(session, archive)?;
    let has_no_serial = session.device.identity.serial.is_none();
    let mut writer = ArchiveWriter::new(store, session.line.clock().now());
    version_1::resume(&mut writer, archive, &session.device.profile.facts, has_no_serial)?;
    let mut engine = Engine::new(session, archive, reader, writer, wanted);

    let fetched = fetch(&mut engine, locate);
    let saved = engine.writer.save();
    fetched.and(saved)?;
    Ok(engine.outcome)
}

fn fetch(engine: &mut Engine, locate: &Locate) -> Result<()> {
    let profile = engine.session.device.profile.clone();
    if let Some(clock) = profile.with_role(&Role::Clock) {
        engine.now = engine.session.read([clock])?.get(&clock.id).time();
    }
    let find = |engine: &mut Engine| match locate {
        Locate::Descriptor => pointers::download_files(engine),
        Locate::Pointers(pointers) => pointers::download_ring(engine, pointers),
        Locate::Scan => scan::download(engine),
        Locate::ByTime(bounds) => by_time::download(engine, bounds),
        Locate::Depth => depth::download(engine),
    };
    if engine.archive.spec.shared.is_some() {
        with_selector_restored(engine, find)?;
    } else {
        find(engine)?;
    }
    engine.note_clock();
    engine.writer.check_same_meter()
}
