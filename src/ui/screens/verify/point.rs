//! Measuring a point: the live readings, Start and Stop, and the reference.

use std::sync::mpsc::TryRecvError;

use chrono::{Local, NaiveDateTime};
use egui::{RichText, Ui};

use super::fields::{LONG, MEDIUM};
use super::{fields, start};
use crate::device::Device;
use crate::job::verify::{EVERY, MeasuredChannel, Measurement, Method, Phase, Point, Run, StepRepeat, VerifyError};
use crate::profile::parse_number;
use crate::text::{Localize, Localizer, tr};
use crate::ui::shell::Workspace;
use crate::ui::widgets::{self, Tone, icons, theme};
use crate::worker::{DeviceId, Selection, Subscription};

#[derive(Default)]
pub struct Gauge {
    trial: Option<ActiveMeasurement>,
    /// Why there is no trial.
    obstacle: Option<VerifyError>,
    /// What the reference field is to begin with.
    offered: Option<f64>,
    typed: String,
    /// The device that the user has chosen to read references from.
    reference: Option<DeviceId>,
}

struct ActiveMeasurement {
    measurement: Measurement,
    /// For each channel.
    devices: Vec<DeviceId>,
    watches: Vec<Subscription>,
    /// The typed reference is the final one. For a rise that is known only after Stop.
    confirmed: bool,
}

fn now() -> NaiveDateTime {
    Local::now().naive_local()
}

impl ActiveMeasurement {
    /// A new watch reads at once, so this also makes Start and Stop take effect on every device together.
    fn watch_anew(&mut self, ws: &Workspace) {
        let watch = |(device, channel): (&DeviceId, &MeasuredChannel)| {
            Some(ws.worker_of(*device)?.watch(*device, Selection::Ids(vec![channel.param.id.clone()]), EVERY))
        };
        self.watches = self.devices.iter().zip(&self.measurement.channels).map_while(watch).collect();
    }

    /// Returns whether every device is still connected.
    fn take_samples(&mut self) -> bool {
        let mut whole = self.watches.len() == self.devices.len();
        for (index, watch) in self.watches.iter().enumerate() {
            whole &= loop {
                match watch.samples.try_recv() {
                    Ok(sample) => self.measurement.feed(index, sample.time, sample.snapshot.as_deref()),
                    Err(end) => break end == TryRecvError::Empty,
                }
            };
        }
        whole
    }
}

impl Gauge {
    pub fn reset(&mut self, offered: Option<f64>) {
        *self = Self { offered, reference: self.reference, ..Self::default() };
    }

    pub fn is_measuring(&self) -> bool {
        self.trial.as_ref().is_some_and(|trial| trial.measurement.phase() != Phase::Ready)
    }

    /// Keeps the `wanted` point sampled. Returns whether an attempt has been added to the run.
    pub fn follow(&mut self, ws: &mut Workspace, run: &mut Run, wanted: Option<StepRepeat>) -> bool {
        match wanted {
            Some(turn) if self.trial.is_none() => self.obstacle = self.prepare(ws, run, turn).err(),
            None if !self.is_measuring() => self.trial = None,
            _ => {}
        }
        let measuring = self.is_measuring();
        let Some(trial) = &mut self.trial else { return false };
        let (whole, measurement) = (trial.take_samples(), &trial.measurement);
        ws.ctx.request_repaint_after(EVERY);
        if measurement.phase() == Phase::Done {
            let typed = parse_number(&self.typed);
            let lost = measurement.channels.iter().all(|channel| measurement.reading(channel).is_none());
            if trial.confirmed || lost {
                run.record(measurement, typed, now());
                self.trial = None;
                return true;
            }
        } else if !whole {
            self.trial = None;
            if measuring {
                ws.notify(Tone::Bad, ws.t.get("verify-broken-off"));
            }
        }
        false
    }

    fn prepare(&mut self, ws: &Workspace, run: &Run, turn: StepRepeat) -> Result<(), VerifyError> {
        let subjects = start::devices_of(ws, run);
        let able = ws.devices.iter().filter(|view| run.may_refer_to(turn, &view.device));
        let reference = able.min_by_key(|view| Some(view.id) != self.reference);
        let devices: Vec<&Device> = subjects.iter().map(|view| &view.device).collect();
        let measurement = run.measure(turn, &devices, reference.map(|view| &view.device))?;
        self.reference = reference.map(|view| view.id).or(self.reference);
        self.typed.extend(self.offered.take().map(|nominal| ws.t.number(nominal)));
        let confirmed = measurement.taken != Method::Rise || reference.is_some();
        let devices = subjects.into_iter().chain(reference).map(|view| view.id).collect();
        self.trial.insert(ActiveMeasurement { measurement, devices, watches: Vec::new(), confirmed }).watch_anew(ws);
        Ok(())
    }

