//! Measures the selected point. The panel has the values to type, Start and Stop, and the live readings.

use std::time::Duration;

use egui::{RichText, Ui};

use super::devices;
use super::fields::{self, MEDIUM, WIDE};
use super::open_run::OpenRun;
use super::sampling::{ActiveMeasurement, now};
use crate::device::Device;
use crate::job::verify::{
    MeasuredChannel, Measurement, Phase, ReadingMethod, Run, StepRepeat, TypedValues, VerifyError, parse_quantity,
};
use crate::text::{Localize, Localizer, tr};
use crate::ui::shell::Workspace;
use crate::ui::widgets::{self, Tone, icons, theme};
use crate::worker::DeviceId;

const REPAINT_PERIOD: Duration = Duration::from_millis(100);
const FIGURE_WIDTH: f32 = 150.0;

#[derive(Default)]
pub struct PointPanel {
    active: Option<ActiveMeasurement>,
    /// This says why the point cannot be measured.
    error: Option<VerifyError>,
    /// They are made when the point is first prepared, and are kept if a measurement is aborted.
    inputs: Option<Vec<ValueField>>,
    /// The typed values are final. For a rise that is known only after Stop.
    confirmed: bool,
    wants_focus: bool,
    /// The user has chosen to read references from this device.
    reference: Option<DeviceId>,
}

struct ValueField {
    kind: ValueKind,
    name: String,
    unit: Option<String>,
    text: String,
}

#[derive(Clone, Copy)]
enum ValueKind {
    Applied,
    Flow,
    Reading,
}

impl ValueField {
    fn value(&self) -> Option<f64> {
        parse_quantity(&self.text, self.unit.as_deref())
    }
}

fn inputs_for(t: Localizer, run: &Run, measurement: &Measurement) -> Vec<ValueField> {
    let input = |kind, name: String, unit: Option<&str>, offered: Option<f64>| ValueField {
        kind,
        name: unit.map_or(name.clone(), |unit| format!("{name}, {}", t.unit(unit))),
        unit: unit.map(str::to_owned),
        text: offered.map(|value| t.significant_digits(value, 12)).unwrap_or_default(),
    };
    let spec = &measurement.spec;
    let nominal = measurement.nominal();
    let mut inputs = Vec::new();
    if spec.is_reference_typed() {
        inputs.push(input(ValueKind::Applied, t.applied_name(spec), measurement.applied_unit(), nominal.applied));
    }
    if spec.typed_flow {
        inputs.push(input(ValueKind::Flow, t.get("verify-flow"), measurement.flow_unit().as_deref(), nominal.flow));
    }
    for device in run.devices.iter().filter(|_| spec.method == ReadingMethod::Typed) {
        let name = tr!(t, "verify-reading-of", device = t.tested_device(device));
        inputs.push(input(ValueKind::Reading, name, measurement.unit.as_deref(), None));
    }
    inputs
}

impl PointPanel {
    pub fn reset(&mut self) {
        *self = Self { reference: self.reference, ..Self::default() };
    }

    pub fn measurement(&self) -> Option<&Measurement> {
        self.active.as_ref().map(|active| &active.measurement)
    }

    pub fn is_measuring(&self) -> bool {
        self.measurement().is_some_and(|measurement| measurement.phase() != Phase::Ready)
    }

    fn typed(&self) -> TypedValues {
        let mut typed = TypedValues::default();
        for input in self.inputs.iter().flatten() {
            match input.kind {
                ValueKind::Applied => typed.applied = input.value(),
                ValueKind::Flow => typed.flow = input.value(),
                ValueKind::Reading => typed.readings.push(input.value()),
            }
        }
        typed
    }

    /// Keeps the `wanted` point sampled. Returns the point if an attempt at it has been added to the run.
    pub fn logic(&mut self, ws: &mut Workspace, open: &mut OpenRun, wanted: Option<StepRepeat>) -> Option<StepRepeat> {
        match wanted {
            Some(at) if self.active.is_none() => self.error = self.prepare(ws, open, at).err(),
            None if !self.is_measuring() => self.active = None,
            _ => {}
        }
        let typed = self.typed();
        let was_measuring = self.is_measuring();
        let active = self.active.as_mut()?;
        let connected = active.take_samples();
        let measurement = &active.measurement;
        ws.ctx.request_repaint_after(REPAINT_PERIOD);
        if measurement.phase() == Phase::Done && (self.confirmed || measurement.is_lost()) {
            open.change().record(measurement, &typed, now().wall);
            open.examine_after_point(ws);
            return self.active.take().map(|active| active.measurement.at);
        }
        if !connected && measurement.phase() != Phase::Done {
            self.active = None;
            if was_measuring {
                ws.notify(Tone::Bad, ws.t.get("verify-broken-off"));
            }
        }
        None
    }

