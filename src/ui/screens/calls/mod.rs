//! Incoming calls: the addresses that are listened on, and bringing each caller into the tree with its meters.

mod accept;

use egui::{Align, Layout, Ui};

use crate::device::DeviceQuery;
use crate::link::{LineSettings, Listener};
use crate::text::{Localize, tr};

use crate::ui::shell::{Action, Listening, Menu, Screen, SidePart, Workspace};
use crate::ui::widgets::{self, Tone, icons};
use crate::worker::calls::{InboundEvent, InboundServer, MAX_CALLERS};

const ACTIONS: &[Action] = &[Action::new(Menu::Device, "action-find-meters", accept::list_meters_anew)
    .when(|ws| ws.current().is_some_and(|view| ws.terminal_on(view.line) == Some(view.id)))
    .quick(icons::SEARCH)];

pub struct Calls;

impl Screen for Calls {
    fn actions(&self) -> &'static [Action] {
        ACTIONS
    }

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
                        accept::take(ws, address, *call);
                    }
                }
            }
        }
    }

    fn side(&mut self, ws: &mut Workspace, part: SidePart, ui: &mut Ui) {
        if part == SidePart::Connected {
            listener_rows(ws, ui);
        }
    }

    fn exit(&mut self, ws: &mut Workspace) {
        ws.listeners.clear();
    }
}

/// The port panel's Connect for incoming calls. At an address that is listened on already, it applies the new settings.
pub fn listen(ws: &mut Workspace, address: String, settings: LineSettings, seek: DeviceQuery) {
    let earlier = ws.listeners.iter().position(|listening| listening.address == address);
    let (earlier, place) = (earlier.map(|index| ws.listeners.remove(index).switchboard), address.clone());
    let bind = move |_: &_| {
        earlier.into_iter().for_each(InboundServer::close);
        Listener::bind(&place)
    };
    ws.off_thread(bind, move |ws, bound| {
        let Some(listener) = ws.report_err(bound) else { return };
        let switchboard = InboundServer::start(listener, settings.clone(), ws.catalog.clone(), seek, ws.wake());
        ws.notices.retain(|notice| notice.tone != Tone::Bad);
        ws.listeners.push(Listening { address, settings, switchboard, turned_away: 0, dropped: 0, last_dropped: None });
    });
}

/// The listeners' rows in the device tree.
fn listener_rows(ws: &mut Workspace, ui: &mut Ui) {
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
