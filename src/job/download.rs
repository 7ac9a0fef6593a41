//! Downloads an archive's new records into the database.

use std::collections::BTreeSet;

use chrono::NaiveDateTime;

use super::{Context, InputError, JobError, Result};
use crate::device::{self, Batch, Device, DeviceError, Download, Downloaded, Progress, Record, RecordStore, Scope};
use crate::profile::{Archive, Id, Profile};
use crate::store::{self, Store, StoreError};

/// Gives the engine one archive of one device. The engine does not know the database's errors, so they are kept here.
struct StoredArchive<'a> {
    store: &'a Store,
    device: Device,
    archive: &'a str,
    /// This is the last download's checkpoint, until the engine takes it.
    checkpoint: Option<String>,
    /// Counts the records that were new or had changed.
    new: u64,
    failure: Option<StoreError>,
}

/// Downloads what is new, or with `since` only what that period needs.
pub fn download(context: &mut Context, archive: &str, since: Option<NaiveDateTime>) -> Result<Downloaded> {
    download_as(context, archive, Download::since(since))
}

/// Records are stored as they arrive, so after a cancel or a failure the next download continues from there. If some
/// positions were refused or left unanswered, the error holds the outcome.
pub fn download_as(context: &mut Context, archive: &str, wanted: Download) -> Result<Downloaded> {
    let profile = context.profile();
    let archive = find_archive(&profile, archive)?;
    context.session.confirm_unless_fresh()?;
    check_meter(context, archive)?;
    let downloaded = fetch(context, archive, wanted)?;
    if downloaded.is_complete() { Ok(downloaded) } else { Err(JobError::Incomplete(Box::new(downloaded))) }
}

/// Downloads each of the archives that `main` is compared with, once. One that fails is left as it is stored.
pub(super) fn download_others<'a>(
    context: &mut Context,
    main: &Archive,
    others: impl Iterator<Item = &'a Archive>,
    since: Option<NaiveDateTime>,
) -> Result<()> {
    let ids: BTreeSet<&Id> = others.map(|other| &other.spec.id).filter(|id| **id != main.spec.id).collect();
    for id in ids {
        match download(context, id, since) {
            Err(error) if error.is_cancel() || matches!(error, JobError::Store(_)) => return Err(error),
            _ => {}
        }
    }
    Ok(())
}

fn fetch(context: &mut Context, archive: &Archive, wanted: Download) -> Result<Downloaded> {
    let device = context.session.device.clone();
    let fact = format!("bookmark {} {}", device.route.unit, archive.spec.id);
    let mut stored = StoredArchive {
        store: context.store,
        device,
        archive: &archive.spec.id,
        checkpoint: None,
        new: 0,
        failure: None,
    };
    let fetched = loop {
        let checkpoint = context.store.checkpoint(&stored.device.key(), &archive.spec.id)?;
        // A capture keeps the checkpoint, so that its replay sends the same requests.
        stored.checkpoint = context.session.line.captured_fact(&fact, checkpoint);
        match device::download(&mut context.session, archive, wanted, &mut stored) {
            Err(error) if error.link_cause().is_some_and(|cause| context.session.line.redials_after(cause)) => {}
            fetched => break fetched,
        }
    };
    context.session.observer.progress(Progress::Busy);
    match stored.failure {
        Some(failure) => Err(failure.into()),
        None => Ok(Downloaded { new: stored.new, ..fetched? }),
    }
}

/// A device with no serial number is also compared with the stored archive that reaches furthest back. The wanted
/// archive may have nothing stored, or may have been overwritten in full.
fn check_meter(context: &mut Context, archive: &Archive) -> Result<()> {
    let device = context.session.device.clone();
    if device.identity.serial.is_some() {
        return Ok(());
    }
    let stored = context.store.archive_summaries(&device.key())?;
    let others = stored.iter().filter(|other| other.name != archive.spec.id && other.records > 0);
    let longest = others.filter_map(|other| device.profile.archive(&other.name)).max_by_key(|other| {
        let span = other.spec.kind.shifted(NaiveDateTime::default(), other.spec.capacity.into());
        span.unwrap_or_default()
    });
    match longest.map(|other| fetch(context, other, Download::of(Scope::Newest))) {
        Some(Err(error @ (JobError::Device(DeviceError::OtherMeter) | JobError::Store(_)))) => Err(error),
        Some(Err(error)) if error.is_cancel() => Err(error),
        _ => Ok(()),
    }
}

pub fn find_archive<'a>(profile: &'a Profile, name: &str) -> Result<&'a Archive, InputError> {
    let known = || profile.archives.iter().map(|archive| archive.spec.id.clone()).collect();
    profile.archive(name).ok_or_else(|| InputError::UnknownArchive { name: name.to_owned(), known: known() })
}

impl StoredArchive<'_> {
    /// Keeps a database error for the caller, and stops the engine as a cancel does.
    fn keep_error<T>(&mut self, result: store::Result<T>) -> device::Result<T> {
        result.map_err(|error| {
            self.failure.get_or_insert(error);
            DeviceError::CANCELLED
        })
    }
}

impl RecordStore for StoredArchive<'_> {
    fn checkpoint(&mut self) -> Option<String> {
        self.checkpoint.take()
    }

    fn records(&mut self) -> device::Result<Vec<Record>> {
        self.keep_error(self.store.keyed_records(&self.device.key(), self.archive))
    }

    fn order_of(&mut self, key: &[u8]) -> device::Result<Option<i64>> {
        self.keep_error(self.store.order_of(&self.device.key(), self.archive, key))
    }

    fn keep(&mut self, batch: &Batch) -> device::Result<()> {
        self.new += self.keep_error(self.store.keep(&self.device, self.archive, batch))?;
        Ok(())
    }
}
