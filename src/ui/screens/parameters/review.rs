//! Shows the old and the new values for review, writes them, and shows the result for each parameter.

use egui::Ui;

use crate::job::settings::{edits_to_retry, edits_to_undo};
use crate::job::{self, Applied, Change, Context, Edit, WriteOutcome};
use crate::profile::{Access, FailedCheck, Reading};
use crate::text::{Localize, Localizer, tr};
use crate::ui::shell::{Dialog, Flow, JobOptions, Workspace};
use crate::ui::widgets::{self, Tone, icons};
use crate::worker::DeviceId;

/// Reads what the device holds now, and shows it against the pending edits.
pub fn review(ws: &mut Workspace, device: DeviceId) {
    let Some(view) = ws.device(device) else { return };
    let checked = view.edits.checked(&view.device.profile, &view.readings);
    if let Some(edits) = ws.report_err(checked) {
        review_edits(ws, device, edits, Vec::new());
    }
}

/// For a retry, `earlier` holds the results so far, so that restoring the old values covers every attempt.
fn review_edits(ws: &mut Workspace, device: DeviceId, edits: Vec<Edit>, mut earlier: Vec<Applied>) {
    let review = move |context: &mut Context| {
        let changes = job::review(context, &edits)?;
        let real: Vec<Change> = changes.iter().filter(|change| change.changes_anything()).cloned().collect();
        Ok((changes, job::checks_failing_after(context, &real)?))
    };
    ws.run(device, JobOptions::reading(ws.t.get("job-reading")), review, move |ws, reviewed| {
        let Some((changes, warnings)) = ws.report_unless_cancelled(reviewed) else {
            return show_earlier(ws, device, earlier);
        };
        let (changes, same): (Vec<_>, Vec<_>) = changes.into_iter().partition(Change::changes_anything);
        if !earlier.is_empty() {
            let same = same.into_iter().map(|change| Applied { change, outcome: WriteOutcome::Same });
            job::merge_retry(&mut earlier, same.collect());
        }
        if changes.is_empty() {
            ws.notify(Tone::Good, ws.t.get("review-nothing"));
        } else {
            ws.open_dialog(ReviewDialog { device, changes, earlier, warnings });
        }
    });
}

/// The offer to restore the old values must remain even if a retry could not start.
fn show_earlier(ws: &mut Workspace, device: DeviceId, earlier: Vec<Applied>) {
    if !earlier.is_empty() {
        show_results(ws, device, earlier);
    }
}

/// Writes what the user has reviewed.
pub fn write(
    ws: &mut Workspace,
    device: DeviceId,
    edits: Vec<Edit>,
    then: impl FnOnce(&mut Workspace, job::Result<Vec<Applied>>) + 'static,
) {
    let apply = move |context: &mut Context| job::apply(context, &edits);
    ws.run(device, JobOptions::writing(ws.t.get("job-writing")), apply, move |ws, results| {
        let Ok(results) = results else { return then(ws, results) };
        if let Some(view) = ws.device_mut(device) {
            for Applied { change, outcome } in &results {
                match outcome {
                    WriteOutcome::Same | WriteOutcome::Written => view.edits.remove(&change.param.id),
                    WriteOutcome::Skipped => {}
                    _ => _ = view.edits.refused.insert(change.param.id.clone()),
                }
            }
        }
        // The device's checksums change with its settings, so everything is read again.
        ws.read_all(device);
        then(ws, Ok(results));
    });
}

/// Shows the result for each parameter. After a failure it offers to retry or to restore the old values.
pub fn show_results(ws: &mut Workspace, device: DeviceId, results: Vec<Applied>) {
    ws.open_dialog(ResultsDialog { device, results });
}

/// Shows the headings and a row for each change, with its note under it.
fn changes<'a>(t: Localizer, changes: impl Iterator<Item = (&'a Change, Option<(Tone, String)>)>, ui: &mut Ui) {
    let width = ui.available_width();
    let row = |ui: &mut Ui, cells: [egui::RichText; 3]| {
        widgets::three_cells(ui, width, [0.46, 0.27, 0.27], |index, ui| _ = ui.label(cells[index].clone()));
    };
    row(ui, ["review-parameter", "review-old", "review-new"].map(|key| egui::RichText::new(t.get(key)).weak()));
    for (Change { param, old, new, .. }, under) in changes {
        ui.separator();
        let new = widgets::strong(t.with_unit(param, &Reading::Good(new.clone())));
        row(ui, [t.label(&param.name).into(), t.with_unit(param, old).into(), new]);
        if let Some((tone, text)) = under {
            widgets::message(ui, tone, text);
        }
    }
}

