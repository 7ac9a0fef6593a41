//! Draws a device's groups of parameters in the tree.

use egui::{Button, Response, Ui};

use crate::profile::Group;
use crate::ui::screens::parameters;
use crate::ui::shell::{Selected, Workspace};
use crate::worker::DeviceId;

pub fn entry(ui: &mut Ui, selected: bool, text: impl Into<egui::WidgetText>) -> Response {
    let button = Button::selectable(selected, text.into()).right_text("").truncate();
    ui.add(button.min_size(egui::vec2(ui.available_width(), 0.0)))
}

pub fn group_rows(ws: &mut Workspace, ui: &mut Ui, id: DeviceId) {
    let t = ws.t;
    let Some(view) = ws.device(id) else { return };
    let profile = view.device.profile.clone();
    let shown = (ws.current_id() == Some(id) && ws.tab == parameters::TAB).then(|| ws.group_of(id).cloned());
    let groups: Vec<&Group> =
        profile.groups.iter().filter(|group| profile.members(group).any(|param| param.readable())).collect();
    let mut row = |ui: &mut Ui, group: Option<&Group>| {
        let name = group.map_or_else(|| t.get("tree-all-groups"), |group| t.label(&group.name).to_owned());
        let group = group.map(|group| group.id.clone());
        if entry(ui, shown.as_ref() == Some(&group), name).clicked() {
            if group.is_none() {
                parameters::show_all(ws);
            }
            ws.group = group.map(|group| (id, group));
            ws.selected = Some(Selected::Connected(id));
            ws.tab = parameters::TAB;
        }
    };
    row(ui, None);
    for (index, group) in groups.iter().enumerate() {
        let alike = |other: &&&Group| other.section == group.section;
        match &group.section {
            None => row(ui, Some(group)),
            Some(section) if !groups[..index].iter().any(|other| alike(&other)) => {
                _ = ui.collapsing(t.label(section), |ui| {
                    groups.iter().filter(alike).for_each(|group| row(ui, Some(group)))
                })
            }
            Some(_) => {}
        }
    }
}
