//! Shows a device's running task on its overview, step by step.

use egui::{RichText, Ui};

use crate::device::Snapshot;
use crate::profile::{Param, Profile, Reading, Role};
use crate::text::Localizer;
use crate::ui::shell::DeviceView;
use crate::ui::widgets::{self, Tone, icons};

/// A task that keeps repeating its steps must not fill the screen.
const MAX_STEPS: usize = 16;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
enum TaskStage {
    #[default]
    Idle,
    Running,
    Succeeded,
    Failed,
}

/// Remembers the task's steps, because the device shows only the present one.
#[derive(Default)]
pub struct TaskSteps {
    stage: TaskStage,
    steps: Vec<Reading>,
}

fn result_param(profile: &Profile) -> Option<&Param> {
    profile.readable().find(|param| matches!(param.role, Some(Role::TaskResult { .. })))
}

impl TaskSteps {
    pub fn follow(&mut self, profile: &Profile, snapshot: &Snapshot) {
        let (Some(step), Some(result)) = (profile.with_role(&Role::TaskStep), result_param(profile)) else { return };
        let step = snapshot.get(&step.id);
        let Some(code) = snapshot.get(&result.id).code() else { return };
        let stage = match result.role {
            _ if step.code().is_none() => return,
            Some(Role::TaskResult { running, .. }) if code == running => TaskStage::Running,
            Some(Role::TaskResult { succeeded, .. }) if code == succeeded => TaskStage::Succeeded,
            Some(Role::TaskResult { failed, .. }) if code == failed => TaskStage::Failed,
            _ => TaskStage::Idle,
        };
        let is_new_step = self.steps.last() != Some(step);
        if stage == TaskStage::Idle || self.stage != TaskStage::Running && (stage != self.stage || is_new_step) {
            self.steps.clear();
        }
        if stage != TaskStage::Idle && self.steps.last() != Some(step) {
            self.steps.push(step.clone());
            self.steps.drain(..self.steps.len().saturating_sub(MAX_STEPS));
        }
        self.stage = stage;
    }

    pub fn show(&self, t: Localizer, view: &DeviceView, ui: &mut Ui) {
        let profile = &view.device.profile;
        let (Some(step), Some(result)) = (profile.with_role(&Role::TaskStep), result_param(profile)) else { return };
        let told = |param: &Param| view.readings.get(&param.id).map(|reading| t.reading(param, reading));
        let Some(outcome) = told(result) else { return };
        let TaskSteps { stage, steps } = self;
        widgets::card(ui, |ui| {
            ui.style_mut().wrap_mode = Some(egui::TextWrapMode::Extend);
            ui.horizontal_wrapped(|ui| {
                ui.spacing_mut().item_spacing.x = 14.0;
                let about = profile.readable().filter(|param| param.role == Some(Role::Task));
                // With no task running, its subscriber and its attempt number have no meaning.
                for (index, param) in about.enumerate().take(if *stage == TaskStage::Idle { 1 } else { usize::MAX }) {
                    let text = format!("{}: {}", t.label(&param.name), told(param).unwrap_or_default());
                    ui.label(if index == 0 { widgets::strong(text) } else { RichText::new(text).weak() });
                }
                match stage {
                    _ if view.is_stale() => widgets::muted(ui, widgets::with_icon(icons::STALE, t.get("value-stale"))),
                    TaskStage::Idle => widgets::muted(ui, t.get("task-idle")),
                    TaskStage::Running => widgets::message(ui, Tone::Plain, outcome),
                    TaskStage::Succeeded => widgets::message(ui, Tone::Good, outcome),
                    TaskStage::Failed => widgets::message(ui, Tone::Bad, outcome),
                }
            });
            if !steps.is_empty() {
                ui.horizontal_wrapped(|ui| {
                    for (number, reading) in (1..).zip(steps) {
                        let name = t.reading(step, reading);
                        match stage {
                            TaskStage::Running if number == steps.len() => ui.label(widgets::strong(name + "…")),
                            TaskStage::Failed if number == steps.len() => widgets::message(ui, Tone::Bad, name),
                            _ if number == steps.len() => widgets::muted(ui, name),
                            _ => widgets::muted(ui, name + " →"),
                        };
                    }
                });
            }
        });
    }
}
