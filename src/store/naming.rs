//! Manages the names under which meters with no serial number are stored.

use std::path::Path;

use rusqlite::{OptionalExtension, params};

use super::database::{Store, from_column, to_column};
use super::device_labels::DeviceLabel;
use super::error::{Fault, Result};
use super::project::{Address, Project};
use crate::device::{DeviceKey, Identity};

impl Store {
    /// A meter with no serial number is stored under the new name from now on. Returns the key that the device then
    /// has.
    pub fn rename_device(&self, device: &DeviceKey, name: &str) -> Result<DeviceKey> {
        let label = self.device_labels()?.remove(device).unwrap_or_default();
        if !device.is_by_name() {
            self.set_device_label(device, &DeviceLabel { name: name.to_owned(), ..label })?;
            return Ok(device.clone());
        }
        let renamed = self.write(|db| {
            let sql = "SELECT identity FROM device WHERE model = ?1 AND tag = ?2";
            let stored = |key: &DeviceKey| {
                db.query_row(sql, params![&*key.model, key.tag], |row| row.get::<_, String>(0)).optional()
            };
            let identity = Identity { name: name.to_owned(), ..from_column(&stored(device)?.ok_or(Fault::NoDevice)?)? };
            let renamed = identity.key(&device.model);
            if renamed != *device && stored(&renamed)?.is_some() {
                return Err(Fault::NameTaken(name.to_owned()));
            }
            let sql = "UPDATE device SET tag = ?3, identity = ?4 WHERE model = ?1 AND tag = ?2";
            db.execute(sql, params![&*device.model, device.tag, renamed.tag, to_column(&identity)?])?;
            Ok(renamed)
        })?;
        self.set_device_label(&renamed, &DeviceLabel { name: String::new(), ..label })?;
        Ok(renamed)
    }

    /// Sets the site of a stored device that has none yet.
    pub fn claim_for_site(&self, device: &DeviceKey, site: &str) -> Result<()> {
        let label = self.device_labels()?.remove(device).unwrap_or_default();
        if label.site.is_empty() && !site.is_empty() {
            self.set_device_label(device, &DeviceLabel { site: site.to_owned(), ..label })
        } else {
            Ok(())
        }
    }

    /// Loads a project. A meter whose name is taken by another site's gets its own site added to that name.
    pub fn load_project(&self, path: &Path) -> Result<Project> {
        let mut project = Project::load(path)?;
        let site = project.name.clone();
        // A database that cannot be opened is reported when it is needed, and must not keep a project from opening.
        let labels = if site.is_empty() { Default::default() } else { self.device_labels().unwrap_or_default() };
        for line in &mut project.lines {
            for device in line.devices.iter_mut().filter(|device| device.serial.is_none()) {
                let Address::Unit(unit) = device.address else { continue };
                let name =
                    if device.name.is_empty() { format!("{} #{unit}", line.endpoint) } else { device.name.clone() };
                let key = Identity { name: name.clone(), ..Identity::default() }.key(&device.model);
                if labels.get(&key).is_some_and(|label| !label.site.is_empty() && label.site != site) {
                    device.name = format!("{name} ({site})");
                }
            }
        }
        Ok(project)
    }
}

impl DeviceKey {
    /// Returns whether the device has no serial number, and so is stored under its name.
    pub fn is_by_name(&self) -> bool {
        self.tag.starts_with('@')
    }
}
