//! The lower part of the overview shows what the device is, and its key settings.

use egui::{Align, Layout, RichText, Ui};

use crate::link::Endpoint;
use crate::profile::Role;
use crate::text::Localize;
use crate::ui::shell::Workspace;
use crate::ui::widgets::{self, Tone, icons};

const MAX_SETTINGS: usize = 10;

pub fn identity(ws: &Workspace, ui: &mut Ui) {
    let t = ws.t;
    let Some(view) = ws.current() else { return };
    let device = &view.device;
    let route = view.device.route;
    let not_given = || t.get("about-not-given");
    let serial_line = ws.line(view.line).is_some_and(|line| line.endpoint.as_ref().is_some_and(Endpoint::sets_speed));
    let way = [
        ws.line(view.line).map(|line| line.name(t)),
        serial_line.then(|| route.wire.to_string()),
        Some(route.framing.tell(t)),
    ];
    let mut rows = vec![
        (t.get("port-model"), t.label(&device.profile.spec.name).to_owned()),
        (t.get("about-serial"), device.identity.serial.map_or_else(not_given, |serial| serial.to_string())),
        (t.get("about-firmware"), device.identity.firmware.clone().unwrap_or_else(not_given)),
        (t.get("about-unit"), route.unit.to_string()),
        (t.get("about-line"), way.into_iter().flatten().collect::<Vec<_>>().join(" · ")),
    ];
    if let Some(param) = device.profile.with_role(&Role::Clock)
        && let Some(reading) = view.readings.get(&param.id)
    {
        rows.push((
            t.get("clock-device"),
            if view.is_stale() { t.get("value-stale") } else { t.reading(param, reading) },
        ));
    }
    let checksums = device.profile.readable().filter(|param| matches!(param.role, Some(Role::Software | Role::Seal)));
    rows.extend(
        checksums.filter_map(|param| {
            Some((t.label(&param.name).to_owned(), t.reading(param, view.readings.get(&param.id)?)))
        }),
    );
    widgets::section(ui, t.get("about-device"));
    pairs(ui, rows);
    if let Some(reason) = &device.profile.spec.read_only {
        widgets::message(ui, Tone::Plain, t.label(reason));
    }
}

pub fn key_settings(ws: &Workspace, ui: &mut Ui) {
    let t = ws.t;
    let Some(view) = ws.current() else { return };
    let settings = view.device.profile.key_settings();
    let rows = settings.into_iter().filter_map(|param| {
        let value = t.with_unit(param, view.readings.get(&param.id)?);
        let is_wrong = view.failed_checks.iter().any(|failed| failed.subject.param.id == param.id);
        Some((
            t.label(&param.name).to_owned(),
            if is_wrong { widgets::with_icon(icons::WARNING, value) } else { value },
        ))
    });
    let rows: Vec<_> = rows.take(MAX_SETTINGS).collect();
    if !rows.is_empty() {
        widgets::section(ui, t.get("commissioning-key-settings"));
        pairs(ui, rows);
    }
}

/// Shows names on the left and values on the right. A long name is cut short to leave room for its value.
fn pairs(ui: &mut Ui, rows: impl IntoIterator<Item = (String, String)>) {
    for (name, value) in rows {
        ui.allocate_ui_with_layout(
            egui::vec2(ui.available_width().min(440.0) - 16.0, 18.0),
            Layout::right_to_left(Align::Center),
            |ui| {
                ui.add(egui::Label::new(value).selectable(true).truncate());
                widgets::left_aligned(ui, RichText::new(name).weak());
            },
        );
    }
}
