//! The start page lists the adapters that are plugged in, each with one button that finds its device.

mod search;

use egui::{Align, Layout, Ui};

use crate::device::DeviceQuery;
use crate::link::{Endpoint, LineSettings, PortInfo};
use crate::text::tr;
use crate::ui::shell::{Screen, Workspace};
use crate::ui::widgets::{self, Tone, icons, theme};

pub use self::search::{StartPage, connect};

impl Screen for StartPage {
    fn logic(&mut self, ws: &mut Workspace) {
        self.searches.retain(|search| ws.work.job(search.job).is_some());
    }

    fn banner(&mut self, ws: &mut Workspace, ui: &mut Ui) {
        let t = ws.t;
        self.searches.iter_mut().for_each(|search| search.banner(ws, ui));
        // With no device on the screen, the status bar alone is too easy to miss.
        let connecting = ws.work.jobs.iter().find(|job| job.device.is_none() && !job.warns_on_close);
        if let Some(job) = connecting.filter(|_| self.searches.is_empty() && ws.selected.is_none()) {
            widgets::banner(ui, Tone::Plain, &job.title, |ui| {
                if ui.button(t.get("button-stop")).clicked() {
                    job.state().cancel();
                }
            });
        }
    }

    fn start_page(&mut self, ws: &mut Workspace, ui: &mut Ui) {
        let t = ws.t;
        ui.add_space(theme::GAP);
        ui.heading(t.get("start-adapters"));
        widgets::muted(ui, t.get(if ws.ports.is_empty() { "start-no-adapters" } else { "start-adapters-next" }));
        for (index, port) in listed_ports(ws).iter().enumerate() {
            widgets::card(ui, |ui| ui.horizontal(|ui| adapter(ws, port, index == 0, ui)));
        }
        widgets::muted(ui, t.get("start-other-links"));
    }
}

/// A port that the user has typed is offered when the system lists none, as it does not list virtual ports.
fn listed_ports(ws: &Workspace) -> Vec<PortInfo> {
    let mut ports = ws.ports.clone();
    let typed = ws.preferences.port.port.trim();
    if ports.is_empty() && !typed.is_empty() {
        ports.push(PortInfo { name: typed.to_owned(), description: Some(ws.t.get("start-typed-port")), usb: None });
    }
    ports
}

fn adapter(ws: &mut Workspace, port: &PortInfo, is_first: bool, ui: &mut Ui) {
    let t = ws.t;
    let endpoint = Endpoint::Port(port.name.clone());
    let line = ws.lines.iter().find(|line| line.endpoint.as_ref() == Some(&endpoint));
    let is_free = line.is_none_or(|line| ws.work.jobs.iter().all(|job| job.line != line.id));
    ui.with_layout(Layout::right_to_left(Align::Center), |ui| {
        let text = widgets::with_icon(icons::PLUG, t.get("start-connect"));
        let button = if is_first { widgets::primary(ui, is_free, text) } else { widgets::button(ui, is_free, text) };
        if widgets::named(button, &tr!(t, "start-connect-at", port = port.name.as_str())).clicked() {
            ws.preferences.port.port.clone_from(&port.name);
            // The form may still hold another site's model and address, so only its electrical settings are used.
            let settings = LineSettings { framing: None, ..ws.preferences.port.line_settings().unwrap_or_default() };
            if let Some(line) = ws.open_line(&endpoint, settings) {
                connect(ws, line, DeviceQuery::default());
            }
        }
        ui.with_layout(Layout::left_to_right(Align::Center), |ui| {
            ui.label(widgets::strong(&port.name));
            widgets::truncated(ui, egui::RichText::new(port.description.as_deref().unwrap_or_default()).weak());
        });
    });
}
