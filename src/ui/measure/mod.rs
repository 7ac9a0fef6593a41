//! The Measuring tab: the live table, averaging and alarms. The Plot tab draws the same samples.

mod alarms;
mod averages;
mod channel;
mod choose;
mod figures;
mod live;
mod record;
mod recordings;
mod sound;
mod table;

use egui::{Key, Modifiers, Ui};

use self::averages::Averages;
pub use self::choose::{button as choose_button, nothing_chosen};
pub use self::figures::Figures;
pub use self::live::{DeviceMonitor, unfinished};
pub use self::record::button as record_button;
pub use self::recordings::button as recordings_button;
use super::widgets::{self, Tone};
use super::{Action, App, Menu, Screen, Tab, Workspace, header, icons};
use crate::text::{Localize, tr};
use crate::worker::DeviceId;
use crate::worker::monitor::{MonitorCommand, Notice};

pub const ACTIONS: &[Action] = &[
    Action::new(Menu::Tools, "action-start-averaging", start_averaging)
        .on(Modifiers::NONE, Key::F8)
        .when(|ws| ws.current().is_some_and(|view| !view.monitor.as_ref().is_some_and(DeviceMonitor::is_averaging))),
    Action::new(Menu::Tools, "action-stop-averaging", stop_averaging)
        .on(Modifiers::NONE, Key::F9)
        .when(|ws| ws.current().is_some_and(|view| view.monitor.as_ref().is_some_and(DeviceMonitor::is_averaging))),
    Action::new(Menu::Tools, "action-recordings", |app| recordings::open(&mut app.ws)).when(|ws| ws.selected.is_some()),
];

#[derive(Clone, Copy, Default, PartialEq, Eq)]
enum Page {
    #[default]
    Table,
    Averages,
    Alarms,
}

#[derive(Default)]
pub struct Measure {
    page: Page,
    averages: Averages,
}

impl Workspace {
    /// The device's measuring, which begins when it is first asked for.
    pub fn live(&mut self, device: DeviceId) -> Option<&mut DeviceMonitor> {
        let view = self.devices.iter_mut().find(|view| view.id == device)?;
        let line = self.lines.iter().find(|line| line.id == view.line)?;
        let live = view.monitor.get_or_insert_with(|| DeviceMonitor::start(&self.store, &self.ctx));
        live.follow(&view.measuring, &view.device.profile, line, device);
        Some(live)
    }
}

fn start_averaging(App { ws, features, .. }: &mut App) {
    (ws.tab, features.measure.page) = (Tab::Measuring, Page::Table);
    if let Some(live) = ws.current_id().and_then(|device| ws.live(device)) {
        live.start_averaging();
    }
}

fn stop_averaging(App { ws, features, .. }: &mut App) {
    (ws.tab, features.measure.page) = (Tab::Measuring, Page::Table);
    if let Some(view) = ws.current_id().and_then(|device| ws.device_mut(device))
        && let Some(live) = &mut view.monitor
    {
        live.stop_averaging(&view.device);
    }
}

impl Screen for Measure {
    fn logic(&mut self, ws: &mut Workspace) {
        // Limits that came with a project are guarded from the start, whichever tab is open.
        let measured = ws.devices.iter().filter(|view| view.monitor.is_some() || view.measuring.has_limits());
        for device in measured.map(|view| view.id).collect::<Vec<_>>() {
            let ctx = ws.ctx.clone();
            for notice in ws.live(device).map(|live| live.take_news(&ctx)).unwrap_or_default() {
                self.take_notice(ws, notice);
            }
        }
    }

    fn show(&mut self, ws: &mut Workspace, ui: &mut Ui) {
        let (t, Some(subject)) = (ws.t, ws.selected_device()) else { return header::no_device(ws, ui) };
        let Some(device) = subject.connected else {
            ui.horizontal(|ui| recordings_button(ws, ui));
            return self.averages.show(ws, &subject, ui);
        };
        ui.horizontal_wrapped(|ui| toolbar(ws, device, ui));
        let alarms = ws.live(device).map_or(0, |live| live.readout.alarms.len());
        let pages = [
            (Page::Table, t.get("measure-table")),
            (Page::Averages, t.get("measure-averages")),
            (Page::Alarms, tr!(t, "measure-alarms-count", count = alarms)),
        ];
        ui.horizontal_wrapped(|ui| widgets::segments(ui, &mut self.page, pages));
        match self.page {
            Page::Table => table::show(ws, device, ui),
            Page::Averages => self.averages.show(ws, &subject, ui),
            Page::Alarms => alarms::list(ws, device, ui),
        }
    }

    fn banner(&mut self, ws: &mut Workspace, ui: &mut Ui) {
        for view in &mut ws.devices {
            alarms::banner(ws.t, view, ui);
            record::banner(ws.t, view, ui);
        }
    }

    fn unfinished(&self, ws: &Workspace) -> Option<String> {
        let told: Vec<String> = ws.devices.iter().filter_map(|view| unfinished(ws.t, view)).collect();
        (!told.is_empty()).then(|| told.join("\n"))
    }
}

impl Measure {
    fn take_notice(&mut self, ws: &mut Workspace, notice: Notice) {
        let t = ws.t;
        match notice {
            Notice::WatchEnded(_) => ws.notify(Tone::Warning, t.get("measure-ended")),
            Notice::RecordingStarted(Ok(())) => ws.refresh_stored(),
            Notice::AverageKept(Ok(())) => {
                self.averages.forget();
                ws.refresh_stored();
                ws.notify(Tone::Good, t.get("average-kept"));
            }
            Notice::RecordingStopped(Ok(())) => ws.notify(Tone::Good, t.get("record-stopped")),
            Notice::AverageKept(Err(error))
            | Notice::RecordingStarted(Err(error))
            | Notice::RecordingStopped(Err(error)) => {
                ws.notify(Tone::Bad, error.tell(t));
            }
        }
    }
}

fn toolbar(ws: &mut Workspace, device: DeviceId, ui: &mut Ui) {
    let (t, Some(live)) = (ws.t, ws.live(device)) else { return };
    let (averaging, any) = (live.is_averaging(), !live.quantities.is_empty());
    let (icon, key, then): (_, _, fn(&mut App)) = match averaging {
        false => (icons::PLAY, "average-start", start_averaging),
        true => (icons::STOP, "average-stop", stop_averaging),
    };
    if widgets::primary(ui, any || averaging, widgets::with_icon(icon, t.get(key))).clicked() {
        ws.later(then);
    }
    choose_button(ws, device, ui);
    record_button(ws, device, ui);
    recordings_button(ws, ui);
    let Some(live) = ws.live(device) else { return };
    if ui.button(t.get("measure-clear")).on_hover_text(t.get("measure-clear-hint")).clicked() {
        live.order(MonitorCommand::ClearStatistics);
    }
    let free = !averaging && live.recording.is_none();
    ui.add_enabled(free, egui::Checkbox::new(&mut live.running, t.get("measure-polling")))
        .on_hover_text(t.get("measure-polling-hint"));
}
