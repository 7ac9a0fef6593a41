//! Loads a device's list from the database, and loads it again when the database changes.

use std::sync::mpsc::{self, Receiver};

use crate::device::DeviceKey;
use crate::store::{self, Store};
use crate::ui::shell::Workspace;

pub struct StoredList<T> {
    /// The last request was for this device, at this value of [`Workspace::store_changes`].
    requested: Option<(DeviceKey, u64)>,
    pending: Option<Receiver<Vec<T>>>,
    loaded: Option<(DeviceKey, Vec<T>)>,
}

impl<T> Default for StoredList<T> {
    fn default() -> Self {
        Self { requested: None, pending: None, loaded: None }
    }
}

impl<T: Send + 'static> StoredList<T> {
    pub fn refresh(
        &mut self,
        ws: &mut Workspace,
        key: &DeviceKey,
        load: fn(&Store, &DeviceKey) -> store::Result<Vec<T>>,
    ) {
        let wanted = Some((key.clone(), ws.store_changes));
        if self.requested != wanted {
            self.requested = wanted;
            let (sender, pending) = mpsc::channel();
            self.pending = Some(pending);
            let key = key.clone();
            let load = move |store: &Store| load(store, &key);
            ws.off_thread(load, move |ws, list| _ = sender.send(ws.report_err(list).unwrap_or_default()));
        }
        if let Some(list) = self.pending.as_ref().and_then(|pending| pending.try_recv().ok()) {
            self.pending = None;
            self.loaded = Some((key.clone(), list));
        }
    }

    pub fn is_loading(&self) -> bool {
        self.pending.is_some()
    }

    /// Returns the list that was loaded last, if it belongs to this device.
    pub fn get(&self, key: &DeviceKey) -> Option<&[T]> {
        self.loaded.as_ref().filter(|(owner, _)| owner == key).map(|(_, list)| list.as_slice())
    }
}
