//! Reads and replaces a connected device's register list.

use std::sync::Arc;

use crate::device::Device;
use crate::profile::RegisterList;
use crate::ui::shell::Workspace;
use crate::worker::DeviceId;

pub fn list_of(ws: &Workspace, id: DeviceId) -> RegisterList {
    ws.device(id).map(|view| RegisterList::of(&view.device.profile)).unwrap_or_default()
}

/// What was read or typed for a register that has changed is dropped, since it now means something else.
pub fn set_list(ws: &mut Workspace, id: DeviceId, list: &RegisterList) {
    let Some(old) = ws.device(id).map(|view| view.device.profile.clone()) else { return };
    let Some(profile) = ws.report_err(list.profile(old.id(), &old.spec.name)) else { return };
    let Some(view) = ws.device_mut(id) else { return };
    for param in old.params.iter().filter(|param| profile.param(&param.id) != Some(param)) {
        view.readings.remove(&param.id);
        view.edits.remove(&param.id);
    }
    let mut device = Device::new(Arc::new(profile), view.device.route);
    device.identity = view.device.identity.clone();
    let line = view.line;
    ws.group.take_if(|(owner, _)| *owner == id);
    ws.adopt(line, device);
}
