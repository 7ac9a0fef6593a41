//! Asks for the criteria of the commissioning report, and runs its checks.

use std::time::Duration;

use egui::Ui;

use super::dialog::{ReportDialog, ReportForm};
use super::site;
use crate::job::collect::DeviceResult;
use crate::job::reports::{Criteria, commission};
use crate::job::settings::ResolvedSettings;
use crate::job::{Context, JobError};
use crate::report::documents::{EngineerNotes, commissioning_report};
use crate::text::{Localize, tr};
use crate::ui::shell::Workspace;
use crate::ui::widgets::{self, Tone, icons};
use crate::worker::DeviceId;

#[derive(Clone)]
pub struct CommissioningForm {
    /// `None` means the whole site.
    pub device: Option<DeviceId>,
    drift: String,
    watch: String,
    archives: bool,
    notes: EngineerNotes,
    references: Vec<(String, ResolvedSettings)>,
}

fn seconds(typed: &str) -> Option<u32> {
    typed.trim().parse().ok()
}

impl CommissioningForm {
    pub fn of(device: Option<DeviceId>) -> Self {
        let [drift, watch] =
            [Criteria::USUAL_DRIFT_SECONDS, Criteria::USUAL_WATCH_SECONDS].map(|seconds| seconds.to_string());
        Self { device, drift, watch, archives: true, notes: EngineerNotes::default(), references: Vec::new() }
    }

    pub fn criteria(&self) -> Option<Criteria> {
        Some(Criteria {
            drift_seconds: seconds(&self.drift)?,
            watch: Duration::from_secs(seconds(&self.watch)?.into()),
            archives: self.archives,
            references: self.references.clone(),
        })
    }
}

impl ReportForm for CommissioningForm {
    fn title(&self) -> &'static str {
        if self.device.is_some() { "action-commissioning" } else { "action-site-report" }
    }

    fn button(&self) -> &'static str {
        "report-check"
    }

    fn is_ready(&self) -> bool {
        self.criteria().is_some()
    }

    fn show(&mut self, ws: &mut Workspace, ui: &mut Ui) {
        let t = ws.t;
        ui.label(
            self.device.and_then(|id| ws.device(id)).map_or_else(|| t.get("report-whole-site"), |view| view.title(t)),
        );
        widgets::muted(ui, t.get("report-checks-hint"));
        widgets::form(ui, "criteria", |ui| {
            for (key, typed) in [("report-drift", &mut self.drift), ("report-watch", &mut self.watch)] {
                ui.label(t.get(key));
                ui.horizontal(|ui| {
                    let field = widgets::field(ui, &t.get(key), typed, "", 60.0);
                    if seconds(typed).is_none() {
                        widgets::mark_refused(ui, &field);
                        widgets::message(ui, Tone::Bad, t.get("report-whole-seconds"));
                    }
                });
                ui.end_row();
            }
            widgets::field_row(ui, &t.get("commissioning-seals"), &mut self.notes.seals, "", f32::INFINITY);
            widgets::field_row(ui, &t.get("commissioning-notes"), &mut self.notes.remarks, "", f32::INFINITY);
        });
        ui.checkbox(&mut self.archives, t.get("report-archives"));
        self.references.retain(|(name, _)| {
            let removed = ui.horizontal(|ui| {
                let removed = widgets::icon_button(ui, icons::CLOSE, &t.get("report-drop-file")).clicked();
                widgets::truncated(ui, tr!(t, "report-reference", name = name.as_str()));
                removed
            });
            !removed.inner
        });
        if (self.device.is_none() || self.references.is_empty())
            && ui.button(widgets::with_icon(icons::OPEN, t.get("report-pick-file"))).clicked()
        {
            let model = self.device.and_then(|id| ws.device(id)).map(|view| view.device.profile.clone());
            ws.pick_settings(move |ws, path, resolved| {
                let Some(dialog) = ws.dialog::<ReportDialog<Self>>() else { return };
                dialog.error = model.and_then(|model| resolved.for_model(&model).err()).map(|error| error.tell(t));
                if dialog.error.is_none() {
                    dialog.form.references.push((Criteria::name_of(&path), resolved));
                }
            });
        }
    }

    fn start(self, ws: &mut Workspace, dialog: ReportDialog<Self>) {
        let t = ws.t;
        let Some(criteria) = self.criteria() else { return };
        let check = move |context: &mut Context| commission(context, &criteria);
        site::run_on_devices(ws, self.device, t.get("report-checking"), check, move |ws, results| {
            let errors = || results.iter().filter_map(|result| result.outcome.as_ref().err());
            // No report is made for a single device that does not answer.
            let failure: Option<JobError> = errors().find(|error| error.is_cancel() || self.device.is_some()).cloned();
            let verdict = if results.iter().all(DeviceResult::has_passed) {
                (Tone::Good, t.get("commissioning-clean"))
            } else {
                (Tone::Warning, t.get("commissioning-remarks"))
            };
            dialog.issue(ws, Some(verdict), move |_, letterhead| {
                failure.map_or_else(|| Ok(commissioning_report(letterhead, &results, self.notes)), Err)
            });
        });
    }
}
