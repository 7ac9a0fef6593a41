//! Runs all the lines of a site in parallel.

use std::collections::BTreeMap;
use std::sync::Mutex;

use super::callers::serve_callers;
use super::site_device::DeviceResult;
use super::site_work::{SiteEvent, SiteRun, SiteWork};
use crate::device::DeviceError;
use crate::job::{Context, DeviceQueue, JobError, Result};
use crate::link::{Endpoint, Line, LinkError};
use crate::modbus::NoReplyCause;
use crate::store::Store;
use crate::store::project::PortLocation;

/// Gives the endpoint that a line of the project has now.
struct LocatedLine {
    index: usize,
    endpoint: Endpoint,
}

impl SiteRun<'_> {
    /// Gives a result for every device, in the project's order.
    pub fn run<T: Send>(
        &self,
        work: impl Fn(&mut Context) -> Result<T> + Sync,
        on_event: impl Fn(SiteEvent<T>) + Sync,
    ) -> Vec<DeviceResult<T>> {
        let site = &SiteWork { run: self, work: &work, on_event: &on_event, results: Mutex::default() };
        std::thread::scope(|scope| {
            let mut threads = Vec::new();
            for lines in site.group_lines() {
                match std::thread::Builder::new().spawn_scoped(scope, move || site.run_group(&lines)) {
                    Ok(thread) => threads.push(thread),
                    Err(error) => tracing::error!("no thread for a line: {error}"),
                }
            }
            // Joining keeps the panic of one line from ending the others.
            for thread in threads {
                _ = thread.join();
            }
        });
        let mut results = Vec::new();
        for line in 0..self.project.lines.len() {
            let mut of_line: Vec<_> = site.devices_of(line).map(|index| site.take_result(index)).collect();
            // Each caller of a listening line has wires of its own.
            if !matches!(self.project.lines[line].endpoint, Endpoint::Listen(_)) {
                rule_out_wiring(&mut of_line);
            }
            results.append(&mut of_line);
        }
        results
    }
}

/// A device that answers later on the line shows that the wiring was not why an earlier one was silent.
fn rule_out_wiring<T>(results: &mut [DeviceResult<T>]) {
    let last_answered = results.iter().rposition(|result| result.outcome.is_ok()).unwrap_or(0);
    for result in &mut results[..last_answered] {
        if let Err(JobError::Device(DeviceError::Link(LinkError::NoReply { heard, .. }))) = &mut result.outcome
            && matches!(heard, NoReplyCause::Silence | NoReplyCause::Echo)
        {
            *heard = NoReplyCause::OthersAnswer;
        }
    }
}

impl<T: Send> SiteWork<'_, T> {
    /// Lines that share a port or an address form one group, since only one of them can have it at a time.
    fn group_lines(&self) -> Vec<Vec<LocatedLine>> {
        let project = self.run.project;
        let mut groups: BTreeMap<(bool, String), Vec<LocatedLine>> = BTreeMap::new();
        for (index, location) in project.find_ports(self.run.ports).into_iter().enumerate() {
            let listed = &project.lines[index].endpoint;
            let endpoint = match location {
                PortLocation::Same => listed.clone(),
                PortLocation::Moved(port) => listed.with_port(port),
                PortLocation::Missing => {
                    let error = LinkError::port_missing(&listed.resource());
                    self.devices_of(index).for_each(|device| self.finish(device, Err(error.clone().into())));
                    continue;
                }
            };
            let key = (matches!(endpoint, Endpoint::Listen(_)), endpoint.resource().to_owned());
            groups.entry(key).or_default().push(LocatedLine { index, endpoint });
        }
        groups.into_values().collect()
    }

    fn run_group(&self, lines: &[LocatedLine]) {
        if let Some(LocatedLine { endpoint: Endpoint::Listen(address), .. }) = lines.first() {
            let devices: Vec<_> = lines.iter().flat_map(|line| self.devices_of(line.index)).collect();
            return serve_callers(self, address, &devices);
        }
        let store = Store::new(self.run.data_dir.clone());
        for line in lines {
            self.run_line(line, &store);
        }
    }

    fn run_line(&self, located: &LocatedLine, store: &Store) {
        let cancel = self.run.cancel;
        // A line that did not open is not tried again for each of its devices.
        let mut opened: Option<Result<Line>> = None;
        DeviceQueue::new(self.devices_of(located.index)).run(cancel, |&index| {
            (self.on_event)(SiteEvent::Started(index));
            let mut visit = || {
                let connector = self.connector(index)?;
                let open = || {
                    let endpoint = &located.endpoint;
                    let line = (self.run.open)(endpoint, connector.settings.clone());
                    let mut line = line.ok_or_else(|| LinkError::nobody_called(endpoint))?;
                    line.set_recorder(self.run.recorder.for_line(endpoint.to_string(), endpoint.likely_framing()));
                    line.open(cancel)?;
                    Ok(line)
                };
                let line = opened.get_or_insert_with(open).as_mut().map_err(|error| error.clone())?;
                let device = connector.find(line, None, &mut (), cancel)?;
                connector.check(&device)?;
                self.work_on(index, line, device, store)
            };
            self.finish(index, visit());
        });
    }
}
