//! The Parameters tab edits a device's settings. Nothing is written until "Review and write".

mod cells;
mod focus;
mod list;
mod review;

use egui::{Key, Modifiers, Ui};

pub use self::list::ParameterList;
use self::list::{ListOptions, ListScope};
pub use self::review::{review, show_results, write};
use crate::profile::{GroupKind, Id, Profile, Role};
use crate::text::{Localize, tr};
use crate::ui::screens::{commands, register_list};
use crate::ui::shell::{Action, Edits, Menu, Screen, Tab, Workspace};
use crate::ui::widgets::{self, Mark, Tone, icons};
use crate::worker::DeviceId;

pub const TAB: Tab = Tab { name: "tab-parameters", help: "help-parameters" };

const ACTIONS: &[Action] = &[
    Action::new(Menu::Device, "action-read-all", |ws| ws.with_current(Workspace::read_all))
        .on(Modifiers::NONE, Key::F5)
        .when_connected(),
    Action::new(Menu::Device, "action-search", |ws| {
        ws.tab = TAB;
        ws.later_for(|parameters: &mut Parameters, _| parameters.wants_focus = true);
    })
    .on(Modifiers::COMMAND, Key::F)
    .when_connected(),
    Action::new(Menu::Device, "action-review", |ws| ws.with_current(review))
        .on(Modifiers::COMMAND, Key::Enter)
        .when(|ws| ws.current().is_some_and(|view| view.edit_count() > 0)),
];

#[derive(Default)]
pub struct Parameters {
    search: String,
    only_edited: bool,
    only_writable: bool,
    scope: ListScope,
    /// Another screen has sent the user to this parameter.
    wanted_row: Option<Id>,
    wants_focus: bool,
    /// The search and the scope belong to this device.
    searched: Option<DeviceId>,
}

impl Screen for Parameters {
    fn tab(&self) -> Option<Tab> {
        Some(TAB)
    }

    fn actions(&self) -> &'static [Action] {
        ACTIONS
    }

    fn show(&mut self, ws: &mut Workspace, ui: &mut Ui) {
        let t = ws.t;
        let Some(id) = ws.current_id() else { return ws.show_no_device(ui) };
        let Some(profile) = ws.device(id).map(|view| view.device.profile.clone()) else { return };
        if self.searched.replace(id) != Some(id) {
            self.search.clear();
            self.scope = scopes(&profile)[0];
        }
        self.toolbar(ws, id, &profile, ui);
        if self.scope == ListScope::FirstPage && self.search.is_empty() && ws.group_of(id).is_none() {
            first_page_commands(ws, id, &profile, ui);
        }
        let foot = egui::Frame::new().inner_margin(egui::Margin { top: 6, bottom: 2, ..Default::default() });
        egui::Panel::bottom("pending").frame(foot).show(ui, |ui| self.pending(ws, id, ui));
        let group = ws.group_of(id).cloned();
        let addresses = ws.preferences.show_addresses;
        let Some(view) = ws.device_mut(id) else { return };
        let focus = self.wanted_row.take();
        let list = ParameterList {
            options: ListOptions {
                scope: self.scope,
                only_writable: self.only_writable,
                failed_checks: &view.failed_checks,
                focus: focus.as_ref(),
            },
            profile: &view.device.profile,
            readings: &view.readings,
            stale: view.is_stale(),
            image: addresses.then_some(&view.image),
            group: group.as_ref(),
            search: &self.search,
            only_edited: self.only_edited,
            only_held: false,
        };
        ui.push_id(id, |ui| list.show(t, &mut view.edits, ui));
    }

    fn tab_mark(&self, ws: &Workspace) -> Option<Mark> {
        let view = ws.current()?;
        view.edit_mark(ws.t).or_else(|| view.failed_check_mark(ws.t))
    }

    fn unfinished(&self, ws: &Workspace) -> Option<String> {
        let count: usize = ws.devices.iter().map(|view| view.edit_count()).sum();
        (count > 0).then(|| tr!(ws.t, "close-edits", count = count))
    }
}

