//! Turns a file or a backup into pending edits, and opens the usual review.

use std::collections::BTreeSet;

use egui::Ui;

use crate::job::Context;
use crate::job::settings::{LoadPlan, ResolvedSettings, SkipReason};
use crate::profile::Id;
use crate::text::{Localize, Localizer, tr};
use crate::ui::screens::parameters;
use crate::ui::shell::{Dialog, Edits, Flow, Selected, Workspace};
use crate::ui::widgets::{self, Tone};
use crate::worker::DeviceId;

struct LoadDialog {
    device: DeviceId,
    source: ResolvedSettings,
    plan: LoadPlan,
    /// The user has ticked these device-specific values.
    ticked: BTreeSet<Id>,
}

/// If there is nothing to choose and no warning, it goes straight to the review.
pub fn load(ws: &mut Workspace, device: DeviceId, source: ResolvedSettings) {
    let t = ws.t;
    let planned = source.clone();
    let plan = move |context: &mut Context| LoadPlan::plan(context, &planned);
    ws.read_device(device, plan, move |ws, plan| {
        let dialog = LoadDialog { device, source, plan, ticked: BTreeSet::new() };
        match &dialog.plan {
            LoadPlan { own, skipped, .. } if !own.is_empty() || !skipped.is_empty() => ws.open_dialog(dialog),
            LoadPlan { changes, .. } if changes.is_empty() => ws.notify(Tone::Good, t.get("review-nothing")),
            _ if dialog.warnings(ws).is_empty() => dialog.open_review(ws),
            _ => ws.open_dialog(dialog),
        }
    });
}

/// Shows where these settings come from.
pub fn about(t: Localizer, source: &ResolvedSettings, ui: &mut Ui) {
    ui.label(tr!(t, "load-source", source = t.settings_title(source)));
    if !source.settings.note.is_empty() {
        widgets::muted(ui, &source.settings.note);
    }
}

pub fn skipped(t: Localizer, plan: &LoadPlan, ui: &mut Ui) {
    for skipped in &plan.skipped {
        let tone = if matches!(skipped.why, SkipReason::Invalid(_)) { Tone::Bad } else { Tone::Warning };
        widgets::message(ui, tone, skipped.tell(t));
    }
}

impl LoadDialog {
    fn warnings(&self, ws: &Workspace) -> Vec<String> {
        let edited = ws.device(self.device).is_some_and(|view| view.edit_count() > 0);
        let simulated = self.source.settings.simulated && ws.demo.is_none();
        [(edited, "load-drops-edits"), (simulated, "settings-simulated")]
            .into_iter()
            .filter(|(holds, _)| *holds)
            .map(|(_, key)| ws.t.get(key))
            .collect()
    }

    fn open_review(&self, ws: &mut Workspace) {
        let t = ws.t;
        let Some(view) = ws.device_mut(self.device) else { return };
        view.edits = Edits::default();
        view.replaces = None;
        for change in self.plan.picked(|param| self.ticked.contains(&param.id)) {
            view.edits.set(t, &change.param, &change.new);
        }
        ws.selected = Some(Selected::Connected(self.device));
        ws.tab = parameters::TAB;
        parameters::review(ws, self.device);
    }
}

impl Dialog for LoadDialog {
    fn title(&self, t: Localizer) -> String {
        t.get("load-title")
    }

    fn width(&self) -> f32 {
        660.0
    }

    fn body(&mut self, ws: &mut Workspace, ui: &mut Ui) {
        let t = ws.t;
        about(t, &self.source, ui);
        if let Some(view) = ws.device(self.device) {
            ui.label(tr!(t, "load-target", device = view.title(t)));
        }
        for warning in self.warnings(ws) {
            widgets::message(ui, Tone::Warning, warning);
        }
        widgets::section(ui, tr!(t, "load-counts", changes = self.plan.changes.len(), same = self.plan.same));
        if !self.plan.own.is_empty() {
            widgets::section(ui, t.get("load-own"));
            widgets::muted(ui, t.get("load-own-hint"));
        }
        for change in &self.plan.own {
            let id = &change.param.id;
            if ui.checkbox(&mut self.ticked.contains(id), change.tell(t)).changed() && !self.ticked.remove(id) {
                self.ticked.insert(id.clone());
            }
        }
        if !self.plan.skipped.is_empty() {
            widgets::section(ui, t.get("load-unloaded"));
        }
        skipped(t, &self.plan, ui);
    }

    fn buttons(&mut self, ws: &mut Workspace, ui: &mut Ui) -> Flow {
        let any = !self.plan.changes.is_empty() || !self.ticked.is_empty();
        let agreed = widgets::primary(ui, any, ws.t.get("action-review")).clicked();
        if agreed {
            self.open_review(ws);
        }
        Flow::close_if(agreed).close_button(ui, ws.t.get("button-cancel"))
    }
}
