//! Incoming calls: the addresses that are listened on, and bringing each caller into the tree with its meters.

mod arrival;
mod task;

use std::net::SocketAddr;

use egui::{Align, Layout, Ui};

pub use task::{TaskTrail, overview};

use super::device_view::{DeviceView, LineId};
use super::widgets::{self, Tone};
use super::{Action, App, Menu, Screen, Workspace, icons};
use crate::device::{DeviceError, DeviceQuery, driver};
use crate::link::{LineSettings, Listener};
use crate::text::{Localize, tr};
use crate::worker::DeviceId;
use crate::worker::calls::{InboundEvent, InboundServer, MAX_CALLERS};

pub const ACTIONS: &[Action] = &[Action::new(Menu::Device, "action-find-meters", arrival::list_meters_anew)
    .when(|ws| ws.current().is_some_and(|view| terminal_on(ws, view.line) == Some(view.id)))
    .quick(icons::SEARCH)];

/// An address at which devices call us.
pub struct Listening {
    /// As the user typed it.
    pub address: String,
    pub settings: LineSettings,
    pub switchboard: InboundServer,
    turned_away: u64,
    dropped: u64,
    last_dropped: Option<(SocketAddr, DeviceError)>,
}

#[derive(Default)]
pub struct Calls {}

impl Screen for Calls {
    fn logic(&mut self, ws: &mut Workspace) {
        for index in 0..ws.listeners.len() {
            for news in ws.listeners[index].switchboard.news().collect::<Vec<_>>() {
                let listening = &mut ws.listeners[index];
                match news {
                    InboundEvent::Traffic(peer, entry) => {
                        ws.traffic.push(tr!(ws.t, "calls-line", peer = peer.to_string()), entry)
                    }
                    InboundEvent::TurnedAway => listening.turned_away += 1,
                    InboundEvent::Dropped(peer, error) => {
                        listening.dropped += 1;
                        listening.last_dropped = Some((peer, error));
                    }
                    InboundEvent::Call(call) => {
                        let address = listening.address.clone();
                        arrival::take(ws, address, *call);
                    }
                }
            }
        }
    }

    fn exit(&mut self, ws: &mut Workspace) {
        ws.listeners.clear();
    }
}

/// The port panel's Connect for incoming calls. At an address that is listened on already, it applies the new settings.
pub fn listen(App { ws, .. }: &mut App, address: String, settings: LineSettings, seek: DeviceQuery) {
    let earlier = ws.listeners.iter().position(|listening| listening.address == address);
    let (earlier, place) = (earlier.map(|index| ws.listeners.remove(index).switchboard), address.clone());
    let bind = move |_: &_| {
        earlier.into_iter().for_each(InboundServer::close);
        Listener::bind(&place)
    };
    ws.off_thread(bind, move |App { ws, .. }, bound| {
        let Some(listener) = ws.report_err(bound) else { return };
        let switchboard = InboundServer::start(listener, settings.clone(), ws.catalog.clone(), seek, ws.wake());
        ws.notices.retain(|notice| notice.tone != Tone::Bad);
        ws.listeners.push(Listening { address, settings, switchboard, turned_away: 0, dropped: 0, last_dropped: None });
    });
}

/// The listeners' rows in the device tree.
pub fn tree(ws: &mut Workspace, ui: &mut Ui) {
    let t = ws.t;
    ws.listeners.retain(|listening| {
        let address = listening.switchboard.address.to_string();
        let head = |ui: &mut Ui| {
            let stop = widgets::icon_button(ui, icons::CLOSE, &tr!(t, "calls-stop", address = address.as_str()));
            let name = widgets::strong(tr!(t, "calls-listening", address = address.as_str()));
            ui.with_layout(Layout::left_to_right(Align::Center), |ui| widgets::cut(ui, name));
            stop.clicked()
        };
        let stopped = ui.horizontal(|ui| ui.with_layout(Layout::right_to_left(Align::Center), head).inner).inner;
        widgets::muted(
            ui,
            match listening.switchboard.callers() {
                0 => tr!(t, "calls-none", most = MAX_CALLERS),
                count => tr!(t, "calls-count", count = count, most = MAX_CALLERS),
            },
        );
        if listening.turned_away > 0 {
            widgets::told(ui, Tone::Warning, tr!(t, "calls-turned-away", count = listening.turned_away));
        }
        if let Some((peer, error)) = &listening.last_dropped {
            widgets::told(ui, Tone::Warning, tr!(t, "calls-dropped", count = listening.dropped)).on_hover_text(tr!(
                t,
                "calls-dropped-why",
                peer = peer.to_string(),
                error = error.tell(t)
            ));
        }
        ui.add_space(4.0);
        !stopped
    });
}

/// The terminal whose call this line is.
pub fn terminal_on(ws: &Workspace, line: LineId) -> Option<DeviceId> {
    ws.line(line)?.peer?;
    let relays = |view: &&DeviceView| driver(&view.device.profile).relay().is_some();
    ws.devices.iter().filter(relays).find(|view| view.line == line).map(|view| view.id)
}

/// The device is about to leave the tree. A search for the meters behind it must not hold its call open.
pub fn parting(ws: &mut Workspace, id: DeviceId) {
    let Some(line) = ws.device(id).map(|view| view.line).filter(|line| terminal_on(ws, *line) == Some(id)) else {
        return;
    };
    ws.work.jobs.iter().filter(|job| job.line == line).for_each(|job| job.state().cancel());
}
