//! Saves, compares, loads and edits settings files.

mod batch_load;
mod compare;
mod file;
mod load;
mod save;

use crate::ui::shell::{Action, Menu, Screen, Workspace};
use crate::ui::widgets::icons;

pub use self::compare::{compare, compare_with_device};
pub use self::load::load;
pub use self::save::save_as;

const ACTIONS: &[Action] = &[
    Action::new(Menu::File, "action-open-settings", |ws| ws.pick_settings(file::open)),
    Action::new(Menu::Device, "action-save-settings", |ws| ws.with_current(save::ask))
        .when(Workspace::has_settings)
        .quick(icons::SAVE),
    Action::new(Menu::Device, "action-load-settings", |ws| {
        ws.with_current(|ws, device| ws.pick_settings(move |ws, _, resolved| load(ws, device, resolved)))
    })
    .when(|ws| ws.current().is_some_and(|view| view.device.profile.params.iter().any(|param| param.writable())))
    .quick(icons::OPEN),
    Action::new(Menu::Device, "action-load-many", |ws| {
        ws.pick_settings(|ws, _, resolved| batch_load::plan(ws, resolved))
    })
    .when(|ws| ws.devices.len() > 1),
    Action::new(Menu::Device, "action-compare", compare::ask).quick(icons::COPY),
];

pub struct SettingsFiles;

impl Screen for SettingsFiles {
    fn actions(&self) -> &'static [Action] {
        ACTIONS
    }

    fn unfinished(&self, ws: &Workspace) -> Option<String> {
        file::is_unsaved(ws).then(|| ws.t.get("file-editor-unsaved"))
    }
}
