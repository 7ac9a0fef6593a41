//! Lists the user's plans, the examples, and the runs that were interrupted.

use std::path::PathBuf;
use std::sync::LazyLock;

use egui::{ScrollArea, Ui};

use super::events::{Inbox, Outbox, ScreenEvent, VerifyPage};
use crate::job::verify::{InstrumentType, Laboratory, Plan, Run};
use crate::profile::Label;
use crate::store::{self, Store};
use crate::text::{Localize, tr};
use crate::ui::shell::Workspace;
use crate::ui::widgets::{self, Tone, icons, theme};

const BUTTON_WIDTH: f32 = 340.0;

static EXAMPLES: LazyLock<Vec<Plan>> = LazyLock::new(|| Plan::example_names().filter_map(Plan::example).collect());

#[derive(Default)]
pub struct PlanPicker {
    plans: Vec<(PathBuf, store::Result<Plan>)>,
    runs: Vec<Run>,
    /// The plan editor offers these instrument types of the laboratory.
    pub types: Vec<InstrumentType>,
    fresh: bool,
    loaded: Inbox<SavedWork>,
}

struct SavedWork {
    plans: Vec<(PathBuf, store::Result<Plan>)>,
    runs: store::Result<Vec<Run>>,
    types: Vec<InstrumentType>,
}

impl SavedWork {
    fn load(store: &Store) -> Self {
        Self {
            plans: Plan::saved(&store.data_dir),
            // Opening the tab must not create the database.
            runs: if store.path().exists() { Run::unfinished(store) } else { Ok(Vec::new()) },
            // A file that cannot be read is reported when a run begins.
            types: Laboratory::load(&store.data_dir).map(|laboratory| laboratory.types).unwrap_or_default(),
        }
    }
}

impl PlanPicker {
    pub fn refresh(&mut self) {
        self.fresh = false;
    }

    pub fn load(&mut self, ws: &mut Workspace) {
        if !self.fresh {
            self.fresh = true;
            let loaded = self.loaded.outbox();
            ws.off_thread(SavedWork::load, move |ws, work| loaded.post(ws, work));
        }
        while let Some(work) = self.loaded.next() {
            self.plans = work.plans;
            self.runs = ws.report_err(work.runs).unwrap_or_default();
            self.types = work.types;
        }
    }

    pub fn plans(&mut self, ws: &mut Workspace, events: &Outbox<ScreenEvent>, running: bool, ui: &mut Ui) {
        let t = ws.t;
        ScrollArea::vertical().auto_shrink(false).show(ui, |ui| {
            if !running && !self.runs.is_empty() {
                widgets::banner(ui, Tone::Warning, &tr!(t, "verify-interrupted", count = self.runs.len()), |ui| {
                    if ui.button(t.get("verify-show-run")).clicked() {
                        events.post(ws, ScreenEvent::Show(VerifyPage::Run));
                    }
                });
            }
            ui.heading(t.get("plan-choose"));
            widgets::muted(ui, t.get("plan-choose-next"));
            ui.horizontal_wrapped(|ui| other_plans(ws, events, ui));
            if !self.plans.is_empty() {
                widgets::section(ui, t.get("plan-mine"));
            }
            for (path, plan) in &self.plans {
                match plan {
                    Ok(plan) => plan_button(ws, events, plan, Some(path), ui),
                    Err(error) => _ = widgets::message(ui, Tone::Bad, error.tell(t)),
                }
            }
            widgets::section(ui, t.get("plan-examples"));
            widgets::muted(ui, t.get("plan-examples-note"));
            EXAMPLES.iter().for_each(|plan| plan_button(ws, events, plan, None, ui));
        });
    }

    pub fn runs(&mut self, ws: &mut Workspace, events: &Outbox<ScreenEvent>, ui: &mut Ui) {
        let t = ws.t;
        if self.runs.is_empty() {
            return empty_page(ws, events, "verify-no-run", "verify-no-run-next", ui);
        }
        ui.heading(t.get("verify-unfinished"));
        ScrollArea::vertical().auto_shrink(false).show(ui, |ui| {
            self.runs.iter().for_each(|run| widgets::card(ui, |ui| interrupted_run(ws, events, run, ui)));
        });
    }
}

