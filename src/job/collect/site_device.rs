//! Describes one device of a site, connects it, and holds the result of the work on it.

use crate::device::{Caller, Device, DeviceError, DeviceQuery, JobObserver, identify};
use crate::job::Result;
use crate::link::{Cancel, Line, LineSettings};
use crate::profile::{Catalog, Id, Label};
use crate::store::StoreFault;
use crate::store::project::{Address, ProjectDevice, ProjectLine};

/// Gives a device's position in its project.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct DeviceIndex {
    pub line: usize,
    pub device: usize,
}

/// Describes a device as the site lists it, whether or not it answers.
#[derive(Clone, Debug)]
pub struct SiteDevice {
    pub model: Id,
    pub model_name: Label,
    /// The user gave this name, which may be empty.
    pub name: String,
    /// The device last gave this serial number.
    pub serial: Option<u64>,
    /// This is the line's name.
    pub place: String,
    pub address: Address,
}

#[derive(Clone, Debug)]
pub struct DeviceResult<T> {
    pub site_device: SiteDevice,
    pub outcome: Result<T>,
}

impl SiteDevice {
    /// Describes a device that has answered on the line of this name.
    pub fn at(place: String, Device { profile, route, identity, .. }: &Device) -> Self {
        Self {
            model: profile.id().clone(),
            model_name: profile.spec.name.clone(),
            name: identity.name.clone(),
            serial: identity.serial,
            place,
            address: route.serial.map_or(Address::Unit(route.unit), Address::Serial),
        }
    }

    pub fn of(line: &ProjectLine, device: &ProjectDevice, catalog: &Catalog) -> Self {
        let model = catalog.get(&device.model);
        Self {
            model: device.model.clone(),
            model_name: model.map_or_else(|| Label::same(&device.model), |model| model.spec.name.clone()),
            name: device.name.clone(),
            serial: device.serial,
            place: line.endpoint.to_string(),
            address: device.address,
        }
    }
}

/// Connects a project's device. It owns its data, so it can be sent to a line's thread.
#[derive(Clone)]
pub struct DeviceConnector {
    pub query: DeviceQuery,
    pub settings: LineSettings,
    /// A device with another serial number is refused.
    pub serial: Option<u64>,
    catalog: Catalog,
}

impl DeviceConnector {
    pub fn new(line: &ProjectLine, device: &ProjectDevice, catalog: &Catalog) -> Result<Self, StoreFault> {
        let query = device.query(line, catalog)?;
        Ok(Self { query, settings: line.settings_for(device), serial: device.serial, catalog: catalog.clone() })
    }

    /// Makes a connector for a device that no project lists.
    pub fn for_query(query: DeviceQuery, settings: LineSettings, catalog: &Catalog) -> Self {
        Self { query, settings, serial: None, catalog: catalog.clone() }
    }

    /// Identifies whichever device of the listed model is at the listed address.
    pub fn find(
        &self,
        line: &mut Line,
        caller: Option<&Caller>,
        observer: &mut dyn JobObserver,
        cancel: &Cancel,
    ) -> Result<Device> {
        line.configure(self.settings.clone(), cancel)?;
        Ok(match caller {
            Some(caller) => caller.reach(line, observer, cancel, &self.catalog, self.query.clone()),
            None => identify(line, observer, cancel, &self.catalog, &self.query),
        }?)
    }

    /// Refuses a device that is not the listed one.
    pub fn check(&self, found: &Device) -> Result<()> {
        if self.serial.is_some() && self.serial != found.identity.serial {
            return Err(DeviceError::Replaced { serial: found.identity.serial }.into());
        }
        Ok(())
    }
}
