//! Connects a project's devices. It only reads, and listens only once the user has agreed.

use egui::Ui;

use super::site::{EntryState, SiteEntry, SiteKey, SiteLine, demo_endpoint};
use super::state::ProjectScreen;
use crate::device::{Device, DeviceError};
use crate::job::JobError;
use crate::job::calls::CallerFilter;
use crate::job::collect::DeviceConnector;
use crate::link::{Endpoint, LinkError, PortInfo, list_ports};
use crate::store::project::PortLocation;
use crate::text::{Localize, Localizer, tr};
use crate::ui::screens::calls;
use crate::ui::shell::{Dialog, Flow, LineId, ListenPlan, NameDeviceDialog, Selected, Workspace};
use crate::ui::widgets::{self, Tone, icons};

/// The reason for connecting decides what the user is asked.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum ConnectReason {
    /// The program has started, perhaps at another site.
    Restoring,
    Opening,
    /// The user has clicked this entry.
    Clicked(SiteKey),
}

impl ConnectReason {
    fn concerns(self, entry: SiteKey) -> bool {
        !matches!(self, Self::Clicked(clicked) if clicked != entry)
    }
}

pub fn connect(ws: &mut Workspace, reason: ConnectReason) {
    ws.later_for(move |project, ws| begin(project, ws, reason));
}

fn begin(project: &mut ProjectScreen, ws: &mut Workspace, reason: ConnectReason) {
    let site = &project.site;
    if site.lines.is_empty() {
        return;
    }
    let file = site.project();
    let keys: Vec<SiteKey> = site.lines.iter().map(|line| line.key).collect();
    let look = move |_: &_| {
        let ports = list_ports();
        (file.find_ports(&ports), ports)
    };
    ws.off_thread_for(look, move |project: &mut ProjectScreen, ws, (found, ports)| {
        for (key, found) in keys.into_iter().zip(found) {
            _ = locate_line(project, ws, key, found, &ports, reason);
        }
    });
}

fn locate_line(
    project: &mut ProjectScreen,
    ws: &mut Workspace,
    key: SiteKey,
    found: PortLocation,
    ports: &[PortInfo],
    reason: ConnectReason,
) -> Option<()> {
    let t = ws.t;
    let quiet = reason == ConnectReason::Restoring && project.is_temporary();
    let taken: Vec<Endpoint> =
        project.site.lines.iter().filter(|line| line.key != key).map(|line| line.line.endpoint.clone()).collect();
    let line = project.site.line_mut(key)?;
    let endpoint = line.line.endpoint.clone();
    let clicked = matches!(reason, ConnectReason::Clicked(_));
    let simulated = endpoint == demo_endpoint();
    // The demo never connects to a real endpoint unless the user clicks it.
    if !clicked && ws.demo.is_some() != simulated {
        return None;
    }
    if clicked && !line.entries.iter().any(|entry| reason.concerns(entry.key)) {
        return None;
    }
    match found {
        // A call costs money, so a number is dialled only on a click or by work on the whole site.
        _ if matches!(endpoint, Endpoint::Modem(_)) && !clicked => {}
        _ if line.takes_calls() => offer_listening(ws, line),
        PortLocation::Moved(port) if !simulated => {
            ws.notify(Tone::Plain, tr!(t, "project-port-moved", old = endpoint.resource(), new = port.as_str()));
            line.line.endpoint = endpoint.with_port(port);
            connect_line(project, ws, key, reason);
        }
        PortLocation::Missing if !simulated => {
            let disconnected = line.entries.iter_mut().filter(|entry| entry.connected().is_none());
            for entry in disconnected {
                entry.state = EntryState::Failed(LinkError::port_missing(&endpoint.resource()).into());
            }
            if !quiet {
                let ports = ports.to_vec();
                ws.open_dialog(MissingPortDialog { line: key, old: endpoint, typed: String::new(), ports, taken });
            }
        }
        _ => _ = connect_line(project, ws, key, reason),
    }
    Some(())
}

pub fn offer_listening(ws: &mut Workspace, line: &SiteLine) {
    let t = ws.t;
    let address = line.line.endpoint.to_string();
    if line.listening {
        return ws.notify(Tone::Plain, t.get("project-awaits-call"));
    }
    let question = tr!(t, "project-listen-text", address = address.as_str());
    let meter =
        |entry: &SiteEntry| Some((entry.device.caller.clone()?, entry.device.query(&line.line, &ws.catalog).ok()?));
    let meters: Vec<_> = line.entries.iter().filter_map(meter).collect();
    let names = meters.iter().map(|(caller, _)| caller.clone()).collect();
    let filter = CallerFilter { names, admits_others: true, queries: Vec::new() };
    let plan = ListenPlan { address, settings: line.line.settings.clone(), filter, meters };
    ws.confirm(t.get("project-listen-title"), question, t.get("project-listen-go"), |ws| calls::listen(ws, plan));
}

fn connect_line(project: &mut ProjectScreen, ws: &mut Workspace, key: SiteKey, reason: ConnectReason) -> Option<()> {
    let SiteLine { line, entries, .. } = project.site.line_mut(key)?;
    let simulated = ws.lines.iter().find(|view| view.endpoint.is_none() && line.endpoint == demo_endpoint());
    let simulated = simulated.map(|view| view.id);
    for entry in entries.iter_mut().filter(|entry| reason.concerns(entry.key)) {
        // The demo connects its own models.
        let connected_by_demo =
            simulated.is_some() && entry.device.registers.is_empty() && reason != ConnectReason::Clicked(entry.key);
        if connected_by_demo || matches!(entry.state, EntryState::Connected(..) | EntryState::Connecting) {
            continue;
        }
        let connector = match DeviceConnector::new(line, &entry.device, &ws.catalog) {
            Ok(connector) => connector,
            Err(fault) => {
                ws.notify(Tone::Warning, format!("{}: {}", line.endpoint, fault.tell(ws.t)));
                entry.state = EntryState::Unusable(fault);
                continue;
            }
        };
        let id = simulated.or_else(|| ws.open_line(&line.endpoint, connector.settings.clone()))?;
        let key = entry.key;
        entry.state = EntryState::Connecting;
        ws.find_device(id, connector.clone(), move |ws, found| {
            ws.later_for(move |project, ws| handle_found(project, ws, key, id, &connector, found, reason));
            // This is deferred, because another device of this line may have answered within the same frame.
            ws.later(move |ws| {
                if ws.dialog::<NameDeviceDialog>().is_none() {
                    ws.close_if_unused(id)
                }
            });
        });
    }
    Some(())
}