    fn prepare(&mut self, ws: &mut Workspace, open: &mut OpenRun, at: StepRepeat) -> Result<(), VerifyError> {
        let run = open.run();
        let tested = devices::of_run(ws, run);
        let able = ws.devices.iter().filter(|view| run.may_refer_to(at.step, &view.device));
        let reference = able.min_by_key(|view| Some(view.id) != self.reference);
        let devices: Vec<&Device> = tested.iter().map(|view| &view.device).collect();
        let measurement = run.measure(at, &devices, reference.map(|view| &view.device))?;
        self.inputs.get_or_insert_with(|| inputs_for(ws.t, run, &measurement));
        self.confirmed = false;
        self.wants_focus = true;
        let read = tested.into_iter().filter(|_| measurement.spec.param.is_some());
        let ids = read.chain(reference).map(|view| view.id).collect();
        let reference = reference.map(|view| view.id);
        self.active = Some(ActiveMeasurement::new(ws, measurement, ids));
        if let Some(reference) = reference {
            self.reference = Some(reference);
            open.check_reference(ws, reference);
        }
        Ok(())
    }

    /// Performs the action of the main button. If a value is missing, it puts the cursor there.
    pub fn press_main(&mut self, ws: &Workspace) {
        let typed = self.typed();
        let nothing_to_type = self.inputs.as_ref().is_none_or(Vec::is_empty);
        let Some(active) = &mut self.active else { return };
        let is_rise = active.measurement.spec.method == ReadingMethod::Rise;
        let is_complete = active.measurement.is_complete(&typed);
        match active.measurement.phase() {
            Phase::Ready if is_rise || is_complete => {
                self.confirmed = !is_rise || nothing_to_type;
                active.start(ws);
            }
            Phase::Running if active.measurement.can_stop() => {
                active.stop(ws);
                self.wants_focus = true;
            }
            Phase::Done if is_complete => self.confirmed = true,
            Phase::Ready | Phase::Done => self.wants_focus = true,
            Phase::Running | Phase::Stopping => {}
        }
        ws.ctx.request_repaint();
    }

    pub fn show_controls(&mut self, ws: &Workspace, run: &Run, ui: &mut Ui) {
        let t = ws.t;
        let typed = self.typed();
        let Some(measurement) = self.measurement() else {
            if let Some(error) = &self.error {
                widgets::message(ui, Tone::Warning, error.tell(t));
            }
            return;
        };
        widgets::muted(ui, t.point_task(measurement, &typed).join(" "));
        let step = measurement.at.step;
        let is_ready = measurement.phase() == Phase::Ready;
        let reads_reference = measurement.spec.reference.is_some();
        let has_fields = reads_reference || self.inputs.as_ref().is_some_and(|inputs| !inputs.is_empty());
        ui.add_enabled_ui(!self.confirmed, |ui| {
            if !has_fields {
                return;
            }
            fields::flow(ui, |ui| {
                self.show_inputs(ui);
                if reads_reference && is_ready {
                    let able = ws.devices.iter().filter(|view| run.may_refer_to(step, &view.device));
                    let options = able.map(|view| (Some(view.id), view.title(t)));
                    if fields::choice(ui, &t.get("verify-reference-device"), WIDE, &mut self.reference, options) {
                        self.active = None;
                    }
                }
            });
        });
        ui.horizontal_wrapped(|ui| self.show_buttons(ws, &typed, ui));
    }

    fn show_inputs(&mut self, ui: &mut Ui) {
        let inputs = self.inputs.as_deref_mut().unwrap_or_default();
        let first_blank = inputs.iter().position(|input| input.value().is_none()).unwrap_or(0);
        for (index, input) in inputs.iter_mut().enumerate() {
            let field = fields::text(ui, &input.name, MEDIUM, &mut input.text);
            if input.value().is_none() && !input.text.trim().is_empty() {
                widgets::mark_refused(ui, &field);
            }
            if self.wants_focus && index == first_blank && ui.is_enabled() {
                self.wants_focus = false;
                fields::focus_and_select(ui, &field, &input.text);
            }
        }
    }

