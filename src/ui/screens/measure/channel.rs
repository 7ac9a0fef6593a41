//! This dialog sets one parameter's name, unit, limits and correction.

use egui::Ui;

use crate::profile::parse_number;
use crate::store::measuring::{BadChannel, Channel, Polynomial, Quantity};
use crate::text::{Localize, Localizer, tr};
use crate::ui::shell::{Dialog, Flow, Workspace};
use crate::ui::widgets::{self, Tone};
use crate::worker::DeviceId;

const NUMBER_WIDTH: f32 = 110.0;
const TEXT_WIDTH: f32 = 320.0;

pub struct ChannelDialog {
    device: DeviceId,
    quantity: Quantity,
    name: String,
    unit: String,
    decimals: String,
    lower: String,
    upper: String,
    window: String,
    coefficients: String,
    x0: String,
    tolerance: String,
}

impl ChannelDialog {
    pub fn new(t: Localizer, device: DeviceId, quantity: &Quantity) -> Self {
        let channel = &quantity.channel;
        let number = |number: Option<f64>| number.map(|number| t.number(number)).unwrap_or_default();
        let Polynomial { x0, coefficients, tolerance } = channel.correction.clone().unwrap_or_default();
        Self {
            device,
            quantity: quantity.clone(),
            name: channel.name.clone().unwrap_or_default(),
            unit: channel.unit.clone().unwrap_or_default(),
            decimals: number(channel.decimals.map(f64::from)),
            lower: number(channel.lower),
            upper: number(channel.upper),
            window: channel.window_s.to_string(),
            coefficients: coefficients.iter().map(|number| t.number(*number)).collect::<Vec<_>>().join(" "),
            x0: number((x0 != 0.0).then_some(x0)),
            tolerance: number((tolerance != 0.0).then_some(tolerance)),
        }
    }

    /// A comma is a decimal mark here, so only spaces and semicolons separate the terms.
    fn terms(&self) -> impl Iterator<Item = &str> {
        self.coefficients.split(|c: char| c == ';' || c.is_whitespace()).filter(|term| !term.is_empty())
    }

    fn parse(&self) -> Result<Channel, BadChannel> {
        let text = |typed: &str| Some(typed.trim().to_owned()).filter(|text| !text.is_empty());
        let number = |typed: &str| parse_number(typed).ok_or(BadChannel::NotFinite);
        let optional = |typed: &str| text(typed).map(|text| number(&text)).transpose();
        let coefficients: Vec<f64> = self.terms().map(number).collect::<Result<_, _>>()?;
        let correction = match coefficients.len() {
            0 => None,
            1 => Some(Polynomial { x0: 0.0, coefficients, tolerance: optional(&self.tolerance)?.unwrap_or(0.0) }),
            _ => Some(Polynomial { x0: optional(&self.x0)?.unwrap_or(0.0), coefficients, tolerance: 0.0 }),
        };
        let channel = Channel {
            name: text(&self.name),
            unit: text(&self.unit),
            decimals: text(&self.decimals).map(|text| text.parse().or(Err(BadChannel::Decimals))).transpose()?,
            lower: optional(&self.lower)?,
            upper: optional(&self.upper)?,
            window_s: self.window.trim().parse().or(Err(BadChannel::Window))?,
            correction,
            ..self.quantity.channel.clone()
        };
        channel.check().map(|()| channel)
    }

    /// Shows the corrected present value, so that a mistake is seen before it is saved.
    fn preview(&self, ws: &Workspace, channel: Channel) -> Option<String> {
        let t = ws.t;
        let gauges = &ws.device(self.device)?.monitor.as_ref()?.readout.gauges;
        let own = gauges
            .iter()
            .find(|gauge| gauge.quantity.channel.id == channel.id && gauge.quantity.channel.correction.is_none());
        let raw = own?.current?;
        let corrected = Quantity { channel, ..self.quantity.clone() };
        let format_value = |quantity: &Quantity| {
            format!("{} {}", t.measured(quantity, quantity.channel.correct(raw)), t.quantity_unit(quantity))
        };
        Some(tr!(
            t,
            "channel-preview",
            raw = format_value(&corrected.uncorrected()?),
            corrected = format_value(&corrected)
        ))
    }
}

impl Dialog for ChannelDialog {
    fn title(&self, t: Localizer) -> String {
        t.label(&self.quantity.name).to_owned()
    }

    fn width(&self) -> f32 {
        560.0
    }

    fn body(&mut self, ws: &mut Workspace, ui: &mut Ui) {
        let t = ws.t;
        let terms = self.terms().count();
        let line = |ui: &mut Ui, key, typed: &mut String, hint: &str, width| {
            widgets::field_row(ui, &t.get(key), typed, hint, width);
        };
        let none = t.get("channel-none");
        let own_unit = self.quantity.unit.as_deref().map_or("", |unit| t.unit(unit));
        widgets::form(ui, "channel", |ui| {
            line(ui, "channel-name", &mut self.name, t.label(&self.quantity.name), TEXT_WIDTH);
            line(ui, "channel-unit", &mut self.unit, own_unit, NUMBER_WIDTH);
            line(ui, "channel-decimals", &mut self.decimals, &t.get("channel-automatic"), NUMBER_WIDTH);
            line(ui, "channel-window", &mut self.window, "", NUMBER_WIDTH);
            line(ui, "channel-lower", &mut self.lower, &none, NUMBER_WIDTH);
            line(ui, "channel-upper", &mut self.upper, &none, NUMBER_WIDTH);
            line(ui, "channel-coefficients", &mut self.coefficients, &t.get("channel-coefficients-hint"), TEXT_WIDTH);
            match terms {
                0 => {}
                1 => line(ui, "channel-tolerance", &mut self.tolerance, "0", NUMBER_WIDTH),
                _ => line(ui, "channel-x0", &mut self.x0, "0", NUMBER_WIDTH),
            }
        });
        widgets::muted(ui, if terms == 1 { t.get("channel-threshold-note") } else { t.get("channel-polynomial-note") });
        match self.parse() {
            Err(why) => _ = widgets::message(ui, Tone::Bad, why.tell(t)),
            Ok(Channel { unit: Some(_), correction: None, .. }) if !own_unit.is_empty() => {
                widgets::message(ui, Tone::Warning, tr!(t, "channel-unit-only", unit = own_unit));
            }
            Ok(channel) => {
                if let Some(text) = self.preview(ws, channel) {
                    widgets::message(ui, Tone::Plain, text);
                }
            }
        }
    }

    fn buttons(&mut self, ws: &mut Workspace, ui: &mut Ui) -> Flow {
        let t = ws.t;
        let channel = self.parse();
        let applied = widgets::primary(ui, channel.is_ok(), t.get("measure-apply")).clicked();
        if applied
            && let Ok(channel) = channel
            && let Some(view) = ws.device_mut(self.device)
        {
            view.measuring.set_channel(channel);
        }
        Flow::close_if(applied).close_button(ui, t.get("button-cancel"))
    }
}
