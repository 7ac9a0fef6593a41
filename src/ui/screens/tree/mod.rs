//! The tree shows each line with its devices and their groups, and then the devices that are only stored.

mod groups;
mod stored;

use std::collections::HashMap;

use egui::{AtomExt, Button, RichText, Ui};

use self::stored::StoredDevices;
use crate::text::tr;
use crate::ui::screens::{parameters, site_table};
use crate::ui::shell::{Action, LineId, Menu, Screen, Selected, SidePart, Workspace};
use crate::ui::widgets::theme::palette;
use crate::ui::widgets::{self, Mark, icons};
use crate::worker::DeviceId;

const ACTIONS: &[Action] = &[
    Action::new(Menu::Device, "action-disconnect", |ws| ws.with_current(|ws, id| ws.ask_to_disconnect(vec![id])))
        .when_connected(),
    Action::new(Menu::File, "action-import-device", stored::import),
];

#[derive(Default)]
pub struct Tree {
    /// The user has unfolded or folded the groups of these devices. Other devices list them while their parameters are
    /// shown.
    unfolded: HashMap<DeviceId, bool>,
    stored: StoredDevices,
}

impl Screen for Tree {
    fn actions(&self) -> &'static [Action] {
        ACTIONS
    }

    fn logic(&mut self, ws: &mut Workspace) {
        self.stored.sync_labels(ws);
    }

    fn side(&mut self, ws: &mut Workspace, part: SidePart, ui: &mut Ui) {
        match part {
            SidePart::Connected => {
                for line in ws.lines.iter().map(|line| line.id).collect::<Vec<_>>() {
                    self.line_rows(ws, ui, line);
                }
            }
            SidePart::Stored => self.stored.show(ws, ui),
            _ => {}
        }
    }
}

impl Tree {
    fn line_rows(&mut self, ws: &mut Workspace, ui: &mut Ui, id: LineId) {
        let t = ws.t;
        let Some(line) = ws.line(id) else { return };
        let devices = ws.device_ids(|view| view.line == id && view.parent.is_none());
        // After a terminal has called again, its old call is shown only through the meters that have not moved to the
        // new one.
        if devices.is_empty() && line.call.is_some() {
            return;
        }
        let counters = line.counters_text(t);
        let name = line.name(t);
        let close = tr!(t, "tree-close-line", line = name.as_str());
        widgets::row_from_right(ui, |ui| {
            if !devices.is_empty() && widgets::icon_button(ui, icons::CLOSE, &close).clicked() {
                ws.ask_to_disconnect(devices.clone());
            }
            widgets::left_aligned(ui, widgets::strong(name)).on_hover_text(counters);
        });
        devices.into_iter().for_each(|device| self.device_rows(ws, ui, device));
        ui.add_space(4.0);
    }

    fn device_rows(&mut self, ws: &mut Workspace, ui: &mut Ui, id: DeviceId) {
        let t = ws.t;
        let Some(view) = ws.device(id) else { return };
        // A row with others under it is always laid out, so that the list keeps its height.
        let is_alone = view.parent.is_none()
            && ws.current_id() != Some(id)
            && !self.unfolded.contains_key(&id)
            && ws.line(view.line).is_some_and(|line| line.call.is_none());
        if is_alone && !widgets::row_is_in_view(ui) {
            return;
        }
        let (dot, colour, state) = match view.is_online() {
            true if view.faults.is_empty() => ("●", palette(ui).good, "state-online"),
            true => ("◆", palette(ui).bad, "state-online"),
            false => ("○", palette(ui).bad, "state-offline"),
        };
        let selected = ws.selected == Some(Selected::Connected(id));
        let title = view.title(t);
        let unit = view.device.route.unit;
        let text = (RichText::new(dot).color(colour), title.replace("№ ", "№\u{a0}").atom_shrink(true));
        let marks: Vec<Mark> =
            [view.fault_mark(t), view.failed_check_mark(t), view.edit_mark(t)].into_iter().flatten().collect();
        let mut right = egui::Atoms::default();
        marks.iter().for_each(|mark| right.push_right(mark.text(ui)));
        let divider = if marks.is_empty() { "" } else { "· " };
        right.push_right(RichText::new(format!("{divider}{unit}")).weak());
        let button = Button::selectable(selected, text).right_text(right).wrap();
        let mut hint = format!("{title}\n{}: {unit} · {}", t.get("about-unit"), t.get(state));
        hint.extend(marks.iter().map(|mark| format!("\n{}", mark.meaning)));
        let unfolded = self.unfolded.get(&id).copied().unwrap_or(selected && ws.tab == parameters::TAB);
        let (folded, chosen) = ui
            .horizontal(|ui| {
                ui.spacing_mut().item_spacing.x = 0.0;
                let arrow = if unfolded { icons::UNFOLDED } else { icons::FOLDED };
                let arrow = widgets::icon_button(ui, arrow, &tr!(t, "tree-groups", device = title.as_str()));
                let row = ui.add(button.min_size(egui::vec2(ui.available_width(), 0.0)));
                let row = widgets::named(row, &title).on_hover_text(hint);
                if row.secondary_clicked() {
                    ws.selected = Some(Selected::Connected(id));
                }
                row.context_menu(|ui| context_menu(ws, ui));
                (arrow.clicked(), row.clicked())
            })
            .inner;
        if folded {
            self.unfolded.insert(id, !unfolded);
        }
        if chosen {
            self.unfolded.remove(&id);
            ws.group = None;
            if ws.tab == site_table::TAB {
                ws.show_overview();
            }
            ws.selected = Some(Selected::Connected(id));
        }
        let behind = ws.device_ids(|view| view.parent == Some(id));
        if unfolded {
            ui.indent((id, "groups"), |ui| groups::group_rows(ws, ui, id));
        }
        if !behind.is_empty() {
            ui.indent(id, |ui| behind.into_iter().for_each(|device| self.device_rows(ws, ui, device)));
        }
    }
}

/// A right click has selected the device, so these are the actions of the selected one.
fn context_menu(ws: &mut Workspace, ui: &mut Ui) {
    ui.style_mut().wrap_mode = Some(egui::TextWrapMode::Extend);
    let is_offered = |action: &Action| {
        action.quick.is_some() || ["action-checklist", "action-read-all", "action-disconnect"].contains(&action.key)
    };
    for action in ws.actions().filter(|action| is_offered(action)) {
        if (action.enabled)(ws) && widgets::menu_choice(ui.button(ws.t.get(action.key)), ui) {
            ws.later(action.run);
        }
    }
}
