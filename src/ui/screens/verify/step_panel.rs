//! Shows the grid of a run, with the controls of its selected row above it.

use chrono::Local;
use egui::{ScrollArea, Ui};

use super::devices;
use super::fields::{self, LONG};
use super::grid::{GridCursor, RunGrid};
use super::keys::GridKey;
use super::open_run::{ExamineFor, OpenRun};
use super::point_panel::PointPanel;
use super::tones::{result_tone, verdict_tone};
use crate::job::verify::{Run, StepKind, StepRepeat};
use crate::text::{Localizer, tr};
use crate::ui::shell::Workspace;
use crate::ui::widgets::{self, Tone, icons, theme};

const PANEL_HEIGHT: f32 = 196.0;

#[derive(Default)]
pub struct StepPanel {
    cursor: GridCursor,
    /// The selected row has results, and is to be taken again.
    repeating: bool,
    /// This is a remark on the manual check of the selected device.
    remark: String,
    point: PointPanel,
    scroll_to_cursor: bool,
    /// Every row has been taken, and the user has asked to go on.
    pub wants_conclusion: bool,
}

impl StepPanel {
    pub fn is_measuring(&self) -> bool {
        self.point.is_measuring()
    }

    /// Selects the first row that is still to be taken.
    pub fn select_next(&mut self, run: &Run) {
        let at = run.next_repeat().or(run.plan().repeats().last()).unwrap_or_default();
        let device = run.devices.iter().position(|device| device.latest(at).is_none()).unwrap_or(0);
        self.select(GridCursor { at, device });
    }

    fn select(&mut self, cursor: GridCursor) {
        if cursor.at != self.cursor.at {
            // The totals of a point that is being measured would be lost.
            if self.is_measuring() {
                return;
            }
            self.repeating = false;
            self.point.reset();
            self.scroll_to_cursor = true;
        }
        self.cursor = cursor;
        self.remark.clear();
    }

    fn is_open(&self, run: &Run) -> bool {
        self.repeating || !run.is_attempted(self.cursor.at)
    }

