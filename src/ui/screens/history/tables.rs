//! Draws the history's entries and the backups as tables, with the newest first.

use egui::Ui;

use crate::job::settings::ResolvedSettings;
use crate::store::Outcome;
use crate::store::backups::BackupReason;
use crate::text::{HistoryRow, Localize, Localizer};
use crate::ui::screens::settings;
use crate::ui::shell::Workspace;
use crate::ui::widgets::theme::{ROW, TIME_WIDTH};
use crate::ui::widgets::{self, Tone};

pub struct BackupRow {
    pub cause: BackupReason,
    pub resolved: ResolvedSettings,
}

pub fn history_rows(t: Localizer, history_rows: &[HistoryRow], with_device: bool, ui: &mut Ui) {
    let device = if with_device { 0.19 } else { 0.0 };
    // In a narrow window an outcome is shown only by its icon.
    let wide = ui.available_width() > 780.0;
    let outcome = if wide { 130.0 } else { 24.0 };
    let free = (ui.available_width() - TIME_WIDTH - outcome - 50.0).max(360.0);
    let widths = [
        TIME_WIDTH,
        free * 0.19,
        free * device,
        free * (0.41 - device * 0.6),
        free * (0.2 - device * 0.2),
        free * (0.2 - device * 0.2),
        outcome,
    ];
    let shown = || (0..widths.len()).filter(|column| widths[*column] > 0.0);
    let mut headings = t.history_headings();
    if !wide && let Some(outcome) = headings.last_mut() {
        outcome.clear();
    }
    egui::ScrollArea::horizontal().auto_shrink(false).show(ui, |ui| {
        let table = widgets::fixed_table(ui, "history", shown().map(|column| widths[column]));
        let table = table
            .header(ROW, |mut row| widgets::heading_cells(&mut row, shown().map(|column| headings[column].clone())));
        table.body(|body| {
            body.rows(ROW - 2.0, history_rows.len(), |mut row| {
                let HistoryRow { entry, device, what, old, new, outcome, .. } =
                    &history_rows[history_rows.len() - 1 - row.index()];
                let tone = match entry.outcome {
                    Outcome::Done => Tone::Good,
                    Outcome::Unknown => Tone::Warning,
                    Outcome::Refused(_) | Outcome::NotDone => Tone::Bad,
                };
                let cells = [&t.time(entry.time), &entry.operator, device, what, old, new];
                for column in shown() {
                    row.col(|ui| match cells.get(column) {
                        Some(text) => _ = widgets::truncated(ui, *text),
                        None if wide => _ = widgets::truncated(ui, tone.text(ui, outcome)),
                        None => _ = widgets::message(ui, tone, "").on_hover_text(outcome),
                    });
                }
            });
        });
    });
}

pub fn backups(ws: &mut Workspace, rows: &[BackupRow], ui: &mut Ui) {
    let t = ws.t;
    let buttons = 330.0;
    let about = (ui.available_width() - TIME_WIDTH - buttons - 40.0).max(60.0);
    widgets::fixed_table(ui, "backups", [TIME_WIDTH, about, buttons]).body(|body| {
        body.rows(if about < 350.0 { 2.3 * ROW } else { ROW + 4.0 }, rows.len(), |mut row| {
            let BackupRow { cause, resolved } = &rows[row.index()];
            let key = resolved.settings.identity.key(&resolved.settings.model);
            let device = ws.devices.iter().find(|view| view.device.key() == key).map(|view| view.id);
            widgets::text_cell(&mut row, t.time(resolved.settings.saved));
            row.col(|ui| {
                let about = format!("{} · {}", t.device(&resolved.profile, &resolved.settings.identity), cause.tell(t));
                ui.label(widgets::limited_lines(ui, &about, ui.visuals().text_color(), ui.available_width(), 3));
            });
            row.col(|ui| {
                if ui.button(t.get("backup-compare")).clicked() {
                    settings::compare_with_device(ws, resolved.clone(), device);
                }
                let restore = widgets::button(ui, device.is_some(), t.get("backup-restore"))
                    .on_disabled_hover_text(t.get("backup-connect"));
                if let Some(device) = device.filter(|_| restore.clicked()) {
                    settings::load(ws, device, resolved.clone());
                }
                if ui.button(t.get("backup-to-file")).clicked() {
                    settings::save_as(ws, resolved.clone());
                }
            });
        });
    });
}
