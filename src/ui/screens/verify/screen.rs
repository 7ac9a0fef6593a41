//! Switches between the tab's three pages, and handles their events.

use egui::Ui;

use super::editor::PlanEditor;
use super::events::{Inbox, ScreenEvent, VerifyPage};
use super::plan_picker::PlanPicker;
use super::protocols::ProtocolList;
use super::run_page::RunPage;
use super::{devices, laboratory};
use crate::job::verify::Run;
use crate::ui::shell::{Action, Menu, Screen, Selected, Tab, Workspace};
use crate::ui::widgets::{self, Tone, icons};

pub const TAB: Tab = Tab { name: "tab-verification", help: "help-verification" };

const ACTIONS: &[Action] = &[
    Action::new(Menu::Tools, "action-verify", |ws| ws.later_for(|me: &mut Verify, ws| me.go(ws, VerifyPage::Plan))),
    Action::new(Menu::Tools, "action-protocols", |ws| {
        ws.later_for(|me: &mut Verify, ws| me.go(ws, VerifyPage::Protocols))
    }),
    Action::new(Menu::Tools, "action-laboratory", |ws| {
        ws.later_for(|me: &mut Verify, ws| laboratory::open(ws, me.inbox.outbox()))
    }),
];

#[derive(Default)]
pub struct Verify {
    page: VerifyPage,
    picker: PlanPicker,
    editor: Option<PlanEditor>,
    run: Option<RunPage>,
    protocols: ProtocolList,
    inbox: Inbox<ScreenEvent>,
}

impl Verify {
    fn go(&mut self, ws: &mut Workspace, page: VerifyPage) {
        ws.tab = TAB;
        self.page = page;
        self.refresh_lists();
    }

    /// Another copy of the program, or the command line, may have added to the lists.
    fn refresh_lists(&mut self) {
        self.picker.refresh();
        self.protocols.refresh();
    }

    fn handle(&mut self, ws: &mut Workspace, event: ScreenEvent) {
        match event {
            ScreenEvent::Show(page) => self.go(ws, page),
            ScreenEvent::EditPlan(plan, path) => self.editor = Some(PlanEditor::new(*plan, path, self.inbox.outbox())),
            ScreenEvent::PlanClosed => {
                self.editor = None;
                self.refresh_lists();
            }
            ScreenEvent::RunBegun(run) => {
                if let Some(editor) = &mut self.editor {
                    editor.is_beginning = false;
                }
                if let Some(run) = run {
                    self.open_run(ws, *run, false);
                }
            }
            ScreenEvent::RunResumed(run) => self.open_run(ws, *run, true),
            ScreenEvent::RunSuspended => {
                self.run = None;
                self.refresh_lists();
            }
            ScreenEvent::Issued(numbers) => {
                self.run = None;
                self.go(ws, VerifyPage::Protocols);
                self.protocols.show_issued(numbers);
            }
            ScreenEvent::LaboratoryChanged(laboratory) => {
                self.picker.refresh();
                if let Some(page) = &mut self.run {
                    page.open.change().update_laboratory(*laboratory);
                }
            }
        }
    }

    fn open_run(&mut self, ws: &mut Workspace, run: Run, resumed: bool) {
        if let Some(first) = devices::of_run(ws, &run).first().map(|view| view.id) {
            ws.selected = Some(Selected::Connected(first));
        }
        if self.run.is_none() {
            self.run = Some(RunPage::new(ws, run, resumed, self.inbox.outbox()));
        }
        self.go(ws, VerifyPage::Run);
    }

    fn is_measuring(&self) -> bool {
        self.run.as_ref().is_some_and(RunPage::is_measuring)
    }
}

impl Screen for Verify {
    fn tab(&self) -> Option<Tab> {
        Some(TAB)
    }

    fn actions(&self) -> &'static [Action] {
        ACTIONS
    }

    fn logic(&mut self, ws: &mut Workspace) {
        while let Some(event) = self.inbox.next() {
            self.handle(ws, event);
        }
        if let Some(editor) = &mut self.editor {
            editor.logic();
        }
        if let Some(run) = &mut self.run {
            run.logic(ws, ws.tab == TAB && self.page == VerifyPage::Run);
        }
    }

    fn show(&mut self, ws: &mut Workspace, ui: &mut Ui) {
        let t = ws.t;
        let events = self.inbox.outbox();
        ui.horizontal_wrapped(|ui| {
            let pages = [
                (VerifyPage::Plan, "verify-page-plan"),
                (VerifyPage::Run, "verify-page-run"),
                (VerifyPage::Protocols, "verify-page-protocols"),
            ];
            if widgets::segments(ui, &mut self.page, pages.map(|(page, key)| (page, t.get(key)))) {
                self.refresh_lists();
            }
            if ui.button(widgets::with_icon(icons::SETTINGS, t.get("action-laboratory"))).clicked() {
                laboratory::open(ws, events.clone());
            }
        });
        ui.separator();
        self.picker.load(ws);
        match (self.page, &mut self.editor, &mut self.run) {
            (VerifyPage::Plan, Some(editor), run) => editor.show(ws, &self.picker.types, run.is_some(), ui),
            (VerifyPage::Plan, None, run) => self.picker.plans(ws, &events, run.is_some(), ui),
            (VerifyPage::Run, _, Some(run)) => run.show(ws, ui),
            (VerifyPage::Run, _, None) => self.picker.runs(ws, &events, ui),
            (VerifyPage::Protocols, ..) => self.protocols.show(ws, &events, ui),
        }
    }

    fn banner(&mut self, ws: &mut Workspace, ui: &mut Ui) {
        let t = ws.t;
        if self.is_measuring() && (ws.tab != TAB || self.page != VerifyPage::Run) {
            widgets::banner(ui, Tone::Plain, &t.get("verify-measuring"), |ui| {
                if ui.button(t.get("verify-show-run")).clicked() {
                    self.inbox.outbox().post(ws, ScreenEvent::Show(VerifyPage::Run));
                }
            });
        }
    }

    fn unfinished(&self, ws: &Workspace) -> Option<String> {
        let losses = [
            (self.is_measuring(), "verify-measuring"),
            (self.run.as_ref().is_some_and(|page| page.open.save_error.is_some()), "verify-not-saved"),
            (self.editor.as_ref().is_some_and(PlanEditor::is_edited), "plan-unsaved"),
        ];
        let lines: Vec<String> = losses.iter().filter(|(applies, _)| *applies).map(|(_, key)| ws.t.get(key)).collect();
        (!lines.is_empty()).then(|| lines.join("\n"))
    }

    fn exit(&mut self, ws: &mut Workspace) {
        if let Some(page) = &mut self.run {
            page.open.save_now(&ws.store);
        }
    }
}
