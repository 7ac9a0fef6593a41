//! The device tree: line, device, groups; then the devices that are only stored.

use std::collections::HashMap;

use egui::{AtomExt, Button, Response, RichText, Ui};

use crate::profile::Group;
use crate::text::tr;
use crate::ui::screens::{archives, history, parameters};
use crate::ui::shell::{Action, LineId, Menu, Screen, Selected, SidePart, Workspace};
use crate::ui::widgets::theme::palette;
use crate::ui::widgets::{self, icons};
use crate::worker::DeviceId;

const ACTIONS: &[Action] = &[Action::new(Menu::Device, "action-disconnect", |ws| {
    ws.current_id().into_iter().for_each(|id| ws.ask_to_disconnect(vec![id]));
})
.when_connected()];

#[derive(Default)]
pub struct Tree {
    /// Whether the user has unfolded or folded a device's groups. Otherwise they are listed while its parameters are shown.
    unfolded: HashMap<DeviceId, bool>,
}

impl Screen for Tree {
    fn actions(&self) -> &'static [Action] {
        ACTIONS
    }

    fn side(&mut self, ws: &mut Workspace, part: SidePart, ui: &mut Ui) {
        match part {
            SidePart::Connected => {
                for line in ws.lines.iter().map(|line| line.id).collect::<Vec<_>>() {
                    self.line_rows(ws, ui, line);
                }
            }
            SidePart::Stored => stored(ws, ui),
            _ => {}
        }
    }
}

impl Tree {
    fn line_rows(&mut self, ws: &mut Workspace, ui: &mut Ui, id: LineId) {
        let t = ws.t;
        let Some(line) = ws.line(id) else { return };
        let devices: Vec<DeviceId> =
            ws.devices.iter().filter(|view| view.line == id && view.parent.is_none()).map(|view| view.id).collect();
        // A call that its terminal has left for a newer one lives on only under the meters that have not followed yet.
        if devices.is_empty() && line.call.is_some() {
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
                    && widgets::icon_button(ui, icons::CLOSE, &tr!(t, "tree-close-line", line = name.as_str()))
                        .clicked()
                {
                    ws.ask_to_disconnect(devices.clone());
                }
                ui.with_layout(egui::Layout::left_to_right(egui::Align::Center), |ui| {
                    widgets::cut(ui, widgets::strong(name)).on_hover_text(counters)
                });
            });
        });
        devices.into_iter().for_each(|device| self.device_rows(ws, ui, device));
        ui.add_space(4.0);
    }

    fn device_rows(&mut self, ws: &mut Workspace, ui: &mut Ui, id: DeviceId) {
        let t = ws.t;
        let Some(view) = ws.device(id) else { return };
        let (dot, colour, state) = if view.is_online() {
            ("●", palette(ui).good, "state-online")
        } else {
            ("○", palette(ui).bad, "state-offline")
        };
        let selected = ws.selected == Some(Selected::Connected(id));
        let title = view.title(t);
        let unit = view.device.route.unit;
        let text = (RichText::new(dot).color(colour), title.clone().atom_shrink(true));
        let button = Button::selectable(selected, text).right_text(RichText::new(unit.to_string()).weak()).truncate();
        let hint = format!("{title}\n{}: {unit} · {}", t.get("about-unit"), t.get(state));
        let unfolded = self.unfolded.get(&id).copied().unwrap_or(selected && ws.tab == parameters::TAB);
        let (folded, chosen) = ui
            .horizontal(|ui| {
                ui.spacing_mut().item_spacing.x = 0.0;
                let arrow = if unfolded { icons::UNFOLDED } else { icons::FOLDED };
                let arrow = widgets::icon_button(ui, arrow, &tr!(t, "tree-groups", device = title.as_str()));
                let row = ui.add(button.min_size(egui::vec2(ui.available_width(), 0.0)));
                (arrow.clicked(), widgets::named(row, &title).on_hover_text(hint).clicked())
            })
            .inner;
        if folded {
            self.unfolded.insert(id, !unfolded);
        }
        if chosen {
            self.unfolded.remove(&id);
            ws.group = None;
            ws.selected = Some(Selected::Connected(id));
        }
        let behind: Vec<DeviceId> =
            ws.devices.iter().filter(|view| view.parent == Some(id)).map(|view| view.id).collect();
        if unfolded {
            ui.indent((id, "groups"), |ui| group_rows(ws, ui, id));
        }
        if !behind.is_empty() {
            ui.indent(id, |ui| behind.into_iter().for_each(|device| self.device_rows(ws, ui, device)));
        }
    }
}

fn stored(ws: &mut Workspace, ui: &mut Ui) {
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
            ws.tab = if stored.profile.archives.is_empty() { history::TAB } else { archives::TAB };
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

fn group_rows(ws: &mut Workspace, ui: &mut Ui, id: DeviceId) {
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
