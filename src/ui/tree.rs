//! The device tree: line, device, groups; then the devices that are only stored.

use egui::{AtomExt, Button, Response, RichText, Ui};

use super::device_view::LineId;
use super::theme::palette;
use super::widgets;
use super::workspace::Selected;
use super::{Tab, Workspace, calls, icons};
use crate::profile::Group;
use crate::text::tr;
use crate::worker::DeviceId;

pub fn show(ws: &mut Workspace, ui: &mut Ui) {
    ui.spacing_mut().item_spacing.y = 2.0;
    calls::tree(ws, ui);
    for line in ws.lines.iter().map(|line| line.id).collect::<Vec<_>>() {
        line_rows(ws, ui, line);
    }
}

pub fn stored(ws: &mut Workspace, ui: &mut Ui) {
    let t = ws.t;
    let offline: Vec<_> = ws
        .stored
        .iter()
        .filter(|stored| ws.devices.iter().all(|view| view.device.key() != stored.key()))
        .cloned()
        .collect();
    if !offline.is_empty() {
        widgets::section(ui, widgets::with_icon(icons::STORED, t.get("tree-stored")));
    }
    for stored in offline {
        let selection = Some(Selected::Stored(stored.key()));
        if entry(ui, ws.selected == selection, stored.title(t)).clicked() {
            ws.selected = selection;
            ws.tab = if stored.profile.archives.is_empty() { Tab::History } else { Tab::Archives };
        }
    }
}

fn entry(ui: &mut Ui, selected: bool, text: impl Into<egui::WidgetText>) -> Response {
    ui.add(
        Button::selectable(selected, text.into())
            .right_text("")
            .truncate()
            .min_size(egui::vec2(ui.available_width(), 0.0)),
    )
}

fn line_rows(ws: &mut Workspace, ui: &mut Ui, id: LineId) {
    let t = ws.t;
    let Some(line) = ws.line(id) else { return };
    let devices: Vec<DeviceId> =
        ws.devices.iter().filter(|view| view.line == id && view.parent.is_none()).map(|view| view.id).collect();
    // A call that its terminal has left for a newer one lives on only under the meters that have not followed yet.
    if devices.is_empty() && line.peer.is_some() {
        return;
    }
    let counters = tr!(
        t,
        "line-counters",
        requests = line.counters.requests,
        errors = line.counters.errors,
        ms = line.counters.round_trip.as_millis()
    );
    let name = line.name(t);
    ui.horizontal(|ui| {
        ui.with_layout(egui::Layout::right_to_left(egui::Align::Center), |ui| {
            if !devices.is_empty()
                && widgets::icon_button(ui, icons::CLOSE, &tr!(t, "tree-close-line", line = name.as_str())).clicked()
            {
                ws.ask_to_disconnect(devices.clone());
            }
            ui.with_layout(egui::Layout::left_to_right(egui::Align::Center), |ui| {
                widgets::cut(ui, widgets::strong(name)).on_hover_text(counters)
            });
        });
    });
    devices.into_iter().for_each(|device| device_rows(ws, ui, device));
    ui.add_space(4.0);
}

fn device_rows(ws: &mut Workspace, ui: &mut Ui, id: DeviceId) {
    let t = ws.t;
    let Some(view) = ws.device(id) else { return };
    let (dot, colour, state) = if view.is_online() {
        ("●", palette(ui).good, "state-online")
    } else {
        ("○", palette(ui).bad, "state-offline")
    };
    let selected = ws.selected == Some(Selected::Connected(id));
    let (title, unit) = (view.title(t), view.device.route.unit);
    let text = (RichText::new(dot).color(colour), title.clone().atom_shrink(true));
    let button = Button::selectable(selected, text).right_text(RichText::new(unit.to_string()).weak()).truncate();
    let hint = format!("{title}\n{}: {unit} · {}", t.get("about-unit"), t.get(state));
    if widgets::named(ui.add(button.min_size(egui::vec2(ui.available_width(), 0.0))), &title)
        .on_hover_text(hint)
        .clicked()
    {
        ws.selected = Some(Selected::Connected(id));
        ws.device_mut(id).into_iter().for_each(|view| view.group = None);
    }
    let behind: Vec<DeviceId> = ws.devices.iter().filter(|view| view.parent == Some(id)).map(|view| view.id).collect();
    if selected && ws.tab == Tab::Parameters {
        ui.indent((id, "groups"), |ui| group_rows(ws, ui, id));
    }
    if !behind.is_empty() {
        ui.indent(id, |ui| behind.into_iter().for_each(|device| device_rows(ws, ui, device)));
    }
}

fn group_rows(ws: &mut Workspace, ui: &mut Ui, id: DeviceId) {
    let t = ws.t;
    let Some(view) = ws.device_mut(id) else { return };
    let profile = view.device.profile.clone();
    let groups: Vec<&Group> =
        profile.groups.iter().filter(|group| profile.members(group).any(|param| param.readable())).collect();
    if entry(ui, view.group.is_none(), t.get("tree-all-groups")).clicked() {
        view.group = None;
    }
    let mut rows = |ui: &mut Ui, groups: &mut dyn Iterator<Item = &&Group>| {
        for group in groups {
            if entry(ui, view.group.as_ref() == Some(&group.id), t.label(&group.name)).clicked() {
                view.group = Some(group.id.clone());
            }
        }
    };
    for (index, group) in groups.iter().enumerate() {
        let alike = |other: &&&Group| other.section == group.section;
        match &group.section {
            None => rows(ui, &mut std::iter::once(group)),
            Some(section) if !groups[..index].iter().any(|other| alike(&other)) => {
                _ = ui.collapsing(t.label(section), |ui| rows(ui, &mut groups.iter().filter(alike)))
            }
            Some(_) => {}
        }
    }
}
