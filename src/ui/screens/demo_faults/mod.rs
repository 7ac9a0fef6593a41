//! Opens the demo from the start page, and injects faults into the demo's line.

use egui::Ui;

use crate::sim::SimBus;
use crate::sim::faults::{Fault, Faults};
use crate::store::Store;
use crate::text::{Localizer, tr};
use crate::ui::shell::{Action, Dialog, Flow, Menu, Screen, Workspace, open_window};
use crate::ui::widgets::{self, icons, theme};

const ACTIONS: &[Action] = &[Action::new(Menu::Tools, "action-faults", |ws| {
    if let Some(bus) = ws.demo.clone() {
        let faults = bus.injector().faults().clone();
        ws.open_dialog(FaultsDialog { bus, typed: typed_numbers(&faults), faults });
    }
})
.when(|ws| ws.demo.is_some())];

pub struct DemoFaults;

impl Screen for DemoFaults {
    fn start_page(&mut self, ws: &mut Workspace, ui: &mut Ui) {
        if ws.demo.is_some() {
            return;
        }
        ui.add_space(2.0 * theme::GAP);
        ui.heading(ws.t.get("start-demo"));
        widgets::muted(ui, ws.t.get("start-demo-next"));
        if ui.button(widgets::with_icon(icons::PLAY, ws.t.get("start-demo-open"))).clicked() {
            open_demo(ws);
        }
    }

    fn actions(&self) -> &'static [Action] {
        ACTIONS
    }
}

const RATES: [u8; 7] = [0, 1, 2, 5, 10, 30, 100];
/// An adapter either echoes or does not.
const ECHO_RATES: [u8; 2] = [0, 100];

const NAMES: [(Fault, &str); 20] = [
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
    (Fault::Gateway, "fault-gateway"),
    (Fault::NoPath, "fault-no-path"),
    (Fault::Accepted, "fault-accepted"),
    (Fault::Slow, "fault-slow"),
    (Fault::Close, "fault-close"),
    (Fault::Mute, "fault-mute"),
];

/// These faults take a number: an ignored address, the longest read, and a write-only address.
const NUMBER_NAMES: [&str; 3] = ["fault-ignored", "fault-max-read", "fault-write-only"];

fn typed_numbers(faults: &Faults) -> [String; 3] {
    let numbers = [faults.ignored.first().copied(), faults.max_read, faults.write_only.first().copied()];
    numbers.map(|number| number.map(|number| number.to_string()).unwrap_or_default())
}

struct FaultsDialog {
    typed: [String; 3],
    bus: SimBus,
    faults: Faults,
}

impl FaultsDialog {
    fn set(&mut self, faults: Faults) {
        self.bus.injector().set(faults.clone());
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
                let mut rate = self.faults.rates.get(&fault).copied().unwrap_or(0);
                let rates: &[u8] = if fault == Fault::Echo { &ECHO_RATES } else { &RATES };
                let options = rates.iter().map(|rate| (*rate, how_often(t, *rate)));
                if widgets::dropdown_row(ui, &t.get(key), 110.0, &mut rate, options) {
                    self.faults.rates.insert(fault, rate);
                    self.set(self.faults.clone());
                }
            }
            let mut edited = false;
            for (key, typed) in NUMBER_NAMES.into_iter().zip(&mut self.typed) {
                ui.label(t.get(key));
                ui.horizontal(|ui| {
                    edited |= widgets::field(ui, &t.get(key), typed, &t.get("faults-never"), 100.0).changed();
                    if !typed.trim().is_empty() && typed.trim().parse::<u16>().is_err() {
                        widgets::message(ui, widgets::Tone::Bad, "0…65535");
                    }
                });
                ui.end_row();
            }
            if edited {
                let [ignored, max_read, write_only] = self.typed.each_ref().map(|typed| typed.trim().parse().ok());
                let ignored = ignored.into_iter().collect();
                let write_only = write_only.into_iter().collect();
                self.set(Faults { ignored, max_read, write_only, ..self.faults.clone() });
            }
        });
    }

    fn buttons(&mut self, ws: &mut Workspace, ui: &mut Ui) -> Flow {
        let flow = Flow::Stay.close_button(ui, ws.t.get("button-close"));
        for (key, faults) in [("faults-none", Faults::default()), ("faults-mixed", Faults::mixed(0))] {
            if ui.button(ws.t.get(key)).clicked() {
                self.set(faults);
                self.typed = Default::default();
            }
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

/// The demo keeps its own data, so it runs as a second copy of the program.
fn open_demo(ws: &mut Workspace) {
    let lang = ws.t.0;
    let open = move |store: &Store| open_window(lang, &store.data_dir, &["--demo".as_ref()]);
    ws.try_off_thread(move |store| open(store).map_err(|error| error.to_string()), |_, ()| {});
}
