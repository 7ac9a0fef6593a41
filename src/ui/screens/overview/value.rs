//! Formats one live value for the overview. A dialog asks for a unit that the manual does not give.

use egui::{Color32, Ui};

use crate::profile::{Absence, Id, Label, Param, Reading};
use crate::text::Localizer;
use crate::ui::shell::{DeviceView, Dialog, Flow, Workspace};
use crate::ui::widgets::theme::palette;
use crate::ui::widgets::{self, icons};
use crate::worker::DeviceId;

/// Draws the values of one device, and notes the one whose unit the user wants to set.
pub struct LiveValues<'a> {
    pub t: Localizer,
    pub view: &'a DeviceView,
    pub unit_dialog: Option<UnitDialog>,
}

pub struct ShownValue {
    /// The text begins with the icon of the value's state, if there is one.
    pub text: String,
    pub unit: String,
    pub colour: Color32,
    pub is_number: bool,
    /// The hint gives all digits, or says why the value cannot be trusted.
    pub hint: String,
    /// The profile gives no unit, so the user may.
    pub takes_unit: bool,
}

impl LiveValues<'_> {
    pub fn format(&self, param: &Param, ui: &Ui) -> ShownValue {
        let Self { t, view, .. } = *self;
        let palette = palette(ui);
        let reading = view.readings.get(&param.id).unwrap_or(&Reading::Absent(Absence::NotRead));
        let is_faulty = view.faults.iter().any(|fault| fault.param == param.id);
        let (icon, colour) = match reading {
            Reading::Suspect(..) => (icons::WARNING, palette.warning),
            Reading::Absent(_) => ("", palette.muted),
            Reading::Good(_) if view.is_stale() => (icons::STALE, palette.muted),
            Reading::Good(_) if is_faulty => (icons::ERROR, palette.bad),
            Reading::Good(_) => ("", palette.text),
        };
        let is_number = reading.good().is_some() && param.is_quantity();
        // With a correction, the user's unit is that of the corrected value, which the overview does not show.
        let channel = view.measuring.channel(&param.id);
        let takes_unit = is_number && param.unit.is_none() && channel.correction.is_none();
        let unit = match channel.unit {
            Some(unit) if takes_unit => unit,
            _ => reading.good().map_or("", |_| t.unit_of(param)).to_owned(),
        };
        let state = if view.is_stale() { t.get("value-stale") } else { t.with_unit(param, reading) };
        ShownValue {
            text: widgets::with_icon(icon, t.brief_reading(param, reading)).trim_start().to_owned(),
            unit,
            colour,
            is_number,
            takes_unit,
            hint: format!("{}: {state}", t.label(&param.name)),
        }
    }

    pub fn unit_label(&mut self, shown: &ShownValue, param: &Param, ui: &mut Ui) {
        let t = self.t;
        if !shown.takes_unit {
            return drop(widgets::muted(ui, &shown.unit));
        }
        let text = if shown.unit.is_empty() { t.get("overview-no-unit") } else { shown.unit.clone() };
        let name = format!("{}: {}", t.get("overview-unit-title"), t.label(&param.name));
        if widgets::named(ui.link(text), &name).on_hover_text(t.get("overview-unit-text")).clicked() {
            let unit = self.view.measuring.channel(&param.id).unit.unwrap_or_default();
            self.unit_dialog =
                Some(UnitDialog { device: self.view.id, param: param.id.clone(), name: param.name.clone(), unit });
        }
    }
}

pub struct UnitDialog {
    device: DeviceId,
    param: Id,
    name: Label,
    unit: String,
}

impl Dialog for UnitDialog {
    fn title(&self, t: Localizer) -> String {
        t.label(&self.name).to_owned()
    }

    fn width(&self) -> f32 {
        420.0
    }

    fn body(&mut self, ws: &mut Workspace, ui: &mut Ui) {
        ui.label(ws.t.get("overview-unit-text"));
        let name = ws.t.get("overview-unit-title");
        widgets::field(ui, &name, &mut self.unit, &name, f32::INFINITY);
    }

    fn buttons(&mut self, ws: &mut Workspace, ui: &mut Ui) -> Flow {
        let agreed = widgets::primary(ui, true, ws.t.get("button-done")).clicked();
        if let Some(view) = ws.device_mut(self.device).filter(|_| agreed) {
            let mut channel = view.measuring.channel(&self.param);
            channel.unit = Some(self.unit.trim().to_owned()).filter(|unit| !unit.is_empty());
            view.measuring.set_channel(channel);
        }
        Flow::close_if(agreed).close_button(ui, ws.t.get("button-cancel"))
    }
}
