//! Draws the fields of a measuring step that say what is read, against what, and at which points.

use egui::{RichText, Ui};

use super::fields::{self, FormulaFields, LONG, WIDE};
use crate::job::verify::FormulaField::{BandFrom, BandTo, Flow, Nominal, Reference};
use crate::job::verify::{MAX_SETPOINTS, PointSpec, ReadingMethod, ReferenceSource, Setpoint, SignalSpec, unit_of};
use crate::profile::{Id, Profile};
use crate::text::{Localizer, tr};
use crate::ui::shell::Workspace;
use crate::ui::widgets::{self, icons};

const CELL_WIDTH: f32 = 150.0;

#[derive(Clone, PartialEq)]
enum SourceChoice {
    Typed,
    DeviceUnderTest,
    Model(Id),
}

fn suited_params(t: Localizer, profile: &Profile, method: ReadingMethod) -> Vec<(Id, String)> {
    let mut suited: Vec<_> = profile.params.iter().filter(|param| method.suits(param)).collect();
    suited.sort_by_key(|param| method.rank(param));
    suited.into_iter().map(|param| (param.id.clone(), t.heading(param))).collect()
}

fn param_choice(t: Localizer, key: &str, profile: &Profile, point: &mut PointSpec, ui: &mut Ui) {
    let options = suited_params(t, profile, point.method).into_iter().map(|(id, name)| (Some(id), name));
    fields::choice(ui, &t.get(key), WIDE, &mut point.param, options);
}

pub fn sources(ws: &Workspace, profile: &Profile, point: &mut PointSpec, formulas: FormulaFields, ui: &mut Ui) {
    let t = ws.t;
    let is_typed = point.method == ReadingMethod::Typed;
    fields::flow(ui, |ui| {
        if !is_typed {
            param_choice(t, "plan-param", profile, point, ui);
        }
        if is_typed || point.param.as_ref().and_then(|id| profile.param(id)).and_then(unit_of).is_none() {
            fields::unit(t, ui, &t.get("plan-unit"), &mut point.unit);
        }
        if let ReadingMethod::Mean { seconds } = &mut point.method {
            fields::count(ui, &t.get("plan-seconds"), seconds);
        }
        fields::count(ui, &t.get("plan-repeats"), &mut point.repeats);
        reference_source(ws, profile, point, ui);
    });
    if point.method == ReadingMethod::Clock {
        return;
    }
    ui.horizontal_wrapped(|ui| {
        let mut has_signal = point.signal.is_some();
        if ui.checkbox(&mut has_signal, t.get("plan-has-signal")).changed() {
            point.signal = has_signal.then(SignalSpec::default);
        }
        ui.checkbox(&mut point.typed_flow, t.get("plan-typed-flow")).on_hover_text(t.get("plan-typed-flow-hint"));
        ui.checkbox(&mut point.up_and_down, t.get("plan-up-and-down"));
        ui.checkbox(&mut point.judge_mean, t.get("plan-judge-mean"));
    });
    let name = t.name_with_unit("plan-reference-formula", point.reading_unit(profile));
    if let Some(signal) = &mut point.signal {
        fields::flow(ui, |ui| {
            fields::unit(t, ui, &t.get("plan-signal-unit"), &mut signal.unit);
            formulas.named(ui, Reference, &name, LONG, &mut signal.formula);
        });
        formulas.messages(ui, |place| place == Reference);
    }
}