    fn kind<'a>(&self, run: &'a Run) -> Option<&'a StepKind> {
        run.plan().steps.get(self.cursor.at.step).filter(|step| !step.skipped).map(|step| &step.check)
    }

    /// If `shown` is false, it only continues a measurement that is under way.
    pub fn logic(&mut self, ws: &mut Workspace, open: &mut OpenRun, shown: bool) {
        let is_point = matches!(self.kind(open.run()), Some(StepKind::Point(_)));
        let wanted = (shown && is_point && self.is_open(open.run())).then_some(self.cursor.at);
        if let Some(at) = self.point.logic(ws, open, wanted) {
            self.attempted(open.run(), at);
        }
    }

    /// The cursor stays on a row that needs attention, and otherwise moves on.
    pub fn attempted(&mut self, run: &Run, at: StepRepeat) {
        self.repeating = false;
        self.point.reset();
        if run.has_passed(at) && run.next_repeat().is_some() {
            self.select_next(run);
        }
    }

    pub fn press(&mut self, ws: &mut Workspace, open: &mut OpenRun, key: GridKey) {
        let run = open.run();
        let rows: Vec<StepRepeat> = run.plan().repeats().collect();
        let row = rows.iter().position(|at| *at == self.cursor.at).unwrap_or(0);
        let cursor = self.cursor;
        let row_at = |row: usize| GridCursor { at: rows.get(row).copied().unwrap_or(cursor.at), ..cursor };
        match key {
            GridKey::Up => self.select(row_at(row.saturating_sub(1))),
            GridKey::Down => self.select(row_at(row + 1)),
            GridKey::Left => self.select(GridCursor { device: cursor.device.saturating_sub(1), ..cursor }),
            GridKey::Right => {
                self.select(GridCursor { device: (cursor.device + 1).min(run.devices.len() - 1), ..cursor })
            }
            GridKey::Repeat => {
                self.repeating = run.is_attempted(cursor.at) && self.kind(run) != Some(&StepKind::Manual)
            }
            GridKey::Pass | GridKey::Fail => self.answer(open, key == GridKey::Pass),
            GridKey::Main if !self.is_open(run) => {
                self.wants_conclusion = run.next_repeat().is_none();
                self.select_next(run);
            }
            GridKey::Main => match self.kind(run) {
                Some(StepKind::Point(_)) => self.point.press_main(ws),
                Some(StepKind::Software(_)) if !devices::of_run(ws, run).is_empty() => {
                    open.examine(ws, ExamineFor::Software(cursor.at))
                }
                // A manual check has no default answer.
                _ => {}
            },
        }
        ws.ctx.request_repaint();
    }

    fn answer(&mut self, open: &mut OpenRun, passed: bool) {
        if self.kind(open.run()) != Some(&StepKind::Manual) {
            return;
        }
        let GridCursor { at, device } = self.cursor;
        open.change().answer(at, device, passed, &std::mem::take(&mut self.remark), Local::now().naive_local());
        match open.run().devices.iter().position(|device| device.latest(at).is_none()) {
            Some(device) => self.select(GridCursor { at, device }),
            None => self.attempted(open.run(), at),
        }
    }

    pub fn show(&mut self, ws: &mut Workspace, open: &mut OpenRun, ui: &mut Ui) {
        let t = ws.t;
        if self.kind(open.run()).is_none() {
            self.select_next(open.run());
        }
        let mut pressed = None;
        let height = PANEL_HEIGHT.min(ui.available_height() * 0.55);
        widgets::card(ui, |ui| {
            ui.set_height(height);
            ui.columns_const(|[left, right]| {
                // Each row has its own ids, so that the focus of a field never passes to the next row by itself.
                let area = |name: &str, at: StepRepeat| {
                    ScrollArea::vertical().id_salt((name.to_owned(), at)).max_height(height).auto_shrink(false)
                };
                area("controls", self.cursor.at).show(left, |ui| {
                    ui.with_layout(egui::Layout::top_down(egui::Align::Min), |ui| {
                        pressed = self.controls(ws, open.run(), ui)
                    });
                });
                area("results", self.cursor.at).show(right, |ui| {
                    ui.with_layout(egui::Layout::top_down(egui::Align::Min), |ui| {
                        self.point.show_readings(t, self.cursor.device, ui);
                        attempts(t, open.run(), self.cursor, ui);
                    });
                });
            });
        });
        widgets::truncated(ui, egui::RichText::new(t.get("verify-keys")).small().weak());
        let scroll_to_cursor = std::mem::take(&mut self.scroll_to_cursor);
        let grid =
            RunGrid { t, run: open.run(), cursor: self.cursor, live: self.point.measurement(), scroll_to_cursor };
        if let Some(cursor) = grid.show(ui) {
            self.select(cursor);
            self.scroll_to_cursor = false;
        }
        if let Some(key) = pressed {
            self.press(ws, open, key);
        }
    }

    /// Returns the key that stands for a button that was clicked.
    fn controls(&mut self, ws: &Workspace, run: &Run, ui: &mut Ui) -> Option<GridKey> {
        let t = ws.t;
        let step = run.plan().steps.get(self.cursor.at.step)?;
        ui.label(widgets::strong(t.repeat_title(run.plan(), self.cursor.at)).size(theme::TITLE));
        if let Some(instruction) = &step.instruction {
            ui.label(t.label(instruction));
        }
        let is_open = self.is_open(run);
        let mut pressed = None;
        match &step.check {
            StepKind::Manual => pressed = self.manual_check(t, run, ui),
            StepKind::Software(_) if is_open => {
                ui.label(t.get("verify-software-about"));
                if widgets::primary(ui, !devices::of_run(ws, run).is_empty(), t.get("verify-compare")).clicked() {
                    pressed = Some(GridKey::Main);
                }
            }
            StepKind::Point(_) if is_open => self.point.show_controls(ws, run, ui),
            _ => {}
        }
        if !is_open {
            ui.horizontal(|ui| {
                if widgets::primary(ui, true, format!("{} {}", t.get("verify-next"), icons::FOLDED)).clicked() {
                    pressed = Some(GridKey::Main);
                }
                if step.check != StepKind::Manual
                    && ui.button(widgets::with_icon(icons::REFRESH, t.get("verify-repeat"))).clicked()
                {
                    pressed = Some(GridKey::Repeat);
                }
            });
        }
        pressed
    }

    fn manual_check(&mut self, t: Localizer, run: &Run, ui: &mut Ui) -> Option<GridKey> {
        let mut pressed = None;
        fields::flow(ui, |ui| _ = fields::text(ui, &t.get("verify-note"), LONG, &mut self.remark));
        ui.horizontal_wrapped(|ui| {
            ui.label(t.tested_device(&run.devices[self.cursor.device]) + ":");
            for (key, tone, name) in
                [(GridKey::Pass, Tone::Good, "verify-answer-yes"), (GridKey::Fail, Tone::Bad, "verify-answer-no")]
            {
                if ui.button(tone.text(ui, t.get(name))).clicked() {
                    pressed = Some(key);
                }
            }
        });
        pressed
    }
}

/// Shows the attempts at the selected cell. The one that counts comes first.
fn attempts(t: Localizer, run: &Run, cursor: GridCursor, ui: &mut Ui) {
    let Some(device) = run.devices.get(cursor.device) else { return };
    for (age, attempt) in device.attempts_at(cursor.at).rev().enumerate() {
        let verdict = t.step_verdict(&attempt.result);
        let (tone, verdict) = match age {
            0 => (result_tone(&attempt.result), verdict),
            _ => (Tone::Plain, tr!(t, "verify-superseded", verdict = verdict)),
        };
        ui.horizontal_wrapped(|ui| {
            ui.label(tone.text(ui, format!("{}: {verdict}", t.tested_device(device))).font(theme::strong(theme::BODY)));
            widgets::muted(ui, t.time(attempt.time));
        });
        for line in t.step_result(&attempt.result) {
            ui.label(line);
        }
        if let Some(point) = attempt.result.point() {
            if let Some(warning) = t.point_warning(point) {
                widgets::message(ui, Tone::Warning, warning);
            }
            widgets::muted(ui, t.point_basis(point));
        }
        let all_series = if age == 0 { device.series(run.plan()) } else { Vec::new() };
        for series in all_series.iter().filter(|series| series.after == cursor.at && series.value.is_some()) {
            widgets::message(ui, series.verdict.map_or(Tone::Plain, verdict_tone), t.series_with_verdict(series));
            if let Some(warning) = t.series_warning(series) {
                widgets::muted(ui, warning);
            }
        }
    }
}
