//! Draws the fields of a plan as a whole: its names, the allowed conditions and the constants.

use egui::Ui;

use super::fields::{self, LONG, MEDIUM, SHORT};
use crate::job::measure::MinValidPercent;
use crate::job::verify::{Ambient, Constant, InstrumentType, Plan};
use crate::text::{Localizer, tr};
use crate::ui::shell::Workspace;
use crate::ui::widgets::{self, icons, theme};

const USUAL_SHARES: [u8; 4] = [50, 80, 90, 100];
const CONDITION_WIDTH: f32 = 158.0;

pub fn show(ws: &Workspace, types: &[InstrumentType], plan: &mut Plan, ui: &mut Ui) {
    let t = ws.t;
    fields::flow(ui, |ui| {
        fields::label(t, ui, &t.get("plan-name"), LONG, &mut plan.name);
        let models = ws.catalog.iter().map(|model| (model.id().clone(), t.label(&model.spec.name).to_owned()));
        fields::choice(ui, &t.get("plan-model"), MEDIUM, &mut plan.model, models);
        min_valid(t, plan, ui);
        let shown = types.iter().position(|kind| kind.is_stated_in(plan));
        if let Some(kind) = fields::instrument_type(t, ui, types, shown) {
            kind.fill(plan.metadata());
        }
        fields::metadata(t, ui, plan.metadata());
    });
    widgets::section(ui, t.get("plan-conditions"));
    fields::flow(ui, |ui| conditions(t, plan, ui));
    widgets::section(ui, t.get("plan-constants"));
    constants(t, &mut plan.constants, ui);
    ui.add_space(theme::GAP);
}

fn min_valid(t: Localizer, plan: &mut Plan, ui: &mut Ui) {
    let mut shares = USUAL_SHARES.to_vec();
    shares.push(plan.min_valid.percent());
    shares.sort();
    shares.dedup();
    let options =
        shares.into_iter().filter_map(|share| Some((MinValidPercent::try_from(share).ok()?, format!("{share} %"))));
    fields::choice(ui, &t.get("plan-min-valid"), MEDIUM, &mut plan.min_valid, options);
}

fn conditions(t: Localizer, plan: &mut Plan, ui: &mut Ui) {
    for ambient in Ambient::ALL {
        let name = t.get(match ambient {
            Ambient::Temperature => "verify-temperature",
            Ambient::Pressure => "plan-pressure",
            Ambient::Humidity => "plan-humidity",
        });
        let unit = t.unit(ambient.unit());
        let band = plan.conditions.band_mut(ambient);
        for (key, end) in [("plan-from", &mut band.from), ("plan-to", &mut band.to)] {
            fields::number(t, ui, &tr!(t, key, name = &name, unit = unit), CONDITION_WIDTH, false, end);
        }
    }
}

fn constants(t: Localizer, constants: &mut Vec<Constant>, ui: &mut Ui) {
    if !constants.is_empty() {
        fields::flow(ui, |ui| {
            fields::removable(constants, |index, constant| {
                let number = index + 1;
                fields::text(ui, &tr!(t, "plan-constant-name", number = number), SHORT, &mut constant.name);
                let name = tr!(t, "plan-constant-value", number = number);
                fields::number(t, ui, &name, SHORT, true, &mut constant.value);
                fields::remove_button(ui, &t.get("plan-remove-constant"))
            });
        });
    }
    ui.horizontal_wrapped(|ui| {
        if ui.button(widgets::with_icon(icons::ADD, t.get("plan-add-constant"))).clicked() {
            constants.push(Constant::default());
        }
        widgets::muted(ui, t.get("plan-formula-help"));
    });
}
