//! Keeps the project up to date with what is connected, however it was connected.

use std::sync::Arc;

use super::site::{EntryState, Site, SiteEntry, SiteKey, SiteLine, demo_endpoint};
use super::state::ProjectScreen;
use crate::device::Device;
use crate::link::{Endpoint, LineSettings, list_ports};
use crate::profile::RegisterList;
use crate::store::project::{Address, ProjectDevice, ProjectLine};
use crate::ui::screens::register_list;
use crate::ui::shell::{IncomingCall, Workspace};
use crate::worker::DeviceId;

impl Site {
    pub fn sync(&mut self, ws: &mut Workspace, temporary: bool) {
        self.sync_listeners(ws, temporary);
        let gone = |entry: &&SiteEntry| entry.connected().is_some_and(|id| ws.device(id).is_none());
        for (key, has_user_data) in
            self.entries().filter(gone).map(|entry| (entry.key, entry.has_user_data())).collect::<Vec<_>>()
        {
            match self.entry_mut(key) {
                Some(entry) if has_user_data || !temporary => entry.state = EntryState::Disconnected,
                _ => _ = self.remove_entry(key),
            }
        }
        for id in ws.device_ids(|_| true) {
            self.sync_device(ws, id, temporary);
        }
    }

    fn sync_listeners(&mut self, ws: &Workspace, temporary: bool) {
        let active: Vec<_> = ws
            .listeners
            .iter()
            .map(|listener| (Endpoint::Listen(listener.plan.address.clone()), &listener.plan.settings))
            .collect();
        for (endpoint, settings) in &active {
            self.line_at(endpoint, settings).line.settings = (*settings).clone();
        }
        self.lines.retain_mut(|line| {
            let now = active.iter().any(|(endpoint, _)| *endpoint == line.line.endpoint);
            let stopped = std::mem::replace(&mut line.listening, now) && !now;
            !(stopped && temporary && line.entries.is_empty())
        });
    }

    fn sync_device(&mut self, ws: &mut Workspace, id: DeviceId, temporary: bool) -> Option<()> {
        let view = ws.device(id)?;
        let device = &view.device;
        let line = ws.line(view.line)?;
        let endpoint = line.endpoint.clone().unwrap_or_else(demo_endpoint);
        let settings = line.settings.clone();
        let known =
            self.entry_of(id).map(|entry| entry.key).or_else(|| self.recognise(device, &endpoint, line.call.as_ref()));
        let in_place = |line: &SiteLine| {
            line.line.endpoint == endpoint && line.entries.iter().any(|entry| Some(entry.key) == known)
        };
        let Some(index) = self.lines.iter().position(in_place) else {
            let entry = known.and_then(|key| self.remove_entry(key)).unwrap_or_else(|| new_entry(device));
            let line = self.line_at(&endpoint, &settings);
            let displaced = |old: &SiteEntry| {
                old.connected().is_none() && !old.has_user_data() && old.device.address == address_of(device)
            };
            let replaces = temporary && !line.takes_calls();
            line.entries.retain(|old| !(replaces && displaced(old)));
            let key = entry.key;
            line.entries.push(entry);
            self.link(ws, key, id);
            return self.sync_device(ws, id, temporary);
        };
        self.link(ws, known?, id);
        let line = &mut self.lines[index];
        line.note_adapter(ws);
        // The line's serial settings and framing are those of the device connected last, so each device stores its own.
        let LineSettings { wire, framing, .. } = line.line.settings;
        if !line.takes_calls() {
            line.line.settings = LineSettings { wire, framing, ..settings };
        }
        line.entries.iter_mut().find(|entry| Some(entry.key) == known)?.update_from_device(ws, &line.line)
    }

    /// Finds the device's entry by its identity, or by its address if the entry has no identity yet.
    fn recognise(&self, device: &Device, endpoint: &Endpoint, call: Option<&IncomingCall>) -> Option<SiteKey> {
        let identity = &device.identity;
        let rank = |line: &SiteLine, ProjectDevice { serial, name, address, caller, .. }: &ProjectDevice| {
            let here = line.line.endpoint == *endpoint;
            let same = *serial == identity.serial && (serial.is_some() || *name == identity.name);
            let unknown = serial.is_none() && (name.is_empty() || identity.serial.is_some());
            // Anyone can call, so an entry is matched by address only to its own caller or to an accepted one.
            let trusted = call
                .is_none_or(|call| if caller.is_some() { *caller == call.id } else { call.acceptance.is_accepted() });
            (same || unknown && trusted && here && *address == address_of(device)).then_some((same, here))
        };
        let entries = self.lines.iter().flat_map(|line| line.entries.iter().map(move |entry| (line, entry)));
        let free =
            entries.filter(|(_, entry)| entry.connected().is_none() && entry.device.model == *device.profile.id());
        let ranked = free.filter_map(|(line, entry)| Some((rank(line, &entry.device)?, entry.key)));
        ranked.max_by_key(|(rank, _)| *rank).map(|(_, key)| key)
    }

