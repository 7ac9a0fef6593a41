//! Finds every error that prevents a plan from running, before any device is read.

use super::arithmetic::ErrorKind;
use super::conditions::Ambient;
use super::formula::{Formula, FormulaError, Variables};
use super::plan::{MAX_REPEATS, MAX_SETPOINTS, Plan, StepKind};
use super::plan_error::{FormulaField, PlanError, PlanFault};
use super::point::{FLOW, PointSpec, PointValues, REFERENCE, ReadingMethod, SIGNAL, evaluate, unit_of};
use super::software::ExpectedValue;
use super::units::convert;
use crate::profile::{Catalog, Id, Param, Profile, without_counters};

pub const MAX_MEAN_SECONDS: u32 = 86_400;
pub const MAX_INTERVAL_MONTHS: u32 = 600;

impl Plan {
    /// Returns every fault that keeps the plan from running on any device of its model.
    pub fn faults(&self, catalog: &Catalog) -> Vec<PlanFault> {
        match catalog.get(&self.model) {
            Some(profile) => self.faults_on(profile, catalog),
            None => vec![PlanFault { step: None, error: PlanError::UnknownModel(self.model.clone()) }],
        }
    }

    /// With the profile of one device, this also finds what that device lacks.
    pub(super) fn faults_on(&self, profile: &Profile, catalog: &Catalog) -> Vec<PlanFault> {
        let mut faults: Vec<_> = self.own_errors().into_iter().map(|error| PlanFault { step: None, error }).collect();
        let constants = self.constant_values();
        for (index, step) in self.steps.iter().enumerate().filter(|(_, step)| !step.skipped) {
            let mut errors = Vec::new();
            if step.title.ru.trim().is_empty() {
                errors.push(PlanError::NoTitle);
            }
            match &step.check {
                StepKind::Manual => {}
                StepKind::Software(expected) => check_software(expected, profile, &mut errors),
                StepKind::Point(point) => {
                    let reading_unit = point.reading_unit(profile);
                    PointCheck { point, constants: &constants, reading_unit, errors: &mut errors }.run();
                    errors.extend(check_sources(point, profile, catalog).err());
                }
            }
            faults.extend(errors.into_iter().map(|error| PlanFault { step: Some(index), error }));
        }
        faults
    }

    fn own_errors(&self) -> Vec<PlanError> {
        let mut errors = Vec::new();
        if self.steps.iter().all(|step| step.skipped) {
            errors.push(PlanError::NoSteps);
        }
        if self.interval_months.is_some_and(|months| !(1..=MAX_INTERVAL_MONTHS).contains(&months)) {
            errors.push(PlanError::Interval);
        }
        let mut names = vec![SIGNAL, REFERENCE, FLOW];
        for constant in &self.constants {
            let name = constant.name.trim();
            match constant.value {
                _ if !Formula::is_name(name) || names.contains(&name) => {
                    errors.push(PlanError::ConstantName(name.into()))
                }
                None => errors.push(PlanError::BlankConstant(name.into())),
                Some(value) if !value.is_finite() => errors.push(PlanError::ConstantNotANumber(name.into())),
                Some(_) => {}
            }
            names.push(name);
        }
        for ambient in Ambient::ALL {
            let band = self.conditions.band(ambient).unwrap_or_default();
            if [band.from, band.to].into_iter().flatten().any(|end| !band.contains(end)) {
                errors.push(PlanError::Conditions(ambient));
            }
        }
        if self.lacks_scope() {
            errors.push(PlanError::BlankScope);
        }
        errors
    }
}

fn check_software(expected: &[ExpectedValue], profile: &Profile, errors: &mut Vec<PlanError>) {
    if expected.is_empty() || expected.iter().any(|one| one.value.trim().is_empty()) {
        errors.push(PlanError::BlankExpected);
    }
    for one in expected {
        let typed = one.value.trim();
        let notation = one.notation(profile);
        if let Some(id) = &one.param
            && !profile.param(id).is_some_and(|param| param.readable() && !param.secret)
        {
            errors.push(PlanError::NoSuchParam(id.clone()));
        } else if !typed.is_empty() && !notation.understands(typed) {
            errors.push(PlanError::Expected { typed: typed.to_owned(), notation });
        }
    }
}

