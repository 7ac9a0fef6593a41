//! A generic device's own register list. The device's profile is the list, so every other screen takes it as it is.

mod form;
mod import;
mod list;
mod save;

use std::sync::Arc;

use egui::Ui;

use super::device_view::LineId;
use super::introduce::NameDevice;
use super::widgets::{self, Tone};
use super::{Action, App, Menu, Screen, Workspace, icons};
use crate::device::{Device, DeviceError, DeviceQuery, Route};
use crate::job::raw::assume;
use crate::profile::RegisterList;
use crate::text::{Localize, tr};
use crate::worker::DeviceId;

pub const ACTIONS: &[Action] = &[
    Action::new(Menu::Device, "action-registers", |App { ws, .. }| {
        current(ws).into_iter().for_each(|id| list::open(ws, id))
    })
    .when(|ws| current(ws).is_some())
    .quick(icons::SETTINGS),
    Action::new(Menu::Device, "action-as-generic", open_as_generic).when(|ws| {
        ws.current().is_some_and(|view| !view.device.profile.is_generic() && view.device.route.serial.is_none())
    }),
];

#[derive(Default)]
pub struct Generic {}

impl Screen for Generic {
    fn banner(&mut self, ws: &mut Workspace, ui: &mut Ui) {
        let t = ws.t;
        let bare = |id: &DeviceId| ws.device(*id).is_some_and(|view| view.device.profile.params.is_empty());
        let Some(id) = current(ws).filter(bare) else { return };
        widgets::banner(ui, Tone::Plain, &t.get("generic-empty"), |ui| {
            if ui.button(t.get("generic-import")).clicked() {
                import::pick(ws, id);
            }
            if widgets::primary(ui, true, t.get("generic-add")).clicked() {
                list::open(ws, id);
                form::open(ws, id, None);
            }
        });
    }
}

/// Adds to the editor's toolbar.
pub fn toolbar(ws: &mut Workspace, ui: &mut Ui) {
    if let Some(id) = current(ws)
        && ui.button(widgets::with_icon(icons::SETTINGS, ws.t.get("action-registers"))).clicked()
    {
        list::open(ws, id);
    }
}

/// The selected device, if it is a generic one.
fn current(ws: &Workspace) -> Option<DeviceId> {
    ws.current().filter(|view| view.device.profile.is_generic()).map(|view| view.id)
}

fn list_of(ws: &Workspace, id: DeviceId) -> RegisterList {
    ws.device(id).map(|view| RegisterList::of(&view.device.profile)).unwrap_or_default()
}

/// What was read or typed for a register that has changed is dropped, since it now means something else.
pub fn set_list(ws: &mut Workspace, id: DeviceId, list: &RegisterList) {
    let Some(old) = ws.device(id).map(|view| view.device.profile.clone()) else { return };
    let (Some(profile), Some(view)) = (ws.report_err(list.profile(old.id(), &old.spec.name)), ws.device_mut(id)) else {
        return;
    };
    for param in old.params.iter().filter(|param| profile.param(&param.id) != Some(param)) {
        view.readings.remove(&param.id);
        view.edits.remove(&param.id);
    }
    view.group = None;
    let mut device = Device::new(Arc::new(profile), view.device.route);
    device.identity = view.device.identity.clone();
    let line = view.line;
    ws.adopt(line, device);
}

/// The same address once more, for registers that its profile does not have.
fn open_as_generic(App { ws, .. }: &mut App) {
    let (Some(view), Some(model)) = (ws.current(), ws.catalog.choices().find(|model| model.is_generic())) else {
        return;
    };
    let mut device = Device::new(model.clone(), Route { serial: None, ..view.device.route });
    device.identity.name = view.title(ws.t);
    let line = view.line;
    ws.open_dialog(NameDevice { line, device });
}

/// A generic device that has ignored our guess at a register may still answer its own.
pub fn offer_unchecked(ws: &mut Workspace, line: LineId, seek: DeviceQuery, error: &DeviceError) {
    let (t, Some(view), Some(model)) = (ws.t, ws.line(line), &seek.model) else { return };
    let (endpoint, settings) = (view.endpoint.clone(), view.settings.clone());
    let likely_framing = endpoint.as_ref().and_then(|endpoint| endpoint.likely_framing());
    let device = assume(model, &DeviceQuery { place: view.name(t), likely_framing, ..seek.clone() }, &settings);
    ws.close_if_unused(line);
    let text = tr!(t, "generic-silent-text", error = error.tell(t));
    ws.confirm(t.get("generic-silent-title"), text, t.get("generic-silent-go"), move |App { ws, .. }| {
        let line = endpoint.and_then(|endpoint| ws.open_line(&endpoint, settings)).unwrap_or(line);
        ws.open_dialog(NameDevice { line, device });
    });
}
