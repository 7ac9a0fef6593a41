//! The Measuring tab shows the live table, the averages and the alarms. The Plot tab draws the same samples.

mod alarms;
mod averages;
mod channel;
mod stored;
mod table;

use egui::{Key, Modifiers, Ui};

use self::stored::StoredList;
use crate::job::measure::Alarm;
use crate::store::Store;
use crate::store::measuring::{Average, AverageId};
use crate::text::{Localize, tr};
use crate::ui::screens::{measure_setup, plot, verify};
use crate::ui::shell::{Action, DeviceMonitor, Menu, Screen, SelectedDevice, Tab, Workspace};
use crate::ui::widgets::{self, Tone, icons};
use crate::worker::DeviceId;
use crate::worker::monitor::{MonitorCommand, MonitorNotice};

pub const TAB: Tab = Tab { name: "tab-measuring", help: "help-measuring" };

// These actions open the Measuring tab, which must not happen in the middle of a verification step.
const ACTIONS: &[Action] = &[
    Action::new(Menu::Tools, "action-start-averaging", start_averaging)
        .on(Modifiers::NONE, Key::F8)
        .when(|ws| ws.tab != verify::TAB && is_averaging(ws) == Some(false)),
    Action::new(Menu::Tools, "action-stop-averaging", stop_averaging)
        .on(Modifiers::NONE, Key::F9)
        .when(|ws| ws.tab != verify::TAB && is_averaging(ws) == Some(true)),
    Action::new(Menu::Tools, "action-recordings", plot::open_recordings).when(|ws| ws.selected.is_some()),
];

#[derive(Clone, Copy, Default, PartialEq, Eq)]
enum MeasurePage {
    #[default]
    Table,
    Averages,
    Alarms,
}

#[derive(Default)]
pub struct Measure {
    page: MeasurePage,
    averages: StoredList<(AverageId, Average)>,
    /// These are the alarms of a device that is not connected.
    stored_alarms: StoredList<Alarm>,
}

/// Returns `None` if the selected device is not connected.
fn is_averaging(ws: &Workspace) -> Option<bool> {
    ws.current().map(|view| view.monitor.as_ref().is_some_and(DeviceMonitor::is_averaging))
}

fn show_table(ws: &mut Workspace) {
    ws.tab = TAB;
    ws.later_for(|measure: &mut Measure, _| measure.page = MeasurePage::Table);
}

fn start_averaging(ws: &mut Workspace) {
    show_table(ws);
    if let Some(monitor) = ws.current_id().and_then(|device| ws.monitor(device)) {
        monitor.start_averaging();
    }
}

fn stop_averaging(ws: &mut Workspace) {
    show_table(ws);
    if let Some(view) = ws.current_id().and_then(|device| ws.device_mut(device))
        && let Some(monitor) = &mut view.monitor
    {
        monitor.stop_averaging(&view.device);
    }
}

impl Screen for Measure {
    fn tab(&self) -> Option<Tab> {
        Some(TAB)
    }

    fn actions(&self) -> &'static [Action] {
        ACTIONS
    }

    fn logic(&mut self, ws: &mut Workspace) {
        // Limits that came with a project are checked from the start, whichever tab is open.
        for device in ws.device_ids(|view| view.monitor.is_some() || view.measuring.has_limits()) {
            let ctx = ws.ctx.clone();
            for notice in ws.monitor(device).map(|monitor| monitor.take_updates(&ctx)).unwrap_or_default() {
                self.take_notice(ws, notice);
            }
        }
    }

    fn show(&mut self, ws: &mut Workspace, ui: &mut Ui) {
        let t = ws.t;
        let Some(selected) = ws.selected_device() else { return ws.show_no_device(ui) };
        let Some(device) = selected.connected else {
            ui.horizontal(|ui| plot::recordings_button(ws, ui));
            return self.show_stored(ws, &selected, ui);
        };
        ui.horizontal_wrapped(|ui| toolbar(ws, device, ui));
        let alarms = ws.monitor(device).map_or(0, |monitor| monitor.readout.alarms.len());
        let pages = [
            (MeasurePage::Table, t.get("measure-table")),
            (MeasurePage::Averages, t.get("measure-averages")),
            (MeasurePage::Alarms, tr!(t, "measure-alarms-count", count = alarms)),
        ];
        ui.horizontal_wrapped(|ui| widgets::segments(ui, &mut self.page, pages));
        match self.page {
            MeasurePage::Table => table::show(ws, device, ui),
            MeasurePage::Averages => averages::show(&mut self.averages, ws, &selected, ui),
            MeasurePage::Alarms => alarms::list(ws, device, ui),
        }
    }

    fn banner(&mut self, ws: &mut Workspace, ui: &mut Ui) {
        for view in &mut ws.devices {
            alarms::banner(ws.t, view, ui);
            measure_setup::record_banner(ws.t, view, ui);
        }
    }

    fn exit(&mut self, ws: &mut Workspace) {
        for view in &mut ws.devices {
            if let Some(monitor) = view.monitor.take() {
                monitor.finish(&view.device);
            }
        }
    }

    fn unfinished(&self, ws: &Workspace) -> Option<String> {
        let lines: Vec<String> = ws.devices.iter().filter_map(|view| view.unfinished_measuring(ws.t)).collect();
        (!lines.is_empty()).then(|| lines.join("\n"))
    }
}

