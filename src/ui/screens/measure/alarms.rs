//! Draws the alarm banner above every tab, and the list of alarms.

use chrono::NaiveDateTime;
use egui::{RichText, Ui};
use egui_extras::Column;

use crate::job::measure::Alarm;
use crate::report::measure::alarms_sheet;
use crate::text::{Localize, Localizer, tr};
use crate::ui::shell::{DeviceView, Workspace};
use crate::ui::widgets::theme::{ROW, TIME_WIDTH};
use crate::ui::widgets::{self, Tone, icons};
use crate::worker::DeviceId;
use crate::worker::monitor::MonitorCommand;

/// The banner stays until the value is back within its limits and the user has acknowledged it.
pub fn banner(t: Localizer, view: &DeviceView, ui: &mut Ui) {
    let Some(monitor) = &view.monitor else { return };
    let polled = monitor.running && !monitor.quantities.is_empty();
    let shown = |alarm: &&Alarm| alarm.acknowledged.is_none() || alarm.ended.is_none() && polled;
    let alarms: Vec<&Alarm> = monitor.readout.alarms.iter().filter(shown).collect();
    let Some(first) = alarms.iter().max_by_key(|alarm| (alarm.acknowledged.is_none(), alarm.ended.is_none())) else {
        return;
    };
    let when = match first.ended {
        Some(ended) if !first.cut_short => tr!(t, "alarm-ended", time = t.time(ended)),
        _ => tr!(t, "alarm-began", time = t.time(first.began)),
    };
    let more = if alarms.len() > 1 { tr!(t, "alarm-more", count = alarms.len() - 1) } else { String::new() };
    let text = format!("{}. {} ({when}). {more}", view.title(t), first.tell(t));
    let new = first.acknowledged.is_none();
    widgets::banner(ui, if new { Tone::Bad } else { Tone::Warning }, text.trim_end(), |ui| {
        if new && ui.button(widgets::with_icon(icons::BELL, t.get("alarm-acknowledge"))).clicked() {
            monitor.command(MonitorCommand::Acknowledge);
        }
    });
}

pub fn list(ws: &mut Workspace, device: DeviceId, ui: &mut Ui) {
    let Some(view) = ws.device(device) else { return };
    let title = view.title(ws.t);
    let alarms = view.monitor.as_ref().map(|monitor| monitor.readout.alarms.clone()).unwrap_or_default();
    table(ws, &title, &alarms, ui);
}

pub fn table(ws: &mut Workspace, title: &str, alarms: &[Alarm], ui: &mut Ui) {
    let t = ws.t;
    if alarms.is_empty() {
        return widgets::placeholder(ui, &t.get("alarm-none"), &t.get("alarm-none-next"), |_| {});
    }
    if let Some(extension) = ui.horizontal(|ui| widgets::export_buttons(ui, true)).inner {
        let about = format!("{title} {}", t.get("measure-alarms"));
        let alarms = alarms.to_vec();
        ws.save_file(&about, extension, move |_, path| alarms_sheet(t, &alarms).save(t, path));
    }
    let lines = if ui.available_width() - 3.0 * TIME_WIDTH < 400.0 { 3 } else { 1 };
    let table =
        widgets::table(ui, "alarms").columns(Column::exact(TIME_WIDTH), 3).column(Column::remainder().clip(true));
    let table = table.header(ROW - 6.0, |mut row| {
        for key in ["measure-from", "measure-to", "alarm-acknowledged", "alarm-what"] {
            row.col(|ui| _ = ui.label(RichText::new(t.get(key)).small().weak()));
        }
    });
    let time = |ui: &mut Ui, time: Option<NaiveDateTime>, otherwise| match time {
        Some(time) => _ = widgets::truncated(ui, t.time(time)),
        None => _ = widgets::message(ui, Tone::Bad, t.get(otherwise)),
    };
    table.body(|body| {
        body.rows(ROW - 3.0 + 17.0 * (lines - 1) as f32, alarms.len(), |mut row| {
            let alarm = &alarms[alarms.len() - 1 - row.index()];
            widgets::text_cell(&mut row, t.time(alarm.began));
            row.col(|ui| time(ui, alarm.ended, "alarm-goes-on"));
            row.col(|ui| time(ui, alarm.acknowledged, "alarm-not-acknowledged"));
            row.col(|ui| {
                let colour = ui.visuals().text_color();
                ui.label(widgets::limited_lines(ui, &alarm.tell(t), colour, ui.available_width(), lines));
            });
        });
    });
}
