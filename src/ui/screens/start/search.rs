//! Connects with one click: it looks for the device at every speed, and shows the progress.

use std::sync::mpsc::{self, Receiver};

use egui::Ui;

use crate::device::DeviceQuery;
use crate::job::JobError;
use crate::job::scan::{ScanProgress, ScanSummary, find_first};
use crate::link::Endpoint;
use crate::text::{Localize, tr};
use crate::ui::shell::{JobId, JobOptions, LineId, Workspace};
use crate::ui::widgets::{self, Tone};
use crate::worker::LineContext;

#[derive(Default)]
pub struct StartPage {
    pub(super) searches: Vec<DeviceSearch>,
}

pub struct DeviceSearch {
    pub job: JobId,
    steps: Receiver<ScanProgress>,
    step: Option<ScanProgress>,
}

/// Searches if we set the line's speed and the line has no device yet. Otherwise it connects only as the form says.
pub fn connect(ws: &mut Workspace, line: LineId, query: DeviceQuery) {
    let Some(view) = ws.line(line) else { return };
    let has_speeds = view.endpoint.as_ref().is_some_and(Endpoint::sets_speed);
    // A generic device may ignore our probe, and a search would find a connected neighbour first.
    let is_exact = query.serial.is_some() || query.model.as_ref().is_some_and(|model| model.is_generic());
    let has_neighbours = query.unit.is_none() && ws.devices.iter().any(|device| device.line == line);
    if !has_speeds || is_exact || has_neighbours {
        return ws.connect(line, query);
    }
    let options = JobOptions::reading(tr!(ws.t, "start-searching", line = view.name(ws.t)));
    let settings = view.settings.clone();
    let catalog = ws.catalog.clone();
    let wake = ws.wake();
    let asked = query.clone();
    let (sender, steps) = mpsc::channel();
    let search = move |LineContext { line, observer, cancel }: LineContext| {
        line.configure(settings, &cancel)?;
        find_first(line, observer, &cancel, &catalog, &asked, &mut |step| {
            _ = sender.send(step);
            wake();
        })
    };
    if let Some(job) = ws.run_on_line(line, options, search, move |ws, summary| finish(ws, line, query, summary)) {
        ws.later_for(move |page: &mut StartPage, _| page.searches.push(DeviceSearch { job, steps, step: None }));
    }
}

fn finish(ws: &mut Workspace, line: LineId, query: DeviceQuery, summary: Result<ScanSummary, JobError>) {
    let t = ws.t;
    let summary = ws.report_unless_cancelled(summary);
    let Some(found) = summary.as_ref().and_then(|summary| summary.found.first()) else {
        if let Some(summary) = summary.filter(|summary| !summary.stopped) {
            let advice: Vec<String> = summary.warnings.iter().map(|warning| warning.tell(t)).collect();
            ws.notify(Tone::Bad, format!("{} {}", t.get("start-not-found"), advice.join(" ")));
        }
        return ws.close_if_unused(line);
    };
    ws.preferences.port.settings.wire.baud = found.route.wire.baud;
    ws.connect_found(line, found, query);
}

impl DeviceSearch {
    pub fn banner(&mut self, ws: &Workspace, ui: &mut Ui) {
        let t = ws.t;
        let Some(job) = ws.work.job(self.job) else { return };
        self.step = self.steps.try_iter().last().or(self.step);
        let place =
            self.step.map(|step| tr!(t, "start-asking", wire = step.route.wire.to_string(), unit = step.route.unit));
        widgets::banner(ui, Tone::Plain, &format!("{} {}", job.title, place.unwrap_or_default()), |ui| {
            if ui.button(t.get("button-cancel")).clicked() {
                job.state().cancel();
            }
            let share = self.step.map_or(0.0, |step| step.done as f32 / step.total.max(1) as f32);
            widgets::progress(ui, egui::ProgressBar::new(share).desired_width(140.0).show_percentage());
        });
    }
}
