//! Edits a generic device's register list. The list is the device's profile, so other screens need no special case for
//! it.

mod form;
mod import;
mod list;
mod registers;
mod save;
mod table;

use egui::Ui;

pub use self::registers::set_list;
use crate::device::{Device, Route};
use crate::ui::shell::{Action, Menu, NameDeviceDialog, Screen, Workspace};
use crate::ui::widgets::{self, Tone, icons};
use crate::worker::DeviceId;

const ACTIONS: &[Action] = &[
    Action::new(Menu::Device, "action-registers", |ws| current(ws).into_iter().for_each(|id| list::open(ws, id)))
        .when(|ws| current(ws).is_some())
        .quick(icons::SETTINGS),
    Action::new(Menu::Device, "action-as-generic", open_as_generic).when(|ws| {
        ws.current().is_some_and(|view| !view.device.profile.is_generic() && view.device.route.serial.is_none())
    }),
    Action::new(Menu::Tools, "action-import-list", |ws| import::open(ws, current(ws))),
];

pub struct RegisterLists;

impl Screen for RegisterLists {
    fn actions(&self) -> &'static [Action] {
        ACTIONS
    }

    fn banner(&mut self, ws: &mut Workspace, ui: &mut Ui) {
        let t = ws.t;
        let bare = |id: &DeviceId| ws.device(*id).is_some_and(|view| view.device.profile.params.is_empty());
        let Some(id) = current(ws).filter(bare) else { return };
        widgets::banner(ui, Tone::Plain, &t.get("generic-empty"), |ui| {
            if ui.button(t.get("generic-import")).clicked() {
                import::pick(ws, Some(id));
            }
            if ui.button(t.get("generic-paste")).clicked() {
                import::open(ws, Some(id));
            }
            if widgets::primary(ui, true, t.get("generic-add")).clicked() {
                list::open(ws, id);
                form::open(ws, id, None);
            }
        });
    }
}

/// Adds to the editor's toolbar.
pub fn toolbar(ws: &mut Workspace, ui: &mut Ui) {
    if let Some(id) = current(ws)
        && ui.button(widgets::with_icon(icons::SETTINGS, ws.t.get("action-registers"))).clicked()
    {
        list::open(ws, id);
    }
}

/// Returns the selected device, if it is a generic one.
fn current(ws: &Workspace) -> Option<DeviceId> {
    ws.current().filter(|view| view.device.profile.is_generic()).map(|view| view.id)
}

/// Connects to the same address as a generic device, for registers that its profile does not have.
fn open_as_generic(ws: &mut Workspace) {
    let Some(view) = ws.current() else { return };
    let Some(model) = ws.catalog.choices().find(|model| model.is_generic()) else { return };
    let mut device = Device::new(model.clone(), Route { serial: None, ..view.device.route });
    device.identity.name = view.title(ws.t);
    let line = view.line;
    ws.open_dialog(NameDeviceDialog { line, device });
}