    fn show_buttons(&mut self, ws: &Workspace, typed: &TypedValues, ui: &mut Ui) {
        let t = ws.t;
        let Some(measurement) = self.measurement() else { return };
        let phase = measurement.phase();
        let is_rise = measurement.spec.method == ReadingMethod::Rise;
        let is_complete = measurement.is_complete(typed);
        let seconds = measurement.seconds_running(now());
        let mut pressed = false;
        match (phase, measurement.mean_seconds()) {
            (Phase::Ready, _) => {
                let start = widgets::with_icon(icons::PLAY, t.get("verify-start"));
                let name = if measurement.channels.is_empty() { t.get("verify-record") } else { start };
                pressed = widgets::primary(ui, is_complete || is_rise, name).clicked();
                if !is_complete {
                    widgets::muted(ui, t.get(if is_rise { "verify-values-later" } else { "verify-values-first" }));
                }
            }
            (Phase::Running, Some(all)) => {
                let left = (f64::from(all) - seconds).max(0.0);
                widgets::progress(ui, egui::ProgressBar::new((seconds / f64::from(all)) as f32).desired_width(MEDIUM));
                ui.label(tr!(t, "verify-left", time = t.duration(Duration::from_secs(left.ceil() as u64))));
            }
            (Phase::Running, None) if is_rise => {
                let name = widgets::with_icon(icons::STOP, t.get("verify-stop"));
                pressed = widgets::primary(ui, measurement.can_stop(), name).clicked();
                ui.label(t.duration(Duration::from_secs(seconds as u64)));
            }
            (Phase::Done, _) => {
                pressed = widgets::primary(ui, is_complete, t.get("verify-record")).clicked();
                widgets::muted(ui, t.get("verify-values-now"));
            }
            _ => _ = ui.spinner(),
        }
        if pressed {
            self.press_main(ws);
        }
        // Once the totals are read, the attempt is recorded whatever it shows.
        if matches!(phase, Phase::Running | Phase::Stopping) && ui.button(t.get("verify-break-off")).clicked() {
            self.active = None;
            self.confirmed = false;
        }
    }

    /// Shows the live figures of one device under test, and of the reference.
    pub fn show_readings(&self, t: Localizer, device: usize, ui: &mut Ui) {
        let Some(measurement) = self.measurement() else { return };
        if let Some(channel) = measurement.device_channel(device) {
            live_figures(t, measurement, channel, t.value_origin(&channel.origin), ui);
        }
        if let Some(channel) = measurement.reference() {
            let title = tr!(t, "verify-basis-origin", origin = t.value_origin(&channel.origin));
            live_figures(t, measurement, channel, title, ui);
        }
        if let Some(step) = measurement.coarse_step(device, measurement.expected_values(&self.typed())) {
            widgets::message(ui, Tone::Warning, t.coarse_step(step, measurement.unit.as_deref()));
        }
    }
}

fn live_figures(t: Localizer, measurement: &Measurement, channel: &MeasuredChannel, title: String, ui: &mut Ui) {
    widgets::truncated(ui, widgets::strong(title));
    let shown = |value| t.live_value(measurement, channel, value);
    let current = t.live_reading(measurement, channel);
    let figures = match measurement.spec.method {
        ReadingMethod::Clock => vec![("verify-ahead", current)],
        ReadingMethod::Rise => {
            vec![("protocol-reading", current), ("verify-rise", shown(measurement.reading(channel)))]
        }
        ReadingMethod::Mean { .. } | ReadingMethod::Typed => vec![
            ("protocol-reading", current),
            ("verify-spread", shown(channel.spread())),
            ("verify-mean", shown(measurement.reading(channel))),
        ],
    };
    let width = (ui.available_width() / figures.len() as f32 - theme::GAP).max(FIGURE_WIDTH);
    fields::flow(ui, |ui| {
        for (key, figure) in figures {
            fields::named(ui, &t.get(key), width, |ui, _| {
                widgets::truncated(ui, RichText::new(figure).size(theme::TITLE))
            });
        }
    });
}
