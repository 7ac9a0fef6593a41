//! The demo runs simulated devices behind the real framing and worker, and is clearly marked as simulated.

use egui::Ui;

use super::workspace::Workspace;
use crate::device::DeviceQuery;
use crate::link::{LineSettings, TimeSource};
use crate::modbus::Framing;
use crate::sim::{Loopback, Pace, SimBus};
use crate::text::Localizer;
use crate::ui::widgets::{self, Tone, icons};

/// Connects to one device of each shipped model. The first is shown.
pub fn start(ws: &mut Workspace) {
    connect(ws, SimBus::demo(TimeSource::Real));
}

pub fn connect(ws: &mut Workspace, bus: SimBus) {
    let settings = LineSettings { framing: Some(Framing::Rtu), ..LineSettings::default() };
    let line = ws.add_line(None, Box::new(Loopback::new(bus.clone(), Pace::Instant)), settings);
    let placed: Vec<_> = bus
        .devices()
        .iter_mut()
        .map(|device| (device.memory().profile.id().clone(), device.memory().address()))
        .collect();
    for (model, unit) in placed {
        let query = DeviceQuery { model: ws.catalog.get(&model).cloned(), unit: Some(unit), ..DeviceQuery::default() };
        ws.identify(line, query, move |ws, found| {
            if let Some(device) = ws.report_unless_cancelled(found) {
                ws.adopt(line, device);
            }
        });
    }
    ws.demo = Some(bus);
}

/// Draws the demo's mark at the right of the menu bar.
pub fn mark(ws: &Workspace, ui: &mut Ui) {
    if let Some(bus) = &ws.demo {
        press_button(ws.t, bus, ui);
        ui.add_space(8.0);
        widgets::truncated(ui, Tone::Warning.text(ui, ws.t.get("demo-mark")));
    }
}

pub fn press_button(t: Localizer, bus: &SimBus, ui: &mut Ui) {
    if ui.button(widgets::with_icon(icons::PRESS, t.get("demo-press"))).clicked() {
        bus.press_buttons();
    }
}
