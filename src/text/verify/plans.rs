//! Puts the parts of a plan into words.

use crate::job::verify::{Formula, Measurement, Plan, PointSpec, StepRepeat, Tolerance, TypedValues};
use crate::text::{Localizer, tr};

impl Localizer {
    /// A single number gets the language's decimal mark. A formula is kept as it was typed.
    pub fn formula_text(self, formula: &Formula) -> String {
        formula.as_number().map_or_else(|| formula.text().to_owned(), |number| self.number(number))
    }

    /// Gives `4`, or `4.2` for the second measurement of a step that has several.
    pub fn repeat_number(self, plan: &Plan, at: StepRepeat) -> String {
        if plan.repeats_of(at.step).len() > 1 {
            format!("{}.{}", at.step + 1, plan.position_in_step(at) + 1)
        } else {
            (at.step + 1).to_string()
        }
    }

    pub fn step_title(self, plan: &Plan, step: usize) -> String {
        format!("{}. {}", step + 1, plan.steps.get(step).map_or("", |step| self.label(&step.title)))
    }

    pub fn repeat_title(self, plan: &Plan, at: StepRepeat) -> String {
        format!("{}. {}", self.repeat_number(plan, at), self.point_title(plan, at))
    }

    /// Gives the step's title, with the point if the step has several.
    pub fn point_title(self, plan: &Plan, at: StepRepeat) -> String {
        let title = plan.steps.get(at.step).map_or("", |step| self.label(&step.title));
        match plan.point(at.step) {
            Some(spec) if spec.setpoint_count() > 1 => format!("{title}, {}", self.setpoint_name(plan, at)),
            _ => title.to_owned(),
        }
    }

    /// Gives `12 mA ↑`, `q = 2.5`, or the point's number if the plan gives it no value.
    pub fn setpoint_name(self, plan: &Plan, at: StepRepeat) -> String {
        let Some(spec) = plan.point(at.step) else { return String::new() };
        let nominal = spec.nominal_values(at.point, &plan.constant_values(), None);
        let name = match (nominal.flow, nominal.applied) {
            (Some(flow), _) => format!("q = {}", self.significant_digits(flow, 6)),
            (None, Some(value)) => {
                self.amount(self.significant_digits(value, 6), spec.applied_unit(spec.unit.as_deref()))
            }
            (None, None) if spec.setpoint_count() == 1 => "—".to_owned(),
            (None, None) => tr!(self, "verify-point-number", number = at.point + 1),
        };
        match (spec.up_and_down, at.down) {
            (false, _) => name,
            (true, false) => name + " ↑",
            (true, true) => name + " ↓",
        }
    }

    /// Describes how the step finds its reference and its limit. `unit` is that of the reading.
    pub fn step_rules(self, spec: &PointSpec, unit: Option<&str>) -> Vec<String> {
        let tolerance = Tolerance { kind: spec.error, span: spec.span, limit: None };
        let error_unit = spec.error.unit(unit);
        let text = |formula: &Option<Formula>| formula.as_ref().map(|one| self.formula_text(one)).unwrap_or_default();
        let limit = |formula: &Option<Formula>| {
            let bare = text(formula).trim_start_matches('±').trim().to_owned();
            let is_one_term = formula.as_ref().is_some_and(|one| one.as_number().is_some()) || is_bracketed(&bare);
            self.amount(if is_one_term { format!("±{bare}") } else { format!("±({bare})") }, error_unit)
        };
        let mut rules = vec![tr!(self, "protocol-error-of-kind", kind = self.error_kind(&tolerance, unit))];
        if let Some(signal) = &spec.signal {
            rules.push(tr!(self, "verify-rule-reference", formula = text(&signal.formula)));
        }
        let variable = spec.ranges_by.name();
        for range in &spec.ranges {
            let end = text(&range.below);
            rules.push(tr!(self, "verify-rule-range", limit = limit(&range.limit), variable = variable, end = end));
        }
        if !spec.ranges.is_empty() {
            rules.push(tr!(self, "verify-rule-last-range", limit = limit(&spec.limit)));
        } else if spec.max_limit.is_some() || spec.limit.as_ref().is_some_and(|one| one.as_number().is_none()) {
            rules.push(tr!(self, "verify-rule-limit", limit = limit(&spec.limit)));
        }
        if spec.max_limit.is_some() {
            rules.push(tr!(self, "verify-rule-cap", limit = limit(&spec.max_limit)));
        }
        let series_limits =
            [("verify-rule-deviation", &spec.max_deviation), ("verify-rule-variation", &spec.max_variation)];
        for (key, formula) in series_limits {
            if formula.as_ref().is_some_and(|one| one.as_number().is_none()) {
                rules.push(tr!(self, key, limit = self.amount(text(formula), error_unit)));
            }
        }
        rules
    }

    /// Names the value that is typed or read from the standard.
    pub fn applied_name(self, spec: &PointSpec) -> String {
        self.get(if spec.signal.is_some() { "verify-signal" } else { "verify-reference-value" })
    }

    /// Says what the standard is to be set to, and what is allowed there.
    pub fn point_task(self, measurement: &Measurement, typed: &TypedValues) -> Vec<String> {
        let unit = measurement.unit.as_deref();
        let amount = |value: f64, unit: Option<&str>| self.amount(self.significant_digits(value, 8), unit);
        let nominal = measurement.nominal();
        let expected = measurement.expected_values(typed);
        let mut lines = Vec::new();
        if let Some(flow) = nominal.flow.filter(|_| measurement.spec.uses_flow()) {
            lines.push(tr!(self, "verify-task-flow", value = amount(flow, measurement.flow_unit().as_deref())));
        }
        if let Some(value) = nominal.applied {
            lines.push(tr!(self, "verify-nominal", value = amount(value, measurement.applied_unit())));
        }
        if let Some((band, unit)) = measurement.band_at(nominal) {
            lines.push(tr!(self, "verify-task-band", band = self.band_text(band, unit.as_deref())));
        }
        if let Some(reference) = expected.reference.filter(|_| measurement.spec.signal.is_some()) {
            lines.push(tr!(self, "verify-task-reference", value = amount(reference, unit)));
        }
        let tolerance = measurement.tolerance_at(expected);
        if tolerance.limit.is_some() {
            let limit = self.error_limit(&tolerance, unit);
            lines.push(tr!(self, "verify-limit", limit = limit, kind = self.error_kind(&tolerance, unit)));
        }
        lines
    }

    /// Gives `qp = 25; qi = 0.25`.
    pub fn plan_constants(self, plan: &Plan) -> String {
        let given =
            plan.constants.iter().filter_map(|one| Some(format!("{} = {}", one.name.trim(), self.number(one.value?))));
        given.collect::<Vec<_>>().join("; ")
    }
}

/// Returns whether one pair of brackets holds all of the text.
fn is_bracketed(text: &str) -> bool {
    let mut depth = 0;
    for (index, c) in text.char_indices() {
        depth += i32::from(c == '(') - i32::from(c == ')');
        if depth == 0 {
            return c == ')' && index + 1 == text.len();
        }
    }
    false
}
