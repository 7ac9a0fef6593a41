//! A run on the screen: the list of its steps, and the one that is in hand.

use egui::{Button, Panel, RichText, ScrollArea, Ui};

use super::keeper::RunSaver;
use super::point::Gauge;
use super::{Verify, details, start, verdict_tone};
use crate::job::verify::{Run, SoftwareIdentity, StepRepeat, VerifyError};
use crate::text::{Localize, tr};
use crate::ui::shell::Workspace;
use crate::ui::widgets::{self, Tone, icons, theme};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Place {
    Details,
    Turn(StepRepeat),
    Closing,
}

pub struct RunWizard {
    pub run: Run,
    pub keeper: RunSaver,
    pub place: Place,
    /// The turn in hand was tried, and is to be tried again.
    pub repeating: bool,
    /// The devices or the database are being waited for.
    pub busy: bool,
    /// A remark on a manual check, for each device.
    pub remarks: Vec<String>,
    pub gauge: Gauge,
}

impl RunWizard {
    pub fn begun(run: Run) -> Self {
        let (keeper, place, gauge) = (RunSaver::new(&run), Place::Details, Gauge::default());
        Self { run, keeper, place, repeating: false, busy: false, remarks: Vec::new(), gauge }
    }

    pub fn resumed(run: Run) -> Self {
        let mut guided = Self::begun(run);
        guided.turn_to(guided.next_place());
        guided
    }

    pub fn is_measuring(&self) -> bool {
        self.gauge.is_measuring()
    }

    /// Whether the turn in hand is waiting for an attempt.
    pub fn is_open(&self, turn: StepRepeat) -> bool {
        self.repeating || !self.run.is_tried(turn)
    }

    /// With `shown` false it only carries on what is under way.
    pub fn logic(&mut self, ws: &mut Workspace, shown: bool) {
        let wanted = match self.place {
            Place::Turn(turn) if shown && self.is_open(turn) && self.run.plan().point(turn).is_some() => Some(turn),
            _ => None,
        };
        if self.gauge.follow(ws, &mut self.run, wanted) {
            self.attempted();
        }
        self.keeper.follow(ws, &self.run);
    }

    pub fn attempted(&mut self) {
        self.repeating = false;
        self.keeper.note_change();
    }

    fn next_place(&self) -> Place {
        self.run.next_turn().map_or(Place::Closing, Place::Turn)
    }

    fn turn_to(&mut self, place: Place) {
        (self.place, self.repeating, self.remarks) = (place, false, Vec::new());
        let point = if let Place::Turn(turn) = place { self.run.plan().point(turn) } else { None };
        self.gauge.reset(point.and_then(|point| point.nominal));
    }

    pub fn go(&mut self, ws: &mut Workspace, place: Place) {
        self.turn_to(place);
        if place == Place::Closing {
            self.check_seals(ws, |_| {});
        }
        ws.ctx.request_repaint();
    }

    pub fn next_button(&mut self, ws: &mut Workspace, ui: &mut Ui) {
        if widgets::primary(ui, true, format!("{} {}", ws.t.get("verify-next"), icons::FOLDED)).clicked() {
            self.go(ws, self.next_place());
        }
    }

    pub fn check_seals(&mut self, ws: &mut Workspace, then: impl FnOnce(&mut Workspace) + 'static) {
        self.examine(ws, Run::check_seals, then);
    }

    /// Reads the connected devices, and gives `take` each that answered.
    pub fn examine(
        &mut self,
        ws: &mut Workspace,
        take: impl Fn(&mut Run, &SoftwareIdentity) + 'static,
        then: impl FnOnce(&mut Workspace) + 'static,
    ) {
        self.busy = true;
        let devices = start::devices_of(ws, &self.run).iter().map(|view| view.id).collect();
        start::examine_all(ws, devices, self.run.plan().clone(), move |ws, seen| {
            ws.later_for(move |verify: &mut Verify, ws| {
                let Some(guided) = &mut verify.guided else { return };
                seen.into_iter()
                    .filter_map(|one| ws.report_unless_cancelled(one))
                    .for_each(|one| take(&mut guided.run, &one));
                guided.busy = false;
                guided.attempted();
                then(ws);
            })
        });
    }

