//! Records the exchanges to a capture file, and replays a capture without a device.

mod diagnostics;
mod record;
mod replay;

use std::sync::mpsc::Receiver;

use egui::Ui;

use crate::link::MissingRequest;
use crate::text::{Localize, tr};
use crate::ui::shell::{Action, Menu, Options, Screen, SidePart, Workspace};
use crate::ui::widgets::{self, Tone};

const ACTIONS: &[Action] = &[
    Action::new(Menu::Tools, "action-capture-start", record::start).when(|ws| !ws.is_capturing()),
    Action::new(Menu::Tools, "action-capture-stop", record::stop).when(Workspace::is_capturing),
    Action::new(Menu::Tools, "action-replay", replay::pick_and_open_window),
    Action::new(Menu::Help, "action-diagnostics", diagnostics::start),
];

#[derive(Default)]
pub struct Captures {
    /// This is set only in a window that replays a capture.
    missing: Option<Receiver<MissingRequest>>,
}

impl Screen for Captures {
    fn actions(&self) -> &'static [Action] {
        ACTIONS
    }

    fn start(&mut self, ws: &mut Workspace, options: &Options) {
        self.missing = options.replay.clone().map(|path| replay::open(ws, path));
    }

    fn logic(&mut self, ws: &mut Workspace) {
        if let Some(request) = self.missing.as_ref().and_then(|missing| missing.try_iter().last()) {
            ws.notify(Tone::Plain, request.tell(ws.t));
        }
    }

    fn side(&mut self, ws: &mut Workspace, part: SidePart, ui: &mut Ui) {
        if part != SidePart::Connection {
            return;
        }
        let mut on = ws.is_capturing();
        if ui.checkbox(&mut on, ws.t.get("capture-switch")).on_hover_text(ws.t.get("capture-switch-hint")).changed() {
            ws.later(if on { record::start } else { record::stop });
        }
    }

    fn banner(&mut self, ws: &mut Workspace, ui: &mut Ui) {
        let t = ws.t;
        if self.missing.is_some() {
            widgets::banner(ui, Tone::Warning, &t.get("replay-banner"), |_| {});
        }
        if let Some(path) = ws.capture_path.clone().filter(|_| ws.is_capturing()) {
            widgets::banner(ui, Tone::Plain, &tr!(t, "capture-running", path = path.display().to_string()), |ui| {
                if ui.button(t.get("capture-stop")).clicked() {
                    ws.later(record::stop);
                }
            });
        }
    }
}
