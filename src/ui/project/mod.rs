//! The open project. It follows what is connected, and keeps what is not, so that freeing a port loses nothing.

mod autosave;
mod files;
mod follow;
mod notes;
mod reach;
mod rows;
mod site;

use egui::{Key, Modifiers, Ui, ViewportCommand};

use self::autosave::Autosave;
pub use self::files::start;
pub use self::reach::gather;
use self::site::{Entry, EntryState, Site, SiteLine};
use super::widgets::{self, Tone};
use super::work::Callback;
use super::{Action, Menu, Screen, Tab, Workspace};
use crate::job::InputError;
use crate::job::collect::{DeviceResult, SiteDevice};
use crate::profile::Catalog;
use crate::store::project::{self, LastState};
use crate::text::Localizer;

pub const ACTIONS: &[Action] = &[
    Action::new(Menu::File, "action-project-new", files::new).on(Modifiers::COMMAND, Key::N),
    Action::new(Menu::File, "action-project-open", files::pick_and_open).on(Modifiers::COMMAND, Key::O),
    Action::new(Menu::File, "action-project-recent", files::recent),
    Action::new(Menu::File, "action-project-save", |app| files::save(app, Box::new(|_| {})))
        .on(Modifiers::COMMAND, Key::S),
    Action::new(Menu::File, "action-project-save-as", |app| files::save_as(app, Box::new(|_| {})))
        .on(Modifiers::COMMAND.plus(Modifiers::SHIFT), Key::S),
    Action::new(Menu::File, "action-project-notes", notes::of_site),
    Action::new(Menu::Device, "action-device-notes", notes::of_selected).when_connected().quick(super::icons::EDITED),
];

#[derive(Default)]
pub struct Project {
    site: Site,
    /// The site as of this frame, with its file and the recent ones.
    state: LastState,
    /// What its file holds, or an empty project if it has none. `None` if that is not known.
    saved: Option<project::Project>,
    /// The user has agreed to close the window and lose the changes up to this.
    given_up: Option<project::Project>,
    autosave: Autosave,
    window_title: String,
    /// Waits until no device is being connected.
    once_gathered: Option<Callback>,
}

impl Project {
    /// Its devices that are not connected now, each with why not.
    pub fn absent<T>(&self, catalog: &Catalog) -> Vec<DeviceResult<T>> {
        let missed = |(line, entry): (&SiteLine, &Entry)| {
            let why = if let EntryState::Failed(error) = &entry.link {
                error.clone()
            } else {
                InputError::NotConnected.into()
            };
            DeviceResult { stop: SiteDevice::of(&line.line, &entry.device, catalog), outcome: Err(why) }
        };
        let entries = self.site.lines.iter().flat_map(|line| line.entries.iter().map(move |entry| (line, entry)));
        let away = entries.filter(|(_, entry)| entry.connected().is_none());
        away.map(missed).collect()
    }

    /// With no file it is a scratch pad: a device that the user has noted nothing about leaves it when disconnected.
    fn is_scratch(&self) -> bool {
        self.state.path.is_none()
    }

    fn catch_up(&mut self, ws: &mut Workspace) {
        let scratch = self.is_scratch();
        self.site.follow(ws, scratch);
        ws.site_has_devices = self.site.entries().next().is_some();
        self.state.project = self.site.project();
        self.state.unsaved = self.saved.as_ref() != Some(&self.state.project);
    }

    /// `None` while it has neither a name nor a file.
    fn name(&self) -> Option<String> {
        let stem = || Some(self.state.path.as_ref()?.file_stem()?.to_string_lossy().into_owned());
        Some(self.site.name.clone()).filter(|name| !name.is_empty()).or_else(stem)
    }

    fn title(&self, t: Localizer) -> String {
        self.name().unwrap_or_else(|| t.get("project-untitled"))
    }

    /// A scratch pad comes back at the next start, so it needs no question.
    fn is_at_risk(&self) -> bool {
        let kept = self.is_scratch() && self.autosave.works();
        self.state.unsaved && !kept && self.given_up.as_ref() != Some(&self.state.project)
    }
}

impl Screen for Project {
    fn logic(&mut self, ws: &mut Workspace) {
        self.catch_up(ws);
        self.autosave.follow(&self.state, ws);
        let connecting = |entry: &Entry| matches!(entry.link, EntryState::Connecting);
        if let Some(then) = self.once_gathered.take_if(|_| !self.site.entries().any(connecting)) {
            ws.later(then);
        }
        let mark = if self.state.unsaved { "*" } else { "" };
        let title = self.name().map_or_else(|| "Meterbench".to_owned(), |name| format!("{name}{mark} — Meterbench"));
        if title != self.window_title {
            ws.ctx.send_viewport_cmd(ViewportCommand::Title(title.clone()));
            self.window_title = title;
        }
        if ws.ctx.input(|input| input.viewport().close_requested()) && self.is_at_risk() {
            ws.ctx.send_viewport_cmd(ViewportCommand::CancelClose);
            files::ask_before_closing(ws, self.title(ws.t));
        }
    }

    /// Its rows in the tree.
    fn show(&mut self, ws: &mut Workspace, ui: &mut Ui) {
        rows::away(&self.site, ws, ui);
    }

    fn banner(&mut self, ws: &mut Workspace, ui: &mut Ui) {
        let entry = ws.current_id().and_then(|id| self.site.entry_of(id));
        if let Some(entry) = entry.filter(|entry| ws.tab == Tab::Overview && !entry.device.notes.is_empty()) {
            widgets::banner(ui, Tone::Plain, &notes::opening(&entry.device.notes), |_| {});
        }
    }

    fn exit(&mut self, ws: &mut Workspace) {
        self.catch_up(ws);
        if self.given_up.as_ref() == Some(&self.state.project) {
            (self.state.project, self.state.unsaved) = (self.saved.clone().unwrap_or_default(), false);
        }
        self.autosave.finish(&self.state, &ws.store.home);
    }
}