    /// Gives a newly connected device what the project holds for it.
    pub fn link(&mut self, ws: &mut Workspace, key: SiteKey, id: DeviceId) {
        let unlinked = self.entry_of(id).is_none();
        let (Some(entry), Some(view)) = (self.entry_mut(key).filter(|_| unlinked), ws.device_mut(id)) else { return };
        entry.state = EntryState::Connected(id, view.device.profile.clone());
        view.measuring = entry.device.measuring.clone();
        view.replaces = entry.replaces.take().filter(|old| *old != view.device.key());
        if view.device.identity.serial.is_some() {
            view.label = entry.device.name.clone();
        }
    }

    fn line_at(&mut self, endpoint: &Endpoint, settings: &LineSettings) -> &mut SiteLine {
        let index = self.lines.iter().position(|line| line.line.endpoint == *endpoint).unwrap_or_else(|| {
            let line =
                ProjectLine { endpoint: endpoint.clone(), usb: None, settings: settings.clone(), devices: Vec::new() };
            self.lines.push(SiteLine::new(line));
            self.lines.len() - 1
        });
        &mut self.lines[index]
    }
}

impl SiteLine {
    fn note_adapter(&mut self, ws: &mut Workspace) {
        let Some(name) = self.line.endpoint.port() else { return };
        if std::mem::replace(&mut self.adapter_noted, true) {
            return;
        }
        let key = self.key;
        let name = name.to_owned();
        let look = move |_: &_| list_ports().into_iter().find(|port| port.name == name);
        ws.off_thread_for(look, move |project: &mut ProjectScreen, _, port| {
            if let (Some(line), Some(port)) = (project.site.line_mut(key), port) {
                line.line.usb = port.usb;
            }
        });
    }
}

impl SiteEntry {
    /// A setting that the file inherits from the line stays inherited while it matches, so that opening a project does
    /// not modify it.
    fn update_from_device(&mut self, ws: &mut Workspace, line: &ProjectLine) -> Option<()> {
        let EntryState::Connected(id, seen) = &mut self.state else { return None };
        let view = ws.device(*id)?;
        let stored = &mut self.device;
        let Device { profile, route, identity, .. } = &view.device;
        let expected = line.settings_for(stored);
        if route.wire != expected.wire && (line.endpoint.port().is_some() || line.endpoint.sets_speed()) {
            stored.wire = Some(route.wire);
        }
        if expected.framing.is_some_and(|framing| framing != route.framing) {
            stored.framing = Some(route.framing);
        }
        stored.address = address_of(&view.device);
        stored.serial = identity.serial;
        stored.name.clone_from(if identity.serial.is_some() { &view.label } else { &identity.name });
        // A caller that the project names is trusted next time, so only an accepted one is saved.
        if let Some(call) = ws.line(view.line)?.call.as_ref().filter(|call| call.acceptance.is_accepted()) {
            stored.caller = stored.caller.take().or_else(|| call.id.clone());
        }
        stored.measuring.clone_from(&view.measuring);
        if !profile.is_generic() {
            return Some(());
        }
        // Connecting through the connection panel gives a model with no registers, which must not empty the stored
        // list.
        if Arc::ptr_eq(&profile.spec, &ws.catalog.get(profile.id())?.spec) {
            if !stored.registers.is_empty() && stored.profile(&ws.catalog).is_ok() {
                register_list::set_list(ws, *id, &stored.registers);
            }
        } else if !Arc::ptr_eq(seen, profile) {
            stored.registers = RegisterList::of(profile);
            *seen = profile.clone();
        }
        Some(())
    }
}

fn address_of(device: &Device) -> Address {
    device.route.serial.map_or(Address::Unit(device.route.unit), Address::Serial)
}

fn new_entry(device: &Device) -> SiteEntry {
    let registers =
        if device.profile.is_generic() { RegisterList::of(&device.profile) } else { RegisterList::default() };
    let blank = ProjectDevice::new(device.profile.id().clone(), address_of(device));
    SiteEntry::new(ProjectDevice { framing: Some(device.route.framing), registers, ..blank })
}
