//! The switches that make the demo's line bad.

use egui::Ui;

use crate::sim::SimBus;
use crate::sim::faults::{Fault, Faults};
use crate::text::{Localizer, tr};
use crate::ui::shell::{Action, Dialog, Flow, Menu, Screen, Workspace};
use crate::ui::widgets;

const ACTIONS: &[Action] = &[Action::new(Menu::Tools, "action-faults", |ws| {
    if let Some(bench) = ws.demo.clone() {
        let faults = bench.saboteur().faults().clone();
        ws.open_dialog(FaultsDialog { bench, faults });
    }
})
.when(|ws| ws.demo.is_some())];

pub struct DemoFaults;

impl Screen for DemoFaults {
    fn actions(&self) -> &'static [Action] {
        ACTIONS
    }
}

const RATES: [u8; 7] = [0, 1, 2, 5, 10, 30, 100];
/// An adapter either echoes or does not.
const ECHO_RATES: [u8; 2] = [0, 100];

const NAMES: [(Fault, &str); 14] = [
    (Fault::Echo, "fault-echo"),
    (Fault::Stray, "fault-stray"),
    (Fault::Pieces, "fault-pieces"),
    (Fault::Foreign, "fault-foreign"),
    (Fault::Late, "fault-late"),
    (Fault::Twice, "fault-twice"),
    (Fault::Flip, "fault-flip"),
    (Fault::Cut, "fault-cut"),
    (Fault::Noise, "fault-noise"),
    (Fault::Lost, "fault-lost"),
    (Fault::Drop, "fault-drop"),
    (Fault::Deaf, "fault-deaf"),
    (Fault::Busy, "fault-busy"),
    (Fault::Refusal, "fault-refusal"),
];

struct FaultsDialog {
    bench: SimBus,
    faults: Faults,
}

impl FaultsDialog {
    fn set(&mut self, faults: Faults) {
        self.bench.saboteur().set(faults.clone());
        self.faults = faults;
    }
}

impl Dialog for FaultsDialog {
    fn title(&self, t: Localizer) -> String {
        t.get("faults-title")
    }

    fn body(&mut self, ws: &mut Workspace, ui: &mut Ui) {
        let t = ws.t;
        widgets::muted(ui, t.get("faults-about"));
        widgets::form(ui, "faults", |ui| {
            for (fault, key) in NAMES {
                let name = t.get(key);
                let mut rate = self.faults.rates.get(&fault).copied().unwrap_or(0);
                let rates: &[u8] = if fault == Fault::Echo { &ECHO_RATES } else { &RATES };
                let options = rates.iter().map(|rate| (*rate, how_often(t, *rate)));
                ui.label(&name);
                if widgets::pick(ui, &name, 110.0, &mut rate, options).changed() {
                    let mut faults = self.faults.clone();
                    faults.rates.insert(fault, rate);
                    self.set(faults);
                }
                ui.end_row();
            }
        });
    }

    fn buttons(&mut self, ws: &mut Workspace, ui: &mut Ui) -> Flow {
        let flow = Flow::Stay.closing(ui, ws.t.get("button-close"));
        if ui.button(ws.t.get("faults-none")).clicked() {
            self.set(Faults::default());
        }
        if ui.button(ws.t.get("faults-mixed")).clicked() {
            self.set(Faults::mixed(0));
        }
        flow
    }
}

fn how_often(t: Localizer, rate: u8) -> String {
    match rate {
        0 => t.get("faults-never"),
        100 => t.get("faults-always"),
        _ => tr!(t, "faults-percent", percent = rate),
    }
}
