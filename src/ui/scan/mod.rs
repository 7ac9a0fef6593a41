//! Finding devices, and bringing those found into the tree.

mod dialog;
mod place;
mod search;

use std::collections::VecDeque;

use egui::{Key, Modifiers};

use self::dialog::ScanDialog;
use self::place::ScanTarget;
use super::{Action, App, Menu, Screen, Workspace};
use crate::job::scan::FoundDevice;

pub const ACTIONS: &[Action] =
    &[Action::new(Menu::Device, "action-find", open).on(Modifiers::COMMAND.plus(Modifiers::SHIFT), Key::D)];

#[derive(Default)]
pub struct Scan {
    /// Devices are added one by one, since any of them may need the user's word on its model or its name.
    to_add: VecDeque<(ScanTarget, FoundDevice)>,
}

impl Screen for Scan {
    fn logic(&mut self, ws: &mut Workspace) {
        let connecting = ws.work.jobs.iter().any(|job| job.device.is_none());
        if let Some((place, find)) = self.to_add.pop_front_if(|_| ws.dialogs.is_empty() && !connecting) {
            place.add(ws, &find);
        }
    }
}

/// Begins at once if it is clear where: at the port panel's port or address, or on the demo's line.
pub fn open(app: &mut App) {
    if app.ws.dialog::<ScanDialog>().is_none() {
        let finder = ScanDialog::new(&mut app.ws, &app.features.port.ports);
        app.ws.open_dialog(finder);
    }
}

/// Frees the port, unless a device found there is about to be added.
fn release(app: &mut App, place: &ScanTarget) {
    let awaited = app.features.scan.to_add.iter().any(|(own, _)| own == place);
    if let Some(line) = place.line(&app.ws).filter(|_| !awaited) {
        app.ws.close_if_unused(line);
    }
}
