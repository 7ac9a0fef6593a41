//! Stores the user's own names and sites of devices. A meter with no serial number is stored under its name.

use std::collections::BTreeMap;
use std::path::Path;

use rusqlite::params;

use super::database::{Store, key_at, query, ron_at, to_column};
use super::error::{Result, StoreFault};
use super::project::{Address, Project};
use crate::device::{DeviceKey, Identity};

pub(super) const SCHEMA: &str = "
    CREATE TABLE device_label (
        device INTEGER PRIMARY KEY REFERENCES device,
        name TEXT NOT NULL,
        site TEXT NOT NULL
    );";

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct DeviceLabel {
    pub name: String,
    pub site: String,
}

impl Store {
    pub fn device_labels(&self) -> Result<BTreeMap<DeviceKey, DeviceLabel>> {
        let sql = "SELECT model, tag, name, site FROM device_label JOIN device ON id = device";
        let labels =
            self.query(sql, [], |row| Ok((key_at(row, 0)?, DeviceLabel { name: row.get(2)?, site: row.get(3)? })));
        Ok(labels?.into_iter().collect())
    }

    /// It does nothing for a device of which nothing is stored.
    pub fn set_device_label(&self, device: &DeviceKey, label: &DeviceLabel) -> Result<()> {
        let sql = "INSERT OR REPLACE INTO device_label SELECT id, ?3, ?4 FROM device WHERE model = ?1 AND tag = ?2";
        self.execute(sql, params![&*device.model, device.tag, label.name, label.site])
    }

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
            let stored =
                |key: &DeviceKey| query(db, sql, params![&*key.model, key.tag], |row| ron_at::<Identity>(row, 0));
            let identity = Identity { name: name.to_owned(), ..stored(device)?.pop().ok_or(StoreFault::NoDevice)? };
            let renamed = identity.key(&device.model);
            if renamed != *device && !stored(&renamed)?.is_empty() {
                return Err(StoreFault::NameTaken(name.to_owned()));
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
        if !label.site.is_empty() || site.is_empty() {
            return Ok(());
        }
        self.set_device_label(device, &DeviceLabel { site: site.to_owned(), ..label })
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
                let name = match device.name.as_str() {
                    "" => Identity::default_name(&line.endpoint.to_string(), unit),
                    given => given.to_owned(),
                };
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
