//! This dialog shows the times of one device and of the computer, and sets or corrects the device's clock.

use std::time::Duration;

use chrono::{Datelike, NaiveDateTime, TimeDelta};
use egui::Ui;

use crate::job::{ClockMethod, Context, change_clock};
use crate::link::TimeSource;
use crate::profile::{parse_number, parse_time};
use crate::text::{Localizer, tr};
use crate::ui::shell::{DeviceView, Dialog, Flow, JobOptions, Workspace};
use crate::ui::widgets::{self, Tone};
use crate::worker::DeviceId;

/// No two time zones are further apart.
const MAX_OFFSET_HOURS: f64 = 26.0;

#[derive(Clone, Copy, PartialEq, Eq)]
enum TargetTime {
    Computer,
    Offset,
    Typed,
}

struct ClockDialog {
    device: DeviceId,
    target: TargetTime,
    hours: String,
    time: String,
}

pub fn open(ws: &mut Workspace, device: DeviceId) {
    let time = ws.t.time(TimeSource::Real.wall());
    ws.open_dialog(ClockDialog { device, target: TargetTime::Computer, hours: "0".to_owned(), time });
}

pub fn explain(t: Localizer, method: ClockMethod) -> String {
    match method {
        ClockMethod::Correct => t.get("clock-will-correct"),
        ClockMethod::Set => t.get("clock-will-set"),
        ClockMethod::SetBeyond { allowed } => tr!(t, "clock-will-set-beyond", allowed = allowed.to_string()),
        ClockMethod::Impossible { allowed } => tr!(t, "clock-cannot", allowed = allowed.to_string()),
    }
}

impl ClockDialog {
    /// Returns the seconds by which the device is to be ahead of the computer, or `None` if the field is invalid.
    fn offset(&self, now: NaiveDateTime) -> Option<i64> {
        match self.target {
            TargetTime::Computer => Some(0),
            TargetTime::Offset => {
                let hours = parse_number(&self.hours).filter(|hours| hours.abs() <= MAX_OFFSET_HOURS)?;
                Some((hours * 3600.0).round() as i64)
            }
            // A date alone would silently mean midnight.
            TargetTime::Typed if !self.time.contains(':') => None,
            TargetTime::Typed => {
                // Devices keep two digits of the year.
                let time =
                    parse_time(&self.time).map(|(time, _)| time).filter(|time| (2000..2100).contains(&time.year()))?;
                Some((time - now).num_seconds())
            }
        }
    }

    fn method(view: &DeviceView, offset: i64) -> ClockMethod {
        ClockMethod::choose(&view.device.profile, &view.readings, view.drift.map(|drift| offset - drift))
    }

    fn targets(&mut self, t: Localizer, ui: &mut Ui) {
        ui.radio_value(&mut self.target, TargetTime::Computer, t.get("clock-to-computer"));
        for (target, key, typed) in [
            (TargetTime::Offset, "clock-to-offset", &mut self.hours),
            (TargetTime::Typed, "clock-to-typed", &mut self.time),
        ] {
            ui.horizontal(|ui| {
                ui.radio_value(&mut self.target, target, t.get(key));
                let width = if target == TargetTime::Offset { 60.0 } else { 170.0 };
                if widgets::field(ui, &t.get(key), typed, "", width).changed() {
                    self.target = target;
                }
            });
        }
    }
}

impl Dialog for ClockDialog {
    fn title(&self, t: Localizer) -> String {
        t.get("clock-device")
    }

    fn body(&mut self, ws: &mut Workspace, ui: &mut Ui) {
        let t = ws.t;
        let Some(view) = ws.device(self.device) else { return };
        let now = TimeSource::Real.wall();
        ui.ctx().request_repaint_after(Duration::from_millis(500));
        widgets::muted(ui, view.title(t));
        let drift = view.drift.filter(|_| !view.is_stale());
        let unknown = || t.get(if view.is_stale() { "value-stale" } else { "archive-no-time" });
        widgets::form(ui, "times", |ui| {
            for (key, text) in [
                ("clock-device", drift.map_or_else(unknown, |drift| t.time(now + TimeDelta::seconds(drift)))),
                ("clock-computer", t.time(now)),
                ("clock-drift", drift.map_or_else(unknown, |drift| t.shift(drift))),
            ] {
                ui.label(t.get(key));
                ui.label(widgets::strong(text));
                ui.end_row();
            }
        });
        ui.separator();
        self.targets(t, ui);
        ui.separator();
        let Some(offset) = self.offset(now) else {
            let key = if self.target == TargetTime::Offset { "clock-bad-offset" } else { "clock-bad-time" };
            widgets::message(ui, Tone::Bad, t.get(key));
            return;
        };
        if let Some(drift) = drift {
            ui.label(tr!(t, "clock-will-move", shift = t.shift(offset - drift)));
        }
        let method = Self::method(view, offset);
        widgets::message(
            ui,
            if method == ClockMethod::Correct { Tone::Plain } else { Tone::Warning },
            explain(t, method),
        );
    }

    fn buttons(&mut self, ws: &mut Workspace, ui: &mut Ui) -> Flow {
        let t = ws.t;
        let view = ws.device(self.device).filter(|view| !view.is_stale());
        let plan =
            view.zip(self.offset(TimeSource::Real.wall())).map(|(view, offset)| (Self::method(view, offset), offset));
        let plan = plan.filter(|(method, _)| !matches!(method, ClockMethod::Impossible { .. }));
        let key = if matches!(plan, Some((ClockMethod::Correct, _))) { "clock-correct" } else { "clock-set" };
        let agreed = widgets::primary_write(ui, plan.is_some(), t.get(key)).clicked();
        if let Some((method, offset)) = plan.filter(|_| agreed) {
            let change = move |context: &mut Context| change_clock(context, method, offset);
            ws.run(self.device, JobOptions::writing(t.get("clock-device")), change, move |ws, drift| {
                if let Some(drift) = ws.report_unless_cancelled(drift) {
                    ws.notify(Tone::Good, tr!(t, "clock-changed", shift = t.shift(drift)));
                }
            });
        }
        Flow::close_if(agreed).close_button(ui, t.get("button-cancel"))
    }
}
