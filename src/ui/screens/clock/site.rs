//! Sets the clocks of several connected devices to the computer's time.

use std::collections::HashMap;

use egui::Ui;

use super::dialog;
use crate::job::{self, ClockMethod, Context, InputError, can_change_clock, change_clock};
use crate::text::{Localize, Localizer, tr};
use crate::ui::shell::{DeviceView, Dialog, Flow, JobOptions, Workspace};
use crate::ui::widgets::{self, Tone};
use crate::worker::DeviceId;

struct ClockRow {
    device: DeviceId,
    name: String,
    drift: Option<i64>,
    method: ClockMethod,
    ticked: bool,
}

struct SiteClocksDialog(Vec<ClockRow>);

/// Lists each device's name and its drift after the change.
struct ClockResultsDialog(Vec<(String, job::Result<i64>)>);

pub fn open(ws: &mut Workspace) {
    let able = ws.devices.iter().filter(|view| !view.is_stale() && can_change_clock(&view.device.profile));
    let row = |view: &DeviceView| {
        let method = ClockMethod::choose(&view.device.profile, &view.readings, view.drift.map(|drift| -drift));
        let is_off = view.drift.is_none() || view.has_notable_drift();
        let ticked = is_off && !matches!(method, ClockMethod::Impossible { .. });
        ClockRow { device: view.id, name: view.title(ws.t), drift: view.drift, method, ticked }
    };
    let rows = able.map(row).collect();
    ws.open_dialog(SiteClocksDialog(rows));
}

impl SiteClocksDialog {
    fn start(&self, ws: &mut Workspace) {
        let ticked: Vec<&ClockRow> = self.0.iter().filter(|row| row.ticked).collect();
        let methods: HashMap<_, _> =
            ticked.iter().filter_map(|row| Some((ws.device(row.device)?.device.key(), row.method))).collect();
        let names: Vec<String> = ticked.iter().map(|row| row.name.clone()).collect();
        let change = move |context: &mut Context| {
            let method = *methods.get(&context.session.device.key()).ok_or(InputError::NotConnected)?;
            change_clock(context, method, 0)
        };
        let devices = ticked.iter().map(|row| row.device).collect();
        ws.run_in_turn(devices, JobOptions::writing, ws.t.get("clock-device"), change, |ws, outcomes| {
            let drifts = outcomes.into_iter().map(|(_, drift)| drift);
            ws.open_dialog(ClockResultsDialog(names.into_iter().zip(drifts).collect()));
        });
    }
}

impl Dialog for SiteClocksDialog {
    fn title(&self, t: Localizer) -> String {
        t.get("clock-site-title")
    }

    fn width(&self) -> f32 {
        660.0
    }

    fn body(&mut self, ws: &mut Workspace, ui: &mut Ui) {
        let t = ws.t;
        ui.label(tr!(t, "clock-site-text", time = t.time(crate::link::TimeSource::Real.wall())));
        egui::Grid::new("clocks").striped(true).spacing([16.0, 5.0]).show(ui, |ui| {
            for row in &mut self.0 {
                let possible = !matches!(row.method, ClockMethod::Impossible { .. });
                ui.add_enabled(possible, egui::Checkbox::new(&mut row.ticked, &row.name));
                ui.label(row.drift.map_or_else(|| t.get("archive-no-time"), |drift| t.shift(drift)));
                let key = match row.method {
                    ClockMethod::Correct => "clock-by-correcting",
                    ClockMethod::Impossible { .. } => "clock-by-nothing",
                    _ => "clock-by-setting",
                };
                widgets::muted(ui, t.get(key)).on_hover_text(dialog::explain(t, row.method));
                ui.end_row();
            }
        });
    }

    fn buttons(&mut self, ws: &mut Workspace, ui: &mut Ui) -> Flow {
        let count = self.0.iter().filter(|row| row.ticked).count();
        let agreed = widgets::primary_write(ui, count > 0, tr!(ws.t, "clock-site-go", count = count)).clicked();
        if agreed {
            self.start(ws);
        }
        let flow = Flow::close_if(agreed).close_button(ui, ws.t.get("button-cancel"));
        if ui.button(ws.t.get("clock-site-all")).clicked() {
            for row in &mut self.0 {
                row.ticked = !matches!(row.method, ClockMethod::Impossible { .. });
            }
        }
        flow
    }
}

impl Dialog for ClockResultsDialog {
    fn title(&self, t: Localizer) -> String {
        t.get("clock-site-title")
    }

    fn body(&mut self, ws: &mut Workspace, ui: &mut Ui) {
        let t = ws.t;
        for (name, outcome) in &self.0 {
            ui.label(widgets::strong(name));
            match outcome {
                Ok(drift) => widgets::message(ui, Tone::Good, tr!(t, "clock-changed", shift = t.shift(*drift))),
                Err(error) => widgets::message(ui, Tone::Bad, error.tell(t)),
            };
        }
    }

    fn buttons(&mut self, ws: &mut Workspace, ui: &mut Ui) -> Flow {
        Flow::Stay.close_button(ui, ws.t.get("button-close"))
    }
}
