//! The Commissioning tab checks the device continuously, and shows how to fix each problem.

mod rows;
mod state;

use egui::Ui;

use crate::job::reports::CheckVerdict;
use crate::text::tr;
use crate::ui::shell::{Action, Menu, Screen, Tab, Workspace};
use crate::ui::widgets::{self, Tone, icons};

pub use self::state::Checklist;

pub const TAB: Tab = Tab { name: "tab-checklist", help: "help-checklist" };

const ACTIONS: &[Action] = &[Action::new(Menu::Tools, "action-checklist", |ws| ws.tab = TAB).when_connected()];

impl Screen for Checklist {
    fn tab(&self) -> Option<Tab> {
        Some(TAB)
    }

    fn actions(&self) -> &'static [Action] {
        ACTIONS
    }

    fn logic(&mut self, ws: &mut Workspace) {
        self.forget_disconnected(ws);
    }

    fn show(&mut self, ws: &mut Workspace, ui: &mut Ui) {
        let t = ws.t;
        let Some(device) = ws.current_id() else { return ws.show_no_device(ui) };
        let rows = self.update(ws, device);
        let count = |verdict| {
            rows.iter().filter(|row| row.finding.as_ref().is_some_and(|finding| finding.verdict() == verdict)).count()
        };
        ui.horizontal_wrapped(|ui| {
            if widgets::primary(ui, true, widgets::with_icon(icons::PRINT, t.get("action-commissioning"))).clicked() {
                ws.run_action("action-commissioning");
            }
            if ui.button(widgets::with_icon(icons::REFRESH, t.get("checklist-again"))).clicked() {
                self.restart(ws, device);
            }
            let failed = count(CheckVerdict::Failed);
            let is_complete = rows.iter().all(|row| row.finding.is_some());
            if failed > 0 {
                widgets::message(ui, Tone::Bad, tr!(t, "checklist-failed", count = failed));
            } else if is_complete {
                widgets::message(ui, Tone::Good, t.get("commissioning-clean"));
            }
        });
        egui::ScrollArea::vertical().auto_shrink(false).show(ui, |ui| {
            for row in &rows {
                rows::show(ws, row, ui);
            }
        });
    }
}
