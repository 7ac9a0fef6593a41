//! Listens for incoming calls, and adds each caller to the tree with its meters.

mod accept;

use egui::Ui;

use crate::job::calls::{InboundEvent, InboundOptions, InboundServer, MAX_CALLERS};
use crate::link::Listener;
use crate::text::tr;
use crate::ui::shell::{Action, CallListener, ListenPlan, Menu, Screen, SidePart, Workspace};
use crate::ui::widgets::{self, Tone, icons};

const ACTIONS: &[Action] = &[Action::new(Menu::Device, "action-find-meters", accept::find_meters_again)
    .when(|ws| ws.current().is_some_and(|view| ws.terminal_on(view.line) == Some(view.id)))
    .quick(icons::SEARCH)];

pub struct Calls;

impl Screen for Calls {
    fn actions(&self) -> &'static [Action] {
        ACTIONS
    }

    fn logic(&mut self, ws: &mut Workspace) {
        for index in 0..ws.listeners.len() {
            for event in ws.listeners[index].server.events().collect::<Vec<_>>() {
                let listening = &mut ws.listeners[index];
                match event {
                    InboundEvent::Traffic(peer, entry) => {
                        ws.traffic.push(tr!(ws.t, "calls-line", peer = peer.to_string()), entry)
                    }
                    InboundEvent::Dropped(peer, refusal) => {
                        listening.dropped += 1;
                        listening.last_dropped = Some((peer, refusal));
                    }
                    InboundEvent::Call(call) => accept::handle_call(ws, index, *call),
                }
            }
        }
    }

    fn side(&mut self, ws: &mut Workspace, part: SidePart, ui: &mut Ui) {
        if part == SidePart::Connected {
            listener_rows(ws, ui);
        }
    }

    fn banner(&mut self, ws: &mut Workspace, ui: &mut Ui) {
        let t = ws.t;
        let call = ws.current().and_then(|view| ws.line(view.line)?.call.clone());
        let Some(call) = call.filter(|call| !call.acceptance.is_accepted()) else { return };
        let text = tr!(t, "calls-not-accepted", caller = call.acceptance.caller.as_str());
        widgets::banner(ui, Tone::Warning, &text, |ui| {
            if ui.button(t.get("calls-accept")).clicked() {
                call.acceptance.accept();
                ws.listeners.iter_mut().for_each(|listening| listening.accepted.extend(call.id.clone()));
            }
        });
    }

    fn exit(&mut self, ws: &mut Workspace) {
        ws.listeners.clear();
    }
}

/// Starts listening. If the address already has a listener, that is restarted with the new settings.
pub fn listen(ws: &mut Workspace, plan: ListenPlan) {
    let earlier: Vec<_> = ws.listeners.extract_if(.., |listening| listening.plan.address == plan.address).collect();
    let address = plan.address.clone();
    let bind = move |_: &_| {
        earlier.into_iter().for_each(|listening| listening.server.close());
        Listener::bind(&address)
    };
    ws.try_off_thread(bind, move |ws, listener| {
        let options = InboundOptions {
            settings: plan.settings.clone(),
            catalog: ws.catalog.clone(),
            filter: plan.filter.clone(),
            recorder: ws.recorder.clone(),
            wake: ws.wake(),
        };
        let server = InboundServer::start(listener, options);
        ws.dismiss_errors();
        ws.listeners.push(CallListener { plan, server, accepted: Vec::new(), dropped: 0, last_dropped: None });
    });
}

fn listener_rows(ws: &mut Workspace, ui: &mut Ui) {
    let t = ws.t;
    ws.listeners.retain(|listening| {
        let address = listening.server.address.to_string();
        let stopped = widgets::row_from_right(ui, |ui| {
            let stop = widgets::icon_button(ui, icons::CLOSE, &tr!(t, "calls-stop", address = address.as_str()));
            let name = widgets::strong(tr!(t, "calls-listening", address = address.as_str()));
            widgets::left_aligned(ui, name);
            stop.clicked()
        });
        let callers = match listening.server.callers() {
            0 => tr!(t, "calls-none", most = MAX_CALLERS),
            count => tr!(t, "calls-count", count = count, most = MAX_CALLERS),
        };
        widgets::muted(ui, callers);
        if let Some((peer, refusal)) = &listening.last_dropped {
            widgets::message(ui, Tone::Warning, tr!(t, "calls-dropped", count = listening.dropped))
                .on_hover_text(t.dropped_caller(*peer, refusal));
        }
        ui.add_space(4.0);
        !stopped
    });
}
