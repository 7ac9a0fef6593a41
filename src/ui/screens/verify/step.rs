//! The step in hand: what to do, its controls, and the attempts so far.

use chrono::Local;
use egui::Ui;

use super::fields::LONG;
use super::guided::RunWizard;
use super::{fields, start, verdict_tone};
use crate::job::verify::{Check, Finding, StepRepeat};
use crate::text::{Localize, Localizer, tr};
use crate::ui::shell::Workspace;
use crate::ui::widgets::{self, Tone, icons, theme};

impl RunWizard {
    pub(super) fn step(&mut self, ws: &mut Workspace, turn: StepRepeat, ui: &mut Ui) {
        let (t, plan) = (ws.t, self.run.plan());
        let Some(step) = plan.steps.get(turn.step).cloned() else { return };
        ui.heading(t.turn_title(plan, turn));
        step.instruction.iter().for_each(|instruction| _ = ui.label(t.label(instruction)));
        ui.add_space(theme::GAP);
        let open = self.is_open(turn);
        match &step.check {
            // With several devices, each can be answered for again until the step is left.
            Check::Manual if open || self.run.subjects.len() > 1 => self.manual(t, turn, ui),
            Check::Software(_) if open => {
                ui.label(t.get("verify-software-about"));
                let any = !start::devices_of(ws, &self.run).is_empty();
                if widgets::primary(ui, any, t.get("verify-compare")).clicked() {
                    self.examine(ws, move |run, seen| run.compare_software(turn, seen), |_| {});
                }
            }
            Check::Point(point) if open => self.gauge.show(ws, &self.run, turn, point, ui),
            _ => {}
        }
        if !open {
            ui.horizontal(|ui| {
                self.next_button(ws, ui);
                if ui.button(widgets::with_icon(icons::REFRESH, t.get("verify-repeat"))).clicked() {
                    self.repeating = true;
                }
            });
        }
        ui.add_space(theme::GAP);
        self.attempts(t, turn, ui);
    }

    fn manual(&mut self, t: Localizer, turn: StepRepeat, ui: &mut Ui) {
        self.remarks.resize(self.run.subjects.len(), String::new());
        for index in 0..self.remarks.len() {
            widgets::card(ui, |ui| {
                ui.set_width(ui.available_width());
                ui.label(widgets::strong(t.subject(&self.run.subjects[index])));
                fields::flow(ui, |ui| _ = fields::text(ui, &t.get("verify-note"), LONG, &mut self.remarks[index]));
                ui.horizontal(|ui| {
                    for (passed, tone, key) in
                        [(true, Tone::Good, "verify-answer-yes"), (false, Tone::Bad, "verify-answer-no")]
                    {
                        if ui.button(tone.text(ui, t.get(key))).clicked() {
                            let remark = std::mem::take(&mut self.remarks[index]);
                            self.run.answer(turn, index, passed, &remark, Local::now().naive_local());
                            self.attempted();
                        }
                    }
                });
            });
        }
    }

    /// The one that counts comes first.
    fn attempts(&self, t: Localizer, turn: StepRepeat, ui: &mut Ui) {
        for subject in &self.run.subjects {
            for (age, attempt) in subject.attempts.iter().rev().filter(|attempt| attempt.turn == turn).enumerate() {
                widgets::card(ui, |ui| {
                    ui.set_width(ui.available_width());
                    let verdict = attempt.finding.verdict();
                    let (tone, told) = match age {
                        0 => (verdict_tone(verdict), verdict.tell(t)),
                        _ => (Tone::Plain, tr!(t, "verify-superseded", verdict = verdict.tell(t))),
                    };
                    ui.horizontal_wrapped(|ui| {
                        let head = tone.text(ui, format!("{}: {told}", t.subject(subject)));
                        ui.label(head.font(theme::strong(theme::BODY)));
                        widgets::muted(ui, t.time(attempt.time));
                    });
                    t.finding(&attempt.finding).into_iter().for_each(|line| _ = ui.label(line));
                    if let Finding::Point(measured) = &attempt.finding {
                        widgets::muted(ui, t.point_basis(measured));
                        t.point_warning(measured).map(|warning| widgets::told(ui, Tone::Warning, warning));
                    }
                });
            }
        }
    }
}
