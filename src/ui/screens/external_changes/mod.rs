//! Tells the user, when a device connects, that another program has changed its settings.

use std::collections::HashMap;
use std::time::{Duration, Instant};

use egui::Ui;

use crate::job::JobError;
use crate::job::history::{ForeignChange, detect_foreign_changes};
use crate::text::Localize;
use crate::ui::screens::settings;
use crate::ui::shell::{JobOptions, Screen, Workspace};
use crate::ui::widgets::{self, Tone, icons};
use crate::worker::DeviceId;

/// A device that comes back after a silence of this length is checked again.
const LONG_SILENCE: Duration = Duration::from_secs(30);
const RETRY_AFTER: Duration = Duration::from_secs(60);
const MAX_LISTED: usize = 3;

#[derive(Default)]
pub struct ExternalChangeMonitor {
    watched: HashMap<DeviceId, CheckSchedule>,
    /// The changes are shown until the user dismisses them.
    changes: Vec<(DeviceId, ForeignChange)>,
}

struct CheckSchedule {
    due: Option<Instant>,
    silent_since: Option<Instant>,
}

impl ExternalChangeMonitor {
    fn finish_check(&mut self, ws: &mut Workspace, device: DeviceId, found: Result<Option<ForeignChange>, JobError>) {
        match found {
            Ok(change) => {
                self.changes.extend(change.map(|change| (device, change)));
                // The first check adds a new device to the database.
                let key = ws.device(device).map(|view| view.device.key());
                let is_new = ws.stored.iter().all(|stored| Some(stored.key()) != key);
                if is_new && self.watched.values().all(|watched| watched.due.is_none()) {
                    ws.refresh_stored();
                }
            }
            Err(error @ JobError::Store(_)) => ws.notify(Tone::Bad, error.tell(ws.t)),
            // The header already shows the line's error.
            Err(_) => {
                if let Some(watched) = self.watched.get_mut(&device) {
                    watched.due = Some(Instant::now() + RETRY_AFTER);
                }
            }
        }
    }
}

impl Screen for ExternalChangeMonitor {
    fn logic(&mut self, ws: &mut Workspace) {
        self.watched.retain(|id, _| ws.device(*id).is_some());
        self.changes.retain(|(id, _)| ws.device(*id).is_some());
        let now = Instant::now();
        let mut due = Vec::new();
        for view in &ws.devices {
            let watched = self.watched.entry(view.id).or_insert(CheckSchedule { due: Some(now), silent_since: None });
            if !view.is_online() {
                watched.silent_since.get_or_insert(now);
                continue;
            }
            if watched.silent_since.take().is_some_and(|since| now - since > LONG_SILENCE) {
                watched.due = Some(now);
            }
            // A running job may have changed settings temporarily, so the check waits for it.
            if ws.work.jobs.iter().all(|job| job.device != Some(view.id))
                && watched.due.take_if(|due| *due <= now).is_some()
            {
                due.push(view.id);
            }
        }
        for device in due {
            let options = JobOptions::reading(ws.t.get("job-reading"));
            ws.run_for(device, options, detect_foreign_changes, move |monitor: &mut Self, ws, found| {
                monitor.finish_check(ws, device, found)
            });
        }
    }

    /// The selected device's change is shown first.
    fn banner(&mut self, ws: &mut Workspace, ui: &mut Ui) {
        let t = ws.t;
        let index = self.changes.iter().position(|(id, _)| Some(*id) == ws.current_id()).unwrap_or(0);
        let Some((device, change)) = self.changes.get(index) else { return };
        let name = ws.device_title(*device);
        let lines = t.foreign_change_lines(change);
        let listed =
            lines[..lines.len().min(MAX_LISTED)].join("; ") + if lines.len() > MAX_LISTED { "; …" } else { "" };
        let mut dismissed = false;
        widgets::banner(ui, Tone::Warning, &format!("{name}. {} {listed}", change.tell(t)), |ui| {
            dismissed = widgets::icon_button(ui, icons::CLOSE, &t.get("button-dismiss")).clicked();
            if ui.button(t.get("backup-compare")).clicked() {
                settings::compare(ws, change.comparison.clone(), Some(*device));
            }
        });
        if dismissed {
            self.changes.remove(index);
        }
    }
}
