//! Saves a device's settings to a file.

use egui::Ui;

use crate::job::settings::{ResolvedSettings, Secrets, saved_params};
use crate::text::{Localizer, tr};
use crate::ui::shell::{Dialog, Flow, Workspace};
use crate::ui::widgets::{self, Tone};
use crate::worker::DeviceId;

struct SaveSettingsDialog {
    device: DeviceId,
    note: String,
    passwords: bool,
}

pub fn ask(ws: &mut Workspace, device: DeviceId) {
    ws.open_dialog(SaveSettingsDialog { device, note: String::new(), passwords: false });
}

/// Asks where to save, and offers a name with the device and the date.
pub fn save_as(ws: &mut Workspace, resolved: ResolvedSettings) {
    let t = ws.t;
    ws.save_file(&file_name(t, &resolved), "ron", move |_, path| resolved.settings.save(path, &t.captions(&resolved)));
}

pub fn file_name(t: Localizer, ResolvedSettings { profile, settings }: &ResolvedSettings) -> String {
    format!("{} {}", t.device(profile, &settings.identity), settings.saved.date())
}

impl Dialog for SaveSettingsDialog {
    fn title(&self, t: Localizer) -> String {
        t.get("save-title")
    }

    fn body(&mut self, ws: &mut Workspace, ui: &mut Ui) {
        let t = ws.t;
        let Some(view) = ws.device(self.device) else { return };
        ui.label(view.title(t));
        widgets::field(ui, &t.get("settings-note"), &mut self.note, &t.get("settings-note"), f32::INFINITY);
        if saved_params(&view.device.profile).any(|place| place.param.secret) {
            ui.checkbox(&mut self.passwords, t.get("save-passwords"));
        }
        if self.passwords {
            widgets::message(ui, Tone::Warning, t.get("settings-has-passwords"));
        }
        if let count @ 1.. = view.edit_count() {
            widgets::message(ui, Tone::Warning, tr!(t, "save-without-edits", count = count));
        }
    }

    fn buttons(&mut self, ws: &mut Workspace, ui: &mut Ui) -> Flow {
        let t = ws.t;
        let agreed = widgets::primary(ui, true, ws.t.get("button-save-as")).clicked();
        if agreed {
            let note = self.note.clone();
            let secrets = if self.passwords { Secrets::Take } else { Secrets::Leave };
            let read = move |context: &mut crate::job::Context| ResolvedSettings::take(context, secrets);
            ws.read_device(self.device, read, move |ws, mut resolved| {
                if resolved.settings.values.is_empty() {
                    return ws.notify(Tone::Bad, t.get("settings-none"));
                }
                if let Some(warning) = t.unread_settings(&resolved) {
                    ws.notify(Tone::Warning, warning);
                }
                resolved.settings.note = note;
                save_as(ws, resolved);
            });
        }
        Flow::close_if(agreed).close_button(ui, t.get("button-cancel"))
    }
}
