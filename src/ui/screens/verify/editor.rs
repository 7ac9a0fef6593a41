//! Edits a plan, and saves it to a file.

use std::path::PathBuf;
use std::time::Instant;

use egui::{Align, Layout, ScrollArea, Ui};

use super::events::{Inbox, Outbox, ScreenEvent};
use super::{begin, plan_head, step_form};
use crate::job::verify::{
    InstrumentType, Plan, PlanError, PlanFault, PointSpec, ReadingMethod, Step, StepKind, blank_expected_values,
};
use crate::profile::{Label, Profile};
use crate::report::file_stem;
use crate::store::Store;
use crate::text::{Localize, Localizer, tr};
use crate::ui::shell::Workspace;
use crate::ui::widgets::{self, Tone, icons};

const USUAL_SECONDS: u32 = 10;

pub struct PlanEditor {
    plan: Plan,
    /// This is the plan as it was opened or last saved.
    saved: Plan,
    path: Option<PathBuf>,
    /// It tells the scroll position of this plan from that of the plan before.
    opened_at: Instant,
    /// This step is to be scrolled into view.
    reveal: Option<usize>,
    /// The devices are being chosen or read for a new run.
    pub is_beginning: bool,
    saves: Inbox<SavedPlan>,
    events: Outbox<ScreenEvent>,
}

struct SavedPlan {
    plan: Plan,
    path: PathBuf,
}

#[derive(Clone, Copy)]
enum StepEdit {
    Up,
    Down,
    Copy,
    Remove,
    ShareLimit,
}

impl PlanEditor {
    pub fn new(plan: Plan, path: Option<PathBuf>, events: Outbox<ScreenEvent>) -> Self {
        Self {
            saved: plan.clone(),
            plan,
            path,
            opened_at: Instant::now(),
            reveal: None,
            is_beginning: false,
            saves: Inbox::default(),
            events,
        }
    }

    pub fn is_edited(&self) -> bool {
        self.plan != self.saved
    }

    /// Handles the saves that have finished.
    pub fn logic(&mut self) {
        while let Some(SavedPlan { plan, path }) = self.saves.next() {
            self.saved = plan;
            self.path = Some(path);
        }
    }

    pub fn show(&mut self, ws: &mut Workspace, types: &[InstrumentType], running: bool, ui: &mut Ui) {
        let t = ws.t;
        let faults = self.plan.faults(&ws.catalog);
        ui.horizontal_wrapped(|ui| self.toolbar(ws, &faults, running, ui));
        // A mistake is shown before a blank, since it also keeps the plan from being saved.
        match faults.iter().min_by_key(|fault| fault.error.is_blank()) {
            Some(first) => widgets::banner(ui, Tone::Warning, &first.tell(t), |ui| {
                if first.step.is_some() && ui.button(t.get("plan-show-step")).clicked() {
                    self.reveal = first.step;
                }
            }),
            None if running => widgets::banner(ui, Tone::Plain, &t.get("plan-run-under-way"), |_| {}),
            None => widgets::banner(ui, Tone::Good, &t.get("plan-ready"), |_| {}),
        }
        ScrollArea::vertical().id_salt(self.opened_at).auto_shrink(false).show(ui, |ui| {
            plan_head::show(ws, types, &mut self.plan, ui);
            let Some(profile) = ws.catalog.get(&self.plan.model) else { return };
            let reveal = self.reveal.take();
            for index in 0..self.plan.steps.len() {
                let card = ui.push_id(index, |ui| widgets::card(ui, |ui| self.step(ws, profile, index, &faults, ui)));
                if reveal == Some(index) {
                    card.response.scroll_to_me(Some(Align::Center));
                }
                if let Some(edit) = card.inner {
                    return self.apply(index, edit, profile);
                }
            }
            ui.horizontal_wrapped(|ui| self.additions(t, profile, ui));
        });
    }

    fn toolbar(&mut self, ws: &mut Workspace, faults: &[PlanFault], running: bool, ui: &mut Ui) {
        let t = ws.t;
        let can_begin = faults.is_empty() && !running && !self.is_beginning;
        if widgets::primary(ui, can_begin, widgets::with_icon(icons::PLAY, t.get("verify-begin"))).clicked() {
            // A new plan is saved automatically. A plan that has a file is saved only on the user's request.
            if self.path.is_none() {
                save(ws, self.plan.clone(), None, self.saves.outbox());
            }
            self.is_beginning = true;
            begin::choose_devices(ws, self.plan.clone(), self.events.clone());
        }
        let unsaved = self.is_edited() || self.path.is_none();
        if widgets::button(ui, unsaved, widgets::with_icon(icons::SAVE, t.get("plan-save"))).clicked()
            && may_save(ws, faults)
        {
            save(ws, self.plan.clone(), self.path.clone(), self.saves.outbox());
        }
        if ui.button(t.get("plan-save-as")).clicked() && may_save(ws, faults) {
            let plan = self.plan.clone();
            let saves = self.saves.outbox();
            ws.pick_new_file(t.label(&self.plan.name), "ron", |ws, path| save(ws, plan, Some(path), saves));
        }
        if ui.button(t.get("plan-close")).clicked() {
            let events = self.events.clone();
            let close = move |ws: &mut Workspace| events.post(ws, ScreenEvent::PlanClosed);
            if self.is_edited() {
                ws.confirm(t.get("plan-close"), t.get("plan-unsaved"), t.get("plan-close-anyway"), close);
            } else {
                close(ws);
            }
        }
    }

