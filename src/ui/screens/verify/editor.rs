//! Editing a plan, and keeping it in a file.

use std::path::PathBuf;

use egui::{Align, Layout, ScrollArea, Ui};

use super::fields::{LONG, MEDIUM};
use super::{Verify, fields, start, step_form};
use crate::job::measure::MinValidPercent;
use crate::job::verify::{Check, Method, Plan, PlanFault, Step};
use crate::profile::{Label, Profile};
use crate::report::file_stem;
use crate::store::Store;
use crate::text::{Localize, Localizer, tr};
use crate::ui::shell::Workspace;
use crate::ui::widgets::{self, Tone, icons};

const USUAL_SECONDS: u32 = 10;

pub struct Editor {
    plan: Plan,
    /// As it was opened or last saved.
    saved: Plan,
    path: Option<PathBuf>,
    /// The step that is to be brought into view.
    reveal: Option<usize>,
}

#[derive(Clone, Copy)]
enum Change {
    Up,
    Down,
    Copy,
    Remove,
    ShareLimit,
}

impl Editor {
    pub fn new(plan: Plan, path: Option<PathBuf>) -> Self {
        Self { saved: plan.clone(), plan, path, reveal: None }
    }

    pub fn is_edited(&self) -> bool {
        self.plan != self.saved
    }

    pub fn show(&mut self, ws: &mut Workspace, running: bool, ui: &mut Ui) {
        let t = ws.t;
        let faults = self.plan.faults(&ws.catalog);
        ui.horizontal_wrapped(|ui| self.toolbar(ws, faults.is_empty() && !running, ui));
        match faults.first() {
            Some(first) => widgets::banner(ui, Tone::Warning, &first.tell(t), |ui| {
                if first.step.is_some() && ui.button(t.get("plan-show-step")).clicked() {
                    self.reveal = first.step;
                }
            }),
            None if running => widgets::banner(ui, Tone::Plain, &t.get("plan-run-under-way"), |_| {}),
            None => widgets::banner(ui, Tone::Good, &t.get("plan-ready"), |_| {}),
        }
        ScrollArea::vertical().id_salt("plan").auto_shrink(false).show(ui, |ui| {
            fields::flow(ui, |ui| self.head(ws, ui));
            let Some(profile) = ws.catalog.get(&self.plan.model) else { return };
            let reveal = self.reveal.take();
            for index in 0..self.plan.steps.len() {
                let card = ui.push_id(index, |ui| widgets::card(ui, |ui| self.step(ws, profile, index, &faults, ui)));
                if reveal == Some(index) {
                    card.response.scroll_to_me(Some(Align::Center));
                }
                if let Some(change) = card.inner {
                    return self.change(index, change, profile);
                }
            }
            ui.horizontal_wrapped(|ui| self.additions(t, profile, ui));
        });
    }

    fn toolbar(&mut self, ws: &mut Workspace, ready: bool, ui: &mut Ui) {
        let t = ws.t;
        let begin = widgets::with_icon(icons::PLAY, t.get("verify-begin"));
        if widgets::primary(ui, ready && !start::is_beginning(ws), begin).clicked() {
            // A plan that was just filled in is worth keeping; one that has a file changes only when the user says so.
            if self.path.is_none() {
                save(ws, self.plan.clone(), None);
            }
            start::choose_devices(ws, self.plan.clone());
        }
        let unsaved = self.is_edited() || self.path.is_none();
        if widgets::button(ui, unsaved, widgets::with_icon(icons::SAVE, t.get("plan-save"))).clicked() {
            save(ws, self.plan.clone(), self.path.clone());
        }
        if ui.button(t.get("plan-save-as")).clicked() {
            let plan = self.plan.clone();
            ws.pick_new_file(t.label(&self.plan.name), "ron", |ws, path| save(ws, plan, Some(path)));
        }
        if ui.button(t.get("plan-close")).clicked() {
            let close = |ws: &mut Workspace| {
                ws.later_for(|verify: &mut Verify, _| {
                    verify.editor = None;
                    verify.shelf.refresh();
                })
            };
            if self.is_edited() {
                ws.confirm(t.get("plan-close"), t.get("plan-unsaved"), t.get("plan-close-anyway"), close);
            } else {
                ws.later(close);
            }
        }
    }

    fn head(&mut self, ws: &Workspace, ui: &mut Ui) {
        let (t, plan) = (ws.t, &mut self.plan);
        fields::label(t, ui, &t.get("plan-name"), LONG, &mut plan.name);
        let models = ws.catalog.iter().map(|model| (model.id().clone(), t.label(&model.spec.name).to_owned()));
        fields::choice(ui, &t.get("plan-model"), MEDIUM, &mut plan.model, models);
        let mut shares = vec![50, 80, 90, 100, plan.least_good.percent()];
        shares.sort();
        shares.dedup();
        let shares =
            shares.into_iter().filter_map(|share| Some((MinValidPercent::try_from(share).ok()?, format!("{share} %"))));
        fields::choice(ui, &t.get("plan-least-good"), MEDIUM, &mut plan.least_good, shares);
        fields::papers(t, ui, plan.papers());
    }

