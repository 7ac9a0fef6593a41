//! Gathers the data that a user sends us when a device does not work as it should.

use super::archive_check::{ArchiveCheck, check_archive, download_companions};
use super::{Context, JobError, Result, download};
use crate::device::{Device, DeviceQuery, identify};
use crate::profile::{Catalog, Id};
use crate::store::Period;

pub struct Diagnosis {
    pub device: Device,
    /// Each check comes with the id of its archive.
    pub checks: Vec<(Id, ArchiveCheck)>,
    pub failures: Vec<JobError>,
}

/// Identifies a connected device again and reads all of it, so that a capture which has just begun can be replayed.
pub fn reidentify_device(context: &mut Context, catalog: &Catalog) -> Result<()> {
    let session = &mut context.session;
    let route = session.device.route;
    let query = DeviceQuery {
        model: catalog.get(session.device.profile.id()).cloned(),
        unit: Some(route.unit).filter(|_| route.serial.is_none()),
        serial: route.serial,
        likely_framing: Some(route.framing),
        ..DeviceQuery::default()
    };
    session.line.set_wire(route.wire, &session.cancel)?;
    identify(session.line, session.observer, &session.cancel, catalog, &query)?;
    session.read_all()?;
    Ok(())
}

/// Downloads these archives, and checks every archive that has stored records. Failures belong in the report, so only a
/// cancel ends the work.
pub fn diagnose(context: &mut Context, to_download: &[String]) -> Result<Diagnosis> {
    let mut failures = Vec::new();
    let mut checks = Vec::new();
    for archive in to_download {
        let downloaded = download(context, archive, None).and_then(|_| download_companions(context, archive, None));
        failures.extend(downloaded.err());
    }
    let device = context.session.device.clone();
    for spec in device.profile.archives.iter().map(|archive| &archive.spec) {
        if context.store.records(&device.key(), &spec.id, Period::default())?.is_empty() {
            continue;
        }
        match check_archive(context, &spec.id, Period::default()) {
            Ok(check) => checks.push((spec.id.clone(), check)),
            Err(error) => failures.push(error),
        }
    }
    context.session.cancel.check()?;
    Ok(Diagnosis { device, checks, failures })
}
