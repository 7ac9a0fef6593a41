//! Starts a recording, and draws its banner on every tab.

use std::num::NonZeroU32;

use egui::Ui;

use crate::job::measure::{RecordingPlan, chosen, quantities};
use crate::profile::CommandRole;
use crate::store::measuring::{Figure, MonitorConfig};
use crate::text::{Localize, Localizer, tr};
use crate::ui::shell::{DeviceView, Dialog, Flow, Workspace};
use crate::ui::widgets::{self, Tone, icons};
use crate::worker::DeviceId;

const DEFAULT_PERIOD_S: u32 = 60;
const MAX_PERIOD_S: u32 = 86_400;

struct RecordDialog {
    device: DeviceId,
    /// This is a copy of the device's configuration, with the figures that are ticked here.
    config: MonitorConfig,
    by_periods: bool,
    period: String,
    /// This option writes to the device, so it is never remembered from the last recording.
    reset_maxima: bool,
}

pub fn button(ws: &mut Workspace, device: DeviceId, ui: &mut Ui) {
    let t = ws.t;
    let Some(view) = ws.device(device) else { return };
    let free =
        view.monitor.as_ref().is_some_and(|monitor| monitor.recording.is_none() && !monitor.quantities.is_empty());
    if widgets::button(ui, free, widgets::with_icon(icons::RECORD, t.get("record-open"))).clicked() {
        let config = view.measuring.clone();
        let by_periods = config.period_s.is_some();
        let period = config.period_s.unwrap_or(DEFAULT_PERIOD_S).to_string();
        ws.open_dialog(RecordDialog { device, config, by_periods, period, reset_maxima: false });
    }
}

pub fn banner(t: Localizer, view: &mut DeviceView, ui: &mut Ui) {
    let device = view.title(t);
    let Some(monitor) = view.monitor.as_mut().filter(|monitor| monitor.recording.is_some()) else { return };
    let readout = &monitor.readout;
    let rows = tr!(t, "record-rows", count = readout.recording.map_or(0, |(_, rows)| rows));
    let (tone, error_text) = match (&readout.disk_error, &readout.reset_error) {
        (Some(error), _) => (Tone::Bad, tr!(t, "record-disk-error", error = error.tell(t))),
        (None, Some(error)) => (Tone::Warning, tr!(t, "record-reset-error", error = error.tell(t))),
        (None, None) => (Tone::Plain, String::new()),
    };
    let text = format!("{} {error_text}", tr!(t, "record-under-way", device = device, rows = rows));
    widgets::banner(ui, tone, text.trim_end(), |ui| {
        if ui.button(widgets::with_icon(icons::STOP, t.get("record-stop"))).clicked() {
            monitor.stop_recording();
        }
    });
}

impl RecordDialog {
    /// The error is a translated message.
    fn plan(&self, t: Localizer, view: &DeviceView) -> Result<RecordingPlan, String> {
        let min_period = self.config.every().as_secs_f64().ceil() as u32;
        let typed = self.period.trim().parse().ok().filter(|period| (min_period..=MAX_PERIOD_S).contains(period));
        let refusal = || tr!(t, "record-bad-period", least = min_period, most = MAX_PERIOD_S);
        let plan = RecordingPlan {
            quantities: quantities(&chosen(&view.device.profile, &self.config), &self.config),
            every: self.config.every(),
            period_s: self.by_periods.then(|| typed.and_then(NonZeroU32::new).ok_or_else(refusal)).transpose()?,
            min_valid: self.config.least_share,
            reset_maxima: self.by_periods && self.reset_maxima,
        };
        if plan.columns().is_empty() { Err(t.get("record-no-figures")) } else { Ok(plan) }
    }

    fn figures(&mut self, t: Localizer, view: &DeviceView, ui: &mut Ui) {
        let params = chosen(&view.device.profile, &self.config);
        egui::Grid::new("figures").striped(true).show(ui, |ui| {
            for param in params {
                let mut channel = self.config.channel(&param.id);
                ui.allocate_ui(egui::vec2(230.0, 20.0), |ui| {
                    ui.set_min_width(230.0);
                    widgets::truncated(ui, channel.name.as_deref().unwrap_or(t.label(&param.name)));
                });
                let mut ticked = |figure: &Figure| {
                    let mut ticked = channel.figures.contains(figure);
                    ui.checkbox(&mut ticked, figure.tell(t));
                    ticked
                };
                let figures: Vec<Figure> = Figure::ALL.iter().filter(|figure| ticked(figure)).copied().collect();
                if figures != channel.figures {
                    channel.figures = figures;
                    self.config.set_channel(channel);
                }
                ui.end_row();
            }
        });
    }
}

impl Dialog for RecordDialog {
    fn title(&self, t: Localizer) -> String {
        t.get("record-title")
    }

    fn width(&self) -> f32 {
        650.0
    }

    fn body(&mut self, ws: &mut Workspace, ui: &mut Ui) {
        let t = ws.t;
        let Some(view) = ws.device(self.device) else { return };
        ui.radio_value(&mut self.by_periods, false, t.get("record-every-sample"));
        ui.horizontal(|ui| {
            ui.radio_value(&mut self.by_periods, true, t.get("record-by-periods"));
            ui.add_enabled_ui(self.by_periods, |ui| {
                widgets::field(ui, &t.get("record-period"), &mut self.period, "", 60.0)
            });
            ui.label(t.unit("s"));
        });
        if self.by_periods {
            self.figures(t, view, ui);
            if view.device.profile.command_for(CommandRole::ResetMaxima).is_some() {
                ui.checkbox(&mut self.reset_maxima, t.get("record-reset-maxima"));
                if self.reset_maxima {
                    widgets::message(ui, Tone::Warning, t.get("record-reset-note"));
                }
            }
        }
        match self.plan(t, view) {
            Ok(_) => widgets::muted(ui, t.get("record-note")),
            Err(why) => widgets::message(ui, Tone::Bad, why),
        };
    }

    fn buttons(&mut self, ws: &mut Workspace, ui: &mut Ui) -> Flow {
        let t = ws.t;
        let Some(view) = ws.device_mut(self.device) else { return Flow::Close };
        let plan = self.plan(t, view);
        let started = widgets::primary_write(ui, plan.is_ok(), t.get("record-start")).clicked();
        if started
            && let Ok(plan) = plan
            && let Some(monitor) = &mut view.monitor
        {
            view.measuring = MonitorConfig { period_s: plan.period_s.map(NonZeroU32::get), ..self.config.clone() };
            monitor.start_recording(view.device.clone(), plan);
        }
        Flow::close_if(started).close_button(ui, t.get("button-cancel"))
    }
}
