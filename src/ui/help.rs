//! Help for the current screen, and what a user sends when they need more.

use egui::{Key, Modifiers, Ui};

use super::{Action, Dialog, Flow, Menu, Tab, Workspace, actions, widgets};
use crate::text::Text;

pub const ACTIONS: &[Action] =
    &[Action::new(Menu::Help, "action-help", |app| app.ws.open_dialog(Help(app.ws.tab))).on(Modifiers::NONE, Key::F1)];

struct Help(Tab);

impl Dialog for Help {
    fn title(&self, t: Text) -> String {
        self.0.name(t)
    }

    fn body(&mut self, ws: &mut Workspace, ui: &mut Ui) {
        widgets::form(ui, "keys", |ui| {
            for (shortcut, action) in actions::all().filter_map(|action| Some((action.shortcut?, action))) {
                ui.monospace(ui.ctx().format_shortcut(&shortcut));
                ui.label(ws.t.get(action.key));
                ui.end_row();
            }
        });
    }

    fn buttons(&mut self, ws: &mut Workspace, ui: &mut Ui) -> Flow {
        Flow::Stay.closing(ui, ws.t.get("button-close"))
    }
}
