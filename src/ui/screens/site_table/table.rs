//! Draws the rows of the site's table. Only those in view are laid out.

use std::collections::BTreeMap;

use chrono::NaiveDateTime;
use egui::{RichText, Ui};

use crate::device::DeviceKey;
use crate::text::{Localize, Localizer};
use crate::ui::screens::project;
use crate::ui::shell::{DeviceView, Selected, Workspace};
use crate::ui::widgets::theme::palette;
use crate::ui::widgets::{self, Tone, theme};

/// These columns follow the device's name. Each has a heading and a width.
const COLUMNS: [(&str, f32); 6] = [
    ("about-line", 140.0),
    ("site-link", 128.0),
    ("check-faults", 118.0),
    ("site-drift", 104.0),
    ("site-newest", 148.0),
    ("site-edits", 84.0),
];
const MIN_NAME_WIDTH: f32 = 190.0;

pub fn show(ws: &mut Workspace, rows: &[&project::SiteRow], newest: &BTreeMap<DeviceKey, NaiveDateTime>, ui: &mut Ui) {
    let t = ws.t;
    let others: f32 = COLUMNS.iter().map(|(_, width)| width + theme::GAP).sum();
    let name_width = (ui.available_width() - others - 2.0 * theme::GAP).max(MIN_NAME_WIDTH);
    egui::ScrollArea::horizontal().auto_shrink(false).show(ui, |ui| {
        let widths = [name_width].into_iter().chain(COLUMNS.map(|(_, width)| width));
        let headings = ["about-device"].into_iter().chain(COLUMNS.map(|(key, _)| key)).map(|key| t.get(key));
        let table = widgets::fixed_table(ui, "site", widths)
            .header(theme::ROW, |mut row| widgets::heading_cells(&mut row, headings));
        table.body(|body| {
            body.rows(theme::ROW, rows.len(), |mut line| {
                let row = rows[line.index()];
                line.col(|ui| name(ws, row, ui));
                widgets::text_cell(&mut line, RichText::new(&row.place).weak());
                let view = row.connected.and_then(|id| ws.device(id));
                line.col(|ui| link(t, row, view, ui));
                let fresh = view.filter(|view| !view.is_stale());
                line.col(|ui| faults(t, fresh, ui));
                line.col(|ui| drift(t, fresh, ui));
                let time = newest.get(&row.device_key).map_or_else(unknown, |time| t.time(*time).into());
                widgets::text_cell(&mut line, time);
                line.col(|ui| {
                    if let Some(mark) = view.and_then(|view| view.edit_mark(t)) {
                        ui.label(mark.text(ui)).on_hover_text(mark.meaning);
                    }
                });
            });
        });
    });
}

fn unknown() -> RichText {
    RichText::new("—").weak()
}

fn name(ws: &mut Workspace, row: &project::SiteRow, ui: &mut Ui) {
    let button =
        egui::Button::new(RichText::new(&row.title).color(palette(ui).accent)).frame_when_inactive(false).truncate();
    let hint = ws.t.get(if row.connected.is_some() { "site-open-device" } else { "project-click-connect" });
    if ui.add(button).on_hover_text(hint).clicked() {
        match row.connected {
            Some(id) => {
                ws.selected = Some(Selected::Connected(id));
                ws.show_overview();
            }
            None => project::connect_row(ws, row),
        }
    }
}

fn link(t: Localizer, row: &project::SiteRow, view: Option<&DeviceView>, ui: &mut Ui) {
    let failure = view.map_or_else(|| row.failure.clone(), |view| view.poll_error.as_ref().map(|error| error.tell(t)));
    match (failure, view) {
        (Some(why), _) => widgets::message(ui, Tone::Bad, t.get("state-offline")).on_hover_text(why),
        (None, Some(_)) => widgets::message(ui, Tone::Good, t.get("state-online")),
        (None, None) if row.is_connecting => widgets::muted(ui, t.get("site-connecting")),
        (None, None) => widgets::muted(ui, format!("○ {}", t.get("site-not-connected"))),
    };
}

fn faults(t: Localizer, view: Option<&DeviceView>, ui: &mut Ui) {
    let Some(view) = view else { return drop(ui.label(unknown())) };
    if let Some(mark) = view.fault_mark(t) {
        let lines: Vec<String> = view.faults.iter().map(|fault| fault.tell(t)).collect();
        ui.label(mark.text(ui)).on_hover_text(lines.join("\n"));
    } else if view.device.profile.faults_are_known(&view.readings) {
        widgets::message(ui, Tone::Good, t.get("site-no-faults"));
    } else {
        ui.label(unknown()).on_hover_text(t.get("finding-not-told"));
    }
    if let Some(mark) = view.failed_check_mark(t) {
        let lines: Vec<String> = view.failed_checks.iter().map(|failed| failed.tell(t)).collect();
        ui.label(mark.text(ui)).on_hover_text(lines.join("\n"));
    }
}

fn drift(t: Localizer, view: Option<&DeviceView>, ui: &mut Ui) {
    let text = match view.and_then(|view| Some((view.drift?, view.has_notable_drift()))) {
        Some((drift, true)) => Tone::Warning.text(ui, t.shift(drift)),
        Some((drift, false)) => t.shift(drift).into(),
        None => unknown(),
    };
    widgets::truncated(ui, text);
}
