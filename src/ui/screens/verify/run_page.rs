//! Shows an open run: its details, its grid and its conclusion.

use egui::{Align, Layout, Rect, Ui};

use super::events::{Outbox, ScreenEvent};
use super::keys;
use super::open_run::{ExamineFor, OpenRun};
use super::step_panel::StepPanel;
use super::{conclusion, details, devices};
use crate::job::verify::{Run, VerifyError};
use crate::text::{Localize, tr};
use crate::ui::shell::Workspace;
use crate::ui::widgets::{self, Tone, icons};

#[derive(Clone, Copy, PartialEq, Eq)]
enum RunStage {
    Details,
    Grid,
    Conclusion,
}

pub struct RunPage {
    pub open: OpenRun,
    stage: RunStage,
    steps: StepPanel,
    /// This is where the page was last drawn.
    area: Option<Rect>,
}

impl RunPage {
    pub fn new(ws: &mut Workspace, run: Run, resumed: bool, events: Outbox<ScreenEvent>) -> Self {
        let stage = match run.next_repeat() {
            _ if !run.has_attempts() => RunStage::Details,
            Some(_) => RunStage::Grid,
            None => RunStage::Conclusion,
        };
        let mut page = Self { open: OpenRun::new(run, events), stage, steps: StepPanel::default(), area: None };
        page.steps.select_next(page.open.run());
        if resumed {
            page.open.examine(ws, ExamineFor::Conclusion);
        }
        page
    }

    pub fn is_measuring(&self) -> bool {
        self.steps.is_measuring()
    }

    pub fn logic(&mut self, ws: &mut Workspace, shown: bool) {
        if let Some(at) = self.open.logic(ws) {
            self.steps.attempted(self.open.run(), at);
        }
        let grid_shown = shown && self.stage == RunStage::Grid;
        if grid_shown
            && ws.dialogs.is_empty()
            && let Some(key) = keys::take(&ws.ctx, self.area)
            && !self.open.busy
        {
            self.steps.press(ws, &mut self.open, key);
        }
        self.steps.logic(ws, &mut self.open, grid_shown);
        if std::mem::take(&mut self.steps.wants_conclusion) {
            self.go(ws, RunStage::Conclusion);
        }
    }

    fn go(&mut self, ws: &mut Workspace, stage: RunStage) {
        self.stage = stage;
        if stage == RunStage::Conclusion {
            self.open.examine(ws, ExamineFor::Conclusion);
        }
        ws.ctx.request_repaint();
    }

    pub fn show(&mut self, ws: &mut Workspace, ui: &mut Ui) {
        self.area = Some(ui.max_rect());
        ui.add_enabled_ui(!self.open.busy && !self.is_measuring(), |ui| ui.horizontal(|ui| self.header(ws, ui)));
        // The number of banners varies, and the ids of the fields below must not change with it.
        ui.scope(|ui| self.banners(ws, ui));
        ui.add_enabled_ui(!self.open.busy, |ui| match self.stage {
            RunStage::Details => {
                if details::show(ws, &mut self.open, ui) {
                    let is_done = self.open.run().next_repeat().is_none();
                    self.go(ws, if is_done { RunStage::Conclusion } else { RunStage::Grid });
                }
            }
            RunStage::Grid => self.steps.show(ws, &mut self.open, ui),
            RunStage::Conclusion => {
                if conclusion::show(ws, &mut self.open, ui) {
                    self.go(ws, RunStage::Details);
                }
            }
        });
    }

    fn header(&mut self, ws: &mut Workspace, ui: &mut Ui) {
        let t = ws.t;
        let stages = [
            (RunStage::Details, "verify-details"),
            (RunStage::Grid, "verify-measurements"),
            (RunStage::Conclusion, "verify-conclusion"),
        ];
        let mut stage = self.stage;
        if widgets::segments(ui, &mut stage, stages.map(|(stage, key)| (stage, t.get(key)))) {
            self.go(ws, stage);
        }
        ui.with_layout(Layout::right_to_left(Align::Center), |ui| {
            let suspend = ui.button(widgets::with_icon(icons::PAUSE, t.get("verify-put-off")));
            if suspend.on_hover_text(t.get("verify-put-off-hint")).clicked() {
                self.open.suspend(ws);
            }
            if self.open.run().simulated {
                widgets::message(ui, Tone::Warning, t.get("verify-simulated"));
            }
            widgets::truncated(ui, egui::RichText::new(t.label(&self.open.run().plan().name)).weak());
        });
    }

    fn banners(&mut self, ws: &mut Workspace, ui: &mut Ui) {
        let t = ws.t;
        if let Some(error) = self.open.save_error.clone() {
            widgets::banner(ui, Tone::Bad, &format!("{} {}", t.get("verify-not-saved"), error.tell(t)), |ui| {
                if error != VerifyError::ChangedElsewhere && ui.button(t.get("verify-save-again")).clicked() {
                    self.open.change();
                }
            });
        }
        for device in &self.open.run().devices {
            let name = t.tested_device(device);
            if device.is_void() {
                widgets::banner(ui, Tone::Bad, &tr!(t, "verify-settings-changed", device = name.as_str()), |_| {});
            } else if devices::connected(ws, &device.key).is_none() {
                widgets::banner(ui, Tone::Warning, &tr!(t, "verify-not-connected", device = name.as_str()), |_| {});
            }
        }
        // All devices share one banner, so that the grid keeps its room.
        let faults_of = |device| Some(format!("{}: {}", t.tested_device(device), t.reported_faults(device)?));
        let faults: Vec<String> = self.open.run().devices.iter().filter_map(faults_of).collect();
        if !faults.is_empty() && self.stage != RunStage::Conclusion {
            widgets::truncated(ui, Tone::Warning.text(ui, faults.join(" ")));
        }
    }
}