fn check_sources(point: &PointSpec, profile: &Profile, catalog: &Catalog) -> Result<(), PlanError> {
    let own = point.device_param(profile)?;
    let (source_profile, source) = match &point.reference {
        Some(_) if point.own_reference().is_some() => return Err(PlanError::TwoReferences),
        Some(source) => {
            let model = catalog.get(&source.model).ok_or_else(|| PlanError::UnknownModel(source.model.clone()))?;
            (&**model, point.suited_param(model, &source.param)?)
        }
        None => match own.filter(|_| point.method == ReadingMethod::Typed) {
            Some(own) => (profile, own),
            None => return Ok(()),
        },
    };
    // Such a unit is known only from a connected device, so the run checks it before its first step.
    let unit_is_open = |profile: &Profile, param: &Param| param.unit.is_none() && unit_follows_settings(profile, param);
    if unit_is_open(source_profile, source) || own.is_some_and(|own| unit_is_open(profile, own)) {
        return Ok(());
    }
    point.check_units(point.reading_unit(profile), source)
}

/// Returns whether a variant of the parameter gives it a unit. The id in a repeated group has counters in braces.
fn unit_follows_settings(profile: &Profile, param: &Param) -> bool {
    let mut specs = profile.spec.params().filter(|spec| without_counters(&spec.id) == without_counters(&param.id));
    specs.any(|spec| spec.variants.iter().any(|variant| variant.unit.is_some()))
}

impl PointSpec {
    /// Returns the parameter that is sampled on a device under test. A typed reading may have none.
    pub(super) fn device_param<'a>(&self, profile: &'a Profile) -> Result<Option<&'a Param>, PlanError> {
        match &self.param {
            Some(id) => self.suited_param(profile, id).map(Some),
            None if self.method == ReadingMethod::Typed => Ok(None),
            None => Err(PlanError::NoParam),
        }
    }

    pub(super) fn suited_param<'a>(&self, profile: &'a Profile, id: &Id) -> Result<&'a Param, PlanError> {
        match profile.param(id).filter(|param| param.readable()) {
            Some(param) if self.method.suits(param) => Ok(param),
            Some(_) => Err(PlanError::Unsuited(id.clone())),
            None => Err(PlanError::NoSuchParam(id.clone())),
        }
    }

    /// Converts a value of the source to the unit of the applied value. A source with no unit is taken to be in the
    /// signal's unit.
    pub(super) fn to_applied_unit(&self, value: f64, reading_unit: Option<&str>, source: &Param) -> Option<f64> {
        let from = unit_of(source);
        let to = self.applied_unit(reading_unit);
        if self.signal.is_some() && (from.is_none() || to.is_none()) { Some(value) } else { convert(value, from, to) }
    }

    pub(super) fn check_units(&self, reading_unit: Option<&str>, source: &Param) -> Result<(), PlanError> {
        if self.to_applied_unit(1.0, reading_unit, source).is_some() {
            return Ok(());
        }
        Err(PlanError::units(self.applied_unit(reading_unit), unit_of(source)))
    }
}

struct PointCheck<'a> {
    point: &'a PointSpec,
    constants: &'a Variables,
    reading_unit: Option<&'a str>,
    errors: &'a mut Vec<PlanError>,
}

