//! Downloads the new records of a whole site.

mod callers;
mod expected;
mod site_device;
mod site_run;
mod site_work;

pub use site_device::{DeviceConnector, DeviceIndex, DeviceResult, SiteDevice};
pub use site_work::{DEFAULT_CALL_WAIT, SiteEvent, SiteRun};

use super::history::{ForeignChange, detect_foreign_changes};
use super::{Context, Downloaded, JobError, Result, download};
use crate::device::{Device, DeviceError};
use crate::profile::{Id, Label};

#[derive(Clone, Debug)]
pub struct Collected {
    pub device: Device,
    pub archives: Vec<FetchedArchive>,
    pub changed: Option<ForeignChange>,
}

#[derive(Clone, Debug)]
pub struct FetchedArchive {
    pub id: Id,
    pub name: Label,
    pub outcome: Result<Downloaded>,
}

impl Collected {
    pub fn new_records(&self) -> u64 {
        let new = |archive: &FetchedArchive| match &archive.outcome {
            Ok(downloaded) => downloaded.new,
            Err(JobError::Incomplete(downloaded)) => downloaded.new,
            Err(_) => 0,
        };
        self.archives.iter().map(new).sum()
    }

    pub fn is_complete(&self) -> bool {
        self.archives.iter().all(|archive| archive.outcome.is_ok())
    }
}

impl DeviceResult<Collected> {
    pub fn is_complete(&self) -> bool {
        self.outcome.as_ref().is_ok_and(Collected::is_complete)
    }
}

/// Downloads every archive of one device. One that fails does not stop the next, unless the line has failed or the user
/// has cancelled.
pub fn collect(context: &mut Context) -> Result<Collected> {
    let changed = detect_foreign_changes(context)?;
    let mut archives = Vec::new();
    let mut lost = None;
    for archive in &context.profile().archives {
        let outcome = match lost {
            Some(error) => Err(error),
            None => download(context, &archive.spec.id, None),
        };
        lost = outcome.clone().err().filter(|error| matches!(error, JobError::Device(DeviceError::Link(_))));
        archives.push(FetchedArchive { id: archive.spec.id.clone(), name: archive.spec.name.clone(), outcome });
    }
    Ok(Collected { device: context.session.device.clone(), archives, changed })
}
