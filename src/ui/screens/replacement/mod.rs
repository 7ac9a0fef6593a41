//! Shows the banner of a device that does not answer or has been replaced, and copies the settings to the new device.

use egui::Ui;

use crate::device::{DeviceError, DeviceKey, DeviceQuery};
use crate::job::history::last_known_settings;
use crate::job::settings::ResolvedSettings;
use crate::store::Store;
use crate::text::{Localize, tr};
use crate::ui::screens::{project, settings};
use crate::ui::shell::{Screen, Workspace};
use crate::ui::widgets::{self, Tone, icons};
use crate::worker::DeviceId;

pub struct Replacement;

impl Screen for Replacement {
    fn banner(&mut self, ws: &mut Workspace, ui: &mut Ui) {
        let t = ws.t;
        let Some(view) = ws.current() else { return };
        let id = view.id;
        match (view.poll_error.clone(), view.replaces.clone()) {
            (Some(error @ DeviceError::Replaced { .. }), _) => widgets::banner(ui, Tone::Bad, &error.tell(t), |ui| {
                if widgets::primary(ui, true, t.get("replace-copy")).clicked() {
                    connect_new(ws, id, copy_settings);
                }
                if ui.button(t.get("state-connect-anew")).clicked() {
                    connect_new(ws, id, |_, _| {});
                }
            }),
            (Some(error), _) => {
                widgets::banner(ui, Tone::Bad, &tr!(t, "state-retrying", error = error.tell(t)), |_| {})
            }
            (None, Some(old)) => widgets::banner(ui, Tone::Plain, &tr!(t, "replace-offer", serial = old.tag), |ui| {
                if widgets::icon_button(ui, icons::CLOSE, &t.get("button-dismiss")).clicked()
                    && let Some(view) = ws.device_mut(id)
                {
                    view.replaces = None;
                }
                if widgets::primary(ui, true, t.get("replace-copy")).clicked() {
                    copy_settings(ws, id);
                }
            }),
            (None, None) => {}
        }
    }
}

fn connect_new(ws: &mut Workspace, old: DeviceId, then: fn(&mut Workspace, DeviceId)) {
    let Some(view) = ws.device(old) else { return };
    let line = view.line;
    let route = view.device.route;
    // The new device has answered at the old one's speed, which need not be the line's.
    if let Some(view) = ws.line_mut(line) {
        view.settings.wire = route.wire;
        view.settings.framing = view.settings.framing.and(Some(route.framing));
    }
    let query = DeviceQuery { unit: Some(route.unit), likely_framing: Some(route.framing), ..DeviceQuery::default() };
    ws.identify(line, query.clone(), move |ws, found| match found {
        Ok(device) if device.identity.serial.is_some() => {
            ws.dismiss_errors();
            project::put_in_place(ws, old, device, then);
        }
        // The usual way of connecting asks for a model or a name, or reports the error.
        _ => ws.connect(line, query),
    });
}

/// Opens the usual review of loading settings. Nothing is written before the user agrees there.
fn copy_settings(ws: &mut Workspace, new: DeviceId) {
    let t = ws.t;
    let old: Option<DeviceKey> = ws.device(new).and_then(|view| view.replaces.clone());
    let Some(old) = old else { return ws.notify(Tone::Warning, t.get("replace-other-model")) };
    let load = move |store: &Store| last_known_settings(store, &old);
    ws.try_off_thread(load, move |ws, known| match known.zip(ws.device(new)) {
        Some((known, view)) => {
            let source = ResolvedSettings::new(&view.device.profile, known);
            settings::load(ws, new, source);
        }
        None => ws.notify(Tone::Warning, t.get("replace-nothing-known")),
    });
}
