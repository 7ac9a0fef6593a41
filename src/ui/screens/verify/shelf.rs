//! What there is to begin with: the user's plans, the examples, and the runs that were interrupted.

use std::path::PathBuf;

use egui::{ScrollArea, Ui};

use super::editor::Editor;
use super::{Page, Verify, go, start};
use crate::job::verify::{Plan, Run};
use crate::profile::Label;
use crate::store::{self, Store};
use crate::text::{Localize, tr};
use crate::ui::shell::Workspace;
use crate::ui::widgets::{self, Tone, icons, theme};

const BUTTON_WIDTH: f32 = 300.0;

pub struct PlanPicker {
    examples: Vec<Plan>,
    plans: Vec<(PathBuf, store::Result<Plan>)>,
    runs: Vec<Run>,
    fresh: bool,
}

impl Default for PlanPicker {
    fn default() -> Self {
        let examples = Plan::example_names().filter_map(Plan::example).collect();
        Self { examples, plans: Vec::new(), runs: Vec::new(), fresh: false }
    }
}

fn edit(ws: &mut Workspace, plan: Plan, path: Option<PathBuf>) {
    ws.later_for(|verify: &mut Verify, _| verify.editor = Some(Editor::new(plan, path)));
}

impl PlanPicker {
    pub fn refresh(&mut self) {
        self.fresh = false;
    }

    fn load(&mut self, ws: &mut Workspace) {
        if !std::mem::replace(&mut self.fresh, true) {
            // Looking at the tab is no reason to make a database.
            let runs = |store: &Store| if store.path().exists() { Run::unfinished(store) } else { Ok(Vec::new()) };
            ws.off_thread_for(
                move |store| (Plan::kept(&store.home), runs(store)),
                |verify: &mut Verify, ws, (plans, runs)| {
                    let shelf = &mut verify.shelf;
                    (shelf.plans, shelf.runs) = (plans, ws.report_err(runs).unwrap_or_default());
                },
            );
        }
    }

    pub fn plans(&mut self, ws: &mut Workspace, running: bool, ui: &mut Ui) {
        let t = ws.t;
        self.load(ws);
        ScrollArea::vertical().auto_shrink(false).show(ui, |ui| {
            if !running && !self.runs.is_empty() {
                widgets::banner(ui, Tone::Warning, &tr!(t, "verify-interrupted", count = self.runs.len()), |ui| {
                    if ui.button(t.get("verify-show-run")).clicked() {
                        ws.later(|ws| go(ws, Page::Run));
                    }
                });
            }
            ui.heading(t.get("plan-choose"));
            widgets::muted(ui, t.get("plan-choose-next"));
            ui.horizontal_wrapped(|ui| other_plans(ws, ui));
            if !self.plans.is_empty() {
                widgets::section(ui, t.get("plan-mine"));
            }
            for (path, plan) in &self.plans {
                match plan {
                    Ok(plan) => offer(ws, plan, Some(path), ui),
                    Err(error) => _ = widgets::told(ui, Tone::Bad, error.tell(t)),
                }
            }
            widgets::section(ui, t.get("plan-examples"));
            widgets::muted(ui, t.get("plan-examples-note"));
            self.examples.iter().for_each(|plan| offer(ws, plan, None, ui));
        });
    }

    pub fn runs(&mut self, ws: &mut Workspace, ui: &mut Ui) {
        let t = ws.t;
        self.load(ws);
        if self.runs.is_empty() {
            return widgets::empty(ui, &t.get("verify-no-run"), &t.get("verify-no-run-next"), |ui| {
                if widgets::primary(ui, true, t.get("verify-to-plan")).clicked() {
                    ws.later(|ws| go(ws, Page::Plan));
                }
            });
        }
        ui.heading(t.get("verify-unfinished"));
        ScrollArea::vertical().auto_shrink(false).show(ui, |ui| {
            self.runs.iter().for_each(|run| widgets::card(ui, |ui| interrupted(ws, run, ui)));
        });
    }
}

fn other_plans(ws: &mut Workspace, ui: &mut Ui) {
    let t = ws.t;
    if ui.button(widgets::with_icon(icons::ADD, t.get("plan-new"))).clicked() {
        let model = ws.selected_device().map(|subject| subject.profile).or_else(|| ws.catalog.iter().next().cloned());
        if let Some(model) = model {
            edit(ws, Plan::empty(Label::same(&t.get("plan-new")), model.id().clone()), None);
        }
    }
    if ui.button(widgets::with_icon(icons::OPEN, t.get("plan-open"))).clicked() {
        ws.pick_file(&["ron"], |ws, path| {
            ws.off_thread(
                move |_| Plan::load(&path).map(|plan| (plan, path)),
                |ws, loaded| {
                    if let Some((plan, path)) = ws.report_err(loaded) {
                        edit(ws, plan, Some(path));
                    }
                },
            );
        });
    }
}

fn offer(ws: &mut Workspace, plan: &Plan, path: Option<&PathBuf>, ui: &mut Ui) {
    let t = ws.t;
    ui.horizontal(|ui| {
        let button = egui::Button::new(t.label(&plan.name)).right_text("").truncate();
        if ui.add_sized([BUTTON_WIDTH, theme::ROW], button).clicked() {
            edit(ws, plan.clone(), path.cloned());
        }
        let file = path.and_then(|path| path.file_name()).map(|name| name.to_string_lossy().into_owned());
        let about = std::iter::once(tr!(t, "plan-steps", count = plan.steps.len())).chain(file);
        widgets::cut(ui, egui::RichText::new(about.collect::<Vec<_>>().join(" · ")).weak());
    });
}

fn interrupted(ws: &mut Workspace, run: &Run, ui: &mut Ui) {
    let (t, plan) = (ws.t, run.plan());
    ui.set_width(ui.available_width());
    ui.label(widgets::strong(run.subjects.iter().map(|subject| t.subject(subject)).collect::<Vec<_>>().join(", ")));
    let (done, all) = (plan.turns().filter(|turn| run.is_tried(*turn)).count(), plan.turns().count());
    let (name, time) = (t.label(&plan.name), t.time(run.started));
    widgets::muted(ui, tr!(t, "verify-run-summary", name = name, time = time, done = done, all = all));
    ui.horizontal(|ui| {
        if widgets::primary(ui, true, widgets::with_icon(icons::PLAY, t.get("verify-resume"))).clicked() {
            let run = run.clone();
            ws.later(|ws| start::resume(ws, run));
        }
        if ui.button(widgets::with_icon(icons::TRASH, t.get("verify-discard"))).clicked()
            && let Some(draft) = run.draft
        {
            ws.confirm(t.get("verify-discard"), t.get("verify-discard-loses"), t.get("verify-discard"), move |ws| {
                ws.off_thread_for(
                    move |store| store.discard_run(draft),
                    |verify: &mut Verify, ws, discarded| {
                        ws.report_err(discarded);
                        verify.shelf.refresh();
                    },
                );
            });
        }
    });
}
