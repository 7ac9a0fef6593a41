//! Loads one file into several devices in turn. Device-specific values are never copied here.

use egui::Ui;

use super::load::{about, skipped};
use crate::job::settings::{LoadPlan, ResolvedSettings};
use crate::job::{Applied, Context, DeviceQueue, JobError, WriteOutcome, checks_failing_after};
use crate::profile::FailedCheck;
use crate::text::{Localize, Localizer, tr};
use crate::ui::screens::parameters;
use crate::ui::shell::{Dialog, Flow, JobOptions, Workspace};
use crate::ui::widgets::{self, Tone};
use crate::worker::DeviceId;

struct BatchTarget {
    device: DeviceId,
    name: String,
    plan: Result<LoadPlan, JobError>,
    warnings: Vec<FailedCheck>,
    ticked: bool,
    /// This is `None` until the write to this device has ended.
    results: Option<Result<Vec<Applied>, JobError>>,
}

struct BatchLoadDialog {
    source: ResolvedSettings,
    targets: Vec<BatchTarget>,
    written: bool,
}

/// Reads each connected device of the file's model, and shows what would change in it.
pub fn plan(ws: &mut Workspace, source: ResolvedSettings) {
    let t = ws.t;
    let model = &source.settings.model;
    let devices = ws.device_ids(|view| view.device.profile.id() == model);
    if devices.is_empty() {
        return ws.notify(Tone::Bad, tr!(t, "many-none", model = t.label(&source.profile.spec.name)));
    }
    let planned = source.clone();
    let read = move |context: &mut Context| {
        let plan = LoadPlan::plan(context, &planned)?;
        let warnings = checks_failing_after(context, &plan.changes)?;
        Ok((plan, warnings))
    };
    ws.run_in_turn(devices, JobOptions::reading, t.get("job-reading"), read, move |ws, plans| {
        if plans.iter().any(|(_, plan)| plan.as_ref().is_err_and(JobError::is_cancel)) {
            return;
        }
        let target = |(device, planned): (DeviceId, Result<(LoadPlan, Vec<FailedCheck>), JobError>)| {
            let (plan, warnings) = match planned {
                Ok((plan, warnings)) => (Ok(plan), warnings),
                Err(error) => (Err(error), Vec::new()),
            };
            let ticked = plan.as_ref().is_ok_and(|plan| !plan.changes.is_empty());
            Some(BatchTarget { device, name: ws.device(device)?.title(t), plan, warnings, ticked, results: None })
        };
        let targets = plans.into_iter().filter_map(target).collect();
        ws.open_dialog(BatchLoadDialog { source, targets, written: false });
    });
}

/// The queue holds the indexes of the ticked targets. One that was disconnected meanwhile gets no results.
type WriteQueue = DeviceQueue<usize, Option<Result<Vec<Applied>, JobError>>>;

fn write_next(ws: &mut Workspace, mut dialog: BatchLoadDialog, mut queue: WriteQueue) {
    let Some(&index) = queue.current() else {
        for (index, results) in queue.into_outcomes() {
            dialog.targets[index].results = results.flatten();
        }
        return ws.open_dialog(dialog);
    };
    let BatchTarget { device, plan, .. } = &dialog.targets[index];
    if ws.device(*device).is_none() {
        queue.record(None, false);
        return write_next(ws, dialog, queue);
    }
    let edits = plan.iter().flat_map(|plan| plan.edits(|_| false)).collect();
    parameters::write(ws, *device, edits, move |ws, results| {
        let cancelled = was_cancelled(&results);
        queue.record(Some(results), cancelled);
        write_next(ws, dialog, queue);
    });
}

fn was_cancelled(results: &Result<Vec<Applied>, JobError>) -> bool {
    let cancelled = |applied: &Applied| matches!(&applied.outcome, WriteOutcome::Failed(error) if error.is_cancel());
    results.as_ref().map_or_else(JobError::is_cancel, |results| results.iter().any(cancelled))
}

impl BatchTarget {
    fn planned(&mut self, t: Localizer, ui: &mut Ui) {
        let any = self.plan.as_ref().is_ok_and(|plan| !plan.changes.is_empty());
        ui.add_enabled(any, egui::Checkbox::new(&mut self.ticked, widgets::strong(&self.name)));
        ui.indent(self.device, |ui| match &self.plan {
            Ok(plan) => {
                for change in &plan.changes {
                    ui.label(change.tell(t));
                }
                if !any {
                    widgets::message(ui, Tone::Good, t.get("review-nothing"));
                }
                for warning in &self.warnings {
                    widgets::message(ui, Tone::Warning, tr!(t, "review-senseless", text = warning.tell(t)));
                }
                skipped(t, plan, ui);
            }
            Err(error) => _ = widgets::message(ui, Tone::Bad, error.tell(t)),
        });
    }

    fn outcome(&self, ws: &mut Workspace, ui: &mut Ui) {
        let t = ws.t;
        ui.label(widgets::strong(&self.name));
        ui.horizontal_wrapped(|ui| match (&self.results, &self.plan) {
            (Some(Ok(results)), _) => {
                match results.iter().filter(|applied| applied.outcome.is_good()).count() {
                    good if good == results.len() => {
                        widgets::message(ui, Tone::Good, tr!(t, "load-done", count = good))
                    }
                    good => widgets::message(ui, Tone::Bad, tr!(t, "results-some", good = good, all = results.len())),
                };
                if ui.button(t.get("many-details")).clicked() {
                    parameters::show_results(ws, self.device, results.clone());
                }
            }
            (Some(Err(error)), _) | (_, Err(error)) => {
                _ = widgets::message(ui, Tone::Bad, tr!(t, "fate-failed", error = error.tell(t)))
            }
            (None, Ok(plan)) if plan.changes.is_empty() => {
                _ = widgets::message(ui, Tone::Good, t.get("review-nothing"))
            }
            (None, Ok(_)) => _ = widgets::message(ui, Tone::Warning, t.get("many-skipped")),
        });
    }
}

impl Dialog for BatchLoadDialog {
    fn title(&self, t: Localizer) -> String {
        t.get(if self.written { "many-results" } else { "many-title" })
    }

    fn width(&self) -> f32 {
        660.0
    }

    fn body(&mut self, ws: &mut Workspace, ui: &mut Ui) {
        let t = ws.t;
        about(t, &self.source, ui);
        widgets::muted(ui, t.get("many-no-own"));
        if self.source.settings.simulated && ws.demo.is_none() {
            widgets::message(ui, Tone::Warning, t.get("settings-simulated"));
        }
        for target in &mut self.targets {
            ui.separator();
            if self.written { target.outcome(ws, ui) } else { target.planned(t, ui) }
        }
    }

    fn buttons(&mut self, ws: &mut Workspace, ui: &mut Ui) -> Flow {
        let t = ws.t;
        if self.written {
            return Flow::close_if(widgets::primary(ui, true, t.get("button-close")).clicked());
        }
        let count = self.targets.iter().filter(|target| target.ticked).count();
        let agreed = widgets::primary_write(ui, count > 0, tr!(t, "many-write", count = count)).clicked();
        if agreed {
            let targets = std::mem::take(&mut self.targets);
            let queue = DeviceQueue::new((0..targets.len()).filter(|index| targets[*index].ticked));
            write_next(ws, BatchLoadDialog { source: self.source.clone(), targets, written: true }, queue);
        }
        Flow::close_if(agreed).close_button(ui, t.get("button-cancel"))
    }
}
