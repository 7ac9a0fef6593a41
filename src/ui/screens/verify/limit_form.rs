//! Draws the fields for the limits of a measuring step.

use egui::Ui;

use super::fields::{self, FormulaFields, MEDIUM, SHORT, WIDE};
use crate::job::verify::FormulaField::{Limit, MaxDeviation, MaxLimit, MaxVariation, RangeEnd, RangeLimit};
use crate::job::verify::{ErrorKind, LimitRange, PointSpec, RangeVariable, ReadingMethod};
use crate::profile::Profile;
use crate::text::Localize;
use crate::ui::widgets::{self, icons};

const NARROW: f32 = 150.0;

pub fn show(profile: &Profile, point: &mut PointSpec, formulas: FormulaFields, ui: &mut Ui) {
    let t = formulas.t;
    let unit = point.reading_unit(profile).map(str::to_owned);
    let error_unit = point.error.unit(unit.as_deref());
    let name = |key: &str| t.name_with_unit(key, error_unit);
    fields::flow(ui, |ui| {
        let all = [ErrorKind::Absolute, ErrorKind::Relative, ErrorKind::Reduced];
        let kinds = if point.method == ReadingMethod::Clock { &all[..1] } else { &all };
        let options = kinds.iter().map(|kind| (*kind, kind.tell(t)));
        if fields::choice(ui, &t.get("protocol-error-kind"), NARROW, &mut point.error, options) {
            clear_limits(point);
        }
        if point.error == ErrorKind::Reduced {
            fields::number(t, ui, &t.name_with_unit("plan-span", unit.as_deref()), SHORT, true, &mut point.span);
        }
        let key = if point.ranges.is_empty() { "plan-limit" } else { "plan-limit-above" };
        formulas.named(ui, Limit, &name(key), WIDE, &mut point.limit);
        formulas.named(ui, MaxLimit, &name("plan-max-limit"), SHORT, &mut point.max_limit);
        if point.repeats > 1 || point.max_deviation.is_some() {
            formulas.named(ui, MaxDeviation, &name("plan-max-deviation"), NARROW, &mut point.max_deviation);
        }
        if point.up_and_down {
            formulas.named(ui, MaxVariation, &name("plan-max-variation"), NARROW, &mut point.max_variation);
        }
    });
    ui.push_id("ranges", |ui| ranges(point, formulas, ui));
    formulas.messages(ui, |place| {
        matches!(place, Limit | MaxLimit | MaxDeviation | MaxVariation | RangeEnd(_) | RangeLimit(_))
    });
}

/// A limit that was typed for one kind of error is wrong for another kind.
fn clear_limits(point: &mut PointSpec) {
    point.limit = None;
    point.max_limit = None;
    point.max_deviation = None;
    point.max_variation = None;
    for range in point.ranges.iter_mut() {
        range.limit = None;
    }
}

fn ranges(point: &mut PointSpec, formulas: FormulaFields, ui: &mut Ui) {
    let t = formulas.t;
    if !point.ranges.is_empty() {
        fields::flow(ui, |ui| {
            let variables = [
                (RangeVariable::Reference, t.get("plan-by-reference")),
                (RangeVariable::Flow, t.get("plan-by-flow")),
                (RangeVariable::Signal, t.get("plan-by-signal")),
            ];
            fields::choice(ui, &t.get("plan-ranges-by"), MEDIUM, &mut point.ranges_by, variables);
            fields::removable(&mut point.ranges, |index, range| {
                for (place, value) in [(RangeEnd(index), &mut range.below), (RangeLimit(index), &mut range.limit)] {
                    formulas.named(ui, place, &place.tell(t), NARROW, value);
                }
                fields::remove_button(ui, &t.get("plan-remove-range"))
            });
        });
    }
    if point.method != ReadingMethod::Clock
        && ui.small_button(widgets::with_icon(icons::ADD, t.get("plan-add-range"))).clicked()
    {
        point.ranges.push(LimitRange::default());
    }
}
