//! Downloads an archive's new records into the database.

use std::collections::BTreeSet;
use std::time::Duration;

use chrono::{NaiveDateTime, Timelike};

use super::{Context, InputError, JobError, Result};
use crate::device::{self, Batch, Device, DeviceError, Download, Downloaded, Progress, Record, RecordStore, Scope};
use crate::profile::{Archive, Command, Id, Label, Profile, Role};
use crate::store::{self, Store, StoreError};

/// Before an erasure the archives are downloaded at most this number of times, until one round brings nothing new.
const MAX_ROUNDS: u8 = 4;
/// An erasure waits for an hour that ends within this number of seconds, so that its record is stored first.
const HOUR_MARGIN: u32 = 15;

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
        let checkpoint = context.store.bookmark(&stored.device.key(), &archive.spec.id)?;
        // A capture keeps the checkpoint, so that its replay sends the same requests.
        stored.checkpoint = context.session.line.captured_fact(&fact, checkpoint);
        match device::download(&mut context.session, archive, wanted, &mut stored) {
            Err(error) if error.link_cause().is_some_and(|cause| context.session.line.redials_after(cause)) => {}
            fetched => break fetched,
        }
    };
    context.session.host.progress(Progress::Busy);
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

/// Downloads each archive that the command erases, and fails unless all that the device holds is then stored.
/// An archive that the device does not keep has no outcome.
pub fn download_erased(context: &mut Context, command: &Command) -> Result<Vec<(Label, Option<Downloaded>)>> {
    let profile = context.profile();
    let mut outcomes = Vec::new();
    for archive in command.spec.erases.iter().filter_map(|id| profile.archive(id)) {
        let downloaded = match download(context, &archive.spec.id, None) {
            Ok(downloaded) => Some(downloaded),
            Err(JobError::Incomplete(downloaded)) => Some(*downloaded),
            Err(JobError::Device(DeviceError::Unsupported)) => None,
            Err(error) => return Err(error),
        };
        if let Some(lacking) = downloaded.as_ref().filter(|downloaded| !downloaded.leaves_nothing()) {
            return Err(JobError::NotErased {
                archive: archive.spec.name.clone(),
                downloaded: Box::new(lacking.clone()),
            });
        }
        outcomes.push((archive.spec.name.clone(), downloaded));
    }
    Ok(outcomes)
}

/// Runs just before an erasure. It ends at a moment when nothing is new and no record is about to be written.
pub(super) fn download_until_nothing_is_new(context: &mut Context, command: &Command) -> Result<()> {
    for _ in 0..MAX_ROUNDS {
        let hour = wait_out_the_hour(context)?;
        let outcomes = download_erased(context, command)?;
        let nothing_new = outcomes.iter().flat_map(|(_, downloaded)| downloaded).all(|downloaded| downloaded.new == 0);
        if nothing_new && wait_out_the_hour(context)? == hour {
            return Ok(());
        }
    }
    Err(DeviceError::ArchiveChanging.into())
}

/// Returns the device's hour, after waiting for one that is about to end.
fn wait_out_the_hour(context: &mut Context) -> Result<Option<u32>> {
    let profile = context.profile();
    let Some(clock) = profile.with_role(&Role::Clock) else { return Ok(None) };
    let Some(now) = context.session.read_one(&clock.id)?.time() else { return Ok(None) };
    let left = 3600 - now.num_seconds_from_midnight() % 3600;
    if left > HOUR_MARGIN {
        return Ok(Some(now.hour()));
    }
    context.session.pause(Duration::from_secs((left + 2).into()))?;
    Ok(context.session.read_one(&clock.id)?.time().map(|now| now.hour()))
}

pub fn find_archive<'a>(profile: &'a Profile, name: &str) -> Result<&'a Archive, InputError> {
    let known = || profile.archives.iter().map(|archive| archive.spec.id.clone()).collect();
    profile.archive(name).ok_or_else(|| InputError::UnknownArchive { name: name.to_owned(), known: known() })
}

impl StoredArchive<'_> {
    /// Keeps a database error for the caller, and stops the engine as a cancel does.
    fn noting<T>(&mut self, result: store::Result<T>) -> device::Result<T> {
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
        self.noting(self.store.keyed_records(&self.device.key(), self.archive))
    }

    fn order_of(&mut self, key: &[u8]) -> device::Result<Option<i64>> {
        self.noting(self.store.order_of(&self.device.key(), self.archive, key))
    }

    fn keep(&mut self, batch: &Batch) -> device::Result<()> {
        self.new += self.noting(self.store.keep(&self.device, self.archive, batch))?;
        Ok(())
    }
}
