//! Other screens change the open project through these functions.

use super::site::SiteEntry;
use super::state::ProjectScreen;
use crate::device::Device;
use crate::ui::shell::{Selected, SiteDetails, Workspace};
use crate::worker::DeviceId;

pub fn set_site_details(ws: &mut Workspace, details: SiteDetails) {
    ws.later_for(|project: &mut ProjectScreen, _| {
        project.site.name = details.name;
        project.site.customer = details.customer;
    });
}

/// Connects `new` in place of `old`. A device of the same model takes over its entry, with the name, notes and plots.
pub fn put_in_place(
    ws: &mut Workspace,
    old: DeviceId,
    new: Device,
    then: impl FnOnce(&mut Workspace, DeviceId) + 'static,
) {
    ws.later_for(move |project: &mut ProjectScreen, ws| {
        let Some(view) = ws.device(old) else { return };
        let line = view.line;
        let old_key = view.device.key();
        let same_model = old_key.model == *new.profile.id();
        // The new device is added before the old one is removed, so that the line stays open.
        let Some(id) = ws.adopt(line, new) else { return };
        if id != old {
            ws.disconnect(old);
            let key = project.site.entry_of(old).map(|entry| entry.key);
            let has_entry = project.site.entry_of(id).is_some();
            match key.and_then(|key| project.site.entry_mut(key)) {
                Some(entry) if same_model && !has_entry => {
                    entry.replaces = Some(old_key);
                    let key = entry.key;
                    project.site.link(ws, key, id);
                }
                Some(&mut SiteEntry { key, .. }) => _ = project.site.remove_entry(key),
                None => {}
            }
        }
        ws.selected = Some(Selected::Connected(id));
        then(ws, id);
    });
}
