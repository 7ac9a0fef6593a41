//! A site's project file holds its lines and devices, with their names, notes and plots.

mod last_state;
mod ports;
#[cfg(test)]
mod tests;

use std::path::Path;
use std::sync::Arc;

use serde::{Deserialize, Serialize};

pub use self::last_state::LastState;
pub use self::ports::PortLocation;
use super::measuring::MonitorConfig;
use super::{Result, StoreFault, load_ron, save_ron};
use crate::device::DeviceQuery;
use crate::link::{CallerId, Endpoint, LineSettings, SerialSettings, UsbIdentity};
use crate::modbus::{Framing, UnitId};
use crate::profile::{Catalog, Id, Profile, RegisterList};

const VERSION: u32 = 2;
/// Each line takes a thread and a port.
pub const MAX_LINES: usize = 500;
pub const MAX_DEVICES: usize = 5000;

#[derive(Clone, Debug, Deserialize, Serialize, PartialEq)]
#[serde(deny_unknown_fields)]
pub struct Project {
    pub version: u32,
    /// This is the site's name.
    #[serde(default)]
    pub name: String,
    #[serde(default)]
    pub notes: String,
    /// The customer accepts the work, and reports print the name.
    #[serde(default, skip_serializing_if = "String::is_empty")]
    pub customer: String,
    pub lines: Vec<ProjectLine>,
}

#[derive(Clone, Debug, Deserialize, Serialize, PartialEq)]
#[serde(deny_unknown_fields)]
pub struct ProjectLine {
    pub endpoint: Endpoint,
    /// The port belonged to this adapter.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub usb: Option<UsbIdentity>,
    #[serde(default)]
    pub settings: LineSettings,
    #[serde(default)]
    pub devices: Vec<ProjectDevice>,
}

#[derive(Clone, Debug, Deserialize, Serialize, PartialEq)]
#[serde(deny_unknown_fields)]
pub struct ProjectDevice {
    pub model: Id,
    pub address: Address,
    /// Overrides the line's settings, as the framing does.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub wire: Option<SerialSettings>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub framing: Option<Framing>,
    /// The device last gave this serial number.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub serial: Option<u64>,
    /// On a line that listens, the call of this modem or terminal brings the device.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub caller: Option<CallerId>,
    /// The data of a device with no serial number is stored under this name.
    #[serde(default, skip_serializing_if = "String::is_empty")]
    pub name: String,
    #[serde(default, skip_serializing_if = "String::is_empty")]
    pub notes: String,
    /// Says what is plotted and measured, and how.
    #[serde(default, skip_serializing_if = "MonitorConfig::is_default")]
    pub measuring: MonitorConfig,
    /// Only a generic device has a register list here.
    #[serde(default, skip_serializing_if = "RegisterList::is_empty")]
    pub registers: RegisterList,
}

/// Says how requests to a device are addressed.
#[derive(Clone, Copy, Debug, Deserialize, Serialize, PartialEq, Eq)]
pub enum Address {
    Unit(UnitId),
    Serial(u64),
}

impl Default for Project {
    fn default() -> Self {
        Self { version: VERSION, name: String::new(), notes: String::new(), customer: String::new(), lines: Vec::new() }
    }
}

impl Project {
    pub fn load(path: &Path) -> Result<Self> {
        let project: Self = load_ron(path, VERSION)?;
        project.check_size(path)?;
        Ok(project.upgraded())
    }

    /// Version 2 only adds members and kinds of line, so an older project needs nothing but the number.
    fn upgraded(self) -> Self {
        Self { version: VERSION, ..self }
    }

    pub fn save(&self, path: &Path) -> Result<()> {
        self.check_size(path)?;
        save_ron(path, self, 7)
    }

    fn check_size(&self, path: &Path) -> Result<()> {
        let devices: usize = self.lines.iter().map(|line| line.devices.len()).sum();
        if self.lines.len() > MAX_LINES || devices > MAX_DEVICES { Err(StoreFault::Crowded.at(path)) } else { Ok(()) }
    }
}

impl ProjectLine {
    /// Returns the line's settings as this device needs them.
    pub fn settings_for(&self, device: &ProjectDevice) -> LineSettings {
        let line = &self.settings;
        LineSettings {
            wire: device.wire.unwrap_or(line.wire),
            framing: device.framing.or(line.framing),
            ..line.clone()
        }
    }
}

impl ProjectDevice {
    pub fn new(model: Id, address: Address) -> Self {
        Self {
            model,
            address,
            wire: None,
            framing: None,
            serial: None,
            caller: None,
            name: String::new(),
            notes: String::new(),
            measuring: MonitorConfig::default(),
            registers: RegisterList::default(),
        }
    }

    /// Returns its model's profile, or for a generic device the one that its list makes.
    pub fn profile(&self, catalog: &Catalog) -> Result<Arc<Profile>, StoreFault> {
        match catalog.get(&self.model).ok_or_else(|| StoreFault::UnknownModel(self.model.clone()))? {
            model if model.is_generic() => Ok(Arc::new(self.registers.profile(model.id(), &model.spec.name)?)),
            model => Ok(model.clone()),
        }
    }

    /// Returns the query that finds this device, on a line that is set as [`ProjectLine::settings_for`] says.
    pub fn query(&self, line: &ProjectLine, catalog: &Catalog) -> Result<DeviceQuery, StoreFault> {
        let (unit, serial) = match self.address {
            Address::Unit(unit) => (Some(unit), None),
            Address::Serial(serial) => (None, Some(serial)),
        };
        Ok(DeviceQuery {
            model: Some(self.profile(catalog)?),
            unit,
            serial,
            likely_framing: self.framing.or(line.endpoint.likely_framing()),
            name: Some(self.name.clone()).filter(|name| !name.is_empty()),
            place: line.endpoint.to_string(),
        })
    }
}
