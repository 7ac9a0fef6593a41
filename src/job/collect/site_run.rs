//! Doing the same work on each device of a project, for a front that has no lines open.

use std::path::Path;

use crate::device::{Caller, Device, DeviceError, JobObserver, Session, identify};
use crate::job::{Context, DeviceQueue, Result};
use crate::link::{Cancel, Endpoint, Line, LineSettings, LinkError, PortInfo};
use crate::profile::{Catalog, Id, Label};
use crate::store::Store;
use crate::store::project::{Address, PortLocation, Project, ProjectDevice, ProjectLine};

/// A device as the site lists it, whether or not it answers.
#[derive(Clone, Debug)]
pub struct SiteDevice {
    pub model: Id,
    pub model_name: Label,
    /// The user's name for it; may be empty.
    pub name: String,
    /// The serial number that it gave last.
    pub serial: Option<u64>,
    /// The line's name.
    pub place: String,
    pub address: Address,
}

#[derive(Clone, Debug)]
pub struct DeviceResult<T> {
    pub stop: SiteDevice,
    pub outcome: Result<T>,
}

/// With whoever called, if the line is a call.
type OpenedLine = (Line, Option<Caller>);

pub struct SiteRun<'a> {
    pub project: &'a Project,
    /// The project's file, which errors in it name.
    pub path: &'a Path,
    pub ports: &'a [PortInfo],
    pub catalog: &'a Catalog,
    pub store: &'a Store,
    pub host: &'a mut dyn JobObserver,
    pub cancel: &'a Cancel,
    pub open: &'a mut dyn FnMut(&Endpoint, LineSettings) -> Result<OpenedLine>,
}

impl SiteDevice {
    /// A device that has answered on the line of this name.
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
        Self {
            model: device.model.clone(),
            model_name: catalog
                .get(&device.model)
                .map_or_else(|| Label::same(&device.model), |model| model.spec.name.clone()),
            name: device.name.clone(),
            serial: device.serial,
            place: line.endpoint.to_string(),
            address: device.address,
        }
    }
}

impl SiteRun<'_> {
    /// Gives a result for every device, in the project's order.
    pub fn run<T>(mut self, mut work: impl FnMut(&mut Context) -> Result<T>) -> Vec<DeviceResult<T>> {
        let mut results = Vec::new();
        for (listed, location) in self.project.lines.iter().zip(self.project.find_ports(self.ports)) {
            // A line that did not open is not tried again for each of its devices.
            let mut line = None;
            let queue = DeviceQueue::new(&listed.devices).run(self.cancel, |device| {
                match line.get_or_insert_with(|| self.open_line(listed, &location, listed.settings_for(device))) {
                    Ok(opened) => self.visit(opened, listed, device, &mut work),
                    Err(error) => Err(error.clone()),
                }
            });
            for (device, outcome) in queue.into_results() {
                results.push(DeviceResult { stop: SiteDevice::of(listed, device, self.catalog), outcome });
            }
        }
        results
    }

    fn open_line(
        &mut self,
        listed: &ProjectLine,
        whereabouts: &PortLocation,
        settings: LineSettings,
    ) -> Result<OpenedLine> {
        self.cancel.check()?;
        let endpoint = match whereabouts {
            PortLocation::Same => listed.endpoint.clone(),
            PortLocation::Moved(port) => Endpoint::Port(port.clone()),
            PortLocation::Missing => return Err(LinkError::port_missing(&listed.endpoint).into()),
        };
        let (mut line, caller) = (self.open)(&endpoint, settings)?;
        line.open(self.cancel)?;
        Ok((line, caller))
    }

    fn visit<T>(
        &mut self,
        (line, caller): &mut OpenedLine,
        listed: &ProjectLine,
        device: &ProjectDevice,
        work: &mut impl FnMut(&mut Context) -> Result<T>,
    ) -> Result<T> {
        let seek = device.seek(listed, self.catalog).map_err(|fault| fault.at(self.path))?;
        line.configure(listed.settings_for(device), self.cancel)?;
        let found = match caller {
            Some(caller) => caller.reach(line, self.host, self.cancel, self.catalog, seek),
            None => identify(line, self.host, self.cancel, self.catalog, &seek),
        }?;
        if device.serial.is_some_and(|serial| Some(serial) != found.identity.serial) {
            return Err(DeviceError::Replaced { serial: found.identity.serial }.into());
        }
        work(&mut Context { session: Session::fresh(line, self.host, found, self.cancel.clone()), store: self.store })
    }
}
