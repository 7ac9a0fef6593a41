//! Draws the panel that shows the traffic log.

use egui::{RichText, Ui};
use egui_extras::Column;

use super::traffic_log::{LogEntry, MAX_ENTRIES, is_error};
use super::workspace::Workspace;
use crate::store::replace_file;
use crate::text::{Localize, Localizer, tr};
use crate::ui::widgets::theme::palette;
use crate::ui::widgets::{self, icons};

/// Formatting a full log would delay a frame, so a new filter is applied over several frames.
const FILTERED_PER_FRAME: usize = 400;

pub fn show(ws: &mut Workspace, ui: &mut Ui) {
    let t = ws.t;
    let log = &mut ws.traffic;
    let mut to_save = None;
    ui.add_space(4.0);
    ui.horizontal(|ui| {
        let filter = widgets::search_field(ui, &t.get("traffic-filter"), &mut log.filter, 160.0);
        if filter.changed() | ui.checkbox(&mut log.only_errors, t.get("traffic-only-errors")).changed() {
            for entry in log.entries.iter_mut() {
                entry.passes = None;
            }
        }
        ui.toggle_value(&mut log.paused, widgets::with_icon(icons::PAUSE, t.get("button-pause")));
        let mut shown_text = || {
            log.apply_filter(t, usize::MAX);
            log.shown().iter().map(|entry| entry.text(t) + "\n").collect::<String>()
        };
        if ui.button(widgets::with_icon(icons::COPY, t.get("button-copy"))).clicked() {
            ui.ctx().copy_text(shown_text());
        }
        if ui.button(widgets::with_icon(icons::SAVE, t.get("button-save-as"))).clicked() {
            to_save = Some(shown_text());
        }
        if ui.button(widgets::with_icon(icons::TRASH, t.get("button-clear"))).clicked() {
            log.entries.clear();
        }
        widgets::truncated(
            ui,
            RichText::new(tr!(t, "traffic-kept", count = log.entries.len(), most = MAX_ENTRIES)).weak(),
        );
    });
    if !log.apply_filter(t, FILTERED_PER_FRAME) {
        ui.ctx().request_repaint();
    }
    rows(t, &log.shown(), ui);
    if let Some(text) = to_save {
        ws.save_file(&t.get("traffic-title"), "txt", move |_, path| {
            replace_file(path, |out| Ok(out.write_all(text.as_bytes())?))
        });
    }
}

fn rows(t: Localizer, entries: &[&LogEntry], ui: &mut Ui) {
    let table = widgets::fixed_table(ui, "traffic", [96.0, 96.0, 14.0, 330.0]);
    table.column(Column::remainder().clip(true)).stick_to_bottom(true).body(|body| {
        body.rows(19.0, entries.len(), |mut row| {
            let LogEntry { line, traffic, .. } = entries[row.index()];
            let cells = [
                RichText::new(traffic.time.format("%H:%M:%S%.3f").to_string()).monospace().weak(),
                RichText::new(line).weak(),
                RichText::new(t.traffic_arrow(traffic)),
                RichText::new(traffic.tell(t)),
                RichText::new(t.traffic_bytes(traffic)).monospace(),
            ];
            for cell in cells {
                row.col(|ui| {
                    let text = if is_error(traffic) { cell.color(palette(ui).bad) } else { cell };
                    ui.add(egui::Label::new(text).truncate().selectable(true));
                });
            }
        });
    });
}