struct ReviewDialog {
    device: DeviceId,
    changes: Vec<Change>,
    earlier: Vec<Applied>,
    warnings: Vec<FailedCheck>,
}

impl Dialog for ReviewDialog {
    fn title(&self, t: Localizer) -> String {
        t.get("review-title")
    }

    fn width(&self) -> f32 {
        660.0
    }

    fn body(&mut self, ws: &mut Workspace, ui: &mut Ui) {
        let t = ws.t;
        let Some(view) = ws.device(self.device) else { return };
        ui.label(view.title(t));
        for warning in &self.warnings {
            widgets::banner(ui, Tone::Warning, &tr!(t, "review-senseless", text = warning.tell(t)), |_| {});
        }
        let note = |change: &Change| Some((Tone::Warning, t.label(change.param.note.as_ref()?).to_owned()));
        changes(t, self.changes.iter().map(|change| (change, note(change))), ui);
        let protected = self.changes.iter().any(|change| change.param.access == Access::Protected);
        if protected && view.device.profile.access_open(&view.readings) != Some(true) {
            ui.separator();
            widgets::muted(ui, widgets::with_icon(icons::LOCKED, t.get("review-needs-access")));
        }
    }

    fn buttons(&mut self, ws: &mut Workspace, ui: &mut Ui) -> Flow {
        let agreed = widgets::primary_write(ui, true, ws.t.get("review-write")).clicked();
        if agreed {
            let device = self.device;
            let mut all = std::mem::take(&mut self.earlier);
            write(ws, device, self.changes.iter().map(Change::edit).collect(), move |ws, results| {
                job::merge_retry(&mut all, ws.report_unless_cancelled(results).unwrap_or_default());
                show_earlier(ws, device, all);
            });
        }
        Flow::close_if(agreed).close_button(ui, ws.t.get("button-cancel"))
    }
}

struct ResultsDialog {
    device: DeviceId,
    results: Vec<Applied>,
}

impl ResultsDialog {
    fn good(&self) -> usize {
        self.results.iter().filter(|applied| applied.outcome.is_good()).count()
    }

    /// Makes these the pending edits, in place of those that were written.
    fn offer(&self, ws: &mut Workspace, edits: Vec<Edit>, earlier: Vec<Applied>) {
        let t = ws.t;
        let Some(view) = ws.device_mut(self.device) else { return };
        for Change { param, .. } in self.results.iter().map(|applied| &applied.change) {
            match edits.iter().find(|edit| edit.id == param.id) {
                Some(edit) => view.edits.set(t, param, &edit.value),
                None => view.edits.remove(&param.id),
            }
        }
        // The edits go to the review unfiltered, since a device may show a value that has not taken effect.
        review_edits(ws, self.device, edits, earlier);
    }
}

impl Dialog for ResultsDialog {
    fn title(&self, t: Localizer) -> String {
        if self.good() == self.results.len() {
            t.get("results-all")
        } else {
            tr!(t, "results-some", good = self.good(), all = self.results.len())
        }
    }

    fn width(&self) -> f32 {
        660.0
    }

    fn body(&mut self, ws: &mut Workspace, ui: &mut Ui) {
        let tone = |outcome: &WriteOutcome| match outcome {
            WriteOutcome::Same | WriteOutcome::Written => Tone::Good,
            WriteOutcome::Skipped | WriteOutcome::Unknown(_) => Tone::Warning,
            WriteOutcome::Differs(_) | WriteOutcome::Failed(_) => Tone::Bad,
        };
        let rows =
            self.results.iter().map(|applied| (&applied.change, Some((tone(&applied.outcome), applied.tell(ws.t)))));
        changes(ws.t, rows, ui);
    }

    fn buttons(&mut self, ws: &mut Workspace, ui: &mut Ui) -> Flow {
        let t = ws.t;
        if self.good() == self.results.len() {
            return Flow::close_if(widgets::primary(ui, true, t.get("button-done")).clicked());
        }
        let touched = !edits_to_undo(&self.results).is_empty();
        let retry = widgets::primary(ui, true, t.get("results-retry")).clicked();
        let undo = widgets::button(ui, touched, t.get("results-put-back")).clicked();
        if retry {
            self.offer(ws, edits_to_retry(&self.results), self.results.clone());
        } else if undo {
            self.offer(ws, edits_to_undo(&self.results), Vec::new());
        }
        Flow::close_if(retry || undo).close_button(ui, t.get("button-close"))
    }
}
