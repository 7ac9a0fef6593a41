//! The fields of one step of a plan.

use egui::Ui;

use super::fields;
use super::fields::{MEDIUM, SHORT};
use crate::job::verify::{Check, ErrorKind, Expected, Method, Point, Source, Step};
use crate::profile::{Id, Label, Profile, Role};
use crate::text::{Localize, Localizer, tr};
use crate::ui::shell::Workspace;
use crate::ui::widgets::{self, icons, theme};

const WIDE: f32 = 250.0;

pub fn show(ws: &Workspace, profile: &Profile, step: &mut Step, ui: &mut Ui) {
    let t = ws.t;
    let rest = (ui.available_width() - WIDE - theme::GAP - 1.0).max(WIDE);
    fields::flow(ui, |ui| {
        fields::label(t, ui, &t.get("plan-step-title"), WIDE, &mut step.title);
        let mut instruction = step.instruction.take().unwrap_or_else(|| Label::same(""));
        fields::label(t, ui, &t.get("plan-instruction"), rest, &mut instruction);
        step.instruction = Some(instruction).filter(|instruction| !instruction.ru.is_empty());
    });
    match &mut step.check {
        Check::Manual => {}
        Check::Software(expected) => software(t, profile, expected, ui),
        Check::Point(point) => {
            fields::flow(ui, |ui| measured(ws, profile, point, ui));
            fields::flow(ui, |ui| limits(t, profile, point, ui));
        }
    }
}

fn software(t: Localizer, profile: &Profile, expected: &mut Vec<Expected>, ui: &mut Ui) {
    let name = |id: &Option<Id>| match id {
        Some(id) => profile.param(id).map_or(&**id, |param| t.label(&param.name)).to_owned(),
        None => t.get("about-firmware"),
    };
    let mut removed = None;
    fields::flow(ui, |ui| {
        for (index, one) in expected.iter_mut().enumerate() {
            let name = name(&one.param);
            fields::named(ui, &name, WIDE, |ui, width| {
                ui.horizontal(|ui| {
                    let field = widgets::field(ui, &name, &mut one.value, &t.get("plan-expected"), width - 50.0);
                    if one.value.trim().is_empty() {
                        widgets::mark_refused(ui, &field);
                    }
                    if widgets::icon_button(ui, icons::CLOSE, &t.get("plan-remove-expected")).clicked() {
                        removed = Some(index);
                    }
                });
            });
        }
    });
    removed.map(|index| expected.remove(index));
    let Check::Software(mut others) = Check::software(profile) else { return };
    others.retain(|other| expected.iter().all(|one| one.param != other.param));
    ui.horizontal_wrapped(|ui| {
        for other in others {
            if ui.small_button(widgets::with_icon(icons::ADD, name(&other.param))).clicked() {
                expected.push(other);
            }
        }
    });
}

fn params(t: Localizer, profile: &Profile, taken: Method) -> Vec<(Id, String)> {
    let mut suited: Vec<_> = profile.params.iter().filter(|param| taken.suits(param)).collect();
    // What is usually verified comes first: the totals for a rise, and otherwise the overview.
    suited.sort_by_key(|param| {
        (taken == Method::Rise && param.tally.is_none() && param.role != Some(Role::Clock), !param.overview)
    });
    suited.into_iter().map(|param| (param.id.clone(), t.heading(param))).collect()
}

fn measured(ws: &Workspace, profile: &Profile, point: &mut Point, ui: &mut Ui) {
    let (t, taken) = (ws.t, point.taken);
    fields::choice(ui, &t.get("plan-param"), WIDE, &mut point.param, params(t, profile, taken));
    if let Method::Mean { seconds } = &mut point.taken {
        fields::count(ui, &t.get("plan-seconds"), seconds);
    }
    fields::count(ui, &t.get("plan-repeats"), &mut point.repeats);

    let able = ws.catalog.iter().filter(|model| model.params.iter().any(|param| taken.suits(param)));
    let read =
        able.map(|model| (Some(model.id().clone()), tr!(t, "plan-read-from", model = t.label(&model.spec.name))));
    let mut model = point.reference.as_ref().map(|source| source.model.clone());
    let sources = std::iter::once((None, t.get("plan-typed"))).chain(read);
    if fields::choice(ui, &t.get("verify-reference-value"), MEDIUM, &mut model, sources) {
        point.reference = model.and_then(|model| {
            let other = ws.catalog.get(&model)?;
            let unit = |profile: &Profile, id: &str| profile.param(id).map(|param| param.unit.clone());
            let all = params(t, other, taken);
            let alike = all.iter().find(|(id, _)| unit(other, id) == unit(profile, &point.param));
            Some(Source { model, param: alike.or(all.first())?.0.clone() })
        });
    }
    if let Some(Source { model, param }) = &mut point.reference
        && let Some(other) = ws.catalog.get(model)
    {
        fields::choice(ui, &t.get("plan-reference-param"), WIDE, param, params(t, other, taken));
    }
}

fn limits(t: Localizer, profile: &Profile, point: &mut Point, ui: &mut Ui) {
    let unit = profile.param(&point.param).and_then(Method::unit);
    let name = |key, unit: Option<&str>| unit.map_or_else(|| t.get(key), |unit| t.name_with_unit(key, unit));
    let kinds = [ErrorKind::Absolute, ErrorKind::Relative, ErrorKind::Reduced];
    let kinds = kinds.into_iter().filter(|kind| point.taken != Method::Clock || *kind == ErrorKind::Absolute);
    let kinds: Vec<_> = kinds.map(|kind| (kind, kind.tell(t))).collect();
    // A limit of another kind is another number.
    if fields::choice(ui, &t.get("protocol-error-kind"), WIDE, &mut point.error, kinds) {
        point.limit = None;
    }
    let limit_unit = if point.error == ErrorKind::Absolute { unit } else { Some("%") };
    fields::number(t, ui, &name("plan-limit", limit_unit), SHORT, true, &mut point.limit);
    if point.error == ErrorKind::Reduced {
        fields::number(t, ui, &name("plan-span", unit), SHORT, true, &mut point.span);
    }
    fields::number(t, ui, &name("plan-nominal", unit), MEDIUM, false, &mut point.nominal);
}