    fn step(
        &mut self,
        ws: &Workspace,
        profile: &Profile,
        index: usize,
        faults: &[PlanFault],
        ui: &mut Ui,
    ) -> Option<StepEdit> {
        let t = ws.t;
        let count = self.plan.steps.len();
        let step = &mut self.plan.steps[index];
        let mut edit = None;
        ui.horizontal(|ui| {
            ui.label(widgets::strong(format!("{}. {}", index + 1, kind_name(t, &step.check))));
            ui.with_layout(Layout::right_to_left(Align::Center), |ui| {
                for (what, icon, key, possible) in [
                    (StepEdit::Remove, icons::TRASH, "plan-remove-step", true),
                    (StepEdit::Copy, icons::COPY, "plan-copy-step", true),
                    (StepEdit::Down, icons::DOWN, "plan-step-down", index + 1 < count),
                    (StepEdit::Up, icons::UP, "plan-step-up", index > 0),
                ] {
                    if ui.add_enabled_ui(possible, |ui| widgets::icon_button(ui, icon, &t.get(key))).inner.clicked() {
                        edit = Some(what);
                    }
                }
                ui.checkbox(&mut step.skipped, t.get("plan-skip-step"));
            });
        });
        let errors: Vec<&PlanError> =
            faults.iter().filter(|fault| fault.step == Some(index)).map(|fault| &fault.error).collect();
        step_form::show(ws, profile, step, &errors, ui);
        let sharing = self.plan.steps_to_share_limit_with(index, profile).len();
        if errors.is_empty() && sharing > 0 && ui.button(tr!(t, "plan-share-limit", count = sharing)).clicked() {
            edit = Some(StepEdit::ShareLimit);
        }
        edit
    }

    fn apply(&mut self, index: usize, edit: StepEdit, profile: &Profile) {
        let steps = &mut self.plan.steps;
        match edit {
            StepEdit::Up => steps.swap(index, index.saturating_sub(1)),
            StepEdit::Down => steps.swap(index, index + 1),
            StepEdit::Copy => steps.insert(index + 1, steps[index].clone()),
            StepEdit::Remove => drop(steps.remove(index)),
            StepEdit::ShareLimit => self.plan.share_limit(index, profile),
        }
    }

    fn additions(&mut self, t: Localizer, profile: &Profile, ui: &mut Ui) {
        ui.label(t.get("plan-add-step"));
        let methods = [
            ReadingMethod::Mean { seconds: USUAL_SECONDS },
            ReadingMethod::Rise,
            ReadingMethod::Clock,
            ReadingMethod::Typed,
        ];
        let points = methods.into_iter().filter_map(|method| PointSpec::blank(profile, method));
        let others = [StepKind::Manual, StepKind::Software(blank_expected_values(profile))];
        for check in others.into_iter().chain(points.map(|point| StepKind::Point(Box::new(point)))) {
            let name = kind_name(t, &check);
            if ui.button(widgets::with_icon(icons::ADD, &name)).clicked() {
                self.reveal = Some(self.plan.steps.len());
                self.plan.steps.push(Step { title: Label::same(&name), instruction: None, skipped: false, check });
            }
        }
    }
}

fn kind_name(t: Localizer, kind: &StepKind) -> String {
    t.get(match kind {
        StepKind::Manual => "plan-kind-manual",
        StepKind::Software(_) => "plan-kind-software",
        StepKind::Point(point) => match point.method {
            ReadingMethod::Mean { .. } => "plan-kind-mean",
            ReadingMethod::Rise => "plan-kind-rise",
            ReadingMethod::Clock => "plan-kind-clock",
            ReadingMethod::Typed => "plan-kind-typed",
        },
    })
}

fn may_save(ws: &mut Workspace, faults: &[PlanFault]) -> bool {
    let t = ws.t;
    let Some(mistake) = faults.iter().find(|fault| !fault.error.is_blank()) else { return true };
    ws.notify(Tone::Bad, tr!(t, "plan-not-saved", fault = mistake.tell(t)));
    false
}

/// With no path, the plan is saved in the user's folder of plans under an unused name.
fn save(ws: &mut Workspace, plan: Plan, path: Option<PathBuf>, saves: Outbox<SavedPlan>) {
    let stem = file_stem(ws.t.label(&plan.name));
    let write = move |store: &Store| {
        let path = path.unwrap_or_else(|| Plan::free_path(&store.data_dir, &stem));
        plan.save(&path).map(|()| SavedPlan { plan, path })
    };
    ws.try_off_thread(write, move |ws, saved| {
        ws.notify_saved(saved.path.clone());
        saves.post(ws, saved);
    });
}