/// Shows a page that has nothing to list, with a button that leads to the plans.
pub fn empty_page(ws: &Workspace, events: &Outbox<ScreenEvent>, title_key: &str, hint_key: &str, ui: &mut Ui) {
    let t = ws.t;
    widgets::placeholder(ui, &t.get(title_key), &t.get(hint_key), |ui| {
        if widgets::primary(ui, true, t.get("verify-to-plan")).clicked() {
            events.post(ws, ScreenEvent::Show(VerifyPage::Plan));
        }
    });
}

fn other_plans(ws: &mut Workspace, events: &Outbox<ScreenEvent>, ui: &mut Ui) {
    let t = ws.t;
    if ui.button(widgets::with_icon(icons::ADD, t.get("plan-new"))).clicked()
        && let Some(model) =
            ws.selected_device().map(|device| device.profile).or_else(|| ws.catalog.iter().next().cloned())
    {
        let plan = Plan::empty(Label::same(&t.get("plan-new")), model.id().clone());
        events.post(ws, ScreenEvent::EditPlan(Box::new(plan), None));
    }
    if ui.button(widgets::with_icon(icons::OPEN, t.get("plan-open"))).clicked() {
        let events = events.clone();
        ws.pick_file(&["ron"], |ws, path| {
            let load = move |_: &Store| Plan::load(&path).map(|plan| ScreenEvent::EditPlan(Box::new(plan), Some(path)));
            ws.try_off_thread(load, move |ws, event| events.post(ws, event));
        });
    }
}

fn plan_button(ws: &Workspace, events: &Outbox<ScreenEvent>, plan: &Plan, path: Option<&PathBuf>, ui: &mut Ui) {
    let t = ws.t;
    ui.horizontal(|ui| {
        let button = egui::Button::new(t.label(&plan.name)).right_text("").truncate();
        if ui.add_sized([BUTTON_WIDTH, theme::ROW], button).clicked() {
            events.post(ws, ScreenEvent::EditPlan(Box::new(plan.clone()), path.cloned()));
        }
        let mut about = vec![tr!(t, "plan-steps", count = plan.steps.len())];
        about.extend(path.and_then(|path| path.file_name()).map(|name| name.to_string_lossy().into_owned()));
        widgets::truncated(ui, egui::RichText::new(about.join(" · ")).weak());
    });
}

fn interrupted_run(ws: &mut Workspace, events: &Outbox<ScreenEvent>, run: &Run, ui: &mut Ui) {
    let t = ws.t;
    let plan = run.plan();
    ui.label(widgets::strong(run.devices.iter().map(|device| t.tested_device(device)).collect::<Vec<_>>().join(", ")));
    let done = plan.repeats().filter(|at| run.is_attempted(*at)).count();
    let name = t.label(&plan.name);
    let all = plan.repeats().count();
    widgets::muted(ui, tr!(t, "verify-run-summary", name = name, time = t.time(run.started), done = done, all = all));
    ui.horizontal(|ui| {
        if widgets::primary(ui, true, widgets::with_icon(icons::PLAY, t.get("verify-resume"))).clicked() {
            events.post(ws, ScreenEvent::RunResumed(Box::new(run.clone())));
        }
        if ui.button(widgets::with_icon(icons::TRASH, t.get("verify-discard"))).clicked()
            && let Some(draft) = run.draft
        {
            let events = events.clone();
            ws.confirm(t.get("verify-discard"), t.get("verify-discard-loses"), t.get("verify-discard"), move |ws| {
                let discard = move |store: &Store| store.discard_run(draft);
                ws.off_thread(discard, move |ws, discarded| {
                    ws.report_err(discarded);
                    events.post(ws, ScreenEvent::Show(VerifyPage::Run));
                });
            });
        }
    });
}
