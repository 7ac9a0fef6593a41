//! Draws the fields of one step of a plan.

use egui::Ui;

use super::fields::{self, FormulaFields, WIDE};
use super::tones::plan_error_tone;
use super::{limit_form, point_form};
use crate::job::verify::{ExpectedValue, PlanError, Step, StepKind, blank_expected_values};
use crate::profile::{Id, Label, Profile};
use crate::text::{Localize, Localizer};
use crate::ui::shell::Workspace;
use crate::ui::widgets::{self, icons, theme};

pub fn show(ws: &Workspace, profile: &Profile, step: &mut Step, errors: &[&PlanError], ui: &mut Ui) {
    let t = ws.t;
    let rest = (ui.available_width() - WIDE - theme::GAP - 1.0).max(WIDE);
    fields::flow(ui, |ui| {
        fields::label(t, ui, &t.get("plan-step-title"), WIDE, &mut step.title);
        let mut instruction = step.instruction.take().unwrap_or_else(|| Label::same(""));
        fields::label(t, ui, &t.get("plan-instruction"), rest, &mut instruction);
        step.instruction = Some(instruction).filter(|instruction| !instruction.ru.is_empty());
    });
    match &mut step.check {
        StepKind::Manual => {}
        StepKind::Software(expected) => software(t, profile, expected, ui),
        StepKind::Point(point) => {
            // Each part has its own ids, so a message that appears in one does not take the focus from the next.
            let formulas = FormulaFields { t, errors };
            ui.push_id("sources", |ui| point_form::sources(ws, profile, point, formulas, ui));
            ui.push_id("limits", |ui| limit_form::show(profile, point, formulas, ui));
            ui.push_id("points", |ui| point_form::setpoints(profile, point, formulas, ui));
        }
    }
    for error in errors.iter().filter(|error| error.field().is_none()) {
        widgets::message(ui, plan_error_tone(error), error.tell(t));
    }
}

fn software(t: Localizer, profile: &Profile, expected: &mut Vec<ExpectedValue>, ui: &mut Ui) {
    let name = |id: &Option<Id>| match id {
        Some(id) => profile.param(id).map_or(&**id, |param| t.label(&param.name)).to_owned(),
        None => t.get("about-firmware"),
    };
    fields::flow(ui, |ui| {
        fields::removable(expected, |_, one| {
            let name = name(&one.param);
            fields::named(ui, &name, WIDE, |ui, width| {
                let row = ui.horizontal(|ui| {
                    let field = widgets::field(ui, &name, &mut one.value, &t.get("plan-expected"), width - 50.0);
                    if one.value.trim().is_empty() || !one.notation(profile).understands(&one.value) {
                        widgets::mark_refused(ui, &field);
                    }
                    widgets::icon_button(ui, icons::CLOSE, &t.get("plan-remove-expected")).clicked()
                });
                row.inner
            })
        });
    });
    let mut others = blank_expected_values(profile);
    others.retain(|other| expected.iter().all(|one| one.param != other.param));
    ui.horizontal_wrapped(|ui| {
        for other in others {
            if ui.small_button(widgets::with_icon(icons::ADD, name(&other.param))).clicked() {
                expected.push(other);
            }
        }
    });
}