impl Parameters {
    fn toolbar(&mut self, ws: &mut Workspace, id: DeviceId, profile: &Profile, ui: &mut Ui) {
        let t = ws.t;
        ui.horizontal_wrapped(|ui| {
            let search = widgets::search_field(ui, &t.get("editor-search"), &mut self.search, 170.0);
            if std::mem::take(&mut self.wants_focus) {
                search.request_focus();
            }
            let mut scope = Some(self.scope).filter(|_| ws.group_of(id).is_none() && self.search.is_empty());
            let names = scopes(profile).into_iter().map(|scope| {
                let key = match scope {
                    ListScope::FirstPage => "editor-first-page",
                    ListScope::Settings => "editor-settings",
                    ListScope::All => "editor-all",
                };
                (Some(scope), t.get(key))
            });
            if widgets::segments(ui, &mut scope, names) {
                self.scope = scope.unwrap_or_default();
                self.search.clear();
                ws.group = None;
            }
            ui.checkbox(&mut self.only_writable, t.get("editor-only-writable"));
            let any_edited = ws.device(id).is_some_and(|view| !view.edits.is_empty());
            ui.add_enabled(any_edited, egui::Checkbox::new(&mut self.only_edited, t.get("editor-edited")));
            if ui.button(widgets::with_icon(icons::REFRESH, t.get("editor-read"))).clicked() {
                ws.read_all(id);
            }
            ui.checkbox(&mut ws.preferences.show_addresses, t.get("editor-addresses"));
            register_list::toolbar(ws, ui);
        });
    }

    fn pending(&mut self, ws: &mut Workspace, id: DeviceId, ui: &mut Ui) {
        let t = ws.t;
        let Some(view) = ws.device_mut(id) else { return };
        let profile = view.device.profile.clone();
        let count = view.edits.count(&profile, &view.readings);
        let checked = view.edits.checked(&profile, &view.readings);
        self.only_edited &= !view.edits.is_empty();
        let mut wants_review = false;
        ui.horizontal(|ui| {
            if let Some(reason) = &profile.spec.read_only {
                widgets::truncated(ui, Tone::Plain.text(ui, t.label(reason)));
                return;
            }
            wants_review = widgets::primary(ui, count > 0 && checked.is_ok(), t.get("action-review")).clicked();
            if widgets::button(ui, !view.edits.is_empty(), t.get("editor-discard")).clicked() {
                view.edits = Edits::default();
            }
            if count == 0 {
                ui.add(egui::Label::new(egui::RichText::new(t.get("editor-nothing-yet")).weak()).wrap());
                return;
            }
            ui.toggle_value(&mut self.only_edited, tr!(t, "editor-changes", count = count))
                .on_hover_text(t.get("editor-only-edited"));
            if let Err(error) = &checked {
                widgets::truncated(ui, Tone::Bad.text(ui, error.tell(t)));
            }
        });
        if wants_review {
            review(ws, id);
        }
    }
}

/// The tab opens on the first scope.
fn scopes(profile: &Profile) -> Vec<ListScope> {
    let mut scopes = Vec::new();
    if !profile.first_page().is_empty() {
        scopes.push(ListScope::FirstPage);
    }
    // The user's own list is short, and has no groups worth hiding.
    if !profile.is_generic() && profile.of_kind(GroupKind::Settings).next().is_some() {
        scopes.push(ListScope::Settings);
    }
    scopes.push(ListScope::All);
    scopes
}

fn first_page_commands(ws: &mut Workspace, device: DeviceId, profile: &Profile, ui: &mut Ui) {
    ui.horizontal_wrapped(|ui| {
        for command in profile.spec.presentation.first_page_commands.iter().filter_map(|id| profile.command(id)) {
            let name = format!("{}…", ws.t.label(&command.spec.name));
            if ui.button(widgets::with_icon(icons::PLAY, name)).clicked() {
                commands::open_with(ws, device, Some(command.spec.id.clone()));
            }
        }
        if let Some(view) = ws.device(device) {
            let state =
                profile.readable().filter(|param| matches!(param.role, Some(Role::TaskStep | Role::TaskResult { .. })));
            let state: Vec<String> =
                state.filter_map(|param| Some(ws.t.reading(param, view.readings.get(&param.id)?))).collect();
            if !view.is_stale() {
                widgets::muted(ui, state.join(" · "));
            }
        }
    });
}

/// Opens the selected device's parameters at this one, with its field in focus.
pub fn go_to(ws: &mut Workspace, param: &Id) {
    let Some(view) = ws.current() else { return };
    let profile = &view.device.profile;
    let group = profile.groups.iter().find(|group| profile.members(group).any(|member| member.id == *param));
    let device = view.id;
    ws.group = group.map(|group| (device, group.id.clone()));
    ws.tab = TAB;
    let param = param.clone();
    ws.later_for(move |screen: &mut Parameters, _| {
        screen.search.clear();
        screen.only_edited = false;
        screen.only_writable = false;
        screen.wanted_row = Some(param);
    });
}

/// Lists every parameter, and not only the settings.
pub fn show_all(ws: &mut Workspace) {
    ws.later_for(|screen: &mut Parameters, ws| {
        screen.searched = ws.current_id();
        screen.search.clear();
        screen.scope = ListScope::All;
    });
}
