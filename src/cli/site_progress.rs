//! Shows the progress of a run over a site on standard error, by line and device.

use std::collections::HashMap;
use std::sync::{Mutex, PoisonError};

use indicatif::{MultiProgress, ProgressBar};

use super::observer::{BAR_WITH_MESSAGE, progress_bar};
use super::printer::print_note;
use crate::device::Progress;
use crate::job::collect::{DeviceIndex, DeviceResult, SiteDevice, SiteEvent};
use crate::profile::Catalog;
use crate::store::project::Project;
use crate::text::{Localize, Localizer, tr};

/// More bars than this would not fit a terminal. The other devices are reported when they finish.
const MAX_BARS: usize = 20;

pub struct SiteProgress<'a> {
    t: Localizer,
    project: &'a Project,
    catalog: &'a Catalog,
    display: MultiProgress,
    state: Mutex<ProgressState>,
}

#[derive(Default)]
struct ProgressState {
    bars: HashMap<DeviceIndex, ProgressBar>,
    finished: usize,
}

impl<'a> SiteProgress<'a> {
    pub fn new(t: Localizer, project: &'a Project, catalog: &'a Catalog) -> Self {
        Self { t, project, catalog, display: MultiProgress::new(), state: Mutex::default() }
    }

    /// `is_complete` tells whether all the work on a device was done.
    pub fn show<T>(&self, event: SiteEvent<T>, is_complete: impl Fn(&DeviceResult<T>) -> bool) {
        let t = self.t;
        let mut state = self.state.lock().unwrap_or_else(PoisonError::into_inner);
        match event {
            SiteEvent::Listening(address) => self.note(tr!(t, "cli-listening", address = address.to_string())),
            SiteEvent::CallerDropped(peer, refusal) => self.note(t.dropped_caller(peer, &refusal)),
            SiteEvent::UnnamedCaller(caller) => self.note(tr!(t, "calls-unnamed", caller = caller)),
            SiteEvent::Started(index) if state.bars.len() < MAX_BARS => {
                state.bars.entry(index).or_insert_with(|| self.add_bar(index));
            }
            SiteEvent::Progress(index, Progress::Steps { done, total }) => {
                if let Some(bar) = state.bars.get(&index) {
                    bar.set_length(total);
                    bar.set_position(done);
                }
            }
            SiteEvent::Finished(index, result) => {
                if let Some(bar) = state.bars.remove(&index) {
                    bar.finish_and_clear();
                }
                state.finished += 1;
                let all: usize = self.project.lines.iter().map(|line| line.devices.len()).sum();
                let key = if is_complete(result) { "site-device-done" } else { "site-device-failed" };
                self.note(tr!(t, key, done = state.finished, all = all, device = result.site_device.tell(t)));
            }
            SiteEvent::Started(_) | SiteEvent::Progress(..) => {}
        }
    }

    fn add_bar(&self, index: DeviceIndex) -> ProgressBar {
        let line = &self.project.lines[index.line];
        let name = SiteDevice::of(line, &line.devices[index.device], self.catalog).tell(self.t);
        let bar = self.display.add(progress_bar(BAR_WITH_MESSAGE, 1));
        bar.set_message(name);
        bar
    }

    fn note(&self, line: String) {
        self.display.suspend(|| print_note(line));
    }
}
