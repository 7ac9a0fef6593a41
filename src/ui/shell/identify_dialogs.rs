//! These dialogs ask for the model or the name of a device that has just answered.

use egui::Ui;

use super::device_view::{DeviceView, LineId};
use super::workspace::{Dialog, Flow, Workspace};
use crate::device::{Device, DeviceError, DeviceQuery};
use crate::job::raw::assume;
use crate::modbus::UnitId;
use crate::profile::Id;
use crate::text::{Localize, Localizer, tr};
use crate::ui::widgets::{self, Tone};

/// Asks for the model of a device that was not recognised.
pub struct ChooseModelDialog {
    pub line: LineId,
    pub query: DeviceQuery,
    pub candidates: Vec<Id>,
    pub chosen: Option<Id>,
}

impl Dialog for ChooseModelDialog {
    fn title(&self, t: Localizer) -> String {
        t.get("choose-title")
    }

    fn body(&mut self, ws: &mut Workspace, ui: &mut Ui) {
        let t = ws.t;
        ui.label(tr!(t, "choose-text", unit = self.query.unit.unwrap_or(UnitId(0))));
        let (likely, others): (Vec<_>, Vec<_>) =
            ws.catalog.choices().partition(|model| self.candidates.contains(model.id()));
        for (key, models) in
            [("choose-likely", likely), ("choose-others", others)].into_iter().filter(|(_, models)| !models.is_empty())
        {
            widgets::section(ui, t.get(key));
            for model in models {
                ui.radio_value(&mut self.chosen, Some(model.id().clone()), t.label(&model.spec.name));
            }
        }
    }

    fn buttons(&mut self, ws: &mut Workspace, ui: &mut Ui) -> Flow {
        let model = self.chosen.as_ref().and_then(|id| ws.catalog.get(id)).cloned();
        let chosen = widgets::primary(ui, model.is_some(), ws.t.get("button-connect")).clicked();
        if chosen {
            ws.connect(self.line, DeviceQuery { model, ..self.query.clone() });
        }
        Flow::close_if(chosen).close_button(ui, ws.t.get("button-cancel"))
    }

    fn closed(&mut self, ws: &mut Workspace) {
        ws.close_if_unused(self.line);
    }
}

/// Asks for the name under which the data of a device with no serial number is stored.
pub struct NameDeviceDialog {
    pub line: LineId,
    pub device: Device,
}

impl Dialog for NameDeviceDialog {
    fn title(&self, t: Localizer) -> String {
        tr!(t, "name-title", model = t.label(&self.device.profile.spec.name))
    }

    fn body(&mut self, ws: &mut Workspace, ui: &mut Ui) {
        let t = ws.t;
        let name = &mut self.device.identity.name;
        ui.label(t.get("name-text"));
        widgets::field(ui, &t.get("name-field"), name, "", f32::INFINITY);
        let earlier: Vec<_> = ws
            .stored
            .iter()
            .filter(|stored| stored.profile.id() == self.device.profile.id() && stored.identity.serial.is_none())
            .collect();
        if !earlier.is_empty() {
            widgets::section(ui, t.get("name-earlier"));
        }
        for stored in earlier {
            ui.radio_value(name, stored.identity.name.clone(), &stored.identity.name);
        }
    }

    fn buttons(&mut self, ws: &mut Workspace, ui: &mut Ui) -> Flow {
        let mut device = self.device.clone();
        device.identity.name = device.identity.name.trim().to_owned();
        let elsewhere = |view: &DeviceView| {
            view.device.key() == device.key() && (view.line, view.device.route.unit) != (self.line, device.route.unit)
        };
        let taken = ws.devices.iter().any(elsewhere);
        let named =
            widgets::primary(ui, !taken && !device.identity.name.is_empty(), ws.t.get("button-connect")).clicked();
        if named {
            ws.adopt_and_show(self.line, device);
        }
        let flow = Flow::close_if(named).close_button(ui, ws.t.get("button-cancel"));
        if taken {
            widgets::message(ui, Tone::Bad, ws.t.get("name-taken"));
        }
        flow
    }

    fn closed(&mut self, ws: &mut Workspace) {
        ws.close_if_unused(self.line);
    }
}

/// A generic device that ignored our probe may still answer reads of its own registers.
pub fn offer_unchecked(ws: &mut Workspace, line: LineId, query: DeviceQuery, error: &DeviceError) {
    let t = ws.t;
    let Some(view) = ws.line(line) else { return };
    let Some(model) = &query.model else { return };
    let endpoint = view.endpoint.clone();
    let settings = view.settings.clone();
    let likely_framing = endpoint.as_ref().and_then(|endpoint| endpoint.likely_framing());
    let device = assume(model, &DeviceQuery { place: view.name(t), likely_framing, ..query.clone() }, &settings);
    ws.close_if_unused(line);
    let text = tr!(t, "generic-silent-text", error = error.tell(t));
    ws.confirm(t.get("generic-silent-title"), text, t.get("generic-silent-go"), move |ws| {
        let line = endpoint.and_then(|endpoint| ws.open_line(&endpoint, settings)).unwrap_or(line);
        ws.open_dialog(NameDeviceDialog { line, device });
    });
}