    fn step(
        &mut self,
        ws: &Workspace,
        profile: &Profile,
        index: usize,
        faults: &[PlanFault],
        ui: &mut Ui,
    ) -> Option<Change> {
        let (t, steps) = (ws.t, &mut self.plan.steps);
        let mut change = None;
        ui.set_width(ui.available_width());
        ui.horizontal(|ui| {
            ui.label(widgets::strong(format!("{}. {}", index + 1, kind_name(t, &steps[index].check))));
            ui.with_layout(Layout::right_to_left(Align::Center), |ui| {
                for (what, icon, key, possible) in [
                    (Change::Remove, icons::TRASH, "plan-remove-step", true),
                    (Change::Copy, icons::COPY, "plan-copy-step", true),
                    (Change::Down, icons::DOWN, "plan-step-down", index + 1 < steps.len()),
                    (Change::Up, icons::UP, "plan-step-up", index > 0),
                ] {
                    if ui.add_enabled_ui(possible, |ui| widgets::icon_button(ui, icon, &t.get(key))).inner.clicked() {
                        change = Some(what);
                    }
                }
            });
        });
        step_form::show(ws, profile, &mut steps[index], ui);
        let flaws: Vec<_> = faults.iter().filter(|fault| fault.step == Some(index)).collect();
        flaws.iter().for_each(|fault| _ = widgets::told(ui, Tone::Warning, fault.flaw.tell(t)));
        let blank =
            |given| steps.iter().filter_map(Step::point).filter(|one| one.could_take_limit_of(given, profile)).count();
        if let Some(count @ 1..) = steps[index].point().filter(|_| flaws.is_empty()).map(blank)
            && ui.button(tr!(t, "plan-share-limit", count = count)).clicked()
        {
            change = Some(Change::ShareLimit);
        }
        change
    }

    fn change(&mut self, index: usize, change: Change, profile: &Profile) {
        let steps = &mut self.plan.steps;
        match change {
            Change::Up => steps.swap(index, index.saturating_sub(1)),
            Change::Down => steps.swap(index, index + 1),
            Change::Copy => steps.insert(index + 1, steps[index].clone()),
            Change::Remove => drop(steps.remove(index)),
            Change::ShareLimit => self.plan.share_limit(index, profile),
        }
    }

    fn additions(&mut self, t: Localizer, profile: &Profile, ui: &mut Ui) {
        ui.label(t.get("plan-add-step"));
        let points = [Method::Mean { seconds: USUAL_SECONDS }, Method::Rise, Method::Clock];
        let points = points.into_iter().filter_map(|taken| Check::point(profile, taken));
        for check in [Check::Manual, Check::software(profile)].into_iter().chain(points) {
            let name = kind_name(t, &check);
            if ui.button(widgets::with_icon(icons::ADD, &name)).clicked() {
                self.reveal = Some(self.plan.steps.len());
                self.plan.steps.push(Step { title: Label::same(&name), instruction: None, check });
            }
        }
    }
}

fn kind_name(t: Localizer, check: &Check) -> String {
    t.get(match check {
        Check::Manual => "plan-kind-manual",
        Check::Software(_) => "plan-kind-software",
        Check::Point(point) => match point.taken {
            Method::Mean { .. } => "plan-kind-mean",
            Method::Rise => "plan-kind-rise",
            Method::Clock => "plan-kind-clock",
        },
    })
}

/// With no path it goes among the user's plans, under a name that no other has.
fn save(ws: &mut Workspace, plan: Plan, path: Option<PathBuf>) {
    let stem = file_stem(ws.t.label(&plan.name));
    let write = move |store: &Store| {
        let folder = Plan::folder(&store.home);
        let mut free = folder.join(format!("{stem}.ron"));
        for count in 2.. {
            if path.is_some() || !free.exists() {
                break;
            }
            free = folder.join(format!("{stem}_{count}.ron"));
        }
        let path = path.unwrap_or(free);
        plan.save(&path).map(|()| (plan, path))
    };
    ws.off_thread_for(write, |verify: &mut Verify, ws, saved| {
        let Some((plan, path)) = ws.report_err(saved) else { return };
        ws.notify(Tone::Good, tr!(ws.t, "file-saved", path = path.display().to_string()));
        verify.shelf.refresh();
        // By now another plan may be open, and it must not take this one's file.
        if let Some(editor) = verify.editor.as_mut().filter(|editor| editor.plan.name == plan.name) {
            (editor.saved, editor.path) = (plan, Some(path));
        }
    });
}
