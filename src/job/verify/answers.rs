//! An answers file replaces the keyboard, so that a run needs no operator.

use std::path::Path;

use serde::Deserialize;

use super::details::{Details, Instrument};
use super::error::VerifyError;
use super::laboratory::Laboratory;
use super::measurement::TypedValues;
use super::plan::{Plan, StepKind, StepRepeat};
use super::point::{PointSpec, ReadingMethod, evaluate};
use super::run::Run;
use crate::store::{self, load_ron};

const VERSION: u32 = 2;

#[derive(Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Answers {
    #[serde(rename = "version")]
    _version: u32,
    /// It replaces the saved laboratory for this run.
    laboratory: Option<Laboratory>,
    /// These three choose from the laboratory's lists, by name.
    verifier: Option<String>,
    standards: Option<Vec<String>>,
    instrument_type: Option<String>,
    reduced_scope: Option<String>,
    /// Steps are counted from 1.
    #[serde(default)]
    skipped_steps: Vec<usize>,
    #[serde(default)]
    details: Details,
    /// They are listed in the order of the devices.
    #[serde(default)]
    instruments: Vec<Instrument>,
    #[serde(default)]
    steps: Vec<StepAnswer>,
}

/// Several answers for one step apply to its measurements in order, or to its devices if it is a manual check. The last
/// answer is used for all that remain.
#[derive(Clone, Debug, Default, Deserialize)]
#[serde(deny_unknown_fields, default)]
pub struct StepAnswer {
    /// Steps are counted from 1.
    step: usize,
    pub passed: Option<bool>,
    pub note: String,
    reference: Option<f64>,
    signal: Option<f64>,
    flow: Option<f64>,
    /// There is one typed reading for each device.
    readings: Vec<f64>,
    /// This is the time from Start to Stop.
    pub seconds: Option<u32>,
    /// The standard was set exactly to the plan's nominal values.
    nominal: bool,
}

/// This member is missing from the answers. The step is counted from 0.
#[derive(Debug, PartialEq, Eq)]
pub struct MissingAnswer {
    pub step: usize,
    pub member: &'static str,
}

impl Answers {
    pub fn load(path: &Path) -> store::Result<Self> {
        load_ron(path, VERSION)
    }

    /// Applies the reduced scope, so that a step which is left out needs no answer and no reference.
    pub fn apply_scope(&self, plan: &mut Plan) -> Result<(), VerifyError> {
        for number in &self.skipped_steps {
            let step = number.checked_sub(1).and_then(|index| plan.steps.get_mut(index));
            step.ok_or(VerifyError::CannotSkip(*number))?.skipped = true;
        }
        if let Some(scope) = &self.reduced_scope {
            plan.reduced_scope = scope.clone();
        }
        Ok(())
    }

    pub fn apply_details(&self, run: &mut Run) -> Result<(), VerifyError> {
        run.details = self.details.clone();
        if let Some(laboratory) = &self.laboratory {
            run.laboratory = laboratory.clone();
        }
        self.choose_from_laboratory(run)?;
        for (device, instrument) in run.devices.iter_mut().zip(&self.instruments) {
            let of_type = std::mem::replace(&mut device.instrument, instrument.clone()).modification;
            if instrument.modification.trim().is_empty() {
                device.instrument.modification = of_type;
            }
        }
        if let Some(scope) = &self.reduced_scope {
            *run.metadata().reduced_scope = scope.clone();
        }
        self.skipped_steps.iter().try_for_each(|number| run.skip(number.saturating_sub(1)))
    }

    fn choose_from_laboratory(&self, run: &mut Run) -> Result<(), VerifyError> {
        let unknown = |name: &String| VerifyError::NotInLaboratory(name.clone());
        if let Some(name) = &self.verifier {
            if !run.laboratory.verifiers.contains(name) {
                return Err(unknown(name));
            }
            run.laboratory.choose_verifier(name);
        }
        if let Some(names) = &self.standards {
            let standards = &mut run.laboratory.standards;
            if let Some(name) = names.iter().find(|name| !standards.iter().any(|standard| standard.name == **name)) {
                return Err(unknown(name));
            }
            for standard in standards.iter_mut() {
                standard.used = names.contains(&standard.name);
            }
        }
        if let Some(name) = &self.instrument_type {
            let kind = run.laboratory.types.iter().find(|kind| kind.name == *name).cloned();
            run.choose_type(&kind.ok_or_else(|| unknown(name))?);
        }
        Ok(())
    }

    pub fn answer(&self, step: usize, nth: usize) -> StepAnswer {
        let answers = self.steps.iter().filter(|answer| answer.step == step + 1);
        answers.take(nth + 1).last().cloned().unwrap_or_default()
    }

    pub fn answer_at(&self, plan: &Plan, at: StepRepeat) -> StepAnswer {
        self.answer(at.step, plan.position_in_step(at))
    }

    pub fn typed_values(&self, plan: &Plan, at: StepRepeat) -> TypedValues {
        let Some(spec) = plan.point(at.step) else { return TypedValues::default() };
        let answer = self.answer_at(plan, at);
        let setpoint = spec.setpoint(at.point);
        let nominal = |formula| evaluate(formula, &plan.constant_values()).ok().filter(|_| answer.nominal);
        let finite = |number: Option<f64>| number.filter(|number| number.is_finite());
        let applied = if spec.signal.is_some() { answer.signal } else { answer.reference };
        TypedValues {
            applied: finite(applied).or(nominal(&setpoint.nominal)),
            flow: finite(answer.flow).or(nominal(&setpoint.flow)),
            readings: answer.readings.iter().map(|reading| finite(Some(*reading))).collect(),
        }
    }

    pub fn missing(&self, plan: &Plan, devices: usize) -> Vec<MissingAnswer> {
        let mut missing = Vec::new();
        for at in plan.repeats() {
            let member = match &plan.steps[at.step].check {
                StepKind::Manual if (0..devices).any(|nth| self.answer(at.step, nth).passed.is_none()) => {
                    Some("passed")
                }
                StepKind::Manual | StepKind::Software(_) => None,
                StepKind::Point(spec) => self.missing_at_point(plan, at, spec, devices),
            };
            missing.extend(member.map(|member| MissingAnswer { step: at.step, member }));
        }
        missing.dedup();
        missing
    }

    fn missing_at_point(&self, plan: &Plan, at: StepRepeat, spec: &PointSpec, devices: usize) -> Option<&'static str> {
        let typed = self.typed_values(plan, at);
        if spec.is_reference_typed() && typed.applied.is_none() {
            Some(if spec.signal.is_some() { "signal" } else { "reference" })
        } else if spec.typed_flow && typed.flow.is_none() {
            Some("flow")
        } else if spec.method == ReadingMethod::Typed && typed.readings.iter().flatten().count() != devices {
            Some("readings")
        } else if spec.method == ReadingMethod::Rise && self.answer_at(plan, at).seconds.is_none() {
            Some("seconds")
        } else {
            None
        }
    }
}