    pub fn show(&mut self, ws: &Workspace, run: &Run, turn: StepRepeat, point: &Point, ui: &mut Ui) {
        let t = ws.t;
        let Some(trial) = &mut self.trial else {
            return self.obstacle.iter().for_each(|obstacle| _ = widgets::told(ui, Tone::Warning, obstacle.tell(t)));
        };
        let (measurement, ready) = (&trial.measurement, trial.measurement.phase() == Phase::Ready);
        let (unit, tolerance) = (measurement.unit(), &measurement.tolerance);
        let (limit, kind) = (t.error_limit(tolerance, unit), t.error_kind(tolerance, unit));
        let nominal = point.nominal.map(|value| tr!(t, "verify-nominal", value = t.amount(t.number(value), unit)));
        widgets::muted(
            ui,
            nominal.map_or(String::new(), |told| told + " ") + &tr!(t, "verify-limit", limit = limit, kind = kind),
        );
        let typed = parse_number(&self.typed).filter(|_| point.reference.is_none());
        for channel in &measurement.channels {
            widgets::card(ui, |ui| live(t, measurement, channel, typed.or(point.nominal), ui));
        }
        let mut restart = false;
        ui.add_enabled_ui(ready || !trial.confirmed, |ui| {
            fields::flow(ui, |ui| {
                let key = "verify-reference-value";
                if point.reference.is_some() {
                    let able = ws.devices.iter().filter(|view| run.may_refer_to(turn, &view.device));
                    let able = able.map(|view| (Some(view.id), view.title(t)));
                    restart = fields::choice(ui, &t.get("verify-reference-device"), LONG, &mut self.reference, able);
                } else {
                    let name = unit.map_or_else(|| t.get(key), |unit| t.name_with_unit(key, unit));
                    let field = fields::text(ui, &name, MEDIUM, &mut self.typed);
                    if typed.is_none() && !self.typed.trim().is_empty() {
                        widgets::mark_refused(ui, &field);
                    }
                }
            });
        });
        let has_reference = typed.is_some() || point.reference.is_some();
        restart |= ui.horizontal_wrapped(|ui| buttons(ws, trial, has_reference, ui)).inner;
        if restart {
            self.trial = None;
        }
    }
}

fn live(t: Localizer, measurement: &Measurement, channel: &MeasuredChannel, reference: Option<f64>, ui: &mut Ui) {
    let is_reference = measurement.reference().is_some_and(|reference| std::ptr::eq(reference, channel));
    let origin = t.origin(&channel.origin);
    ui.set_width(ui.available_width());
    ui.label(widgets::strong(if is_reference { tr!(t, "verify-basis-origin", origin = origin) } else { origin }));
    let shown = |value: Option<f64>| value.map_or("—".to_owned(), |value| t.live_value(measurement, value));
    let so_far = match measurement.taken {
        Method::Mean { .. } => Some("verify-mean"),
        Method::Rise => Some("verify-rise"),
        Method::Clock => None,
    };
    let now = if measurement.taken == Method::Clock { "verify-ahead" } else { "protocol-reading" };
    let figures = [(now, t.live_reading(measurement, channel)), ("verify-spread", shown(channel.spread()))];
    let result = so_far.map(|key| (key, shown(measurement.reading(channel))));
    fields::flow(ui, |ui| {
        for (key, figure) in figures.into_iter().chain(result) {
            fields::named(ui, &t.get(key), 225.0, |ui, _| widgets::cut(ui, RichText::new(figure).size(theme::FIGURE)));
        }
    });
    if let Some(step) = reference.filter(|_| !is_reference).and_then(|value| measurement.coarse_step(channel, value)) {
        widgets::told(ui, Tone::Warning, t.coarse_step(step, measurement.unit()));
    }
}

/// Returns whether the user has broken the measurement off.
fn buttons(ws: &Workspace, trial: &mut ActiveMeasurement, has_reference: bool, ui: &mut Ui) -> bool {
    let (t, measurement) = (ws.t, &mut trial.measurement);
    let phase = measurement.phase();
    match (phase, measurement.taken) {
        (Phase::Ready, taken) => {
            let possible = has_reference || taken == Method::Rise;
            if widgets::primary(ui, possible, widgets::with_icon(icons::PLAY, t.get("verify-start"))).clicked() {
                measurement.start(now());
                trial.watch_anew(ws);
            }
            if !has_reference {
                widgets::muted(ui, t.get(if possible { "verify-reference-later" } else { "verify-reference-first" }));
            }
        }
        (Phase::Running(since), Method::Mean { seconds }) => {
            let left = (f64::from(seconds) - (now() - since).as_seconds_f64()).max(0.0);
            let bar = egui::ProgressBar::new(1.0 - left as f32 / seconds as f32).desired_width(MEDIUM);
            widgets::progress(ui, bar);
            ui.label(tr!(t, "verify-left", time = t.duration(std::time::Duration::from_secs(left.ceil() as u64))));
        }
        (Phase::Running(since), Method::Rise) => {
            let stop = widgets::with_icon(icons::STOP, t.get("verify-stop"));
            if widgets::primary(ui, measurement.can_stop(), stop).clicked() {
                measurement.stop(now());
                trial.watch_anew(ws);
            }
            ui.label(t.duration((now() - since).to_std().unwrap_or_default()));
        }
        (Phase::Done, _) => {
            trial.confirmed |= widgets::primary(ui, has_reference, t.get("verify-record")).clicked();
            widgets::muted(ui, t.get("verify-reference-now"));
        }
        _ => _ = ui.spinner(),
    }
    !matches!(phase, Phase::Ready | Phase::Done) && ui.button(t.get("verify-break-off")).clicked()
}