impl PointCheck<'_> {
    fn run(&mut self) {
        self.check_formulas(PointValues::default());
        self.check_numbers();
        for index in 0..self.point.setpoint_count().min(MAX_SETPOINTS) {
            self.check_setpoint(index);
            self.check_formulas(self.point.nominal_values(index, self.constants, self.reading_unit));
        }
    }

    fn report_if(&mut self, wrong: bool, error: PlanError) {
        if wrong && !self.errors.contains(&error) {
            self.errors.push(error);
        }
    }

    fn check_numbers(&mut self) {
        let point = self.point;
        let reduced = point.error == ErrorKind::Reduced;
        self.report_if(reduced && point.span.is_none(), PlanError::BlankSpan);
        let bad_span = point.span.is_some_and(|span| !span.is_finite() || span <= 0.0);
        self.report_if(reduced && bad_span, PlanError::SpanNotPositive);
        self.report_if(!(1..=MAX_REPEATS).contains(&point.repeats), PlanError::Repeats);
        let two_forms = point.nominal.is_some() && !point.setpoints.is_empty();
        self.report_if(two_forms || point.setpoints.len() > MAX_SETPOINTS, PlanError::Setpoints);
        if let ReadingMethod::Mean { seconds } = point.method {
            self.report_if(!(1..=MAX_MEAN_SECONDS).contains(&seconds), PlanError::Seconds);
        }
        let clock = point.method == ReadingMethod::Clock;
        self.report_if(clock && point.error != ErrorKind::Absolute, PlanError::ClockNotAbsolute);
        let judges_series = point.judge_mean || point.max_deviation.is_some();
        self.report_if(judges_series && point.repeats == 1, PlanError::OneRepeat);
        self.report_if(point.up_and_down && point.setpoint_count() < 2, PlanError::OneSetpoint);
    }

    fn has_flow(&self) -> bool {
        self.point.flow_unit(self.reading_unit).is_some()
    }

    /// With the values of a point, this also finds a formula that fails only there.
    fn check_formulas(&mut self, values: PointValues) {
        let point = self.point;
        if let Some(signal) = &point.signal {
            self.required(FormulaField::Reference, &signal.formula, &point.reference_variables(self.constants, values));
        }
        let variables = point.limit_variables(self.constants, values, self.has_flow());
        let mut last_end = f64::NEG_INFINITY;
        for (index, range) in point.ranges.iter().enumerate() {
            if let Some(end) = self.required(FormulaField::RangeEnd(index), &range.below, self.constants) {
                self.report_if(end <= last_end, PlanError::RangesNotRising);
                last_end = end;
            }
            self.limit(FormulaField::RangeLimit(index), &range.limit, &self.unmeasured());
        }
        if point.ranges.is_empty() {
            self.limit(FormulaField::Limit, &point.limit, &variables);
        } else {
            // The formula of one range may fail at a point of another, so only the one that applies gets the values.
            self.limit(FormulaField::Limit, &point.limit, &self.unmeasured());
            self.required(FormulaField::RangeEnd(0), &Some(Formula::new(point.ranges_by.name())), &variables);
            let is_not_finite = point.limit_at(&variables) == Err(FormulaError::NotFinite);
            self.report_if(is_not_finite, PlanError::Formula(FormulaField::Limit, FormulaError::NotFinite));
        }
        if point.max_limit.is_some() {
            self.limit(FormulaField::MaxLimit, &point.max_limit, &variables);
        }
        if point.max_deviation.is_some() {
            self.limit(FormulaField::MaxDeviation, &point.max_deviation, &variables);
        }
        if point.up_and_down {
            self.limit(FormulaField::MaxVariation, &point.max_variation, &variables);
        }
    }

    fn unmeasured(&self) -> Variables {
        self.point.limit_variables(self.constants, PointValues::default(), self.has_flow())
    }

    fn check_setpoint(&mut self, index: usize) {
        let setpoint = self.point.setpoint(index);
        let nominal = self.optional(FormulaField::Nominal(index), &setpoint.nominal, self.constants);
        let flow = self.optional(FormulaField::Flow(index), &setpoint.flow, self.constants);
        let from = self.optional(FormulaField::BandFrom(index), &setpoint.from, self.constants);
        let to = self.optional(FormulaField::BandTo(index), &setpoint.to, self.constants);
        self.report_if(setpoint.flow.is_some() && !self.has_flow(), PlanError::NoFlow);
        if let Some(band) = self.point.band(index, self.constants, None) {
            let centre = if setpoint.flow.is_some() { flow } else { nominal };
            let outside = [from, centre, to].into_iter().flatten().any(|value| !band.contains(value));
            self.report_if(outside, PlanError::Band(index));
        }
    }

    fn limit(&mut self, field: FormulaField, formula: &Option<Formula>, variables: &Variables) {
        let limit = self.required(field, formula, variables);
        self.report_if(limit.is_some_and(|limit| limit < 0.0), PlanError::Negative(field));
    }

    fn required(&mut self, field: FormulaField, formula: &Option<Formula>, variables: &Variables) -> Option<f64> {
        self.report_if(formula.is_none(), PlanError::Blank(field));
        self.optional(field, formula, variables)
    }

    fn optional(&mut self, field: FormulaField, formula: &Option<Formula>, variables: &Variables) -> Option<f64> {
        let result = evaluate(formula, variables);
        if let Err(error) = &result {
            self.report_if(*error != FormulaError::ValueMissing, PlanError::Formula(field, error.clone()));
        }
        result.ok()
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::profile::parse_versioned;

    const FLOWS: &str = "constants: [(name: \"qp\", value: 25), (name: \"qi\", value: 0.25)],";
    const POURS: &str = "taken: Rise, param: \"v1_total\", typed_flow: true, error: Relative";

    fn errors_of_plan(members: &str) -> Vec<PlanError> {
        let plan: Plan =
            parse_versioned(&format!("(version: 2, name: \"План\", model: \"adi\", {members})"), 2).unwrap();
        plan.faults(&Catalog::shipped()).into_iter().map(|fault| fault.error).collect()
    }

    fn errors(members: &str, point: &str) -> Vec<PlanError> {
        errors_of_plan(&format!("{members} steps: [(title: \"Точка\", check: Point(({point})))]"))
    }

    #[test]
    fn a_plan_names_each_of_its_errors() {
        assert_eq!(
            errors("", "taken: Mean(seconds: 0), param: \"p9\", error: Reduced, limit: -1, repeats: 4000000000"),
            [
                PlanError::Negative(FormulaField::Limit),
                PlanError::BlankSpan,
                PlanError::Repeats,
                PlanError::Seconds,
                PlanError::NoSuchParam("p9".into())
            ]
        );
        let found = errors("", "taken: Clock, param: \"p1\", error: Relative, limit: NaN");
        assert!(matches!(found[..], [PlanError::Formula(..), PlanError::ClockNotAbsolute, PlanError::Unsuited(_)]));
        assert_eq!(
            errors(
                "",
                "taken: Mean(seconds: 1), param: \"p1\", reference: (model: \"piu-1c\", param: \"level\"), error: Absolute, limit: 1"
            ),
            [PlanError::Units(Some("MPa".into()), Some("m".into()))]
        );
        assert_eq!(errors_of_plan("steps: []")[0], PlanError::NoSteps);
    }

    #[test]
    fn a_mistake_in_a_formula_is_found_with_its_place_before_any_run() {
        let found = errors(FLOWS, &format!("{POURS}, limit: \"2 + 0.02 Qp/q\""));
        assert!(matches!(&found[..], [PlanError::Formula(FormulaField::Limit, FormulaError::UnknownName { .. })]));
        assert_eq!(
            errors(
                FLOWS,
                &format!("{POURS}, limit: \"qp/q\", points: [(flow: 0), (flow: 5, from: \"qi\", to: \"1.1 qi\")]")
            ),
            [PlanError::Formula(FormulaField::Limit, FormulaError::NotFinite), PlanError::Band(1)]
        );
        assert_eq!(
            errors("", &format!("{POURS}, limit: 1, judge_mean: true, up_and_down: true")),
            [PlanError::Blank(FormulaField::MaxVariation), PlanError::OneRepeat, PlanError::OneSetpoint]
        );
        assert_eq!(
            errors("constants: [(name: \"q\", value: 1)],", &format!("{POURS}, limit: 1")),
            [PlanError::ConstantName("q".into())]
        );
        let no_flow = errors("", "taken: Mean(seconds: 1), param: \"p1\", error: Relative, limit: \"1 + 1/q\"");
        assert!(matches!(&no_flow[..], [PlanError::Formula(_, FormulaError::UnknownName { .. })]));
    }
}
