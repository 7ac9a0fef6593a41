//! Holds each device of the project file together with its present state.

use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};

use crate::device::{DeviceKey, Identity};
use crate::job::JobError;
use crate::link::Endpoint;
use crate::profile::{Catalog, Profile};
use crate::store::StoreFault;
use crate::store::project::{Project, ProjectDevice, ProjectLine};
use crate::text::Localizer;
use crate::worker::DeviceId;

/// Identifies a line or an entry for work that ends later, when another project may be open.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct SiteKey(u64);

#[derive(Default)]
pub struct Site {
    pub name: String,
    pub notes: String,
    pub customer: String,
    pub lines: Vec<SiteLine>,
}

pub struct SiteLine {
    pub key: SiteKey,
    /// Its devices are in `entries`.
    pub line: ProjectLine,
    pub entries: Vec<SiteEntry>,
    /// The adapter behind its port has been looked up since the project was opened.
    pub adapter_noted: bool,
    pub listening: bool,
}

pub struct SiteEntry {
    pub key: SiteKey,
    pub device: ProjectDevice,
    pub state: EntryState,
    /// This is the previous device of the entry, while the user is connecting another in its place.
    pub replaces: Option<DeviceKey>,
}

pub enum EntryState {
    Disconnected,
    Connecting,
    Failed(JobError),
    /// The project lacks the data that is needed to look for the device.
    Unusable(StoreFault),
    /// The device is connected. The profile is the one that it had at the last check.
    Connected(DeviceId, Arc<Profile>),
}

/// A project stores the demo's line under this endpoint.
pub fn demo_endpoint() -> Endpoint {
    Endpoint::Port("demo".to_owned())
}

impl SiteKey {
    fn fresh() -> Self {
        static NEXT: AtomicU64 = AtomicU64::new(0);
        Self(NEXT.fetch_add(1, Ordering::Relaxed))
    }
}

impl SiteEntry {
    pub fn new(device: ProjectDevice) -> Self {
        Self { key: SiteKey::fresh(), device, state: EntryState::Disconnected, replaces: None }
    }

    pub fn connected(&self) -> Option<DeviceId> {
        if let EntryState::Connected(id, _) = self.state { Some(id) } else { None }
    }

    fn identity(&self) -> Identity {
        Identity { serial: self.device.serial, name: self.device.name.clone(), ..Identity::default() }
    }

    /// The database stores the device's data under this key.
    pub fn device_key(&self) -> DeviceKey {
        self.identity().key(&self.device.model)
    }

    pub fn title(&self, t: Localizer, catalog: &Catalog) -> String {
        let name = &self.device.name;
        let Some(model) = catalog.get(&self.device.model) else {
            return format!("{} {name}", self.device.model).trim_end().to_owned();
        };
        match (self.device.serial, name.is_empty()) {
            (None, true) => t.label(&model.spec.name).to_owned(),
            (Some(_), false) => format!("{name} · {}", t.device(model, &self.identity())),
            _ => t.device(model, &self.identity()),
        }
    }

    /// Returns whether it holds anything that connecting again would not restore.
    pub fn has_user_data(&self) -> bool {
        let ProjectDevice { serial, name, notes, measuring, registers, .. } = &self.device;
        serial.is_some() && !name.is_empty() || !notes.is_empty() || !measuring.is_default() || !registers.is_empty()
    }
}

impl SiteLine {
    pub fn new(mut line: ProjectLine) -> Self {
        let entries = line.devices.drain(..).map(SiteEntry::new).collect();
        Self { key: SiteKey::fresh(), line, entries, adapter_noted: false, listening: false }
    }

    pub fn takes_calls(&self) -> bool {
        matches!(self.line.endpoint, Endpoint::Listen(_))
    }
}

impl Site {
    pub fn of(project: Project) -> Self {
        let lines = project.lines.into_iter().map(SiteLine::new).collect();
        Self { name: project.name, notes: project.notes, customer: project.customer, lines }
    }

    pub fn project(&self) -> Project {
        let line = |SiteLine { line, entries, .. }: &SiteLine| ProjectLine {
            devices: entries.iter().map(|entry| entry.device.clone()).collect(),
            ..line.clone()
        };
        let lines = self.lines.iter().map(line).collect();
        Project {
            name: self.name.clone(),
            notes: self.notes.clone(),
            customer: self.customer.clone(),
            lines,
            ..Project::default()
        }
    }

    pub fn entries(&self) -> impl Iterator<Item = &SiteEntry> {
        self.lines.iter().flat_map(|line| &line.entries)
    }

    pub fn has_user_data(&self) -> bool {
        !self.name.is_empty()
            || !self.notes.is_empty()
            || !self.customer.is_empty()
            || self.entries().any(SiteEntry::has_user_data)
    }

    pub fn entry_of(&self, device: DeviceId) -> Option<&SiteEntry> {
        self.entries().find(|entry| entry.connected() == Some(device))
    }

    pub fn entry_mut(&mut self, key: SiteKey) -> Option<&mut SiteEntry> {
        self.lines.iter_mut().flat_map(|line| &mut line.entries).find(|entry| entry.key == key)
    }

    pub fn line_mut(&mut self, key: SiteKey) -> Option<&mut SiteLine> {
        self.lines.iter_mut().find(|line| line.key == key)
    }

    /// A line is removed with its last device, unless it takes incoming calls.
    pub fn remove_entry(&mut self, key: SiteKey) -> Option<SiteEntry> {
        let index = self.lines.iter().position(|line| line.entries.iter().any(|entry| entry.key == key))?;
        let line = &mut self.lines[index];
        let entry = line.entries.extract_if(.., |entry| entry.key == key).next();
        if line.entries.is_empty() && !line.takes_calls() {
            self.lines.remove(index);
        }
        entry
    }
}