fn handle_found(
    project: &mut ProjectScreen,
    ws: &mut Workspace,
    key: SiteKey,
    line: LineId,
    connector: &DeviceConnector,
    found: Result<Device, JobError>,
    reason: ConnectReason,
) {
    let t = ws.t;
    let temporary = project.is_temporary();
    let site = &mut project.site;
    let Some(entry) = site.entry_mut(key).filter(|entry| entry.connected().is_none()) else { return };
    entry.state = EntryState::Disconnected;
    // An unsaved entry that holds no work is replaced by whichever device is there now.
    let must_be_same = !temporary || entry.has_user_data();
    let error = match found {
        Ok(device) if must_be_same && connector.check(&device).is_err() => {
            if reason == ConnectReason::Clicked(key) {
                offer_replacement(ws, key, t.device(&device.profile, &device.identity));
            }
            DeviceError::Replaced { serial: device.identity.serial }.into()
        }
        Ok(device) if reason == ConnectReason::Restoring && may_be_another(&device) => {
            return ws.open_dialog(NameDeviceDialog { line, device });
        }
        Ok(device) => {
            let Some(id) = ws.adopt(line, device) else { return };
            if reason == ConnectReason::Clicked(key) {
                ws.selected = Some(Selected::Connected(id));
            }
            return site.link(ws, key, id);
        }
        Err(error) if error.is_cancel() => return,
        Err(error) => error,
    };
    match reason {
        ConnectReason::Clicked(_) if matches!(error, JobError::Device(DeviceError::Replaced { .. })) => {}
        ConnectReason::Clicked(_) => ws.notify(Tone::Bad, error.tell(t)),
        ConnectReason::Restoring if temporary => {}
        _ => ws.notify(Tone::Warning, t.get("project-some-away")),
    }
    entry.state = EntryState::Failed(error);
}

/// Only the user can tell such a device from one of the same model at another site. A mistake would mix their archives.
fn may_be_another(device: &Device) -> bool {
    device.identity.serial.is_none() && !device.profile.archives.is_empty()
}

fn offer_replacement(ws: &mut Workspace, key: SiteKey, found: String) {
    let t = ws.t;
    let question = tr!(t, "project-replaced-text", device = found);
    ws.confirm(t.get("project-replaced-title"), question, t.get("project-replaced-go"), move |ws| {
        ws.later_for(move |project: &mut ProjectScreen, _| {
            if let Some(entry) = project.site.entry_mut(key) {
                entry.replaces = Some(entry.device_key());
                entry.device.serial = None;
            }
        });
        connect(ws, ConnectReason::Clicked(key));
    });
}

struct MissingPortDialog {
    line: SiteKey,
    old: Endpoint,
    typed: String,
    ports: Vec<PortInfo>,
    /// The project's other lines use these endpoints.
    taken: Vec<Endpoint>,
}

impl Dialog for MissingPortDialog {
    fn title(&self, t: Localizer) -> String {
        tr!(t, "project-port-title", port = self.old.resource())
    }

    fn body(&mut self, ws: &mut Workspace, ui: &mut Ui) {
        let t = ws.t;
        ui.label(t.get("project-port-text"));
        for port in &self.ports {
            let name = format!("{}  {}", port.name, port.description.as_deref().unwrap_or_default());
            ui.radio_value(&mut self.typed, port.name.clone(), name);
        }
        if self.ports.is_empty() {
            widgets::muted(ui, t.get("port-none"));
        }
        ui.horizontal(|ui| {
            widgets::field(ui, &t.get("project-port-field"), &mut self.typed, &t.get("port-name"), 240.0);
            if ui.button(widgets::with_icon(icons::REFRESH, t.get("project-port-refresh"))).clicked() {
                let list = |_: &_| list_ports();
                ws.off_thread(list, |ws, ports| {
                    if let Some(dialog) = ws.dialog::<Self>() {
                        dialog.ports = ports;
                    }
                });
            }
        });
        if self.taken.contains(&self.endpoint()) {
            widgets::message(ui, Tone::Warning, t.get("project-port-taken"));
        }
    }

    fn buttons(&mut self, ws: &mut Workspace, ui: &mut Ui) -> Flow {
        let key = self.line;
        let endpoint = self.endpoint();
        let chosen = widgets::primary(ui, !self.typed.trim().is_empty(), ws.t.get("button-connect")).clicked();
        if chosen {
            ws.later_for(move |project: &mut ProjectScreen, ws| {
                if let Some(line) = project.site.line_mut(key) {
                    line.line.endpoint = endpoint;
                    line.line.usb = None;
                    line.adapter_noted = false;
                }
                connect_line(project, ws, key, ConnectReason::Opening);
            });
        }
        Flow::close_if(chosen).close_button(ui, ws.t.get("project-port-skip"))
    }
}

impl MissingPortDialog {
    fn endpoint(&self) -> Endpoint {
        self.old.with_port(self.typed.trim().to_owned())
    }
}
