//! Bringing what is new in an archive into the database.

use chrono::NaiveDateTime;

use super::{Context, InputError, Result};
use crate::device::{Batch, DeviceError, Download, Progress};
use crate::profile::{Archive, Profile};

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Downloaded {
    pub new: u64,
    /// Failed their own checksum, and were left out.
    pub damaged: u64,
    /// Too long for their checksum to be read.
    pub unchecked: u64,
}

/// Each record is stored as it arrives, so after a cancel or a failure the next download goes on from there.
pub fn download(context: &mut Context, archive: &str, since: Option<NaiveDateTime>) -> Result<Downloaded> {
    let profile = context.profile();
    let archive = find_archive(&profile, archive)?;
    context.session.confirm_unless_fresh()?;
    let (store, device) = (context.store, context.session.device.clone());
    let (mut new, mut failure) = (0, None);
    let mut keep = |batch: Batch| {
        store
            .keep(&device, &archive.spec.id, &batch)
            .map(|count| new += count)
            .map_err(|error| failure = Some(error))
            .is_ok()
    };
    let (fetched, damaged, unchecked) = loop {
        let stored = store.bookmark(&device.key(), &archive.spec.id)?;
        let bookmark =
            context.session.line.captured_fact(&format!("bookmark {} {}", device.route.unit, archive.spec.id), stored);
        let mut download = Download::new(bookmark, since, &mut keep);
        match context.session.driver().download(&mut context.session, archive, &mut download) {
            Err(DeviceError::Link(error)) if context.session.line.redials_after(&error) => {}
            fetched => break (fetched, download.damaged, download.unchecked),
        }
    };
    context.session.host.progress(Progress::Busy);
    match failure {
        Some(error) => Err(error.into()),
        None => Ok(fetched.map(|()| Downloaded { new, damaged, unchecked })?),
    }
}

pub fn find_archive<'a>(profile: &'a Profile, name: &str) -> Result<&'a Archive, InputError> {
    let known = || profile.archives.iter().map(|archive| archive.spec.id.clone()).collect();
    profile.archive(name).ok_or_else(|| InputError::UnknownArchive { name: name.to_owned(), known: known() })
}
