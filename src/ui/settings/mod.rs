//! Settings files: saving, comparing, loading, and editing with no device.

mod compare;
mod file;
mod load;
mod many;
mod save;

use std::path::PathBuf;

pub use self::compare::{compare, compare_with_device};
pub use self::load::load;
pub use self::save::save_as;
use super::{Action, App, Menu, Screen, Workspace, icons};
use crate::job::settings::{ResolvedSettings, places};

pub const ACTIONS: &[Action] = &[
    Action::new(Menu::File, "action-open-settings", |app| pick_settings(&mut app.ws, file::open)),
    Action::new(Menu::Device, "action-save-settings", |app| save::ask(&mut app.ws))
        .when(has_settings)
        .quick(icons::SAVE),
    Action::new(Menu::Device, "action-load-settings", |App { ws, .. }| {
        if let Some(device) = ws.current_id() {
            pick_settings(ws, move |ws, _, setup| load(ws, device, setup));
        }
    })
    .when(|ws| ws.current().is_some_and(|view| view.device.profile.params.iter().any(|param| param.writable())))
    .quick(icons::OPEN),
    Action::new(Menu::Device, "action-load-many", |app| {
        pick_settings(&mut app.ws, |ws, _, setup| many::plan(ws, setup))
    })
    .when(|ws| ws.devices.len() > 1),
    Action::new(Menu::Device, "action-compare", |app| compare::ask(&mut app.ws)).quick(icons::COPY),
];

#[derive(Default)]
pub struct Settings {}

impl Screen for Settings {
    fn unfinished(&self, ws: &Workspace) -> Option<String> {
        file::is_unsaved(ws).then(|| ws.t.get("file-editor-unsaved"))
    }
}

pub fn has_settings(ws: &Workspace) -> bool {
    ws.current().is_some_and(|view| places(&view.device.profile).next().is_some())
}

/// Asks for a settings file and reads it. One that cannot be read is reported.
pub fn pick_settings(ws: &mut Workspace, then: impl FnOnce(&mut Workspace, PathBuf, ResolvedSettings) + 'static) {
    ws.pick_file(&["ron"], |App { ws, .. }, path| {
        let catalog = ws.catalog.clone();
        ws.off_thread(
            move |_| ResolvedSettings::open(&path, &catalog).map(|setup| (path, setup)),
            |App { ws, .. }, opened| {
                if let Some((path, setup)) = ws.report_err(opened) {
                    then(ws, path, setup);
                }
            },
        );
    });
}
