//! Makes sure that every record is stored before a command erases archives.

use std::time::Duration;

use chrono::Timelike;

use super::{Context, JobError, Result, download};
use crate::device::{DeviceError, Downloaded};
use crate::profile::{Command, Label, Role};

/// Before an erasure the archives are downloaded at most this number of times, until one round brings nothing new.
const MAX_ROUNDS: u8 = 4;
/// An erasure waits for an hour that ends within this number of seconds, so that its record is stored first.
const HOUR_MARGIN: u32 = 15;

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
        let hour = wait_past_hour_end(context)?;
        let outcomes = download_erased(context, command)?;
        let nothing_new = outcomes.iter().flat_map(|(_, downloaded)| downloaded).all(|downloaded| downloaded.new == 0);
        if nothing_new && wait_past_hour_end(context)? == hour {
            return Ok(());
        }
    }
    Err(DeviceError::ArchiveChanging.into())
}

/// Returns the device's hour, after waiting for one that is about to end.
fn wait_past_hour_end(context: &mut Context) -> Result<Option<u32>> {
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
