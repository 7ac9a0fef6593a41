//! Runs a report's job on one device or on the whole site, and implements "Collect all".

use egui::Ui;

use crate::job::collect::{Collected, DeviceResult, SiteDevice, collect};
use crate::job::{self, Context};
use crate::text::{Localize, Localizer};
use crate::ui::screens::site_run;
use crate::ui::shell::{DeviceView, Dialog, JobOptions, Workspace};
use crate::ui::widgets::{self, Tone};
use crate::worker::DeviceId;

/// Runs the job on one device, or with `None` on all devices of the project.
pub fn run_on_devices<T: Send + 'static>(
    ws: &mut Workspace,
    only: Option<DeviceId>,
    title: String,
    job: impl Fn(&mut Context) -> job::Result<T> + Send + Sync + 'static,
    then: impl FnOnce(&mut Workspace, Vec<DeviceResult<T>>) + 'static,
) {
    let Some(only) = only else { return site_run::run_site(ws, title, job, then) };
    let site_device = |view: &DeviceView| {
        let mut site_device =
            SiteDevice::at(ws.line(view.line).map(|line| line.name(ws.t)).unwrap_or_default(), &view.device);
        if !view.label.is_empty() || site_device.serial.is_some() {
            site_device.name.clone_from(&view.label);
        }
        (view.id, site_device)
    };
    let (devices, stops): (Vec<_>, Vec<_>) = ws.devices.iter().filter(|view| view.id == only).map(site_device).unzip();
    ws.run_in_turn(devices, JobOptions::background, title, job, |ws, outcomes| {
        let results =
            stops.into_iter().zip(outcomes).map(|(site_device, (_, outcome))| DeviceResult { site_device, outcome });
        then(ws, results.collect());
    });
}

pub fn collect_all(ws: &mut Workspace) {
    site_run::run_site(ws, ws.t.get("collect-title"), collect, |ws, results| {
        ws.refresh_stored();
        ws.open_dialog(CollectSummaryDialog(results));
    });
}

struct CollectSummaryDialog(Vec<DeviceResult<Collected>>);

impl Dialog for CollectSummaryDialog {
    fn title(&self, t: Localizer) -> String {
        t.get("collect-title")
    }

    fn width(&self) -> f32 {
        660.0
    }

    fn body(&mut self, ws: &mut Workspace, ui: &mut Ui) {
        let t = ws.t;
        ui.label(widgets::strong(t.collect_summary(&self.0)));
        for result in &self.0 {
            let tone = match &result.outcome {
                _ if !result.is_complete() => Tone::Bad,
                Ok(Collected { changed: Some(_), .. }) => Tone::Warning,
                _ => Tone::Good,
            };
            ui.separator();
            ui.label(result.site_device.tell(t));
            widgets::message(ui, tone, result.tell(t));
        }
    }
}
