//! The open project tracks the connected devices and keeps the disconnected ones, so that freeing a port loses nothing.

mod autosave;
mod changes;
mod connect;
mod files;
mod listing;
mod notes;
mod rows;
mod site;
mod state;
mod sync;
mod table_rows;

use egui::{Key, Modifiers, Ui, ViewportCommand};

use crate::ui::shell::{Action, Menu, Options, Screen, SidePart, Workspace};
use crate::ui::widgets::{self, Tone, icons, theme};

pub use self::changes::{put_in_place, set_site_details};
pub use self::listing::{Reachability, SiteListing, list_site};
pub use self::state::ProjectScreen;
pub use self::table_rows::{SiteRow, connect_row, site_rows};

const MAX_RECENT_ON_START: usize = 5;

const ACTIONS: &[Action] = &[
    Action::new(Menu::File, "action-project-new", files::new).on(Modifiers::COMMAND, Key::N),
    Action::new(Menu::File, "action-project-open", files::pick_and_open).on(Modifiers::COMMAND, Key::O),
    Action::new(Menu::File, "action-project-recent", |ws| ws.later_for(files::recent)),
    Action::new(Menu::File, "action-project-save", |ws| files::save(ws, Box::new(|_| {})))
        .on(Modifiers::COMMAND, Key::S),
    Action::new(Menu::File, "action-project-save-as", |ws| files::save_as(ws, Box::new(|_| {})))
        .on(Modifiers::COMMAND.plus(Modifiers::SHIFT), Key::S),
    Action::new(Menu::File, "action-project-notes", |ws| ws.later_for(notes::of_site)),
    Action::new(Menu::Device, "action-device-notes", |ws| ws.later_for(notes::of_selected))
        .when_connected()
        .quick(icons::EDITED),
];

impl Screen for ProjectScreen {
    fn actions(&self) -> &'static [Action] {
        ACTIONS
    }

    fn start(&mut self, ws: &mut Workspace, options: &Options) {
        files::start(self, ws, options.project.clone());
    }

    fn logic(&mut self, ws: &mut Workspace) {
        self.refresh(ws);
        self.autosave.save_when_settled(&self.state, ws);
        let mark = if self.state.unsaved { "*" } else { "" };
        let title = self.name().map_or_else(|| "Meterbench".to_owned(), |name| format!("{name}{mark} — Meterbench"));
        if title != self.window_title {
            ws.ctx.send_viewport_cmd(ViewportCommand::Title(title.clone()));
            self.window_title = title;
        }
        if ws.ctx.input(|input| input.viewport().close_requested()) && self.needs_save_prompt() {
            ws.ctx.send_viewport_cmd(ViewportCommand::CancelClose);
            files::ask_before_closing(ws, self.title(ws.t));
        }
    }

    fn side(&mut self, ws: &mut Workspace, part: SidePart, ui: &mut Ui) {
        match part {
            SidePart::Title => rows::heading(self, ws, ui),
            SidePart::NotConnected => rows::disconnected(&self.site, ws, ui),
            _ => {}
        }
    }

    fn start_page(&mut self, ws: &mut Workspace, ui: &mut Ui) {
        ui.add_space(2.0 * theme::GAP);
        ui.heading(ws.t.get("project-recent-title"));
        files::recent_list(ws, &self.state.recent[..self.state.recent.len().min(MAX_RECENT_ON_START)], ui);
        if widgets::quiet_button(ui, icons::OPEN, ws.t.get("action-project-open")).clicked() {
            files::pick_and_open(ws);
        }
    }

    fn banner(&mut self, ws: &mut Workspace, ui: &mut Ui) {
        let entry = ws.current_id().and_then(|id| self.site.entry_of(id));
        if let Some(entry) = entry.filter(|entry| ws.is_on_overview() && !entry.device.notes.is_empty()) {
            widgets::banner(ui, Tone::Plain, &notes::excerpt(&entry.device.notes), |_| {});
        }
    }

    fn exit(&mut self, ws: &mut Workspace) {
        self.refresh(ws);
        if self.discarded.as_ref() == Some(&self.state.project) {
            self.state.project = self.saved.clone().unwrap_or_default();
            self.state.unsaved = false;
        }
        self.autosave.finish(&self.state, &ws.store.data_dir);
    }
}