    pub fn show(&mut self, ws: &mut Workspace, ui: &mut Ui) {
        self.warnings(ws, ui);
        let width = (ui.available_width() * 0.27).clamp(170.0, 280.0);
        let margin = egui::Margin { right: theme::GAP as i8, ..egui::Margin::ZERO };
        let list =
            Panel::left("turns").resizable(false).exact_size(width).frame(egui::Frame::new().inner_margin(margin));
        list.show(ui, |ui| {
            ui.add_enabled_ui(!self.busy && !self.is_measuring(), |ui| {
                ScrollArea::vertical().auto_shrink(false).show(ui, |ui| self.list(ws, ui));
            });
        });
        egui::Frame::new().inner_margin(egui::Margin { left: 12, ..egui::Margin::ZERO }).show(ui, |ui| {
            let place = self.place;
            ScrollArea::vertical().id_salt(place).auto_shrink(false).show(ui, |ui| {
                ui.add_enabled_ui(!self.busy, |ui| match place {
                    Place::Details => {
                        if details::show(ws, &mut self.run, ui) {
                            self.keeper.note_change();
                        }
                        ui.add_space(theme::GAP);
                        self.next_button(ws, ui);
                    }
                    Place::Turn(turn) => self.step(ws, turn, ui),
                    Place::Closing => self.closing(ws, ui),
                });
            });
        });
    }

    fn warnings(&mut self, ws: &mut Workspace, ui: &mut Ui) {
        let t = ws.t;
        if let Some(failure) = self.keeper.failure.clone() {
            widgets::banner(ui, Tone::Bad, &format!("{} {}", t.get("verify-not-saved"), failure.tell(t)), |ui| {
                if failure != VerifyError::Overtaken && ui.button(t.get("verify-save-again")).clicked() {
                    self.keeper.note_change();
                }
            });
        }
        for subject in &self.run.subjects {
            let device = t.subject(subject);
            if subject.is_void() {
                widgets::banner(ui, Tone::Bad, &tr!(t, "verify-seal-broken", device = device), |_| {});
            } else if start::connected(ws, &subject.key).is_none() {
                widgets::banner(ui, Tone::Warning, &tr!(t, "verify-not-connected", device = device), |_| {});
            }
        }
    }

    fn list(&mut self, ws: &mut Workspace, ui: &mut Ui) {
        let (t, plan) = (ws.t, self.run.plan());
        ui.label(widgets::strong(t.label(&plan.name)));
        let mut places =
            vec![(Place::Details, RichText::new(widgets::with_icon(icons::EDITED, t.get("verify-details"))))];
        places.extend(plan.turns().map(|turn| {
            let (title, tried) = (t.turn_title(plan, turn), self.run.is_tried(turn));
            let waiting = || RichText::new(widgets::with_icon(icons::FOLDED, &title));
            (Place::Turn(turn), if tried { verdict_tone(self.run.verdict(turn)).text(ui, &title) } else { waiting() })
        }));
        places.push((Place::Closing, RichText::new(widgets::with_icon(icons::PRINT, t.get("verify-closing")))));
        ui.with_layout(egui::Layout::top_down_justified(egui::Align::Min), |ui| {
            ui.spacing_mut().item_spacing.y = 2.0;
            for (place, text) in places {
                if ui.add(Button::selectable(self.place == place, text).truncate()).clicked() {
                    self.go(ws, place);
                }
            }
        });
        ui.add_space(theme::GAP);
        let put_off = ui.button(widgets::with_icon(icons::PAUSE, t.get("verify-put-off")));
        if put_off.on_hover_text(t.get("verify-put-off-hint")).clicked() {
            self.put_off(ws);
        }
    }

    /// It stays open if it cannot be saved, unless another copy of the program has taken it over.
    fn put_off(&mut self, ws: &mut Workspace) {
        self.busy = true;
        ws.off_thread_for(self.keeper.write(&self.run, Run::save), |verify: &mut Verify, _, saved| {
            match (saved.and_then(Result::err), &mut verify.guided) {
                (None | Some(VerifyError::Overtaken), guided) => *guided = None,
                (failure, Some(guided)) => (guided.busy, guided.keeper.failure) = (false, failure),
                (_, None) => {}
            }
            verify.shelf.refresh();
        });
    }
}