impl Measure {
    /// Shows what the database holds for a device that is not connected.
    fn show_stored(&mut self, ws: &mut Workspace, selected: &SelectedDevice, ui: &mut Ui) {
        let t = ws.t;
        let key = selected.key();
        self.stored_alarms.refresh(ws, &key, Store::alarms);
        let stored = self.stored_alarms.get(&key).filter(|_| !self.stored_alarms.is_loading()).unwrap_or_default();
        let mut page = if self.page == MeasurePage::Alarms { MeasurePage::Alarms } else { MeasurePage::Averages };
        let shown = page;
        let pages = [
            (MeasurePage::Averages, t.get("measure-averages")),
            (MeasurePage::Alarms, tr!(t, "measure-alarms-count", count = stored.len())),
        ];
        ui.horizontal_wrapped(|ui| widgets::segments(ui, &mut page, pages));
        if page != shown {
            self.page = page;
        }
        if page == MeasurePage::Alarms {
            alarms::table(ws, &selected.title(t), stored, ui);
        } else {
            averages::show(&mut self.averages, ws, selected, ui);
        }
    }

    fn take_notice(&mut self, ws: &mut Workspace, notice: MonitorNotice) {
        let t = ws.t;
        match notice {
            MonitorNotice::WatchEnded(_) => ws.notify(Tone::Warning, t.get("measure-ended")),
            MonitorNotice::RecordingStarted(Ok(())) => ws.refresh_stored(),
            MonitorNotice::AverageKept(Ok(())) => {
                ws.refresh_stored();
                ws.notify(Tone::Good, t.get("average-kept"));
            }
            MonitorNotice::RecordingStopped(Ok(())) => ws.notify(Tone::Good, t.get("record-stopped")),
            MonitorNotice::AlarmsNotKept(error)
            | MonitorNotice::AverageKept(Err(error))
            | MonitorNotice::RecordingStarted(Err(error))
            | MonitorNotice::RecordingStopped(Err(error)) => {
                ws.notify(Tone::Bad, error.tell(t));
            }
        }
    }
}

fn toolbar(ws: &mut Workspace, device: DeviceId, ui: &mut Ui) {
    let t = ws.t;
    let Some(monitor) = ws.monitor(device) else { return };
    let averaging = monitor.is_averaging();
    let any = !monitor.quantities.is_empty();
    let (icon, key, then): (_, _, fn(&mut Workspace)) = match averaging {
        false => (icons::PLAY, "average-start", start_averaging),
        true => (icons::STOP, "average-stop", stop_averaging),
    };
    if widgets::primary(ui, any || averaging, widgets::with_icon(icon, t.get(key))).clicked() {
        ws.later(then);
    }
    measure_setup::choose_button(ws, device, ui);
    measure_setup::record_button(ws, device, ui);
    plot::recordings_button(ws, ui);
    let Some(monitor) = ws.monitor(device) else { return };
    if ui.button(t.get("measure-clear")).on_hover_text(t.get("measure-clear-hint")).clicked() {
        monitor.command(MonitorCommand::ClearStatistics);
    }
    let free = !averaging && monitor.recording.is_none();
    ui.add_enabled(free, egui::Checkbox::new(&mut monitor.running, t.get("measure-polling")))
        .on_hover_text(t.get("measure-polling-hint"));
}
