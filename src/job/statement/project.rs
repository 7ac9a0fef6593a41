//! Makes the statements of a whole project.

use chrono::NaiveDateTime;

use super::make::Statement;
use super::request::{StatementRequest, statement_archives};
use crate::device::{DeviceError, DeviceKey, Identity};
use crate::job::collect::{DeviceResult, SiteDevice};
use crate::job::consumption::Warning;
use crate::job::history::KnownDevice;
use crate::job::{Context, InputError, JobError, Result};
use crate::profile::Catalog;
use crate::store::project::{Address, Project};
use crate::store::{self, Store};

/// Holds the result of the download that comes before a device's statement.
#[derive(Clone, Debug, Default)]
pub struct StatementDownload {
    /// If the device answered, its records are stored under this key.
    key: Option<DeviceKey>,
    failure: Option<JobError>,
}

impl StatementDownload {
    /// Runs on each device of a site before its statement is made.
    pub fn download(context: &mut Context, request: &StatementRequest) -> Result<Self> {
        let has_archives = statement_archives(&context.profile()).next().is_some();
        let failure = if has_archives { request.download(context).err() } else { None };
        match failure {
            Some(error) if error.is_cancel() => Err(error),
            failure => Ok(Self { key: Some(context.session.device.key()), failure }),
        }
    }

    /// The download failed, or the device could not be reached.
    pub fn failed(error: JobError) -> Self {
        Self { key: None, failure: Some(error) }
    }

    /// After a failed download, the statement is made from the stored records and has a warning.
    pub fn statement(
        self,
        store: &Store,
        device: &KnownDevice,
        request: &StatementRequest,
        now: NaiveDateTime,
    ) -> Result<Statement> {
        // The stored records are another meter's, so they must not be billed as this one's.
        if let Some(error @ JobError::Device(DeviceError::OtherMeter)) = self.failure {
            return Err(error);
        }
        match Statement::make(store, device, request, now) {
            Ok(mut statement) => {
                statement.warnings.splice(..0, self.failure.map(|error| Warning::NotDownloaded(error.into())));
                Ok(statement)
            }
            Err(error) => Err(self.failure.unwrap_or(error)),
        }
    }

    /// Lists the project's devices, for statements from what is already stored.
    pub fn without_download(project: &Project, catalog: &Catalog) -> Vec<DeviceResult<Self>> {
        let mut devices = Vec::new();
        for line in &project.lines {
            for device in &line.devices {
                let site_device = SiteDevice::of(line, device, catalog);
                devices.push(DeviceResult { site_device, outcome: Ok(Self::default()) });
            }
        }
        devices
    }
}

/// Makes a statement lazily for each device that keeps archives. One that fails does not stop the rest.
pub fn project_statements<'a>(
    store: &'a Store,
    catalog: &'a Catalog,
    devices: Vec<DeviceResult<StatementDownload>>,
    request: &'a StatementRequest,
    now: NaiveDateTime,
) -> store::Result<impl Iterator<Item = DeviceResult<Statement>> + 'a> {
    let known = KnownDevice::all(store, catalog)?;
    Ok(devices.into_iter().filter_map(move |DeviceResult { site_device, outcome }| {
        let prepared = outcome.unwrap_or_else(StatementDownload::failed);
        let stored = match &prepared.key {
            Some(key) => known.iter().find(|device| device.key() == *key),
            None => known.iter().find(|device| is_same(device, &site_device)),
        };
        let profile = stored.map(|device| &device.profile).or(catalog.get(&site_device.model));
        if profile.is_some_and(|profile| statement_archives(profile).next().is_none()) {
            return None;
        }
        let outcome = match stored {
            Some(device) => prepared.statement(store, device, request, now),
            None => Err(prepared
                .failure
                .unwrap_or_else(|| InputError::NothingToState(site_device.model_name.clone()).into())),
        };
        Some(DeviceResult { site_device, outcome })
    }))
}

/// A device is matched only by its serial number or its name: a guess could bill one site by another's meter.
fn is_same(stored: &KnownDevice, listed: &SiteDevice) -> bool {
    let identity = &stored.identity;
    let matches = match (listed.serial, listed.address) {
        (Some(serial), _) | (None, Address::Serial(serial)) => identity.serial == Some(serial),
        (None, Address::Unit(unit)) if listed.name.is_empty() => {
            identity.serial.is_none() && identity.name == Identity::default_name(&listed.place, unit)
        }
        (None, Address::Unit(_)) => identity.serial.is_none() && identity.name == listed.name,
    };
    matches && *stored.profile.id() == listed.model
}
