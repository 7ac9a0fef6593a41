//! Shows what was done to devices: by this program, from its history, and by others, from their settings.

mod foreign;

use std::collections::BTreeMap;
use std::sync::Arc;

pub use foreign::{ForeignChange, detect_foreign_changes, last_known_settings};

use crate::device::{DeviceKey, Identity};
use crate::profile::{Catalog, Profile};
use crate::store::{self, HistoryEntry, Period, Store};

/// This device has data in the database. Its profile is resolved as at the last connection.
#[derive(Clone, Debug)]
pub struct KnownDevice {
    pub profile: Arc<Profile>,
    pub identity: Identity,
}

impl KnownDevice {
    /// A device whose profile is no longer installed is left out.
    pub fn all(store: &Store, catalog: &Catalog) -> store::Result<Vec<Self>> {
        let resolve = |device: store::StoredDevice| {
            let profile = Arc::new(catalog.get(&device.model)?.resolve(device.facts));
            Some(Self { profile, identity: device.identity })
        };
        Ok(store.devices()?.into_iter().filter_map(resolve).collect())
    }

    pub fn key(&self) -> DeviceKey {
        self.identity.key(self.profile.id())
    }
}

/// Holds the history's entries, oldest first, with the devices that they are about.
pub struct AuditLog {
    pub entries: Vec<HistoryEntry>,
    pub devices: BTreeMap<DeviceKey, KnownDevice>,
}

impl AuditLog {
    pub fn load(store: &Store, catalog: &Catalog, device: Option<&DeviceKey>, period: Period) -> store::Result<Self> {
        Ok(Self {
            entries: store.history(device, period)?,
            devices: KnownDevice::all(store, catalog)?.into_iter().map(|known| (known.key(), known)).collect(),
        })
    }
}
