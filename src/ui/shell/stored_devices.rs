//! Keeps the list of the database's devices up to date.

use super::workspace::{SelectedDevice, Workspace};
use crate::job::history::KnownDevice;
use crate::store::Store;

impl Workspace {
    /// Loads the list of the database's devices again.
    pub fn refresh_stored(&mut self) {
        self.store_changes += 1;
        // One load runs at a time, since a site's devices would otherwise start hundreds of them together.
        if !self.is_loading_stored {
            self.load_stored();
        }
    }

    fn load_stored(&mut self) {
        self.is_loading_stored = true;
        let changes = self.store_changes;
        let catalog = self.catalog.clone();
        let to_stored = |KnownDevice { profile, identity }| SelectedDevice { profile, identity, connected: None };
        let list =
            move |store: &Store| KnownDevice::all(store, &catalog).map(|all| all.into_iter().map(to_stored).collect());
        self.off_thread(list, move |ws, listed| {
            ws.stored = ws.report_err(listed).unwrap_or_default();
            ws.is_loading_stored = false;
            if ws.store_changes != changes {
                ws.load_stored();
            }
        });
    }
}
