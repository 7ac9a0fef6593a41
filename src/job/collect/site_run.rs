//! Doing the same work on each device of a project, for a front that has no lines open.

use std::path::Path;

use super::site_device::{DeviceConnector, DeviceResult, SiteDevice};
use crate::device::{Caller, JobObserver, Session};
use crate::job::{Context, DeviceQueue, Result};
use crate::link::{Cancel, Endpoint, Line, LineSettings, LinkError, PortInfo};
use crate::profile::Catalog;
use crate::store::Store;
use crate::store::project::{PortLocation, Project, ProjectDevice, ProjectLine};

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
        let connector = DeviceConnector::new(listed, device, self.catalog).map_err(|fault| fault.at(self.path))?;
        let found = connector.find(line, caller.as_ref(), self.host, self.cancel)?;
        connector.check(&found)?;
        work(&mut Context { session: Session::fresh(line, self.host, found, self.cancel.clone()), store: self.store })
    }
}
