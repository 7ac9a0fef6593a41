//! The Parameters tab. Editing changes nothing until "Review and write".

mod list;
mod review;

use egui::{Key, Modifiers, Ui};

pub use self::list::ParameterList;
pub use self::review::{review, show_results, write};
use crate::text::tr;
use crate::ui::screens::register_list;
use crate::ui::shell::{Action, Edits, Menu, Screen, Tab, Workspace};
use crate::ui::widgets::{self, Tone, icons};
use crate::worker::DeviceId;

pub const TAB: Tab = Tab { name: "tab-parameters", help: "help-parameters" };

const ACTIONS: &[Action] = &[
    Action::new(Menu::Device, "action-read-all", |ws| ws.current_id().into_iter().for_each(|id| ws.read_all(id)))
        .on(Modifiers::NONE, Key::F5)
        .when_connected(),
    Action::new(Menu::Device, "action-search", |ws| {
        ws.tab = TAB;
        ws.later_for(|parameters: &mut Parameters, _| parameters.wants_focus = true);
    })
    .on(Modifiers::COMMAND, Key::F)
    .when_connected(),
    Action::new(Menu::Device, "action-review", |ws| ws.current_id().into_iter().for_each(|id| review(ws, id)))
        .on(Modifiers::COMMAND, Key::Enter)
        .when(|ws| ws.current().is_some_and(|view| view.edits.count(&view.device.profile, &view.readings) > 0)),
];

#[derive(Default)]
pub struct Parameters {
    search: String,
    only_edited: bool,
    wants_focus: bool,
    /// Whose parameters the search was typed for.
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
        let (t, Some(id)) = (ws.t, ws.current_id()) else { return ws.show_no_device(ui) };
        if self.searched.replace(id) != Some(id) {
            self.search.clear();
        }
        self.toolbar(ws, id, ui);
        let foot = egui::Frame::new().inner_margin(egui::Margin { top: 6, bottom: 2, ..Default::default() });
        egui::Panel::bottom("pending").frame(foot).show(ui, |ui| self.pending(ws, id, ui));
        let group = ws.group_of(id).cloned();
        let addresses = ws.preferences.show_addresses;
        let Some(view) = ws.device_mut(id) else { return };
        let list = ParameterList {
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

    fn unfinished(&self, ws: &Workspace) -> Option<String> {
        let count: usize = ws.devices.iter().map(|view| view.edits.count(&view.device.profile, &view.readings)).sum();
        (count > 0).then(|| tr!(ws.t, "close-edits", count = count))
    }
}

impl Parameters {
    fn toolbar(&mut self, ws: &mut Workspace, id: DeviceId, ui: &mut Ui) {
        let t = ws.t;
        ui.horizontal_wrapped(|ui| {
            let search = widgets::field(
                ui,
                &t.get("editor-search"),
                &mut self.search,
                &widgets::with_icon(icons::SEARCH, t.get("editor-search")),
                250.0,
            );
            if std::mem::take(&mut self.wants_focus) {
                search.request_focus();
            }
            if ui.button(widgets::with_icon(icons::REFRESH, t.get("editor-read"))).clicked() {
                ws.read_all(id);
            }
            ui.checkbox(&mut ws.preferences.show_addresses, t.get("editor-addresses"));
            register_list::toolbar(ws, ui);
        });
    }

    fn pending(&mut self, ws: &mut Workspace, id: DeviceId, ui: &mut Ui) {
        let (t, Some(view)) = (ws.t, ws.device_mut(id)) else { return };
        let profile = view.device.profile.clone();
        let count = view.edits.count(&profile, &view.readings);
        let checked = view.edits.checked(&profile, &view.readings);
        self.only_edited &= !view.edits.is_empty();
        let mut wants_review = false;
        ui.horizontal(|ui| {
            if let Some(reason) = &profile.spec.read_only {
                widgets::cut(ui, Tone::Plain.text(ui, t.label(reason)));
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
                widgets::cut(ui, Tone::Bad.text(ui, crate::text::Localize::tell(error, t)));
            }
        });
        if wants_review {
            review(ws, id);
        }
    }
}
