//! The overview shows what the device is, what it measures, and what is wrong with it.

mod facts;
mod pipes;
mod task;
mod tiles;
mod value;

use std::collections::HashMap;

use egui::Ui;

use self::task::TaskSteps;
use self::tiles::Trends;
use self::value::LiveValues;
use crate::device::Snapshot;
use crate::job::usually_watched;
use crate::text::{Localize, tr};
use crate::ui::screens::parameters;
use crate::ui::shell::{DeviceView, Screen, Tab, Workspace};
use crate::ui::widgets::{self, Mark, Tone, icons, theme};
use crate::worker::DeviceId;

pub const TAB: Tab = Tab { name: "tab-overview", help: "help-overview" };

const MAIN_ACTION: &str = "action-checklist";
/// A longer list would push the values off the screen.
const MAX_LISTED_FAULTS: usize = 4;
/// In a narrower pane the lower part has two columns, and not three.
const WIDE_PANE: f32 = 860.0;

#[derive(Default)]
pub struct Overview {
    tasks: HashMap<DeviceId, TaskSteps>,
    trends: HashMap<DeviceId, Trends>,
}

impl Screen for Overview {
    fn tab(&self) -> Option<Tab> {
        Some(TAB)
    }

    fn tab_mark(&self, ws: &Workspace) -> Option<Mark> {
        ws.current()?.fault_mark(ws.t)
    }

    fn logic(&mut self, ws: &mut Workspace) {
        if self.tasks.len() > ws.devices.len() {
            self.tasks.retain(|id, _| ws.device(*id).is_some());
            self.trends.retain(|id, _| ws.device(*id).is_some());
        }
    }

    fn device_read(&mut self, view: &DeviceView, snapshot: &Snapshot) {
        self.tasks.entry(view.id).or_default().follow(&view.device.profile, snapshot);
        self.trends.entry(view.id).or_default().follow(&view.device.profile, snapshot);
    }

    fn show(&mut self, ws: &mut Workspace, ui: &mut Ui) {
        if ws.current().is_none() {
            return ws.show_no_device(ui);
        }
        egui::ScrollArea::vertical().auto_shrink(false).show(ui, |ui| {
            status(ws, ui);
            self.values(ws, ui);
            let wide = ui.available_width() > WIDE_PANE;
            ui.columns(if wide { 3 } else { 2 }, |columns| {
                columns[0].vertical(|ui| actions(ws, ui));
                columns[1].vertical(|ui| facts::identity(ws, ui));
                columns[columns.len() - 1].vertical(|ui| facts::key_settings(ws, ui));
            });
        });
    }
}

impl Overview {
    fn values(&mut self, ws: &mut Workspace, ui: &mut Ui) {
        let t = ws.t;
        let Some(view) = ws.current() else { return };
        let profile = &view.device.profile;
        let circuits = profile.circuits(&view.readings);
        let mut values = LiveValues { t, view, unit_dialog: None };
        for circuit in &circuits {
            pipes::show(&mut values, circuit, ui);
        }
        let mut params = usually_watched(profile);
        params.retain(|param| !circuits.iter().any(|circuit| pipes::shows(circuit, param)));
        tiles::show(&mut values, &params, self.trends.entry(view.id).or_default(), ui);
        self.tasks.entry(view.id).or_default().show(t, view, ui);
        if let Some(dialog) = values.unit_dialog {
            ws.open_dialog(dialog);
        }
    }
}

fn status(ws: &mut Workspace, ui: &mut Ui) {
    let t = ws.t;
    let Some(view) = ws.current() else { return };
    if !view.faults.is_empty() {
        let mut lines: Vec<String> = view.faults.iter().take(MAX_LISTED_FAULTS).map(|fault| fault.tell(t)).collect();
        let more = view.faults.len() - lines.len();
        if more > 0 {
            lines.push(tr!(t, "overview-more-faults", count = more));
        }
        widgets::banner(ui, Tone::Bad, &lines.join("\n"), |_| {});
    } else if !view.is_stale() && view.device.profile.faults_are_known(&view.readings) {
        widgets::message(ui, Tone::Good, t.get("overview-no-faults"));
    }
    let Some(first) = view.failed_checks.first() else { return };
    let param = first.subject.param.id.clone();
    let lines: Vec<String> = view.failed_checks.iter().take(MAX_LISTED_FAULTS).map(|failed| failed.tell(t)).collect();
    widgets::banner(ui, Tone::Warning, &lines.join("\n"), |ui| {
        if ui.button(t.get("checklist-go-to-setting")).clicked() {
            parameters::go_to(ws, &param);
        }
    });
}

fn actions(ws: &mut Workspace, ui: &mut Ui) {
    let t = ws.t;
    ui.add_space(theme::GAP);
    if widgets::primary(ui, true, widgets::with_icon(icons::CHECK, t.get(MAIN_ACTION))).clicked() {
        ws.run_action(MAIN_ACTION);
    }
    ui.spacing_mut().item_spacing.y = 0.0;
    for action in ws.actions() {
        if let Some(icon) = action.quick.filter(|_| (action.enabled)(ws))
            && widgets::quiet_button(ui, icon, t.get(action.key)).clicked()
        {
            ws.later(action.run);
        }
    }
}
