//! Finds devices, and adds them to the tree.

mod dialog;
mod search;
mod state;
mod target;

use egui::{Key, Modifiers};

use self::dialog::ScanDialog;
use crate::ui::shell::{Action, Menu, Screen, Workspace};

pub use self::state::Scan;

const ACTIONS: &[Action] =
    &[Action::new(Menu::Device, "action-find", open).on(Modifiers::COMMAND.plus(Modifiers::SHIFT), Key::D)];

impl Screen for Scan {
    fn actions(&self) -> &'static [Action] {
        ACTIONS
    }

    fn logic(&mut self, ws: &mut Workspace) {
        let connecting = ws.work.jobs.iter().any(|job| job.device.is_none());
        if let Some((target, found)) = self.to_add.pop_front_if(|_| ws.dialogs.is_empty() && !connecting) {
            target.add(ws, &found);
        }
    }
}

/// The search begins at once if there is a clear target: the connection panel's port or address, or the demo's line.
pub fn open(ws: &mut Workspace) {
    if ws.dialog::<ScanDialog>().is_none() {
        let dialog = ScanDialog::new(ws);
        ws.open_dialog(dialog);
    }
}
