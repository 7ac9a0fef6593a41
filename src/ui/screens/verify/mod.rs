//! The Verification tab: plans, the guided run, and the protocols.

mod details;
mod editor;
mod fields;
mod finish;
mod guided;
mod keeper;
mod laboratory;
mod point;
mod protocols;
mod shelf;
mod start;
mod step;
mod step_form;

use egui::Ui;

use self::editor::Editor;
use self::guided::RunWizard;
use self::protocols::Protocols;
use self::shelf::PlanPicker;
use crate::job::verify::{Conclusion, Verdict};
use crate::ui::shell::{Action, Menu, Screen, Tab, Workspace};
use crate::ui::widgets::{self, Tone, icons};

pub const TAB: Tab = Tab { name: "tab-verification", help: "help-verification" };

const ACTIONS: &[Action] = &[
    Action::new(Menu::Tools, "action-verify", |ws| go(ws, Page::Plan)),
    Action::new(Menu::Tools, "action-protocols", |ws| go(ws, Page::Protocols)),
    Action::new(Menu::Tools, "action-laboratory", |ws| laboratory::open(ws)),
];

#[derive(Clone, Copy, Default, PartialEq, Eq)]
enum Page {
    #[default]
    Plan,
    Run,
    Protocols,
}

#[derive(Default)]
pub struct Verify {
    page: Page,
    shelf: PlanPicker,
    editor: Option<Editor>,
    guided: Option<RunWizard>,
    protocols: Protocols,
}

fn go(ws: &mut Workspace, page: Page) {
    ws.tab = TAB;
    ws.later_for(move |verify: &mut Verify, _| verify.page = page);
}

impl Screen for Verify {
    fn tab(&self) -> Option<Tab> {
        Some(TAB)
    }

    fn actions(&self) -> &'static [Action] {
        ACTIONS
    }

    fn logic(&mut self, ws: &mut Workspace) {
        if let Some(guided) = &mut self.guided {
            guided.logic(ws, ws.tab == TAB && self.page == Page::Run);
        }
    }

    fn show(&mut self, ws: &mut Workspace, ui: &mut Ui) {
        let t = ws.t;
        ui.horizontal_wrapped(|ui| {
            let pages = [
                (Page::Plan, "verify-page-plan"),
                (Page::Run, "verify-page-run"),
                (Page::Protocols, "verify-page-protocols"),
            ];
            // Another copy of the program, or the command line, may have added to the lists.
            if widgets::segments(ui, &mut self.page, pages.map(|(page, key)| (page, t.get(key)))) {
                self.shelf.refresh();
                self.protocols.refresh();
            }
            if ui.button(widgets::with_icon(icons::SETTINGS, t.get("action-laboratory"))).clicked() {
                laboratory::open(ws);
            }
        });
        ui.separator();
        match (self.page, &mut self.editor, &mut self.guided) {
            (Page::Plan, Some(editor), guided) => editor.show(ws, guided.is_some(), ui),
            (Page::Plan, None, guided) => self.shelf.plans(ws, guided.is_some(), ui),
            (Page::Run, _, Some(guided)) => guided.show(ws, ui),
            (Page::Run, _, None) => self.shelf.runs(ws, ui),
            (Page::Protocols, ..) => self.protocols.show(ws, ui),
        }
    }

    fn banner(&mut self, ws: &mut Workspace, ui: &mut Ui) {
        let t = ws.t;
        let elsewhere = ws.tab != TAB || self.page != Page::Run;
        if elsewhere && self.guided.as_ref().is_some_and(RunWizard::is_measuring) {
            widgets::banner(ui, Tone::Plain, &t.get("verify-measuring"), |ui| {
                if ui.button(t.get("verify-show-run")).clicked() {
                    ws.later(|ws| go(ws, Page::Run));
                }
            });
        }
    }

    fn unfinished(&self, ws: &Workspace) -> Option<String> {
        let losses = [
            (self.guided.as_ref().is_some_and(RunWizard::is_measuring), "verify-measuring"),
            (self.guided.as_ref().is_some_and(|guided| guided.keeper.failure.is_some()), "verify-not-saved"),
            (self.editor.as_ref().is_some_and(Editor::is_edited), "plan-unsaved"),
        ];
        losses.iter().filter(|(at_stake, _)| *at_stake).map(|(_, key)| ws.t.get(key)).reduce(|a, b| a + "\n" + &b)
    }

    fn exit(&mut self, ws: &mut Workspace) {
        if let Some(RunWizard { keeper, run, .. }) = &mut self.guided {
            keeper.flush(&ws.store, run);
        }
    }
}

fn verdict_tone(verdict: Verdict) -> Tone {
    match verdict {
        Verdict::Passed => Tone::Good,
        Verdict::Failed => Tone::Bad,
        Verdict::Undecided => Tone::Warning,
    }
}

fn conclusion_tone(conclusion: Conclusion) -> Tone {
    match conclusion {
        Conclusion::Fit => Tone::Good,
        Conclusion::Unfit => Tone::Bad,
        Conclusion::Incomplete | Conclusion::Void => Tone::Warning,
    }
}