fn reference_source(ws: &Workspace, profile: &Profile, point: &mut PointSpec, ui: &mut Ui) {
    let t = ws.t;
    let method = point.method;
    let mut options = vec![(SourceChoice::Typed, t.get("plan-typed"))];
    if method == ReadingMethod::Typed {
        options.push((SourceChoice::DeviceUnderTest, t.get("plan-read-from-tested")));
    }
    for model in ws.catalog.iter().filter(|model| model.params.iter().any(|param| method.suits(param))) {
        let name = tr!(t, "plan-read-from", model = t.label(&model.spec.name));
        options.push((SourceChoice::Model(model.id().clone()), name));
    }
    let mut chosen = match (&point.reference, point.own_reference()) {
        (Some(source), _) => SourceChoice::Model(source.model.clone()),
        (None, Some(_)) => SourceChoice::DeviceUnderTest,
        (None, None) => SourceChoice::Typed,
    };

    if fields::choice(ui, &t.applied_name(point), WIDE, &mut chosen, options) {
        point.reference = match &chosen {
            SourceChoice::Model(model) => ws.catalog.get(model).and_then(|other| {
                Some(ReferenceSource { model: model.clone(), param: likeliest_param(t, point, profile, other)? })
            }),
            _ => None,
        };
        if method == ReadingMethod::Typed {
            point.param =
                likeliest_param(t, point, profile, profile).filter(|_| chosen == SourceChoice::DeviceUnderTest);
        }
    }
    if point.own_reference().is_some() {
        param_choice(t, "plan-reference-param", profile, point, ui);
    }
    if let Some(ReferenceSource { model, param }) = &mut point.reference
        && let Some(other) = ws.catalog.get(model)
    {
        fields::choice(ui, &t.get("plan-reference-param"), WIDE, param, suited_params(t, other, method));
    }
}

/// Returns the first parameter of the source that has the unit which the step needs.
fn likeliest_param(t: Localizer, point: &PointSpec, profile: &Profile, source: &Profile) -> Option<Id> {
    let needed = point.applied_unit(point.reading_unit(profile)).map(|unit| t.unit(unit));
    let all = suited_params(t, source, point.method);
    let alike = all.iter().find(|(id, _)| source.param(id).and_then(unit_of).map(|unit| t.unit(unit)) == needed);
    Some(alike.or(all.first())?.0.clone())
}

pub fn setpoints(profile: &Profile, point: &mut PointSpec, formulas: FormulaFields, ui: &mut Ui) {
    let t = formulas.t;
    let reading_unit = point.reading_unit(profile);
    let nominal_key = if point.signal.is_some() { "plan-nominal-signal" } else { "plan-nominal" };
    let mut headings = vec![t.get("protocol-point"), t.name_with_unit(nominal_key, point.applied_unit(reading_unit))];
    let flow_unit = point.flow_unit(reading_unit);
    let has_flow = flow_unit.is_some() || point.setpoints.iter().any(|setpoint| setpoint.flow.is_some());
    if has_flow {
        headings.push(t.name_with_unit("plan-nominal-flow", flow_unit.as_deref()));
    }
    headings.extend([t.get("plan-band-from"), t.get("plan-band-to")]);
    let can_remove = point.setpoints.len() > 1;
    egui::Grid::new("setpoints").spacing([8.0, 3.0]).show(ui, |ui| {
        for heading in headings {
            ui.label(RichText::new(heading).small().weak()).on_hover_text(t.get("plan-band-hint"));
        }
        ui.end_row();
        fields::removable(&mut point.setpoints, |index, setpoint| {
            ui.label((index + 1).to_string());
            formulas.bare(ui, Nominal(index), CELL_WIDTH, &mut setpoint.nominal);
            if has_flow {
                formulas.bare(ui, Flow(index), CELL_WIDTH, &mut setpoint.flow);
            }
            formulas.bare(ui, BandFrom(index), CELL_WIDTH, &mut setpoint.from);
            formulas.bare(ui, BandTo(index), CELL_WIDTH, &mut setpoint.to);
            let removed = can_remove && widgets::icon_button(ui, icons::CLOSE, &t.get("plan-remove-point")).clicked();
            ui.end_row();
            removed
        });
    });

    formulas.messages(ui, |place| matches!(place, Nominal(_) | Flow(_) | BandFrom(_) | BandTo(_)));
    if point.setpoints.len() < MAX_SETPOINTS
        && ui.small_button(widgets::with_icon(icons::ADD, t.get("plan-add-point"))).clicked()
    {
        point.setpoints.push(Setpoint::default());
    }
}
