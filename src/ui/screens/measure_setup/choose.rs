//! This dialog chooses what is measured and how often.

use std::time::Duration;

use egui::Ui;

use crate::job::measure::{MinValidPercent, chosen, measurable};
use crate::profile::{GroupKind, Id, Param, Profile};
use crate::store::measuring::Sound;
use crate::text::{Localizer, tr};
use crate::ui::shell::{Dialog, Flow, Workspace};
use crate::ui::widgets::{self, Tone, icons};
use crate::worker::DeviceId;

const PERIODS_MS: [u32; 10] = [50, 100, 200, 500, 1000, 2000, 5000, 10_000, 30_000, 60_000];
const REPEATS_S: [u32; 5] = [2, 5, 10, 60, 300];
const PICK_WIDTH: f32 = 230.0;

struct MeasureSetupDialog {
    device: DeviceId,
    chosen: Vec<Id>,
    every_ms: u32,
    min_valid: String,
    sound: Sound,
    search: String,
}

pub fn button(ws: &mut Workspace, device: DeviceId, ui: &mut Ui) {
    if ui.button(widgets::with_icon(icons::SETTINGS, ws.t.get("measure-choose"))).clicked()
        && let Some(view) = ws.device(device)
    {
        let config = &view.measuring;
        ws.open_dialog(MeasureSetupDialog {
            device,
            chosen: chosen(&view.device.profile, config).iter().map(|param| param.id.clone()).collect(),
            every_ms: config.every_ms,
            min_valid: config.least_share.percent().to_string(),
            sound: config.sound,
            search: String::new(),
        });
    }
}

pub fn nothing_chosen(ws: &mut Workspace, device: DeviceId, ui: &mut Ui) {
    let t = ws.t;
    widgets::placeholder(ui, &t.get("measure-nothing"), &t.get("measure-nothing-next"), |ui| button(ws, device, ui));
}

/// Returns the usual options together with the current value, since a project file may hold any value.
fn including(usual: &[u32], held: Option<u32>) -> impl Iterator<Item = u32> {
    usual.iter().copied().chain(held).collect::<std::collections::BTreeSet<_>>().into_iter()
}

impl MeasureSetupDialog {
    fn min_valid(&self) -> Option<MinValidPercent> {
        self.min_valid.trim().parse::<u8>().ok()?.try_into().ok()
    }

    fn options(&mut self, t: Localizer, recording: bool, ui: &mut Ui) {
        let seconds = |ms: u32| tr!(t, "measure-seconds", seconds = t.number(f64::from(ms) / 1000.0));
        let periods = including(&PERIODS_MS, Some(self.every_ms)).map(|ms| (ms, seconds(ms)));
        ui.label(t.get("measure-every"));
        ui.add_enabled_ui(!recording, |ui| {
            widgets::dropdown(ui, &t.get("measure-every"), PICK_WIDTH, &mut self.every_ms, periods)
                .on_disabled_hover_text(t.get("measure-every-fixed"));
        });
        ui.end_row();

        let held = if let Sound::Every(seconds) = self.sound { Some(seconds) } else { None };
        let repeat = |s: u32| tr!(t, "alarm-sound-every", time = t.duration(Duration::from_secs(s.into())));
        let repeats = including(&REPEATS_S, held).map(|seconds| (Sound::Every(seconds), repeat(seconds)));
        let plain = [(Sound::Off, t.get("alarm-sound-off")), (Sound::Once, t.get("alarm-sound-once"))];
        widgets::dropdown_row(ui, &t.get("alarm-sound"), PICK_WIDTH, &mut self.sound, plain.into_iter().chain(repeats));

        ui.label(t.get("measure-least-share"));
        ui.horizontal(|ui| {
            let field = widgets::field(ui, &t.get("measure-least-share"), &mut self.min_valid, "", 50.0);
            if self.min_valid().is_none() {
                widgets::mark_refused(ui, &field);
                widgets::message(ui, Tone::Bad, t.get("measure-bad-share"));
            }
        });
        ui.end_row();
    }

    fn list(&mut self, t: Localizer, profile: &Profile, ui: &mut Ui) {
        let sought = self.search.trim().to_lowercase();
        let wanted = |param: &&Param| {
            measurable(param) && (t.label(&param.name).to_lowercase().contains(&sought) || param.id.contains(&sought))
        };
        for group in &profile.groups {
            let params: Vec<&Param> = profile.members(group).filter(wanted).collect();
            if params.is_empty() {
                continue;
            }
            let any_chosen = params.iter().any(|param| self.chosen.contains(&param.id));
            let header = egui::CollapsingHeader::new(widgets::strong(t.label(&group.name)))
                .id_salt((&group.id, sought.is_empty()));
            let open = any_chosen || !sought.is_empty() || group.kind == GroupKind::Live && profile.groups.len() < 4;
            header.default_open(open).show(ui, |ui| {
                for param in params {
                    widgets::list_checkbox(ui, &mut self.chosen, &param.id, t.heading(param));
                }
            });
        }
    }
}

impl Dialog for MeasureSetupDialog {
    fn title(&self, t: Localizer) -> String {
        t.get("measure-choose-title")
    }

    fn body(&mut self, ws: &mut Workspace, ui: &mut Ui) {
        let t = ws.t;
        let Some(view) = ws.device(self.device) else { return };
        let recording = view.monitor.as_ref().is_some_and(|monitor| monitor.recording.is_some());
        widgets::form(ui, "measuring", |ui| self.options(t, recording, ui));
        ui.separator();
        ui.horizontal(|ui| {
            widgets::field(ui, &t.get("editor-search"), &mut self.search, &t.get("editor-search"), 200.0);
            if widgets::button(ui, !self.chosen.is_empty(), t.get("measure-choose-none")).clicked() {
                self.chosen.clear();
            }
            widgets::muted(ui, tr!(t, "measure-chosen", count = self.chosen.len()));
        });
        self.list(t, &view.device.profile, ui);
    }

    fn buttons(&mut self, ws: &mut Workspace, ui: &mut Ui) -> Flow {
        let t = ws.t;
        let min_valid = self.min_valid();
        let applied = widgets::primary(ui, min_valid.is_some(), t.get("measure-apply")).clicked();
        if applied
            && let Some(min_valid) = min_valid
            && let Some(view) = ws.device_mut(self.device)
        {
            let config = &mut view.measuring;
            config.chosen = Some(self.chosen.clone());
            config.every_ms = self.every_ms;
            config.least_share = min_valid;
            config.sound = self.sound;
        }
        Flow::close_if(applied).close_button(ui, t.get("button-cancel"))
    }
}
