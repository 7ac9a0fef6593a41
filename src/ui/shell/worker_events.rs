//! Passes what the lines' workers report to the devices' views and the screens.

use super::device_view::{DeviceView, LineId};
use super::workspace::{Screen, Workspace};
use crate::job::JobError;
use crate::text::Localize;
use crate::ui::widgets::Tone;
use crate::worker::WorkerEvent;

impl Workspace {
    /// Handles the events that the workers have reported.
    pub(super) fn handle_worker_events(&mut self, screens: &mut [Box<dyn Screen>]) {
        let events: Vec<(LineId, WorkerEvent)> =
            self.lines.iter().flat_map(|line| line.worker.events().map(|event| (line.id, event))).collect();
        for (line, event) in events {
            match event {
                WorkerEvent::Traffic(entry, counters) => {
                    if let Some(line) = self.lines.iter_mut().find(|view| view.id == line) {
                        line.counters = counters;
                        self.traffic.push(line.name(self.t), entry);
                    }
                }
                WorkerEvent::Changed(id, device) => {
                    if let Some(view) = self.device_mut(id) {
                        view.device = (*device).clone();
                    }
                }
                WorkerEvent::Read(id, snapshot) => {
                    if let Some(view) = self.device_mut(id) {
                        view.apply_snapshot(&snapshot);
                        screens.iter_mut().for_each(|screen| screen.device_read(view, &snapshot));
                    }
                }
                WorkerEvent::Missed(id, error) => {
                    if let Some(view) = self.device_mut(id) {
                        view.poll_error = Some(error);
                    }
                }
                WorkerEvent::Crashed(id) => {
                    self.notify(Tone::Bad, format!("{}: {}", self.device_title(id), JobError::Crashed.tell(self.t)));
                }
            }
        }
        self.devices.iter_mut().for_each(DeviceView::take_polls);
    }
}
