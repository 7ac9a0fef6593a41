//! Holds what the threads of a site run share: its options, its work and its results.

use std::collections::HashMap;
use std::net::SocketAddr;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::Path;
use std::sync::Mutex;
use std::time::Duration;

use super::site_device::{DeviceConnector, DeviceIndex, DeviceResult, SiteDevice};
use crate::device::{Device, DeviceError, JobObserver, Progress, Session};
use crate::job::calls::DropReason;
use crate::job::mutex::lock;
use crate::job::{Context, JobError, Result};
use crate::link::{Cancel, CaptureRecorder, Endpoint, Line, LineSettings, PortInfo};
use crate::profile::Catalog;
use crate::store::project::{Project, ProjectDevice, ProjectLine};
use crate::store::{DataDir, Store};

pub const DEFAULT_CALL_WAIT: Duration = Duration::from_secs(60);

/// Does the same work on each device of a project. All lines run at once, and each serves one device at a time.
pub struct SiteRun<'a> {
    pub project: &'a Project,
    /// Errors in the project name this file.
    pub path: &'a Path,
    pub ports: &'a [PortInfo],
    pub catalog: &'a Catalog,
    pub data_dir: &'a DataDir,
    pub cancel: &'a Cancel,
    /// The run waits this long for the next device that calls us.
    pub call_wait: Duration,
    /// The user accepts callers that the project does not name.
    pub accepts_callers: bool,
    pub recorder: &'a CaptureRecorder,
    /// It is [`crate::link::open`], unless the lines are simulated.
    pub open: &'a (dyn Fn(&Endpoint, LineSettings) -> Option<Line> + Sync),
}

/// It is reported from the thread of the line that it concerns.
pub enum SiteEvent<'a, T> {
    Listening(SocketAddr),
    CallerDropped(SocketAddr, DropReason),
    /// A caller is served although the project does not name it.
    UnnamedCaller(&'a str),
    Started(DeviceIndex),
    Progress(DeviceIndex, Progress),
    /// It comes once for every device of the project.
    Finished(DeviceIndex, &'a DeviceResult<T>),
}

pub(super) struct SiteWork<'a, T> {
    pub run: &'a SiteRun<'a>,
    pub work: &'a (dyn Fn(&mut Context) -> Result<T> + Sync),
    pub on_event: &'a (dyn Fn(SiteEvent<T>) + Sync),
    pub results: Mutex<HashMap<DeviceIndex, DeviceResult<T>>>,
}

struct ProgressForwarder<'a, T> {
    index: DeviceIndex,
    on_event: &'a (dyn Fn(SiteEvent<T>) + Sync),
}

impl<T> JobObserver for ProgressForwarder<'_, T> {
    fn progress(&mut self, progress: Progress) {
        (self.on_event)(SiteEvent::Progress(self.index, progress));
    }
}

impl<'a, T> SiteWork<'a, T> {
    pub fn listed(&self, index: DeviceIndex) -> (&'a ProjectLine, &'a ProjectDevice) {
        let line = &self.run.project.lines[index.line];
        (line, &line.devices[index.device])
    }

    pub fn devices_of(&self, line: usize) -> impl Iterator<Item = DeviceIndex> + use<T> {
        (0..self.run.project.lines[line].devices.len()).map(move |device| DeviceIndex { line, device })
    }

    pub fn connector(&self, index: DeviceIndex) -> Result<DeviceConnector> {
        let (line, device) = self.listed(index);
        Ok(DeviceConnector::new(line, device, self.run.catalog).map_err(|fault| fault.at(self.run.path))?)
    }

    /// Does the work on a device that has just been identified. A panic fails only this device.
    pub fn work_on(&self, index: DeviceIndex, line: &mut Line, device: Device, store: &Store) -> Result<T> {
        let mut observer = ProgressForwarder { index, on_event: self.on_event };
        let session = Session::fresh(line, &mut observer, device, self.run.cancel.clone());
        let mut context = Context { session, store };
        let outcome = catch_unwind(AssertUnwindSafe(|| (self.work)(&mut context))).unwrap_or(Err(JobError::Crashed));
        let claimed = store.claim_for_site(&context.session.device.key(), &self.run.project.name);
        let done = outcome?;
        claimed?;
        Ok(done)
    }

    pub fn finish(&self, index: DeviceIndex, outcome: Result<T>) {
        let result = self.report(index, outcome);
        lock(&self.results).insert(index, result);
    }

    /// Takes a device's result out. A device with no result was cancelled, or its thread has crashed.
    pub fn take_result(&self, index: DeviceIndex) -> DeviceResult<T> {
        let finished = lock(&self.results).remove(&index);
        let error = if self.run.cancel.is_cancelled() { DeviceError::CANCELLED.into() } else { JobError::Crashed };
        finished.unwrap_or_else(|| self.report(index, Err(error)))
    }

    fn report(&self, index: DeviceIndex, outcome: Result<T>) -> DeviceResult<T> {
        let (line, device) = self.listed(index);
        let result = DeviceResult { site_device: SiteDevice::of(line, device, self.run.catalog), outcome };
        (self.on_event)(SiteEvent::Finished(index, &result));
        result
    }
}
